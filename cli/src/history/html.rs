//! History as a page that loads nothing and runs nothing.

use std::io::{Result, Write};

use html_escape::encode_text;
use moomux_shared::{Color, Line, Style};

const INK: &str = "#d4d4d4";
const PAPER: &str = "#16161a";
/// The basic colours and their bright forms, legible on the page's dark ground.
const BASIC: [u32; 16] = [
    0x55555c, 0xe05561, 0x8cc265, 0xd1a252, 0x5a9bf0, 0xc172de, 0x42b3c2, 0xd4d4d4, 0x85858f,
    0xff7580, 0xa5e075, 0xf0d26d, 0x7dc0ff, 0xe08cff, 0x5cdbe8, 0xffffff,
];

pub fn begin(writer: &mut impl Write, title: &str) -> Result<()> {
    write!(
        writer,
        r#"<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{}</title>
<style>
body {{ color: {INK}; background: {PAPER}; margin: 1em; }}
pre {{ white-space: pre-wrap; overflow-wrap: anywhere; line-height: 1.35; }}
.margin {{ color: #8a8a94; }}
</style>
</head>
<body>
<pre>
"#,
        encode_text(title)
    )
}

pub fn line(writer: &mut impl Write, margin: &str, line: &Line) -> Result<()> {
    if !margin.is_empty() {
        write!(writer, r#"<span class="margin">{}</span>"#, encode_text(margin))?;
    }
    for (text, style) in line.runs() {
        if style.is_plain() {
            write!(writer, "{}", encode_text(text))?;
        } else {
            write!(writer, r#"<span style="{}">{}</span>"#, css(style), encode_text(text))?;
        }
    }
    writeln!(writer)
}

pub fn end(writer: &mut impl Write) -> Result<()> {
    writeln!(writer, "</pre>\n</body>\n</html>")
}

fn css(style: Style) -> String {
    let (mut fg, mut bg) = (style.fg.map(hex), style.bg.map(hex));
    if style.reverse {
        (fg, bg) = (bg.or(Some(PAPER.into())), fg.or(Some(INK.into())));
    }
    let flags = [
        (style.bold, "font-weight:bold"),
        (style.dim, "opacity:.65"),
        (style.italic, "font-style:italic"),
        (style.underline, "text-decoration:underline"),
        (style.strike, "text-decoration:line-through"),
        (style.underline && style.strike, "text-decoration:underline line-through"),
    ];
    let flags = flags.iter().filter(|(set, _)| *set).map(|(_, rule)| rule.to_string());
    let colours = [fg.map(|fg| format!("color:{fg}")), bg.map(|bg| format!("background:{bg}"))];
    colours.into_iter().flatten().chain(flags).collect::<Vec<_>>().join(";")
}

fn hex(color: Color) -> String {
    let [r, g, b] = match color {
        Color::Rgb(r, g, b) => [r, g, b],
        Color::Index(n @ 0..16) => return format!("#{:06x}", BASIC[usize::from(n)]),
        Color::Index(n @ 16..232) => [36, 6, 1].map(|step| match (n - 16) / step % 6 {
            0 => 0,
            level => 55 + 40 * level,
        }),
        Color::Index(grey) => [8 + 10 * (grey - 232); 3],
    };
    format!("#{r:02x}{g:02x}{b:02x}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indexed_colours_are_those_of_xterm() {
        let colours = [16, 208, 231, 232, 255].map(|index| hex(Color::Index(index)));
        assert_eq!(colours, ["#000000", "#ff8700", "#ffffff", "#080808", "#eeeeee"]);
    }
}
