//! What the practice MOO does with the client's MCP messages.

use moomux_wire::Value;
use moomux_wire::mcp::Message;

use super::cast::{Act, BO, CHAT, LOG, MABEL, TEAS, YOU};
use super::commands::{LAMP_VERB, SITE, THINGS, VERBS};
use super::connection::*;
use super::stage::Stage;
use super::verb;

impl Stage {
    /// `None` for a message that is unknown or lacks an argument.
    pub fn handle(&mut self, package: &str, message: &Message) -> Option<()> {
        let get = |key| message.get(key);
        match (package, message.name().strip_prefix(package)?) {
            (MULTIPLEX, "-command") => self.type_in_screen(get("tag")?, get("line")?),
            (PAGES, "-send") => _ = self.page(get("to")?),
            (USERLIST, "-gaglist") => {
                self.people.gagged = get("gaglist")?.parse::<Value>().ok()?.as_list()?.into();
            }
            (EDIT, "-set") if get("reference")? == LAMP_VERB => {
                self.program(message.lines("content")?);
            }
            (DIALOGS, "-answer") => {
                let tea = TEAS.get(get("value")?.parse::<usize>().ok()?.checked_sub(1)?)?;
                self.connection.tell(&format!("{} pours you a cup of {tea}.", MABEL.painted()));
            }
            (DIALOGS, "-refuse") => self.act(MABEL, Act::Say("More for me, then.")),
            (PRESUFFIX, "-run") => {
                let (id, command) = ([("id", get("id")?)], get("command")?);
                self.connection.send(PRESUFFIX, "-begin", &id);
                self.command(command);
                self.connection.send(PRESUFFIX, "-end", &id);
            }
            (PING, "") => _ = self.connection.send(PING, "-reply", &[("id", get("id")?)]),
            (PING, "-reply") => {
                let (_, sent) = self.ping.take_if(|(id, _)| get("id") == Some(id))?;
                self.connection
                    .tell(&format!("The echo is back in {} ms.", sent.elapsed().as_millis()));
            }
            (SERVER_INFO, "-get") => {
                let help = format!("{SITE}/help");
                self.connection.send(SERVER_INFO, "", &[("home_url", SITE), ("help_url", &help)]);
            }
            (REHASH, "-getcommands") => {
                _ = self.connection.send(REHASH, "-commands", &[("list", VERBS)])
            }
            (COMPLETE, "-request") => self.complete(get("id")?, get("prefix")?),
            (CLIENT, "-info") => {
                self.client.push(format!("Client {} {}", get("name")?, get("text-version")?));
            }
            (EXTERNAL, "-accepts") => self.client.push(format!("Opens {}", get("externals")?)),
            (MEDIA, "-accept") => self.client.push(format!("Media {}", get("methods")?)),
            _ => return None,
        }
        Some(())
    }

    fn type_in_screen(&mut self, tag: &str, line: &str) {
        if tag == LOG && line == "clear" {
            self.connection.send(MULTIPLEX, "-cls", &[("tag", LOG)]);
            return;
        }
        self.post(tag, YOU, line);
        if tag == CHAT {
            self.answer(self.addressed(line).unwrap_or(BO), Act::Chat);
        }
    }

    fn program(&mut self, code: &[String]) {
        self.connection.tell(&match verb::compile(code, YOU.name) {
            Ok(_) => {
                *self.objects.rub() = code.into();
                "0 errors.\nVerb programmed.".into()
            }
            Err(line) => format!("Line {line}:  syntax error\n1 error(s).\nVerb not programmed."),
        });
    }

    /// Completes the last word: a verb if it is the first, and else a thing or a name.
    fn complete(&mut self, id: &str, prefix: &str) {
        let (before, word) = prefix.split_at(prefix.rfind(' ').map_or(0, |space| space + 1));
        let verbs = VERBS.replace('*', "");
        let words: Vec<&str> = match before {
            "" => verbs.split(' ').collect(),
            _ => self.people.present.iter().map(|who| who.name).chain(THINGS).collect(),
        };
        let word = word.to_lowercase();
        let options = words.into_iter().filter(|option| option.to_lowercase().starts_with(&word));
        let start = before.chars().count().to_string();
        let result = message(COMPLETE, "-result", &[("id", id), ("startpos", &start)])
            .multiline("options", options.map(String::from).collect());
        self.connection.send_message(COMPLETE, &result);
    }
}
