//! The two ways of attaching: the full-screen UI and plain mode.
//!
//! Each layer uses only those below it:
//!
//! | Modules | Job |
//! |---|---|
//! | `drive` | The event loop: the only one that waits on the daemon or the keyboard. |
//! | `input`, then `commands`, then `actions` | What keys, slash commands and news do. They keep no state. |
//! | `app` | Wires the owners together, and keeps what is to follow a reply or an answer. |
//! | `full`, `plain` | The two faces. Each owns what it shows, reads the state, and queues intents. |
//! | `face`, `state` | What a face must supply, and what it may read. |
//! | `composer`, `upload`, `desk`, `requests` and the rest | Small owners, which a unit test can build. |

mod actions;
mod alerts;
mod app;
mod commands;
mod composer;
mod desk;
mod drive;
mod editing;
mod face;
mod full;
mod hearing;
mod input;
mod keys;
mod links;
mod listing;
mod plain;
mod presence;
mod requests;
mod review;
mod screens;
mod settings;
mod state;
mod terminal;
mod traceback;
mod upload;

use std::io::{IsTerminal, stdin, stdout};

use moomux_shared::{Desk, Follow, Mirror, Request, ScreenName, Subscription, Target};

use self::app::App;
use self::face::Face;
pub use self::keys::{key_of_name, key_of_sequence};
pub use self::settings::load as settings;
use self::state::State;
use crate::local::config::Section;
use crate::output::is_dumb_terminal;

/// Attaches until the player detaches. The worlds stay connected.
pub async fn run(
    target: &Target,
    screen: Option<ScreenName>,
    plain: bool,
    color: bool,
) -> anyhow::Result<()> {
    let Section { settings, warnings } = settings()?;
    let mut client = target.connect().await?;
    // A script's lines must not go to wherever someone last talked. An older daemon keeps no desk.
    let desk: Option<Desk> =
        if stdin().is_terminal() { client.call(Request::Desk).await.ok() } else { None };
    let mut follow = Follow::everything();
    follow.interactive = true;
    let (daemon, mut snapshot) = Subscription::start(target, client, follow).await?;
    snapshot.iter_mut().for_each(actions::news::spell_remedies);
    let mirror = Mirror::from(snapshot.unwrap_or_default());
    let wanted = screen.map(|name| screens::resolve(&mirror, &name)).transpose();
    let wanted = wanted.map_err(anyhow::Error::msg)?;

    let is_plain = plain || is_dumb_terminal() || !stdin().is_terminal() || !stdout().is_terminal();
    let face: Box<dyn Face> = match is_plain {
        true => Box::new(plain::Plain::new(&settings, color)),
        false => Box::new(full::Full::new(&settings, color)),
    };
    let mut app = App::new(State::new(mirror, settings, daemon.last()), face, target.clone());
    if let Some(desk) = desk {
        actions::desk::restore(&mut app, desk, !is_plain || terminal::echoes());
    }
    if !warnings.is_empty() {
        app.error(warnings.join("\n"));
    }
    drive::drive(app, daemon, wanted).await
}
