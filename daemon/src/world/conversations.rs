//! Pages both ways, and the one screen that each person has, however they were named.

use std::collections::VecDeque;
use std::time::Duration;

use moomux_shared::{AlertKind, Error, Event, LineKind, Person, ScreenInfo, Styled, same_name};
use serde::{Deserialize, Serialize};

use super::people::is_object;
use super::screens::{Index, Listing, MAIN, MAX_NAME_CHARS, Origin};
use super::{Env, Waiter, World, brief};
use crate::refusal::{invalid, not_found};
use crate::session::{Command, Ticket};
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

/// The latest pages that were sent. Their texts wait in memory for a conversation to show them.
#[derive(Default)]
pub struct SentPages(VecDeque<SentPage>);

impl SentPages {
    pub fn push(&mut self, ticket: Ticket, text: &str) {
        if self.0.len() == MAX_UNFILED {
            self.0.pop_front();
        }
        self.0.push_back(SentPage { ticket, text: Styled::plain(text), screen: None });
    }

    fn get(&mut self, ticket: Ticket) -> Option<&mut SentPage> {
        self.0.iter_mut().find(|page| page.ticket == ticket)
    }

    /// Where the page with this ticket is shown.
    pub fn screen(&mut self, ticket: Ticket) -> Option<Index> {
        self.get(ticket)?.screen
    }
}

fn screen_name(who: &str) -> String {
    format!("@{}", brief(who, MAX_NAME_CHARS))
}

impl World {
    /// `waiter` gets the conversation, or the server's refusal. Without one, the page was
    /// written in its conversation, and shows there at once.
    pub fn page(
        &mut self,
        who: &str,
        text: &str,
        waiter: Option<Waiter>,
        env: &mut Env,
    ) -> Result<(), Error> {
        let mut to = self.person(who)?;
        // What was learnt from text does not choose whom a number stands for.
        if is_object(who.trim()) && !self.roster.info().available {
            to.name = None;
        }
        let text = text.replace("\r\n", " ").replace(['\r', '\n'], " ");
        let in_conversation = waiter.is_none();
        let ticket = self.ticket_for(waiter);
        let shown = self.mask_talk(&text, env);
        self.sent_pages.push(ticket, &shown);
        self.command(Command::Page { ticket, to: &to, text: &text, in_conversation }, env)
    }

    pub fn reply(&mut self, text: &str, waiter: Waiter, env: &mut Env) -> Result<(), Error> {
        let who = match &self.standing.correspondent {
            Some(Correspondent::Player(who)) => Some(who.as_str()),
            Some(Correspondent::InDoubt) => {
                return Err(invalid(format!("{IN_DOUBT}, so nothing was sent; page them by name")));
            }
            None => self.screens.conversations().max_by_key(|it| it.0.info.last).map(|it| it.1),
        };
        let none = || not_found(format!("{} has no page to reply to", self.name()));
        let who = who.ok_or_else(none)?.to_owned();
        self.page(&who, text, Some(waiter), env)
    }

    pub fn open_conversation(&mut self, who: &str, env: &mut Env) -> Result<ScreenInfo, Error> {
        if !self.settings.conversations {
            return Err(invalid(format!(
                "{} keeps its pages in main, as `conversations` is off",
                self.name()
            )));
        }
        let person = self.person(who)?;
        let screen = self.conversation(&person, self.roster.find(who).is_some(), env);
        let screen = screen.ok_or_else(|| invalid("there are too many screens; close some"))?;
        Ok(self.screens.info(screen).clone())
    }

    /// `confirmed` if the name is known to be a player's whole name.
    pub(super) fn conversation(
        &mut self,
        with: &Person,
        confirmed: bool,
        env: &mut Env,
    ) -> Option<Index> {
        if !self.settings.conversations {
            return None;
        }
        let with = self.identify(with);
        let name = screen_name(with.name.or(with.id).as_deref().unwrap_or("?"));
        let found = self.screens.named(&name);
        if !found.is_some_and(|index| self.screens.info(index).open) {
            self.screens.make_room();
        }
        let index = self.open_screen(found, &name, Origin::Conversation, env)?;
        if confirmed {
            self.screens.set_listing(index, Listing::Listed);
        } else if found.is_none() {
            self.screens.set_listing(index, Listing::Unconfirmed { reached: None });
        }
        Some(index)
    }

    fn correspond_with(&mut self, person: &Person) {
        let Person { id, name } = self.identify(person);
        self.standing.correspondent = name.or(id).map(Correspondent::Player);
    }

    pub(super) fn show_page(
        &mut self,
        from: &Person,
        mut lines: Vec<Styled>,
        copy: bool,
        env: &mut Env,
    ) {
        lines.iter_mut().for_each(|line| self.secrets.observe(&mut line.text, env.now));
        let mut marks = Marks { copy, hidden: self.is_gagged(from), ..Marks::of(LineKind::Page) };
        if lines.is_empty() || (marks.hidden && copy) {
            return;
        }
        let mut screen = MAIN;
        if !marks.hidden {
            screen = self.conversation(from, true, env).unwrap_or(MAIN);
            let main = self.screens.info(MAIN);
            let repeats_main = copy && main.last == env.store.head();
            (marks.counted, marks.alert) = (!repeats_main || main.read < main.last, true);
            self.screens.will_add_page(screen, repeats_main);
            self.correspond_with(from);
            let from = self.identify(from);
            let text = Vec::from_iter(lines.iter().map(|line| line.text.as_str())).join(" ");
            let sender = from.name.or(from.id);
            // The package's text need not name its sender, and here no screen does.
            if let Some(sender) = sender.as_ref().filter(|_| screen == MAIN && !copy) {
                lines.insert(
                    0,
                    Styled::plain(&format!("A page from {}:", brief(sender, MAX_NAME_CHARS))),
                );
            }
            self.alert(AlertKind::Page, screen, sender, &text, env);
        }
        if self.settings.conversations || !copy {
            lines.iter().for_each(|line| self.add_line(screen, marks, line, env));
        }
    }

    pub(super) fn show_unsigned_page(&mut self, env: &mut Env) {
        if self.standing.correspondent.replace(Correspondent::InDoubt)
            != Some(Correspondent::InDoubt)
        {
            self.notice(&format!("{IN_DOUBT}. To answer it, page them by name."), env);
        }
    }

    /// Shows in its conversation a page that has just been typed in the main screen.
    pub(super) fn copy_typed_page(&mut self, to: &Person, text: &str, env: &mut Env) {
        if let Some(screen) = self.conversation(to, true, env) {
            let text = Styled::plain(&self.mask_talk(text, env));
            self.add_own_page(screen, true, &text, env);
        }
        self.correspond_with(to);
    }

    pub(super) fn file_page(
        &mut self,
        ticket: Ticket,
        under: &Person,
        confirmed: bool,
        env: &mut Env,
    ) {
        let Some(text) = self.sent_pages.get(ticket).map(|page| std::mem::take(&mut page.text))
        else {
            return;
        };
        let screen = self.conversation(under, confirmed, env).unwrap_or(MAIN);
        self.sent_pages.get(ticket).into_iter().for_each(|page| page.screen = Some(screen));
        // A list that has them already would have shown who it is.
        if self.screens.is_unconfirmed(screen) && !self.roster.is_whole() {
            self.screens.set_listing(screen, Listing::Unconfirmed { reached: Some(env.now) });
        }
        if screen != MAIN {
            self.add_own_page(screen, false, &text, env);
        } else if !text.text.is_empty() {
            let Person { id, name } = self.identify(under);
            let text = format!("To {}: {}", name.or(id).unwrap_or_default(), text.text);
            self.add_own_page(MAIN, false, &Styled::plain(&text), env);
        }
        self.correspond_with(under);
    }

    /// One's own words are nothing to catch up on.
    fn add_own_page(&mut self, screen: Index, copy: bool, text: &Styled, env: &mut Env) {
        self.add_line(screen, Marks { copy, ..Marks::of(LineKind::Input) }, text, env);
        let info = self.screens.info_mut(screen);
        if info.unread == 0 && screen != MAIN {
            info.read = info.last;
        }
    }

    /// The server has shown that `used` means the player called `name`.
    pub(super) fn identified(&mut self, used: &str, name: &str, env: &mut Env) {
        let Some(old) = self.screens.named(&screen_name(used)) else { return };
        if same_name(used, name) {
            self.screens.set_listing(old, Listing::Listed);
        } else if self.screens.is_unconfirmed(old) || is_object(used) {
            self.join_conversation(old, name, env);
        }
    }

    pub(super) fn no_such_player(&mut self, used: &str, env: &mut Env) {
        let screen = self.screens.named(&screen_name(used));
        if let Some(index) = screen.filter(|&index| self.screens.is_unconfirmed(index)) {
            env.outbox.changes.push(Event::Screen(self.screens.unlist(index)));
        }
    }

    /// Joins each conversation under an abbreviation or a number to that of whom the userlist shows.
    pub(super) fn identify_conversations(&mut self, env: &mut Env) {
        let shown = self.screens.conversations().filter_map(|(saved, used)| {
            let is_recent = |time| env.now.since(time) <= ABBREVIATION_WINDOW;
            let exact = || self.roster.find(used).map(|(_, member)| member);
            let member = match saved.listing {
                Listing::Unconfirmed { reached } if reached.is_some_and(is_recent) => {
                    exact().or_else(|| self.roster.abbreviated(used))
                }
                Listing::Unconfirmed { .. } => exact(),
                _ => is_object(used).then(exact).flatten(),
            };
            Some((used.to_owned(), member?.name.clone()))
        });
        for (used, name) in shown.collect::<Vec<_>>() {
            self.identified(&used, &name, env);
        }
    }

    fn join_conversation(&mut self, old: Index, name: &str, env: &mut Env) {
        // What is unread stays where its alert pointed.
        if self.screens.info(old).unread > 0 {
            return;
        }
        let person = Person { id: None, name: Some(name.into()) };
        if let Some(new) = self.conversation(&person, true, env).filter(|&new| new != old) {
            env.outbox.changes.push(Event::Screen(self.screens.unlist(old)));
            self.screens.join(old, new);
        }
    }
}
