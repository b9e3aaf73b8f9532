//! The HTTP client. It trusts the system's roots, as a `tls://` world does.

use ureq::Agent;
use ureq::tls::{Certificate, TlsConfig};

/// It blocks while it reads the roots.
pub fn agent() -> Agent {
    // This fails only when an earlier call has installed it.
    let _ = rustls::crypto::aws_lc_rs::default_provider().install_default();
    let roots = rustls_native_certs::load_native_certs().certs;
    let roots = roots.iter().map(|root| Certificate::from_der(root).to_owned());
    let tls = TlsConfig::builder().root_certs(roots.into()).build();
    Agent::config_builder().tls_config(tls).build().into()
}
