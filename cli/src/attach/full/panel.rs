//! The box above the status line: a report to read, or a menu to choose from.

use std::collections::HashSet;

use crossterm::event::{KeyCode, KeyEvent};
use moomux_shared::Styled;

use super::Full;
use super::scroll::Side;
use crate::attach::app::{App, Choice};
use crate::attach::compose::typed_char;
use crate::attach::keys::Action;

pub struct Panel {
    pub title: String,
    pub body: Body,
    /// The first row on show, and how many there were room for.
    pub offset: usize,
    pub height: usize,
}

pub enum Body {
    /// Typing goes on underneath it.
    Report(Vec<Styled>),
    Menu {
        choices: Vec<Choice<Full>>,
        selected: usize,
    },
}

impl Panel {
    /// Where entries share a shortcut, the first keeps it: the server's come before ours.
    pub fn menu(title: &str, mut choices: Vec<Choice<Full>>) -> Self {
        let mut taken = HashSet::new();
        for choice in &mut choices {
            if !choice.letter().is_some_and(|letter| taken.insert(letter)) {
                choice.shortcut = None;
            }
        }
        Self::new(title, Body::Menu { choices, selected: 0 })
    }

    pub fn new(title: &str, body: Body) -> Self {
        let mut panel = Self { title: title.into(), body, offset: 0, height: 1 };
        panel.scroll(Side::Newer, 0);
        panel
    }

    pub fn is_menu(&self) -> bool {
        matches!(self.body, Body::Menu { .. })
    }

    /// Moves a report's text, or a menu's selection, which skips separators.
    pub fn scroll(&mut self, side: Side, rows: usize) {
        let step = |from: usize| match side {
            Side::Older => from.saturating_sub(rows),
            Side::Newer => from.saturating_add(rows),
        };
        let Body::Menu { choices, selected } = &mut self.body else {
            self.offset = step(self.offset);
            return;
        };
        let target = step(*selected).min(choices.len().saturating_sub(1));
        let can_run = |index: &usize| choices.get(*index).is_some_and(|it| it.run.is_some());
        let (above, below) =
            ((0..=target).rev().find(can_run), (target..choices.len()).find(can_run));
        let nearest = if side == Side::Older { above.or(below) } else { below.or(above) };
        *selected = nearest.unwrap_or(*selected);
    }

    fn shortcut(&self, letter: char) -> Option<usize> {
        let Body::Menu { choices, .. } = &self.body else { return None };
        choices.iter().position(|choice| choice.letter() == letter.to_lowercase().next())
    }
}

impl App<Full> {
    pub(super) fn menu_key(&mut self, key: KeyEvent) {
        let Some(panel) = &mut self.face.panel else { return };
        let Body::Menu { selected, .. } = panel.body else { return };
        match (self.settings.keys.action(key), key.code) {
            (Some(Action::Older | Action::CompleteBack), _) => panel.scroll(Side::Older, 1),
            (Some(Action::Newer | Action::Complete), _) => panel.scroll(Side::Newer, 1),
            (Some(Action::Start), _) => panel.scroll(Side::Older, usize::MAX),
            (Some(Action::End), _) => panel.scroll(Side::Newer, usize::MAX),
            (Some(Action::Cancel | Action::Detach), _) => self.face.panel = None,
            (Some(action @ (Action::PageUp | Action::PageDown | Action::Redraw)), _) => {
                self.act(action)
            }
            (_, KeyCode::Enter) => self.choose(selected),
            _ => match typed_char(key).and_then(|letter| panel.shortcut(letter)) {
                Some(index) => self.choose(index),
                // The player has moved on, and the Enter to come is not meant for the menu.
                None => {
                    (self.face.panel, self.face.user) = (None, None);
                    self.key(key);
                }
            },
        }
    }

    pub(super) fn choose(&mut self, index: usize) {
        if let Some(Panel { body: Body::Menu { choices, .. }, .. }) = &mut self.face.panel
            && let Some(run) = choices.get_mut(index).and_then(|choice| choice.run.take())
        {
            (self.face.panel, self.face.user) = (None, None);
            run(self, ());
        }
    }
}
