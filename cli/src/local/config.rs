//! The tables of this machine's config that belong to front ends.

use std::io::ErrorKind;
use std::ops::Range;

use anyhow::{Context, Result, anyhow};
use moomux_daemon::commands::words::suggest;
use moomux_shared::{Paths, text_file};
use serde::de::{DeserializeOwned, IntoDeserializer};
use toml::de::{DeTable, DeValue};

#[derive(Debug, Default)]
pub struct Section<T> {
    pub settings: T,
    /// One for each unknown key, which may be a later release's.
    pub warnings: Vec<String>,
}

/// The top-level table `name`, or the default if the file or the table is missing.
pub fn section<T: DeserializeOwned + Default>(name: &str) -> Result<Section<T>> {
    let paths = Paths::from_env()?;
    let path = paths.config().display().to_string();
    match text_file::read(paths.config()) {
        Ok(text) => parse(&path, &text, name),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Section::default()),
        Err(error) => Err(error).with_context(|| format!("cannot read {path}")),
    }
}

/// Saves a key of `[ui]`, or removes it.
pub fn save_ui(keys: &[&str], value: Option<&toml::Value>) -> Result<()> {
    let value = value.map(ToString::to_string);
    Ok(moomux_daemon::change_ui_config(&Paths::from_env()?, keys, value.as_deref())?)
}

/// The names of the saved worlds, without asking a daemon.
pub fn worlds() -> Vec<String> {
    let worlds = section::<toml::Table>("worlds").unwrap_or_default().settings;
    worlds.into_iter().map(|(name, _)| name).collect()
}

/// A fault is given by its line and column, and not with the line, which may hold a password.
fn parse<T: DeserializeOwned + Default>(path: &str, text: &str, name: &str) -> Result<Section<T>> {
    let locate = |error: &toml::de::Error, fault: &str| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        format!("{path}, line {line}, column {column}: {fault}")
    };
    let refuse = |error: toml::de::Error| {
        anyhow!(locate(&error, &error.message().replace("a sequence", "a list in [brackets]")))
    };
    let Some(mut table) = DeTable::parse(text).map_err(refuse)?.into_inner().remove(name) else {
        return Ok(Section::default());
    };
    let mut warnings = Vec::new();
    loop {
        let error = match T::deserialize(table.clone().into_deserializer()) {
            Ok(settings) => return Ok(Section { settings, warnings }),
            Err(error) => error,
        };
        match unknown_key(error.message()).zip(error.span()) {
            Some((warning, span)) if remove_key(table.get_mut(), &span) => {
                warnings.push(locate(&error, &warning));
            }
            _ => return Err(refuse(error)),
        }
    }
}

/// Rewords serde's complaint, which quotes the unknown name and then every known one.
fn unknown_key(complaint: &str) -> Option<String> {
    let mut names = complaint.strip_prefix("unknown ")?.split('`').skip(1).step_by(2);
    let key = names.next()?;
    Some(match suggest(key, names) {
        Some(known) => format!("unknown key `{key}`; did you mean `{known}`?"),
        None => format!("unknown key `{key}`; it has no effect in this table"),
    })
}

/// Returns whether a key, at any depth, was written at `span`.
fn remove_key(value: &mut DeValue, span: &Range<usize>) -> bool {
    let DeValue::Table(table) = value else { return false };
    match table.keys().find(|key| key.span() == *span).cloned() {
        Some(key) => table.remove(&key).is_some(),
        None => table.iter_mut().any(|(_, inner)| remove_key(inner.get_mut(), span)),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    fn sizes(text: &str, name: &str) -> Result<BTreeMap<String, u8>, String> {
        parse("file", text, name).map(|section| section.settings).map_err(|error| error.to_string())
    }

    #[test]
    fn only_the_named_table_is_read() {
        let text = "[worlds.a]\naddress = 'x'\n[ui]\nwidth = 3\n";
        assert_eq!(sizes(text, "ui").unwrap()["width"], 3);
        assert!(sizes(text, "media").unwrap().is_empty());
    }

    #[test]
    fn an_error_has_its_place_and_does_not_quote_the_line() {
        let error = sizes("\n[ui]\nwidth = true\n", "ui").unwrap_err();
        assert!(error.starts_with("file, line 3, column 9: "), "{error}");
        let error = sizes("password = \"hunter2\n", "ui").unwrap_err();
        assert!(error.starts_with("file, line 1,") && !error.contains("hunter2"), "{error}");
    }
}
