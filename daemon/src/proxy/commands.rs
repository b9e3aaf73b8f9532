//! What a client types: lines for the world, the proxy's own few commands, and every front end's.

use moomux_shared::{
    Advises, CommandLine, EditId, Error, ErrorCode, Line, Lines, MAIN, Outcome, Pattern, Query,
    Question, Remedy, Request, Response, ScreenInfo, ShortName, Subject, When, same_name,
};

use super::client::{Client, Finished};
use crate::commands::{self, Reach};
use crate::hub::Reply;
use crate::words::first_argument;

/// Clients take `/`, `#` and `!`, and MOOs `;`, `:`, `"`, `@` and `.`. No code or prose starts so.
const DEFAULT_PREFIX: &str = ",,";
const RECALL_LINES: u32 = 20;
const MAX_RECALL_LINES: u32 = 1000;

const HELP: [(&str, &str); 12] = [
    ("screens", "list the screens"),
    ("to SCREEN TEXT", "send one line to a screen, or page with @NAME"),
    ("to SCREEN", "send everything there, until: to main"),
    ("recall COUNT", "show the latest lines"),
    ("recall since TIME", "show the lines since 2h, 14:30, monday or 2026-12-21"),
    ("recall TEXT", "show the latest lines that hold the text"),
    ("replay on|off", "whether this device is given what it missed"),
    ("answer ID TEXT", "answer the server's question; no text refuses"),
    ("revert ID", "edit the server's copy, in place of changes that it lacks"),
    ("upload ID", "send an edit that was held back"),
    ("connect", "connect to the world"),
    ("disconnect", "disconnect from the world, for every front end"),
];

/// The payload of a reply.
pub async fn reply<T: TryFrom<Response>>(reply: Reply) -> Result<T, Error> {
    T::try_from(reply.await?).map_err(|_| Error::new(ErrorCode::Other, "an unexpected reply"))
}

impl Client {
    pub fn prefix(&self) -> String {
        self.port.settings.borrow().command_prefix.as_deref().unwrap_or(DEFAULT_PREFIX).into()
    }

    pub fn welcome(&mut self) {
        let (world, device, prefix) = (&self.port.world, &self.guest.device, self.prefix());
        self.printer
            .note(&format!("Attached to {world} as {device}. For commands, type {prefix}help"));
    }

    pub fn show_state(&mut self) {
        let (info, prefix) = (&self.view.info, self.prefix());
        let reason = info.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
        self.printer.note(&format!("The world is not connected{reason}. Type {prefix}connect"));
    }

    pub fn show_login_wait(&mut self) {
        if let Some(reason) = &self.view.info.reason {
            let reason = reason.trim_end_matches('.');
            self.printer.note(&format!("The world is connected but not logged in: {reason}."));
        }
    }

    pub fn show_question(&mut self, question: &Question) {
        let Question { id, world, title, text, .. } = question;
        self.printer.note(&format!("{world} asks: {title}: {text}"));
        for (number, choice) in (1..).zip(&question.choices) {
            self.printer.note(&format!("  {number}. {choice}"));
        }
        self.printer.note(&format!("Type {}answer {id} TEXT", self.prefix()));
    }

    pub fn typed(&mut self, text: &str) {
        let prefix = self.prefix();
        let command = text.strip_prefix(&prefix).filter(|rest| !rest.starts_with(&prefix));
        match command {
            Some(command) if self.run_own_command(command, &prefix) => {}
            Some(command @ ("connect" | "disconnect")) => self.run_command(command),
            // A password is for the server as it is, whatever it starts with.
            _ if self.view.info.masked => self.send(MAIN.into(), text),
            Some(command) if commands::name_of(command, Reach::OneWorld).is_some() => {
                self.run_command(command)
            }
            Some(_) => {
                self.printer.note(&format!("Not understood, and not sent. Type {prefix}help"))
            }
            None => self.send(self.screen.clone(), text.strip_prefix(&prefix).unwrap_or(text)),
        }
    }

    fn send(&mut self, screen: String, text: &str) {
        self.request(Request::Send { world: self.port.world.clone(), screen, text: text.into() });
    }

    /// Lists the commands that start with `topic`, or all if there are none.
    fn help(&mut self, topic: &str, prefix: &str) {
        let is_own = |name: &str| HELP.iter().any(|it| first_argument(it.0).0 == name);
        let shared = commands::list(Reach::OneWorld);
        let shared = shared.iter().filter(|it| !is_own(&it.name)).map(|it| (&*it.usage, &*it.help));
        let mut forms = Vec::from_iter(HELP.into_iter().chain(shared));
        if forms.iter().any(|(usage, _)| usage.starts_with(topic)) {
            forms.retain(|(usage, _)| usage.starts_with(topic));
        }
        for (usage, effect) in forms {
            self.printer.note(&format!("{prefix}{usage} - {effect}"));
        }
        self.printer.note(&format!("To send a line that starts with {prefix} type it twice."));
    }

    /// Returns whether that is a command.
    fn run_own_command(&mut self, command: &str, prefix: &str) -> bool {
        let world = self.port.world.clone();
        let (name, rest) = first_argument(command);
        match (name.to_ascii_lowercase().as_str(), first_argument(rest)) {
            ("help" | "", (topic, _)) => self.help(topic.trim_start_matches(prefix), prefix),
            ("screens", _) => self.list_screens(),
            ("to", (screen, text)) if !screen.is_empty() => self.talk(screen, text, prefix),
            ("recall", _) => match recall_query(world, rest.trim_end()) {
                Ok(query) => self.recall(query),
                Err(error) => self.printer.note(&error),
            },
            ("replay", (setting @ ("on" | "off"), "")) => {
                self.position.set_replay(setting == "on");
                self.printer.note(&format!("Replay is {setting} for {}.", self.guest.device));
            }
            ("answer", (id, answer)) if let Some(id) = self.question(id) => {
                let answer = (!answer.is_empty()).then(|| answer.into());
                self.request(Request::Answer { id, answer });
            }
            ("revert", (id, "")) if let Ok(id) = id.parse() => self.revert_edit(EditId(id)),
            ("upload", (id, "")) if let Ok(id) = id.parse() => self.upload_edit(EditId(id)),
            _ => return false,
        }
        true
    }

    /// The port's password gives no access to another world's question.
    fn question(&self, number: &str) -> Option<u64> {
        number.parse().ok().filter(|&id| self.view.questions.iter().any(|asked| asked.id == id))
    }

    fn run_command(&mut self, line: &str) {
        let mut typed = CommandLine::default();
        (typed.line, typed.prefix) = (line.into(), self.prefix());
        (typed.world, typed.screen) = (Some(self.port.world.clone()), Some(self.screen.clone()));
        let front = self.front.clone();
        let outcome =
            commands::start(typed, Reach::OneWorld, move |request| front.request(request));
        self.later(async { Ok(Finished::Command(Box::new(outcome.await?))) });
    }

    pub fn show_outcome(&mut self, outcome: Outcome) {
        match outcome.subject {
            Some(Subject::Edit(edit)) => return self.open_edit(edit),
            Some(Subject::Question(question)) => return self.show_question(&question),
            Some(Subject::Opened(opened)) => return self.talk(&opened.screen, "", &self.prefix()),
            // The world's own notice and the conversation's line say as much.
            Some(Subject::Connected(_) | Subject::Paged(_)) => return,
            Some(Subject::Closed(closed)) if same_name(&closed.screen, &self.screen) => {
                self.talk(MAIN, "", &self.prefix());
            }
            _ => {}
        }
        self.printer.note(&outcome.title);
        outcome.lines.iter().for_each(|line| self.printer.note(&format!("  {}", line.to_ansi())));
        outcome.message.iter().for_each(|message| self.printer.note(message));
    }

    /// Puts this client's commands in the place of a shell's, where it has them.
    pub fn spell_remedies(&self, advice: &mut (impl Advises + ?Sized)) {
        advice.spell_remedies(&|it: &Remedy| commands::spell(it, &self.prefix(), Reach::OneWorld));
    }

    fn list_screens(&mut self) {
        for ScreenInfo { screen, title, .. } in self.view.screens.iter().filter(|info| info.open) {
            let title = if title == screen { String::new() } else { format!(" - {title}") };
            let current = if same_name(screen, &self.screen) { " (you type here)" } else { "" };
            self.printer.note(&format!("{screen}{title}{current}"));
        }
    }

    fn talk(&mut self, screen: &str, text: &str, prefix: &str) {
        let is_known =
            ShortName::of(screen).is_conversation() || self.view.screen(screen).is_some();
        if !is_known {
            self.printer.note(&format!("There is no screen {screen}. Type {prefix}screens"));
        } else if text.is_empty() {
            self.screen = screen.into();
            self.printer.note(&format!("What you type now goes to {screen}."));
        } else {
            self.send(screen.into(), text);
        }
    }

    fn recall(&mut self, query: Query) {
        let is_count = query.since.is_none() && query.pattern.is_none();
        let page = reply(self.front.request(Request::Read(query)));
        self.later(async move {
            let Lines { lines, more, .. } = page.await?;
            Ok(Finished::Recalled { lines, more: more && !is_count })
        });
    }

    pub fn show_recalled(&mut self, lines: &[Line], more: bool) {
        if lines.is_empty() {
            return self.printer.note("Nothing to recall.");
        }
        self.printer.note(if more {
            "Recall; `moomux search` and `moomux read` have more."
        } else {
            "Recall."
        });
        lines.iter().for_each(|line| self.printer.old(line));
        self.printer.note("End of recall.");
    }
}

fn recall_query(world: String, what: &str) -> Result<Query, String> {
    let mut query = Query::default();
    (query.world, query.newest, query.skip_copies) = (Some(world), true, true);
    query.limit = Some(RECALL_LINES);
    if let Ok(count) = what.parse::<u32>() {
        query.limit = Some(count.min(MAX_RECALL_LINES));
    } else if let Some(time) = what.strip_prefix("since ") {
        let unknown = |forms| format!("{time:?} is not a time; {forms}.");
        query.since = Some(time.parse::<When>().map_err(unknown)?.time());
        query.limit = Some(MAX_RECALL_LINES);
    } else if !what.is_empty() {
        query = query.exhaustive();
        query.pattern = Some(Pattern::Text(what.trim_matches('"').into()));
    }
    Ok(query)
}
