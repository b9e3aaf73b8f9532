//! Where a world is, and what it may be called.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use moomux_shared::Error;
use url::Host;

use crate::refusal::invalid;

const MAX_NAME_BYTES: usize = 64;
/// Host labels that say nothing about which world it is.
const GENERIC_LABELS: [&str; 7] = ["moo", "mud", "www", "play", "game", "telnet", "chat"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    Tcp,
    Tls,
    Clover,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Address {
    /// `host` is in lower case, and an IPv6 address has no brackets.
    Remote { scheme: Scheme, host: String, port: u16 },
    /// The practice MOO.
    Demo,
}

impl Address {
    /// A valid world name, such as `lambda` for `lambda.moo.mud.org`.
    pub fn suggested_name(&self) -> String {
        let Self::Remote { host, .. } = self else { return "demo".into() };
        let name = match host.parse::<IpAddr>() {
            Ok(ip) if ip.is_loopback() => "local".into(),
            Ok(_) => host.replace(['.', ':'], "-"),
            Err(_) => {
                let domain = host.rsplit_once('.').map_or(host.as_str(), |(domain, _)| domain);
                let mut labels = domain.split('.');
                let first = labels.clone().next();
                labels.find(|label| !GENERIC_LABELS.contains(label)).or(first).unwrap_or("").into()
            }
        };
        if check_world_name(&name).is_ok() { name } else { "world".into() }
    }
}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        // Not quoted back, since what precedes the @ may be a password.
        if text.contains('@') {
            let message = "an address holds no user or password; write it as host:port";
            return Err(invalid(message));
        }
        parse(text).map_err(|cause| invalid(format!("`{text}` is not an address: {cause}")))
    }
}

fn parse(text: &str) -> Result<Address, &'static str> {
    let (scheme, rest) = text.split_once("://").unwrap_or(("moo", text));
    let rest = rest.trim_end_matches('/');
    let (scheme, default_port) = match scheme.to_ascii_lowercase().as_str() {
        "demo" if rest.is_empty() => return Ok(Address::Demo),
        "telnet" => (Scheme::Tcp, Some("23")),
        "telnets" => (Scheme::Tls, Some("992")),
        "moo" => (Scheme::Tcp, None),
        "moos" | "tls" => (Scheme::Tls, None),
        "clover" => (Scheme::Clover, None),
        _ => return Err("the scheme must be telnet, telnets, moo, moos, tls or clover"),
    };
    let (host, port) = match (rest.split_once(char::is_whitespace), rest.rsplit_once(':')) {
        (Some((host, port)), _) => (host, Some(port.trim_start())),
        (None, Some((host, port))) if !rest.ends_with(']') => {
            if host.contains(':') && !host.starts_with('[') {
                return Err("put an IPv6 address in brackets, as in [::1]:7777");
            }
            (host, Some(port))
        }
        _ => (rest, None),
    };
    let port = port.or(default_port).ok_or("it has no port; write it as host:port")?;
    let port = port.parse().ok().filter(|&port| port != 0);
    let port = port.ok_or("the port must be a number from 1 to 65535")?;
    let host = parse_host(host).ok_or("the host must be a name or an IP address")?;
    Ok(Address::Remote { scheme, host, port })
}

fn parse_host(host: &str) -> Option<String> {
    if let Ok(ip) = host.parse::<IpAddr>() {
        return Some(ip.to_string());
    }
    match Host::parse(host).ok()? {
        Host::Ipv4(ip) => Some(ip.to_string()),
        Host::Ipv6(ip) => Some(ip.to_string()),
        Host::Domain(name) => name.chars().all(is_name_character).then_some(name),
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Remote { scheme, host, port } = self else { return f.write_str("demo://") };
        let scheme = match scheme {
            Scheme::Tcp => "",
            Scheme::Tls => "tls://",
            Scheme::Clover => "clover://",
        };
        if host.contains(':') {
            write!(f, "{scheme}[{host}]:{port}")
        } else {
            write!(f, "{scheme}{host}:{port}")
        }
    }
}

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '-' | '_' | '.')
}

/// A valid name is safe as a file name, as an argument and in `WORLD/SCREEN`.
pub fn check_world_name(name: &str) -> Result<(), Error> {
    if name.len() <= MAX_NAME_BYTES
        && name.starts_with(char::is_alphanumeric)
        && name.chars().all(is_name_character)
    {
        return Ok(());
    }
    let message = format!(
        "`{name}` cannot name a world: use up to {MAX_NAME_BYTES} letters, digits, `-`, `_` and \
         `.`, starting with a letter or digit"
    );
    Err(invalid(message))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_reads_and_prints_back() {
        for (text, printed, name) in [
            ("Lambda.moo.mud.org:8888", "lambda.moo.mud.org:8888", "lambda"),
            (" moo.example.org  7777 ", "moo.example.org:7777", "example"),
            ("[::1]:7777", "[::1]:7777", "local"),
            ("::1 7777", "[::1]:7777", "local"),
            ("telnet://192.0.2.1", "192.0.2.1:23", "192-0-2-1"),
            ("TELNETS://[::2]/", "tls://[::2]:992", "world"),
            ("moo://moo.example:1/", "moo.example:1", "moo"),
            ("moos://localhost:2", "tls://localhost:2", "localhost"),
            ("tls://café.example 3", "tls://xn--caf-dma.example:3", "xn--caf-dma"),
            ("clover://a:4", "clover://a:4", "a"),
            ("demo://", "demo://", "demo"),
        ] {
            let address: Address = text.parse().unwrap();
            assert_eq!((&*address.to_string(), &*address.suggested_name()), (printed, name));
            assert_eq!(printed.parse(), Ok(address));
        }
    }

    #[test]
    fn a_bad_address_names_its_cause() {
        for (text, cause) in [
            ("lambda", "no port"),
            ("", "no port"),
            ("a:0", "1 to 65535"),
            ("a:70000", "1 to 65535"),
            ("::1:7777", "brackets"),
            (":7777", "the host"),
            ("a;b:1", "the host"),
            ("http://a:1", "the scheme"),
            ("moo://ada:secret@a:1", "no user or password"),
        ] {
            let message = text.parse::<Address>().unwrap_err().message;
            assert!(message.contains(cause) && !message.contains("secret"), "{message}");
        }
    }

    #[test]
    fn a_world_name_is_no_path_or_option() {
        assert_eq!(check_world_name("Café_2.test-x"), Ok(()));
        for name in ["", "..", "a/b", "-x", "a b", "a:1", "a\n", &"x".repeat(65)] {
            assert!(check_world_name(name).is_err(), "{name:?}");
        }
    }
}
