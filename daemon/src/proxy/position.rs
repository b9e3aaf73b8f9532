//! How far a device has read.
//!
//! A MUD client acknowledges nothing, and what was written to a socket may never
//! have been read. So a line counts as seen only on evidence: the client has
//! answered a telnet timing mark sent after it, typed in a lull after it, or
//! closed in good order, which its system does only when nothing is unread.

use std::rc::Rc;
use std::time::Duration;

use moomux_shared::Seq;
use moomux_wire::Command;
use tokio::time::{Instant, sleep_until};

use super::downstream::Downstream;
use super::port::PortState;
use crate::hub::Device;

/// Longer than a round trip on a working link.
const ROUND_TRIP: Duration = Duration::from_secs(1);

pub struct Position {
    port: Rc<PortState>,
    name: String,
    now: Device,
    saved: Device,
    last_write: Instant,
    /// The timing mark that awaits its answer: which line it followed, and when.
    mark: Option<(Seq, Instant)>,
    answers_marks: bool,
}

impl Position {
    pub fn new(port: Rc<PortState>, name: String, device: Device) -> Self {
        let (saved, last_write) = (device.clone(), Instant::now());
        Self { port, name, now: device, saved, last_write, mark: None, answers_marks: false }
    }

    pub fn wrote(&mut self, seq: Seq) {
        self.now.written = seq;
        self.last_write = Instant::now();
    }

    /// Whether there is something for [`ask`](Self::ask) or [`save`](Self::save) to do.
    pub fn is_unsettled(&self, speaks_telnet: bool) -> bool {
        self.now != self.saved || (speaks_telnet && self.may_ask())
    }

    fn may_ask(&self) -> bool {
        self.mark.is_none() && self.now.seen < self.now.written
    }

    pub fn ask(&mut self, downstream: &mut Downstream) {
        if self.may_ask() {
            Command::TIMING_MARK.write(&mut downstream.out);
            self.mark = Some((self.now.written, Instant::now()));
        }
    }

    pub fn answered(&mut self) {
        if let Some((seq, _)) = self.mark.take() {
            self.now.seen = self.now.seen.max(seq);
            self.answers_marks = true;
        }
    }

    pub fn typed(&mut self, downstream: &Downstream) {
        if downstream.is_flushed() && self.last_write.elapsed() > ROUND_TRIP {
            self.now.seen = self.now.written;
            // It is there, so an answer that is still missing says nothing.
            self.answers_marks &= !self.is_overdue();
        }
    }

    pub async fn closed(&mut self, downstream: &Downstream) {
        // A tunnel reads everything and closes in good order, even when its far end is gone.
        if !downstream.is_flushed() || (self.answers_marks && self.is_overdue()) {
            return;
        }
        if !downstream.is_local() {
            sleep_until(self.last_write + ROUND_TRIP).await;
        }
        if !downstream.was_reset() {
            self.now.seen = self.now.written;
        }
    }

    fn is_overdue(&self) -> bool {
        self.mark.is_some_and(|(_, asked)| asked.elapsed() > ROUND_TRIP)
    }

    pub fn set_replay(&self, on: bool) {
        self.update(|device| device.no_replay = !on);
    }

    pub fn save(&mut self) {
        if self.now != self.saved {
            // Another connection under the same name may be further on.
            self.update(|device| {
                device.written = device.written.max(self.now.written);
                device.seen = device.seen.max(self.now.seen);
            });
            self.saved = self.now.clone();
        }
    }

    fn update(&self, change: impl FnOnce(&mut Device)) {
        let PortState { hub, world, .. } = &*self.port;
        let mut device = hub.device(world, &self.name).unwrap_or_default();
        change(&mut device);
        hub.save_device(world, &self.name, &device);
    }
}

impl Drop for Position {
    fn drop(&mut self) {
        self.save();
    }
}
