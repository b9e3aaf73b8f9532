//! Sending a file, and the slash commands that a server's own line reader takes.

use std::path::PathBuf;

use moomux_shared::{MAIN, Request, Response};

use super::{Outcome, Refusal, words};
use crate::attach::app::{App, Choice, Face};
use crate::attach::upload::{self, Upload};

/// How many lines ago a server may have spoken of its `/help`.
const LATELY: usize = 20;

pub fn upload<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    match arguments.trim() {
        "" => app.info(app.upload.as_ref().ok_or(Refusal::Usage)?.progress()),
        "stop" => upload::stop(app),
        "resume" => upload::resume(app),
        _ if app.upload.as_ref().is_some_and(Upload::is_running) => {
            return Err("An upload is running; /upload stop stops it.".to_owned().into());
        }
        name => {
            let file = Upload::read(&path(name)?, app.here()?.world);
            upload::begin(app, file.map_err(|error| format!("Nothing was sent: {error:#}"))?);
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

pub fn abort<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    if !arguments.trim().is_empty() {
        return Err(Refusal::Usage);
    }
    pass_on(app, app.here()?.world, "/abort");
    Ok(())
}

/// Asks whose help is wanted, if the server has just offered its own.
pub fn help<F: Face>(app: &mut App<F>) {
    let Some(here) = app.place.clone().filter(|_| app.composer.words.has_lately("/help", LATELY))
    else {
        return app.help();
    };
    let theirs = Choice::new(format!("Send /help to {}", here.world), |app| {
        pass_on(app, here.world, "/help")
    });
    F::offer(app, "Whose help?", vec![theirs, Choice::new("Show moomux's help", App::help)]);
}

fn pass_on<F: Face>(app: &mut App<F>, world: String, command: &str) {
    F::sent(app, command);
    let request = Request::Send { world, screen: MAIN.into(), text: command.into() };
    app.deliver(request, command.into(), |_, _: Response| {});
}
