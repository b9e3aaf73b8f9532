//! What both modes do with news from the daemon.

use moomux_daemon::commands::{self, Reach};
use moomux_shared::{
    Advises, Alert, AlertKind, EditInfo, Error, ErrorCode, Event, Message, Remedy, Snapshot, Update,
};

use super::{edits, media, upload};
use crate::attach::alerts;
use crate::attach::app::App;
use crate::attach::editing::outcome;
use crate::attach::face::{Reply, Tone};
use crate::attach::hearing::Hearing;
use crate::attach::links::OfferedLinks;
use crate::attach::screens::likeliest_screen;
use crate::local::editor::is_kept_letter;

pub const AWAY: &str = "The daemon is away. This picks up when it is back; /connect starts one.";
const UNANSWERED: &str =
    "The daemon went away before it answered, so that may or may not have happened.";

pub fn handle_update(app: &mut App, mut update: Update) {
    match &mut update {
        // The player is asked about a certificate instead.
        Update::Message(Message::Error { error, .. })
            if error.code == ErrorCode::UntrustedCertificate => {}
        Update::Message(message) => message.spell_remedies(&as_slash_command),
        Update::Resumed(Some(snapshot)) => spell_remedies(snapshot),
        _ => {}
    }
    match update {
        Update::Message(Message::Reply { id, response }) => handle_reply(app, id, Ok(response)),
        Update::Message(Message::Error { id, error }) => handle_reply(app, id, Err(error)),
        Update::Message(Message::Event(event)) => handle_event(app, event),
        Update::Lost => {
            app.state.set_online(false);
            app.info(AWAY);
            for then in app.requests.abandon() {
                then(app, Err(Error::new(ErrorCode::Other, UNANSWERED)));
            }
        }
        Update::Resumed(snapshot) => {
            app.state.set_online(true);
            app.info("The daemon is back.");
            handle_event(app, Event::Snapshot(snapshot.unwrap_or_default()));
            app.daemon_came();
        }
        Update::Unreachable(error) => app.daemon_failed(&error.to_string()),
        _ => {}
    }
    upload::watch(app);
}

pub fn spell_remedies(snapshot: &mut Snapshot) {
    snapshot.worlds.iter_mut().for_each(|world| world.info.spell_remedies(&as_slash_command));
}

/// The daemon words its advice for the shell. Whoever is attached has slash commands nearer at hand.
fn as_slash_command(remedy: &Remedy) -> Option<String> {
    commands::spell(remedy, "/", Reach::Local)
}

pub fn handle_reply(app: &mut App, id: u64, reply: Reply) {
    if let Some(then) = app.requests.answered(id) {
        then(app, reply);
    }
}

fn handle_event(app: &mut App, event: Event) {
    announce(app, &event);
    media::handle_event(app, &event);
    let is_open = |app: &App| app.state.screen().is_some_and(|screen| screen.open);
    let was_open = is_open(app);
    app.state.apply(&event);
    app.face.handle_event(&app.state, event);
    if app.state.world().is_none() {
        let place = likeliest_screen(&app.state.mirror);
        if place.as_ref() != app.state.place() {
            app.go(place);
        }
    } else if was_open && !is_open(app) {
        app.face.tell(Tone::Aside, "This screen is closed now. Its history stays.");
    }
}

/// The state is still as it was before the event.
fn announce(app: &mut App, event: &Event) {
    match event {
        Event::Snapshot(snapshot) => {
            for edit in snapshot.worlds.iter().flat_map(|world| &world.edits) {
                announce_edit(app, edit);
            }
        }
        Event::Edit(edit) => announce_edit(app, edit),
        Event::OpenEdit(edit) => edits::open(app, edit.clone()),
        Event::Alert(alert) => announce_alert(app, alert),
        Event::Link { world, url } => {
            app.links.add(url);
            // Plain mode writes the address, as a line.
            app.info(match app.is_full_screen() {
                true => format!("{world} offers {url} (/open opens it)"),
                false => "/open opens the link.".into(),
            });
        }
        Event::Redacted { .. } | Event::WorldForgotten { .. } => {
            app.links = OfferedLinks::default()
        }
        _ => {}
    }
}

fn announce_edit(app: &mut App, edit: &EditInfo) {
    let known = app.state.mirror.edit(edit.id);
    // A letter is saved many times, and says the same each time.
    let is_kept_again = |known: &EditInfo| {
        is_kept_letter(known) && is_kept_letter(edit) && known.message == edit.message
    };
    if known != Some(edit)
        && !known.is_some_and(is_kept_again)
        && let Some((tone, text)) = outcome(edit)
    {
        app.face.tell(tone, &text);
    }
}

fn announce_alert(app: &mut App, alert: &Alert) {
    if alert.kind != AlertKind::Question && !app.is_watching(&alert.world, &alert.screen) {
        app.face.tell(Tone::Aside, &format!("{}: {}", alerts::title(alert), alerts::body(alert)));
    }
    let is_muted = app.state.hearing(&alert.world, &alert.screen) == Hearing::Muted;
    if !alert.burst && (app.is_full_screen() || !is_muted) {
        alerts::signal(alert, &app.state.settings, app.is_full_screen());
    }
}
