//! Reads the tables of routes and timers, in the config and in a pack alike.

use std::rc::Rc;

use moomux_shared::{AlertKind, Error, Route};

use super::lints;
use super::reader::{Field, Section};
use crate::routing::{self, Origin, Rule, Timer};

const ALERT_KINDS: [(&str, AlertKind); 8] = [
    ("page", AlertKind::Page),
    ("mention", AlertKind::Mention),
    ("friend", AlertKind::Friend),
    ("route", AlertKind::Route),
    ("disconnected", AlertKind::Disconnected),
    ("question", AlertKind::Question),
    ("bell", AlertKind::Bell),
    ("announcement", AlertKind::Announcement),
];

pub fn alert_kind(word: &str) -> Result<AlertKind, String> {
    let found = ALERT_KINDS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    found.map(|(_, kind)| *kind).ok_or_else(|| {
        let kinds = ALERT_KINDS.map(|(name, _)| name).join(", ");
        format!("`{word}` is no kind of alert; the kinds are {kinds}")
    })
}

pub fn alert_name(kind: AlertKind) -> Option<&'static str> {
    ALERT_KINDS.iter().find(|(_, known)| *known == kind).map(|(name, _)| *name)
}

pub fn rules(field: &Field, origin: &Rc<Origin>) -> Result<Vec<Rule>, Error> {
    field.sections()?.into_iter().map(|table| rule(table, origin)).collect()
}

fn rule(mut table: Section, origin: &Rc<Origin>) -> Result<Rule, Error> {
    let highlight = |field: &Field| match field.item.as_bool() {
        Some(on) => Ok(on.then(|| routing::DEFAULT_HIGHLIGHT.into())),
        None => field.line().map(Some).map_err(|_| field.must_be(r#"true, or a style in quotes"#)),
    };
    let level = |field: &Field| match field.item.as_integer() {
        Some(number) => Ok(number.to_string()),
        None => field.line().map_err(|_| field.must_be("a whole number, or a group in quotes")),
    };
    let kind = |field: &Field| alert_kind(&field.line()?).map_err(|cause| field.error(cause));
    let mut route = Route::default();
    route.on = table.get("on", kind)?;
    route.pattern = match route.on {
        Some(_) => table.get("match", Field::text)?.unwrap_or_default(),
        None => table.require("match", Field::text)?,
    };
    route.from = table.get("from", Field::line)?;
    route.screen = table.get("screen", Field::line)?;
    route.copy = table.get("copy", Field::flag)?.unwrap_or_default();
    route.hide = table.get("hide", Field::flag)?.unwrap_or_default();
    route.highlight = table.get("highlight", highlight)?.flatten();
    route.alert = table.get("alert", Field::flag)?.unwrap_or_default();
    route.send_prefix = table.get("send_prefix", Field::line)?;
    route.until = table.get("until", Field::text)?;
    route.max_lines = table.get("max_lines", Field::positive)?;
    route.send = table.get("send", Field::lines)?.unwrap_or_default();
    route.replace = table.get("replace", Field::line)?;
    route.status = table.get("status", Field::line)?;
    route.sound = table.get("sound", Field::line)?;
    route.volume = table.get("volume", level)?;
    route.pan = table.get("pan", level)?;
    route.last = table.get("last", Field::flag)?.unwrap_or_default();
    route.loops = table.get("loop", Field::flag)?.unwrap_or_default();
    route.sound_id = table.get("sound_id", Field::line)?;
    route.stop = table.get("stop", Field::line)?;
    route.group = table.get("group", Field::line)?;
    table.finish();
    let rule =
        Rule::new(route, origin.clone()).map_err(|fault| table.error_at(fault.key, &fault))?;
    lints::warn_of_route(&rule, &table);
    Ok(rule)
}

pub fn timers(field: &Field) -> Result<Vec<Timer>, Error> {
    let mut timers = Vec::new();
    for mut table in field.sections()? {
        let periods = (table.get("every", Field::duration)?, table.get("idle", Field::duration)?);
        let send = table.require("send", Field::lines)?;
        let group = table.get("group", Field::line)?;
        table.finish();
        let (period, is_idle) = match periods {
            (Some(period), None) => (period, false),
            (None, Some(period)) => (period, true),
            _ => return Err(table.error_at("idle", "a timer needs one of `every` and `idle`")),
        };
        if send.is_empty() {
            return Err(table.error_at("send", "a timer needs a line to send"));
        }
        let checked = group.as_deref().map(routing::check_group_name).transpose();
        checked.map_err(|cause| table.error_at("group", cause))?;
        timers.push(Timer::new(period, is_idle, &send, group.as_deref(), &timers));
    }
    Ok(timers)
}
