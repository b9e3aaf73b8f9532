//! Discussions, groups and applications, each of which is a screen.

use std::collections::{BTreeMap, BTreeSet};

use moomux_shared::same_name;
use moomux_wire::strip;
use serde::{Deserialize, Serialize};

use super::assumed::RIGHTS;
use super::flag_names;
use super::packet::{Entity, Kind, Refno};
use crate::session::{Effect, Place};

/// These keep the session's state small, whatever the server sends.
pub const MAX_ROOMS: usize = 1000;
const MAX_MEMBERS: usize = 1000;
const MAX_LABEL: usize = 100;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Room {
    pub kind: Kind,
    /// Its first name, which its screen keeps.
    pub tag: String,
    name: String,
    title: String,
    pub owned: bool,
    /// Whether the player is in it, once the server has said.
    pub joined: Option<bool>,
    pub rights: Option<u32>,
    /// Those seen to join: no packet lists who was there before.
    pub members: BTreeSet<Refno>,
}

impl Room {
    pub fn place(&self) -> Place {
        Place::Screen(self.tag.clone())
    }

    pub fn open(&self) -> Effect {
        let title = match (self.name == self.tag, self.title.as_str()) {
            (_, "") => self.name.clone(),
            (true, title) => title.into(),
            (false, title) => format!("{}: {title}", self.name),
        };
        Effect::OpenScreen { tag: self.tag.clone(), title }
    }

    pub fn set_member(&mut self, user: Refno, joined: bool) {
        if !joined {
            self.members.remove(&user);
        } else if self.members.len() < MAX_MEMBERS {
            self.members.insert(user);
        }
    }

    pub fn noun(&self) -> &'static str {
        match self.kind {
            Kind::Group => "group",
            Kind::Application => "application",
            _ => "discussion",
        }
    }

    pub fn rights_in_words(&self) -> Option<String> {
        let names = flag_names(self.rights?, &RIGHTS);
        Some(if names.is_empty() { "none".into() } else { names })
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Rooms(pub BTreeMap<Refno, Room>);

impl Rooms {
    /// Adds or updates a room; `None` if there are too many.
    pub fn describe(&mut self, entity: &Entity) -> Option<&mut Room> {
        let label = |text: &str| strip(text).chars().take(MAX_LABEL).collect::<String>();
        let name = label(&entity.name);
        if !self.0.contains_key(&entity.refno) && self.0.len() < MAX_ROOMS {
            let mut tag = if name.is_empty() { entity.refno.to_string() } else { name.clone() };
            while self.0.values().any(|room| same_name(&room.tag, &tag)) {
                tag = format!("{tag}-{}", entity.refno);
            }
            let room = Room {
                kind: entity.kind,
                tag,
                name: String::new(),
                title: String::new(),
                owned: false,
                joined: None,
                rights: None,
                members: BTreeSet::new(),
            };
            self.0.insert(entity.refno, room);
        }
        let room = self.0.get_mut(&entity.refno)?;
        (room.name, room.title) = (name, label(&entity.title));
        Some(room)
    }

    /// By its screen's name, or else by its present name.
    pub fn find(&self, name: &str) -> Option<(Refno, &Room)> {
        let by_tag = self.0.iter().find(|(_, room)| same_name(&room.tag, name));
        let by_name = || self.0.iter().find(|(_, room)| same_name(&room.name, name));
        by_tag.or_else(by_name).map(|(refno, room)| (*refno, room))
    }

    /// Its screen, or the main screen if the server never described it.
    pub fn place(&self, refno: Refno) -> Place {
        self.0.get(&refno).map_or(Place::Main, Room::place)
    }
}
