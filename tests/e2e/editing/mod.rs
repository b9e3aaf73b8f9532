//! Drafts, uploads and their results.

mod legacy;
mod live;
mod simpleedit;
mod versions;

use std::path::PathBuf;

use moomux_tests::Value;
use moomux_tests::packages::SIMPLEEDIT;

use crate::moo::Moo;

const REFERENCE: &str = r##"#1:"a\b""##;

impl Moo {
    /// Sends a verb to edit, and returns its draft's path.
    fn offer(&mut self, lines: &[&str]) -> PathBuf {
        self.mcp.send_verb(&mut self.peer, REFERENCE, "lamp:rub", lines);
        self.peer.sync();
        self.edit()["path"].as_str().unwrap().into()
    }

    fn edit(&self) -> Value {
        self.home.json(&["edit", "list"]).remove(0)
    }

    fn wait_for_edit(&self, state: &str) -> Value {
        self.home.wait_for_json(&["edit", "list"], |edit| edit["state"] == state)
    }

    /// The lines of the next upload, which must carry exactly the documented arguments.
    fn upload(&mut self) -> Vec<String> {
        let mut set = self.mcp.expect(&mut self.peer, "dns-org-mud-moo-simpleedit-set");
        assert_eq!(
            moomux_tests::json!(set.args),
            moomux_tests::json!({"reference": REFERENCE, "type": "moo-code"})
        );
        set.multiline.remove("content").unwrap()
    }
}

fn editing(lines: &[&str]) -> (Moo, PathBuf) {
    let mut moo = Moo::with(&[SIMPLEEDIT]);
    let path = moo.offer(lines);
    (moo, path)
}
