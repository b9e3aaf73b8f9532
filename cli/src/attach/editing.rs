//! Running the player's editor on a text or in a tmux pane, and the words for an edit's state.

use std::ffi::OsString;
use std::io::Write;
use std::process::Command;
use std::{env, fs};

use anyhow::ensure;
use moomux_shared::{EditInfo, EditState, Target};

use super::face::Tone;
use super::terminal;
use crate::local::editor::{self, Opening};

const EDITOR_COLUMNS: u16 = 80;
/// A new pane has the tmux server's environment, not ours.
const PANE_VARIABLES: [&str; 6] =
    ["MOOMUX_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "VISUAL", "EDITOR", "PATH"];

pub async fn edit_text(text: &str) -> anyhow::Result<String> {
    let mut file = tempfile::Builder::new().prefix("moomux-").suffix(".txt").tempfile()?;
    writeln!(file, "{}", text.strip_suffix('\n').unwrap_or(text))?;
    let status = editor::run(file.path()).await?.status;
    ensure!(status.success(), "your editor failed ({status}), so the input is as it was");
    Ok(String::from_utf8_lossy(&fs::read(file.path())?).replace("\r\n", "\n"))
}

pub fn open_in_pane(target: &Target, Opening { edit, line }: &Opening) -> Option<()> {
    env::var_os("TMUX")?;
    let mut tmux = Command::new("tmux");
    // The line between the panes takes a column.
    let fits_beside = terminal::size().is_some_and(|(columns, _)| columns > 2 * EDITOR_COLUMNS);
    tmux.args(["split-window", if fits_beside { "-h" } else { "-v" }, "-t"])
        .arg(env::var_os("TMUX_PANE")?)
        .args(["--", "env"]);
    tmux.args(PANE_VARIABLES.iter().filter_map(|name| {
        let mut assignment = OsString::from(format!("{name}="));
        assignment.push(env::var_os(name)?);
        Some(assignment)
    }));
    match target {
        Target::Local { program, .. } => tmux.arg(program),
        Target::Via(command) => tmux.arg(env::current_exe().ok()?).args(["--via", command]),
        _ => return None,
    };
    tmux.args(["edit", "open", &edit.id.to_string()]);
    tmux.args(line.map(|line| format!("--line={line}")));
    tmux.output().ok()?.status.success().then_some(())
}

/// What to say of an edit that has just come into this state.
pub fn outcome(edit: &EditInfo) -> Option<(Tone, String)> {
    let EditInfo { id, name, .. } = edit;
    let detail = edit.message.as_ref().map(|message| format!(": {message}"));
    let detail = detail.as_deref().unwrap_or(".");
    let sent_by =
        edit.upload.as_ref().map(|command| format!(" (by {command})")).unwrap_or_default();
    Some(match edit.state {
        EditState::Open => (Tone::Aside, format!("{name} is ready to edit: /edit open {id}")),
        EditState::Saved if edit.letter => (Tone::Info, format!("Sent {name}{sent_by}{detail}")),
        EditState::Unsent if edit.letter => {
            (Tone::Info, format!("Kept {name}{detail}\n/edit send {id} sends it."))
        }
        EditState::Saved => (Tone::Info, format!("Saved {name}{sent_by}{detail}")),
        EditState::Unknown => (Tone::Info, format!("Sent {name}{sent_by}; the result is unknown.")),
        EditState::Unsent => {
            (Tone::Error, format!("{name} is not sent{detail}\n/edit send {id} sends it."))
        }
        EditState::Failed => {
            let mut text = format!("{name} was not saved{sent_by}{detail}\n");
            for diagnostic in &edit.diagnostics {
                text += &format!("  line {}: {}\n", diagnostic.line, diagnostic.message);
            }
            (Tone::Error, text + &format!("The draft is kept: /edit open {id}"))
        }
        _ => return None,
    })
}

/// Whether the server lacks what the player last saved.
pub fn is_unsaved(edit: &EditInfo) -> bool {
    matches!(edit.state, EditState::Failed | EditState::Unsent)
}
