//! Connecting to a world, and attaching to it.

use anyhow::{Result, ensure};
use clap::Args;
pub use moomux_daemon::commands::certificate_warning;
use moomux_shared::{ClientError, Error, ErrorCode, MAIN, Request, ScreenName, WorldInfo};

use super::examples;
use super::service;
use crate::context::Context;
use crate::{completion, prompt};

#[derive(Args)]
pub struct Style {
    /// Append-only output with line input, for screen readers and dumb terminals
    #[arg(long)]
    pub plain: bool,
}

/// Open the full-screen UI, or plain mode
#[derive(Args)]
#[command(after_help = examples(&["attach lambda/@Bo", "attach --plain"]))]
pub struct Attach {
    /// The screen to start on
    #[arg(add = completion::screens())]
    screen: Option<ScreenName>,
    #[command(flatten)]
    style: Style,
}

impl From<Style> for Attach {
    fn from(style: Style) -> Self {
        Self { screen: None, style }
    }
}

impl Attach {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        drop(context.link().await?);
        crate::attach::run(&context.target, self.screen, self.style.plain, context.out.color).await
    }
}

/// What happens once a world is connected.
#[derive(Args)]
struct Then {
    /// Return once connected, without attaching
    #[arg(short, long, conflicts_with = "plain")]
    detach: bool,
    #[command(flatten)]
    style: Style,
}

impl Then {
    async fn run(self, context: &mut Context, info: WorldInfo) -> Result<()> {
        if self.detach {
            let text = format!("Connected to {} at {}.", info.world, info.address);
            return context.out.report(&info, text);
        }
        let screen = ScreenName { world: info.world, screen: MAIN.into() };
        Attach { screen: Some(screen), style: self.style }.run(context).await
    }
}

/// Try moomux on a small practice MOO, with no account
#[derive(Args)]
#[command(after_help = examples(&["demo", "demo --detach"]))]
pub struct Demo {
    #[command(flatten)]
    then: Then,
}

impl Demo {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let request = Request::Connect { target: "demo://".into(), name: None, trust: None };
        let info = context.call(request).await?;
        self.then.run(context, info).await
    }
}

/// Save a world, connect to it and attach
#[derive(Args)]
#[command(after_help = examples(&[
    "connect moo.example:7777",
    "connect tls://moo.example:8889 --name lambda",
    "connect lambda --detach",
]))]
pub struct Connect {
    /// A saved world, or host:port, alone or after telnet://, telnets://, moo://, moos://, tls:// or clover://
    #[arg(value_name = "ADDRESS|WORLD", add = completion::worlds())]
    target: String,
    /// The port, if the address has none
    port: Option<u16>,
    /// The name to save the world under
    #[arg(long, value_name = "WORLD")]
    name: Option<String>,
    /// Trust the certificate with this fingerprint, now and from now on
    #[arg(long, value_name = "FINGERPRINT")]
    trust: Option<String>,
    #[command(flatten)]
    then: Then,
}

impl Connect {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let target = match self.port {
            Some(port) => format!("{} {port}", self.target),
            None => self.target,
        };
        let request =
            |trust| Request::Connect { target: target.clone(), name: self.name.clone(), trust };
        let mut link = context.link().await?;
        let may_ask = self.trust.is_none() && prompt::can_ask();
        let info = match link.call(request(self.trust)).await {
            Err(ClientError::Refused(Error {
                code: ErrorCode::UntrustedCertificate,
                fingerprint: Some(fingerprint),
                message,
                ..
            })) if may_ask => {
                ask_for_trust(&message, &fingerprint)?;
                link.call(request(Some(fingerprint))).await?
            }
            result => result?,
        };
        service::warn_of_logout(context, &mut link).await?;
        drop(link);
        self.then.run(context, info).await
    }
}

fn ask_for_trust(refusal: &str, fingerprint: &str) -> Result<()> {
    let warning = certificate_warning(refusal, fingerprint);
    let agrees = prompt::agrees(&format!("{warning}\nTrust this certificate from now on?"))?;
    ensure!(agrees, "not connected: the certificate is not trusted");
    Ok(())
}
