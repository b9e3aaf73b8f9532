//! The session alone, on a simulated clock.

mod cutting;
mod gmcp;
mod login;
mod packages;
mod saving;
mod senders;
mod timers;
mod userlist;

use super::MooSession;
use crate::config::{Address, WorldSettings};
use crate::session::testing::Bench;
use crate::session::{Command, Effect, Session};

type Moo = Bench<MooSession>;

/// A session that has agreed on these packages, with its first messages still to be taken.
fn negotiated(packages: &[&str]) -> Moo {
    let mut moo = Bench::new(MooSession::new(&WorldSettings::new(Address::Demo)));
    moo.hear("#$#mcp version: 2.1 to: 2.1");
    moo.out.clear();
    for package in packages {
        moo.hear(&format!(
            "#$#mcp-negotiate-can KEY package: {package} min-version: 1.0 max-version: 2.0"
        ));
    }
    moo.hear("#$#mcp-negotiate-end KEY");
    moo
}

impl Moo {
    /// Receives lines, with the session's key for `KEY`.
    fn hear(&mut self, lines: &str) {
        let lines = lines.replace("KEY", self.session.line.mcp.key());
        lines.lines().for_each(|line| self.receive(format!("{line}\r\n")));
    }

    /// Takes the lines that were sent, with `KEY` for the key.
    fn sent(&mut self) -> Vec<String> {
        let text = String::from_utf8(std::mem::take(&mut self.out)).unwrap();
        text.replace(self.session.line.mcp.key(), "KEY").lines().map(String::from).collect()
    }

    fn take(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    fn order(&mut self, command: Command) {
        self.call(|session, cx| session.command(command, cx)).unwrap();
    }

    /// Asserts that these lines are only logged.
    #[track_caller]
    fn skips(&mut self, lines: &str) {
        for line in lines.lines() {
            self.take();
            self.hear(line);
            assert!(matches!(self.take()[..], [Effect::Log(_)]), "{line}");
        }
    }
}
