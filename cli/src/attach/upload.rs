//! How far a file has got on its way to a world, at a pace that a server keeps up with.
//!
//! Once the file is read it does no I/O: it takes news and the time, and says what to do next.

use std::num::NonZeroU16;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use moomux_shared::{
    BusyWorld, Line, LineKind, MAIN, Query, Request, Seq, WorldInfo, WorldState, printable,
    same_name, text_file,
};
use tokio::time::Instant;

const MAX_BYTES: u64 = 16 << 20;
/// Long lines go more slowly, since a server's queue is counted in bytes.
const BYTES_A_SECOND: u32 = 16 << 10;
/// How long it waits for a daemon to come back.
const RESTART_TIME: Duration = Duration::from_secs(60);
/// The same where the daemon does not tell connections apart, and the world may have reconnected.
const BLIND_RESTART_TIME: Duration = Duration::from_secs(5);
/// Progress is put into words this often, where no status line shows it.
const REPORT_INTERVAL: Duration = Duration::from_secs(15);
const IN_DOUBT: &str = "The daemon went away, and the next line may have gone already.";

pub struct Upload {
    world: String,
    name: String,
    lines: Vec<String>,
    sent: usize,
    /// The daemon has yet to answer for the next line.
    is_sending: bool,
    /// The newest typed line when it last began or went on, and `sent` then, once that is known.
    start: Option<(Seq, usize)>,
    /// The world's connection at that time.
    connection: Option<u32>,
    phase: Phase,
    reported: Instant,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    NextAt(Instant),
    /// It may or may not have sent the next line first.
    DaemonAwaySince(Instant),
    Stopped,
}

/// What the upload needs done, or said.
#[derive(Debug, PartialEq)]
pub enum Step {
    /// Send this line, and give the outcome to [`Upload::handle_reply`].
    Send(String),
    /// Count the lines that this finds, and give that and the last to [`Upload::handle_history`].
    CheckHistory(Box<Query>),
    Progress(String),
    Stopped(String),
    Failed(String),
    Finished(String),
}

/// Why the daemon did not confirm a request.
pub enum Failure {
    DaemonAway,
    Refused(String),
}

impl Upload {
    /// Refuses a file that could not go as it is, before any of it has gone.
    pub fn read(path: &Path, world: String, now: Instant) -> anyhow::Result<Self> {
        let name = path.file_name().unwrap_or(path.as_os_str()).display().to_string();
        let unreadable = || format!("cannot read {}", path.display());
        let file = path.metadata().with_context(unreadable)?;
        ensure!(file.is_file(), "{} is not an ordinary file", path.display());
        ensure!(file.len() <= MAX_BYTES, "{name} is over {} MiB", MAX_BYTES >> 20);
        let text = text_file::read(path).with_context(unreadable)?;
        Self::new(name, &text, world, now)
    }

    fn new(name: String, text: &str, world: String, now: Instant) -> anyhow::Result<Self> {
        let lines: Vec<_> = text.lines().map(String::from).collect();
        ensure!(!lines.is_empty(), "{name} is empty");
        if let Some(index) = lines.iter().position(|line| line.contains(['\r', '\0'])) {
            bail!("line {} of {name} has a carriage return or NUL in it", index + 1);
        }
        Ok(Self {
            world,
            name,
            lines,
            sent: 0,
            is_sending: false,
            start: None,
            connection: None,
            phase: Phase::NextAt(now),
            reported: now,
        })
    }

    pub fn world(&self) -> &str {
        &self.world
    }

    pub fn is_stopped(&self) -> bool {
        self.phase == Phase::Stopped
    }

    /// Also while the last line before a stop is on its way.
    pub fn is_running(&self) -> bool {
        !self.is_stopped() || self.is_sending
    }

    /// When to call [`Upload::handle_timeout`].
    pub fn due(&self) -> Option<Instant> {
        match self.phase {
            Phase::NextAt(due) if !self.is_sending => Some(due),
            Phase::DaemonAwaySince(since) if self.connection.is_some() => {
                Some(since + RESTART_TIME)
            }
            Phase::DaemonAwaySince(since) => Some(since + BLIND_RESTART_TIME),
            _ => None,
        }
    }

    pub fn introduction(&self) -> String {
        let Self { lines, name, world, .. } = self;
        format!("Sending {} lines of {name} to {world}. /upload stop stops it.", lines.len())
    }

    /// For the status line.
    pub fn fraction(&self) -> String {
        let state = if self.is_running() { "" } else { " stopped" };
        format!("{}/{}{state}", self.sent, self.lines.len())
    }

    pub fn progress(&self) -> String {
        let Self { sent, name, world, .. } = self;
        format!("{sent} of {} lines of {name} have gone to {world}.", self.lines.len())
    }

    /// Why a request must wait: its line would land in the middle of the file.
    pub fn obstacle_to(&self, request: &Request) -> Option<String> {
        let busy = self.busy_world()?;
        same_name(request.sends_to()?, &busy.world).then_some(busy.reason)
    }

    pub fn busy_world(&self) -> Option<BusyWorld> {
        let reason = format!(
            "Not sent, since it would land in the middle of {}. /upload stop stops that.",
            self.name
        );
        self.is_running().then(|| BusyWorld { world: self.world.clone(), reason })
    }

    /// Returns what to say.
    pub fn resume(&mut self, now: Instant) -> String {
        if !self.is_running() {
            (self.start, self.connection) = (None, None);
        }
        if self.is_stopped() {
            self.phase = Phase::NextAt(now);
        }
        format!("Going on from line {} of {}.", self.sent + 1, self.name)
    }

    /// While a line is on its way the count is not final, and nothing is said yet.
    pub fn stop(&mut self) -> Option<Step> {
        let words = self.halt("Stopped.");
        (!self.is_sending).then_some(Step::Stopped(words))
    }

    pub fn handle_timeout(&mut self, rate: NonZeroU16, now: Instant) -> Step {
        if matches!(self.phase, Phase::DaemonAwaySince(_)) {
            return self.fail("The daemon is away, and the next line may have gone already.");
        }
        if self.start.is_none() {
            // Only the daemon knows it, since a line may be stored before its event has come.
            return self.check_history(now);
        }
        let (line, second) = (self.lines[self.sent].clone(), Duration::from_secs(1));
        let pause =
            (second / u32::from(rate.get())).max(second * line.len() as u32 / BYTES_A_SECOND);
        (self.is_sending, self.phase) = (true, Phase::NextAt(now + pause));
        Step::Send(line)
    }

    /// Call it after any news. On a new connection, the rest of a verb would be run as commands.
    pub fn handle_status(
        &mut self,
        is_online: bool,
        world: Option<&WorldInfo>,
        now: Instant,
    ) -> Option<Step> {
        let world = world.filter(|it| it.state == WorldState::Connected);
        let connection = world.and_then(|it| it.connection);
        let is_replaced = self.connection.zip(connection).is_some_and(|(old, new)| old != new);
        self.connection = self.connection.or(connection);
        match self.phase {
            Phase::Stopped => None,
            Phase::NextAt(_) if !is_online => self.await_daemon(now),
            _ if world.is_none() => Some(self.fail("The world is not connected.")),
            _ if is_replaced => Some(self.fail("The world has reconnected.")),
            Phase::DaemonAwaySince(_) if is_online => Some(self.check_history(now)),
            _ => None,
        }
    }

    pub fn handle_reply(&mut self, reply: Result<(), Failure>, now: Instant) -> Option<Step> {
        self.is_sending = false;
        match reply {
            Ok(()) => self.advance(now),
            Err(Failure::DaemonAway) => self.await_daemon(now),
            Err(Failure::Refused(cause)) => {
                Some(self.fail(&format!("Line {}: {cause}", self.sent + 1)))
            }
        }
    }

    /// The history shows whether the last daemon sent the line that it did not answer for.
    pub fn handle_history(
        &mut self,
        found: Result<(u64, Option<Line>), Failure>,
        now: Instant,
    ) -> Option<Step> {
        self.is_sending = false;
        let known = self.start.map(|(_, sent)| (self.sent - sent) as u64);
        let next = printable(&self.lines[self.sent]);
        match (found, known) {
            (Err(Failure::DaemonAway), _) => self.await_daemon(now),
            (Err(Failure::Refused(cause)), None) => Some(self.fail(&cause)),
            (Ok((_, last)), None) => {
                self.start = Some((last.map_or(Seq(0), |line| line.seq), self.sent));
                self.report_stop()
            }
            (Ok((count, _)), Some(known)) if count == known => self.report_stop(),
            (Ok((count, Some(last))), Some(known)) if count == known + 1 && last.text == next => {
                self.advance(now)
            }
            _ => Some(self.fail(IN_DOUBT)),
        }
    }

    fn check_history(&mut self, now: Instant) -> Step {
        (self.phase, self.is_sending) = (Phase::NextAt(now), true);
        let mut query = Query::screen(&self.world, MAIN);
        (query.kind, query.after) = (Some(LineKind::Input), self.start.map(|(seq, _)| seq));
        Step::CheckHistory(Box::new(query))
    }

    fn advance(&mut self, now: Instant) -> Option<Step> {
        self.sent += 1;
        if self.sent == self.lines.len() {
            let Self { sent, name, world, .. } = self;
            return Some(Step::Finished(format!("Sent all {sent} lines of {name} to {world}.")));
        }
        if self.is_stopped() || now < self.reported + REPORT_INTERVAL {
            return self.report_stop();
        }
        self.reported = now;
        Some(Step::Progress(self.progress()))
    }

    fn report_stop(&mut self) -> Option<Step> {
        if self.is_stopped() { self.stop() } else { None }
    }

    fn await_daemon(&mut self, now: Instant) -> Option<Step> {
        if self.is_stopped() {
            return Some(self.fail(IN_DOUBT));
        }
        self.phase = Phase::DaemonAwaySince(now);
        None
    }

    fn fail(&mut self, why: &str) -> Step {
        Step::Failed(self.halt(why))
    }

    fn halt(&mut self, why: &str) -> String {
        self.phase = Phase::Stopped;
        format!("{why}\n{} /upload resume goes on from line {}.", self.progress(), self.sent + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn next_line(upload: &mut Upload) -> Step {
        let due = upload.due().expect("something is due");
        upload.handle_timeout(NonZeroU16::MIN, due)
    }

    fn on_connection(connection: Option<u32>) -> WorldInfo {
        let mut world = WorldInfo::default();
        (world.state, world.connection) = (WorldState::Connected, connection);
        world
    }

    fn typed(text: &str) -> Option<Line> {
        let mut line = Line::default();
        (line.seq, line.text) = (Seq(7), text.into());
        Some(line)
    }

    /// The daemon has gone without answering for the first line.
    fn interrupted(connection: Option<u32>, now: Instant) -> Upload {
        let mut upload = Upload::new("f".into(), "a\nb\nc", "moo".into(), now).unwrap();
        assert_eq!(upload.handle_status(true, Some(&on_connection(connection)), now), None);
        assert!(matches!(next_line(&mut upload), Step::CheckHistory(_)));
        assert_eq!(upload.handle_history(Ok((3, typed("a"))), now), None);
        assert_eq!(next_line(&mut upload), Step::Send("a".into()));
        assert_eq!(upload.handle_reply(Err(Failure::DaemonAway), now), None);
        upload
    }

    fn come_back(upload: &mut Upload, now: Instant) {
        let step = upload.handle_status(true, Some(&on_connection(Some(1))), now);
        assert!(matches!(step, Some(Step::CheckHistory(query)) if query.after == Some(Seq(7))));
        assert_eq!(upload.due(), None);
    }

    #[test]
    fn the_history_decides_whether_an_unanswered_line_goes_again() {
        for (found, next) in [((0, None), "a"), ((1, typed("a")), "b")] {
            let now = Instant::now();
            let mut upload = interrupted(Some(1), now);
            come_back(&mut upload, now);
            assert_eq!(upload.handle_history(Err(Failure::DaemonAway), now), None);
            come_back(&mut upload, now);
            assert_eq!(upload.handle_history(Ok(found), now), None);
            assert_eq!(next_line(&mut upload), Step::Send(next.into()));
        }
    }

    #[test]
    fn it_stops_where_it_cannot_be_sure() {
        let now = Instant::now();
        for (connection, patience) in [(Some(1), RESTART_TIME), (None, BLIND_RESTART_TIME)] {
            let mut upload = interrupted(connection, now);
            assert_eq!(upload.due(), Some(now + patience));
            assert!(matches!(next_line(&mut upload), Step::Failed(_)));
        }

        let step =
            interrupted(Some(1), now).handle_status(true, Some(&on_connection(Some(2))), now);
        assert!(matches!(step, Some(Step::Failed(why)) if why.contains("reconnected")));

        let mut upload = interrupted(Some(1), now);
        come_back(&mut upload, now);
        let someone_elses = Ok((1, typed("look")));
        assert!(matches!(upload.handle_history(someone_elses, now), Some(Step::Failed(_))));
        assert!(!upload.is_running());
    }
}
