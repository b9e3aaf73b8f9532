//! The places that a MOO's traceback names, such as `#20:from_list, line 3`.
//!
//! Any player can print one, so a frame only ever asks for a verb, on the user's word.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

/// A verb has one word or several, and any may have brackets, as in `left(noansi)`.
static FRAME: LazyLock<Regex> = LazyLock::new(|| {
    let names = r#"([^\s"\\,]+)(?: [^\s"\\,#]+){0,40}?"#;
    let pattern = format!(r"(#[0-9]+):{names}(?: \(this == [^)]*\))?, line ([0-9]{{1,9}})");
    Regex::new(&pattern).expect("the pattern is valid")
});

#[derive(Debug, PartialEq, Eq)]
pub struct Frame {
    /// As `@edit` takes it.
    pub target: String,
    pub line: u32,
}

/// Where each frame is, in bytes.
pub fn find(text: &str) -> impl Iterator<Item = Range<usize>> {
    // Few lines have one, and so most players never pay for the pattern.
    let frames = text.contains(", line ").then(|| FRAME.find_iter(text));
    frames.into_iter().flatten().map(|frame| frame.range())
}

impl Frame {
    /// The frame that `text` starts with.
    pub fn parse(text: &str) -> Option<Self> {
        let parts = text.starts_with('#').then(|| FRAME.captures(text))??;
        let name = if &parts[2] == "*" { "*".into() } else { parts[2].replace('*', "") };
        Some(Self { target: format!("{}:{name}", &parts[1]), line: parts[3].parse().ok()? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames(text: &str) -> Vec<(String, u32)> {
        let frames = find(text).filter_map(|at| Frame::parse(&text[at]));
        frames.map(|frame| (frame.target, frame.line)).collect()
    }

    #[test]
    fn each_cores_frames_name_a_verb_and_a_line() {
        for (text, target, line) in [
            ("#20:from_list, line 5:  Type mismatch", "#20:from_list", 5),
            ("#99:left(noansi) (this == #99), line 6:  Type mismatch", "#99:left(noansi)", 6),
            ("... called from #58:eval*-d (this == #95), line 13", "#58:eval-d", 13),
            ("... called from #52:eval eval-d eval+d (this == #238), line 16", "#52:eval", 16),
            ("Bo says, \"see #3:x and #4:y, line 2\"", "#4:y", 2),
        ] {
            assert_eq!(frames(text), [(target.into(), line)], "{text}");
        }
        assert_eq!(frames("... called from #-1:Input to EVAL (this == #-1), line 3"), []);
    }
}
