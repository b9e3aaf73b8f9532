//! What a device missed. The lines come through the client's ordinary
//! subscription, started early, so there is no seam between old and new.

use moomux_shared::{Error, Line, Lines, Query, Request, Seq};

use super::commands::reply;
use super::printer::{Printer, is_shown};
use crate::hub::{Device, FrontEnd};

const NEW_DEVICE_LINES: u32 = 100;

pub struct Replay {
    /// The subscription starts after this line.
    pub after: Seq,
    last: Seq,
    /// Lines up to here were sent before, and may not have arrived.
    doubtful: Seq,
    heading: Option<String>,
}

impl Replay {
    /// The latest `cap` lines that `device` has not seen. Also returns the newest line there is.
    pub async fn plan(
        front: &FrontEnd,
        world: &str,
        device: Option<&Device>,
        cap: u32,
    ) -> Result<(Option<Self>, Seq), Error> {
        let cap = if device.is_some() { cap } else { cap.min(NEW_DEVICE_LINES) };
        let mut query = Query::default();
        query.world = Some(world.into());
        query.after = device.map(|device| device.seen);
        (query.newest, query.skip_copies, query.limit) = (true, true, Some(cap.saturating_add(1)));

        let (mut head, mut range, mut count, mut cut) = (None, None, 0, false);
        while !cut {
            let page: Lines = reply(front.request(Request::Read(query.clone()))).await?;
            head.get_or_insert(page.head);
            for line in page.lines.iter().rev().filter(|line| is_shown(line)) {
                cut = count == cap;
                if !cut {
                    count += 1;
                    range = Some((line.seq, range.map_or(line.seq, |(_, last)| last)));
                }
            }
            match page.lines.first() {
                Some(oldest) if page.more => query.before = Some(oldest.seq),
                _ => break,
            }
        }

        let replay = range.map(|(first, last)| {
            let lines = if count == 1 { "1 line".into() } else { format!("{count} lines") };
            let heading = match device {
                None => format!("Replay: the latest {lines}."),
                Some(_) if cut => format!("Replay: the last {lines}; recall has the earlier ones."),
                Some(_) => format!("Replay: {lines} since you were here."),
            };
            let doubtful = device.map(|device| device.written).unwrap_or_default();
            Self { after: Seq(first.0.saturating_sub(1)), last, doubtful, heading: Some(heading) }
        });
        Ok((replay, head.unwrap_or_default()))
    }

    pub fn covers(&self, line: &Line) -> bool {
        line.seq <= self.last
    }

    pub fn ends_by(&self, line: &Line) -> bool {
        line.seq >= self.last
    }

    pub fn show(&mut self, line: &Line, printer: &mut Printer) {
        let is_doubtful = line.seq <= self.doubtful;
        match self.heading.take() {
            Some(heading) if is_doubtful => {
                printer.note(&format!("{heading} It starts with lines you have possibly seen."));
            }
            Some(heading) => printer.note(&heading),
            None if !is_doubtful && self.doubtful != Seq(0) => printer.note("New from here."),
            None => {}
        }
        if !is_doubtful {
            self.doubtful = Seq(0);
        }
        printer.old(line);
    }

    pub fn end(self, printer: &mut Printer) {
        if self.heading.is_none() {
            printer.note("End of replay.");
        }
    }
}
