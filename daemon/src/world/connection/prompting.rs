//! Owns the server's prompt and whether echo is off, and so knows when a line may be a password.

use moomux_shared::Styled;
use serde::{Deserialize, Serialize};

use crate::dialect::{Dialect, Entry};

/// A change of password, with one slip, takes fewer lines than this.
const MAX_HIDDEN_LINES: u8 = 7;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Prompting {
    prompt: Option<Styled>,
    masked: bool,
    /// How many lines in a row were sent behind the mask, with no prompt for a password.
    hidden_lines: u8,
}

impl Prompting {
    pub fn prompt(&self) -> Option<&Styled> {
        self.prompt.as_ref()
    }

    pub fn set_prompt(&mut self, prompt: Option<Styled>) {
        self.prompt = prompt;
    }

    pub fn is_masked(&self) -> bool {
        self.masked
    }

    pub fn set_masked(&mut self, masked: bool) {
        (self.masked, self.hidden_lines) = (masked, 0);
    }

    pub fn wants_password(&self, dialect: &Dialect) -> bool {
        self.masked || self.prompts_for_password(dialect)
    }

    /// Some servers always show a prompt, such as `>`, which asks for nothing.
    pub fn asks_question(&self) -> bool {
        self.prompt.as_ref().is_some_and(|prompt| prompt.text.trim_end().ends_with(['?', ':']))
    }

    fn prompts_for_password(&self, dialect: &Dialect) -> bool {
        self.prompt.as_ref().is_some_and(|prompt| dialect.fits(Entry::PasswordPrompt, &prompt.text))
    }

    /// Counts a line that was sent, and says whether that ends the masking: some servers
    /// hold echo for good.
    pub fn line_ends_masking(&mut self, dialect: &Dialect) -> bool {
        let is_unexplained = self.masked && !self.prompts_for_password(dialect);
        self.hidden_lines = if is_unexplained { self.hidden_lines + 1 } else { 0 };
        let gives_up = self.hidden_lines == MAX_HIDDEN_LINES;
        if gives_up {
            self.set_masked(false);
        }
        gives_up
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::{DialectId, Wording};

    #[test]
    fn masking_ends_in_time_unless_a_prompt_explains_it() {
        let wording = Wording::default();
        let dialect = wording.dialect(DialectId::default());
        let ends_at = [None, Some("Password: ")].map(|prompt| {
            let mut prompting = Prompting::default();
            prompting.set_masked(true);
            prompting.set_prompt(prompt.map(Styled::plain));
            (1..20).find(|_| prompting.line_ends_masking(dialect))
        });
        assert_eq!(ends_at, [Some(MAX_HIDDEN_LINES), None]);
    }
}
