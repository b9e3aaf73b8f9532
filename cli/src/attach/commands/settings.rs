//! Changes that are saved: a world's in the daemon's config, and the UI's in this machine's.

use moomux_shared::{Alias, Error, ErrorCode, Request, Response, ScreenName, WorldOption};
use toml::{Table, Value};

use super::screens::find_screen;
use super::{Outcome, Refusal, first_word};
use crate::attach::app::{App, Face};
use crate::attach::keys::{key_name, parse_key};
use crate::attach::settings::Settings;
use crate::attach::state::is_at;
use crate::local::config;
use crate::spelling::suggest;

const OLD_DAEMON: &str =
    "The daemon is too old for that; /restart brings it up to date and keeps the connections.";

/// Says `done` once the daemon has saved the option.
fn set_option<F: Face>(
    app: &mut App<F>,
    option: WorldOption,
    done: String,
    hint: String,
) -> Outcome {
    let request = Request::SetOption { world: app.here()?.world, option };
    app.attempt(request, move |app, reply: Result<Response, Error>| match reply {
        Ok(_) => app.info(done),
        Err(error) if error.code == ErrorCode::BadRequest => app.error(OLD_DAEMON),
        Err(error) if error.code == ErrorCode::NotFound => app.error(error.message + &hint),
        Err(error) => app.error(error.message),
    });
    Ok(())
}

pub fn alias<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let (name, text) = first_word(arguments);
    if !text.trim().is_empty() {
        let option =
            WorldOption::Alias { name: name.into(), lines: vec![text.trim_start().into()] };
        return set_option(app, option, format!("Saved the alias {name}."), String::new());
    }
    let name = name.to_lowercase();
    app.attempt(
        Request::Aliases { world: app.here()?.world },
        move |app, reply: Result<Vec<Alias>, Error>| match reply {
            Ok(aliases) => {
                let wanted = aliases.into_iter().filter(|alias| alias.name.starts_with(&name));
                let lines =
                    wanted.map(|alias| format!("{}: {}", alias.name, alias.lines.join(" ⏎ ")));
                app.list("Aliases", lines, "There is none; /alias NAME TEXT adds one.");
            }
            Err(error) if error.code == ErrorCode::BadRequest => app.error(OLD_DAEMON),
            Err(error) => app.error(error.message),
        },
    );
    Ok(())
}

pub fn unalias<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let name = only_word(arguments)?;
    let option = WorldOption::Alias { name: name.into(), lines: Vec::new() };
    set_option(app, option, format!("Removed the alias {name}."), "; /alias lists them".into())
}

fn only_word(arguments: &str) -> Result<&str, Refusal> {
    match first_word(arguments.trim()) {
        (word, "") if !word.is_empty() => Ok(word),
        _ => Err(Refusal::Usage),
    }
}

pub fn bind<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let (name, line) = first_word(arguments);
    if name.is_empty() {
        let mut lines: Vec<_> =
            app.settings.macros.iter().map(|(key, line)| format!("{key}: {line}")).collect();
        lines.sort();
        app.list("Bound keys", lines, "No key is bound; /bind KEY TEXT binds one.");
        return Ok(());
    }
    let key = parse_key(&name.to_lowercase())?;
    if line.trim().is_empty() {
        return Err(Refusal::Usage);
    }
    if key.is_for_typing() {
        return Err(format!(
            "{} is needed for typing; bind one such as f5 or alt-m.",
            key_name(key)
        )
        .into());
    }
    let name = saved_key(name)?.unwrap_or_else(|| name.to_lowercase());
    save(app, &["macros", &name], Some(line.trim_start().into()))?;
    app.info(format!("{} now enters: {}", key_name(key), line.trim_start()));
    Ok(())
}

pub fn unbind<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let name = only_word(arguments)?;
    let saved = saved_key(name)?
        .ok_or_else(|| format!("{name} is not bound; /bind lists the keys that are."))?;
    save(app, &["macros", &saved], None)?;
    app.info(format!("{name} is not bound any more."));
    Ok(())
}

/// How the config spells this key, if it has a macro for it.
fn saved_key(name: &str) -> Result<Option<String>, String> {
    let (key, saved) = (parse_key(&name.to_lowercase())?, saved()?);
    let mut names = saved.get("macros").and_then(Value::as_table).into_iter().flat_map(Table::keys);
    Ok(names.find(|known| parse_key(known) == Ok(key)).cloned())
}

pub fn set<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let (name, text) = first_word(arguments.trim());
    let (keys, text) = (Vec::from_iter(name.splitn(2, '.')), text.trim_start_matches([' ', '=']));
    if text.is_empty() {
        let saved = saved()?;
        let describe = |name: &&str| {
            format!("{name} = {}", saved.get(*name).map_or("the default".into(), Value::to_string))
        };
        let lines = Settings::NAMES.iter().filter(|known| known.starts_with(keys[0])).map(describe);
        app.list("Settings", lines, "/set NAME VALUE changes a setting; /set lists the UI's.");
    } else if Settings::NAMES.contains(&keys[0]) {
        let value = fitting_value(&keys, text)?;
        save(app, &keys, Some(value.clone()))?;
        app.info(format!("Saved {name} = {value}."));
    } else {
        set_for_world(app, name, Some(text))?;
    }
    Ok(())
}

pub fn unset<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let name = only_word(arguments)?;
    let keys = Vec::from_iter(name.splitn(2, '.'));
    if !Settings::NAMES.contains(&keys[0]) {
        return set_for_world(app, name, None);
    }
    save(app, &keys, None)?;
    app.info(format!("{name} has its default again."));
    Ok(())
}

fn set_for_world<F: Face>(app: &mut App<F>, key: &str, value: Option<&str>) -> Outcome {
    let done =
        format!("Saved {key} = {} for {}.", value.unwrap_or("the default"), app.here()?.world);
    let guess = suggest(key, Settings::NAMES.iter().copied());
    let hint =
        guess.map_or(". /set lists the UI's.".into(), |name| format!(". Did you mean {name}?"));
    set_option(
        app,
        WorldOption::Setting { key: key.into(), value: value.map(String::from) },
        done,
        hint,
    )
}

/// The first reading of the text that the setting takes: TOML, on or off, plain text, or a list of words.
fn fitting_value(keys: &[&str], text: &str) -> Result<Value, String> {
    let switch =
        [("on", true), ("off", false)].into_iter().find(|it| it.0 == text).map(|it| it.1.into());
    let words = Value::from(text.split_whitespace().collect::<Vec<_>>());
    let readings = [text.parse().ok(), switch, Some(text.into()), Some(words)];
    let mut first_fault = None;
    for value in readings.into_iter().flatten() {
        let nest = |inner, key: &&str| Value::Table(Table::from_iter([(key.to_string(), inner)]));
        match keys.iter().rfold(value.clone(), nest).try_into::<Settings>() {
            Ok(_) => return Ok(value),
            Err(fault) => _ = first_fault.get_or_insert(fault.message().to_owned()),
        }
    }
    Err(format!("{} is as it was: {}", keys.join("."), first_fault.unwrap_or_default()))
}

fn saved() -> Result<Table, String> {
    config::section("ui").map(|section| section.settings).map_err(|error| format!("{error:#}"))
}

/// Saves a setting of the UI, and puts it in force.
fn save<F: Face>(app: &mut App<F>, keys: &[&str], value: Option<Value>) -> Result<(), String> {
    let reread = || crate::attach::settings().map(|section| section.settings);
    // A config that is broken already is left alone.
    let saved =
        reread().and_then(|_| config::save_ui(keys, value.as_ref())).and_then(|()| reread());
    let mut settings = saved.map_err(|error| format!("{error:#}"))?;
    // Keys have changed these two for now, without saving them.
    if keys[0] != "timestamps" {
        settings.timestamps = app.settings.timestamps;
    }
    if keys[0] != "show_cloaked" {
        settings.show_cloaked = app.settings.show_cloaked;
    }
    app.settings = settings;
    F::reconfigured(app, keys[0]);
    Ok(())
}

pub fn more<F: Face>(app: &mut App<F>, setting: &str) -> Outcome {
    let (on, done) = match setting.trim() {
        "on" => (true, "Output longer than the window now waits for Enter."),
        "off" => (false, "Output no longer waits."),
        _ => return Err(Refusal::Usage),
    };
    save(app, &["more"], Some(on.into()))?;
    app.info(done);
    Ok(())
}

pub fn follow<F: Face>(app: &mut App<F>, name: &str) -> Outcome {
    if name.trim() == "all" {
        save(app, &["follow"], Some("all".into()))?;
        app.info("Plain mode follows every world.");
        return Ok(());
    }
    let place = if name.trim().is_empty() { app.here()? } else { find_screen(app, name.trim())? };
    save(app, &["follow"], Some("one".into()))?;
    app.info("Plain mode follows only the world that you are on. /follow all undoes that.");
    if app.place.as_ref() != Some(&place) {
        app.visit(place);
    }
    Ok(())
}

pub fn mute<F: Face>(app: &mut App<F>, name: &str) -> Outcome {
    let place = set_muted(app, name, true)?;
    app.info(format!("Plain mode leaves out {place}, except while you are on it."));
    Ok(())
}

pub fn unmute<F: Face>(app: &mut App<F>, name: &str) -> Outcome {
    let place = set_muted(app, name, false)?;
    app.info(format!("{place} is not muted."));
    Ok(())
}

fn set_muted<F: Face>(app: &mut App<F>, name: &str, is_muted: bool) -> Result<ScreenName, Refusal> {
    let place = if name.trim().is_empty() { app.here()? } else { find_screen(app, name.trim())? };
    // Another terminal may have changed the list.
    let saved = crate::attach::settings().map_err(|error| format!("{error:#}"))?.settings.mute;
    let others = saved.iter().filter(|it| !is_at(it, &place.world, &place.screen));
    let names: Vec<_> = others.chain(is_muted.then_some(&place)).map(ToString::to_string).collect();
    save(app, &["mute"], Some(names.into()))?;
    Ok(place)
}
