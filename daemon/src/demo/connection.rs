//! The server's end of telnet, GMCP and MCP.

use std::collections::HashMap;

use moomux_wire::mcp::{Endpoint, GREETING, Message, Offer, Received, Version, continuation_line};
use moomux_wire::{Charset, Telnet, TelnetEvent, gmcp};

use crate::token::unguessable;

pub const CLIENT: &str = "dns-com-vmoo-client";
pub const COMPLETE: &str = "dns-com-vmoo-smartcomplete";
pub const DIALOGS: &str = "dns-com-vmoo-dialogs";
pub const DISPLAY_URL: &str = "dns-com-awns-displayurl";
pub const EDIT: &str = "dns-org-mud-moo-simpleedit";
pub const EXTERNAL: &str = "dns-nl-dds-external";
pub const MEDIA: &str = "dns-com-vmoo-mmedia";
pub const MULTIPLEX: &str = "dns-com-vmoo-multiplex";
pub const PAGES: &str = "dns-com-vmoo-pages";
pub const PING: &str = "dns-com-awns-ping";
pub const PRESUFFIX: &str = "dns-com-vmoo-presuffix";
pub const REHASH: &str = "dns-com-awns-rehash";
pub const SERVER_INFO: &str = "dns-com-awns-serverinfo";
pub const STATUS: &str = "dns-com-awns-status";
pub const TF_STATUS: &str = "dns-com-ben-tfstatus";
pub const USERLIST: &str = "dns-com-vmoo-userlist";

const PACKAGES: [&str; 16] = [
    CLIENT,
    COMPLETE,
    DIALOGS,
    DISPLAY_URL,
    EDIT,
    EXTERNAL,
    MEDIA,
    MULTIPLEX,
    PAGES,
    PING,
    PRESUFFIX,
    REHASH,
    SERVER_INFO,
    STATUS,
    TF_STATUS,
    USERLIST,
];

pub enum Input {
    Command(String),
    Negotiated,
    Message { package: &'static str, message: Message },
}

pub struct Connection {
    telnet: Telnet,
    mcp: Endpoint,
    /// Multiline messages so far, by tag.
    gathering: HashMap<String, Message>,
    output: Vec<u8>,
}

impl Connection {
    pub fn new() -> Self {
        let offers = PACKAGES.map(|package| {
            let version = match package {
                MEDIA => Version(2, 0),
                USERLIST => Version(1, 1),
                _ => Version(1, 0),
            };
            Offer::new(package, version, version)
        });
        let mut output = Vec::new();
        let mut telnet = Telnet::server(Charset::UTF_8, &mut output);
        telnet.want_gmcp(true, &mut output);
        telnet.write_line(GREETING, &mut output);
        Self { telnet, mcp: Endpoint::server(offers.into()), gathering: HashMap::new(), output }
    }

    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.output)
    }

    pub fn read(&mut self, bytes: &mut &[u8]) -> Option<Input> {
        loop {
            let event = self.telnet.read(bytes, &mut self.output)?;
            if let TelnetEvent::Line { text, .. } = event
                && let Some(input) = self.sort(text)
            {
                return Some(input);
            }
        }
    }

    fn sort(&mut self, line: String) -> Option<Input> {
        let mut replies = Vec::new();
        let received = self.mcp.receive(line, &mut replies);
        self.write(&replies);
        let message = match received {
            Received::Text(text) => return Some(Input::Command(text)),
            Received::NegotiationEnded => return Some(Input::Negotiated),
            Received::Message(message) => message,
            Received::Begin { tag } => {
                self.gathering.insert(tag.clone(), self.mcp.open_message(&tag)?.clone());
                return None;
            }
            Received::Continue { tag, key, text } => {
                self.gathering.get_mut(&tag)?.push_line(&key, text);
                return None;
            }
            Received::End { tag, .. } => self.gathering.remove(&tag)?,
            _ => return None,
        };
        let package = self.packages().find(|package| message.name().starts_with(package))?;
        Some(Input::Message { package, message })
    }

    /// The packages that the client has too.
    pub fn packages(&self) -> impl Iterator<Item = &'static str> {
        PACKAGES.into_iter().filter(|package| self.mcp.agreed(package).is_some())
    }

    pub fn tell(&mut self, text: &str) {
        for line in text.split('\n') {
            self.telnet.write_line(&self.mcp.quote(line), &mut self.output);
        }
    }

    /// Sends the message `package` + `suffix`. False if the client lacks the package.
    pub fn send(&mut self, package: &str, suffix: &str, arguments: &[(&str, &str)]) -> bool {
        self.send_message(package, &message(package, suffix, arguments))
    }

    pub fn send_message(&mut self, package: &str, message: &Message) -> bool {
        let agreed = self.mcp.agreed(package).is_some();
        if agreed {
            self.write(&self.mcp.render(message, &unguessable()));
        }
        agreed
    }

    /// Sends a GMCP message, if the client takes them.
    pub fn send_gmcp(&mut self, name: &str, data: &serde_json::Value) {
        if let Some(message) = gmcp::Message::new(name, data).filter(|_| self.telnet.has_gmcp()) {
            message.to_command().write(&mut self.output);
        }
    }

    /// Begins a multiline message that is never ended, and returns its tag.
    pub fn begin(&mut self, package: &str, keys: &[&str]) -> Option<String> {
        self.mcp.agreed(package)?;
        let with_key = |message: Message, key: &&str| message.multiline(key, Vec::new());
        let tag = unguessable();
        let lines = self.mcp.render(&keys.iter().fold(Message::new(package), with_key), &tag);
        self.write(&lines[..1]);
        Some(tag)
    }

    pub fn extend(&mut self, tag: &str, key: &str, text: &str) {
        self.write(&[continuation_line(tag, key, text)]);
    }

    fn write(&mut self, lines: &[String]) {
        for line in lines {
            self.telnet.write_line(line, &mut self.output);
        }
    }
}

pub fn message(package: &str, suffix: &str, arguments: &[(&str, &str)]) -> Message {
    let bare = Message::new([package, suffix].concat());
    arguments.iter().fold(bare, |message, (key, value)| message.arg(key, *value))
}
