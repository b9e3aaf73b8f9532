//! Finds a world's password, and keeps it in the system keyring.

use std::time::Duration;

use keyring::Entry;
use moomux_shared::{Error, ErrorCode};

use super::{WorldSettings, program};
use crate::refusal::invalid;

const SERVICE: &str = "moomux";
/// Long enough to type a passphrase into a dialog.
const PATIENCE: Duration = Duration::from_secs(60);

/// What the search for a world's password came to.
pub enum Password {
    Found(String),
    /// None is saved, which suits a character that has none.
    Unsaved,
    /// The keyring could not be asked, for this cause. It may have one later.
    Unavailable(String),
}

/// From the world's command, else its config, else the keyring.
pub async fn password(world: &str, settings: &WorldSettings) -> Result<Password, Error> {
    let address = &settings.address;
    if let Some(bound) = settings.password_address.as_ref().filter(|bound| *bound != address) {
        // The keyring goes by address, so what it has is meant for this one.
        if let found @ Password::Found(_) = from_keyring(settings).await {
            return Ok(found);
        }
        let message = format!(
            "the saved password of {world} belongs to {bound}, so it was not sent to {address}; \
             to send it there, remove `password_address` from the config"
        );
        return Err(Error::new(ErrorCode::BadConfig, message));
    }
    Ok(match (&settings.password_command, &settings.password) {
        (Some(command), _) => Password::Found(from_command(command).await?),
        (None, Some(password)) => Password::Found(password.clone()),
        (None, None) => from_keyring(settings).await,
    })
}

/// The first line that the command prints.
pub async fn from_command(argv: &[String]) -> Result<String, Error> {
    let failed = |cause: &str| {
        Error::new(ErrorCode::BadConfig, format!("`password_command` gave no password: {cause}"))
    };
    let output = program::run(argv, b"", PATIENCE).await.map_err(|cause| failed(&cause))?;
    let line = output.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
    match str::from_utf8(line) {
        Ok("") => Err(failed("the first line of its output is empty")),
        Ok(password) => Ok(password.into()),
        Err(_) => Err(failed("its output is not UTF-8")),
    }
}

/// `None` removes the password.
pub async fn store(settings: &WorldSettings, password: Option<String>) -> Result<(), Error> {
    let account = account(settings).ok_or_else(|| {
        invalid("a password belongs to a character; run `moomux password WORLD --user NAME`")
    })?;
    if password.as_ref().is_some_and(|text| text.is_empty() || text.contains(['\r', '\n'])) {
        return Err(invalid("a password is one line, and not an empty one"));
    }
    let stored = with_entry(account, move |entry| match password {
        Some(password) => entry.set_password(&password),
        None => entry.delete_credential(),
    });
    stored.await.map(drop).map_err(|cause| {
        let message = format!(
            "no system keyring is available ({cause}); set `password_command` or `password` for \
             the world in the config instead"
        );
        Error::new(ErrorCode::Unsupported, message)
    })
}

async fn from_keyring(settings: &WorldSettings) -> Password {
    let Some(account) = account(settings) else { return Password::Unsaved };
    match with_entry(account, Entry::get_password).await {
        Ok(found) => found.map_or(Password::Unsaved, Password::Found),
        Err(cause) => Password::Unavailable(cause),
    }
}

fn account(settings: &WorldSettings) -> Option<String> {
    Some(format!("{}@{}", settings.user.as_ref()?.to_lowercase(), settings.address))
}

/// `None` if the keyring has no such entry.
async fn with_entry<T: Send + 'static>(
    account: String,
    action: impl FnOnce(&Entry) -> keyring::Result<T> + Send + 'static,
) -> Result<Option<T>, String> {
    let task = tokio::task::spawn_blocking(move || action(&Entry::new(SERVICE, &account)?));
    let joined = tokio::time::timeout(PATIENCE, task).await.map_err(|_| "it did not answer")?;
    match joined.map_err(|error| error.to_string())? {
        Ok(value) => Ok(Some(value)),
        Err(keyring::Error::NoEntry) => Ok(None),
        Err(error) => Err(error.to_string()),
    }
}
