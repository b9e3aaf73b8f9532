//! Windows 10 and later.

pub mod desktop;
pub mod files;
pub mod process;
pub mod service;
pub mod signals;
pub mod terminal;

/// Only polling could tell that a pipe has lost its reader, so the next write finds out.
pub struct ReaderWatch(());

impl ReaderWatch {
    pub fn new() -> Self {
        Self(())
    }

    pub async fn gone(&self) {
        std::future::pending().await
    }
}

fn wide(text: impl AsRef<std::ffi::OsStr>) -> Vec<u16> {
    std::os::windows::ffi::OsStrExt::encode_wide(text.as_ref()).chain([0]).collect()
}

fn check(succeeded: i32) -> std::io::Result<()> {
    if succeeded == 0 { Err(std::io::Error::last_os_error()) } else { Ok(()) }
}
