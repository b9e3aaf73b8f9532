//! How a TinTin++ script is cut into commands, and a command into its arguments.

/// The commands of a file or of a body, each with the number of its first line.
pub fn commands(text: &str) -> Vec<(usize, &str)> {
    let (mut found, mut rest, mut line) = (Vec::new(), text, 1);
    while !rest.is_empty() {
        let length = match rest.strip_prefix("/*") {
            Some(comment) => comment.find("*/").map_or(rest.len(), |end| end + "/**/".len()),
            None if rest.starts_with(|c: char| c.is_whitespace() || c == ';') => {
                rest.ceil_char_boundary(1)
            }
            None => {
                let length = command_length(rest);
                found.push((line, rest[..length].trim_end()));
                length
            }
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    found
}

/// A body's lines as TinTin++ joins them when it reads a file: with a space between two words.
pub fn joined(body: &str) -> String {
    let mut lines = body.split('\n');
    let first = lines.next().unwrap_or("");
    lines.fold(first.to_owned(), |text, line| {
        let (text, line) = (text.trim_end(), line.trim_start());
        let is_tight = text.ends_with(['{', ';']) || line.starts_with('}');
        [text, line].join(if is_tight { "" } else { " " })
    })
}

fn command_length(text: &str) -> usize {
    let (mut depth, mut characters) = (0_usize, text.char_indices());
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' if text[at + 1..].starts_with(';') => _ = characters.next(),
            '{' => depth += 1,
            '}' => depth = depth.saturating_sub(1),
            ';' if depth == 0 => return at,
            '/' if depth == 0 && text[at..].starts_with("/*") => return at,
            // A line that opens with a brace continues the one before.
            '\n' if depth == 0 && !text[at..].trim_start().starts_with('{') => return at,
            _ => {}
        }
    }
    text.len()
}

/// The next argument and what follows it. Without braces it is a word or, if `takes_rest`, all
/// that is left. `None` if a brace is not closed.
pub fn argument(text: &str, takes_rest: bool) -> Option<(&str, &str)> {
    let text = text.trim_start();
    if !text.starts_with('{') {
        return Some(
            text.split_once(char::is_whitespace).filter(|_| !takes_rest).unwrap_or((text, "")),
        );
    }
    let mut depth = 0;
    let end = text.find(|character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        depth == 0
    })?;
    Some((&text[1..end], &text[end + 1..]))
}

/// A command's name in lower case and without its `#`, and the rest. `None` for text to send.
pub fn name(command: &str) -> Option<(String, &str)> {
    let text = command.strip_prefix('#')?;
    let (name, rest) =
        text.split_at(text.find(|c: char| c.is_whitespace() || c == '{').unwrap_or(text.len()));
    Some((name.to_lowercase(), rest))
}

/// Whether `name` is `full`, or short for it with at least `shortest` letters.
pub fn is_short_for(name: &str, full: &str, shortest: usize) -> bool {
    name.len() >= shortest && full.starts_with(name)
}
