//! Sending a file, and the slash commands that a server's own line reader takes.

use std::path::PathBuf;

use moomux_daemon::commands::words;
use moomux_shared::{MAIN, Request, Response};

use super::refusal::{Outcome, Refusal};
use crate::attach::actions::sending::deliver;
use crate::attach::actions::upload;
use crate::attach::app::App;
use crate::attach::upload::Upload;

pub fn upload(app: &mut App, arguments: &str) -> Outcome {
    match arguments.trim() {
        "" => app.info(app.state.upload.as_ref().ok_or(Refusal::Usage)?.progress()),
        "stop" => upload::stop(app),
        "resume" => upload::resume(app),
        _ if app.state.upload.as_ref().is_some_and(Upload::is_running) => {
            return Err("An upload is running; /upload stop stops it.".to_owned().into());
        }
        name => {
            let world = app.state.here()?.world;
            upload::begin(app, &path(name)?, world)
                .map_err(|error| format!("Nothing was sent: {error:#}"))?;
        }
    }
    Ok(())
}

/// A name with spaces needs no quotes, but a terminal adds them to a file that is dropped on it.
fn path(name: &str) -> Result<PathBuf, String> {
    let name =
        if name.starts_with(['\'', '"']) { words::split(name)?.join(" ") } else { name.into() };
    Ok(match name.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => name.into(),
    })
}

pub fn abort(app: &mut App, arguments: &str) -> Outcome {
    if !arguments.trim().is_empty() {
        return Err(Refusal::Usage);
    }
    pass_on(app, app.state.here()?.world, "/abort");
    Ok(())
}

pub fn pass_on(app: &mut App, world: String, command: &str) {
    app.face.sent(&app.state, command);
    let request = Request::Send { world, screen: MAIN.into(), text: command.into() };
    deliver(app, request, command.into(), |_, _: Response| {});
}
