//! Testing the Windows build: when `MOOMUX_TEST_WINDOWS` names `moomux.exe`, every
//! [`Home`](crate::Home) runs that under Wine. `.ci/windows` sets it all up.

use std::ffi::OsString;
use std::io::{self, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use serde_json::Value;

use crate::process;

/// The drive on which Wine shows the whole file system.
const ROOT: &str = r"Z:\";

pub fn binary() -> Option<PathBuf> {
    env::var_os("MOOMUX_TEST_WINDOWS").map(PathBuf::from)
}

/// A path as a Windows program spells it.
pub fn path(path: &Path) -> String {
    format!("Z:{}", path.display()).replace('/', r"\")
}

/// Wine's own settings, which a home passes on.
pub(crate) fn variables() -> impl Iterator<Item = (OsString, OsString)> {
    env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"WINE"))
}

/// Respells the paths that a Windows program has printed, so that a test can open them.
pub(crate) fn localise(value: &mut Value) {
    match value {
        Value::String(text) => {
            if let Some(rest) = text.trim_start_matches(r"\\?\").strip_prefix(ROOT) {
                *text = format!("/{}", rest.replace('\\', "/"));
            }
        }
        Value::Array(items) => items.iter_mut().for_each(localise),
        Value::Object(fields) => fields.values_mut().for_each(localise),
        _ => {}
    }
}

/// The process in this `HOME` that has this argument. The ids that Wine gives out are its own, and
/// must never be signalled.
pub(crate) fn process_with(home: &Path, argument: &str) -> Option<u32> {
    let has_it = |pid: &u32| {
        let words = fs::read(format!("/proc/{pid}/cmdline")).unwrap_or_default();
        words.split(|&byte| byte == 0).any(|word| word == argument.as_bytes())
    };
    process::living_in(home).into_iter().find(has_it)
}

/// A socket to the daemon's pipe, by way of `moomux rpc`, which ends when either end closes.
pub(crate) fn bridge(mut rpc: Command) -> UnixStream {
    let mut child = rpc.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("wine starts");
    let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (ours, mut theirs) = UnixStream::pair().unwrap();
    let mut back = theirs.try_clone().unwrap();
    thread::spawn(move || {
        pump(&mut output, &mut back);
        back.shutdown(Shutdown::Both)
    });
    thread::spawn(move || {
        pump(&mut theirs, &mut input);
        child.kill().and_then(|()| child.wait())
    });
    ours
}

/// `io::copy` would splice, and so hold a pipe's lock while it waits.
fn pump(from: &mut impl io::Read, to: &mut impl Write) {
    let mut buffer = [0; 16 << 10];
    while let Ok(count @ 1..) = from.read(&mut buffer)
        && to.write_all(&buffer[..count]).is_ok()
    {}
}
