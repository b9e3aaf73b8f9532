//! Stands in for the slow parts of musl, which the static downloads have: its allocator, and on
//! x86-64 its copying of a few bytes.

#[cfg(target_env = "musl")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `build.rs` has the linker send `memcpy` here. musl's takes longer to start than this does to finish.
///
/// # Safety
/// As for `memcpy`.
#[expect(unsafe_code)]
#[unsafe(export_name = "__wrap_memcpy")]
unsafe extern "C" fn copy(to: *mut u8, from: *const u8, length: usize) -> *mut u8 {
    /// Copies the first and last `T`, which may overlap.
    unsafe fn ends<T>(to: *mut u8, from: *const u8, length: usize) {
        for at in [0, length - size_of::<T>()] {
            // SAFETY: both have `length` bytes, and that is at least one `T`.
            unsafe {
                to.add(at).cast::<T>().write_unaligned(from.add(at).cast::<T>().read_unaligned())
            }
        }
    }
    // SAFETY: each arm's type is no longer than `length`, and two of it are no shorter.
    unsafe {
        match length {
            0 => {}
            1 => ends::<u8>(to, from, length),
            2..4 => ends::<u16>(to, from, length),
            4..8 => ends::<u32>(to, from, length),
            8..16 => ends::<u64>(to, from, length),
            16..32 => ends::<u128>(to, from, length),
            32..64 => ends::<[u128; 2]>(to, from, length),
            64..=128 => ends::<[u128; 4]>(to, from, length),
            // This is `memmove`, which does not come back here.
            _ => to.copy_from(from, length),
        }
    }
    to
}

#[cfg(test)]
mod tests {
    #[test]
    #[expect(unsafe_code)]
    fn a_copy_of_any_length_is_whole_and_touches_nothing_else() {
        let from = Vec::from_iter(1..=200_u8);
        for length in 0..=from.len() {
            let mut to = vec![0; length + 2];
            // SAFETY: both have `length` bytes from these addresses on.
            unsafe { super::copy(to[1..].as_mut_ptr(), from.as_ptr(), length) };
            assert_eq!(to, [&[0], &from[..length], &[0]].concat());
        }
    }
}
