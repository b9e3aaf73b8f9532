//! A program in a pseudo-terminal, and the screen that a person would see.

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::process::Command;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::process;
use crate::wait::{PATIENCE, poll};

/// What an xterm sends for keys that are not letters.
pub mod keys {
    pub const ENTER: &str = "\r";
    pub const TAB: &str = "\t";
    pub const BACKSPACE: &str = "\x7f";
    pub const UP: &str = "\x1b[A";
    pub const DOWN: &str = "\x1b[B";
    pub const LEFT: &str = "\x1b[D";
    pub const PAGE_UP: &str = "\x1b[5~";
    pub const PAGE_DOWN: &str = "\x1b[6~";

    pub fn ctrl(letter: char) -> String {
        char::from(letter as u8 & 0x1f).into()
    }

    pub fn alt(key: char) -> String {
        format!("\x1b{key}")
    }
}

struct Display {
    parser: vt100::Parser,
    raw: Vec<u8>,
    closed: bool,
}

/// Dropping it kills the program.
pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    display: Arc<(Mutex<Display>, Condvar)>,
}

fn cells(count: u16) -> NonZeroU16 {
    NonZeroU16::new(count).expect("a terminal has at least one row and column")
}

impl Terminal {
    /// Runs `command` with only the variables set on it, as [`Home::program`](crate::Home::program) does.
    #[track_caller]
    pub fn spawn(command: &Command, cols: u16, rows: u16) -> Self {
        let mut builder = CommandBuilder::new(command.get_program());
        builder.args(command.get_args());
        builder.env_clear();
        for (name, value) in command.get_envs() {
            value.into_iter().for_each(|value| builder.env(name, value));
        }
        command.get_current_dir().into_iter().for_each(|dir| builder.cwd(dir));
        let pty =
            native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let child = pty.slave.spawn_command(builder).expect("the program starts");

        let parser = vt100::Parser::new(cells(rows), cells(cols), 0);
        let display = Display { parser, raw: Vec::new(), closed: false };
        let display = Arc::new((Mutex::new(display), Condvar::new()));
        let (mut output, shared) = (pty.master.try_clone_reader().unwrap(), display.clone());
        thread::spawn(move || {
            let mut buffer = [0; 16 << 10];
            loop {
                let bytes = output.read(&mut buffer).map_or(&[][..], |count| &buffer[..count]);
                let Ok(mut display) = shared.0.lock() else { return };
                display.parser.process(bytes);
                display.raw.extend(bytes);
                display.closed = bytes.is_empty();
                drop(display);
                shared.1.notify_all();
                if bytes.is_empty() {
                    return;
                }
            }
        });
        Self { child, keyboard: pty.master.take_writer().unwrap(), master: pty.master, display }
    }

    pub fn pid(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    /// Types text or [`keys`].
    #[track_caller]
    pub fn send(&mut self, keys: impl AsRef<[u8]>) {
        self.keyboard.write_all(keys.as_ref()).expect("the terminal is open");
    }

    /// Types a line and Enter.
    #[track_caller]
    pub fn type_line(&mut self, line: &str) {
        self.send([line, keys::ENTER].concat());
    }

    pub fn resize(&mut self, cols: u16, rows: u16) {
        self.display().parser.set_size(cells(rows), cells(cols));
        self.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
    }

    /// The screen now, with its cells, colours, cursor and modes.
    pub fn screen(&self) -> vt100::Screen {
        self.display().parser.screen().clone()
    }

    /// The text on the screen now.
    pub fn text(&self) -> String {
        self.display().parser.screen().contents()
    }

    /// Every byte that the program has written.
    pub fn raw(&self) -> Vec<u8> {
        self.display().raw.clone()
    }

    /// Waits until the screen shows `text`, and returns all that it shows.
    #[track_caller]
    pub fn wait_for(&self, text: &str) -> String {
        self.wait_until(&format!("{text:?}"), |screen| screen.contents().contains(text)).contents()
    }

    /// Waits until the screen no longer shows `text`.
    #[track_caller]
    pub fn wait_for_no(&self, text: &str) {
        self.wait_until(&format!("no {text:?}"), |screen| !screen.contents().contains(text));
    }

    /// Waits for a screen that is `wanted`, and returns it; `what` describes it.
    #[track_caller]
    pub fn wait_until(
        &self,
        what: &str,
        mut wanted: impl FnMut(&vt100::Screen) -> bool,
    ) -> vt100::Screen {
        self.wait(what, |display| wanted(display.parser.screen())).parser.screen().clone()
    }

    /// Waits until the program has written these bytes, at any time since it started.
    #[track_caller]
    pub fn wait_for_raw(&self, bytes: impl AsRef<[u8]>) {
        let bytes = bytes.as_ref();
        let mut from = 0;
        drop(self.wait(&format!("\"{}\"", bytes.escape_ascii()), |display| {
            let found = display.raw[from..].windows(bytes.len()).any(|window| window == bytes);
            from = display.raw.len().saturating_sub(bytes.len());
            found
        }));
    }

    /// `kill -9`, which has taken effect when this returns.
    pub fn kill(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            process::kill_group(self.pid());
            let _ = self.child.wait();
        }
    }

    /// Waits for the exit and the last output. `None` if a signal ended the program.
    #[track_caller]
    pub fn wait_for_exit(&mut self) -> Option<i32> {
        let Some(status) = poll(|| self.child.try_wait().unwrap()) else {
            panic!("timed out waiting for the exit; the screen:\n{}", self.text())
        };
        drop(self.wait("the terminal to be closed", |display| display.closed));
        status.signal().is_none().then_some(status.exit_code() as i32)
    }

    fn display(&self) -> MutexGuard<'_, Display> {
        self.display.0.lock().unwrap()
    }

    #[track_caller]
    fn wait(
        &self,
        what: &str,
        mut wanted: impl FnMut(&Display) -> bool,
    ) -> MutexGuard<'_, Display> {
        let mut found = false;
        let pending = |display: &mut Display| {
            found = wanted(display);
            !found && !display.closed
        };
        let (display, _) =
            self.display.1.wait_timeout_while(self.display(), PATIENCE, pending).unwrap();
        if !found {
            let cause = if display.closed { "the program ended" } else { "timed out" };
            let screen = display.parser.screen().contents();
            drop(display);
            panic!("waiting for {what} in the terminal: {cause}; the screen:\n{screen}");
        }
        display
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.kill();
    }
}
