//! Every typed command: its forms, who may use it, how it completes, and the function that runs it.

use futures_util::future::LocalBoxFuture;
use moomux_shared::{Argument, CommandInfo, CommandLine, same_name};

use super::context::{Context, Ran, list};
use super::words::plain_name;
use super::{Pace, Reach, edits, history, people, questions, routes, screens, settings, worlds};
use crate::refusal::not_found;

type Run = for<'a> fn(&'a Context<'a>, &'a str) -> LocalBoxFuture<'a, Ran>;

pub struct Entry {
    pub name: &'static str,
    /// The usage of each form, and what it does.
    pub forms: &'static [(&'static str, &'static str)],
    /// The least that a front end needs for it.
    pub reach: Reach,
    pub pace: fn(&str, &CommandLine) -> Pace,
    pub run: Run,
    argument: Argument,
    words: &'static [&'static str],
}

/// An entry for a command that any front end may use, and that answers at once.
macro_rules! command {
    ($name:literal, $run:path, $($form:expr),+) => {
        Entry {
            name: $name,
            forms: &[$($form),+],
            reach: Reach::OneWorld,
            pace: |_, _| Pace::Instant,
            run: |context, arguments| Box::pin($run(context, arguments)),
            argument: Argument::Nothing,
            words: &[],
        }
    };
}

#[rustfmt::skip]
pub static TABLE: &[Entry] = &[
    command!("help", help, ("help [COMMAND]", "list the commands, or one command's forms")),
    command!("connect", worlds::connect, ("connect [ADDRESS|WORLD]", "connect or reconnect; takes --name and --trust"))
        .of(Argument::World).paced(worlds::connect_pace),
    command!("demo", worlds::demo, ("demo", "try a practice MOO")).local().paced(worlds::demo_pace),
    command!("disconnect", worlds::disconnect, ("disconnect [WORLD]", "close the connection")).of(Argument::World),
    command!("forget", worlds::forget, ("forget WORLD", "remove a world and its history")).local().of(Argument::World),
    command!("ls", worlds::list, ("ls", "list the worlds")),
    command!("screens", screens::list, ("screens", "list the screens, with what is unread")),
    command!("close", screens::close, ("close [SCREEN]", "close a screen")).of(Argument::Screen),
    command!("send", screens::send, ("send SCREEN TEXT", "send a line to another screen")).of(Argument::Screen),
    command!("run", screens::run, ("run COMMAND", "show just that command's output")).slow(),
    command!("page", people::page, ("page WHO [TEXT]", "send a page, or open the conversation")).paced(people::page_pace),
    command!("reply", people::reply, ("reply TEXT", "page whoever you last had a page with here")).slow(),
    command!("who", people::who, ("who [WHO]", "list who is on, or show one of them")),
    command!("friends", people::friends, ("friends [add|remove WHO]", "list or change your friends")).among(&["add", "remove"]),
    command!("gag", people::gag, ("gag [add|remove WHO]", "list or change whom you do not hear")).among(&["add", "remove"]),
    command!("edit", edits::edit,
        ("edit [TARGET]", "edit a verb or property; alone, choose an open edit"),
        ("edit open|send|close [ID]", "open, upload or close an edit"),
        ("edit history [ID]", "list an edit's versions"),
        ("edit restore ID VERSION", "go back to an earlier version"))
        .among(&["list", "open", "send", "close", "history", "restore"]).paced(edits::pace),
    command!("search", history::search, ("search [--regex] TEXT", "search all history")).slow(),
    command!("read", history::read, ("read [N]", "repeat the last N lines of this screen")),
    command!("line", history::line, ("line [N]", "repeat the Nth latest line")),
    command!("pages", history::pages, ("pages [N]", "repeat the Nth latest page, or the last ten")),
    command!("route", routes::route,
        ("route [list|remove N]", "list or remove this world's routes"),
        ("route add|test MATCH ...", "add or try a route, as `moomux route` does"))
        .among(&["list", "add", "test", "remove"]),
    command!("group", routes::group, ("group [NAME on|off]", "list the groups of routes and timers, or switch one")),
    command!("hilite", routes::hilite, ("hilite [MATCH [STYLE]]", "show what matches in a style; alone, list the routes")),
    command!("alias", settings::alias, ("alias [NAME [TEXT]]", "list this world's aliases, or save one")),
    command!("unalias", settings::unalias, ("unalias NAME", "remove an alias")),
    command!("set", settings::set, ("set NAME VALUE", "save one of this world's settings")).local(),
    command!("unset", settings::unset, ("unset NAME", "give a setting its default again")).local(),
    command!("ascii", settings::ascii, ("ascii on|off", "type curly quotes and dashes as ASCII")).among(&["on", "off"]),
    command!("questions", questions::list, ("questions", "list what the servers are asking")),
    command!("answer", questions::answer, ("answer [ID] [TEXT]", "answer a question")),
    command!("ping", worlds::ping, ("ping [WORLD]", "measure the round trip")).slow(),
    command!("status", worlds::status, ("status", "show the daemon's version and problems")).local(),
    command!("restart", worlds::restart, ("restart", "replace the daemon; the connections stay")).local().slow(),
];

const SYNONYMS: [(&str, &str); 4] =
    [("highlight", "hilite"), ("worlds", "ls"), ("last", "read"), ("r", "reply")];

pub fn find(typed: &str) -> Option<&'static Entry> {
    let typed = plain_name(typed);
    let name = SYNONYMS.iter().find(|it| same_name(it.0, &typed)).map_or(&*typed, |it| it.1);
    TABLE.iter().find(|entry| same_name(entry.name, name))
}

/// For a front end that has no commands of its own to add, such as an editor.
async fn help(context: &Context<'_>, topic: &str) -> Ran {
    let (topic, mut forms) = (plain_name(topic.trim()), super::list(context.reach));
    if !topic.is_empty() {
        let unknown = || not_found(super::unknown(&topic, &context.typed.prefix, context.reach));
        let name = super::name_of(&topic, context.reach).ok_or_else(unknown)?;
        forms.retain(|form| form.name == name);
    }
    let lines = forms.iter().map(|form| format!("{} - {}", context.spelt(&form.usage), form.help));
    Ok(list("Commands", lines, ""))
}

impl Entry {
    const fn local(self) -> Self {
        Self { reach: Reach::Local, ..self }
    }

    const fn paced(self, pace: fn(&str, &CommandLine) -> Pace) -> Self {
        Self { pace, ..self }
    }

    const fn slow(self) -> Self {
        self.paced(|_, _| Pace::Slow)
    }

    const fn of(self, argument: Argument) -> Self {
        Self { argument, ..self }
    }

    const fn among(self, words: &'static [&'static str]) -> Self {
        Self { argument: Argument::Words, words, ..self }
    }

    pub fn describe(&self) -> impl Iterator<Item = CommandInfo> {
        self.forms.iter().map(|&(usage, help)| {
            let mut info = CommandInfo::default();
            (info.name, info.usage, info.help) = (self.name.into(), usage.into(), help.into());
            info.argument = self.argument;
            info.words = self.words.iter().map(|&word| word.into()).collect();
            info
        })
    }
}
