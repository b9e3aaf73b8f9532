//! What a route does besides sorting its line. The acts are only worked out here; the world
//! carries them out. Whatever a group holds may be a stranger's words.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::rc::Rc;

use moomux_shared::Route;
use moomux_wire::mcp::{OUT_OF_BAND, needs_quote};
use regex::{Captures, Regex};

use super::rule::Fault;
use super::template::Template;

/// More lines than this within ten seconds pause a world's sending routes.
pub const MAX_SENDS: usize = 20;
const MAX_SOUND_NAME_BYTES: usize = 255;
const VOLUMES: RangeInclusive<i8> = 0..=100;
const PANS: RangeInclusive<i8> = -100..=100;

/// Where a route is written.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// Its sounds are below this.
    pub folder: PathBuf,
    /// `None` for the player's own config.
    pub pack: Option<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Act {
    /// All of these lines, or none.
    Send(Vec<Outgoing>),
    Status(String),
    Play(Sound),
    /// The sound with this id, or every sound.
    Stop(Option<String>),
}

/// A line that moomux sends by itself.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outgoing {
    Text(String),
    OutOfBand(String),
}

impl Outgoing {
    /// For a line in which every character is the player's own, or one that they allowed.
    pub fn written(line: &str) -> Self {
        if line.starts_with(OUT_OF_BAND) {
            Self::OutOfBand(line.into())
        } else {
            Self::Text(line.into())
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sound {
    pub origin: Rc<Origin>,
    /// A path that [stays below](stays_below) the origin's folder.
    pub name: String,
    pub id: String,
    pub volume: Option<u8>,
    pub pan: Option<i8>,
    pub loops: bool,
}

/// Whether a sound's name can lead nowhere but down from its folder, on any system.
pub fn stays_below(name: &str) -> bool {
    let is_plain = |part: &str| !part.is_empty() && !part.starts_with(['.', '~']);
    name.len() <= MAX_SOUND_NAME_BYTES
        && !name.contains(|c: char| c.is_control() || c == '\\' || c == ':')
        && name.split('/').all(is_plain)
}

/// A route's acts, before its groups are filled in.
pub struct Acts {
    send: Vec<Template>,
    status: Option<Template>,
    stop: Option<Template>,
    sound: Option<Template>,
    sound_id: Option<Template>,
    volume: Option<Template>,
    pan: Option<Template>,
    loops: bool,
}

impl Acts {
    pub fn new(route: &Route, regex: &Regex) -> Result<Self, Fault> {
        let template = |key, text: &str| Template::new(text, regex).map_err(Fault::in_key(key));
        let optional =
            |key, text: &Option<String>| text.as_deref().map(|it| template(key, it)).transpose();
        let acts = Self {
            send: route.send.iter().map(|line| template("send", line)).collect::<Result<_, _>>()?,
            status: optional("status", &route.status)?,
            stop: optional("stop", &route.stop)?,
            sound: optional("sound", &route.sound)?,
            sound_id: optional("sound_id", &route.sound_id)?,
            volume: optional("volume", &route.volume)?,
            pan: optional("pan", &route.pan)?,
            loops: route.loops,
        };
        match acts.fault() {
            Some((key, cause)) => Err(Fault::in_key(key)(cause.into())),
            None => Ok(acts),
        }
    }

    fn fault(&self) -> Option<(&'static str, &'static str)> {
        let is_outside = |template: &Option<Template>, range: RangeInclusive<i8>| {
            let fixed = template.as_ref().and_then(Template::fixed);
            fixed.is_some_and(|text| !text.trim().parse().is_ok_and(|it| range.contains(&it)))
        };
        let is_open_protocol =
            |line: &Template| line.fixed().is_none() && needs_quote(&line.with_each_group("x"));
        Some(if self.send.len() > MAX_SENDS {
            ("send", "a route sends at most 20 lines, which is all that may go in 10 seconds")
        } else if self.send.iter().any(|line| line.with_each_group("").contains(['\r', '\n'])) {
            ("send", "each line of `send` must be a single line")
        } else if self.send.iter().any(is_open_protocol) {
            ("send", "an out-of-band line cannot hold a group, as others may have written that")
        } else if self.sound.as_ref().is_some_and(|it| !stays_below(&it.with_each_group("x"))) {
            (
                "sound",
                "`sound` is a path below the config's or the pack's folder, such as `sounds/knock.ogg`",
            )
        } else if is_outside(&self.volume, VOLUMES) {
            ("volume", "`volume` is a whole number from 0 to 100, or a group")
        } else if is_outside(&self.pan, PANS) {
            ("pan", "`pan` is a whole number from -100, which is left, to 100, or a group")
        } else {
            return None;
        })
    }

    /// Whether the match can choose which command is sent, or put code into an evaluation.
    pub fn lets_match_command(&self) -> bool {
        const MARK: &str = "\0";
        self.send.iter().map(|line| line.with_each_group(MARK)).any(|line| {
            let word = line.split_whitespace().next().unwrap_or("");
            let evaluates = word.starts_with(';')
                || word.trim_start_matches('@').to_lowercase().starts_with("eval");
            (word.contains(MARK) && !word.starts_with(['"', ':']))
                || (evaluates && line.contains(MARK))
        })
    }

    pub fn fixed_sound(&self) -> Option<String> {
        self.sound.as_ref()?.fixed()
    }

    pub(super) fn fill(&self, groups: &Captures, origin: &Rc<Origin>, acts: &mut Vec<Act>) {
        let filled = |template: &Option<Template>| template.as_ref().map(|it| it.fill(groups));
        let lines: Option<Vec<_>> = self.send.iter().map(|line| outgoing(line, groups)).collect();
        acts.extend(lines.filter(|lines| !lines.is_empty()).map(Act::Send));
        acts.extend(filled(&self.status).map(Act::Status));
        acts.extend(filled(&self.stop).map(|id| Act::Stop(Some(id).filter(|id| id != "*"))));
        if let Some(name) = filled(&self.sound).filter(|name| stays_below(name)) {
            // A server puts a word such as `na` where it has no number to give.
            let level = |template, range: RangeInclusive<i8>| {
                let number = filled(template)?.trim().parse::<f32>().ok()?;
                Some((number as i8).clamp(*range.start(), *range.end()))
            };
            acts.push(Act::Play(Sound {
                origin: origin.clone(),
                id: filled(&self.sound_id).unwrap_or_else(|| name.clone()),
                name,
                volume: level(&self.volume, VOLUMES).map(i8::unsigned_abs),
                pan: level(&self.pan, PANS),
                loops: self.loops,
            }));
        }
    }
}

/// `None` if a group would make more of it than one line of ordinary text.
fn outgoing(line: &Template, groups: &Captures) -> Option<Outgoing> {
    if let Some(fixed) = line.fixed() {
        return Some(Outgoing::written(&fixed));
    }
    let text = line.fill(groups);
    // A stock server drops what is not ASCII, and reads the rest.
    let kept = String::from_iter(text.chars().filter(char::is_ascii));
    let is_text =
        !needs_quote(kept.trim_start()) && !text.contains(|c: char| c.is_control() && c != '\t');
    is_text.then_some(Outgoing::Text(text))
}
