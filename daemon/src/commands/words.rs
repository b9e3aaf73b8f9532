//! Splitting a typed command. Unlike a shell, this leaves a pattern as it was typed.

/// The first word, and the rest as typed.
pub fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_once(char::is_whitespace).unwrap_or((text, ""))
}

/// A command's name without what a keyboard adds unseen, and in ASCII if it is in full width.
pub fn plain_name(name: &str) -> String {
    let plain = |character: char| match character {
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => None,
        '！'..='～' => char::from_u32(u32::from(character) - 0xfee0),
        _ => Some(character),
    };
    name.chars().filter_map(plain).collect()
}

/// A word that starts with a quote is read as a shell would. In any other, quotes and
/// backslashes are ordinary characters.
pub fn split(text: &str) -> Result<Vec<String>, String> {
    let mut words = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let option = first_word(rest).0.split_once('=').filter(|it| it.0.starts_with("--"));
        let (head, tail) = rest.split_at(option.map_or(0, |(name, _)| name.len() + 1));
        let is_quoted = tail.starts_with(['\'', '"']);
        let (word, after) = tail.split_at(word_length(tail, is_quoted));
        let word = match is_quoted {
            true => shell_words::split(word)
                .map_err(|_| format!("{word} lacks its closing quote."))?
                .concat(),
            false => word.into(),
        };
        words.push(format!("{head}{word}"));
        rest = after.trim_start();
    }
    Ok(words)
}

fn word_length(text: &str, has_quotes: bool) -> usize {
    let (mut quote, mut characters) = (None, text.char_indices());
    while let Some((at, character)) = characters.next() {
        match (quote, character) {
            (None | Some('"'), '\\') => _ = characters.next(),
            (None, '\'' | '"') if has_quotes => quote = Some(character),
            (None, _) if character.is_whitespace() => return at,
            _ if quote == Some(character) => quote = None,
            _ => {}
        }
    }
    text.len()
}

/// The known word that `typed` is most likely a slip for, or the start of.
pub fn suggest<'a>(typed: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let scored = known.filter_map(|word| {
        let distance = strsim::damerau_levenshtein(typed, word);
        let is_start = typed.len() > 2 && word.starts_with(typed);
        (distance <= 2 || is_start).then_some((distance > 1, !is_start, distance, word))
    });
    scored.min().map(|(.., word)| word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_quote_that_begins_a_word_is_special() {
        for (typed, words) in [
            (r"^\[pub\]\s  --screen pub", &[r"^\[pub\]\s", "--screen", "pub"][..]),
            (r#"^Bo's\ "hat #x \\ \"#, &[r#"^Bo's\ "hat"#, "#x", r"\\", r"\"]),
            (r#"'^\[a b' "\d \"" 'it'\''s' ''"#, &[r"^\[a b", r#"\d ""#, "it's", ""]),
            ("--send-prefix='pub '\u{a0}a='b", &["--send-prefix=pub ", "a='b"]),
        ] {
            assert_eq!(split(typed).unwrap(), words);
        }
        assert_eq!(split("a 'b c").unwrap_err(), "'b c lacks its closing quote.");
    }

    #[test]
    fn one_slip_beats_a_beginning_and_that_beats_two() {
        let known = || ["left", "next_unread", "list", "lsit_all"].into_iter();
        let guesses = ["next", "lsit", "lfet", "right"].map(|typed| suggest(typed, known()));
        assert_eq!(guesses, [Some("next_unread"), Some("list"), Some("left"), None]);
    }
}
