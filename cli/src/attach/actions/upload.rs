//! Carrying out the steps of an [`Upload`].

use std::path::Path;

use moomux_shared::{Error, Lines, MAIN, Query, Request};
use tokio::time::Instant;

use crate::attach::app::App;
use crate::attach::face::Reply;
use crate::attach::upload::{Failure, Step, Upload};

pub fn begin(app: &mut App, path: &Path, world: String) -> anyhow::Result<()> {
    let upload = Upload::read(path, world, Instant::now())?;
    app.info(upload.introduction());
    app.state.upload = Some(upload);
    watch(app);
    Ok(())
}

pub fn resume(app: &mut App) {
    let words = app.state.upload.as_mut().map(|upload| upload.resume(Instant::now()));
    app.info(words.as_deref().unwrap_or("No upload is unfinished."));
    watch(app);
}

pub fn stop(app: &mut App) {
    if app.state.upload.as_ref().is_some_and(Upload::is_running) {
        return run(app, |upload, _| upload.stop());
    }
    app.state.upload = None;
    app.info("No upload is running, or kept.");
}

/// Call it when [`Upload::due`] has come.
pub fn handle_timeout(app: &mut App) {
    let rate = app.state.settings.upload_rate;
    run(app, |upload, now| Some(upload.handle_timeout(rate, now)));
}

/// Call it after any news.
pub fn watch(app: &mut App) {
    let Some(upload) = &app.state.upload else { return };
    let world = app.state.mirror.world(upload.world()).map(|world| world.info.clone());
    let is_online = app.state.is_online();
    run(app, |upload, now| upload.handle_status(is_online, world.as_ref(), now));
}

fn run(app: &mut App, advance: impl FnOnce(&mut Upload, Instant) -> Option<Step>) {
    let Some(upload) = &mut app.state.upload else { return };
    let Some(step) = advance(upload, Instant::now()) else { return };
    let world = upload.world().to_owned();
    match step {
        Step::Send(text) => send(app, world, text),
        Step::CheckHistory(query) => check_history(app, *query),
        Step::Progress(_) if app.is_full_screen() => {}
        Step::Progress(words) | Step::Stopped(words) => app.info(words),
        Step::Failed(words) => app.error(words),
        Step::Finished(words) => {
            app.state.upload = None;
            app.info(words);
        }
    }
}

fn send(app: &mut App, world: String, text: String) {
    if !app.is_full_screen() {
        app.face.sent(&app.state, &text);
    }
    app.attempt(Request::Send { world, screen: MAIN.into(), text }, |app, reply: Reply| {
        let reply = reply.map(drop).map_err(|error| failure(app, error));
        run(app, |upload, now| upload.handle_reply(reply, now));
    });
}

fn check_history(app: &mut App, query: Query) {
    let mut latest = query.clone();
    (latest.newest, latest.limit) = (true, Some(1));
    app.attempt(Request::Count(query), |app, count: Result<u64, Error>| {
        app.attempt(Request::Read(latest), |app, latest: Result<Lines, Error>| {
            let found = count.and_then(|count| Ok((count, latest?.lines.pop())));
            let found = found.map_err(|error| failure(app, error));
            run(app, |upload, now| upload.handle_history(found, now));
        });
    });
}

fn failure(app: &App, error: Error) -> Failure {
    if app.state.is_online() { Failure::Refused(error.message) } else { Failure::DaemonAway }
}
