//! Windows 10 and later.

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
#[expect(unsafe_code, reason = "an `Instant` hides this counter")]
pub fn monotonic() -> i64 {
    use windows_sys::Win32::System::Performance::{
        QueryPerformanceCounter, QueryPerformanceFrequency,
    };
    let (mut ticks, mut per_second) = (0, 1);
    // SAFETY: Each writes one number, and neither can fail.
    unsafe {
        QueryPerformanceCounter(&raw mut ticks);
        QueryPerformanceFrequency(&raw mut per_second);
    }
    ticks / per_second * 1000 + ticks % per_second * 1000 / per_second
}
