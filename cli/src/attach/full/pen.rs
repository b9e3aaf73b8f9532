//! The escape sequences that turn one row of cells into another.

use std::fmt::Write;

use moomux_shared::{Color, Style};

use super::grid::Cell;
use crate::attach::terminal::Position;

/// Makes some characters two columns wide, though not on every terminal.
const EMOJI_SELECTOR: char = '\u{fe0f}';

/// Writes cells, and moves the cursor or changes the style only where it must.
#[derive(Default)]
pub struct Pen {
    out: String,
    /// `None` after a cell whose width the terminal may reckon otherwise.
    cursor: Option<Position>,
    style: Style,
}

impl Pen {
    /// Writes what differs between two states of row `y`.
    pub fn change_row(&mut self, y: u16, old: &[Cell], new: &[Cell]) {
        // A wide cluster that is overwritten leaves all its cells in doubt.
        let (mut x, mut doubtful_until) = (0, 0);
        while let Some(cell) = new.get(x) {
            let covered = x..(x + usize::from(cell.width)).min(new.len());
            if x < doubtful_until || *cell != old[x] {
                let ends = covered.clone().map(|at| at + usize::from(old[at].width));
                doubtful_until = ends.fold(doubtful_until, usize::max);
                if cell.marks.as_ref().is_some_and(|marks| marks.contains(EMOJI_SELECTOR)) {
                    covered.clone().skip(1).for_each(|at| self.write(at, y, &new[at]));
                }
                self.write(x, y, cell);
            }
            x = covered.end;
        }
    }

    /// All that was written, ending in the plain style.
    pub fn finish(mut self) -> String {
        self.set_style(Style::default());
        self.out
    }

    fn write(&mut self, x: usize, y: u16, cell: &Cell) {
        let position = Position { x: x as u16, y };
        if self.cursor != Some(position) {
            self.out += &move_to(position);
        }
        self.set_style(cell.style);
        self.out.push(cell.base);
        self.out.extend(cell.marks.as_deref());
        self.cursor = (cell.width == 1).then_some(Position { x: position.x + 1, y });
    }

    fn set_style(&mut self, style: Style) {
        if std::mem::replace(&mut self.style, style) == style {
            return;
        }
        let attributes = [
            (style.bold, ";1"),
            (style.dim, ";2"),
            (style.italic, ";3"),
            (style.underline, ";4"),
            (style.blink, ";5"),
            (style.reverse, ";7"),
            (style.strike, ";9"),
        ];
        self.out += "\x1b[0";
        self.out.extend(attributes.iter().filter(|(is_set, _)| *is_set).map(|(_, code)| *code));
        for (color, layer) in [(style.fg, 38), (style.bg, 48)] {
            // Writing to a string cannot fail.
            let _ = match color {
                Some(Color::Index(index)) => write!(self.out, ";{layer};5;{index}"),
                Some(Color::Rgb(red, green, blue)) => {
                    write!(self.out, ";{layer};2;{red};{green};{blue}")
                }
                None => Ok(()),
            };
        }
        self.out.push('m');
    }
}

pub fn move_to(Position { x, y }: Position) -> String {
    format!("\x1b[{};{}H", y + 1, x + 1)
}

#[cfg(test)]
mod tests {
    use moomux_tests::vt100::Parser;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::attach::full::wrap::{advance, clusters};

    const WIDTH: u16 = 20;

    /// Capitals are bold.
    fn row(text: &str) -> Vec<Cell> {
        let (mut cells, mut column) = (vec![Cell::default(); WIDTH.into()], 0);
        for (_, cluster) in clusters(text) {
            let mut style = Style::default();
            style.bold = cluster.starts_with(char::is_uppercase);
            cells[column].put(cluster, style);
            column += advance(cluster, column);
        }
        cells
    }

    fn change(old: &str, new: &str) -> String {
        let mut pen = Pen::default();
        pen.change_row(0, &row(old), &row(new));
        pen.finish()
    }

    #[test]
    fn only_what_differs_is_written() {
        assert_eq!(change("a lamp", "a lamp"), "");
        assert_eq!(change("a lamp", "a liMp"), "\x1b[1;4Hi\x1b[0;1mM\x1b[0m");
    }

    #[test]
    fn the_cell_that_an_emoji_may_not_cover_is_blanked_first() {
        assert_eq!(change("ab", "❤\u{fe0f}"), "\x1b[1;2H \x1b[1;1H❤\u{fe0f}");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), ..Default::default() })]

        #[test]
        fn a_terminal_shows_each_row_in_turn(
            texts in prop::collection::vec("([aA 漢字]|e\u{301}){0,9}", 1..5),
        ) {
            let (mut terminal, mut shown) = (Parser::default(), "");
            for text in &texts {
                terminal.process(change(std::mem::replace(&mut shown, text), text).as_bytes());
                let screen = terminal.screen();
                let contents = screen.contents();
                prop_assert_eq!(contents.trim_end(), text.trim_end());
                for cell in (0..WIDTH).filter_map(|x| screen.cell(0, x)) {
                    prop_assert_eq!(cell.bold(), cell.contents() == "A");
                }
            }
        }
    }
}
