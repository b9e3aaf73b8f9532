//! The paired browsers and the links that wait for one, in `web.json` in the state directory.
//!
//! The file is no part of a backup, so that a restore cannot bring back a revoked device. A change
//! is on the disk before it takes effect. A new field needs a default.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::time::Duration;

use moomux_shared::{Error, ErrorCode, Paths, Time, WebDevice, same_name};
use serde::{Deserialize, Serialize};

use super::push::{Subscription, VapidKey};
use super::secret::{Hashed, lasting_secret};
use crate::refusal::not_found;
use crate::token::unguessable;
use crate::whole_file;

const INVITATION_LIFE: Duration = Duration::from_secs(10 * 60);
const MAX_INVITATIONS: usize = 16;
/// A visit is recorded only this often, since each costs a write.
const SEEN_STEP: Duration = Duration::from_secs(10 * 60);

#[derive(Clone, Serialize, Deserialize)]
pub struct Device {
    pub name: String,
    token: Hashed,
    /// A browser sends a cookie to every port of a host, so on plain loopback another program could
    /// be given the token. There the page must also show this, which only its own origin can read.
    page_key: Option<Hashed>,
    paired: Time,
    seen: Time,
    pub push: Option<Subscription>,
}

impl Device {
    pub fn accepts_page_key(&self, key: Option<&str>) -> bool {
        self.page_key.as_ref().is_none_or(|hashed| key.is_some_and(|key| hashed.matches(key)))
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Invitation {
    code: Hashed,
    issued: Time,
}

impl Invitation {
    /// A clock that was set back must not lengthen its life.
    fn is_live(&self, now: Time) -> bool {
        (self.issued..self.issued + INVITATION_LIFE).contains(&now)
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Stored {
    devices: Vec<Device>,
    invitations: Vec<Invitation>,
    vapid_key: Option<VapidKey>,
}

/// What a browser is given when it pairs. Only their hashes are kept.
pub struct Credentials {
    pub token: String,
    pub page_key: String,
}

/// A browser that asks to pair.
pub struct Applicant<'a> {
    pub user_agent: &'a str,
    pub uses_https: bool,
    /// The device that it is paired as already, whose place it takes.
    pub replaces: Option<&'a str>,
}

pub struct Devices {
    path: PathBuf,
    stored: Stored,
}

impl Devices {
    pub fn load(paths: &Paths) -> Result<Self, Error> {
        let path = paths.state().join("web.json");
        let stored = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Stored::default()),
            read => read.and_then(|bytes| Ok(serde_json::from_slice(&bytes)?)),
        };
        let stored = stored.map_err(|error| {
            let path = path.display();
            let message = format!("cannot read {path}: {error}; remove it, and pair again");
            Error::new(ErrorCode::Storage, message)
        })?;
        Ok(Self { path, stored })
    }

    fn change<R>(&mut self, change: impl FnOnce(&mut Stored) -> R) -> Result<R, Error> {
        let mut stored = self.stored.clone();
        let result = change(&mut stored);
        let json = serde_json::to_vec(&stored).map_err(Into::into);
        json.and_then(|json| whole_file::replace(&self.path, &json)).map_err(|error| {
            Error::new(ErrorCode::Storage, format!("cannot write {}: {error}", self.path.display()))
        })?;
        self.stored = stored;
        Ok(result)
    }

    fn change_device(&mut self, name: &str, change: impl FnOnce(&mut Device)) -> Result<(), Error> {
        self.change(|stored| {
            if let Some(device) = stored.devices.iter_mut().find(|device| device.name == name) {
                change(device);
            }
        })
    }

    /// A new pairing code, and when it lapses.
    pub fn invite(&mut self, now: Time) -> Result<(String, Time), Error> {
        let code = unguessable();
        self.change(|Stored { invitations, .. }| {
            invitations.retain(|invitation| invitation.is_live(now));
            invitations.push(Invitation { code: Hashed::of(&code), issued: now });
            invitations.drain(..invitations.len().saturating_sub(MAX_INVITATIONS));
        })?;
        Ok((code, now + INVITATION_LIFE))
    }

    pub fn withdraw_invitations(&mut self) -> Result<(), Error> {
        if self.stored.invitations.is_empty() {
            return Ok(());
        }
        self.change(|stored| stored.invitations.clear())
    }

    /// Spends `code` on a new device. `None` if it is not a live code.
    pub fn pair(
        &mut self,
        code: &str,
        applicant: &Applicant,
        now: Time,
    ) -> Result<Option<Credentials>, Error> {
        let fits = |it: &Invitation| it.code.matches(code) && it.is_live(now);
        let Some(position) = self.stored.invitations.iter().position(fits) else { return Ok(None) };
        let credentials = Credentials { token: lasting_secret(), page_key: lasting_secret() };
        self.change(|Stored { devices, invitations, .. }| {
            invitations.remove(position);
            let replaced =
                devices.extract_if(.., |it| Some(&*it.name) == applicant.replaces).next();
            let stem = name_for(applicant.user_agent);
            let numbered = (2..).map(|number| format!("{stem}-{number}"));
            let mut names = std::iter::once(stem.clone()).chain(numbered);
            let name = names.find(|name| devices.iter().all(|device| device.name != *name));
            devices.push(Device {
                name: name.unwrap_or_default(),
                token: Hashed::of(&credentials.token),
                page_key: (!applicant.uses_https).then(|| Hashed::of(&credentials.page_key)),
                paired: now,
                seen: now,
                push: replaced.and_then(|device| device.push),
            });
        })?;
        Ok(Some(credentials))
    }

    pub fn all(&self) -> &[Device] {
        &self.stored.devices
    }

    pub fn with_token(&self, token: &str) -> Option<&Device> {
        self.all().iter().find(|device| device.token.matches(token))
    }

    pub fn named(&self, name: &str) -> Option<&Device> {
        self.all().iter().find(|device| same_name(&device.name, name))
    }

    pub fn list(&self) -> Vec<WebDevice> {
        let describe = |device: &Device| {
            let mut info = WebDevice::default();
            (info.device, info.push) = (device.name.clone(), device.push.is_some());
            (info.paired, info.seen) = (device.paired, device.seen);
            info
        };
        self.all().iter().map(describe).collect()
    }

    /// Returns the device's own spelling of its name.
    pub fn remove(&mut self, name: &str) -> Result<String, Error> {
        let name = self.named(name).map(|device| device.name.clone()).ok_or_else(|| {
            not_found(format!("there is no device `{name}`; `moomux web devices` lists them"))
        })?;
        self.change(|stored| stored.devices.retain(|device| device.name != name))?;
        Ok(name)
    }

    pub fn note_visit(&mut self, name: &str, now: Time) {
        if self.named(name).is_some_and(|device| now.since(device.seen) > SEEN_STEP) {
            // A full disk is no reason to keep a player out.
            let _ = self.change_device(name, |device| device.seen = now);
        }
    }

    pub fn set_push(&mut self, name: &str, push: Option<Subscription>) -> Result<(), Error> {
        self.change_device(name, |device| device.push = push)
    }

    /// Made when it is first needed.
    pub fn vapid_key(&mut self) -> Result<VapidKey, Error> {
        if let Some(key) = &self.stored.vapid_key {
            return Ok(key.clone());
        }
        let key = VapidKey::generate()?;
        self.change(|stored| stored.vapid_key.insert(key).clone())
    }
}

/// Such as `firefox-android`. It is made of our words alone, since the header is the browser's.
fn name_for(user_agent: &str) -> String {
    let find = |table: &[(&str, &'static str)]| {
        table.iter().find(|(mark, _)| user_agent.contains(mark)).map(|(_, name)| *name)
    };
    let browser = find(&[
        ("Firefox", "firefox"),
        ("FxiOS", "firefox"),
        ("Edg", "edge"),
        ("Chrom", "chrome"),
        ("CriOS", "chrome"),
        ("Safari", "safari"),
    ]);
    let system = find(&[
        ("Android", "android"),
        ("iPhone", "iphone"),
        ("iPad", "ipad"),
        ("Windows", "windows"),
        ("Macintosh", "mac"),
        ("CrOS", "chromeos"),
        ("Linux", "linux"),
    ]);
    [browser.unwrap_or("browser")].into_iter().chain(system).collect::<Vec<_>>().join("-")
}

#[cfg(test)]
mod tests {
    use super::*;

    const PHONE: Applicant =
        Applicant { user_agent: "Linux; Android 15 Firefox/140", uses_https: true, replaces: None };

    fn in_new_home() -> (Devices, Paths, tempfile::TempDir) {
        let home = tempfile::tempdir().unwrap();
        let paths = Paths::under(home.path());
        paths.create().unwrap();
        (Devices::load(&paths).unwrap(), paths, home)
    }

    #[test]
    fn a_code_lasts_ten_minutes_whatever_the_clock_does() {
        let (mut devices, _, _home) = in_new_home();
        let issued = Time(1_000_000);
        let (code, lapses) = devices.invite(issued).unwrap();
        assert_eq!(lapses, Time(1_600_000));
        for (now, works) in [(lapses.0, false), (issued.0 - 1, false), (lapses.0 - 1, true)] {
            assert_eq!(devices.pair(&code, &PHONE, Time(now)).unwrap().is_some(), works, "{now}");
        }
    }

    #[test]
    fn like_devices_get_names_of_their_own() {
        let (mut devices, _, _home) = in_new_home();
        for _ in 0..2 {
            let (code, _) = devices.invite(Time(0)).unwrap();
            devices.pair(&code, &PHONE, Time(0)).unwrap();
        }
        let names: Vec<_> = devices.list().into_iter().map(|it| it.device).collect();
        assert_eq!(names, ["firefox-android", "firefox-android-2"]);
    }

    /// Every later release must read this text, so it is never changed.
    #[test]
    fn the_first_stored_form_still_reads() {
        let (_, paths, _home) = in_new_home();
        let hash = "ungWv48Bz-pBQUDeXa4iI7ADYaOWF3qctBD_YfIAFa0";
        let time = "2026-12-24T06:00:00.000Z";
        let stored = serde_json::json!({
            "devices": [{
                "name": "safari-iphone", "token": hash, "page_key": hash, "paired": time, "seen": time,
                "push": {"endpoint": "https://push.example/1", "p256dh": "BA", "auth": "AA", "text": true},
            }],
            "invitations": [{"code": hash, "issued": time}],
            "vapid_key": "AA",
        });
        std::fs::write(paths.state().join("web.json"), stored.to_string()).unwrap();
        let devices = Devices::load(&paths).unwrap();
        let device = devices.with_token("abc").unwrap();
        assert!(device.accepts_page_key(Some("abc")) && device.push.is_some());
    }
}
