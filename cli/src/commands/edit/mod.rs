//! Editing verbs, properties and notes.

mod outcome;
mod versions;

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context as _, Result, bail};
use clap::{Args, Subcommand};
use moomux_shared::{EditId, EditInfo, Request, Target, real_path};

use super::examples;
use crate::context::Context;
use crate::daemon_link::Link;
use crate::local::editor::{self, CopyPath, Opening};
use crate::output::warn;
use crate::{completion, prompt};

/// Edit a verb or property in your own editor; every save is uploaded
#[derive(Args)]
#[command(subcommand_negates_reqs = true, disable_help_subcommand = true)]
#[command(override_usage = "moomux edit <WORLD> <TARGET>...\n       moomux edit <COMMAND>")]
#[command(after_help = examples(&["edit lambda lamp:rub", "edit lambda me.description", "edit list"]))]
pub struct Edit {
    /// The world's name
    #[arg(required = true, add = completion::worlds())]
    world: Option<String>,
    /// What to edit, as the world's @edit takes it
    #[arg(required = true)]
    target: Vec<String>,
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(Subcommand)]
enum Action {
    /// List the open edits
    #[command(after_help = examples(&["edit list", "edit list --closed"]))]
    List {
        /// List the closed ones, whose versions are kept
        #[arg(long)]
        closed: bool,
    },
    /// Open a waiting edit in your editor
    #[command(after_help = examples(&["edit open 3"]))]
    Open {
        #[command(flatten)]
        edit: Which,
        /// Start at this line, in an editor that can be told to
        #[arg(long, value_name = "N")]
        line: Option<u32>,
    },
    /// Print the draft
    #[command(after_help = examples(&["edit get 3 > rub.moo", "edit get 3 --version 1"]))]
    Get {
        #[command(flatten)]
        edit: Which,
        /// An earlier version, from `edit history`
        #[arg(long, value_name = "N")]
        version: Option<u32>,
    },
    /// Replace the draft with standard input, upload it and print the result
    #[command(after_help = examples(&["edit put 3 < rub.moo"]))]
    Put(Which),
    /// Print the result of the save that an editor has just made
    #[command(after_help = examples(&["edit sync 3"]))]
    Sync(Which),
    /// Send a letter or a draft that was held back, and print the result
    #[command(after_help = examples(&["edit send 3"]))]
    Send(Which),
    /// Remove the draft, and keep its versions
    #[command(after_help = examples(&["edit close 3"]))]
    Close(Which),
    /// List every version that was received or saved
    #[command(after_help = examples(&["edit history 3"]))]
    History(Which),
    /// Compare two versions
    #[command(after_help = examples(&["edit diff 3", "edit diff 3 1 2"]))]
    Diff {
        #[command(flatten)]
        edit: Which,
        /// By default, the last that the server sent
        from: Option<u32>,
        /// By default, the draft
        to: Option<u32>,
    },
    /// Make an earlier version the draft, without uploading it
    #[command(after_help = examples(&["edit restore 3 1"]))]
    Restore {
        #[command(flatten)]
        edit: Which,
        /// Its number in `edit history`
        version: u32,
    },
}

#[derive(Args)]
struct Which {
    /// The edit's number, or the path of its draft
    #[arg(value_name = "ID|PATH")]
    name: EditName,
}

#[derive(Clone)]
enum EditName {
    Id(EditId),
    Path(PathBuf),
}

impl FromStr for EditName {
    type Err = std::convert::Infallible;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(text.parse().map_or_else(|_| Self::Path(text.into()), |id| Self::Id(EditId(id))))
    }
}

impl Which {
    /// The file, if it is the copy that `--via` gave an editor.
    fn copy(&self) -> Option<CopyPath> {
        match &self.name {
            EditName::Path(path) => CopyPath::recognise(path),
            EditName::Id(_) => None,
        }
    }

    /// The number of an edit, which may be closed.
    async fn id(&self, link: &mut Link) -> Result<EditId> {
        match self.name {
            EditName::Id(id) => Ok(id),
            EditName::Path(_) => Ok(self.open_edit(link).await?.id),
        }
    }

    async fn open_edit(&self, link: &mut Link) -> Result<EditInfo> {
        let mut edits = link.insist::<Vec<EditInfo>>(Request::Edits).await?.into_iter();
        let real = |path: &PathBuf| real_path(path).unwrap_or_else(|_| path.clone());
        let (found, name) = match &self.name {
            EditName::Id(id) => (edits.find(|edit| edit.id == *id), id.to_string()),
            EditName::Path(path) => {
                (edits.find(|edit| real(&edit.path) == real(path)), path.display().to_string())
            }
        };
        if let (None, EditName::Id(id)) = (&found, &self.name) {
            let closed: Vec<EditInfo> = link.insist(Request::ClosedEdits).await?;
            if let Some(EditInfo { version, .. }) = closed.iter().find(|edit| edit.id == *id) {
                bail!("edit {id} is closed; `moomux edit restore {id} {version}` reopens it");
            }
        }
        found.with_context(|| format!("{name} is no open edit; `moomux edit list` lists them"))
    }
}

impl Edit {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        match (self.world, self.action) {
            (None, Some(action)) => action.run(context).await,
            (Some(world), None) => {
                let request = Request::RequestEdit { world, target: self.target.join(" ") };
                let edit = context.call(request).await?;
                open(context, Opening { edit, line: None }).await
            }
            _ => bail!("write `moomux edit WORLD TARGET`, or a command such as `moomux edit list`"),
        }
    }
}

impl Action {
    async fn run(self, context: &mut Context) -> Result<()> {
        match &self {
            Self::Sync(edit) if let Some(copy) = edit.copy() => {
                return outcome::report_save(&mut context.out, &copy.sync().await?);
            }
            Self::Send(edit) if let Some(copy) = edit.copy() => {
                return outcome::report(&mut context.out, &copy.send().await?);
            }
            _ => {}
        }
        let link = &mut context.link().await?;
        let upload = match self {
            Self::Put(edit) => {
                Request::PutEdit { id: edit.id(link).await?, text: prompt::all_input()? }
            }
            Self::Sync(edit) => {
                let request = Request::SyncEdit { id: edit.id(link).await? };
                return outcome::report_save(&mut context.out, &link.call(request).await?);
            }
            Self::Send(edit) if matches!(context.target, Target::Via(_)) => {
                let edit = edit.open_edit(link).await?;
                return outcome::report(&mut context.out, &editor::send_remote(link, &edit).await?);
            }
            Self::Send(edit) => Request::SendEdit { id: edit.id(link).await? },
            Self::List { closed } => return list(context, link, closed).await,
            Self::Open { edit, line } => {
                return open(context, Opening { edit: edit.open_edit(link).await?, line }).await;
            }
            Self::Close(edit) => {
                let id = edit.id(link).await?;
                link.request(Request::CloseEdit { id }).await?;
                return Ok(());
            }
            Self::Get { edit, version } => {
                return versions::get(&mut context.out, edit.id(link).await?, link, version).await;
            }
            Self::History(edit) => {
                return versions::history(&mut context.out, edit.id(link).await?, link).await;
            }
            Self::Diff { edit, from, to } => {
                return versions::diff(&mut context.out, edit.id(link).await?, link, from, to)
                    .await;
            }
            Self::Restore { edit, version } => {
                return versions::restore(&mut context.out, edit.id(link).await?, link, version)
                    .await;
            }
        };
        outcome::report(&mut context.out, &link.call(upload).await?)
    }
}

async fn open(context: &mut Context, opening: Opening) -> Result<()> {
    let edit = &opening.edit;
    if let Some(command) = &edit.upload {
        let what = if edit.letter { "the letter is sent" } else { "a save is uploaded" };
        warn(format_args!("{what} with `{command}`"));
    }
    let last = editor::edit(&context.target, &opening).await?;
    outcome::report_session(&mut context.out, edit, &last)
}

async fn list(context: &mut Context, link: &mut Link, closed: bool) -> Result<()> {
    let edits: Vec<EditInfo> =
        link.insist(if closed { Request::ClosedEdits } else { Request::Edits }).await?;
    let cells = |edit: &EditInfo| {
        let upload = edit.upload.as_ref().map(|command| format!(" (uploads with `{command}`)"));
        [
            edit.id.to_string(),
            edit.world.clone(),
            edit.state.to_string(),
            edit.name.clone() + &upload.unwrap_or_default(),
            if closed { "-".into() } else { edit.path.display().to_string() },
        ]
    };
    let none = if closed {
        "no edit has been closed"
    } else {
        "no edit is open; stock cores send edits only after `@edit-options +local`"
    };
    context.out.list(&edits, ["ID", "WORLD", "STATE", "NAME", "PATH"], cells, none)
}
