//! The TLS handshake: whom to trust, and what to say when it fails.

use std::io;
use std::sync::{Arc, Mutex, OnceLock};

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{Resumption, verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{
    CryptoProvider, WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature,
};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    AlertDescription, CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore,
    SignatureScheme,
};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_rustls::TlsConnector;

use super::connect::{STEP_TIMEOUT, Stream, describe};
use super::protocol::{ConnectError, Endpoint};

const TRY_PLAIN: &str = "use the server's TLS port, or a telnet:// address to go unencrypted";
/// ToastStunt up to 2.7.2 takes 1,024 bytes each time its socket wakes it, and leaves the rest of
/// a longer record waiting. This keeps a record within 1,000 bytes, with what any cipher adds.
const MAX_RECORD_BYTES: usize = 970;

/// A certificate's SHA-256, as `openssl x509 -fingerprint -sha256` prints it.
pub fn fingerprint(der: &[u8]) -> String {
    let digest = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, der);
    digest.as_ref().iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(":")
}

/// The ciphers for every use of TLS.
pub fn crypto_provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::aws_lc_rs::default_provider())
}

fn same_fingerprint(a: &str, b: &str) -> bool {
    let digits = |text: &str| {
        text.trim().to_ascii_lowercase().trim_start_matches("sha256:").replace(':', "")
    };
    digits(a) == digits(b)
}

pub async fn secure(
    socket: TcpStream,
    endpoint: &Endpoint,
    pin: Option<String>,
) -> Result<Stream, ConnectError> {
    let lasting = |cause: &str| ConnectError { lasting: true, ..endpoint.failure(cause) };
    let name = ServerName::try_from(endpoint.host.clone())
        .map_err(|_| lasting("TLS does not allow that host name; check its spelling"))?;
    let roots = match pin {
        Some(_) => None,
        None => tokio::task::spawn_blocking(system_roots).await.ok(),
    };
    let provider = crypto_provider();
    let verifier = Arc::new(Verifier {
        pin,
        roots: Mutex::new(roots),
        rejected: OnceLock::new(),
        algorithms: provider.signature_verification_algorithms,
    });
    let mut config = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|error| endpoint.failure(error))?
        .dangerous()
        .with_custom_certificate_verifier(verifier.clone())
        .with_no_client_auth();
    config.resumption = Resumption::disabled();
    config.max_fragment_size = Some(MAX_RECORD_BYTES);

    let handshake = TlsConnector::from(Arc::new(config)).connect(name, socket);
    let error = match timeout(STEP_TIMEOUT, handshake).await {
        Ok(Ok(stream)) => return Ok(Box::new(stream)),
        Ok(Err(error)) => error,
        Err(elapsed) => elapsed.into(),
    };
    let refusal = error.get_ref().and_then(|inner| inner.downcast_ref::<Error>());
    Err(match (refusal, verifier.rejected.get()) {
        (Some(refusal), Some(seen)) => {
            let cause = distrust(refusal, seen, verifier.pin.as_deref());
            ConnectError { fingerprint: Some(seen.clone()), ..lasting(&cause) }
        }
        (Some(refusal), None) => match mismatch(refusal) {
            Some(cause) => lasting(&cause),
            None => endpoint.failure(format!("the TLS handshake failed ({refusal}); try again")),
        },
        (None, _) => endpoint.failure(interruption(&error)),
    })
}

pub fn system_roots() -> RootCertStore {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    roots
}

fn distrust(refusal: &Error, seen: &str, pin: Option<&str>) -> String {
    use CertificateError::*;
    if let Some(pin) = pin {
        return format!(
            "its certificate has changed from the trusted one, {pin}, so someone may be \
             intercepting the connection; if its owner confirms the new one, connect with \
             `--trust {seen}`"
        );
    }
    let fault = match refusal {
        Error::InvalidCertificate(Expired | ExpiredContext { .. }) => "it has expired",
        Error::InvalidCertificate(NotValidYet | NotValidYetContext { .. }) => "it is not valid yet",
        Error::InvalidCertificate(NotValidForName | NotValidForNameContext { .. }) => {
            "it is for another host"
        }
        _ => "it is self-signed, or from an unknown authority",
    };
    format!(
        "its certificate is not trusted ({fault}); if this fingerprint is the server's, \
         connect with `--trust {seen}`"
    )
}

/// Why the two ends can never agree, if that is what went wrong.
fn mismatch(refusal: &Error) -> Option<String> {
    use AlertDescription::{HandshakeFailure, InsufficientSecurity, ProtocolVersion};
    match refusal {
        Error::InvalidMessage(_) => Some(format!("that port does not speak TLS; {TRY_PLAIN}")),
        Error::PeerIncompatible(_)
        | Error::AlertReceived(HandshakeFailure | InsufficientSecurity | ProtocolVersion) => Some(
            "the server offers only obsolete TLS versions or ciphers; ask its owner for TLS 1.3, \
             or TLS 1.2 with ECDHE and AES-GCM or ChaCha20"
                .into(),
        ),
        Error::InvalidCertificate(fault) => Some(format!(
            "its certificate cannot be used ({fault}); ask its owner for an X.509 version 3 \
             certificate with an ECDSA key, or an RSA key of at least 2048 bits"
        )),
        _ => None,
    }
}

fn interruption(error: &io::Error) -> String {
    let cause = match error.kind() {
        io::ErrorKind::UnexpectedEof => "the server closed the connection".into(),
        _ => describe(error),
    };
    format!(
        "the TLS handshake did not finish ({cause}); if that port does not speak TLS, {TRY_PLAIN}"
    )
}

#[derive(Debug)]
struct Verifier {
    pin: Option<String>,
    /// Given up at the handshake, since a connection may keep its verifier for months.
    roots: Mutex<Option<RootCertStore>>,
    /// The fingerprint of a certificate that was turned down.
    rejected: OnceLock<String>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    fn check_chain(
        &self,
        certificate: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        now: UnixTime,
    ) -> Result<(), Error> {
        let roots = self.roots.lock().ok().and_then(|mut roots| roots.take());
        let roots = roots.ok_or(CertificateError::UnknownIssuer)?;
        let parsed = ParsedCertificate::try_from(certificate)?;
        let algorithms = self.algorithms.all;
        verify_server_cert_signed_by_trust_anchor(&parsed, &roots, intermediates, now, algorithms)?;
        verify_server_name(&parsed, name)
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let seen = fingerprint(certificate);
        let verdict = match &self.pin {
            Some(pin) if same_fingerprint(pin, &seen) => Ok(()),
            Some(_) => Err(CertificateError::ApplicationVerificationFailure.into()),
            None => self.check_chain(certificate, intermediates, name, now),
        };
        if verdict.is_err() {
            self.rejected.get_or_init(|| seen);
        }
        verdict.map(|()| ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
