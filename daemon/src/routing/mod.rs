//! The player's own rules: routes for what arrives, and aliases for what is typed.

mod aliases;
mod command_guess;
mod highlight;
mod rule;
mod sieve;
mod template;
#[cfg(test)]
mod tests;

use moomux_shared::{Error, Route, Styled, same_name};
use regex::RegexSet;
use serde::{Deserialize, Serialize};

use crate::refusal::invalid;

pub use aliases::Aliases;
pub use command_guess::looks_like_command;
pub use highlight::DEFAULT_HIGHLIGHT;
pub use rule::Rule;

const BLOCK_LINES: u32 = 100;

#[derive(Default)]
pub struct Router {
    routes: Vec<Route>,
    rules: Vec<Rule>,
    sieve: Option<RegexSet>,
}

/// A block in progress.
#[derive(Debug, Clone, Serialize, Deserialize)]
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
    /// It goes to `main` as well as to `screens`.
    pub stays: bool,
    pub hide: bool,
    pub alert: bool,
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
    pub fn new(routes: Vec<Route>) -> Result<Self, Error> {
        let with_rule = |route| Rule::new(&route).map(|rule| (route, rule));
        Self::from_rules(routes.into_iter().map(with_rule).collect::<Result<_, _>>()?)
    }

    pub fn from_rules(rules: Vec<(Route, Rule)>) -> Result<Self, Error> {
        if rules.is_empty() {
            return Ok(Self::default());
        }
        let (routes, rules): (Vec<Route>, _) = rules.into_iter().unzip();
        let sieve = sieve::new(routes.iter().map(|route| route.pattern.as_str()))
            .ok_or_else(|| invalid("the routes are too big together; simplify some"))?;
        Ok(Self { routes, rules, sieve: Some(sieve) })
    }

    pub fn routes(&self) -> &[Route] {
        &self.routes
    }

    /// The screens that are known before any line has come.
    pub fn fixed_destinations(&self) -> impl Iterator<Item = Destination> {
        self.rules.iter().filter_map(Rule::fixed_destination)
    }

    /// Applies every route that matches, and highlights `line` in place.
    #[inline]
    pub fn apply(&self, line: &mut Styled, block: &mut Option<Block>) -> Verdict {
        if self.routes.is_empty() {
            *block = None;
            return Verdict::default();
        }
        self.apply_routes(line, block)
    }

    fn apply_routes(&self, line: &mut Styled, block: &mut Option<Block>) -> Verdict {
        let mut verdict = Verdict::default();
        let in_block = self.continue_block(line, block, &mut verdict);
        let Some(sieve) = self.sieve.as_ref().filter(|sieve| sieve.is_match(&line.text)) else {
            return verdict;
        };
        for index in sieve.matches(&line.text) {
            let (route, rule) = (&self.routes[index], &self.rules[index]);
            if in_block && route.until.is_some() {
                continue;
            }
            let Some(groups) = rule.captures(&line.text) else { continue };
            let destination = rule.destination(&groups);
            let lines_left = route.max_lines.unwrap_or(BLOCK_LINES).saturating_sub(1);
            if route.until.is_some() && block.is_none() && lines_left > 0 {
                let (pattern, destination) = (route.pattern.clone(), destination.clone());
                *block = Some(Block { pattern, destination, lines_left });
            }
            verdict.add(route, destination);
            verdict.alert |= route.alert;
            rule.highlight_matches(line);
        }
        verdict
    }

    /// Whether `line` belongs to `block`.
    fn continue_block(
        &self,
        line: &mut Styled,
        block: &mut Option<Block>,
        verdict: &mut Verdict,
    ) -> bool {
        let Some(mut open) = block.take() else { return false };
        let opened = |route: &Route| route.until.is_some() && route.pattern == open.pattern;
        let Some(index) = self.routes.iter().position(opened) else { return false };
        let rule = &self.rules[index];
        verdict.add(&self.routes[index], open.destination.clone());
        rule.highlight_all(line);
        open.lines_left = open.lines_left.saturating_sub(1);
        if open.lines_left > 0 && !rule.ends_block(&line.text) {
            *block = Some(open);
        }
        true
    }
}
