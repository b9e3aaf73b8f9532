//! Where the review keys have got to. The screen under review need not be the one that typing
//! goes to.

use crossterm::event::KeyEvent;
use moomux_shared::{ScreenName, Seq};

use super::composer::typed_char;

#[derive(Default)]
pub struct Review {
    screen: Option<ScreenName>,
    line: Option<Seq>,
    awaits_digit: bool,
}

impl Review {
    pub fn of(screen: ScreenName) -> Self {
        Self { screen: Some(screen), ..Self::default() }
    }

    /// `None` is the screen that typing goes to.
    pub fn screen(&self) -> Option<&ScreenName> {
        self.screen.as_ref()
    }

    /// The line that was last repeated. `None` is beyond the latest.
    pub fn line(&self) -> Option<Seq> {
        self.line
    }

    pub fn set_line(&mut self, line: Option<Seq>) {
        self.line = line;
    }

    pub fn await_digit(&mut self) {
        self.awaits_digit = true;
    }

    /// The number that an awaited key stands for. 0 is ten, as it follows 9 on the keyboard.
    pub fn take_digit(&mut self, key: KeyEvent) -> Option<u32> {
        let is_awaited = std::mem::take(&mut self.awaits_digit);
        let digit = typed_char(key).filter(|_| is_awaited)?.to_digit(10)?;
        Some(if digit == 0 { 10 } else { digit })
    }
}
