//! Starting a keeper, and finding out why it did not start.

use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io};

use crate::platform::{private_file, real_path, running_program, spawn_detached, start_service};
use crate::{ClientError, Paths};

/// How long a service that was started gets to take the home's lock.
const SERVICE_PATIENCE: Duration = Duration::from_secs(3);

/// The path by which this program was run. Some package managers upgrade by pointing a link
/// elsewhere, so links are kept.
pub fn program() -> io::Result<PathBuf> {
    let running = running_program()?;
    let name = PathBuf::from(env::args_os().next().unwrap_or_default());
    let candidates = match env::var_os("PATH").filter(|_| name.components().count() == 1) {
        Some(path) => env::split_paths(&path).map(|folder| folder.join(&name)).collect(),
        None => vec![name],
    };
    let real = real_path(&running).unwrap_or_else(|_| running.clone());
    let leads_here = |path: &PathBuf| real_path(path).is_ok_and(|its| its == real);
    candidates.into_iter().find(leads_here).map_or(Ok(running), std::path::absolute)
}

pub(crate) enum Launch {
    /// The service manager has said that it started one, at this time.
    Service(Instant),
    Own(Keeper),
}

impl Launch {
    /// A home's service gets the first try, so that the keeper has what that was installed for.
    pub fn new(paths: &Paths, program: &Path, is_first_try: bool) -> io::Result<Self> {
        if is_first_try && paths.service_mark().exists() && start_service() {
            return Ok(Self::Service(Instant::now()));
        }
        Keeper::start(paths, program).map(Self::Own)
    }

    pub fn is_running(&mut self) -> Result<bool, ClientError> {
        match self {
            Self::Service(started) => Ok(started.elapsed() < SERVICE_PATIENCE),
            Self::Own(keeper) => keeper.is_running(),
        }
    }
}

/// A `moomux daemon` that we started. It exits with 0 if another got there first.
pub(crate) struct Keeper {
    child: Option<Child>,
    /// Its standard error, from where its own words begin.
    stderr: fs::File,
    state: PathBuf,
}

impl Keeper {
    fn start(paths: &Paths, program: &Path) -> io::Result<Self> {
        paths.create()?;
        let log = private_file().append(true).open(paths.stderr_log());
        let log = log.map_err(|error| io::Error::other(cannot_write(paths.state(), &error)))?;
        let mut stderr = fs::File::open(paths.stderr_log())?;
        stderr.seek(io::SeekFrom::End(0))?;
        let mut command = Command::new(program);
        command
            .args(["daemon", "--detached"])
            .envs(paths.home_variable())
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(log);
        let child = spawn_detached(&mut command)?;
        Ok(Self { child: Some(child), stderr, state: paths.state().into() })
    }

    fn is_running(&mut self) -> Result<bool, ClientError> {
        let Some(child) = &mut self.child else { return Ok(false) };
        let Some(status) = child.try_wait()? else { return Ok(true) };
        if status.success() {
            return Ok(false);
        }
        let mut said = Vec::new();
        self.stderr.read_to_end(&mut said)?;
        let said = String::from_utf8_lossy(&said);
        // On a full disk it could not say so, or not all of it.
        let cause = match (check_room(&self.state), said.trim().trim_start_matches("moomux: ")) {
            (Err(error), _) => cannot_write(&self.state, &error),
            (Ok(()), "") => status.to_string(),
            (Ok(()), said) => said.into(),
        };
        Err(ClientError::CannotStart(cause))
    }
}

impl Drop for Keeper {
    /// Reaps the keeper, which would be a zombie if it ended before this front end.
    fn drop(&mut self) {
        if let Some(mut child) = self.child.take() {
            std::thread::spawn(move || child.wait());
        }
    }
}

/// Fails if a file of modest size cannot be written in this folder, as on a full disk.
pub fn check_room(folder: &Path) -> io::Result<()> {
    tempfile::tempfile_in(folder)?.write_all(&[b' '; 32 << 10])
}

fn cannot_write(folder: &Path, error: &io::Error) -> String {
    format!("cannot write in {}: {error}", folder.display())
}
