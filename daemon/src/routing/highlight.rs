//! A route's style, laid over a line's own.

use std::ops::Range;

use moomux_shared::{Span, Style, Styled};

pub const DEFAULT_HIGHLIGHT: &str = "bold yellow";

pub fn parse_highlight(text: &str) -> Result<Style, String> {
    if text.trim().is_empty() { DEFAULT_HIGHLIGHT } else { text }.parse()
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
