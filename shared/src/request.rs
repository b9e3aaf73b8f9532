//! What a front end can ask.

use serde::{Deserialize, Serialize};

use crate::{
    CommandLine, EditId, Follow, NewWorld, PeopleList, ProxyInfo, Query, Route, Seat, Seq,
    WorldOption,
};

/// A request with the number that its reply will carry. Requests take effect
/// in order; their replies may overtake each other.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Call {
    #[serde(default)]
    pub id: u64,
    pub request: Request,
}

/// Each variant names its [`Response`](crate::Response); `Done` where it names none.
///
/// A variant's fields never change, so that code which builds one keeps compiling.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Request {
    /// `Status`.
    Status,
    /// Closes every connection and ends the daemon and its keeper.
    Stop,
    /// Replaces the daemon and keeps the connections. The reply precedes its exit.
    Restart,
    /// `Restart`, after which the daemon has just these environment variables.
    RestartWith {
        environment: Vec<(String, String)>,
    },
    /// `Following`, and then events.
    Follow(Follow),
    /// This front end's size. The server gets that of whichever typed last.
    Resize {
        cols: u16,
        rows: u16,
    },

    /// `Worlds`.
    Worlds,
    /// `World`, once connected. `target` is a world, an address, or `demo://`.
    Connect {
        target: String,
        name: Option<String>,
        trust: Option<String>,
    },
    /// Fails if the name is taken.
    AddWorld(NewWorld),
    Disconnect {
        world: String,
    },
    /// Removes the world with its history.
    Forget {
        world: String,
    },
    SetOption {
        world: String,
        option: WorldOption,
    },
    /// Stores the password in the system keyring; `None` removes it.
    SetPassword {
        world: String,
        password: Option<String>,
    },
    /// `Proxy`, once the port is open.
    SetUpProxy {
        world: String,
        proxy: ProxyInfo,
    },
    /// `World`, with a fresh round trip.
    Ping {
        world: String,
    },

    /// `Screens`.
    Screens {
        world: String,
    },
    CloseScreen {
        world: String,
        screen: String,
    },
    /// Sends one line exactly as given.
    Send {
        world: String,
        screen: String,
        text: String,
    },
    /// Sends one line that a person typed: aliases apply, and it joins the typed history.
    Type {
        world: String,
        screen: String,
        text: String,
    },
    /// `Texts`: what was typed, oldest first, without secrets.
    Typed {
        world: String,
    },
    /// `Completions` from the server, for the input on each side of the cursor.
    Complete {
        world: String,
        before: String,
        after: String,
    },
    /// `Output`: what one command printed. `quiet` hides it from the screens.
    Run {
        world: String,
        command: String,
        timeout_ms: Option<u32>,
        #[serde(default)]
        quiet: bool,
    },

    /// `Lines`.
    Read(Query),
    /// `Count` of all that match, whatever the limit.
    Count(Query),
    /// Moves the screen's read marker forward.
    MarkRead {
        world: String,
        screen: String,
        seq: Seq,
    },
    /// Erases lines for good; none, if one is not in that world.
    Redact {
        world: String,
        seqs: Vec<Seq>,
    },

    /// `Routes`.
    Routes {
        world: String,
    },
    AddRoute {
        world: String,
        route: Route,
    },
    /// `number` counts from 1.
    RemoveRoute {
        world: String,
        number: u32,
    },
    /// `Lines`: the latest that the route would have caught, as it would have left them.
    TestRoute {
        world: String,
        route: Route,
        limit: Option<u32>,
    },

    /// `Screen`: the conversation, once the server has answered or within two seconds. Fails if
    /// the server refuses the page. `who` is a name or an id, here and below.
    Page {
        world: String,
        who: String,
        text: String,
    },
    /// `Screen`: the conversation, opened without sending anything.
    OpenConversation {
        world: String,
        who: String,
    },
    /// `Userlist`.
    Who {
        world: String,
    },
    /// `Menu`.
    Menu {
        world: String,
        who: String,
    },
    /// `MenuItem`, after sending its commands.
    RunMenu {
        world: String,
        who: String,
        item: u32,
    },
    /// `People`.
    People {
        world: String,
        list: PeopleList,
    },
    /// `People`, as changed.
    AddPerson {
        world: String,
        list: PeopleList,
        who: String,
    },
    /// `People`, as changed.
    RemovePerson {
        world: String,
        list: PeopleList,
        who: String,
    },

    /// `Edits`: the open ones.
    Edits,
    /// `Edits`: the closed ones, whose versions are kept.
    ClosedEdits,
    /// `Edit`, once the server has sent the text of `target`.
    RequestEdit {
        world: String,
        target: String,
    },
    /// `Text`: one version, or the current draft.
    EditText {
        id: EditId,
        version: Option<u32>,
    },
    /// `Edit`, once the result is known: replaces the draft and uploads it.
    PutEdit {
        id: EditId,
        text: String,
    },
    /// `Edit`, once the result is known: uploads the draft file unless the
    /// daemon has already seen this save. For an editor that has just written it.
    /// A letter is only kept.
    SyncEdit {
        id: EditId,
    },
    /// `Edit`, once the result is known: uploads the draft, even one that was held back.
    SendEdit {
        id: EditId,
    },
    /// Removes the draft file and keeps the versions.
    CloseEdit {
        id: EditId,
    },
    /// `Versions`.
    EditHistory {
        id: EditId,
    },
    /// `Edit`: makes an earlier version the draft, unsent. Reopens a closed edit.
    RestoreEdit {
        id: EditId,
        version: u32,
    },

    /// `Questions`.
    Questions,
    /// `None` refuses to answer.
    Answer {
        id: u64,
        answer: Option<String>,
    },
    /// Reports on an [`Event::Media`](crate::Event::Media).
    MediaDone {
        world: String,
        id: String,
        ok: bool,
    },

    /// As `Page`, to whoever the world's last page was from or to. Fails if that is in doubt.
    Reply {
        world: String,
        text: String,
    },
    /// `Text`: the entries of the world's dialect that are in force, as TOML.
    Dialect {
        world: String,
    },
    /// `Readings`: the latest stored lines that fit the dialect, or just `entry`. With
    /// `pattern`, that is tried in the entry's place.
    TestDialect {
        world: String,
        entry: Option<String>,
        pattern: Option<String>,
        limit: Option<u32>,
    },

    /// As `Type`, where the line would be said to someone. It fails with
    /// [`LooksLikeCommand`](crate::ErrorCode::LooksLikeCommand), and sends nothing, if it does.
    Talk {
        world: String,
        screen: String,
        text: String,
    },
    /// `Aliases`.
    Aliases {
        world: String,
    },
    /// `Desk`: where the player left off.
    Desk,
    KeepSeat(Seat),
    /// An empty text removes the screen's draft, and so does one that may hold a secret.
    KeepDraft {
        world: String,
        screen: String,
        text: String,
    },
    /// `Text`: the literal of `result`, after the server has run the MOO statements `program`
    /// as the player, with the list `input`. Nothing of it is shown or stored.
    Evaluate {
        world: String,
        program: String,
        input: Vec<String>,
    },
    /// `Outcome`: runs a typed command, such as `page Bo hello`.
    Command(CommandLine),
    /// `Commands`: each form of each typed command.
    Commands,

    /// `Groups`: those of the world's routes, timers and packs.
    Groups {
        world: String,
    },
    /// `Groups`, as they then are.
    SetGroup {
        world: String,
        name: String,
        on: bool,
    },
    /// `Packs`, without their routes: the world's, or else those that come with moomux.
    Packs {
        world: Option<String>,
    },
    /// `Pack`. `source` is a folder's whole path, or the name of a pack that comes with moomux.
    InspectPack {
        source: String,
    },
    /// Adds a pack, in place of any of its name. Of its `sends`, it may send only `may_send`.
    AddPack {
        world: String,
        source: String,
        #[serde(default)]
        may_send: Vec<String>,
    },
    RemovePack {
        world: String,
        name: String,
    },
    /// `Gmcp`: the latest of each GMCP message that describes how things stand.
    GmcpState {
        world: String,
    },
    SendGmcp(crate::Gmcp),
    /// Manages the web port.
    Web(crate::WebRequest),
    /// Whether the player is looking at this front end. While any says so, nothing is pushed to a
    /// browser. It lapses after five minutes, so say it again when the player does something.
    Focus {
        focused: bool,
    },
    /// All of them or none, with one save of the config.
    AddRoutes {
        world: String,
        routes: Vec<Route>,
    },
}

impl Request {
    /// The world whose server would get the player's words.
    pub fn sends_to(&self) -> Option<&str> {
        match self {
            Self::Type { world, .. }
            | Self::Talk { world, .. }
            | Self::Send { world, .. }
            | Self::Page { world, .. }
            | Self::Reply { world, .. }
            | Self::Run { world, .. }
            | Self::RunMenu { world, .. }
            | Self::RequestEdit { world, .. } => Some(world),
            _ => None,
        }
    }
}
