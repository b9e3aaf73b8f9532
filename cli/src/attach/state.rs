//! All that a face may read: the daemon's state, the settings, the input and where it goes.
//!
//! It keeps the input in step with the screen and the server's echo. It does no I/O.

use moomux_shared::{Event, Mirror, ScreenInfo, ScreenName, Seq, WorldMirror};

use super::composer::Composer;
use super::hearing::{Hearing, hearing};
use super::listing::Listing;
use super::screens::{is_at, place_of};
use super::settings::Settings;
use super::upload::Upload;

pub const NO_WORLD: &str = "There is no world yet: /connect HOST:PORT, or try /demo.";

pub struct State {
    pub mirror: Mirror,
    pub settings: Settings,
    pub composer: Composer,
    pub upload: Option<Upload>,
    place: Option<ScreenName>,
    previous: Option<ScreenName>,
    is_online: bool,
    last_seq: Seq,
}

impl State {
    /// The subscription begins after the line `last_seq`.
    pub fn new(mirror: Mirror, settings: Settings, last_seq: Seq) -> Self {
        Self {
            mirror,
            settings,
            composer: Composer::default(),
            upload: None,
            place: None,
            previous: None,
            is_online: true,
            last_seq,
        }
    }

    /// Where typing goes; `None` while there is no world.
    pub fn place(&self) -> Option<&ScreenName> {
        self.place.as_ref()
    }

    /// [`State::place`], or the words for having none.
    pub fn here(&self) -> Result<ScreenName, String> {
        self.place.clone().ok_or_else(|| NO_WORLD.into())
    }

    /// Where typing went before.
    pub fn previous(&self) -> Option<&ScreenName> {
        self.previous.as_ref()
    }

    pub fn world(&self) -> Option<&WorldMirror> {
        self.mirror.world(&self.place()?.world)
    }

    pub fn screen(&self) -> Option<&ScreenInfo> {
        self.mirror.screen(self.place()?)
    }

    pub fn is_at(&self, world: &str, screen: &str) -> bool {
        self.place().is_some_and(|place| is_at(place, world, screen))
    }

    /// Whether a daemon is there to take a request.
    pub fn is_online(&self) -> bool {
        self.is_online
    }

    /// The newest line that has come from the daemon.
    pub fn last_seq(&self) -> Seq {
        self.last_seq
    }

    pub fn listing(&self) -> Listing<'_> {
        Listing::new(&self.mirror, &self.settings, |it| {
            self.is_at(&it.world, &it.screen) || self.composer.has_draft(&it.world, &it.screen)
        })
    }

    pub fn hearing(&self, world: &str, screen: &str) -> Hearing {
        hearing(self.settings.follow, &self.settings.mute, self.place(), world, screen)
    }

    /// A name that was saved as text, if that screen is still there.
    pub fn saved_screen(&self, name: Option<&str>) -> Option<ScreenName> {
        self.mirror.screen(&name?.parse().ok()?).map(place_of)
    }

    /// Returns whether that is another screen. Each keeps its own draft.
    pub fn move_to(&mut self, place: Option<ScreenName>) -> bool {
        let is_move = self.place != place;
        if is_move {
            self.composer.switch(self.place.as_ref(), place.as_ref());
            self.previous = std::mem::replace(&mut self.place, place);
        }
        self.follow_echo();
        is_move
    }

    pub fn restore_previous(&mut self, place: Option<ScreenName>) {
        self.previous = place;
    }

    pub fn set_online(&mut self, is_online: bool) {
        self.is_online = is_online;
    }

    pub fn apply(&mut self, event: &Event) {
        self.mirror.apply(event);
        match event {
            Event::Lines(lines) => {
                self.last_seq = lines.last().map_or(self.last_seq, |line| line.seq);
                self.composer.note_lines(lines);
            }
            // After a snapshot, lines may have been erased unseen.
            Event::Snapshot(_) | Event::Redacted { .. } | Event::WorldForgotten { .. } => {
                self.composer.forget_lines()
            }
            _ => {}
        }
        self.follow_echo();
    }

    fn follow_echo(&mut self) {
        self.composer.set_masked(self.world().is_some_and(|world| world.info.masked));
    }
}
