//! What the proxy ports and the web port share: an address to listen on, and a certificate to show.

use std::fmt::Display;
use std::io::Write;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::sync::Arc;

use moomux_shared::{Error, ErrorCode, Paths};
use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

use crate::keeper::{crypto_provider, fingerprint};
use crate::refusal::invalid;

pub fn loopback(port: u16) -> SocketAddr {
    (Ipv4Addr::LOCALHOST, port).into()
}

pub fn parse_address(text: &str) -> Result<SocketAddr, Error> {
    let port = text.strip_prefix("localhost:").unwrap_or(text);
    port.parse().map(loopback).or_else(|_| text.parse()).map_err(|_| {
        let message = format!("cannot listen on {text:?}; give a port, or an IP address and port such as 127.0.0.1:7000");
        invalid(message)
    })
}

pub fn bind(address: SocketAddr) -> Result<TcpListener, Error> {
    let bound = std::net::TcpListener::bind(address).and_then(|listener| {
        listener.set_nonblocking(true)?;
        TcpListener::from_std(listener)
    });
    bound.map_err(|error| {
        let message =
            format!("cannot listen on {address}: {error}; choose another address or port");
        invalid(message)
    })
}

pub struct Identity {
    pub acceptor: TlsAcceptor,
    pub fingerprint: String,
}

impl Identity {
    /// The user's certificate and key, or else one that is made once and kept, so that clients can pin it.
    pub fn load(files: Option<(&Path, &Path)>, paths: &Paths) -> Result<Self, Error> {
        if let Some((certificate, key)) = files {
            return Self::read(certificate, key);
        }
        let own = paths.state().join("proxy.pem");
        if !own.exists() {
            generate(&own, paths.state()).map_err(|error| unusable(&own, error))?;
        }
        Self::read(&own, &own)
    }

    fn read(certificate: &Path, key: &Path) -> Result<Self, Error> {
        let chain: Vec<_> = CertificateDer::pem_file_iter(certificate)
            .and_then(Iterator::collect)
            .map_err(|error| unusable(certificate, error))?;
        let first =
            chain.first().ok_or_else(|| unusable(certificate, "it holds no certificate"))?;
        let fingerprint = fingerprint(first);
        let secret = PrivateKeyDer::from_pem_file(key).map_err(|error| unusable(key, error))?;
        let config = ServerConfig::builder_with_provider(crypto_provider())
            .with_safe_default_protocol_versions()
            .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, secret))
            .map_err(|error| unusable(key, error))?;
        Ok(Self { acceptor: Arc::new(config).into(), fingerprint })
    }
}

fn generate(path: &Path, directory: &Path) -> anyhow::Result<()> {
    let made = rcgen::generate_simple_self_signed(["localhost".to_owned()])?;
    let mut file = tempfile::NamedTempFile::new_in(directory)?;
    write!(file, "{}{}", made.cert.pem(), made.signing_key.serialize_pem())?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

fn unusable(path: &Path, cause: impl Display) -> Error {
    let message = format!(
        "cannot use {} for TLS: {cause}; `certificate` and `key` name PEM files that belong together",
        path.display()
    );
    Error::new(ErrorCode::BadConfig, message)
}
