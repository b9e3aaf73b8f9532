//! Servers that send only text: what is read from it, and what is done on the strength of that.

mod config;
mod letters;
mod live;
mod logins;
mod neighbours;
mod pages;
mod recordings;
mod who;

use moomux_tests::{Home, Peer, Server, Value, json};

const WHO: &str = "Player name    Connected    Idle time    Location
-----------    ---------    ---------    --------
Ada (#127)     12 seconds   0 seconds    The First Room
Helen (#129)   a minute     2 seconds    Ada's Room
Boris (#128)   11 seconds   4 seconds    The First Room

Total: 3 players, all of whom have been active recently.";

/// One field of each object that a command prints, as text.
fn column(home: &Home, args: &[&str], field: &str) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    home.json(args).iter().map(|object| text(&object[field])).collect()
}

fn screens(home: &Home) -> Vec<String> {
    column(home, &["screens", "moo"], "screen")
}

fn texts(home: &Home, screen: &str) -> Vec<String> {
    column(home, &["read", &format!("moo/{screen}"), "--all"], "text")
}

/// The lines that alerted, on any screen.
fn alerted(home: &Home) -> Vec<String> {
    let lines = screens(home)
        .into_iter()
        .flat_map(|it| home.json(&["read", &format!("moo/{it}"), "--all"]));
    lines
        .filter(|line| line["alert"] == true)
        .map(|it| it["text"].as_str().unwrap().into())
        .collect()
}

/// The names in the userlist, as front ends get it.
fn users(home: &Home) -> Vec<String> {
    let list = home.rpc().call(json!({"who": {"world": "moo"}}));
    let users = list["userlist"]["users"].as_array().unwrap().iter();
    users.map(|user| user["name"].as_str().unwrap().into()).collect()
}

fn reply(home: &Home, text: &str) -> Result<Value, Value> {
    home.rpc().try_call(json!({"reply": {"world": "moo", "text": text}}))
}

/// The world `moo`, on a scripted server.
struct Moo {
    home: Home,
    server: Server,
    peer: Peer,
}

impl Moo {
    fn at_banner(settings: &str) -> Self {
        let server = Server::new();
        let config = format!("[worlds.moo]\naddress = '{}'\n{settings}\n", server.address());
        let home = Home::with_config(&config);
        home.ok(&["connect", "moo", "--detach"]);
        let peer = server.accept();
        Self { home, server, peer }
    }

    /// Logged in by hand as Ada.
    fn new(settings: &str) -> Self {
        let mut moo = Self::at_banner(settings);
        moo.say("Welcome to the ToastCore database.");
        moo.send("connect Ada zq-canary");
        moo.say("*** Connected ***");
        moo
    }

    /// Sends lines as the server, and waits until they are taken in.
    fn say(&mut self, lines: &str) {
        self.peer.send(lines.replace('\n', "\r\n") + "\r\n");
        self.peer.sync();
    }

    /// Sends a line as the player.
    fn send(&mut self, line: &str) {
        self.home.ok(&["send", "moo", "--", line]);
        self.peer.expect_line(line);
    }

    /// Runs `moomux page`, and has the server answer the line that it expects.
    fn page(&mut self, who: &str, answer: &str) -> moomux_tests::Output {
        let running = self.home.spawn(&["page", "moo", who, "hi"]);
        self.peer.expect_line(&format!("page {who} with hi"));
        self.say(answer);
        running.finish()
    }
}
