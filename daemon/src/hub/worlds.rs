//! Which worlds there are: following the config, and adding and forgetting them.

use std::io;
use std::path::Path;
use std::rc::Rc;

use moomux_shared::{Error, Event, NewWorld, WorldState};

use super::{Hub, ProxyJob, storage};
use crate::advice::{self, advise};
use crate::config::{self, Address, Change, WorldSettings, packs};
use crate::demo;
use crate::refusal::invalid;
use crate::store::{Counter, Kind, WorldId};
use crate::world::{Draft, DraftFiles, Waiter, World};

impl Hub {
    /// Loads the worlds and takes up their connections.
    pub fn start(&mut self) -> rusqlite::Result<()> {
        if let Some(saved) = self.store.load(WorldId::NONE, Kind::Clock)?.remove("") {
            self.clock.resume(saved, !self.hello.first);
        }
        self.clock.check_wall(self.store.head());
        self.read_config();
        self.add_configured_worlds()?;
        // A world that was taken out of the config stays for as long as it is connected.
        for (name, address) in storage::worlds_in_use(&self.store)? {
            if self.position(&name).is_err() {
                self.load_world(&name, Rc::new(WorldSettings::new(address)))?;
            }
        }
        if self.follows_unsaved {
            let text =
                "There may be a gap here: moomux ended while the disk would not take new lines.";
            self.in_each_world(|world, env| world.notice(text, env));
        }
        if !self.store.set_aside().is_empty() {
            // The count of edits is lost, and a new one must not be given an old one's draft.
            self.store.spend(Counter::Edit, self.drafts.highest_number());
        }
        self.resume_links();
        Ok(())
    }

    fn read_config(&mut self) {
        let loaded = config::load(&self.paths);
        if let Some(config) = loaded.config.filter(|_| loaded.error.is_none() || !self.has_config) {
            (self.config, self.has_config) = (config, true);
        }
        self.config_error = loaded.error;
        if let Some(error) = self.config_error.as_mut().filter(|_| self.has_config) {
            error.message += " (the last good config stays in force)";
        }
        self.announce_warnings();
        let _ = self.proxy_jobs.send(ProxyJob::FollowConfig);
    }

    fn add_configured_worlds(&mut self) -> rusqlite::Result<()> {
        for (name, settings) in self.config.worlds.clone() {
            match self.position(&name) {
                Ok(position) => self.at(position, |world, env| world.set_settings(settings, env)),
                Err(_) => self.load_world(&name, settings)?,
            }
        }
        Ok(())
    }

    fn load_world(&mut self, name: &str, settings: Rc<WorldSettings>) -> rusqlite::Result<()> {
        let saved = storage::read_world(name, &mut self.store)?;
        let id = saved.id;
        self.with_env(id, None, |worlds, env| worlds.push(World::load(name, saved, settings, env)));
        self.worlds.sort_by_cached_key(|world| world.name().to_lowercase());
        self.touched.push(id);
        Ok(())
    }

    pub fn reload_config(&mut self) {
        let (before, was_broken) = (self.warnings(), self.config_error.is_some());
        self.read_config();
        if let Err(error) = self.add_configured_worlds() {
            tracing::error!("cannot load a world: {error}");
        }
        let is_gone = |world: &mut World| {
            world.state() == WorldState::Disconnected && self.config.world(world.name()).is_none()
        };
        for world in self.worlds.extract_if(.., is_gone) {
            self.outbox.changes.push(Event::WorldForgotten { world: world.name().into() });
        }
        let mut news = self.warnings();
        news.retain(|warning| !before.contains(warning));
        news.iter().for_each(|warning| tracing::warn!("{warning}"));
        if was_broken && self.config_error.is_none() {
            news.insert(0, "The config is good again, and in force.".into());
        }
        self.in_each_world(|world, env| {
            if world.state() != WorldState::Disconnected {
                news.iter().for_each(|text| world.notice(text, env));
            }
        });
    }

    pub(super) fn change_config(&mut self, world: &str, change: Change) -> Result<(), Error> {
        let name = match &change {
            Change::Add(_) => world.to_owned(),
            _ => self.world(world)?.name().to_owned(),
        };
        config::change(&self.paths, &name, change)?;
        self.reload_config();
        Ok(())
    }

    /// Returns the world's name, if it had to be saved first.
    pub(super) fn connect(
        &mut self,
        target: &str,
        name: Option<&str>,
        trust: Option<String>,
        waiter: Waiter,
    ) -> Result<Option<String>, Error> {
        // The file may have been saved an instant ago.
        self.reload_config();
        let known = self.worlds.len();
        let world = match self.world(target) {
            Ok(world) if name.is_none_or(|name| moomux_shared::same_name(name, target)) => {
                world.name().to_owned()
            }
            Ok(world) => {
                return Err(invalid(format!(
                    "{} is a world already; `--name` goes with an address",
                    world.name()
                )));
            }
            Err(unknown) if !target.contains([':', ' ', '.']) => return Err(unknown),
            Err(_) => self.world_for(target.parse()?, name)?,
        };
        if let Some(fingerprint) = trust {
            self.change_config(&world, Change::Trust(fingerprint))?;
        }
        self.in_world(&world, |world, env| {
            world.connect(waiter, env);
            Ok(())
        })?;
        Ok((self.worlds.len() > known).then_some(world))
    }

    /// The world that is saved with this address, saving one if need be.
    fn world_for(&mut self, address: Address, name: Option<&str>) -> Result<String, Error> {
        let has_address = |world: &&World| world.settings().address == address;
        let known = match name {
            Some(name) => self.world(name).ok(),
            None => self.worlds.iter().find(has_address),
        };
        if let Some(world) = known {
            let name = world.name().to_owned();
            if !has_address(&world) {
                let present = &world.settings().address;
                if matches!(world.state(), WorldState::Connected | WorldState::Connecting) {
                    return Err(invalid(advise!(
                        "{name} is connected to {present}; run {} first, or choose another name",
                        advice::disconnect(&name)
                    )));
                }
                self.change_config(&name, Change::Address(address))?;
            }
            return Ok(name);
        }
        let suggested = address.suggested_name();
        let mut names =
            std::iter::once(suggested.clone()).chain((2..).map(|n| format!("{suggested}-{n}")));
        let name = name
            .map(String::from)
            .or_else(|| names.find(|name| self.position(name).is_err()))
            .unwrap_or_default();
        let mut world = NewWorld::default();
        (world.name, world.address) = (name.clone(), address.to_string());
        self.add_world(world)?;
        if address == Address::Demo {
            let route = demo::route(&packs::provide(demo::PACK, self.paths.config())?);
            self.change_config(&name, Change::AddRoutes(vec![route]))?;
        }
        Ok(name)
    }

    pub(super) fn add_world(&mut self, world: NewWorld) -> Result<(), Error> {
        config::check_world_name(&world.name)?;
        self.change_config(&world.name.clone(), Change::Add(world))
    }

    pub(super) fn add_pack(
        &mut self,
        world: &str,
        source: &str,
        may_send: Vec<String>,
    ) -> Result<(), Error> {
        self.world(world)?;
        let name = packs::inspect(source, self.paths.config())?.name;
        let folder = packs::provide(source, self.paths.config())?;
        self.change_config(world, Change::AddPack { name, folder, may_send })
    }

    pub(super) fn forget(&mut self, name: &str) -> Result<(), Error> {
        let position = self.position(name)?;
        let name = self.worlds[position].name().to_owned();
        // First what can refuse, so that a refusal changes nothing.
        let is_configured = self.config.world(&name).is_some();
        let unconfigure = || config::change(&self.paths, &name, Change::Remove);
        let screens = self.worlds[position].screens().ids();
        self.store
            .erase_screens(&screens, || if is_configured { unconfigure() } else { Ok(()) })?;
        self.at(position, |world, env| world.disconnect("the world was forgotten", true, env));
        let world = self.worlds.remove(position);
        world.edits().infos().for_each(|edit| self.drafts.remove(&edit.path));
        // Disconnecting has added lines.
        let erased = self.store.erase_screens(&world.screens().ids(), || Ok(()));
        let erased = erased.and(storage::erase_records(&name, world.id(), &mut self.store));
        self.outbox.events.push((None, Event::WorldForgotten { world: name }));
        self.reload_config();
        erased
    }

    pub fn draft_saved(&mut self, path: &Path, draft: io::Result<Draft>) {
        if let Some(id) = self.worlds.iter().find_map(|world| world.edits().with_draft(path)) {
            let _ = self.in_edit(id, |edit, cx| {
                edit.saved(draft, None, cx);
                Ok(())
            });
        }
    }

    /// Editors keep swap and backup files beside the drafts.
    pub fn is_draft(&self, path: &Path) -> bool {
        self.worlds.iter().any(|world| world.edits().with_draft(path).is_some())
    }
}
