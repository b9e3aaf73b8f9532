//! Which program the keeper starts, and with what environment.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, io};

use anyhow::Context;
use moomux_shared::Paths;

use crate::platform::{self, Channel, FileId, Process};

pub struct Launcher {
    /// The path at which an upgrade will put the new binary.
    program: PathBuf,
    paths: Paths,
    /// In place of the keeper's own.
    environment: Option<BTreeMap<String, String>>,
    /// The binary of the last daemon that started well, held open in case it is replaced.
    proven: Option<File>,
}

impl Launcher {
    pub fn new(program: PathBuf, paths: Paths) -> Self {
        Self { program, paths, environment: None, proven: File::open(platform::own_program()).ok() }
    }

    pub fn set_environment(&mut self, variables: Vec<(String, String)>) {
        let is_valid =
            |(name, value): &(String, String)| !name.contains('\0') && !value.contains('\0');
        self.environment = Some(variables.into_iter().filter(is_valid).collect());
    }

    /// The daemon with this process id has started well.
    pub fn record_good_start(&mut self, daemon: u32) {
        if let Ok(binary) = File::open(platform::program_of(daemon)) {
            self.proven = Some(binary);
        }
    }

    fn proven_id(&self) -> Option<FileId> {
        FileId::of_open(self.proven.as_ref()?).ok()
    }

    /// With the binary uninstalled, the keeper's own release is better than no daemon.
    fn installed(&self) -> PathBuf {
        let candidates = [self.program.clone(), platform::own_program()];
        candidates.into_iter().find(|path| path.exists()).unwrap_or_else(|| self.program.clone())
    }

    /// Whether there is another binary to go back to, if the installed one fails.
    pub fn can_fall_back(&self) -> bool {
        self.proven_id().is_some_and(|proven| FileId::of(&self.installed()) != Some(proven))
    }

    fn command(&self, binary: &Path) -> Command {
        let mut command = Command::new(binary);
        if let Some(environment) = &self.environment {
            command.env_clear().envs(environment);
        }
        platform::set_program_name(&mut command, &self.program);
        command.envs(self.paths.home_variable());
        command
    }

    /// Starts a daemon with this channel to the keeper.
    pub fn spawn(&self, channel: Stdio, falls_back: bool) -> anyhow::Result<Process> {
        let binary = match self.proven.as_ref().filter(|_| falls_back) {
            Some(proven) => platform::path_of(proven),
            None => self.installed(),
        };
        let child =
            self.command(&binary).arg("daemon-worker").stdin(channel).stdout(Stdio::null()).spawn();
        let child = child.with_context(|| format!("cannot run {}", binary.display()))?;
        Ok(Process::adopt(child.id())?)
    }

    /// Whether the installed binary has proved itself, and a keeper that was started from it
    /// now would differ from this one.
    pub fn has_newer_keeper(&self) -> bool {
        let Some(installed) = FileId::of(&self.program) else { return false };
        let differs = |wanted: &BTreeMap<String, String>| {
            let ours = env::vars_os()
                .map(|(name, value)| (name.display().to_string(), value.display().to_string()));
            *wanted != ours.collect()
        };
        platform::CAN_REPLACE_PROCESS
            && self.proven_id() == Some(installed)
            && (FileId::of_own_program() != Some(installed)
                || self.environment.as_ref().is_some_and(differs))
    }

    /// Becomes the installed binary's keeper, with the same process id, lock and daemon.
    /// It returns only if that fails.
    pub fn renew(&self, daemon: u32, channel: &Channel, lock: &File) -> io::Error {
        let mut command = self.command(&self.program);
        command.args(["daemon", "--adopt", &daemon.to_string()]);
        platform::replace_process(command, channel, lock)
    }
}
