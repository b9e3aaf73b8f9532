//! Which screens a command is about.

use std::fmt;
use std::str::FromStr;

use moomux_shared::{Query, ScreenName};

/// `WORLD/SCREEN`, where `WORLD` alone means all its screens.
#[derive(Clone)]
pub struct Scope {
    world: String,
    screen: Option<String>,
}

impl Scope {
    /// Every line in it once, hidden ones too. No scope is every world.
    pub fn query(scope: Option<Self>) -> Query {
        let mut query = Query::default();
        if let Some(Self { world, screen }) = scope {
            (query.world, query.screen) = (Some(world), screen);
        }
        query.exhaustive()
    }
}

impl FromStr for Scope {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let ScreenName { world, screen } = text.parse()?;
        Ok(Self { world, screen: text.contains('/').then_some(screen) })
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.screen {
            Some(screen) => write!(f, "{}/{screen}", self.world),
            None => f.write_str(&self.world),
        }
    }
}
