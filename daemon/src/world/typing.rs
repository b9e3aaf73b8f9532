//! What only a person's typing gets: aliases, plain punctuation and the typed history.

use std::collections::VecDeque;

use moomux_shared::{Error, MAIN, printable, same_name};

use super::{ClientId, Env, Size, World};
use crate::store::Kind;

const MAX_TYPED: usize = 1000;
const MAX_TYPED_BYTES: usize = 10_000;

/// What was typed, oldest first, each with its record's key.
pub type Typed = VecDeque<(String, String)>;

fn ascii_punctuation(text: &str) -> String {
    let mut ascii = String::new();
    for c in text.chars() {
        match c {
            '‘' | '’' | '‚' | '′' => ascii.push('\''),
            '“' | '”' | '„' | '″' => ascii.push('"'),
            '‐' | '‑' | '‒' | '–' | '−' => ascii.push('-'),
            '—' | '―' => ascii.push_str("--"),
            '…' => ascii.push_str("..."),
            '\u{a0}' | '\u{202f}' => ascii.push(' '),
            other => ascii.push(other),
        }
    }
    ascii
}

impl World {
    /// Sends a line that a person typed.
    pub fn type_line(
        &mut self,
        client: ClientId,
        size: Option<Size>,
        screen: &str,
        text: &str,
        env: &mut Env,
    ) -> Result<(), Error> {
        self.claim_size(client, size, env);
        // What was typed behind a mask must not go out as a page or as talk.
        let is_masked = self.connection().is_some_and(|connection| connection.masked);
        let screen = if is_masked { MAIN } else { screen };
        let is_command = same_name(screen, MAIN);
        let is_secret = self.wants_secret() || self.secrets.mask(text) != text;
        let expanded =
            self.settings.aliases.expand(text).filter(|_| is_command && !self.wants_secret());
        let mut had_secret = is_secret;
        for line in expanded.unwrap_or_else(|| vec![text.into()]) {
            let line = if self.settings.ascii_punctuation && !is_secret {
                ascii_punctuation(&line)
            } else {
                line
            };
            had_secret |= self.send(client, screen, &line, env)?;
        }
        if !had_secret {
            self.keep_typed(text, env);
        }
        Ok(())
    }

    fn keep_typed(&mut self, text: &str, env: &mut Env) {
        let typed = &mut self.typed;
        let text = printable(text);
        if text.trim().is_empty()
            || text.len() > MAX_TYPED_BYTES
            || typed.back().is_some_and(|(_, last)| *last == text)
        {
            return;
        }
        let key = format!("{:020}", env.store.head().0);
        env.store.put(self.id, Kind::Typed, &key, &text);
        typed.push_back((key, text.into()));
        if let Some((oldest, _)) = (typed.len() > MAX_TYPED).then(|| typed.pop_front()).flatten() {
            env.store.delete(self.id, Kind::Typed, &oldest);
        }
    }

    pub fn typed(&self) -> Vec<String> {
        self.typed.iter().map(|(_, text)| text.clone()).collect()
    }
}
