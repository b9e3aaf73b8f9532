//! Encrypts a push message for one browser, as RFC 8291 says: one `aes128gcm` record of RFC 8188.

use aws_lc_rs::aead::{AES_128_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use aws_lc_rs::agreement::{ECDH_P256, PrivateKey, UnparsedPublicKey, agree};
use aws_lc_rs::error::Unspecified;
use aws_lc_rs::hmac;

const RECORD_SIZE: u32 = 4096;
const PUBLIC_KEY_BYTES: usize = 65;
const AUTH_BYTES: usize = 16;
/// Ends the text of the last record. Zeros may follow.
const DELIMITER: u8 = 2;
/// A message is padded to a multiple of this, so that the service learns little from its length.
const PADDING_STEP: usize = 256;

pub fn encrypt(message: &[u8], browser_key: &[u8], auth: &[u8]) -> Result<Vec<u8>, Unspecified> {
    if browser_key.len() != PUBLIC_KEY_BYTES || auth.len() != AUTH_BYTES {
        return Err(Unspecified);
    }
    let (private_key, salt) = (PrivateKey::generate(&ECDH_P256)?, rand::random::<[u8; 16]>());
    let public_key = private_key.compute_public_key()?;
    let info = [&b"WebPush: info\0"[..], browser_key, public_key.as_ref()].concat();
    let peer = UnparsedPublicKey::new(&ECDH_P256, browser_key);
    let material = agree(&private_key, peer, Unspecified, |shared| Ok(hkdf(auth, shared, &info)))?;
    let key = hkdf(&salt, material.as_ref(), b"Content-Encoding: aes128gcm\0");
    let nonce = hkdf(&salt, material.as_ref(), b"Content-Encoding: nonce\0");

    let mut record = [message, &[DELIMITER]].concat();
    record.resize(record.len().next_multiple_of(PADDING_STEP), 0);
    let key = LessSafeKey::new(UnboundKey::new(&AES_128_GCM, &key.as_ref()[..16])?);
    let nonce = Nonce::try_assume_unique_for_key(&nonce.as_ref()[..12])?;
    key.seal_in_place_append_tag(nonce, Aad::empty(), &mut record)?;
    let header = [&salt[..], &RECORD_SIZE.to_be_bytes(), &[PUBLIC_KEY_BYTES as u8]].concat();
    Ok([&header[..], public_key.as_ref(), &record].concat())
}

/// The first block of HKDF-SHA-256, which is all that any key here needs.
fn hkdf(salt: &[u8], material: &[u8], info: &[u8]) -> hmac::Tag {
    let sign = |key: &[u8], data: &[u8]| hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, key), data);
    sign(sign(salt, material).as_ref(), &[info, &[1]].concat())
}
