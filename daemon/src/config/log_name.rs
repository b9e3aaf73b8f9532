//! A log's path, which may change with the date.

use std::path::PathBuf;

use moomux_shared::Time;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LogName {
    /// Where a relative pattern starts. A `%` in it is only that.
    base: PathBuf,
    pattern: String,
}

impl LogName {
    pub fn new(base: PathBuf, pattern: &str) -> Result<Self, String> {
        if pattern.trim().is_empty() || pattern.ends_with('/') {
            return Err("`log` must name a file, such as \"~/logs/moo-%Y-%m.txt\"".into());
        }
        let is_known =
            |after: &str| after.starts_with(['Y', 'y', 'm', 'b', 'd', 'j', 'F', 'G', 'V', 'H']);
        if !pattern.replace("%%", "").split('%').skip(1).all(is_known) {
            return Err("in `log`, a % begins %Y, %y, %m, %b, %d, %j, %F, %G, %V, %H or %%".into());
        }
        Ok(Self { base, pattern: pattern.into() })
    }

    pub fn at(&self, time: Time) -> PathBuf {
        self.base.join(time.local().strftime(&self.pattern).to_string())
    }
}
