//! Edits a draft that lives on another machine, through a private copy on this one.
//!
//! Uploading a letter would send it, so its copy stays here until the user says so.

mod receipt;

use std::ffi::OsStr;
use std::fs::{self};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use moomux_shared::{EditInfo, EditState, Paths, Request, private_file, text_file};
use notify::{RecursiveMode, Watcher};
use tokio::sync::watch;

pub use self::receipt::CopyPath;
use self::receipt::{Desk, ORDER};
use super::editor::{self, Exit};
use crate::daemon_link::Link;

/// Where a file's closing is not reported, a save is over when the file is quiet.
const QUIET: Duration = Duration::from_millis(300);
/// The plug-ins know a copy by this start of its directory's name.
const DIR_PREFIX: &str = "remote-draft-";

/// The same for as long as the daemon's draft is, so that an unsent letter is found again.
fn letter_dir(edit: &EditInfo) -> Result<PathBuf> {
    let world = edit.world.replace(|c: char| !c.is_alphanumeric(), "_");
    let name = format!("{DIR_PREFIX}{world}-{}-{}", edit.id, edit.version);
    Ok(Paths::from_env()?.state().join(name))
}

fn file_name(edit: &EditInfo) -> &OsStr {
    edit.path.file_name().unwrap_or(OsStr::new("draft"))
}

/// Sends an edit of another machine's, from this one's copy if it is a letter that was kept here.
pub async fn send(link: &mut Link, edit: &EditInfo) -> Result<EditInfo> {
    let (id, dir) = (edit.id, letter_dir(edit)?);
    let path = dir.join(file_name(edit));
    if !path.exists() {
        return Ok(link.call(Request::SendEdit { id }).await?);
    }
    let _desk = Desk::open(&dir)?;
    let sent = link.call(Request::PutEdit { id, text: text_file::read(&path)? }).await?;
    fs::remove_dir_all(dir)?;
    Ok(sent)
}

pub async fn edit(link: &mut Link, edit: &EditInfo, line: Option<u32>) -> Result<(Exit, EditInfo)> {
    let id = edit.id;
    let text: String = link.insist(Request::EditText { id, version: None }).await?;
    let dir = make_dir(edit)?;
    let desk = Desk::open(&dir).with_context(|| format!("cannot edit {}", edit.name))?;
    let path = dir.join(file_name(edit));
    if !path.exists() {
        private_file().write(true).open(&path)?.write_all(text.as_bytes())?;
    }

    let mut copy = Copy { link, desk, path: &path, uploaded: text, info: edit.clone() };
    let (exit, last) = copy.edit(&dir, line).await.with_context(|| {
        format!("your text is kept in {}, which `moomux edit put {id}` can upload", path.display())
    })?;
    if edit.letter && text_file::read(&path)? != copy.uploaded {
        fs::rename(dir, letter_dir(&last)?)?;
    } else {
        fs::remove_dir_all(dir)?;
    }
    Ok((exit, last))
}

fn make_dir(edit: &EditInfo) -> Result<PathBuf> {
    let paths = Paths::from_env()?;
    paths.create()?;
    if edit.letter {
        let dir = letter_dir(edit)?;
        moomux_shared::create_private_folder(&dir)?;
        return Ok(dir);
    }
    Ok(crate::platform::files::private_temporary_folder(paths.state(), DIR_PREFIX)?.keep())
}

async fn until_whole(path: &Path, saves: &mut watch::Receiver<()>) {
    while !text_file::SEES_CLOSES
        && (tokio::time::timeout(QUIET, saves.changed()).await.is_ok()
            || text_file::is_being_written(path))
    {}
}

struct Copy<'a> {
    link: &'a mut Link,
    desk: Desk,
    path: &'a Path,
    /// The text that the daemon has, and what it last said of it.
    uploaded: String,
    info: EditInfo,
}

impl Copy<'_> {
    async fn edit(&mut self, dir: &Path, line: Option<u32>) -> Result<(Exit, EditInfo)> {
        let (saved, mut saves) = watch::channel(());
        let names = [file_name(&self.info).to_owned(), ORDER.into()];
        let mut watcher =
            notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
                let ours = |event: &notify::Event| {
                    let name = event.paths.last().and_then(|path| path.file_name());
                    names.iter().any(|known| Some(known.as_os_str()) == name)
                };
                if event.is_ok_and(|event| text_file::ends_save(event.kind) && ours(&event)) {
                    saved.send_replace(());
                }
            })?;
        watcher.watch(dir, RecursiveMode::NonRecursive)?;

        let (before, first) = (self.info.clone(), text_file::read(self.path)?);
        let mut was_saved = false;
        self.desk.issue(first.clone(), Ok(self.standing(&first)))?;
        let mut editing = std::pin::pin!(editor::run_on(self.path, &before, line));
        let exit = loop {
            tokio::select! {
                exit = &mut editing => break exit?,
                Ok(()) = saves.changed() => {
                    until_whole(self.path, &mut saves).await;
                    was_saved = true;
                    self.answer_editor().await;
                }
            }
        };
        let text = text_file::read(self.path)?;
        if !self.info.letter && text != self.uploaded {
            self.upload(&text).await?;
        }
        ensure!(
            !exit.at_once || was_saved || text != first,
            "the editor returned at once; give it its flag to wait, as in EDITOR='code --wait'"
        );
        if exit.status.success() && editor::agrees_to_send(&self.standing(&text)) {
            self.upload(&text).await?;
            editor::check_sent(&self.info)?;
        }
        Ok((exit, self.standing(&text)))
    }

    /// The editor has the terminal, so only a plug-in hears of a failure. The last upload reports
    /// one that lasts.
    async fn answer_editor(&mut self) {
        let is_ordered = self.desk.has_order();
        if let Ok(text) = text_file::read(self.path) {
            let outcome = self.take_save(&text, is_ordered).await;
            let outcome = outcome.map(|()| self.standing(&text));
            let _ = self.desk.issue(text, outcome.map_err(|error| format!("{error:#}")));
        }
        if is_ordered {
            self.desk.clear_order();
        }
    }

    async fn take_save(&mut self, text: &str, is_ordered: bool) -> Result<()> {
        if is_ordered {
            self.upload(text).await?;
            if !self.info.letter && self.info.state == EditState::Unsent {
                self.info = self.link.call(Request::SendEdit { id: self.info.id }).await?;
            }
        } else if !self.info.letter && text != self.uploaded {
            // Some editors empty the file and close it, and only then write it.
            if text.is_empty() {
                bail!("an empty text is uploaded when the editor exits");
            }
            self.upload(text).await?;
        }
        Ok(())
    }

    async fn upload(&mut self, text: &str) -> Result<()> {
        let request = Request::PutEdit { id: self.info.id, text: text.into() };
        self.info = match self.info.letter {
            // If the daemon went before it answered, the letter may have gone too.
            true => self.link.call(request).await?,
            false => self.link.insist(request).await?,
        };
        self.uploaded = text.into();
        Ok(())
    }

    /// The edit as it stands on this machine, when the copy holds `text`.
    fn standing(&self, text: &str) -> EditInfo {
        let mut info = self.info.clone();
        info.path = self.path.into();
        if info.letter && text != self.uploaded {
            (info.state, info.message) = (EditState::Unsent, Some("it is on this machine".into()));
        }
        info
    }
}
