//! Owns the latest of each GMCP message that describes how things stand, for a proxy client or a
//! script that comes late. It is stored, so it is given messages with their passwords masked.

use moomux_shared::Gmcp;
use moomux_wire::gmcp::Message;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// It is saved with every commit, so it is small. What changed longest ago makes room.
const MAX_BYTES: usize = 32 << 10;
const MAX_MESSAGES: usize = 64;
/// Messages in these packages describe something. Any other might act twice if it were repeated.
const DESCRIBING: [&str; 10] = [
    "Char",
    "Client.Map",
    "Client.Media.Default",
    "Comm.Channel.List",
    "Comm.Channel.Players",
    "External.Discord",
    "Game",
    "Group",
    "Room",
    "World",
];
/// A name with one of these words in it tells of a change or a mishap.
const CHANGES: [&str; 4] = [".add", ".remove", "update", ".wrongdir"];
const ROOM_PLAYERS: &str = "Room.Players";

/// Names and their data as JSON text, in the order in which they last changed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct GmcpState(Vec<(String, String)>);

impl GmcpState {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn record(&mut self, Gmcp { name, data, .. }: &Gmcp) {
        let Some(message) = Message::new(name, &Value::Null) else { return };
        if message.is_in("Room.AddPlayer") || message.is_in("Room.RemovePlayer") {
            let name_of = |player: &Value| player.get("name").unwrap_or(player).clone();
            let mut players = self.take(ROOM_PLAYERS).as_array().cloned().unwrap_or_default();
            players.retain(|player| name_of(player) != name_of(data));
            players.extend(message.is_in("Room.AddPlayer").then(|| data.clone()));
            return self.put(ROOM_PLAYERS, &players.into());
        }
        let lowered = name.to_ascii_lowercase();
        if !DESCRIBING.iter().any(|package| message.is_in(package))
            || CHANGES.iter().any(|word| lowered.contains(word))
        {
            return;
        }
        match (self.take(name), data) {
            // Servers send only those of a character's figures that have changed.
            (Value::Object(mut known), Value::Object(changed)) if message.is_in("Char") => {
                known.extend(changed.clone());
                self.put(name, &known.into());
            }
            _ => self.put(name, data),
        }
    }

    pub fn all(&self, world: &str) -> Vec<Gmcp> {
        let messages = self.0.iter();
        messages
            .map(|(name, json)| Gmcp::new(world, name, json.parse().unwrap_or_default()))
            .collect()
    }

    fn take(&mut self, name: &str) -> Value {
        let at = self.0.iter().position(|(known, _)| known.eq_ignore_ascii_case(name));
        at.and_then(|at| self.0.remove(at).1.parse().ok()).unwrap_or_default()
    }

    fn put(&mut self, name: &str, data: &Value) {
        let json = data.to_string();
        if json.len() > MAX_BYTES / 2 {
            return;
        }
        self.0.push((name.into(), json));
        while self.0.len() > MAX_MESSAGES
            || self.0.iter().map(|(name, json)| name.len() + json.len()).sum::<usize>() > MAX_BYTES
        {
            self.0.remove(0);
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn changes_add_up_and_what_acts_is_left_out() {
        let mut state = GmcpState::default();
        for (name, data) in [
            ("Char.Vitals", json!({ "hp": 1, "max": 9 })),
            ("Room.Players", json!([{ "name": "Bo" }])),
            ("Room.AddPlayer", json!({ "name": "Cy" })),
            ("Room.RemovePlayer", json!("Bo")),
            ("char.vitals", json!({ "hp": 2 })),
            ("Char.Items.Add", json!({})),
            ("Client.GUI", json!({})),
        ] {
            state.record(&Gmcp::new("w", name, data));
        }
        let players = Gmcp::new("w", "Room.Players", json!([{ "name": "Cy" }]));
        let vitals = Gmcp::new("w", "char.vitals", json!({ "hp": 2, "max": 9 }));
        assert_eq!(state.all("w"), [players, vitals]);
    }

    #[test]
    fn the_stalest_message_makes_room() {
        for (size, kept) in [(1, MAX_MESSAGES), (10 << 10, 3)] {
            let mut state = GmcpState::default();
            for number in 0..100 {
                state.record(&Gmcp::new("w", format!("Char.N{number}"), json!("x".repeat(size))));
            }
            let all = state.all("w");
            assert_eq!((all.len(), &*all[kept - 1].name), (kept, "Char.N99"));
        }
    }
}
