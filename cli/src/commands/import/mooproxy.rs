//! mooproxy keeps each world in a file of its name, as `key = value` lines.

use crate::commands::import::entry::{Entry, new_world};

/// `None` if this is not such a file.
pub fn parse(name: &str, text: &str) -> Option<Entry> {
    let (mut host, mut port) = (None, "");
    for (number, line) in (1..).zip(text.lines()) {
        let Some((key, value)) = line.split_once('=') else { continue };
        let value = value.trim();
        let unquote = |quote| value.strip_prefix(quote)?.strip_suffix(quote);
        let value = unquote('"').or_else(|| unquote('\'')).unwrap_or(value);
        match key.trim().to_lowercase().as_str() {
            "host" => host = Some((number, value)),
            "port" => port = value,
            _ => {}
        }
    }
    let (line, host) = host?;
    let world = match (name, host) {
        ("-", _) => Err("a mooproxy world is named after its file; give the file's path".into()),
        (_, "") => Err(format!("{name} has no host")),
        _ => new_world(name, host, port, false),
    };
    Some(Entry { line, world })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::import::entry::summary;

    #[test]
    fn the_host_and_port_are_taken_and_the_listening_port_is_not() {
        let text = "# host = old\nlistenport = 9000\n  host = \"moo.example\"\nport='7777'\n";
        assert_eq!(summary(parse("lambda", text)), ["3 lambda moo.example:7777"]);
    }

    #[test]
    fn a_file_that_was_never_filled_in_is_reported() {
        assert_eq!(summary(parse("new", "host = \"\"\nport = -1\n")), ["1 ! new has no host"]);
        assert_eq!(parse("other", "/set host=x\n"), None);
    }
}
