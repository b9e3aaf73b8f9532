//! The console as a terminal: it is asked to read and write escape sequences, as an xterm does.
#![expect(unsafe_code, reason = "the standard library reads a console only by the line")]

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read, Write, stderr, stdin, stdout};
use std::os::windows::io::AsRawHandle;
use std::sync::{Arc, mpsc};

use tokio::sync::Notify;
use windows_sys::Win32::System::Console::{
    CONSOLE_SCREEN_BUFFER_INFO, ENABLE_ECHO_INPUT, ENABLE_LINE_INPUT, ENABLE_PROCESSED_INPUT,
    ENABLE_PROCESSED_OUTPUT, ENABLE_VIRTUAL_TERMINAL_INPUT, ENABLE_VIRTUAL_TERMINAL_PROCESSING,
    ENABLE_WINDOW_INPUT, GetConsoleMode, GetConsoleScreenBufferInfo, GetNumberOfConsoleInputEvents,
    INPUT_RECORD, KEY_EVENT, KEY_EVENT_RECORD, LEFT_ALT_PRESSED, LEFT_CTRL_PRESSED,
    ReadConsoleInputW, SetConsoleMode, WINDOW_BUFFER_SIZE_EVENT,
};
use windows_sys::Win32::System::Threading::{INFINITE, WaitForSingleObject};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{
    VK_DELETE, VK_DOWN, VK_END, VK_HOME, VK_LEFT, VK_MENU, VK_NEXT, VK_PRIOR, VK_RIGHT, VK_UP,
};

use super::check;

/// A change of size comes among the keys, and the [`Reader`] passes it on.
pub(super) static RESIZED: Notify = Notify::const_new();

fn mode(console: &impl AsRawHandle) -> io::Result<u32> {
    let mut mode = 0;
    // SAFETY: A handle that is no console's only makes it fail.
    check(unsafe { GetConsoleMode(console.as_raw_handle(), &raw mut mode) }).map(|()| mode)
}

fn set_mode(console: &impl AsRawHandle, mode: u32) -> io::Result<()> {
    // SAFETY: As above.
    check(unsafe { SetConsoleMode(console.as_raw_handle(), mode) })
}

/// Has the console obey escape sequences, where it would show them.
pub fn enable_escapes() {
    let escapes = ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING;
    let _ = mode(&stdout()).and_then(|mode| set_mode(&stdout(), mode | escapes));
    let _ = mode(&stderr()).and_then(|mode| set_mode(&stderr(), mode | escapes));
}

/// The console's settings from before [`make_raw`].
pub struct SavedMode(u32);

impl SavedMode {
    pub fn restore(&self) -> io::Result<()> {
        set_mode(&stdin(), self.0)
    }
}

/// Keys come one by one from now on, and are not echoed.
pub fn make_raw() -> io::Result<SavedMode> {
    let original = mode(&stdin()).map_err(|_| {
        io::Error::other("this terminal is no Windows console; use Windows Terminal, or `winpty`")
    })?;
    // An editor may have turned them off.
    enable_escapes();
    let cooked = ENABLE_ECHO_INPUT | ENABLE_LINE_INPUT | ENABLE_PROCESSED_INPUT;
    set_mode(&stdin(), original & !cooked | ENABLE_VIRTUAL_TERMINAL_INPUT | ENABLE_WINDOW_INPUT)?;
    Ok(SavedMode(original))
}

/// Writes to standard output, and leaves nothing in its buffer.
pub fn write(bytes: impl AsRef<[u8]>) -> io::Result<()> {
    let mut output = stdout().lock();
    output.write_all(bytes.as_ref()).and_then(|()| output.flush())
}

/// Whether the terminal expects programs to echo.
pub fn echoes() -> bool {
    mode(&stdin()).is_ok_and(|mode| mode & ENABLE_ECHO_INPUT != 0)
}

/// Columns and rows, if there is a console.
pub fn size() -> Option<(u16, u16)> {
    let mut screen = CONSOLE_SCREEN_BUFFER_INFO::default();
    [stdout().as_raw_handle(), stderr().as_raw_handle()]
        .into_iter()
        // SAFETY: A handle that is no console's only makes it fail.
        .find(|&handle| unsafe { GetConsoleScreenBufferInfo(handle, &raw mut screen) } != 0)?;
    let window = screen.srWindow;
    let span = |first: i16, last: i16| u16::try_from(last - first + 1).ok().filter(|&it| it > 0);
    span(window.Left, window.Right).zip(span(window.Top, window.Bottom))
}

/// Whether this error means that the console or the pipe has gone.
pub fn is_hangup(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// A console on standard input. It is read only when there is something to read, so that an
/// editor can have it in between.
pub struct Reader {
    /// Each asks a thread to wait for input, which it does not take, and then to ring.
    requests: mpsc::SyncSender<()>,
    bell: Arc<Notify>,
    typed: RefCell<Typed>,
}

impl Reader {
    pub fn new() -> io::Result<Self> {
        let ((requests, asked), bell) = (mpsc::sync_channel(1), Arc::new(Notify::new()));
        let ringer = bell.clone();
        std::thread::Builder::new().spawn(move || {
            for () in asked {
                // SAFETY: Standard input stays open.
                unsafe { WaitForSingleObject(stdin().as_raw_handle(), INFINITE) };
                ringer.notify_one();
            }
        })?;
        Ok(Self { requests, bell, typed: RefCell::default() })
    }

    /// Waits until a read is worth trying. A console that has closed makes that read fail.
    pub async fn wait(&self) -> io::Result<bool> {
        if self.typed.borrow().bytes.is_empty() {
            let _ = self.requests.try_send(());
            self.bell.notified().await;
        }
        Ok(false)
    }

    /// Fails with `WouldBlock` if nothing is waiting.
    pub fn read(&self, bytes: &mut [u8]) -> io::Result<usize> {
        let (console, mut typed) = (stdin().as_raw_handle(), self.typed.borrow_mut());
        let (mut records, mut count) = ([INPUT_RECORD::default(); 1024], 0);
        // SAFETY: The count is at most the array's length, and a record's type names its variant.
        unsafe {
            check(GetNumberOfConsoleInputEvents(console, &raw mut count))?;
            if count > 0 {
                let room = records.len() as u32;
                check(ReadConsoleInputW(console, records.as_mut_ptr(), room, &raw mut count))?;
            }
            for record in &records[..count as usize] {
                match u32::from(record.EventType) {
                    KEY_EVENT => {
                        let key = &record.Event.KeyEvent;
                        typed.take(key, key.uChar.UnicodeChar);
                    }
                    WINDOW_BUFFER_SIZE_EVENT => RESIZED.notify_one(),
                    _ => {}
                }
            }
        }
        match typed.bytes.read(bytes)? {
            0 => Err(io::ErrorKind::WouldBlock.into()),
            count => Ok(count),
        }
    }
}

/// Keys, as the bytes that an xterm sends for them.
#[derive(Default)]
struct Typed {
    bytes: VecDeque<u8>,
    /// The first half of a character that takes two units.
    high_surrogate: Option<u16>,
}

impl Typed {
    fn take(&mut self, key: &KEY_EVENT_RECORD, unit: u16) {
        // A character that is typed as Alt and digits comes with Alt's release.
        if key.bKeyDown == 0 && key.wVirtualKeyCode != VK_MENU {
            return;
        }
        let text = match unit {
            0 => sequence(key.wVirtualKeyCode).into(),
            0xd800..0xdc00 => return self.high_surrogate = Some(unit),
            _ => {
                let units: Vec<_> = self.high_surrogate.take().into_iter().chain([unit]).collect();
                // AltGr is reported as Ctrl and Alt, and makes plain characters.
                let held = key.dwControlKeyState & (LEFT_ALT_PRESSED | LEFT_CTRL_PRESSED);
                let is_alt = held == LEFT_ALT_PRESSED && key.bKeyDown != 0;
                if is_alt { "\x1b" } else { "" }.to_owned() + &String::from_utf16_lossy(&units)
            }
        };
        self.bytes.extend(text.repeat(key.wRepeatCount.max(1).into()).bytes());
    }
}

/// For a console that leaves these keys untranslated.
fn sequence(key: u16) -> &'static str {
    match key {
        VK_UP => "\x1b[A",
        VK_DOWN => "\x1b[B",
        VK_RIGHT => "\x1b[C",
        VK_LEFT => "\x1b[D",
        VK_HOME => "\x1b[H",
        VK_END => "\x1b[F",
        VK_DELETE => "\x1b[3~",
        VK_PRIOR => "\x1b[5~",
        VK_NEXT => "\x1b[6~",
        _ => "",
    }
}
