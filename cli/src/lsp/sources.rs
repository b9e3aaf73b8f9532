//! Everything that wakes the language server, gathered into one queue. Each source only listens.

use std::collections::HashSet;
use std::path::PathBuf;
use std::{io, thread};

use lsp_server::Message;
use moomux_shared::{
    ClientError, EditInfo, Event, Follow, Snapshot, Subscription, Target, Update, text_file,
};
use notify::{RecommendedWatcher, RecursiveMode, Watcher};
use tokio::sync::mpsc::UnboundedSender;

pub enum Input {
    Editor(Message),
    /// The editor has closed its end, or sent something that is no message.
    EditorGone(Option<io::Error>),
    /// Every open edit.
    Drafts(Vec<EditInfo>),
    Draft(Box<EditInfo>),
    /// A push or a pull has written its errors.
    FolderChanged,
    /// A command of the user's has ended: whether well, and what it said.
    Finished(bool, String),
}

pub fn read_editor(queue: UnboundedSender<Input>) {
    thread::spawn(move || {
        let end = loop {
            match Message::read(&mut io::stdin().lock()) {
                Ok(Some(message)) => _ = queue.send(Input::Editor(message)),
                end => break end.err(),
            }
        };
        queue.send(Input::EditorGone(end))
    });
}

fn open_edits(snapshot: Option<Snapshot>) -> Vec<EditInfo> {
    snapshot.into_iter().flat_map(|it| it.worlds).flat_map(|world| world.edits).collect()
}

/// Starts following the daemon's edits, and gives those that are open. It never starts a daemon.
pub async fn follow_drafts(target: &Target) -> Result<(Subscription, Vec<EditInfo>), ClientError> {
    let mut follow = Follow::default();
    follow.state = true;
    let (drafts, snapshot) =
        Subscription::start(target, target.connect_running().await?, follow).await?;
    Ok((drafts, open_edits(snapshot)))
}

/// Passes on the news of edits, through restarts, until no daemon runs.
pub async fn relay_drafts(mut drafts: Subscription, queue: UnboundedSender<Input>) {
    loop {
        let input = match drafts.next().await {
            Update::Message(moomux_shared::Message::Event(event)) => match event {
                Event::Edit(edit) => Input::Draft(Box::new(edit)),
                Event::Snapshot(snapshot) => Input::Drafts(open_edits(Some(snapshot))),
                _ => continue,
            },
            Update::Resumed(snapshot) => Input::Drafts(open_edits(snapshot)),
            Update::Unreachable(ClientError::NotRunning) => return,
            _ => continue,
        };
        let _ = queue.send(input);
    }
}

#[derive(Default)]
pub struct Folders {
    watcher: Option<RecommendedWatcher>,
    watched: HashSet<PathBuf>,
}

impl Folders {
    /// Where this fails, a push's errors still show at the next save.
    pub fn watch(&mut self, private: PathBuf, queue: &UnboundedSender<Input>) {
        let queue = queue.clone();
        let wake = move |event: notify::Result<notify::Event>| {
            if event.is_ok_and(|event| text_file::ends_save(event.kind)) {
                let _ = queue.send(Input::FolderChanged);
            }
        };
        if self.watcher.is_none() {
            self.watcher = notify::recommended_watcher(wake).ok();
        }
        if let Some(watcher) = self.watcher.as_mut().filter(|_| !self.watched.contains(&private))
            && watcher.watch(&private, RecursiveMode::NonRecursive).is_ok()
        {
            self.watched.insert(private);
        }
    }
}
