//! The signals that an attached front end handles.

use std::io;

use tokio::signal::unix::{self, SignalKind};

pub enum Signal {
    /// The terminal has hung up, or someone has asked us to end.
    Leave,
    Resize,
}

pub struct Signals {
    hangup: unix::Signal,
    terminate: unix::Signal,
    interrupt: unix::Signal,
    quit: unix::Signal,
    resize: unix::Signal,
}

impl Signals {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            hangup: unix::signal(SignalKind::hangup())?,
            terminate: unix::signal(SignalKind::terminate())?,
            interrupt: unix::signal(SignalKind::interrupt())?,
            quit: unix::signal(SignalKind::quit())?,
            resize: unix::signal(SignalKind::window_change())?,
        })
    }

    /// Safe to cancel.
    pub async fn next(&mut self) -> Signal {
        tokio::select! {
            biased;
            _ = self.hangup.recv() => Signal::Leave,
            _ = self.terminate.recv() => Signal::Leave,
            _ = self.interrupt.recv() => Signal::Leave,
            _ = self.quit.recv() => Signal::Leave,
            _ = self.resize.recv() => Signal::Resize,
        }
    }

    /// Forgets the interrupts that were meant for another program on this terminal.
    pub async fn forget_interrupts(&mut self) -> io::Result<()> {
        tokio::task::yield_now().await;
        self.interrupt = unix::signal(SignalKind::interrupt())?;
        self.quit = unix::signal(SignalKind::quit())?;
        Ok(())
    }
}

/// Gives the terminal back to the shell, and returns when the user resumes this job.
pub fn suspend() -> io::Result<()> {
    Ok(rustix::process::kill_current_process_group(rustix::process::Signal::TSTP)?)
}
