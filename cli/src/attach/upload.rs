//! Sending a file's lines, at a pace that a server keeps up with.

use std::num::NonZeroU16;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use moomux_shared::{
    Error, LineKind, Lines, MAIN, Query, Request, Response, Seq, WorldState, printable, same_name,
    text_file,
};
use tokio::time::Instant;

use super::app::{App, Face, Tone};

const MAX_BYTES: u64 = 16 << 20;
/// Long lines go more slowly, since a server's queue is counted in bytes.
const BYTES_A_SECOND: u32 = 16 << 10;
/// After a longer absence of the daemon, the world may be on another connection.
const RESTART_TIME: Duration = Duration::from_secs(5);
/// Progress is put into words this often, where no status line shows it.
const REPORT_INTERVAL: Duration = Duration::from_secs(15);

pub struct Upload {
    world: String,
    name: String,
    lines: Vec<String>,
    sent: usize,
    /// The next line is with the daemon, which has not answered yet.
    is_sending: bool,
    /// The newest line of history when it last began or went on, and `sent` then.
    start: (Seq, usize),
    course: Course,
    reported: Instant,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Course {
    NextAt(Instant),
    /// It may or may not have sent the next line first.
    DaemonAwaySince(Instant),
    Stopped,
}

impl Upload {
    /// Refuses a file that could not go as it is, before any of it has gone.
    pub fn read(path: &Path, world: String) -> anyhow::Result<Self> {
        let name = path.file_name().unwrap_or(path.as_os_str()).display().to_string();
        let unreadable = || format!("cannot read {}", path.display());
        let file = path.metadata().with_context(unreadable)?;
        ensure!(file.is_file(), "{} is not an ordinary file", path.display());
        ensure!(file.len() <= MAX_BYTES, "{name} is over {} MiB", MAX_BYTES >> 20);
        let text = text_file::read(path).with_context(unreadable)?;
        let lines: Vec<_> = text.lines().map(String::from).collect();
        ensure!(!lines.is_empty(), "{name} is empty");
        if let Some(index) = lines.iter().position(|line| line.contains(['\r', '\0'])) {
            bail!("line {} of {name} has a carriage return or NUL in it", index + 1);
        }
        let now = Instant::now();
        Ok(Self {
            world,
            name,
            lines,
            sent: 0,
            is_sending: false,
            start: Default::default(),
            course: Course::NextAt(now),
            reported: now,
        })
    }

    pub fn is_stopped(&self) -> bool {
        self.course == Course::Stopped
    }

    /// Also while the last line before a stop is on its way.
    pub fn is_running(&self) -> bool {
        self.course != Course::Stopped || self.is_sending
    }

    pub fn due(&self) -> Option<Instant> {
        match self.course {
            Course::NextAt(due) if !self.is_sending => Some(due),
            Course::DaemonAwaySince(since) => Some(since + RESTART_TIME),
            _ => None,
        }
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
        let (Request::Type { world, .. }
        | Request::Talk { world, .. }
        | Request::Send { world, .. }
        | Request::Page { world, .. }
        | Request::Reply { world, .. }
        | Request::Run { world, .. }
        | Request::RunMenu { world, .. }
        | Request::RequestEdit { world, .. }) = request
        else {
            return None;
        };
        (self.is_running() && same_name(world, &self.world)).then(|| {
            format!(
                "Not sent, since it would land in the middle of {}. /upload stop stops that.",
                self.name
            )
        })
    }

    fn take_next(&mut self, rate: NonZeroU16) -> String {
        let line = self.lines[self.sent].clone();
        let second = Duration::from_secs(1);
        let pause =
            (second / u32::from(rate.get())).max(second * line.len() as u32 / BYTES_A_SECOND);
        (self.is_sending, self.course) = (true, Course::NextAt(Instant::now() + pause));
        line
    }

    fn way_on(&self) -> String {
        format!("{} /upload resume goes on from line {}.", self.progress(), self.sent + 1)
    }
}

pub fn begin<F: Face>(app: &mut App<F>, mut upload: Upload) {
    upload.start.0 = app.link.last();
    let Upload { lines, name, world, .. } = &upload;
    app.info(format!("Sending {} lines of {name} to {world}. /upload stop stops it.", lines.len()));
    app.upload = Some(upload);
}

pub fn resume<F: Face>(app: &mut App<F>) {
    let Some(upload) = &mut app.upload else { return app.info("No upload is unfinished.") };
    if !upload.is_running() {
        upload.start = (app.link.last(), upload.sent);
    }
    if upload.course == Course::Stopped {
        upload.course = Course::NextAt(Instant::now());
    }
    let text = format!("Going on from line {} of {}.", upload.sent + 1, upload.name);
    app.info(text);
}

pub fn stop<F: Face>(app: &mut App<F>) {
    let Some(upload) = app.upload.as_mut().filter(|upload| upload.is_running()) else {
        app.upload = None;
        return app.info("No upload is running, or kept.");
    };
    upload.course = Course::Stopped;
    // Otherwise the count is not final yet.
    if !upload.is_sending {
        halt(app, Tone::Info, "Stopped.");
    }
}

fn halt<F: Face>(app: &mut App<F>, tone: Tone, why: &str) {
    if let Some(upload) = &mut app.upload {
        upload.course = Course::Stopped;
        app.face.tell(tone, &format!("{why}\n{}", upload.way_on()));
    }
}

/// Call it after any news. On a new connection, the rest of a verb would be run as commands.
pub fn watch<F: Face>(app: &mut App<F>) {
    let Some(upload) = app.upload.as_mut().filter(|it| it.course != Course::Stopped) else {
        return;
    };
    let state = app.state.world(&upload.world).map(|world| world.info.state);
    match upload.course {
        Course::NextAt(_) if !app.link.is_up() => {
            upload.course = Course::DaemonAwaySince(Instant::now())
        }
        _ if state != Some(WorldState::Connected) => {
            halt(app, Tone::Error, "The world is not connected.")
        }
        Course::DaemonAwaySince(_) if app.link.is_up() => find_place(app),
        _ => {}
    }
}

/// The history shows whether the last daemon sent the line that it did not answer for.
fn find_place<F: Face>(app: &mut App<F>) {
    let Some(upload) = &mut app.upload else { return };
    (upload.course, upload.is_sending) = (Course::NextAt(Instant::now()), true);
    let mut query = Query::screen(&upload.world, MAIN);
    (query.kind, query.after) = (Some(LineKind::Input), Some(upload.start.0));
    let mut latest = query.clone();
    (latest.newest, latest.limit) = (true, Some(1));
    app.attempt(Request::Count(query), |app, count: Result<u64, Error>| {
        app.attempt(Request::Read(latest), move |app, latest: Result<Lines, Error>| {
            let Some(upload) = &mut app.upload else { return };
            upload.is_sending = false;
            let known = (upload.sent - upload.start.1) as u64;
            let latest = latest.ok().and_then(|mut page| page.lines.pop());
            let has_next =
                latest.is_some_and(|it| it.text == printable(&upload.lines[upload.sent]));
            match count {
                Ok(count) if count == known => {}
                Ok(count) if count == known + 1 && has_next => answered(app, Ok(Response::Done)),
                _ => halt(
                    app,
                    Tone::Error,
                    "The daemon went away, and the next line may have gone already.",
                ),
            }
        });
    });
}

/// Call it when [`Upload::due`] has come.
pub fn step<F: Face>(app: &mut App<F>) {
    let Some(upload) = &mut app.upload else { return };
    if !app.link.is_up() {
        return halt(
            app,
            Tone::Error,
            "The daemon is away, and the next line may have gone already.",
        );
    }
    let (world, text) = (upload.world.clone(), upload.take_next(app.settings.upload_rate));
    if !app.face.modes().full_screen {
        F::sent(app, &text);
    }
    app.attempt(Request::Send { world, screen: MAIN.into(), text }, answered);
}

fn answered<F: Face>(app: &mut App<F>, reply: Result<Response, Error>) {
    let Some(upload) = &mut app.upload else { return };
    upload.is_sending = false;
    if let Err(error) = reply {
        if !app.link.is_up() && upload.course != Course::Stopped {
            upload.course = Course::DaemonAwaySince(Instant::now());
            return;
        }
        let why = format!("Line {}: {error}", upload.sent + 1);
        return halt(app, Tone::Error, &why);
    }
    upload.sent += 1;
    if upload.sent == upload.lines.len() {
        let text =
            format!("Sent all {} lines of {} to {}.", upload.sent, upload.name, upload.world);
        app.upload = None;
        app.info(text);
    } else if upload.course == Course::Stopped {
        halt(app, Tone::Info, "Stopped.");
    } else if upload.reported.elapsed() >= REPORT_INTERVAL && !app.face.modes().full_screen {
        upload.reported = Instant::now();
        app.face.tell(Tone::Info, &upload.progress());
    }
}
