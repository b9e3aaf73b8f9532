//! The tables of this machine's config that belong to front ends.

use std::io::ErrorKind;

use anyhow::{Context, Result, anyhow};
use moomux_shared::{Paths, text_file};
use serde::de::{DeserializeOwned, IntoDeserializer};
use toml::de::DeTable;

/// The top-level table `name`, or the default if the file or the table is missing.
pub fn section<T: DeserializeOwned + Default>(name: &str) -> Result<T> {
    let paths = Paths::from_env()?;
    let path = paths.config().display();
    match text_file::read(paths.config()) {
        Ok(text) => parse(&text, name).map_err(|error| anyhow!("{path}:{error}")),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(T::default()),
        Err(error) => Err(error).with_context(|| format!("cannot read {path}")),
    }
}

/// An error gives its line and column, and not the line itself, which may hold a password.
fn parse<T: DeserializeOwned + Default>(text: &str, name: &str) -> Result<T, String> {
    let locate = |error: toml::de::Error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        format!("{line}:{column}: {}", error.message())
    };
    match DeTable::parse(text).map_err(locate)?.into_inner().remove(name) {
        Some(table) => T::deserialize(table.into_deserializer()).map_err(locate),
        None => Ok(T::default()),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    type Sizes = BTreeMap<String, u8>;

    #[test]
    fn only_the_named_table_is_read() {
        let text = "[worlds.a]\naddress = 'x'\n[ui]\nwidth = 3\n";
        assert_eq!(parse::<Sizes>(text, "ui").unwrap()["width"], 3);
        assert!(parse::<Sizes>(text, "media").unwrap().is_empty());
    }

    #[test]
    fn an_error_has_its_place_and_does_not_quote_the_line() {
        assert!(parse::<Sizes>("\n[ui]\nwidth = true\n", "ui").unwrap_err().starts_with("3:9: "));
        let error = parse::<Sizes>("password = \"hunter2\n", "ui").unwrap_err();
        assert!(error.starts_with("1:") && !error.contains("hunter2"), "{error}");
    }
}
