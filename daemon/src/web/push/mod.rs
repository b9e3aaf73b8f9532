//! Web Push: a message that the browser's own push service carries to it, and cannot read.
//!
//! `encrypt` is RFC 8291, `vapid` is RFC 8292 and `service` is the request of RFC 8030. None of
//! them knows of devices or alerts.

mod encrypt;
mod service;
mod vapid;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use moomux_shared::{Error, Time};
use serde::{Deserialize, Serialize};

pub use self::service::Outcome;
use self::service::Service;
pub use self::vapid::VapidKey;
use crate::config::WebSettings;
use crate::refusal::invalid;

/// What a browser made for us. The keys are in base64url, as it gives them.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Subscription {
    endpoint: String,
    p256dh: String,
    auth: String,
    /// Whether a notification may have the alert's words.
    pub text: bool,
}

impl Subscription {
    /// Whether a push could go there. It is checked again at each one, as a name's address can change.
    pub async fn check(&self, settings: &WebSettings) -> Result<(), Error> {
        self.encrypt(b"")?;
        Service::find(&self.endpoint, settings.push_to_private).await.map(drop)
    }

    pub async fn push(
        &self,
        message: &[u8],
        key: &VapidKey,
        settings: &WebSettings,
    ) -> Result<Outcome, Error> {
        let service = Service::find(&self.endpoint, settings.push_to_private).await?;
        let authorization =
            key.authorization(&service.origin(), &contact(settings), Time::now())?;
        service.post(&authorization, &self.encrypt(message)?).await
    }

    fn encrypt(&self, message: &[u8]) -> Result<Vec<u8>, Error> {
        let decode = |text: &str| BASE64_URL_SAFE_NO_PAD.decode(text.trim_end_matches('=')).ok();
        let keys = decode(&self.p256dh).zip(decode(&self.auth));
        keys.and_then(|(public_key, auth)| encrypt::encrypt(message, &public_key, &auth).ok())
            .ok_or_else(|| invalid("the browser's push keys cannot be used"))
    }
}

/// Apple's service refuses a push that names no contact, or names one on localhost.
fn contact(settings: &WebSettings) -> String {
    let site = settings.url.as_ref().map(|url| url.origin().ascii_serialization());
    settings.push_contact.clone().or(site).unwrap_or_else(|| "mailto:moomux@example.com".into())
}
