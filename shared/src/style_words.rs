//! Styles as people write them.

use std::str::FromStr;

use crate::{Color, Style};

const COLORS: [&str; 8] = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];

/// Reads a style such as `bold bright-red on #202020`. No words at all are the plain style.
impl FromStr for Style {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_lowercase();
        let mut style = Self::default();
        let mut words = text.split_whitespace();
        while let Some(word) = words.next() {
            match word {
                "bold" => style.bold = true,
                "dim" => style.dim = true,
                "italic" => style.italic = true,
                "underline" => style.underline = true,
                "blink" => style.blink = true,
                "reverse" => style.reverse = true,
                "strike" => style.strike = true,
                "on" => style.bg = color(words.next().ok_or("a colour must follow `on`")?)?,
                _ => style.fg = color(word)?,
            }
        }
        Ok(style)
    }
}

/// `None` is the terminal's own colour.
fn color(word: &str) -> Result<Option<Color>, String> {
    if word == "reset" {
        return Ok(None);
    }
    let index = || word.parse().ok().or_else(|| named(word)).map(Color::Index);
    rgb(word).or_else(index).map(Some).ok_or_else(|| {
        format!(
            "`{word}` is not a colour; a style combines bold, dim, italic, underline, blink, \
             reverse, strike, a colour and `on` a colour: {}, bright-red and so on, 0 to 255, \
             or #rrggbb",
            COLORS.join(", ")
        )
    })
}

fn rgb(word: &str) -> Option<Color> {
    let hex = word.strip_prefix('#').filter(|hex| hex.len() == 6)?;
    let [_, red, green, blue] = u32::from_str_radix(hex, 16).ok()?.to_be_bytes();
    Some(Color::Rgb(red, green, blue))
}

fn named(word: &str) -> Option<u8> {
    let word = word.replace(['-', '_'], "");
    let bright = word.strip_prefix("bright").or(word.strip_prefix("light"));
    let name = match bright.unwrap_or(&word) {
        "darkgray" | "darkgrey" => return Some(8),
        "gray" | "grey" | "silver" => "white",
        name => name,
    };
    let first = if bright.is_some() { 8 } else { 0 };
    (first..).zip(COLORS).find(|(_, known)| *known == name).map(|(index, _)| index)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_style_has_attributes_and_two_colours() {
        let (fg, bg) = (Some(Color::Rgb(1, 2, 255)), Some(Color::Index(24)));
        let expected = Style { fg, bg, bold: true, strike: true, ..Style::default() };
        assert_eq!("Bold strike #0102FF on 24".parse(), Ok(expected));
        assert_eq!("red reset on reset".parse(), Ok(Style::default()));
    }

    #[test]
    fn a_colour_has_several_spellings() {
        for (index, words) in [
            (7, "white gray grey silver 7"),
            (8, "bright-black darkgray dark_grey"),
            (12, "bright-blue lightblue light_blue"),
            (15, "bright-white lightgray"),
        ] {
            for word in words.split(' ') {
                assert_eq!(color(word), Ok(Some(Color::Index(index))), "{word}");
            }
        }
    }

    #[test]
    fn a_mistake_is_named() {
        for word in ["blod", "256", "-1", "#12345", "bright"] {
            let error = format!("{word} red").parse::<Style>().unwrap_err();
            assert!(error.starts_with(&format!("`{word}` is not a colour")), "{error}");
        }
        assert!("red on".parse::<Style>().unwrap_err().contains("must follow"));
    }
}
