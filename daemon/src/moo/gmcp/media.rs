//! `Client.Media`: sounds, music and films by address. Nothing is fetched here.

use moomux_shared::MediaKind;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::word;
use crate::moo::packages::external::{WEB, address};
use crate::session::{Context, Cue, Effect};

/// Sets our ids apart from those that a server chooses by MCP.
const ID_PREFIX: &str = "gmcp-";
const MAX_PLAYING: usize = 32;
const MAX_URL_BYTES: usize = 1000;

/// A file that a front end was asked to play, with the labels by which it can be stopped.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Playing {
    id: String,
    kind: MediaKind,
    name: String,
    tag: Option<String>,
    key: Option<String>,
    priority: Option<i64>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Media {
    base: Option<String>,
    playing: Vec<Playing>,
    last_id: u64,
}

/// Some servers write numbers as strings.
fn number(value: &Value) -> Option<i64> {
    value.as_f64().map(|number| number as i64).or_else(|| value.as_str()?.parse().ok())
}

fn kind(data: &Value) -> Option<MediaKind> {
    Some(match word(&data["type"])?.to_ascii_lowercase().as_str() {
        "music" => MediaKind::Music,
        "video" => MediaKind::Show,
        _ => MediaKind::Sound,
    })
}

impl Media {
    pub fn set_base(&mut self, data: &Value) {
        let base = data.as_str().or(data["url"].as_str());
        self.base = base.filter(|base| base.len() <= MAX_URL_BYTES).map(String::from);
    }

    pub fn load(&mut self, data: &Value, cx: &mut Context) {
        if let Some(url) = self.locate(data, cx) {
            let cue = Cue { id: self.next_id(), kind: MediaKind::Preload, url, ..Cue::default() };
            cx.emit(Effect::Cue(Box::new(cue)));
        }
    }

    pub fn play(&mut self, data: &Value, cx: &mut Context) {
        let Some(url) = self.locate(data, cx) else { return };
        let new = Playing {
            id: self.next_id(),
            kind: kind(data).unwrap_or(MediaKind::Sound),
            name: data["name"].as_str().unwrap_or_default().into(),
            tag: word(&data["tag"]),
            key: word(&data["key"]),
            priority: number(&data["priority"]),
        };
        let restarts = data["continue"] == false || data["continue"] == "false";
        let goes_on = |old: &Playing| {
            !restarts
                && new.kind == MediaKind::Music
                && (old.kind, &old.name) == (new.kind, &new.name)
        };
        let outranks =
            |a: &Playing, b: &Playing| a.priority.zip(b.priority).is_some_and(|(a, b)| a > b);
        // Only the world knows whether the front end that was given one of these is still there.
        let stronger = self.playing.iter().filter(|old| goes_on(old) || outranks(old, &new));
        let yields_to = Vec::from_iter(stronger.map(|old| old.id.clone()));
        let is_replaced =
            |old: &Playing| outranks(&new, old) || (new.key.is_some() && old.key == new.key);
        self.stop_if(|old| is_replaced(old) && !yields_to.contains(&old.id), cx);
        // What is forgotten could never be stopped.
        if let Some(oldest) = self.playing.iter().rev().nth(MAX_PLAYING - 1).map(|it| it.id.clone())
        {
            self.stop_if(|old| old.id == oldest, cx);
        }
        let repeat = number(&data["loops"]).filter(|&loops| loops != 0 && loops != 1);
        cx.emit(Effect::Cue(Box::new(Cue {
            id: new.id.clone(),
            kind: new.kind,
            url,
            volume: number(&data["volume"]).map(|volume| volume.clamp(0, 100) as u8),
            repeat: repeat.map(|loops| loops.saturating_sub(1).try_into().unwrap_or(u32::MAX)),
            yields_to,
        })));
        self.playing.push(new);
    }

    /// Stops what has every label that is given.
    pub fn stop(&mut self, data: &Value, cx: &mut Context) {
        let (tag, key, priority) =
            (word(&data["tag"]), word(&data["key"]), number(&data["priority"]));
        let is_named = |old: &Playing| {
            data["name"].as_str().is_none_or(|name| name == old.name)
                && kind(data).is_none_or(|kind| kind == old.kind)
                && (tag.is_none() || tag == old.tag)
                && (key.is_none() || key == old.key)
                && (priority.is_none() || old.priority <= priority)
        };
        self.stop_if(is_named, cx);
    }

    /// Whether the id is one of ours.
    pub fn done(&mut self, id: &str) -> bool {
        self.playing.retain(|playing| playing.id != id);
        id.starts_with(ID_PREFIX)
    }

    fn stop_if(&mut self, is_named: impl Fn(&Playing) -> bool, cx: &mut Context) {
        for stopped in self.playing.extract_if(.., |playing| is_named(playing)) {
            cx.emit(Effect::StopMedia { kind: stopped.kind, id: Some(stopped.id) });
        }
    }

    fn next_id(&mut self) -> String {
        self.last_id += 1;
        format!("{ID_PREFIX}{}", self.last_id)
    }

    /// A file's address is the message's `url`, or else the default one, and then its `name`.
    fn locate(&self, data: &Value, cx: &mut Context) -> Option<String> {
        let name = data["name"].as_str().filter(|name| !name.is_empty());
        let base = data["url"].as_str().filter(|url| !url.is_empty()).or(self.base.as_deref());
        let whole = name.map(|name| match base {
            Some(base) if !name.contains("://") => {
                format!("{}/{}", base.trim_end_matches('/'), name.trim_start_matches('/'))
            }
            _ => name.into(),
        });
        let url =
            whole.filter(|url| url.len() <= MAX_URL_BYTES).and_then(|url| address(&url, &WEB));
        if url.is_none() {
            cx.emit(Effect::Log("skipped: Client.Media names no http or https address".into()));
        }
        url
    }
}
