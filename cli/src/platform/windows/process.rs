//! Starting, ending and asking after other processes.

use std::io;
use std::os::windows::process::CommandExt;
use std::process::{Command, Stdio};

use windows_sys::Win32::System::Threading::CREATE_NO_WINDOW;

/// Starts a program away from our console.
pub fn launch(command: &mut Command) -> io::Result<()> {
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command.creation_flags(CREATE_NO_WINDOW).spawn().map(drop)
}

/// Runs a shell script, and exits as it does. It returns only if that fails.
pub fn become_shell(script: &str) -> io::Error {
    match moomux_shared::internal::shell(script).status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(error) => error,
    }
}

/// Ends a process. One without a window cannot be asked first.
pub fn terminate(id: u32) -> io::Result<()> {
    let output = Command::new("taskkill").args(["/f", "/pid", &id.to_string()]).output()?;
    let complaint = || io::Error::other(String::from_utf8_lossy(&output.stderr).trim().to_owned());
    output.status.success().then_some(()).ok_or_else(complaint)
}

/// It is never known here.
pub fn has_last_argument(_id: u32, _argument: &str) -> bool {
    false
}

/// The words of a command line, in which only double quotes are special, as paths have backslashes.
pub fn split_words(line: &str) -> io::Result<Vec<String>> {
    let (mut words, mut word, mut is_quoted) = (Vec::new(), None::<String>, false);
    for character in line.chars() {
        match character {
            '"' => {
                is_quoted = !is_quoted;
                word.get_or_insert_default();
            }
            ' ' | '\t' if !is_quoted => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    if is_quoted { Err(io::Error::other("missing closing quote")) } else { Ok(words) }
}
