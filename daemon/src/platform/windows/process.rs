//! Child processes: starting, waiting for and ending them.
#![expect(unsafe_code, reason = "the standard library has no jobs, and opens no process by id")]

use std::ffi::OsString;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle, RawHandle};
use std::os::windows::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::ptr::null;
use std::sync::Arc;
use std::{env, io, thread};

use tokio::sync::watch;
use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK, JOBOBJECT_EXTENDED_LIMIT_INFORMATION,
    JobObjectExtendedLimitInformation, SetInformationJobObject, TerminateJobObject,
};
use windows_sys::Win32::System::Threading::{
    GetExitCodeProcess, INFINITE, OpenProcess, PROCESS_QUERY_LIMITED_INFORMATION,
    PROCESS_SET_QUOTA, PROCESS_SYNCHRONIZE, PROCESS_TERMINATE, TerminateProcess,
    WaitForSingleObject,
};

/// The exit code of a process that we end, and of one that PowerShell does.
const KILLED: i32 = -1;
/// Stands in for a program's first argument, which here can only be its true path.
const NAME_VARIABLE: &str = "MOOMUX_PROGRAM";

pub(super) fn open(id: u32, access: u32) -> io::Result<OwnedHandle> {
    // SAFETY: The call returns a new handle or null.
    unsafe { own(OpenProcess(access, 0, id)) }
}

/// # Safety
/// `handle` must be null, or open and owned by nothing else.
unsafe fn own(handle: RawHandle) -> io::Result<OwnedHandle> {
    if handle.is_null() {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: The caller has promised it.
    Ok(unsafe { OwnedHandle::from_raw_handle(handle) })
}

/// A new job with this process in it.
fn enclose(process: RawHandle, limits: u32) -> io::Result<OwnedHandle> {
    let mut settings = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    settings.BasicLimitInformation.LimitFlags = limits;
    let (class, size) = (JobObjectExtendedLimitInformation, size_of_val(&settings) as u32);
    // SAFETY: The first call returns a new handle or null, and the settings are of their class.
    unsafe {
        let job = own(CreateJobObjectW(null(), null()))?;
        let raw = job.as_raw_handle();
        if SetInformationJobObject(raw, class, (&raw const settings).cast(), size) == 0
            || AssignProcessToJobObject(raw, process) == 0
        {
            return Err(io::Error::last_os_error());
        }
        Ok(job)
    }
}

/// A daemon. It ends with its keeper even if it hangs, since a keeper can be ended only by force.
pub struct Process {
    id: u32,
    handle: Arc<OwnedHandle>,
    status: watch::Receiver<Option<ExitStatus>>,
    _job: Option<OwnedHandle>,
}

impl Process {
    /// The caller still holds the child, so that its id cannot have gone to another.
    pub fn adopt(id: u32) -> io::Result<Self> {
        let access = PROCESS_QUERY_LIMITED_INFORMATION | PROCESS_SYNCHRONIZE;
        let handle = Arc::new(open(id, access | PROCESS_TERMINATE | PROCESS_SET_QUOTA)?);
        // What it starts stays out of the job, as the demo's server must outlive it.
        let limits = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK;
        let job = enclose(handle.as_raw_handle(), limits).ok();
        let ((ended, status), process) = (watch::channel(None), handle.clone());
        thread::Builder::new().spawn(move || {
            let mut code = 0;
            // SAFETY: The handle is open, with the rights for both calls.
            unsafe {
                WaitForSingleObject(process.as_raw_handle(), INFINITE);
                GetExitCodeProcess(process.as_raw_handle(), &raw mut code);
            }
            ended.send_replace(Some(ExitStatus::from_raw(code)));
        })?;
        Ok(Self { id, handle, status, _job: job })
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    /// Safe to cancel, and to repeat.
    pub async fn wait(&mut self) -> io::Result<ExitStatus> {
        let status = self.status.wait_for(Option::is_some).await.map_err(io::Error::other)?;
        Ok(status.unwrap_or_default())
    }

    pub fn kill(&self) -> io::Result<()> {
        // SAFETY: The handle is open. The call fails only for a process that is ending already.
        unsafe { TerminateProcess(self.handle.as_raw_handle(), KILLED as u32) };
        Ok(())
    }
}

/// When dropped, kills a program and all that it started, unless it has ended by itself.
pub struct ProcessGroup {
    pub leader: tokio::process::Child,
    job: Option<OwnedHandle>,
}

impl ProcessGroup {
    pub fn spawn(command: &mut tokio::process::Command) -> io::Result<Self> {
        let leader = command.kill_on_drop(true).spawn()?;
        Ok(Self { job: leader.raw_handle().and_then(|process| enclose(process, 0).ok()), leader })
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        if let Some(job) = self.job.as_ref().filter(|_| self.leader.id().is_some()) {
            // SAFETY: The handle is open.
            unsafe { TerminateJobObject(job.as_raw_handle(), KILLED as u32) };
        }
    }
}

/// How a process came to its end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Termination {
    /// `taskkill` and the Task Manager leave 1, which cannot be told from a failure.
    Exited(i32),
    /// The user or the system ended it on purpose.
    Killed,
    /// It aborted, or the processor refused an instruction.
    Faulted,
    Other,
}

impl From<ExitStatus> for Termination {
    fn from(status: ExitStatus) -> Self {
        match status.code() {
            Some(KILLED | STATUS_CONTROL_C_EXIT) => Self::Killed,
            // An exception's code has its highest bit set.
            Some(..0) => Self::Faulted,
            Some(code) => Self::Exited(code),
            None => Self::Other,
        }
    }
}

/// Sets what the program will see as its [`program_name`].
pub fn set_program_name(command: &mut Command, name: &Path) {
    command.env(NAME_VARIABLE, name);
}

pub fn program_name() -> Option<OsString> {
    env::var_os(NAME_VARIABLE)
}
