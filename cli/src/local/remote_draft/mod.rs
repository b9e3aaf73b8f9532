//! Edits a draft that lives on another machine, through a private copy on this one.

use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use moomux_shared::{EditInfo, Paths, Request, private_file, text_file};
use notify::{RecursiveMode, Watcher};
use tokio::sync::watch;

use super::editor::{self, Exit};
use crate::daemon_link::Link;

/// Where a file's closing is not reported, a save is over when the file is quiet.
const QUIET: Duration = Duration::from_millis(300);

pub async fn edit(link: &mut Link, edit: &EditInfo) -> Result<(Exit, EditInfo)> {
    let id = edit.id;
    let text: String = link.insist(Request::EditText { id, version: None }).await?;
    let paths = Paths::from_env()?;
    paths.create()?;
    let dir = tempfile::Builder::new()
        .prefix("remote-draft-")
        .permissions(Permissions::from_mode(0o700))
        .tempdir_in(paths.state())?
        .keep();
    let path = dir.join(edit.path.file_name().unwrap_or(OsStr::new("draft")));
    private_file().write(true).open(&path)?.write_all(text.as_bytes())?;

    let copy = Copy { link, path: &path, uploaded: text, info: edit.clone() };
    let outcome = copy.edit(&dir).await.with_context(|| {
        format!("your text is kept in {}, which `moomux edit put {id}` can upload", path.display())
    })?;
    fs::remove_dir_all(&dir)?;
    Ok(outcome)
}

struct Copy<'a> {
    link: &'a mut Link,
    path: &'a Path,
    uploaded: String,
    info: EditInfo,
}

impl Copy<'_> {
    async fn edit(mut self, dir: &Path) -> Result<(Exit, EditInfo)> {
        let (saved, mut saves) = watch::channel(());
        let name = self.path.file_name().map(OsStr::to_owned);
        let mut watcher =
            notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
                let ours = |event: &notify::Event| {
                    event.paths.last().and_then(|path| path.file_name()) == name.as_deref()
                };
                if event.is_ok_and(|event| text_file::ends_save(event.kind) && ours(&event)) {
                    saved.send_replace(());
                }
            })?;
        watcher.watch(dir, RecursiveMode::NonRecursive)?;

        let before = self.info.version;
        let mut editing = std::pin::pin!(editor::run(self.path));
        let exit = loop {
            tokio::select! {
                exit = &mut editing => break exit?,
                Ok(()) = saves.changed() => {
                    while !text_file::SEES_CLOSES && tokio::time::timeout(QUIET, saves.changed()).await.is_ok() {}
                    // The editor has the terminal. The last upload, below, reports a lasting failure.
                    let _ = self.upload(false).await;
                }
            }
        };
        self.upload(true).await?;
        ensure!(
            !exit.at_once || self.info.version != before,
            "the editor returned at once; give it its flag to wait, as in EDITOR='code --wait'"
        );
        Ok((exit, self.info))
    }

    async fn upload(&mut self, last: bool) -> Result<()> {
        let text = text_file::read(self.path)?;
        // Some editors empty the file and close it, and only then write it.
        if text != self.uploaded && (last || !text.is_empty()) {
            let request = Request::PutEdit { id: self.info.id, text: text.clone() };
            self.info = self.link.insist(request).await?;
            self.uploaded = text;
        }
        Ok(())
    }
}
