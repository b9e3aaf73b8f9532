//! The web port, and the browsers that are paired with it.

use serde::{Deserialize, Serialize};

use crate::Time;

/// What [`Request::Web`](crate::Request::Web) asks.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WebRequest {
    /// `WebLink`, once the port is open.
    Pair(WebSetup),
    /// `WebDevices`.
    Devices,
    /// Ends the device's sessions, and forgets it.
    Revoke { device: String },
    /// Closes the port. The devices stay paired.
    Close,
}

/// Changes to the port's settings. `None` keeps what is set, or picks a default.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct WebSetup {
    pub listen: Option<String>,
    /// The https address by which browsers reach the port. An empty one removes it.
    pub url: Option<String>,
    pub tls: Option<bool>,
}

/// A link that pairs one browser.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct WebLink {
    pub url: String,
    pub expires: Time,
    /// Of the certificate, if the daemon made it and browsers will therefore warn of it.
    pub fingerprint: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct WebDevice {
    pub device: String,
    pub paired: Time,
    /// When it last connected, to within ten minutes.
    pub seen: Time,
    pub connected: bool,
    /// It has asked for notifications.
    pub push: bool,
}
