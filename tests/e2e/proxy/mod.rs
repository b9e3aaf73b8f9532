//! The proxy port, as MUD clients meet it.

mod clients;
mod commands;
mod fussy;
mod live;
mod login;
mod mcp;
mod replay;
mod set_up;
mod text;

use moomux_tests::{Home, Peer, Server, free_port};

pub const PASSWORD: &str = "sesame-42";

/// A connected world named `moo` that has a proxy port.
pub struct Proxied {
    pub home: Home,
    /// The server's end of the world's connection.
    pub moo: Peer,
    pub port: u16,
    pub server: Server,
}

impl Proxied {
    pub fn new() -> Self {
        Self::with("")
    }

    /// `settings` go in the proxy's table.
    fn with(settings: &str) -> Self {
        let (server, port) = (Server::new(), free_port());
        let home = Home::with_config(&config(&server.address(), port, settings));
        home.ok(&["connect", "moo", "--detach"]);
        home.ok(&["proxy", "moo"]);
        Self { home, moo: server.accept(), port, server }
    }

    fn stranger(&self) -> Peer {
        Peer::connect(("127.0.0.1", self.port))
    }

    fn attach(&self, device: &str) -> Peer {
        attach(self.port, device)
    }

    /// Attaches, and reads up to a live line. Returns what came before it, without times.
    fn catch_up(&mut self, device: &str) -> (Peer, Vec<String>) {
        let mut client = self.attach(device);
        self.moo.send_line("(live)");
        let lines = std::iter::repeat_with(|| client.line()).take_while(|line| line != "(live)");
        let time = regex::Regex::new(r"^\[([\d-]{10} )?\d\d:\d\d\] ").unwrap();
        let lines = lines.map(|line| time.replace(&line, "T ").into()).collect();
        (client, lines)
    }

    /// Returns once the lines are stored.
    pub fn say(&mut self, lines: &[&str]) {
        self.moo.send_lines(lines);
        self.moo.sync();
    }
}

fn config(address: &str, port: u16, settings: &str) -> String {
    format!(
        "[worlds.moo]\naddress = '{address}'\n\
         [worlds.moo.proxy]\nlisten = '127.0.0.1:{port}'\npassword = '{PASSWORD}'\n{settings}\n"
    )
}

fn attach(port: u16, device: &str) -> Peer {
    let mut client = Peer::connect(("127.0.0.1", port));
    client.send_line(format!("connect {device} {PASSWORD}"));
    client.wait_for("Attached to moo");
    client
}

fn has(bytes: &[u8], text: &str) -> bool {
    String::from_utf8_lossy(bytes).contains(text)
}
