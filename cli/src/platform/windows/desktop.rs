//! The desktop's own editor and browser.

use std::io;
use std::process::Command;
use std::ptr::{null, null_mut};

use windows_sys::Win32::UI::Shell::ShellExecuteW;
use windows_sys::Win32::UI::WindowsAndMessaging::SW_SHOWNORMAL;

pub const EDITOR: &str = "notepad";

/// Opens an address in the desktop's own choice of program. No shell reads it.
#[expect(unsafe_code, reason = "every command that does this parses the address again")]
pub fn open_address(address: &str) -> io::Result<()> {
    // It is pasted into the handler's command line, where these could end the argument.
    let address = address.replace('"', "%22").replace(' ', "%20").replace('\\', "%5C");
    let (verb, address) = (super::wide("open"), super::wide(address));
    // SAFETY: Both texts are terminated, and the rest may be null.
    let outcome = unsafe {
        ShellExecuteW(null_mut(), verb.as_ptr(), address.as_ptr(), null(), null(), SW_SHOWNORMAL)
    };
    // Any higher value means success.
    super::check((outcome.addr() > 32).into())
}

/// Only a registered application may show a notification, so the terminal's bell stands in.
pub fn notifier(_title: &str, _body: &str) -> Option<Command> {
    None
}
