//! What came of a save, in the form that editors parse.

use anyhow::{Result, bail};
use moomux_shared::{Diagnostic, EditInfo, EditState, printable};

use crate::local::editor::is_kept_letter;
use crate::output::Output;

/// Prints `path:line: message` for each diagnostic, and fails if the save did.
pub fn report(out: &mut Output, edit: &EditInfo) -> Result<()> {
    let EditInfo { id, name, .. } = edit;
    let said = edit.message.as_ref().map(|message| format!(": {message}")).unwrap_or_default();
    if out.json {
        out.record(edit)?;
    } else {
        for Diagnostic { line, message } in &edit.diagnostics {
            out.line(printable(&format!("{}:{line}: {message}", edit.path.display())))?;
        }
    }
    out.flush()?;
    let summary = match edit.state {
        EditState::Failed => {
            bail!("the server refused {name}{said}\nthe draft is kept: `moomux edit open {id}`")
        }
        EditState::Unsent => {
            bail!(
                "{name} is not uploaded{said}\nthe draft is kept: `moomux edit send {id}` uploads it"
            )
        }
        EditState::Saved | EditState::Closed if edit.letter => format!("Sent {name}{said}"),
        EditState::Saved | EditState::Closed => format!("Saved {name}{said}"),
        EditState::Open => format!("No change to {name}."),
        _ => format!("Sent {name}, with no answer that moomux recognises{said}"),
    };
    if out.json { Ok(()) } else { out.report(edit, summary) }
}

/// [`report`], where nobody asked for a letter to be sent, so that keeping it is no failure.
pub fn report_save(out: &mut Output, edit: &EditInfo) -> Result<()> {
    let EditInfo { id, name, .. } = edit;
    if !is_kept_letter(edit) {
        return report(out, edit);
    }
    out.report(edit, format_args!("Kept {name}, unsent. `moomux edit send {id}` sends it."))
}

/// Reports on a whole run of the editor.
pub fn report_session(out: &mut Output, first: &EditInfo, last: &EditInfo) -> Result<()> {
    let EditInfo { id, name, .. } = last;
    match last.state {
        _ if last.version != first.version => report_save(out, last),
        EditState::Closed if is_kept_letter(first) => report(out, last),
        EditState::Open if last.letter => out.report(
            last,
            format_args!(
                "The editor returned at once, so {name} stays open. \
                 When it is written, `moomux edit send {id}` sends it."
            ),
        ),
        EditState::Closed => out.report(last, format_args!("No change to {name}.")),
        EditState::Open | EditState::Saved => out.report(
            last,
            format_args!(
                "The editor returned at once, so {name} stays open and every save is uploaded. \
                 `moomux edit close {id}` ends it."
            ),
        ),
        _ => report_save(out, last),
    }
}
