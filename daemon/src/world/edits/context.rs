//! What the edits may use during one call, and what they ask of their world.

use moomux_shared::{EditId, EditInfo, Time};

use crate::advice::Sentence;
use crate::session::EditOrigin;
use crate::world::draft::DraftFiles;
use crate::world::env::{ClientId, Storage, Waiter};

pub struct Context<'a> {
    pub now: Time,
    /// The same moment on the wall clock, for stamping versions.
    pub wall: Time,
    pub storage: &'a mut dyn Storage,
    pub files: &'a dyn DraftFiles,
    pub actions: Vec<Action>,
}

impl Context<'_> {
    pub fn notice(&mut self, text: impl Into<Sentence>) {
        self.actions.push(Action::Notice(text.into()));
    }
}

pub enum Action {
    Notice(Sentence),
    /// A notice that is given only once in a connection.
    NoticeOnce(Sentence),
    Changed(EditInfo),
    /// This front end's command asked for the edit.
    Open(ClientId, EditInfo),
    /// The world reports back with [`Edit::upload_began`](super::Edit::upload_began).
    Upload(Upload),
}

pub struct Upload {
    pub id: EditId,
    pub origin: EditOrigin,
    pub text: String,
    /// The player gave the word, so it goes even where that risks harm.
    pub insist: bool,
    pub waiter: Option<Waiter>,
}
