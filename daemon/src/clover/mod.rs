//! Clover worlds: a chat system on UDP, behind the same model as a MOO.
//! Experimental, since much of the protocol had to be [`assumed`].

mod assumed;
mod commands;
mod packet;
#[cfg(test)]
mod packet_tests;
mod receive;
mod rooms;
#[cfg(test)]
mod session_tests;
mod users;

use std::time::Duration;

use moomux_shared::{Direction, Error, Time};
use serde::{Deserialize, Serialize};

use self::assumed::{LONGEST_DATAGRAM, Reader, Reply, Request};
use self::packet::{BadPacket, Packet, Refno};
use self::rooms::Rooms;
use crate::refusal::invalid;
use crate::session::{Command, Context, Effect, Ending, LoginState, Session};

/// UDP gives no other sign that nobody is listening.
const LOGON_PATIENCE: Duration = Duration::from_secs(10);
const HOW_TO_LOG_ON: &str =
    "type `connect NAME PASSWORD`, or set `user` and `password` for this world";

#[derive(Debug, Default, Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Logon {
    #[default]
    Wanted,
    Asked {
        until: Time,
    },
    Done {
        user: Refno,
        account: Refno,
    },
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CloverSession {
    /// The start of a datagram. The keeper puts each after its length, as two big-endian bytes.
    unfinished: Vec<u8>,
    logon: Logon,
    rooms: Rooms,
    ending: Option<Ending>,
}

impl Session for CloverSession {
    fn opened(&mut self, password: Option<&str>, cx: &mut Context) {
        let settings = cx.settings;
        let asked = match settings.user.as_deref().zip(password) {
            Some((user, password)) => self.log_on(user, password, cx).is_ok(),
            None => false,
        };
        if !asked {
            cx.notice(format!("To log on, {HOW_TO_LOG_ON}."));
        }
    }

    fn receive(&mut self, bytes: &[u8], cx: &mut Context) {
        let mut stream = std::mem::take(&mut self.unfinished);
        stream.extend_from_slice(bytes);
        let mut rest = stream.as_slice();
        while self.ending.is_none()
            && let Some((length, after)) = rest.split_first_chunk()
            && let Some((datagram, after)) =
                after.split_at_checked(u16::from_be_bytes(*length).into())
        {
            if let Err(why) = self.read_datagram(datagram, cx) {
                cx.emit(Effect::Log(format!("skipped Clover packet {}: {why}", name(datagram))));
            }
            rest = after;
        }
        if self.ending.is_none() {
            self.unfinished = rest.into();
        }
    }

    fn gap(&mut self, cx: &mut Context) {
        // Nothing marks where the next datagram starts.
        self.hang_up(Ending::Passing("some packets were lost".into()), cx);
    }

    fn command(&mut self, command: Command, cx: &mut Context) -> Result<(), Error> {
        self.carry_out(command, cx)
    }

    fn deadline(&self) -> Option<Time> {
        match self.logon {
            Logon::Asked { until } if self.ending.is_none() => Some(until),
            _ => None,
        }
    }

    fn tick(&mut self, cx: &mut Context) {
        if cx.is_due(self.deadline()) {
            self.hang_up(Ending::Passing("no Clover server answered the logon".into()), cx);
        }
    }

    fn closed(&mut self, _cleanly: bool, _cx: &mut Context) -> Ending {
        self.ending.clone().unwrap_or(Ending::Unexplained)
    }

    fn login(&self) -> LoginState {
        match self.logon {
            Logon::Done { .. } => LoginState::Welcomed,
            _ => LoginState::Waiting,
        }
    }
}

impl CloverSession {
    fn log_on(&mut self, user: &str, password: &str, cx: &mut Context) -> Result<(), Error> {
        send(&Request::LogOn { user, password }, cx)?;
        self.logon = Logon::Asked { until: cx.now + LOGON_PATIENCE };
        Ok(())
    }

    fn log_off(&mut self, ending: Ending, cx: &mut Context) {
        // It is far below the size at which sending fails.
        send(&Request::LogOff, cx).ok();
        self.hang_up(ending, cx);
    }

    fn hang_up(&mut self, ending: Ending, cx: &mut Context) {
        self.ending = Some(ending.clone());
        cx.emit(Effect::HangUp(ending));
    }

    fn is_me(&self, refno: Refno) -> bool {
        matches!(self.logon, Logon::Done { user, account } if refno == user || refno == account)
    }

    fn read_datagram(&mut self, datagram: &[u8], cx: &mut Context) -> Result<(), BadPacket> {
        trace(Direction::Received, datagram, cx);
        let mut data = Reader(datagram);
        match data.number()? {
            id if Reply::has_id(id) => self.take_reply(Reply::decode(id, data)?, cx),
            id => self.take_packet(Packet::decode(id, data)?, cx),
        }
        Ok(())
    }
}

fn send(request: &Request, cx: &mut Context) -> Result<(), Error> {
    let datagram = request.encode();
    let length = u16::try_from(datagram.len()).ok().filter(|length| *length <= LONGEST_DATAGRAM);
    let length =
        length.ok_or_else(|| invalid("that is too long for a Clover packet; send it in parts"))?;
    match request {
        Request::LogOn { user, .. } => {
            trace(Direction::Sent, &Request::LogOn { user, password: "****" }.encode(), cx);
        }
        _ => trace(Direction::Sent, &datagram, cx),
    }
    cx.out.extend(length.to_be_bytes().into_iter().chain(datagram));
    Ok(())
}

fn trace(direction: Direction, datagram: &[u8], cx: &mut Context) {
    if cx.tracing {
        let mut data = Reader(datagram);
        let fields = data.number().map_or(datagram, |_| data.0);
        cx.emit(Effect::Trace(direction, format!("{} {}", name(datagram), fields.escape_ascii())));
    }
}

/// A packet's ID as the specification writes it.
fn name(datagram: &[u8]) -> String {
    match Reader(datagram).number() {
        Ok(id) => format!("{:04X} {:04X}", id >> 16, id & 0xFFFF),
        Err(_) => "without an ID".into(),
    }
}

/// The names of the set bits, from the lowest.
fn flag_names(flags: u32, names: &[&str]) -> String {
    let set = names.iter().enumerate().filter(|(bit, _)| flags >> bit & 1 == 1);
    set.map(|(_, name)| *name).collect::<Vec<_>>().join(", ")
}
