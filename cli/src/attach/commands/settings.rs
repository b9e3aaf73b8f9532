//! The UI's settings, which are saved in this machine's config. A world's go to the daemon.

use moomux_daemon::commands::words::{first_word, suggest};
use moomux_shared::{ErrorCode, ScreenName};
use toml::{Table, Value};

use super::refusal::{Outcome, Refusal};
use super::screens::find_or_here;
use super::typed;
use crate::attach::app::App;
use crate::attach::keys::{key_name, parse_key};
use crate::attach::screens::is_at;
use crate::attach::settings::{self, Settings};
use crate::local::config;

fn only_word(arguments: &str) -> Result<&str, Refusal> {
    match first_word(arguments.trim()) {
        (word, "") if !word.is_empty() => Ok(word),
        _ => Err(Refusal::Usage),
    }
}

pub fn bind(app: &mut App, arguments: &str) -> Outcome {
    let (name, line) = first_word(arguments);
    if name.is_empty() {
        let mut lines: Vec<_> =
            app.state.settings.macros.iter().map(|(key, line)| format!("{key}: {line}")).collect();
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

pub fn unbind(app: &mut App, arguments: &str) -> Outcome {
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

pub fn set(app: &mut App, arguments: &str) -> Outcome {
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
        set_for_world(app, name, &format!("set {arguments}"));
    }
    Ok(())
}

pub fn unset(app: &mut App, arguments: &str) -> Outcome {
    let name = only_word(arguments)?;
    let keys = Vec::from_iter(name.splitn(2, '.'));
    if !Settings::NAMES.contains(&keys[0]) {
        set_for_world(app, name, &format!("unset {name}"));
        return Ok(());
    }
    save(app, &keys, None)?;
    app.info(format!("{name} has its default again."));
    Ok(())
}

fn set_for_world(app: &mut App, key: &str, line: &str) {
    let guess = suggest(key, Settings::NAMES.iter().copied());
    let hint =
        guess.map_or(". /set lists the UI's.".into(), |name| format!(". Did you mean {name}?"));
    typed::run_at(app, app.state.place().cloned(), line, format!("/{line}"), move |error| {
        if error.code == ErrorCode::NotFound {
            error.message += &hint;
        }
    });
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
fn save(app: &mut App, keys: &[&str], value: Option<Value>) -> Result<(), String> {
    let reread = || settings::load().map(|section| section.settings);
    // A config that is broken already is left alone.
    let saved =
        reread().and_then(|_| config::save_ui(keys, value.as_ref())).and_then(|()| reread());
    let mut settings = saved.map_err(|error| format!("{error:#}"))?;
    // Keys have changed these two for now, without saving them.
    if keys[0] != "timestamps" {
        settings.timestamps = app.state.settings.timestamps;
    }
    if keys[0] != "show_cloaked" {
        settings.show_cloaked = app.state.settings.show_cloaked;
    }
    if settings.volume == 0 {
        app.player.silence();
    }
    app.state.settings = settings;
    app.face.reconfigured(&app.state, keys[0]);
    Ok(())
}

pub fn more(app: &mut App, setting: &str) -> Outcome {
    let (on, done) = match setting.trim() {
        "on" => (true, "Output longer than the window now waits for Enter."),
        "off" => (false, "Output no longer waits."),
        _ => return Err(Refusal::Usage),
    };
    save(app, &["more"], Some(on.into()))?;
    app.info(done);
    Ok(())
}

pub fn follow(app: &mut App, name: &str) -> Outcome {
    if name.trim() == "all" {
        save(app, &["follow"], Some("all".into()))?;
        app.info("Plain mode follows every world.");
        return Ok(());
    }
    let place = find_or_here(app, name)?;
    save(app, &["follow"], Some("one".into()))?;
    app.info("Plain mode follows only the world that you are on. /follow all undoes that.");
    if app.state.place() != Some(&place) {
        app.visit(place);
    }
    Ok(())
}

pub fn mute(app: &mut App, name: &str) -> Outcome {
    let place = set_muted(app, name, true)?;
    let is_conversation = place.short_name().is_conversation();
    let rest =
        if is_conversation { " Its pages still show in main; /gag add stops them." } else { "" };
    app.info(format!("Plain mode leaves out {place}, except while you are on it.{rest}"));
    Ok(())
}

pub fn unmute(app: &mut App, name: &str) -> Outcome {
    let place = set_muted(app, name, false)?;
    app.info(format!("Plain mode no longer leaves out {place}."));
    Ok(())
}

fn set_muted(app: &mut App, name: &str, is_muted: bool) -> Result<ScreenName, Refusal> {
    let place = find_or_here(app, name)?;
    // Another terminal may have changed the list.
    let saved = settings::load().map_err(|error| format!("{error:#}"))?.settings.mute;
    let others = saved.iter().filter(|it| !is_at(it, &place.world, &place.screen));
    let names: Vec<_> = others.chain(is_muted.then_some(&place)).map(ToString::to_string).collect();
    save(app, &["mute"], Some(names.into()))?;
    Ok(place)
}
