//! Signals and facts for the processes that a test started.

use std::fs;
use std::path::Path;

pub use rustix::process::Signal;
use rustix::process::{Pid, kill_process, kill_process_group, test_kill_process};

use crate::eventually;

#[track_caller]
pub fn id(pid: u32) -> Pid {
    Pid::from_raw(pid as i32).expect("a process id")
}

#[track_caller]
pub fn signal(pid: u32, signal: Signal) {
    kill_process(id(pid), signal).expect("the process is running");
}

/// Ends whatever is left of the group that `leader` started.
pub(crate) fn kill_group(leader: u32) {
    let _ = kill_process_group(id(leader), Signal::KILL);
}

/// Ends whatever is left of a process.
pub fn kill(pid: u32) {
    let _ = kill_process(id(pid), Signal::KILL);
}

/// The processes whose `HOME` is `home`. None where there is no `/proc`.
pub(crate) fn living_in(home: &Path) -> Vec<u32> {
    let wanted = [b"HOME=", home.as_os_str().as_encoded_bytes()].concat();
    let lives_there = |pid: &u32| {
        fs::read(format!("/proc/{pid}/environ"))
            .is_ok_and(|environ| environ.split(|&byte| byte == 0).any(|entry| entry == wanted))
    };
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    entries
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
        .filter(lives_there)
        .collect()
}

/// A zombie counts as ended: nothing may be there to reap an orphan.
pub fn is_running(pid: u32) -> bool {
    let is_zombie = fs::read_to_string(format!("/proc/{pid}/status"))
        .is_ok_and(|status| status.contains("State:\tZ") && status.contains("Threads:\t1\n"));
    !is_zombie && test_kill_process(id(pid)).is_ok()
}

#[track_caller]
pub fn wait_for_exit(pid: u32) {
    eventually(&format!("process {pid} to end"), || (!is_running(pid)).then_some(()));
}

/// The number after `field` in a file under `/proc/PID`, such as `RssAnon` in `status`.
#[track_caller]
pub fn figure(pid: u32, file: &str, field: &str) -> u64 {
    let text = fs::read_to_string(format!("/proc/{pid}/{file}")).expect("Linux's /proc");
    let value = text.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'));
    let number = value.and_then(|value| value.split_whitespace().next()?.parse().ok());
    number.unwrap_or_else(|| panic!("no {field} in:\n{text}"))
}

/// The processes whose parent is `pid`, on Linux.
pub fn children(pid: u32) -> Vec<u32> {
    let list = fs::read_to_string(format!("/proc/{pid}/task/{pid}/children")).expect("/proc");
    list.split_whitespace().flat_map(str::parse).collect()
}
