//! `moomux code` and `moomux lsp`. One day's work runs on a live core and on its recording.

mod demo;
mod language;
mod live;
mod recorded;
mod refusals;
mod traceback;
mod workday;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use moomux_tests::{Home, Output, Value};
use regex::Regex;

static MARK: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"moomux-eval-\w{16}").unwrap());

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap()
}

/// Replaces the first `old` in a file, which must have one.
#[track_caller]
fn change(path: &Path, old: &str, new: &str) {
    let text = read(path);
    assert!(text.contains(old), "{} lacks {old}:\n{text}", path.display());
    fs::write(path, text.replacen(old, new, 1)).unwrap();
}

fn append(path: &Path, text: &str) {
    fs::write(path, read(path) + text).unwrap();
}

/// Every file under `folder` that git would see, with its text.
fn tree(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_file() {
            files.push((name, read(entry.path())));
        } else if name != Path::new(".moomux") {
            files.extend(tree(&entry.path()).into_iter().map(|(it, text)| (name.join(it), text)));
        }
    }
    files.sort();
    files
}

/// What `code status` says, as `state name` for each difference.
#[track_caller]
fn states(home: &Home) -> Vec<String> {
    let state = |row: &Value| {
        let file = row["path"].as_str().unwrap().rsplit('/').next().unwrap();
        format!("{} {}", row["state"].as_str().unwrap(), row["property"].as_str().unwrap_or(file))
    };
    home.json(&["code", "status"]).iter().map(state).collect()
}

/// The standard output of a command that must exit with 1.
#[track_caller]
fn problems(home: &Home, args: &[&str]) -> String {
    let output: Output = home.run(args);
    assert_eq!(output.code, Some(1), "{output:?}");
    output.stdout
}
