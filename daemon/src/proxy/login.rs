//! A connection until it has given the password. It is told nothing about the world.

use std::io;
use std::rc::Rc;
use std::time::Duration;

use aws_lc_rs::digest::{SHA256, digest};
use moomux_wire::mcp::OUT_OF_BAND;
use moomux_wire::{TelnetEvent, strip};
use subtle::ConstantTimeEq;
use tokio::net::TcpStream;
use tokio::task::spawn_local;
use tokio::time::{Instant, sleep, timeout, timeout_at};

use super::downstream::{Activity, Downstream};
use super::port::PortState;
use crate::words::first_argument;

const PATIENCE: Duration = Duration::from_secs(30);
const FAREWELL: Duration = Duration::from_secs(1);
/// After a wrong password, the whole port checks no other for this long.
const PENALTY: Duration = Duration::from_secs(1);
const ATTEMPTS: usize = 3;
const MAX_BYTES: usize = 16 << 10;
const MAX_DEVICE_CHARS: usize = 64;
const DEFAULT_DEVICE: &str = "default";

/// What a connection has told of itself.
pub struct Guest {
    pub device: String,
    pub size: Option<(u16, u16)>,
    pub speaks_telnet: bool,
}

pub async fn admit(socket: TcpStream, port: Rc<PortState>) -> Option<(Downstream, Guest)> {
    let deadline = Instant::now() + PATIENCE;
    let identity = port.identity().inspect_err(|error| tracing::warn!("proxy: {error}")).ok()?;
    let accept = Downstream::accept(socket, identity.map(|identity| identity.acceptor));
    let mut downstream = timeout_at(deadline, accept).await.ok()?.ok()?;
    downstream.allowance = Some(MAX_BYTES);
    downstream.write_line("This is a moomux proxy. Type: connect DEVICE PASSWORD");
    let refusal = match timeout_at(deadline, converse(&mut downstream, &port)).await {
        Ok(Ok(guest)) => {
            downstream.allowance = None;
            return Some((downstream, guest));
        }
        Ok(Err(refusal)) => refusal,
        Err(_) => "Timed out waiting for the password.",
    };
    downstream.hide_input(false);
    downstream.write_line(refusal);
    let _ = timeout(FAREWELL, downstream.close()).await;
    None
}

async fn converse(downstream: &mut Downstream, port: &PortState) -> Result<Guest, &'static str> {
    let mut guest = Guest { device: String::new(), size: None, speaks_telnet: false };
    // A `connect DEVICE` whose password is being asked for.
    let mut named: Option<String> = None;
    for attempt in 1..=ATTEMPTS {
        let mut line = next_line(downstream, &mut guest).await?;
        if let Some(connect) = named.take() {
            downstream.hide_input(false);
            downstream.write_line("");
            line = format!("{connect} {line}");
        }
        let turn = port.turn.clone().lock_owned().await;
        let password = port.password().await;
        if let Some(device) = password.as_ref().ok().and_then(|password| device(&line, password)) {
            return Ok(Guest { device, ..guest });
        }
        // A task of its own, so that hanging up does not shorten it.
        let penalty = spawn_local(async move {
            sleep(PENALTY).await;
            drop(turn);
        });
        let _ = penalty.await;
        password.map_err(|_| "The proxy's password_command failed; `moomux read` shows why.")?;
        if attempt < ATTEMPTS && lacks_password(&line) {
            // Only now, as some clients cannot cope with an offer to echo.
            downstream.hide_input(true);
            downstream.telnet.write_text("Password: ", &mut downstream.out);
            named = Some(line);
        } else {
            downstream.write_line("Wrong password.");
        }
    }
    tracing::warn!("proxy: {ATTEMPTS} wrong passwords for {}", port.world);
    Err("Too many attempts.")
}

async fn next_line(downstream: &mut Downstream, guest: &mut Guest) -> Result<String, &'static str> {
    loop {
        match downstream.next(true).await {
            // Some clients and sound packs introduce themselves first.
            Ok(Activity::Telnet(TelnetEvent::Line { text, .. })) => {
                if !text.trim().is_empty() && !text.starts_with(OUT_OF_BAND) {
                    return Ok(text);
                }
            }
            Ok(Activity::Telnet(TelnetEvent::Resized { cols, rows })) => {
                guest.size = Some((cols, rows))
            }
            Ok(Activity::Telnet(TelnetEvent::Command(_))) => guest.speaks_telnet = true,
            Ok(Activity::Telnet(_) | Activity::Flushed) => {}
            Err(error) if error.kind() == io::ErrorKind::QuotaExceeded => {
                return Err("That is too long for a login.");
            }
            Ok(Activity::Closed) | Err(_) => return Err("Goodbye."),
        }
    }
}

fn is_connect(verb: &str) -> bool {
    verb.len() >= 2 && "connect".starts_with(&verb.to_ascii_lowercase())
}

/// Whether `line` may be `connect DEVICE`. It may as well be a guess, so it costs an attempt.
fn lacks_password(line: &str) -> bool {
    let (verb, rest) = first_argument(line);
    is_connect(verb) && first_argument(rest).1.trim().is_empty()
}

/// The device that `line` names, if it holds the password.
fn device(line: &str, password: &str) -> Option<String> {
    let (verb, rest) = first_argument(line);
    let (name, last) = first_argument(rest);
    let unquoted = last.strip_prefix('"').and_then(|last| last.strip_suffix('"')).unwrap_or(last);
    let readings = [("", line), ("", rest), (name, last), (name, unquoted)];
    let (name, _) = readings[..if is_connect(verb) { readings.len() } else { 1 }]
        .iter()
        .find(|(_, given)| is_same(given.trim(), password.trim()))?;
    let name: String = strip(name).chars().take(MAX_DEVICE_CHARS).collect();
    Some(if name.is_empty() { DEFAULT_DEVICE.into() } else { name })
}

/// Digests are compared, so that not even the length shows in the time taken.
fn is_same(given: &str, password: &str) -> bool {
    let [given, password] = [given, password].map(|text| digest(&SHA256, text.as_bytes()));
    given.as_ref().ct_eq(password.as_ref()).into()
}

#[cfg(test)]
mod tests {
    use super::device;

    #[test]
    fn each_way_to_log_in_names_its_device() {
        for (line, expected) in [
            ("open sesame", Some("default")),
            ("connect open sesame", Some("default")),
            ("connect phone open sesame ", Some("phone")),
            ("CO \"my phone\" \"open sesame\"", Some("my phone")),
            ("connect phone open", None),
            ("connect phone", None),
            ("say phone open sesame", None),
        ] {
            assert_eq!(device(line, "open sesame").as_deref(), expected, "{line}");
        }
    }
}
