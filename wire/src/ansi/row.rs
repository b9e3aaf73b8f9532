//! One row of a terminal, for the rare line that moves the cursor.

use moomux_shared::{Style, Styled};
use unicode_width::UnicodeWidthChar;

use super::append;
use super::control::Control;

/// No control takes the cursor or the text beyond this column.
const MAX_COLUMN: usize = 500;
const TAB_STOP: usize = 8;

#[derive(Clone)]
struct Cell {
    /// Empty in the second column of a wide character.
    text: String,
    style: Style,
}

fn blank() -> Cell {
    Cell { text: " ".into(), style: Style::default() }
}

#[derive(Default)]
pub struct Row {
    cells: Vec<Cell>,
    cursor: usize,
    saved: usize,
    /// Each address, with the column that it stands before.
    addresses: Vec<(usize, String)>,
    /// The row no longer reads as its text did in the order written.
    is_rearranged: bool,
}

impl Row {
    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub fn is_rearranged(&self) -> bool {
        self.is_rearranged
    }

    pub fn write(&mut self, text: &str, style: Style) {
        for character in text.chars() {
            self.is_rearranged |= self.cursor != self.cells.len();
            match character.width() {
                None => {
                    self.cursor += TAB_STOP - self.cursor % TAB_STOP;
                    self.reach(self.cursor);
                }
                Some(0) => self.previous().into_iter().for_each(|cell| cell.text.push(character)),
                Some(width) => {
                    let columns = self.cursor..self.cursor + width;
                    self.reach(columns.end);
                    self.clear(columns.start, columns.end);
                    self.cells[columns.clone()].fill(Cell { text: String::new(), style });
                    self.cells[columns.start].text.push(character);
                    self.cursor = columns.end;
                }
            }
        }
    }

    /// Shows where the label that has just been written leads, unless it says so itself.
    pub fn end_link(&mut self, address: &str, label: &str) {
        if label.trim() != address {
            self.addresses.push((self.cursor, format!(" <{}>", moomux_shared::printable(address))));
        }
    }

    pub fn apply(&mut self, control: Control) {
        let (cursor, length) = (self.cursor, self.cells.len());
        let room = MAX_COLUMN.saturating_sub(cursor);
        match control {
            Control::Right(count) => self.move_to(cursor + count),
            Control::Left(count) => self.move_to(cursor.saturating_sub(count)),
            Control::Column(column) => self.move_to(column),
            Control::Return => self.move_to(0),
            Control::TabsRight(count) => self.move_to((cursor / TAB_STOP + count) * TAB_STOP),
            Control::TabsLeft(count) => {
                self.move_to(cursor.div_ceil(TAB_STOP).saturating_sub(count) * TAB_STOP)
            }
            Control::Save => self.saved = cursor,
            Control::Restore => self.move_to(self.saved),
            Control::EraseToEnd => self.cut(cursor),
            Control::EraseLine => self.cut(0),
            Control::EraseToCursor => self.clear(0, cursor + 1),
            Control::Erase(count) => self.clear(cursor, cursor + count),
            Control::Delete(count) if cursor < length => {
                self.clear(cursor, cursor + count);
                self.cells.drain(cursor..length.min(cursor + count));
            }
            Control::Insert(count) if cursor < length => {
                let count = count.min(MAX_COLUMN.saturating_sub(length));
                self.cells.splice(cursor..cursor, vec![blank(); count]);
                self.is_rearranged = true;
            }
            Control::Repeat(count) => {
                if let Some(Cell { text, style }) = self.previous().cloned() {
                    self.write(
                        &text.chars().take(1).collect::<String>().repeat(count.min(room)),
                        style,
                    );
                }
            }
            Control::Delete(_) | Control::Insert(_) | Control::Bell | Control::Link(_) => {}
        }
    }

    pub fn finish(mut self) -> Styled {
        self.addresses.sort_by_key(|(column, _)| *column);
        let mut addresses = self.addresses.into_iter().peekable();
        let mut line = Styled::default();
        for (column, cell) in self.cells.iter().enumerate() {
            while let Some((_, address)) = addresses.next_if(|(before, _)| *before <= column) {
                line.text += &address;
            }
            append(&mut line, &cell.text, &cell.style);
        }
        line.text.extend(addresses.map(|(_, address)| address));
        line
    }

    fn previous(&mut self) -> Option<&mut Cell> {
        self.cells.get_mut(..self.cursor)?.iter_mut().rfind(|cell| !cell.text.is_empty())
    }

    fn move_to(&mut self, column: usize) {
        self.cursor = column.min(MAX_COLUMN.max(self.cells.len()));
    }

    fn reach(&mut self, column: usize) {
        if self.cells.len() < column {
            self.cells.resize_with(column, blank);
        }
    }

    fn cut(&mut self, column: usize) {
        self.clear(column, usize::MAX);
        self.cells.truncate(column);
    }

    /// Half of a wide character takes the other half with it.
    fn clear(&mut self, start: usize, end: usize) {
        let is_half = |column: usize| {
            usize::from(self.cells.get(column).is_some_and(|it| it.text.is_empty()))
        };
        let (start, end) = (start.saturating_sub(is_half(start)), end.saturating_add(is_half(end)));
        let end = end.min(self.cells.len());
        for cell in self.cells.get_mut(start..end).unwrap_or_default() {
            self.is_rearranged |= cell.text != " ";
            *cell = blank();
        }
    }
}
