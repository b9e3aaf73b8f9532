//! One world's listening port.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use moomux_shared::{Error, ErrorCode, Paths, ProxyInfo};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Mutex, OnceCell};
use tokio::task::{AbortHandle, JoinHandle, JoinSet, spawn_local};
use tokio::time::sleep;

use super::{client, login};
use crate::config::{ProxySettings, secrets};
use crate::hub::HubHandle;
use crate::listening::{Identity, bind};

/// Connections that have not logged in. One more ends the oldest, so that idle ones lock nobody out.
const MAX_STRANGERS: usize = 32;
const RETRY: Duration = Duration::from_secs(2);

/// What a port's connections share.
pub struct PortState {
    pub hub: HubHandle,
    pub world: String,
    pub settings: RefCell<ProxySettings>,
    /// Held while a password is checked, and for a while after a wrong one.
    pub turn: Arc<Mutex<()>>,
    paths: Paths,
    password: OnceCell<String>,
    /// Why the port is not open.
    fault: RefCell<Option<Error>>,
}

impl PortState {
    /// A command runs until it has given a password once.
    pub async fn password(&self) -> Result<&String, Error> {
        let ProxySettings { password, password_command, .. } = self.settings.borrow().clone();
        let find = async || match password_command {
            Some(command) => secrets::from_command(&command).await,
            None => password.ok_or_else(|| Error::new(ErrorCode::BadConfig, "none is set")),
        };
        self.password.get_or_try_init(find).await
    }

    /// Read afresh each time, so that a renewed certificate needs no restart.
    pub fn identity(&self) -> Result<Option<Identity>, Error> {
        let settings = self.settings.borrow();
        let files = settings.certificate.as_deref().zip(settings.key.as_deref());
        settings.tls.then(|| Identity::load(files, &self.paths)).transpose()
    }

    fn listen(&self) -> Option<TcpListener> {
        let bound = self.identity().and_then(|_| bind(self.settings.borrow().listen));
        let fault = bound.as_ref().err().cloned();
        if self.fault.replace(fault.clone()) != fault {
            let news = match fault {
                Some(error) => format!("The proxy port is not open: {error}."),
                None => "The proxy port is open now.".into(),
            };
            self.hub.notice(&self.world, &news);
        }
        bound.ok()
    }
}

pub struct Port {
    port_state: Rc<PortState>,
    task: JoinHandle<()>,
}

impl Port {
    /// Keeps trying if the address is not to be had, as before a VPN is up.
    pub fn open(hub: HubHandle, paths: Paths, world: &str, settings: &ProxySettings) -> Self {
        let port_state = Rc::new(PortState {
            hub,
            world: world.into(),
            settings: RefCell::new(settings.clone()),
            turn: Arc::default(),
            paths,
            password: OnceCell::new(),
            fault: RefCell::new(None),
        });
        Self { task: spawn_local(serve(port_state.listen(), port_state.clone())), port_state }
    }

    /// Takes on new settings, unless they change who may come in, or how.
    pub fn adopt(&self, new: &ProxySettings) -> bool {
        let mut old = self.port_state.settings.borrow_mut();
        let same = (old.listen, old.tls, &old.password, &old.password_command)
            == (new.listen, new.tls, &new.password, &new.password_command);
        if same {
            old.clone_from(new);
        }
        same
    }

    /// Drops the clients too. The address is free when this returns.
    pub async fn close(self) {
        self.task.abort();
        let _ = self.task.await;
    }

    pub fn describe(&self) -> Result<ProxyInfo, Error> {
        if let Some(fault) = self.port_state.fault.borrow().clone() {
            return Err(fault);
        }
        let settings = self.port_state.settings.borrow();
        let mut info = ProxyInfo::default();
        info.listen = Some(settings.listen.to_string());
        info.password = settings.password.clone().filter(|_| settings.password_command.is_none());
        info.tls = Some(settings.tls);
        info.allow_plain_text = Some(settings.allow_plain_text);
        info.fingerprint = self.port_state.identity()?.map(|identity| identity.fingerprint);
        Ok(info)
    }
}

async fn serve(mut listener: Option<TcpListener>, port_state: Rc<PortState>) {
    let listener = loop {
        match listener {
            Some(listener) => break listener,
            None => sleep(RETRY).await,
        }
        listener = port_state.listen();
    };
    let (mut logins, mut others) = (JoinSet::new(), JoinSet::new());
    let mut strangers = VecDeque::<AbortHandle>::new();
    others.spawn_local(fetch_password(port_state.clone()));
    loop {
        tokio::select! {
            socket = accept(&listener) => {
                strangers.retain(|stranger| !stranger.is_finished());
                strangers.push_back(logins.spawn_local(login::admit(socket, port_state.clone())));
                let excess = strangers.len().saturating_sub(MAX_STRANGERS);
                strangers.drain(..excess).for_each(|oldest| oldest.abort());
            }
            Some(login) = logins.join_next() => if let Ok(Some((downstream, device))) = login {
                others.spawn_local(client::run(downstream, device, port_state.clone()));
            },
            Some(_) = others.join_next() => {}
        }
    }
}

/// At the start, while the player is there to unlock a password manager.
async fn fetch_password(port_state: Rc<PortState>) {
    if let Err(error) = port_state.password().await {
        port_state.hub.notice(&port_state.world, format!("The proxy lets nobody in: {error}."));
    }
}

async fn accept(listener: &TcpListener) -> TcpStream {
    loop {
        match listener.accept().await {
            Ok((socket, _)) => return socket,
            Err(error) => tracing::warn!("the proxy cannot accept a connection: {error}"),
        }
        sleep(RETRY).await;
    }
}
