//! The certificate that a proxy port shows.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use moomux_shared::{Error, ErrorCode, Paths};
use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;

use crate::config::ProxySettings;
use crate::keeper::{crypto_provider, fingerprint};

pub struct Identity {
    pub acceptor: TlsAcceptor,
    pub fingerprint: String,
}

impl Identity {
    /// The user's certificate, or else one that is made once and kept, so that clients can pin it.
    pub fn load(settings: &ProxySettings, paths: &Paths) -> Result<Self, Error> {
        if let (Some(certificate), Some(key)) = (&settings.certificate, &settings.key) {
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
