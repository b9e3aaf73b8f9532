//! Reading a TinyFugue file: its worlds, and its `/def` and the commands that are short for it.

mod attributes;
mod body;
mod glob;
mod removal;
mod syntax;
pub mod worlds;

use std::cmp::Reverse;
use std::collections::HashMap;

use moomux_shared::same_name;

use self::body::Selector;
use self::syntax::{statements, value};
use super::rules::body::{Command, Piece};
use super::rules::pattern::{Pattern, from_pcre, push_literal};
use super::rules::{Client, Effects, Problem, Rank, Rule, Script, Source, check_characters};
use crate::attach::{key_of_name, key_of_sequence};

/// The variables that bear on a definition, with their defaults.
const VARIABLES: [(&str, &str); 5] = [
    ("matching", "glob"),
    ("hiliteattr", "B"),
    ("gpri", "0"),
    ("hpri", "0"),
    ("maxpri", "2147483647"),
];

/// Reads one file after another, since a variable that one sets holds for the next.
pub struct Reader {
    /// The rules for any other world are left out.
    world: String,
    variables: HashMap<String, String>,
}

/// A macro as `/def` has it. The options are by their letters.
#[derive(Default)]
struct Macro {
    name: String,
    options: HashMap<char, String>,
    body: String,
}

impl Reader {
    pub fn new(world: &str) -> Self {
        let variables = VARIABLES.into_iter().map(|(name, value)| (name.into(), value.into()));
        Self { world: world.into(), variables: variables.collect() }
    }

    pub fn read(&mut self, text: &str, file: usize, script: &mut Script) {
        for (line, statement) in statements(text).into_iter().filter(|it| !it.1.is_empty()) {
            let (word, rest) =
                statement.split_once(char::is_whitespace).unwrap_or((&statement, ""));
            let (word, rest, client) = (word.to_lowercase(), rest.trim(), Client::TinyFugue);
            removal::doubt(&word, rest, script);
            let mut pattern = None;
            let (names, rule) = match word.as_str() {
                "/exit" => return,
                "/set" if self.set(rest) => continue,
                "/require" | "/load" if rest == "alias.tf" => continue,
                "/undef" | "/unalias" => {
                    let kind = if word == "/undef" { "macro" } else { "alias" };
                    for name in rest.split_whitespace() {
                        script.remove(client, &identity(kind, name));
                    }
                    continue;
                }
                _ if worlds::is_definition(&statement) => continue,
                _ if let Err(problem) = check_characters(&statement) => (Vec::new(), Err(problem)),
                "/alias" => self.alias(rest),
                _ => match self.as_macro(&word, rest) {
                    Ok(found) => {
                        pattern = found.option('t').map(|text| identity("trigger", text));
                        self.rule(&found)
                    }
                    Err(problem) => (Vec::new(), Err(problem)),
                },
            };
            script.define(Source { file, line }, client, &names, rule);
            script.label(pattern);
        }
    }

    /// Returns whether the variable is one that the rules take into account.
    fn set(&mut self, assignment: &str) -> bool {
        let (name, value) = assignment.split_once(['=', ' ']).unwrap_or((assignment, ""));
        self.variables.insert(name.into(), value.trim().into());
        VARIABLES.iter().any(|(known, _)| *known == name)
    }

    fn variable(&self, name: &str) -> &str {
        self.variables.get(name).map_or("", String::as_str)
    }

    fn parse_body(
        &self,
        text: &str,
        place: impl FnMut(Selector) -> Result<Piece, Problem>,
    ) -> Result<Vec<Command>, Problem> {
        if text.contains('\\') && matches!(self.variable("backslash"), "0" | "off") {
            return Err("its body has a backslash, and `backslash` is off".into());
        }
        body::parse(text, place)
    }

    fn alias(&self, definition: &str) -> (Vec<String>, Result<Rule, Problem>) {
        let Some((name, body)) = definition.split_once(char::is_whitespace) else {
            return (Vec::new(), Err("this only lists aliases".into()));
        };
        let commands = self.parse_body(body, |selector| match selector {
            _ if self.variable("alias") == "old" => {
                Err("`alias=old` numbers its words otherwise".into())
            }
            Selector::Word(number) => Ok(Piece::Word(number)),
            Selector::AllWords => Ok(Piece::AllWords),
            Selector::Group(_) => Err("its body has a part of some earlier match".into()),
        });
        let commands = match name.starts_with('/') || name.contains(['*', '?', '[', '{', '|', '\\'])
        {
            true => Err("its name is a pattern or a command".into()),
            false => commands,
        };
        (
            vec![identity("alias", name)],
            Ok(Rule::Alias { name: name.into(), passes_words: false, commands }),
        )
    }

    /// `/def`, or a command that is short for it.
    fn as_macro(&self, command: &str, mut rest: &str) -> Result<Macro, Problem> {
        let mut first_word = || {
            let word;
            (word, rest) = rest.trim_start().split_once(' ').unwrap_or((rest, ""));
            word.to_owned()
        };
        let (main, options) = match command {
            "/def" => return Macro::parse(rest),
            "/gag" => ('t', vec![('a', "g".into()), ('p', "gpri".into())]),
            "/hilite" => ('t', vec![('a', "h".into()), ('p', "hpri".into())]),
            "/partial" => {
                ('t', vec![('P', "h".into()), ('p', "hpri".into()), ('F', String::new())])
            }
            "/trig" => ('t', vec![('p', "0".into())]),
            "/trigp" => ('t', vec![('p', first_word())]),
            "/trigc" => ('t', vec![('p', "0".into()), ('c', first_word())]),
            "/trigpc" => ('t', vec![('p', first_word()), ('c', first_word())]),
            "/bind" => ('b', Vec::new()),
            "/load" | "/require" => {
                return Err(
                    "it loads another file, which can be imported along with this one".into()
                );
            }
            _ if command.starts_with('/') => {
                return Err(format!("{command} defines no gag, highlight, alias, key or trigger"));
            }
            _ => return Err("this line is sent, and defines nothing".into()),
        };
        let split = rest.split_once('=').filter(|_| command != "/partial");
        let (subject, body) = split.unwrap_or((rest, ""));
        if subject.trim().is_empty() || (split.is_some() && subject.ends_with('\\')) {
            return Err(format!("this {command} has no pattern, or an escaped `=` in it"));
        }
        let options = options.into_iter().chain([(main, subject.trim().into())]).collect();
        Ok(Macro { name: String::new(), options, body: body.trim().into() })
    }

    fn rule(&self, found: &Macro) -> (Vec<String>, Result<Rule, Problem>) {
        let mut names =
            Vec::from_iter((!found.name.is_empty()).then(|| identity("macro", &found.name)));
        let lowered = found.name.to_lowercase();
        let key = match (found.option('b'), found.option('B'), lowered.strip_prefix("key_")) {
            (Some(sequence), ..) => {
                Some(attributes::key_bytes(sequence).and_then(|it| key_of_sequence(&it)))
            }
            (_, Some(name), _) | (.., Some(name)) => {
                Some(key_of_name(&attributes::key_name(&name.to_lowercase())))
            }
            _ => None,
        };
        names.extend(key.iter().flatten().map(|key| identity("key", key)));
        let rule = self.check_world(found).and_then(|()| match (found.option('t'), key) {
            (Some(pattern), None) => self.trigger(found, pattern),
            _ if let Err(problem) = found.check_conditions() => Err(problem),
            (Some(_), Some(_)) => Err("it is both a trigger and a key".into()),
            (None, Some(key)) => Ok(Rule::Key {
                key: key.ok_or("its key is one that moomux does not read, or needs for typing")?,
                commands: self.parse_body(&found.body, |_| Err("a key has no arguments".into()))?,
            }),
            (None, None) => {
                Err("it is a command of its own, with no trigger or key; an alias could replace it"
                    .into())
            }
        });
        (names, rule)
    }

    fn check_world(&self, found: &Macro) -> Result<(), Problem> {
        match found.option('w').is_some_and(|world| !same_name(world, &self.world)) {
            true => Err("it is for another world (-w)".into()),
            false => Ok(()),
        }
    }

    fn trigger(&self, found: &Macro, text: &str) -> Result<Rule, Problem> {
        let priority = found.option('p').unwrap_or("1");
        let priority = priority.parse().or_else(|_| self.variable(priority).parse());
        let priority = priority.map_err(|_| "its priority is an expression")?;
        let rank = Rank {
            priority,
            falls_through: found.option('F').is_some(),
            tiebreak: Reverse(String::new()),
        };
        let usual = if found.option('P').is_some() { "regexp" } else { self.variable("matching") };
        let matching = found.option('m').unwrap_or(usual).to_lowercase();

        let (mut words, mut groups) = (0, Vec::new());
        let commands =
            self.parse_body(&found.body, |selector| match (selector, matching.as_str()) {
                (Selector::Word(number), "glob") => {
                    words = words.max(number.into());
                    Ok(Piece::Group(number.into()))
                }
                (Selector::AllWords, "glob" | "simple") => Ok(Piece::Group(0)),
                (Selector::Group(number), "regexp") => {
                    groups.push(number);
                    Ok(Piece::Group(number))
                }
                _ => Err("its body has a part of the line that its pattern does not mark".into()),
            });
        let (mut regex, grouped) = to_regex(text, &matching, words)?;
        let effects = found.check_conditions().and(commands).and_then(|commands| {
            let mut effects = self.effects(found)?;
            let is_whole = matches!(matching.as_str(), "glob" | "simple");
            if effects.highlight.is_some() && found.option('P').is_none() && !is_whole {
                if groups.contains(&0) {
                    return Err("it both highlights the line and sends the match".into());
                }
                regex = format!("^.*?(?:{regex}).*$");
            }
            if grouped < words {
                return Err(
                    "its body has a word of the line whose place its pattern leaves open".into()
                );
            }
            effects.commands = commands;
            Ok(effects)
        });
        let pattern = Pattern::new(regex)?;
        if groups.iter().any(|&number| number > pattern.groups()) {
            return Err("its body has a group that its pattern lacks".into());
        }
        Ok(Rule::Trigger { pattern, rank, effects })
    }

    fn effects(&self, found: &Macro) -> Result<Effects, Problem> {
        let (list, hilite) = (found.option('a').unwrap_or(""), self.variable("hiliteattr"));
        let mut effects = attributes::parse(list, hilite)?;
        if let Some(part) = found.option('P').filter(|_| !effects.hide) {
            let list = part.strip_prefix('0').unwrap_or(part);
            if effects.highlight.is_some()
                || list.contains(';')
                || list.starts_with(|c: char| c.is_ascii_digit() || "LR".contains(c))
            {
                return Err("it highlights something other than the whole match".into());
            }
            effects.highlight = attributes::parse(list, hilite)?.highlight;
        }
        Ok(effects)
    }
}

impl Macro {
    /// `[options] [name] [= body]`
    fn parse(text: &str) -> Result<Self, Problem> {
        let (mut found, mut rest) = (Self::default(), text);
        while let Some(mut letters) = rest.strip_prefix('-') {
            while let Some(letter) = letters.chars().next().filter(|c| !c.is_whitespace()) {
                letters = &letters[letter.len_utf8()..];
                let mut given = String::new();
                if "mnEthbBpcwTaPf".contains(letter) {
                    if letters.starts_with(['‘', '’', '“', '”']) {
                        return Err("it has curly quotes, as web pages do; retype them".into());
                    }
                    (given, letters) =
                        value(letters, char::is_whitespace).ok_or("a quote is not closed")?;
                } else if !"FiIq1-".contains(letter) {
                    return Err(format!("/def has no option -{letter}"));
                }
                match letter {
                    'a' | 'f' => *found.options.entry('a').or_default() += &format!("{given},"),
                    _ => _ = found.options.insert(letter, given),
                }
            }
            rest = letters.trim_start();
        }
        let (name, body) = rest.split_once('=').unwrap_or((rest, ""));
        if name.trim().contains(char::is_whitespace) {
            return Err("its name is more than one word".into());
        }
        (found.name, found.body) = (name.trim().into(), body.trim().into());
        Ok(found)
    }

    /// Refuses a macro that does not apply to each matching line.
    fn check_conditions(&self) -> Result<(), Problem> {
        let conditions = [
            ('h', None, "it is a hook"),
            ('E', None, "it has a condition (-E)"),
            ('T', None, "it is for a type of world (-T)"),
            ('1', None, "it fires only once"),
            ('n', Some("0"), "it fires only so many times"),
            ('c', Some("100"), "it fires only by chance"),
        ];
        let is_set = |(letter, usual, _): &(char, Option<&str>, &str)| {
            self.option(*letter).is_some_and(|given| Some(given) != *usual)
        };
        conditions.into_iter().find(is_set).map_or(Ok(()), |(.., problem)| Err(problem.into()))
    }

    fn option(&self, letter: char) -> Option<&str> {
        self.options.get(&letter).map(String::as_str)
    }
}

/// Also returns how many of the line's first `words` are in groups.
fn to_regex(text: &str, matching: &str, words: usize) -> Result<(String, usize), Problem> {
    let mut literal = String::new();
    text.chars().for_each(|character| push_literal(&mut literal, character));
    match matching {
        _ if text.is_empty() => Err("its pattern is empty".into()),
        "glob" => glob::to_regex(text, words),
        "simple" => Ok((format!("^{literal}$"), 0)),
        "substr" => Ok((literal, 0)),
        "regexp" => {
            Ok((format!("{}{}", if has_capital(text) { "" } else { "(?i)" }, from_pcre(text)?), 0))
        }
        _ => Err(format!("{matching} is no way of matching")),
    }
}

/// A regexp without one ignores letter case. That of an escape such as `\S` does not count.
fn has_capital(regexp: &str) -> bool {
    let mut is_escaped = false;
    regexp.chars().any(|character| {
        let was_escaped = std::mem::replace(&mut is_escaped, false);
        is_escaped = character == '\\' && !was_escaped;
        !was_escaped && character.is_uppercase()
    })
}

/// What a later definition replaces an earlier one by.
fn identity(kind: &str, name: &str) -> String {
    format!("{kind} {}", name.to_lowercase())
}

#[cfg(test)]
mod tests {
    use super::super::rules::summary;
    use super::*;

    fn read(text: &str) -> Vec<String> {
        let mut script = Script::default();
        Reader::new("moo").read(text, 0, &mut script);
        summary(script)
    }

    #[test]
    fn each_kind_of_rule_is_read_and_routes_come_by_priority() {
        let text = r#"/gag * has left.
/set hiliteattr=uCbrightred
/def -F -p5 -mregexp -ah -t'^(\\w+) waves' wave = wave %P1%; /send "5%% of $$1
/def -t"{*} pages*" -abCbgblue -wMOO = page %1 away
/partial tea
/alias gv give %2 to %1
/alias l look
/bind ^[OQ = gv Bo tea
/def key_esc_f5 = \/me waves
/def -msimple -t"a.b" gone = x
/undef GONE"#;
        let expected = [
            r#"3 ^.*?(?:(?i)^(\w+) waves).*$ ~ underline bright-red ~ wave ${1} ~ "5% of $$1"#,
            "4 (?i)^([^ ]+) pages.*$ ~ alert ~ last ~ on blue ~ page ${1} away",
            "5 (?i)tea ~ underline bright-red",
            r"1 (?i)^.* has left\.$ ~ hide ~ last",
            "6 gv ~ give $2 to $1",
            "7 l ~ look$9",
            "8 f2 ~ give tea to Bo",
            "9 alt-f5 ~ //me waves",
        ];
        assert_eq!(read(text), expected);
    }

    #[test]
    fn a_rule_that_would_mean_something_else_is_left_out_without_its_body() {
        for rule in [
            "/def -t'x' -c50 = secret",
            "/def -t'x' -1 = secret",
            "/def -t'x' -Eon = secret",
            "/def -t'x' -wother = secret",
            "/def -hCONNECT = connect me secret",
            "/def -t'x' -aG",
            "/def -t’x’ = secret",
            "/def -t'(x)y' -P1B",
            "/def -t'x' = /echo secret",
            "/def -t'x' = say secret %{name}",
            "/def -t'x' = say secret $[1+1]",
            "/def -t'x*' = say secret %2",
            "/def -mregexp -t'(.*)' = %P1 secret",
            "/alias a secret %-1",
            "/alias a a secret",
            "/gag a\u{a0}secret",
            "/bind a = secret",
            "/bind ^A = secret%;secret",
            "connect me secret",
        ] {
            let found = read(rule);
            assert!(
                matches!(&found[..], [it] if it.starts_with("1 ! ") && !it.contains("secret")),
                "{found:?}"
            );
        }
    }

    #[test]
    fn a_trigger_with_a_condition_shields_those_below_unless_it_is_another_worlds() {
        for (option, first) in [
            ("-Eon", "1 (?i)^a$ ~ last"),
            ("-1", "1 (?i)^a$ ~ last"),
            ("-hCONNECT", "1 (?i)^a$ ~ last"),
            ("-wother", "2 (?i)^a$ ~ last ~ low"),
        ] {
            assert_eq!(read(&format!("/def -ta -p5 {option} = high\n/def -ta = low"))[0], first);
        }
    }

    #[test]
    fn a_rule_that_a_later_line_may_remove_or_change_is_left_out() {
        for (line, kept) in [
            ("/untrig a", 1),
            ("/nogag a", 1),
            ("/purge my_*", 1),
            ("/edit -p3 my_a = new", 1),
            ("/purge -mregexp .", 0),
            ("/undefn 7", 0),
            ("/purge other*", 2),
            ("/untrig c", 2),
        ] {
            let found = read(&format!("/def -ta my_a = nod\n/trig b = bow\n{line}"));
            let routes = Vec::from_iter(found.iter().filter(|it| !it.contains(" ! ")));
            let all = ["1 (?i)^a$ ~ last ~ nod", "2 (?i)^b$ ~ last ~ bow"];
            assert_eq!(routes, all[2 - kept..], "{line}");
        }
    }

    #[test]
    fn a_rule_that_is_left_out_still_replaces_its_namesake_and_shields_those_below() {
        let text = "/def -t'a' old = one\n/def -t'a' -c5 old = two\n/def -p9 -t'* says*' = /beep\n/def -t'*drop it*' = drop";
        assert_eq!(
            read(text)[..2],
            ["3 (?i)^.* says.*$ ~ last", "4 (?i)^.*drop it.*$ ~ last ~ drop"]
        );
    }
}
