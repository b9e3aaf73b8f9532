//! One route, checked and ready to use.

use std::cell::OnceCell;
use std::rc::Rc;

use moomux_shared::{Error, Route, Style, Styled};
use regex::{Captures, Regex};

use super::acts::{Acts, Origin};
use super::scope::Scope;
use super::template::Template;
use super::{Destination, GroupsOff, highlight, sieve};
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

impl Fault {
    pub(super) fn in_key(key: &'static str) -> impl Fn(String) -> Self {
        move |cause| Self { key, cause }
    }
}

pub struct Rule {
    route: Route,
    origin: Rc<Origin>,
    scope: Scope,
    /// Its own group and its pack's, in lower case.
    groups: Vec<String>,
    /// Compiled when first needed: most routes seldom match, and a `\w` is large.
    regex: OnceCell<Option<Regex>>,
    screen: Option<Template>,
    send_prefix: Option<Template>,
    replace: Option<Template>,
    highlight: Option<Style>,
    until: Option<Regex>,
    acts: Acts,
}

impl Rule {
    pub fn new(route: Route, origin: Rc<Origin>) -> Result<Self, Fault> {
        let in_key = Fault::in_key;
        if let Some((key, cause)) = contradiction(&route) {
            return Err(Fault { key, cause: cause.into() });
        }
        route.group.as_deref().map(check_group_name).transpose().map_err(in_key("group"))?;
        // The loosened pattern is far quicker to check, but only the real one can be too big.
        let is_counted = route.pattern.contains('{');
        let quick = (!is_counted).then(|| compile(&sieve::loosened(&route.pattern)).ok()).flatten();
        let regex = quick.map_or_else(|| compile(&route.pattern), Ok).map_err(in_key("match"))?;
        let template = |text: &Option<String>| {
            text.as_deref().map(|text| Template::new(text, &regex)).transpose()
        };
        let style = route.highlight.as_deref().map(highlight::parse_highlight).transpose();
        Ok(Self {
            scope: Scope::of(&route),
            groups: route.group.iter().chain(&origin.pack).map(|it| it.to_lowercase()).collect(),
            regex: OnceCell::new(),
            screen: template(&route.screen).map_err(in_key("screen"))?,
            send_prefix: template(&route.send_prefix).map_err(in_key("send_prefix"))?,
            replace: template(&route.replace).map_err(in_key("replace"))?,
            highlight: style.map_err(in_key("highlight"))?,
            until: route.until.as_deref().map(compile).transpose().map_err(in_key("until"))?,
            acts: Acts::new(&route, &regex)?,
            route,
            origin,
        })
    }

    pub fn route(&self) -> &Route {
        &self.route
    }

    pub fn origin(&self) -> &Rc<Origin> {
        &self.origin
    }

    pub fn acts(&self) -> &Acts {
        &self.acts
    }

    /// Whether the lines that it is tried on are kept in the history.
    pub fn is_for_screens(&self) -> bool {
        self.scope.is_of_screens()
    }

    pub(super) fn scope(&self) -> &Scope {
        &self.scope
    }

    pub(super) fn groups(&self) -> impl Iterator<Item = &str> {
        self.groups.iter().map(String::as_str)
    }

    pub(super) fn is_on(&self, off: &GroupsOff) -> bool {
        !self.groups().any(|group| off.contains(group))
    }

    /// Whether a line that this route has matched is kept from a `later` one.
    pub(super) fn shuts_out(&self, later: &Self) -> bool {
        self.route.last && self.groups == later.groups
    }

    /// What to show in the line's place. The route's own highlight covers all of it.
    pub(super) fn replacement(&self, groups: &Captures) -> Option<Styled> {
        let mut line = Styled::plain(&self.replace.as_ref()?.fill(groups));
        self.highlight_all(&mut line);
        Some(line)
    }

    fn regex(&self) -> Option<&Regex> {
        self.regex.get_or_init(|| Regex::new(&self.route.pattern).ok()).as_ref()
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

    pub(super) fn highlights_whole(&self, text: &str) -> bool {
        let found = self.highlight.and_then(|_| self.regex()?.find(text));
        found.is_some_and(|found| found.len() == text.len())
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
    let shapes_sound =
        route.volume.is_some() || route.pan.is_some() || route.loops || route.sound_id.is_some();
    let changes_line =
        screen.is_some() || route.hide || route.highlight.is_some() || route.replace.is_some();
    Some(if route.pattern.is_empty() && route.on.is_none() {
        ("match", "a route needs a pattern; `^` matches every line")
    } else if screen.is_some_and(|name| name.trim().is_empty()) {
        ("screen", "`screen` needs a name")
    } else if route.copy && screen.is_none() {
        ("copy", "`copy` needs a `screen` to copy to")
    } else if route.send_prefix.is_some() && screen.is_none() {
        ("send_prefix", "`send_prefix` needs a `screen` to type in")
    } else if route.max_lines.is_some() && route.until.is_none() {
        ("max_lines", "`max_lines` needs `until`, the pattern that ends the block")
    } else if route.on.is_some()
        && (changes_line || route.alert || !route.send.is_empty() || route.from.is_some())
    {
        ("on", "a route for an alert has no line, and can only have `sound`, `stop` and `status`")
    } else if route.from.as_ref().is_some_and(|name| name.trim().is_empty()) {
        ("from", "`from` is a screen's name, `*` for every screen, or `#$#` for out-of-band lines")
    } else if route.until.is_some() && Scope::of(route) != Scope::Main {
        ("until", "only lines of main make up a block, so `until` does not go with `from` or `on`")
    } else if route.replace.as_ref().is_some_and(|text| text.trim().is_empty()) {
        ("replace", "`replace` needs a text; `hide` shows nothing")
    } else if shapes_sound && route.sound.is_none() {
        ("sound", "`volume`, `pan`, `loop` and `sound_id` need a `sound`")
    } else {
        return None;
    })
}

pub fn check_group_name(name: &str) -> Result<(), String> {
    if name.is_empty() || name.contains(|c: char| c.is_whitespace() || c.is_control()) {
        return Err("a group is named by one word".into());
    }
    Ok(())
}
