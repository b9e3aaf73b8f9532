//! Taking the terminal, reading it, and giving it back as it was.

mod decode;
mod keyboard;
mod sequences;

use std::io::{self, IsTerminal, stdin};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use crossterm::event::KeyEvent;

pub use self::decode::{Input, Mouse, Position};
pub use self::keyboard::Keyboard;
use crate::platform::terminal::{SavedMode, make_raw};
pub use crate::platform::terminal::{echoes, size, write};

/// The one key that sends exactly these bytes.
pub fn key_sending(bytes: &[u8]) -> Option<KeyEvent> {
    match sequences::parse(bytes)? {
        (length, Some(Input::Key(key))) if length == bytes.len() => Some(key),
        _ => None,
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Modes {
    /// The alternate screen, with reports of focus.
    pub full_screen: bool,
    pub bracketed_paste: bool,
    pub mouse: bool,
}

impl Modes {
    /// The sequences that lead from these modes to `next`.
    fn change_to(self, next: Self) -> String {
        let switches = [
            (self.mouse, next.mouse, "\x1b[?1000h\x1b[?1006h", "\x1b[?1006l\x1b[?1000l"),
            (self.bracketed_paste, next.bracketed_paste, "\x1b[?2004h", "\x1b[?2004l"),
            (
                self.full_screen,
                next.full_screen,
                // Without wrapping, a character wider than we reckon cannot push rows down.
                "\x1b[?1049h\x1b[?1004h\x1b[?7l",
                "\x1b[?7h\x1b[?1004l\x1b[0m\x1b[?25h\x1b[?1049l",
            ),
        ];
        let changed = switches.into_iter().filter(|(before, after, ..)| before != after);
        changed.map(|(_, after, on, off)| if after { on } else { off }).collect()
    }
}

/// What must be undone. It is global so that a panic can undo it.
struct Taken {
    original: Option<SavedMode>,
    modes: Modes,
}

static TAKEN: Mutex<Option<Taken>> = Mutex::new(None);

fn taken() -> MutexGuard<'static, Option<Taken>> {
    TAKEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the terminal back when dropped, and before a panic's message.
pub struct Terminal(());

impl Terminal {
    pub fn new() -> Self {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                restore();
                report(panic);
            }));
        });
        Self(())
    }

    /// Reads keys one by one, in these modes.
    pub fn set(&mut self, modes: Modes) -> io::Result<()> {
        let before = {
            let mut taken = taken();
            let taken = match &mut *taken {
                Some(taken) => taken,
                none => none.insert(Taken {
                    original: stdin().is_terminal().then(make_raw).transpose()?,
                    modes: Modes::default(),
                }),
            };
            std::mem::replace(&mut taken.modes, modes)
        };
        write(before.change_to(modes))
    }

    pub fn release(&mut self) {
        restore();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

/// Errors are ignored: they mean that the terminal has gone.
fn restore() {
    let Some(Taken { original, modes }) = taken().take() else { return };
    let _ = write(modes.change_to(Modes::default()));
    if let Some(original) = original {
        let _ = original.restore();
    }
}

/// The answer, if one comes, is an [`Input::Background`].
pub fn ask_for_background() {
    // The Linux console would show part of the question.
    if !std::env::var("TERM").is_ok_and(|name| name.starts_with("linux")) {
        // A terminal that has gone is noticed when presenting.
        let _ = write("\x1b]11;?\x1b\\");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs itself again, on a terminal, to do the panicking.
    #[test]
    fn a_panic_gives_the_terminal_back_before_its_message() {
        const VICTIM: &str = "MOOMUX_TEST_PANIC";
        if std::env::var_os(VICTIM).is_some() {
            // As in a release build, where nothing is unwound.
            std::panic::set_hook(Box::new(|_| {
                println!("the message, with echo {}", echoes());
                std::process::exit(1);
            }));
            let mut terminal = Terminal::new();
            terminal.set(Modes { full_screen: true, bracketed_paste: true, mouse: true }).unwrap();
            panic!();
        }
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        again.args(["a_panic_gives_the_terminal_back", "--nocapture"]).env(VICTIM, "1");
        let mut terminal = moomux_tests::Terminal::spawn(&again, 200, 24);
        assert_eq!(terminal.wait_for_exit(), Some(1));
        terminal.wait_for_raw("\x1b[?1049h");
        let screen = terminal.screen();
        assert!(screen.contents().contains("the message, with echo true"));
        assert!(!screen.alternate_screen() && !screen.bracketed_paste());
    }
}
