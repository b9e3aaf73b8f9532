//! The one request that goes to a push service, and where it may go.
//!
//! A browser chooses the address, so it must not be a way into the daemon's own network. The
//! connection goes to the very addresses that were checked, and no redirect is followed.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use moomux_shared::{Error, ErrorCode};
use rustls::ClientConfig;
use rustls::pki_types::ServerName;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpStream, lookup_host};
use tokio::time::timeout;
use tokio_rustls::TlsConnector;
use url::{Position, Url};

use crate::keeper::{crypto_provider, system_roots};
use crate::refusal::invalid;

const PATIENCE: Duration = Duration::from_secs(20);
/// For each of a name's addresses, of which the first may have no route.
const CONNECT_PATIENCE: Duration = Duration::from_secs(5);
const MAX_ENDPOINT_BYTES: usize = 4096;
/// How long the service keeps a message for a device that is off.
const LIFE_SECONDS: u32 = 24 * 60 * 60;

#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    Accepted,
    /// The subscription has ended for good.
    Gone,
    /// The service is busy or failing, and may take it later.
    TryLater,
    Refused(u16),
}

pub struct Service {
    url: Url,
    host: String,
    addresses: Vec<SocketAddr>,
}

impl Service {
    /// Messages name only the host, since the rest of an endpoint is a secret.
    pub async fn find(endpoint: &str, allows_private: bool) -> Result<Self, Error> {
        let url = Url::parse(endpoint).ok().filter(|url| {
            url.scheme() == "https" && url.username().is_empty() && url.password().is_none()
        });
        let url = url.filter(|_| endpoint.len() <= MAX_ENDPOINT_BYTES);
        let url = url.ok_or_else(|| invalid("a push service must have an https address"))?;
        let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']).to_owned();
        let lookup = timeout(PATIENCE, lookup_host((host.clone(), url.port().unwrap_or(443))));
        let found = lookup.await.unwrap_or_else(|elapsed| Err(elapsed.into()));
        let addresses: Vec<_> = found.map_err(|error| unreachable(&host, &error))?.collect();
        if !allows_private && !addresses.iter().all(|address| is_public(address.ip())) {
            let message = format!(
                "the push service {host} has a private address; if it is yours, set \
                 `push_to_private = true` under [web] in the config"
            );
            return Err(Error::new(ErrorCode::Forbidden, message));
        }
        Ok(Self { url, host, addresses })
    }

    pub fn origin(&self) -> String {
        self.url.origin().ascii_serialization()
    }

    pub async fn post(&self, authorization: &str, body: &[u8]) -> Result<Outcome, Error> {
        let sent = timeout(PATIENCE, self.exchange(authorization, body)).await;
        let status = sent.unwrap_or_else(|elapsed| Err(elapsed.into()));
        Ok(match status.map_err(|error| unreachable(&self.host, &error))? {
            200..300 => Outcome::Accepted,
            404 | 410 => Outcome::Gone,
            429 | 500.. => Outcome::TryLater,
            status => Outcome::Refused(status),
        })
    }

    async fn exchange(&self, authorization: &str, body: &[u8]) -> io::Result<u16> {
        let config = ClientConfig::builder_with_provider(crypto_provider())
            .with_safe_default_protocol_versions()
            .map_err(io::Error::other)?
            .with_root_certificates(tokio::task::spawn_blocking(system_roots).await?)
            .with_no_client_auth();
        let name = ServerName::try_from(self.host.clone()).map_err(io::Error::other)?;
        let socket = self.connect().await?;
        let mut stream = TlsConnector::from(Arc::new(config)).connect(name, socket).await?;
        let head = format!(
            "POST {} HTTP/1.1\r\nHost: {}\r\nAuthorization: {authorization}\r\n\
             TTL: {LIFE_SECONDS}\r\nUrgency: high\r\nContent-Encoding: aes128gcm\r\n\
             Content-Type: application/octet-stream\r\nContent-Length: {}\r\n\
             Connection: close\r\n\r\n",
            &self.url[Position::BeforePath..Position::AfterQuery],
            &self.url[Position::BeforeHost..Position::AfterPort],
            body.len(),
        );
        stream.write_all(&[head.as_bytes(), body].concat()).await?;
        stream.flush().await?;
        let mut start = *b"HTTP/1.1 200";
        stream.read_exact(&mut start).await?;
        let status =
            start.strip_prefix(b"HTTP/1.").and_then(|rest| str::from_utf8(&rest[2..]).ok());
        status.and_then(|code| code.parse().ok()).ok_or(io::ErrorKind::InvalidData.into())
    }

    async fn connect(&self) -> io::Result<TcpStream> {
        let mut failure = io::ErrorKind::AddrNotAvailable.into();
        for address in &self.addresses {
            match timeout(CONNECT_PATIENCE, TcpStream::connect(address)).await {
                Ok(Ok(socket)) => return Ok(socket),
                Ok(Err(error)) => failure = error,
                Err(elapsed) => failure = elapsed.into(),
            }
        }
        Err(failure)
    }
}

fn unreachable(host: &str, cause: &io::Error) -> Error {
    Error::new(ErrorCode::ConnectFailed, format!("cannot reach the push service {host}: {cause}"))
}

/// By IANA's registries of special addresses. An IPv6 address that stands for an IPv4 one is judged as that.
fn is_public(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(address) => !matches!(
            address.octets(),
            [0 | 10 | 127 | 224..=255, ..]
                | [100, 64..128, ..]
                | [169, 254, ..]
                | [172, 16..32, ..]
                | [192, 0, 0 | 2, _]
                | [192, 168, ..]
                | [198, 18 | 19, ..]
                | [198, 51, 100, _]
                | [203, 0, 113, _]
        ),
        IpAddr::V6(address) => match address.segments() {
            [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => {
                is_public(IpAddr::V4((u32::from(high) << 16 | u32::from(low)).into()))
            }
            [0x2001, 0..0x200 | 0xdb8, ..] => false,
            [first, ..] => (0x2000..0x3fff).contains(&first),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// This only sorts addresses. It connects to none.
    #[test]
    fn only_an_address_on_the_open_internet_is_public() {
        let private = "0.0.0.0 127.0.0.1 10.1.2.3 100.64.0.1 169.254.0.1 172.31.0.1 192.168.1.1 \
                       224.0.0.1 255.255.255.255 :: ::1 ::ffff:127.0.0.1 ::127.0.0.1 fe80::1 fd00::1 \
                       ff02::1 64:ff9b::10.0.0.1 64:ff9b:1::1 2002:7f00:1:: 2001::1";
        let public = "11.0.0.1 100.128.0.1 172.32.0.1 2600::1 64:ff9b::11.0.0.1";
        for (addresses, expected) in [(private, false), (public, true)] {
            for address in addresses.split_whitespace() {
                assert_eq!(is_public(address.parse().unwrap()), expected, "{address}");
            }
        }
    }
}
