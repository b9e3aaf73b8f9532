//! Where the player's input goes once the face has passed it on: to the input line, an action, a
//! slash command or the world. It keeps no state.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use moomux_shared::{Completions, Error, Request, ScreenName};
use tokio::time::Instant;

use super::actions::{edits, links, people, questions, review, sending, upload};
use super::app::{App, Handover};
use super::commands;
use super::composer::{Candidates, Completed, typed_char};
use super::face::Intent;
use super::keys::Action;
use super::listing::Listing;
use super::screens::next_unread;

/// Carries out all that the face has asked for.
pub fn run_intents(app: &mut App) {
    while let Some(intent) = app.face.poll_intent() {
        match intent {
            Intent::Key(key) => handle_key(app, key),
            Intent::Action(action) => handle_action(app, action),
            Intent::Paste(text) => sending::paste(app, &text),
            Intent::Line(line) => enter_line(app, line),
            Intent::Submit => submit(app),
            Intent::ClearInput => _ = app.state.composer.take(),
            Intent::Go(place) => app.go(Some(place)),
            Intent::Choose(index) => app.choose(index),
            Intent::OpenLink(url) => links::open(app, &url),
            Intent::OpenEdit(id) => {
                if let Some(edit) = app.state.mirror.edit(id).cloned() {
                    edits::open(app, edit);
                }
            }
            Intent::User(user, action) => {
                if let Ok(here) = app.state.here() {
                    people::act_on(app, here.world, *user, action);
                }
            }
            Intent::ToggleCloaked => app.state.settings.show_cloaked ^= true,
            Intent::Leave => app.hand_over(Handover::Detach),
            Intent::Seen(lines) => app.state.composer.note_lines(&lines),
            Intent::Resize(cols, rows) => app.resize(cols, rows),
            Intent::Request { request, ticket, holds } => {
                app.attempt(*request, move |app, reply| {
                    app.face.handle_reply(&app.state, ticket, reply)
                });
                if holds {
                    app.hold();
                }
            }
        }
    }
}

fn handle_key(app: &mut App, key: KeyEvent) {
    let action = app.state.settings.keys.action(key);
    if let Some(nth) = app.review.take_digit(key) {
        return review::nth_latest(app, nth);
    }
    if app.state.composer.search_typed(key, action) {
        return;
    }
    if !matches!(action, Some(Action::Complete | Action::CompleteBack)) {
        app.state.composer.end_completion();
    }
    if let Some(line) = app.state.settings.macros.line(key).map(String::from) {
        if !app.state.composer.is_asking() {
            enter_line(app, line);
        }
    } else if let Some(action) = action {
        handle_action(app, action);
    } else if let Some(character) = typed_char(key) {
        app.state.composer.type_char(character);
    } else if key.code == KeyCode::Enter {
        submit(app);
    } else if (key.code, key.modifiers) == (KeyCode::Char('c'), KeyModifiers::CONTROL) {
        let way_out = app.state.settings.keys.name(Action::Detach);
        app.info(format!("{} detaches.", way_out.as_deref().unwrap_or("/detach")));
    } else if let (KeyCode::Char(digit @ '1'..='9'), KeyModifiers::ALT) = (key.code, key.modifiers)
    {
        go_by(app, |listing, _| listing.numbered(digit as usize - '0' as usize));
    }
}

fn handle_action(app: &mut App, action: Action) {
    let composer = &app.state.composer;
    let is_private = composer.is_secret() || composer.is_asking();
    match action {
        Action::Cancel | Action::Detach if composer.is_asking() => app.answer(None),
        // Leaving would cut it short unseen.
        Action::Detach if app.state.upload.as_ref().is_some_and(|it| !it.is_stopped()) => {
            upload::stop(app)
        }
        Action::Detach => app.hand_over(Handover::Detach),
        Action::DeleteOrDetach if composer.text().is_empty() => handle_action(app, Action::Detach),
        Action::Suspend => app.hand_over(Handover::Suspend),
        Action::Help => commands::show_help(app),
        Action::Silence => {
            app.player.silence();
            app.info("Silenced. /set volume 0 keeps it so.");
        }
        Action::Links => links::choose(app),
        Action::Answer => questions::put_next(app),
        Action::NextScreen => go_by(app, |listing, here| listing.screen_beside(here, 1)),
        Action::PreviousScreen => go_by(app, |listing, here| listing.screen_beside(here, -1)),
        Action::NextWorld => go_by(app, |listing, here| listing.world_beside(here, 1)),
        Action::PreviousWorld => go_by(app, |listing, here| listing.world_beside(here, -1)),
        Action::LastScreen => {
            match app.state.previous().filter(|it| app.state.mirror.screen(it).is_some()) {
                Some(place) => app.go(Some(place.clone())),
                None => app.info("You have been on no other screen."),
            }
        }
        Action::NextUnread => match next_unread(&app.state.mirror, app.state.place()) {
            Some(place) => app.go(Some(place)),
            None => app.info("Nothing is unread on another screen."),
        },
        Action::ReviewLine => app.review.await_digit(),
        Action::ReviewBack => review::back(app),
        Action::ReviewForward => review::forward(app),
        Action::ReviewPreviousScreen => review::step_screen(app, -1),
        Action::ReviewNextScreen => review::step_screen(app, 1),
        Action::EditInput
        | Action::Complete
        | Action::CompleteBack
        | Action::Older
        | Action::Newer
        | Action::FindTyped
            if is_private => {}
        Action::EditInput => app.hand_over(Handover::EditInput),
        Action::Complete => complete(app, 1),
        Action::CompleteBack => complete(app, -1),
        Action::Older | Action::Newer | Action::FindTyped => recall(app, action),
        Action::ToggleTimestamps => {
            app.state.settings.timestamps ^= true;
            app.face.handle_action(&app.state, action);
        }
        _ => {
            if !app.state.composer.edit(action) {
                app.face.handle_action(&app.state, action);
            }
        }
    }
}

fn go_by(app: &mut App, find: impl FnOnce(&Listing, &ScreenName) -> Option<ScreenName>) {
    if let Some(place) = app.state.place().and_then(|here| find(&app.state.listing(), here)) {
        app.go(Some(place));
    }
}

fn submit(app: &mut App) {
    let line = app.state.composer.take();
    enter_line(app, line);
}

fn enter_line(app: &mut App, line: String) {
    if app.state.composer.is_asking() {
        return app.answer(Some(line));
    }
    if let Some((desk, place)) = app.desk.as_mut().zip(app.state.place()) {
        desk.note_entered(place, Instant::now());
    }
    match line.strip_prefix('/').filter(|_| !app.state.composer.is_masked()) {
        Some(rest) if rest.starts_with('/') => sending::type_line(app, rest.into(), line.clone()),
        Some(command) => match commands::run(app, command) {
            Ok(Some(action)) => handle_action(app, action),
            Ok(None) => {}
            Err(error) => {
                app.error(error);
                sending::give_back(app, &line);
            }
        },
        None => sending::type_line(app, line.clone(), line),
    }
}

fn complete(app: &mut App, step: isize) {
    if let Some(result) = app.state.composer.step_completion(step) {
        return app.face.completed(result);
    }
    let (text, (before, after)) =
        (app.state.composer.text().to_owned(), app.state.composer.around_cursor());
    let Some(here) = app.state.place().filter(|_| !before.starts_with('/')) else {
        return begin_completion(app, Completions::default(), step);
    };
    let request =
        Request::Complete { world: here.world.clone(), before: before.into(), after: after.into() };
    app.attempt(request, move |app, reply: Result<Completions, Error>| {
        if app.state.composer.text() == text {
            begin_completion(app, reply.unwrap_or_default(), step);
        }
    });
    app.hold();
}

fn begin_completion(app: &mut App, server: Completions, step: isize) {
    let command = app.state.composer.around_cursor().0.strip_prefix('/');
    let command_words = command.map(|typed| commands::next_words(app, typed)).unwrap_or_default();
    let users = app.state.world().into_iter().flat_map(|world| world.userlist.listed(true));
    let players = users.map(|user| user.name.clone()).collect();
    app.state.composer.begin_completion(Candidates { server, command_words, players });
    let result = app.state.composer.step_completion(step);
    app.face.completed(result.unwrap_or(Completed::Nothing));
}

/// What was typed is fetched afresh each time, since only the daemon knows which lines were secrets.
fn recall(app: &mut App, action: Action) {
    if app.state.composer.recall(action) || action == Action::Newer {
        return;
    }
    let Ok(here) = app.state.here() else { return };
    let draft = app.state.composer.text().to_owned();
    app.call(Request::Typed { world: here.world.clone() }, move |app, typed: Vec<String>| {
        let is_here = app.state.place() == Some(&here);
        let composer = &mut app.state.composer;
        if is_here && composer.text() == draft && !composer.is_secret() {
            composer.begin_recall(typed);
            composer.recall(action);
        }
    });
    app.hold();
}

#[cfg(test)]
mod tests {
    use moomux_shared::{ErrorCode, Event, MAIN, Message, Mirror, Seq, Target, Update, WorldInfo};

    use super::*;
    use crate::attach::actions::news::handle_update;
    use crate::attach::full::Full;
    use crate::attach::settings::Settings;
    use crate::attach::state::State;
    use crate::attach::terminal::Input;

    fn with_world(masked: bool) -> App {
        let settings = Settings::default();
        let face = Box::new(Full::new(&settings, false));
        let state = State::new(Mirror::default(), settings, Seq(0));
        let (mut app, mut info) =
            (App::new(state, face, Target::Via(String::new())), WorldInfo::default());
        (info.world, info.masked) = ("moo".into(), masked);
        handle_update(&mut app, Update::Message(Message::Event(Event::World(info))));
        app
    }

    /// Types a line, and returns the last request that it leads to, which gets the id 1.
    fn enter(app: &mut App, line: &str) -> Request {
        for code in line.chars().map(KeyCode::Char).chain([KeyCode::Enter]) {
            app.face.handle_input(&app.state, Input::Key(code.into()));
            run_intents(app);
        }
        let (request, pending) = std::iter::from_fn(|| app.requests.next_to_send()).last().unwrap();
        app.requests.sent(1, pending);
        request
    }

    #[test]
    fn a_line_that_is_refused_or_unanswered_comes_back_unless_it_is_a_secret() {
        let error = Error::new(ErrorCode::NotConnected, "no");
        for (masked, left) in [(false, "look"), (true, "")] {
            for update in
                [Update::Message(Message::Error { id: 1, error: error.clone() }), Update::Lost]
            {
                let mut app = with_world(masked);
                let (world, screen, text) = ("moo".into(), MAIN.into(), "look".into());
                assert_eq!(enter(&mut app, "look"), Request::Type { world, screen, text });
                handle_update(&mut app, update);
                assert_eq!(app.state.composer.text(), left);
            }
        }
    }

    #[test]
    fn a_secret_that_starts_with_a_slash_is_no_command() {
        let request = enter(&mut with_world(true), "/quit");
        assert!(matches!(request, Request::Type { text, .. } if text == "/quit"));
    }
}
