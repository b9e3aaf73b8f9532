//! The signals that the keeper and the daemon handle.

use std::io;

use tokio::signal::unix::{Signal, SignalKind, signal};

/// Requests to stop, from the terminal or the service manager.
pub struct StopSignals {
    terminate: Signal,
    interrupt: Signal,
}

impl StopSignals {
    pub fn new() -> io::Result<Self> {
        let terminate = signal(SignalKind::terminate())?;
        Ok(Self { terminate, interrupt: signal(SignalKind::interrupt())? })
    }

    pub async fn next(&mut self) {
        tokio::select! {
            _ = self.terminate.recv() => {}
            _ = self.interrupt.recv() => {}
        }
    }
}

/// From now on a file size limit fails the write, as a full disk does, rather than killing us.
pub fn survive_file_size_limit() -> io::Result<()> {
    // The runtime never removes a handler.
    signal(SignalKind::from_raw(libc::SIGXFSZ)).map(drop)
}
