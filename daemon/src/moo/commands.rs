//! Turns the player's commands into lines and messages.

use moomux_shared::{EditId, Error, ErrorCode};
use moomux_wire::Charset;

use super::packages::{Kind, Talk, dialogs, multiplex, simpleedit, userlist};
use super::{MooSession, legacy_edit, packages};
use crate::refusal::invalid;
use crate::session::{Command, Context, EditOrigin, Effect, unsupported};

impl MooSession {
    pub(super) fn carry_out(&mut self, command: Command, cx: &mut Context) -> Result<(), Error> {
        let (line, packages) = (&self.line, &mut self.packages);
        let need = |kind, what| Talk::new(kind, line).ok_or_else(|| unsupported(what));
        match command {
            Command::Line(text) => self.send_line(text, cx),
            Command::OutOfBand(text) => line.telnet.write_line(text, &mut cx.out),
            Command::ScreenLine { tag, text } => {
                multiplex::command(tag, text, need(Kind::Multiplex, "screens")?, cx);
                self.warn_beyond_ascii(text, cx);
            }
            Command::CloseScreen { tag } => {
                multiplex::close(tag, need(Kind::Multiplex, "screens")?, cx)
            }
            Command::Page { to, text } => {
                match Talk::new(Kind::Pages, line) {
                    Some(talk) => packages::pages::send(to, text, talk, cx),
                    None => line.send_text(&super::pages::command(to, text, cx.settings), cx),
                }
                self.pages.await_refusal(to, cx.now);
                self.warn_beyond_ascii(text, cx);
            }
            Command::People { list, ids, added, removed } => {
                let talk = need(Kind::Userlist, "userlist")?;
                userlist::send_list(list, ids, added, removed, talk, cx);
            }
            Command::Answer { key, answer } => {
                dialogs::answer(key, answer, need(Kind::Dialogs, "questions")?, cx);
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
            Command::MediaDone { id, kind, ok } => {
                packages.media.done(id, kind, ok, need(Kind::Media, "media")?, cx);
            }
            Command::Leave => {}
        }
        Ok(())
    }

    fn send_line(&mut self, text: &str, cx: &mut Context) {
        self.line.send_text(text, cx);
        self.presence.typed(text, cx.now);
        self.legacy.typed(text, cx);
        self.pages.typed(text, cx);
        self.warn_beyond_ascii(text, cx);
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
            Some(_) if !(insist || self.presence.logged_in() || self.legacy.has_accepted()) => {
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
