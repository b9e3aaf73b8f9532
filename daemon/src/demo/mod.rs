//! The practice MOO: a process that serves one connection on loopback, with
//! a few characters and something to try for every package.

mod cast;
mod commands;
mod connection;
mod messages;
mod objects;
mod people;
mod stage;
mod verb;

use std::io::{self, Write};
use std::net::Ipv4Addr;
use std::time::Duration;

use anyhow::Context;
use moomux_shared::Route;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep_until, timeout};

use self::stage::Stage;

const WAIT_FOR_PLAYER: Duration = Duration::from_secs(30);

/// The pack that has the sound for [`route`].
pub const PACK: &str = "chimes";

/// The route that a new practice world is given, for `knock`. `pack` is where [`PACK`] is.
pub fn route(pack: &str) -> Route {
    let mut route = Route::default();
    (route.pattern, route.send) = (r"^(\w+) knocks".into(), vec!["open door for $1".into()]);
    (route.sound, route.group) = (Some(format!("{pack}/knock.wav")), Some("door".into()));
    route
}

/// Prints the port, and returns when the one connection has closed.
pub fn run() -> anyhow::Result<()> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))
            .await
            .context("the practice MOO cannot listen on loopback")?;
        writeln!(io::stdout(), "{}", listener.local_addr()?.port())?;
        let (socket, _) = timeout(WAIT_FOR_PLAYER, listener.accept())
            .await
            .context("nobody came to the practice MOO; `moomux demo` starts and joins it")??;
        drop(listener);
        // A connection that breaks has closed like any other.
        serve(socket).await.ok();
        Ok(())
    })
}

async fn serve(mut socket: TcpStream) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let mut stage = Stage::new();
    let mut buffer = [0; 4096];
    loop {
        socket.write_all(&stage.connection.take_output()).await?;
        if stage.quitting {
            return Ok(());
        }
        tokio::select! {
            count = socket.read(&mut buffer) => match count? {
                0 => return Ok(()),
                count => stage.receive(&buffer[..count]),
            },
            () = sleep_until(stage.next_cue()) => stage.play(),
        }
    }
}
