//! TinyFugue's display attributes, such as `BuCred,Cbgblue`, and its names for keys.

use crate::commands::import::rules::{Effects, Problem};

const COLORS: [&str; 8] = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];

/// `hilite` is the list that `h` stands for.
pub fn parse(list: &str, hilite: &str) -> Result<Effects, Problem> {
    let (mut effects, mut words, mut rest) = (Effects::default(), Vec::new(), list);
    let mut needs_gag = None;
    while let Some(letter) = rest.chars().next() {
        rest = &rest[letter.len_utf8()..];
        match letter {
            'g' => effects.hide = true,
            'b' => effects.alert = true,
            'B' => words.push("bold".into()),
            'u' => words.push("underline".into()),
            'r' => words.push("reverse".into()),
            'h' => words.extend(parse(hilite, "")?.highlight),
            'C' => {
                let name;
                (name, rest) = rest.split_once(',').unwrap_or((rest, ""));
                words.push(
                    color(name).ok_or_else(|| format!("moomux does not know the colour {name}"))?,
                );
            }
            ',' | 'n' | 'f' | 'd' => {}
            // A hidden line is neither logged nor counted anyway.
            'L' | 'A' => needs_gag = Some(letter),
            _ => return Err(format!("moomux has nothing like the attribute {letter}")),
        }
    }
    if let Some(letter) = needs_gag.filter(|_| !effects.hide) {
        return Err(format!("moomux has nothing like the attribute {letter}"));
    }
    effects.highlight = Some(words.join(" ")).filter(|style| !style.is_empty() && !effects.hide);
    Ok(effects)
}

fn color(name: &str) -> Option<String> {
    let name = name.to_lowercase();
    if let Some(background) = name.strip_prefix("bg") {
        return Some(format!("on {}", foreground(background)?));
    }
    foreground(&name)
}

fn foreground(name: &str) -> Option<String> {
    let cube = name.strip_prefix("rgb").filter(|digits| digits.len() == 3);
    let cube = cube.and_then(|digits| u8::from_str_radix(digits, 6).ok()).map(|at| 16 + at);
    let gray = name.strip_prefix("gray").and_then(|step| step.parse().ok());
    let gray = gray.filter(|step: &u8| *step < 24).map(|step| 232 + step);
    match name.strip_prefix("bright") {
        _ if name == "gray" => Some("bright-black".into()),
        Some(base) => COLORS.contains(&base).then(|| format!("bright-{base}")),
        None if COLORS.contains(&name) => Some(name.into()),
        None => cube.or(gray).map(|index| index.to_string()),
    }
}

/// The bytes of a key that is written like `^A`, `^[x` or `\033OP`.
pub fn key_bytes(mut text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&first) = text.as_bytes().first() {
        let after = text.get(1..)?;
        let (byte, taken) = match (first, after.bytes().next()) {
            (b'^', Some(letter)) => (letter.to_ascii_uppercase() ^ 0x40, 1),
            (b'\\', Some(b'0'..=b'9')) => {
                let (prefix, radix) = [("0x", 16), ("0", 8), ("", 10)]
                    .into_iter()
                    .find(|it| after.starts_with(it.0))?;
                let digits = &after[prefix.len()..];
                let length = digits.find(|c: char| !c.is_digit(radix)).unwrap_or(digits.len());
                (u8::from_str_radix(&digits[..length], radix).ok()?, prefix.len() + length)
            }
            (b'\\', Some(escaped)) => (escaped, 1),
            _ => (first, 0),
        };
        bytes.push(byte);
        text = after.get(taken..)?;
    }
    Some(bytes)
}

/// The config's spelling of a name such as `ctrl_f5` or `esc_pgup`.
pub fn key_name(name: &str) -> String {
    let words = name.split('_').map(|word| match word {
        "esc" | "meta" => "alt",
        "pgup" => "pageup",
        "pgdn" => "pagedown",
        other => other,
    });
    words.collect::<Vec<_>>().join("-")
}
