//! Commands, running and finished.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::fs::FileExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::thread;
use std::time::Instant;

use serde_json::Value;

use crate::wait::{LineFeed, PATIENCE, poll};
use crate::{eventually, process, wine};

#[track_caller]
pub(crate) fn parse_json(line: &str) -> Value {
    let mut value =
        serde_json::from_str(line).unwrap_or_else(|error| panic!("not JSON ({error}): {line}"));
    if wine::binary().is_some() {
        wine::localise(&mut value);
    }
    value
}

/// What a finished command left.
#[derive(Debug, Clone)]
pub struct Output {
    /// For the message of a failed assertion.
    pub command: String,
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    /// Runs any command to its end, with `input` as its standard input.
    #[track_caller]
    pub fn of(command: &mut Command, input: impl AsRef<[u8]>) -> Self {
        let mut process = Process::spawn(command);
        let (mut stdin, input) = (process.child.stdin.take().unwrap(), input.as_ref().to_vec());
        thread::spawn(move || stdin.write_all(&input));
        let mut stdout = process.child.stdout.take().unwrap();
        let reader = thread::spawn(move || {
            let mut bytes = Vec::new();
            stdout.read_to_end(&mut bytes).map(|_| String::from_utf8_lossy(&bytes).into_owned())
        });
        let mut output = process.wait();
        eventually("standard output to be closed", || reader.is_finished().then_some(()));
        output.stdout = reader.join().unwrap().unwrap();
        output
    }

    /// Asserts success, and returns standard output.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{self:#?}");
        self.stdout
    }

    /// Asserts this exit status, and returns standard error.
    #[track_caller]
    pub fn fails(self, code: i32) -> String {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self.stderr
    }

    /// Asserts success, and parses each line of standard output.
    #[track_caller]
    pub fn json(self) -> Vec<Value> {
        self.ok().lines().map(parse_json).collect()
    }
}

/// A child in a process group of its own, which ends with this value.
struct Process {
    command: String,
    child: Child,
    stderr: File,
}

impl Process {
    #[track_caller]
    fn spawn(command: &mut Command) -> Self {
        let stderr = tempfile::tempfile().unwrap();
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(stderr.try_clone().unwrap());
        let words = [command.get_program()].into_iter().chain(command.get_args());
        let name = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
        match command.process_group(0).spawn() {
            Ok(child) => Self { command: name, child, stderr },
            Err(error) => panic!("cannot run `{name}`: {error}"),
        }
    }

    fn stderr(&self) -> String {
        let mut bytes = vec![0; self.stderr.metadata().unwrap().len() as usize];
        self.stderr.read_exact_at(&mut bytes, 0).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    #[track_caller]
    fn fail(&self, what: &str, seen: &str) -> ! {
        panic!("waiting for {what} from `{}`: {seen}\nstderr: {}", self.command, self.stderr())
    }

    #[track_caller]
    fn wait(&mut self) -> Output {
        let Some(status) = poll(|| self.child.try_wait().unwrap()) else {
            self.fail("the exit", "timed out")
        };
        let (command, stderr) = (self.command.clone(), self.stderr());
        Output { command, code: status.code(), stdout: String::new(), stderr }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            process::kill_group(self.child.id());
            let _ = self.child.wait();
        }
    }
}

/// A long-running command, killed when this is dropped. Its output is read
/// only a little ahead of the test.
pub struct Running {
    process: Process,
    stdin: Option<ChildStdin>,
    stdout: LineFeed,
}

impl Running {
    /// Starts any command. [`Home::spawn`](crate::Home::spawn) starts moomux.
    #[track_caller]
    pub fn spawn(command: &mut Command) -> Self {
        let mut process = Process::spawn(command);
        let stdout = LineFeed::new(process.child.stdout.take().unwrap());
        Self { stdin: process.child.stdin.take(), stdout, process }
    }

    pub fn pid(&self) -> u32 {
        self.process.child.id()
    }

    /// The next line of standard output.
    #[track_caller]
    pub fn line(&mut self) -> String {
        self.wait_until("a line", |_| true)
    }

    /// The next line of standard output, parsed.
    #[track_caller]
    pub fn json(&mut self) -> Value {
        parse_json(&self.line())
    }

    /// Skips to the next line that contains `text`.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> String {
        self.wait_until(&format!("{text:?}"), |line| line.contains(text))
    }

    /// Skips to the next line that is `wanted`; `what` describes it.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, mut wanted: impl FnMut(&str) -> bool) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            match self.stdout.expect(deadline) {
                Ok(line) if wanted(&line) => return line,
                Ok(_) => {}
                Err(seen) => self.process.fail(what, &seen),
            }
        }
    }

    #[track_caller]
    pub fn wait_for_stderr(&self, text: &str) {
        if poll(|| self.process.stderr().contains(text).then_some(())).is_none() {
            self.process.fail(&format!("{text:?} on standard error"), "timed out");
        }
    }

    #[track_caller]
    pub fn write_line(&mut self, line: &str) {
        let stdin = self.stdin.as_mut().expect("standard input is open");
        stdin.write_all(format!("{line}\n").as_bytes()).expect("the command is reading");
    }

    pub fn close_stdin(&mut self) {
        self.stdin = None;
    }

    #[track_caller]
    pub fn signal(&self, signal: process::Signal) {
        process::signal(self.pid(), signal);
    }

    /// Closes standard input and waits for the exit. The output is what was not yet read.
    #[track_caller]
    pub fn finish(mut self) -> Output {
        self.close_stdin();
        let deadline = Instant::now() + PATIENCE;
        let mut stdout = String::new();
        loop {
            match self.stdout.next(deadline) {
                Ok(Some(line)) => stdout.extend([&line, "\n"]),
                Ok(None) => return Output { stdout, ..self.process.wait() },
                Err(seen) => self.process.fail("the end of the output", &seen),
            }
        }
    }
}
