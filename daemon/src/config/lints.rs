//! Settings that are well formed, and cannot be what the user meant.

use moomux_shared::Error;

use super::WorldSettings;
use super::reader::{Field, Section, nearest};
use crate::mcp_packages::Kind as PackageKind;
use crate::routing::Rule;
use crate::{sound_files, template};

/// A misspelt name in a heading such as `[[worlds.NAME.routes]]` makes a world of its own.
pub fn check_heading(world: &Field, all: &[Field]) -> Result<(), Error> {
    let is_bare = |table: &toml_edit::Table| {
        table.is_implicit() && !table.is_dotted() && !table.contains_key("address")
    };
    if !world.item.as_table().is_some_and(is_bare) {
        return Ok(());
    }
    let (name, others) = (world.key, all.iter().map(|other| other.key));
    Err(world.key_error(match nearest(name, others.filter(|other| *other != name)) {
        Some(near) => format!("there is no [worlds.{name}]; did you mean `{near}`?"),
        None => format!("there is no [worlds.{name}]; add it, with an `address`"),
    }))
}

pub fn warn_of_world(world: &WorldSettings, table: &Section) {
    for name in &world.disabled_packages {
        if !PackageKind::all().any(|kind| kind.is_called(name)) {
            let message = format!("there is no package `{name}`; give its name or last word");
            table.warn_at("disabled_packages", message);
        }
    }
    // Nothing of it is quoted, since a password may be written into it.
    let unfilled = template::fill(&world.login, &[("user", ""), ("password", "")]);
    let is_word = |text: &str| !text.is_empty() && text.chars().all(char::is_alphabetic);
    if unfilled
        .split('{')
        .skip(1)
        .filter_map(|rest| rest.split_once('}'))
        .any(|(name, _)| is_word(name))
    {
        table.warn_at("login", "only {user} and {password} are filled in");
    }
    if world.user.is_none() && world.login.contains("{user}") {
        for key in ["password", "password_command"] {
            table.warn_at(key, format!("`{key}` has no effect without `user`"));
        }
    }
}

pub const RISKY_SEND: &str = "the match chooses what command this sends, so whoever writes such \
    a line can act as you; begin it with a fixed word that evaluates no code";

pub fn warn_of_route(rule: &Rule, table: &Section) {
    let route = rule.route();
    let texts =
        [&route.screen, &route.highlight, &route.replace, &route.status, &route.sound, &route.stop];
    if texts.iter().all(|text| text.is_none())
        && !route.hide
        && !route.alert
        && !route.last
        && route.send.is_empty()
    {
        let message = "this route does nothing; give it `screen`, `hide`, `highlight`, `alert`, \
                       `send`, `replace`, `status` or `sound`";
        table.warn_at("match", message);
    }
    if rule.acts().lets_match_command() {
        table.warn_at("send", RISKY_SEND);
    }
    if let Some(name) = rule.acts().fixed_sound()
        && sound_files::find(rule.origin(), &name).is_none()
    {
        let path = rule.origin().folder.join(name);
        table.warn_at("sound", format!("there is no sound file {}", path.display()));
    }
    if route.pattern.contains('\u{8}') {
        table.warn_at("match", r"in double quotes, \b is a backspace; use 'single quotes'");
    }
}
