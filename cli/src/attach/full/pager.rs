//! Keeps count of what the player has yet to see, while long output waits for a key.

use moomux_shared::{Line, Seq};

use super::scroll::Scroll;
use super::window::{Shape, Window};

/// More than any terminal has rows.
const FIRST_LINES: usize = 300;

#[derive(Default)]
pub struct Pager {
    /// The last line that is known to have been on show. `None` is the latest.
    seen: Option<Seq>,
    /// How many later lines wait.
    waiting: Option<usize>,
}

impl Pager {
    pub fn waiting(&self) -> Option<usize> {
        self.waiting
    }

    /// The player is there, so a full window of new lines may come.
    pub fn attend(&mut self) {
        if self.waiting.is_none() {
            self.seen = None;
        }
    }

    pub fn add_waiting(&mut self, count: usize) {
        self.waiting = self.waiting.map(|waiting| waiting + count);
    }

    /// The view that holds still, if these lines would push one that is unseen off the top.
    pub fn hold(
        &mut self,
        tail: &Window,
        lines: &[&Line],
        height: usize,
        shape: Shape,
    ) -> Option<Scroll> {
        let seen = *self.seen.get_or_insert(tail.last().unwrap_or_default());
        let (first, rest) = lines.split_at(lines.len().min(FIRST_LINES));
        let mut window = tail.clone();
        window.append(first.iter().copied().cloned());
        let (top, last) = (window.spot(Seq(seen.0 + 1)), window.last()?);
        (window.up(window.end(), height, shape) > top).then(|| {
            self.waiting = Some(window.end().index - top.index + rest.len());
            Scroll::new(window, top, last)
        })
    }

    /// The `height` rows from the top of `scroll` are on show.
    pub fn show(&mut self, scroll: &Scroll, height: usize, shape: Shape) {
        let (Some(waiting), Some(seen)) = (&mut self.waiting, &mut self.seen) else { return };
        let window = scroll.window();
        let below = window.down(scroll.spot(shape), height, shape).index;
        let first = window.spot(Seq(seen.0 + 1)).index;
        if below > first {
            *waiting = waiting.saturating_sub(below - first);
            *seen = window.seq_at(below - 1).unwrap_or(*seen);
        }
    }
}
