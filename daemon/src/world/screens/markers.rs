//! The screens' read markers, and the counts of what lies beyond them.

use moomux_shared::{Error, ScreenInfo, Seq};

use super::{Index, MAIN, Screen, Screens};
use crate::world::env::Storage;

impl Screen {
    fn has_unread_copies(&self) -> bool {
        self.saved.repeats_main && self.saved.info.unread > 0
    }
}

impl Screens {
    /// Unread lines and alerts.
    pub fn totals(&self) -> (u64, u64) {
        let infos = self.all.iter().map(|screen| &screen.saved.info);
        infos.fold((0, 0), |(unread, alerts), info| (unread + info.unread, alerts + info.alerts))
    }

    /// `repeats_main` if the page has just been shown there.
    pub fn will_add_page(&mut self, index: Index, repeats_main: bool) {
        let saved = &mut self.all[index].saved;
        saved.repeats_main = repeats_main && (saved.repeats_main || saved.info.unread == 0);
    }

    /// Moves a conversation's marker past lines that do not count, such as one's own.
    pub fn skip_uncounted(&mut self, index: Index) {
        let info = self.info_mut(index);
        if info.unread == 0 && index != MAIN {
            info.read = info.last;
        }
    }

    /// `rows` is how many lines the reader sees at once, unless they were given every one.
    pub fn mark_read(
        &mut self,
        name: &str,
        seq: Seq,
        rows: Option<u16>,
        storage: &dyn Storage,
    ) -> Result<(), Error> {
        let index = self.find(name)?;
        let ScreenInfo { last: main_last, unread: main_unread, .. } = *self.info(MAIN);
        // A page's copy comes straight after it, so one marker says where the other belongs.
        if index == MAIN {
            let copies: Vec<_> =
                (0..self.all.len()).filter(|&at| self.all[at].has_unread_copies()).collect();
            let through = if seq >= main_last { Seq(u64::MAX) } else { Seq(seq.0 + 1) };
            // Whoever comes back to more than a window's worth may never have seen the pages.
            let unread = main_unread + copies.iter().map(|&at| self.info(at).unread).sum::<u64>();
            if rows.is_none_or(|rows| unread <= rows.into()) {
                for conversation in copies {
                    self.move_marker(conversation, through, storage)?;
                }
            }
        } else if self.all[index].has_unread_copies() && main_unread == 0 {
            self.move_marker(MAIN, seq.min(self.info(index).last), storage)?;
        }
        self.move_marker(index, seq, storage)
    }

    fn move_marker(&mut self, index: Index, seq: Seq, storage: &dyn Storage) -> Result<(), Error> {
        let ScreenInfo { read, last, unread, alerts, .. } = *self.info(index);
        let (id, seq) = (self.all[index].saved.id, seq.min(last));
        if seq <= read {
            return Ok(());
        }
        // Count whichever side of the new marker is shorter.
        let left = if seq == last {
            (0, 0)
        } else if last.0 - seq.0 < seq.0 - read.0 {
            storage.tally(id, seq, last)?
        } else {
            let passed = storage.tally(id, read, seq)?;
            (unread.saturating_sub(passed.0), alerts.saturating_sub(passed.1))
        };
        let info = self.info_mut(index);
        (info.read, (info.unread, info.alerts)) = (seq, left);
        Ok(())
    }

    /// After lines were erased.
    pub fn recount(&mut self, storage: &dyn Storage) -> Result<(), Error> {
        for screen in self.all.iter_mut().filter(|screen| screen.saved.info.unread > 0) {
            let info = &mut screen.saved.info;
            (info.unread, info.alerts) = storage.tally(screen.saved.id, info.read, info.last)?;
            screen.changed = true;
        }
        Ok(())
    }
}
