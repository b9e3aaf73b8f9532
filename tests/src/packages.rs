//! The names of the MCP packages that many tests use, and the editing of a verb.

use crate::{Mcp, Peer};

pub const DIALOGS: &str = "dns-com-vmoo-dialogs";
pub const MULTIPLEX: &str = "dns-com-vmoo-multiplex";
pub const PAGES: &str = "dns-com-vmoo-pages";
pub const SIMPLEEDIT: &str = "dns-org-mud-moo-simpleedit";
pub const USERLIST: &str = "dns-com-vmoo-userlist";

impl Mcp {
    /// Hands a verb over for editing.
    #[track_caller]
    pub fn send_verb(&self, peer: &mut Peer, reference: &str, name: &str, code: &[&str]) {
        let about = [("reference", reference), ("name", name), ("type", "moo-code")];
        self.send_multiline(peer, &format!("{SIMPLEEDIT}-content"), &about, "content", code);
    }

    /// Skips to the next upload, and asserts that it has these lines.
    #[track_caller]
    pub fn expect_upload(&self, peer: &mut Peer, lines: &[&str]) {
        assert_eq!(self.expect(peer, &format!("{SIMPLEEDIT}-set")).multiline["content"], lines);
    }
}
