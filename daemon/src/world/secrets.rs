//! Keeps passwords out of history, logs and traces. They are held in memory only.

use std::time::Duration;

use moomux_shared::Time;
use serde::{Deserialize, Serialize};

const MASK: &str = "********";
/// A shorter secret is masked only as a whole word, or it would riddle ordinary text.
const MIN_EMBEDDED: usize = 4;
const MAX_LEARNED: usize = 16;
/// A server may say a typed secret back. Masking its output for longer than
/// this would give away a password that is an ordinary word.
const ECHO_WINDOW: Duration = Duration::from_secs(10);

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Secrets {
    /// The saved one, for the automatic login.
    password: Option<String>,
    learned: Vec<String>,
    /// The name in the latest typed login.
    character: Option<String>,
    #[serde(skip)]
    echo_until: Time,
    /// The server's latest line asks for a password.
    #[serde(skip)]
    asked: bool,
    /// The last line was typed with echo off.
    #[serde(skip)]
    was_hidden: bool,
}

/// `word` is `full`, or a start of it that is at least `shortest` long.
fn abbreviates(word: &str, full: &str, shortest: usize) -> bool {
    word.len() >= shortest && full.starts_with(word)
}

/// How many words of a line come before its password, if it is a command that takes one.
fn public_words(line: &str, logged_in: bool) -> Option<usize> {
    let command = line.split_whitespace().next()?.to_lowercase();
    // After the login, `@create` makes an object and `c` may be anything.
    let (word, shortest) =
        if logged_in { (&*command, 2) } else { (command.trim_start_matches('@'), 1) };
    let words = line.split_whitespace().count();
    let is_slip_for =
        |full| !logged_in && words == 3 && strsim::damerau_levenshtein(word, full) <= 2;
    let is_login = ["connect", "create"]
        .iter()
        .any(|full| abbreviates(word, full, shortest) || is_slip_for(full));
    // `@create $thing named lamp`, on a server whose login moomux did not see.
    let is_building = command.starts_with("@cr") && words > 3;
    if (is_login && !is_building) || abbreviates(&command, "@newpassword", 5) {
        Some(2)
    } else {
        abbreviates(&command, "@password", 5).then_some(1)
    }
}

/// Splits a line after its first `count` words. A quoted name is one word.
fn split_after(line: &str, count: usize) -> (&str, &str) {
    let mut rest = line.trim_start();
    for _ in 0..count {
        let quoted = rest.strip_prefix('"').and_then(|inner| inner.find('"')).map(|end| end + 2);
        rest = rest[quoted.or(rest.find(char::is_whitespace)).unwrap_or(rest.len())..].trim_start();
    }
    line.split_at(line.len() - rest.len())
}

pub fn asks_for_password(text: &str) -> bool {
    let Some(text) = text.trim_end().strip_suffix(':') else { return false };
    let word = text.rsplit(' ').next().unwrap_or(text);
    // Talk that merely ends this way has quotes in it, or is long.
    word.eq_ignore_ascii_case("password") && text.len() < 40 && !text.contains('"')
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

    pub fn memo(&self) -> Vec<String> {
        serde_json::to_string(self).into_iter().collect()
    }

    pub fn recall(&mut self, memo: &[String]) {
        *self = memo.first().and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default();
    }

    pub fn learn(&mut self, secret: &str) {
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
    pub fn mask_typed(&mut self, text: &str, now: Time) -> String {
        let masked = self.mask(text);
        if masked != text {
            self.expect_echo(now);
        }
        masked
    }

    pub fn expect_echo(&mut self, now: Time) {
        self.echo_until = now + ECHO_WINDOW;
    }

    /// A line for the server, as history may keep it. `hidden` if the server is asking for a secret.
    pub fn mask_command(&mut self, line: &str, hidden: bool, logged_in: bool, now: Time) -> String {
        // Some servers hold echo for good, and then every line would pass for a password.
        let is_first_hidden = !std::mem::replace(&mut self.was_hidden, hidden) && hidden;
        if (std::mem::take(&mut self.asked) || hidden) && !line.is_empty() {
            if is_first_hidden {
                self.learn(line);
            }
            self.expect_echo(now);
            return MASK.into();
        }
        let Some(count) = public_words(line, logged_in) else { return self.mask_typed(line, now) };
        let (public, secret) = split_after(line, count);
        let name = split_after(public, 1).1.trim().trim_matches('"');
        if !logged_in && !name.is_empty() {
            self.character = Some(name.into());
        }
        if secret.is_empty() {
            return self.mask_typed(line, now);
        }
        // After the login, `create a mess` is more likely a slip than a password.
        if !logged_in || public.trim_start().starts_with('@') {
            secret.split_whitespace().for_each(|word| self.learn(word));
        }
        self.expect_echo(now);
        format!("{}{MASK}", self.mask(public))
    }

    /// Looks at a line from the server. Masking keeps its length, so that its styles still fit.
    pub fn observe(&mut self, text: &mut String, now: Time) {
        self.asked = asks_for_password(text);
        if now < self.echo_until && self.known().any(|secret| text.contains(secret)) {
            *text = self.replace_known(text, |secret| "*".repeat(secret.len()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn masked(line: &str, logged_in: bool) -> String {
        Secrets::default().mask_command(line, false, logged_in, Time(0)).replace(MASK, "*")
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
            ("@newpassword Bo is pw", "@newpassword Bo *"),
        ] {
            assert_eq!(masked(line, false), kept);
        }
        assert_eq!(masked("co Ada pw", true), "co Ada *");
    }

    #[test]
    fn a_server_that_holds_echo_for_good_does_not_make_secrets_of_commands() {
        let mut secrets = Secrets::default();
        for line in ["dragon", "look"] {
            assert_eq!(secrets.mask_command(line, true, true, Time(0)), MASK);
        }
        assert_eq!(secrets.mask("look dragon"), format!("look {MASK}"));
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
        secrets.mask_command("co Ada dragon", false, false, Time(0));
        assert_eq!(
            secrets.mask_command("xx Adadragon!", false, true, Time(1)),
            format!("xx Ada{MASK}!")
        );
        let seen_at = |secrets: &mut Secrets, now| {
            let mut text = "a dragon".to_owned();
            secrets.observe(&mut text, Time(now));
            text
        };
        assert_eq!(seen_at(&mut secrets, 2), "a ******");
        assert_eq!(seen_at(&mut secrets, 60_000), "a dragon");
    }
}
