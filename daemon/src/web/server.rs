//! What the open port's tasks share: the settings, the devices and their live sessions.

use std::cell::RefCell;

use moomux_shared::{Error, Paths, Time, WebDevice, WebLink};
use tokio::sync::Notify;
use tokio::task::AbortHandle;

use super::assets::Assets;
use super::attempts::Attempts;
use super::devices::Devices;
use super::push::Subscription;
use super::site::Site;
use super::sounds::Sounds;
use crate::config::WebSettings;
use crate::hub::HubHandle;
use crate::listening::Identity;
use crate::refusal::invalid;

/// One more ends the device's oldest, which is most likely from a network that it has left.
const MAX_SESSIONS_PER_DEVICE: usize = 16;

pub struct Server {
    pub hub: HubHandle,
    pub settings: WebSettings,
    pub site: Site,
    pub assets: Assets,
    pub devices: RefCell<Devices>,
    pub attempts: RefCell<Attempts>,
    pub sounds: RefCell<Sounds>,
    /// A device has begun to want pushes, or may have stopped.
    pub subscriptions_changed: Notify,
    paths: Paths,
    /// By device, oldest first.
    sessions: RefCell<Vec<(String, AbortHandle)>>,
}

impl Server {
    pub fn new(hub: &HubHandle, paths: &Paths, settings: &WebSettings) -> Result<Self, Error> {
        let listen = settings.listen.ok_or_else(|| invalid("[web] names no `listen` address"))?;
        Ok(Self {
            hub: hub.clone(),
            settings: settings.clone(),
            site: Site::new(listen, settings.tls, settings.url.clone()),
            assets: Assets::new(),
            devices: Devices::load(paths)?.into(),
            attempts: RefCell::default(),
            sounds: RefCell::default(),
            subscriptions_changed: Notify::new(),
            paths: paths.clone(),
            sessions: RefCell::default(),
        })
    }

    /// Read afresh each time, so that a renewed certificate needs no restart.
    pub fn identity(&self) -> Result<Option<Identity>, Error> {
        let WebSettings { tls, certificate, key, .. } = &self.settings;
        let files = certificate.as_deref().zip(key.as_deref());
        tls.then(|| Identity::load(files, &self.paths)).transpose()
    }

    /// The code is in the link's fragment, which a browser sends to no server or proxy.
    pub fn invite(&self, now: Time) -> Result<WebLink, Error> {
        let mut link = WebLink::default();
        let own = self.identity()?.filter(|_| self.settings.certificate.is_none());
        link.fingerprint = own.map(|identity| identity.fingerprint);
        let (code, expires) = self.devices.borrow_mut().invite(now)?;
        (link.url, link.expires) = (format!("{}/pair#{code}", self.site.address()), expires);
        Ok(link)
    }

    pub fn list_devices(&self) -> Vec<WebDevice> {
        let (mut devices, sessions) = (self.devices.borrow().list(), self.sessions.borrow());
        for device in &mut devices {
            device.connected =
                sessions.iter().any(|(name, task)| *name == device.device && !task.is_finished());
        }
        devices
    }

    pub fn revoke(&self, device: &str) -> Result<(), Error> {
        // Even if the disk will not take the change, the device is off for now.
        self.end_sessions(device);
        self.devices.borrow_mut().remove(device)?;
        self.subscriptions_changed.notify_one();
        Ok(())
    }

    pub fn set_push(&self, device: &str, push: Option<Subscription>) -> Result<(), Error> {
        self.devices.borrow_mut().set_push(device, push)?;
        self.subscriptions_changed.notify_one();
        Ok(())
    }

    pub fn add_session(&self, device: &str, task: AbortHandle) {
        let mut sessions = self.sessions.borrow_mut();
        sessions.retain(|(_, task)| !task.is_finished());
        sessions.push((device.into(), task));
        let newest_first = sessions.iter().rev().filter(|(name, _)| name == device);
        newest_first.skip(MAX_SESSIONS_PER_DEVICE).for_each(|(_, task)| task.abort());
    }

    pub fn end_sessions(&self, device: &str) {
        for (name, task) in self.sessions.borrow().iter() {
            if moomux_shared::same_name(name, device) {
                task.abort();
            }
        }
    }
}
