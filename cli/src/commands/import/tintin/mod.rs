//! Reading a TinTin++ script: its sessions, and its actions, aliases, gags, highlights and macros.

mod colors;
mod pattern;
mod syntax;
pub mod worlds;

use std::cmp::Reverse;

use self::syntax::{argument, commands, is_short_for, joined, name};
use super::rules::body::{Command, Piece};
use super::rules::{Client, Effects, Problem, Rank, Rule, Script, Source, check_characters};
use crate::attach::key_of_sequence;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Action,
    Alias,
    Gag,
    Highlight,
    Macro,
}

/// Each command, with the fewest letters that stand for it.
const KINDS: [(&str, usize, Kind); 5] = [
    ("action", 2, Kind::Action),
    ("alias", 2, Kind::Alias),
    ("gag", 2, Kind::Gag),
    ("highlight", 2, Kind::Highlight),
    ("macro", 3, Kind::Macro),
];

/// Reads one file after another, since a setting of one holds for the next.
#[derive(Default)]
pub struct Reader {
    /// A line such as `3ne` is then sent as several steps.
    has_speedwalk: bool,
}

fn kind_of(name: &str) -> Option<Kind> {
    KINDS.iter().find(|(full, shortest, _)| is_short_for(name, full, *shortest)).map(|it| it.2)
}

impl Reader {
    pub fn read(&mut self, text: &str, file: usize, script: &mut Script) {
        for (line, command) in commands(text) {
            let (word, rest) = name(command).unwrap_or_default();
            let subject = argument(rest, kind_of(&word) == Some(Kind::Gag)).unwrap_or_default().0;
            let identity = |kind: Kind| format!("{kind:?} {subject}");
            let (names, rule) = match kind_of(&word) {
                _ if is_short_for(&word, "nop", 2)
                    || word == "ssl"
                    || is_short_for(&word, "session", 3) =>
                {
                    continue;
                }
                _ if let Some(kind) = word.strip_prefix("un").and_then(kind_of) => {
                    script.remove(Client::TinTin, &identity(kind));
                    continue;
                }
                _ if let Err(problem) = check_characters(command) => (None, Err(problem)),
                Some(kind) => (Some(identity(kind)), self.rule(kind, &joined(rest))),
                None => (None, Err(self.other(&word, rest))),
            };
            script.define(Source { file, line }, Client::TinTin, names.as_slice(), rule);
        }
    }

    /// Why a command that is no rule is left out.
    fn other(&mut self, word: &str, rest: &str) -> Problem {
        if is_short_for(word, "config", 3) && rest.to_lowercase().contains("speed") {
            self.has_speedwalk = !rest.to_lowercase().contains("off");
        }
        match word {
            "" => "this line is sent, and defines nothing".into(),
            _ if is_short_for(word, "read", 3) => {
                "it reads another file, which can be imported along with this one".into()
            }
            _ => format!("#{word} defines no gag, highlight, alias, key or action"),
        }
    }

    fn rule(&self, kind: Kind, arguments: &str) -> Result<Rule, Problem> {
        const UNCLOSED: &str = "a brace is not closed";
        let (subject, rest) = argument(arguments, kind == Kind::Gag).ok_or(UNCLOSED)?;
        let (body, after) = argument(rest, true).ok_or(UNCLOSED)?;
        if kind != Kind::Gag
            && (rest.trim().is_empty() || (kind != Kind::Action && body.trim().is_empty()))
        {
            return Err("this only lists what is defined".into());
        }
        let priority = match argument(after, true).ok_or(UNCLOSED)?.0.trim() {
            "" => 5.0,
            text => text.parse::<f64>().map_err(|_| "its priority is not a number")?,
        };
        // Gags and highlights all apply. Of the actions, only the first that matches does.
        let rank = Rank {
            priority: if kind == Kind::Action { 0 } else { 1 << 40 }
                - (priority.clamp(-1e6, 1e6) * 1e3) as i64,
            falls_through: kind != Kind::Action,
            tiebreak: Reverse(subject.into()),
        };
        let translation = match kind {
            Kind::Alias => return Ok(self.alias(subject, body)),
            Kind::Macro => return self.key(subject, body),
            _ => pattern::translate(subject)?,
        };
        let group = |number| translation.groups.get(&number).map(|&group| Piece::Group(group));
        let effects = match kind {
            Kind::Gag => Ok(Effects { hide: true, ..Effects::default() }),
            Kind::Highlight if group(0) != Some(Piece::Group(0)) => {
                Err("it highlights a part of the match".into())
            }
            Kind::Highlight => colors::style(body)
                .map(|style| Effects { highlight: Some(style), ..Effects::default() }),
            _ => self.parse_body(body, group),
        };
        Ok(Rule::Trigger { pattern: translation.pattern, rank, effects })
    }

    fn alias(&self, name: &str, body: &str) -> Rule {
        let place = |number| match u8::try_from(number).ok()? {
            0 => Some(Piece::AllWords),
            number @ 1..=9 => Some(Piece::Word(number)),
            _ => None,
        };
        // Even one that is left out is named, so that no rule that uses it sends its name instead.
        let fixed =
            name.trim_start_matches('^').split(['%', '{', '$']).next().unwrap_or("").trim_end();
        let commands = if fixed != name || name.contains([' ', '\\']) || name.starts_with('/') {
            Err("its name is a pattern, several words, or starts with a slash".into())
        } else if name.contains(char::is_uppercase) {
            Err("its name has a capital, and moomux would take the small letter for it too".into())
        } else {
            self.parse_sends(body, place)
        };
        Rule::Alias {
            name: if fixed.is_empty() { name } else { fixed }.into(),
            passes_words: true,
            commands,
        }
    }

    fn key(&self, sequence: &str, body: &str) -> Result<Rule, Problem> {
        let key = colors::key_bytes(sequence).and_then(|bytes| key_of_sequence(&bytes));
        let key = key.ok_or("its key is one that moomux does not read, or needs for typing")?;
        Ok(Rule::Key { key, commands: self.parse_sends(body, |_| None)? })
    }

    fn parse_sends(
        &self,
        body: &str,
        place: impl Fn(usize) -> Option<Piece>,
    ) -> Result<Vec<Command>, Problem> {
        match self.parse_body(body, place)? {
            Effects { hide: false, alert: false, commands, .. } => Ok(commands),
            _ => Err("only a route can hide a line or ring".into()),
        }
    }

    /// `place` says what `%0` to `%99` stand for.
    fn parse_body(
        &self,
        body: &str,
        place: impl Fn(usize) -> Option<Piece>,
    ) -> Result<Effects, Problem> {
        let mut effects = Effects::default();
        if body.contains("/*") || body.contains(";;") || body.trim_start().starts_with(';') {
            return Err("its body has a comment or an empty command".into());
        }
        for (_, command) in commands(body) {
            match name(command).as_ref().map(|(word, rest)| (word.as_str(), rest.trim())) {
                None if self.has_speedwalk
                    && command.len() > 1
                    && command.chars().all(|c| "neswud0123456789".contains(c)) =>
                {
                    return Err("its body has a speedwalk".into());
                }
                None => effects.commands.push(read_line(command, &place)?),
                Some(("nop" | "no", _)) => {}
                Some(("bell", "")) => effects.alert = true,
                Some(("line", "gag" | "{gag}")) => effects.hide = true,
                Some(("cr", "")) => effects.commands.push(Command::default()),
                Some(("send", text)) => {
                    let mut command =
                        read_line(argument(text, true).unwrap_or_default().0, &place)?;
                    command.is_verbatim = true;
                    effects.commands.push(command);
                }
                Some((word, _)) => {
                    return Err(format!(
                        "its body runs #{word}, and moomux has no scripting language"
                    ));
                }
            }
        }
        Ok(effects)
    }
}

fn read_line(mut rest: &str, place: impl Fn(usize) -> Option<Piece>) -> Result<Command, Problem> {
    let mut command = Command::default();
    while let Some(character) = rest.chars().next() {
        let after = &rest[character.len_utf8()..];
        let starts_name = after.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '%');
        rest = match character {
            '%' if let Some((number, after)) = pattern::number(after) => {
                command.push(place(number).ok_or_else(|| {
                    format!("its body has %{number}, which stands for nothing here")
                })?);
                after
            }
            '\\' if let Some(after) = after.strip_prefix(';') => {
                command.push_char(';');
                after
            }
            '$' | '*' | '&' if starts_name || after.starts_with(character) => {
                return Err("its body may have a variable".into());
            }
            '%' | '@' if after.starts_with(character) => {
                return Err("its body has an escape".into());
            }
            '\\' | '{' | '}' => return Err("its body has an escape, a function or braces".into()),
            _ => {
                command.push_char(character);
                after
            }
        };
    }
    Ok(command)
}

#[cfg(test)]
mod tests {
    use super::super::rules::summary;
    use super::*;

    fn read(text: &str) -> Vec<String> {
        let mut script = Script::default();
        Reader::default().read(text, 0, &mut script);
        summary(script)
    }

    #[test]
    fn each_kind_of_rule_is_read_and_actions_come_by_priority() {
        let text = r"#act {^%2 gives %w {a|the} %1.$} {say %1, %4, %3 and %2;#line gag}
#ACTION {knocks}
{
    op;
    #bell
} {2}
/* #gag {x} */ #gag has left (again)
#high {%ifire} {light red, b blue};#high {tea} {<fca><G01>};#hi {x} {<f7aa2F7><B123>}
#alias {op} {open door;say 5 $ \; ok}
#al gv give %2 to %1
#macro {\e[15~} {gv Bo tea}
#alias {x} {y};#unalias x";
        let expected = [
            "8 (?i)fire ~ bold red on blue",
            r"7 has left \(again\) ~ hide",
            "8 tea ~ 208 on 233",
            "8 x ~ #7aa2F7 on #112233",
            "2 knocks ~ alert ~ last ~ open door ~ say 5 $$ ; ok",
            r"1 ^(.*?) gives ([a-zA-Z]*?) (a|the) (.*?)\.$ ~ hide ~ last ~ say ${4}, ${3}, ${2} and ${1}",
            "9 op ~ open door ~ say 5 $$ ; ok",
            "10 gv ~ give $2 to $1",
            "11 f5 ~ give tea to Bo",
        ];
        assert_eq!(read(text), expected);
    }

    #[test]
    fn a_rule_that_would_mean_something_else_is_left_out_without_its_body() {
        for rule in [
            r"#action {~\e[1m} {secret}",
            "#action {$name} {secret}",
            "#action {x} {#if {1} {secret}}",
            "#action {x} {say $target secret}",
            "#action {%1} {%1 secret}",
            "#action {x} {say %3 secret}",
            "#action {{(a)b} %1} {say %1 secret}",
            "#alias {k %1} {secret %1}",
            "#alias {N} {secret}",
            "#alias {k} {secret;k}",
            r"#macro {\eOp} {secret}",
            "#highlight {x} {mauve}",
            "#action {x} {say\u{a0}secret}",
            "#substitute {x} {secret}",
            "connect me secret",
        ] {
            let found = read(rule);
            assert!(
                matches!(&found[..], [it] if it.starts_with("1 ! ") && !it.contains("secret")),
                "{found:?}"
            );
        }
        assert_eq!(
            read("#alias {k %1} {kill %1}\n#action {x} {k rat}")[1],
            "2 ! it uses the alias k, which is left out"
        );
    }
}
