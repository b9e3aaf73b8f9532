//! The `[web]` table. A port that would carry plain text beyond loopback is an error here.

use std::net::SocketAddr;
use std::path::PathBuf;

use moomux_shared::Error;
use url::Url;

use super::reader::Field;

#[derive(Clone, Default, PartialEq)]
pub struct WebSettings {
    pub enabled: bool,
    pub listen: Option<SocketAddr>,
    /// Where browsers reach the port: https, with no path.
    pub url: Option<Url>,
    pub tls: bool,
    pub certificate: Option<PathBuf>,
    pub key: Option<PathBuf>,
    pub push_text: bool,
    pub push_contact: Option<String>,
    pub push_to_private: bool,
}

pub(super) fn read(field: &Field) -> Result<WebSettings, Error> {
    let mut table = field.section()?;
    let certificate = table.get("certificate", Field::path)?;
    let web = WebSettings {
        enabled: table.get("enabled", Field::flag)?.unwrap_or_default(),
        listen: table.get("listen", Field::listen_address)?,
        url: table.get("url", public_url)?,
        tls: table.get("tls", Field::flag)?.unwrap_or(certificate.is_some()),
        certificate,
        key: table.get("key", Field::path)?,
        push_text: table.get("push_text", Field::flag)?.unwrap_or(true),
        push_contact: table.get("push_contact", contact)?,
        push_to_private: table.get("push_to_private", Field::flag)?.unwrap_or_default(),
    };
    table.finish();
    if web.certificate.is_some() != web.key.is_some() {
        return Err(table.error("give both `certificate` and `key`, or neither to have them made"));
    }
    let cause = match web.listen.map(|listen| listen.ip().to_canonical()) {
        None if web.enabled => "an enabled web port needs `listen`",
        Some(ip) if !ip.is_loopback() && !web.tls && web.url.is_none() => {
            "other machines can reach this address, so the web port needs TLS (`tls`), or the https \
             address of a reverse proxy in front of it (`url`)"
        }
        Some(ip) if ip.is_unspecified() && web.url.is_none() => {
            "a link cannot lead to every address at once; listen on one of this machine's, or give \
             the https address that browsers will use (`url`)"
        }
        _ => return Ok(web),
    };
    Err(table.error_at("listen", cause))
}

fn public_url(field: &Field) -> Result<Url, Error> {
    let is_bare = |url: &Url| url.as_str() == format!("{}/", url.origin().ascii_serialization());
    let url = Url::parse(&field.line()?).ok().filter(|url| url.scheme() == "https" && is_bare(url));
    url.ok_or_else(|| {
        field.must_be(r#"an https address with no path, such as "https://moo.example""#)
    })
}

fn contact(field: &Field) -> Result<String, Error> {
    let is_address = |text: &String| text.starts_with("mailto:") || text.starts_with("https://");
    Some(field.line()?)
        .filter(is_address)
        .ok_or_else(|| field.must_be("a mailto: or https: address"))
}
