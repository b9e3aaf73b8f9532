//! Has the linker pack the program's relocations, where that works. Unpacked, they are over a
//! megabyte that every process reads as it starts, and that then counts as its memory.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

const PACK: &str = "-Wl,-z,pack-relative-relocs";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |name: &str, value: &str| env::var(name).is_ok_and(|found| found == value);
    let is_native = env::var("HOST").is_ok_and(|host| is("TARGET", &host));
    // A package, at level 3, may meet an older C library than the one that it was built with.
    let is_for_here = is_native && !is("OPT_LEVEL", "3");
    if is_for_here && is("CARGO_CFG_TARGET_OS", "linux") && runs_packed() == Some(true) {
        println!("cargo::rustc-link-arg-bins={PACK}");
    }
}

/// It takes a recent linker and glibc 2.36, so only trying tells.
fn runs_packed() -> Option<bool> {
    let folder = PathBuf::from(env::var_os("OUT_DIR")?);
    let (source, program) = (folder.join("probe.rs"), folder.join("probe"));
    fs::write(&source, "fn main() {}").ok()?;
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let mut build = Command::new(env::var_os("RUSTC")?);
    build.arg(source).arg("-o").arg(&program).arg(format!("-Clink-arg={PACK}"));
    build.args(flags.split_terminator('\x1f'));
    build.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    Some(build.status().ok()?.success() && Command::new(program).status().ok()?.success())
}
