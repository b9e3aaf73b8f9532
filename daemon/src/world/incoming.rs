//! The wiring from the server: bytes go to the session, and each of its effects to its owner.

use moomux_shared::{
    AlertKind, Error, Event, Gmcp, LineKind, Media, MediaKind, Person, Question, ShortName, Styled,
    Time, same_name,
};
use moomux_wire::gmcp::map_strings;

use super::connection::{Delivery, questions};
use super::screens::{Index, MAIN};
use super::sorting::{Interests, Placing};
use super::text::brief;
use super::{Env, World, media};
use crate::routing::{Source, Verdict};
use crate::session::{Attention, Command, Context, Cue, Effect, Output, Place, Session, Via};
use crate::store::{Counter, Marks};

/// A session gets a flood in pieces. With only a few lines in memory at once, the allocator can
/// serve them from its quickest lists.
const PIECE_BYTES: usize = 384;

impl World {
    pub fn receive(&mut self, offset: u64, bytes: &[u8], env: &mut Env) {
        let Some(connection) = &mut self.connection else { return };
        let lost = connection.stream.received(offset, bytes.len());
        if lost > 0 {
            self.report_gap(&format!("{lost} bytes from the server were lost here."), env);
        }
        let mut rest = bytes;
        while !rest.is_empty() {
            let line_end = rest.get(PIECE_BYTES..).and_then(|rest| memchr::memchr(b'\n', rest));
            let piece;
            (piece, rest) = rest.split_at(line_end.map_or(rest.len(), |at| PIECE_BYTES + at + 1));
            self.call_session(Delivery::ExactlyOnce, env, |session, cx| session.receive(piece, cx));
        }
        // The first whole line is the banner, which a login may be waiting for.
        if bytes.contains(&b'\n') {
            self.log_in_if_waiting(env);
        }
    }

    /// Before bytes that may have crashed the last daemon. If that one was trying the same bytes,
    /// they are skipped and this returns false.
    pub fn try_suspect_bytes(&mut self, offset: u64, length: usize, env: &mut Env) -> bool {
        let Some(connection) = &mut self.connection else { return false };
        let is_first_try = connection.stream.try_suspect(offset, length);
        if !is_first_try {
            let text = format!("Skipped {length} bytes from the server that crash the daemon.");
            self.report_gap(&text, env);
        }
        is_first_try
    }

    fn report_gap(&mut self, notice: &str, env: &mut Env) {
        self.call_session(Delivery::ExactlyOnce, env, |session, cx| session.gap(cx));
        self.notice(notice, env);
    }

    /// The keeper has taken the protocol's replies before `offset`.
    pub fn wrote(&mut self, offset: u64) {
        self.connection.iter_mut().for_each(|connection| connection.stream.wrote(offset));
    }

    /// Gives the session a command that leaves no line in the history.
    pub fn command(&mut self, command: Command, env: &mut Env) -> Result<(), Error> {
        self.call_session(Delivery::AtMostOnce, env, |session, cx| session.command(command, cx))
            .unwrap_or_else(|| Err(self.not_connected()))
    }

    /// Calls the session, queues its bytes and carries out its effects. `None` if not connected.
    pub(super) fn call_session<R>(
        &mut self,
        delivery: Delivery,
        env: &mut Env,
        call: impl FnOnce(&mut dyn Session, &mut Context) -> R,
    ) -> Option<R> {
        let connection = self.connection.as_mut().filter(|it| it.opened().is_some())?;
        let (screens, (roster, lists)) = (&self.screens, self.people.lend());
        let acquaintance =
            |name: &str| screens.correspondent(name).or_else(|| lists.name(name)).map(String::from);
        let mut found = self.profile.dialect();
        let login = self.secrets.character().or(self.settings.user.as_deref());
        let mut cx = Context {
            now: env.now,
            settings: &self.settings,
            found: &mut found,
            character: self.profile.character(login),
            acquaintance: &acquaintance,
            roster,
            spool: &mut self.spool,
            tracing: env.tracing,
            effects: Vec::new(),
            out: Vec::new(),
        };
        let result = call(connection.session_mut(), &mut cx);
        let Context { effects, out, .. } = cx;
        if !out.is_empty() {
            env.outbox.keeper.push(connection.stream.write(out, delivery));
        }
        self.profile.set_dialect(found);
        effects.into_iter().for_each(|effect| self.apply(effect, env));
        Some(result)
    }

    pub(super) fn apply(&mut self, effect: Effect, env: &mut Env) {
        match effect {
            Effect::Output(output) => self.show(output, env),
            Effect::Notice { place, text } => {
                let screen = self.screen_for(&place, env);
                let text = Styled::plain(&moomux_wire::strip(&text));
                self.screens.add_line(screen, Marks::of(LineKind::Notice), &text, env);
            }
            Effect::NoticeOnce(text) => self.notice_once(text, env),
            Effect::Announcement(text) => {
                let marks = Marks { counted: true, alert: true, ..Marks::default() };
                self.screens.add_line(MAIN, marks, &Styled::plain(&text), env);
                self.alert(AlertKind::Announcement, &text, env);
            }
            Effect::SentBeyondAscii => {
                if self.profile.should_warn_beyond_ascii() {
                    self.notice(BEYOND_ASCII, env);
                }
            }
            Effect::OpenScreen { tag, title } => self.screens.open_titled(&tag, &title, env),
            Effect::ClearScreen { tag } => self.screens.clear_tagged(&tag),
            Effect::CloseScreen { tag } => self.screens.close_tagged(&tag),

            Effect::Page { from, lines, copy } => self.show_page(&from, lines, copy, env),
            Effect::UnsignedPage => self.with_conversations(env, |it, cx| it.receive_unsigned(cx)),
            Effect::Paged { to, text } => {
                let shown = self.mask_talk(&text, env.now);
                self.with_conversations(env, |it, cx| it.copy_typed(&to, &shown, cx));
            }
            Effect::PageTyped { ticket, text } => {
                let shown = self.mask_talk(&text, env.now);
                self.conversations.sending_typed(ticket, &shown);
            }
            Effect::PageFiled { ticket, under, confirmed } => {
                self.with_conversations(env, |it, cx| it.file(ticket, &under, confirmed, cx));
            }
            Effect::Identified { used, name } => {
                self.with_conversations(env, |it, cx| it.identified(&used, &name, cx));
            }
            Effect::NoSuchPlayer(used) => {
                self.with_conversations(env, |it, cx| it.no_such_player(&used, cx));
            }
            Effect::People(list, change) => self.people.take_from_server(list, change),

            Effect::LoggedIn => self.logged_in(env),
            Effect::Renamed(name) => {
                let login = self.secrets.character().or(self.settings.user.as_deref());
                self.profile.rename(login, &name);
            }
            Effect::HangUp(ending) => self.end_connection(ending, env),
            Effect::Prompt(prompt) => {
                if let Some(connection) = &mut self.connection {
                    connection.prompting.set_prompt(prompt);
                }
            }
            Effect::Masked(masked) => {
                self.connection.iter_mut().for_each(|it| it.prompting.set_masked(masked));
            }
            Effect::Status(status) => {
                self.connection.iter_mut().for_each(|it| it.set_status(status.as_deref()));
            }
            Effect::ServerInfo { home_url, help_url } => {
                if let Some(connection) = &mut self.connection {
                    connection.set_urls(home_url, help_url);
                }
            }
            Effect::RoundTrip { millis } => {
                self.connection.iter_mut().for_each(|it| it.set_round_trip(millis));
            }

            Effect::Ask { key, question } => self.ask(&key, *question, env),
            Effect::Unask { key } => self.close_questions(Some(&key), env),

            Effect::EditAsked { target } => self.edits.asks().asked(&target),
            Effect::Edit(incoming) => {
                let (dialect, opener) = (self.dialect().clone(), env.player);
                self.with_edits(env, |edits, cx| edits.receive(*incoming, &dialect, opener, cx));
            }
            Effect::EditRefused(why) => self.edits.asks().refuse_latest(why),
            Effect::EditResult(id, outcome) => {
                self.with_edits(env, |edits, cx| {
                    edits.get_mut(id).map(|edit| edit.upload_ended(outcome, cx))
                });
            }

            Effect::Link(url) => self.offer_link("Link", url, env),
            Effect::Media { id, kind, url } => self.offer_media(id, kind, url, env),
            Effect::Cue(cue) => {
                if !self.settings.media {
                    self.notice_once(MEDIA_IS_OFF, env);
                }
                self.play(*cue, env);
            }
            Effect::StopMedia { kind, id } => {
                let id = id.map(|id| brief(&id, 100));
                env.announce(Event::StopMedia { world: self.name.clone(), kind, id });
            }
            Effect::Gmcp { name, data, talker } => {
                let talker = talker.map(|name| Person { id: None, name: Some(name) });
                if !talker.is_some_and(|talker| self.people.is_gagged(&talker)) {
                    let data = map_strings(*data, &|text| self.secrets.mask(text));
                    let message = Gmcp::new(&self.name, name, data);
                    self.connection.iter_mut().for_each(|it| it.gmcp.record(&message));
                    env.announce(Event::Gmcp(message));
                }
            }
            Effect::OutOfBand(text) => {
                let text = self.secrets.mask(&moomux_wire::strip(&text));
                self.route_out_of_band(&text, env);
                env.announce(Event::OutOfBand { world: self.name.clone(), text });
            }

            Effect::Answer(ticket, answer) => {
                if let Some(waiter) = self.tickets.redeem(ticket) {
                    // Only the world knows a page's conversation, which may since have been joined.
                    let screen = self.conversations.screen_of(ticket);
                    let screen = screen.map(|index| self.screens.present(index));
                    let _ = waiter.send(answer.map(|done| screen.map_or(done, Into::into)));
                }
            }
            Effect::Trace(direction, text) => {
                let text = self.secrets.mask(&moomux_wire::strip(&text));
                env.announce(Event::Trace { world: self.name.clone(), direction, text });
            }
            Effect::Log(text) => {
                let text = self.secrets.mask(&moomux_shared::printable(&text));
                tracing::info!("{}: {text}", self.name);
            }
        }
    }

    /// A line's way to its screens: gags, routes and alerts.
    fn show(&mut self, output: Output, env: &mut Env) {
        #[cfg(debug_assertions)]
        crash_if_told(&output.text.text);
        let Some(mut marks) = self.conversations.marks_for(&output) else { return };
        let Output { place, mut text, from, mut quiet, attention, hidden, copy, via } = output;
        self.secrets.observe(&mut text.text, env.now);
        let hidden = hidden || from.as_ref().is_some_and(|from| self.people.is_gagged(from));
        let home = self.screen_for(&place, env);
        let (channel, paster) = match via.map(|via| *via) {
            Some(Via::Channel(name)) => (Some(name), None),
            Some(Via::Paste { by }) => (None, Some(Person { id: None, name: Some(by) })),
            None => (None, None),
        };
        let is_repeat = copy && channel.is_some() && attention == Attention::IfMentioned;
        if is_repeat && self.screens.was_just_routed(home, env.now) {
            return;
        }
        let is_own = paster.as_ref().or(from.as_deref()).is_some_and(|it| self.is_player(it));
        let is_gagged_paste = paster.is_some_and(|paster| self.people.is_gagged(&paster));
        let verdict = if hidden {
            Verdict::default()
        } else {
            let name = (home != MAIN).then(|| self.screens.info(home).screen.clone());
            let name = name.as_deref().map_or(ShortName::Main, ShortName::of);
            let source = if copy { Source::CopyOfMain(name) } else { Source::Screen(name) };
            self.route(&mut text, source, !is_own && !is_gagged_paste, env.now)
        };
        let placing = Placing::new(home, verdict.screens, verdict.stays, &mut self.screens, env);
        match channel.filter(|_| home == MAIN) {
            // The channel's copy, which would have been the unread one, is then left out.
            Some(name) if placing.is_routed_to(&name, &self.screens) => {
                (quiet, marks.counted) = (is_own, !is_own);
            }
            Some(name) => self.screens.forget_routed(&name),
            None => {}
        }
        if hidden || verdict.hide {
            marks = Marks { copy, hidden: true, ..Marks::default() };
        }
        let alert = if verdict.alert {
            Some(AlertKind::Route)
        } else if marks.hidden {
            None
        } else {
            let (name, words) = (self.character(), &self.settings.mentions);
            let interests =
                Interests { name, words, people: &self.people, dialect: self.dialect() };
            interests.alert(&text.text, attention, quiet)
        };
        let alert =
            alert.filter(|_| !is_gagged_paste && !self.people.seems_from_gagged(&text.text));
        marks.alert |= alert.is_some();
        if let Some(replacement) = verdict.replacement.filter(|_| !marks.hidden) {
            // The original is kept for searching.
            let original = std::mem::replace(&mut text, replacement);
            let unseen = Marks { copy, hidden: true, ..Marks::default() };
            self.screens.add_line(placing.chief(), unseen, &original, env);
        }
        if let Some(kind) = alert {
            let (screen, from) = (self.screens.info(placing.chief()), from.and_then(|it| it.name));
            self.alerts.raise(kind, screen, from, &text.text, env);
        }
        placing.add(marks, &text, &mut self.screens, env);
    }

    fn is_player(&self, person: &Person) -> bool {
        let own = self.people.own_name().or(self.character());
        own.zip(person.name.as_deref()).is_some_and(|(own, name)| same_name(own, name))
    }

    /// Tries the routes on a line. What they do besides sorting it waits for the commit.
    pub(super) fn route(
        &mut self,
        line: &mut Styled,
        source: Source,
        may_act: bool,
        now: Time,
    ) -> Verdict {
        let mut no_block = None;
        let block = self.connection.as_mut().map_or(&mut no_block, |it| &mut it.block);
        let mut verdict =
            self.settings.routes.apply(line, source, self.automation.groups_off(), block);
        if may_act && !verdict.acts.is_empty() && !self.people.seems_from_gagged(&line.text) {
            self.automation.queue(std::mem::take(&mut verdict.acts), now);
        }
        verdict
    }

    /// Routes may highlight a page and act on it, but it stays in its conversation as it is.
    fn show_page(&mut self, from: &Person, mut lines: Vec<Styled>, copy: bool, env: &mut Env) {
        let sender = self.people.name_of(from).filter(|_| !self.people.is_gagged(from));
        for line in &mut lines {
            self.secrets.observe(&mut line.text, env.now);
            if let Some(name) = sender.as_deref().map(ShortName::Conversation) {
                let source = if copy { Source::CopyOfMain(name) } else { Source::Screen(name) };
                self.route(line, source, true, env.now);
            }
        }
        self.with_conversations(env, |it, cx| it.receive(from, lines, copy, cx));
    }

    /// Such a line is shown, and so stored, only if a route replaces it or gives it a screen.
    fn route_out_of_band(&mut self, text: &str, env: &mut Env) {
        let mut line = Styled::plain(text);
        let verdict = self.route(&mut line, Source::OutOfBand, true, env.now);
        let is_shown = verdict.replacement.is_some() || !verdict.screens.is_empty();
        let line = verdict.replacement.unwrap_or(line);
        let placing = Placing::new(MAIN, verdict.screens, verdict.stays, &mut self.screens, env);
        if verdict.alert {
            let screen = self.screens.info(placing.chief());
            self.alerts.raise(AlertKind::Route, screen, None, &line.text, env);
        }
        if is_shown && !verdict.hide {
            let marks = Marks { counted: true, alert: verdict.alert, ..Marks::default() };
            placing.add(marks, &line, &mut self.screens, env);
        }
    }

    fn screen_for(&mut self, place: &Place, env: &mut Env) -> Index {
        let index = match place {
            Place::Main => None,
            Place::Screen(tag) => self.screens.open_tagged(tag, env),
            Place::Channel(channel) => self.screens.open_channel(channel, env),
            Place::Conversation(with) => {
                self.with_conversations(env, |it, cx| it.screen(with, false, cx))
            }
        };
        index.unwrap_or(MAIN)
    }

    fn ask(&mut self, key: &str, mut question: Question, env: &mut Env) {
        self.close_questions(Some(key), env);
        question.id = env.storage.next_number(Counter::Question).unsigned_abs();
        question.world = self.name.clone();
        let Some(question) =
            self.connection.as_mut().and_then(|it| it.questions.ask(key, question))
        else {
            let _ = self.command(Command::Answer { key, answer: None }, env);
            let text =
                format!("{} questions are waiting; more are refused.", questions::MAX_WAITING);
            return self.notice_once(text, env);
        };
        let text = questions::summary(&question);
        self.notice(&text, env);
        self.alert(AlertKind::Question, &text, env);
        env.announce(Event::Question(question));
    }

    /// Closes the question with this key, or all of them.
    pub(super) fn close_questions(&mut self, key: Option<&str>, env: &mut Env) {
        let closed = self.connection.iter_mut().flat_map(|it| it.questions.close(key));
        closed.for_each(|event| env.announce(event));
    }

    pub fn gmcp_state(&self) -> Vec<Gmcp> {
        self.connection.iter().flat_map(|it| it.gmcp.all(&self.name)).collect()
    }

    fn offer_link(&mut self, noun: &str, url: String, env: &mut Env) {
        self.notice(format!("{noun} from the server: {url}"), env);
        env.announce(Event::Link { world: self.name.clone(), url });
    }

    /// Hands a file to the one front end that plays, or else tells the session that it is over.
    fn play(&mut self, cue: Cue, env: &mut Env) {
        let Cue { id, kind, url, volume, repeat, yields_to } = cue;
        let may_play =
            self.settings.media && id == brief(&id, 100) && !self.playing.has_any(&yields_to);
        let Some(player) = env.player.filter(|_| may_play) else {
            let _ = self.command(Command::MediaDone { id: &id, kind, ok: true }, env);
            return;
        };
        self.playing.start(&id, kind, player);
        let mut media = Media::default();
        (media.world, media.id, media.kind) = (self.name.clone(), id, kind);
        (media.url, media.volume, media.repeat) = (url, volume, repeat);
        env.outbox.events.push((Some(player), Event::Media(media)));
    }

    fn offer_media(&mut self, id: String, kind: MediaKind, url: String, env: &mut Env) {
        self.play(Cue { id, kind, url: url.clone(), ..Cue::default() }, env);
        if let Some(noun) = media::noun(kind) {
            self.offer_link(noun, url, env);
        }
    }
}

const MEDIA_IS_OFF: &str =
    "This server offers sound. `/set media on` (or `media = true` in the config) plays it.";
const BEYOND_ASCII: &str = "Stock MOO servers silently drop non-ASCII characters. `/ascii on` (or \
    `ascii_punctuation = true` in the config) turns curly quotes and dashes into ASCII as you type.";

/// Lets the tests feed a debug build bytes that crash it every time.
#[cfg(debug_assertions)]
fn crash_if_told(text: &str) {
    static POISON: std::sync::LazyLock<Option<String>> =
        std::sync::LazyLock::new(|| std::env::var("MOOMUX_CRASH_ON").ok());
    assert!(!POISON.as_ref().is_some_and(|poison| text.contains(poison)), "told to crash");
}
