//! Asking for an edit, and LambdaCore's local editing: `#$# edit name: … upload: …`,
//! the text, and a lone dot.
//!
//! That header has no key, and on some cores another player's text can start
//! with `#$#`. So it counts only just after an editing command, and only with
//! a known upload command.

use std::time::Duration;

use moomux_shared::Time;
use moomux_wire::mcp::{OUT_OF_BAND, QUOTE, needs_quote};
use serde::{Deserialize, Serialize};

use super::packages::simpleedit::report_incomplete;
use crate::config::WorldSettings;
use crate::dialect::{Dialect, Entry, Heard};
use crate::session::{Context, EditOrigin, Effect, IncomingEdit, Output, Place};

const ANSWER_WINDOW: Duration = Duration::from_secs(10);
/// A server sends the text in one go, so a silence this long means no dot is coming.
const SILENCE: Duration = Duration::from_secs(5);
/// No data tag holds a colon, so this name is free in the spool.
const SPOOLED: &str = "legacy:";

/// Whether a line that the player sends makes the server hand over a text.
fn asks_for_edit(line: &str, dialect: &Dialect, settings: &WorldSettings) -> bool {
    let [own, typed] = [&settings.edit_command, line].map(|it| it.split_whitespace().next());
    own.zip(typed).is_some_and(|(own, typed)| own.eq_ignore_ascii_case(typed))
        || dialect.has_first_word(Entry::EditTriggers, line)
}

/// The lines that upload a text.
pub fn upload(command: &str, lines: &[&str]) -> Vec<String> {
    let escaped = lines.iter().map(|line| {
        let is_order = ["@abort", "@edit", "?"].iter().any(|w| line.trim().eq_ignore_ascii_case(w));
        if is_order || line.starts_with('.') {
            // The core's reader removes one leading dot.
            format!(".{line}")
        } else if needs_quote(line) {
            format!("{QUOTE}{line}")
        } else {
            (*line).into()
        }
    });
    [command.into()].into_iter().chain(escaped).chain([".".into()]).collect()
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Capture {
    name: String,
    upload: String,
    give_up: Time,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct LegacyEdits {
    /// When each editing command that has had no text yet was sent.
    asked: Vec<Time>,
    capture: Option<Capture>,
    accepted: bool,
    /// An editing command has asked a question, such as for a subject, and goes on at the answer.
    #[serde(default)]
    is_questioning: bool,
}

impl LegacyEdits {
    pub fn typed(&mut self, line: &str, cx: &mut Context) {
        let is_answer = std::mem::take(&mut self.is_questioning);
        if is_answer {
            self.answered();
        }
        let asks = asks_for_edit(line, cx.dialect(), cx.settings);
        if asks {
            let target = line.split_whitespace().nth(1).unwrap_or("").into();
            cx.emit(Effect::EditAsked { target });
        }
        if is_answer || asks {
            self.is_asking(cx.now);
            self.asked.push(cx.now);
        }
    }

    fn is_asking(&mut self, now: Time) -> bool {
        self.asked.retain(|&asked| now.since(asked) <= ANSWER_WINDOW);
        !self.asked.is_empty()
    }

    /// An editing command has had its answer, so it excuses no header.
    pub fn answered(&mut self) {
        self.asked.pop();
    }

    /// Looks for an answer to an editing command that is not a text.
    pub fn observe(&mut self, line: Heard, cx: &mut Context) {
        if self.asked.is_empty() || !self.is_asking(cx.now) {
            return;
        }
        if line.is(Entry::Question) {
            self.is_questioning = true;
        } else if line.is(Entry::LineEditor) {
            let advice = "The server opened its own line editor. Leave it with `quit`, then send \
                          `@edit-options +local` to edit in your own.";
            cx.emit(Effect::EditRefused(advice.into()));
            cx.notice_once(advice);
            self.answered();
        } else if line.is(Entry::SaveFailed) {
            cx.emit(Effect::EditRefused(format!("the server answered: {}", line.text)));
            self.answered();
        }
    }

    pub fn accept_header(&mut self, line: &str, cx: &mut Context) -> bool {
        let header =
            line.strip_prefix("#$# edit name: ").and_then(|rest| rest.split_once(" upload: "));
        let Some((name, upload)) = header else { return false };
        if !self.is_asking(cx.now) {
            cx.notice(
                "Ignored a text to edit, since no known command had just asked for one. If one \
                 of yours did, add it to `edit_triggers` in the config.",
            );
            return false;
        }
        if !cx.dialect().has_first_word(Entry::UploadCommands, upload)
            || upload.contains(moomux_shared::is_unprintable)
        {
            cx.notice(format!(
                "Ignored an edit that would be saved with `{upload}`. If your server really saves \
                 that way, add the command to `upload_commands` in the config."
            ));
            return false;
        }
        self.answered();
        self.accepted = true;
        let (name, upload) = (name.into(), upload.trim().into());
        self.capture = Some(Capture { name, upload, give_up: cx.now + SILENCE });
        true
    }

    pub fn awaits_line(&self) -> bool {
        !self.asked.is_empty()
    }

    pub fn has_accepted(&self) -> bool {
        self.accepted
    }

    pub fn is_capturing(&self) -> bool {
        self.capture.is_some()
    }

    pub fn capture(&mut self, line: String, windows_1252: bool, cx: &mut Context) {
        if line != "." {
            if !cx.spool.push(SPOOLED, line) {
                return self.abandon("it is over 16 MiB", cx);
            }
            self.capture.iter_mut().for_each(|capture| capture.give_up = cx.now + SILENCE);
        } else if let Some(Capture { name, upload, .. }) = self.capture.take() {
            let undotted = |line: String| line.strip_prefix('.').map(String::from).unwrap_or(line);
            let lines: Vec<_> = cx.spool.take(SPOOLED).into_iter().map(undotted).collect();
            let (command, target) = upload.split_once(' ').unwrap_or((&upload, &upload));
            let is_code = command.eq_ignore_ascii_case("@program");
            let origin = EditOrigin {
                reference: target.into(),
                content_type: if is_code { "moo-code" } else { "string-list" }.into(),
                windows_1252: windows_1252 && !lines.iter().all(|line| line.is_ascii()),
                upload: Some(upload),
            };
            cx.emit(Effect::Edit(Box::new(IncomingEdit { name, origin, lines })));
        }
    }

    /// Gives up on the text. Its lines may have been talk, so they are shown.
    pub fn abandon(&mut self, why: &str, cx: &mut Context) {
        let Some(capture) = self.capture.take() else { return };
        report_incomplete(&capture.name, why, cx);
        for line in cx.spool.take(SPOOLED).into_iter().filter(|line| !line.starts_with(OUT_OF_BAND))
        {
            let text = moomux_wire::Ansi::default().clean(&line);
            cx.emit(Effect::Output(Output::new(Place::Main, text)));
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.capture.as_ref().map(|capture| capture.give_up)
    }

    pub fn tick(&mut self, cx: &mut Context) {
        if cx.is_due(self.deadline()) {
            self.abandon("its end never came", cx);
        }
    }
}
