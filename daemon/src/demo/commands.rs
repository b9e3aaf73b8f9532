//! What the player can type.

use tokio::time::Instant;

use super::cast::{Act, GULL, HELP, ICONS, MABEL, OTTO, ROOM, TEAS, Who, YOU};
use super::connection::*;
use super::people::{find, strings};
use super::stage::Stage;
use super::verb;
use crate::token::unguessable;
use crate::words::first_word;

/// In the form of dns-com-awns-rehash, where `*` ends the shortest abbreviation.
pub const VERBS: &str = "help l*ook say emote page radio wave rub tea knock chart post ring hush tide ping @who @edit @list @client @quit";
pub const THINGS: [&str; 5] = ["lamp", "lamp:rub", "bell", "chart", "tea"];
pub const LAMP_VERB: &str = "#50:rub";
pub const SITE: &str = "https://example.org/lantern-rock";

impl Stage {
    pub fn command(&mut self, line: &str) {
        if let Some(answer) = self.objects.answer(line) {
            return self.connection.tell(&answer);
        }
        let line = line.trim();
        let (verb, rest) = match line.split_at_checked(1) {
            Some(("\"", rest)) => ("say", rest),
            Some((":", rest)) => ("emote", rest),
            _ => first_word(line),
        };
        let thing = rest.to_lowercase();
        let is_lamp_verb = thing == "lamp:rub" || thing == LAMP_VERB;
        match (verb.to_lowercase().as_str(), thing.as_str()) {
            ("", _) => {}
            ("help" | "?", _) => self.explain(HELP),
            ("l" | "lo" | "loo" | "look", thing) => self.look(thing.trim_start_matches("at ")),
            ("say", _) => {
                self.connection.tell(&format!("You say, \"{rest}\""));
                self.answer(self.addressed(rest).unwrap_or(MABEL), Act::Say);
            }
            ("emote", _) => self.connection.tell(&format!("{} {rest}", YOU.painted())),
            ("page", _) => {
                let (name, text) = first_word(rest);
                if text.is_empty() {
                    self.explain("Say who and what, as in `page Bo hello`.");
                } else if let Some(who) = self.page(name) {
                    self.connection.tell(&format!("Your message has been sent to {}.", who.name));
                }
            }
            ("radio", "") => self.explain("Say what, as in `radio hello`."),
            ("radio", _) => {
                self.broadcast(YOU, rest);
                self.answer(self.addressed(rest).unwrap_or(OTTO), Act::Radio);
            }
            ("wave", _) => {
                self.connection.tell("You wave.");
                self.act(self.addressed(rest).unwrap_or(GULL), Act::Emote("waves back."));
            }
            ("@who" | "who", _) => self.who(),
            ("rub", "lamp") => match verb::compile(self.objects.rub(), YOU.name) {
                Ok(told) if !told.is_empty() => self.connection.tell(&told.join("\n")),
                _ => self.explain("Nothing happens. This lamp only knows `player:tell(\"...\");`"),
            },
            ("rub" | "lamp", _) => self.explain("Try `rub lamp`."),
            ("@edit", _) if is_lamp_verb => self.edit(),
            ("@list", _) if is_lamp_verb => self.connection.tell(&self.objects.rub().join("\n")),
            ("@edit" | "@list", _) => self.explain("The only verb here is `lamp:rub`."),
            ("@edit-options", _) => {
                self.connection.tell("Verbs always go to your own editor here.")
            }
            ("tea", _) => {
                let (id, choices) = (unguessable(), strings(&TEAS).to_string());
                let question = [
                    ("id", id.as_str()),
                    ("kind", "choice"),
                    ("title", "Tea"),
                    ("text", "Which tea will you have?"),
                    ("choices", &choices),
                ];
                self.offer("Mabel lifts the pot.", DIALOGS, "-ask", &question);
            }
            ("knock", _) => {
                self.connection.tell("You rap on the trapdoor, and hear someone below.");
                self.act(OTTO, Act::Emote("knocks back."));
            }
            ("open", door) if door.starts_with("door") => {
                self.connection.tell("You open the trapdoor.");
                self.act(
                    self.addressed(rest).unwrap_or(OTTO),
                    Act::Say("That was quick. Have you a route for it?"),
                );
            }
            ("chart", _) => {
                let url = format!("{SITE}/chart");
                self.offer("You unroll the chart.", DISPLAY_URL, "", &[("url", &url)]);
            }
            ("post", _) => {
                let mail = [("external", "Mail"), ("info", "mabel@example.org")];
                self.offer("You take a postcard.", EXTERNAL, "-exec", &mail);
            }
            ("ring" | "bell", _) => {
                let (id, file) = (rand::random::<u16>().to_string(), format!("{SITE}/bell.wav"));
                self.offer(
                    "You ring the bell.",
                    MEDIA,
                    "-play",
                    &[("ack-id", &id), ("file", &file)],
                );
            }
            ("hush", _) => self.offer("You still the bell.", MEDIA, "-play", &[("stop", "*")]),
            ("tide", _) => {
                let status = [("content", "High water at midnight")];
                self.offer("You put the tide on the status line.", TF_STATUS, "-update", &status);
            }
            ("ping", _) => {
                let id = unguessable();
                self.offer("You shout at the cliffs.", PING, "", &[("id", &id)]);
                self.ping = Some((id, Instant::now()));
            }
            ("@client", _) => {
                let packages =
                    self.connection.packages().map(|package| format!("Package {package}"));
                let lines: Vec<String> = self.client.iter().cloned().chain(packages).collect();
                self.connection.tell(&lines.join("\n"));
            }
            ("@quit", _) => {
                self.act(MABEL, Act::Say("Mind the stairs. moomux demo brings you back."));
                self.connection.send(
                    CLIENT,
                    "-disconnect",
                    &[("reason", "You left Lantern Rock.")],
                );
                self.connection.tell("*** Disconnected ***");
                self.quitting = true;
            }
            _ => self.explain("I couldn't understand that. Try `help`."),
        }
    }

    /// Has the named character answer a page, or says why not.
    pub fn page(&mut self, name: &str) -> Option<Who> {
        match find(name) {
            Some(who) if self.people.present.contains(&who) => {
                self.answer(who, Act::Page);
                return Some(who);
            }
            Some(who) => self.connection.tell(&format!("{} is not currently logged in.", who.name)),
            None => self.connection.tell(&format!("\"{name}\" is not the name of any player.")),
        }
        None
    }

    /// The first other person present whom `text` names.
    pub fn addressed(&self, text: &str) -> Option<Who> {
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '#');
        words.filter_map(find).find(|who| *who != YOU && self.people.present.contains(who))
    }

    fn look(&mut self, thing: &str) {
        let person = find(thing).filter(|who| self.people.present.contains(who));
        self.explain(&match (thing, person) {
            (_, Some(who)) => format!("{} is {}.", who.painted(), who.doing),
            ("" | "here", _) => ROOM.into(),
            ("me", _) => "A little windswept.".into(),
            ("lamp", _) => "Brass, warm and programmable: `rub lamp`, `@edit lamp:rub`.".into(),
            ("bell", _) => "For fog. You could `ring` it.".into(),
            ("chart", _) => "Mostly sea. Type `chart` to unroll it.".into(),
            ("tea", _) => "Still hot. Type `tea` for a cup.".into(),
            _ => "You see no such thing here.".into(),
        });
    }

    fn who(&mut self) {
        self.connection.tell("Player    Rank        Doing\n------    ----        -----");
        for who in &self.people.present {
            let (gap, rank) = (10 - who.name.len(), ICONS[usize::from(who.icon) - 1]);
            self.connection.tell(&format!("{}{:gap$}{rank:12}{}", who.painted(), "", who.doing));
        }
    }

    fn edit(&mut self) {
        let header = [("reference", LAMP_VERB), ("name", "lamp:rub"), ("type", "moo-code")];
        let content = message(EDIT, "-content", &header);
        if !self
            .connection
            .send_message(EDIT, &content.multiline("content", self.objects.rub().clone()))
        {
            self.lacks(EDIT);
        }
    }

    fn offer(&mut self, deed: &str, package: &str, suffix: &str, arguments: &[(&str, &str)]) {
        self.connection.tell(deed);
        if !self.connection.send(package, suffix, arguments) {
            self.lacks(package);
        }
    }

    fn lacks(&mut self, package: &str) {
        self.connection.tell(&format!("That needs {package}, which your client did not offer."));
    }
}
