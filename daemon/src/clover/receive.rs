//! The effect of each packet from the server.

use moomux_shared::{Question, QuestionKind, Styled};
use moomux_wire::{Ansi, strip};

use super::assumed::{MEMBER, Reply};
use super::packet::{Entity, Kind, Message, Occasion, Packet, Refno, Wanted};
use super::rooms::{MAX_ROOMS, Room};
use super::{CloverSession, Logon, users};
use crate::session::{Context, Effect, Ending, Output, Place};

/// Who asked, and for what. Its JSON is a question's key, so an answer needs no other state.
pub type Asker = (Option<Refno>, Wanted);

impl CloverSession {
    pub(super) fn take_reply(&mut self, reply: Reply, cx: &mut Context) {
        match reply {
            Reply::LoggedOn { user, account, name } => {
                self.logon = Logon::Done { user, account };
                cx.roster.info_mut().you = Some(users::id(user));
                cx.roster.touch_all();
                cx.notice(format!("Logged on as {}. Type `help` for commands.", strip(&name)));
            }
            Reply::LogonRefused(reason) => {
                let reason = format!("the server refused the logon ({})", strip(&reason));
                self.hang_up(Ending::Final(reason), cx);
            }
            Reply::Failed(reason) => cx.notice(format!("The server refused: {}", strip(&reason))),
            Reply::Done => {}
        }
    }

    pub(super) fn take_packet(&mut self, packet: Packet, cx: &mut Context) {
        match packet {
            Packet::Entity(why, user) if user.kind == Kind::User => {
                users::describe(cx.roster, why, &user);
            }
            Packet::Entity(why, room) => self.describe_room(why, &room, cx),
            Packet::ListEnd(Kind::User) => users::open_list(cx.roster),
            Packet::Gone(Kind::User, user) => {
                cx.roster.remove(&users::id(user));
                self.rooms.0.values_mut().for_each(|room| room.set_member(user, false));
            }
            Packet::Gone(_, refno) => self.remove_room(refno, cx),
            Packet::Owned(_, refno) => {
                self.rooms.0.entry(refno).and_modify(|room| room.owned = true);
            }
            Packet::Membership { place, user, joined, .. } => {
                self.change_membership(place, user, joined, cx);
            }
            Packet::Permissions { place, flags, .. } => {
                let Some(room) = self.room(place, cx) else { return };
                (room.rights, room.joined) = (Some(flags), Some(flags & MEMBER != 0));
                let rights = room.rights_in_words().unwrap_or_default();
                notice(room, format!("Your rights here: {rights}."), cx);
            }
            Packet::Ignoring { who, ignoring, forever } => {
                users::set_ignoring(cx.roster, who, ignoring);
                let how = match (ignoring, forever) {
                    (true, true) => "ignoring you for good",
                    (true, false) => "ignoring you",
                    (false, _) => "no longer ignoring you",
                };
                cx.notice(format!("{} is {how}.", users::name(cx.roster, who)));
            }
            Packet::Message { message, to } => self.deliver(&message, &to, cx),
            Packet::ApplicationMessage(Message { from, text, .. }) => {
                for text in lines("", &text) {
                    cx.emit(Effect::Output(Output::new(self.rooms.place(from), text)));
                }
            }
            Packet::Broadcast(message) => self.show(&message, " to all", Place::Main, false, cx),
            Packet::Mail { mail, from } => {
                let text = format!("New mail {mail} from {}.", users::name(cx.roster, from));
                cx.emit(Effect::Output(Output::new(Place::Main, Styled::plain(&text))));
            }
            Packet::Announcement(text) => {
                lines("", &text).for_each(|line| cx.emit(Effect::Announcement(line.text)));
            }
            Packet::Prompt { application, wanted, text } => {
                self.ask((application, wanted), &text, cx);
            }
            Packet::Terminate(Kind::User) => {
                self.log_off(Ending::Final("the server ended the session".into()), cx);
            }
            Packet::Severed(Kind::User) => {
                self.hang_up(Ending::Passing("the server severed the link".into()), cx);
            }
            Packet::Terminate(_)
            | Packet::Severed(_)
            | Packet::Answer { .. }
            | Packet::Refusal { .. } => {
                cx.emit(Effect::Log("skipped a Clover packet meant for an application".into()));
            }
            Packet::ListEnd(_) | Packet::OwnedEnd(_) | Packet::Transfer(_) => {}
        }
    }

    fn room(&mut self, refno: Refno, cx: &mut Context) -> Option<&mut Room> {
        let room = self.rooms.0.get_mut(&refno);
        if room.is_none() {
            cx.emit(Effect::Log(format!("skipped a Clover packet about the unknown #{refno}")));
        }
        room
    }

    fn describe_room(&mut self, why: Occasion, entity: &Entity, cx: &mut Context) {
        let mine = entity.owner.is_some_and(|owner| self.is_me(owner));
        let Some(room) = self.rooms.describe(entity) else {
            return cx.notice_once(format!("Only {MAX_ROOMS} discussions can have screens."));
        };
        room.owned = mine;
        // News of a room that the player has left must not bring its screen back.
        if why != Occasion::Updated || room.joined != Some(false) {
            cx.emit(room.open());
        }
    }

    fn remove_room(&mut self, refno: Refno, cx: &mut Context) {
        let Some(room) = self.rooms.0.remove(&refno) else { return };
        notice(&room, format!("This {} is gone.", room.noun()), cx);
        cx.emit(Effect::CloseScreen { tag: room.tag });
        for wanted in [Wanted::Number, Wanted::Text] {
            cx.emit(Effect::Unask { key: key((Some(refno), wanted)) });
        }
    }

    fn change_membership(&mut self, place: Refno, user: Refno, joined: bool, cx: &mut Context) {
        let is_me = self.is_me(user);
        let Some(room) = self.room(place, cx) else { return };
        room.set_member(user, joined);
        let name = if is_me { "You".into() } else { users::name(cx.roster, user) };
        if is_me {
            room.joined = Some(joined);
        }
        match (is_me, joined) {
            // In the main screen, as leaving may have closed this one.
            (true, false) => return cx.notice(format!("You left {}.", room.tag)),
            (true, true) => cx.emit(room.open()),
            (false, _) => {}
        }
        notice(room, format!("{name} {}.", if joined { "joined" } else { "left" }), cx);
    }

    fn deliver(&self, message: &Message, to: &[Refno], cx: &mut Context) {
        let mut to = to.to_vec();
        to.sort_unstable();
        to.dedup();
        let mut shown = to.iter().any(|refno| self.is_me(*refno));
        if shown {
            let from = users::person(cx.roster, message.from);
            cx.emit(Effect::Page {
                from,
                lines: Vec::from_iter(lines("", &message.text)),
                copy: false,
            });
        }
        for room in to.iter().filter_map(|refno| self.rooms.0.get(refno)) {
            self.show(message, "", room.place(), shown, cx);
            shown = true;
        }
        // The datagram that described the recipient may have been lost; the text must not be.
        if !shown && !self.is_me(message.from) {
            let names: Vec<_> = to.iter().map(|refno| users::name(cx.roster, *refno)).collect();
            self.show(message, &format!(" to {}", names.join(", ")), Place::Main, false, cx);
        }
    }

    fn show(&self, message: &Message, to: &str, place: Place, copy: bool, cx: &mut Context) {
        let from = Some(Box::new(users::person(cx.roster, message.from)));
        let heading = format!("{}{to}: ", users::name(cx.roster, message.from));
        for text in lines(&heading, &message.text) {
            let (from, quiet) = (from.clone(), self.is_me(message.from));
            cx.emit(Effect::Output(Output {
                from,
                quiet,
                copy,
                ..Output::new(place.clone(), text)
            }));
        }
    }

    fn ask(&self, asker: Asker, text: &str, cx: &mut Context) {
        let mut question = Question::default();
        question.kind = match asker.1 {
            Wanted::Number => QuestionKind::Number,
            Wanted::Text => QuestionKind::Text,
        };
        question.title = asker.0.map_or("Server".into(), |refno| {
            self.rooms.0.get(&refno).map_or_else(|| users::id(refno), |room| room.tag.clone())
        });
        question.text = strip(&text.replace('\n', " "));
        cx.emit(Effect::Ask { key: key(asker), question: question.into() });
    }
}

fn key(asker: Asker) -> String {
    serde_json::json!(asker).to_string()
}

fn notice(room: &Room, text: String, cx: &mut Context) {
    cx.emit(Effect::Notice { place: room.place(), text });
}

/// Every line gets the heading, so that none can pass for somebody else's.
fn lines(heading: &str, text: &str) -> impl Iterator<Item = Styled> {
    let text = text.trim_end_matches(['\r', '\n']);
    text.split('\n').map(move |line| Ansi::default().clean(&format!("{heading}{line}")))
}
