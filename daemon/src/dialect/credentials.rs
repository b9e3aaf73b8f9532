//! Finding the name and password in a line of the player's, and writing the saved login.

use std::ops::Range;

use regex::Regex;

use super::{Dialect, Entry};
use crate::template;

/// How far the login has got, which decides how readily a line is taken for one.
#[derive(Debug, Clone, Copy)]
pub enum Stage<'a> {
    Before,
    /// A login under this name was not refused, and was not welcomed either.
    Presumed(Option<&'a str>),
    After,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Credentials {
    /// The line tries to log in, under `name` if it has one.
    pub is_login: bool,
    pub name: Option<String>,
    /// The part of the line that history must not keep.
    pub hidden: Option<Range<usize>>,
    /// What is sure enough to be a password to mask wherever else it is typed.
    pub secrets: Vec<String>,
}

/// `form` is the world's own `login` setting.
pub fn credentials(dialect: &Dialect, form: &str, line: &str, stage: Stage) -> Credentials {
    own_login(dialect, form, line, stage)
        .or_else(|| login(dialect, line, stage))
        .or_else(|| password_change(dialect, line))
        .unwrap_or_default()
}

/// Splits a line after its first `count` words. A quoted name is one word.
fn split_after(line: &str, count: usize) -> (&str, &str) {
    let mut rest = line.trim_start();
    for _ in 0..count {
        let quoted = rest.strip_prefix('"').and_then(|inner| inner.find('"')).map(|end| end + 2);
        rest = rest[quoted.or(rest.find(char::is_whitespace)).unwrap_or(rest.len())..].trim_start();
    }
    line.split_at(line.len() - rest.len())
}

fn unquoted(text: &str) -> &str {
    let text = text.trim();
    text.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(text)
}

fn login(dialect: &Dialect, line: &str, stage: Stage) -> Option<Credentials> {
    let command = line.split_whitespace().next()?.to_lowercase();
    let (public, secret) = split_after(line, 2);
    let name = unquoted(split_after(public, 1).1);
    let is_at_login = match stage {
        Stage::Before => true,
        // The refusal may have been in words that the dialect lacks.
        Stage::Presumed(character) => character.is_some_and(|it| it.eq_ignore_ascii_case(name)),
        Stage::After => false,
    };
    // After the login, `@create` makes an object and `c` may be anything.
    let (word, shortest) =
        if is_at_login { (command.trim_start_matches('@'), 1) } else { (&*command, 2) };
    let words = line.split_whitespace().count();
    let is_meant = |full: &str| {
        (word.len() >= shortest && full.starts_with(word))
            || (is_at_login && words == 3 && strsim::damerau_levenshtein(word, full) <= 2)
    };
    // `@create $thing named lamp`, on a server whose login moomux did not see.
    let is_building = command.starts_with("@cr") && words > 3;
    if is_building || name.is_empty() || !dialect.texts(Entry::LoginCommands).any(is_meant) {
        return None;
    }
    let hidden = (!secret.is_empty()).then_some(public.len()..line.len());
    // After the login, `create a mess` is more likely a slip than a password.
    let is_sure = is_at_login && hidden.is_some();
    Some(Credentials {
        is_login: is_at_login,
        name: is_at_login.then(|| name.into()),
        secrets: is_sure.then(|| unquoted(secret).into()).into_iter().collect(),
        hidden,
    })
}

/// A line in the form of the world's own `login`, where that is not one of the dialect's.
fn own_login(dialect: &Dialect, form: &str, line: &str, stage: Stage) -> Option<Credentials> {
    let (command, rest) = split_after(form, 1);
    let is_usual = dialect.has_first_word(Entry::LoginCommands, form)
        && (rest.starts_with("{user}") || !rest.contains('{'));
    let (typed_command, typed_rest) = split_after(line, 1);
    if is_usual || !command.trim().eq_ignore_ascii_case(typed_command.trim()) {
        return None;
    }
    let is_login = !matches!(stage, Stage::After);
    if !rest.contains("{password}") {
        // The password is written into the setting.
        let hidden = Some(typed_command.len()..line.len()).filter(|range| !range.is_empty());
        return (typed_rest.trim() == rest.trim()).then(|| Credentials {
            is_login,
            hidden,
            ..Credentials::default()
        });
    }
    let pattern = Vec::from_iter(rest.split_whitespace().map(regex::escape))
        .join(" +")
        .replace(r"\{user\}", r#"(?<name>"[^"]*"|\S+)"#)
        .replace(r"\{password\}", "(?<secret>.+?)");
    let found = Regex::new(&format!("(?i)^{pattern} *$")).ok()?.captures(typed_rest)?;
    let (secret, start) = (found.name("secret")?, typed_command.len());
    Some(Credentials {
        is_login,
        name: found.name("name").filter(|_| is_login).map(|name| unquoted(name.as_str()).into()),
        hidden: Some(start + secret.start()..start + secret.end()),
        secrets: vec![unquoted(secret.as_str()).into()],
    })
}

fn password_change(dialect: &Dialect, line: &str) -> Option<Credentials> {
    let secret = dialect.captures(Entry::PasswordCommands, line)?.name("secret")?;
    let (text, mut secrets) = (secret.as_str(), Vec::new());
    // An old and a new one, or else one phrase, whose words are no secrets.
    let (first, second) = text.split_once('=').unwrap_or_else(|| split_after(text, 1));
    if text.contains('=') || split_after(second, 1).1.is_empty() {
        secrets.extend([first, second].map(|text| unquoted(text).to_owned()));
    }
    secrets.push(unquoted(text).into());
    Some(Credentials { hidden: Some(secret.range()), secrets, ..Credentials::default() })
}

/// The saved login. A value with a space is quoted, as the usual login commands need.
pub fn login_line(dialect: &Dialect, form: &str, user: &str, password: &str) -> String {
    let command = form.split_whitespace().next().unwrap_or("").to_lowercase();
    let splits_words = dialect.texts(Entry::LoginCommands).any(|full| full.starts_with(&command));
    let argument = |placeholder: &str, value: &str| {
        let is_quoted =
            unquoted(value) != value.trim() || form.contains(&format!("\"{placeholder}"));
        if splits_words && value.contains(' ') && !is_quoted {
            format!("\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\""))
        } else {
            value.into()
        }
    };
    let (user, filled) = (argument("{user}", user), argument("{password}", password));
    let line = template::fill(form, &[("user", &user), ("password", &filled)]);
    if password.is_empty() { line.trim_end().into() } else { line }
}
