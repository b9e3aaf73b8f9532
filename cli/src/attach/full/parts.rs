//! All that the full-screen UI has on show besides the [`State`](crate::attach::state::State):
//! what the keys change, and what drawing reads.

use super::panel::Panel;
use super::panes::Panes;
use super::search::Search;
use super::users::UserPane;
use crate::attach::face::Tone;
use crate::backdrop::Backdrop;
use crate::output::printable_lines;

pub struct Parts {
    pub panes: Panes,
    pub users: UserPane,
    pub panel: Option<Panel>,
    pub search: Option<Search>,
    /// The latest thing that moomux had to say.
    pub note: Option<(Tone, String)>,
    /// Whether each side pane is shown; `None` leaves it to the width.
    pub screen_list: Option<bool>,
    pub userlist: Option<bool>,
    pub mouse: bool,
    /// False only when the terminal has said that the player is elsewhere.
    pub is_focused: bool,
    /// What the terminal says of its background.
    pub backdrop: Backdrop,
}

impl Parts {
    pub fn has_menu(&self) -> bool {
        self.panel.as_ref().is_some_and(Panel::is_menu)
    }

    /// Takes the keyboard back from a menu or the userlist.
    pub fn leave_lists(&mut self) {
        self.panel.take_if(|panel| panel.is_menu());
        self.users.select(None);
    }

    /// An aside does not replace an error.
    pub fn tell(&mut self, tone: Tone, text: &str) {
        if tone != Tone::Aside || self.note.as_ref().is_none_or(|(tone, _)| *tone != Tone::Error) {
            self.note = Some((tone, printable_lines(text)));
        }
    }
}
