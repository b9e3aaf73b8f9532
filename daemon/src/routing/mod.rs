//! The player's own rules: routes for what arrives, aliases for what is typed, and timers.
//! They only say what should happen, and keep no state but the caller's [`Block`].

mod acts;
mod aliases;
mod command_guess;
mod highlight;
mod rule;
mod scope;
mod sieve;
mod template;
#[cfg(test)]
mod tests;
mod timer;

use std::collections::BTreeSet;

use moomux_shared::{Error, Route, ShortName, Styled, same_name};
use serde::{Deserialize, Serialize};

use crate::refusal::invalid;

pub use acts::{Act, MAX_SENDS, Origin, Outgoing, Sound};
pub use aliases::Aliases;
pub use command_guess::looks_like_command;
pub use highlight::DEFAULT_HIGHLIGHT;
pub use rule::{Rule, check_group_name};
use scope::Scope;
pub use scope::Source;
use sieve::Sieve;
pub use timer::Timer;

/// The group of all that routes send. It is switched off when they send too much.
pub const SENDING: &str = "sending";
const BLOCK_LINES: u32 = 100;

/// The names of the groups that are off, in lower case.
pub type GroupsOff = BTreeSet<String>;

#[derive(Default)]
pub struct Router {
    rules: Vec<Rule>,
    for_screens: Sieve,
    /// Apart, so that a pattern which takes every alert costs an ordinary line nothing.
    for_the_rest: Sieve,
}

/// A block in progress.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Block {
    /// Identifies the route, whose position may change when the config does.
    pattern: String,
    destination: Option<Destination>,
    lines_left: u32,
}

/// What the routes make of one line.
#[derive(Debug, Default)]
pub struct Verdict {
    pub matched: bool,
    pub screens: Vec<Destination>,
    /// It stays where it came as well as going to `screens`.
    pub stays: bool,
    pub hide: bool,
    pub alert: bool,
    /// To be shown in its place.
    pub replacement: Option<Styled>,
    pub acts: Vec<Act>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Destination {
    /// With its groups filled in, so it may hold anything that the server sent.
    pub screen: String,
    pub send_prefix: Option<String>,
}

impl Verdict {
    fn add(&mut self, route: &Route, destination: Option<Destination>) {
        self.matched = true;
        self.hide |= route.hide;
        let Some(destination) = destination else { return };
        self.stays = route.copy && (self.stays || self.screens.is_empty());
        if !self.screens.iter().any(|known| same_name(&known.screen, &destination.screen)) {
            self.screens.push(destination);
        }
    }
}

impl Router {
    pub fn new(rules: Vec<Rule>) -> Result<Self, Error> {
        let sieve = |of_screens| {
            let wanted = rules.iter().enumerate();
            let wanted = wanted.filter(|(_, rule)| rule.scope().is_of_screens() == of_screens);
            Sieve::new(wanted.map(|(index, rule)| (index, rule.route().pattern.as_str())))
                .ok_or_else(|| invalid("the routes are too big together; simplify some"))
        };
        Ok(Self { for_screens: sieve(true)?, for_the_rest: sieve(false)?, rules })
    }

    /// The player's own, without those of packs.
    pub fn routes(&self) -> Vec<Route> {
        let own = self.rules.iter().filter(|rule| rule.origin().pack.is_none());
        own.map(|rule| rule.route().clone()).collect()
    }

    /// The groups that any route is in, in lower case and with repeats.
    pub fn groups(&self) -> impl Iterator<Item = &str> {
        let sends = self.rules.iter().any(|rule| !rule.route().send.is_empty());
        self.rules.iter().flat_map(Rule::groups).chain(sends.then_some(SENDING))
    }

    /// The routes whose sound does not end by itself.
    pub fn looping(&self) -> impl Iterator<Item = &Route> {
        self.rules.iter().map(Rule::route).filter(|route| route.loops)
    }

    /// The screens that are known before any line has come.
    pub fn fixed_destinations(&self) -> impl Iterator<Item = Destination> {
        self.rules.iter().filter_map(Rule::fixed_destination)
    }

    /// Applies every route that matches and is not shut out, once, and highlights `line` in place.
    pub fn apply(
        &self,
        line: &mut Styled,
        source: Source,
        off: &GroupsOff,
        block: &mut Option<Block>,
    ) -> Verdict {
        let mut verdict = Verdict::default();
        let in_block =
            source == Source::MAIN && self.continue_block(line, off, block, &mut verdict);
        let sieve = match source {
            Source::Screen(_) | Source::CopyOfMain(_) => &self.for_screens,
            Source::OutOfBand | Source::Alert(_) => &self.for_the_rest,
        };
        let candidates = sieve.candidates(&line.text);
        if candidates.is_empty() {
            return verdict;
        }
        let rules = candidates.into_iter().map(|index| &self.rules[index]);
        let rules = rules.filter(|it| it.is_on(off) && !(in_block && it.route().until.is_some()));
        let (first, later): (Vec<_>, Vec<_>) = rules.partition(|it| it.scope().covers(source));
        let mut matched: Vec<&Rule> = Vec::new();
        let mut try_each = |rules: Vec<_>, verdict: &mut Verdict| {
            for rule in rules {
                if !matched.iter().any(|earlier| earlier.shuts_out(rule))
                    && take(rule, &line.text, block, verdict)
                {
                    matched.push(rule);
                }
            }
        };
        try_each(first, &mut verdict);
        // A route for one screen also has the lines that other routes have sent there.
        let routed: Vec<_> = verdict.screens.iter().map(|to| to.screen.clone()).collect();
        let is_routed_here = |rule: &&Rule| {
            let covers =
                |name: &String| rule.scope().covers(Source::Screen(ShortName::Other(name)));
            matches!(rule.scope(), Scope::Screen(_)) && routed.iter().any(covers)
        };
        try_each(later.into_iter().filter(is_routed_here).collect(), &mut verdict);
        let shown = verdict.replacement.as_mut().unwrap_or(line);
        if matched.len() > 1 {
            // Painted last, a style for the whole line would hide those for its words.
            matched.sort_by_cached_key(|rule| !rule.highlights_whole(&shown.text));
        }
        matched.into_iter().for_each(|rule| rule.highlight_matches(shown));
        verdict
    }

    /// Whether `line` belongs to `block`.
    fn continue_block(
        &self,
        line: &mut Styled,
        off: &GroupsOff,
        block: &mut Option<Block>,
        verdict: &mut Verdict,
    ) -> bool {
        let Some(mut open) = block.take() else { return false };
        let opened = |route: &Route| route.until.is_some() && route.pattern == open.pattern;
        let Some(rule) = self.rules.iter().find(|it| opened(it.route()) && it.is_on(off)) else {
            return false;
        };
        verdict.add(rule.route(), open.destination.clone());
        rule.highlight_all(line);
        open.lines_left = open.lines_left.saturating_sub(1);
        if open.lines_left > 0 && !rule.ends_block(&line.text) {
            *block = Some(open);
        }
        true
    }
}

/// Adds what one route makes of a line, and says whether it matched.
fn take(rule: &Rule, text: &str, block: &mut Option<Block>, verdict: &mut Verdict) -> bool {
    let Some(groups) = rule.captures(text) else { return false };
    let (route, destination) = (rule.route(), rule.destination(&groups));
    let lines_left = route.max_lines.unwrap_or(BLOCK_LINES).saturating_sub(1);
    if route.until.is_some() && block.is_none() && lines_left > 0 {
        let (pattern, destination) = (route.pattern.clone(), destination.clone());
        *block = Some(Block { pattern, destination, lines_left });
    }
    verdict.add(route, destination);
    verdict.alert |= route.alert;
    if verdict.replacement.is_none() {
        verdict.replacement = rule.replacement(&groups);
    }
    rule.acts().fill(&groups, rule.origin(), &mut verdict.acts);
    true
}
