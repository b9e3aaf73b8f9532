//! The user's own editor.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use moomux_shared::{EditInfo, EditState, Request, Target, real_path};

use super::remote_draft;
pub use super::remote_draft::{CopyPath, send as send_remote};
use crate::daemon_link::Link;
use crate::platform::desktop::EDITOR;
use crate::prompt;

/// An editor that exits this soon, with nothing saved, has probably left a window open.
const AT_ONCE: Duration = Duration::from_secs(2);
/// Names the letter that moomux will ask about when the editor exits, so that a plug-in does not.
const ASKS_ABOUT: &str = "MOOMUX_ASKS_ABOUT";

/// An edit, and the line to start at.
pub struct Opening {
    pub edit: EditInfo,
    pub line: Option<u32>,
}

/// The program and arguments of `$VISUAL`, `$EDITOR`, or else vi or Notepad. Never empty.
pub fn words() -> Result<Vec<String>> {
    Ok(match super::command_in("VISUAL")? {
        Some(words) => words,
        None => super::command_in("EDITOR")?.unwrap_or_else(|| vec![EDITOR.into()]),
    })
}

/// Opens `path`, whose content may be a stranger's.
fn command(path: &Path, line: Option<u32>) -> Result<Command> {
    let words = words()?;
    let mut command = super::command(&words[0]);
    command.args(&words[1..]).args(guards(&words[0]));
    command.args(place(&words[0], std::path::absolute(path)?, line));
    Ok(command)
}

/// What the program is called, and then what it leads to: `vi` and `editor` are usually links.
fn names(program: &str) -> Vec<String> {
    let real = super::find_program(program).and_then(|path| real_path(path).ok());
    let paths = [Some(Path::new(program)), real.as_deref()];
    let names = paths.into_iter().flatten().filter_map(|path| path.file_name()?.to_str());
    names.map(|name| name.split(['.', '-']).next().unwrap_or_default().to_lowercase()).collect()
}

/// The arguments that name the file, and the line if the editor is known to take one.
fn place(program: &str, path: PathBuf, line: Option<u32>) -> Vec<OsString> {
    let at_line = |name: &String| {
        let mut joined = path.clone().into_os_string();
        joined.push(format!(":{}", line?));
        match name.as_str() {
            "vi" | "vim" | "nvim" | "gvim" | "mvim" | "vimx" | "emacs" | "emacsclient" | "nano"
            | "micro" | "kak" | "joe" | "mg" | "gedit" => {
                Some(vec![format!("+{}", line?).into(), path.clone().into()])
            }
            "code" | "codium" => Some(vec!["--goto".into(), joined]),
            "hx" | "helix" | "subl" | "zed" => Some(vec![joined]),
            _ => None,
        }
    };
    names(program).iter().find_map(at_line).unwrap_or_else(|| vec![path.into()])
}

/// Arguments that keep an editor from obeying settings in the file.
fn guards(program: &str) -> &'static [&'static str] {
    let guards = names(program).iter().find_map(|name| -> Option<&'static [&'static str]> {
        match name.as_str() {
            // An option set this early would be undone by the user's vimrc.
            "vim" | "nvim" | "gvim" | "mvim" | "vimx" => Some(&[
                "--cmd",
                "augroup moomux_guard",
                "--cmd",
                "autocmd BufReadPre * setlocal nomodeline",
                "--cmd",
                "augroup END",
            ]),
            "emacs" => Some(&["--eval", "(setq enable-local-variables nil)"]),
            _ => None,
        }
    });
    guards.unwrap_or_default()
}

/// How a run of the editor ended.
pub struct Exit {
    pub status: ExitStatus,
    pub at_once: bool,
}

impl Exit {
    fn left_open(&self, first: &EditInfo, last: &EditInfo) -> bool {
        self.at_once && last.version == first.version
    }
}

pub async fn run(path: &Path) -> Result<Exit> {
    wait_for(command(path, None)?).await
}

/// [`run`], where `path` holds the text of `edit`.
pub(super) async fn run_on(path: &Path, edit: &EditInfo, line: Option<u32>) -> Result<Exit> {
    let mut command = command(path, line)?;
    if edit.letter && prompt::can_ask() {
        command.env(ASKS_ABOUT, edit.id.to_string());
    }
    wait_for(command).await
}

async fn wait_for(command: Command) -> Result<Exit> {
    let program = command.get_program().display().to_string();
    let started = Instant::now();
    let status = tokio::process::Command::from(command)
        .status()
        .await
        .with_context(|| format!("cannot run {program}; set $EDITOR to your editor"))?;
    Ok(Exit { status, at_once: started.elapsed() < AT_ONCE })
}

/// Whether it is a letter that waits for the user's word.
pub fn is_kept_letter(edit: &EditInfo) -> bool {
    edit.letter && edit.state == EditState::Unsent
}

/// Asks about a kept letter, if there is anyone to ask. No answer is a no.
pub(super) fn agrees_to_send(edit: &EditInfo) -> bool {
    is_kept_letter(edit)
        && prompt::can_ask()
        && prompt::agrees(&format!("Send {}?", edit.name)).unwrap_or(false)
}

/// Fails if a letter was held back even after the user's word.
pub(super) fn check_sent(edit: &EditInfo) -> Result<()> {
    let EditInfo { id, name, state, message, .. } = edit;
    let why = message.as_deref().unwrap_or("it was held back");
    ensure!(
        *state != EditState::Unsent,
        "{name} is not sent: {why}; `moomux edit send {id}` sends it"
    );
    Ok(())
}

/// Runs the editor on the terminal until it exits. Every save is uploaded, except that a letter
/// is sent at the end, if the user then agrees.
///
/// An edit that ends saved or untouched is closed, and comes back as `Closed` with the
/// server's last message. In any other state it is still open.
pub async fn edit(target: &Target, Opening { edit, line }: &Opening) -> Result<EditInfo> {
    let id = edit.id;
    let mut link = Link::start(target).await?;
    let (exit, mut last) = if matches!(target, Target::Local { .. }) {
        edit_here(&mut link, edit, *line).await?
    } else {
        remote_draft::edit(&mut link, edit, *line).await?
    };
    ensure!(
        exit.status.success(),
        "the editor failed ({}); `moomux edit open {id}` opens the draft again",
        exit.status
    );
    if matches!(last.state, EditState::Saved | EditState::Open) && !exit.left_open(edit, &last) {
        link.request(Request::CloseEdit { id }).await?;
        last.state = EditState::Closed;
    }
    Ok(last)
}

async fn edit_here(
    link: &mut Link,
    edit: &EditInfo,
    line: Option<u32>,
) -> Result<(Exit, EditInfo)> {
    let exit = run_on(&edit.path, edit, line).await?;
    let mut last: EditInfo = link.insist(Request::SyncEdit { id: edit.id }).await?;
    if exit.status.success() && !exit.left_open(edit, &last) && agrees_to_send(&last) {
        last = link.call(Request::SendEdit { id: edit.id }).await?;
        check_sent(&last)?;
    }
    Ok((exit, last))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_given_only_in_a_way_that_the_editor_knows() {
        let place = |program| place(program, "/d/1.moo".into(), Some(3));
        assert_eq!(place("/nowhere/nano"), ["+3", "/d/1.moo"]);
        assert_eq!(place("/nowhere/code"), ["--goto", "/d/1.moo:3"]);
        assert_eq!(place("/nowhere/notepad.exe"), ["/d/1.moo"]);
    }

    #[test]
    fn only_editors_that_read_settings_from_a_file_are_guarded() {
        for program in ["/nowhere/vim", "/nowhere/vim.basic", "/nowhere/nvim"] {
            assert!(guards(program).concat().contains("nomodeline"), "{program}");
        }
        assert_eq!(guards("/nowhere/emacs-nox")[0], "--eval");
        for program in ["/nowhere/emacsclient", "/nowhere/nano", "/nowhere/vi"] {
            assert!(guards(program).is_empty(), "{program}");
        }
    }
}
