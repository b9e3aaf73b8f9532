//! Keys as the config and the help spell them, such as `ctrl-o` and `Alt-Up`.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

const MODIFIERS: [(&str, KeyModifiers); 4] = [
    ("Ctrl", KeyModifiers::CONTROL),
    ("Alt", KeyModifiers::ALT),
    ("Shift", KeyModifiers::SHIFT),
    ("Cmd", KeyModifiers::SUPER),
];

/// A key is shown by the first of its names.
const NAMED: [(&str, KeyCode); 20] = [
    ("Backspace", KeyCode::Backspace),
    ("BackTab", KeyCode::BackTab),
    ("Delete", KeyCode::Delete),
    ("Del", KeyCode::Delete),
    ("Down", KeyCode::Down),
    ("End", KeyCode::End),
    ("Enter", KeyCode::Enter),
    ("Esc", KeyCode::Esc),
    ("Home", KeyCode::Home),
    ("Hyphen", KeyCode::Char('-')),
    ("Minus", KeyCode::Char('-')),
    ("Insert", KeyCode::Insert),
    ("Ins", KeyCode::Insert),
    ("Left", KeyCode::Left),
    ("PageDown", KeyCode::PageDown),
    ("PageUp", KeyCode::PageUp),
    ("Right", KeyCode::Right),
    ("Space", KeyCode::Char(' ')),
    ("Tab", KeyCode::Tab),
    ("Up", KeyCode::Up),
];

/// A key and what is held with it. A letter is a capital exactly when Shift is held, so that
/// equal presses compare equal however a terminal reports them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct KeyCombination {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

impl KeyCombination {
    fn new(code: KeyCode, mut modifiers: KeyModifiers) -> Self {
        if matches!(code, KeyCode::Char('A'..='Z') | KeyCode::BackTab) {
            modifiers |= KeyModifiers::SHIFT;
        }
        let code = match code {
            KeyCode::Char('\r' | '\n') => KeyCode::Enter,
            KeyCode::Char(letter) if modifiers.contains(KeyModifiers::SHIFT) => {
                KeyCode::Char(letter.to_ascii_uppercase())
            }
            other => other,
        };
        Self { code, modifiers }
    }

    /// Whether a line could not be typed and entered without it.
    pub fn is_for_typing(self) -> bool {
        (self.modifiers - KeyModifiers::SHIFT).is_empty()
            && matches!(self.code, KeyCode::Char(_) | KeyCode::Enter)
    }
}

impl From<KeyEvent> for KeyCombination {
    fn from(event: KeyEvent) -> Self {
        Self::new(event.code, event.modifiers)
    }
}

pub fn parse_key(text: &str) -> Result<KeyCombination, String> {
    let lowered = text.to_ascii_lowercase();
    let (mut rest, mut modifiers) = (lowered.as_str(), KeyModifiers::NONE);
    while let Some((word, after)) = rest.split_once(['-', '+'])
        && let Some(held) = look_up(&MODIFIERS, word)
    {
        (rest, modifiers) = (after, modifiers | held);
    }
    let code = match rest.as_bytes() {
        [only] => Some(KeyCode::Char(char::from(*only))),
        _ => look_up(&NAMED, rest)
            .or_else(|| (1..=24).find(|number| rest == format!("f{number}")).map(KeyCode::F)),
    };
    code.map(|code| KeyCombination::new(code, modifiers))
        .ok_or_else(|| format!("`{text}` is not a key; write it like `ctrl-o`, `alt-a` or `f5`"))
}

fn look_up<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, value)| *value)
}

pub fn key_name(key: KeyCombination) -> String {
    let held = MODIFIERS.iter().filter(|(_, modifier)| key.modifiers.contains(*modifier));
    let held = String::from_iter(held.flat_map(|&(name, _)| [name, "-"]));
    let name = match (key.code, NAMED.iter().find(|(_, code)| *code == key.code)) {
        (KeyCode::BackTab, _) => "Tab".into(),
        (_, Some((name, _))) => (*name).into(),
        (KeyCode::F(number), _) => format!("F{number}"),
        // Keycaps are marked in capitals.
        (KeyCode::Char(letter), _) if !held.is_empty() => letter.to_ascii_uppercase().into(),
        (other, _) => other.to_string(),
    };
    held + &name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_one_name() {
        for (spellings, name) in [
            ("ctrl-o CTRL-O ctrl+o", "Ctrl-O"),
            ("shift-alt-a alt+shift+A", "Alt-Shift-A"),
            ("alt-- alt-minus alt+hyphen", "Alt-Hyphen"),
            ("alt-+ alt++", "Alt-+"),
            ("del delete", "Delete"),
            ("cmd-pageup", "Cmd-PageUp"),
            ("backtab shift-backtab", "Shift-Tab"),
            ("f24", "F24"),
            ("x X", "x"),
        ] {
            for spelling in spellings.split(' ') {
                assert_eq!(parse_key(spelling).map(key_name).as_deref(), Ok(name), "{spelling}");
            }
        }
        for wrong in ["", "ctrl-", "a-b", "f0", "f25", "meta-a", "é"] {
            assert!(parse_key(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_capital_is_a_shifted_letter() {
        let pressed = KeyEvent::new(KeyCode::Char('A'), KeyModifiers::ALT);
        assert_eq!(parse_key("alt-shift-a"), Ok(pressed.into()));
    }
}
