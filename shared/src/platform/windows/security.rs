//! Who the user is, and who may open a file or a pipe.
#![expect(unsafe_code, reason = "the standard library has no access lists")]

use std::ffi::c_void;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::{AsRawHandle, BorrowedHandle, FromRawHandle, OwnedHandle};
use std::path::Path;
use std::ptr::{null, null_mut};
use std::{io, slice};

use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED, LocalFree};
use windows_sys::Win32::Security::Authorization::{
    ConvertSidToStringSidW, ConvertStringSecurityDescriptorToSecurityDescriptorW,
    GetNamedSecurityInfoW, GetSecurityInfo, SDDL_REVISION_1, SE_FILE_OBJECT, SE_KERNEL_OBJECT,
    SetNamedSecurityInfoW,
};
use windows_sys::Win32::Security::{
    ACCESS_ALLOWED_ACE, DACL_SECURITY_INFORMATION, GetAce, GetSecurityDescriptorDacl,
    GetTokenInformation, OWNER_SECURITY_INFORMATION, PROTECTED_DACL_SECURITY_INFORMATION, PSID,
    SECURITY_ATTRIBUTES, SetFileSecurityW, TOKEN_QUERY, TOKEN_USER, TokenUser,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};

/// The system and the administrators, who can take any file, and two names for its owner.
const TRUSTED: [&str; 4] = ["S-1-5-18", "S-1-5-32-544", "S-1-3-0", "S-1-3-4"];
/// The kinds of entry that deny, plainly or on a condition. Any other is taken to allow.
const DENIALS: [u8; 2] = [1, 10];

/// Memory that the system allocated for us.
struct Local(*mut c_void);

impl Drop for Local {
    fn drop(&mut self) {
        // SAFETY: It is null, or from a call whose result is to be freed so.
        unsafe { LocalFree(self.0) };
    }
}

/// A security descriptor.
pub struct Descriptor(Local);

impl Descriptor {
    /// For a pipe. It names the owner, which for an administrator would otherwise be the group.
    pub fn owner_only() -> io::Result<Self> {
        let user = user()?;
        Self::parse(&format!("O:{user}D:P(A;;GA;;;{user})"))
    }

    fn parse(sddl: &str) -> io::Result<Self> {
        let (sddl, mut memory) = (wide(sddl), Local(null_mut()));
        // SAFETY: The text is terminated, and the result is freed on drop.
        check(unsafe {
            ConvertStringSecurityDescriptorToSecurityDescriptorW(
                sddl.as_ptr(),
                SDDL_REVISION_1,
                &raw mut memory.0,
                null_mut(),
            )
        })?;
        Ok(Self(memory))
    }

    /// They point into `self`.
    pub fn attributes(&self) -> SECURITY_ATTRIBUTES {
        SECURITY_ATTRIBUTES {
            nLength: size_of::<SECURITY_ATTRIBUTES>() as u32,
            lpSecurityDescriptor: self.0.0,
            bInheritHandle: 0,
        }
    }
}

/// Leaves a file, or a folder and all that will be in it, to the user and the system alone.
pub fn make_private(path: &Path) -> io::Result<()> {
    let inherited = if path.is_dir() { "OICI" } else { "" };
    let sddl = format!("D:P(A;{inherited};FA;;;{})(A;{inherited};FA;;;SY)", user()?);
    let descriptor = Descriptor::parse(&sddl)?;
    let (mut list, mut present, mut defaulted) = (null_mut(), 0, 0);
    let what = DACL_SECURITY_INFORMATION | PROTECTED_DACL_SECURITY_INFORMATION;
    let (path, none) = (wide(path), null_mut());
    // SAFETY: The list points into the descriptor, which outlives the calls.
    unsafe {
        let from = descriptor.0.0;
        check(GetSecurityDescriptorDacl(
            from,
            &raw mut present,
            &raw mut list,
            &raw mut defaulted,
        ))?;
        let path = path.as_ptr();
        // This call reaches what is in a folder already, but under Wine it keeps inherited rights.
        match SetNamedSecurityInfoW(path, SE_FILE_OBJECT, what, none, none, list, null()) {
            // A disk such as a FAT stick has no access lists.
            ERROR_NOT_SUPPORTED | ERROR_INVALID_FUNCTION => Ok(()),
            code => status(code).and_then(|()| check(SetFileSecurityW(path, what, from))),
        }
    }
}

/// Whether anyone but the user, the system and the administrators has any right to it.
pub fn is_open_to_others(path: &Path) -> io::Result<bool> {
    let (user, path) = (user()?, wide(path));
    let (mut list, mut descriptor) = (null_mut(), Local(null_mut()));
    // SAFETY: The path is terminated, and the list points into the descriptor.
    status(unsafe {
        GetNamedSecurityInfoW(
            path.as_ptr(),
            SE_FILE_OBJECT,
            DACL_SECURITY_INFORMATION,
            null_mut(),
            null_mut(),
            &raw mut list,
            null_mut(),
            &raw mut descriptor.0,
        )
    })?;
    // SAFETY: The descriptor is still held. Without a list, everyone has every right.
    let Some(count) = (unsafe { list.as_ref() }).map(|list| list.AceCount) else { return Ok(true) };
    for index in 0..count.into() {
        let mut entry = null_mut();
        // SAFETY: The index is in range. Every entry starts with a header, and in one of kind 0,
        // which allows, the SID starts where this structure says.
        let is_safe = unsafe {
            check(GetAce(list, index, &raw mut entry))?;
            let entry = entry.cast::<ACCESS_ALLOWED_ACE>();
            match (*entry).Header.AceType {
                0 => {
                    let holder = spell((&raw mut (*entry).SidStart).cast())?;
                    holder == user || TRUSTED.contains(&holder.as_str())
                }
                kind => DENIALS.contains(&kind),
            }
        };
        if !is_safe {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the user owns an object. Only an administrator can make one in another's name.
pub fn is_ours(handle: BorrowedHandle) -> io::Result<bool> {
    let (mut owner, mut descriptor) = (null_mut(), Local(null_mut()));
    // SAFETY: The handle is open, and the owner points into the descriptor, which is still held.
    unsafe {
        status(GetSecurityInfo(
            handle.as_raw_handle(),
            SE_KERNEL_OBJECT,
            OWNER_SECURITY_INFORMATION,
            &raw mut owner,
            null_mut(),
            null_mut(),
            null_mut(),
            &raw mut descriptor.0,
        ))?;
        Ok(!owner.is_null() && spell(owner)? == user()?)
    }
}

/// The SID that this process runs as.
fn user() -> io::Result<String> {
    // Aligned for a `TOKEN_USER`, with room behind it for the longest SID.
    let mut buffer = [0_usize; 32];
    let (mut token, mut length) = (null_mut(), size_of_val(&buffer) as u32);
    let answer = buffer.as_mut_ptr().cast::<c_void>();
    // SAFETY: The token is ours to close, and the SID points into the buffer.
    unsafe {
        check(OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &raw mut token))?;
        let _closer = OwnedHandle::from_raw_handle(token);
        check(GetTokenInformation(token, TokenUser, answer, length, &raw mut length))?;
        spell((*answer.cast::<TOKEN_USER>()).User.Sid)
    }
}

/// # Safety
/// `sid` must be valid.
unsafe fn spell(sid: PSID) -> io::Result<String> {
    let mut text = null_mut();
    // SAFETY: On success the text is terminated, and ours to free.
    unsafe {
        check(ConvertSidToStringSidW(sid, &raw mut text))?;
        let _freer = Local(text.cast());
        let length = (0..).take_while(|&index| *text.add(index) != 0).count();
        Ok(String::from_utf16_lossy(slice::from_raw_parts(text, length)))
    }
}

fn wide(text: impl AsRef<std::ffi::OsStr>) -> Vec<u16> {
    text.as_ref().encode_wide().chain([0]).collect()
}

fn check(succeeded: i32) -> io::Result<()> {
    if succeeded == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

fn status(code: u32) -> io::Result<()> {
    if code == 0 { Ok(()) } else { Err(io::Error::from_raw_os_error(code as i32)) }
}
