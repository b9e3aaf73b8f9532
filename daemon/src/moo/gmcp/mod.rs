//! The session's part of GMCP. It owns the channels and the media, and touches only the
//! telnet end and the context. Messages that carry code or markup are only ever passed on.

mod channels;
mod media;

use moomux_shared::{Direction, Error, Time, VERSION};
use moomux_wire::gmcp::Message;
use moomux_wire::{Command, Telnet, strip};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use self::channels::Channels;
use self::media::Media;
use super::packages::limits::{MAX_NAME_CHARS, cut};
use super::who;
use crate::session::{Context, Effect, unsupported};

/// What we ask every server for.
const MODULES: [&str; 4] = ["Char 1", "Client.Media 1", "Comm.Channel 1", "Room 1"];
const MAX_ROOM_PLAYERS: usize = 200;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Gmcp {
    /// The option is on, and the server has been greeted.
    is_on: bool,
    channels: Channels,
    media: Media,
}

impl Gmcp {
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// Greets the server when the option has come on, and forgets all when it has gone off.
    pub fn follow_option(&mut self, telnet: &Telnet, cx: &mut Context) {
        if self.is_on == telnet.has_gmcp() {
            return;
        }
        self.finish(cx);
        *self = Self { is_on: telnet.has_gmcp(), ..Self::default() };
        if self.is_on {
            send("Core.Hello", &json!({ "client": "moomux", "version": VERSION }), cx);
            send("Core.Supports.Set", &json!(MODULES), cx);
        }
    }

    /// Takes any telnet command from the server, once `telnet` has answered it.
    pub fn receive(&mut self, command: &Command, telnet: &Telnet, cx: &mut Context) {
        self.follow_option(telnet, cx);
        let message = Message::from_command(command).filter(|it| self.is_on && !it.is_secret());
        let Some(message) = &message else { return };
        let data = message.data();
        // Some servers wrap a message's object in a list.
        let fields = data.get(0).filter(|_| data.get(1).is_none()).unwrap_or(&data);
        let mut talker = None;
        match message.name().to_ascii_lowercase().as_str() {
            "comm.channel.text" => talker = self.channels.receive(fields, cx),
            "comm.channel.list" => self.channels.list(&data),
            "client.media.default" => self.media.set_base(fields),
            "client.media.load" => self.media.load(fields, cx),
            "client.media.play" => self.media.play(fields, cx),
            "client.media.stop" => self.media.stop(fields, cx),
            "char.name" => {
                let name = player_name(fields).filter(|name| cx.character != Some(name));
                cx.effects.extend(name.map(Effect::Renamed));
            }
            // One who leaves the room may well still be on.
            "room.players" | "room.addplayer" => {
                let players = data.as_array().map_or(std::slice::from_ref(&data), Vec::as_slice);
                let names = players.iter().take(MAX_ROOM_PLAYERS).filter_map(player_name);
                names.for_each(|name| who::seen(&name, cx));
            }
            _ => {}
        }
        let name = message.name().into();
        cx.emit(Effect::Gmcp { name, data: Box::new(data), talker });
    }

    /// Looks for channels' lines among the effects from `start` on, which text has caused.
    pub fn observe_text(&mut self, start: usize, cx: &mut Context) {
        if self.is_on {
            self.channels.observe(start, cx);
        }
    }

    /// Sends a script's or a proxy client's message. They share the connection with us, so none
    /// may speak for the whole of it, or take away what another has asked for.
    pub fn send(&self, message: &Message, cx: &mut Context) -> Result<(), Error> {
        if !self.is_on {
            return Err(unsupported("GMCP"));
        }
        if message.is_in("Core.Supports.Set") {
            let mut wanted = message.data().as_array().cloned().unwrap_or_default();
            wanted.retain(|module| !MODULES.iter().any(|ours| module == ours));
            if !wanted.is_empty() {
                send("Core.Supports.Add", &wanted.into(), cx);
            }
        } else if !message.is_in("Core.Hello") && !message.is_in("Core.Supports.Remove") {
            write(message, cx);
        }
        Ok(())
    }

    /// Whether the file that has ended was one of ours.
    pub fn media_done(&mut self, id: &str) -> bool {
        self.media.done(id)
    }

    pub fn deadline(&self) -> Option<Time> {
        self.channels.deadline()
    }

    pub fn tick(&mut self, cx: &mut Context) {
        self.channels.tick(cx);
    }

    /// Shows what is held back, and stops what is playing, as no more messages will come.
    pub fn finish(&mut self, cx: &mut Context) {
        self.channels.flush(cx);
        self.media.stop(&Value::Null, cx);
    }
}

fn send(name: &str, data: &Value, cx: &mut Context) {
    Message::new(name, data).inspect(|message| write(message, cx));
}

fn write(message: &Message, cx: &mut Context) {
    let command = message.to_command();
    if cx.tracing {
        cx.emit(Effect::Trace(Direction::Sent, format!("IAC {command}")));
    }
    command.write(&mut cx.out);
}

/// A short plain word or phrase in a message. Servers differ in which of them are numbers.
fn word(value: &Value) -> Option<String> {
    let text = match value {
        Value::String(text) => cut(text, MAX_NAME_CHARS),
        Value::Number(number) => number.to_string(),
        _ => return None,
    };
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

/// A player is a bare name or an object, whose `name` may be only an object number.
fn player_name(player: &Value) -> Option<String> {
    let names = [player, &player["name"], &player["fullname"]].into_iter();
    let mut names = names.filter_map(Value::as_str).map(|name| strip(name).trim().to_owned());
    // A name that was cut short might be another player's.
    names
        .find(|name| (1..=MAX_NAME_CHARS).contains(&name.chars().count()) && !name.starts_with('#'))
}
