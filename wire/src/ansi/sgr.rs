//! Select Graphic Rendition: the sequence that sets colour and style.

use moomux_shared::{Color, Style};

#[inline]
pub fn apply(parameters: &[u8], style: &mut Style) {
    // Nearly every sequence is one short number.
    match *parameters {
        [units @ b'0'..=b'9'] => select(units - b'0', style),
        [tens @ b'0'..=b'9', units @ b'0'..=b'9'] => {
            select((tens - b'0') * 10 + (units - b'0'), style)
        }
        _ => apply_list(parameters, style),
    }
}

fn apply_list(parameters: &[u8], style: &mut Style) {
    // These mark a terminal's private sequences, which only share the final `m`.
    if parameters.iter().any(|byte| matches!(byte, b'<'..=b'?')) {
        return;
    }
    let mut groups = parameters.split(|&byte| byte == b';');
    while let Some(group) = groups.next() {
        let mut parts = group.split(|&byte| byte == b':');
        match parts.next().and_then(number) {
            Some(4) => style.underline = parts.next().and_then(number) != Some(0),
            Some(code @ (38 | 48 | 58)) => {
                let color = match parts.clone().count() {
                    0 => color(&mut groups, false),
                    count => color(&mut parts, count > 4),
                };
                match code {
                    38 => style.fg = color.or(style.fg),
                    48 => style.bg = color.or(style.bg),
                    // An underline's colour is read only to get past it.
                    _ => {}
                }
            }
            Some(code) => select(code, style),
            None => {}
        }
    }
}

/// A code that takes no arguments.
#[inline]
fn select(code: u8, style: &mut Style) {
    match code {
        0 => *style = Style::default(),
        1 => style.bold = true,
        2 => style.dim = true,
        3 | 23 => style.italic = code == 3,
        4 | 21 | 24 => style.underline = code != 24,
        5 | 6 | 25 => style.blink = code != 25,
        7 | 27 => style.reverse = code == 7,
        9 | 29 => style.strike = code == 9,
        22 => (style.bold, style.dim) = (false, false),
        30..=37 => style.fg = Some(Color::Index(code - 30)),
        40..=47 => style.bg = Some(Color::Index(code - 40)),
        90..=97 => style.fg = Some(Color::Index(code - 82)),
        100..=107 => style.bg = Some(Color::Index(code - 92)),
        39 => style.fg = None,
        49 => style.bg = None,
        _ => {}
    }
}

fn color<'a>(values: &mut impl Iterator<Item = &'a [u8]>, has_color_space: bool) -> Option<Color> {
    let mut next = || values.next().and_then(number);
    match next()? {
        5 => next().map(Color::Index),
        2 => {
            if has_color_space {
                next();
            }
            let (red, green, blue) = (next(), next(), next());
            Some(Color::Rgb(red?, green?, blue?))
        }
        _ => None,
    }
}

/// No digits mean zero.
fn number(digits: &[u8]) -> Option<u8> {
    digits.iter().try_fold(0u8, |sum, &digit| {
        sum.checked_mul(10)?.checked_add(digit.is_ascii_digit().then(|| digit - b'0')?)
    })
}
