//! Slash commands. They mirror the command line, with the current world understood.

mod browser;
mod edits;
mod history;
mod people;
mod questions;
mod routes;
mod screens;
mod sending;
mod settings;
mod words;
mod worlds;

use moomux_shared::{ScreenName, Styled, same_name};

use self::words::first_word;
use super::app::{App, Face};
use super::compose::NO_WORLD;
use super::keys::Action;
use super::settings::Settings;
use crate::spelling::suggest;

/// Why a command was not even tried.
pub enum Refusal {
    Usage,
    Because(String),
}

impl From<String> for Refusal {
    fn from(cause: String) -> Self {
        Self::Because(cause)
    }
}

type Outcome = Result<(), Refusal>;

enum Run<F> {
    With(fn(&mut App<F>, &str) -> Outcome),
    Key(Action),
}

struct Command<F> {
    /// Its name, then its arguments.
    usage: &'static str,
    help: &'static str,
    run: Run<F>,
}

impl<F> Command<F> {
    fn name(&self) -> &'static str {
        first_word(self.usage).0
    }
}

const SYNONYMS: [(&str, &str); 7] = [
    ("highlight", "hilite"),
    ("quit", "detach"),
    ("attach", "go"),
    ("screen", "go"),
    ("worlds", "ls"),
    ("last", "read"),
    ("r", "reply"),
];

#[rustfmt::skip]
fn commands<F: Face>() -> Vec<Command<F>> {
    let with = |usage, help, run| Command { usage, help, run: Run::With(run) };
    let key = |usage, help, action| Command { usage, help, run: Run::Key(action) };
    vec![
        with("help [keys|COMMAND]", "this list, the keys, or one command", help),
        key("detach", "leave; the worlds stay connected", Action::Detach),
        with("connect [ADDRESS|WORLD]", "connect or reconnect; takes --name and --trust", worlds::connect),
        with("demo", "try a practice MOO", worlds::demo),
        with("disconnect [WORLD]", "close the connection", worlds::disconnect),
        with("forget WORLD", "remove a world and its history", worlds::forget),
        with("ls", "list the worlds", worlds::list),
        with("screens", "list the screens, with what is unread", screens::list),
        with("go SCREEN", "switch to a screen, world, @Name or number", screens::go),
        key("next", "switch to the next screen with something unread", Action::NextUnread),
        with("close [SCREEN]", "close a screen", screens::close),
        with("send SCREEN TEXT", "send a line to another screen", screens::send),
        with("run COMMAND", "show just that command's output", screens::run),
        with("upload FILE", "send a file's lines exactly, at a steady pace", sending::upload),
        with("upload [stop|resume]", "say how far it is, stop it, or go on", sending::upload),
        with("abort", "send /abort, which leaves a server's line reader", sending::abort),
        with("page WHO [TEXT]", "send a page, or open the conversation", people::page),
        with("reply TEXT", "page whoever you last had a page with here", people::reply),
        with("who [WHO]", "list who is on, or open someone's menu", people::who),
        with("friends [add|remove WHO]", "list or change your friends", people::friends),
        with("gag [add|remove WHO]", "list or change whom you do not hear", people::gag),
        with("edit [TARGET]", "edit a verb or property; alone, choose an open edit", edits::edit),
        with("edit open|send|close [ID]", "open, upload or close an edit", edits::edit),
        with("edit history [ID]", "list an edit's versions", edits::edit),
        with("edit restore ID VERSION", "go back to an earlier version", edits::edit),
        with("search [--regex] TEXT", "search all history", history::search),
        with("read [N]", "repeat the last N lines of this screen", history::read),
        with("line [N]", "repeat the Nth latest line", history::line),
        with("review [N]", "repeat the Nth latest line of one screen", history::review),
        with("pages [N]", "repeat the Nth latest page, or the last ten", history::pages),
        key("links", "choose a link to open", Action::Links),
        with("open [ADDRESS]", "open an address, or the one last offered", browser::open),
        with("route [list|remove N]", "list or remove this world's routes", routes::route),
        with("route add|test MATCH ...", "add or try a route, as `moomux route` does", routes::route),
        with("hilite [MATCH [STYLE]]", "show what matches in a style; alone, list the routes", routes::hilite),
        with("alias [NAME [TEXT]]", "list this world's aliases, or save one", settings::alias),
        with("unalias NAME", "remove an alias", settings::unalias),
        with("bind [KEY TEXT]", "list the bound keys, or have a key enter a line", settings::bind),
        with("unbind KEY", "undo that", settings::unbind),
        with("set [NAME [VALUE]]", "list settings, or save one of the UI's or this world's", settings::set),
        with("unset NAME", "give a setting its default again", settings::unset),
        with("more on|off", "make output longer than the window wait for Enter", settings::more),
        with("follow [WORLD|all]", "hear one world or all, in plain mode", settings::follow),
        with("mute [SCREEN]", "leave a screen out, in plain mode", settings::mute),
        with("unmute [SCREEN]", "hear it again", settings::unmute),
        with("questions", "list what the servers are asking", questions::list),
        with("answer [ID] [TEXT]", "answer a question", questions::answer),
        with("ping [WORLD]", "measure the round trip", worlds::ping),
        with("ascii on|off", "type curly quotes and dashes as ASCII", worlds::ascii),
        with("status", "show the daemon's version and problems", worlds::status),
        with("restart", "replace the daemon; the connections stay", worlds::restart),
        key("split", "two screens side by side, one above the other, or one", Action::Split),
        key("timestamps", "show or hide times", Action::ToggleTimestamps),
        key("mouse", "let the terminal select text, or take the mouse back", Action::ToggleMouse),
    ]
}

fn find<F: Face>(name: &str) -> Result<Vec<Command<F>>, String> {
    let name = SYNONYMS.iter().find(|it| same_name(it.0, name)).map_or(name, |it| it.1);
    let (found, others): (Vec<_>, Vec<_>) =
        commands::<F>().into_iter().partition(|command| same_name(command.name(), name));
    if !found.is_empty() {
        return Ok(found);
    }
    let guess = suggest(name, others.iter().map(Command::name)).filter(|_| !name.is_empty());
    let guess = guess.map_or("/help lists them.".into(), |name| format!("Did you mean /{name}?"));
    Err(format!("There is no command /{name}. {guess} To send a leading slash, type //."))
}

fn help<F: Face>(app: &mut App<F>, topic: &str) -> Outcome {
    match topic.trim().trim_start_matches('/') {
        "" => sending::help(app),
        "keys" => app.face.report("Keys", app.key_help()),
        name => app.face.report("Help", command_help(&find::<F>(name)?)),
    }
    Ok(())
}

fn command_help<F>(commands: &[Command<F>]) -> Vec<Styled> {
    commands.iter().map(|it| entry(&format!("/{}", it.usage), it.help)).collect()
}

/// A term in bold, then its meaning in a column.
fn entry(term: &str, meaning: &str) -> Styled {
    let mut entry = Styled::plain(&format!("{term:<26}  {meaning}"));
    let mut style = moomux_shared::Style::default();
    style.bold = true;
    entry.styles.push(moomux_shared::Span { start: 0, end: term.len() as u32, style });
    entry
}

/// Parses options as the command line would.
fn parse<T: clap::Parser>(name: &str, arguments: &str) -> Result<T, Refusal> {
    let words = words::split(arguments)?;
    let words = [name.to_owned()].into_iter().chain(words);
    T::try_parse_from(words).map_err(|error| {
        let text = error.render().to_string();
        text.split("\n\nFor more").next().unwrap_or_default().replace("\n\n", "\n").into()
    })
}

impl<F: Face> App<F> {
    /// Runs what followed the slash.
    pub fn command(&mut self, text: &str) -> Result<(), String> {
        let (name, arguments) = first_word(text);
        let forms = find::<F>(&words::plain_name(name))?;
        let outcome = match forms[0].run {
            Run::With(run) => run(self, arguments),
            Run::Key(_) if !arguments.trim().is_empty() => Err(Refusal::Usage),
            Run::Key(action) => {
                self.act(action);
                Ok(())
            }
        };
        outcome.map_err(|refusal| match refusal {
            Refusal::Because(cause) => cause,
            Refusal::Usage => {
                let forms: Vec<_> = forms.iter().map(|form| form.usage).collect();
                format!("Usage: /{}", forms.join(", or /"))
            }
        })
    }

    pub fn help(&mut self) {
        let mut lines = command_help(&commands::<F>());
        lines.push(entry("//TEXT", "send a line that starts with a slash"));
        if self.face.modes().full_screen {
            lines.push(Styled::default());
            lines.extend(self.key_help());
        }
        self.face.report("Help", lines);
    }

    fn key_help(&self) -> Vec<Styled> {
        let keys = self.settings.keys.help().filter(|(keys, _)| !keys.is_empty());
        let numbered = entry("Alt-1 to Alt-9", "go to the screen with that number");
        keys.map(|(keys, help)| entry(&keys, help)).chain([numbered]).collect()
    }

    /// The words that could come next in a command, of which `typed` is the start.
    pub fn command_words(&self, typed: &str) -> Vec<String> {
        let names = || commands::<F>().iter().map(|it| it.name().to_owned()).collect();
        let worlds = self.state.worlds().iter().map(|world| world.info.world.clone());
        let words = |text: &str| text.split(' ').map(String::from).collect();
        match typed.split_once(' ') {
            None | Some(("help", _)) => names(),
            Some((_, rest)) if rest.contains(' ') => Vec::new(),
            Some(("connect" | "disconnect" | "forget", _)) => worlds.collect(),
            Some(("go" | "close" | "send" | "mute" | "unmute", _)) => {
                let here = self.world().into_iter().flat_map(|world| &world.screens);
                let anywhere = self.state.screens().map(|it| format!("{}/{}", it.world, it.screen));
                here.map(|it| it.screen.clone()).chain(worlds).chain(anywhere).collect()
            }
            Some(("friends" | "gag", _)) => words("add remove"),
            Some(("edit", _)) => words("list open send close history restore"),
            Some(("route", _)) => words("list add test remove"),
            Some(("upload", _)) => words("stop resume"),
            Some(("set" | "unset", _)) => words(&Settings::NAMES.join(" ")),
            Some(("follow", _)) => worlds.chain(["all".into()]).collect(),
            Some(("ascii" | "more", _)) => words("on off"),
            Some(_) => Vec::new(),
        }
    }

    fn here(&self) -> Result<ScreenName, String> {
        self.place.clone().ok_or_else(|| NO_WORLD.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::attach::plain::Plain;

    #[test]
    fn a_slip_gets_a_suggestion() {
        assert!(find::<Plain>("conect").err().unwrap().contains("Did you mean /connect?"));
        assert_eq!(find::<Plain>("QUIT").ok().unwrap()[0].name(), "detach");
    }

    #[test]
    fn the_manual_names_every_command() {
        let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/ui.md");
        let manual = std::fs::read_to_string(manual).unwrap();
        for command in commands::<Plain>() {
            assert!(manual.contains(&format!("`/{}", command.name())), "{}", command.name());
        }
    }
}
