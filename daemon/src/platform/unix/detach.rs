//! Detaching: giving up what a process gets from whoever starts it, and must not hold for months.
#![expect(unsafe_code, reason = "no safe call closes a bare descriptor or resets a signal")]

use std::os::fd::RawFd;
use std::{fs, io, mem, ptr};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// Call it first of all, while this process has one thread and has opened nothing.
pub fn drop_inherited_state() {
    close_descriptors();
    reset_signals();
    for resource in [Resource::Cpu, Resource::Fsize, Resource::As, Resource::Data] {
        let maximum = getrlimit(resource).maximum;
        let _ = setrlimit(resource, Rlimit { current: maximum, maximum });
    }
}

/// Leaves the terminal's session and the working directory.
pub fn leave_terminal() -> io::Result<()> {
    // It fails only for a group leader, which whoever started us has set apart already.
    let _ = rustix::process::setsid();
    std::env::set_current_dir("/")
}

/// A script's pipe or lock would otherwise stay open, and the script would wait on it.
fn close_descriptors() {
    let entries = fs::read_dir("/dev/fd").into_iter().flatten().flatten();
    let open: Vec<RawFd> =
        entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
    for descriptor in open.into_iter().filter(|&descriptor| descriptor > 2) {
        // SAFETY: Nothing in this process owns it. The listing's own is closed already.
        unsafe { libc::close(descriptor) };
    }
}

/// One that is ignored or blocked stays so in every hook and password command.
fn reset_signals() {
    use libc::{SIGALRM, SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    // SAFETY: No handler is replaced, as none is installed yet, and the set is initialised.
    unsafe {
        for signal in [SIGALRM, SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2] {
            libc::signal(signal, libc::SIG_DFL);
        }
        let mut none = mem::zeroed();
        libc::sigemptyset(&raw mut none);
        libc::sigprocmask(libc::SIG_SETMASK, &raw const none, ptr::null_mut());
    }
}

/// Every Rust program starts so, and an `exec` that fails has undone it.
pub(super) fn ignore_broken_pipes() {
    // SAFETY: Nothing handles this signal.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
}
