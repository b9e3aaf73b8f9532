//! dns-com-vmoo-smartcomplete, and dns-com-awns-rehash for when that is absent.

use std::collections::BTreeSet;

use moomux_shared::Completions;
use moomux_wire::mcp::Message;
use serde::{Deserialize, Serialize};

use super::limits::MAX_ID_BYTES;
use super::{Fault, Package, Talk, required};
use crate::session::{Context, Effect, Ticket, Transient};

/// The set is saved with every commit.
const MAX_COMMANDS: usize = 2000;
const MAX_COMMAND_BYTES: usize = 64;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Rehash {
    commands: BTreeSet<String>,
}

impl Package for Rehash {
    fn start(&mut self, talk: Talk, cx: &mut Context) {
        talk.send(talk.message("getcommands"), cx);
    }

    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        _: Talk,
        _: &mut Context,
    ) -> Result<(), Fault> {
        // A star marks the shortest abbreviation; completion wants the whole word.
        let list = moomux_wire::strip(required(message, "list")?).replace('*', "");
        let words = list.split_whitespace().filter(|word| word.len() <= MAX_COMMAND_BYTES);
        match suffix {
            "commands" => self.commands = words.take(MAX_COMMANDS).map(String::from).collect(),
            "add" => {
                let room = MAX_COMMANDS - self.commands.len();
                self.commands.extend(words.take(room).map(String::from));
            }
            "remove" => words.for_each(|word| _ = self.commands.remove(word)),
            _ => return Err(Fault::UnknownMessage),
        }
        Ok(())
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Completion {
    pub rehash: Rehash,
    /// The latest request and its input, which may hold a secret and is not saved.
    #[serde(skip)]
    asked: Transient<Option<(Ticket, String)>>,
}

impl Completion {
    pub fn ask(
        &mut self,
        ticket: Ticket,
        before: &str,
        after: &str,
        talk: Option<Talk>,
        cx: &mut Context,
    ) {
        if let Some(talk) = talk {
            let request = talk.message("request").arg("id", ticket.0.to_string());
            talk.send(request.arg("prefix", before).arg("suffix", after).arg("channel", "0"), cx);
            *self.asked = Some((ticket, before.into()));
        } else {
            let commands =
                self.rehash.commands.iter().filter(|command| command.starts_with(before));
            answer(ticket, 0, commands.cloned().collect(), cx);
        }
    }
}

fn answer(ticket: Ticket, start: usize, options: Vec<String>, cx: &mut Context) {
    let mut completions = Completions::default();
    completions.start = u32::try_from(start).unwrap_or(0);
    completions.options = options;
    cx.emit(Effect::Answer(ticket, Box::new(Ok(completions.into()))));
}

impl Package for Completion {
    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        _: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        if suffix != "result" {
            return Err(Fault::UnknownMessage);
        }
        let id = required(message, "id")?.parse();
        let position =
            required(message, "startpos")?.parse().map_err(|_| Fault::Malformed("startpos"))?;
        if let Some((ticket, before)) = self.asked.take_if(|(ticket, _)| id == Ok(ticket.0)) {
            let start = before.char_indices().nth(position).map_or(before.len(), |(at, _)| at);
            let mut seen = BTreeSet::new();
            let options = message.lines("options").unwrap_or_default().iter();
            let options = options.filter(|option| option.len() <= MAX_ID_BYTES).take(MAX_COMMANDS);
            let options =
                options.filter(|option| seen.insert(*option)).map(|o| moomux_wire::strip(o));
            answer(ticket, start, options.collect(), cx);
        }
        Ok(())
    }
}
