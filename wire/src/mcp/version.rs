//! Versions of packages, and the ranges on offer.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Major and minor. They are not decimals: 1.10 is above 1.9.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version(pub u32, pub u32);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a version such as 1.0")]
pub struct BadVersion(String);

impl FromStr for Version {
    type Err = BadVersion;

    fn from_str(text: &str) -> Result<Self, BadVersion> {
        text.split_once('.')
            .and_then(|(major, minor)| Some(Self(major.parse().ok()?, minor.parse().ok()?)))
            .ok_or_else(|| BadVersion(text.to_owned()))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.0, self.1)
    }
}

crate::serde_as_text!(Version);

/// A package that one end supports, in every version from `min` to `max`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Offer {
    pub package: String,
    pub min: Version,
    pub max: Version,
}

impl Offer {
    pub fn new(package: impl Into<String>, min: Version, max: Version) -> Self {
        Self { package: package.into(), min, max }
    }

    /// The highest version that is both in this offer and from `min` to `max`.
    pub(super) fn best(&self, min: Version, max: Version) -> Option<Version> {
        Some(self.max.min(max)).filter(|best| *best >= self.min.max(min))
    }
}
