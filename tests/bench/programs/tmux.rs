//! A terminal client that logs to a file, inside a tmux server of its own.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use moomux_tests::{Home, Output, Peer, Server, Terminal, process};

use super::{COLS, Client, FrontEnd, ROWS, count_in_log, log_ends_with};

const SCRIPT: &str = "script";
const LOG: &str = "log";

pub struct InTmux {
    home: Home,
    /// The tmux server and the client in it.
    pids: Vec<u32>,
}

impl InTmux {
    pub fn tinyfugue() -> (Self, Peer) {
        Self::start("tf5", &["-n", &format!("-f./{SCRIPT}")], |port| {
            format!("/more off\n/log -g {LOG}\n/addworld bench 127.0.0.1 {port}\n/connect bench\n")
        })
    }

    pub fn tintin() -> (Self, Peer) {
        Self::start("tt++", &["-G", SCRIPT], |port| {
            format!("#session bench 127.0.0.1 {port}\n#log overwrite {LOG}\n")
        })
    }

    fn start(program: &str, args: &[&str], script: impl Fn(u16) -> String) -> (Self, Peer) {
        let (mut home, server) = (Home::new(), Server::new());
        let scratch = home.scratch().to_owned();
        home.set_env("TMUX_TMPDIR", &scratch);
        fs::write(scratch.join(SCRIPT), script(server.port())).unwrap();
        let mut client = Self { home, pids: Vec::new() };
        let mut new = client.tmux("new-session");
        new.args(["-d", "-x", &COLS.to_string(), "-y", &ROWS.to_string()]);
        new.args(["-P", "-F", "#{pid} #{pane_pid}"]).arg(find(program)).args(args);
        client.pids =
            Output::of(&mut new, "").ok().split_whitespace().flat_map(str::parse).collect();
        (client, server.accept())
    }

    fn tmux(&self, command: &str) -> Command {
        let mut tmux = self.home.program(find("tmux"));
        tmux.args(["-L", "moomux-bench", "-f", "/dev/null", command]);
        tmux
    }
}

/// Debian puts TinTin++ among the games, which are seldom on the path.
fn find(program: &str) -> PathBuf {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let dirs = std::env::split_paths(&path).chain(["/usr/games".into()]);
    dirs.map(|dir| dir.join(program)).find(|path| path.is_file()).unwrap_or_else(|| {
        panic!("{program} is missing; install tmux, tf5 and tintin++, or pass --no-peers")
    })
}

impl Client for InTmux {
    fn pids(&self) -> Vec<u32> {
        self.pids.clone()
    }

    fn has_stored(&mut self, text: &str) -> bool {
        log_ends_with(&self.home.scratch().join(LOG), text)
    }

    fn stored(&mut self) -> usize {
        count_in_log(&self.home.scratch().join(LOG))
    }

    fn attach(&mut self) -> FrontEnd {
        FrontEnd::Terminal(Terminal::spawn(&self.tmux("attach-session"), COLS, ROWS))
    }
}

impl Drop for InTmux {
    fn drop(&mut self) {
        // tf5 can outlive its terminal, so each is ended by its own id.
        for &pid in self.pids.iter().rev() {
            process::kill(pid);
        }
    }
}
