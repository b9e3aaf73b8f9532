//! When to tell the daemon that the player is at this terminal, so that it pushes nothing to a phone.

use std::time::Duration;

use tokio::time::Instant;

use super::terminal::{Input, Mouse};

/// The daemon lets a claim lapse after five minutes, so what the player does renews it.
const RENEWAL: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct Presence {
    claimed_at: Option<Instant>,
}

impl Presence {
    /// Returns whether the player has the focus, if the daemon is to be told now.
    pub fn handle_input(&mut self, input: &Input, now: Instant) -> Option<bool> {
        match input {
            Input::Focus(false) => self.claimed_at.take().map(|_| false),
            // The wheel turns over a window that has no focus too.
            Input::Background(_) | Input::Mouse(Mouse::WheelUp | Mouse::WheelDown, _) => None,
            _ if self.claimed_at.is_some_and(|then| now < then + RENEWAL) => None,
            _ => {
                self.claimed_at = Some(now);
                Some(true)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crossterm::event::KeyCode;

    use super::*;

    #[test]
    fn a_key_claims_the_focus_and_renews_it_only_now_and_then() {
        let (mut presence, start) = (Presence::default(), Instant::now());
        let key = Input::Key(KeyCode::Enter.into());
        assert_eq!(presence.handle_input(&Input::Background([0; 3]), start), None);
        assert_eq!(presence.handle_input(&key, start), Some(true));
        assert_eq!(presence.handle_input(&key, start + RENEWAL / 2), None);
        assert_eq!(presence.handle_input(&key, start + RENEWAL), Some(true));
        assert_eq!(presence.handle_input(&Input::Focus(false), start + RENEWAL), Some(false));
        assert_eq!(presence.handle_input(&Input::Focus(true), start + RENEWAL), Some(true));
    }
}
