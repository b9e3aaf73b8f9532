//! Plays a world's sounds and shows its pictures, with the user's own programs.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Stdio;

use anyhow::{Context, Result, anyhow, bail, ensure};
use moomux_shared::{Media, MediaKind, Paths, same_name};
use serde::Deserialize;
use tokio::sync::{Semaphore, oneshot};
use tokio::task::{self, AbortHandle, JoinSet};

use super::config;
use super::media_cache::Cache;

/// Keeps a server from starting programs without end.
const MAX_AT_ONCE: usize = 16;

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
    playing: HashMap<task::Id, (Media, AbortHandle)>,
}

impl Player {
    /// Music takes the place of its world's last music; everything else overlaps.
    pub fn play(&mut self, media: Media) {
        if media.kind == MediaKind::Music {
            self.stop(&media.world, MediaKind::Music, None);
        }
        let running = self.playing.values().filter(|(_, task)| !task.is_finished()).count();
        let task = if running < MAX_AT_ONCE {
            self.tasks.spawn(fetch_and_play(media.kind, media.url.clone()))
        } else {
            self.tasks.spawn(async { bail!("{MAX_AT_ONCE} files are playing already") })
        };
        self.playing.insert(task.id(), (media, task));
    }

    /// Stops one file, or all of that kind. They then finish without an error.
    pub fn stop(&mut self, world: &str, kind: MediaKind, id: Option<&str>) {
        for (media, task) in self.playing.values() {
            let named = id.is_none_or(|id| id == media.id);
            if named && media.kind == kind && same_name(&media.world, world) {
                task.abort();
            }
        }
    }

    /// The next file to end, and how. Pending while idle, and safe to cancel.
    pub async fn finished(&mut self) -> (Media, Result<()>) {
        loop {
            let (id, result) = match self.tasks.join_next_with_id().await {
                Some(Ok(ended)) => ended,
                Some(Err(error)) if error.is_cancelled() => (error.id(), Ok(())),
                Some(Err(error)) => (error.id(), Err(anyhow!(error))),
                None => std::future::pending().await,
            };
            if let Some((media, _)) = self.playing.remove(&id) {
                return (media, result);
            }
        }
    }
}

async fn fetch_and_play(kind: MediaKind, url: String) -> Result<()> {
    let Settings { player, viewer } = config::section("media")?.settings;
    let (words, example) = match kind {
        MediaKind::Sound | MediaKind::Music => (player, r#"player = ["mpv", "--no-video"]"#),
        _ => (viewer, r#"viewer = ["mpv"]"#),
    };
    let preload = kind == MediaKind::Preload;
    ensure!(
        preload || !words.is_empty(),
        "no program is set; put {example} under [media] in the config"
    );

    let file = fetch(url).await?;
    let Some((program, arguments)) = words.split_first().filter(|_| !preload) else {
        return Ok(());
    };
    let status = tokio::process::Command::new(program)
        .args(arguments)
        .arg(file)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .kill_on_drop(true)
        .status()
        .await
        .with_context(|| format!("cannot run {program}; see [media] in the config"))?;
    ensure!(status.success(), "{program} failed ({status})");
    Ok(())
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
