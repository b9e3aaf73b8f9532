//! Turns a terminal's bytes into keys. Unlike crossterm's reader, this one
//! recovers from a paste whose end marker never comes.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::sequences::{ESC, Parsed, key, parse};

const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";
const ESC_PATIENCE: Duration = Duration::from_millis(25);
/// Alt-[ is also how most keys begin, and a slow link may cut one there.
const BRACKET_PATIENCE: Duration = Duration::from_millis(100);
const MOST_TYPED_AT_ONCE: usize = 200;
const PASTE_PATIENCE: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Input {
    Key(KeyEvent),
    Paste(String),
    Mouse(Mouse, Position),
    Focus(bool),
    /// The terminal's answer about its background: red, green and blue.
    Background([u8; 3]),
    /// A whole line, from something that is not a terminal.
    Line(String),
}

/// A cell of the terminal, counted from its top left.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub x: u16,
    pub y: u16,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mouse {
    Click,
    WheelUp,
    WheelDown,
}

#[derive(Default)]
pub struct Decoder {
    bytes: Vec<u8>,
    /// How much of a paste is known not to hold its end.
    scanned: usize,
    /// A paste was given up on, and its rest may only be late.
    is_cut_short: bool,
}

impl Decoder {
    pub fn feed(&mut self, bytes: &[u8]) {
        let has = |marker: &[u8]| bytes.windows(marker.len()).any(|it| it == marker);
        let is_pasted =
            || !has(PASTE_START) && (has(PASTE_END) || bytes.len() > MOST_TYPED_AT_ONCE);
        if std::mem::take(&mut self.is_cut_short) && is_pasted() {
            self.bytes.extend_from_slice(PASTE_START);
        }
        self.bytes.extend_from_slice(bytes);
    }

    pub fn next(&mut self) -> Option<Input> {
        loop {
            let (length, input) = if self.bytes.starts_with(PASTE_START) {
                self.paste()?
            } else if self.is_unmarked_paste() {
                self.unmarked_paste()?
            } else {
                parse(&self.bytes)?
            };
            self.bytes.drain(..length);
            self.scanned = 0;
            if input.is_some() {
                return input;
            }
        }
    }

    /// How long to wait for the rest of what is unfinished.
    pub fn patience(&self) -> Option<Duration> {
        match self.bytes.as_slice() {
            [] => None,
            [ESC] | [ESC, ESC | b'O' | b']' | b'P' | b'_'] | [ESC, ESC, b'O'] => Some(ESC_PATIENCE),
            [ESC, b'['] | [ESC, ESC, b'['] => Some(BRACKET_PATIENCE),
            _ if self.is_unmarked_paste() => Some(ESC_PATIENCE),
            _ => Some(PASTE_PATIENCE),
        }
    }

    pub fn give_up(&mut self) -> Option<Input> {
        let is_text = self.is_unmarked_paste();
        match std::mem::take(self).bytes.as_slice() {
            [ESC] | [ESC, ESC] => key(KeyCode::Esc, KeyModifiers::NONE),
            &[ESC, letter] if letter.is_ascii() => {
                key(KeyCode::Char(letter.into()), KeyModifiers::ALT)
            }
            bytes if is_text => Some(pasted(bytes)),
            bytes => {
                self.is_cut_short = bytes.starts_with(PASTE_START);
                bytes.strip_prefix(PASTE_START).map(pasted)
            }
        }
    }

    /// More text at once than anyone types. Key by key, each would copy the whole input.
    fn is_unmarked_paste(&self) -> bool {
        self.bytes
            .get(..MOST_TYPED_AT_ONCE)
            .is_some_and(|run| !run.iter().any(u8::is_ascii_control))
    }

    fn unmarked_paste(&mut self) -> Parsed {
        let Some(offset) = self.bytes[self.scanned..].iter().position(u8::is_ascii_control) else {
            self.scanned = self.bytes.len();
            return None;
        };
        let end = self.scanned + offset;
        Some((end, Some(pasted(&self.bytes[..end]))))
    }

    fn paste(&mut self) -> Parsed {
        let body = &self.bytes[PASTE_START.len()..];
        let found = body[self.scanned..].windows(PASTE_END.len()).position(|it| it == PASTE_END);
        let Some(end) = found.map(|offset| self.scanned + offset) else {
            self.scanned = body.len().saturating_sub(PASTE_END.len());
            return None;
        };
        Some((PASTE_START.len() + end + PASTE_END.len(), Some(pasted(&body[..end]))))
    }
}

fn pasted(bytes: &[u8]) -> Input {
    Input::Paste(String::from_utf8_lossy(bytes).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(pieces: &[&[u8]]) -> Vec<Input> {
        let mut decoder = Decoder::default();
        let mut inputs = Vec::new();
        for piece in pieces {
            decoder.feed(piece);
            inputs.extend(std::iter::from_fn(|| decoder.next()));
        }
        inputs.extend(decoder.give_up());
        inputs
    }

    #[test]
    fn the_cut_between_reads_never_matters() {
        let bytes =
            "漢\x01\x1ba\x1b[1;5H\x1bOP\x1b[24~\x1b[<64;3;2M\x1b[200~a\rb\x1b[201~\x1b[O\x1b";
        let expected = [
            key(KeyCode::Char('漢'), KeyModifiers::NONE),
            key(KeyCode::Char('a'), KeyModifiers::CONTROL),
            key(KeyCode::Char('a'), KeyModifiers::ALT),
            key(KeyCode::Home, KeyModifiers::CONTROL),
            key(KeyCode::F(1), KeyModifiers::NONE),
            key(KeyCode::F(12), KeyModifiers::NONE),
            Some(Input::Mouse(Mouse::WheelUp, Position { x: 2, y: 1 })),
            Some(Input::Paste("a\rb".into())),
            Some(Input::Focus(false)),
            key(KeyCode::Esc, KeyModifiers::NONE),
        ];
        let expected: Vec<_> = expected.into_iter().flatten().collect();
        for cut in 0..bytes.len() {
            let (first, second) = bytes.as_bytes().split_at(cut);
            assert_eq!(decode(&[first, second]), expected, "cut at {cut}");
        }
    }

    #[test]
    fn a_paste_without_its_end_is_still_a_paste() {
        assert_eq!(decode(&[b"\x1b[200~look\n/quit\n"]), [Input::Paste("look\n/quit\n".into())]);
    }

    #[test]
    fn the_late_rest_of_a_paste_is_not_typed() {
        let mut decoder = Decoder::default();
        decoder.feed(b"\x1b[200~look\n");
        assert_eq!((decoder.next(), decoder.give_up()), (None, Some(pasted(b"look\n"))));
        decoder.feed(b"y\n/quit\n\x1b[201~");
        assert_eq!(decoder.next(), Some(pasted(b"y\n/quit\n")));
    }

    #[test]
    fn a_long_run_of_text_is_one_input_however_many_reads_it_takes() {
        let text = "é and so on ".repeat(7000);
        let mut pieces: Vec<_> = text.as_bytes().chunks(4095).collect();
        assert_eq!(decode(&pieces), [Input::Paste(text.clone())]);
        pieces.push(b"\r");
        let enter = key(KeyCode::Enter, KeyModifiers::NONE).unwrap();
        assert_eq!(decode(&pieces), [Input::Paste(text.clone()), enter]);
    }

    fn named(name: &str) -> Input {
        let named = crate::attach::keys::parse_key(name).unwrap();
        key(named.code, named.modifiers).unwrap()
    }

    #[test]
    fn other_terminals_keys_are_xterms() {
        for (name, spellings) in [
            ("alt-up", "^[1;3A ^^[A ^^OA ^[1;9A"),
            ("alt-pageup", "^[5;3~ ^^[5~"),
            ("ctrl-left", "^[1;5D ^Od ^O5D"),
            ("shift-down", "^[1;2B ^[b"),
            ("shift-delete", "^[3;2~ ^[3$"),
            ("shift-f3", "^[1;2R ^[25~ ^O2R ^O1;2R"),
            ("backtab", "^[Z ^\t"),
            ("f1", "^OP ^[11~ ^[[A"),
            ("enter", "^OM"),
            ("7", "^Ow"),
        ] {
            for spelling in spellings.split(' ') {
                let bytes = spelling.replace('^', "\x1b") + "x";
                assert_eq!(decode(&[bytes.as_bytes()]), [named(name), named("x")], "{spelling}");
            }
        }
        assert_eq!(decode(&[b"\x1b[7^\x1b[8@"]), [named("ctrl-home"), named("ctrl-shift-end")]);
    }

    #[test]
    fn an_unknown_sequence_goes_whole_and_takes_no_key_with_it() {
        let unknown = "^[99$ ^[32;5;9M ^[12;40R ^[?1;2A ^[?2004;1$y ^[1; ^[[ ^^[99~ ^[G ^OE \
                       ^]10;rgb:0/0/0\x07 ^]4;1;?^\\ ^P>|XTerm(1)^\\ ^]52;c;cut";
        for sequence in unknown.split(' ') {
            let bytes = sequence.replace('^', "\x1b") + "\r";
            assert_eq!(decode(&[bytes.as_bytes()]), [named("enter")], "{sequence}");
        }
    }

    #[test]
    #[ignore = "needs tput, and the terminfo of ncurses-term"]
    fn every_key_in_terminfo_is_taken_whole_and_the_usual_ones_are_known() {
        let usual = "kcuu1=up kcud1=down kcub1=left kcuf1=right khome=home kend=end kpp=pageup \
                     knp=pagedown kdch1=delete kich1=insert kbs=backspace kcbt=backtab \
                     kent=enter kLFT5=ctrl-left kRIT5=ctrl-right kUP5=ctrl-up kDN5=ctrl-down";
        let mut known: Vec<_> = usual.split(' ').map(String::from).collect();
        known.extend((1..=12).map(|number| format!("kf{number}=f{number}")));
        let ask = |program: &str, arguments: &[&str]| {
            std::process::Command::new(program).args(arguments).output().unwrap().stdout
        };
        for terminal in ["xterm", "putty", "rxvt", "rxvt-unicode", "linux", "screen", "tmux"] {
            let entry = String::from_utf8(ask("infocmp", &["-1x", terminal])).unwrap();
            let names = entry.lines().filter_map(|line| Some(line.trim().split_once('=')?.0));
            let keys: Vec<_> = names.filter(|it| it.starts_with('k') && *it != "kmous").collect();
            assert!(keys.len() > 20, "{terminal}");
            for capability in keys {
                let mut inputs = decode(&[&ask("tput", &["-T", terminal, capability]), b"x"]);
                assert_eq!(inputs.pop(), Some(named("x")), "{terminal} {capability}");
                assert!(inputs.len() <= 1, "{terminal} {capability}: {inputs:?}");
                let name = known.iter().find_map(|it| it.strip_prefix(&format!("{capability}=")));
                if let Some(name) = name {
                    assert_eq!(inputs, [named(name)], "{terminal} {capability}");
                }
            }
        }
    }

    #[test]
    fn bad_bytes_and_unknown_sequences_are_skipped() {
        let typed = decode(&[b"\xff\xe6\x1b[?1;2c\x1b[M abx"]);
        assert_eq!(typed, [key(KeyCode::Char('x'), KeyModifiers::NONE).unwrap()]);
    }
}
