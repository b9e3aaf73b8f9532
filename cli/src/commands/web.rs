//! Opening the web port, and managing the browsers that are paired with it.

use anyhow::Result;
use clap::{Args, Subcommand};
use moomux_shared::{Request, Time, WebDevice, WebLink, WebRequest, WebSetup};
use qrcode::{Color, EcLevel, QrCode};

use super::examples;
use crate::context::Context;

/// Scanners need a light margin. The standard asks for four modules, and two leave room at 80×24.
const MARGIN: usize = 2;

/// Play from a browser or a phone: open the web port, and print a link that pairs one device
///
/// The link works once, for ten minutes. The port stays open, through restarts, until
/// `moomux web off`. What is already set up stays as it is, unless an option changes it.
#[derive(Args)]
#[command(args_conflicts_with_subcommands = true)]
#[command(after_help = examples(&["web", "web --url https://moo.example", "web --listen 192.168.1.5:7180 --tls"]))]
pub struct Web {
    #[command(subcommand)]
    action: Option<Action>,
    /// Where to listen: IP:PORT, or a port on loopback
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<String>,
    /// The https address that browsers use, such as a reverse proxy's; '' removes it
    #[arg(long)]
    url: Option<String>,
    /// Use TLS, with a generated certificate unless the config names one
    #[arg(long)]
    tls: bool,
    /// Go without TLS, on loopback or behind a reverse proxy
    #[arg(long, conflicts_with = "tls")]
    no_tls: bool,
}

#[derive(Subcommand)]
enum Action {
    /// List the paired browsers
    #[command(after_help = examples(&["web devices"]))]
    Devices,
    /// End a browser's access at once
    #[command(after_help = examples(&["web revoke firefox-android"]))]
    Revoke {
        /// Its name, as `moomux web devices` shows it
        device: String,
    },
    /// Close the web port; browsers stay paired
    #[command(after_help = examples(&["web off"]))]
    Off,
}

impl Web {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        match self.action {
            None => {
                let mut setup = WebSetup::default();
                (setup.listen, setup.url) = (self.listen, self.url);
                setup.tls = (self.tls || self.no_tls).then_some(self.tls);
                pair(setup, context).await
            }
            Some(Action::Devices) => list(context).await,
            Some(Action::Revoke { device }) => {
                context.request(Request::Web(WebRequest::Revoke { device })).await
            }
            Some(Action::Off) => context.request(Request::Web(WebRequest::Close)).await,
        }
    }
}

async fn pair(setup: WebSetup, context: &mut Context) -> Result<()> {
    let link: WebLink = context.call(Request::Web(WebRequest::Pair(setup))).await?;
    let out = &mut context.out;
    let is_local = link.url.starts_with("http:");
    if out.terminal && !out.json && !crate::output::is_dumb_terminal() {
        let ink = anstyle::Ansi256Color(231).on(anstyle::Ansi256Color(16));
        let style = out.style(ink);
        for row in qr_rows(&QrCode::with_error_correction_level(&link.url, EcLevel::L)?) {
            out.line(format_args!("{style}{row}{style:#}"))?;
        }
    }
    out.report(&link, &link.url)?;
    out.hint("open this link within ten minutes; it pairs one browser")?;
    match &link.fingerprint {
        Some(fingerprint) => out.hint(format!(
            "the browser will warn of the certificate; go on only if its SHA-256 is {fingerprint}"
        )),
        None if is_local => {
            out.hint("it works on this machine; for a phone, see `moomux web --help`")
        }
        None => Ok(()),
    }
}

/// Two modules to a character. The light ones are drawn, as on a dark terminal.
fn qr_rows(code: &QrCode) -> Vec<String> {
    let side = code.width() + 2 * MARGIN;
    let inside = |at: usize| at.checked_sub(MARGIN).filter(|&at| at < code.width());
    let is_light = |x, y| inside(x).zip(inside(y)).is_none_or(|at| code[at] == Color::Light);
    let cell = |x, y| match (is_light(x, y), is_light(x, y + 1)) {
        (true, true) => '█',
        (true, false) => '▀',
        (false, true) => '▄',
        (false, false) => ' ',
    };
    (0..side).step_by(2).map(|y| (0..side).map(|x| cell(x, y)).collect()).collect()
}

async fn list(context: &mut Context) -> Result<()> {
    let devices: Vec<WebDevice> = context.call(Request::Web(WebRequest::Devices)).await?;
    let date = |time: Time| time.local().strftime("%Y-%m-%d %H:%M").to_string();
    let cells = |device: &WebDevice| {
        let seen = if device.connected { "connected".into() } else { date(device.seen) };
        let push = if device.push { "on" } else { "off" };
        [device.device.clone(), date(device.paired), seen, push.into()]
    };
    let none = "no browser is paired; `moomux web` prints a link for one";
    context.out.list(&devices, ["DEVICE", "PAIRED", "SEEN", "PUSH"], cells, none)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_drawing_has_every_module_inside_a_light_margin() {
        let code = QrCode::new("https://moo.example/pair#0123456789abcdef").unwrap();
        let mut dark = Vec::new();
        for (row, text) in qr_rows(&code).iter().enumerate() {
            for (x, cell) in text.chars().enumerate() {
                dark.extend(" ▄".contains(cell).then_some((x, 2 * row)));
                dark.extend(" ▀".contains(cell).then_some((x, 2 * row + 1)));
            }
        }
        assert!(dark.iter().all(|(x, y)| code[(x - MARGIN, y - MARGIN)] == Color::Dark));
        assert_eq!(dark.len(), code.to_colors().iter().filter(|it| **it == Color::Dark).count());
    }
}
