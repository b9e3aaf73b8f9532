//! dns-com-vmoo-pages.

use moomux_shared::Person;
use moomux_wire::Ansi;
use moomux_wire::mcp::Message;

use super::limits::{MAX_TEXT_CHARS, cut};
use super::{Fault, Package, Talk, list_of, required};
use crate::session::{Context, Effect};

pub struct Pages;

impl Package for Pages {
    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        _: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        if suffix != "receive" {
            return Err(Fault::UnknownMessage);
        }
        let from = Person { id: Some(cut(required(message, "from")?, MAX_TEXT_CHARS)), name: None };
        // The cores' framework sends a MOO list as a multiline value, and a page is worth
        // showing even when it is no list at all.
        let lines = match message.lines("msg") {
            Some(lines) => lines.to_vec(),
            None => {
                let text = required(message, "msg")?;
                list_of(text, "msg", |line| line.as_str().map(String::from))
                    .unwrap_or_else(|_| vec![text.into()])
            }
        };
        let mut ansi = Ansi::default();
        let lines = lines.iter().flat_map(|line| ansi.lay_out(line).into_lines()).collect();
        cx.emit(Effect::Page { from, lines, copy: false });
        Ok(())
    }
}

pub fn send(to: &Person, text: &str, talk: Talk, cx: &mut Context) {
    let to = to.id.clone().or_else(|| to.name.clone()).unwrap_or_default();
    talk.send(talk.message("send").arg("to", to).arg("msg", text), cx);
}
