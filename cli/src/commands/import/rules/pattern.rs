//! A route's regular expression, and how one of PCRE's becomes that. Both clients use PCRE.

use regex::Regex;

use super::Problem;

#[derive(Debug, Clone)]
pub struct Pattern {
    regex: String,
    /// What every line that it matches begins with, in lower case.
    start: String,
    groups: usize,
}

impl Pattern {
    pub fn new(regex: String) -> Result<Self, Problem> {
        let compiled = Regex::new(&regex);
        let compiled =
            compiled.map_err(|_| "its pattern looks around, refers back or is malformed")?;
        let anchored =
            regex.trim_start_matches("(?i)").strip_prefix('^').filter(|_| !regex.contains('|'));
        let is_plain = |c: &char| c.is_ascii_alphanumeric() || " ,':".contains(*c);
        let mut start: String = anchored.unwrap_or("").chars().take_while(is_plain).collect();
        // A quantifier may follow the last character.
        start.pop();
        Ok(Self { start: start.to_lowercase(), groups: compiled.captures_len() - 1, regex })
    }

    pub fn regex(&self) -> &str {
        &self.regex
    }

    pub fn groups(&self) -> usize {
        self.groups
    }

    /// False only where it is plain that no line matches both.
    pub fn may_overlap(&self, other: &Self) -> bool {
        self.start.starts_with(&other.start) || other.start.starts_with(&self.start)
    }
}

/// Escapes what would be special outside brackets, and nothing else, so that it stays readable.
pub fn push_literal(regex: &mut String, character: char) {
    if r"\.+*?()|[]{}^$".contains(character) {
        regex.push('\\');
    }
    regex.push(character);
}

/// Escapes what would be special inside brackets.
pub fn push_member(regex: &mut String, character: char) {
    if r"\[]^&~-".contains(character) {
        regex.push('\\');
    }
    regex.push(character);
}

/// Respells what both syntaxes accept but read differently, or refuses it.
pub fn from_pcre(pcre: &str) -> Result<String, Problem> {
    let (mut regex, mut rest) = (String::new(), pcre);
    let (mut is_in_class, mut follows_quantifier) = (false, false);
    while let Some(character) = rest.chars().next() {
        let mut taken = character.len_utf8();
        let was_quantified = std::mem::take(&mut follows_quantifier);
        match character {
            '\\' => {
                let escaped = rest[1..].chars().next().ok_or("its pattern ends in a backslash")?;
                taken += escaped.len_utf8();
                match escaped {
                    'd' | 'D' | 's' | 'S' | 'w' | 'W' | 't' | 'A' | 'z' => regex += &rest[..taken],
                    'b' | 'B' if !is_in_class => regex += &rest[..taken],
                    _ if escaped.is_ascii_alphanumeric() => {
                        return Err(format!("its pattern uses \\{escaped}"));
                    }
                    _ if is_in_class => push_member(&mut regex, escaped),
                    _ => push_literal(&mut regex, escaped),
                }
            }
            '[' if is_in_class => match rest.find(":]").filter(|_| rest.starts_with("[:")) {
                Some(end) => {
                    taken = end + ":]".len();
                    regex += &rest[..taken];
                }
                None => push_member(&mut regex, '['),
            },
            '[' => {
                let opening = ["[^]", "[]", "[^", "["].into_iter().find(|it| rest.starts_with(it));
                taken = opening.map_or(taken, str::len);
                regex += &rest[..taken].replace(']', r"\]");
                is_in_class = true;
            }
            '-' if is_in_class && rest.starts_with("--") => {
                return Err("its pattern has `--` in brackets".into());
            }
            '&' | '~' if is_in_class => push_member(&mut regex, character),
            _ if is_in_class => {
                regex.push(character);
                is_in_class = character != ']';
            }
            '+' if was_quantified => return Err("its pattern has a possessive quantifier".into()),
            '{' | '*' | '+' | '?' if let Some(length) = quantifier_length(rest) => {
                (taken, follows_quantifier) = (length, true);
                regex += &rest[..taken];
            }
            '{' | '}' => push_literal(&mut regex, character),
            '(' if has_other_flags(rest) => {
                return Err("its pattern sets a flag other than i".into());
            }
            _ => regex.push(character),
        }
        rest = &rest[taken..];
    }
    Ok(regex)
}

/// `None` for a brace that PCRE takes literally.
fn quantifier_length(text: &str) -> Option<usize> {
    let Some(counted) = text.strip_prefix('{') else { return Some(1) };
    let (counts, _) = counted.split_once('}')?;
    let (least, most) = counts.split_once(',').unwrap_or((counts, ""));
    let is_number = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    (!least.is_empty() && is_number(least) && is_number(most)).then_some(counts.len() + 2)
}

fn has_other_flags(text: &str) -> bool {
    let flags = text.strip_prefix("(?").unwrap_or("").chars();
    flags.take_while(|c| c.is_ascii_alphabetic() || *c == '-').any(|c| !"i-P".contains(c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_the_two_syntaxes_read_differently_is_respelt_or_refused() {
        for (pcre, regex) in [
            (r"^\<(\w+)\> \'hi\'", r"^<(\w+)> 'hi'"),
            (r"[][a&&b~~[:alpha:]\-]+?", r"[\]\[a\&\&b\~\~[:alpha:]\-]+?"),
            (r"{x} a{2,} b{,3}", r"\{x\} a{2,} b\{,3\}"),
            (r"(?i:a)(?-i)b\++", r"(?i:a)(?-i)b\++"),
        ] {
            assert_eq!(from_pcre(pcre).as_deref(), Ok(regex));
            Pattern::new(regex.into()).unwrap();
        }
        for pcre in ["a*+a", "a{2}+", r"\v", r"(a)\1", r"\e\[1m", "(?x) a", "[+--]", "(?=a)", r"a\"]
        {
            assert!(from_pcre(pcre).and_then(Pattern::new).is_err(), "{pcre}");
        }
    }

    #[test]
    fn only_different_beginnings_rule_out_an_overlap() {
        let you = Pattern::new("^You say".into()).unwrap();
        for (other, may) in [
            ("(?i)^you s", true),
            ("^Yx?ou", true),
            ("^Bo says|x", true),
            ("Bo says", true),
            ("^Bo says", false),
        ] {
            assert_eq!(you.may_overlap(&Pattern::new(other.into()).unwrap()), may, "{other}");
        }
    }
}
