//! A world's screens, their names and their read markers.

use std::sync::Arc;

use moomux_shared::{Error, Person, ScreenInfo, ScreenKind, Seq, same_name};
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
const MAX_NAME_CHARS: usize = 64;
const MAX_TITLE_CHARS: usize = 200;
const MAX_TAG_BYTES: usize = 1000;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    Main,
    Server { tag: String },
    Conversation,
    Route { send_prefix: Option<String> },
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SavedScreen {
    pub id: ScreenId,
    pub origin: Origin,
    pub info: ScreenInfo,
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
        saved.info.world = world.into();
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
        self.0.iter().position(|screen| same_name(&screen.label.screen, name))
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
        self.screens.0.iter().map(|screen| screen.saved.info.clone()).collect()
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
            self.screens.push(&self.standing.name, SavedScreen { id, origin, info })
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

    pub(super) fn conversation(&mut self, with: &Person, env: &mut Env) -> Option<Index> {
        let with = self.identify(with);
        let name =
            format!("@{}", brief(with.name.or(with.id).as_deref().unwrap_or("?"), MAX_NAME_CHARS));
        self.open_screen(self.screens.named(&name), &name, Origin::Conversation, env)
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
            Place::Conversation(with) => self.conversation(with, env),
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

    pub fn mark_read(&mut self, name: &str, seq: Seq, env: &mut Env) -> Result<(), Error> {
        let index = self.screen(name)?;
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
