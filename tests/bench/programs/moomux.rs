//! moomux itself, with one world.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use moomux_tests::{Home, Peer, Rpc, Server, Terminal, json};

use super::{COLS, Client, FrontEnd, ROWS};
use crate::load;

pub const WORLD: &str = "bench";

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

impl Moomux {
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
