//! Styles as a player writes them, laid over a line's own.

use std::ops::Range;

use moomux_shared::{Color, Span, Style, Styled};

pub const DEFAULT_HIGHLIGHT: &str = "bold yellow";
const COLORS: [&str; 8] = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];

/// Reads a style such as `bold bright-red on #202020`.
pub fn parse_style(text: &str) -> Result<Style, String> {
    let text = if text.trim().is_empty() { DEFAULT_HIGHLIGHT } else { text }.to_lowercase();
    let color = |word: &str| {
        parse_color(word).ok_or_else(|| {
            format!(
                "`{text}` is not a style; combine bold, dim, italic, underline, blink, reverse, \
                 strike, a colour and `on` a colour: {}, bright-red and so on, 0 to 255, or #rrggbb",
                COLORS.join(", ")
            )
        })
    };
    let mut style = Style::default();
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
            "on" => style.bg = Some(color(words.next().unwrap_or(""))?),
            _ => style.fg = Some(color(word)?),
        }
    }
    Ok(style)
}

fn parse_color(word: &str) -> Option<Color> {
    if let Some(hex) = word.strip_prefix('#').filter(|hex| hex.len() == 6) {
        let [_, red, green, blue] = u32::from_str_radix(hex, 16).ok()?.to_be_bytes();
        return Some(Color::Rgb(red, green, blue));
    }
    let (first, name) = word.strip_prefix("bright-").map_or((0, word), |name| (8, name));
    let named = (first..).zip(COLORS).find(|(_, known)| *known == name);
    named.map(|(index, _)| index).or(word.parse().ok()).map(Color::Index)
}

/// Lays `style` over `stretches`, which are in order and do not overlap.
pub fn paint(line: &mut Styled, stretches: impl IntoIterator<Item = Range<usize>>, style: Style) {
    let mut stretches = stretches.into_iter().peekable();
    let mut spans: Vec<Span> = Vec::new();
    let mut at = 0;
    for (run, own) in line.runs() {
        let run_end = at + run.len();
        while at < run_end {
            while stretches.next_if(|stretch| stretch.end <= at).is_some() {}
            let (end, style) = match stretches.peek() {
                Some(stretch) if stretch.start <= at => (stretch.end, overlay(own, style)),
                Some(stretch) => (stretch.start, own),
                None => (run_end, own),
            };
            let end = end.min(run_end);
            match spans.last_mut() {
                Some(last) if last.end == at as u32 && last.style == style => last.end = end as u32,
                _ if style.is_plain() => {}
                _ => spans.push(Span { start: at as u32, end: end as u32, style }),
            }
            at = end;
        }
    }
    line.styles = spans;
}

fn overlay(mut under: Style, over: Style) -> Style {
    under.fg = over.fg.or(under.fg);
    under.bg = over.bg.or(under.bg);
    under.bold |= over.bold;
    under.dim |= over.dim;
    under.italic |= over.italic;
    under.underline |= over.underline;
    under.blink |= over.blink;
    under.reverse |= over.reverse;
    under.strike |= over.strike;
    under
}
