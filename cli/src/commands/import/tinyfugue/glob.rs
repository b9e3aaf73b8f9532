//! TinyFugue's globs, as regular expressions. They match whole lines, in any letter case.

use crate::commands::import::rules::Problem;
use crate::commands::import::rules::pattern::{push_literal, push_member};

const MALFORMED: &str = "its glob is malformed";

/// Also returns how many of the line's first words are in groups of their numbers. That is at
/// most `words`, and only as many as the glob has in fixed places.
pub fn to_regex(glob: &str, words: usize) -> Result<(String, usize), Problem> {
    let (mut regex, mut rest, mut grouped) = (String::from("(?i)^"), glob, 0);
    while grouped < words {
        let (word, after) = rest.split_once(' ').unwrap_or((rest, ""));
        let braced = word.strip_prefix('{').and_then(|inner| inner.split_once('}'));
        if let Some((choices, "")) = braced.filter(|_| !after.is_empty()) {
            regex += &format!("({}) ", alternatives(choices, true)?);
        } else if let Some((choices, "*")) = braced.filter(|_| rest == word) {
            return Ok((
                regex + &format!("({})(?: .*)?$", alternatives(choices, true)?),
                grouped + 1,
            ));
        } else if word == "*" && !after.is_empty() {
            // Whatever more the star takes comes after the word.
            return Ok((regex + " *([^ ]+)(?: .*)? " + &translate(after, " ")? + "$", grouped + 1));
        } else if !word.is_empty()
            && !after.is_empty()
            && !word.contains(['*', '?', '[', '{', '\\'])
        {
            regex += &format!("({}) ", translate(word, "")?);
        } else {
            break;
        }
        (rest, grouped) = (after, grouped + 1);
    }
    Ok((regex + &translate(rest, " ")? + "$", grouped))
}

/// `before` is a space if the text begins where a word may.
fn translate(glob: &str, before: &str) -> Result<String, Problem> {
    let (mut regex, mut rest, mut is_at_boundary) = (String::new(), glob, before == " ");
    while !rest.is_empty() {
        let unstarred = rest.trim_start_matches('*');
        let is_starred = unstarred.len() < rest.len();
        let Some(braced) = unstarred.strip_prefix('{') else {
            is_at_boundary = rest.starts_with(' ');
            rest = push_item(&mut regex, rest, ".")?;
            continue;
        };
        let (choices, after) = braced.split_once('}').ok_or(MALFORMED)?;
        regex += match (is_starred, is_at_boundary) {
            (true, true) => "(?:.* )?",
            (true, false) => ".* ",
            (false, true) => "",
            (false, false) => return Err("its glob has {words} that do not begin a word".into()),
        };
        regex += &format!("(?:{})", alternatives(choices, false)?);
        rest = after.trim_start_matches('*');
        is_at_boundary = false;
        if rest.len() < after.len() && (rest.is_empty() || rest.starts_with(' ')) {
            regex += "(?: .*)?";
        } else if rest.len() < after.len() && !rest.starts_with(['{', '?', '[']) {
            regex += " .*";
        } else if after.starts_with("*{") {
            (regex, is_at_boundary, rest) = (regex + " ", true, after);
        } else if !after.is_empty() && !after.starts_with(' ') {
            return Err("its glob has {words} that do not end a word".into());
        }
    }
    Ok(regex)
}

/// Within braces, no wildcard matches a space. A word that is to be sent must not be empty.
fn alternatives(choices: &str, is_sent: bool) -> Result<String, Problem> {
    if choices.contains([' ', '{']) || choices.contains("\\|") || choices.contains("[^") {
        return Err("its glob has a space, brace or negation within {words}".into());
    }
    let one = |mut rest: &str| {
        let mut regex = String::new();
        if is_sent && rest == "*" {
            return Ok("[^ ]+".into());
        }
        while !rest.is_empty() {
            rest = push_item(&mut regex, rest, "[^ ]")?;
        }
        Ok(regex)
    };
    Ok(choices.split('|').map(one).collect::<Result<Vec<_>, Problem>>()?.join("|"))
}

/// Translates one character, wildcard or set, and returns what follows. `any` is what `?` matches.
fn push_item<'a>(regex: &mut String, glob: &'a str, any: &str) -> Result<&'a str, Problem> {
    let mut characters = glob.chars();
    match characters.next().ok_or(MALFORMED)? {
        '*' => *regex += &format!("{any}*"),
        '?' => *regex += any,
        '\\' => push_literal(regex, characters.next().ok_or(MALFORMED)?),
        '[' => {
            let (set, after) = characters.as_str().split_once(']').ok_or(MALFORMED)?;
            let members = set.strip_prefix('^').unwrap_or(set);
            if members.is_empty() || members.contains('\\') || members.contains("--") {
                return Err("its glob has an empty set, or an escape within one".into());
            }
            *regex += if members.len() < set.len() { "[^" } else { "[" };
            members
                .chars()
                .for_each(|c| if c == '-' { regex.push(c) } else { push_member(regex, c) });
            regex.push(']');
            return Ok(after);
        }
        character => push_literal(regex, character),
    }
    Ok(characters.as_str())
}

#[cfg(test)]
mod tests {
    use regex::Regex;

    use super::*;

    #[test]
    fn a_glob_matches_whole_lines_and_braces_match_whole_words() {
        for (glob, matched, unmatched) in [
            ("* has left.", "BO HAS LEFT.", "Bo has left. Good"),
            ("{bo|ad*}*", "Ada waves", "Bob waves"),
            ("*{tea}*", "tea", "a teapot"),
            ("a*{tea}*time", "any tea at any time", "a teatime"),
            ("{*} pages*", "Bo pages, hi", "Bo says, Ada pages"),
            ("*{red}*{tea}", "red tea", "redtea"),
            (r"\[[^0-9]?\] (x)+", "[a1] (x)+", "[11] (x)+"),
        ] {
            let regex = Regex::new(&to_regex(glob, 0).unwrap().0).unwrap();
            assert!(regex.is_match(matched) && !regex.is_match(unmatched), "{glob}");
        }
        for glob in ["a{b}", "{a}b", "{a b}", "{a", "[a", "a\\"] {
            assert!(to_regex(glob, 0).is_err(), "{glob}");
        }
    }

    #[test]
    fn the_words_that_are_in_fixed_places_become_groups() {
        for (glob, words) in
            [("{*} gives {*} *", 3), ("* a key.", 1), ("{bo|ada}*", 1), ("B* a key.", 0)]
        {
            let (regex, grouped) = to_regex(glob, 9).unwrap();
            let groups = Regex::new(&regex).unwrap().captures("Bo gives Ada a key.").unwrap();
            let found: Vec<_> = groups.iter().skip(1).flatten().map(|it| it.as_str()).collect();
            assert_eq!((grouped, &found[..]), (words, &["Bo", "gives", "Ada"][..words]), "{glob}");
        }
    }
}
