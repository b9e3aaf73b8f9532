//! Plays a released keeper to this build's daemon, over a database that `record.py` froze.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Child;

use moomux_tests::{Home, PATIENCE, Value, json};

/// The three files of one recording, and when it was made.
pub struct Recording {
    pub year: &'static str,
    pub database: &'static str,
    pub config: &'static str,
    pub keeper: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Resumed {
    /// No wait of a connection has run out, however slow the test is.
    AtOnce,
    /// Every one has.
    MuchLater,
}

#[derive(Default)]
struct Link {
    id: u64,
    received: u64,
    /// What the daemon has written, and the test has not taken.
    written: Vec<u8>,
}

pub struct Keeper {
    pub home: Home,
    daemon: Child,
    socket: UnixStream,
    /// By world.
    links: BTreeMap<String, Link>,
    /// The header of every frame from the daemon.
    pub heard: Vec<Value>,
}

impl Keeper {
    pub fn resume(recording: &Recording, when: Resumed) -> Self {
        let home = Home::with_config(recording.config);
        home.paths().create().unwrap();
        let database = rusqlite::Connection::open(home.paths().database()).unwrap();
        database.execute_batch(recording.database).unwrap();
        let year = if when == Resumed::AtOnce { "2126" } else { "2006" };
        let shift = r#"UPDATE records SET value = replace(value, '"' || ?1 || '-', '"' || ?2 || '-')
            WHERE kind = 'connection'"#;
        database.execute(shift, [recording.year, year]).unwrap();
        drop(database);

        let saved: Value = serde_json::from_str(recording.keeper).unwrap();
        let held = saved["hello"]["links"].as_array().unwrap();
        let links = saved["links"].as_object().unwrap().iter().map(|(world, id)| {
            let received = &held.iter().find(|held| held["link"] == *id).unwrap()["received"];
            let (id, received) = (id.as_u64().unwrap(), received.as_u64().unwrap());
            (world.clone(), Link { id, received, ..Link::default() })
        });
        let (socket, theirs) = UnixStream::pair().unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let daemon = home.command(&["daemon-worker"]).stdin(OwnedFd::from(theirs)).spawn().unwrap();
        let mut keeper = Self { home, daemon, socket, links: links.collect(), heard: Vec::new() };
        keeper.tell(&saved["hello"], b"");
        while keeper.hear() != "Ready" {}
        for (world, link) in &keeper.links {
            let resume = json!({"Resume": {"link": link.id, "offset": link.received}});
            assert!(keeper.heard.contains(&resume), "the connection of `{world}` was dropped");
        }
        for world in keeper.worlds() {
            keeper.tell(&json!({"Opened": {"link": keeper.links[&world].id}}), b"");
        }
        keeper
    }

    pub fn worlds(&self) -> Vec<String> {
        self.links.keys().cloned().collect()
    }

    fn tell(&mut self, header: &Value, payload: &[u8]) {
        let header = header.to_string().into_bytes();
        let lengths = [header.len(), payload.len()].map(|length| (length as u32).to_be_bytes());
        self.socket.write_all(&[&lengths.concat(), &header, payload].concat()).unwrap();
    }

    #[track_caller]
    fn hear(&mut self) -> Value {
        let mut lengths = [[0; 4]; 2];
        self.socket.read_exact(lengths.as_flattened_mut()).expect("a frame from the daemon");
        let [header, payload] = lengths.map(|length| {
            let mut bytes = vec![0; u32::from_be_bytes(length) as usize];
            self.socket.read_exact(&mut bytes).unwrap();
            bytes
        });
        let header: Value = serde_json::from_slice(&header).unwrap();
        if let Some(link) = self.links.values_mut().find(|link| header["Write"]["link"] == link.id)
        {
            link.written.extend(payload);
        }
        self.heard.push(header.clone());
        header
    }

    /// Bytes from the server of `world`.
    pub fn send(&mut self, world: &str, bytes: impl AsRef<[u8]>) {
        let link = self.links.get_mut(world).unwrap();
        let header = json!({"Data": {"link": link.id, "offset": link.received}});
        link.received += bytes.as_ref().len() as u64;
        self.tell(&header, bytes.as_ref());
    }

    /// Returns, once the lines are stored, all that the daemon has written to that server.
    #[track_caller]
    pub fn say(&mut self, world: &str, lines: &[&str]) -> String {
        lines.iter().for_each(|line| self.send(world, format!("{line}\r\n")));
        // Every telnet declines this unassigned option.
        self.send(world, b"\xff\xfd\xb2");
        String::from_utf8_lossy(&self.expect(world, b"\xff\xfc\xb2")).into()
    }

    /// Skips past these bytes to the server, and returns what came before them.
    #[track_caller]
    pub fn expect(&mut self, world: &str, bytes: impl AsRef<[u8]>) -> Vec<u8> {
        let bytes = bytes.as_ref();
        loop {
            let written = &mut self.links.get_mut(world).unwrap().written;
            if let Some(at) = written.windows(bytes.len()).position(|window| window == bytes) {
                return written.drain(..at + bytes.len()).take(at).collect();
            }
            self.hear();
        }
    }

    /// The server closes the connection. Returns the world as `ls` then prints it.
    #[track_caller]
    pub fn close(&mut self, world: &str) -> Value {
        self.tell(&json!({"Closed": {"link": self.links[world].id, "error": null}}), b"");
        let is_over = |info: &Value| info["world"] == world && info["state"] != "connected";
        self.home.wait_for_json(&["ls"], is_over)
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        let _ = self.daemon.kill();
        let _ = self.daemon.wait();
    }
}
