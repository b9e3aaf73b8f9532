//! dns-org-mud-moo-simpleedit. Its lines are plain data: a dot means nothing here.

use moomux_wire::mcp::Message;

use super::limits::{MAX_TEXT_CHARS, cut, id};
use super::{Fault, Talk};
use crate::session::{Context, EditOrigin, Effect, IncomingEdit};

pub fn content(message: &Message, windows_1252: bool, cx: &mut Context) -> Result<(), Fault> {
    let reference = id(message, "reference")?;
    let lines = match message.lines("content") {
        Some(lines) => lines.to_vec(),
        // Fuzzball leaves an empty text out.
        None => message.get("content").map(String::from).into_iter().collect(),
    };
    let origin = EditOrigin {
        reference: reference.into(),
        content_type: id(message, "type")?.into(),
        upload: None,
        windows_1252: windows_1252 && !lines.iter().all(|line| line.is_ascii()),
    };
    let name = message.get("name").unwrap_or(reference).into();
    cx.emit(Effect::Edit(Box::new(IncomingEdit { name, origin, lines })));
    Ok(())
}

pub fn set(edit: &EditOrigin, lines: &[&str], talk: Talk) -> Message {
    talk.message("set")
        .arg("reference", &edit.reference)
        .arg("type", &edit.content_type)
        .multiline("content", lines.iter().map(|&line| line.into()).collect())
}

pub fn report_incomplete(name: &str, why: &str, cx: &mut Context) {
    let name = cut(name, MAX_TEXT_CHARS);
    let text =
        format!("The text of {name} came incomplete, so it is not offered for editing: {why}.");
    cx.emit(Effect::EditRefused(text.clone()));
    cx.notice(text + " Ask for it again.");
}
