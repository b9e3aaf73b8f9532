//! Starting, ending and asking after other processes.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

/// Starts a program away from our terminal, and reaps it when it ends.
pub fn launch(command: &mut Command) -> io::Result<()> {
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).process_group(0);
    let mut child = command.spawn()?;
    std::thread::spawn(move || child.wait());
    Ok(())
}

/// Runs a shell script in place of this process. It returns only if that fails.
pub fn become_shell(script: &str) -> io::Error {
    Command::new("sh").args(["-c", script]).exec()
}

/// Asks a process to end.
pub fn terminate(id: u32) -> io::Result<()> {
    let id = id.try_into().ok().and_then(Pid::from_raw).ok_or(io::ErrorKind::InvalidInput)?;
    Ok(kill_process(id, Signal::TERM)?)
}

/// Whether a process is known to have been started with this as its last argument.
pub fn has_last_argument(id: u32, argument: &str) -> bool {
    let arguments = std::fs::read(format!("/proc/{id}/cmdline"));
    arguments.is_ok_and(|all| all.ends_with(format!("{argument}\0").as_bytes()))
}

/// The words of a command line, as a shell would split it.
pub fn split_words(line: &str) -> io::Result<Vec<String>> {
    shell_words::split(line).map_err(io::Error::other)
}
