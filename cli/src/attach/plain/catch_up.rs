//! What was missed, up to a cap. Pages have a cap of their own, so chatter cannot bury them.

use moomux_shared::{Line, LineKind, Lines, Query, Request, Seq};

use super::Plain;
use crate::attach::app::App;

impl App<Plain> {
    pub(super) fn catch_up(&mut self) {
        let mut unread = Query::default();
        (unread.unread, unread.skip_copies, unread.newest) = (true, true, true);
        unread.before = Some(Seq(self.link.last().0 + 1));
        unread.limit = Some(self.settings.catch_up);
        let mut pages = unread.clone();
        (pages.kind, pages.skip_copies) = (Some(LineKind::Page), false);
        let missed: Vec<_> = self.state.screens().filter(|it| it.unread > 0).cloned().collect();

        self.attempt(Request::Count(unread.clone()), |app, total: Result<u64, _>| {
            app.attempt(Request::Read(pages), |app, pages: Result<Lines, _>| {
                app.attempt(Request::Read(unread), |app, latest: Result<Lines, _>| {
                    match total.and_then(|total| Ok((total, pages?, latest?))) {
                        Ok((total, pages, latest)) => {
                            app.print_missed(total, pages.lines, latest.lines);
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
        // A copy stands in for the line of main that is left out.
        lines.iter_mut().for_each(|page| page.copy = false);
        lines.extend(latest);
        match total.saturating_sub(lines.len() as u64) {
            0 => {}
            left_out => self.info(format!(
                "Left out {left_out} earlier unread lines of {total}; /read N repeats a screen's last N."
            )),
        }
        self.print_lines(&lines);
    }
}
