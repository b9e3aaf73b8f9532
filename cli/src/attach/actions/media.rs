//! Playing and stopping what the daemon asks for, and telling it how that went.

use moomux_shared::{Event, Request, WorldInfo, WorldState};

use crate::attach::app::App;
use crate::local::media::Ended;

/// The state is still as it was before the event.
pub fn handle_event(app: &mut App, event: &Event) {
    let App { player, state, .. } = app;
    let is_connected = |info: &WorldInfo| info.state == WorldState::Connected;
    let was_connected = |name| state.mirror.world(name).is_some_and(|it| is_connected(&it.info));
    match event {
        Event::Media(media) | Event::Sound(media) => {
            player.play(media.clone(), state.settings.volume)
        }
        Event::StopMedia { world, kind, id } => player.stop(world, *kind, id.as_deref()),
        Event::World(info) if was_connected(&info.world) && !is_connected(info) => {
            player.stop_background(&info.world)
        }
        Event::WorldForgotten { world } => player.stop_background(world),
        Event::Stopping => player.silence(),
        _ => {}
    }
}

pub fn handle_end(app: &mut App, Ended { media, is_ok, complaint }: Ended) {
    if let Some(complaint) = complaint {
        app.error(complaint);
    }
    // No server waits to hear of a route's sound.
    if media.file.is_none() {
        app.send_quietly(Request::MediaDone { world: media.world, id: media.id, ok: is_ok });
    }
}
