//! The `[ui]` table of the config.

use std::num::NonZeroU16;

use moomux_shared::Style;
use serde::Deserialize;

use super::hearing::{Follow, Muted};
use super::keys::{Keymap, Macros};
use crate::backdrop::Backdrop;
use crate::local::config::{self, Section};

const UPLOAD_RATE: NonZeroU16 = NonZeroU16::new(20).unwrap();

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub timestamps: bool,
    pub mouse: bool,
    pub screen_list: bool,
    pub userlist: bool,
    pub show_cloaked: bool,
    pub hints: bool,
    /// How far the later rows of a wrapped line are indented.
    pub wrap_indent: u8,
    pub bell: bool,
    /// Scales every sound, from 0 to 100.
    #[serde(deserialize_with = "percentage")]
    pub volume: u8,
    pub notify: Notify,
    pub edit_in_tmux_pane: bool,
    /// The most unread lines that plain mode prints on attaching.
    pub catch_up: u32,
    pub background: Backdrop,
    /// The worlds that come first, and so have the first numbers.
    pub world_order: Vec<String>,
    /// How many of a world's conversations stay listed with nothing unread.
    pub quiet_conversations: usize,
    /// Output that is longer than the window waits for a key.
    pub more: bool,
    /// Lines a second.
    pub upload_rate: NonZeroU16,
    pub follow: Follow,
    pub mute: Muted,
    pub keys: Keymap,
    pub macros: Macros,
    pub colors: Theme,
}

/// Reads this machine's.
pub fn load() -> anyhow::Result<Section<Settings>> {
    config::section("ui")
}

impl Settings {
    pub const NAMES: &[&str] = &[
        "timestamps",
        "mouse",
        "screen_list",
        "userlist",
        "show_cloaked",
        "hints",
        "wrap_indent",
        "bell",
        "volume",
        "notify",
        "edit_in_tmux_pane",
        "catch_up",
        "background",
        "world_order",
        "quiet_conversations",
        "more",
        "upload_rate",
        "follow",
        "mute",
        "keys",
        "macros",
        "colors",
    ];
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            timestamps: false,
            mouse: true,
            screen_list: true,
            userlist: true,
            show_cloaked: false,
            hints: true,
            wrap_indent: 2,
            bell: true,
            volume: 100,
            notify: Notify::Auto,
            edit_in_tmux_pane: true,
            catch_up: 30,
            background: Backdrop::Unknown,
            world_order: Vec::new(),
            quiet_conversations: 3,
            more: false,
            upload_rate: UPLOAD_RATE,
            follow: Follow::All,
            mute: Muted::default(),
            keys: Keymap::default(),
            macros: Macros::default(),
            colors: Theme::default(),
        }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(variant_identifier, rename_all = "snake_case")]
#[serde(expecting = r#""auto", "desktop", "terminal" or "off""#)]
pub enum Notify {
    /// The desktop if there is one, else the terminal.
    Auto,
    Desktop,
    Terminal,
    Off,
}

/// Declares [`Theme`]: each part with its default style.
macro_rules! theme {
    ($($part:ident: $style:literal,)*) => {
        #[derive(Clone, Copy, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Theme {
            $(#[serde(deserialize_with = "style")] pub $part: Style,)*
        }

        impl Default for Theme {
            fn default() -> Self {
                Self { $($part: $style.parse().expect("a valid default"),)* }
            }
        }
    };
}

// Text keeps the terminal's background and takes mid-tones that read on dark
// and on light. Whatever sets a background sets its foreground too.
theme! {
    status: "255 on 24",
    selected: "bold 255 on 31",
    alert: "bold 231 on 161",
    warning: "16 on 221",
    search: "16 on 221",
    accent: "32",
    muted: "244",
    border: "244",
    input: "67",
    notice: "136",
    page: "168",
    unread: "166",
    error: "bold 167",
    friend: "bold 35",
    link: "underline",
}

fn percentage<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u8, D::Error> {
    let number = u8::try_from(i64::deserialize(deserializer)?).ok().filter(|&number| number <= 100);
    number.ok_or_else(|| serde::de::Error::custom("expected a number from 0 to 100"))
}

fn style<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Style, D::Error> {
    String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> String {
        toml::from_str::<Settings>(text).err().expect("refused").to_string()
    }

    #[test]
    fn every_setting_is_named_here_and_in_the_manual() {
        let complaint = refusal("nonsense = 1");
        let known: Vec<_> = complaint.split('`').skip(3).step_by(2).collect();
        assert_eq!(known, Settings::NAMES);
        let manual =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/ui.md")).unwrap();
        for name in known {
            assert!(
                manual.contains(&format!("\n{name} = "))
                    || manual.contains(&format!("[ui.{name}]")),
                "{name}"
            );
        }
    }

    #[test]
    fn mistakes_are_named() {
        assert!(refusal("colors.page = 'blod red'").contains("`blod` is not a colour"));
        assert!(refusal("colors.page = 'red on'").contains("must follow"));
        assert!(refusal("notify = false").contains(r#"expected "auto", "desktop""#));
        assert!(refusal("keys.detach = 'ctl-q'").contains("`ctl-q` is not a key"));
        assert!(refusal("macros.f5 = \"look\\nwho\"").contains("one line"));
    }
}
