//! The pages that were just sent, and what the server made of each.
//!
//! All that is decided here is where a page is shown. It has gone to the name as the player gave it.

use std::time::Duration;

use moomux_shared::{Error, ErrorCode, Person, Response, Styled, Time, same_name};
use serde::{Deserialize, Serialize};

use super::named;
use crate::dialect::{Entry, Heard, unescaped};
use crate::moo::who;
use crate::session::{Context, Effect, Output, Place, Ticket};

/// Whoever sent a page hears by then, since a page's success may be silent.
const ANSWER_WAIT: Duration = Duration::from_millis(1500);
/// How soon a line that names nobody may still be the answer.
const FRESH: Duration = Duration::from_secs(3);
/// An away message follows the confirmation at once.
const AWAY_WAIT: Duration = Duration::from_millis(300);
const REFUSAL_WAIT: Duration = Duration::from_secs(30);
const MAX_AWAITED: usize = 20;
/// Lines that are known to answer no page.
const UNRELATED: [Entry; 6] = [
    Entry::Talk,
    Entry::Whisper,
    Entry::NewMail,
    Entry::Arrival,
    Entry::Departure,
    Entry::CommandAnswered,
];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
enum Progress {
    #[default]
    Sent,
    /// A line followed that the dialect does not know, such as an away message.
    Answered,
    Confirmed,
}

/// An earlier release saved just the first two fields, as a pair.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Awaited {
    to: Person,
    sent: Time,
    #[serde(default)]
    ticket: Option<Ticket>,
    /// When to answer the request that sent it. One that was typed by hand has none.
    #[serde(default)]
    reply_due: Option<Time>,
    /// The conversation that shows it.
    #[serde(default)]
    shown: Option<Person>,
    #[serde(default)]
    progress: Progress,
    /// Until then, a line that nothing else explains is its answer.
    #[serde(default)]
    listens_until: Option<Time>,
}

impl Awaited {
    /// The name or number as the player gave it.
    fn used(&self) -> &str {
        self.to.name.as_ref().or(self.to.id.as_ref()).map_or("", |used| used)
    }

    /// The server answers with the whole name, where the page may have used its start.
    fn may_mean(&self, who: &str) -> bool {
        let used = self.used();
        self.to.name.is_none() || who.get(..used.len()).is_some_and(|start| same_name(start, used))
    }

    fn is_listening(&self, now: Time) -> bool {
        self.listens_until.is_some_and(|until| now <= until)
    }

    /// Whose whole name or number the player gave.
    fn exact(&self, cx: &Context) -> Option<String> {
        let listed = cx.roster.find(self.used()).map(|(_, member)| member.name.clone());
        listed.or_else(|| cx.known_name(self.used()))
    }

    fn show_under(&mut self, under: Person, confirmed: bool, cx: &mut Context) {
        if let Some(ticket) = self.ticket.filter(|_| self.shown.is_none()) {
            cx.emit(Effect::PageFiled { ticket, under: under.clone(), confirmed });
        }
        self.shown.get_or_insert(under);
    }

    /// The server has not refused the name. `name` is whom it took it for, if it said.
    fn file(&mut self, name: Option<&str>, cx: &mut Context) {
        if let Some(name) = name {
            cx.emit(Effect::Identified { used: self.used().into(), name: name.into() });
            self.show_under(named(name), true, cx);
            self.shown = Some(named(name));
        } else if let Some(name) = self
            .exact(cx)
            .or_else(|| cx.roster.abbreviated(self.used()).map(|member| member.name.clone()))
        {
            self.show_under(named(&name), true, cx);
        } else if self.reply_due.is_some() {
            self.show_under(self.to.clone(), false, cx);
        }
    }

    fn reply(&mut self, answer: Result<(), Error>, cx: &mut Context) {
        if let Some((_, ticket)) = self.reply_due.take().zip(self.ticket) {
            cx.answer(ticket, answer.map(|()| Response::Done));
        }
    }
}

/// A line that answers a page which a conversation shows.
pub struct Answer {
    with: Person,
    /// The server knows nobody by that name.
    is_nobody: bool,
}

impl Answer {
    fn about(with: Person) -> Self {
        Self { with, is_nobody: false }
    }

    /// Repeats the line, which has just been emitted, in the conversation.
    pub fn emit(self, text: Styled, cx: &mut Context) {
        let used = self.with.name.clone().or(self.with.id.clone()).filter(|_| self.is_nobody);
        let output = Output::new(Place::Conversation(self.with.into()), text);
        cx.emit(Effect::Output(Output { copy: true, quiet: true, ..output }));
        cx.effects.extend(used.map(Effect::NoSuchPlayer));
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct SentPages(Vec<Awaited>);

impl SentPages {
    /// `is_alone` unless the answer to an earlier command may come first.
    fn push(
        &mut self,
        ticket: Ticket,
        to: Person,
        is_alone: bool,
        cx: &mut Context,
    ) -> &mut Awaited {
        if self.0.len() == MAX_AWAITED {
            let mut oldest = self.0.remove(0);
            oldest.file(None, cx);
            oldest.reply(Ok(()), cx);
        }
        self.0.push_mut(Awaited {
            to,
            sent: cx.now,
            ticket: Some(ticket),
            reply_due: None,
            shown: None,
            progress: Progress::Sent,
            listens_until: is_alone.then(|| cx.now + FRESH),
        })
    }

    /// A page that moomux wrote. `is_shown` if it belongs under `to` whatever the answer.
    pub fn sent(
        &mut self,
        ticket: Ticket,
        to: &Person,
        is_shown: bool,
        is_alone: bool,
        cx: &mut Context,
    ) {
        let page = self.push(ticket, to.clone(), is_alone, cx);
        page.reply_due = Some(cx.now + ANSWER_WAIT);
        match page.exact(cx) {
            Some(name) => page.show_under(named(&name), true, cx),
            None if is_shown => page.show_under(to.clone(), false, cx),
            None => {}
        }
    }

    /// Notices a page that was typed by hand. Any other line has answers of its own.
    pub fn typed(&mut self, line: &str, is_alone: bool, cx: &mut Context) {
        for page in self.0.iter_mut().filter(|page| page.progress != Progress::Sent) {
            page.listens_until = None;
        }
        let dialect = cx.dialect();
        let sure = dialect.captures(Entry::PageTyped, line);
        let is_sure = sure.is_some();
        let Some(typed) = sure.or_else(|| dialect.captures(Entry::PageShorthand, line)) else {
            return;
        };
        let Some(who) = typed.name("who").map(|who| who.as_str().trim_matches('"')) else { return };
        let text = typed.name("text").map_or(line.into(), |text| unescaped(dialect, text.as_str()));
        let to = if who.starts_with('#') {
            Person { id: Some(who.into()), name: None }
        } else {
            named(who)
        };
        let ticket = Ticket(rand::random());
        let page = self.push(ticket, to, is_alone, cx);
        match page.exact(cx).filter(|_| is_sure) {
            Some(name) => {
                page.shown = Some(named(&name));
                cx.emit(Effect::Paged { to: named(&name), text });
            }
            None => cx.emit(Effect::PageTyped { ticket, text }),
        }
    }

    /// Takes a line that may answer a page.
    pub fn observe(&mut self, line: Heard, cx: &mut Context) -> Option<Answer> {
        if self.0.is_empty() { None } else { self.take_answer(line, cx) }
    }

    fn take_answer(&mut self, line: Heard, cx: &mut Context) -> Option<Answer> {
        let now = cx.now;
        self.0.retain(|page| match page.progress {
            Progress::Confirmed => page.is_listening(now),
            _ => now.since(page.sent) < REFUSAL_WAIT || page.reply_due.is_some(),
        });
        let who = |entry| line.captures(entry).map(|it| it.name("who").map(|who| who.as_str()));
        if let Some(who) = who(Entry::PageSent) {
            // An alias looks nothing like the name.
            let at = self.position(who, now).or_else(|| self.position(None, now))?;
            let page = &mut self.0[at];
            who.inspect(|name| who::seen(name, cx));
            page.file(who, cx);
            page.reply(Ok(()), cx);
            (page.progress, page.listens_until) =
                (Progress::Confirmed, who.map(|_| now + AWAY_WAIT));
            None
        } else if let Some(who) = who(Entry::PageRefused) {
            let mut page = self.0.remove(self.position(who, now)?);
            page.file(who, cx);
            page.reply(Err(refusal(ErrorCode::Other, line)), cx);
            page.shown.map(Answer::about)
        } else if let Some(who) = who(Entry::NoSuchPlayer) {
            let mut page = self.0.remove(self.position(who, now)?);
            page.reply(Err(refusal(ErrorCode::NotFound, line)), cx);
            page.shown.map(|with| Answer { with, is_nobody: true })
        } else {
            self.take_unknown_answer(line, cx)
        }
    }

    fn take_unknown_answer(&mut self, line: Heard, cx: &mut Context) -> Option<Answer> {
        let at = self.0.iter().position(|page| page.is_listening(cx.now))?;
        if line.is(Entry::NotUnderstood) && self.0[at].progress == Progress::Sent {
            let mut page = self.0.remove(at);
            page.reply(Err(refusal(ErrorCode::Unsupported, line)), cx);
            return page.shown.map(Answer::about);
        }
        let page = &mut self.0[at];
        let first_word = line.text.split(' ').next().unwrap_or("");
        let is_anothers = cx.known_name(first_word).is_some_and(|name| !page.may_mean(&name));
        if first_word.is_empty() || is_anothers || line.is_any(&UNRELATED) {
            return None;
        }
        page.listens_until = None;
        if page.progress == Progress::Sent {
            page.progress = Progress::Answered;
            page.file(None, cx);
        }
        page.shown.clone().map(Answer::about)
    }

    /// The page that an answer is for. The server answers in order.
    fn position(&self, who: Option<&str>, now: Time) -> Option<usize> {
        let open = self.0.iter().enumerate().filter(|(_, page)| {
            page.progress != Progress::Confirmed && who.is_none_or(|who| page.may_mean(who))
        });
        let is_stale = |page: &Awaited| now.since(page.sent) > FRESH;
        let first = open.min_by_key(|(_, page)| (is_stale(page), page.progress != Progress::Sent));
        first.map(|(at, _)| at)
    }

    pub fn awaits_line(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn deadline(&self) -> Option<Time> {
        self.0.iter().filter_map(|page| page.reply_due).min()
    }

    pub fn tick(&mut self, cx: &mut Context) {
        let now = cx.now;
        self.stop_waiting(|due| due <= now, cx);
    }

    /// The connection has ended, so what was sent is all that will be known.
    pub fn closed(&mut self, cx: &mut Context) {
        self.stop_waiting(|_| true, cx);
    }

    fn stop_waiting(&mut self, is_over: impl Fn(Time) -> bool, cx: &mut Context) {
        for page in self.0.iter_mut().filter(|page| page.reply_due.is_some_and(&is_over)) {
            page.file(None, cx);
            page.reply(Ok(()), cx);
        }
    }
}

fn refusal(code: ErrorCode, line: Heard) -> Error {
    Error::new(code, format!("the server refused the page: {}", line.text))
}
