//! A daemon as a process. Only its id is held, so that a renewed keeper can take it over.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};
use tokio::signal::unix::{self, SignalKind};

pub struct Process {
    id: Pid,
    deaths: unix::Signal,
    status: Option<ExitStatus>,
}

impl Process {
    /// It must be a child of ours that nothing else waits for.
    pub fn adopt(id: u32) -> io::Result<Self> {
        let id = id.try_into().ok().and_then(Pid::from_raw).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(Self { id, deaths: unix::signal(SignalKind::child())?, status: None })
    }

    pub fn id(&self) -> u32 {
        self.id.as_raw_pid().unsigned_abs()
    }

    /// Safe to cancel, and to repeat.
    pub async fn wait(&mut self) -> io::Result<ExitStatus> {
        loop {
            if let Some(status) = self.status {
                return Ok(status);
            }
            match waitpid(Some(self.id), WaitOptions::NOHANG)? {
                Some((_, status)) => self.status = Some(ExitStatus::from_raw(status.as_raw())),
                None => _ = self.deaths.recv().await,
            }
        }
    }

    pub fn kill(&self) -> io::Result<()> {
        if self.status.is_none() { Ok(kill_process(self.id, Signal::KILL)?) } else { Ok(()) }
    }
}
