//! Linux, macOS and the BSDs.

pub mod desktop;
pub mod files;
#[cfg(any(target_env = "musl", test))]
mod musl;
pub mod process;
mod reader_watch;
pub mod service;
pub mod signals;
pub mod terminal;

pub use self::reader_watch::ReaderWatch;

const MACOS: bool = cfg!(target_os = "macos");
