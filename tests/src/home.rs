//! A throw-away `MOOMUX_HOME`, and the commands that run in it.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

use moomux_shared::Paths;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::process::{self, Signal};
use crate::running::parse_json;
use crate::wait::{poll, tail};
use crate::{Output, Peer, Rpc, Running, Server, Terminal, eventually, wine};

/// The `moomux` that cargo built for this test. It is beside it unless `build.build-dir` is set.
pub fn binary() -> PathBuf {
    let beside = || env::current_exe().unwrap().ancestors().nth(2).unwrap().join("moomux");
    env::var_os("CARGO_BIN_EXE_moomux").map_or_else(beside, PathBuf::from)
}

/// Dropping it ends all that runs in it, and shows the daemon's logs if the test failed.
pub struct Home {
    root: TempDir,
    path: PathBuf,
    program: PathBuf,
    env: BTreeMap<OsString, OsString>,
}

impl Default for Home {
    fn default() -> Self {
        Self::new()
    }
}

impl Home {
    pub fn new() -> Self {
        Self::nested("moomux")
    }

    /// A home at this path below its temporary directory.
    pub fn nested(relative: impl AsRef<Path>) -> Self {
        let root = tempfile::Builder::new().prefix("moomux-").tempdir().unwrap();
        let path = root.path().join(relative);
        fs::create_dir_all(&path).unwrap();
        let env = [
            ("PATH", env::var_os("PATH").unwrap_or_default()),
            ("HOME", root.path().into()),
            ("MOOMUX_HOME", path.clone().into()),
            ("LANG", "C.UTF-8".into()),
            ("TERM", "xterm-256color".into()),
            ("TZ", "UTC".into()),
            // No test may reach the keyring or the desktop of whoever runs it.
            ("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}/no-bus", path.display()).into()),
        ];
        let env = env.into_iter().map(|(name, value)| (name.into(), value));
        let env = env.chain(wine::variables()).collect();
        Self { root, path, program: wine::binary().unwrap_or_else(binary), env }
    }

    /// A new home with this `config.toml`.
    pub fn with_config(config: &str) -> Self {
        let home = Self::new();
        home.write_config(config);
        home
    }

    /// `MOOMUX_HOME`.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// `HOME`, the commands' working directory, and a place for a test's own files.
    pub fn scratch(&self) -> &Path {
        self.root.path()
    }

    pub fn paths(&self) -> Paths {
        Paths::under(&self.path)
    }

    /// For every later command, and so for a daemon that has yet to start.
    pub fn set_env(&mut self, name: &str, value: impl AsRef<OsStr>) {
        self.env.insert(name.into(), value.as_ref().into());
    }

    pub fn unset_env(&mut self, name: &str) {
        self.env.remove(OsStr::new(name));
    }

    /// Runs this binary from now on.
    pub fn set_program(&mut self, program: impl Into<PathBuf>) {
        self.program = program.into();
    }

    /// Replaces `config.toml` in one step, private to the user.
    pub fn write_config(&self, config: impl AsRef<[u8]>) {
        let file = tempfile::NamedTempFile::new_in(self.scratch()).unwrap();
        fs::write(&file, config).unwrap();
        file.persist(self.paths().config()).unwrap();
    }

    #[track_caller]
    pub fn read_config(&self) -> String {
        fs::read_to_string(self.paths().config()).expect("a config file")
    }

    /// Any program, with only this home's environment.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(&self.env).current_dir(self.scratch());
        command
    }

    /// `moomux ARGS`, to adjust and give to [`Output::of`], [`Running::spawn`] or [`Terminal::spawn`].
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command =
            self.program(if self.is_windows() { Path::new("wine") } else { &self.program });
        command.args(self.is_windows().then_some(&self.program)).args(args);
        command
    }

    fn is_windows(&self) -> bool {
        self.program.extension().is_some_and(|ending| ending == "exe")
    }

    #[track_caller]
    pub fn run(&self, args: &[&str]) -> Output {
        self.run_with_input(args, "")
    }

    #[track_caller]
    pub fn run_with_input(&self, args: &[&str], input: impl AsRef<[u8]>) -> Output {
        Output::of(&mut self.command(args), input)
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, args: &[&str]) -> String {
        self.run(args).ok()
    }

    /// The standard error of a command that must exit with 1.
    #[track_caller]
    pub fn fails(&self, args: &[&str]) -> String {
        self.run(args).fails(1)
    }

    /// The objects that a command prints when `--json` is added after `args`.
    #[track_caller]
    pub fn json(&self, args: &[&str]) -> Vec<Value> {
        self.run(&[args, &["--json"]].concat()).json()
    }

    #[track_caller]
    pub fn spawn(&self, args: &[&str]) -> Running {
        Running::spawn(&mut self.command(args))
    }

    /// Runs `moomux ARGS` in a pseudo-terminal.
    #[track_caller]
    pub fn terminal(&self, args: &[&str], cols: u16, rows: u16) -> Terminal {
        Terminal::spawn(&self.command(args), cols, rows)
    }

    /// Connects to the daemon's socket, and starts the daemon if need be.
    #[track_caller]
    pub fn rpc(&self) -> Rpc {
        if self.is_windows() {
            return Rpc::greet(wine::bridge(self.command(&["rpc"])), json!({"moomux": 1}));
        }
        let connect = || UnixStream::connect(self.paths().socket());
        let socket = connect().unwrap_or_else(|_| {
            self.ok(&["ls"]);
            connect().expect("the daemon's socket")
        });
        Rpc::greet(socket, json!({"moomux": 1}))
    }

    /// Connects a new world to `server`, trusting its certificate, and returns the server's end.
    #[track_caller]
    pub fn connect(&self, world: &str, server: &Server) -> Peer {
        let mut command =
            self.command(&["connect", &server.address(), "--name", world, "--detach"]);
        if let Some(certificate) = server.certificate() {
            command.args(["--trust", &certificate.fingerprint()]);
        }
        Output::of(&mut command, "").ok();
        server.accept()
    }

    /// Connects a new world to `address`, and pins whatever certificate it has.
    #[track_caller]
    pub fn connect_trusting(&self, world: &str, address: &str) {
        let mut request = json!({"connect": {"target": address, "name": world}});
        let mut rpc = self.rpc();
        if let Err(error) = rpc.try_call(request.clone()) {
            assert!(error["fingerprint"].is_string(), "cannot connect: {error}");
            request["connect"]["trust"] = error["fingerprint"].clone();
            rpc.call(request);
        }
    }

    /// The first line on `screen`, old or new, that contains `text`, as `read --json` prints it.
    #[track_caller]
    pub fn wait_for_line(&self, screen: &str, text: &str) -> Value {
        let mut read = self.spawn(&["read", screen, "--all", "--follow", "--json"]);
        let has_text = |line: &str| parse_json(line)["text"].as_str().unwrap().contains(text);
        parse_json(&read.wait_until(&format!("a line with {text:?}"), has_text))
    }

    /// The text of every line on `screen` of one kind: `output`, `input`, `page` or `notice`.
    #[track_caller]
    pub fn texts(&self, screen: &str, kind: &str) -> Vec<String> {
        let lines = self.json(&["read", screen, "--all"]);
        let of_kind = lines.iter().filter(|line| line["kind"] == kind);
        of_kind.map(|line| line["text"].as_str().unwrap().into()).collect()
    }

    /// Repeats [`Home::json`] until one object is `wanted`, and returns that.
    #[track_caller]
    pub fn wait_for_json(&self, args: &[&str], mut wanted: impl FnMut(&Value) -> bool) -> Value {
        let mut seen = None;
        let found = poll(|| {
            let output = seen.insert(self.run(&[args, &["--json"]].concat()));
            output.stdout.lines().map(parse_json).find(&mut wanted)
        });
        let Some(found) = found else { panic!("timed out waiting for a match in {seen:#?}") };
        found
    }

    /// The world as `ls --json` prints it, once it is in `state`.
    #[track_caller]
    pub fn wait_for_state(&self, world: &str, state: &str) -> Value {
        self.wait_for_json(&["ls"], |info| info["world"] == world && info["state"] == state)
    }

    /// What `status --json` prints.
    #[track_caller]
    pub fn status(&self) -> Value {
        self.json(&["status"]).remove(0)
    }

    #[track_caller]
    pub fn daemon_pid(&self) -> u32 {
        let pid = self.status()["pid"].as_u64().unwrap() as u32;
        if self.is_windows() {
            return wine::process_with(self.scratch(), "daemon-worker").expect("a daemon");
        }
        pid
    }

    /// `None` if no keeper runs.
    pub fn keeper_pid(&self) -> Option<u32> {
        if self.is_windows() {
            return wine::process_with(self.scratch(), "daemon");
        }
        let paths = self.paths();
        fs::read_to_string(paths.lock()).ok().filter(|_| paths.is_locked())?.trim().parse().ok()
    }

    /// `kill -9` for the daemon alone. The keeper starts another.
    #[track_caller]
    pub fn kill_daemon(&self) {
        let pid = self.daemon_pid();
        process::signal(pid, Signal::KILL);
        process::wait_for_exit(pid);
    }

    /// `kill -9` for the keeper and the daemon at once, as a power cut would.
    #[track_caller]
    pub fn kill_all(&self) {
        let daemon = self.daemon_pid();
        process::kill_group(self.keeper_pid().expect("a keeper"));
        process::wait_for_exit(daemon);
        eventually("the lock to be free", || (!self.paths().is_locked()).then_some(()));
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        let paths = self.paths();
        poll(|| {
            if let Some(keeper) = self.keeper_pid() {
                process::kill_group(keeper);
                // One that runs in a terminal's foreground leads no group.
                process::kill(keeper);
            }
            // Such as a keeper that has yet to reach the lock, or a front end about to start one.
            let others = process::living_in(self.scratch());
            others.iter().copied().for_each(process::kill);
            (others.is_empty() && !paths.is_locked()).then_some(())
        });
        if thread::panicking() {
            for log in [paths.stderr_log(), paths.log()] {
                let text = fs::read_to_string(&log).unwrap_or_default();
                eprintln!("--- {}\n{}", log.display(), tail(&text));
            }
        }
    }
}
