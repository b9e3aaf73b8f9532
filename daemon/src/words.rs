//! Splitting a typed command.

/// The first word, and the rest without the spaces before it.
pub fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_once(' ').map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// [`first_word`], where several words in quotes count as one.
pub fn first_argument(text: &str) -> (&str, &str) {
    let quoted = text.trim_start().strip_prefix('"').and_then(|text| text.split_once('"'));
    quoted.map_or_else(|| first_word(text), |(words, rest)| (words, rest.trim_start()))
}
