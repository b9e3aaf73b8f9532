//! What a client types: lines for the world, and the proxy's own few commands.

use moomux_shared::{
    EditId, Error, ErrorCode, Line, Lines, MAIN, Pattern, Query, Question, Request, Response,
    ScreenInfo, When, same_name,
};

use super::client::{Client, Outcome};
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
        self.door.settings.borrow().command_prefix.as_deref().unwrap_or(DEFAULT_PREFIX).into()
    }

    pub fn welcome(&mut self) {
        let (world, device, prefix) = (&self.door.world, &self.guest.device, self.prefix());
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
            Some(command) if self.obey(command, &prefix) => {}
            // A password is for the server as it is, whatever it starts with.
            _ if self.view.info.masked => self.send(MAIN.into(), text),
            Some(_) => {
                self.printer.note(&format!("Not understood, and not sent. Type {prefix}help"))
            }
            None => self.send(self.screen.clone(), text.strip_prefix(&prefix).unwrap_or(text)),
        }
    }

    fn send(&mut self, screen: String, text: &str) {
        self.request(Request::Send { world: self.door.world.clone(), screen, text: text.into() });
    }

    /// Returns whether that is a command.
    fn obey(&mut self, command: &str, prefix: &str) -> bool {
        let world = self.door.world.clone();
        let (name, rest) = first_argument(command);
        match (name.to_ascii_lowercase().as_str(), first_argument(rest)) {
            ("help" | "", _) => {
                for (usage, effect) in HELP {
                    self.printer.note(&format!("{prefix}{usage} - {effect}"));
                }
                self.printer
                    .note(&format!("To send a line that starts with {prefix} type it twice."));
            }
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
            ("answer", (id, answer)) if let Ok(id) = id.parse() => {
                let answer = (!answer.is_empty()).then(|| answer.into());
                self.request(Request::Answer { id, answer });
            }
            ("revert", (id, "")) if let Ok(id) = id.parse() => self.revert_edit(EditId(id)),
            ("upload", (id, "")) if let Ok(id) = id.parse() => self.upload_edit(EditId(id)),
            ("connect", ("", _)) => {
                self.request(Request::Connect { target: world, name: None, trust: None })
            }
            ("disconnect", ("", _)) => self.request(Request::Disconnect { world }),
            _ => return false,
        }
        true
    }

    fn list_screens(&mut self) {
        for ScreenInfo { screen, title, .. } in self.view.screens.iter().filter(|info| info.open) {
            let title = if title == screen { String::new() } else { format!(" - {title}") };
            let current = if same_name(screen, &self.screen) { " (you type here)" } else { "" };
            self.printer.note(&format!("{screen}{title}{current}"));
        }
    }

    fn talk(&mut self, screen: &str, text: &str, prefix: &str) {
        let is_known = screen.starts_with('@') || self.view.screen(screen).is_some();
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
            Ok(Outcome::Recalled { lines, more: more && !is_count })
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
        query.pattern = Some(Pattern::Text(what.trim_matches('"').into()));
    }
    Ok(query)
}
