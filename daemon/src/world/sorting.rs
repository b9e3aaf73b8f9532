//! Decides how a server's line is marked, whether it alerts, and on which screens it goes.
//! Nothing here keeps any state.

use moomux_shared::{AlertKind, Styled};

use super::env::Env;
use super::mentions::{has_word, names_player};
use super::people::People;
use super::screens::{Index, MAIN, Screens};
use crate::dialect::{Dialect, Entry};
use crate::routing::Destination;
use crate::session::Attention;
use crate::store::Marks;

/// What makes a line worth the player's attention.
pub struct Interests<'a> {
    pub name: Option<&'a str>,
    pub words: &'a [String],
    pub people: &'a People,
    pub dialect: &'a Dialect,
}

impl Interests<'_> {
    /// The alert for a line that is shown. A `quiet` one is no mention, whatever it says.
    pub fn alert(&self, text: &str, attention: Attention, quiet: bool) -> Option<AlertKind> {
        let mention = || (!quiet && self.is_mention(text)).then_some(AlertKind::Mention);
        match attention {
            Attention::Never => None,
            Attention::IfMentioned => mention(),
            Attention::AtLeast(kind) => mention().or(Some(kind)),
            Attention::Always(kind) => Some(kind),
        }
    }

    fn is_mention(&self, text: &str) -> bool {
        let name = self.people.own_name().or(self.name);
        let is_named = name.is_some_and(|name| names_player(text, name))
            || self.words.iter().any(|word| has_word(text, word));
        is_named && !self.dialect.fits(Entry::Own, text)
    }
}

/// The screens that one line goes on.
pub struct Placing {
    /// Where it would go without routes.
    home: Index,
    routed: Vec<Index>,
    stays_home: bool,
}

impl Placing {
    /// Opens the screens that routes send the line to.
    pub fn new(
        home: Index,
        destinations: Vec<Destination>,
        stays_home: bool,
        screens: &mut Screens,
        env: &mut Env,
    ) -> Self {
        let mut routed = Vec::new();
        for destination in destinations {
            let index = screens.open_routed(destination, env).unwrap_or(MAIN);
            if !routed.contains(&index) && (index != home || !stays_home) {
                routed.push(index);
            }
        }
        Self { home, routed, stays_home }
    }

    /// However many screens show the line, it is unread once, and that is here.
    pub fn chief(&self) -> Index {
        self.routed.first().copied().unwrap_or(self.home)
    }

    pub fn is_routed_to(&self, name: &str, screens: &Screens) -> bool {
        self.routed.iter().any(|&index| screens.is_named(index, name))
    }

    pub fn add(&self, mut marks: Marks, text: &Styled, screens: &mut Screens, env: &mut Env) {
        if self.routed.is_empty() {
            return screens.add_line(self.home, marks, text, env);
        }
        if self.stays_home {
            screens.add_line(self.home, Marks { counted: false, ..marks }, text, env);
            marks.copy = true;
        }
        for &index in &self.routed {
            screens.add_line(index, marks, text, env);
            if self.home == MAIN {
                screens.note_routed(index, env.now);
            }
            (marks.copy, marks.counted) = (true, false);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::{DialectId, Wording};
    use crate::world::testing::Rig;

    #[test]
    fn a_line_that_rings_and_names_the_player_is_a_mention() {
        let people = People::new("moo", Default::default(), Default::default());
        let wording = Wording::default();
        let dialect = wording.dialect(DialectId::default());
        let interests = Interests { name: Some("Ada"), words: &[], people: &people, dialect };
        let alert = |text| interests.alert(text, Attention::AtLeast(AlertKind::Bell), false);
        assert_eq!(alert("Bo pokes Ada."), Some(AlertKind::Mention));
        assert_eq!(alert("Bo pokes Cy."), Some(AlertKind::Bell));
        assert_eq!(interests.alert("Bo pokes Ada.", Attention::IfMentioned, true), None);
    }

    #[test]
    fn a_line_on_three_screens_is_unread_once() {
        let mut rig = Rig::default();
        let (mut env, mut screens) = rig.with_screens();
        let to = ["a", "main", "b"].map(|it| Destination { screen: it.into(), send_prefix: None });
        let placing = Placing::new(MAIN, to.into(), true, &mut screens, &mut env);
        let marks = Marks { counted: true, ..Marks::default() };
        placing.add(marks, &Styled::plain("hi"), &mut screens, &mut env);
        assert_eq!((screens.totals().0, screens.info(placing.chief()).unread), (1, 1));
        assert_eq!(rig.storage.shown(), ["main: hi", "a: hi", "b: hi"]);
    }
}
