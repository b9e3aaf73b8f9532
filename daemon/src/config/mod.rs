//! The config file: reading it, changing it, watching it, and the passwords it points to.

mod address;
mod change;
mod file;
mod last_good;
mod lints;
mod log_name;
pub mod packs;
mod parse;
pub mod program;
mod reader;
mod routes;
pub mod secrets;
mod settings;
#[cfg(test)]
mod tests;
mod watch;
mod web;
mod wording;

use moomux_shared::{Error, Paths};

pub use address::{Address, Scheme, check_world_name};
pub use change::{Change, change, change_ui, change_web};
pub use lints::RISKY_SEND;
pub use log_name::LogName;
pub use routes::{alert_kind, alert_name};
pub use settings::{Config, Hook, ProxySettings, WorldSettings};
pub use watch::watch;
pub use web::WebSettings;

pub struct Loaded {
    /// The file's settings or, if it is broken, the last good ones.
    pub config: Option<Config>,
    pub error: Option<Error>,
}

pub fn load(paths: &Paths) -> Loaded {
    match read(paths) {
        Ok((config, text)) => {
            if let Err(error) = last_good::remember(paths, &text) {
                tracing::warn!("cannot keep a copy of the config: {error}");
            }
            Loaded { config: Some(config), error: None }
        }
        Err(error) => Loaded { config: last_good::recall(paths), error: Some(error) },
    }
}

/// The config's warnings, or what is wrong with it. Writes nothing.
pub fn check(paths: &Paths) -> Result<Vec<String>, Error> {
    read(paths).map(|(config, _)| config.warnings)
}

fn read(paths: &Paths) -> Result<(Config, String), Error> {
    let path = paths.config();
    let (text, _) = file::read(path)?;
    let mut config = parse::config(path, &text)?;
    if config.holds_password() && crate::platform::is_exposed(path) {
        let (mend, path) = (crate::platform::privacy_command(path), path.display());
        config
            .warnings
            .push(format!("{path} holds a password and other users can read it; run `{mend}`"));
    }
    Ok((config, text))
}
