//! Which screens plain mode writes out. The lines of the others stay unread.

use moomux_shared::{ScreenName, same_name};
use serde::Deserialize;

use super::screens::is_at;

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(variant_identifier, rename_all = "snake_case", expecting = r#""all" or "one""#)]
pub enum Follow {
    All,
    /// Only the world that typing goes to.
    One,
}

#[derive(Default, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct Muted(Vec<ScreenName>);

impl TryFrom<Vec<String>> for Muted {
    type Error = String;

    fn try_from(names: Vec<String>) -> Result<Self, String> {
        names.iter().map(|name| name.parse()).collect::<Result<_, _>>().map(Self)
    }
}

impl Muted {
    pub fn iter(&self) -> impl Iterator<Item = &ScreenName> {
        self.0.iter()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hearing {
    Heard,
    Muted,
    /// Of a world that is not followed. Only its alerts are mentioned.
    Distant,
}

/// The screen that typing goes to is always heard.
pub fn hearing(
    follow: Follow,
    muted: &Muted,
    here: Option<&ScreenName>,
    world: &str,
    screen: &str,
) -> Hearing {
    match here {
        Some(here) if is_at(here, world, screen) => Hearing::Heard,
        _ if muted.iter().any(|muted| is_at(muted, world, screen)) => Hearing::Muted,
        Some(here) if follow == Follow::One && !same_name(&here.world, world) => Hearing::Distant,
        _ => Hearing::Heard,
    }
}
