//! What the user can have the language server send to a world. Each is a `moomux code` command.

use std::ffi::OsString;
use std::path::Path;
use std::process::Stdio;

use anyhow::Result;
use moomux_shared::Target;
use tokio::process::Command;

use super::knowledge::Knowledge;
use crate::context::program;

pub const COMMANDS: [&str; 3] = ["moomux.push", "moomux.pull", "moomux.index"];

pub struct Action {
    pub command: &'static str,
    pub title: String,
    arguments: Vec<OsString>,
}

/// Those that make sense in a document.
pub fn available(knowledge: &Knowledge, path: Option<&Path>) -> Vec<Action> {
    let Some(world) = &knowledge.world else { return Vec::new() };
    let [push, pull, index] = COMMANDS;
    let mut actions = Vec::new();
    let mut add = |command, title, arguments| actions.push(Action { command, title, arguments });
    if let Some((folder, path)) = knowledge.folder.as_ref().zip(path) {
        add(push, format!("Push this verb to {world}"), vec!["push".into(), path.into()]);
        let arguments = vec!["pull".into(), "--dir".into(), folder.root().into()];
        add(pull, format!("Pull this folder from {world}"), arguments);
    }
    let arguments = vec!["index".into(), "--".into(), world.into()];
    add(index, format!("Index the objects of {world}"), arguments);
    actions
}

impl Action {
    /// Says whether it went well, and what it printed.
    pub async fn run(self, target: Target) -> Result<(bool, String)> {
        let mut command = Command::new(program()?);
        if let Target::Via(via) = target {
            command.args(["--via", &via]);
        }
        let output = command.arg("code").args(self.arguments).stdin(Stdio::null()).output().await?;
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let said = if said.is_empty() { "There is nothing to push." } else { said.trim_end() };
        Ok((output.status.success(), said.into()))
    }
}
