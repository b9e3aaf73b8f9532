//! The rules of another client's scripts, in terms that no longer depend on the client.
//!
//! A [`Script`] collects them as the client would, a later definition replacing an earlier one,
//! and turns them into routes, aliases and keys. It touches neither the daemon nor a file.

pub mod body;
pub mod pattern;

use std::cmp::Reverse;
use std::collections::HashMap;

use moomux_shared::Route;

use self::body::{Command, Piece};
use self::pattern::Pattern;

/// How deep aliases may call aliases, and how many lines they may come to.
const MAX_DEPTH: usize = 8;
const MAX_LINES: usize = 100;
/// A word for each place in an alias, and none that a script has.
const PROBE: &str = "\x01 \x02 \x03 \x04 \x05 \x06 \x07 \x08 \x0e";

/// Why a rule cannot be expressed. It never quotes a body, which may hold a password.
pub type Problem = String;

/// Refuses a rule whose characters may not be those that its author meant.
pub fn check_characters(text: &str) -> Result<(), Problem> {
    super::entry::decoded(text)?;
    if text.contains('\u{a0}') {
        return Err("this line has a non-breaking space, as web pages do; retype its spaces".into());
    }
    Ok(())
}

/// Where a rule was written: which of the files, and the line.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Source {
    pub file: usize,
    pub line: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Client {
    TinyFugue,
    TinTin,
}

impl Client {
    /// The group that its routes are put in, so that they shut out no others.
    fn group(self) -> &'static str {
        match self {
            Self::TinyFugue => "tinyfugue",
            Self::TinTin => "tintin",
        }
    }
}

/// A place in the order that a client tries its rules in. The greater comes first.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    pub priority: i64,
    /// A line that it matches goes on to later rules.
    pub falls_through: bool,
    pub tiebreak: Reverse<String>,
}

/// What a trigger does with a line.
#[derive(Debug, Clone, Default)]
pub struct Effects {
    pub hide: bool,
    pub alert: bool,
    pub highlight: Option<String>,
    pub commands: Vec<Command>,
}

pub enum Rule {
    Trigger {
        pattern: Pattern,
        rank: Rank,
        effects: Result<Effects, Problem>,
    },
    /// With `passes_words`, what follows it is added to a body that has no place for it.
    Alias {
        name: String,
        passes_words: bool,
        commands: Result<Vec<Command>, Problem>,
    },
    /// The key is named as in the config.
    Key {
        key: String,
        commands: Vec<Command>,
    },
}

/// What moomux is to be given.
#[derive(Debug, PartialEq)]
pub enum Setting {
    Route(Box<Route>),
    Alias { name: String, lines: Vec<String> },
    Key { key: String, line: String },
}

struct Definition {
    source: Source,
    client: Client,
    /// Its names, and whatever else a later line can pick it by.
    labels: Vec<String>,
    rule: Result<Rule, Problem>,
}

#[derive(Default)]
pub struct Script {
    /// `None` where one was replaced or removed.
    definitions: Vec<Option<Definition>>,
    by_name: HashMap<(Client, String), usize>,
}

/// Each with the line that it comes from.
type Sourced<T> = Vec<(Source, T)>;

impl Script {
    /// It replaces any rule that has one of its `names`, even if it cannot be expressed itself.
    pub fn define(
        &mut self,
        source: Source,
        client: Client,
        names: &[String],
        rule: Result<Rule, Problem>,
    ) {
        for name in names {
            self.remove(client, name);
            self.by_name.insert((client, name.clone()), self.definitions.len());
        }
        self.definitions.push(Some(Definition { source, client, labels: names.into(), rule }));
    }

    /// Gives the latest rule a label, which unlike a name does not replace its other bearers.
    pub fn label(&mut self, label: Option<String>) {
        if let Some(Some(latest)) = self.definitions.last_mut() {
            latest.labels.extend(label);
        }
    }

    /// Leaves out the rules so far with a label that `is_picked`, for a line that is not followed.
    pub fn doubt(&mut self, client: Client, is_picked: impl Fn(&str) -> bool) {
        for it in self.definitions.iter_mut().flatten() {
            if it.client == client && it.rule.is_ok() && it.labels.iter().any(|it| is_picked(it)) {
                it.rule = Err("a later line may remove or change it".into());
            }
        }
    }

    /// Whether no rule was read, not even one that is left out.
    pub fn is_empty(&self) -> bool {
        self.definitions.is_empty()
    }

    /// Returns whether there was a rule of that name.
    pub fn remove(&mut self, client: Client, name: &str) -> bool {
        let index = self.by_name.remove(&(client, name.into()));
        index.and_then(|index| self.definitions[index].take()).is_some()
    }

    /// The settings, with routes in the order that they must be added in, and the problems.
    pub fn finish(self) -> (Sourced<Setting>, Sourced<Problem>) {
        let mut definitions: Vec<_> = self.definitions.into_iter().flatten().collect();
        definitions.sort_by_cached_key(|it| match &it.rule {
            // Of equals that fall through, TinyFugue runs the latest first.
            Ok(Rule::Trigger { rank, .. }) => {
                Reverse(Some((rank.clone(), rank.falls_through.then_some(it.source))))
            }
            _ => Reverse(None),
        });
        let aliases = Aliases::of(&definitions);
        let outcomes: Vec<_> = definitions.iter().map(|it| it.translate(&aliases)).collect();
        let (mut settings, mut problems) = (Vec::new(), Vec::new());
        for (index, (definition, outcome)) in definitions.iter().zip(&outcomes).enumerate() {
            let later = definitions[index + 1..].iter().zip(&outcomes[index + 1..]);
            let mut kept = later.filter(|(_, outcome)| outcome.is_ok()).map(|(it, _)| it);
            if outcome.is_err() && kept.any(|it| definition.shields(it)) {
                settings.extend(definition.shield().map(|route| (definition.source, index, route)));
            }
        }
        for (index, (definition, outcome)) in definitions.iter().zip(outcomes).enumerate() {
            match outcome {
                Ok(setting) => settings.push((definition.source, index, setting)),
                Err(problem) => problems.push((definition.source, problem)),
            }
        }
        settings.sort_by_key(|(_, index, _)| *index);
        (settings.into_iter().map(|(source, _, setting)| (source, setting)).collect(), problems)
    }
}

impl Definition {
    fn translate(&self, aliases: &Aliases) -> Result<Setting, Problem> {
        let expand = |commands: &[Command]| aliases.expand(self.client, commands, 0);
        match self.rule.as_ref()? {
            Rule::Trigger { pattern, rank, effects } => {
                let (effects, mut route) = (effects.as_ref()?, self.route(pattern, rank));
                (route.hide, route.alert) = (effects.hide, effects.alert);
                route.highlight.clone_from(&effects.highlight);
                route.send = expand(&effects.commands)?.iter().map(Command::template).collect();
                if route.send.iter().any(|line| line.starts_with("#$#")) {
                    return Err("a route cannot send an out-of-band line".into());
                }
                Ok(Setting::Route(Box::new(route)))
            }
            Rule::Alias { name, passes_words, commands } => {
                let body = commands.as_ref()?;
                let commands = expand(body)?;
                let mut lines: Vec<_> = commands.iter().map(Command::template).collect();
                let last = lines.last_mut().ok_or("it sends nothing")?;
                // The client adds the typed words before it expands other aliases, and moomux after.
                let with_words = expand(&call(body, PROBE, *passes_words))?;
                if with_words != call(&commands, PROBE, true) {
                    if with_words != commands {
                        return Err("it passes its words on to another alias".into());
                    }
                    // A place for a word that nobody types keeps the others from being added.
                    *last += "$9";
                }
                Ok(Setting::Alias { name: name.clone(), lines })
            }
            Rule::Key { key, commands } => {
                let [command] = &expand(commands)?[..] else {
                    return Err("a key enters exactly one line; bind it to an alias instead".into());
                };
                let line = command.as_text().ok_or("a key has no arguments")?;
                if aliases.find(self.client, &line.to_lowercase()).is_some() {
                    return Err("moomux would take its line for an alias".into());
                }
                let slash = if line.starts_with('/') { "/" } else { "" };
                Ok(Setting::Key { key: key.clone(), line: format!("{slash}{line}") })
            }
        }
    }

    fn route(&self, pattern: &Pattern, rank: &Rank) -> Route {
        let mut route = Route::default();
        (route.pattern, route.last) = (pattern.regex().into(), !rank.falls_through);
        route.group = Some(self.client.group().into());
        route
    }

    /// Whether it may keep a line from `other`, which comes later. Between equals, TinyFugue
    /// picks at random.
    fn shields(&self, other: &Self) -> bool {
        let (
            Ok(Rule::Trigger { pattern, rank, .. }),
            Ok(Rule::Trigger { pattern: theirs, rank: below, .. }),
        ) = (&self.rule, &other.rule)
        else {
            return false;
        };
        self.client == other.client
            && !rank.falls_through
            && (rank.priority > below.priority || self.client == Client::TinTin)
            && pattern.may_overlap(theirs)
    }

    /// A route that does nothing but keep this trigger's lines from those below it, as it did.
    fn shield(&self) -> Option<Setting> {
        let Ok(Rule::Trigger { pattern, rank, .. }) = &self.rule else { return None };
        Some(Setting::Route(Box::new(self.route(pattern, rank))))
    }
}

/// The scripts' aliases. Both clients expand them in what a rule sends, which moomux does not.
struct Aliases<'a>(Vec<(Client, &'a str, &'a Definition)>);

impl<'a> Aliases<'a> {
    fn of(definitions: &'a [Definition]) -> Self {
        let aliases = definitions.iter().filter_map(|it| match &it.rule {
            Ok(Rule::Alias { name, .. }) => Some((it.client, name.as_str(), it)),
            _ => None,
        });
        Self(aliases.collect())
    }

    /// The alias that `line` begins with, and the rest of the line.
    fn find<'b>(&self, client: Client, line: &'b str) -> Option<(&'a Definition, &'b str)> {
        self.0.iter().filter(|it| it.0 == client).find_map(|(_, name, definition)| {
            let (head, rest) = line.split_at_checked(name.len())?;
            let is_named =
                head == *name || (client == Client::TinyFugue && head.eq_ignore_ascii_case(name));
            (is_named && (rest.is_empty() || rest.starts_with(' ')))
                .then(|| (*definition, rest.trim_start()))
        })
    }

    fn expand(
        &self,
        client: Client,
        commands: &[Command],
        depth: usize,
    ) -> Result<Vec<Command>, Problem> {
        let mut expanded = Vec::new();
        for command in commands {
            let start = command.fixed_start().ok_or("its command word is not fixed")?;
            match self.find(client, start).filter(|_| !command.is_verbatim) {
                None => expanded.push(command.clone()),
                Some(_) if depth == MAX_DEPTH => return Err("its aliases call each other".into()),
                Some((alias, words)) => {
                    let Ok(Rule::Alias { name, passes_words, commands }) = &alias.rule else {
                        continue;
                    };
                    let body = commands
                        .as_ref()
                        .map_err(|_| format!("it uses the alias {name}, which is left out"))?;
                    let rest = command.as_text().map(|_| words);
                    let rest = rest.ok_or_else(|| {
                        format!("it passes a part of the line to the alias {name}")
                    })?;
                    expanded.extend(self.expand(
                        client,
                        &call(body, rest, *passes_words),
                        depth + 1,
                    )?);
                }
            }
            if expanded.len() > MAX_LINES {
                return Err(format!("it sends over {MAX_LINES} lines"));
            }
        }
        Ok(expanded)
    }
}

/// An alias's body, with the `words` that follow its name filled in.
fn call(body: &[Command], words: &str, passes_words: bool) -> Vec<Command> {
    let mut filled: Vec<_> = body.iter().map(|command| command.with_words(words)).collect();
    let has_no_place = body.iter().all(|command| command.as_text().is_some());
    if let Some(last) =
        filled.last_mut().filter(|_| passes_words && has_no_place && !words.is_empty())
    {
        last.push(Piece::Text(format!(" {words}")));
    }
    filled
}

/// Each setting and problem in brief, after its line's number.
#[cfg(test)]
pub fn summary(script: Script) -> Vec<String> {
    let (settings, mut problems) = script.finish();
    problems.sort();
    let settings = settings.into_iter().map(|(source, setting)| {
        let words = match setting {
            Setting::Route(route) => {
                let flags = [(route.hide, "hide"), (route.alert, "alert"), (route.last, "last")];
                let flags = flags.into_iter().filter(|it| it.0).map(|it| it.1.to_owned());
                let words = [route.pattern].into_iter().chain(flags).chain(route.highlight);
                words.chain(route.send).collect()
            }
            Setting::Alias { name, lines } => [name].into_iter().chain(lines).collect(),
            Setting::Key { key, line } => vec![key, line],
        };
        format!("{} {}", source.line, words.join(" ~ "))
    });
    settings
        .chain(problems.into_iter().map(|(source, why)| format!("{} ! {why}", source.line)))
        .collect()
}
