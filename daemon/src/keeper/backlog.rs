//! The bytes from one server that no daemon has confirmed yet.

use std::collections::VecDeque;

use bytes::Bytes;

const LIMIT: usize = 4 << 20;
const CAUGHT_UP: usize = 32 << 10;
/// What a backlog that has caught up keeps of its allocation, at least.
const RESTING_CAPACITY: usize = 4 << 10;

#[derive(Default)]
pub struct Backlog {
    /// The offset of the first byte held.
    start: u64,
    bytes: VecDeque<u8>,
}

impl Backlog {
    /// The offset after the last byte received.
    pub fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    pub fn has_room_for(&self, count: usize) -> bool {
        self.bytes.len() + count <= LIMIT
    }

    pub fn push(&mut self, bytes: &[u8]) {
        // Powers of two never overshoot the limit, as plain doubling would.
        let capacity = (self.bytes.len() + bytes.len()).next_power_of_two();
        self.bytes.reserve_exact(capacity - self.bytes.len());
        self.bytes.extend(bytes);
    }

    /// The offset nearest to `offset` that is held, and at most `limit` bytes from there.
    pub fn read(&self, offset: u64, limit: usize) -> (u64, Bytes) {
        let index = self.index(offset);
        let (front, back) = self.bytes.as_slices();
        let run = if index < front.len() { &front[index..] } else { &back[index - front.len()..] };
        (self.start + index as u64, Bytes::copy_from_slice(&run[..run.len().min(limit)]))
    }

    pub fn drop_before(&mut self, offset: u64) {
        let count = self.index(offset);
        self.bytes.drain(..count);
        self.start += count as u64;
        // Confirmations lag, so after a flood it is seldom quite empty.
        if self.bytes.len() <= CAUGHT_UP {
            self.bytes.shrink_to(RESTING_CAPACITY);
        }
    }

    fn index(&self, offset: u64) -> usize {
        (offset.clamp(self.start, self.end()) - self.start) as usize
    }
}
