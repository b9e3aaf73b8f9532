//! Plays a world's sounds and shows its pictures, with the user's own programs.
//!
//! It owns the programs that it starts and the cache of fetched files, and asks nothing of the daemon.

mod cache;
mod program;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use moomux_shared::{Media, MediaKind, Paths, same_name};
use serde::Deserialize;
use tokio::sync::{Semaphore, oneshot};
use tokio::task::{self, AbortHandle, JoinSet};
use tokio::time::{Instant, sleep_until};

use self::cache::Cache;
use self::program::{Playback, Program};
use super::config;

/// Keeps a server from starting programs without end.
const MAX_AT_ONCE: usize = 16;
/// Keeps the loop of an empty file from starting programs without pause.
const SHORTEST_ROUND: Duration = Duration::from_millis(200);

const NO_PLAYER: &str = "no sound player is installed; install mpv, or name one as `player` \
                         under [media] in the config";
const NO_VIEWER: &str = r#"no program is set; put viewer = ["mpv"] under [media] in the config"#;

/// The `[media]` table: a program and its arguments, to which the file is added.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub player: Vec<String>,
    pub viewer: Vec<String>,
}

/// Dropping it stops everything.
#[derive(Default)]
pub struct Player {
    tasks: JoinSet<Result<()>>,
    /// Oldest first.
    playing: Vec<Playing>,
    /// Why the last file failed, until one plays.
    complaint: Option<String>,
}

struct Playing {
    media: Media,
    task: AbortHandle,
    is_stopped: bool,
}

/// A file that has played, been stopped or failed.
pub struct Ended {
    pub media: Media,
    pub is_ok: bool,
    /// What to tell the player. A cause is not given twice running.
    pub complaint: Option<String>,
}

fn is_endless(media: &Media) -> bool {
    media.repeat == Some(u32::MAX)
}

impl Player {
    /// Music takes the place of its world's last music; everything else overlaps. `volume`, from
    /// 0 to 100, scales the file's own.
    pub fn play(&mut self, media: Media, volume: u8) {
        if media.kind == MediaKind::Music {
            self.stop(&media.world, MediaKind::Music, None);
        }
        if media.file.is_some() {
            self.make_way();
        }
        let task = if self.running().count() < MAX_AT_ONCE {
            let playback = Playback::of(&media, volume);
            self.tasks.spawn(fetch_and_play(media.clone(), playback))
        } else {
            self.tasks.spawn(async { bail!("{MAX_AT_ONCE} files are playing already") })
        };
        self.playing.push(Playing { media, task, is_stopped: false });
    }

    /// Stops one file, or all of that kind. They then end without an error.
    pub fn stop(&mut self, world: &str, kind: MediaKind, id: Option<&str>) {
        self.stop_if(|it| {
            it.kind == kind && same_name(&it.world, world) && id.is_none_or(|id| id == it.id)
        });
    }

    /// Stops a world's music and loops, which its server can no longer end.
    pub fn stop_background(&mut self, world: &str) {
        self.stop_if(|it| {
            same_name(&it.world, world) && (it.kind == MediaKind::Music || is_endless(it))
        });
    }

    /// Stops every sound and all music.
    pub fn silence(&mut self) {
        self.stop_if(|it| matches!(it.kind, MediaKind::Sound | MediaKind::Music));
    }

    /// The next file to end. Pending while idle, and safe to cancel.
    pub async fn next_ended(&mut self) -> Ended {
        loop {
            let (id, result) = match self.tasks.join_next_with_id().await {
                Some(Ok((id, result))) => (id, Some(result)),
                Some(Err(error)) if error.is_cancelled() => (error.id(), None),
                Some(Err(error)) => (error.id(), Some(Err(anyhow!(error)))),
                None => std::future::pending().await,
            };
            let Some(at) = self.playing.iter().position(|it| it.task.id() == id) else { continue };
            let media = self.playing.remove(at).media;
            let is_ok = !matches!(result, Some(Err(_)));
            let complaint = result.and_then(|result| self.complain(&media, result));
            return Ended { media, is_ok, complaint };
        }
    }

    fn complain(&mut self, media: &Media, result: Result<()>) -> Option<String> {
        let cause = result.err().map(|error| format!("{error:#}"));
        let is_new = std::mem::replace(&mut self.complaint, cause.clone()) != cause;
        let name = media.file.as_ref().map_or(media.url.clone(), |file| file.display().to_string());
        cause.filter(|_| is_new).map(|cause| format!("Cannot play {name}: {cause}"))
    }

    /// A route's sound tells of what has just happened, so it cuts off the oldest that would end
    /// anyway.
    fn make_way(&mut self) {
        if self.running().count() >= MAX_AT_ONCE {
            let is_brief = |it: &&mut Playing| it.media.file.is_some() && !is_endless(&it.media);
            self.running().find(is_brief).into_iter().for_each(Playing::stop);
        }
    }

    fn running(&mut self) -> impl Iterator<Item = &mut Playing> {
        self.playing.iter_mut().filter(|it| !it.is_stopped && !it.task.is_finished())
    }

    fn stop_if(&mut self, is_named: impl Fn(&Media) -> bool) {
        self.running().filter(|it| is_named(&it.media)).for_each(Playing::stop);
    }
}

impl Playing {
    fn stop(&mut self) {
        self.task.abort();
        self.is_stopped = true;
    }
}

async fn fetch_and_play(media: Media, playback: Playback) -> Result<()> {
    let Settings { player, viewer } = config::section("media")?.settings;
    let program = match media.kind {
        MediaKind::Preload => return fetch(media.url).await.map(drop),
        MediaKind::Sound | MediaKind::Music if playback.volume == 0 => return Ok(()),
        MediaKind::Sound | MediaKind::Music => {
            Program::configured(&player).or_else(Program::installed).context(NO_PLAYER)?
        }
        _ => Program::configured(&viewer).context(NO_VIEWER)?,
    };
    let file = match media.file {
        Some(file) => file,
        None => fetch(media.url).await?,
    };
    run(&program, &std::path::absolute(file)?, playback).await
}

async fn run(program: &Program, file: &Path, playback: Playback) -> Result<()> {
    let (name, mut left) = (program.name(), playback.times);
    loop {
        let next_round = Instant::now() + SHORTEST_ROUND;
        let mut command = tokio::process::Command::from(program.command(file, playback));
        let status = command.kill_on_drop(true).status().await;
        let status =
            status.with_context(|| format!("cannot run {name}; see [media] in the config"))?;
        ensure!(status.success(), "{name} failed ({status})");
        left = left.map(|times| times - 1);
        if left == Some(0) || program.repeats_by_itself() {
            return Ok(());
        }
        sleep_until(next_round).await;
    }
}

/// Dropping the future ends the download.
async fn fetch(url: String) -> Result<PathBuf> {
    // A stopped download keeps its thread until more of it comes, and still counts.
    static DOWNLOADS: Semaphore = Semaphore::const_new(MAX_AT_ONCE);
    let turn = DOWNLOADS.acquire().await?;
    let cache = Cache::new(Paths::from_env()?.state().join("media"));
    let (fetched, file) = oneshot::channel();
    task::spawn_blocking(move || {
        let _turn = turn;
        let result = cache.fetch(&url, || !fetched.is_closed());
        let _ = fetched.send(result);
    });
    file.await?
}
