//! Linux, macOS and the BSDs.

mod channel;
mod detach;
mod files;
mod process;
mod signals;
mod sockets;

pub use self::channel::*;
pub use self::detach::*;
pub use self::files::*;
pub use self::process::*;
pub use self::signals::*;
pub use self::sockets::*;

/// In milliseconds. Unlike an `Instant`, it means the same to the next daemon.
pub fn monotonic() -> i64 {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::Monotonic);
    time.tv_sec * 1000 + time.tv_nsec / 1_000_000
}
