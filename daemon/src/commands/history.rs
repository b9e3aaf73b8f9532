//! Searching, and repeating lines.

use moomux_shared::{Line, LineKind, Lines, Pattern, Query, Request, Styled, Subject, Time};

use super::context::{Context, Ran, Refusal, about, list, report, say};

const DEFAULT_MATCHES: u32 = 20;
const DEFAULT_LINES: u32 = 10;

fn count(text: &str) -> Ran<Option<u32>> {
    match text.trim() {
        "" => Ok(None),
        text => text.parse().ok().filter(|&count| count > 0).map(Some).ok_or(Refusal::Usage),
    }
}

async fn newest(context: &Context<'_>, mut query: Query, count: u32) -> Ran<Lines> {
    (query.newest, query.limit) = (true, Some(count));
    Ok(context.call(Request::Read(query)).await?)
}

/// A line out of its place. A page gets its sender's name, unless it has that already.
fn repeated(line: Line) -> Styled {
    match line.short_name().partner() {
        Some(who) if line.kind == LineKind::Page && !line.text.starts_with(who) => {
            Styled::plain(&format!("{who}: {}", line.text))
        }
        _ => Styled { text: line.text, styles: line.styles },
    }
}

/// The world and time come last, so that a listener gets the words first.
fn with_origin(line: Line) -> Styled {
    let time = line.time.local();
    let form = if time.date() == Time::now().local().date() { "%H:%M" } else { "%b %-d %H:%M" };
    let origin = format!(" ({}, {})", line.world, time.strftime(form));
    let mut page = repeated(line);
    page.text += &origin;
    page
}

pub async fn search(context: &Context<'_>, text: &str) -> Ran {
    let mut query = context.history()?.exhaustive();
    query.pattern = Some(match text.strip_prefix("--regex ") {
        _ if text.trim().is_empty() => return Err(Refusal::Usage),
        Some(regex) => Pattern::Regex(regex.into()),
        None => Pattern::Text(text.into()),
    });
    let limit = context.typed.max_matches.unwrap_or(DEFAULT_MATCHES);
    let Lines { mut lines, more, .. } = newest(context, query, limit).await?;
    let title = match (lines.len(), more) {
        (0, _) => return Ok(say("No line matches.")),
        (count, true) => format!("The latest {count} matches; `moomux search` finds all"),
        (_, false) => "Matches, newest first".into(),
    };
    lines.reverse();
    let labels = lines.iter().map(|line| {
        let day = line.time.local().strftime("%b %d %H:%M").to_string();
        let hidden = if line.hidden { ", hidden" } else { "" };
        format!("{day} {}/{}{hidden}: {}", line.world, line.screen, line.text)
    });
    let matches = list(&title, labels, "");
    Ok(about(Subject::Matches(lines), matches))
}

pub async fn read(context: &Context<'_>, number: &str) -> Ran {
    let (here, count) = (context.here()?, count(number)?.unwrap_or(DEFAULT_LINES));
    let page = newest(context, Query::screen(&here.world, &here.screen), count).await?;
    Ok(report("Latest lines", page.lines.into_iter().map(repeated).collect(), "There are none."))
}

/// Counts as plain mode writes: through every screen, less what the player typed.
pub async fn line(context: &Context<'_>, number: &str) -> Ran {
    let mut query = context.history()?;
    query.skip_copies = true;
    repeat_nth(context, query, count(number)?.unwrap_or(1), repeated).await
}

pub async fn pages(context: &Context<'_>, number: &str) -> Ran {
    let mut query = context.history()?;
    // Copies count: where pages come as ordinary text, only the conversation's copy is a page.
    query.kind = Some(LineKind::Page);
    if let Some(nth) = count(number)? {
        return repeat_nth(context, query, nth, with_origin).await;
    }
    let page = newest(context, query, DEFAULT_LINES).await?;
    Ok(report("Latest pages", page.lines.into_iter().map(with_origin).collect(), "There are none."))
}

async fn repeat_nth(
    context: &Context<'_>,
    mut query: Query,
    mut nth: u32,
    show: fn(Line) -> Styled,
) -> Ran {
    loop {
        let Lines { mut lines, more, .. } = newest(context, query.clone(), nth).await?;
        query.before = lines.first().map(|line| line.seq);
        lines.retain(|line| line.kind != LineKind::Input);
        nth = nth.saturating_sub(lines.len() as u32);
        match lines.into_iter().next() {
            Some(line) if nth == 0 => return Ok(say(show(line).text)),
            _ if !more || query.before.is_none() => return Ok(say("There are not that many.")),
            _ => {}
        }
    }
}
