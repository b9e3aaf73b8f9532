//! The slow part of connecting that is the daemon's: fetching the password,
//! and starting the practice MOO.

use std::io;
use std::process::Stdio;
use std::rc::Weak;

use moomux_shared::{Error, ErrorCode};
use tokio::io::{AsyncBufReadExt, BufReader};

use super::HubHandle;
use super::handle::Shared;
use crate::config::{Address, Scheme, secrets};
use crate::keeper::protocol::{Endpoint, Transport};
use crate::world::{Attempt, Prepared};

pub fn spawn(hub: Weak<Shared>, attempt: Attempt) {
    tokio::task::spawn_local(async move {
        let prepared = prepare(&attempt).await;
        HubHandle::upgrade(&hub)?
            .with(|hub| {
                hub.in_world(&attempt.world, |world, env| {
                    world.prepared(&attempt, prepared, env);
                    Ok(())
                })
            })
            .ok()
    });
}

async fn prepare(Attempt { world, settings, .. }: &Attempt) -> Result<Prepared, Error> {
    let is_for_elsewhere =
        settings.password_address.as_ref().is_some_and(|address| *address != settings.address);
    let password = match secrets::password(world, settings).await {
        Err(error) if !is_for_elsewhere => return Err(error),
        password => password,
    };
    let endpoint = match settings.address.clone() {
        Address::Demo => start_demo().await.map_err(|error| {
            Error::new(ErrorCode::ConnectFailed, format!("cannot start the practice MOO: {error}"))
        })?,
        Address::Remote { scheme, host, port } => {
            let transport = match scheme {
                Scheme::Tcp => Transport::Tcp,
                Scheme::Tls => Transport::Tls { pin: settings.trust.clone() },
                Scheme::Clover => Transport::Udp,
            };
            Endpoint { host, port, transport }
        }
    };
    Ok(Prepared { endpoint, password })
}

/// It is a process of its own so that it outlives a restart. It ends with its one connection.
async fn start_demo() -> io::Result<Endpoint> {
    let program = crate::platform::program_name()
        .ok_or_else(|| io::Error::other("the program has no name"))?;
    let mut child = tokio::process::Command::new(program)
        .arg("demo-server")
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut line = String::new();
    if let Some(stdout) = child.stdout.take() {
        BufReader::new(stdout).read_line(&mut line).await?;
    }
    tokio::task::spawn_local(async move { child.wait().await });
    let port = line.trim().parse().map_err(|_| io::Error::other("it named no port"))?;
    Ok(Endpoint { host: "127.0.0.1".into(), port, transport: Transport::Tcp })
}
