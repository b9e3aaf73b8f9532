//! Starting, listing, sending and closing edits. Opening one is for the front end to do.

use moomux_shared::{CommandLine, EditId, EditInfo, EditVersion, Request, Subject, VersionSource};

use super::context::{Context, Ran, Refusal, about, list, say};
use super::words::first_word;
use super::{Pace, Reach};
use crate::refusal::not_found;

pub fn pace(arguments: &str, _: &CommandLine) -> Pace {
    match first_word(arguments.trim()).0 {
        "" | "list" | "open" | "close" | "history" | "restore" => Pace::Instant,
        _ => Pace::Slow,
    }
}

pub async fn edit(context: &Context<'_>, arguments: &str) -> Ran {
    let (verb, rest) = first_word(arguments.trim());
    let (number, version) = first_word(rest);
    match verb {
        "" | "list" => choose(context).await,
        "open" => {
            let id = named(context, number).await?;
            let edit = context.edits(Request::Edits).await?.into_iter().find(|it| it.id == id);
            let lists = context.spelt("edit");
            Ok(opened(
                edit.ok_or_else(|| {
                    not_found(format!("No edit {id} is open; {lists} lists them."))
                })?,
            ))
        }
        "send" => context.request(Request::SendEdit { id: named(context, number).await? }).await,
        "close" => {
            let id = named(context, number).await?;
            let done = format!("Closed edit {id}; its versions are kept.");
            context.request_and_say(Request::CloseEdit { id }, done).await
        }
        "history" => {
            let id = named(context, number).await?;
            let versions: Vec<EditVersion> = context.call(Request::EditHistory { id }).await?;
            Ok(list("Versions", versions.iter().map(describe_version), "No version is kept."))
        }
        "restore" => {
            let version = version.trim().parse().or(Err(Refusal::Usage))?;
            context
                .request(Request::RestoreEdit { id: named(context, number).await?, version })
                .await
        }
        _ => {
            let (world, target) = (context.world()?, arguments.trim().into());
            Ok(opened(context.call(Request::RequestEdit { world, target }).await?))
        }
    }
}

fn opened(edit: EditInfo) -> moomux_shared::Outcome {
    let described = say(describe(&edit));
    about(Subject::Edit(edit), described)
}

/// The number may be left out while just one edit is open.
async fn named(context: &Context<'_>, number: &str) -> Ran<EditId> {
    if number.is_empty() {
        return match context.edits(Request::Edits).await?.as_slice() {
            [only] => Ok(only.id),
            _ => Err(Refusal::Usage),
        };
    }
    let id = EditId(number.parse().or(Err(Refusal::Usage))?);
    if context.reach == Reach::OneWorld {
        let mut own = context.edits(Request::Edits).await?;
        own.extend(context.edits(Request::ClosedEdits).await?);
        if !own.iter().any(|edit| edit.id == id) {
            return Err(not_found(format!("This world has no edit {id}.")).into());
        }
    }
    Ok(id)
}

async fn choose(context: &Context<'_>) -> Ran {
    let edits = context.edits(Request::Edits).await?;
    if edits.is_empty() {
        return Ok(say(format!(
            "No edit is open. {} starts one.",
            context.spelt("edit OBJECT:VERB")
        )));
    }
    let listed = list("Open edits", edits.iter().map(describe), "");
    Ok(about(Subject::Edits(edits), listed))
}

fn describe(edit: &EditInfo) -> String {
    let EditInfo { id, name, world, state, .. } = edit;
    format!("{name} on {world}, edit {id}, {state}.{}", upload_note(edit))
}

/// The command that the server chose for the upload, which the player should see beforehand.
pub fn upload_note(edit: &EditInfo) -> String {
    let how = if edit.letter { "It goes by" } else { "Saving sends" };
    edit.upload.as_ref().map(|command| format!(" {how}: {command}")).unwrap_or_default()
}

fn describe_version(kept: &EditVersion) -> String {
    let source = if kept.source == VersionSource::Server { "from the server" } else { "yours" };
    let time = kept.time.local().strftime("%Y-%m-%d %H:%M").to_string();
    format!("{}. {time}, {source}, {} lines", kept.version, kept.lines)
}
