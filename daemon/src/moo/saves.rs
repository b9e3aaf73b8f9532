//! The result of an upload. No message acknowledges one, so it is read from
//! the text that follows. Only whole lines count: talk always starts with a speaker.

use std::collections::VecDeque;
use std::sync::LazyLock;
use std::time::Duration;

use moomux_shared::{Diagnostic, EditId, Time};
use regex::Regex;
use serde::{Deserialize, Serialize};

use crate::session::{Context, EditOrigin, Effect, Outcome};

const WAIT: Duration = Duration::from_secs(5);
/// A MOO takes in a long text slowly.
const WAIT_PER_LINE: Duration = Duration::from_millis(20);
/// After the wait, a late answer still corrects the result for this long.
const GRACE: Duration = Duration::from_secs(60);
const MAX_DIAGNOSTICS: usize = 100;

fn any_of(patterns: &[&str]) -> Regex {
    Regex::new(&format!("^(?:{})$", patterns.join("|"))).expect("built-in patterns")
}

static TEXT_SAVED: LazyLock<Regex> = LazyLock::new(|| {
    any_of(&[
        r"Set (?:.+ property|text) of .+\.",
        r"(?:Text|Property|Value) (?:of .+ )?(?:set|saved|written).*",
        r"(?:Mail|Message) (?:actually )?(?:sent|went).*",
    ])
});
static REFUSED: LazyLock<Regex> = LazyLock::new(|| {
    any_of(&[
        r"#-?[0-9]+ does not exist\.",
        r"(?:Error: +)?Permission denied\.?",
        r"That object does not (?:define|have) that (?:verb|property).*",
        r#"(?:I|You) (?:don't see|see no) (?:any )?"?[^ ]+"? here\."#,
        r#"[^"]+ has no (?:"[^ ]+" property|`[^ ]+' to edit)\."#,
        r"Value not saved\.",
        r"You (?:are not|need to be|must be) a programmer.*",
        r"(?:Couldn't|Can't|Unable to) (?:set|write|program|parse|find) .*",
        r"(?:Error: +)?(?:Verb|Property) not found\.?",
        r">> Command Aborted <<",
    ])
});

/// Whether the line is a core's way of turning down an edit or an upload.
pub fn is_refusal(text: &str) -> bool {
    REFUSED.is_match(text)
}

fn diagnostic(text: &str) -> Option<Diagnostic> {
    let rest = text.strip_prefix("Line ").or_else(|| text.strip_prefix("Error on line "))?;
    let (number, message) = rest.split_once(':')?;
    Some(Diagnostic { line: number.parse().ok()?, message: message.trim().into() })
}

#[derive(Debug, Serialize, Deserialize)]
struct Save {
    id: EditId,
    is_code: bool,
    diagnostics: Vec<Diagnostic>,
    due: Time,
    overdue: bool,
}

/// Uploads in the order of their answers.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Saves(VecDeque<Save>);

impl Saves {
    pub fn expect(&mut self, id: EditId, edit: &EditOrigin, lines: usize, now: Time) {
        // An answer that never came must not take this one's.
        self.0.retain(|save| !save.overdue);
        let due = now + WAIT + WAIT_PER_LINE * u32::try_from(lines).unwrap_or(u32::MAX);
        let is_code = edit.content_type == "moo-code";
        self.0.push_back(Save { id, is_code, diagnostics: Vec::new(), due, overdue: false });
    }

    pub fn observe(&mut self, text: &str, cx: &mut Context) {
        self.0.retain(|save| !save.overdue || cx.now < save.due + GRACE);
        let Some(save) = self.0.front_mut() else { return };
        let outcome = if let Some(diagnostic) = diagnostic(text) {
            if save.diagnostics.len() < MAX_DIAGNOSTICS {
                save.diagnostics.push(diagnostic);
            }
            return;
        } else if if save.is_code { text == "Verb programmed." } else { TEXT_SAVED.is_match(text) }
        {
            Outcome::Saved(text.into())
        } else if (save.is_code && text == "Verb not programmed.") || is_refusal(text) {
            Outcome::Failed(text.into(), std::mem::take(&mut save.diagnostics))
        } else {
            return;
        };
        let id = save.id;
        self.0.pop_front();
        // The edit's state is that of its latest upload.
        if self.0.iter().all(|later| later.id != id) {
            cx.emit(Effect::EditResult(id, outcome));
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_answers_of_toastcore_and_jhcore_are_known() {
        for text in ["Set notes property of the lamp (#240).", "Mail actually went to Wizard (#2)."]
        {
            assert!(TEXT_SAVED.is_match(text), "{text}");
        }
        for text in [
            "That object does not define that verb.",
            "I see no \"nosuch\" here.",
            "You see no \"nosuch\" here.",
            "me has no \".nosuch\" property.",
            "the lamp has no `nosuch' to edit.",
            "Value not saved.",
        ] {
            assert!(is_refusal(text) && !is_refusal(&format!("Bo says, \"{text}\"")), "{text}");
        }
        let found = diagnostic("Error on line 1:  missing }");
        assert_eq!(found, Some(Diagnostic { line: 1, message: "missing }".into() }));
    }
}
