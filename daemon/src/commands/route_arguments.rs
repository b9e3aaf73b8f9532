//! A route as options, for `moomux route` and the typed command alike.

use clap::Args;
use moomux_shared::{AlertKind, Request, Route};

use crate::config::{RISKY_SEND, alert_kind, alert_name};
use crate::routing;

pub const DEFAULT_HIGHLIGHT: &str = "bold yellow";

#[derive(Args, Clone)]
pub struct Rule {
    /// A regular expression, tried on each line without its colour
    #[arg(value_name = "MATCH")]
    pattern: String,
    /// Move the line to this screen; $1 and ${name} stand for capture groups
    #[arg(long, value_name = "NAME")]
    screen: Option<String>,
    /// Leave the line in main as well
    #[arg(long, requires = "screen")]
    copy: bool,
    /// Hide the line; it is still stored, and `search` finds it
    #[arg(long)]
    hide: bool,
    /// Show the matched text in a style, by default 'bold yellow'
    #[arg(long, value_name = "STYLE", num_args = 0..=1, default_missing_value = DEFAULT_HIGHLIGHT)]
    highlight: Option<String>,
    /// Raise an alert
    #[arg(long)]
    alert: bool,
    /// Put this before what is typed in the screen
    #[arg(long, value_name = "TEXT", requires = "screen", allow_hyphen_values = true)]
    send_prefix: Option<String>,
    /// Also take the following lines, up to one that matches this
    #[arg(long, value_name = "MATCH", allow_hyphen_values = true)]
    until: Option<String>,
    /// The most lines that such a block takes
    #[arg(long, value_name = "N", requires = "until")]
    max_lines: Option<u32>,
    /// Try it on this screen's lines, not main's; '*' is every screen, '#$#' out-of-band lines
    #[arg(long, value_name = "SCREEN")]
    from: Option<String>,
    /// Try it on the text of each alert of this kind, such as page; MATCH may be ''
    #[arg(long, value_name = "KIND", value_parser = alert_kind, conflicts_with = "from")]
    on: Option<AlertKind>,
    /// Send this line to the server; repeat it for more
    #[arg(long, value_name = "LINE", allow_hyphen_values = true)]
    send: Vec<String>,
    /// Show this in place of the line, which `search` still finds
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    replace: Option<String>,
    /// Put this on the status line
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    status: Option<String>,
    /// Play this file, from below the config's folder
    #[arg(long, value_name = "FILE")]
    sound: Option<String>,
    /// From 0 to 100
    #[arg(long, value_name = "N", requires = "sound")]
    volume: Option<String>,
    /// From -100, which is left, to 100
    #[arg(long, value_name = "N", requires = "sound", allow_hyphen_values = true)]
    pan: Option<String>,
    /// Play it until it is stopped
    #[arg(long = "loop", requires = "sound")]
    loops: bool,
    /// What --stop calls the sound, if not by its file
    #[arg(long, value_name = "ID", requires = "sound")]
    sound_id: Option<String>,
    /// Stop that sound, or with '*' all of them
    #[arg(long, value_name = "ID")]
    stop: Option<String>,
    /// Apply only while this group is on
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
    /// Keep a line that matches from the later routes of its group
    #[arg(long)]
    last: bool,
}

impl Rule {
    /// What the player should hear about a route that is well formed.
    pub fn caution(&self) -> Option<String> {
        let rule = routing::Rule::new(self.clone().into(), Default::default());
        let is_risky = rule.is_ok_and(|rule| rule.acts().lets_match_command());
        is_risky.then(|| RISKY_SEND.into()).or_else(|| self.unescaped_tag())
    }

    /// A request to make first if it has keys that an older daemon would drop without a word.
    /// Such a daemon refuses this one.
    pub fn probe(&self, world: &str) -> Option<Request> {
        let (route, mut old) = (Route::from(self.clone()), Route::default());
        let Route { pattern, screen, highlight, send_prefix, until, .. } = route.clone();
        (old.pattern, old.screen, old.highlight) = (pattern, screen, highlight);
        (old.send_prefix, old.until, old.max_lines) = (send_prefix, until, route.max_lines);
        (old.copy, old.hide, old.alert) = (route.copy, route.hide, route.alert);
        (old != route).then(|| Request::Groups { world: world.into() })
    }

    /// Whether it has the daemon look for a file.
    pub(super) fn names_file(&self) -> bool {
        self.sound.is_some()
    }

    /// A channel's `[tag]`, copied as it is, is a set of letters and catches nearly every line.
    fn unescaped_tag(&self) -> Option<String> {
        let (tag, _) = self.pattern.trim_start_matches('^').strip_prefix('[')?.split_once(']')?;
        (tag.len() > 2 && tag.chars().all(char::is_alphabetic)).then(|| {
            format!(r"[{tag}] matches any one of those letters; for the text, write \[{tag}\]")
        })
    }
}

/// Says what is wrong with a route, as adding it would.
pub fn check(route: &Route) -> Result<(), String> {
    routing::Rule::new(route.clone(), Default::default()).map(drop).map_err(|it| it.to_string())
}

impl From<Rule> for Route {
    fn from(rule: Rule) -> Self {
        let mut route = Self::default();
        (route.pattern, route.screen, route.copy) = (rule.pattern, rule.screen, rule.copy);
        (route.hide, route.highlight, route.alert) = (rule.hide, rule.highlight, rule.alert);
        (route.send_prefix, route.until) = (rule.send_prefix, rule.until);
        (route.max_lines, route.from, route.on) = (rule.max_lines, rule.from, rule.on);
        (route.send, route.replace, route.status) = (rule.send, rule.replace, rule.status);
        (route.sound, route.volume, route.pan) = (rule.sound, rule.volume, rule.pan);
        route.last = rule.last;
        (route.loops, route.sound_id, route.stop) = (rule.loops, rule.sound_id, rule.stop);
        route.group = rule.group;
        route
    }
}

/// The arguments of `route add` that would make this route.
pub fn describe(route: &Route) -> String {
    let max_lines = route.max_lines.map(|count| count.to_string());
    let on = route.on.and_then(alert_name).map(String::from);
    let values = [
        ("--from", &route.from),
        ("--on", &on),
        ("--screen", &route.screen),
        ("--highlight", &route.highlight),
        ("--send-prefix", &route.send_prefix),
        ("--until", &route.until),
        ("--max-lines", &max_lines),
        ("--replace", &route.replace),
        ("--status", &route.status),
        ("--sound", &route.sound),
        ("--volume", &route.volume),
        ("--pan", &route.pan),
        ("--sound-id", &route.sound_id),
        ("--stop", &route.stop),
        ("--group", &route.group),
    ];
    let values = values.into_iter().filter_map(|(name, value)| Some([name, value.as_deref()?]));
    let values = route.send.iter().map(|line| ["--send", line.as_str()]).chain(values);
    let flags = [
        ("--copy", route.copy),
        ("--hide", route.hide),
        ("--alert", route.alert),
        ("--loop", route.loops),
        ("--last", route.last),
    ];
    let flags = flags.into_iter().filter_map(|(name, set)| set.then_some(name));
    shell_words::join([route.pattern.as_str()].into_iter().chain(values.flatten()).chain(flags))
}
