//! What the player sends: lines, pages, and commands whose answer they wait for.

use moomux_shared::{Error, LineKind, Styled, Time, WorldState};

use super::screens::{Index, MAIN, Origin};
use super::secrets::Asked;
use super::{ClientId, Env, Waiter, World};
use crate::dialect::Credentials;
use crate::moo::asks_for_edit;
use crate::refusal::invalid;
use crate::session::{Command, LoginState, Ticket};
use crate::store::Marks;

pub(super) fn one_line(text: &str) -> Result<&str, Error> {
    if text.contains(['\r', '\n']) {
        return Err(invalid("the text has a line break; send each line by itself"));
    }
    Ok(text)
}

impl World {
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
        if let Some(who) = screen.strip_prefix('@') {
            self.page(who, text, None, env)?;
            return Ok(self.mask_talk(text, env) != text);
        }
        let index = self.screen(screen)?;
        match self.screens.origin(index).clone() {
            Origin::Main | Origin::Conversation => self.send_line(client, MAIN, "", text, env),
            _ if !self.screens.info(index).open => {
                Err(invalid(format!("{}/{screen} is closed, so nothing was sent", self.name())))
            }
            Origin::Route { send_prefix } => {
                self.send_line(client, index, &send_prefix.unwrap_or_default(), text, env)
            }
            Origin::Server { tag } => {
                self.submit(Command::ScreenLine { tag: &tag, text }, env, |world, env| {
                    let shown = world.mask_talk(text, env);
                    world.add_line(index, Marks::of(LineKind::Input), &Styled::plain(&shown), env);
                    shown != text
                })
            }
        }
    }

    pub(super) fn send_line(
        &mut self,
        client: ClientId,
        screen: Index,
        prefix: &str,
        text: &str,
        env: &mut Env,
    ) -> Result<bool, Error> {
        let line = format!("{prefix}{text}");
        // The whole line says what it is: after `chat `, `create a mess` is only talk.
        let whole = if self.wants_secret() { text } else { &line };
        let secrecy = self.secrecy(whole, env);
        self.submit(Command::Line(&line), env, |world, env| {
            let asks = asks_for_edit(&line, world.dialect(), &world.settings);
            world.edits.note_line(client, &line, asks, env.now);
            world.look_for_line_length(&line);
            let shown = world.mask_command(whole, secrecy, env);
            let typed = match shown.strip_prefix(prefix).filter(|_| !prefix.is_empty()) {
                Some(talk) => world.mask_talk(talk, env),
                None => shown.clone(),
            };
            world.add_line(screen, Marks::of(LineKind::Input), &Styled::plain(&typed), env);
            world.count_hidden_line(env);
            shown != whole || !(whole.ends_with(&typed))
        })
    }

    /// Calls `record` only if the session takes the command, and before whatever comes of it.
    fn submit<R>(
        &mut self,
        command: Command,
        env: &mut Env,
        record: impl FnOnce(&mut Self, &mut Env) -> R,
    ) -> Result<R, Error> {
        self.finish_login(env);
        let taken = self.tell(env, |session, cx| {
            session.command(command, cx).map(|()| std::mem::take(&mut cx.effects))
        });
        let effects = taken.ok_or_else(|| self.not_connected())??;
        self.attended();
        let recorded = record(self, env);
        effects.into_iter().for_each(|effect| self.apply(effect, env));
        Ok(recorded)
    }

    /// What may be secret in a command. Ask before it is sent, which changes the answer.
    fn secrecy(&mut self, line: &str, env: &mut Env) -> (Credentials, Asked) {
        self.finish_login(env);
        let asked = if self.wants_secret() {
            Asked::Surely
        } else if self.connection().is_some_and(|it| it.protocol.get().expects_password()) {
            Asked::Perhaps
        } else {
            Asked::No
        };
        (self.credentials(line, self.login_state()), asked)
    }

    fn credentials(&self, line: &str, state: LoginState) -> Credentials {
        state.credentials(line, self.character(), self.dialect(), &self.settings)
    }

    /// Whether half a line must be kept off the disk. It may be sent in another state than this.
    pub fn may_be_secret(&self, text: &str) -> bool {
        let is_asked = self.connection().is_some_and(|it| it.protocol.get().expects_password());
        let has_password = |state| self.credentials(text, state).hidden.is_some();
        is_asked
            || self.wants_secret()
            || self.secrets.mask(text) != text
            || [LoginState::Waiting, LoginState::Welcomed].into_iter().any(has_password)
    }

    /// A command as history may keep it, without its secrets.
    fn mask_command(&mut self, line: &str, secrecy: (Credentials, Asked), env: &mut Env) -> String {
        let (found, asked) = secrecy;
        let is_login = found.is_login;
        let shown = self.secrets.mask_command(line, found, asked, env.now);
        if shown != line || is_login {
            self.remember_secrets(env);
        }
        shown
    }

    /// A page or other talk as history may keep it. It may be a command in the wrong screen.
    pub(super) fn mask_talk(&mut self, text: &str, env: &mut Env) -> String {
        let found = self.credentials(text, LoginState::Welcomed);
        let found = if found.secrets.is_empty() { Credentials::default() } else { found };
        self.mask_command(text, (found, Asked::No), env)
    }

    fn count_hidden_line(&mut self, env: &mut Env) {
        let dialect = self.dialect().clone();
        if self.connection_mut().is_some_and(|connection| connection.gives_up_masking(&dialect)) {
            let text = "The server has held echo for too long to be asking for a password, \
                        so what you type is shown and kept again.";
            self.notice(text, env);
        }
    }

    pub(super) fn wants_secret(&self) -> bool {
        self.connection().is_some_and(|c| c.masked || c.prompts_for_password(self.dialect()))
    }

    pub(super) fn require_connected(&self) -> Result<(), Error> {
        if self.state() == WorldState::Connected { Ok(()) } else { Err(self.not_connected()) }
    }

    pub fn run(
        &mut self,
        command: &str,
        quiet: bool,
        until: Time,
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        let (command, ticket) = (one_line(command)?, self.ticket_for(Some(waiter)));
        let secrecy = self.secrecy(command, env);
        self.submit(Command::Run { ticket, command, quiet, until }, env, |world, env| {
            world.look_for_line_length(command);
            let shown = Styled::plain(&world.mask_command(command, secrecy, env));
            world.add_line(
                MAIN,
                Marks { hidden: quiet, ..Marks::of(LineKind::Input) },
                &shown,
                env,
            );
        })
    }

    pub fn evaluate(
        &mut self,
        program: &str,
        input: &[String],
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        self.finish_login(env);
        let ticket = self.ticket_for(Some(waiter));
        self.tell(env, |session, cx| session.evaluate(ticket, program, input, cx))
            .unwrap_or_else(|| Err(self.not_connected()))
    }

    pub fn complete(
        &mut self,
        before: &str,
        after: &str,
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        let (before, after) = (one_line(before)?, one_line(after)?);
        let ticket = self.ticket_for(Some(waiter));
        self.command(Command::Complete { ticket, before, after }, env)
    }

    pub fn ping(&mut self, waiter: Waiter, env: &mut Env) -> Result<(), Error> {
        let ticket = self.ticket_for(Some(waiter));
        self.command(Command::Ping { ticket }, env)
    }

    pub(super) fn ticket_for(&mut self, waiter: Option<Waiter>) -> Ticket {
        // Random, so that it cannot meet one of an earlier daemon; small enough for any MOO.
        let ticket = Ticket(rand::random_range(1..1 << 31));
        self.tickets.retain(|_, waiter| !waiter.is_closed());
        self.tickets.extend(waiter.map(|waiter| (ticket, waiter)));
        ticket
    }
}
