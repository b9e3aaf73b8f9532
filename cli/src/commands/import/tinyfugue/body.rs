//! The body of a TinyFugue macro, as far as it only sends lines.

use crate::commands::import::rules::Problem;
use crate::commands::import::rules::body::{Command, Piece};

/// What follows a `%`.
#[derive(Clone, Copy)]
pub enum Selector {
    /// `%1` to `%9`.
    Word(u8),
    /// `%*`.
    AllWords,
    /// `%P0` and up.
    Group(usize),
}

/// `place` says what a selector stands for in this kind of macro.
pub fn parse(
    body: &str,
    mut place: impl FnMut(Selector) -> Result<Piece, Problem>,
) -> Result<Vec<Command>, Problem> {
    let (mut commands, mut rest) = (Vec::new(), body);
    while !rest.trim_start().is_empty() {
        let (mut command, text) = (Command::default(), rest.trim_start());
        rest = match text.strip_prefix("/send ").filter(|line| !line.trim_start().starts_with('-'))
        {
            Some(line) => {
                command.is_verbatim = true;
                line.trim_start()
            }
            None if text.starts_with('/') => {
                let name: String =
                    text.chars().take_while(|c| c.is_alphanumeric() || "/_".contains(*c)).collect();
                return Err(format!("its body runs {name}, and moomux has no scripting language"));
            }
            None => text,
        };
        rest = read_command(rest, &mut command, &mut place)?;
        commands.extend(Some(command).filter(|command| !command.is_empty()));
    }
    Ok(commands)
}

/// Returns what follows the command's `%;`.
fn read_command<'a>(
    mut rest: &'a str,
    command: &mut Command,
    place: &mut impl FnMut(Selector) -> Result<Piece, Problem>,
) -> Result<&'a str, Problem> {
    while let Some(character) = rest.chars().next() {
        if let Some(after) = rest.trim_start().strip_prefix("%;") {
            return Ok(after);
        }
        let after = &rest[character.len_utf8()..];
        let run = rest.len() - rest.trim_start_matches(character).len();
        rest = match (character, after.chars().next()) {
            ('%' | '$', _) if run > 1 => {
                command.push(Piece::Text(rest[1..run].into()));
                &rest[run..]
            }
            ('%', Some(next)) if next != ' ' => {
                let (selector, after) = read_selector(after)?;
                command.push(place(selector)?);
                after
            }
            ('$', Some(next)) if next.is_alphanumeric() || "_[({".contains(next) => {
                return Err("its body substitutes an expression, command or macro".into());
            }
            ('\\', Some(next)) if !next.is_ascii_digit() => {
                command.push_char(next);
                &after[next.len_utf8()..]
            }
            ('\\', _) => return Err("its body gives a character by its code".into()),
            ('/', _) if run > 1 => {
                return Err("its body has `//`, whose meaning depends on a setting".into());
            }
            _ => {
                command.push_char(character);
                after
            }
        };
    }
    Ok(rest)
}

fn read_selector(text: &str) -> Result<(Selector, &str), Problem> {
    let (name, after) = match text.strip_prefix('{') {
        Some(braced) => braced.split_once('}').unwrap_or(("", "")),
        None if text.starts_with('*') => text.split_at(1),
        None => {
            let digits = text
                .strip_prefix('P')
                .unwrap_or(text)
                .trim_start_matches(|c: char| c.is_ascii_digit());
            text.split_at(text.len() - digits.len())
        }
    };
    let selector = match (name, name.parse(), name.strip_prefix('P').map(str::parse)) {
        ("*", ..) => Selector::AllWords,
        (_, Ok(number @ 1..=9), _) => Selector::Word(number),
        (.., Some(Ok(number))) => Selector::Group(number),
        _ => return Err("its body has a variable, a default or a range of words".into()),
    };
    Ok((selector, after))
}
