//! Talking to a MOO: text, MCP and its packages, and pages.

mod captures;
mod gmcp;
mod history;
mod limits;
mod mcp;
mod pages;
mod people;
mod screens;
mod secrets;
mod stored;
mod text;

use std::path::Path;

use moomux_tests::packages::{DIALOGS, MULTIPLEX, PAGES, SIMPLEEDIT, USERLIST};
use moomux_tests::{Home, Mcp, Peer, Server, Value};

/// The world `moo`, connected to a scripted server and logged in.
pub struct Moo {
    pub home: Home,
    pub server: Server,
    pub peer: Peer,
    pub mcp: Mcp,
}

impl Moo {
    pub fn with(packages: &[&str]) -> Self {
        let (home, server) = (Home::new(), Server::new());
        let mut peer = home.connect("moo", &server);
        let mcp = log_in(&mut peer, packages);
        Self { home, server, peer, mcp }
    }

    /// Drops the link and takes the daemon's next connection.
    pub fn reconnect(&mut self, packages: &[&str]) {
        self.home.ok(&["disconnect", "moo"]);
        self.home.ok(&["connect", "moo", "--detach"]);
        self.peer = self.server.accept();
        self.mcp = log_in(&mut self.peer, packages);
    }

    /// Sends lines, with the key for `KEY`, and waits until they are taken in.
    pub fn say(&mut self, lines: &str) {
        self.peer.send_lines(lines.replace("KEY", &self.mcp.key).lines());
        self.peer.sync();
    }

    /// Opens the userlist under the tag `U`, with these rows.
    pub fn list(&mut self, rows: &str) {
        self.say(&format!(
            "#$#{USERLIST} KEY fields*: \"\" icons*: \"\" d*: \"\" _data-tag: U\n\
             #$#* U fields: {{\"Object\", \"Name\", \"Icon\", \"Connect Time\"}}\n\
             #$#* U icons: {{\"Guest\", \"Wizard\"}}\n#$#* U d: ={{{rows}}}"
        ));
    }

    /// What the server has sent to the main screen since the login.
    pub fn output(&self) -> Vec<String> {
        self.home.texts("moo", "output").split_off(1)
    }

    /// The notices that contain `text`.
    pub fn notices(&self, text: &str) -> usize {
        self.home.texts("moo", "notice").iter().filter(|notice| notice.contains(text)).count()
    }

    /// One field of each object that a command prints.
    pub fn column(&self, args: &[&str], field: &str) -> Vec<Value> {
        self.home.json(args).iter().map(|object| object[field].clone()).collect()
    }
}

fn log_in(peer: &mut Peer, packages: &[&str]) -> Mcp {
    peer.send_line("*** Connected ***");
    peer.negotiate(&packages.iter().map(|&package| (package, "1.2")).collect::<Vec<_>>())
}

/// Whether any file under `path` holds `text`.
fn is_on_disk(path: &Path, text: &str) -> bool {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flatten().any(|entry| is_on_disk(&entry.path(), text)),
        Err(_) => {
            std::fs::read(path).is_ok_and(|bytes| String::from_utf8_lossy(&bytes).contains(text))
        }
    }
}
