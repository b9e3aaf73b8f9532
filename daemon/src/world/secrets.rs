//! Owns the passwords that the player has used, and keeps them out of history, logs and traces.
//! They are held in memory only, here and by the keeper.

use std::time::Duration;

use moomux_shared::Time;
use serde::{Deserialize, Serialize};

use crate::dialect::Credentials;

const MASK: &str = "********";
/// A shorter secret is masked only as a whole word, or it would riddle ordinary text.
const MIN_EMBEDDED: usize = 4;
const MAX_LEARNED: usize = 16;
/// A server may say a typed secret back. Masking its output for longer than
/// this would give away a password that is an ordinary word.
const ECHO_WINDOW: Duration = Duration::from_secs(10);
/// An echo may have waited this long for the next daemon.
const HANDOVER_WINDOW: Duration = Duration::from_secs(300);

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Secrets {
    /// The saved one, for the automatic login.
    password: Option<String>,
    learned: Vec<String>,
    /// The name in the latest typed login.
    character: Option<String>,
    echo_until: Time,
    /// The last line was typed with echo off.
    was_hidden: bool,
    /// The keeper's memo is out of date.
    #[serde(skip)]
    changed: bool,
}

/// Why a whole line may be a password.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Asked {
    No,
    /// The server's words suggest it, or a prompt may be on its way.
    Perhaps,
    /// Echo is off, or a prompt for one is showing.
    Surely,
}

impl Secrets {
    pub fn set_password(&mut self, password: Option<String>) {
        if let Some(old) = std::mem::replace(&mut self.password, password) {
            self.learn(&old);
        }
    }

    pub fn password(&self) -> Option<&str> {
        self.password.as_deref()
    }

    pub fn character(&self) -> Option<&str> {
        self.character.as_deref()
    }

    /// The saved login is about to go. If it `names_character`, a typed name no longer holds.
    pub fn log_in(&mut self, names_character: bool, now: Time) -> Option<String> {
        self.character.take_if(|_| names_character);
        self.expect_echo(now);
        self.changed = true;
        self.password.clone()
    }

    /// The player has given a password in answer to a question.
    pub fn answered(&mut self, password: &str, now: Time) {
        self.learn(password);
        self.expect_echo(now);
        self.changed = true;
    }

    /// A new connection has no memo yet.
    pub fn mark_changed(&mut self) {
        self.changed = true;
    }

    /// What the keeper should hold so that the next daemon can mask them too, if it has changed.
    pub fn take_memo(&mut self) -> Option<Vec<String>> {
        std::mem::take(&mut self.changed).then(|| serde_json::to_string(self).into_iter().collect())
    }

    pub fn recall(&mut self, memo: &[String], now: Time) {
        *self = memo.first().and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default();
        if now < self.echo_until + HANDOVER_WINDOW {
            self.expect_echo(now);
        }
    }

    fn learn(&mut self, secret: &str) {
        if secret.len() >= MIN_EMBEDDED && !self.learned.iter().any(|known| known == secret) {
            if self.learned.len() == MAX_LEARNED {
                self.learned.remove(0);
            }
            self.learned.push(secret.into());
        }
    }

    fn known(&self) -> impl Iterator<Item = &String> {
        self.password.iter().chain(&self.learned).filter(|secret| !secret.is_empty())
    }

    fn replace_known(&self, text: &str, mask: impl Fn(&str) -> String) -> String {
        self.known().fold(text.into(), |text: String, secret| {
            if secret.len() >= MIN_EMBEDDED {
                return text.replace(secret, &mask(secret));
            }
            let words =
                text.split(' ').map(|word| if word == secret { mask(word) } else { word.into() });
            words.collect::<Vec<_>>().join(" ")
        })
    }

    pub fn mask(&self, text: &str) -> String {
        self.replace_known(text, |_| MASK.into())
    }

    /// [`Secrets::mask`], for text that the server may say back.
    fn mask_typed(&mut self, text: &str, now: Time) -> String {
        let masked = self.mask(text);
        if masked != text {
            self.expect_echo(now);
        }
        masked
    }

    fn expect_echo(&mut self, now: Time) {
        self.echo_until = now + ECHO_WINDOW;
    }

    /// A line for the server, as history may keep it.
    pub fn mask_command(
        &mut self,
        line: &str,
        found: Credentials,
        asked: Asked,
        now: Time,
    ) -> String {
        let is_login = found.is_login;
        let shown = self.without_secrets(line, found, asked, now);
        self.changed |= is_login || shown != line;
        shown
    }

    /// A page or other talk as history may keep it. It may be a command in the wrong screen.
    pub fn mask_talk(&mut self, text: &str, found: Credentials, now: Time) -> String {
        let found = if found.secrets.is_empty() { Credentials::default() } else { found };
        self.mask_command(text, found, Asked::No, now)
    }

    fn without_secrets(
        &mut self,
        line: &str,
        found: Credentials,
        asked: Asked,
        now: Time,
    ) -> String {
        // Some servers hold echo for good, and then every line would pass for a password.
        let is_hidden = asked == Asked::Surely;
        let is_first_hidden = !std::mem::replace(&mut self.was_hidden, is_hidden) && is_hidden;
        let is_another_login = asked == Asked::Perhaps && found.is_login && line.contains(' ');
        if asked != Asked::No && !line.is_empty() && !is_another_login {
            if is_first_hidden {
                self.learn(line);
            }
            self.expect_echo(now);
            return MASK.into();
        }
        self.character = found.name.or(self.character.take());
        let Some(hidden) = found.hidden else { return self.mask_typed(line, now) };
        found.secrets.iter().for_each(|secret| self.learn(secret));
        self.expect_echo(now);
        format!("{}{MASK}{}", self.mask(&line[..hidden.start]), self.mask(&line[hidden.end..]))
    }

    /// Looks at a line from the server. Masking keeps its length, so that its styles still fit.
    pub fn observe(&mut self, text: &mut String, now: Time) {
        if now < self.echo_until && self.known().any(|secret| text.contains(secret)) {
            *text = self.replace_known(text, |secret| "*".repeat(secret.len()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::{DialectId, Stage, Wording, credentials};

    fn kept(secrets: &mut Secrets, form: &str, line: &str, stage: Stage) -> String {
        let found =
            credentials(Wording::default().dialect(DialectId::default()), form, line, stage);
        secrets.mask_command(line, found, Asked::No, Time(0)).replace(MASK, "*")
    }

    fn masked(line: &str, logged_in: bool) -> String {
        let stage = if logged_in { Stage::After } else { Stage::Before };
        kept(&mut Secrets::default(), "connect {user} {password}", line, stage)
    }

    #[test]
    fn a_line_in_the_worlds_own_login_form_is_masked() {
        for (form, line, shown) in [
            ("login {user} {password}", "LOGIN Ada zq", "LOGIN Ada *"),
            ("co {password} {user}", "co zq Ada", "co * Ada"),
            ("auth {user}={password}", "auth Ada=z q", "auth Ada=*"),
            ("enter Ada zq", "enter Ada zq", "enter *"),
            ("enter Ada zq", "enter the hall", "enter the hall"),
        ] {
            assert_eq!(kept(&mut Secrets::default(), form, line, Stage::Before), shown);
        }
    }

    #[test]
    fn only_the_whole_of_a_phrase_is_a_secret() {
        for line in [
            "connect Ada open the north door",
            "connect Ada \"open the north door\"",
            "@password zq-old \"open the north door\"",
        ] {
            let mut secrets = Secrets::default();
            kept(&mut secrets, "", line, Stage::Before);
            assert_eq!(secrets.mask("go north"), "go north");
            assert_eq!(secrets.mask("open the north door"), MASK, "{line}");
        }
    }

    #[test]
    fn a_login_that_was_only_presumed_may_be_tried_again() {
        let stage = Stage::Presumed(Some("Ada"));
        for (line, shown) in [("c ada pw", "c ada *"), ("@create Brass Lamp", "@create Brass Lamp")]
        {
            assert_eq!(kept(&mut Secrets::default(), "", line, stage), shown);
        }
    }

    #[test]
    fn every_way_to_give_a_password_is_masked() {
        for (line, kept) in [
            ("connect Ada pw", "connect Ada *"),
            ("  CO Ada two words", "  CO Ada *"),
            ("c Ada pw", "c Ada *"),
            ("conect Ada pw", "conect Ada *"),
            ("@connect \"Ada L\" pw", "@connect \"Ada L\" *"),
            ("cr Ada pw", "cr Ada *"),
            ("@create Ada pw", "@create Ada *"),
            ("@pass old new", "@pass *"),
            ("@passwd old new", "@passwd *"),
            ("@password old=new", "@password *"),
            ("password old = new", "password *"),
            ("userpassword Bo=new", "userpassword *"),
            ("@newpassword Bo is pw", "@newpassword Bo is *"),
            ("@newpassword Mr Bo=pw", "@newpassword Mr Bo=*"),
            ("@pcreate Bo=pw", "@pcreate Bo=*"),
        ] {
            assert_eq!(masked(line, false), kept);
        }
        assert_eq!(masked("co Ada pw", true), "co Ada *");
    }

    #[test]
    fn a_server_that_holds_echo_for_good_does_not_make_secrets_of_commands() {
        let mut secrets = Secrets::default();
        for line in ["dragon", "look"] {
            assert_eq!(
                secrets.mask_command(line, Credentials::default(), Asked::Surely, Time(0)),
                MASK
            );
        }
        assert_eq!(secrets.mask("look dragon"), format!("look {MASK}"));
    }

    #[test]
    fn the_next_daemon_masks_what_the_keeper_was_given() {
        let mut secrets = Secrets::default();
        kept(&mut secrets, "", "look", Stage::After);
        assert_eq!(secrets.take_memo(), None);
        kept(&mut secrets, "", "co Ada dragon", Stage::Before);
        let mut next = Secrets::default();
        next.recall(&secrets.take_memo().unwrap(), Time(0));
        assert_eq!((next.mask("dragon").as_str(), next.character()), (MASK, Some("Ada")));
        assert_eq!(secrets.take_memo(), None);
    }

    #[test]
    fn ordinary_commands_are_kept() {
        for line in ["@create $thing named lamp", "c hello all", "connect wizard", "cook the soup"]
        {
            assert_eq!(masked(line, true), line);
        }
    }

    #[test]
    fn a_known_password_is_masked_anywhere_and_in_its_echo_only() {
        let mut secrets = Secrets::default();
        kept(&mut secrets, "", "co Ada dragon", Stage::Before);
        assert_eq!(kept(&mut secrets, "", "xx Adadragon!", Stage::After), "xx Ada*!");
        let seen_at = |secrets: &mut Secrets, now| {
            let mut text = "a dragon".to_owned();
            secrets.observe(&mut text, Time(now));
            text
        };
        assert_eq!(seen_at(&mut secrets, 2), "a ******");
        assert_eq!(seen_at(&mut secrets, 60_000), "a dragon");
    }
}
