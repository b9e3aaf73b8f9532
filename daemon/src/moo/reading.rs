//! Whether a verb seems to be waiting in `read()`, which would take the next line as its input.
//!
//! No server says so, so this goes by how the player's last command was answered: with a
//! prompt, with nothing, or with anything else. It only ever holds a line back. `turns.rs` is the
//! stricter judge, for lines that nobody asked for.

use std::time::Duration;

use moomux_shared::Time;
use serde::{Deserialize, Serialize};

use crate::dialect::{Entry, Heard};

/// A later line is no answer to the command.
const ANSWER_WAIT: Duration = Duration::from_secs(10);
/// How long after the answer's first line a prompt may still be part of it.
const ANSWER_LENGTH: Duration = Duration::from_secs(2);
/// The lines that one task prints arrive within this.
const BURST: Duration = Duration::from_millis(100);
const ENDS_OF_INPUT: [&str; 3] = [".", "@abort", "/abort"];
const EDITOR_EXITS: [&str; 7] = ["q", "quit", "done", "pause", "abort", "send", "home"];
const FROM_OTHERS: [Entry; 7] = [
    Entry::Talk,
    Entry::Whisper,
    Entry::Page,
    Entry::PageOrigin,
    Entry::NewMail,
    Entry::Arrival,
    Entry::Departure,
];
const FROM_A_COMMAND: [Entry; 5] = [
    Entry::CommandAnswered,
    Entry::PageSent,
    Entry::WhoEnd,
    Entry::NotUnderstood,
    Entry::CodeSaved,
];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
enum State {
    Free,
    /// The last command has had no answer, or the connection's past is not known.
    #[default]
    Unanswered,
    /// The answer ended with a prompt for one line, at this time.
    Prompted(Time),
    /// Every line is input, until one of [`ENDS_OF_INPUT`].
    TakingLines,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    state: State,
    /// Until when a line counts as part of the answer to the last command.
    answer_until: Option<Time>,
    /// The last line sent ends a text, so a prompt for that text is already out of date.
    has_ended_input: bool,
    /// The player is in the server's own editor, where to say or emote adds to the text.
    #[serde(default)]
    is_in_editor: bool,
}

impl Reading {
    pub fn at_start() -> Self {
        Self { state: State::Free, ..Self::default() }
    }

    /// `is_plain` if the line is sure not to begin a read.
    pub fn sent(&mut self, text: &str, is_plain: bool, now: Time) {
        self.has_ended_input = ENDS_OF_INPUT.contains(&text.trim());
        if self.state != State::TakingLines {
            self.is_in_editor &=
                !EDITOR_EXITS.iter().any(|it| it.eq_ignore_ascii_case(text.trim()));
        }
        if self.state == State::Free && is_plain {
            return;
        }
        if self.state != State::TakingLines || self.has_ended_input {
            self.state = State::Unanswered;
        }
        self.answer_until = Some(now + ANSWER_WAIT);
    }

    /// The answer was an edit, which comes out of band.
    pub fn answered(&mut self) {
        if self.state == State::Unanswered && self.answer_until.take().is_some() {
            self.state = State::Free;
        }
    }

    /// A line of moomux's own got no answer, so a read may have taken it.
    pub fn swallowed(&mut self) {
        if self.state == State::Free {
            (self.state, self.answer_until) = (State::Unanswered, None);
        }
    }

    pub fn awaits_line(&self) -> bool {
        self.answer_until.is_some()
    }

    pub fn observe(&mut self, line: Heard, now: Time) {
        self.answer_until.take_if(|until| now > *until);
        let is_answer = self.answer_until.is_some();
        if is_answer && line.is(Entry::LineEditor) {
            self.is_in_editor = true;
        } else if self.is_in_editor {
            self.is_in_editor = !line.is(Entry::CommandAnswered);
        }
        if !(is_answer || line.is(Entry::Question)) || line.text.trim().is_empty() {
            return;
        }
        self.state = match self.state {
            _ if line.is_any(&FROM_A_COMMAND) => State::Free,
            _ if line.is_any(&FROM_OTHERS) => return,
            State::TakingLines => return,
            _ if line.is(Entry::PromptForLines) && is_answer && self.has_ended_input => {
                State::Unanswered
            }
            _ if line.is(Entry::PromptForLines) => State::TakingLines,
            _ if line.is(Entry::Question) || line.is(Entry::Prompt) => State::Prompted(now),
            State::Prompted(at) if now.since(at) > BURST => return,
            _ => State::Free,
        };
        self.answer_until = self.answer_until.map(|until| until.min(now + ANSWER_LENGTH));
    }

    /// Whether the server has been seen to ask, which is more than a [doubt](Self::doubt).
    pub fn is_asked(&self) -> bool {
        matches!(self.state, State::Prompted(_)) || self.is_taking_lines()
    }

    pub fn is_taking_lines(&self) -> bool {
        self.state == State::TakingLines || self.is_in_editor
    }

    pub fn is_unanswered(&self) -> bool {
        self.state == State::Unanswered
    }

    /// Why a line might be taken as input, if it might.
    pub fn doubt(&self) -> Option<&'static str> {
        match self.state {
            State::Free => None,
            State::Unanswered => Some("your last command has had no answer"),
            State::Prompted(_) => Some("the server's last answer looks like a question"),
            State::TakingLines => Some("the server has asked for lines of text"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::{Address, WorldSettings};
    use crate::dialect::DialectId;

    /// Plays lines of the player's (`> `), pauses (`...`) and the server's lines.
    fn after(script: &str) -> Reading {
        let settings = WorldSettings::new(Address::Demo);
        let dialect = settings.wording.dialect(DialectId::default());
        let (mut reading, mut now) = (Reading::at_start(), Time(1_000_000));
        for line in script.split('\n') {
            match line.strip_prefix("> ") {
                Some(text) => reading.sent(text, dialect.fits(Entry::PlainCommands, text), now),
                None if line == "..." => now = now + Duration::from_secs(1),
                None => reading.observe(dialect.hear(line), now),
            }
        }
        reading
    }

    fn is_in_doubt(script: &str) -> bool {
        after(script).doubt().is_some()
    }

    const PASTE: &str =
        "> @paste\n[Type lines of input; use `.' to end or `@abort' to abort the command.]";

    #[test]
    fn a_prompt_or_a_silence_may_be_a_read() {
        for script in [
            "> sign book",
            "> sign book\nBo says, \"Hello.\"",
            "> sign book\nYou open it.\nWhat is your name?",
            "> sign book\nYou open it.\n...\nEnter your name.",
            "> sign book\nName:\n...\nBo waves.",
            "> @recycle lamp\nReally? [Enter `yes' or `no']",
            "[Type a line of input or `@abort' to abort the command.]",
            PASTE,
            "> .program me:x\nNow programming Wren:x.  Use \".\" to end.\n> return 1;\nBo waves.",
            &format!("{PASTE}\n> look\nBo waves."),
        ] {
            assert!(is_in_doubt(script), "{script}");
        }
    }

    #[test]
    fn the_servers_editor_takes_lines_until_it_is_left() {
        let editor = "> @send Bo\nMail Room\nDo a 'look' to get the list of commands.";
        for (then, is_in) in [
            ("> say Dear Bo,\nLine 1 added.", true),
            ("> enter\n[Type lines of input; use `.' to end.]\n> done\n> .\nLine 1 added.", true),
            ("> Abort\nThrowing away session.", false),
            ("> @go #11\nThe First Room\n> say hi\nYou say, \"hi\"", false),
        ] {
            assert_eq!(after(&format!("{editor}\n{then}")).is_taking_lines(), is_in, "{then}");
        }
    }

    #[test]
    fn an_ordinary_answer_is_no_read() {
        for script in [
            "> look\nYou see here:",
            "> rub lamp\nIt purrs.",
            "> rub lamp\nIt purrs.\nBo asks, \"Why?\"",
            "> @list lamp:rub\n#5:rub:\n1:  return 1;",
            "> sign book\nName:\n> Wren\nSigned.",
            "> sign book\nName:\n> @who\nTotal: 1 player, who has been active recently.",
            &format!("{PASTE}\n> a line\n> .\nPasted."),
            &format!("{PASTE}\n> /abort\nAborted."),
            "> .\nNow programming.\n[Type lines of input; use `.' to end]\nDone.",
        ] {
            assert!(!is_in_doubt(script), "{script}");
        }
    }
}
