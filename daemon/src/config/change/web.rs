//! The changes that `moomux web` makes to the `[web]` table.

use moomux_shared::{Error, Paths, WebSetup};
use toml_edit::{DocumentMut, Item, Table};

use super::layout::{place_last, remove, set, set_some};
use super::{file, parse, save_checked};
use crate::refusal::invalid;

/// Leaves the file alone if it is broken, or would become so.
pub fn change_web(paths: &Paths, enabled: bool, setup: WebSetup) -> Result<(), Error> {
    let (text, format) = file::read(paths.config())?;
    parse::config(paths.config(), &text)?;
    let mut document: DocumentMut =
        text.parse().map_err(|error: toml_edit::TomlError| invalid(error.message()))?;
    if !document.contains_key("web") {
        let mut table = Table::new();
        place_last(&mut document, &mut table);
        document.insert("web", Item::Table(table));
    }
    let web = document.get_mut("web").and_then(Item::as_table_like_mut);
    let web = web.ok_or_else(|| invalid("`web` in the config is not a table"))?;
    set(web, "enabled", enabled);
    set_some(web, "listen", setup.listen);
    set_some(web, "tls", setup.tls);
    match setup.url.as_deref() {
        Some("") => remove(web, "url"),
        url => set_some(web, "url", url),
    }
    save_checked(paths, &format, &text, &document)
}
