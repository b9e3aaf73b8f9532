//! Child processes: starting, waiting for and ending them.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus};

use rustix::process::{Pid, Signal, WaitOptions, kill_process, kill_process_group, waitpid};
use tokio::signal::unix::{self, SignalKind};

/// A child of which only the id is held, so that a renewed keeper can take it over.
pub struct Process {
    id: Pid,
    child_exits: unix::Signal,
    status: Option<ExitStatus>,
}

impl Process {
    /// It must be a child of ours that nothing else waits for.
    pub fn adopt(id: u32) -> io::Result<Self> {
        let id = pid(id).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(Self { id, child_exits: unix::signal(SignalKind::child())?, status: None })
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
                None => _ = self.child_exits.recv().await,
            }
        }
    }

    pub fn kill(&self) -> io::Result<()> {
        if self.status.is_none() { Ok(kill_process(self.id, Signal::KILL)?) } else { Ok(()) }
    }
}

/// When dropped, kills a program and all that it started, unless it has ended by itself.
pub struct ProcessGroup {
    pub leader: tokio::process::Child,
}

impl ProcessGroup {
    pub fn spawn(command: &mut tokio::process::Command) -> io::Result<Self> {
        Ok(Self { leader: command.process_group(0).spawn()? })
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        if let Some(leader) = self.leader.id().and_then(pid) {
            let _ = kill_process_group(leader, Signal::KILL);
        }
    }
}

/// How a process came to its end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Termination {
    Exited(i32),
    /// The user or the system ended it on purpose.
    Killed,
    /// It aborted, or the processor refused an instruction.
    Faulted,
    Other,
}

impl From<ExitStatus> for Termination {
    fn from(status: ExitStatus) -> Self {
        use libc::{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGKILL, SIGSEGV, SIGTERM, SIGTRAP};
        match status.signal() {
            Some(SIGKILL | SIGTERM) => Self::Killed,
            Some(SIGABRT | SIGSEGV | SIGBUS | SIGILL | SIGFPE | SIGTRAP) => Self::Faulted,
            _ => status.code().map_or(Self::Other, Self::Exited),
        }
    }
}

/// Sets what the program will see as its [`program_name`].
pub fn set_program_name(command: &mut Command, name: &Path) {
    command.arg0(name);
}

pub fn program_name() -> Option<OsString> {
    std::env::args_os().next()
}

fn pid(id: u32) -> Option<Pid> {
    Pid::from_raw(id.try_into().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kill_is_told_from_a_fault_and_an_exit() {
        let raw = [libc::SIGKILL, libc::SIGSEGV, libc::SIGHUP, 101 << 8];
        let told = raw.map(|raw| Termination::from(ExitStatus::from_raw(raw)));
        use Termination::*;
        assert_eq!(told, [Killed, Faulted, Other, Exited(101)]);
    }
}
