//! Typed commands, such as `page Bo hello`: what a front end hands over, and what it gets back.

use serde::{Deserialize, Serialize};

use crate::{EditInfo, Line, Question, ScreenInfo, Styled, User, WorldInfo};

/// A command as it was typed, and where.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CommandLine {
    /// Without the front end's prefix.
    pub line: String,
    pub world: Option<String>,
    /// `None` is the main screen.
    pub screen: Option<String>,
    /// What this front end's commands start with, such as `/`. Help and advice are spelt with it.
    pub prefix: String,
    /// The most lines that a search gives.
    pub max_matches: Option<u32>,
    /// Whether `who` lists cloaked players.
    pub show_cloaked: bool,
    /// A world that nothing may be sent to just now, as during an upload.
    pub busy: Option<BusyWorld>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct BusyWorld {
    pub world: String,
    /// What a command that would send to it fails with.
    pub reason: String,
}

/// What a command leaves to be shown. A front end that ignores `subject` can just print the rest.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Outcome {
    /// The heading of `lines`.
    pub title: String,
    pub lines: Vec<Styled>,
    /// A sentence on what was done.
    pub message: Option<String>,
    pub subject: Option<Subject>,
}

/// What the outcome is about, for a front end that can do more with it than print it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Subject {
    /// Go to its main screen.
    Connected(WorldInfo),
    /// Go there.
    Opened(ScreenInfo),
    /// The conversation that a page went to.
    Paged(ScreenInfo),
    Closed(ScreenInfo),
    /// Offer this player's menu.
    User {
        world: String,
        user: User,
    },
    /// Open it in an editor.
    Edit(EditInfo),
    /// One for each of the outcome's lines, to choose from.
    Edits(Vec<EditInfo>),
    /// One for each of the outcome's lines, to choose from.
    Matches(Vec<Line>),
    /// Put it to the player.
    Question(Question),
    /// Nothing was done. Ask the question, and run the command on a yes.
    Confirm {
        question: String,
        command: String,
    },
}

/// One form of a command, for help and completion. A command may have several.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CommandInfo {
    pub name: String,
    /// The name, then the arguments.
    pub usage: String,
    pub help: String,
    pub argument: Argument,
    /// What the first argument may be, if that is `words`.
    pub words: Vec<String>,
}

/// What a command's first argument is completed from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Argument {
    World,
    Screen,
    Words,
    #[default]
    #[serde(other)]
    Nothing,
}
