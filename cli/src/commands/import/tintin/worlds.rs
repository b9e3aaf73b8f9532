//! TinTin++'s `#session {name} {host} {port}`, and `#ssl` likewise.

use std::sync::LazyLock;

use regex::Regex;

use crate::commands::import::entry::{Entry, new_world};

/// A comment's start, a brace, or one of our commands, which may be abbreviated.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?im)/\*|(?:^|[;{])[ \t]*#(nop?|ssl|ses|sess|sessi|sessio|session)\b|[{}]")
        .expect("the pattern is valid")
});

/// Sessions inside aliases and events count too: many scripts keep them there.
pub fn parse(text: &str) -> Vec<Entry> {
    let (mut entries, mut at, mut depth) = (Vec::new(), 0, 0_usize);
    let (mut line, mut counted) = (1, 0);
    while let Some(token) = TOKEN.captures_at(text, at) {
        let found = token.get_match();
        at = found.end();
        match found.as_str().as_bytes()[0] {
            b'{' => depth += 1,
            b'}' => depth = depth.saturating_sub(1),
            // Inside braces it is mere text, such as a path's `/*`.
            b'/' if depth == 0 => at = text[at..].find("*/").map_or(text.len(), |end| at + end),
            _ => {}
        }
        let Some(command) = token.get(1).map(|word| word.as_str().to_lowercase()) else { continue };
        line += text[std::mem::replace(&mut counted, at)..at].matches('\n').count();
        let (words, length) = arguments(&text[at..]);
        at += length;
        // With fewer words it only switches session, and `%0` is some event's own session.
        if let [name, host, port, ..] = words[..]
            && !command.starts_with("no")
            && !name.starts_with('%')
        {
            entries.push(Entry { line, world: new_world(name, host, port, command == "ssl") });
        }
    }
    entries
}

/// The words of a command without their braces, and the command's length.
fn arguments(text: &str) -> (Vec<&str>, usize) {
    let mut depth = 0;
    let ends = |(at, c): &(usize, char)| {
        match c {
            '{' => depth += 1,
            '}' if depth > 0 => depth -= 1,
            '}' | ';' => return depth == 0,
            // A line that opens with a brace continues the one before.
            '\n' => return depth == 0 && !text[*at..].trim_start().starts_with('{'),
            _ => {}
        }
        false
    };
    let end = text.char_indices().find(ends).map_or(text.len(), |(at, _)| at);
    let mut rest = text[..end].trim_start();
    let mut words = Vec::new();
    while !rest.is_empty() {
        let (word, after) = match rest.strip_prefix('{') {
            Some(braced) => braced.split_once('}').unwrap_or((braced, "")),
            None => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        // Old versions write the host and port as one argument.
        if words.len() == 1 {
            words.extend(word.split_whitespace());
        } else {
            words.push(word.trim());
        }
        rest = after.trim_start();
    }
    (words, end)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::import::entry::summary;

    #[test]
    fn each_way_of_writing_a_session_is_read() {
        let text = "#session {a} {a.example} {1} {a.tin}\n\
                    #SES b b.example 2;connect Ada secret\n\
                    #ssl {c}{::1}{3}\n\
                    #alias {go} {#session d d.example 4;#ses {e} {e.example 5}}\n\
                    #session {f}\n  {f.example} {6}\n";
        let expected = [
            "1 a a.example:1",
            "2 b b.example:2",
            "3 c tls://[::1]:3",
            "4 d d.example:4",
            "4 e e.example:5",
            "5 f f.example:6",
        ];
        assert_eq!(summary(parse(text)), expected);
    }

    #[test]
    fn comments_and_other_uses_define_nothing() {
        let text = "#nop #session a a.example 1\n#nop {\n#session b b.example 2\n}\n\
                    /*\n#session c c.example 3 */\n#session {+}\n#sessionname d e 4\n\
                    #event {SESSION DISCONNECTED} {#ses %0 e.example 5}\n";
        assert_eq!(parse(text), []);
    }

    #[test]
    fn a_comment_starts_only_outside_braces() {
        let text = "#alias {ls} {#system ls logs/*}\n#session a a.example 1\n\
                    #alias {go} {#ses b b.example 2}\n/* {\n#session c c.example 3 */";
        assert_eq!(summary(parse(text)), ["2 a a.example:1", "3 b b.example:2"]);
    }

    #[test]
    fn a_variable_is_reported_rather_than_saved() {
        let problem = "1 ! the host of a is not a plain name or address";
        assert_eq!(summary(parse("#session a $host 23")), [problem]);
    }
}
