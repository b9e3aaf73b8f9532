//! The proxy as an MCP server. Each client has a session of its own, built
//! from the neutral model, so one that comes late still gets the whole state.

mod icons;
mod incoming;
mod outgoing;
mod userlist;

use moomux_shared::{Event, UserlistChange, WorldInfo, WorldMirror};
use moomux_wire::mcp::{Endpoint, GREETING, Message};

pub use self::incoming::ClientLine;
use self::incoming::Unfinished;
use self::userlist::Feed;
use super::printer::Printer;
use crate::moo::PackageKind as Kind;

const PASSED_ON: [Kind; 6] =
    [Kind::Simpleedit, Kind::Userlist, Kind::Pages, Kind::Status, Kind::TfStatus, Kind::Multiplex];

pub struct McpServer {
    endpoint: Endpoint,
    offered: Vec<Kind>,
    /// The packages whose state the client has been given.
    started: Vec<Kind>,
    /// The world has a package that the client has not been offered.
    greeting_due: bool,
    unfinished: Unfinished,
    feed: Option<Feed>,
}

impl Default for McpServer {
    fn default() -> Self {
        Self {
            endpoint: Endpoint::server(Vec::new()),
            offered: Vec::new(),
            started: Vec::new(),
            greeting_due: false,
            unfinished: Unfinished::default(),
            feed: None,
        }
    }
}

impl McpServer {
    /// Takes a snapshot, which may be the first.
    pub fn start_over(&mut self, before: &WorldMirror, view: &WorldMirror, printer: &mut Printer) {
        self.world_changed(&before.info, view, printer);
        for screen in &view.screens {
            self.screen_changed(before.screen(&screen.screen), screen, printer);
        }
        if before.userlist != view.userlist {
            self.send_userlist(view, printer);
        }
        self.catch_up(view, printer);
    }

    pub fn world_changed(&mut self, before: &WorldInfo, view: &WorldMirror, printer: &mut Printer) {
        // A world's packages come one by one, and one greeting will do for all of them.
        self.greeting_due |= in_use(view).any(|kind| !self.offered.contains(&kind));
        if before.status != view.info.status {
            self.send_status(Kind::Status, view, printer);
            self.send_status(Kind::TfStatus, view, printer);
        }
    }

    pub fn has_chores(&self) -> bool {
        self.greeting_due || self.unstarted().next().is_some()
    }

    /// Greets if there is something new to offer, and starts what has been agreed.
    pub fn catch_up(&mut self, view: &WorldMirror, printer: &mut Printer) {
        if std::mem::take(&mut self.greeting_due) {
            self.offered = in_use(view).collect();
            self.endpoint.set_offers(self.offered.iter().flat_map(|kind| kind.offers()).collect());
            printer.raw(GREETING);
        }
        for kind in self.unstarted().collect::<Vec<_>>() {
            self.start(kind, view, printer);
        }
    }

    fn unstarted(&self) -> impl Iterator<Item = Kind> {
        let agreed =
            PASSED_ON.into_iter().filter(|kind| kind.agreed_name(&self.endpoint).is_some());
        agreed.filter(|kind| !self.started.contains(kind))
    }

    fn start(&mut self, kind: Kind, view: &WorldMirror, printer: &mut Printer) {
        self.started.push(kind);
        match kind {
            Kind::Userlist => self.send_userlist(view, printer),
            Kind::Status | Kind::TfStatus if view.info.status.is_some() => {
                self.send_status(kind, view, printer);
            }
            Kind::Multiplex => {
                view.screens.iter().for_each(|screen| self.screen_changed(None, screen, printer));
            }
            _ => {}
        }
    }

    pub fn change_users(
        &mut self,
        change: UserlistChange,
        view: &mut WorldMirror,
        printer: &mut Printer,
    ) {
        let fits = |feed: &&Feed| feed.can_carry(&change, view);
        if let Some(feed) = self.feed.as_ref().filter(fits) {
            feed.send_change(&change, view, printer);
            if let Some(info) = &change.info {
                self.send_userlist_info(view.userlist.info(), info, printer);
            }
            view.apply(&Event::Userlist(change));
        } else {
            view.apply(&Event::Userlist(change));
            self.send_userlist(view, printer);
        }
    }

    /// An empty message, if the client has its package. `suffix` has its hyphen.
    fn message(&self, kind: Kind, suffix: &str) -> Option<Message> {
        let package = kind.agreed_name(&self.endpoint).filter(|_| self.started.contains(&kind))?;
        Some(Message::new(format!("{package}{suffix}")))
    }

    /// Sends a message with the arguments that `fill` gives it, if the client has its package.
    fn send(
        &self,
        kind: Kind,
        suffix: &str,
        printer: &mut Printer,
        fill: impl FnOnce(Message) -> Message,
    ) -> bool {
        let Some(message) = self.message(kind, suffix) else { return false };
        self.endpoint.render(&fill(message), &data_tag()).iter().for_each(|line| printer.raw(line));
        true
    }
}

/// Digits, which are all that some clients read in a tag.
fn data_tag() -> String {
    rand::random_range(10_u64.pow(17)..10_u64.pow(18)).to_string()
}

fn in_use(view: &WorldMirror) -> impl Iterator<Item = Kind> {
    let is_in_use =
        |kind: &Kind| kind.offers().any(|offer| view.info.packages.contains(&offer.package));
    PASSED_ON.into_iter().filter(is_in_use)
}
