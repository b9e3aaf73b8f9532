//! Telling damage from other failures, and remembering that some was met.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rusqlite::{Error, ErrorCode, ffi};

pub fn is_damage(error: &Error) -> bool {
    use ErrorCode::{ConstraintViolation, DatabaseCorrupt, NotADatabase};
    // No write of ours breaks a constraint, and no value of ours has another type.
    matches!(error.sqlite_error_code(), Some(DatabaseCorrupt | NotADatabase | ConstraintViolation))
        || matches!(
            error,
            Error::InvalidColumnType(..)
                | Error::IntegralValueOutOfRange(..)
                | Error::Utf8Error(..)
        )
}

/// A garbled description of the tables makes our own statements wrong, but so would a bug.
pub fn may_be_damage(error: &Error) -> bool {
    is_damage(error)
        || error.sqlite_error_code() == Some(ErrorCode::Unknown)
        || matches!(error, Error::SqlInputError { .. })
}

/// Damage that SQLite itself does not notice.
pub fn damaged(what: impl std::fmt::Display) -> Error {
    Error::SqliteFailure(ffi::Error::new(ffi::SQLITE_CORRUPT), Some(format!("{what} is damaged")))
}

/// Raised by whichever thread meets damage.
#[derive(Clone, Default)]
pub struct DamageFlag(Arc<AtomicBool>);

impl DamageFlag {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Passes a result on, and is raised if that tells of damage.
    pub fn watch<T>(&self, result: rusqlite::Result<T>) -> rusqlite::Result<T> {
        if result.as_ref().is_err_and(is_damage) {
            self.raise();
        }
        result
    }
}
