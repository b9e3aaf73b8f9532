//! The practice MOO's state, and the playing of its cues.

use std::collections::HashMap;
use std::time::Duration;

use serde_json::json;
use tokio::time::Instant;

use super::cast::{Act, CHAT, Cue, EVENING, LOG, OPENING, SCREENS, WELCOME, Who, YOU};
use super::connection::{Connection, EXTERNAL, Input, MULTIPLEX, PAGES, STATUS};
use super::objects::Objects;
use super::people::{People, strings};

/// A client that knows no MCP gets its start after this.
const WAIT_FOR_MCP: Duration = Duration::from_secs(5);
/// How long a character thinks before answering.
const THOUGHT: Duration = Duration::from_millis(700);

pub struct Stage {
    pub connection: Connection,
    pub people: People,
    pub objects: Objects,
    /// What the client has said about itself.
    pub client: Vec<String>,
    /// The id of the ping under way, and when it left.
    pub ping: Option<(String, Instant)>,
    pub quitting: bool,
    /// Commands typed before the packages were agreed; `None` once the play is on.
    early: Option<Vec<String>>,
    /// How many cues have been played, and when the next is due.
    played: usize,
    due: Instant,
    /// Answers that are being thought over, earliest first.
    answers: Vec<(Instant, Who, Act)>,
    times_answered: HashMap<&'static str, usize>,
}

impl Stage {
    pub fn new() -> Self {
        let mut stage = Self {
            connection: Connection::new(),
            people: People::new(),
            objects: Objects::new(),
            client: Vec::new(),
            ping: None,
            quitting: false,
            early: Some(Vec::new()),
            played: 0,
            due: Instant::now() + WAIT_FOR_MCP,
            answers: Vec::new(),
            times_answered: HashMap::new(),
        };
        stage.explain(WELCOME);
        stage.command("look");
        stage
    }

    pub fn receive(&mut self, mut bytes: &[u8]) {
        while let Some(input) = self.connection.read(&mut bytes) {
            match (input, &mut self.early) {
                (Input::Command(line), Some(early)) => early.push(line),
                (Input::Command(line), None) => self.command(&line),
                (Input::Message { package, message }, _) => _ = self.handle(package, &message),
                (Input::Negotiated, _) => self.start(),
            }
        }
    }

    fn start(&mut self) {
        self.connection.send_gmcp("Char.Name", &json!({ "name": YOU.name }));
        self.people.introduce(&mut self.connection);
        for (tag, name) in SCREENS {
            self.connection.send(MULTIPLEX, "-open", &[("tag", tag), ("name", name)]);
        }
        self.connection.send(EXTERNAL, "-query", &[]);
        if let Some(early) = self.early.take() {
            self.due = Instant::now();
            self.play();
            early.iter().for_each(|line| self.command(line));
        }
    }

    pub fn next_cue(&self) -> Instant {
        self.answers.first().map_or(self.due, |(time, ..)| self.due.min(*time))
    }

    /// Plays all that is due.
    pub fn play(&mut self) {
        let now = Instant::now();
        while self.answers.first().is_some_and(|(time, ..)| *time <= now) {
            let (_, who, act) = self.answers.remove(0);
            self.act(who, act);
        }
        while self.due <= now {
            if self.early.is_some() {
                return self.start();
            }
            let (_, who, act) = cue(self.played);
            self.act(who, act);
            self.played += 1;
            self.due = now + Duration::from_millis(cue(self.played).0);
        }
    }

    /// Has `who` give their next answer in a moment, said, paged or otherwise.
    pub fn answer(&mut self, who: Who, manner: fn(&'static str) -> Act) {
        let count = self.times_answered.entry(who.id).or_default();
        let answer = manner(who.answers[*count % who.answers.len()]);
        *count += 1;
        self.answers.push((Instant::now() + THOUGHT, who, answer));
    }

    pub fn act(&mut self, who: Who, act: Act) {
        let name = who.painted();
        match act {
            // A gagged character's pages still go out: hiding those is the client's part.
            Act::Say(_) | Act::Emote(_) | Act::Chat(_) | Act::Radio(_)
                if self.people.is_gagged(who) => {}
            Act::Say(text) => self.connection.tell(&format!("{name} says, \"{text}\"")),
            Act::Emote(text) => self.connection.tell(&format!("{name} {text}")),
            Act::Chat(text) => self.post(CHAT, who, text),
            Act::Radio(text) => self.broadcast(who, text),
            Act::Log(text) => self.post(LOG, who, text),
            Act::Page(text) => {
                let lines = strings(&[text]).to_string();
                if !self.connection.send(PAGES, "-receive", &[("from", who.id), ("msg", &lines)]) {
                    self.connection.tell(&format!("{name} pages, \"{text}\""));
                }
            }
            Act::Status(text) => _ = self.connection.send(STATUS, "", &[("text", text)]),
            Act::Arrive => {
                self.people.arrive(&mut self.connection, who);
                self.connection.tell(&format!("{name} comes up the stairs, out of breath."));
            }
            Act::Leave => {
                self.people.leave(&mut self.connection, who);
                self.connection.tell(&format!("{name} goes down the stairs."));
            }
            Act::Mark(operator) => self.people.mark(&mut self.connection, operator, who),
        }
    }

    pub fn post(&mut self, screen: &str, who: Who, text: &str) {
        let line = format!("{}: {text}", who.painted());
        if !self.connection.send(MULTIPLEX, "-msg", &[("tag", screen), ("line", &line)]) {
            self.connection.tell(&format!("[{screen}] {line}"));
        }
    }

    /// Speaks on the GMCP channel, and then in ordinary text, as the servers that have them do.
    pub fn broadcast(&mut self, who: Who, text: &str) {
        let line = format!("[Radio] {}: {text}", who.painted());
        let list = json!([{ "name": "radio", "command": "radio" }]);
        self.connection.send_gmcp("Comm.Channel.List", &list);
        let said = json!({ "channel": "radio", "talker": who.name, "text": line });
        self.connection.send_gmcp("Comm.Channel.Text", &said);
        self.connection.tell(&line);
    }

    /// Tells one of our own texts, with colour in place of its backquotes.
    pub fn explain(&mut self, text: &str) {
        let parts = text.split('`').zip(["\x1b[33m", "\x1b[0m"].into_iter().cycle());
        let mut painted: Vec<&str> = parts.flat_map(<[&str; 2]>::from).collect();
        painted.pop();
        self.connection.tell(&painted.concat());
    }
}

fn cue(number: usize) -> Cue {
    match number.checked_sub(OPENING.len()) {
        None => OPENING[number],
        Some(later) => EVENING[later % EVENING.len()],
    }
}
