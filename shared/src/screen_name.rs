//! What a screen's name says about it. Only this file knows that a conversation's starts with `@`.

use std::fmt;

use crate::{Line, MAIN, ScreenInfo, ScreenName};

/// A screen's name within its world. It displays as the name itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShortName<'a> {
    Main,
    /// The pages to and from this player.
    Conversation(&'a str),
    /// One that the server or a route opened.
    Other(&'a str),
}

impl<'a> ShortName<'a> {
    pub fn of(screen: &'a str) -> Self {
        match screen.strip_prefix('@') {
            Some(who) => Self::Conversation(who),
            None if screen.eq_ignore_ascii_case(MAIN) => Self::Main,
            None => Self::Other(screen),
        }
    }

    /// The player that someone means by `Bo`, or by the conversation's name `@Bo`.
    pub fn player(typed: &str) -> &str {
        typed.trim_start_matches('@')
    }

    /// Whom the conversation is with, if it is one.
    pub fn partner(self) -> Option<&'a str> {
        match self {
            Self::Conversation(who) => Some(who),
            _ => None,
        }
    }

    pub fn is_conversation(self) -> bool {
        self.partner().is_some()
    }
}

impl fmt::Display for ShortName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Main => f.write_str(MAIN),
            Self::Conversation(who) => write!(f, "@{who}"),
            Self::Other(name) => f.write_str(name),
        }
    }
}

impl ScreenName {
    pub fn short_name(&self) -> ShortName<'_> {
        ShortName::of(&self.screen)
    }
}

impl ScreenInfo {
    pub fn short_name(&self) -> ShortName<'_> {
        ShortName::of(&self.screen)
    }
}

impl Line {
    /// That of its screen.
    pub fn short_name(&self) -> ShortName<'_> {
        ShortName::of(&self.screen)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_says_its_kind_and_displays_as_it_was_written() {
        for (text, name) in [
            ("main", ShortName::Main),
            ("@Bo Peep", ShortName::Conversation("Bo Peep")),
            ("@main", ShortName::Conversation("main")),
            ("pub@home", ShortName::Other("pub@home")),
        ] {
            assert_eq!((ShortName::of(text), name.to_string()), (name, text.into()));
        }
    }
}
