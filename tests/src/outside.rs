//! What some ignored tests need from outside the repository.

use std::env;
use std::path::{Path, PathBuf};

#[track_caller]
pub(crate) fn required(variable: &str, meaning: &str) -> String {
    match env::var(variable) {
        Ok(value) if !value.is_empty() => value,
        _ => panic!("this test needs {variable} set to {meaning}"),
    }
}

/// A Python interpreter that has the independent implementations installed.
#[track_caller]
pub fn python() -> PathBuf {
    required("MOOMUX_TEST_PYTHON", "a Python that has the packages in .ci/run").into()
}

/// The reference material: `MOOMUX_REFERENCE`, or else `shared` beside the repository.
#[track_caller]
pub fn reference_dir() -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    let dir = env::var_os("MOOMUX_REFERENCE").map_or_else(beside, PathBuf::from);
    assert!(dir.is_dir(), "this test needs {}, or MOOMUX_REFERENCE set", dir.display());
    dir
}
