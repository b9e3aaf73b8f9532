//! Whether a line names the player, or holds another word of theirs, in any script.

/// Scripts that put no spaces between words: Thai, Lao, Myanmar, Khmer, kana and Han.
fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}'
        | '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}')
}

pub fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether a word that ends in `edge` goes on into `next`.
fn runs_on(edge: Option<char>, next: Option<char>) -> bool {
    next.is_some_and(|next| is_name_character(next) && !is_unspaced(next))
        && !edge.is_some_and(is_unspaced)
}

/// How many bytes at the start of `text` spell `word`, in any letter case.
fn spelt(text: &str, word: &str) -> Option<usize> {
    // Going by capitals also makes Greek's two small sigmas one.
    let same = |a: char, b: char| a == b || a.to_uppercase().eq(b.to_uppercase());
    let mut found = text.chars();
    let is_there = word.chars().all(|wanted| found.next().is_some_and(|c| same(c, wanted)));
    is_there.then(|| text.len() - found.as_str().len())
}

/// Where `word` stands whole, with the text before and after it.
fn find_word<'t>(
    text: &'t str,
    word: &str,
    counts: impl Fn(&'t str) -> bool,
) -> Option<(&'t str, &'t str)> {
    let first = word.chars().next()?;
    let lead = |c: Option<char>| c.unwrap_or(first).encode_utf8(&mut [0; 4]).as_bytes()[0];
    let (small, capital) = (lead(first.to_lowercase().next()), lead(first.to_uppercase().next()));
    memchr::memchr2_iter(small, capital, text.as_bytes()).find_map(|start| {
        let (before, rest) = text.split_at(start);
        let after = &rest[spelt(rest, word)?..];
        let is_whole = !runs_on(Some(first), before.chars().next_back())
            && !runs_on(word.chars().next_back(), after.chars().next());
        (is_whole && counts(after)).then_some((before, after))
    })
}

pub fn has_word(text: &str, word: &str) -> bool {
    find_word(text, word, |_| true).is_some()
}

/// Whether `text` names the player, other than as its speaker or in a listing such as `Ada (#7)`.
pub fn names_player(text: &str, name: &str) -> bool {
    let is_unnumbered = |after: &str| !after.trim_start().starts_with("(#");
    find_word(text, name, is_unnumbered).is_some_and(|(before, _)| !is_heading(before))
}

/// Whether this is only a channel's tag or a rule, so that what follows is the speaker.
fn is_heading(text: &str) -> bool {
    let mut depth = 0_usize;
    let is_bare = text.chars().all(|c| {
        match c {
            '[' | '(' | '<' | '{' => depth += 1,
            ']' | ')' | '>' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > 0 || !c.is_alphanumeric()
    });
    is_bare && depth == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mention_is_the_whole_name_in_someone_elses_line() {
        for text in [
            "Bo says, \"hi ada!\"",
            "Bo hugs Ada.",
            "[chat] Bo: Ada, look",
            "é Ada",
            "Bo [to Ada]: hi",
            "[Bo to Ada] hi",
            "Bo: こんにちはAdaさん",
        ] {
            assert!(names_player(text, "Ada"), "{text}");
        }
        for text in [
            "Adam waves.",
            "Canada",
            "Adé",
            "Ada waves.",
            "[chat] Ada: hi",
            "[chat] * Ada waves.",
            "<Public> Ada waves.",
            "(to Bo) Ada waves.",
            "-----------Ada-----------",
            "To:       Ada (#130)",
            "Owner: Ada(#12Pc)",
        ] {
            assert!(!names_player(text, "Ada"), "{text}");
        }
    }

    #[test]
    fn a_word_is_found_in_any_script_and_case() {
        for (text, word) in [
            ("Маяк горит", "маяк"),
            ("ο ΦΆΡΟΣ", "φάρος"),
            ("看灯塔吧", "灯塔"),
            ("ÉCLAIR", "éclair"),
        ] {
            assert!(has_word(text, word), "{text}");
        }
        assert!(!has_word("Маяковский", "маяк"));
    }
}
