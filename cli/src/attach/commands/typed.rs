//! Has the daemon run a typed command, and shows its outcome.

use std::cell::Cell;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use moomux_daemon::commands::{self, Pace, Pending, Reach};
use moomux_shared::{
    CommandLine, Error, Event, Line, MAIN, Outcome, Request, Response, ScreenName, Styled, Subject,
};

use crate::attach::actions::sending::take_back;
use crate::attach::actions::{edits, people, questions};
use crate::attach::app::{App, Choice};
use crate::attach::face::UserAction;
use crate::attach::screens::place;

type Then = Box<dyn FnOnce(&mut App, Result<Outcome, Error>)>;

const PREFIX: &str = "/";
const MAX_MATCHES: u32 = 200;
/// What a screen reader can get through.
const MAX_PLAIN_MATCHES: u32 = 20;

/// Runs what followed the slash, on the current screen.
pub fn run(app: &mut App, line: &str) {
    run_at(app, app.state.place().cloned(), line, format!("{PREFIX}{line}"), |_| {});
}

/// Runs `line` on the screen `at`. If it fails, `amend` may add to the error, and what was
/// `typed` comes back.
pub fn run_at(
    app: &mut App,
    at: Option<ScreenName>,
    line: &str,
    typed: String,
    amend: impl FnOnce(&mut Error) + 'static,
) {
    let mut command = CommandLine::default();
    (command.line, command.prefix) = (line.into(), PREFIX.into());
    (command.world, command.screen) = at.map(|at| (at.world, at.screen)).unzip();
    let is_full = app.is_full_screen();
    command.max_matches = Some(if is_full { MAX_MATCHES } else { MAX_PLAIN_MATCHES });
    command.show_cloaked = app.state.settings.show_cloaked;
    command.busy = app.state.upload.as_ref().and_then(|upload| upload.busy_world());

    let pace = commands::pace(&command);
    let origin = app.state.place().cloned().filter(|_| !matches!(pace, Pace::Connecting(_)));
    let then: Then = Box::new(move |app, outcome| match outcome {
        Ok(outcome) => show(app, outcome),
        Err(mut error) => {
            amend(&mut error);
            match origin {
                Some(origin) => take_back(app, &origin, &typed, &error.message),
                None => app.error(error.message),
            }
        }
    });
    if matches!(pace, Pace::Connecting(_)) && !app.state.is_online() {
        app.info("Starting the daemon.");
        return app.start_daemon(|app| submit(app, command, pace, then));
    }
    submit(app, command, pace, then);
}

fn submit(app: &mut App, command: CommandLine, pace: Pace, then: Then) {
    if let Pace::Connecting(target) = &pace {
        app.info(format!("Connecting to {target}."));
    }
    if !app.is_same_build() {
        // It takes several round trips, which the next line must not overtake.
        return OwnRun::new(command, !matches!(pace, Pace::Connecting(_))).advance(app, then);
    }
    app.attempt(Request::Command(command), then);
    if pace == Pace::Instant {
        app.hold();
    }
}

/// A command that this program runs itself, since a daemon of another build may not have it.
struct OwnRun {
    outcome: Pending<Outcome>,
    request: Rc<Cell<Option<Request>>>,
    reply: Rc<Cell<Option<Result<Response, Error>>>>,
    holds_keys: bool,
}

impl OwnRun {
    fn new(command: CommandLine, holds_keys: bool) -> Self {
        let (request, reply) = (Rc::new(Cell::new(None)), Rc::new(Cell::new(None)));
        let (asked, answered) = (request.clone(), reply.clone());
        let outcome = commands::start(command, Reach::Local, move |request| {
            asked.set(Some(request));
            let answered = answered.clone();
            Box::pin(poll_fn(move |_| answered.take().map_or(Poll::Pending, Poll::Ready)))
        });
        Self { outcome, request, reply, holds_keys }
    }

    /// A command waits for nothing but its one request, so each reply takes it a step further.
    fn advance(mut self, app: &mut App, then: Then) {
        let mut context = Context::from_waker(Waker::noop());
        if let Poll::Ready(outcome) = self.outcome.as_mut().poll(&mut context) {
            return then(app, outcome);
        }
        let Some(request) = self.request.take() else { return };
        let holds_keys = self.holds_keys;
        app.attempt(request, move |app, reply| {
            self.reply.set(Some(reply));
            self.advance(app, then);
        });
        if holds_keys {
            app.hold();
        }
    }
}

fn show(app: &mut App, outcome: Outcome) {
    let Outcome { title, lines, message, subject, .. } = outcome;
    match subject {
        Some(Subject::Opened(screen)) => return app.enter(screen),
        Some(Subject::Paged(to)) if app.is_watching(&to.world, &to.screen) => return,
        Some(Subject::User { world, user }) => {
            return people::act_on(app, world, user, UserAction::Menu);
        }
        Some(Subject::Edit(edit)) => return edits::open(app, edit),
        Some(Subject::Question(question)) => return questions::put(app, question),
        Some(Subject::Edits(open)) => return offer(app, &title, lines, open, edits::open),
        Some(Subject::Matches(found)) => return offer(app, &title, lines, found, reveal),
        Some(Subject::Confirm { question, command }) => {
            if !lines.is_empty() {
                app.face.report(&title, lines);
            }
            return app.confirm(&question, move |app| run(app, &command));
        }
        Some(Subject::Connected(info)) => {
            let main = place(&info.world, MAIN);
            if app.state.mirror.world(&info.world).is_none() {
                app.state.apply(&Event::World(info));
            }
            app.go(Some(main));
        }
        Some(Subject::Closed(closed)) if app.state.is_at(&closed.world, &closed.screen) => {
            app.go(Some(place(&closed.world, MAIN)));
        }
        _ => {}
    }
    if !lines.is_empty() {
        app.face.report(&title, lines);
    }
    if let Some(message) = message {
        app.info(message);
    }
}

fn offer<T: 'static>(
    app: &mut App,
    title: &str,
    labels: Vec<Styled>,
    things: Vec<T>,
    choose: fn(&mut App, T),
) {
    let choice =
        |(label, thing): (Styled, T)| Choice::new(label.text, move |app| choose(app, thing));
    app.offer(title, labels.into_iter().zip(things).map(choice).collect());
}

/// No screen shows a hidden line, so only its neighbours can be gone to.
fn reveal(app: &mut App, line: Line) {
    let place = place(&line.world, &line.screen);
    if app.is_full_screen() {
        app.go(Some(place.clone()));
    }
    app.face.reveal(&app.state, &place, line.seq);
    if line.hidden {
        app.info(format!("Hidden here: {}", line.text));
    }
}
