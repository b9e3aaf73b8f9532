//! Slash commands: the table of those that concern the view, and help and completion for all.
//!
//! `typed` hands the rest to the daemon. No command keeps state of its own.

mod refusal;
mod screens;
mod sending;
mod settings;
mod typed;

use moomux_daemon::commands::words::{first_word, plain_name, suggest};
use moomux_daemon::commands::{self as daemon_commands, Reach};
use moomux_shared::{Argument, Span, Style, Styled, same_name};

use self::refusal::{Outcome, Refusal};
use super::actions::{links, review};
use super::app::{App, Choice};
use super::keys::Action;
use super::settings::Settings;

/// How many lines ago a server may have spoken of its `/help`.
const LATELY: usize = 20;

enum Run {
    With(fn(&mut App, &str) -> Outcome),
    /// It does what a key does.
    Key(Action),
}

struct Command {
    /// Its name, then its arguments.
    usage: &'static str,
    help: &'static str,
    run: Run,
}

impl Command {
    fn name(&self) -> &'static str {
        first_word(self.usage).0
    }
}

const fn with(
    usage: &'static str,
    help: &'static str,
    run: fn(&mut App, &str) -> Outcome,
) -> Command {
    Command { usage, help, run: Run::With(run) }
}

const fn key(usage: &'static str, help: &'static str, action: Action) -> Command {
    Command { usage, help, run: Run::Key(action) }
}

const SYNONYMS: [(&str, &str); 3] = [("quit", "detach"), ("attach", "go"), ("screen", "go")];

#[rustfmt::skip]
static COMMANDS: &[Command] = &[
    with("help [keys|COMMAND]", "this list, the keys, or one command", help),
    key("detach", "leave; the worlds stay connected", Action::Detach),
    with("screens", "list the screens, with what is unread", screens::list),
    with("go SCREEN", "switch to a screen, world, @Name or number", screens::go),
    key("next", "switch to the next screen with something unread", Action::NextUnread),
    with("close [SCREEN]", "close a screen", screens::close),
    with("send SCREEN TEXT", "send a line to another screen", screens::send),
    with("upload FILE", "send a file's lines exactly, at a steady pace", sending::upload),
    with("upload [stop|resume]", "say how far it is, stop it, or go on", sending::upload),
    with("abort", "send /abort, which leaves a server's line reader", sending::abort),
    with("review [N]", "repeat the Nth latest line of one screen", review_line),
    key("links", "choose a link to open", Action::Links),
    with("open [ADDRESS]", "open an address, or the one last offered", open),
    with("bind [KEY TEXT]", "list the bound keys, or have a key enter a line", settings::bind),
    with("unbind KEY", "undo that", settings::unbind),
    with("set [NAME [VALUE]]", "list settings, or save one of the UI's or this world's", settings::set),
    with("unset NAME", "give a setting its default again", settings::unset),
    with("more on|off", "make output longer than the window wait for Enter", settings::more),
    with("follow [WORLD|all]", "hear one world or all, in plain mode", settings::follow),
    with("mute [SCREEN]", "leave a screen out, in plain mode", settings::mute),
    with("unmute [SCREEN]", "hear it again", settings::unmute),
    key("silence", "stop every sound", Action::Silence),
    key("split", "two screens side by side, one above the other, or one", Action::Split),
    key("timestamps", "show or hide times", Action::ToggleTimestamps),
    key("mouse", "let the terminal select text, or take the mouse back", Action::ToggleMouse),
];

/// Runs what followed the slash. A command that does what a key does is left to the caller.
pub fn run(app: &mut App, text: &str) -> Result<Option<Action>, String> {
    let (name, arguments) = first_word(text);
    let name = proper_name(&plain_name(name))?;
    let outcome = match own_forms(name).next().map(|form| &form.run) {
        Some(Run::With(run)) => run(app, arguments).map(|()| None),
        Some(Run::Key(action)) if arguments.trim().is_empty() => Ok(Some(*action)),
        Some(Run::Key(_)) => Err(Refusal::Usage),
        None => {
            typed::run(app, text);
            Ok(None)
        }
    };
    outcome.map_err(|refusal| match refusal {
        Refusal::Because(cause) => cause,
        Refusal::Usage => {
            let forms: Vec<_> = own_forms(name).map(|form| form.usage).collect();
            format!("Usage: /{}", forms.join(", or /"))
        }
    })
}

pub fn show_help(app: &mut App) {
    let mut lines = command_help(&all_forms());
    lines.push(entry("//TEXT", "send a line that starts with a slash"));
    if app.is_full_screen() {
        lines.push(Styled::default());
        lines.extend(key_help(&app.state.settings));
    }
    app.face.report("Help", lines);
}

/// The words that could come next in a command, of which `typed` is the start.
pub fn next_words(app: &App, typed: &str) -> Vec<String> {
    let mirror = &app.state.mirror;
    let worlds = mirror.worlds().iter().map(|world| world.info.world.clone());
    let words = |words: &[&str]| words.iter().map(ToString::to_string).collect();
    let argument = match typed.split_once(' ') {
        None | Some(("help", _)) => return names(),
        Some((_, rest)) if rest.contains(' ') => return Vec::new(),
        Some(("upload", _)) => return words(&["stop", "resume"]),
        Some(("set" | "unset", _)) => return words(Settings::NAMES),
        Some(("follow", _)) => return worlds.chain(["all".into()]).collect(),
        Some(("more", _)) => return words(&["on", "off"]),
        Some(("go" | "mute" | "unmute", _)) => Argument::Screen,
        Some((name, _)) => {
            let known = daemon_commands::list(Reach::Local).into_iter().find(|it| it.name == name);
            match known.unwrap_or_default() {
                info if info.argument == Argument::Words => return info.words,
                info => info.argument,
            }
        }
    };
    match argument {
        Argument::World => worlds.collect(),
        Argument::Screen => {
            let here = app.state.world().into_iter().flat_map(|world| &world.screens);
            let anywhere = mirror.screens().map(|it| format!("{}/{}", it.world, it.screen));
            here.map(|it| it.screen.clone()).chain(worlds).chain(anywhere).collect()
        }
        _ => Vec::new(),
    }
}

/// The forms of the view's own command with that name, if it has one.
fn own_forms(name: &str) -> impl Iterator<Item = &'static Command> {
    let name = SYNONYMS.iter().find(|it| same_name(it.0, name)).map_or(name, |it| it.1);
    COMMANDS.iter().filter(move |command| same_name(command.name(), name))
}

/// The usage and help of every form of every command: the view's, in place of the daemon's.
fn all_forms() -> Vec<(String, String)> {
    let mut shared = daemon_commands::list(Reach::Local);
    shared.retain(|info| own_forms(&info.name).next().is_none());
    let mut forms: Vec<_> = COMMANDS.iter().map(|it| (it.usage.into(), it.help.into())).collect();
    // Help and leaving come first, and then how to get to a world.
    forms.splice(2..2, shared.into_iter().map(|info| (info.usage, info.help)));
    forms
}

fn names() -> Vec<String> {
    all_forms().iter().map(|(usage, _)| first_word(usage).0.into()).collect()
}

/// The command that was meant by `typed`.
fn proper_name(typed: &str) -> Result<&'static str, String> {
    let found = own_forms(typed).next().map(Command::name);
    found.or_else(|| daemon_commands::name_of(typed, Reach::Local)).ok_or_else(|| {
        let names = names();
        let guess = suggest(typed, names.iter().map(String::as_str)).filter(|_| !typed.is_empty());
        let guess =
            guess.map_or("/help lists them.".into(), |name| format!("Did you mean /{name}?"));
        format!("There is no command /{typed}. {guess} To send a leading slash, type //.")
    })
}

fn help(app: &mut App, topic: &str) -> Outcome {
    match topic.trim().trim_start_matches('/') {
        "" => offer_help(app),
        "keys" => app.face.report("Keys", key_help(&app.state.settings)),
        name => {
            let (name, mut forms) = (proper_name(name)?, all_forms());
            forms.retain(|(usage, _)| first_word(usage).0 == name);
            app.face.report("Help", command_help(&forms));
        }
    }
    Ok(())
}

/// Asks whose help is wanted, if the server has just offered its own.
fn offer_help(app: &mut App) {
    let is_offered = app.state.composer.has_lately_seen("/help", LATELY);
    let Some(here) = app.state.place().cloned().filter(|_| is_offered) else {
        return show_help(app);
    };
    let label = format!("Send /help to {}", here.world);
    let theirs = Choice::new(label, |app| sending::pass_on(app, here.world, "/help"));
    app.offer("Whose help?", vec![theirs, Choice::new("Show moomux's help", show_help)]);
}

fn command_help(forms: &[(String, String)]) -> Vec<Styled> {
    forms.iter().map(|(usage, help)| entry(&format!("/{usage}"), help)).collect()
}

fn key_help(settings: &Settings) -> Vec<Styled> {
    let keys = settings.keys.help().filter(|(keys, _)| !keys.is_empty());
    let numbered = entry("Alt-1 to Alt-9", "go to the screen with that number");
    keys.map(|(keys, help)| entry(&keys, help)).chain([numbered]).collect()
}

/// A term in bold, then its meaning in a column.
fn entry(term: &str, meaning: &str) -> Styled {
    let (mut entry, mut style) =
        (Styled::plain(&format!("{term:<26}  {meaning}")), Style::default());
    style.bold = true;
    entry.styles.push(Span { start: 0, end: term.len() as u32, style });
    entry
}

fn review_line(app: &mut App, number: &str) -> Outcome {
    let number = if number.trim().is_empty() { "1" } else { number.trim() };
    review::nth_latest(app, number.parse().ok().filter(|&nth| nth > 0).ok_or(Refusal::Usage)?);
    Ok(())
}

fn open(app: &mut App, address: &str) -> Outcome {
    let given = Some(address.trim()).filter(|address| !address.is_empty());
    let address = given.or_else(|| app.links.newest_first().next()).map(String::from);
    links::open(app, &address.ok_or("No link has been offered; /links lists others.".to_owned())?);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typing_mistake_gets_a_suggestion() {
        assert!(proper_name("conect").unwrap_err().contains("Did you mean /connect?"));
        assert_eq!(proper_name("QUIT"), Ok("detach"));
    }

    #[test]
    fn the_manual_names_every_command() {
        let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/ui.md");
        let manual = std::fs::read_to_string(manual).unwrap();
        for name in names() {
            assert!(manual.contains(&format!("`/{name}")), "{name}");
        }
    }
}
