//! Whether a line that is about to be said to someone was more likely meant as a command.

use super::Aliases;
use crate::dialect::{Dialect, Entry};

/// A shorter command, such as `i` or `up`, begins too many sentences.
const TELLING_LETTERS: usize = 4;

pub fn looks_like_command(line: &str, dialect: &Dialect, aliases: &Aliases) -> bool {
    let words: Vec<_> = line.split_whitespace().take(3).collect();
    let Some(first) = words.first() else { return false };
    // A family of commands shares its mark, as `@edit` does with `@dig`.
    let is_marked = dialect.texts(Entry::EditTriggers).any(|command| {
        let mark = command.trim_end_matches(char::is_alphabetic);
        !mark.is_empty()
            && first.strip_prefix(mark).is_some_and(|rest| rest.starts_with(char::is_alphabetic))
    });
    let is_terse = match words.len() {
        _ if first.starts_with('"') => line.matches('"').count() == 1,
        _ if !first.starts_with(char::is_alphabetic) => false,
        1 => true,
        count => count == 2 && first.len() >= TELLING_LETTERS,
    };
    let is_everyday = || {
        dialect.fits(Entry::PlainCommands, line)
            || dialect.has_first_word(Entry::QuitCommands, line)
    };
    is_marked
        || (is_terse && is_everyday())
        || [Entry::UnlikeTalk, Entry::PageTyped, Entry::PageShorthand, Entry::PasswordCommands]
            .into_iter()
            .any(|entry| dialect.fits(entry, line))
        || aliases.expand(line).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::{DialectId, Wording};

    #[test]
    fn commands_are_told_from_talk() {
        let (wording, mut aliases) = (Wording::default(), Aliases::default());
        aliases.define("gv", vec!["give".into()]).unwrap();
        let is_command =
            |line| looks_like_command(line, wording.dialect(DialectId::default()), &aliases);
        for line in [
            "look",
            " L",
            "n",
            "look lamp",
            "@dig north",
            "quit",
            "page Cy hi",
            "\"hello",
            "gv it",
            "password a=b",
            "say hello there",
            "whisper \"psst\" to Cy",
            "'Cy psst",
            "-Cy hi",
            ";#0.name",
            "help",
            "get lamp",
        ] {
            assert!(is_command(line), "{line}");
        }
        for line in [
            "",
            "hi",
            "i see",
            "up late",
            "look at this",
            ":waves",
            ";)",
            ";D yes",
            "- no",
            "help me out here",
            "@ home",
            "\"sure\", he said",
            "quit it already",
        ] {
            assert!(!is_command(line), "{line}");
        }
    }
}
