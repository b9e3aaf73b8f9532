//! What both modes do with news from the daemon.

use moomux_shared::{EditInfo, Event, Message, ScreenName, Target, VERSION};

use super::app::{AWAY, App, Face, Tone};
use super::desk;
use super::editing::outcome;
use super::state::is_at;
use super::subscription::News;
use super::upload;
use crate::local::editor::is_kept_letter;

const MAX_OFFERED_LINKS: usize = 20;

impl<F: Face> App<F> {
    pub fn begin(&mut self, place: Option<ScreenName>) {
        let known = place.as_ref().filter(|place| self.state.screen(place).is_some());
        self.go(known.cloned().or_else(|| self.state.likeliest_screen()));
        desk::restore_view(self);
        if let Some(conversation) = place.filter(|place| Some(place) != self.place.as_ref()) {
            self.visit(conversation);
        }
        if let Some(version) = self.link.older_daemon().filter(|_| self.face.modes().full_screen) {
            let advice = "/restart brings it up to date and keeps the connections";
            self.info(format!("The daemon is version {version} and this is {VERSION}: {advice}."));
        }
    }

    /// Returns whether a remote connection came or went.
    pub fn hear(&mut self, news: News) -> bool {
        let is_change = !matches!(news, News::Message(_));
        match news {
            News::Message(Message::Reply { id, response }) => self.answered(id, Ok(response)),
            News::Message(Message::Error { id, error }) => self.answered(id, Err(error)),
            News::Message(Message::Event(event)) => self.take_event(event),
            News::Message(_) => {}
            News::Lost => {
                self.info(AWAY);
                self.abandon_calls();
            }
            News::Back(snapshot) => {
                self.size = None;
                self.info("The daemon is back.");
                self.take_event(Event::Snapshot(snapshot));
                if let Some(task) = self.when_back.take() {
                    task(self, ());
                }
            }
            News::CannotStart(error) => {
                self.when_back = None;
                self.error(error.to_string());
            }
        }
        upload::watch(self);
        is_change && matches!(self.link.target, Target::Via(_))
    }

    fn take_event(&mut self, event: Event) {
        self.announce(&event);
        let was_open = self.is_on_open_screen();
        self.state.apply(&event);
        self.guard_secret();
        F::observe(self, event);
        if self.world().is_none() {
            let place = self.state.likeliest_screen();
            if place != self.place {
                self.go(place);
            }
        } else if was_open && !self.is_on_open_screen() {
            self.face.tell(Tone::Aside, "This screen is closed now. Its history stays.");
        }
    }

    fn is_on_open_screen(&self) -> bool {
        self.place.as_ref().and_then(|place| self.state.screen(place)).is_some_and(|it| it.open)
    }

    fn announce(&mut self, event: &Event) {
        match event {
            Event::Snapshot(snapshot) => {
                self.composer.forget_lines();
                for edit in snapshot.worlds.iter().flat_map(|world| &world.edits) {
                    self.announce_edit(edit);
                }
            }
            Event::Edit(edit) => self.announce_edit(edit),
            Event::OpenEdit(edit) => self.open_edit(edit.clone()),
            Event::Alert(alert) => self.alert(alert),
            Event::Link { world, url } => {
                self.offered_links.retain(|known| known != url);
                self.offered_links.push_back(url.clone());
                if self.offered_links.len() > MAX_OFFERED_LINKS {
                    self.offered_links.pop_front();
                }
                // Plain mode writes the address, as a line.
                self.info(match self.face.modes().full_screen {
                    true => format!("{world} offers {url} (/open opens it)"),
                    false => "/open opens the link.".into(),
                });
            }
            Event::Redacted { .. } | Event::WorldForgotten { .. } => {
                self.composer.forget_lines();
                self.offered_links.clear();
            }
            Event::Media(media) => self.media.play(media.clone()),
            Event::StopMedia { world, kind, id } => self.media.stop(world, *kind, id.as_deref()),
            _ => {}
        }
    }

    fn announce_edit(&mut self, edit: &EditInfo) {
        let known = self.state.edit(edit.id);
        // A letter is saved many times, and says the same each time.
        let is_kept_again = |known: &EditInfo| {
            is_kept_letter(known) && is_kept_letter(edit) && known.message == edit.message
        };
        if known != Some(edit)
            && !known.is_some_and(is_kept_again)
            && let Some((tone, text)) = outcome(edit)
        {
            self.face.tell(tone, &text);
        }
    }

    pub fn is_at(&self, world: &str, screen: &str) -> bool {
        self.place.as_ref().is_some_and(|place| is_at(place, world, screen))
    }
}
