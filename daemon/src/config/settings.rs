//! What the config says, checked and with its defaults filled in.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use moomux_shared::{AlertKind, same_name};
use moomux_wire::Charset;

use super::packs::AddedPack;
use super::{Address, LogName};
use crate::dialect::Wording;
use crate::routing::{Aliases, Router, Timer};

#[derive(Clone, Default)]
pub struct Config {
    pub worlds: BTreeMap<String, Rc<WorldSettings>>,
    pub hooks: Vec<Hook>,
    pub web: super::WebSettings,
    pub warnings: Vec<String>,
}

impl Config {
    /// The world's own spelling of `name`, and its settings.
    pub fn world(&self, name: &str) -> Option<(&str, &Rc<WorldSettings>)> {
        let (name, settings) = self.worlds.iter().find(|(known, _)| same_name(known, name))?;
        Some((name, settings))
    }

    pub(super) fn holds_password(&self) -> bool {
        self.worlds.values().any(|world| {
            world.password.is_some() || world.proxy.as_ref().is_some_and(|p| p.password.is_some())
        })
    }
}

pub struct WorldSettings {
    pub address: Address,
    /// The fingerprint of a pinned certificate.
    pub trust: Option<String>,
    pub encoding: Charset,
    pub user: Option<String>,
    pub password: Option<String>,
    pub password_command: Option<Vec<String>>,
    /// When this is set and is not `address`, the password is withheld.
    pub password_address: Option<Address>,
    pub login: String,
    pub after_login: Vec<String>,
    pub autoconnect: bool,
    pub reconnect: bool,
    pub keep_days: Option<u32>,
    pub ascii_punctuation: bool,
    pub media: bool,
    pub disabled_packages: Vec<String>,
    /// Words that alert, besides the player's name.
    pub mentions: Vec<String>,
    pub aliases: Aliases,
    /// The player's own, and then those of `packs`.
    pub routes: Router,
    pub packs: Vec<AddedPack>,
    pub timers: Vec<Timer>,
    pub edit_command: String,
    pub wording: Wording,
    /// How often to ask who is on, where the server sends no userlist.
    pub refresh_who: Option<Duration>,
    /// Whether the server gets the window's size. `None` is until the player sets their own.
    pub report_size: Option<bool>,
    pub log: Option<LogName>,
    /// Whether pages get a screen for each person, or stay in main alone.
    pub conversations: bool,
    /// Whether the server's bell alerts.
    pub beep_alerts: bool,
    pub gmcp: bool,
    pub proxy: Option<ProxySettings>,
}

impl WorldSettings {
    pub fn new(address: Address) -> Self {
        Self {
            address,
            trust: None,
            encoding: Charset::default(),
            user: None,
            password: None,
            password_command: None,
            password_address: None,
            login: "connect {user} {password}".into(),
            after_login: Vec::new(),
            autoconnect: false,
            reconnect: true,
            keep_days: None,
            ascii_punctuation: false,
            media: false,
            disabled_packages: Vec::new(),
            mentions: Vec::new(),
            aliases: Aliases::default(),
            routes: Router::default(),
            packs: Vec::new(),
            timers: Vec::new(),
            edit_command: "@edit".into(),
            wording: Wording::default(),
            refresh_who: None,
            report_size: None,
            log: None,
            conversations: true,
            beep_alerts: true,
            gmcp: true,
            proxy: None,
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct ProxySettings {
    pub listen: SocketAddr,
    pub password: Option<String>,
    pub password_command: Option<Vec<String>>,
    pub tls: bool,
    pub certificate: Option<PathBuf>,
    pub key: Option<PathBuf>,
    pub allow_plain_text: bool,
    pub replay_lines: u32,
    /// Devices that get no replay.
    pub no_replay: Vec<String>,
    pub command_prefix: Option<String>,
}

/// A program to run on alerts.
#[derive(Clone)]
pub struct Hook {
    /// `None` is every kind.
    pub on: Option<Vec<AlertKind>>,
    /// `None` is every world.
    pub world: Option<String>,
    pub command: Vec<String>,
    pub time_limit: Duration,
}
