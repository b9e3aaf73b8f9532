//! What the linker can do on Linux to make the program smaller in memory, and quicker.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

/// Unpacked, the relocations are over a megabyte that every process reads as it starts.
const PACK: &str = "-Wl,-z,pack-relative-relocs";
/// Gathers the code that runs most. Scattered, it keeps nearly twice as many pages in memory.
const ORDER: &str = "code-order.ld";

fn main() {
    println!("cargo::rerun-if-changed={ORDER}");
    let is = |name: &str, value: &str| env::var(name).is_ok_and(|found| found == value);
    if !is("CARGO_CFG_TARGET_OS", "linux") {
        return;
    }
    let is_native = env::var("HOST").is_ok_and(|host| is("TARGET", &host));
    // A package, at level 3, may meet an older C library than the one that it was built with.
    let is_for_here = is_native && !is("OPT_LEVEL", "3");
    let runs = |program| Command::new(program).status().is_ok_and(|status| status.success());
    // It takes a recent linker and glibc 2.36.
    if is_for_here && link_probe(PACK).is_some_and(runs) {
        println!("cargo::rustc-link-arg-bins={PACK}");
    }
    // Not every linker reads such a script.
    let order = format!("-T{}/{ORDER}", env!("CARGO_MANIFEST_DIR"));
    let is_optimised = is("OPT_LEVEL", "2") || is("OPT_LEVEL", "3");
    if is_optimised && link_probe(&order).is_some() {
        println!("cargo::rustc-link-arg-bins={order}");
    }
    // Unoptimised, the stand-in in `platform/unix/musl.rs` would call itself.
    if is_optimised && is("TARGET", "x86_64-unknown-linux-musl") {
        println!("cargo::rustc-link-arg-bins=-Wl,--wrap=memcpy");
    }
}

/// An empty program, if the linker takes this argument.
fn link_probe(argument: &str) -> Option<PathBuf> {
    let folder = PathBuf::from(env::var_os("OUT_DIR")?);
    let (source, program) = (folder.join("probe.rs"), folder.join("probe"));
    fs::write(&source, "fn main() {}").ok()?;
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let mut build = Command::new(env::var_os("RUSTC")?);
    build.arg(source).arg("-o").arg(&program).arg(format!("-Clink-arg={argument}"));
    build.arg("--target").arg(env::var_os("TARGET")?).args(flags.split_terminator('\x1f'));
    build.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    build.status().ok()?.success().then_some(program)
}
