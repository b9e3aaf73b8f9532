//! Pages in ordinary text: the lines that make up one that arrives, and the answer to one sent.

mod sender;
mod sent;

use std::time::Duration;

use moomux_shared::{AlertKind, Person, Styled, Time};
use serde::{Deserialize, Serialize};

use super::who;
use crate::dialect::{Entry, Heard};
use crate::session::{Attention, Context, Effect, Output, Place, Transient};
use sender::Before;
pub use sent::SentPages;

/// How long an origin waits for its text, and a wrapped page for its next line.
const NEXT_LINE_WAIT: Duration = Duration::from_millis(500);
/// An older line says nothing of a page that follows it.
const ORIGIN_WINDOW: Duration = Duration::from_secs(5);
/// A longer line is no origin, and is not worth copying.
const MAX_ORIGIN_BYTES: usize = 1000;
const MAX_WRAPPED_BYTES: usize = 64 << 10;

/// A line that names the sender of the page on the next, or is itself a page without text.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Origin {
    from: Person,
    text: Styled,
    /// `None` once it has been counted as a page of its own.
    due: Option<Time>,
}

/// A page whose lines wait until it is whole, so that they are stored beside their copy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Arriving {
    /// `None` if that is in doubt.
    from: Option<String>,
    lines: Vec<Styled>,
    /// As the conversation will show it.
    whole: Styled,
    due: Time,
}

/// What a line has to do with pages.
pub enum Part {
    Page { from: Option<String>, reworded: Option<String> },
    Origin(String),
    Wrapped,
    None,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Pages {
    #[serde(rename = "announced")]
    origin: Option<Origin>,
    #[serde(rename = "awaited")]
    pub sent: SentPages,
    #[serde(default)]
    arriving: Option<Arriving>,
    /// The latest line, which may have been an origin in the sender's own words. Saving it
    /// would put each line on disk twice, and without it a page is only in doubt.
    #[serde(skip)]
    previous: Transient<Previous>,
}

fn named(name: &str) -> Person {
    Person { id: None, name: Some(name.into()) }
}

/// Whether a quotation has begun and not ended.
fn is_unfinished(text: &str) -> bool {
    let quotes = text.matches('"').count();
    quotes > 0 && (quotes % 2 == 1 || !text.ends_with('"'))
}

#[derive(Debug, Default)]
struct Previous {
    text: String,
    time: Time,
}

impl Pages {
    /// `is_pasted` if another player may have written the whole line.
    pub fn read(&mut self, line: Heard, is_pasted: bool, cx: &mut Context) -> Part {
        let may_go_on = self.arriving.is_some() || !line.is_any(&[Entry::Page, Entry::PageOrigin]);
        if may_go_on && line.text.starts_with([' ', '\t']) && line.is(Entry::Wrapped) {
            return Part::Wrapped;
        }
        let origin = self.origin.as_ref().and_then(|origin| origin.from.name.as_deref());
        let page = origin.and_then(|_| line.captures(Entry::PageAfterOrigin));
        if let Some(page) = page.or_else(|| line.captures(Entry::Page)) {
            let before = match origin {
                Some(name) => Before::Origin(name),
                None if cx.now.since(self.previous.time) <= ORIGIN_WINDOW => {
                    Before::Line(&self.previous.text)
                }
                None => Before::Line(""),
            };
            let from = sender::find(&page, before, cx).filter(|_| !is_pasted);
            if from.is_some() && from.as_deref() == origin {
                self.origin = None;
            }
            let reworded = from.as_ref().and_then(|from| sender::reworded(&page, from));
            return Part::Page { from, reworded };
        }
        match line.group(Entry::PageOrigin, "from").filter(|_| !is_pasted) {
            Some(from) => Part::Origin(from.into()),
            None => Part::None,
        }
    }

    /// Emits a line of the main screen, and whatever it means for a conversation.
    pub fn emit(&mut self, mut output: Output, part: Part, cx: &mut Context) {
        let due = cx.now + NEXT_LINE_WAIT;
        if !matches!(part, Part::Wrapped) {
            self.flush(cx);
            self.previous.text.clear();
        }
        match part {
            Part::Page { from, reworded } => {
                let whole = reworded.map_or_else(|| output.text.clone(), |it| Styled::plain(&it));
                self.arriving = Some(Arriving { from, lines: vec![output.text], whole, due });
                return self.deliver_if_whole(cx);
            }
            Part::Wrapped if let Some(page) = &mut self.arriving => {
                page.whole.text.push_str(&output.text.text);
                page.lines.push(output.text);
                page.due = due;
                return self.deliver_if_whole(cx);
            }
            Part::Wrapped if let Some(origin) = &mut self.origin => {
                if origin.text.text.len() <= MAX_ORIGIN_BYTES {
                    origin.text.text.push_str(&output.text.text);
                }
                (output.from, output.quiet) = (Some(origin.from.clone().into()), true);
            }
            Part::Origin(from) => {
                who::seen(&from, cx);
                // The page alerts. Until the dialect is known, its origin fits a MUX's whisper too.
                if output.attention == Attention::Always(AlertKind::Mention) {
                    output.attention = Attention::IfMentioned;
                }
                let (from, text) = (named(&from), output.text.clone());
                self.origin = Some(Origin { from: from.clone(), text, due: Some(due) });
                (output.from, output.quiet) = (Some(from.into()), true);
            }
            Part::Wrapped | Part::None => self.remember(&output.text.text, cx.now),
        }
        cx.emit(Effect::Output(output));
    }

    /// Emits a line that is no page, while none is under way. It may be the next one's origin.
    #[inline]
    pub fn pass(&mut self, output: Output, cx: &mut Context) {
        let text = &output.text.text;
        if !(text.starts_with([' ', '\t']) && cx.dialect().fits(Entry::Wrapped, text)) {
            self.previous.text.clear();
        }
        self.remember(text, cx.now);
        cx.emit(Effect::Output(output));
    }

    fn remember(&mut self, text: &str, now: Time) {
        if self.previous.text.len() + text.len() <= MAX_ORIGIN_BYTES {
            self.previous.text.push_str(text);
        }
        self.previous.time = now;
    }

    fn deliver_if_whole(&mut self, cx: &mut Context) {
        let may_wrap = cx.dialect().texts(Entry::Wrapped).next().is_some();
        let goes_on = |text: &str| is_unfinished(text) && text.len() <= MAX_WRAPPED_BYTES;
        if !(may_wrap && self.arriving.as_ref().is_some_and(|page| goes_on(&page.whole.text))) {
            self.deliver(cx);
        }
    }

    fn deliver(&mut self, cx: &mut Context) {
        let Some(Arriving { from, lines, whole, .. }) = self.arriving.take() else { return };
        let from = from.inspect(|name| who::seen(name, cx)).as_deref().map(named);
        for (index, text) in lines.into_iter().enumerate() {
            let mut output = Output::new(Place::Main, text);
            match (&from, index) {
                (Some(from), _) => (output.from, output.quiet) = (Some(from.clone().into()), true),
                (None, 0) => output.attention = Attention::Always(AlertKind::Page),
                (None, _) => output.attention = Attention::Never,
            }
            cx.emit(Effect::Output(output));
        }
        cx.emit(match from {
            Some(from) => Effect::Page { from, lines: vec![whole], copy: true },
            None => Effect::UnsignedPage,
        });
    }

    /// Nothing more of the page or origin before will come.
    #[inline]
    pub fn flush(&mut self, cx: &mut Context) {
        if self.arriving.is_some() || self.origin.is_some() {
            self.deliver(cx);
            self.count_origin(cx);
            self.origin = None;
        }
    }

    fn count_origin(&mut self, cx: &mut Context) {
        if let Some(Origin { from, text, due }) = &mut self.origin
            && due.take().is_some()
        {
            cx.emit(Effect::Page { from: from.clone(), lines: vec![text.clone()], copy: true });
        }
    }

    pub fn awaits_line(&self) -> bool {
        self.origin.is_some() || self.arriving.is_some() || self.sent.awaits_line()
    }

    pub fn deadline(&self) -> Option<Time> {
        let origin = self.origin.as_ref().and_then(|origin| origin.due);
        let arriving = self.arriving.as_ref().map(|page| page.due);
        [origin, arriving, self.sent.deadline()].into_iter().flatten().min()
    }

    pub fn tick(&mut self, cx: &mut Context) {
        if cx.is_due(self.arriving.as_ref().map(|page| page.due)) {
            self.deliver(cx);
        }
        if cx.is_due(self.origin.as_ref().and_then(|origin| origin.due)) {
            self.count_origin(cx);
        }
        self.sent.tick(cx);
    }
}
