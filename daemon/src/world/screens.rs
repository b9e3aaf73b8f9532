//! A world's screens, their names and their read markers.

use std::sync::Arc;

use moomux_shared::{Error, ScreenInfo, ScreenKind, Seq, Time, same_name};
use serde::{Deserialize, Serialize};

use super::{Env, World, brief};
use crate::refusal::{invalid, not_found};
use crate::session::{Command, Place};
use crate::store::{Counter, Label, ScreenId, storage_error};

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

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SavedScreen {
    pub id: ScreenId,
    pub origin: Origin,
    pub info: ScreenInfo,
    #[serde(default)]
    pub listing: Listing,
    /// All that is unread in this conversation is on the main screen too.
    #[serde(default)]
    repeats_main: bool,
}

impl SavedScreen {
    pub fn is_listed(&self) -> bool {
        self.listing != Listing::Unlisted
    }
}

pub struct Screen {
    pub saved: SavedScreen,
    pub label: Arc<Label>,
    pub changed: bool,
}

#[derive(Default)]
pub struct Screens(pub Vec<Screen>);

impl Screens {
    pub fn push(&mut self, world: &str, mut saved: SavedScreen) -> Index {
        (saved.info.world, saved.info.send_prefix) = (world.into(), saved.origin.shown_prefix());
        let label = Label { id: saved.id, world: world.into(), screen: saved.info.screen.clone() };
        self.0.push(Screen { saved, label: Arc::new(label), changed: true });
        self.0.len() - 1
    }

    pub fn info(&self, index: Index) -> &ScreenInfo {
        &self.0[index].saved.info
    }

    pub fn info_mut(&mut self, index: Index) -> &mut ScreenInfo {
        self.0[index].changed = true;
        &mut self.0[index].saved.info
    }

    pub fn origin(&self, index: Index) -> &Origin {
        &self.0[index].saved.origin
    }

    pub fn named(&self, name: &str) -> Option<Index> {
        self.0.iter().position(|it| it.saved.is_listed() && same_name(&it.label.screen, name))
    }

    /// Each with the name or number of whom it is with.
    pub fn conversations(&self) -> impl Iterator<Item = (&SavedScreen, &str)> {
        let listed = self.0.iter().map(|screen| &screen.saved).filter(|saved| saved.is_listed());
        listed.filter_map(|saved| Some((saved, saved.info.screen.strip_prefix('@')?)))
    }

    /// The proper spelling of `name`, if a conversation is known to be with that player.
    pub fn correspondent(&self, name: &str) -> Option<&str> {
        let mut confirmed = self.conversations().filter(|it| it.0.listing == Listing::Listed);
        confirmed.find(|(_, with)| same_name(with, name)).map(|(_, with)| with)
    }

    /// The screen that this one's lines are now read under.
    pub fn present(&self, index: Index) -> ScreenInfo {
        self.info(self.named(&self.info(index).screen).unwrap_or(index)).clone()
    }

    pub fn is_unconfirmed(&self, index: Index) -> bool {
        matches!(self.0[index].saved.listing, Listing::Unconfirmed { .. })
    }

    pub fn set_listing(&mut self, index: Index, listing: Listing) {
        let screen = &mut self.0[index];
        screen.changed |= std::mem::replace(&mut screen.saved.listing, listing) != listing;
    }

    /// Returns the screen's last state, for the front ends.
    pub fn unlist(&mut self, index: Index) -> ScreenInfo {
        self.set_listing(index, Listing::Unlisted);
        let info = self.info_mut(index);
        (info.open, info.read, info.unread, info.alerts) = (false, info.last, 0, 0);
        info.clone()
    }

    /// Has the lines of the unlisted screen `old` read as those of `new`.
    pub fn join(&mut self, old: Index, new: Index) {
        let (last, screen) = (self.info(old).last, self.info(new).screen.clone());
        let target = self.info_mut(new);
        target.last = target.last.max(last);
        self.info_mut(old).screen = screen.clone();
        let Label { id, world, .. } = &*self.0[old].label;
        self.0[old].label = Arc::new(Label { id: *id, world: world.clone(), screen });
    }

    /// `repeats_main` if the page has just been shown there.
    pub fn will_add_page(&mut self, index: Index, repeats_main: bool) {
        let saved = &mut self.0[index].saved;
        saved.repeats_main = repeats_main && (saved.repeats_main || saved.info.unread == 0);
    }

    fn tagged(&self, wanted: &str) -> Option<Index> {
        self.0.iter().position(
            |screen| matches!(&screen.saved.origin, Origin::Server { tag } if tag == wanted),
        )
    }

    /// Unread lines and alerts.
    pub fn totals(&self) -> (u64, u64) {
        let infos = self.0.iter().map(|screen| &screen.saved.info);
        infos.fold((0, 0), |(unread, alerts), info| (unread + info.unread, alerts + info.alerts))
    }

    fn has_room(&self) -> bool {
        self.0.iter().filter(|screen| screen.saved.info.open).count() < MAX_OPEN
    }

    /// At the limit, closes the stalest conversation that has been read. Its next page reopens it.
    pub fn make_room(&mut self) {
        if self.has_room() {
            return;
        }
        let infos = self.0.iter().map(|screen| &screen.saved.info).enumerate();
        let idle = infos
            .filter(|(_, it)| it.open && it.unread == 0 && it.kind == ScreenKind::Conversation);
        if let Some((index, _)) = idle.min_by_key(|(_, info)| info.last) {
            self.info_mut(index).open = false;
        }
    }

    pub fn clear(&mut self, tag: &str) {
        if let Some(info) = self.tagged(tag).map(|index| self.info_mut(index)) {
            info.cleared = info.last;
        }
    }

    pub fn close_tag(&mut self, tag: &str) {
        if let Some(index) = self.tagged(tag) {
            self.info_mut(index).open = false;
        }
    }

    pub fn close_server_screens(&mut self) {
        for index in 0..self.0.len() {
            if self.info(index).open && self.info(index).kind == ScreenKind::Server {
                self.info_mut(index).open = false;
            }
        }
    }

    /// A name like `wanted` that no screen has.
    fn free_name(&self, wanted: &str) -> String {
        let mut candidates =
            std::iter::once(wanted.into()).chain((2..).map(|n| format!("{wanted}-{n}")));
        candidates.find(|name: &String| self.named(name).is_none()).unwrap_or_default()
    }
}

/// Text from a server as a screen's name. Only conversations start with `@`.
pub fn safe_name(text: &str) -> String {
    let name = brief(text, MAX_NAME_CHARS).trim().replace('\t', " ");
    match name.strip_prefix('@') {
        Some(rest) => format!("at-{rest}"),
        None if name.is_empty() => "screen".into(),
        None => name,
    }
}

impl World {
    pub fn screen_infos(&self) -> Vec<ScreenInfo> {
        let listed = self.screens.0.iter().filter(|screen| screen.saved.is_listed());
        listed.map(|screen| screen.saved.info.clone()).collect()
    }

    /// One screen or all, each with its read marker.
    pub fn labels(&self, screen: Option<&str>) -> Vec<(Arc<Label>, Seq)> {
        let wanted = self
            .screens
            .0
            .iter()
            .filter(|s| screen.is_none_or(|name| same_name(name, &s.label.screen)));
        wanted.map(|screen| (screen.label.clone(), screen.saved.info.read)).collect()
    }

    pub fn screen(&self, name: &str) -> Result<Index, Error> {
        self.screens.named(name).ok_or_else(|| {
            let world = self.name();
            not_found(format!(
                "{world} has no screen `{name}`; `moomux screens {world}` lists them"
            ))
        })
    }

    /// Reopens `found`, or makes a screen. Past the limit there is none.
    pub(super) fn open_screen(
        &mut self,
        found: Option<Index>,
        name: &str,
        origin: Origin,
        env: &mut Env,
    ) -> Option<Index> {
        if let Some(index) = found.filter(|&index| self.screens.info(index).open) {
            return Some(index);
        }
        if !self.screens.has_room() || (found.is_none() && self.screens.0.len() >= MAX_EVER) {
            self.notice_once("There are too many screens; text for more goes to main.".into(), env);
            return None;
        }
        let index = found.unwrap_or_else(|| {
            let mut info = ScreenInfo::default();
            (info.screen, info.title) = (self.screens.free_name(name), name.into());
            info.kind = match origin {
                Origin::Main => ScreenKind::Main,
                Origin::Server { .. } => ScreenKind::Server,
                Origin::Conversation => ScreenKind::Conversation,
                Origin::Route { .. } => ScreenKind::Route,
            };
            let id = ScreenId(env.store.next(Counter::Screen));
            let saved =
                SavedScreen { id, origin, info, listing: Listing::Listed, repeats_main: false };
            self.screens.push(&self.standing.name, saved)
        });
        self.screens.info_mut(index).open = true;
        Some(index)
    }

    fn server_screen(&mut self, tag: &str, env: &mut Env) -> Option<Index> {
        match self.screens.tagged(tag) {
            Some(index) if self.screens.info(index).open => Some(index),
            _ if tag.len() > MAX_TAG_BYTES => None,
            found => {
                self.open_screen(found, &safe_name(tag), Origin::Server { tag: tag.into() }, env)
            }
        }
    }

    pub(super) fn open_server_screen(&mut self, tag: &str, title: &str, env: &mut Env) {
        if let Some(index) = self.server_screen(tag, env) {
            self.screens.info_mut(index).title = brief(title, MAX_TITLE_CHARS);
        }
    }

    pub(super) fn route_screen(
        &mut self,
        name: &str,
        send_prefix: Option<String>,
        env: &mut Env,
    ) -> Option<Index> {
        let (name, origin) = (safe_name(name), Origin::Route { send_prefix });
        let found = self.screens.named(&name);
        // Only the server opens its screens.
        if found.is_some_and(|index| self.screens.info(index).kind == ScreenKind::Server) {
            return found;
        }
        let index = self.open_screen(found, &name, origin.clone(), env)?;
        let screen = &mut self.screens.0[index];
        if screen.saved.info.kind == ScreenKind::Route && screen.saved.origin != origin {
            screen.saved.info.send_prefix = origin.shown_prefix();
            (screen.saved.origin, screen.changed) = (origin, true);
        }
        Some(index)
    }

    /// Makes the screens that routes name outright, so that the player can speak there first.
    pub fn make_route_screens(&mut self, env: &mut Env) {
        for destination in self.settings.clone().routes.fixed_destinations() {
            if self.screens.named(&safe_name(&destination.screen)).is_none() {
                self.route_screen(&destination.screen, destination.send_prefix, env);
            }
        }
    }

    pub(super) fn screen_for(&mut self, place: &Place, env: &mut Env) -> Index {
        let index = match place {
            Place::Main => None,
            Place::Screen(tag) => self.server_screen(tag, env),
            Place::Conversation(with) => self.conversation(with, false, env),
        };
        index.unwrap_or(MAIN)
    }

    pub fn close_screen(&mut self, name: &str, env: &mut Env) -> Result<(), Error> {
        let index = self.screen(name)?;
        match self.screens.origin(index).clone() {
            Origin::Main => {
                let world = self.name();
                return Err(invalid(format!(
                    "the main screen stays open; `moomux disconnect {world}` leaves the world"
                )));
            }
            Origin::Server { tag } if self.screens.info(index).open => {
                self.command(Command::CloseScreen { tag: &tag }, env)?;
            }
            _ => {}
        }
        self.screens.info_mut(index).open = false;
        Ok(())
    }

    /// `rows` is how many lines the reader sees at once, unless they were given every one.
    pub fn mark_read(
        &mut self,
        name: &str,
        seq: Seq,
        rows: Option<u16>,
        env: &mut Env,
    ) -> Result<(), Error> {
        let index = self.screen(name)?;
        let main = self.screens.info(MAIN).clone();
        let repeats_main =
            |screen: &Screen| screen.saved.repeats_main && screen.saved.info.unread > 0;
        // A page's copy comes straight after it, so one marker says where the other belongs.
        if index == MAIN {
            let copies = self.screens.0.iter().enumerate().filter(|(_, it)| repeats_main(it));
            let through = if seq >= main.last { Seq(u64::MAX) } else { Seq(seq.0 + 1) };
            let copies = Vec::from_iter(copies.map(|(index, it)| (index, it.saved.info.unread)));
            // Whoever comes back to more than a window's worth may never have seen the pages.
            let unread = main.unread + copies.iter().map(|(_, unread)| unread).sum::<u64>();
            if rows.is_none_or(|rows| unread <= rows.into()) {
                for (conversation, _) in copies {
                    self.move_marker(conversation, through, env)?;
                }
            }
        } else if repeats_main(&self.screens.0[index]) && main.unread == 0 {
            self.move_marker(MAIN, seq.min(self.screens.info(index).last), env)?;
        }
        self.move_marker(index, seq, env)
    }

    fn move_marker(&mut self, index: Index, seq: Seq, env: &mut Env) -> Result<(), Error> {
        let ScreenInfo { read, last, unread, alerts, .. } = *self.screens.info(index);
        let seq = seq.min(last);
        if seq <= read {
            return Ok(());
        }
        let tally = |after, last| {
            env.store.tally(self.screens.0[index].saved.id, after, last).map_err(storage_error)
        };
        // Count whichever side of the new marker is shorter.
        let left = if seq == last {
            (0, 0)
        } else if last.0 - seq.0 < seq.0 - read.0 {
            tally(seq, last)?
        } else {
            let passed = tally(read, seq)?;
            (unread.saturating_sub(passed.0), alerts.saturating_sub(passed.1))
        };
        let info = self.screens.info_mut(index);
        (info.read, (info.unread, info.alerts)) = (seq, left);
        Ok(())
    }
}
