//! The icons that a client is told of.

use moomux_shared::{User, UserlistInfo};

/// The pictures built into VMoo, each with parts of the names that it stands in for.
const STOCK: [(&str, &[&str]); 7] = [
    ("Wizard", &["wiz", "admin"]),
    ("Star", &["star"]),
    ("Key", &["key"]),
    ("Schooled", &["school", "prog"]),
    ("Inhabitant+", &["inhabitant+", "build"]),
    ("Newbie", &["new", "guest"]),
    ("Inhabitant", &[]),
];

#[derive(Clone, Copy)]
pub enum Icons {
    /// As the world names them.
    Own,
    /// tkMOO-light stops its list at a user whose icon has any other name, or who has none.
    Stock,
}

impl Icons {
    pub fn names(self, info: &UserlistInfo) -> Vec<String> {
        match self {
            Self::Own => info.icons.clone(),
            Self::Stock => STOCK.map(|(name, _)| name.into()).into(),
        }
    }

    /// Among the [names](Self::names), from 1.
    pub fn position(self, user: &User, info: &UserlistInfo) -> usize {
        match self {
            Self::Own => {
                match info.icons.iter().position(|icon| Some(icon) == user.icon.as_ref()) {
                    Some(index) => index + 1,
                    None if user.bad_icon => info.icons.len() + 1,
                    None => 0,
                }
            }
            Self::Stock => {
                let name = user.icon.as_deref().unwrap_or_default().to_lowercase();
                let fits = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
                STOCK.iter().position(|(_, parts)| fits(parts)).map_or(STOCK.len(), |at| at + 1)
            }
        }
    }
}
