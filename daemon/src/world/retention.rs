//! Erasing from a world's history, by age or by hand. It owns when pruning is next due.

use std::time::Duration;

use moomux_shared::{Error, LineKind, Seq, Time};

use super::env::{Env, Storage};
use super::screens::Screens;
use crate::refusal::not_found;
use crate::store::StoredLine;

const DAY: Duration = Duration::from_secs(24 * 60 * 60);
/// Someone who never plays for longer would otherwise keep everything.
const INTERVAL: Duration = Duration::from_secs(6 * 60 * 60);

#[derive(Default)]
pub struct Pruning {
    /// When it is next due, unless the number of days changes from this.
    next: Option<(Time, u32)>,
}

impl Pruning {
    /// With no limit on `keep_days`, there is none.
    pub fn deadline(&self, keep_days: Option<u32>) -> Option<Time> {
        let days = keep_days?;
        Some(self.next.filter(|&(_, kept)| kept == days).map_or(Time(i64::MIN), |(due, _)| due))
    }

    pub fn tick(&mut self, keep_days: Option<u32>, screens: &mut Screens, env: &mut Env) {
        let is_due = self.deadline(keep_days).is_some_and(|due| due <= env.now);
        let Some(days) = keep_days.filter(|_| is_due) else { return };
        let due = env.clock.doubt_ends().filter(|&ends| ends > env.now);
        self.next = Some((due.unwrap_or(env.now + INTERVAL), days));
        let (time, last) = env.clock.older_than(DAY * days);
        let pruned = env.storage.prune(&screens.ids(), time, last);
        let done = pruned.and_then(|any| if any { screens.recount(env.storage) } else { Ok(()) });
        if let Err(error) = done {
            tracing::warn!("cannot prune {}: {error}", screens.world());
        }
    }
}

/// A line with its copies on other screens, which follow it directly and have its time. A page
/// that the server wrapped has one copy, after its last line.
pub fn with_copies(
    seq: Seq,
    screens: &Screens,
    storage: &dyn Storage,
) -> Result<Vec<StoredLine>, Error> {
    let ids = screens.ids();
    let own = |seq: u64| {
        Ok::<_, Error>(storage.line(Seq(seq))?.filter(|line| ids.contains(&line.screen)))
    };
    let missing =
        || not_found(format!("{} has no line {seq}; nothing was erased", screens.world()));
    let mut first = own(seq.0)?.ok_or_else(missing)?;
    let time = first.time;
    let is_page = |line: &StoredLine| line.marks.copy && line.marks.kind == LineKind::Page;
    let goes_on = |line: &StoredLine| line.marks.copy || line.text.starts_with(char::is_whitespace);
    let mut ahead = first.seq.0;
    let mut is_wrapped = is_page(&first);
    while !is_wrapped
        && let Some(next) = own(ahead + 1)?.filter(|line| goes_on(line) && line.time == time)
    {
        (ahead, is_wrapped) = (next.seq.0, is_page(&next));
    }
    while (first.marks.copy || (is_wrapped && goes_on(&first)))
        && let Some(before) = own(first.seq.0 - 1)?.filter(|line| line.time == time)
    {
        first = before;
    }
    let (start, mut lines) = (first.seq.0, vec![first]);
    let belongs = |line: &StoredLine| {
        (line.marks.copy || (is_wrapped && line.seq.0 < ahead)) && line.time == time
    };
    while let Some(copy) = own(start + lines.len() as u64)?.filter(belongs) {
        lines.push(copy);
    }
    Ok(lines)
}
