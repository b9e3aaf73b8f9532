//! How a TinyFugue file is cut into statements, and an option's value out of one.

/// Each statement with its first line's number. A final backslash continues it, even past comments.
pub fn statements(text: &str) -> Vec<(usize, String)> {
    let (mut statements, mut continued) = (Vec::new(), false);
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.starts_with([';', '#']))
    {
        if !continued {
            statements.push((number, String::new()));
        }
        let line = line.trim();
        continued = line.ends_with('\\');
        if let Some((_, statement)) = statements.last_mut() {
            statement.push_str(line.strip_suffix('\\').unwrap_or(line));
        }
    }
    statements
}

pub const QUOTES: [char; 3] = ['"', '\'', '`'];

/// A quoted string, or else the text up to where it `ends`; and what follows.
pub fn value(text: &str, ends: fn(char) -> bool) -> Option<(String, &str)> {
    let mut chars = text.chars();
    let Some(quote) = chars.next().filter(|c| QUOTES.contains(c)) else {
        let (value, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        return Some((value.into(), rest));
    };
    let mut value = String::new();
    loop {
        match chars.next()? {
            '\\' if chars.as_str().starts_with([quote, '\\']) => value.push(chars.next()?),
            c if c == quote => return Some((value, chars.as_str())),
            c => value.push(c),
        }
    }
}
