//! Guessing what was meant.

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
    fn one_slip_beats_a_beginning_and_that_beats_two() {
        let known = || ["left", "next_unread", "list", "lsit_all"].into_iter();
        let guesses = ["next", "lsit", "lfet", "right"].map(|typed| suggest(typed, known()));
        assert_eq!(guesses, [Some("next_unread"), Some("list"), Some("left"), None]);
    }
}
