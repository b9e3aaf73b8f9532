//! The user's own editor.

use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use moomux_shared::{EditInfo, EditState, Request, Target};

use super::remote_draft;
use crate::daemon_link::Link;

/// An editor that exits this soon, with nothing saved, has probably left a window open.
const AT_ONCE: Duration = Duration::from_secs(2);

/// The program and arguments of `$VISUAL`, `$EDITOR`, or else vi. Never empty.
pub fn words() -> Result<Vec<String>> {
    Ok(match super::command_in("VISUAL")? {
        Some(words) => words,
        None => super::command_in("EDITOR")?.unwrap_or_else(|| vec!["vi".into()]),
    })
}

/// Opens `path`, whose content may be a stranger's.
fn command(path: &Path) -> Result<Command> {
    let words = words()?;
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(guards(&words[0])).arg(std::path::absolute(path)?);
    Ok(command)
}

/// Arguments that keep an editor from obeying settings in the file.
fn guards(program: &str) -> &'static [&'static str] {
    // `vi` and `editor` are usually links.
    let real = super::find_program(program).and_then(|path| path.canonicalize().ok());
    let paths = [Some(Path::new(program)), real.as_deref()];
    let mut names = paths.into_iter().flatten().filter_map(|path| path.file_name()?.to_str());
    let stem = |name: &str| name.split(['.', '-']).next().unwrap_or_default().to_lowercase();
    let guards = names.find_map(|name| -> Option<&[&str]> {
        match stem(name).as_str() {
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

pub async fn run(path: &Path) -> Result<Exit> {
    let command = command(path)?;
    let program = command.get_program().display().to_string();
    let started = Instant::now();
    let status = tokio::process::Command::from(command)
        .status()
        .await
        .with_context(|| format!("cannot run {program}; set $EDITOR to your editor"))?;
    Ok(Exit { status, at_once: started.elapsed() < AT_ONCE })
}

/// Runs the editor on the terminal until it exits; every save is uploaded.
///
/// An edit that ends saved or untouched is closed, and comes back as `Closed` with the
/// server's last message. In any other state it is still open.
pub async fn edit(target: &Target, edit: &EditInfo) -> Result<EditInfo> {
    let id = edit.id;
    let mut link = Link::start(target).await?;
    let (exit, mut last) = if matches!(target, Target::Local { .. }) {
        let exit = run(&edit.path).await?;
        (exit, link.insist::<EditInfo>(Request::SyncEdit { id }).await?)
    } else {
        remote_draft::edit(&mut link, edit).await?
    };
    ensure!(
        exit.status.success(),
        "the editor failed ({}); `moomux edit open {id}` opens the draft again",
        exit.status
    );
    let still_editing = exit.at_once && last.version == edit.version;
    if matches!(last.state, EditState::Saved | EditState::Open) && !still_editing {
        link.request(Request::CloseEdit { id }).await?;
        last.state = EditState::Closed;
    }
    Ok(last)
}

#[cfg(test)]
mod tests {
    use super::*;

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
