//! Lines of history.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Remedy;
use crate::text::{self, Span, Style};
use crate::time::Time;

/// A line's place in history. It grows across all worlds, may skip, and is never reused.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Seq(pub u64);

impl fmt::Display for Seq {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LineKind {
    /// What a front end sent.
    Input,
    Page,
    /// moomux's own words.
    Notice,
    /// What the server sent; also any kind that this release does not know.
    #[default]
    #[serde(other)]
    Output,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Line {
    pub seq: Seq,
    pub time: Time,
    pub world: String,
    pub screen: String,
    pub kind: LineKind,
    pub text: String,
    pub styles: Vec<Span>,
    /// A page, a mention or a match of an alert route.
    pub alert: bool,
    /// Repeats a line of another screen. A view that merges screens skips it.
    pub copy: bool,
    /// Hidden by a route or a gag; only a query that asks for it returns it.
    pub hidden: bool,
    /// Shown from memory, because the disk would not take it yet.
    pub unsaved: bool,
    /// The commands that a notice advises. Such a line has no styles.
    pub remedies: Vec<Remedy>,
}

impl Line {
    /// The whole text in order, as stretches of one style each.
    pub fn runs(&self) -> Vec<(&str, Style)> {
        text::runs(&self.text, &self.styles)
    }

    /// The text with SGR sequences, ending in the plain style.
    pub fn to_ansi(&self) -> String {
        text::to_ansi(&self.text, &self.styles)
    }
}
