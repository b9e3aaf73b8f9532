//! The event loop, which owns the subscription, the keyboard and the terminal's modes.
//!
//! It has no frame timer: it presents when nothing else is waiting.

use std::future::pending;
use std::io;
use std::time::Duration;

use moomux_shared::frame::Greeting;
use moomux_shared::{
    ClientError, Error, ErrorCode, Message, ScreenName, Subscription, Target, Update, VERSION,
};
use tokio::time::{Instant, sleep_until};

use super::actions::{desk, edits, media, news, upload};
use super::app::{App, Handover};
use super::desk::DeskSaver;
use super::input::run_intents;
use super::terminal::{Keyboard, Terminal};
use super::upload::Upload;
use crate::platform::ReaderWatch;
use crate::platform::signals::{Signal, Signals, suspend};
use crate::platform::terminal::is_hangup;

/// In a flood something is always waiting, so present at least this often.
const MAX_STALENESS: Duration = Duration::from_millis(30);
/// A frame that lacks a reply due any moment would only flicker.
const PATIENCE_FOR_REPLY: Duration = Duration::from_millis(100);
/// A frame's read markers wait this long, so that saving them does not keep the terminal from it.
const TERMINAL_HEAD_START: Duration = Duration::from_millis(1);
/// How long a daemon gets to confirm the last requests.
const PARTING: Duration = Duration::from_secs(1);
/// After piped input ends, the server's answer is shown until it pauses this long.
const LINGER: Duration = Duration::from_millis(400);

/// Runs until the player detaches, beginning on the screen `wanted` if there is one.
pub async fn drive(
    mut app: App,
    mut daemon: Subscription,
    wanted: Option<ScreenName>,
) -> anyhow::Result<()> {
    app.set_same_build(daemon.greeting() == Some(&Greeting::ours()));
    let mut signals = Signals::new()?;
    let mut terminal = Terminal::new();
    let outcome = async {
        terminal.set(app.face.modes())?;
        app.face.refresh(&app.state);
        desk::arrive(&mut app, wanted);
        if let Some(older) = daemon.greeting().filter(|it| it.is_older() && app.is_full_screen()) {
            let advice = "/restart brings it up to date and keeps the connections";
            app.info(format!(
                "The daemon is version {} and this is {VERSION}: {advice}.",
                older.version
            ));
        }
        run(&mut app, &mut daemon, &mut terminal, &mut signals).await
    };
    let outcome = outcome.await;
    app.face.leave();
    drop(terminal);
    if outcome.is_ok() {
        app.face.after_present(&app.state);
    }
    desk::save(&mut app, true);
    let _ = tokio::time::timeout(PARTING, finish_requests(&mut app, &mut daemon)).await;
    match outcome {
        // That is one way to detach.
        Err(error) if is_hangup(&error) => Ok(()),
        outcome => Ok(outcome?),
    }
}

async fn run(
    app: &mut App,
    daemon: &mut Subscription,
    terminal: &mut Terminal,
    signals: &mut Signals,
) -> io::Result<()> {
    let mut keyboard = Keyboard::new()?;
    let reader = ReaderWatch::new();
    let mut stale_since = Some(Instant::now());
    let mut wake_at = None;
    let mut flush_at = None;
    let mut end_at = None;
    loop {
        if flush_at.is_none() && flush(app, daemon).await {
            stale_since.get_or_insert_with(Instant::now);
        }
        if let Some(handover) = app.poll_handover() {
            app.face.present(&app.state)?;
            app.face.leave();
            terminal.release();
            match handover {
                Handover::Detach => return Ok(()),
                Handover::Suspend => suspend()?,
                Handover::Edit(edit) => edits::run_editor(app, &edit).await,
                Handover::EditInput => edits::edit_input(app).await,
            }
            signals.forget_interrupts().await?;
            terminal.set(app.face.modes())?;
            app.face.refresh(&app.state);
            stale_since = Some(Instant::now());
            continue;
        }
        let held_until = app.requests.held_until(Instant::now());
        let patience = held_until.map_or(Duration::ZERO, |_| PATIENCE_FOR_REPLY);
        let age = stale_since.map(|since| since.elapsed());
        let is_overdue = age.is_some_and(|age| age > MAX_STALENESS.max(patience));
        let present_at = stale_since.map(|since| since + patience);
        let upload_at = app.state.upload.as_ref().and_then(Upload::due);
        let save_at = app.desk.as_ref().and_then(DeskSaver::due).filter(|_| app.state.is_online());
        // A script's next line waits for the outcome of its last.
        let is_busy =
            app.requests.is_waiting() || app.state.upload.as_ref().is_some_and(Upload::is_running);
        let is_reading = held_until.is_none() && (keyboard.is_terminal() || !is_busy);

        tokio::select! {
            biased;
            signal = signals.next() => match signal {
                Signal::Leave => return Ok(()),
                Signal::Resize => app.face.refresh(&app.state),
            },
            () = reader.gone() => return Ok(()),
            input = keyboard.next(), if is_reading && end_at.is_none() => match input {
                Some(input) => {
                    if keyboard.is_terminal() {
                        app.note_presence(&input);
                    }
                    app.face.handle_input(&app.state, input);
                    app.desk.iter_mut().for_each(|desk| desk.touch(Instant::now()));
                }
                None => end_at = Some(Instant::now() + LINGER),
            },
            ended = app.player.next_ended() => media::handle_end(app, ended),
            update = daemon.next(), if !is_overdue => {
                end_at = end_at.map(|_| Instant::now() + LINGER);
                take_update(app, daemon, update);
            }
            () = until(present_at) => {
                terminal.set(app.face.modes())?;
                app.face.present(&app.state)?;
                wake_at = app.face.after_present(&app.state).map(|delay| Instant::now() + delay);
                run_intents(app);
                stale_since = None;
                flush_at = app.requests.is_waiting().then(|| Instant::now() + TERMINAL_HEAD_START);
                if is_overdue {
                    // Only now does the runtime learn of keys pressed meanwhile.
                    tokio::task::yield_now().await;
                }
                continue;
            }
            () = until(flush_at) => {
                flush_at = None;
                continue;
            }
            () = until(upload_at) => upload::handle_timeout(app),
            () = until(save_at) => desk::save(app, false),
            () = until(wake_at) => wake_at = None,
            () = until(held_until) => {}
            () = until(end_at) => return Ok(()),
        }
        flush_at = None;
        stale_since.get_or_insert_with(Instant::now);
    }
}

fn take_update(app: &mut App, daemon: &Subscription, update: Update) {
    if let Some(greeting) = daemon.greeting().filter(|_| matches!(update, Update::Resumed(_))) {
        app.set_same_build(*greeting == Greeting::ours());
    }
    let is_change = matches!(update, Update::Lost | Update::Resumed(_));
    news::handle_update(app, update);
    if is_change && matches!(app.target, Target::Via(_)) {
        // Whatever carries the connection may have written on the terminal.
        app.face.refresh(&app.state);
    }
}

/// Runs the face's intents, and submits what is queued. Returns whether any failed on the spot.
async fn flush(app: &mut App, daemon: &mut Subscription) -> bool {
    let mut has_failed = false;
    loop {
        run_intents(app);
        if app.poll_start_daemon() {
            daemon.start_daemon();
        }
        let Some((request, pending)) = app.requests.next_to_send() else { return has_failed };
        let cause = match daemon.submit(request).await {
            Ok(id) => {
                app.requests.sent(id, pending);
                continue;
            }
            Err(ClientError::Closed) => {
                app.state.set_online(false);
                news::AWAY.into()
            }
            Err(error) => error.to_string(),
        };
        (pending.then)(app, Err(Error::new(ErrorCode::Other, cause)));
        has_failed = true;
    }
}

/// Lets the last lines and read markers reach the daemon.
async fn finish_requests(app: &mut App, daemon: &mut Subscription) {
    loop {
        flush(app, daemon).await;
        if !app.requests.is_waiting() {
            return;
        }
        match daemon.next().await {
            Update::Message(Message::Reply { id, response }) => {
                news::handle_reply(app, id, Ok(response))
            }
            Update::Message(Message::Error { id, error }) => {
                news::handle_reply(app, id, Err(error))
            }
            Update::Message(_) => {}
            _ => return,
        }
    }
}

/// Unlike a timer, this is ready at once when the time has come.
async fn until(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) if deadline <= Instant::now() => {}
        Some(deadline) => sleep_until(deadline).await,
        None => pending().await,
    }
}
