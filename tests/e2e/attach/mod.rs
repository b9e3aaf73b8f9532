//! The full-screen UI and plain mode, in a pseudo-terminal.

mod commands;
mod editing;
mod input;
mod lifecycle;
mod listening;
mod live;
mod numbers;
mod output;
mod pager;
mod people;
mod plain;
mod released;
mod returning;
mod screens;
mod settings;
mod signals;
mod sound;
mod talking;
mod terminals;
mod upload;

use moomux_tests::packages::{MULTIPLEX, PAGES, SIMPLEEDIT, USERLIST};
use moomux_tests::vt100::{Cell, Screen};
use moomux_tests::{Home, Mcp, Peer, Server, Terminal};

const WILL_ECHO: &[u8] = b"\xff\xfb\x01";
const WONT_ECHO: &[u8] = b"\xff\xfc\x01";

/// The connected world `moo`.
struct Moo {
    home: Home,
    peer: Peer,
    server: Server,
}

impl Moo {
    fn new() -> Self {
        Self::in_home(Home::new())
    }

    fn in_home(home: Home) -> Self {
        let server = Server::new();
        let peer = home.connect("moo", &server);
        Self { home, peer, server }
    }

    fn negotiate(&mut self, packages: &[&str]) -> Mcp {
        self.peer.negotiate(&packages.iter().map(|&name| (name, "1.0")).collect::<Vec<_>>())
    }

    /// Has the server send these lines, and waits until they are stored.
    fn store(&mut self, lines: impl IntoIterator<Item = impl AsRef<str>>) {
        self.peer.send_lines(lines);
        self.peer.sync();
    }

    /// The full-screen UI, once it has drawn itself.
    fn ui(&self, cols: u16, rows: u16) -> Terminal {
        let ui = self.home.terminal(&[], cols, rows);
        ui.wait_for_raw("\x1b[?25h");
        ui
    }

    fn plain(&self, cols: u16, rows: u16) -> Terminal {
        let terminal = self.home.terminal(&["attach", "--plain"], cols, rows);
        terminal.wait_for_raw("On moo/main");
        terminal
    }

    /// Starts a userlist of `rows`, and returns the start of each line that changes it.
    fn list_users(&mut self, mcp: &Mcp, rows: &str) -> String {
        let tag = mcp.open(&mut self.peer, USERLIST, &[], &["fields", "icons", "d"]);
        self.store([
            format!(r#"#$#* {tag} fields: {{"Object", "Name", "Icon"}}"#),
            format!(r#"#$#* {tag} icons: {{"Player", "Wizard"}}"#),
            format!("#$#* {tag} d: ={{{rows}}}"),
        ]);
        format!("#$#* {tag} d: ")
    }

    fn post(&mut self, mcp: &Mcp, screen: &str, line: &str) {
        mcp.send(&mut self.peer, &format!("{MULTIPLEX}-msg"), &[("tag", screen), ("line", line)]);
        self.peer.sync();
    }

    fn page_from(&mut self, mcp: &Mcp, id: &str, text: &str) {
        let arguments = [("from", id), ("msg", &format!("{{\"{text}\"}}"))];
        mcp.send(&mut self.peer, &format!("{PAGES}-receive"), &arguments);
        self.peer.sync();
    }

    /// Proves that nothing else reached the world before a line typed now.
    #[track_caller]
    fn expect_silence(&mut self, terminal: &mut Terminal) {
        terminal.type_line("\x05\x15that was all");
        self.peer.expect_line("that was all");
    }
}

fn numbered(range: std::ops::RangeInclusive<u32>) -> impl Iterator<Item = String> {
    range.map(|number| format!("line {number:05}."))
}

fn rows(screen: &Screen) -> Vec<String> {
    screen.rows(0, u16::MAX).map(|row| row.trim_end().into()).collect()
}

/// The row and column where `text` begins, in a row without wide characters.
#[track_caller]
fn locate(terminal: &Terminal, text: &str) -> (u16, u16) {
    position_in(&terminal.wait_until(text, |screen| screen.contents().contains(text)), text)
}

/// Where each text begins in one whole frame, which ends by showing the cursor. Between two
/// pictures, or in the middle of a frame, some rows may have moved and others not.
#[track_caller]
fn locate_all<const N: usize>(terminal: &Terminal, texts: [&str; N]) -> [(u16, u16); N] {
    let screen = terminal.wait_until(&format!("{texts:?}"), |screen| {
        !screen.hide_cursor() && texts.iter().all(|text| screen.contents().contains(text))
    });
    texts.map(|text| position_in(&screen, text))
}

#[track_caller]
fn expect_adjacent(terminal: &Terminal, upper: &str, lower: &str) {
    let [(upper_row, _), (lower_row, _)] = locate_all(terminal, [upper, lower]);
    assert_eq!(upper_row + 1, lower_row, "{upper:?} and {lower:?} in:\n{}", terminal.text());
}

#[track_caller]
fn position_in(screen: &Screen, text: &str) -> (u16, u16) {
    let found = rows(screen)
        .into_iter()
        .zip(0..)
        .find_map(|(row, number)| Some((number, row[..row.find(text)?].chars().count() as u16)));
    found.expect("the text is on one row")
}

/// It looks at one picture of the screen, since new lines may move the text at any moment.
#[track_caller]
fn cell_at(terminal: &Terminal, text: &str) -> Cell {
    let screen = terminal.wait_until(text, |screen| screen.contents().contains(text));
    let (row, column) = position_in(&screen, text);
    screen.cell(row, column).unwrap().clone()
}

#[track_caller]
fn click(terminal: &mut Terminal, text: &str) {
    let (row, column) = locate(terminal, text);
    terminal.send(format!("\x1b[<0;{0};{1}M\x1b[<0;{0};{1}m", column + 1, row + 1));
}

fn raw_text(terminal: &Terminal) -> String {
    String::from_utf8_lossy(&terminal.raw()).into_owned()
}

fn paste(text: &str) -> String {
    format!("\x1b[200~{text}\x1b[201~")
}

/// Ctrl-G does what Esc does, and cannot be taken for the start of the next key.
const CANCEL: &str = "\x07";
