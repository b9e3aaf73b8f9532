//! Opening a world to ordinary MUD clients.

use anyhow::Result;
use clap::Args;
use moomux_shared::{ProxyInfo, Request};

use super::{World, examples};
use crate::context::Context;
use crate::prompt;

/// Open a port that any MUD client can attach to, and show how
///
/// What is already set up stays as it is, unless an option changes it.
#[derive(Args)]
#[command(after_help = examples(&["proxy lambda", "proxy lambda --listen 0.0.0.0:7000 --tls"]))]
pub struct Proxy {
    #[command(flatten)]
    world: World,
    /// Where to listen: HOST:PORT, or a port on loopback
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<String>,
    /// Ask for a password, or read it from standard input, rather than make one up
    #[arg(long)]
    ask_password: bool,
    /// Use TLS, with a generated certificate unless the config names one
    #[arg(long)]
    tls: bool,
    /// Go without TLS
    #[arg(long, conflicts_with = "tls")]
    no_tls: bool,
    /// Go without TLS even beyond loopback, where others can read the password and the talk
    #[arg(long, conflicts_with = "tls")]
    allow_plain_text: bool,
}

impl Proxy {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let world = self.world.name;
        let mut link = context.link_to(&world).await?;
        let mut proxy = ProxyInfo::default();
        proxy.listen = self.listen.map(|address| match address.parse::<u16>() {
            Ok(port) => format!("127.0.0.1:{port}"),
            Err(_) => address,
        });
        proxy.tls = (self.tls || self.no_tls || self.allow_plain_text).then_some(self.tls);
        proxy.allow_plain_text = self.allow_plain_text.then_some(true);
        if self.ask_password {
            proxy.password = Some(prompt::secret("Password for the proxy port: ")?);
        }
        let proxy: ProxyInfo = link.call(Request::SetUpProxy { world, proxy }).await?;
        context.out.report(&proxy, instructions(&proxy))
    }
}

fn instructions(proxy: &ProxyInfo) -> String {
    let (host, port) =
        proxy.listen.as_deref().and_then(|listen| listen.rsplit_once(':')).unwrap_or_default();
    let host = match host.trim_matches(['[', ']']) {
        "0.0.0.0" | "::" => "this machine's name or address",
        host => host,
    };
    let security = match (&proxy.fingerprint, proxy.tls) {
        (Some(fingerprint), _) => format!("on, with the fingerprint {fingerprint}"),
        (None, Some(true)) => "on".into(),
        (None, _) => "off".into(),
    };
    let password = proxy.password.as_deref().unwrap_or("PASSWORD");
    format!(
        "Point your MUD client at:\n  Host   {host}\n  Port   {port}\n  TLS    {security}\n\
         and log in with:\n  connect laptop {password}\n\
         Use a name of its own for each device, so that each gets what it missed."
    )
}
