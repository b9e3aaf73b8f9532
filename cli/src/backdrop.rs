//! Keeps a server's colours readable on a background that the server knows nothing of.

use std::io::{IsTerminal, stdout};
use std::sync::LazyLock;

use moomux_shared::{Color, Span, Style, Styled};
use serde::Deserialize;

type Rgb = [u8; 3];

/// xterm's first sixteen. A terminal's own differ, but seldom in which are dark.
const BASIC: [u32; 16] = [
    0x000000, 0xcd0000, 0x00cd00, 0xcdcd00, 0x0000ee, 0xcd00cd, 0x00cdcd, 0xe5e5e5, 0x7f7f7f,
    0xff0000, 0x00ff00, 0xffff00, 0x5c5cff, 0xff00ff, 0x00ffff, 0xffffff,
];
const CUBE_LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
/// Above this luminance, black text reads better than white.
const MIDDLE: f32 = 0.18;
const NEARLY_BLACK: f32 = 0.08;
const STEPS: u16 = 16;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(variant_identifier, rename_all = "snake_case")]
#[serde(expecting = r#""auto", "dark" or "light""#)]
pub enum Backdrop {
    #[default]
    #[serde(rename = "auto")]
    Unknown,
    Dark,
    Light,
}

/// A command's coloured output. A pipe or a file gets the server's own colours.
pub fn for_stdout(text: &str, spans: &[Span]) -> String {
    static BACKDROP: LazyLock<Option<Backdrop>> =
        LazyLock::new(|| stdout().is_terminal().then(Backdrop::from_env));
    match *BACKDROP {
        Some(backdrop) => backdrop.paint(text, spans),
        None => Styled { text: text.into(), styles: spans.into() }.to_ansi(),
    }
}

impl Backdrop {
    pub fn of(background: Rgb) -> Self {
        if luminance(background) > MIDDLE { Self::Light } else { Self::Dark }
    }

    /// What rxvt, Konsole and iTerm2 say in `COLORFGBG`.
    pub fn from_env() -> Self {
        let colors = std::env::var("COLORFGBG").unwrap_or_default();
        let index = colors.rsplit(';').next().and_then(|index| index.parse().ok());
        index.map_or(Self::Unknown, |index| Self::of(rgb(Color::Index(index))))
    }

    pub fn or(self, other: Self) -> Self {
        if self == Self::Unknown { other } else { self }
    }

    /// The text with the escape sequences of its readable styles.
    pub fn paint(self, text: &str, spans: &[Span]) -> String {
        let styles = spans.iter().map(|span| Span { style: self.readable(span.style), ..*span });
        Styled { text: text.into(), styles: styles.collect() }.to_ansi()
    }

    /// A server that sets both colours gets both.
    pub fn readable(self, mut style: Style) -> Style {
        // Servers still take bold black for grey, and few terminals do. On most colours, black reads better.
        let may_be_black = style.bg.is_none_or(|bg| luminance(rgb(bg)) < NEARLY_BLACK);
        if style.bold && style.fg == Some(Color::Index(0)) && may_be_black {
            style.fg = Some(Color::Index(8));
        }
        match (style.fg, style.bg) {
            (None, Some(bg)) => {
                let is_light = Self::of(rgb(bg)) == Self::Light;
                style.fg = Some(Color::Index(if is_light { 16 } else { 231 }));
            }
            // Servers send white to mean ordinary text.
            (Some(Color::Index(white @ (7 | 15))), None) => {
                (style.fg, style.bold) = (None, style.bold || white == 15);
            }
            (Some(fg), None) => style.fg = Some(self.ink(fg)),
            _ => {}
        }
        style
    }

    fn ink(self, color: Color) -> Color {
        match (self, color) {
            (Self::Dark | Self::Unknown, Color::Index(0)) => Color::Index(8),
            (Self::Dark, Color::Index(4)) => Color::Index(12),
            (Self::Light, Color::Index(2 | 3 | 6 | 10 | 11 | 14)) => self.shaded(color),
            (_, Color::Index(..16)) => color,
            _ => self.shaded(color),
        }
    }

    /// The colour, mixed with as little white or black as makes it stand out.
    fn shaded(self, color: Color) -> Color {
        // A contrast of 3 to 1 with a known background, and of 2 to 1 with both otherwise.
        let range = match self {
            Self::Dark => 0.12..=1.0,
            Self::Light => 0.0..=0.3,
            Self::Unknown => 0.07..=0.475,
        };
        let own = rgb(color);
        if range.contains(&luminance(own)) {
            return color;
        }
        let goal = if luminance(own) < *range.start() { 255 } else { 0 };
        let mixed = |step: u16| {
            let mix = |level: u8| ((u16::from(level) * (STEPS - step) + goal * step) / STEPS) as u8;
            let [red, green, blue] = own.map(mix);
            match color {
                // The terminal may have only 256.
                Color::Index(_) => Color::Index(nearest_index([red, green, blue])),
                Color::Rgb(..) => Color::Rgb(red, green, blue),
            }
        };
        let readable = (1..STEPS).map(mixed).find(|it| range.contains(&luminance(rgb(*it))));
        readable.unwrap_or(Color::Index(8))
    }
}

fn rgb(color: Color) -> Rgb {
    match color {
        Color::Rgb(red, green, blue) => [red, green, blue],
        Color::Index(index @ ..16) => {
            let [_, red, green, blue] = BASIC[usize::from(index)].to_be_bytes();
            [red, green, blue]
        }
        Color::Index(index @ 232..) => [8 + (index - 232) * 10; 3],
        Color::Index(index) => {
            [36, 6, 1].map(|unit| CUBE_LEVELS[usize::from((index - 16) / unit % 6)])
        }
    }
}

fn nearest_index([red, green, blue]: Rgb) -> u8 {
    if red == green && green == blue {
        return 232 + (red.saturating_sub(3) / 10).min(23);
    }
    let step = |level: u8| {
        (0..6).min_by_key(|&it| CUBE_LEVELS[usize::from(it)].abs_diff(level)).unwrap_or(0u8)
    };
    16 + 36 * step(red) + 6 * step(green) + step(blue)
}

fn luminance(color: Rgb) -> f32 {
    let [red, green, blue] = color.map(|level| (f32::from(level) / 255.0).powf(2.2));
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contrast(a: Rgb, b: Rgb) -> f32 {
        let (a, b) = (luminance(a) + 0.05, luminance(b) + 0.05);
        a.max(b) / a.min(b)
    }

    #[test]
    fn no_colour_is_lost_in_its_background() {
        let (black, white) = ([0; 3], [255; 3]);
        let indexed = (0..=255).map(Color::Index);
        let direct = (0..=255)
            .step_by(51)
            .flat_map(|it| [Color::Rgb(it, it, 0), Color::Rgb(0, 0, it), Color::Rgb(it, it, it)]);
        for color in indexed.chain(direct) {
            for (backdrop, paper, least) in [
                (Backdrop::Dark, black, 3.0),
                (Backdrop::Light, white, 3.0),
                (Backdrop::Unknown, black, 2.0),
                (Backdrop::Unknown, white, 1.99),
            ] {
                let mut style = Style::default();
                style.fg = Some(color);
                // Where nothing is known, the terminal's own palette is trusted to suit it.
                let is_trusted = backdrop == Backdrop::Unknown
                    && paper == white
                    && matches!(color, Color::Index(..16));
                if let Some(ink) = backdrop.readable(style).fg.filter(|_| !is_trusted) {
                    assert!(
                        contrast(rgb(ink), paper) >= least,
                        "{color:?} on {backdrop:?}: {ink:?}"
                    );
                }
            }
        }
    }
}
