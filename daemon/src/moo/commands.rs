//! Turns the player's commands into lines and messages.

use moomux_shared::{EditId, Error, ErrorCode, Person, Response};
use moomux_wire::Charset;

use super::packages::{Kind, Talk, dialogs, multiplex, simpleedit, userlist};
use super::{MooSession, legacy_edit, packages};
use crate::config::Address;
use crate::dialect::{self, Entry};
use crate::refusal::invalid;
use crate::session::{Command, Context, EditOrigin, Effect, Ticket, unsupported};

impl MooSession {
    pub(super) fn carry_out(&mut self, command: Command, cx: &mut Context) -> Result<(), Error> {
        let (line, packages) = (&self.line, &mut self.packages);
        let need = |kind, what| Talk::new(kind, line).ok_or_else(|| unsupported(what));
        match command {
            Command::Line(text) => self.send_line(text, cx),
            Command::OutOfBand(text) => line.telnet.write_line(text, &mut cx.out),
            Command::Gmcp(message) => self.gmcp.send(message, cx)?,
            Command::ScreenLine { tag, text } => {
                multiplex::command(tag, text, need(Kind::Multiplex, "screens")?, cx);
                self.turns.sent(false);
                self.warn_beyond_ascii(text, cx);
            }
            Command::CloseScreen { tag } => {
                multiplex::close(tag, need(Kind::Multiplex, "screens")?, cx)
            }
            Command::Page { ticket, to, text, in_conversation } => {
                self.page(ticket, to, text, in_conversation, cx)?
            }
            Command::RefreshWho => {
                let command = cx.dialect().line(Entry::WhoCommand);
                let command = command.ok_or_else(|| unsupported("command that lists who is on"))?;
                self.runs.refresh(command, line, cx)?;
                self.who.typed(command, cx);
            }
            Command::People { list, ids, added, removed } => {
                let talk = need(Kind::Userlist, "userlist")?;
                userlist::send_list(list, ids, added, removed, talk, cx);
            }
            Command::Answer { key, answer } => {
                dialogs::answer(key, answer, need(Kind::Dialogs, "questions")?, cx);
                self.turns.sent(false);
            }
            Command::Resize { cols, rows } => {
                self.line.telnet.resize(cols, rows, &mut cx.out);
                packages.client.resize((cols, rows), Talk::new(Kind::Client, &self.line), cx);
            }
            Command::Run { ticket, command, quiet, until } => {
                self.runs.queue(ticket, command, quiet, until);
                if !packages.is_negotiating() {
                    self.runs.send_queued(line, cx);
                }
                self.note_command(command, cx);
            }
            Command::Complete { ticket, before, after } => {
                let talk = Talk::new(Kind::Smartcomplete, line);
                packages.completion.ask(ticket, before, after, talk, cx);
            }
            Command::Ping { ticket } => {
                packages.ping.send(Some(ticket), need(Kind::Ping, "dns-com-awns-ping")?, cx);
            }
            Command::Upload { id, edit, lines, insist } => {
                self.upload(id, edit, lines, insist, cx)?
            }
            Command::MediaDone { id, .. } if self.gmcp.media_done(id) => {}
            Command::MediaDone { id, kind, ok } => {
                packages.media.done(id, kind, ok, need(Kind::Media, "media")?, cx);
            }
            Command::Leave => {}
        }
        Ok(())
    }

    /// Elsewhere `;` poses to the room, at a login it is tried as a password, and in a read it
    /// becomes part of the player's text.
    pub(super) fn check_may_evaluate(&self, cx: &Context) -> Result<(), Error> {
        // The practice MOO has no login, and so never shows what it is.
        if cx.settings.address == Address::Demo {
            return Ok(());
        }
        let (code, why) = match cx.dialect().id().is_moo() {
            Some(false) => (ErrorCode::Unsupported, "this server is not a MOO".into()),
            _ if !self.presence.state().is_in() || self.presence.expects_password() => {
                (ErrorCode::Busy, "the character is not logged in".into())
            }
            None => (
                ErrorCode::Unsupported,
                "this server has not shown that it is a MOO; if it is one, set `dialect = \"moo\"` \
                 for the world"
                    .into(),
            ),
            Some(true) => {
                let is_prompted = self.prompt_shown && self.turns.may_be_reading();
                let prompt = is_prompted.then_some("the server shows a prompt");
                let Some(doubt) = self.reading.doubt().or(prompt) else { return Ok(()) };
                let why = format!(
                    "a verb may be reading your input, since {doubt}; finish that, or send `@who` \
                     to show that none is"
                );
                (ErrorCode::Busy, why)
            }
        };
        Err(Error::new(code, format!("nothing was sent: {why}")))
    }

    fn send_line(&mut self, text: &str, cx: &mut Context) {
        self.line.send_text(text, cx);
        self.legacy.typed(text, cx);
        self.pages.sent.typed(text, self.turns.is_answered(), cx);
        self.note_command(text, cx);
        self.warn_beyond_ascii(text, cx);
    }

    fn note_command(&mut self, text: &str, cx: &mut Context) {
        let is_in = self.presence.state().is_in();
        let is_plain = !is_in || cx.dialect().fits(Entry::PlainCommands, text);
        self.turns.sent(is_plain);
        self.reading.sent(text, is_plain, cx.now);
        self.presence.typed(text, cx);
        self.renaming.typed(text, cx);
        self.who.typed(text, cx);
    }

    fn page(
        &mut self,
        ticket: Ticket,
        to: &Person,
        text: &str,
        in_conversation: bool,
        cx: &mut Context,
    ) -> Result<(), Error> {
        let (package, dialect) = (Talk::new(Kind::Pages, &self.line), cx.dialect());
        let is_on = to.id.as_ref().is_some_and(|id| cx.roster.get(id).is_some());
        if let Some(talk) = package {
            packages::pages::send(to, text, talk, cx);
        } else {
            let plain_name = to.name.as_ref().filter(|name| !name.contains(' '));
            let who = plain_name.or(to.id.as_ref()).or(to.name.as_ref()).map_or("", |who| who);
            if dialect::is_pronoun(dialect, who) && cx.roster.named(who).is_none() {
                return Err(invalid(format!(
                    "`{who}` is a pronoun, which the server would take for the start of someone's \
                     name, so nothing was sent; page the player by name"
                )));
            }
            let line = dialect::page_line(dialect, who, text);
            self.line
                .send_text(&line.map_err(|why| invalid(format!("nothing was sent: {why}")))?, cx);
        }
        let is_shown = in_conversation || package.is_some();
        self.pages.sent.sent(
            ticket,
            to,
            is_shown,
            package.is_none() && self.turns.is_answered(),
            cx,
        );
        // The package confirms nothing, so there is no answer to wait for.
        if package.is_some() && is_on {
            cx.answer(ticket, Ok(Response::Done));
        }
        self.turns.paged();
        if package.is_none() {
            self.reading.sent(text, true, cx.now);
        }
        self.warn_beyond_ascii(text, cx);
        Ok(())
    }

    /// A stock server drops every character outside ASCII without a word. One
    /// that has sent such characters, or has its encoding set, is not stock.
    fn may_drop_beyond_ascii(&self) -> bool {
        self.beyond_ascii.is_none() && self.line.telnet.charset() == Charset::default()
    }

    fn warn_beyond_ascii(&self, text: &str, cx: &mut Context) {
        let charset = self.line.telnet.charset();
        if charset.first_unencodable(text).is_some() {
            cx.notice_once(format!("Characters that {charset} lacks are sent as `?`."));
        } else if !text.is_ascii() && self.may_drop_beyond_ascii() {
            cx.emit(Effect::SentBeyondAscii);
        }
    }

    fn upload(
        &mut self,
        id: EditId,
        edit: &EditOrigin,
        lines: &[&str],
        insist: bool,
        cx: &mut Context,
    ) -> Result<(), Error> {
        let charset =
            if edit.windows_1252 { Charset::WINDOWS_1252 } else { self.line.telnet.charset() };
        let not_ready = |why| Error::new(ErrorCode::NotConnected, why);
        let rendered = match &edit.upload {
            // At a login prompt, the lines of a verb would be tried as passwords.
            Some(_) if !(insist || self.presence.state().is_in() || self.legacy.has_accepted()) => {
                return Err(not_ready("the character may not be logged in"));
            }
            Some(command) => legacy_edit::upload(command, lines),
            None => {
                let talk = Talk::new(Kind::Simpleedit, &self.line)
                    .ok_or_else(|| not_ready("the server takes no edits before the login"))?;
                self.line.render(&simpleedit::set(edit, lines, talk))
            }
        };
        if !insist {
            self.check_characters(lines, charset)?;
        }
        self.line.send_lines(&rendered, charset, cx);
        self.turns.sent(false);
        if edit.upload.is_some() {
            self.reading.sent(".", false, cx.now);
        }
        self.saves.expect(id, edit, lines.len(), cx.now);
        Ok(())
    }

    fn check_characters(&self, lines: &[&str], charset: Charset) -> Result<(), Error> {
        let stock = self.may_drop_beyond_ascii() && charset == Charset::default();
        for (number, line) in (1..).zip(lines) {
            let risk = match (charset.first_unencodable(line), line.chars().find(|c| !c.is_ascii()))
            {
                (Some(c), _) => format!("line {number} has `{c}`, which {charset} lacks"),
                (_, Some(c)) if stock => {
                    format!("line {number} has `{c}`, and a stock server drops all non-ASCII")
                }
                _ => continue,
            };
            return Err(invalid(risk));
        }
        Ok(())
    }
}
