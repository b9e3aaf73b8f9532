//! TinTin++'s colour names and `<codes>`, as the words of a style, and its way of writing keys.

use crate::commands::import::rules::Problem;

const BASIC: [&str; 8] = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
/// Each with its code, and its code when it is light or has a capital.
const MIXED: [(&str, &str, &str); 9] = [
    ("azure", "abd", "acf"),
    ("ebony", "aaa", "bbb"),
    ("jade", "adb", "afc"),
    ("lime", "bda", "cfa"),
    ("orange", "dba", "fca"),
    ("pink", "dab", "fac"),
    ("silver", "ccc", "eee"),
    ("tan", "cba", "eda"),
    ("violet", "bad", "caf"),
];

pub fn style(text: &str) -> Result<String, Problem> {
    let spaced = text.replace('<', " <").replace('>', "> ").replace([',', ';'], " ");
    let (mut words, mut style) = (spaced.split_whitespace().peekable(), Vec::new());
    while let Some(word) = words.next() {
        let lowered = word.to_lowercase();
        let light_mix = words.peek().and_then(|next| MIXED.iter().find(|it| it.0 == *next));
        let found = match (lowered.as_str(), light_mix) {
            ("light", Some((.., light))) => words.next().and_then(|_| code(light)),
            ("light" | "bold", _) => Some("bold".into()),
            ("dark" | "dim" | "faint", _) => Some("dim".into()),
            ("underscore", _) => Some("underline".into()),
            ("italic" | "blink" | "reverse", _) => Some(lowered),
            ("b", _) => words.next().and_then(named).map(|color| format!("on {color}")),
            _ => word
                .strip_prefix('<')
                .and_then(|it| it.strip_suffix('>'))
                .map_or_else(|| named(word), code),
        };
        style.push(found.ok_or_else(|| format!("moomux does not know the colour {word}"))?);
    }
    Some(style.join(" ").trim().to_owned())
        .filter(|it| !it.is_empty())
        .ok_or("it sets no colour".into())
}

/// A capital makes a colour bright.
fn named(word: &str) -> Option<String> {
    let (name, is_bright) = (word.to_lowercase(), word.starts_with(char::is_uppercase));
    match MIXED.iter().find(|it| it.0 == name) {
        Some((_, plain, light)) => code(if is_bright { light } else { plain }),
        None => BASIC
            .contains(&name.as_str())
            .then(|| format!("{}{name}", if is_bright { "bright-" } else { "" })),
    }
}

/// What is between the angle brackets.
fn code(code: &str) -> Option<String> {
    let layer = if code.starts_with(char::is_uppercase) { "on " } else { "" };
    let is_hex = |digits: &[u8]| digits.iter().all(u8::is_ascii_hexdigit);
    match *code.as_bytes() {
        [attribute @ b'0'..=b'8', fg @ b'0'..=b'8', bg @ b'0'..=b'8'] => {
            let attributes = ["", "bold", "dim", "italic", "underline", "blink", "", "reverse", ""];
            let basic = |digit: u8| BASIC.get(usize::from(digit - b'0'));
            let attribute =
                Some(attributes[usize::from(attribute - b'0')]).filter(|it| !it.is_empty());
            let words = [
                attribute.map(String::from),
                basic(fg).map(|it| it.to_string()),
                basic(bg).map(|it| format!("on {it}")),
            ];
            Some(words.into_iter().flatten().collect::<Vec<_>>().join(" "))
        }
        ref levels @ ([b'a'..=b'f', b'a'..=b'f', b'a'..=b'f']
        | [b'A'..=b'F', b'A'..=b'F', b'A'..=b'F']) => {
            let index = levels
                .iter()
                .fold(0, |index, level| index * 6 + (level.to_ascii_lowercase() - b'a'));
            Some(format!("{layer}{}", 16 + index))
        }
        [b'g' | b'G', _, _] => {
            let step = code.get(1..)?.parse::<u8>().ok().filter(|&step| step < 24)?;
            Some(format!("{layer}{}", 232 + step))
        }
        [first @ (b'F' | b'B' | b'f' | b'b'), ref digits @ ..]
            if matches!(digits.len(), 3 | 6) && is_hex(digits) =>
        {
            let doubled = digits
                .iter()
                .flat_map(|&digit| std::iter::repeat_n(char::from(digit), 6 / digits.len()));
            Some(format!(
                "{}#{}",
                if first.eq_ignore_ascii_case(&b'b') { "on " } else { "" },
                String::from_iter(doubled)
            ))
        }
        _ => None,
    }
}

/// The bytes of a key that is written like `\eOP`, `\ca` or `\x01`.
pub fn key_bytes(text: &str) -> Option<Vec<u8>> {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    while !rest.is_empty() {
        let (byte, after) = match rest {
            [b'\\', b'e', after @ ..] => (0x1b, after),
            [b'\\', b'c', letter, after @ ..] => (letter % 32, after),
            [b'\\', b'x', high, low, after @ ..] => {
                (u8::from_str_radix(str::from_utf8(&[*high, *low]).ok()?, 16).ok()?, after)
            }
            [b'\\', ..] | [] => return None,
            // A caret at the start limits it to an empty input line.
            [b'^', ..] if bytes.is_empty() => return None,
            [byte, after @ ..] => (*byte, after),
        };
        bytes.push(byte);
        rest = after;
    }
    Some(bytes)
}
