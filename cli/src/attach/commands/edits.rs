//! `/edit`.

use moomux_shared::{EditId, EditInfo, EditVersion, Request, VersionSource};

use super::{Outcome, Refusal, first_word};
use crate::attach::app::{App, Choice, Face};
use crate::attach::editing::upload_note;

pub fn edit<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let (verb, rest) = first_word(arguments.trim());
    let numbers: Result<Vec<u32>, _> = rest.split_whitespace().map(str::parse).collect();
    let id = || match numbers.as_deref() {
        Ok([id, ..]) => Ok(EditId(u64::from(*id))),
        Ok([]) => only_edit(app),
        Err(_) => Err(Refusal::Usage),
    };
    match verb {
        "" | "list" => choose(app),
        "open" => {
            let id = id()?;
            let edit = app.state.edit(id).cloned();
            app.open_edit(edit.ok_or_else(|| format!("No edit {id} is open; /edit lists them."))?);
        }
        "send" => app.send(Request::SendEdit { id: id()? }),
        "close" => {
            let id = id()?;
            app.send_and_say(
                Request::CloseEdit { id },
                format!("Closed edit {id}; its versions are kept."),
            );
        }
        "history" => {
            app.call(Request::EditHistory { id: id()? }, |app, versions: Vec<EditVersion>| {
                app.list("Versions", versions.iter().map(describe_version), "No version is kept.");
            })
        }
        "restore" => {
            let Ok(&[_, version]) = numbers.as_deref() else { return Err(Refusal::Usage) };
            app.send(Request::RestoreEdit { id: id()?, version });
        }
        _ => {
            let request =
                Request::RequestEdit { world: app.here()?.world, target: arguments.trim().into() };
            app.deliver(request, format!("/edit {arguments}"), |app, edit: EditInfo| {
                app.open_edit(edit)
            });
        }
    }
    Ok(())
}

/// The number may be left out while just one edit is open.
fn only_edit<F: Face>(app: &App<F>) -> Result<EditId, Refusal> {
    match app.state.edits().collect::<Vec<_>>().as_slice() {
        [only] => Ok(only.id),
        _ => Err(Refusal::Usage),
    }
}

fn choose<F: Face>(app: &mut App<F>) {
    let choice = |edit: EditInfo| {
        let EditInfo { id, name, world, state, .. } = &edit;
        let label = format!("{name} on {world}, edit {id}, {state}.{}", upload_note(&edit));
        Choice::new(label, |app: &mut App<F>| app.open_edit(edit))
    };
    let choices: Vec<_> = app.state.edits().cloned().map(choice).collect();
    if choices.is_empty() {
        return app.info("No edit is open. /edit OBJECT:VERB starts one.");
    }
    F::offer(app, "Open edits", choices);
}

fn describe_version(kept: &EditVersion) -> String {
    let source = if kept.source == VersionSource::Server { "from the server" } else { "yours" };
    let time = kept.time.local().strftime("%Y-%m-%d %H:%M").to_string();
    format!("{}. {time}, {source}, {} lines", kept.version, kept.lines)
}
