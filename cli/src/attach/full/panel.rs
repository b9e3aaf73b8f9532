//! The box above the status line: a report to read or a menu to choose from, and its position.

use std::collections::HashSet;

use moomux_shared::Styled;

use super::scroll::Side;
use crate::attach::face::MenuEntry;

pub struct Panel {
    title: String,
    body: Body,
    /// The first row on show, and how many there were room for.
    offset: usize,
    height: usize,
}

pub enum Body {
    /// Typing goes on underneath it.
    Report(Vec<Styled>),
    Menu {
        entries: Vec<MenuEntry>,
        selected: usize,
    },
}

impl Panel {
    pub fn report(title: &str, lines: Vec<Styled>) -> Self {
        Self { title: title.into(), body: Body::Report(lines), offset: 0, height: 1 }
    }

    /// Where entries share a shortcut, the first keeps it: the server's come before ours.
    pub fn menu(title: &str, mut entries: Vec<MenuEntry>) -> Self {
        let mut taken = HashSet::new();
        for entry in &mut entries {
            if !entry.letter().is_some_and(|letter| taken.insert(letter)) {
                entry.shortcut = None;
            }
        }
        let selected = entries.iter().position(|entry| !entry.is_separator).unwrap_or(0);
        Self { title: title.into(), body: Body::Menu { entries, selected }, offset: 0, height: 1 }
    }

    pub fn title(&self) -> &str {
        &self.title
    }

    pub fn body(&self) -> &Body {
        &self.body
    }

    pub fn is_menu(&self) -> bool {
        self.selected().is_some()
    }

    pub fn selected(&self) -> Option<usize> {
        if let Body::Menu { selected, .. } = self.body { Some(selected) } else { None }
    }

    /// The entry that has this letter as its shortcut.
    pub fn entry_for(&self, letter: char) -> Option<usize> {
        let Body::Menu { entries, .. } = &self.body else { return None };
        entries.iter().position(|entry| entry.letter() == letter.to_lowercase().next())
    }

    /// Scrolls so that `height` of its `total` rows are filled and show the selection. Returns the first.
    pub fn fit(&mut self, height: usize, total: usize) -> usize {
        self.height = height;
        self.offset = match self.selected() {
            Some(selected) => self.offset.clamp((selected + 1).saturating_sub(height), selected),
            None => self.offset.min(total.saturating_sub(height)),
        };
        self.offset
    }

    pub fn turn_page(&mut self, side: Side) {
        self.scroll(side, self.height);
    }

    /// Moves a report's text, or a menu's selection, which skips separators.
    pub fn scroll(&mut self, side: Side, rows: usize) {
        let step = |from: usize| match side {
            Side::Older => from.saturating_sub(rows),
            Side::Newer => from.saturating_add(rows),
        };
        let Body::Menu { entries, selected } = &mut self.body else {
            self.offset = step(self.offset);
            return;
        };
        let target = step(*selected).min(entries.len().saturating_sub(1));
        let can_run = |index: &usize| entries.get(*index).is_some_and(|it| !it.is_separator);
        let (above, below) =
            ((0..=target).rev().find(can_run), (target..entries.len()).find(can_run));
        let nearest = if side == Side::Older { above.or(below) } else { below.or(above) };
        *selected = nearest.unwrap_or(*selected);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_menu_skips_separators_and_gives_a_letter_to_its_first_claimant() {
        let entry = |label: &str| MenuEntry {
            label: label.into(),
            shortcut: Some(0),
            is_separator: label.is_empty(),
        };
        let mut menu = Panel::menu("Bo", ["", "Greet", "", "Gag", ""].map(entry).into());
        assert_eq!((menu.selected(), menu.entry_for('G')), (Some(1), Some(1)));
        for _ in 0..2 {
            menu.scroll(Side::Newer, 1);
            assert_eq!(menu.selected(), Some(3));
        }
    }
}
