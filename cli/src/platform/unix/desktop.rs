//! The programs that open an address and show a notification.

use std::io;
use std::process::Command;

use super::MACOS;

pub const EDITOR: &str = "vi";

/// Opens an address in the desktop's own choice of program.
pub fn open_address(address: &str) -> io::Result<()> {
    let opener = if MACOS { "open" } else { "xdg-open" };
    super::process::launch(Command::new(opener).arg(address))
        .map_err(|error| io::Error::other(format!("cannot run {opener}: {error}")))
}

/// The command that shows a notification, if there is a desktop.
pub fn notifier(title: &str, body: &str) -> Option<Command> {
    let mut command = Command::new(if MACOS { "osascript" } else { "notify-send" });
    if MACOS {
        // The texts are arguments, and never part of the script.
        let show = "display notification (item 2 of argv) with title (item 1 of argv)";
        command.args(["-e", "on run argv", "-e", show, "-e", "end run", "--", title, body]);
        return Some(command);
    }
    // notify-send reads backslash escapes in the body, and the desktop reads markup.
    let body = html_escape::encode_text(body).replace('\\', "\\\\");
    command.args(["-a", "moomux", "--", title, &body]);
    let is_set = |name: &&str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(is_set).then_some(command)
}
