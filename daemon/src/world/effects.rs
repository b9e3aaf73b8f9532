//! Carries out what a session reports.

use moomux_shared::{AlertKind, Event, LineKind, Styled};

use super::screens::MAIN;
use super::{Env, World, brief};
use crate::session::Effect;
use crate::store::Marks;

const MAX_STATUS_CHARS: usize = 500;
const MAX_ONCE_ONLY_NOTICES: usize = 50;

impl World {
    pub(super) fn apply(&mut self, effect: Effect, env: &mut Env) {
        match effect {
            Effect::Output(output) => self.show(output, env),
            Effect::Page { from, lines, copy } => self.show_page(&from, lines, copy, env),
            Effect::Paged { to, text } => self.copy_typed_page(&to, &text, env),
            Effect::UnsignedPage => self.show_unsigned_page(env),
            Effect::PageTyped { ticket, text } => {
                let shown = self.mask_talk(&text, env);
                // Main has the line as it was typed.
                self.sent_pages.push(ticket, if self.settings.conversations { &shown } else { "" });
            }
            Effect::PageFiled { ticket, under, confirmed } => {
                self.file_page(ticket, &under, confirmed, env)
            }
            Effect::Identified { used, name } => self.identified(&used, &name, env),
            Effect::NoSuchPlayer(used) => self.no_such_player(&used, env),
            Effect::LoggedIn => self.logged_in(env),
            Effect::Renamed(name) => {
                let login = self.secrets.character().or(self.settings.user.as_deref());
                self.standing.renamed = Some((login.unwrap_or("").into(), brief(&name, 200)));
            }
            Effect::Notice { place, text } => {
                let screen = self.screen_for(&place, env);
                let text = Styled::plain(&moomux_wire::strip(&text));
                self.add_line(screen, Marks::of(LineKind::Notice), &text, env);
            }
            Effect::NoticeOnce(text) => self.notice_once(text, env),
            Effect::SentBeyondAscii => self.warn_beyond_ascii(env),
            Effect::Announcement(text) => {
                let marks = Marks { counted: true, alert: true, ..Marks::default() };
                self.add_line(MAIN, marks, &Styled::plain(&text), env);
                self.alert_world(AlertKind::Announcement, &text, env);
            }
            Effect::OpenScreen { tag, title } => self.open_server_screen(&tag, &title, env),
            Effect::ClearScreen { tag } => self.screens.clear(&tag),
            Effect::CloseScreen { tag } => self.screens.close_tag(&tag),
            Effect::People(list, change) => self.server_changed_list(list, change),
            Effect::Ask { key, question } => self.ask(key, *question, env),
            Effect::Unask { key } => self.close_question(&key, env),
            Effect::Edit(edit) => self.receive_edit(*edit, env),
            Effect::EditRefused(why) => self.edits.refuse_ask(&why),
            Effect::EditResult(id, outcome) => self.edit_result(id, outcome, env),
            Effect::Link(url) => self.offer_link("Link", url, env),
            Effect::Media { id, kind, url } => self.offer_media(id, kind, url, env),
            Effect::StopMedia { kind, id } => {
                let id = id.map(|id| brief(&id, 100));
                self.announce(Event::StopMedia { world: self.name().into(), kind, id }, env);
            }
            Effect::OutOfBand(text) => {
                let text = self.secrets.mask(&moomux_wire::strip(&text));
                self.announce(Event::OutOfBand { world: self.name().into(), text }, env);
            }
            Effect::Answer(ticket, answer) => {
                if let Some(waiter) = self.tickets.remove(&ticket) {
                    // Only the world knows a page's conversation, which may since have been joined.
                    let screen = self.sent_pages.screen(ticket).map(|at| self.screens.present(at));
                    let _ = waiter.send(answer.map(|done| screen.map_or(done, Into::into)));
                }
            }
            Effect::Trace(direction, text) => {
                let text = self.secrets.mask(&moomux_wire::strip(&text));
                self.announce(Event::Trace { world: self.name().into(), direction, text }, env);
            }
            Effect::Log(text) => {
                tracing::info!(
                    "{}: {}",
                    self.name(),
                    self.secrets.mask(&moomux_shared::printable(&text))
                );
            }
            Effect::HangUp(ending) => self.end(ending, env),
            shown => self.update_connection(shown),
        }
    }

    fn update_connection(&mut self, effect: Effect) {
        let Some(connection) = self.connection_mut() else { return };
        match effect {
            Effect::Prompt(prompt) => connection.prompt = prompt,
            Effect::Masked(masked) => (connection.masked, connection.hidden_lines) = (masked, 0),
            Effect::Status(status) => {
                connection.status = status.map(|text| brief(&text, MAX_STATUS_CHARS))
            }
            Effect::ServerInfo { home_url, help_url } => {
                (connection.home_url, connection.help_url) = (home_url, help_url);
            }
            Effect::RoundTrip { millis } => connection.round_trip_ms = Some(millis),
            _ => {}
        }
    }

    pub(super) fn announce(&self, event: Event, env: &mut Env) {
        env.outbox.events.push((None, event));
    }

    pub(super) fn notice_once(&mut self, text: String, env: &mut Env) {
        let Some(told) = self.connection_mut().map(|connection| &mut connection.told) else {
            return;
        };
        if told.len() < MAX_ONCE_ONLY_NOTICES && !told.contains(&text) {
            told.push(text.clone());
            self.notice(&text, env);
        }
    }

    fn warn_beyond_ascii(&mut self, env: &mut Env) {
        if !std::mem::replace(&mut self.standing.warned_beyond_ascii, true) {
            self.notice(
                "Stock MOO servers silently drop non-ASCII characters. `/ascii on` (or \
                 `ascii_punctuation = true` in the config) turns curly quotes and dashes into ASCII as you type.",
                env,
            );
        }
    }
}
