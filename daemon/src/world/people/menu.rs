//! The menu for a user in the list: the server's, or else its dialect's.

use moomux_shared::{Error, MenuItem, MenuTemplate};

use crate::dialect::{self, Dialect, Entry};
use crate::refusal::invalid;
use crate::session::{Member, Roster};
use crate::template;

enum Piece<'a> {
    /// The server's own text, where `&` marks a shortcut.
    Literal(&'a str),
    /// A user's data, which means nothing more, whatever is in it.
    Column(&'a str),
    LineBreak,
}

fn pieces<'a>(template: &'a str, columns: &'a [String]) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    let mut rest = template;
    while let Some((before, after)) = rest.split_once('$') {
        let argument = after.strip_prefix('(').and_then(|inner| inner.split_once(')'));
        let number = argument.and_then(|(name, _)| name.parse::<usize>().ok()?.checked_sub(1));
        let (piece, tail) = match (argument, number) {
            (Some(("n", tail)), _) => (Piece::LineBreak, tail),
            (Some((_, tail)), Some(at)) => {
                (Piece::Column(columns.get(at).map_or("", String::as_str)), tail)
            }
            _ => match after.strip_prefix('n') {
                Some(tail) => (Piece::LineBreak, tail),
                None => (Piece::Literal("$"), after.strip_prefix('$').unwrap_or(after)),
            },
        };
        pieces.extend([Piece::Literal(before), piece]);
        rest = tail;
    }
    pieces.push(Piece::Literal(rest));
    pieces
}

fn fill(template: &MenuTemplate, columns: &[String]) -> MenuItem {
    let mut item = MenuItem::default();
    for piece in pieces(&template.label, columns) {
        match piece {
            Piece::Column(text) => item.label.push_str(text),
            Piece::LineBreak => item.label.push(' '),
            Piece::Literal(text) => {
                let mut chars = text.chars().peekable();
                while let Some(c) = chars.next() {
                    if c != '&' || chars.next_if_eq(&'&').is_some() {
                        item.label.push(c);
                    } else if item.shortcut.is_none() {
                        item.shortcut = u32::try_from(item.label.len()).ok();
                    }
                }
            }
        }
    }
    item.shortcut.take_if(|at| *at as usize >= item.label.len());
    let mut line = String::new();
    for piece in pieces(&template.command, columns) {
        match piece {
            Piece::Literal(text) | Piece::Column(text) => line.push_str(text),
            Piece::LineBreak => item.commands.push(std::mem::take(&mut line)),
        }
    }
    if line.ends_with(' ') {
        item.input = Some(line);
    } else if !line.is_empty() {
        item.commands.push(line);
    }
    item
}

pub fn templates(roster: &Roster, dialect: &Dialect) -> Vec<Option<MenuTemplate>> {
    if roster.info().learnt.is_none() {
        return roster.info().menu.clone();
    }
    let filled =
        |text: &str| template::fill(&text.replace('$', "$$"), &[("name", "$(2)"), ("who", "$(4)")]);
    let items = dialect.texts(Entry::Menu).map(|item| item.split_once(": "));
    let template =
        |(label, command)| MenuTemplate { label: filled(label), command: filled(command) };
    items.map(|item| item.map(template)).collect()
}

/// The menu for one member of the list, with its items numbered from 1.
pub fn items(
    (id, member): (&String, &Member),
    roster: &Roster,
    dialect: &Dialect,
) -> Result<Vec<MenuItem>, Error> {
    let standard = [id.clone(), member.name.clone(), member.icon.to_string()];
    let mut columns: Vec<_> =
        standard.into_iter().chain(member.fields.iter().map(ToString::to_string)).collect();
    if roster.info().learnt.is_some() {
        columns.push(dialect::addressed(dialect, &member.name).map_err(invalid)?);
    }
    let mut count = 0;
    let items = templates(roster, dialect).into_iter().map(|template| {
        let mut item =
            template.as_ref().map(|template| fill(template, &columns)).unwrap_or_default();
        item.separator = template.is_none();
        if !item.separator {
            count += 1;
            item.item = count;
        }
        item
    });
    Ok(items.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(label: &str, command: &str, name: &str) -> MenuItem {
        fill(
            &MenuTemplate { label: label.into(), command: command.into() },
            &["#9".into(), name.into()],
        )
    }

    #[test]
    fn every_substitution_is_made() {
        let item = filled("R&&D: i&nvite $(2)", "add $(1) to $$prop$nlook$(n)$(7)say $x", "Bo");
        assert_eq!((item.label.as_str(), item.shortcut), ("R&D: invite Bo", Some(6)));
        assert_eq!(item.commands, ["add #9 to $prop", "look", "say $x"]);
    }

    #[test]
    fn a_command_that_ends_in_a_space_is_for_the_input() {
        let item = filled("Page", "wave$npage $(2) ", "Bo");
        assert_eq!((item.commands, item.input), (vec!["wave".into()], Some("page Bo ".into())));
    }

    #[test]
    fn a_name_cannot_start_a_second_command_or_take_the_shortcut() {
        let item = filled("$(2)", "wave $(2)", "&x$n@quit");
        assert_eq!((item.label.as_str(), item.shortcut), ("&x$n@quit", None));
        assert_eq!(item.commands, ["wave &x$n@quit"]);
    }
}
