//! What the player sends: lines, pages, and commands whose answer they wait for.

use std::collections::VecDeque;

use moomux_shared::{Error, LineKind, ScreenInfo, Styled, Time, WorldState};

use super::screens::{Index, MAIN, Origin};
use super::secrets::asks_for_password;
use super::{ClientId, Env, Size, Waiter, World, invalid};
use crate::session::{Command, Ticket};
use crate::store::{Kind, Marks};

const MAX_TYPED: usize = 1000;
const MAX_TYPED_BYTES: usize = 10_000;

/// What was typed, oldest first, each with its record's key.
pub type Typed = VecDeque<(String, String)>;

pub(super) fn one_line(text: &str) -> Result<&str, Error> {
    if text.contains(['\r', '\n']) {
        return Err(invalid("the text has a line break; send each line by itself"));
    }
    Ok(text)
}

fn ascii_punctuation(text: &str) -> String {
    let mut ascii = String::new();
    for c in text.chars() {
        match c {
            '‘' | '’' | '‚' | '′' => ascii.push('\''),
            '“' | '”' | '„' | '″' => ascii.push('"'),
            '‐' | '‑' | '‒' | '–' | '−' => ascii.push('-'),
            '—' | '―' => ascii.push_str("--"),
            '…' => ascii.push_str("..."),
            '\u{a0}' | '\u{202f}' => ascii.push(' '),
            other => ascii.push(other),
        }
    }
    ascii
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
                let shown = self.secrets.mask_typed(text, env.now);
                self.add_line(index, Marks::of(LineKind::Input), Styled::plain(&shown), env);
                self.command(Command::ScreenLine { tag: &tag, text }, env)?;
                Ok(shown != text)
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
        let secret = self.record_command(screen, text, false, env)?;
        let line = format!("{prefix}{text}");
        self.edits.note_line(client, &line, &self.settings, env.now);
        self.command(Command::Line(&line), env)?;
        Ok(secret)
    }

    /// Puts a command in history without its secrets, and says whether it had any.
    fn record_command(
        &mut self,
        screen: Index,
        text: &str,
        hidden: bool,
        env: &mut Env,
    ) -> Result<bool, Error> {
        self.require_connected()?;
        let logged_in =
            self.connection().is_some_and(|connection| connection.protocol.get().logged_in());
        let shown = self.secrets.mask_command(text, self.wants_secret(), logged_in, env.now);
        self.add_line(
            screen,
            Marks { hidden, ..Marks::of(LineKind::Input) },
            Styled::plain(&shown),
            env,
        );
        if shown != text || !logged_in {
            self.remember_secrets(env);
        }
        Ok(shown != text)
    }

    fn wants_secret(&self) -> bool {
        self.connection().is_some_and(|c| {
            c.masked || c.prompt.as_ref().is_some_and(|p| asks_for_password(&p.text))
        })
    }

    fn require_connected(&self) -> Result<(), Error> {
        if self.state() == WorldState::Connected { Ok(()) } else { Err(self.not_connected()) }
    }

    /// Sends a line that a person typed.
    pub fn type_line(
        &mut self,
        client: ClientId,
        size: Option<Size>,
        screen: &str,
        text: &str,
        env: &mut Env,
    ) -> Result<(), Error> {
        self.claim_size(client, size, env);
        let is_command = moomux_shared::same_name(screen, moomux_shared::MAIN);
        let is_secret = self.wants_secret() || self.secrets.mask(text) != text;
        let expanded =
            self.settings.aliases.expand(text).filter(|_| is_command && !self.wants_secret());
        let mut had_secret = is_secret;
        for line in expanded.unwrap_or_else(|| vec![text.into()]) {
            let line = if self.settings.ascii_punctuation && !is_secret {
                ascii_punctuation(&line)
            } else {
                line
            };
            had_secret |= self.send(client, screen, &line, env)?;
        }
        if !had_secret {
            self.keep_typed(text, env);
        }
        Ok(())
    }

    fn keep_typed(&mut self, text: &str, env: &mut Env) {
        let typed = &mut self.typed;
        let text = moomux_shared::printable(text);
        if text.trim().is_empty()
            || text.len() > MAX_TYPED_BYTES
            || typed.back().is_some_and(|(_, last)| *last == text)
        {
            return;
        }
        let key = format!("{:020}", env.store.head().0);
        env.store.put(self.id, Kind::Typed, &key, &text);
        typed.push_back((key, text.into()));
        if let Some((oldest, _)) = (typed.len() > MAX_TYPED).then(|| typed.pop_front()).flatten() {
            env.store.delete(self.id, Kind::Typed, &oldest);
        }
    }

    pub fn typed(&self) -> Vec<String> {
        self.typed.iter().map(|(_, text)| text.clone()).collect()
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
        self.record_command(MAIN, one_line(command)?, quiet, env)?;
        self.ask_session(waiter, env, |ticket| Command::Run { ticket, command, quiet, until })
    }

    pub fn complete(
        &mut self,
        before: &str,
        after: &str,
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        let (before, after) = (one_line(before)?, one_line(after)?);
        self.ask_session(waiter, env, |ticket| Command::Complete { ticket, before, after })
    }

    pub fn ping(&mut self, waiter: Waiter, env: &mut Env) -> Result<(), Error> {
        self.ask_session(waiter, env, |ticket| Command::Ping { ticket })
    }

    fn ask_session<'a>(
        &mut self,
        waiter: Waiter,
        env: &mut Env,
        command: impl FnOnce(Ticket) -> Command<'a>,
    ) -> Result<(), Error> {
        // Random, so that it cannot meet one of an earlier daemon; small enough for any MOO.
        let ticket = Ticket(rand::random_range(1..1 << 31));
        self.tickets.retain(|_, waiter| !waiter.is_closed());
        self.tickets.insert(ticket, waiter);
        self.command(command(ticket), env)
    }
}
