//! `Comm.Channel`: each channel is a screen.
//!
//! Most servers send a channel's line as ordinary text too, before or after the message. The main
//! screen keeps that text, the channel's line is marked as its copy, and only one is unread.

use std::collections::{BTreeMap, VecDeque};

use moomux_shared::{AlertKind, Person, Styled, Time, same_name};
use moomux_wire::Ansi;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{player_name, word};
use crate::session::{Attention, Channel, Context, Effect, Output, Place, Transient, Via};

const MAX_HELD: usize = 8;
/// A longer message is not looked for in the text.
const MAX_HELD_BYTES: usize = 4096;
const MAX_COMMANDS: usize = 64;
/// So much of a message's start must end a line for that to be taken as its first, wrapped.
const LEAST_START: usize = 16;
/// The channel on which Project Mongoose repeats what is said to the player.
const ADDRESSED: &str = "say_to_you";

/// One `Comm.Channel.Text`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Talk {
    channel: String,
    talker: Option<String>,
    is_own: bool,
    lines: Vec<Styled>,
    /// What is still to come of it in the text, without white space, which wrapping changes.
    awaited: String,
    has_begun: bool,
    due: Time,
}

/// What the main screen has of a message.
#[derive(Clone, Copy, PartialEq, Eq)]
enum InMain {
    Nothing,
    /// Its text, which has been left for the channel to count.
    Uncounted,
    /// Its text, which counts there or as a page.
    Counted,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Channels {
    /// What speaks on each channel, where the server has said.
    commands: BTreeMap<String, String>,
    /// Messages that wait for their text, oldest first.
    held: VecDeque<Talk>,
    /// The latest text, without white space, and when it came. Saving it would put each line on
    /// disk twice, and without it a line is at worst unread twice.
    #[serde(skip)]
    recent: Transient<(String, Time)>,
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

impl Talk {
    /// A few letters are in many lines, so they count only beside their talker's name.
    fn is_within(&self, text: &str) -> bool {
        let mut names = self.talker.as_deref().into_iter().chain(self.is_own.then_some("You"));
        text.contains(&self.awaited)
            && (text == self.awaited
                || self.awaited.len() >= LEAST_START
                || names.any(|name| text.contains(&squeezed(name))))
    }

    /// How much of what is awaited this line holds, if any.
    fn part_in(&self, line: &str) -> Option<usize> {
        let awaited = &self.awaited;
        if !self.has_begun && self.is_within(line) {
            return Some(awaited.len());
        }
        let start = &awaited[..awaited.ceil_char_boundary(LEAST_START)];
        let part = match self.has_begun {
            true => line,
            false => &line[line.find(start).filter(|_| start.len() >= LEAST_START)?..],
        };
        (part.starts_with(awaited) || awaited.starts_with(part))
            .then(|| part.len().min(awaited.len()))
    }

    fn via(&self) -> Option<Box<Via>> {
        Some(Box::new(Via::Channel(self.channel.clone())))
    }

    fn person(&self) -> Option<Box<Person>> {
        self.talker.clone().map(|name| Box::new(Person { id: None, name: Some(name) }))
    }
}

impl Channels {
    pub fn list(&mut self, data: &Value) {
        let command = |entry: &Value| Some((word(&entry["name"])?, word(&entry["command"])?));
        let entries = data.as_array().into_iter().flatten();
        self.commands = entries.filter_map(command).take(MAX_COMMANDS).collect();
    }

    /// Returns who spoke.
    pub fn receive(&mut self, data: &Value, cx: &mut Context) -> Option<String> {
        let (channel, text) = (word(&data["channel"])?, data["text"].as_str()?);
        let talker = player_name(&data["talker"]);
        let is_own = talker.as_deref().zip(cx.character).is_some_and(|(a, b)| same_name(a, b));
        let plain = moomux_wire::strip(text);
        let names_talker = |name: &&String| {
            plain.contains(*name) || (is_own && plain.split(' ').any(|word| word == "You"))
        };
        let unsigned = talker.as_ref().filter(|name| !names_talker(name));
        let shown = unsigned.map_or(text.into(), |name| format!("{name}: {text}"));
        let mut ansi = Ansi::default();
        let talk = Talk {
            channel,
            talker,
            is_own,
            lines: shown.trim_end().lines().map(|line| ansi.clean(line)).collect(),
            awaited: squeezed(&plain),
            has_begun: false,
            due: cx.now + Channel::WINDOW,
        };
        let talker = talk.talker.clone();
        let (recent, time) = &mut *self.recent;
        let is_sought = !talk.awaited.is_empty() && text.len() <= MAX_HELD_BYTES;
        if !is_sought {
            self.flush(cx);
            self.show(talk, InMain::Nothing, cx);
        } else if cx.now.since(*time) <= Channel::WINDOW && talk.is_within(recent) {
            *recent = recent.replacen(&talk.awaited, " ", 1);
            self.flush(cx);
            self.show(talk, InMain::Counted, cx);
        } else {
            self.held.push_back(talk);
            self.release(self.held.len().saturating_sub(MAX_HELD), cx);
        }
        talker
    }

    /// Goes through the effects from `start` on, and puts each held message after its text.
    pub fn observe(&mut self, start: usize, cx: &mut Context) {
        for effect in cx.effects.split_off(start) {
            match effect {
                Effect::Output(output) if output.place == Place::Main => self.sort(output, cx),
                other => cx.emit(other),
            }
        }
    }

    fn sort(&mut self, mut output: Output, cx: &mut Context) {
        let line = squeezed(&output.text.text);
        let part = |(at, talk): (usize, &Talk)| Some((at, talk.part_in(&line)?));
        let found = self.held.iter().enumerate().find_map(part).filter(|_| !line.is_empty());
        let Some((at, length)) = found else {
            self.remember(&line, cx.now);
            return cx.emit(Effect::Output(output));
        };
        self.release(at, cx);
        let talk = &mut self.held[0];
        talk.awaited.drain(..length);
        talk.has_begun = true;
        // A page or a whisper is counted, and alerts, as such.
        let is_special = output.quiet || matches!(output.attention, Attention::Always(_));
        if !is_special {
            (output.quiet, output.via) = (true, talk.via());
            output.from = talk.person();
        }
        cx.emit(Effect::Output(output));
        if let Some(talk) = self.held.pop_front_if(|talk| talk.awaited.is_empty()) {
            self.show(talk, if is_special { InMain::Counted } else { InMain::Uncounted }, cx);
        }
    }

    fn remember(&mut self, line: &str, now: Time) {
        let (recent, time) = &mut *self.recent;
        if now.since(std::mem::replace(time, now)) > Channel::WINDOW {
            recent.clear();
        }
        recent
            .push_str(&line[line.ceil_char_boundary(line.len().saturating_sub(MAX_HELD_BYTES))..]);
        recent.drain(..recent.floor_char_boundary(recent.len().saturating_sub(MAX_HELD_BYTES)));
    }

    fn show(&self, talk: Talk, in_main: InMain, cx: &mut Context) {
        let (from, via) = (talk.person(), talk.via());
        let command = self.commands.get(&talk.channel).cloned();
        let quiet = talk.is_own || in_main == InMain::Counted;
        let mut attention = match talk.channel == ADDRESSED && !talk.is_own {
            true => Attention::Always(AlertKind::Mention),
            false => Attention::IfMentioned,
        };
        let place = Place::Channel(Box::new(Channel { name: talk.channel, command }));
        for text in talk.lines {
            cx.emit(Effect::Output(Output {
                from: from.clone(),
                quiet,
                attention: std::mem::take(&mut attention),
                copy: in_main != InMain::Nothing,
                via: via.clone(),
                ..Output::new(place.clone(), text)
            }));
        }
    }

    /// Shows the oldest `count` messages without waiting for their text.
    fn release(&mut self, count: usize, cx: &mut Context) {
        for talk in Vec::from_iter(self.held.drain(..count)) {
            self.show(talk, InMain::Nothing, cx);
        }
    }

    pub fn flush(&mut self, cx: &mut Context) {
        self.release(self.held.len(), cx);
    }

    pub fn deadline(&self) -> Option<Time> {
        self.held.front().map(|talk| talk.due)
    }

    pub fn tick(&mut self, cx: &mut Context) {
        self.release(self.held.iter().take_while(|talk| talk.due <= cx.now).count(), cx);
    }
}
