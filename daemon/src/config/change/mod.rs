//! Changes that moomux makes to the config for the user.

mod layout;
mod routes;
mod settings;
mod web;

use moomux_shared::{Error, ErrorCode, NewWorld, Paths, ProxyInfo, Route, WorldOption, same_name};
use toml_edit::{DocumentMut, Item, Table, TableLike};

use self::layout::{remove, set, set_some};
pub use self::settings::change_ui;
pub use self::web::change_web;
use super::{Address, WorldSettings, check_world_name, file, parse};
use crate::advice::{self, advise};
use crate::refusal::{invalid, no_world, not_found};

pub enum Change {
    Add(NewWorld),
    Remove,
    /// Drops the pinned certificate, and binds a saved password to the old address.
    Address(Address),
    Trust(String),
    Option(WorldOption),
    AddRoutes(Vec<Route>),
    /// Counted from 1.
    RemoveRoute(u32),
    /// In place of any pack of that name.
    AddPack {
        name: String,
        folder: String,
        may_send: Vec<String>,
    },
    RemovePack(String),
    Proxy(ProxyInfo),
}

/// Leaves the file alone if it is broken, or would become so.
pub fn change(paths: &Paths, world: &str, change: Change) -> Result<(), Error> {
    let path = paths.config();
    let (text, format) = file::read(path)?;
    let config = parse::config(path, &text)?;
    let mut document: DocumentMut =
        text.parse().map_err(|error: toml_edit::TomlError| invalid(error.message()))?;
    match (config.world(world), change) {
        (None, Change::Add(new)) => add_world(&mut document, world, new)?,
        (None, _) => return Err(no_world(world)),
        (Some((name, settings)), change) => change_world(&mut document, name, settings, change)?,
    }
    save_checked(paths, &format, &text, &document)
}

/// Saves `document` unless it is `text` still, or would not load.
fn save_checked(
    paths: &Paths,
    format: &file::Format,
    text: &str,
    document: &DocumentMut,
) -> Result<(), Error> {
    let (path, changed) = (paths.config(), document.to_string());
    if changed == text {
        return Ok(());
    }
    // The error's position is in a text that the user never sees, so only its cause is told.
    parse::config(path, &changed).map_err(|error| {
        let located = error.message.strip_prefix(&*path.to_string_lossy());
        let cause = located.and_then(|rest| rest.split_once(": ")).map(|(_, cause)| cause);
        invalid(cause.unwrap_or(&error.message))
    })?;
    save(paths, format, &changed)
}

fn save(paths: &Paths, format: &file::Format, text: &str) -> Result<(), Error> {
    let path = paths.config();
    paths.create().and_then(|()| file::replace(path, &format.encode(text))).map_err(|error| {
        Error::new(ErrorCode::Storage, format!("cannot write {}: {error}", path.display()))
    })
}

fn add_world(document: &mut DocumentMut, name: &str, new: NewWorld) -> Result<(), Error> {
    check_world_name(name)?;
    let mut table = Table::new();
    set(&mut table, "address", new.address.parse::<Address>()?.to_string());
    set_some(&mut table, "user", new.user);
    set_some(&mut table, "password", new.password);
    set_some(&mut table, "login", new.login);
    if document.get("worlds").is_none_or(Item::is_table) {
        layout::place_last(document, &mut table);
    }
    let mut implicit = Table::new();
    implicit.set_implicit(true);
    let worlds = document.entry("worlds").or_insert(Item::Table(implicit)).as_table_like_mut();
    worlds.ok_or_else(|| no_world(name))?.insert(name, Item::Table(table));
    Ok(())
}

fn change_world(
    document: &mut DocumentMut,
    name: &str,
    settings: &WorldSettings,
    change: Change,
) -> Result<(), Error> {
    let worlds = document.get_mut("worlds").and_then(Item::as_table_like_mut);
    let worlds = worlds.ok_or_else(|| no_world(name))?;
    let world = worlds.get_mut(name).and_then(Item::as_table_like_mut);
    let world = world.ok_or_else(|| no_world(name))?;
    let find_pack =
        |name: &str| settings.packs.iter().position(|it| same_name(&it.info.name, name));
    let mut removed = None;
    match change {
        Change::Add(_) => {
            return Err(invalid(format!("there is already a world `{name}`; pick another name")));
        }
        Change::Remove => removed = worlds.remove(name).and_then(|item| item.into_table().ok()),
        Change::Address(address) => move_world(world, settings, &address),
        Change::Trust(fingerprint) => set(world, "trust", fingerprint),
        Change::Option(WorldOption::AsciiPunctuation(on)) => set(world, "ascii_punctuation", on),
        Change::Option(WorldOption::User(user)) => set(world, "user", user),
        Change::Option(WorldOption::Alias { name, lines }) => {
            settings::set_alias(world, &name, lines)?
        }
        Change::Option(WorldOption::Setting { key, value }) => {
            settings::set_everyday(world, &key, value.as_deref())?
        }
        Change::Option(_) => return Err(invalid("this daemon cannot set that option")),
        Change::AddRoutes(all) => {
            all.into_iter().try_for_each(|it| routes::add_route(world, it))?
        }
        Change::RemoveRoute(number) => {
            if !(1..=settings.routes.routes().len()).contains(&(number as usize)) {
                let message =
                    advise!("there is no route {number}; see {}", advice::list_routes(name));
                return Err(not_found(message));
            }
            removed = routes::remove_table(world, "routes", number as usize - 1);
        }
        Change::AddPack { name, folder, may_send } => {
            routes::add_pack(world, find_pack(&name), &folder, &may_send);
        }
        Change::RemovePack(pack) => {
            let index = find_pack(&pack).ok_or_else(|| {
                not_found(format!(
                    "{name} has no pack `{pack}`; `moomux pack list {name}` shows its packs"
                ))
            })?;
            removed = routes::remove_table(world, "packs", index);
        }
        Change::Proxy(proxy) => set_up_proxy(world, proxy),
    }
    if let Some(table) = removed {
        layout::keep_comments_above(document, &table);
    }
    Ok(())
}

fn move_world(world: &mut dyn TableLike, old: &WorldSettings, address: &Address) {
    if *address == old.address {
        return;
    }
    set(world, "address", address.to_string());
    remove(world, "trust");
    // A login line without the placeholder may have the password written into it.
    let has_password = old.password.is_some()
        || old.password_command.is_some()
        || !old.login.contains("{password}");
    match &old.password_address {
        Some(bound) if bound == address => remove(world, "password_address"),
        None if has_password => set(world, "password_address", old.address.to_string()),
        _ => {}
    }
}

fn set_up_proxy(world: &mut dyn TableLike, info: ProxyInfo) {
    if !world.contains_key("proxy") {
        world.insert("proxy", Item::Table(Table::new()));
    }
    let Some(proxy) = world.get_mut("proxy").and_then(Item::as_table_like_mut) else { return };
    set_some(proxy, "listen", info.listen);
    if let Some(password) = info.password {
        set(proxy, "password", password);
        remove(proxy, "password_command");
    }
    set_some(proxy, "tls", info.tls);
    set_some(proxy, "allow_plain_text", info.allow_plain_text);
}
