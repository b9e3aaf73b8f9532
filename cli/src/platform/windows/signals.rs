//! The console's events that an attached front end handles.

use std::io;

use tokio::signal::windows::{self, CtrlBreak, CtrlC, CtrlClose};

use super::terminal::RESIZED;

pub enum Signal {
    /// The console is closing, or someone has asked us to end.
    Leave,
    Resize,
}

pub struct Signals {
    close: CtrlClose,
    interrupt: CtrlC,
    halt: CtrlBreak,
}

impl Signals {
    pub fn new() -> io::Result<Self> {
        let (interrupt, halt) = (windows::ctrl_c()?, windows::ctrl_break()?);
        Ok(Self { close: windows::ctrl_close()?, interrupt, halt })
    }

    /// Safe to cancel.
    pub async fn next(&mut self) -> Signal {
        tokio::select! {
            biased;
            _ = self.close.recv() => Signal::Leave,
            _ = self.interrupt.recv() => Signal::Leave,
            _ = self.halt.recv() => Signal::Leave,
            () = RESIZED.notified() => Signal::Resize,
        }
    }

    /// Forgets the interrupts that were meant for another program on this console.
    pub async fn forget_interrupts(&mut self) -> io::Result<()> {
        tokio::task::yield_now().await;
        (self.interrupt, self.halt) = (windows::ctrl_c()?, windows::ctrl_break()?);
        Ok(())
    }
}

/// No shell here has job control, so it returns at once.
pub fn suspend() -> io::Result<()> {
    Ok(())
}
