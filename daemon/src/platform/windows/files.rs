//! Files: their identity, who may read them, and paths to a running program's own.
#![expect(unsafe_code, reason = "the standard library keeps a file's number and path to itself")]

use std::ffi::OsString;
use std::fs::File;
use std::os::windows::ffi::OsStringExt;
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::os::windows::io::AsRawHandle;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{env, io};

use moomux_shared::internal::is_open_to_others;
pub use moomux_shared::internal::make_private as make_file_private;
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, GetFileInformationByHandle, GetFinalPathNameByHandleW,
};
use windows_sys::Win32::System::Threading::{
    PROCESS_QUERY_LIMITED_INFORMATION, QueryFullProcessImageNameW,
};

const LONGEST_PATH: u32 = 1 << 15;

/// Which file a path leads to, to tell when another has taken its place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FileId(u32, u32, u32);

impl FileId {
    pub fn of(path: &Path) -> Option<Self> {
        // Asking for no access conflicts with no other program's use of the file.
        Self::of_open(&File::options().access_mode(0).open(path).ok()?).ok()
    }

    pub fn of_open(file: &File) -> io::Result<Self> {
        let mut about = BY_HANDLE_FILE_INFORMATION::default();
        // SAFETY: The handle is open, and the structure is the one that the call fills.
        match unsafe { GetFileInformationByHandle(file.as_raw_handle(), &raw mut about) } {
            0 => Err(io::Error::last_os_error()),
            _ => Ok(Self(about.dwVolumeSerialNumber, about.nFileIndexHigh, about.nFileIndexLow)),
        }
    }

    pub fn of_own_program() -> Option<Self> {
        Self::of_open(own_file()?).ok()
    }
}

fn own_file() -> Option<&'static File> {
    static FILE: OnceLock<Option<File>> = OnceLock::new();
    FILE.get_or_init(|| env::current_exe().and_then(File::open).ok()).as_ref()
}

/// Call it early, before an upgrade can have moved this process's binary aside.
pub fn hold_own_program() {
    own_file();
}

/// This process's binary, wherever it has been moved. While it runs, it cannot be removed.
pub fn own_program() -> PathBuf {
    own_file().map(path_of).unwrap_or_default()
}

/// Another process's binary, or an empty path.
pub fn program_of(process: u32) -> PathBuf {
    let Ok(process) = super::process::open(process, PROCESS_QUERY_LIMITED_INFORMATION) else {
        return PathBuf::new();
    };
    path_from(|buffer| {
        let mut length = LONGEST_PATH;
        // SAFETY: The handle is open, and the buffer is that long.
        match unsafe {
            QueryFullProcessImageNameW(process.as_raw_handle(), 0, buffer, &raw mut length)
        } {
            0 => 0,
            _ => length,
        }
    })
}

/// A path by which an open file can be run, even after it has been renamed.
pub fn path_of(file: &File) -> PathBuf {
    // SAFETY: The handle is open, and the buffer is that long.
    let known = path_from(|buffer| unsafe {
        GetFinalPathNameByHandleW(file.as_raw_handle(), buffer, LONGEST_PATH, 0)
    });
    // Some file systems go on giving the name by which it was opened.
    let id = FileId::of_open(file).ok();
    let beside = known.parent().and_then(|folder| folder.read_dir().ok());
    let others = beside.into_iter().flatten().flatten().map(|entry| entry.path());
    [known.clone()].into_iter().chain(others).find(|path| FileId::of(path) == id).unwrap_or(known)
}

/// `fill` gets a buffer of [`LONGEST_PATH`] units, and says how many it has used.
fn path_from(fill: impl FnOnce(*mut u16) -> u32) -> PathBuf {
    let mut buffer = vec![0; LONGEST_PATH as usize];
    let length = fill(buffer.as_mut_ptr()) as usize;
    OsString::from_wide(buffer.get(..length).unwrap_or_default()).into()
}

/// Whether users other than its owner may read the file.
pub fn is_exposed(path: &Path) -> bool {
    is_open_to_others(path).unwrap_or(false)
}

/// What a user types to make a file private.
pub fn privacy_command(path: &Path) -> String {
    format!(r#"icacls "{}" /inheritance:r /grant:r %USERNAME%:F"#, path.display())
}

/// New files take their rights from their folder, and the state's is private.
pub fn keep_new_files_private() {}

/// A folder cannot be synced. NTFS journals its changes in order.
pub fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

/// Reads at an offset. It moves the file's position, which no caller uses.
pub fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
    file.seek_read(bytes, offset)
}
