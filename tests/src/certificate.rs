//! Self-signed certificates for the scripted server.

use std::sync::Arc;

use rustls::ServerConfig;
use rustls::pki_types::PrivateKeyDer;

#[derive(Clone)]
pub struct Certificate(Arc<rcgen::CertifiedKey<rcgen::KeyPair>>);

impl Certificate {
    /// A new one for these host names or IP addresses.
    pub fn new(names: &[&str]) -> Self {
        let names: Vec<_> = names.iter().map(|&name| name.into()).collect();
        Self(Arc::new(rcgen::generate_simple_self_signed(names).unwrap()))
    }

    /// Its SHA-256, as colon-separated upper-case hex.
    pub fn fingerprint(&self) -> String {
        let digest = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, self.0.cert.der());
        format!("{:02X?}", digest.as_ref()).trim_matches(['[', ']']).replace(", ", ":")
    }

    /// In a file that `SSL_CERT_FILE` names, this makes it a system root.
    pub fn pem(&self) -> String {
        self.0.cert.pem()
    }

    pub(crate) fn server_config(&self) -> Arc<ServerConfig> {
        let key = PrivateKeyDer::Pkcs8(self.0.signing_key.serialize_der().into());

        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let config = ServerConfig::builder_with_provider(provider);
        let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
        Arc::new(config.with_single_cert(vec![self.0.cert.der().clone()], key).unwrap())
    }
}
