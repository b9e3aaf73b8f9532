//! Owns whom a reply goes to and the pages that await the server's answer. It files pages both
//! ways on the one screen that each person has, however they were named.

use std::collections::VecDeque;
use std::time::Duration;

use moomux_shared::{AlertKind, Error, LineKind, Person, ScreenInfo, Styled, same_name};
use serde::{Deserialize, Serialize};

use super::alerts::Alerts;
use super::env::Env;
use super::people::{People, is_object};
use super::screens::{Conversation, Index, Listing, MAIN, MAX_NAME_CHARS, Screens};
use super::text::brief;
use crate::refusal::{invalid, not_found};
use crate::session::{Output, Place, Ticket};
use crate::store::Marks;

/// More than the session awaits.
const MAX_UNFILED: usize = 32;
/// A later userlist no longer shows whom an abbreviation reached.
const ABBREVIATION_WINDOW: Duration = Duration::from_secs(600);
const IN_DOUBT: &str = "moomux cannot tell who sent the last page";

/// Whom a reply goes to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Correspondent {
    Player(String),
    InDoubt,
}

struct SentPage {
    ticket: Ticket,
    /// As history may keep it.
    text: Styled,
    screen: Option<Index>,
}

pub struct Conversations {
    /// Whether pages get a screen for each person, or stay in main alone.
    has_screens: bool,
    correspondent: Option<Correspondent>,
    /// The latest pages that were sent. Their texts wait here for a conversation to show them.
    sent: VecDeque<SentPage>,
}

/// The rest of the world that conversations may use during one call.
pub struct Context<'a, 'e> {
    pub screens: &'a mut Screens,
    pub people: &'a People,
    pub alerts: &'a mut Alerts,
    pub env: &'a mut Env<'e>,
}

impl Conversations {
    pub fn new(has_screens: bool, correspondent: Option<Correspondent>) -> Self {
        Self { has_screens, correspondent, sent: VecDeque::new() }
    }

    pub fn set_has_screens(&mut self, has_screens: bool) {
        self.has_screens = has_screens;
    }

    pub fn correspondent(&self) -> Option<&Correspondent> {
        self.correspondent.as_ref()
    }

    /// Whom a reply goes to.
    pub fn reply_to(&self, screens: &Screens) -> Result<String, Error> {
        let who = match &self.correspondent {
            Some(Correspondent::Player(who)) => Some(who.as_str()),
            Some(Correspondent::InDoubt) => {
                return Err(invalid(format!("{IN_DOUBT}, so nothing was sent; page them by name")));
            }
            None => screens.conversations().max_by_key(|it| it.last).map(|it| it.with),
        };
        let none = || not_found(format!("{} has no page to reply to", screens.world()));
        who.map(String::from).ok_or_else(none)
    }

    /// How a server's line is marked, as far as pages bear on that. `None` drops it.
    pub fn marks_for(&self, output: &Output) -> Option<Marks> {
        let marks = Marks { copy: output.copy, counted: !output.quiet, ..Marks::default() };
        match output.place {
            _ if self.has_screens => Some(marks),
            Place::Conversation(_) if output.copy => None,
            // A page is quiet in main because its conversation counts it. With none, it counts here.
            Place::Main if output.quiet && output.from.is_some() && output.channel().is_none() => {
                Some(Marks { kind: LineKind::Page, counted: true, alert: true, ..marks })
            }
            _ => Some(marks),
        }
    }

    /// Opens one on the player's word.
    pub fn open(&self, who: &str, cx: &mut Context) -> Result<ScreenInfo, Error> {
        if !self.has_screens {
            let world = cx.screens.world();
            return Err(invalid(format!(
                "{world} keeps its pages in main, as `conversations` is off"
            )));
        }
        let is_on = cx.people.roster().find(who).is_some();
        let screen = self.screen(&cx.people.resolve(who)?, is_on, cx);
        let screen = screen.ok_or_else(|| invalid("there are too many screens; close some"))?;
        Ok(cx.screens.info(screen).clone())
    }

    /// `confirmed` if the name is known to be a player's whole name.
    pub fn screen(&self, with: &Person, confirmed: bool, cx: &mut Context) -> Option<Index> {
        let name = self.has_screens.then(|| cx.people.name_of(with))?;
        cx.screens.open_conversation(name.as_deref().unwrap_or("?"), confirmed, cx.env)
    }

    fn correspond_with(&mut self, person: &Person, cx: &Context) {
        self.correspondent = cx.people.name_of(person).map(Correspondent::Player);
    }

    /// A page to the player. `copy` if its line is already on the main screen.
    pub fn receive(&mut self, from: &Person, mut lines: Vec<Styled>, copy: bool, cx: &mut Context) {
        let hidden = cx.people.is_gagged(from);
        let mut marks = Marks { copy, hidden, ..Marks::of(LineKind::Page) };
        if lines.is_empty() || (hidden && copy) {
            return;
        }
        let mut screen = MAIN;
        if !hidden {
            screen = self.screen(from, true, cx).unwrap_or(MAIN);
            let main = cx.screens.info(MAIN);
            let repeats_main = copy && main.last == cx.env.storage.head();
            (marks.counted, marks.alert) = (!repeats_main || main.read < main.last, true);
            cx.screens.will_add_page(screen, repeats_main);
            self.correspond_with(from, cx);
            let text = Vec::from_iter(lines.iter().map(|line| line.text.as_str())).join(" ");
            let sender = cx.people.name_of(from);
            // The package's text need not name its sender, and here no screen does.
            if let Some(sender) = sender.as_ref().filter(|_| screen == MAIN && !copy) {
                let heading = format!("A page from {}:", brief(sender, MAX_NAME_CHARS));
                lines.insert(0, Styled::plain(&heading));
            }
            cx.alerts.raise(AlertKind::Page, cx.screens.info(screen), sender, &text, cx.env);
        }
        if self.has_screens || !copy {
            lines.iter().for_each(|line| cx.screens.add_line(screen, marks, line, cx.env));
        }
    }

    /// A page has come whose sender is in doubt.
    pub fn receive_unsigned(&mut self, cx: &mut Context) {
        if self.correspondent.replace(Correspondent::InDoubt) != Some(Correspondent::InDoubt) {
            cx.screens.notice(format!("{IN_DOUBT}. To answer it, page them by name."), cx.env);
        }
    }

    /// Keeps the text of a page that is about to go, until it is [filed](Self::file).
    pub fn sending(&mut self, ticket: Ticket, text: &str) {
        if self.sent.len() == MAX_UNFILED {
            self.sent.pop_front();
        }
        self.sent.push_back(SentPage { ticket, text: Styled::plain(text), screen: None });
    }

    /// As [`Conversations::sending`], for a page that main shows as it was typed.
    pub fn sending_typed(&mut self, ticket: Ticket, text: &str) {
        self.sending(ticket, if self.has_screens { text } else { "" });
    }

    /// Shows in its conversation a page that has just been typed in the main screen.
    pub fn copy_typed(&mut self, to: &Person, text: &str, cx: &mut Context) {
        if let Some(screen) = self.screen(to, true, cx) {
            add_own_page(screen, true, &Styled::plain(text), cx);
        }
        self.correspond_with(to, cx);
    }

    /// Shows a page that was sent, now that it is known whom it reached.
    pub fn file(&mut self, ticket: Ticket, under: &Person, confirmed: bool, cx: &mut Context) {
        let Some(at) = self.sent.iter().position(|page| page.ticket == ticket) else { return };
        let screen = self.screen(under, confirmed, cx).unwrap_or(MAIN);
        self.sent[at].screen = Some(screen);
        let text = std::mem::take(&mut self.sent[at].text);
        // A list that has them already would have shown who it is.
        if cx.screens.is_unconfirmed(screen) && !cx.people.roster().is_whole() {
            cx.screens.set_listing(screen, Listing::Unconfirmed { reached: Some(cx.env.now) });
        }
        if screen != MAIN {
            add_own_page(screen, false, &text, cx);
        } else if !text.text.is_empty() {
            let text =
                format!("To {}: {}", cx.people.name_of(under).unwrap_or_default(), text.text);
            add_own_page(MAIN, false, &Styled::plain(&text), cx);
        }
        self.correspond_with(under, cx);
    }

    /// Where the page with this ticket was filed.
    pub fn screen_of(&self, ticket: Ticket) -> Option<Index> {
        self.sent.iter().find(|page| page.ticket == ticket)?.screen
    }

    /// The server has shown that `used` means the player called `name`.
    pub fn identified(&self, used: &str, name: &str, cx: &mut Context) {
        let Some(old) = cx.screens.conversation(used) else { return };
        if same_name(used, name) {
            return cx.screens.set_listing(old, Listing::Listed);
        }
        // What is unread stays where its alert pointed.
        if (cx.screens.is_unconfirmed(old) || is_object(used)) && cx.screens.info(old).unread == 0 {
            let person = Person { id: None, name: Some(name.into()) };
            if let Some(new) = self.screen(&person, true, cx).filter(|&new| new != old) {
                cx.screens.join(old, new, cx.env);
            }
        }
    }

    pub fn no_such_player(&self, used: &str, cx: &mut Context) {
        let screen = cx.screens.conversation(used);
        if let Some(index) = screen.filter(|&index| cx.screens.is_unconfirmed(index)) {
            cx.screens.unlist(index, cx.env);
        }
    }

    /// Joins each conversation under an abbreviation or a number to that of whom the userlist shows.
    pub fn userlist_changed(&self, cx: &mut Context) {
        let (roster, now) = (cx.people.roster(), cx.env.now);
        let shown =
            cx.screens.conversations().filter_map(|Conversation { with, listing, .. }| {
                let is_recent = |time| now.since(time) <= ABBREVIATION_WINDOW;
                let exact = || roster.find(with).map(|(_, member)| member);
                let member = match listing {
                    Listing::Unconfirmed { reached } if reached.is_some_and(is_recent) => {
                        exact().or_else(|| roster.abbreviated(with))
                    }
                    Listing::Unconfirmed { .. } => exact(),
                    _ => is_object(with).then(exact).flatten(),
                };
                Some((with.to_owned(), member?.name.clone()))
            });
        for (used, name) in shown.collect::<Vec<_>>() {
            self.identified(&used, &name, cx);
        }
    }
}

/// One's own words are nothing to catch up on.
fn add_own_page(screen: Index, copy: bool, text: &Styled, cx: &mut Context) {
    cx.screens.add_line(screen, Marks { copy, ..Marks::of(LineKind::Input) }, text, cx.env);
    cx.screens.skip_uncounted(screen);
}

#[cfg(test)]
mod tests {
    use moomux_shared::PeopleList;

    use super::*;
    use crate::world::testing::Rig;

    fn named(name: &str) -> Person {
        Person { id: None, name: Some(name.into()) }
    }

    /// Runs a story in a world where Troll is gagged.
    fn play(has_screens: bool, story: impl FnOnce(&mut Conversations, &mut Context)) -> Rig {
        let mut rig = Rig::default();
        let (mut env, mut screens) = rig.with_screens();
        let mut people = People::new("moo", Default::default(), Default::default());
        people.add(PeopleList::Gagged, "Troll").unwrap();
        let (screens, alerts, env) = (&mut screens, &mut Alerts::default(), &mut env);
        let mut cx = Context { screens, people: &people, alerts, env };
        story(&mut Conversations::new(has_screens, None), &mut cx);
        rig
    }

    #[test]
    fn a_reply_goes_to_no_gagged_player_and_to_nobody_when_in_doubt() {
        let rig = play(true, |pages, cx| {
            for from in ["Bo", "Troll"] {
                pages.receive(&named(from), vec![Styled::plain("hi")], false, cx);
            }
            assert_eq!(pages.reply_to(cx.screens).unwrap(), "Bo");
            pages.receive_unsigned(cx);
            assert!(pages.reply_to(cx.screens).unwrap_err().message.contains("nothing was sent"));
        });
        assert_eq!(rig.outbox.alerts.len(), 1);
    }

    #[test]
    fn a_conversation_under_a_short_name_joins_the_real_one() {
        play(true, |pages, cx| {
            pages.sending(Ticket(1), "hello");
            pages.file(Ticket(1), &named("bor"), false, cx);
            pages.identified("bor", "Boris", cx);
            assert_eq!(Vec::from_iter(cx.screens.conversations().map(|it| it.with)), ["Boris"]);
            assert_eq!(cx.screens.present(pages.screen_of(Ticket(1)).unwrap()).screen, "@Boris");
        });
    }

    #[test]
    fn without_screens_main_says_whom_each_page_is_from_or_to() {
        let rig = play(false, |pages, cx| {
            pages.receive(&named("Bo"), vec![Styled::plain("hi")], false, cx);
            pages.sending(Ticket(1), "hello");
            pages.file(Ticket(1), &named("Bo"), true, cx);
        });
        assert_eq!(
            rig.storage.shown(),
            ["main: A page from Bo:", "main: hi", "main: To Bo: hello"]
        );
    }
}
