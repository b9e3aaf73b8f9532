//! The console's events that the keeper handles.

use std::io;

use tokio::signal::windows::{self, CtrlBreak, CtrlC, CtrlClose, CtrlShutdown};

/// Requests to stop, from the console or the system.
pub struct StopSignals(CtrlC, CtrlBreak, CtrlClose, CtrlShutdown);

impl StopSignals {
    pub fn new() -> io::Result<Self> {
        let (interrupt, halt) = (windows::ctrl_c()?, windows::ctrl_break()?);
        Ok(Self(interrupt, halt, windows::ctrl_close()?, windows::ctrl_shutdown()?))
    }

    pub async fn next(&mut self) {
        tokio::select! {
            _ = self.0.recv() => {}
            _ = self.1.recv() => {}
            _ = self.2.recv() => {}
            _ = self.3.recv() => {}
        }
    }
}

/// A quota already fails the write, as a full disk does.
pub fn survive_file_size_limit() -> io::Result<()> {
    Ok(())
}
