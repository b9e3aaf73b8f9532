//! The listening port, and a connection's life until it becomes a session.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;
use std::net::IpAddr;
use std::rc::Rc;
use std::time::Duration;

use bytes::BytesMut;
use moomux_shared::{Error, Paths};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{AbortHandle, JoinSet};
use tokio::time::{sleep, timeout};

use super::http::{HttpResponse, Status, read_request};
use super::routes::{self, Answer};
use super::server::Server;
use super::{notifier, session};
use crate::config::WebSettings;
use crate::hub::HubHandle;
use crate::listening::bind;
use crate::refusal::invalid;

/// Connections that are no session yet. One more ends the oldest, so idle ones lock nobody out.
const MAX_VISITORS: usize = 64;
/// For a handshake, and for each request with its response.
const PATIENCE: Duration = Duration::from_secs(20);
const RETRY: Duration = Duration::from_secs(2);

trait Duplex: AsyncRead + AsyncWrite + Unpin {}
impl<T: AsyncRead + AsyncWrite + Unpin> Duplex for T {}

/// A connection that has asked for a WebSocket, with a device's credentials.
struct Admitted {
    stream: Box<dyn Duplex>,
    device: String,
    token: String,
    unread: BytesMut,
}

pub struct Port {
    server: Rc<Server>,
    /// Why it is not listening.
    fault: Rc<RefCell<Option<Error>>>,
    tasks: JoinSet<()>,
}

impl Port {
    /// Keeps trying if the address is not to be had, as before a VPN is up.
    pub fn open(hub: &HubHandle, paths: &Paths, settings: &WebSettings) -> Result<Self, Error> {
        let server = Rc::new(Server::new(hub, paths, settings)?);
        let first_try = listen(&server);
        let fault = Rc::new(RefCell::new(first_try.as_ref().err().cloned()));
        let mut tasks = JoinSet::new();
        tasks.spawn_local(serve(first_try, server.clone(), fault.clone()));
        tasks.spawn_local(notifier::run(server.clone()));
        Ok(Self { server, fault, tasks })
    }

    pub fn server(&self) -> &Server {
        &self.server
    }

    pub fn settings(&self) -> &WebSettings {
        &self.server.settings
    }

    pub fn check(&self) -> Result<(), Error> {
        self.fault.borrow().clone().map_or(Ok(()), Err)
    }

    /// Ends the sessions too. The address is free when this returns.
    pub async fn close(mut self) {
        self.tasks.shutdown().await;
    }
}

fn listen(server: &Server) -> Result<TcpListener, Error> {
    server.identity()?;
    bind(server.settings.listen.ok_or_else(|| invalid("[web] names no `listen` address"))?)
}

async fn serve(
    mut attempt: Result<TcpListener, Error>,
    server: Rc<Server>,
    fault: Rc<RefCell<Option<Error>>>,
) {
    if let Err(error) = &attempt {
        tracing::warn!("the web port is not open yet: {error}");
    }
    let listener = loop {
        fault.replace(attempt.as_ref().err().cloned());
        match attempt {
            Ok(listener) => break listener,
            Err(_) => sleep(RETRY).await,
        }
        attempt = listen(&server);
    };
    let (mut visits, mut sessions) = (JoinSet::new(), JoinSet::new());
    let mut visitors = VecDeque::<AbortHandle>::new();
    loop {
        tokio::select! {
            (socket, from) = accept(&listener) => {
                visitors.retain(|visitor| !visitor.is_finished());
                visitors.push_back(visits.spawn_local(visit(socket, from, server.clone())));
                let excess = visitors.len().saturating_sub(MAX_VISITORS);
                visitors.drain(..excess).for_each(|oldest| oldest.abort());
            }
            Some(visit) = visits.join_next() => {
                // It may have been revoked while the handshake was written.
                if let Ok(Ok(Admitted { stream, device, token, unread })) = visit
                    && server.devices.borrow().with_token(&token).is_some()
                {
                    let session = session::run(stream, unread.into(), device.clone(), server.clone());
                    server.add_session(&device, sessions.spawn_local(session));
                }
            }
            Some(_) = sessions.join_next() => {}
        }
    }
}

async fn accept(listener: &TcpListener) -> (TcpStream, IpAddr) {
    loop {
        match listener.accept().await {
            Ok((socket, from)) => return (socket, from.ip()),
            Err(error) => tracing::warn!("the web port cannot accept a connection: {error}"),
        }
        sleep(RETRY).await;
    }
}

/// Answers requests until one opens a session. Any other end is an error, of no interest to anyone.
async fn visit(socket: TcpStream, from: IpAddr, server: Rc<Server>) -> io::Result<Admitted> {
    socket.set_nodelay(true)?;
    let mut stream: Box<dyn Duplex> = match server.identity().map_err(io::Error::other)? {
        Some(identity) => Box::new(timeout(PATIENCE, identity.acceptor.accept(socket)).await??),
        None => Box::new(socket),
    };
    let mut unread = BytesMut::new();
    loop {
        let exchanged = timeout(PATIENCE, exchange(&mut stream, &mut unread, from, &server));
        if let Some((device, token)) = exchanged.await?? {
            return Ok(Admitted { stream, device, token, unread });
        }
        // The worlds share this thread, and a visitor may have sent many requests at once.
        tokio::task::yield_now().await;
    }
}

/// One request and its response. Returns the device and its token if it opened a WebSocket.
async fn exchange(
    stream: &mut Box<dyn Duplex>,
    unread: &mut BytesMut,
    from: IpAddr,
    server: &Server,
) -> io::Result<Option<(String, String)>> {
    let request = match read_request(stream, unread).await? {
        Ok(request) => request,
        Err(status) => {
            HttpResponse::bare(status).with("Connection", "close").write(stream, true).await?;
            return Err(io::ErrorKind::InvalidData.into());
        }
    };
    let Answer { response, session } = routes::answer(&request, from, server).await;
    response.write(stream, request.method != "HEAD").await?;
    let wants_close = request.list("connection").any(|it| it.eq_ignore_ascii_case("close"));
    if wants_close && response.status != Status::SwitchingProtocols {
        return Err(io::ErrorKind::ConnectionAborted.into());
    }
    Ok(session)
}
