//! The names by which the port may be reached, and the pages that may talk to it.
//!
//! The check of `Host` stops another site from pointing its own name at this port. The check of
//! `Origin` stops another site's page from using the browser's cookie.

use std::net::{IpAddr, SocketAddr};

use url::{Host, Url};

pub struct Site {
    listen: SocketAddr,
    scheme: &'static str,
    public: Option<Url>,
}

impl Site {
    pub fn new(listen: SocketAddr, tls: bool, public: Option<Url>) -> Self {
        Self { listen, scheme: if tls { "https" } else { "http" }, public }
    }

    /// Where a browser is sent, with no slash at the end.
    pub fn address(&self) -> String {
        match &self.public {
            Some(url) => url.origin().ascii_serialization(),
            None => format!("{}://{}", self.scheme, self.listen),
        }
    }

    /// Any port will do, since a tunnel or a proxy changes it.
    pub fn knows_host(&self, host: &str) -> bool {
        self.direct_url(host).is_some_and(|url| {
            is_loopback(&url)
                || ip_of(&url) == Some(self.listen.ip())
                || self.public.as_ref().is_some_and(|public| public.host() == url.host())
        })
    }

    /// `host` is one that the site knows. Plain HTTP is for loopback alone.
    pub fn accepts_origin(&self, origin: &str, host: &str) -> bool {
        let direct = self.direct_url(host).filter(|url| self.scheme == "https" || is_loopback(url));
        direct.iter().chain(&self.public).any(|url| url.origin().ascii_serialization() == origin)
    }

    fn direct_url(&self, host: &str) -> Option<Url> {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.:[]".contains(&byte);
        Url::parse(&format!("{}://{host}", self.scheme)).ok().filter(|_| host.bytes().all(is_plain))
    }
}

fn ip_of(url: &Url) -> Option<IpAddr> {
    match url.host()? {
        Host::Domain(_) => None,
        Host::Ipv4(ip) => Some(ip.into()),
        Host::Ipv6(ip) => Some(ip.into()),
    }
}

fn is_loopback(url: &Url) -> bool {
    url.domain() == Some("localhost") || ip_of(url).is_some_and(|ip| ip.is_loopback())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn site(listen: &str, tls: bool, public: Option<&str>) -> Site {
        Site::new(listen.parse().unwrap(), tls, public.map(|url| url.parse().unwrap()))
    }

    #[test]
    fn a_host_that_only_looks_like_ours_is_unknown() {
        let site = site("127.0.0.1:7180", false, Some("https://moo.example"));
        for host in ["127.0.0.1:7180", "LOCALHOST:9000", "[::1]:7180", "moo.example"] {
            assert!(site.knows_host(host), "{host}");
        }
        for host in ["", "localhost.example", "a.moo.example", "x@localhost", "localhost/x"] {
            assert!(!site.knows_host(host), "{host}");
        }
    }

    #[test]
    fn beyond_loopback_an_origin_must_be_https() {
        let proxied = site("192.0.2.1:7180", false, Some("https://moo.example"));
        assert!(proxied.accepts_origin("https://moo.example", "192.0.2.1:7180"));
        assert!(!proxied.accepts_origin("http://192.0.2.1:7180", "192.0.2.1:7180"));
        assert!(!proxied.accepts_origin("http://moo.example", "moo.example"));
        let direct = site("192.0.2.1:7180", true, None);
        assert!(direct.accepts_origin("https://192.0.2.1:7180", "192.0.2.1:7180"));
        assert!(!direct.accepts_origin("https://192.0.2.1:7181", "192.0.2.1:7180"));
    }
}
