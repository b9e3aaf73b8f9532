//! Keeps count while long output waits for a key. The lines themselves wait in the history.

use moomux_shared::{Query, Seq};

const FETCHED_LINES: u32 = 200;

#[derive(Default)]
pub struct Pager {
    /// Written since the player's last key.
    rows: usize,
    held: Option<Held>,
}

struct Held {
    /// The lines after this one wait, up to and with `last`.
    after: Seq,
    last: Seq,
    count: usize,
    is_announced: bool,
}

impl Pager {
    pub fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    /// The player is there, so a full window of new lines may come.
    pub fn attend(&mut self) {
        self.rows = 0;
    }

    /// Whether a line of this many rows may be written. One row is for the count.
    pub fn admits(&mut self, rows: usize, height: usize) -> bool {
        let fits = self.rows == 0 || self.rows + rows < height;
        self.rows += if fits { rows } else { 0 };
        fits
    }

    /// `counts` if the line would be written.
    pub fn hold(&mut self, seq: Seq, counts: bool) {
        let first =
            Held { after: Seq(seq.0.saturating_sub(1)), last: seq, count: 0, is_announced: false };
        let held = self.held.get_or_insert(first);
        (held.last, held.count) = (seq, held.count + usize::from(counts));
    }

    pub fn pass(&mut self, seq: Seq, counts: bool) {
        if let Some(held) = &mut self.held {
            (held.after, held.count) = (seq, held.count.saturating_sub(counts.into()));
        }
        self.held.take_if(|held| held.after >= held.last);
    }

    /// The window is full again.
    pub fn pause(&mut self) {
        self.held.iter_mut().for_each(|held| held.is_announced = false);
    }

    /// The next of the lines that wait, and the last of them all.
    pub fn query(&self) -> Option<(Query, Seq)> {
        let (held, mut query) = (self.held.as_ref()?, Query::default());
        (query.after, query.before) = (Some(held.after), Some(Seq(held.last.0 + 1)));
        query.limit = Some(FETCHED_LINES);
        Some((query, held.last))
    }

    /// Gives up on what waits, and says how much that was.
    pub fn skip(&mut self) -> Option<usize> {
        self.held.take().map(|held| held.count)
    }

    /// How many lines wait, once for each pause.
    pub fn announcement(&mut self) -> Option<usize> {
        let held = self.held.as_mut()?;
        (!std::mem::replace(&mut held.is_announced, true)).then_some(held.count)
    }
}
