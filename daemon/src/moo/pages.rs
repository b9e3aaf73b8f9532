//! Pages on servers without a pages package, recognised in ordinary text.

use std::sync::LazyLock;
use std::time::Duration;

use moomux_shared::{Person, Styled, Time, same_name};
use regex::{Captures, Regex};
use serde::{Deserialize, Serialize};

use crate::config::WorldSettings;
use crate::session::{Context, Effect, Output, Place};
use crate::template;

/// How long an announcement waits for its text before it counts as a page without one.
const TEXT_WAIT: Duration = Duration::from_millis(500);
const REFUSAL_WAIT: Duration = Duration::from_secs(30);
const MAX_AWAITED: usize = 20;

type Defaults = LazyLock<Vec<Regex>>;

fn compile(patterns: &[&str]) -> Vec<Regex> {
    patterns.iter().map(|pattern| Regex::new(pattern).expect("a built-in pattern")).collect()
}

static INCOMING: Defaults =
    LazyLock::new(|| compile(&[r#"^(?<from>[^ "]+) pages(?: you\.$|(?: you)?[,:] (?<text>.*))"#]));
static ANNOUNCE: Defaults =
    LazyLock::new(|| compile(&[r#"^You sense that (?<from>[^ "]+) is looking for you"#]));
static ANNOUNCED: Defaults = LazyLock::new(|| compile(&[r#"^[^ "]+ pages, "(?<text>.*)"$"#]));
static REFUSED: Defaults = LazyLock::new(|| {
    compile(&[
        r#"^(?<who>[^ "]+) (?:is not currently logged in|has you gagged|refuses your)"#,
        r#"^"(?<who>[^"]+)" (?:is not the name of any player|could refer to)"#,
        r#"^You have (?<who>[^ "]+) gagged"#,
    ])
});
/// `page Bo with hi`, `p Bo hi` and `'Bo hi`.
static TYPED: Defaults = LazyLock::new(|| {
    compile(&[r#"^ *(?i-u:p(?:a(?:ge?)?)? +|')(?<who>[^ "]+)(?: +(?:with +)?(?<text>.*))?$"#])
});

fn second_word_is_pages(text: &str) -> bool {
    let space = text.bytes().position(|byte| byte == b' ');
    space.is_some_and(|space| text[space..].starts_with(" pages"))
}

/// `cue` holds of every line that a built-in pattern matches, and is quicker than a failed match.
fn first_match<'t>(
    configured: Option<&Vec<Regex>>,
    defaults: &Defaults,
    cue: impl Fn(&str) -> bool,
    text: &'t str,
) -> Option<Captures<'t>> {
    let patterns = configured.or_else(|| cue(text).then(|| &**defaults))?;
    patterns
        .iter()
        .filter(|pattern| pattern.is_match(text))
        .find_map(|pattern| pattern.captures(text))
}

fn named(captures: &Captures, group: &str) -> Option<Person> {
    Some(Person { id: None, name: Some(captures.name(group)?.as_str().into()) })
}

/// The line that pages `to`.
pub fn command(to: &Person, text: &str, settings: &WorldSettings) -> String {
    let name = to.name.as_deref().filter(|name| !name.contains(' '));
    let who = match (name, &to.id, &to.name) {
        (Some(name), ..) => name.into(),
        (_, Some(id), _) => id.clone(),
        (.., name) => format!("\"{}\"", name.as_deref().unwrap_or("").replace(['"', '\\'], "")),
    };
    template::fill(&settings.pages.command, &[("who", &who), ("text", text)])
}

#[derive(Debug, Serialize, Deserialize)]
struct Announcement {
    from: Person,
    text: Styled,
    /// `None` once it has been counted as a page of its own.
    due: Option<Time>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct InBandPages {
    /// The line before, if it named a sender.
    announced: Option<Announcement>,
    /// Those just paged, whose page the server may yet refuse.
    awaited: Vec<(Person, Time)>,
}

impl InBandPages {
    /// Emits a line of the main screen, and whatever it means for a conversation.
    pub fn emit(&mut self, mut output: Output, cx: &mut Context) {
        let settings = &cx.settings.pages;
        let text = &output.text.text;
        let mut page = None;
        if let Some(from) = self.announced.as_ref().map(|announced| announced.from.clone()) {
            match first_match(settings.announced.as_ref(), &ANNOUNCED, second_word_is_pages, text) {
                Some(captures) => {
                    self.announced = None;
                    page = Some((reworded(&from, &captures, &output.text), from));
                }
                None => self.flush(cx),
            }
        }
        if page.is_none() {
            let captures =
                first_match(settings.incoming.as_ref(), &INCOMING, second_word_is_pages, text);
            let from = captures.and_then(|captures| named(&captures, "from"));
            page = from.map(|from| (output.text.clone(), from));
        }
        let follow_up = if let Some((text, from)) = page {
            (output.from, output.quiet) = (Some(from.clone().into()), true);
            Some(Effect::Page { from, lines: vec![text], copy: true })
        } else if let Some(captures) = first_match(
            settings.announce.as_ref(),
            &ANNOUNCE,
            |text| text.starts_with("You sense"),
            text,
        ) && let Some(from) = named(&captures, "from")
        {
            let (text, due) = (output.text.clone(), Some(cx.now + TEXT_WAIT));
            self.announced = Some(Announcement { from: from.clone(), text, due });
            (output.from, output.quiet) = (Some(from.into()), true);
            None
        } else {
            self.refusal(&output.text, cx)
        };
        cx.emit(Effect::Output(output));
        cx.effects.extend(follow_up);
    }

    fn refusal(&mut self, text: &Styled, cx: &Context) -> Option<Effect> {
        self.awaited.retain(|&(_, paged)| cx.now.since(paged) < REFUSAL_WAIT);
        if self.awaited.is_empty() {
            return None;
        }
        let captures =
            first_match(cx.settings.pages.refused.as_ref(), &REFUSED, |_| true, &text.text)?;
        let who = captures.name("who")?.as_str();
        // The server answers with the full name, where the page may have used its start.
        let fits =
            |name: &String| who.get(..name.len()).is_some_and(|start| same_name(start, name));
        let position =
            self.awaited.iter().position(|(to, _)| to.name.iter().chain(&to.id).any(fits))?;
        let place = Place::Conversation(self.awaited.remove(position).0.into());
        Some(Effect::Output(Output { copy: true, quiet: true, ..Output::new(place, text.clone()) }))
    }

    pub fn await_refusal(&mut self, to: &Person, now: Time) {
        if self.awaited.len() == MAX_AWAITED {
            self.awaited.remove(0);
        }
        self.awaited.push((to.clone(), now));
    }

    /// Notices a page that was typed by hand.
    pub fn typed(&mut self, line: &str, cx: &mut Context) {
        if let Some(captures) = first_match(None, &TYPED, |_| true, line)
            && let Some(to) = named(&captures, "who")
        {
            self.await_refusal(&to, cx.now);
            let text = captures.name("text").map_or(line, |text| text.as_str()).into();
            cx.emit(Effect::Paged { to, text });
        }
    }

    /// No text follows the announcement, if there is one.
    pub fn flush(&mut self, cx: &mut Context) {
        self.count_announcement(cx);
        self.announced = None;
    }

    fn count_announcement(&mut self, cx: &mut Context) {
        if let Some(Announcement { from, text, due }) = &mut self.announced
            && due.take().is_some()
        {
            cx.emit(Effect::Page { from: from.clone(), lines: vec![text.clone()], copy: true });
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.announced.as_ref()?.due
    }

    pub fn tick(&mut self, cx: &mut Context) {
        if cx.is_due(self.deadline()) {
            self.count_announcement(cx);
        }
    }
}

/// `She pages, "hi"` with the sender's name, since it will be read without the line before.
fn reworded(from: &Person, captures: &Captures, line: &Styled) -> Styled {
    match (&from.name, captures.name("text")) {
        (Some(name), Some(text)) => Styled::plain(&format!("{name} pages, \"{}\"", text.as_str())),
        _ => line.clone(),
    }
}
