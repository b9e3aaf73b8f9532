//! What the player sends: lines, pages, and commands whose answer they wait for.

use moomux_shared::{Error, LineKind, ScreenInfo, Styled, Time, WorldState};

use super::connection::Connection;
use super::screens::{Index, MAIN, Origin};
use super::{ClientId, Env, Waiter, World};
use crate::refusal::invalid;
use crate::session::{Command, Ticket};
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
            self.page(who, text, env)?;
            return Ok(self.secrets.mask(text) != text);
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
                    let shown = world.secrets.mask_typed(text, env.now);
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
        self.submit(Command::Line(&line), env, |world, env| {
            world.edits.note_line(client, &line, &world.settings, env.now);
            // The whole line says what it is: after `chat `, `create a mess` is only talk.
            let whole = if world.wants_secret() { text } else { &line };
            let shown = world.mask_command(whole, env);
            let typed = Styled::plain(shown.strip_prefix(prefix).unwrap_or(&shown));
            world.add_line(screen, Marks::of(LineKind::Input), &typed, env);
            world.count_hidden_line(env);
            shown != whole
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
        let recorded = record(self, env);
        effects.into_iter().for_each(|effect| self.apply(effect, env));
        Ok(recorded)
    }

    /// A command as history may keep it, without its secrets.
    fn mask_command(&mut self, line: &str, env: &mut Env) -> String {
        let logged_in =
            self.connection().is_some_and(|connection| connection.protocol.get().logged_in());
        let shown = self.secrets.mask_command(line, self.wants_secret(), logged_in, env.now);
        if shown != line || !logged_in {
            self.remember_secrets(env);
        }
        shown
    }

    fn count_hidden_line(&mut self, env: &mut Env) {
        if self.connection_mut().is_some_and(Connection::gives_up_masking) {
            let text = "The server has held echo for too long to be asking for a password, \
                        so what you type is shown and kept again.";
            self.notice(text, env);
        }
    }

    pub(super) fn wants_secret(&self) -> bool {
        self.connection().is_some_and(|c| c.masked || c.prompts_for_password())
    }

    pub(super) fn require_connected(&self) -> Result<(), Error> {
        if self.state() == WorldState::Connected { Ok(()) } else { Err(self.not_connected()) }
    }

    pub fn page(&mut self, who: &str, text: &str, env: &mut Env) -> Result<ScreenInfo, Error> {
        let to = self.person(who)?;
        let text = text.replace("\r\n", " ").replace(['\r', '\n'], " ");
        self.command(Command::Page { to: &to, text: &text }, env)?;
        let screen = self.record_page(&to, &text, false, env);
        Ok(self.screens.info(screen).clone())
    }

    pub fn open_conversation(&mut self, who: &str, env: &mut Env) -> Result<ScreenInfo, Error> {
        let screen = self.conversation(&self.person(who)?, env);
        Ok(self
            .screens
            .info(screen.ok_or_else(|| invalid("there are too many screens; close some"))?)
            .clone())
    }

    pub fn run(
        &mut self,
        command: &str,
        quiet: bool,
        until: Time,
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        let (command, ticket) = (one_line(command)?, self.ticket_for(waiter));
        self.submit(Command::Run { ticket, command, quiet, until }, env, |world, env| {
            let shown = Styled::plain(&world.mask_command(command, env));
            world.add_line(
                MAIN,
                Marks { hidden: quiet, ..Marks::of(LineKind::Input) },
                &shown,
                env,
            );
        })
    }

    pub fn complete(
        &mut self,
        before: &str,
        after: &str,
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        let (before, after) = (one_line(before)?, one_line(after)?);
        let ticket = self.ticket_for(waiter);
        self.command(Command::Complete { ticket, before, after }, env)
    }

    pub fn ping(&mut self, waiter: Waiter, env: &mut Env) -> Result<(), Error> {
        let ticket = self.ticket_for(waiter);
        self.command(Command::Ping { ticket }, env)
    }

    fn ticket_for(&mut self, waiter: Waiter) -> Ticket {
        // Random, so that it cannot meet one of an earlier daemon; small enough for any MOO.
        let ticket = Ticket(rand::random_range(1..1 << 31));
        self.tickets.retain(|_, waiter| !waiter.is_closed());
        self.tickets.insert(ticket, waiter);
        ticket
    }
}
