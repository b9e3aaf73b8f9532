//! dns-nl-dds-external and dns-com-awns-displayurl: addresses that the player may open.

use moomux_shared::LINK_SCHEMES;
use moomux_wire::mcp::Message;
use url::Url;

use super::limits::MAX_URL_BYTES;
use super::{Fault, Package, Talk, required};
use crate::session::{Context, Effect};

pub const WEB: [&str; 2] = ["http", "https"];
const BROWSER: [&str; 4] = ["http", "https", "ftp", "gopher"];

/// `text` as a normalised address, if it has one of these schemes.
pub fn address(text: &str, schemes: &[&str]) -> Option<String> {
    let url = Url::parse(text).ok().filter(|url| schemes.contains(&url.scheme()))?;
    Some(url.as_str().replace(' ', "%20")).filter(|url| url.len() <= MAX_URL_BYTES)
}

fn offer(text: &str, schemes: &[&str], what: &'static str, cx: &mut Context) -> Result<(), Fault> {
    cx.emit(Effect::Link(address(text, schemes).ok_or(Fault::Malformed(what))?));
    Ok(())
}

pub struct DisplayUrl;

impl Package for DisplayUrl {
    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        _: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        match suffix {
            "" => offer(required(message, "url")?, LINK_SCHEMES, "url", cx),
            _ => Err(Fault::UnknownMessage),
        }
    }
}

pub struct External;

impl Package for External {
    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        talk: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        match suffix {
            "query" => {
                talk.send(
                    talk.message("accepts").arg("externals", r#"{"Browser", "Mail", "News"}"#),
                    cx,
                );
                Ok(())
            }
            "exec" => {
                let info = message.get("info").unwrap_or_default();
                let scheme = match required(message, "external")?.to_ascii_lowercase().as_str() {
                    "browser" if info.is_empty() => {
                        cx.notice_once("The server asks for your browser, and gives no address.");
                        return Ok(());
                    }
                    "browser" => return offer(info, &BROWSER, "info", cx),
                    "mail" => "mailto",
                    "news" => "news",
                    _ => return Err(Fault::Malformed("external")),
                };
                let prefix = if info.contains(':') { String::new() } else { format!("{scheme}:") };
                offer(&(prefix + info), &[scheme], "info", cx)
            }
            _ => Err(Fault::UnknownMessage),
        }
    }
}
