//! The daemon's own key, by which a push service knows that a push is from us (RFC 8292).

use std::time::Duration;

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING as ES256, EcdsaKeyPair, KeyPair};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use moomux_shared::{Error, ErrorCode, Time};
use serde::{Deserialize, Serialize};
use serde_json::json;

/// Services allow a day at most, and their clock may differ from ours.
const TOKEN_LIFE: Duration = Duration::from_secs(12 * 60 * 60);

/// PKCS #8, in base64url.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct VapidKey(String);

impl VapidKey {
    pub fn generate() -> Result<Self, Error> {
        let key = EcdsaKeyPair::generate_pkcs8(&ES256, &SystemRandom::new()).map_err(unusable)?;
        Ok(Self(BASE64.encode(key)))
    }

    pub fn public_key(&self) -> Result<String, Error> {
        Ok(BASE64.encode(self.pair()?.public_key()))
    }

    /// The `Authorization` header for the service at `origin`.
    pub fn authorization(&self, origin: &str, contact: &str, now: Time) -> Result<String, Error> {
        let header = json!({"typ": "JWT", "alg": "ES256"});
        let claims = json!({"aud": origin, "sub": contact, "exp": (now + TOKEN_LIFE).0 / 1000});
        let signed = [header, claims].map(|part| BASE64.encode(part.to_string())).join(".");
        let signature =
            self.pair()?.sign(&SystemRandom::new(), signed.as_bytes()).map_err(unusable)?;
        Ok(format!("vapid t={signed}.{}, k={}", BASE64.encode(signature), self.public_key()?))
    }

    fn pair(&self) -> Result<EcdsaKeyPair, Error> {
        let der = BASE64.decode(&self.0).map_err(unusable)?;
        EcdsaKeyPair::from_pkcs8(&ES256, &der).map_err(unusable)
    }
}

fn unusable(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorCode::Other, format!("the push key in web.json cannot be used: {cause}"))
}
