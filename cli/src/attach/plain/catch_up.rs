//! Finds what was missed, up to a cap, and holds live lines back meanwhile. Pages have a cap of
//! their own, so that chatter cannot bury them. It does no I/O.

use moomux_shared::{Error, Line, LineKind, Query, Request, Response, ScreenInfo, ScreenName, Seq};

use crate::attach::face::Reply;
use crate::attach::hearing::{Follow, Hearing, hearing};
use crate::attach::screens::place_of;
use crate::attach::state::State;

pub struct CatchUp {
    unread: Query,
    /// The newest line of each screen that it covers.
    ends: Vec<(ScreenName, Seq)>,
    /// How many of the unread lines are on screens that are not heard.
    unheard: u64,
    total: Option<u64>,
    pages: Option<Vec<Line>>,
    latest: Option<Vec<Line>>,
    failure: Option<Error>,
    live: Vec<Line>,
}

/// What a catch-up found.
pub struct Missed {
    pub lines: Vec<Line>,
    /// How many there are in all.
    pub total: u64,
    /// Each screen counts as read up to here, once the lines are written.
    pub ends: Vec<(ScreenName, Seq)>,
}

impl CatchUp {
    pub fn on_attaching(state: &State) -> Self {
        Self::new(state, Query::default())
    }

    /// Covers what was not being written out before the move to this screen, if there is any such.
    pub fn on_moving(state: &State) -> Option<Self> {
        let (here, settings, mut scope) = (state.place()?, &state.settings, Query::default());
        scope.world = Some(here.world.clone());
        let is_new_world = state.previous().is_some_and(|it| it.world != here.world);
        if !(is_new_world && settings.follow == Follow::One) {
            let before = hearing(
                settings.follow,
                &settings.mute,
                state.previous(),
                &here.world,
                &here.screen,
            );
            if before == Hearing::Heard {
                return None;
            }
            scope.screen = Some(here.screen.clone());
        }
        Some(Self::new(state, scope))
    }

    fn new(state: &State, mut unread: Query) -> Self {
        if state.settings.follow == Follow::One {
            unread.world = state.place().map(|here| here.world.clone());
        }
        (unread.unread, unread.skip_copies, unread.newest) = (true, unread.screen.is_none(), true);
        unread.before = Some(Seq(state.last_seq().0 + 1));
        unread.limit = Some(state.settings.catch_up);
        let is_covered = |it: &&ScreenInfo| {
            it.unread > 0
                && unread.world.as_ref().is_none_or(|world| *world == it.world)
                && unread.screen.as_ref().is_none_or(|screen| *screen == it.screen)
        };
        let (heard, unheard): (Vec<_>, Vec<_>) = (state.mirror.screens().filter(is_covered))
            .partition(|it| state.hearing(&it.world, &it.screen) == Hearing::Heard);
        Self {
            ends: heard.into_iter().map(|screen| (place_of(screen), screen.last)).collect(),
            unheard: unheard.iter().map(|screen| screen.unread).sum(),
            unread,
            total: None,
            pages: None,
            latest: None,
            failure: None,
            live: Vec::new(),
        }
    }

    pub fn hold_back(&mut self, lines: Vec<Line>) {
        self.live.extend(lines);
    }

    /// `None` once it can finish.
    pub fn next_request(&self) -> Option<Request> {
        let mut query = self.unread.clone();
        if self.failure.is_some() || self.latest.is_some() {
            return None;
        } else if self.total.is_none() {
            return Some(Request::Count(query));
        } else if self.pages.is_none() {
            (query.kind, query.skip_copies) = (Some(LineKind::Page), false);
        }
        Some(Request::Read(query))
    }

    pub fn handle_reply(&mut self, reply: Reply) {
        match reply {
            Ok(Response::Lines(page)) if self.pages.is_none() => self.pages = Some(page.lines),
            Ok(Response::Lines(page)) => self.latest = Some(page.lines),
            Ok(Response::Count(total)) => self.total = Some(total),
            Ok(_) => self.latest = Some(Vec::new()),
            Err(error) => self.failure = Some(error),
        }
    }

    /// What was missed, and the lines that have come since.
    pub fn finish(self, state: &State) -> (Result<Missed, Error>, Vec<Line>) {
        let (mut lines, latest) = (self.pages.unwrap_or_default(), self.latest.unwrap_or_default());
        lines.retain(|page| latest.first().is_none_or(|first| page.seq < first.seq));
        lines.extend(latest);
        lines.retain(|line| state.hearing(&line.world, &line.screen) == Hearing::Heard);
        // A copy stands in for the line of main that is left out.
        lines.iter_mut().for_each(|line| line.copy = false);
        let total = self.total.unwrap_or_default().saturating_sub(self.unheard);
        (self.failure.map_or(Ok(Missed { lines, total, ends: self.ends }), Err), self.live)
    }
}
