//! The kept texts of an edit.

use std::io::Write;

use anyhow::Result;
use moomux_shared::{EditId, EditInfo, EditVersion, Request, VersionSource};
use serde_json::json;

use crate::daemon_link::Link;
use crate::diff;
use crate::history::TIME_FORMAT;
use crate::output::{Output, printable_lines};

/// Exactly as stored, unless it is for a terminal.
async fn text(out: &Output, id: EditId, link: &mut Link, version: Option<u32>) -> Result<String> {
    let text: String = link.insist(Request::EditText { id, version }).await?;
    Ok(if out.terminal { printable_lines(&text) } else { text })
}

pub async fn get(
    out: &mut Output,
    id: EditId,
    link: &mut Link,
    version: Option<u32>,
) -> Result<()> {
    let text = text(out, id, link, version).await?;
    if out.json {
        return out.record(&json!({ "id": id, "text": text }));
    }
    Ok(out.writer().write_all(text.as_bytes())?)
}

pub async fn history(out: &mut Output, id: EditId, link: &mut Link) -> Result<()> {
    let versions: Vec<EditVersion> = link.insist(Request::EditHistory { id }).await?;
    let cells = |kept: &EditVersion| {
        [
            kept.version.to_string(),
            kept.time.local().strftime(TIME_FORMAT).to_string(),
            if kept.source == VersionSource::Server { "server" } else { "local" }.into(),
            kept.lines.to_string(),
        ]
    };
    out.list(&versions, ["VERSION", "TIME", "SOURCE", "LINES"], cells, "no version is kept")
}

pub async fn diff(
    out: &mut Output,
    id: EditId,
    link: &mut Link,
    from: Option<u32>,
    to: Option<u32>,
) -> Result<()> {
    let versions: Vec<EditVersion> = link.insist(Request::EditHistory { id }).await?;
    let received = versions.iter().filter(|kept| kept.source == VersionSource::Server);
    let from = from.or(received.map(|kept| kept.version).max()).unwrap_or(1);
    let (old, new) = (text(out, id, link, Some(from)).await?, text(out, id, link, to).await?);
    let new_name = to.map_or("draft".into(), |to| format!("version {to}"));
    let diff = diff::unified((&old, &format!("version {from}")), (&new, &new_name));
    if out.json {
        return out.record(&json!({ "id": id, "from": from, "to": to, "diff": diff }));
    }
    if diff.is_empty() {
        return out.hint("they are the same");
    }
    diff::print(&diff, out)
}

pub async fn restore(out: &mut Output, id: EditId, link: &mut Link, version: u32) -> Result<()> {
    let edit: EditInfo = link.call(Request::RestoreEdit { id, version }).await?;
    let EditInfo { id, name, .. } = &edit;
    let text = format!(
        "The draft of {name} is version {version} again. `moomux edit send {id}` uploads it."
    );
    out.report(&edit, text)
}
