//! What each key does.

mod names;

use std::collections::{BTreeMap, HashMap};

use crossterm::event::KeyEvent;
use serde::Deserialize;

pub use self::names::{KeyCombination, key_name, parse_key};

/// Declares [`Action`]: each with its name in the config, its keys, and its line in the help.
macro_rules! actions {
    ($($action:ident $name:literal $keys:literal $help:literal)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
        pub enum Action { $(#[serde(rename = $name)] $action,)* }

        const ACTIONS: &[(Action, &str, &str)] = &[$((Action::$action, $keys, $help),)*];
        #[cfg(test)]
        const NAMES: &[&str] = &[$($name,)*];
    };
}

actions! {
    Help "help" "f1" "list commands and keys"
    Detach "detach" "ctrl-c" "detach; the worlds stay connected"
    NextUnread "next_unread" "alt-a" "next screen with something unread, pages first"
    NextScreen "next_screen" "alt-n alt-down" "next screen"
    PreviousScreen "previous_screen" "alt-p alt-up" "previous screen"
    NextWorld "next_world" "alt-w" "next world"
    PreviousWorld "previous_world" "alt-v" "previous world"
    LastScreen "last_screen" "alt-/" "the screen that you were on before"
    ReviewLine "review_line" "alt-r" "with a digit after it, repeat the Nth latest line"
    ReviewBack "review_back" "alt-, ctrl-up" "repeat the line before"
    ReviewForward "review_forward" "alt-. ctrl-down" "repeat the line after"
    ReviewPreviousScreen "review_previous_screen" "alt-j" "review the previous screen; typing stays here"
    ReviewNextScreen "review_next_screen" "alt-k" "review the next screen"
    PageUp "page_up" "pageup" "scroll back"
    PageDown "page_down" "pagedown" "scroll forward"
    Top "top" "ctrl-home alt-<" "scroll to the first stored line"
    Bottom "bottom" "ctrl-end alt->" "return to the live end"
    FirstUnread "first_unread" "alt-u" "scroll to where the unread lines begin"
    Search "search" "ctrl-s" "search this screen's whole history as you type"
    Users "users" "ctrl-o" "go to the userlist, and back"
    Links "links" "alt-l" "choose a link to open"
    Answer "answer" "alt-q" "answer the server's question"
    Split "split" "alt-s" "two screens side by side, one above the other, or one"
    OtherPane "other_pane" "alt-o" "go to the other half"
    ToggleScreenList "toggle_screen_list" "f2" "show or fold the list of screens"
    ToggleUserlist "toggle_userlist" "f3" "show or fold the userlist"
    ToggleMouse "toggle_mouse" "f4" "let the terminal select text, or take the mouse back"
    ToggleTimestamps "toggle_timestamps" "alt-t" "show or hide times"
    Silence "silence" "alt-x" "stop every sound"
    Redraw "redraw" "ctrl-l" "draw again"
    Suspend "suspend" "ctrl-z" "suspend to the shell"
    Cancel "cancel" "esc ctrl-g" "close, cancel, or return to the live end"
    Complete "complete" "tab" "complete a player, command or recent word"
    CompleteBack "complete_back" "backtab" "the previous completion"
    Older "history_older" "up ctrl-p" "an earlier line that you typed"
    Newer "history_newer" "down ctrl-n" "a later one"
    FindTyped "history_search" "ctrl-r" "search what you typed"
    EditInput "edit_input" "alt-e ctrl-x" "open the input in your editor"
    Start "line_start" "ctrl-a home" "start of the line"
    End "line_end" "ctrl-e end" "end of the line"
    Left "left" "left ctrl-b" "back a character"
    Right "right" "right ctrl-f" "forward a character"
    WordLeft "word_left" "alt-b ctrl-left alt-left" "back a word"
    WordRight "word_right" "alt-f ctrl-right alt-right" "forward a word"
    Backspace "backspace" "backspace ctrl-h" "delete the character before"
    Delete "delete" "delete" "delete the character after"
    DeleteOrDetach "delete_or_detach" "ctrl-d" "the same, or detach on an empty line"
    CutWordLeft "cut_word_left" "ctrl-w alt-backspace" "cut the word before"
    CutWordRight "cut_word_right" "alt-d" "cut the word after"
    CutToStart "cut_to_start" "ctrl-u" "cut to the start"
    CutToEnd "cut_to_end" "ctrl-k" "cut to the end"
    Yank "yank" "ctrl-y" "put back what was cut"
    Transpose "transpose" "ctrl-t" "swap two characters"
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a key such as \"alt-a\", or a list of keys")]
enum KeyNames {
    One(String),
    Many(Vec<String>),
}

#[derive(Deserialize)]
#[serde(try_from = "KeyNames")]
struct Keys(Vec<KeyCombination>);

impl TryFrom<KeyNames> for Keys {
    type Error = String;

    fn try_from(names: KeyNames) -> Result<Self, String> {
        let names = match names {
            KeyNames::One(name) => vec![name],
            KeyNames::Many(names) => names,
        };
        names.iter().map(|name| parse_key(name)).collect::<Result<_, _>>().map(Self)
    }
}

/// The player's bindings come first, so they win over the defaults that remain.
#[derive(Deserialize)]
#[serde(from = "BTreeMap<Action, Keys>")]
pub struct Keymap(Vec<(KeyCombination, Action)>);

impl Default for Keymap {
    fn default() -> Self {
        Self::from(BTreeMap::new())
    }
}

impl From<BTreeMap<Action, Keys>> for Keymap {
    fn from(chosen: BTreeMap<Action, Keys>) -> Self {
        let mut bindings = Vec::new();
        for (action, keys) in &chosen {
            bindings.extend(keys.0.iter().map(|key| (*key, *action)));
        }
        for (action, keys, _) in ACTIONS.iter().filter(|it| !chosen.contains_key(&it.0)) {
            for key in keys.split(' ') {
                let key = parse_key(key).expect("the default keys are valid");
                if bindings.iter().all(|(taken, _)| *taken != key) {
                    bindings.push((key, *action));
                }
            }
        }
        Self(bindings)
    }
}

impl Keymap {
    pub fn action(&self, key: KeyEvent) -> Option<Action> {
        let key = KeyCombination::from(key);
        self.0.iter().find(|(bound, _)| *bound == key).map(|(_, action)| *action)
    }

    pub fn names(&self, action: Action) -> impl Iterator<Item = String> {
        self.0.iter().filter(move |it| it.1 == action).map(|(key, _)| key_name(*key))
    }

    pub fn name(&self, action: Action) -> Option<String> {
        self.names(action).next()
    }

    /// Each action's keys, and what it does.
    pub fn help(&self) -> impl Iterator<Item = (String, &'static str)> {
        ACTIONS.iter().map(|it| (self.names(it.0).collect::<Vec<_>>().join(", "), it.2))
    }
}

/// Keys that enter a line.
#[derive(Default, Deserialize)]
#[serde(try_from = "BTreeMap<String, String>")]
pub struct Macros(HashMap<KeyCombination, String>);

impl TryFrom<BTreeMap<String, String>> for Macros {
    type Error = String;

    fn try_from(lines: BTreeMap<String, String>) -> Result<Self, String> {
        let check = |(key, line): (String, String)| {
            if line.contains(['\n', '\r']) {
                return Err(format!("the macro for `{key}` must be one line"));
            }
            Ok((parse_key(&key)?, line))
        };
        lines.into_iter().map(check).collect::<Result<_, _>>().map(Self)
    }
}

impl Macros {
    pub fn line(&self, key: KeyEvent) -> Option<&str> {
        self.0.get(&key.into()).map(String::as_str)
    }

    /// The line of the key with this name.
    pub fn line_of(&self, name: &str) -> Option<&str> {
        self.0.get(&parse_key(name).ok()?).map(String::as_str)
    }

    pub fn iter(&self) -> impl Iterator<Item = (String, &str)> {
        self.0.iter().map(|(key, line)| (key_name(*key), line.as_str()))
    }
}

/// How the config spells the key that sends these bytes, if a macro may have it.
pub fn key_of_sequence(bytes: &[u8]) -> Option<String> {
    key_of_name(&key_name(super::terminal::key_sending(bytes)?.into()))
}

/// How the config spells the key with this name, if a macro may have it.
pub fn key_of_name(name: &str) -> Option<String> {
    let key = parse_key(name).ok().filter(|key| !key.is_for_typing())?;
    Some(key_name(key).to_lowercase()).filter(|name| parse_key(name) == Ok(key))
}

#[cfg(test)]
mod tests {
    use crossterm::event::{KeyCode, KeyModifiers};

    use super::*;

    fn control(letter: char) -> KeyEvent {
        KeyEvent::new(KeyCode::Char(letter), KeyModifiers::CONTROL)
    }

    #[test]
    fn a_binding_replaces_the_actions_keys_and_takes_the_key_from_its_default() {
        let keys: Keymap = toml::from_str("detach = ['ctrl-q', 'ctrl+o']").unwrap();
        assert_eq!(keys.action(control('o')), Some(Action::Detach));
        assert_eq!(keys.action(control('c')), None);
        assert_eq!(keys.name(Action::Users), None);
        assert_eq!(keys.name(Action::Detach).as_deref(), Some("Ctrl-Q"));
    }

    #[test]
    fn no_default_key_has_two_actions() {
        let listed: usize = ACTIONS.iter().map(|it| it.1.split(' ').count()).sum();
        assert_eq!(Keymap::default().0.len(), listed);
    }

    #[test]
    fn the_manual_names_every_action() {
        let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/ui.md");
        let manual = std::fs::read_to_string(manual).unwrap();
        for name in NAMES {
            assert!(manual.contains(&format!("`{name}`")), "{name}");
        }
    }
}
