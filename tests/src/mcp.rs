//! The server's side of MCP 2.1. It shares no code with the product, so that
//! the two cannot share a mistake.

use std::collections::BTreeMap;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

use regex::Regex;

use crate::Peer;

static ARGUMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"^ +([\w-]+\*?): +(?:"((?:[^"\\]|\\["\\])*)"|([^ "\\:*]+))"#).unwrap()
});
static ESCAPE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\\(.)").unwrap());
static NEXT_TAG: AtomicU32 = AtomicU32::new(1);

/// A negotiated session.
#[derive(Debug, Clone)]
pub struct Mcp {
    pub key: String,
}

/// A whole message from the client.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct McpMessage {
    /// The simple arguments, without the data tag.
    pub args: BTreeMap<String, String>,
    /// The multiline arguments, named without their star.
    pub multiline: BTreeMap<String, Vec<String>>,
}

impl Peer {
    /// Greets, skips the client's offers, and offers each `(package, highest version)` from 1.0.
    /// The client's first messages are still to be read when it returns.
    #[track_caller]
    pub fn negotiate(&mut self, packages: &[(&str, &str)]) -> Mcp {
        self.send_line("#$#mcp version: 2.1 to: 2.1");
        let reply = self.wait_for("#$#mcp ");
        let key = arguments(&reply["#$#mcp".len()..]).remove("authentication-key").expect("a key");
        let mcp = Mcp { key };
        self.wait_for("#$#mcp-negotiate-end");
        for &(package, max) in [("mcp-negotiate", "2.0")].iter().chain(packages) {
            let offer = [("package", package), ("min-version", "1.0"), ("max-version", max)];
            mcp.send(self, "mcp-negotiate-can", &offer);
        }
        mcp.send(self, "mcp-negotiate-end", &[]);
        self.sync();
        mcp
    }
}

impl Mcp {
    /// A message's line, with the key and with every value quoted.
    pub fn line(&self, name: &str, args: &[(&str, &str)]) -> String {
        let quoted = args.iter().map(|(keyword, value)| {
            format!(" {keyword}: \"{}\"", value.replace('\\', "\\\\").replace('"', "\\\""))
        });
        format!("#$#{name} {}{}", self.key, quoted.collect::<String>())
    }

    #[track_caller]
    pub fn send(&self, peer: &mut Peer, name: &str, args: &[(&str, &str)]) {
        peer.send_line(self.line(name, args));
    }

    /// Starts a message with these multiline `fields`, and returns its tag.
    /// Go on with `#$#* TAG FIELD: TEXT` lines, and end with `#$#: TAG`.
    #[track_caller]
    pub fn open(
        &self,
        peer: &mut Peer,
        name: &str,
        args: &[(&str, &str)],
        fields: &[&str],
    ) -> String {
        let tag = format!("tag{}", NEXT_TAG.fetch_add(1, Ordering::Relaxed));
        let starred: String = fields.iter().map(|field| format!(" {field}*: \"\"")).collect();
        peer.send_line(format!("{}{starred} _data-tag: {tag}", self.line(name, args)));
        tag
    }

    /// Sends a whole message with one multiline field.
    #[track_caller]
    pub fn send_multiline(
        &self,
        peer: &mut Peer,
        name: &str,
        args: &[(&str, &str)],
        field: &str,
        lines: &[&str],
    ) {
        let tag = self.open(peer, name, args, &[field]);
        let lines = lines.iter().map(|line| format!("#$#* {tag} {field}: {line}"));
        peer.send_lines(lines.chain([format!("#$#: {tag}")]));
    }

    /// Skips to the next message of this name, checks its key, and reads it to its end.
    #[track_caller]
    pub fn expect(&self, peer: &mut Peer, name: &str) -> McpMessage {
        let start = format!("#$#{name} ");
        let line = peer.wait_until(&format!("{start:?}"), |line| line.starts_with(&start));
        let Some(rest) = line[start.len()..].strip_prefix(&self.key) else {
            panic!("the key is not {}: {line}", self.key)
        };
        let mut message = McpMessage::default();
        for (keyword, value) in arguments(rest) {
            match keyword.strip_suffix('*') {
                Some(field) => _ = message.multiline.insert(field.into(), Vec::new()),
                None => _ = message.args.insert(keyword, value),
            }
        }
        let Some(tag) = message.args.remove("_data-tag") else { return message };
        let (more, end) = (format!("#$#* {tag} "), format!("#$#: {tag}"));
        loop {
            let line = peer.wait_until(&end, |line| line.starts_with(&more) || line == end);
            let Some(rest) = line.strip_prefix(&more) else { return message };
            let (field, text) = rest.split_once(": ").expect("a keyword, a colon and a space");
            message.multiline.get_mut(field).expect("a declared keyword").push(text.into());
        }
    }
}

#[track_caller]
fn arguments(mut text: &str) -> BTreeMap<String, String> {
    let mut args = BTreeMap::new();
    while let Some(found) = ARGUMENT.captures(text) {
        let value = found.get(2).or(found.get(3)).unwrap().as_str();
        let earlier = args.insert(found[1].into(), ESCAPE.replace_all(value, "$1").into());
        assert_eq!(earlier, None, "{} is given twice", &found[1]);
        text = &text[found[0].len()..];
    }
    assert_eq!(text, "", "malformed MCP arguments");
    args
}
