//! The result of an upload. No message acknowledges one, so it is read from
//! the text that follows. Only whole lines count: talk always starts with a speaker.

use std::collections::VecDeque;
use std::time::Duration;

use moomux_shared::{Diagnostic, EditId, Time};
use serde::{Deserialize, Serialize};

use crate::dialect::{Entry, Heard};
use crate::session::{Context, EditOrigin, Effect, Outcome};

const WAIT: Duration = Duration::from_secs(5);
/// A MOO takes in a long text slowly.
const WAIT_PER_LINE: Duration = Duration::from_millis(20);
/// After the wait, a late answer still corrects the result for this long.
const GRACE: Duration = Duration::from_secs(60);
const MAX_DIAGNOSTICS: usize = 100;

fn diagnostic(line: Heard, entry: Entry) -> Option<Diagnostic> {
    let found = line.captures(entry)?;
    let message = found.name("message").map_or(line.text, |message| message.as_str());
    Some(Diagnostic {
        line: found.name("line")?.as_str().parse().ok()?,
        message: message.trim().into(),
    })
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Save {
    id: EditId,
    is_code: bool,
    diagnostics: Vec<Diagnostic>,
    due: Time,
    overdue: bool,
    /// Its failure is known, and the server may yet say so again in other words.
    #[serde(default)]
    has_failed: bool,
}

/// Uploads in the order of their answers.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Saves(VecDeque<Save>);

impl Saves {
    pub fn expect(&mut self, id: EditId, edit: &EditOrigin, lines: usize, now: Time) {
        // An answer that never came must not take this one's.
        self.0.retain(|save| !save.overdue);
        let due = now + WAIT + WAIT_PER_LINE * u32::try_from(lines).unwrap_or(u32::MAX);
        let is_code = edit.content_type.ends_with("-code");
        let diagnostics = Vec::new();
        self.0.push_back(Save { id, is_code, diagnostics, due, overdue: false, has_failed: false });
    }

    pub fn observe(&mut self, line: Heard, cx: &mut Context) {
        if !self.0.is_empty() {
            self.take_answer(line, cx);
        }
    }

    fn take_answer(&mut self, line: Heard, cx: &mut Context) {
        self.0.retain(|save| !save.overdue || cx.now < save.due + GRACE);
        let last_error = diagnostic(line, Entry::LastCodeError);
        let is_last_error = last_error.is_some();
        let error = last_error.or_else(|| diagnostic(line, Entry::CodeError));
        let is_failure = error.is_none() && line.is(Entry::SaveFailed);
        if self.0.front().is_some_and(|save| save.has_failed) {
            if is_failure || error.is_some() || line.is_any(&[Entry::CodeSaved, Entry::TextSaved]) {
                self.0.pop_front();
            }
            if is_failure {
                return;
            }
        }
        let Some(save) = self.0.front_mut().filter(|save| !save.has_failed) else { return };
        let success = if save.is_code { Entry::CodeSaved } else { Entry::TextSaved };
        save.diagnostics.extend(error.filter(|_| save.diagnostics.len() < MAX_DIAGNOSTICS));
        let outcome = if is_failure || is_last_error {
            Outcome::Failed(line.text.into(), std::mem::take(&mut save.diagnostics))
        } else if line.is(success) {
            Outcome::Saved(line.text.into())
        } else {
            return;
        };
        let id = save.id;
        (save.has_failed, save.overdue) = (true, true);
        // The edit's state is that of its latest upload.
        if self.0.iter().skip(1).all(|later| later.id != id) {
            cx.emit(Effect::EditResult(id, outcome));
        }
        if !is_last_error {
            self.0.pop_front();
        }
    }

    pub fn awaits_line(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn deadline(&self) -> Option<Time> {
        self.0.iter().filter(|save| !save.overdue).map(|save| save.due).min()
    }

    pub fn tick(&mut self, cx: &mut Context) {
        for save in self.0.iter_mut().filter(|save| !save.overdue) {
            if cx.now >= save.due {
                save.overdue = true;
                let outcome = match save.diagnostics.first() {
                    Some(first) => Outcome::Failed(first.message.clone(), save.diagnostics.clone()),
                    None => Outcome::Unknown,
                };
                cx.emit(Effect::EditResult(save.id, outcome));
            }
        }
    }
}
