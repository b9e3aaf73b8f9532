//! All that this crate needs from one kind of operating system. Each system supplies the same
//! names, and nothing here knows the rest of the crate.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;
