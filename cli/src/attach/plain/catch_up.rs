//! What was missed, up to a cap. Pages have a cap of their own, so chatter cannot bury them.

use moomux_shared::{Line, LineKind, Lines, Query, Request, ScreenInfo, Seq};

use super::Plain;
use crate::attach::app::App;
use crate::attach::hearing::{Follow, Hearing, hearing};

impl App<Plain> {
    /// Catches up on what was not being written out before the move to this screen.
    pub(super) fn catch_up_on_arrival(&mut self) {
        let Some(here) = self.place.clone().filter(|_| self.face.waiting.is_none()) else { return };
        let mut scope = Query::default();
        scope.world = Some(here.world.clone());
        let before =
            |screen: &str| hearing(&self.settings, self.previous.as_ref(), &here.world, screen);
        let is_new_world = self.previous.as_ref().is_some_and(|it| it.world != here.world);
        if !(is_new_world && self.settings.follow == Follow::One) {
            if before(&here.screen) == Hearing::Heard {
                return;
            }
            scope.screen = Some(here.screen);
        }
        self.face.waiting = Some(Vec::new());
        self.catch_up(scope);
    }

    /// Live lines wait meanwhile.
    pub(super) fn catch_up(&mut self, mut unread: Query) {
        if self.settings.follow == Follow::One {
            unread.world = self.place.as_ref().map(|here| here.world.clone());
        }
        (unread.unread, unread.skip_copies, unread.newest) = (true, unread.screen.is_none(), true);
        unread.before = Some(Seq(self.link.last().0 + 1));
        unread.limit = Some(self.settings.catch_up);
        let mut pages = unread.clone();
        (pages.kind, pages.skip_copies) = (Some(LineKind::Page), false);
        let is_covered = |it: &&ScreenInfo| {
            unread.world.as_ref().is_none_or(|world| *world == it.world)
                && unread.screen.as_ref().is_none_or(|screen| *screen == it.screen)
        };
        let (missed, muted): (Vec<_>, Vec<_>) = (self.state.screens().filter(is_covered))
            .filter(|it| it.unread > 0)
            .cloned()
            .partition(|it| self.hearing(&it.world, &it.screen) == Hearing::Heard);
        let muted: u64 = muted.iter().map(|screen| screen.unread).sum();

        self.attempt(Request::Count(unread.clone()), move |app, total: Result<u64, _>| {
            app.attempt(Request::Read(pages), move |app, pages: Result<Lines, _>| {
                app.attempt(Request::Read(unread), move |app, latest: Result<Lines, _>| {
                    match total.and_then(|total| Ok((total, pages?, latest?))) {
                        Ok((total, pages, latest)) => {
                            app.print_missed(
                                total.saturating_sub(muted),
                                pages.lines,
                                latest.lines,
                            );
                            for screen in missed {
                                app.face.note_read(&screen.world, &screen.screen, screen.last);
                            }
                        }
                        Err(error) => app.error(format!("Cannot show what you missed: {error}")),
                    }
                    app.go_live();
                });
                app.hold();
            });
            app.hold();
        });
        self.hold();
    }

    fn print_missed(&mut self, total: u64, mut lines: Vec<Line>, latest: Vec<Line>) {
        lines.retain(|page| latest.first().is_none_or(|first| page.seq < first.seq));
        lines.extend(latest);
        lines.retain(|line| self.hearing(&line.world, &line.screen) == Hearing::Heard);
        // A copy stands in for the line of main that is left out.
        lines.iter_mut().for_each(|line| line.copy = false);
        match total.saturating_sub(lines.len() as u64) {
            0 => {}
            left_out => self.info(format!(
                "Left out {left_out} earlier unread lines of {total}; /read N repeats a screen's last N."
            )),
        }
        self.composer.words.note(&lines);
        self.say_lines(&lines, false);
    }
}
