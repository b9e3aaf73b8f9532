//! A route as options, for `moomux route` and the typed command alike.

use clap::Args;
use moomux_shared::Route;

pub const DEFAULT_HIGHLIGHT: &str = "bold yellow";

#[derive(Args)]
pub struct Rule {
    /// A regular expression, tried on each line of main without its colour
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
}

impl Rule {
    /// A channel's `[tag]`, copied as it is, is a set of letters and catches nearly every line.
    pub fn caution(&self) -> Option<String> {
        let (tag, _) = self.pattern.trim_start_matches('^').strip_prefix('[')?.split_once(']')?;
        (tag.len() > 2 && tag.chars().all(char::is_alphabetic)).then(|| {
            format!(r"[{tag}] matches any one of those letters; for the text, write \[{tag}\]")
        })
    }
}

impl From<Rule> for Route {
    fn from(rule: Rule) -> Self {
        let mut route = Self::default();
        (route.pattern, route.screen, route.copy) = (rule.pattern, rule.screen, rule.copy);
        (route.hide, route.highlight, route.alert) = (rule.hide, rule.highlight, rule.alert);
        (route.send_prefix, route.until) = (rule.send_prefix, rule.until);
        route.max_lines = rule.max_lines;
        route
    }
}

/// The arguments of `route add` that would make this route.
pub fn describe(route: &Route) -> String {
    let max_lines = route.max_lines.map(|count| count.to_string());
    let values = [
        ("--screen", &route.screen),
        ("--highlight", &route.highlight),
        ("--send-prefix", &route.send_prefix),
        ("--until", &route.until),
        ("--max-lines", &max_lines),
    ];
    let values = values.into_iter().filter_map(|(name, value)| Some([name, value.as_deref()?]));
    let flags = [("--copy", route.copy), ("--hide", route.hide), ("--alert", route.alert)];
    let flags = flags.into_iter().filter_map(|(name, set)| set.then_some(name));
    shell_words::join([route.pattern.as_str()].into_iter().chain(values.flatten()).chain(flags))
}
