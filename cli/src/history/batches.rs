//! Walks through stored lines a batch at a time.

use std::sync::Once;

use anyhow::Result;
use moomux_shared::{Line, Lines, Query, Request, Seq};

use crate::daemon_link::Link;
use crate::output::warn;

const BATCH: u32 = 2000;

/// A search has no line to mark a gap with, and an export may never be read through.
fn warn_of_damage(batch: &Lines) {
    static WARNED: Once = Once::new();
    if batch.damaged {
        WARNED.call_once(|| {
            warn("part of this history is damaged, so lines may be missing; run `moomux repair`")
        });
    }
}

/// The lines that match a query, oldest first, up to the newest when it began.
pub struct Batches {
    query: Query,
    ready: Option<Vec<Line>>,
    /// The request for the batch after that.
    pending: Option<u64>,
    /// Follow from here to miss nothing.
    pub head: Seq,
}

impl Batches {
    pub async fn all(link: &mut Link, mut query: Query) -> Result<Self> {
        query.limit = Some(BATCH);
        let first: Lines = link.insist(Request::Read(query.clone())).await?;
        query.before = Some(Seq(first.head.0 + 1));
        let mut batches = Self { query, ready: None, pending: None, head: first.head };
        batches.ready = Some(batches.go_past(link, first).await?);
        Ok(batches)
    }

    /// Only the last `count` lines.
    pub async fn last(link: &mut Link, mut query: Query, count: u64) -> Result<Self> {
        // Walk back to the first of them, holding one batch at a time.
        let mut back = query.clone();
        back.newest = true;
        let (mut wanted, mut head) = (count, None);
        loop {
            back.limit = Some(wanted.clamp(1, BATCH.into()) as u32);
            let mut batch: Lines = link.insist(Request::Read(back.clone())).await?;
            warn_of_damage(&batch);
            let head = *head.get_or_insert(batch.head);
            batch.lines.truncate(wanted.try_into().unwrap_or(usize::MAX));
            wanted -= batch.lines.len() as u64;
            if wanted > 0 && batch.more && !batch.lines.is_empty() {
                back.before = Some(batch.lines[0].seq);
                continue;
            }
            (query.limit, query.before) = (Some(BATCH), Some(Seq(head.0 + 1)));
            let mut batches = Self { query, ready: Some(batch.lines), pending: None, head };
            if let Some(passed) = back.before {
                batches.request_after(link, Seq(passed.0 - 1)).await?;
            }
            return Ok(batches);
        }
    }

    /// The link must be used for nothing else until this gives `None`.
    pub async fn next(&mut self, link: &mut Link) -> Result<Option<Vec<Line>>> {
        if let Some(lines) = self.ready.take() {
            return Ok(Some(lines));
        }
        let Some(id) = self.pending.take() else { return Ok(None) };
        let batch = link.collect(id, Request::Read(self.query.clone())).await?;
        Ok(Some(self.go_past(link, batch).await?))
    }

    /// Asks for the next batch, which the daemon reads while this one is printed.
    async fn go_past(&mut self, link: &mut Link, batch: Lines) -> Result<Vec<Line>> {
        warn_of_damage(&batch);
        if let Some(last) = batch.lines.last().filter(|_| batch.more) {
            self.request_after(link, last.seq).await?;
        }
        Ok(batch.lines)
    }

    async fn request_after(&mut self, link: &mut Link, seq: Seq) -> Result<()> {
        self.query.after = Some(seq);
        self.pending = Some(link.submit(Request::Read(self.query.clone())).await?);
        Ok(())
    }
}
