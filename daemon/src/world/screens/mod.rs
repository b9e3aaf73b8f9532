//! Owns a world's screens: their names, which are open, and what is unread in them. It appends
//! their lines and writes their records through the [`Env`].

mod markers;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use moomux_shared::{
    Error, Event, LineKind, ScreenInfo, ScreenKind, Seq, ShortName, Styled, Time, same_name,
};
use serde::{Deserialize, Serialize};

use super::env::Env;
use super::text::brief;
use crate::advice::{self, Sentence, advise};
use crate::refusal::not_found;
use crate::routing::Destination;
use crate::session::Channel;
use crate::store::{Counter, Kind, Label, Marks, ScreenId};

/// A position in [`Screens`]. Screens are never removed, so it stays good.
pub type Index = usize;
pub const MAIN: Index = 0;

const MAX_OPEN: usize = 1000;
const MAX_EVER: usize = 10_000;
pub const MAX_NAME_CHARS: usize = 64;
const MAX_TITLE_CHARS: usize = 200;
const MAX_TAG_BYTES: usize = 1000;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    Main,
    Server { tag: String },
    Conversation,
    Route { send_prefix: Option<String> },
}

impl Origin {
    fn shown_prefix(&self) -> Option<String> {
        let Self::Route { send_prefix: Some(prefix) } = self else { return None };
        Some(brief(prefix, MAX_TITLE_CHARS)).filter(|prefix| !prefix.is_empty())
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Listing {
    #[default]
    Listed,
    /// A conversation under a name that may be short for another, or be nobody's. `reached` is
    /// when a page went to that name with no userlist to say whom it meant.
    Unconfirmed { reached: Option<Time> },
    /// No longer a screen of its own. Its lines stay, and are read under its present name.
    Unlisted,
}

/// A screen's record.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SavedScreen {
    id: ScreenId,
    origin: Origin,
    info: ScreenInfo,
    #[serde(default)]
    listing: Listing,
    /// All that is unread in this conversation is on the main screen too.
    #[serde(default)]
    repeats_main: bool,
}

struct Screen {
    saved: SavedScreen,
    label: Arc<Label>,
    changed: bool,
    /// When a route last put a line of main here.
    routed_at: Option<Time>,
}

impl Screen {
    fn is_listed(&self) -> bool {
        self.saved.listing != Listing::Unlisted
    }
}

/// A conversation's screen, with the name or number of whom it is with.
pub struct Conversation<'a> {
    pub with: &'a str,
    pub listing: Listing,
    pub last: Seq,
}

pub struct Screens {
    world: String,
    all: Vec<Screen>,
    /// The player has been told, in this connection, that there are too many.
    has_overflowed: bool,
}

/// Text from a server as a screen's name, which must not pass for a conversation's.
pub fn safe_name(text: &str) -> String {
    let name = brief(text, MAX_NAME_CHARS).trim().replace('\t', " ");
    match ShortName::of(&name).partner() {
        Some(rest) => format!("at-{rest}"),
        None if name.is_empty() => "screen".into(),
        None => name,
    }
}

fn conversation_name(with: &str) -> String {
    ShortName::Conversation(&brief(with, MAX_NAME_CHARS)).to_string()
}

/// Looking screens up.
impl Screens {
    pub fn world(&self) -> &str {
        &self.world
    }

    pub fn info(&self, index: Index) -> &ScreenInfo {
        &self.all[index].saved.info
    }

    pub fn origin(&self, index: Index) -> &Origin {
        &self.all[index].saved.origin
    }

    pub fn list(&self) -> Vec<ScreenInfo> {
        let listed = self.all.iter().filter(|screen| screen.is_listed());
        listed.map(|screen| screen.saved.info.clone()).collect()
    }

    pub fn ids(&self) -> Vec<ScreenId> {
        self.all.iter().map(|screen| screen.saved.id).collect()
    }

    /// One screen or all, each with its read marker.
    pub fn labels(&self, screen: Option<&str>) -> Vec<(Arc<Label>, Seq)> {
        let is_wanted = |it: &&Screen| screen.is_none_or(|name| same_name(name, &it.label.screen));
        self.all.iter().filter(is_wanted).map(|it| (it.label.clone(), it.saved.info.read)).collect()
    }

    fn named(&self, name: &str) -> Option<Index> {
        self.all.iter().position(|it| it.is_listed() && same_name(&it.label.screen, name))
    }

    pub fn find(&self, name: &str) -> Result<Index, Error> {
        self.named(name).ok_or_else(|| {
            let world = &self.world;
            not_found(advise!(
                "{world} has no screen `{name}`; {} lists them",
                advice::list_screens(world)
            ))
        })
    }

    fn tagged(&self, wanted: &str) -> Option<Index> {
        self.all.iter().position(
            |screen| matches!(&screen.saved.origin, Origin::Server { tag } if tag == wanted),
        )
    }

    pub fn conversation(&self, with: &str) -> Option<Index> {
        self.named(&conversation_name(with))
    }

    pub fn conversations(&self) -> impl Iterator<Item = Conversation<'_>> {
        self.all.iter().filter(|screen| screen.is_listed()).filter_map(
            |Screen { saved, .. }| {
                let with = saved.info.short_name().partner()?;
                Some(Conversation { with, listing: saved.listing, last: saved.info.last })
            },
        )
    }

    /// The proper spelling of `name`, if a conversation is known to be with that player.
    pub fn correspondent(&self, name: &str) -> Option<&str> {
        let mut confirmed = self.conversations().filter(|it| it.listing == Listing::Listed);
        confirmed.find(|it| same_name(it.with, name)).map(|it| it.with)
    }

    /// The screen that this one's lines are now read under.
    pub fn present(&self, index: Index) -> ScreenInfo {
        self.info(self.named(&self.info(index).screen).unwrap_or(index)).clone()
    }

    pub fn is_unconfirmed(&self, index: Index) -> bool {
        matches!(self.all[index].saved.listing, Listing::Unconfirmed { .. })
    }
}

/// Opening and closing them. Past the limit none opens, and its text belongs in main.
impl Screens {
    pub fn load(world: &str, mut saved: Vec<SavedScreen>, env: &mut Env) -> Self {
        let mut screens = Self { world: world.into(), all: Vec::new(), has_overflowed: false };
        saved.sort_by_key(|screen| (screen.origin != Origin::Main, screen.id.0));
        if saved.first().is_none_or(|first| first.origin != Origin::Main) {
            screens.open(None, moomux_shared::MAIN, Origin::Main, env);
        }
        saved.into_iter().for_each(|screen| _ = screens.push(screen));
        screens
    }

    fn push(&mut self, mut saved: SavedScreen) -> Index {
        let world = self.world.clone();
        (saved.info.world, saved.info.send_prefix) = (world.clone(), saved.origin.shown_prefix());
        let label = Label { id: saved.id, world, screen: saved.info.screen.clone() };
        self.all.push(Screen { saved, label: Arc::new(label), changed: true, routed_at: None });
        self.all.len() - 1
    }

    fn info_mut(&mut self, index: Index) -> &mut ScreenInfo {
        self.all[index].changed = true;
        &mut self.all[index].saved.info
    }

    fn has_room(&self) -> bool {
        self.all.iter().filter(|screen| screen.saved.info.open).count() < MAX_OPEN
    }

    /// Reopens `found`, or makes a screen with a name like `name`.
    fn open(
        &mut self,
        found: Option<Index>,
        name: &str,
        origin: Origin,
        env: &mut Env,
    ) -> Option<Index> {
        if found.is_some_and(|index| self.info(index).open) {
            return found;
        }
        if !self.has_room() || (found.is_none() && self.all.len() >= MAX_EVER) {
            if !std::mem::replace(&mut self.has_overflowed, true) {
                self.notice("There are too many screens; text for more goes to main.", env);
            }
            return None;
        }
        let index = found.unwrap_or_else(|| {
            let mut names =
                std::iter::once(name.to_owned()).chain((2..).map(|n| format!("{name}-{n}")));
            let mut info = ScreenInfo::default();
            info.screen = names.find(|name| self.named(name).is_none()).unwrap_or_default();
            info.title = name.into();
            info.kind = match origin {
                Origin::Main => ScreenKind::Main,
                Origin::Server { .. } => ScreenKind::Server,
                Origin::Conversation => ScreenKind::Conversation,
                Origin::Route { .. } => ScreenKind::Route,
            };
            let id = ScreenId(env.storage.next_number(Counter::Screen));
            let listing = Listing::Listed;
            self.push(SavedScreen { id, origin, info, listing, repeats_main: false })
        });
        self.info_mut(index).open = true;
        Some(index)
    }

    pub fn open_tagged(&mut self, tag: &str, env: &mut Env) -> Option<Index> {
        match self.tagged(tag) {
            Some(index) if self.info(index).open => Some(index),
            _ if tag.len() > MAX_TAG_BYTES => None,
            found => self.open(found, &safe_name(tag), Origin::Server { tag: tag.into() }, env),
        }
    }

    pub fn open_titled(&mut self, tag: &str, title: &str, env: &mut Env) {
        if let Some(index) = self.open_tagged(tag, env) {
            self.info_mut(index).title = brief(title, MAX_TITLE_CHARS);
        }
    }

    pub fn open_routed(&mut self, to: Destination, env: &mut Env) -> Option<Index> {
        let (name, origin) = (safe_name(&to.screen), Origin::Route { send_prefix: to.send_prefix });
        let found = self.named(&name);
        // Only the server opens its screens.
        if found.is_some_and(|index| self.info(index).kind == ScreenKind::Server) {
            return found;
        }
        let index = self.open(found, &name, origin.clone(), env)?;
        let screen = &mut self.all[index];
        if screen.saved.info.kind == ScreenKind::Route && screen.saved.origin != origin {
            screen.saved.info.send_prefix = origin.shown_prefix();
            (screen.saved.origin, screen.changed) = (origin, true);
        }
        Some(index)
    }

    /// A channel's screen is as a route's, and a route's own prefix comes before the server's.
    pub fn open_channel(&mut self, channel: &Channel, env: &mut Env) -> Option<Index> {
        let found = self.named(&safe_name(&channel.name));
        let send_prefix = match found.map(|index| self.origin(index)) {
            Some(Origin::Route { send_prefix: Some(prefix) }) => Some(prefix.clone()),
            _ => channel.command.as_ref().map(|command| format!("{command} ")),
        };
        let suffix = if found == Some(MAIN) { "-2" } else { "" };
        let screen = format!("{}{suffix}", channel.name);
        self.open_routed(Destination { screen, send_prefix }, env)
    }

    pub fn is_named(&self, index: Index, name: &str) -> bool {
        self.named(&safe_name(name)) == Some(index)
    }

    pub fn note_routed(&mut self, index: Index, now: Time) {
        self.all[index].routed_at = Some(now);
    }

    pub fn forget_routed(&mut self, name: &str) {
        if let Some(index) = self.named(&safe_name(name)) {
            self.all[index].routed_at = None;
        }
    }

    /// Whether a route has put a line of main here so lately that a channel's copy would repeat it.
    pub fn was_just_routed(&self, index: Index, now: Time) -> bool {
        self.all[index].routed_at.is_some_and(|time| now.since(time) <= Channel::WINDOW)
    }

    /// Makes a screen that a route names outright, so that the player can speak there first.
    pub fn provide(&mut self, to: Destination, env: &mut Env) {
        if self.named(&safe_name(&to.screen)).is_none() {
            self.open_routed(to, env);
        }
    }

    /// `confirmed` if `with` is known to be a player's whole name.
    pub fn open_conversation(
        &mut self,
        with: &str,
        confirmed: bool,
        env: &mut Env,
    ) -> Option<Index> {
        let found = self.conversation(with);
        if !found.is_some_and(|index| self.info(index).open) && !self.has_room() {
            self.close_stalest_conversation();
        }
        let index = self.open(found, &conversation_name(with), Origin::Conversation, env)?;
        if confirmed {
            self.set_listing(index, Listing::Listed);
        } else if found.is_none() {
            self.set_listing(index, Listing::Unconfirmed { reached: None });
        }
        Some(index)
    }

    /// Only one that has been read. Its next page reopens it.
    fn close_stalest_conversation(&mut self) {
        let infos = self.all.iter().map(|screen| &screen.saved.info).enumerate();
        let idle = infos
            .filter(|(_, it)| it.open && it.unread == 0 && it.kind == ScreenKind::Conversation);
        if let Some((index, _)) = idle.min_by_key(|(_, info)| info.last) {
            self.close(index);
        }
    }

    pub fn set_listing(&mut self, index: Index, listing: Listing) {
        let screen = &mut self.all[index];
        screen.changed |= std::mem::replace(&mut screen.saved.listing, listing) != listing;
    }

    /// Takes a screen off the list, and tells the front ends of its last state.
    pub fn unlist(&mut self, index: Index, env: &mut Env) {
        self.set_listing(index, Listing::Unlisted);
        let info = self.info_mut(index);
        (info.open, info.read, info.unread, info.alerts) = (false, info.last, 0, 0);
        env.outbox.changes.push(Event::Screen(info.clone()));
    }

    /// Has the lines of `old` read as those of `new`.
    pub fn join(&mut self, old: Index, new: Index, env: &mut Env) {
        self.unlist(old, env);
        let (last, screen) = (self.info(old).last, self.info(new).screen.clone());
        let target = self.info_mut(new);
        target.last = target.last.max(last);
        self.info_mut(old).screen = screen.clone();
        let (id, world) = (self.all[old].saved.id, self.world.clone());
        self.all[old].label = Arc::new(Label { id, world, screen });
    }

    pub fn close(&mut self, index: Index) {
        self.info_mut(index).open = false;
    }

    pub fn close_tagged(&mut self, tag: &str) {
        self.tagged(tag).into_iter().for_each(|index| self.close(index));
    }

    pub fn clear_tagged(&mut self, tag: &str) {
        if let Some(info) = self.tagged(tag).map(|index| self.info_mut(index)) {
            info.cleared = info.last;
        }
    }

    /// The server's screens last only as long as the connection.
    pub fn disconnected(&mut self) {
        self.has_overflowed = false;
        for index in 0..self.all.len() {
            if self.info(index).open && self.info(index).kind == ScreenKind::Server {
                self.close(index);
            }
        }
    }
}

/// Their lines and records.
impl Screens {
    pub fn add_line(&mut self, index: Index, marks: Marks, text: &Styled, env: &mut Env) {
        let seq = env.storage.append(&self.all[index].label, env.wall(), marks, text);
        if !marks.hidden {
            let info = self.info_mut(index);
            info.last = seq;
            info.unread += u64::from(marks.counted);
            info.alerts += u64::from(marks.counted && marks.alert);
        }
    }

    /// moomux's own words, on the main screen.
    pub fn notice(&mut self, sentence: impl Into<Sentence>, env: &mut Env) {
        let Sentence { text, remedies } = sentence.into();
        for line in text.lines().map(moomux_wire::strip) {
            let quoted = remedies.iter().filter(|remedy| line.contains(&remedy.to_string()));
            let (marks, quoted) = (Marks::of(LineKind::Notice), Vec::from_iter(quoted.cloned()));
            let main = &self.all[MAIN].label;
            let seq = env.storage.append_advice(main, env.wall(), marks, &line, &quoted);
            self.info_mut(MAIN).last = seq;
        }
    }

    /// Has the next [`Screens::save`] write them all.
    pub fn mark_unsaved(&mut self) {
        self.all.iter_mut().for_each(|screen| screen.changed = true);
    }

    /// Writes and announces those that have changed.
    pub fn save(&mut self, env: &mut Env) {
        for screen in self.all.iter_mut().filter(|screen| screen.changed) {
            screen.changed = false;
            env.storage.put(Kind::Screen, &screen.saved.id.0.to_string(), &screen.saved);
            if screen.is_listed() {
                env.outbox.changes.push(Event::Screen(screen.saved.info.clone()));
            }
        }
    }
}
