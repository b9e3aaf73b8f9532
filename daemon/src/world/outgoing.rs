//! The wiring from the player and their routes: each line, page or answer goes to the session, and
//! into the history without its secrets.

use moomux_shared::{AlertKind, Error, LineKind, MenuItem, ShortName, Styled, Time, WorldState};
use moomux_wire::gmcp;

use super::automation::Due;
use super::connection::Delivery;
use super::screens::{Index, MAIN, Origin};
use super::secrets::Asked;
use super::text::one_line;
use super::typing::ascii_punctuation;
use super::{ClientId, Env, Size, SoundOrder, Waiter, World};
use crate::advice::{self, advise};
use crate::dialect::{Credentials, Entry};
use crate::refusal::{invalid, not_found};
use crate::routing::{MAX_SENDS, Outgoing, SENDING, Source, looks_like_command};
use crate::session::{Command, LoginState, unsupported};
use crate::store::Marks;

const HELD_ECHO: &str = "The server has held echo for too long to be asking for a password, so \
                         what you type is shown and kept again.";

/// Lines.
impl World {
    /// Sends a line that a person typed. Only such a line gets aliases and plain punctuation,
    /// and can be recalled.
    pub fn type_line(
        &mut self,
        client: ClientId,
        screen: &str,
        text: &str,
        env: &mut Env,
    ) -> Result<(), Error> {
        // What was typed behind a mask must not go out as a page or as talk.
        let is_masked = self.connection.as_ref().is_some_and(|it| it.prompting.is_masked());
        let screen = if is_masked { moomux_shared::MAIN } else { screen };
        let is_password = self.password_asked() == Asked::Surely;
        let is_command = ShortName::of(screen) == ShortName::Main && !is_password;
        let is_secret = is_password || self.secrets.mask(text) != text;
        let is_plain = self.settings.ascii_punctuation && !is_secret;
        let expanded = self.settings.aliases.expand(text).filter(|_| is_command);
        let mut had_secret = is_secret;
        for line in expanded.unwrap_or_else(|| vec![text.into()]) {
            let line = if is_plain { ascii_punctuation(&line) } else { line };
            had_secret |= self.send(client, screen, &line, env)?;
        }
        if !had_secret {
            self.typed.keep(text, env.storage);
        }
        Ok(())
    }

    /// Sends one line exactly as given, and says whether it held a secret.
    pub fn send(
        &mut self,
        client: ClientId,
        screen: &str,
        text: &str,
        env: &mut Env,
    ) -> Result<bool, Error> {
        let text = one_line(text)?;
        self.require_connected()?;
        if let Some(who) = ShortName::of(screen).partner() {
            return self.page(who, text, None, env);
        }
        let index = self.screens.find(screen)?;
        match self.screens.origin(index).clone() {
            Origin::Main | Origin::Conversation => self.send_line(client, MAIN, "", text, env),
            _ if !self.screens.info(index).open => {
                Err(invalid(format!("{}/{screen} is closed, so nothing was sent", self.name)))
            }
            Origin::Route { send_prefix } => {
                self.send_line(client, index, &send_prefix.unwrap_or_default(), text, env)
            }
            Origin::Server { tag } => {
                self.submit(Command::ScreenLine { tag: &tag, text }, env, |world, env| {
                    let shown = world.mask_talk(text, env.now);
                    let marks = Marks::of(LineKind::Input);
                    world.screens.add_line(index, marks, &Styled::plain(&shown), env);
                    shown != text
                })
            }
        }
    }

    fn send_line(
        &mut self,
        client: ClientId,
        screen: Index,
        prefix: &str,
        text: &str,
        env: &mut Env,
    ) -> Result<bool, Error> {
        let line = format!("{prefix}{text}");
        // The whole line says what it is: after `chat `, `create a mess` is only talk.
        let whole = if self.password_asked() == Asked::Surely { text } else { &line };
        let (found, asked) = self.secrecy(whole, env);
        self.submit(Command::Line(&line), env, |world, env| {
            let dialect = world.dialect().clone();
            world.edits.asks().line_sent(client, env.now);
            world.profile.line_sent(&line, &dialect);
            let shown = world.secrets.mask_command(whole, found, asked, env.now);
            let typed = match shown.strip_prefix(prefix).filter(|_| !prefix.is_empty()) {
                Some(talk) => world.mask_talk(talk, env.now),
                None => shown.clone(),
            };
            world.screens.add_line(screen, Marks::of(LineKind::Input), &Styled::plain(&typed), env);
            if world.connection.as_mut().is_some_and(|it| it.prompting.line_ends_masking(&dialect))
            {
                world.notice(HELD_ECHO, env);
            }
            shown != whole || !whole.ends_with(&typed)
        })
    }

    /// Sends a command, and has `waiter` get its output.
    pub fn run(
        &mut self,
        command: &str,
        quiet: bool,
        until: Time,
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        let (command, ticket) = (one_line(command)?, self.tickets.issue(Some(waiter)));
        let (found, asked) = self.secrecy(command, env);
        self.submit(Command::Run { ticket, command, quiet, until }, env, |world, env| {
            world
                .profile
                .line_sent(command, world.settings.wording.dialect(world.profile.dialect()));
            let shown = Styled::plain(&world.secrets.mask_command(command, found, asked, env.now));
            let marks = Marks { hidden: quiet, ..Marks::of(LineKind::Input) };
            world.screens.add_line(MAIN, marks, &shown, env);
        })
    }

    /// [`World::send_recorded`], for a command of the player's own.
    fn submit<R>(
        &mut self,
        command: Command,
        env: &mut Env,
        record: impl FnOnce(&mut Self, &mut Env) -> R,
    ) -> Result<R, Error> {
        self.send_recorded(command, env, |world, env| {
            world.player_sent(env.now);
            record(world, env)
        })
    }

    fn player_sent(&mut self, now: Time) {
        if let Some(connection) = &mut self.connection {
            connection.login.attended();
            connection.timers.player_sent(&self.settings.timers, now);
        }
    }

    /// Calls `record` only if the session takes the command, and before whatever comes of it.
    fn send_recorded<R>(
        &mut self,
        command: Command,
        env: &mut Env,
        record: impl FnOnce(&mut Self, &mut Env) -> R,
    ) -> Result<R, Error> {
        self.log_in_if_waiting(env);
        let taken = self.call_session(Delivery::AtMostOnce, env, |session, cx| {
            session.command(command, cx).map(|()| std::mem::take(&mut cx.effects))
        });
        let effects = taken.ok_or_else(|| self.not_connected())??;
        let recorded = record(self, env);
        effects.into_iter().for_each(|effect| self.apply(effect, env));
        Ok(recorded)
    }

    fn require_connected(&self) -> Result<(), Error> {
        if self.state() == WorldState::Connected { Ok(()) } else { Err(self.not_connected()) }
    }
}

/// What routes and timers do.
impl World {
    /// Carries out what routes have asked for since the last commit, and keeps the timers in step.
    pub(super) fn act(&mut self, env: &mut Env) {
        self.carry_out_due(env);
        for (kind, text) in self.alerts.take_unrouted() {
            self.route(&mut Styled::plain(&text), Source::Alert(kind), true, env.now);
        }
        self.carry_out_due(env);
        if let Some(connection) = &mut self.connection {
            let is_in = connection.session().login().is_in();
            let timers = if is_in { &self.settings.timers[..] } else { &[] };
            connection.timers.follow(timers, self.automation.groups_off(), env.now);
        }
    }

    fn carry_out_due(&mut self, env: &mut Env) {
        let Due { lines, status, cues, is_paused } = self.automation.take_due();
        self.send_unasked("A route", &lines, env);
        if let Some((connection, text)) = self.connection.as_mut().zip(status) {
            connection.set_status(Some(text.trim()).filter(|text| !text.is_empty()));
        }
        let order = |cue| SoundOrder { world: self.name.clone(), player: env.player, cue };
        env.outbox.sounds.extend(cues.into_iter().map(order));
        if is_paused {
            let text = format!(
                "Routes tried to send over {MAX_SENDS} lines in 10 seconds, so their sending is paused."
            );
            let resume = advice::switch_group_on(&self.name, SENDING);
            self.notice(advise!("{text} {} resumes it.", resume.clone()), env);
            self.alert(AlertKind::Announcement, &text, env);
        }
    }

    /// Sends lines that nobody typed, past the aliases. The history says who `sender` was.
    pub(super) fn send_unasked(&mut self, sender: &str, lines: &[Outgoing], env: &mut Env) {
        // Otherwise they would become part of the player's paste, letter or verb.
        let is_taking_lines =
            self.connection.as_ref().is_some_and(|it| it.session().is_taking_lines());
        if is_taking_lines && !lines.is_empty() {
            let text = format!("{sender} sent nothing, as the server is taking lines of text.");
            return self.notice(text, env);
        }
        for line in lines {
            // Otherwise a stranger's words could become the player's new password.
            if self.password_asked() == Asked::Surely {
                let text =
                    format!("{sender} sent nothing, as the server is asking for a password.");
                return self.notice_once(text, env);
            }
            let (command, text) = match line {
                Outgoing::Text(text) => (Command::Line(text), text),
                Outgoing::OutOfBand(text) => (Command::OutOfBand(text), text),
            };
            let (found, _) = self.secrecy(text, env);
            let _ = self.send_recorded(command, env, |world, env| {
                let shown = world.secrets.mask_command(text, found, Asked::No, env.now);
                world.notice(format!("{sender} sent: {shown}"), env);
            });
        }
    }
}

/// Secrets.
impl World {
    fn password_asked(&self) -> Asked {
        self.connection.as_ref().map_or(Asked::No, |it| it.password_asked(self.dialect()))
    }

    fn credentials(&self, line: &str, state: LoginState) -> Credentials {
        state.credentials(line, self.character(), self.dialect(), &self.settings)
    }

    /// What may be secret in a command. Ask before it is sent, which changes the answer.
    fn secrecy(&mut self, line: &str, env: &mut Env) -> (Credentials, Asked) {
        self.log_in_if_waiting(env);
        let state = self.connection.as_ref().map_or(LoginState::Waiting, |it| it.session().login());
        (self.credentials(line, state), self.password_asked())
    }

    /// Whether half a line must be kept off the disk. It may be sent in another state than this.
    pub fn may_be_secret(&self, text: &str) -> bool {
        let has_password = |state| self.credentials(text, state).hidden.is_some();
        self.password_asked() != Asked::No
            || self.secrets.mask(text) != text
            || [LoginState::Waiting, LoginState::Welcomed].into_iter().any(has_password)
    }

    pub(super) fn mask_talk(&mut self, text: &str, now: Time) -> String {
        self.secrets.mask_talk(text, self.credentials_in_talk(text), now)
    }

    /// Talk is surely a login if it names the player's own character, or connects before anyone
    /// has. `create a mess` is only talk.
    fn credentials_in_talk(&self, text: &str) -> Credentials {
        let is_in = self.connection.as_ref().is_none_or(|it| it.session().login().is_in());
        let word = text.split_whitespace().next().unwrap_or("").to_lowercase();
        let connect = self.dialect().texts(Entry::LoginCommands).next();
        let connects = !is_in && word.len() > 1 && connect.is_some_and(|it| it.starts_with(&word));
        self.credentials(text, if connects { LoginState::Waiting } else { LoginState::Presumed })
    }

    /// Whether a line that is about to be said to someone may hold a password, or be a command.
    pub fn looks_like_command(&self, text: &str) -> bool {
        let Credentials { hidden, secrets, .. } = self.credentials_in_talk(text);
        // A longer line that begins with `create` or `connect` is more likely a sentence.
        let is_one_word = hidden.is_some_and(|range| !text[range].trim().contains(' '));
        is_one_word
            || !secrets.is_empty()
            || looks_like_command(text, self.dialect(), &self.settings.aliases)
    }
}

/// All else that the player asks of the server.
impl World {
    /// Says whether the page held a secret. `waiter` gets the conversation, or the server's
    /// refusal. Without one, the page was written in its conversation, and shows there at once.
    pub fn page(
        &mut self,
        who: &str,
        text: &str,
        waiter: Option<Waiter>,
        env: &mut Env,
    ) -> Result<bool, Error> {
        let to = &self.people.addressee(who)?;
        let text = &text.replace("\r\n", " ").replace(['\r', '\n'], " ");
        let in_conversation = waiter.is_none();
        let ticket = self.tickets.issue(waiter);
        let shown = self.mask_talk(text, env.now);
        self.conversations.sending(ticket, &shown);
        self.command(Command::Page { ticket, to, text, in_conversation }, env)?;
        self.player_sent(env.now);
        Ok(shown != *text)
    }

    pub fn reply(&mut self, text: &str, waiter: Waiter, env: &mut Env) -> Result<(), Error> {
        let who = self.conversations.reply_to(&self.screens)?;
        self.page(&who, text, Some(waiter), env).map(drop)
    }

    /// Has the server run a MOO program, off the record.
    pub fn evaluate(
        &mut self,
        program: &str,
        input: &[String],
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        self.log_in_if_waiting(env);
        let ticket = self.tickets.issue(Some(waiter));
        let taken = self.call_session(Delivery::AtMostOnce, env, |session, cx| {
            session.evaluate(ticket, program, input, cx)
        });
        taken.unwrap_or_else(|| Err(self.not_connected()))
    }

    pub fn complete(
        &mut self,
        before: &str,
        after: &str,
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        let (before, after) = (one_line(before)?, one_line(after)?);
        let ticket = self.tickets.issue(Some(waiter));
        self.command(Command::Complete { ticket, before, after }, env)
    }

    pub fn ping(&mut self, waiter: Waiter, env: &mut Env) -> Result<(), Error> {
        let ticket = self.tickets.issue(Some(waiter));
        self.command(Command::Ping { ticket }, env)
    }

    pub fn request_edit(
        &mut self,
        client: ClientId,
        target: &str,
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        if self.connection.as_ref().is_some_and(|connection| !connection.is_moo()) {
            return Err(unsupported("verbs or texts to edit"));
        }
        let command = format!("{} {}", self.settings.edit_command, one_line(target)?);
        self.send_line(client, MAIN, "", &command, env)?;
        self.edits.asks().await_latest(waiter);
        Ok(())
    }

    pub fn answer(&mut self, id: u64, text: Option<&str>, env: &mut Env) -> Result<(), Error> {
        let connection = self.connection.as_ref().ok_or_else(|| self.not_connected())?;
        let answer = connection.questions.check_answer(id, text)?;
        if let Some(password) = answer.text.as_ref().filter(|_| answer.is_password) {
            self.secrets.answered(password, env.now);
        }
        self.command(Command::Answer { key: &answer.key, answer: answer.text.as_deref() }, env)?;
        self.close_questions(Some(&answer.key), env);
        Ok(())
    }

    pub fn menu(&self, who: &str) -> Result<Vec<MenuItem>, Error> {
        self.people.menu(who, self.dialect()).unwrap_or_else(|| {
            self.require_connected().and(Err(unsupported("userlist, and so no menus")))
        })
    }

    pub fn run_menu(
        &mut self,
        client: ClientId,
        who: &str,
        number: u32,
        env: &mut Env,
    ) -> Result<MenuItem, Error> {
        let item = self.menu(who)?.into_iter().find(|item| !item.separator && item.item == number);
        let item = item.ok_or_else(|| not_found(format!("the menu has no item {number}")))?;
        for command in &item.commands {
            self.send_line(client, MAIN, "", command, env)?;
        }
        Ok(item)
    }

    pub fn close_screen(&mut self, name: &str, env: &mut Env) -> Result<(), Error> {
        let index = self.screens.find(name)?;
        match self.screens.origin(index).clone() {
            Origin::Main => {
                return Err(invalid(advise!(
                    "the main screen stays open; {} leaves the world",
                    advice::disconnect(&self.name)
                )));
            }
            Origin::Server { tag } if self.screens.info(index).open => {
                self.command(Command::CloseScreen { tag: &tag }, env)?;
            }
            _ => {}
        }
        self.screens.close(index);
        Ok(())
    }

    pub fn send_gmcp(&mut self, message: &moomux_shared::Gmcp, env: &mut Env) -> Result<(), Error> {
        let message = gmcp::Message::new(&message.name, &message.data).ok_or_else(|| {
            invalid(format!(
                "`{}` is not the name of a GMCP message, such as Char.Vitals, or its data is over {} KiB",
                moomux_shared::printable(&message.name),
                gmcp::MAX_MESSAGE >> 10
            ))
        })?;
        self.command(Command::Gmcp(&message), env)
    }

    pub fn media_done(&mut self, id: &str, ok: bool, env: &mut Env) -> Result<(), Error> {
        let kind = self.playing.end(id);
        kind.map_or(Ok(()), |kind| self.command(Command::MediaDone { id, kind, ok }, env))
    }

    /// Offers a front end's size to the server. One that `has_typed` has the best claim.
    pub fn resize(&mut self, client: ClientId, size: Option<Size>, has_typed: bool, env: &mut Env) {
        if size.is_some_and(|size| self.window.offer(client, size, has_typed)) {
            self.send_size(env);
        }
    }

    pub(super) fn send_size(&mut self, env: &mut Env) {
        let reports = self.settings.report_size.unwrap_or(!self.profile.has_own_line_length());
        if let Some((cols, rows)) = self.window.for_server().filter(|_| reports) {
            let _ = self.command(Command::Resize { cols, rows }, env);
        }
    }
}
