//! One route, checked and ready to use.

use std::cell::OnceCell;

use moomux_shared::{Error, Route, Style, Styled};
use regex::{Captures, Regex};

use super::template::Template;
use super::{Destination, highlight, sieve};
use crate::pattern::compile;
use crate::refusal::invalid;

/// What is wrong with a route, and in which of its keys.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct Fault {
    pub key: &'static str,
    cause: String,
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        invalid(fault.cause)
    }
}

pub struct Rule {
    pattern: String,
    /// Compiled when first needed: most routes seldom match, and a `\w` is large.
    regex: OnceCell<Option<Regex>>,
    screen: Option<Template>,
    send_prefix: Option<Template>,
    highlight: Option<Style>,
    until: Option<Regex>,
}

impl Rule {
    pub fn new(route: &Route) -> Result<Self, Fault> {
        let in_key = |key| move |cause| Fault { key, cause };
        if let Some((key, cause)) = contradiction(route) {
            return Err(Fault { key, cause: cause.into() });
        }
        // The loosened pattern is far quicker to check, but only the real one can be too big.
        let is_counted = route.pattern.contains('{');
        let quick = (!is_counted).then(|| compile(&sieve::loosened(&route.pattern)).ok()).flatten();
        let regex = quick.map_or_else(|| compile(&route.pattern), Ok).map_err(in_key("match"))?;
        let template = |text: &Option<String>| {
            text.as_deref().map(|text| Template::new(text, &regex)).transpose()
        };
        let style = route.highlight.as_deref().map(highlight::parse_highlight).transpose();
        Ok(Self {
            pattern: route.pattern.clone(),
            regex: OnceCell::new(),
            screen: template(&route.screen).map_err(in_key("screen"))?,
            send_prefix: template(&route.send_prefix).map_err(in_key("send_prefix"))?,
            highlight: style.map_err(in_key("highlight"))?,
            until: route.until.as_deref().map(compile).transpose().map_err(in_key("until"))?,
        })
    }

    fn regex(&self) -> Option<&Regex> {
        self.regex.get_or_init(|| Regex::new(&self.pattern).ok()).as_ref()
    }

    pub(super) fn captures<'a>(&self, text: &'a str) -> Option<Captures<'a>> {
        self.regex()?.captures(text)
    }

    pub(super) fn destination(&self, groups: &Captures) -> Option<Destination> {
        let screen = self.screen.as_ref()?.fill(groups).trim().to_owned();
        let send_prefix = self.send_prefix.as_ref().map(|prefix| prefix.fill(groups));
        (!screen.is_empty()).then_some(Destination { screen, send_prefix })
    }

    /// The destination, if it is the same for every line.
    pub(super) fn fixed_destination(&self) -> Option<Destination> {
        let send_prefix = match &self.send_prefix {
            Some(prefix) => Some(prefix.fixed()?),
            None => None,
        };
        Some(Destination { screen: self.screen.as_ref()?.fixed()?, send_prefix })
    }

    pub(super) fn ends_block(&self, text: &str) -> bool {
        self.until.as_ref().is_some_and(|until| until.is_match(text))
    }

    pub(super) fn highlight_matches(&self, line: &mut Styled) {
        if let Some((style, regex)) = self.highlight.zip(self.regex()) {
            let stretches: Vec<_> = regex.find_iter(&line.text).map(|m| m.range()).collect();
            highlight::paint(line, stretches, style);
        }
    }

    pub(super) fn highlight_all(&self, line: &mut Styled) {
        if let Some(style) = self.highlight {
            highlight::paint(line, std::iter::once(0..line.text.len()), style);
        }
    }
}

fn contradiction(route: &Route) -> Option<(&'static str, &'static str)> {
    let screen = route.screen.as_deref();
    Some(if route.pattern.is_empty() {
        ("match", "a route needs a pattern; `^` matches every line")
    } else if screen.is_some_and(|name| name.trim().is_empty()) {
        ("screen", "`screen` needs a name")
    } else if route.copy && screen.is_none() {
        ("copy", "`copy` needs a `screen` to copy to")
    } else if route.send_prefix.is_some() && screen.is_none() {
        ("send_prefix", "`send_prefix` needs a `screen` to type in")
    } else if route.max_lines.is_some() && route.until.is_none() {
        ("max_lines", "`max_lines` needs `until`, the pattern that ends the block")
    } else {
        return None;
    })
}
