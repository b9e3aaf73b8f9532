//! moomux itself, with one world.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use moomux_tests::{Home, Peer, Rpc, Server, Terminal, json};

use super::{COLS, Client, FrontEnd, ROWS};
use crate::load;

pub const WORLD: &str = "bench";
pub const PACK_ROUTES: usize = 800;

pub struct Moomux {
    pub home: Home,
    rpc: Rpc,
}

/// A player's mix of anchored, unanchored and capturing routes. None catches the load,
/// so every line is tried against them all.
pub fn routes(count: usize) -> String {
    let route = |number| match number % 4 {
        0 => format!("match = '^\\[Channel{number}\\] '\nscreen = 'channel{number}'"),
        1 => format!("match = '^(\\w+) waves {number} times'\nscreen = '$1'"),
        2 => format!("match = '(?i)\\btreasure{number}\\b'\nalert = true"),
        _ => format!("match = 'has (dis)?connected from port {number}\\.$'\nhide = true"),
    };
    (0..count).map(|number| format!("[[worlds.{WORLD}.routes]]\n{}\n", route(number))).collect()
}

/// A sound pack's mix of sentences. Its first route plays for one line of the load in a hundred.
fn pack() -> String {
    const THINGS: [&str; 8] = ["ship", "door", "engine", "probe", "lift", "hatch", "drone", "gate"];
    let route = |number: usize| {
        let thing = THINGS[number / 5 % THINGS.len()];
        match number % 5 {
            _ if number == 0 => r"match = '^\[Public\] (\w+): .*00$'".to_owned(),
            0 => format!(r"match = '^The {thing} {number} hums to life\.$'"),
            1 => {
                format!(r"match = '^(\w+) docks {thing} {number} at (.+)\.$'")
                    + "\nreplace = '$1: $2'"
            }
            2 => {
                format!(r"match = '^You hear (?:a|the) {thing} {number} .+ away'") + "\nhide = true"
            }
            3 => format!(r"match = '{thing} {number} (?:opens|closes) with a hiss'"),
            _ => format!(r"match = '(?i)^\[{thing}{number}\] (.+)'"),
        }
    };
    (0..PACK_ROUTES).map(|it| format!("[[routes]]\n{}\nsound = 'beep.wav'\n", route(it))).collect()
}

impl Moomux {
    pub fn start_with_pack() -> (Self, Peer) {
        let (moomux, server) = Self::start("");
        let folder = moomux.home.scratch().join("pack");
        std::fs::create_dir(&folder).unwrap();
        std::fs::write(folder.join("pack.toml"), pack()).unwrap();
        std::fs::write(folder.join("beep.wav"), "").unwrap();
        moomux.home.ok(&["pack", "add", WORLD, folder.to_str().unwrap()]);
        (moomux, server)
    }

    /// `tables` follow the world's own in the config.
    pub fn start(tables: &str) -> (Self, Peer) {
        let server = Server::new();
        let address = server.address();
        let home = Home::with_config(&format!("[worlds.{WORLD}]\naddress = '{address}'\n{tables}"));
        home.ok(&["connect", WORLD, "--detach"]);
        (Self { rpc: home.rpc(), home }, server.accept())
    }

    pub fn terminal(&self, args: &[&str]) -> Terminal {
        self.home.terminal(args, COLS, ROWS)
    }
}

impl Client for Moomux {
    fn pids(&self) -> Vec<u32> {
        vec![self.home.keeper_pid().unwrap(), self.home.daemon_pid()]
    }

    fn has_stored(&mut self, text: &str) -> bool {
        let newest = json!({"world": WORLD, "screen": "main", "newest": true, "limit": 1});
        let line = &self.rpc.call(json!({"read": newest}))["lines"]["lines"][0];
        line["unsaved"] == false && line["text"].as_str().unwrap().contains(text)
    }

    fn stored(&mut self) -> usize {
        let query = json!({"world": WORLD, "pattern": {"text": load::COMMON_WORD}});
        self.rpc.call(json!({"count": query}))["count"].as_u64().unwrap() as usize
    }

    fn replayed(&mut self, _server: &mut Peer) -> Option<usize> {
        let mut read = self.home.command(&["read", WORLD, "--all"]);
        let mut read = read.stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(read.stdout.take().unwrap()).lines();
        let count = lines.filter(|line| line.as_ref().unwrap().contains(load::COMMON_WORD)).count();
        assert!(read.wait().unwrap().success());
        Some(count)
    }

    fn attach(&mut self) -> FrontEnd {
        FrontEnd::Terminal(self.terminal(&["attach", WORLD]))
    }
}
