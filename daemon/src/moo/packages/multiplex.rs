//! dns-com-vmoo-multiplex and dns-uk-co-thc-gaming-multiplex: the server's screens.

use moomux_wire::mcp::Message;
use moomux_wire::{Ansi, strip};

use super::{Fault, Package, Talk, required};
use crate::moo::text::with_bell;
use crate::session::{Context, Effect, Output, Place};

pub struct Multiplex;

fn append(message: &Message, text: &str, cx: &mut Context) {
    // Text is never dropped, even when it names no screen.
    let place = message.get("tag").map_or(Place::Main, |tag| Place::Screen(tag.into()));
    let layout = Ansi::default().lay_out(text);
    let mut bell = layout.bell;
    for text in layout.into_lines() {
        let mut output = Output::new(place.clone(), text);
        output.attention = with_bell(output.attention, std::mem::take(&mut bell), cx);
        cx.emit(Effect::Output(output));
    }
}

impl Package for Multiplex {
    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        _: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        let tag = || required(message, "tag").map(String::from);
        match suffix {
            "open" => {
                let tag = tag()?;
                let title = strip(message.get("name").unwrap_or(&tag));
                cx.emit(Effect::OpenScreen { tag, title });
            }
            "msg" if message.lines("line").is_some() => {}
            "msg" => append(message, required(message, "line")?, cx),
            "cls" => cx.emit(Effect::ClearScreen { tag: tag()? }),
            "close" => cx.emit(Effect::CloseScreen { tag: tag()? }),
            _ => return Err(Fault::UnknownMessage),
        }
        Ok(())
    }

    fn stream(
        &mut self,
        header: &Message,
        key: &str,
        text: &str,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        if key == "line" {
            append(header, text, cx);
        }
        Ok(())
    }
}

pub fn command(tag: &str, text: &str, talk: Talk, cx: &mut Context) {
    talk.send(talk.message("command").arg("tag", tag).arg("line", text), cx);
}

pub fn close(tag: &str, talk: Talk, cx: &mut Context) {
    talk.send(talk.message("close").arg("tag", tag), cx);
}
