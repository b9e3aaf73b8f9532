//! The telnet and MCP ends of the line to the server, and how to write on it.

use moomux_shared::Direction;
use moomux_wire::mcp::{Endpoint, Message};
use moomux_wire::{Charset, Telnet};
use serde::{Deserialize, Serialize};

use super::packages;
use crate::config::WorldSettings;
use crate::session::{Context, Effect};
use crate::token::unguessable;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ServerLine {
    pub telnet: Telnet,
    pub mcp: Endpoint,
    /// The `encoding` setting that `telnet` was last given.
    configured: Charset,
}

impl ServerLine {
    pub fn new(settings: &WorldSettings) -> Self {
        let mut telnet = Telnet::client(settings.encoding);
        // A server that asks for the size waits for one, even if no front end is attached.
        telnet.resize(80, 24, &mut Vec::new());
        let mcp = Endpoint::client(unguessable(), packages::offers(&settings.disabled_packages));
        Self { telnet, mcp, configured: settings.encoding }
    }

    pub fn follow_settings(&mut self, settings: &WorldSettings) {
        if self.configured != settings.encoding {
            self.configured = settings.encoding;
            self.telnet.set_charset(settings.encoding);
        }
    }

    pub fn send_text(&self, text: &str, cx: &mut Context) {
        self.telnet.write_line(&self.mcp.quote(text), &mut cx.out);
    }

    pub fn send_message(&self, message: &Message, cx: &mut Context) {
        self.send_lines(&self.render(message), self.telnet.charset(), cx);
    }

    /// Sends `message`, and traces `traced` in its place.
    pub fn send_secret(&self, message: &Message, traced: &Message, cx: &mut Context) {
        let tracing = std::mem::take(&mut cx.tracing);
        self.send_message(message, cx);
        cx.tracing = tracing;
        self.render(traced).iter().for_each(|line| self.trace(Direction::Sent, line, cx));
    }

    pub fn render(&self, message: &Message) -> Vec<String> {
        self.mcp.render(message, &unguessable())
    }

    /// Sends out-of-band lines as they are.
    pub fn send_lines(&self, lines: &[String], charset: Charset, cx: &mut Context) {
        for line in lines {
            self.trace(Direction::Sent, line, cx);
            self.telnet.write_line_as(charset, line, &mut cx.out);
        }
    }

    pub fn trace(&self, direction: Direction, line: &str, cx: &mut Context) {
        if cx.tracing {
            cx.emit(Effect::Trace(direction, self.without_key(line)));
        }
    }

    pub fn without_key(&self, line: &str) -> String {
        line.replace(self.mcp.key(), "<key>")
    }
}
