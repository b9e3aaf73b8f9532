//! Finds the names in a line of MOO code, and what each is looked up on. It parses nothing else,
//! so it works on code that is half written.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use crate::code::model::ObjectId;

static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#""(?:[^"\\]|\\.)*"?|/\*.*?(?:\*/|$)|[$#]?[A-Za-z0-9_]+|\.\.|\S"#)
        .expect("the pattern is valid")
});

/// What stands before a `:` or a `.`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Receiver {
    Variable(String),
    /// Without its `$`.
    Named(String),
    Number(ObjectId),
    /// The value of some longer expression.
    Unknown,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Meaning {
    Verb(Receiver),
    Property(Receiver),
    /// A builtin, `pass` included.
    Function,
    /// A variable, a keyword, a `$name` or an object's number.
    Value(Receiver),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Name<'a> {
    pub text: &'a str,
    /// In bytes, within the line.
    pub span: Range<usize>,
    pub meaning: Meaning,
}

fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

fn receiver(token: &str) -> Receiver {
    match (token.strip_prefix('$'), ObjectId::parse(token)) {
        (Some(name), _) => Receiver::Named(name.into()),
        (_, Some(id)) => Receiver::Number(id),
        _ if is_word(token) => Receiver::Variable(token.to_lowercase()),
        _ => Receiver::Unknown,
    }
}

/// What a word means after `before`.
fn meaning(word: &str, before: &[&str], is_called: bool) -> Option<Meaning> {
    let on = |rest: &[&str]| match rest {
        [.., "." | ":", _] | [] => Receiver::Unknown,
        [.., last] => receiver(last),
    };
    Some(match before {
        [.., number, "."] if number.starts_with(|c: char| c.is_ascii_digit()) => return None,
        [rest @ .., ":"] => Meaning::Verb(on(rest)),
        [rest @ .., "."] => Meaning::Property(on(rest)),
        _ if is_called && word.starts_with('$') => Meaning::Verb(Receiver::Number(ObjectId(0))),
        _ if is_called => Meaning::Function,
        _ => Meaning::Value(receiver(word)),
    })
}

pub fn names(line: &str) -> Vec<Name<'_>> {
    let tokens: Vec<_> = TOKEN.find_iter(line).collect();
    let texts: Vec<_> = tokens.iter().map(|token| token.as_str()).collect();
    let name = |(at, token): (usize, &regex::Match)| {
        let word = &line[token.range()];
        if word == "$" || receiver(word) == Receiver::Unknown {
            return None;
        }
        let meaning = meaning(word, &texts[..at], texts.get(at + 1) == Some(&"("))?;
        let text =
            if matches!(meaning, Meaning::Verb(_)) { word.trim_start_matches('$') } else { word };
        Some(Name { text, span: token.range(), meaning })
    };
    tokens.iter().enumerate().filter_map(name).collect()
}

/// The name, perhaps still empty, that is being typed at the end of `start`.
pub fn unfinished(start: &str) -> Option<Name<'_>> {
    let tokens: Vec<_> = TOKEN.find_iter(start).collect();
    let mut texts: Vec<_> = tokens.iter().map(|token| token.as_str()).collect();
    let text = match tokens.last().filter(|last| last.end() == start.len()).map(|it| it.as_str()) {
        Some(last) if is_word(last) || last.starts_with('$') => texts.pop()?,
        Some(last) if last.starts_with(['"', '#']) || last.starts_with("/*") => return None,
        _ => "",
    };
    let meaning = meaning(text, &texts, false)?;
    Some(Name { text, span: start.len() - text.len()..start.len(), meaning })
}

/// What `code` sets a variable to, if that is always one plain receiver, as in `su = $string_utils;`.
pub fn assigned(code: &str, variable: &str) -> Option<Receiver> {
    let tokens = code.lines().flat_map(|line| TOKEN.find_iter(line));
    let tokens: Vec<_> = tokens.map(|token| token.as_str()).collect();
    let mut values = tokens.windows(4).filter_map(|window| match *window {
        [name, "=", value, end] if name.eq_ignore_ascii_case(variable) && value != "=" => {
            Some(if end == ";" { receiver(value) } else { Receiver::Unknown })
        }
        _ => None,
    });
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)
}

/// The string statements that a verb opens with, which is how MOO code is documented.
pub fn opening_comment(code: &str) -> Vec<String> {
    let comment = |line: &str| {
        let value: moomux_wire::Value = line.trim().strip_suffix(';')?.parse().ok()?;
        value.as_str().map(String::from)
    };
    code.lines().map_while(comment).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn this() -> Receiver {
        Receiver::Variable("this".into())
    }

    #[test]
    fn names_are_found_outside_strings_and_ranges() {
        let line = r#"THIS:rub("a:b(", x[1..y], 1.5, this.owner:tell(), $do(#3.lit));"#;
        let members = names(line).into_iter().filter(|it| !matches!(it.meaning, Meaning::Value(_)));
        assert_eq!(
            members.map(|name| (name.text, name.meaning)).collect::<Vec<_>>(),
            [
                ("rub", Meaning::Verb(this())),
                ("owner", Meaning::Property(this())),
                ("tell", Meaning::Verb(Receiver::Unknown)),
                ("do", Meaning::Verb(Receiver::Number(ObjectId(0)))),
                ("lit", Meaning::Property(Receiver::Number(ObjectId(3)))),
            ]
        );
    }

    #[test]
    fn what_is_being_typed_is_known_before_it_has_a_letter() {
        let typing = |start| unfinished(start).map(|name| (name.text, name.meaning));
        assert_eq!(typing("x = this:"), Some(("", Meaning::Verb(this()))));
        assert_eq!(typing("this.li"), Some(("li", Meaning::Property(this()))));
        assert_eq!(typing("$"), Some(("$", Meaning::Value(Receiver::Named("".into())))));
        assert_eq!((typing("tell(\"this:"), typing("x = 1.")), (None, None));
    }

    #[test]
    fn a_variable_stands_for_an_object_only_if_it_always_does() {
        assert_eq!(assigned("o = this;\nif (o == 1)", "o"), Some(this()));
        assert_eq!(assigned("o = this;\no = parent(o);", "o"), None);
    }
}
