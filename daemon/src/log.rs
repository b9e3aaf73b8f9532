//! The log file, rotated so that it never fills the disk.

use std::sync::Mutex;

use file_rotate::compression::Compression;
use file_rotate::suffix::AppendCount;
use file_rotate::{ContentLimit, FileRotate};
use moomux_shared::Paths;

const FILE_BYTES: usize = 1 << 20;
const OLD_FILES: usize = 3;

pub fn start(paths: &Paths) {
    let limit = ContentLimit::BytesSurpassed(FILE_BYTES);
    let file =
        FileRotate::new(paths.log(), AppendCount::new(OLD_FILES), limit, Compression::None, None);
    // A full disk is reported to the player, and not again for each line of the log.
    tracing_subscriber::fmt()
        .with_writer(Mutex::new(file))
        .with_target(false)
        .log_internal_errors(false)
        .init();
}
