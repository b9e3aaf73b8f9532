//! What the player asks for, as packets.

use moomux_shared::{Error, ErrorCode, Person, Response};

use super::assumed::Request;
use super::packet::{Refno, Value, Wanted};
use super::receive::Asker;
use super::rooms::Room;
use super::{CloverSession, HOW_TO_LOG_ON, Logon, send, users};
use crate::advice::{self, advise};
use crate::refusal::{invalid, not_found};
use crate::session::{Command, Context, Effect, Ending, unsupported};
use crate::words::first_word;

const HELP: &str = "talk in a discussion's screen; the main screen takes `list`, `join NAME`, \
                    `leave NAME`, `page WHO TEXT`, `broadcast TEXT` and `quit`";

impl CloverSession {
    pub(super) fn carry_out(&mut self, command: Command, cx: &mut Context) -> Result<(), Error> {
        match (command, self.logon) {
            (Command::Resize { .. } | Command::MediaDone { .. } | Command::RefreshWho, _)
            | (Command::Leave, Logon::Wanted) => Ok(()),
            (Command::Leave, _) => send(&Request::LogOff, cx),
            (Command::Run { .. }, _) => Err(unsupported("commands to run")),
            (Command::OutOfBand(_), _) => Err(unsupported("out-of-band lines")),
            (Command::Gmcp(_), _) => Err(unsupported("GMCP")),
            (Command::People { .. }, _) => Err(unsupported("friends or gag list")),
            (Command::Complete { .. }, _) => Err(unsupported("completion")),
            (Command::Ping { .. }, _) => Err(unsupported("ping")),
            (Command::Upload { .. }, _) => Err(unsupported("editing")),
            (Command::Line(line), Logon::Wanted) => match first_word(line.trim_end()) {
                ("connect", rest) if rest.contains(' ') => {
                    let (user, password) = first_word(rest);
                    self.log_on(user, password, cx)
                }
                _ => Err(not_logged_on(HOW_TO_LOG_ON)),
            },
            (Command::Answer { key, answer }, logon) => {
                // A server may ask something as part of the logon, before there is a UID.
                let user = if let Logon::Done { user, .. } = logon { user } else { 0 };
                send(&reply(key, user, answer)?, cx)
            }
            (_, Logon::Wanted) => Err(not_logged_on(HOW_TO_LOG_ON)),
            (_, Logon::Asked { .. }) => Err(not_logged_on("the server has yet to answer")),
            (Command::Line(line), _) => self.obey_line(line, cx),
            (Command::ScreenLine { tag, text }, _) => {
                send(&Request::Send { to: self.named(tag)?.0, text }, cx)
            }
            (Command::CloseScreen { tag }, _) => match self.rooms.find(tag) {
                Some((refno, room)) if room.joined != Some(false) => {
                    send(&Request::Leave(room.kind, refno), cx)
                }
                _ => Ok(()),
            },
            (Command::Page { ticket, to, text, .. }, _) => {
                // A UID lasts for one stay, so the name is the surer of the two.
                page(to.name.as_ref().or(to.id.as_ref()).map_or("", |who| who), text, cx)?;
                cx.emit(Effect::PageFiled { ticket, under: to.clone(), confirmed: true });
                cx.answer(ticket, Ok(Response::Done));
                Ok(())
            }
        }
    }

    fn obey_line(&mut self, line: &str, cx: &mut Context) -> Result<(), Error> {
        let (verb, rest) = first_word(line.trim_end());
        match (verb.to_lowercase().as_str(), rest.is_empty()) {
            ("", _) => {}
            ("help", _) => cx.notice(format!("On Clover, {HELP}.")),
            ("list", true) => self.list(cx),
            ("quit", true) => self.log_off(Ending::Quit, cx),
            ("broadcast", false) => send(&Request::Broadcast(rest), cx)?,
            ("join", false) => {
                let (refno, room) = self.named(rest)?;
                send(&Request::Join(room.kind, refno), cx)?;
            }
            ("leave", false) => {
                let (refno, room) = self.named(rest)?;
                send(&Request::Leave(room.kind, refno), cx)?;
            }
            ("page", _) if rest.contains(' ') => {
                let (who, text) = first_word(rest);
                let to = page(who, text, cx)?;
                cx.emit(Effect::Paged { to, text: text.into() });
            }
            _ => return Err(invalid(format!("nothing was sent: {HELP}"))),
        }
        Ok(())
    }

    fn named(&self, name: &str) -> Result<(Refno, &Room), Error> {
        self.rooms.find(name).ok_or_else(|| {
            let message = format!("nothing here is called {name}; `list` shows what there is");
            not_found(message)
        })
    }

    fn list(&self, cx: &mut Context) {
        if self.rooms.0.is_empty() {
            cx.notice("There are no discussions, groups or applications.");
        }
        for room in self.rooms.0.values() {
            let members: Vec<_> =
                room.members.iter().map(|user| users::name(cx.roster, *user)).collect();
            let facts = [
                Some(room.noun().into()),
                room.owned.then(|| "yours".into()),
                (room.joined == Some(true)).then(|| "joined".into()),
                room.rights_in_words().map(|rights| format!("rights: {rights}")),
                (!members.is_empty()).then(|| format!("seen joining: {}", members.join(", "))),
            ];
            let facts: Vec<String> = facts.into_iter().flatten().collect();
            cx.notice(format!("{}: {}", room.tag, facts.join("; ")));
        }
    }
}

fn page(who: &str, text: &str, cx: &mut Context) -> Result<Person, Error> {
    let id = cx.roster.find(who).map_or(who, |(id, _)| id);
    let to = users::refno(id)
        .ok_or_else(|| not_found(advise!("{who} is not on; {} shows who is", advice::who(None))))?;
    send(&Request::Send { to, text }, cx)?;
    Ok(users::person(cx.roster, to))
}

fn reply(key: &str, user: Refno, answer: Option<&str>) -> Result<Request<'static>, Error> {
    let (application, wanted): Asker =
        serde_json::from_str(key).map_err(|_| not_found("this server asked no such question"))?;
    let value = match (answer, wanted) {
        (None, _) => return Ok(Request::Refuse { application, wanted }),
        (Some(text), Wanted::Text) => Value::Text(text.into()),
        (Some(number), Wanted::Number) => Value::Number(number.parse().map_err(|_| {
            let message = format!("answer with a whole number from {} to {}", i32::MIN, i32::MAX);
            invalid(message)
        })?),
    };
    Ok(Request::Answer { application, user, value })
}

fn not_logged_on(why: &str) -> Error {
    Error::new(ErrorCode::NotConnected, format!("not logged on yet: {why}"))
}
