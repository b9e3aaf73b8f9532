//! Turns the config's text into settings.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use moomux_shared::{AlertKind, Error};
use toml_edit::Document;

use super::reader::{Field, Section, Source};
use super::{
    Config, Hook, LogName, ProxySettings, WorldSettings, check_world_name, file, lints, packs,
    routes, wording,
};
use crate::routing::{Aliases, Origin, Router};

const HOOK_SECONDS: u32 = 10;
const REPLAY_LINES: u32 = 1000;

pub fn config(path: &Path, text: &str) -> Result<Config, Error> {
    let source = Source { path, text, warnings: Default::default() };
    let document = Document::parse(text).map_err(|error| source.syntax_error(&error))?;
    let mut top = Section::new(&source, document.as_table(), None);
    let mut config = Config::default();
    let worlds: Vec<_> =
        top.get("worlds", Field::section)?.iter().flat_map(Section::fields).collect();
    for field in &worlds {
        lints::check_heading(field, &worlds)?;
        check_world_name(field.key).map_err(|cause| field.key_error(cause))?;
        if let Some((twin, _)) = config.world(field.key) {
            let cause = format!("there is already a world `{twin}`, and names ignore letter case");
            return Err(field.key_error(cause));
        }
        config.worlds.insert(field.key.into(), Rc::new(world(field)?));
    }
    for section in top.get("hooks", Field::sections)?.unwrap_or_default() {
        config.hooks.push(hook(section, &config)?);
    }
    config.web = top.get("web", super::web::read)?.unwrap_or_default();
    for front_end_table in ["ui", "media"] {
        top.get(front_end_table, |_| Ok(()))?;
    }
    top.finish();
    config.warnings = source.warnings.take();
    Ok(config)
}

fn world(field: &Field) -> Result<WorldSettings, Error> {
    let mut table = field.section().map_err(|_| {
        field.key_error(format!("`{}` must be a table, headed [worlds.NAME]", field.key))
    })?;
    let default = WorldSettings::new(table.require("address", Field::parsed)?);
    let origin =
        Rc::new(Origin { folder: file::directory_of(field.source.path).into(), pack: None });
    let mut rules = table.get("routes", |it| routes::rules(it, &origin))?.unwrap_or_default();
    let packs = table.get("packs", |it| packs::load(it, &mut rules))?.unwrap_or_default();
    let settings = WorldSettings {
        address: default.address,
        trust: table.get("trust", Field::line)?,
        encoding: table.get("encoding", Field::parsed)?.unwrap_or(default.encoding),
        user: table.get("user", Field::line)?,
        password: table.get("password", Field::line)?,
        password_command: table.get("password_command", Field::command)?,
        password_address: table.get("password_address", Field::parsed)?,
        login: table.get("login", Field::line)?.unwrap_or(default.login),
        after_login: table.get("after_login", Field::lines)?.unwrap_or_default(),
        autoconnect: table.get("autoconnect", Field::flag)?.unwrap_or(default.autoconnect),
        reconnect: table.get("reconnect", Field::flag)?.unwrap_or(default.reconnect),
        keep_days: table.get("keep_days", Field::positive)?,
        ascii_punctuation: table.get("ascii_punctuation", Field::flag)?.unwrap_or_default(),
        media: table.get("media", Field::flag)?.unwrap_or_default(),
        disabled_packages: table.get("disabled_packages", Field::words)?.unwrap_or_default(),
        mentions: table.get("mentions", Field::words)?.unwrap_or_default(),
        aliases: table.get("aliases", aliases)?.unwrap_or_default(),
        routes: Router::new(rules).map_err(|cause| table.error_at("routes", cause))?,
        packs,
        timers: table.get("timers", routes::timers)?.unwrap_or_default(),
        edit_command: table.get("edit_command", Field::line)?.unwrap_or(default.edit_command),
        wording: wording::read(&mut table)?,
        refresh_who: table.get("refresh_who", Field::duration)?,
        report_size: table.get("report_size", Field::flag)?,
        log: table.get("log", log)?,
        conversations: table.get("conversations", Field::flag)?.unwrap_or(default.conversations),
        beep_alerts: table.get("beep_alerts", Field::flag)?.unwrap_or(default.beep_alerts),
        gmcp: table.get("gmcp", Field::flag)?.unwrap_or(default.gmcp),
        proxy: table.get("proxy", proxy)?,
    };
    table.finish();
    lints::warn_of_world(&settings, &table);
    Ok(settings)
}

fn aliases(field: &Field) -> Result<Aliases, Error> {
    let mut aliases = Aliases::default();
    for alias in field.section()?.fields() {
        aliases.define(alias.key, alias.lines()?).map_err(|cause| alias.key_error(cause))?;
    }
    Ok(aliases)
}

fn proxy(field: &Field) -> Result<ProxySettings, Error> {
    let mut table = field.section()?;
    let certificate = table.get("certificate", Field::path)?;
    let proxy = ProxySettings {
        listen: table.require("listen", Field::listen_address)?,
        password: table.get("password", Field::line)?.filter(|text| !text.trim().is_empty()),
        password_command: table.get("password_command", Field::command)?,
        tls: table.get("tls", Field::flag)?.unwrap_or(certificate.is_some()),
        certificate,
        key: table.get("key", Field::path)?,
        allow_plain_text: table.get("allow_plain_text", Field::flag)?.unwrap_or_default(),
        replay_lines: table.get("replay_lines", Field::count)?.unwrap_or(REPLAY_LINES),
        no_replay: table.get("no_replay", Field::words)?.unwrap_or_default(),
        command_prefix: table.get("command_prefix", Field::line)?.filter(|text| !text.is_empty()),
    };
    table.finish();
    if proxy.password.is_none() && proxy.password_command.is_none() {
        return Err(table.error_at("password", "a proxy needs `password` or `password_command`"));
    }
    if proxy.certificate.is_some() != proxy.key.is_some() {
        return Err(table.error("give both `certificate` and `key`, or neither to have them made"));
    }
    if !(proxy.listen.ip().to_canonical().is_loopback() || proxy.tls || proxy.allow_plain_text) {
        let cause = "other machines can reach this address, so the proxy needs `tls = true`, or \
                     `allow_plain_text = true` to send everything unencrypted";
        return Err(table.error_at("listen", cause));
    }
    Ok(proxy)
}

fn log(field: &Field) -> Result<LogName, Error> {
    let text = field.line()?;
    let (base, pattern) = match text.strip_prefix("~/") {
        Some(rest) => (file::expand_home("~/"), rest),
        None => (PathBuf::new(), text.as_str()),
    };
    LogName::new(file::directory_of(field.source.path).join(base), pattern)
        .map_err(|cause| field.error(cause))
}

fn hook(mut table: Section, config: &Config) -> Result<Hook, Error> {
    let world = |field: &Field| {
        let name = field.line()?;
        if config.world(&name).is_none() {
            field.warn(format!("there is no world `{name}`, so this hook never runs"));
        }
        Ok(name)
    };
    let seconds = table.get("timeout_seconds", Field::positive)?.unwrap_or(HOOK_SECONDS);
    let hook = Hook {
        on: table.get("on", alert_kinds)?,
        world: table.get("world", world)?,
        command: table.require("command", Field::command)?,
        time_limit: Duration::from_secs(seconds.into()),
    };
    table.finish();
    Ok(hook)
}

fn alert_kinds(field: &Field) -> Result<Vec<AlertKind>, Error> {
    let kind = |word: &String| routes::alert_kind(word).map_err(|cause| field.error(cause));
    field.words()?.iter().map(kind).collect()
}
