//! Erasing from a world's history: by hand, by age, or all of it.

use std::time::Duration;

use moomux_shared::{Error, Event, LineKind, Seq, Time};

use super::{Env, World};
use crate::clock;
use crate::refusal::not_found;
use crate::store::{Kind, ScreenId, Store, StoredLine, storage_error};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

impl World {
    fn owns(&self, screen: ScreenId) -> bool {
        self.screens.0.iter().any(|own| own.saved.id == screen)
    }

    /// A line with its copies on other screens, which follow it directly and have its time. A page
    /// that the server wrapped has one copy, after its last line.
    fn with_copies(&self, seq: Seq, store: &Store) -> Result<Vec<StoredLine>, Error> {
        let own = |seq: u64| {
            let line = store.line(Seq(seq)).map_err(storage_error)?;
            Ok::<_, Error>(line.filter(|line| self.owns(line.screen)))
        };
        let missing =
            || not_found(format!("{} has no line {seq}; nothing was erased", self.name()));
        let mut first = own(seq.0)?.ok_or_else(missing)?;
        let time = first.time;
        let is_page = |line: &StoredLine| line.marks.copy && line.marks.kind == LineKind::Page;
        let goes_on =
            |line: &StoredLine| line.marks.copy || line.text.starts_with(char::is_whitespace);
        let mut ahead = first.seq.0;
        let mut is_wrapped = is_page(&first);
        while !is_wrapped
            && let Some(next) = own(ahead + 1)?.filter(|line| goes_on(line) && line.time == time)
        {
            (ahead, is_wrapped) = (next.seq.0, is_page(&next));
        }
        while (first.marks.copy || (is_wrapped && goes_on(&first)))
            && let Some(before) = own(first.seq.0 - 1)?.filter(|line| line.time == time)
        {
            first = before;
        }
        let (start, mut lines) = (first.seq.0, vec![first]);
        let belongs = |line: &StoredLine| {
            (line.marks.copy || (is_wrapped && line.seq.0 < ahead)) && line.time == time
        };
        while let Some(copy) = own(start + lines.len() as u64)?.filter(belongs) {
            lines.push(copy);
        }
        Ok(lines)
    }

    pub fn redact(&mut self, seqs: &[Seq], env: &mut Env) -> Result<(), Error> {
        let mut lines = Vec::new();
        for &seq in seqs {
            lines.extend(self.with_copies(seq, env.store)?);
        }
        let seqs: Vec<_> = lines.iter().map(|line| line.seq).collect();
        env.store.redact(&seqs).map_err(storage_error)?;
        let was_typed = |typed: &String| {
            lines.iter().any(|line| line.marks.kind == LineKind::Input && line.text == *typed)
        };
        self.typed.retain(|(key, typed)| {
            if was_typed(typed) {
                env.store.delete(self.id, Kind::Typed, key);
            }
            !was_typed(typed)
        });
        self.announce(Event::Redacted { world: self.name().into(), seqs }, env);
        self.recount(env.store).map_err(storage_error).and(env.store.scrub())
    }

    fn recount(&mut self, store: &Store) -> rusqlite::Result<()> {
        for screen in self.screens.0.iter_mut().filter(|screen| screen.saved.info.unread > 0) {
            let info = &mut screen.saved.info;
            (info.unread, info.alerts) = store.tally(screen.saved.id, info.read, info.last)?;
            screen.changed = true;
        }
        Ok(())
    }

    /// When old lines are next to go, if this world keeps them for a limited time.
    pub(super) fn prune_due(&self) -> Option<Time> {
        let days = self.settings.keep_days?;
        Some(
            self.next_pruning
                .filter(|&(_, kept)| kept == days)
                .map_or(Time(i64::MIN), |(due, _)| due),
        )
    }

    pub(super) fn prune(&mut self, env: &mut Env) {
        let Some(days) = self.settings.keep_days else { return };
        // Someone who never plays for six hours would otherwise keep everything.
        let due = clock::doubt_ends().filter(|&ends| ends > env.now).unwrap_or(env.now + DAY / 4);
        self.next_pruning = Some((due, days));
        if let Err(error) = self.erase_older_than(DAY * days, env.store) {
            tracing::warn!("cannot prune {}: {error}", self.name());
        }
    }

    fn screen_ids(&self) -> Vec<ScreenId> {
        self.screens.0.iter().map(|screen| screen.saved.id).collect()
    }

    fn erase_older_than(&mut self, age: Duration, store: &mut Store) -> rusqlite::Result<()> {
        let (time, last) = clock::older_than(age);
        if store.prune(&self.screen_ids(), time, last)? { self.recount(store) } else { Ok(()) }
    }

    /// Deletes all its lines, or none if that cannot be done or `proceed` fails.
    pub fn erase_lines(
        &self,
        store: &mut Store,
        proceed: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        store.erase_screens(&self.screen_ids(), proceed)
    }

    /// Deletes everything that is stored of the world.
    pub fn erase(&mut self, env: &mut Env) -> Result<(), Error> {
        let erased = self.erase_lines(env.store, || Ok(()));
        self.edits.remove_drafts();
        self.unsave(env.store);
        erased.and(env.store.scrub())
    }
}
