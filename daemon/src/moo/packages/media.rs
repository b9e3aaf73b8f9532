//! dns-com-vmoo-mmedia: sounds, music and pictures.

use std::collections::BTreeMap;

use moomux_shared::MediaKind;
use moomux_wire::mcp::Message;
use serde::{Deserialize, Serialize};
use url::Url;

use super::external::{WEB, address};
use super::{Fault, Package, Talk, limits, required};
use crate::session::{Context, Effect};

const SOUNDS: &str = "wav,ogg,oga,opus,mp3,flac,m4a,mid,midi";
const PICTURES: &str = "png,jpg,jpeg,gif,webp,mp4,webm";
const MAX_ALIASES: usize = 200;
const MAX_NAME_BYTES: usize = 1000;
/// The stage and reason that the one known client gives for a finished file.
const FINISHED: &str = "1000";
const METHODS: [(&str, MediaKind); 4] = [
    ("play", MediaKind::Sound),
    ("music", MediaKind::Music),
    ("show", MediaKind::Show),
    ("preload", MediaKind::Preload),
];

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Media {
    base: Option<String>,
    aliases: BTreeMap<String, String>,
}

fn ack(suffix: &str, id: &str, method: &str, stage: &str, talk: Talk) -> Message {
    talk.message(suffix).arg("ack-id", id).arg("method", method).arg("stage", stage)
}

impl Media {
    pub fn done(&self, id: &str, kind: MediaKind, ok: bool, talk: Talk, cx: &mut Context) {
        let Some(&(method, _)) = METHODS.iter().find(|(_, known)| *known == kind) else { return };
        if !ok {
            talk.send(ack("ack-failed", id, method, "0", talk), cx);
        } else if kind != MediaKind::Preload {
            // For a preload, this would make the server forget the alias.
            talk.send(ack("ack-done", id, method, FINISHED, talk).arg("reason", FINISHED), cx);
        }
    }

    fn locate(&self, message: &Message) -> Option<String> {
        if let Some(alias) = message.get("alias") {
            return self.aliases.get(alias).cloned();
        }
        let base = self.base.as_deref().and_then(|base| Url::parse(base).ok());
        let url = Url::options().base_url(base.as_ref()).parse(message.get("file")?).ok()?;
        address(url.as_str(), &WEB).filter(|url| url.len() <= MAX_NAME_BYTES)
    }

    fn present(
        &mut self,
        method: &str,
        message: &Message,
        talk: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        let &(_, kind) =
            METHODS.iter().find(|(name, _)| *name == method).ok_or(Fault::UnknownMessage)?;
        if let Some(stop) = message.get("stop") {
            cx.emit(Effect::StopMedia { kind, id: (stop != "*").then(|| stop.into()) });
            return Ok(());
        }
        let id = limits::id(message, "ack-id")?;
        let Some(url) = self.locate(message) else {
            self.done(id, kind, false, talk, cx);
            return Err(Fault::Malformed("file"));
        };
        if let Some(alias) = message.get("as").filter(|alias| alias.len() <= MAX_NAME_BYTES) {
            if self.aliases.len() == MAX_ALIASES {
                self.aliases.pop_first();
            }
            self.aliases.insert(alias.into(), url.clone());
        }
        talk.send(ack("ack-stage", id, method, "0", talk), cx);
        cx.emit(Effect::Media { id: id.into(), kind, url });
        Ok(())
    }
}

impl Package for Media {
    fn start(&mut self, talk: Talk, cx: &mut Context) {
        let arguments = [
            ("conspeed", "0"),
            ("protocols", "alias,http,https"),
            ("methods", "play,music,show,preload"),
            ("play", SOUNDS),
            ("music", SOUNDS),
            ("show", PICTURES),
            ("insert", ""),
        ];
        let accept = talk.message("accept");
        talk.send(
            arguments.into_iter().fold(accept, |accept, (key, value)| accept.arg(key, value)),
            cx,
        );
    }

    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        talk: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        if suffix != "base" {
            return self.present(suffix, message, talk, cx);
        }
        self.base = Some(address(required(message, "url")?, &WEB).ok_or(Fault::Malformed("url"))?);
        Ok(())
    }
}
