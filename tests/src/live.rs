//! Where a real MOO runs, for the tests in modules named `live`.

use crate::outside::required;

/// `host:port` of its plain port.
#[track_caller]
pub fn address() -> String {
    required("MOOMUX_LIVE", "the host:port of a throw-away ToastCore")
}

/// `tls://host:port` of its TLS port. See [`Home::connect_trusting`](crate::Home::connect_trusting).
#[track_caller]
pub fn tls_address() -> String {
    let address = required("MOOMUX_LIVE_TLS", "the host:port of a throw-away ToastCore's TLS port");
    format!("tls://{}", address.trim_start_matches("tls://"))
}
