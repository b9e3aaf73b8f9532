//! Detaching: giving up what a process gets from whoever starts it, and must not hold for months.
#![expect(unsafe_code, reason = "no safe call closes a bare handle")]

use std::os::windows::io::AsRawHandle;
use std::{env, io, ptr};

use windows_sys::Win32::Foundation::{CloseHandle, GetHandleInformation, HANDLE_FLAG_INHERIT};
use windows_sys::Win32::Storage::FileSystem::{FILE_TYPE_DISK, FILE_TYPE_PIPE, GetFileType};

/// Handles cannot be listed, but they are multiples of four, and are given out from the lowest.
const LAST_HANDLE: usize = 0x4000;

/// Call it first of all, while this process has one thread and has opened nothing. A script's pipe
/// or file would otherwise stay open, and the script would wait on it.
pub fn drop_inherited_state() {
    let standard =
        [io::stdin().as_raw_handle(), io::stdout().as_raw_handle(), io::stderr().as_raw_handle()];
    let handles = (4..=LAST_HANDLE).step_by(4).map(ptr::without_provenance_mut);
    for handle in handles.filter(|handle| !standard.contains(handle)) {
        let mut flags = 0;
        // SAFETY: Asking after a handle that is not open only fails. One that can be inherited
        // was inherited, so nothing in this process owns it.
        unsafe {
            if GetHandleInformation(handle, &raw mut flags) != 0
                && flags & HANDLE_FLAG_INHERIT != 0
                && matches!(GetFileType(handle), FILE_TYPE_DISK | FILE_TYPE_PIPE)
            {
                CloseHandle(handle);
            }
        }
    }
}

/// Leaves the working directory, which could not be removed meanwhile, for one in which nobody
/// can plant a program. Whoever started us has given us a console of our own.
pub fn leave_terminal() -> io::Result<()> {
    env::set_current_dir(env::var_os("SystemRoot").unwrap_or_else(|| "\\".into()))
}
