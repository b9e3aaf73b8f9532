//! The terminal as a device: its mode, its size, and reading and writing it with no buffer.

use std::io::{self, stdin, stdout};
use std::os::fd::AsFd;

use rustix::termios::{self, LocalModes, OptionalActions, OutputModes, Termios};
use tokio::io::Interest;
use tokio::net::unix::pipe;

/// A terminal here obeys them unasked.
pub fn enable_escapes() {}

/// The terminal's settings from before [`make_raw`].
pub struct SavedMode(Termios);

impl SavedMode {
    pub fn restore(&self) -> io::Result<()> {
        Ok(termios::tcsetattr(stdin(), OptionalActions::Now, &self.0)?)
    }
}

/// Keys come one by one from now on, and are not echoed.
pub fn make_raw() -> io::Result<SavedMode> {
    let original = termios::tcgetattr(stdin())?;
    let mut raw = original.clone();
    raw.make_raw();
    // Plain mode writes ordinary lines.
    raw.output_modes = original.output_modes | OutputModes::OPOST;
    termios::tcsetattr(stdin(), OptionalActions::Now, &raw)?;
    Ok(SavedMode(original))
}

/// Writes to standard output with no buffer, in which a failed write would stay to fail again.
pub fn write(bytes: impl AsRef<[u8]>) -> io::Result<()> {
    let mut rest = bytes.as_ref();
    while !rest.is_empty() {
        rest = &rest[rustix::io::retry_on_intr(|| rustix::io::write(stdout(), rest))?..];
    }
    Ok(())
}

/// Whether the terminal expects programs to echo. An Emacs shell does not: it shows the line itself.
pub fn echoes() -> bool {
    termios::tcgetattr(stdin()).is_ok_and(|mode| mode.local_modes.contains(LocalModes::ECHO))
}

/// Columns and rows, if there is a terminal that knows them.
pub fn size() -> Option<(u16, u16)> {
    let size = termios::tcgetwinsize(stdout()).or_else(|_| termios::tcgetwinsize(stdin())).ok()?;
    (size.ws_col > 0 && size.ws_row > 0).then_some((size.ws_col, size.ws_row))
}

/// Whether this error means that the terminal or the pipe has gone.
pub fn is_hangup(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
        || error.raw_os_error() == Some(rustix::io::Errno::IO.raw_os_error())
}

/// A terminal on standard input. It is read only when there is something to read, so that an
/// editor can have it in between.
pub struct Reader(pipe::Receiver);

impl Reader {
    pub fn new() -> io::Result<Self> {
        // Unchecked, since the descriptor is shared with the shell and must stay blocking.
        pipe::Receiver::from_owned_fd_unchecked(stdin().as_fd().try_clone_to_owned()?).map(Self)
    }

    /// Waits until a read is worth trying, and says whether the terminal has closed.
    pub async fn wait(&self) -> io::Result<bool> {
        Ok(self.0.ready(Interest::READABLE).await?.is_read_closed())
    }

    /// Fails with `WouldBlock` if nothing is waiting, whether or not the runtime has noticed any.
    pub fn read(&self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.try_io(|| self.read_waiting(bytes)).or_else(|_| self.read_waiting(bytes))
    }

    fn read_waiting(&self, bytes: &mut [u8]) -> io::Result<usize> {
        match rustix::io::ioctl_fionread(&self.0)? {
            0 => Err(io::ErrorKind::WouldBlock.into()),
            _ => Ok(rustix::io::read(&self.0, bytes)?),
        }
    }
}
