//! The event loop. It has no frame timer: it presents when nothing else is waiting.

use std::future::pending;
use std::io;
use std::time::Duration;

use moomux_shared::{Message, Request, ScreenName};
use tokio::time::{Instant, sleep_until};

use super::app::{App, Errand, Face};
use super::desk::{self, Kept};
use super::subscription::News;
use super::terminal::{Keyboard, Terminal};
use super::upload::{self, Upload};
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

pub async fn drive<F: Face>(mut app: App<F>, place: Option<ScreenName>) -> anyhow::Result<()> {
    let mut signals = Signals::new()?;
    let mut terminal = Terminal::new();
    let outcome = async {
        terminal.set(app.face.modes())?;
        F::refresh(&mut app);
        app.begin(place);
        run(&mut app, &mut terminal, &mut signals).await
    };
    let outcome = outcome.await;
    app.face.leave();
    drop(terminal);
    if outcome.is_ok() {
        F::settle(&mut app);
    }
    desk::keep(&mut app, true);
    let _ = tokio::time::timeout(PARTING, part(&mut app)).await;
    match outcome {
        // That is one way to detach.
        Err(error) if is_hangup(&error) => Ok(()),
        outcome => Ok(outcome?),
    }
}

async fn run<F: Face>(
    app: &mut App<F>,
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
        if flush_at.is_none() && app.flush().await {
            stale_since.get_or_insert_with(Instant::now);
        }
        while let Some(errand) = app.errands.pop_front() {
            F::present(app)?;
            app.face.leave();
            terminal.release();
            match errand {
                Errand::Detach => return Ok(()),
                Errand::Suspend => suspend()?,
                Errand::Edit(edit) => app.run_editor(&edit).await,
                Errand::EditInput => app.edit_input().await,
            }
            signals.forget_interrupts().await?;
            terminal.set(app.face.modes())?;
            F::refresh(app);
            stale_since = Some(Instant::now());
        }
        let held_until = app.held_until();
        let patience = held_until.map_or(Duration::ZERO, |_| PATIENCE_FOR_REPLY);
        let age = stale_since.map(|since| since.elapsed());
        let is_overdue = age.is_some_and(|age| age > MAX_STALENESS.max(patience));
        let present_at = stale_since.map(|since| since + patience);
        // A script's next line waits for the outcome of its last.
        let is_busy = app.is_waiting() || app.upload.as_ref().is_some_and(Upload::is_running);
        let is_reading = held_until.is_none() && (keyboard.is_terminal() || !is_busy);

        tokio::select! {
            biased;
            signal = signals.next() => match signal {
                Signal::Leave => return Ok(()),
                Signal::Resize => F::refresh(app),
            },
            () = reader.gone() => return Ok(()),
            input = keyboard.next(), if is_reading && end_at.is_none() => match input {
                Some(input) => {
                    F::input(app, input);
                    app.kept.iter_mut().for_each(Kept::touch);
                }
                None => end_at = Some(Instant::now() + LINGER),
            },
            (media, played) = app.media.finished() => {
                if let Err(error) = &played {
                    app.error(format!("Cannot play {}: {error:#}", media.url));
                }
                let (world, id) = (media.world, media.id);
                app.send_quietly(Request::MediaDone { world, id, ok: played.is_ok() });
            }
            news = app.link.next(), if !is_overdue => {
                end_at = end_at.map(|_| Instant::now() + LINGER);
                if app.hear(news) {
                    // Whatever carries the connection may have written on the terminal.
                    F::refresh(app);
                }
            }
            () = until(present_at) => {
                terminal.set(app.face.modes())?;
                F::present(app)?;
                wake_at = F::settle(app).map(|delay| Instant::now() + delay);
                stale_since = None;
                flush_at = app.is_waiting().then(|| Instant::now() + TERMINAL_HEAD_START);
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
            () = until(app.upload.as_ref().and_then(Upload::due)) => upload::step(app),
            () = until(app.kept.as_ref().and_then(Kept::due)), if app.link.is_up() => desk::keep(app, false),
            () = until(wake_at) => wake_at = None,
            () = until(held_until) => {}
            () = until(end_at) => return Ok(()),
        }
        flush_at = None;
        stale_since.get_or_insert_with(Instant::now);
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

/// Lets the last lines and read markers reach the daemon.
async fn part<F: Face>(app: &mut App<F>) {
    loop {
        app.flush().await;
        if !app.is_waiting() {
            return;
        }
        match app.link.next().await {
            News::Message(Message::Reply { id, response }) => app.answered(id, Ok(response)),
            News::Message(Message::Error { id, error }) => app.answered(id, Err(error)),
            News::Message(_) => {}
            _ => return,
        }
    }
}
