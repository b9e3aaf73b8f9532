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
    /// The one that is open, which new rules join.
    class: Option<String>,
}

fn kind_of(name: &str) -> Option<Kind> {
    KINDS.iter().find(|(full, shortest, _)| is_short_for(name, full, *shortest)).map(|it| it.2)
}

/// What a later definition replaces an earlier one by.
fn identity(kind: Kind, subject: &str) -> String {
    format!("{kind:?} {subject}")
}

fn class_label(class: &str) -> String {
    format!("class {class}")
}

const WILDCARDS: [char; 4] = ['%', '{', '$', '\\'];

fn is_pattern(subject: &str) -> bool {
    subject.contains(WILDCARDS)
}

/// Leaves out the rules whose subjects may match `pattern`.
fn doubt(script: &mut Script, kind: Option<Kind>, pattern: &str) {
    let start = pattern.trim_start_matches('^').split(WILDCARDS).next().unwrap_or("");
    for (.., kind) in KINDS.into_iter().filter(|it| kind.is_none_or(|kind| kind == it.2)) {
        let prefix = identity(kind, "");
        script.doubt(Client::TinTin, |label| {
            label
                .strip_prefix(&prefix)
                .is_some_and(|it| it.trim_start_matches('^').starts_with(start))
        });
    }
}

/// Whether words added to this body become part of its last line.
fn takes_words(body: &str) -> bool {
    let last = commands(body).pop().and_then(|(_, command)| name(command));
    let is_ended = body.trim_end().ends_with(';') && !body.trim_end().ends_with("\\;");
    !is_ended
        && last.is_none_or(|(word, rest)| word == "send" && !rest.trim_start().starts_with('{'))
}

impl Reader {
    pub fn read(&mut self, text: &str, file: usize, script: &mut Script) {
        for (line, command) in commands(text) {
            let (word, rest) = name(command).unwrap_or_default();
            let subject = argument(rest, kind_of(&word) == Some(Kind::Gag)).unwrap_or_default().0;
            let (names, rule) = match kind_of(&word) {
                _ if is_short_for(&word, "nop", 2)
                    || word == "ssl"
                    || is_short_for(&word, "session", 3) =>
                {
                    continue;
                }
                _ if let Some(kind) = word.strip_prefix("un").and_then(kind_of) => {
                    if !script.remove(Client::TinTin, &identity(kind, subject))
                        && is_pattern(subject)
                    {
                        doubt(script, Some(kind), subject);
                    }
                    continue;
                }
                _ if let Err(problem) = check_characters(command) => (None, Err(problem)),
                Some(kind) => (Some(identity(kind, subject)), self.rule(kind, &joined(rest))),
                None => (None, Err(self.other(&word, rest, script))),
            };
            script.define(Source { file, line }, Client::TinTin, names.as_slice(), rule);
            script.label(self.class.as_deref().map(class_label));
        }
    }

    /// Notes how a command that is no rule bears on the rules, and says why it is left out.
    fn other(&mut self, word: &str, rest: &str, script: &mut Script) -> Problem {
        let (first, after) = argument(rest, false).unwrap_or_default();
        let second = argument(after, true).unwrap_or_default().0;
        if is_short_for(word, "class", 2) {
            let is = |option| is_short_for(&second.to_lowercase(), option, 1);
            if is("open") || is("close") {
                self.class = is("open").then(|| first.into());
            }
            if is("kill") || is("clear") {
                script.doubt(Client::TinTin, |label| label == class_label(first));
            }
        }
        if is_short_for(word, "killall", 1) {
            let list = first.to_lowercase();
            let kind =
                KINDS.iter().find(|(name, ..)| list.starts_with(name) || name.starts_with(&list));
            match kind {
                _ if matches!(list.as_str(), "" | "all") => doubt(script, None, second),
                Some(&(.., kind)) => doubt(script, Some(kind), second),
                None => {}
            }
        }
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
            passes_words: takes_words(body),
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
                None if command.starts_with('!') => {
                    return Err("its body repeats an earlier command".into());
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
    fn a_bodys_lines_are_joined_by_a_space() {
        assert_eq!(
            read("#action {a\n b} {\n say one\n\n two;\n nod\n}"),
            ["1 a b ~ last ~ say one two ~ nod"]
        );
    }

    #[test]
    fn words_after_an_alias_go_where_the_client_puts_them_or_nowhere() {
        for (body, expected) in [
            ("one", "3 x ~ say it"),
            ("#send say a", "3 x ~ say a"),
            ("two p q", "3 x ~ say p and q$9"),
            ("#send {say a}", "3 x ~ say a$9"),
            ("say a;#nop why", "3 x ~ say a$9"),
            ("say a;#cr", "3 x ~ say a ~ $9"),
            ("say a;", "3 x ~ say a$9"),
            ("two", "3 ! it passes its words on to another alias"),
            ("two p", "3 ! it passes its words on to another alias"),
        ] {
            let text = format!("#alias one say it\n#alias two say %1 and %2\n#alias x {{{body}}}");
            assert_eq!(read(&text)[2], expected);
        }
    }

    #[test]
    fn a_rule_that_a_later_line_may_remove_is_left_out() {
        let rules = "#class k open;#action {^a1} {nod};#class k close\n#action {b1} {bow}";
        for (line, kept) in [
            ("#unaction {^a%*}", 1),
            ("#kill {actions} {^a1}", 1),
            ("#class {k} {kill}", 1),
            ("#kill", 0),
            ("#kill aliases", 2),
            ("#class other kill", 2),
            ("#unaction {b}", 2),
        ] {
            let found = read(&format!("{rules}\n{line}"));
            let routes = Vec::from_iter(found.iter().filter(|it| !it.contains(" ! ")));
            assert_eq!(routes, ["1 ^a1 ~ last ~ nod", "2 b1 ~ last ~ bow"][2 - kept..], "{line}");
        }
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
            "#action {x} {!secret}",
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
