//! What an ordinary line says of the server itself, and how much attention it deserves.

use std::time::Duration;

use moomux_shared::{AlertKind, Time};
use serde::{Deserialize, Serialize};

use super::packages::limits::{MAX_NAME_CHARS, cut};
use crate::dialect::{Entry, Heard};
use crate::session::{Attention, Context};

/// A server sends a paste in one go, so one that lasts longer was only a heading.
const PASTE_WINDOW: Duration = Duration::from_secs(1);

/// When a paste began and whose it says it is, while it lasts. Its lines are a player's from end
/// to end.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Paste(Option<(Time, Option<String>)>);

impl Paste {
    pub fn awaits_line(&self) -> bool {
        self.0.is_some()
    }

    pub fn author(&self) -> Option<&str> {
        self.0.as_ref()?.1.as_deref()
    }

    /// Says whether the line is within a paste.
    pub fn observe(&mut self, line: Heard, now: Time) -> bool {
        if self.0.as_ref().is_some_and(|(start, _)| now.since(*start) <= PASTE_WINDOW) {
            self.0.take_if(|_| line.is(Entry::PasteEnd));
            return true;
        }
        let author = || line.group(Entry::PasteStart, "from").map(|it| cut(it, MAX_NAME_CHARS));
        self.0 = (line.is(Entry::PasteStart) && !line.is(Entry::PasteEnd)).then(|| (now, author()));
        false
    }
}

/// Takes a sign of the server's dialect, and says whether that changed it.
///
/// Players can write signs too, so once they can be heard the dialect only narrows.
pub fn narrow(line: Heard, is_logged_in: bool, cx: &mut Context) -> bool {
    let found = *cx.found;
    let is_news = |shown: &_| !found.is_within(*shown);
    let shown = line.sign().filter(is_news).filter(|shown| shown.is_within(found) || !is_logged_in);
    shown.inspect(|shown| *cx.found = *shown).is_some()
}

pub fn attention(line: Heard) -> Attention {
    if line.is(Entry::Whisper) || line.is(Entry::NewMail) {
        Attention::Always(AlertKind::Mention)
    } else {
        Attention::IfMentioned
    }
}

pub fn with_bell(attention: Attention, bell: bool, cx: &Context) -> Attention {
    let rings = bell && cx.settings.beep_alerts && attention == Attention::IfMentioned;
    if rings { Attention::AtLeast(AlertKind::Bell) } else { attention }
}
