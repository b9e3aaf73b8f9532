//! The installer's side: what it sends, in what order, and when it stops.

use moomux_tests::{Home, Output, Peer, Running, Server};

const OK: &str = "moomux-kit ok: ";
const ABSENT: &str = "moomux-kit ok: absent";
const PRESENT: &str = "moomux-kit ok: present 0.0.1";

/// A MOO that knows PREFIX and SUFFIX, and answers each eval as it is told to.
struct Moo {
    home: Home,
    peer: Peer,
    prefix: String,
    suffix: String,
}

impl Moo {
    fn new() -> Self {
        let mut moo = Self::unknown();
        moo.peer.send_line("*** Connected ***");
        moo.peer.sync();
        moo
    }

    /// One that has not shown itself to be a MOO.
    fn unknown() -> Self {
        let home = Home::new();
        let peer = home.connect("moo", &Server::new());
        Self { home, peer, prefix: String::new(), suffix: String::new() }
    }

    fn start(&self, action: &str) -> Running {
        self.home.spawn(&["server-kit", action, "moo", "--yes"])
    }

    /// Each step's purpose and command after the survey, as `print` has them.
    fn script(&self, flags: &[&str]) -> Vec<(String, String)> {
        let steps = self.home.json(&[&["server-kit", "print"], flags].concat());
        let text = |value: &moomux_tests::Value| value.as_str().unwrap().to_owned();
        steps[1..].iter().map(|step| (text(&step["purpose"]), text(&step["command"]))).collect()
    }

    fn next_command(&mut self) -> String {
        loop {
            let line = self.peer.line();
            let (word, rest) = line.split_once(' ').unwrap_or((&line, ""));
            match word {
                "PREFIX" => self.prefix = rest.into(),
                "SUFFIX" => self.suffix = rest.into(),
                _ => return line,
            }
        }
    }

    /// Answers the next command with this line, and returns the command.
    fn answer(&mut self, output: &str) -> String {
        let command = self.next_command();
        self.peer.send_lines([&self.prefix, output, "=> 0", &self.suffix]);
        command
    }

    /// Waits for the command's end, and checks that it sent no further eval.
    fn finish(&mut self, running: Running) -> Output {
        let output = running.finish();
        let evals: Vec<_> =
            self.peer.drain_lines().into_iter().filter(|line| line.starts_with(';')).collect();
        assert_eq!(evals, [""; 0]);
        output
    }

    fn run_through(&mut self, action: &str, survey: &str, flags: &[&str]) -> String {
        let running = self.start(action);
        self.answer(survey);
        for (_, command) in self.script(flags) {
            assert_eq!(self.answer(OK), command);
        }
        self.finish(running).ok()
    }

    /// Starts an install, and lets every step succeed that comes before this one.
    fn install_up_to(&mut self, purpose: &str) -> Running {
        let running = self.start("install");
        self.answer(ABSENT);
        for _ in 0..self.script(&[]).iter().position(|step| step.0 == purpose).unwrap() {
            self.answer(OK);
        }
        running
    }
}

#[test]
fn install_sends_what_print_shows_and_keeps_it_off_the_screen() {
    let mut moo = Moo::new();
    let said = moo.run_through("install", ABSENT, &[]);
    assert!(said.starts_with("To install the server kit "), "{said}");
    assert!(said.contains("  - wrap $player:receive_page"), "{said}");
    assert!(said.contains("[3/11] set up $moomux.screens (dns-com-vmoo-multiplex)"), "{said}");
    assert!(said.contains("\nInstalled."), "{said}");
    let history = moo.home.ok(&["read", "moo", "--all"]);
    assert!(!history.contains("moomux-kit"), "{history}");
}

#[test]
fn a_second_install_names_the_release_that_it_replaces() {
    let said = Moo::new().run_through("install", PRESENT, &[]);
    assert!(said.starts_with("To replace the server kit 0.0.1 on moo with "), "{said}");
}

#[test]
fn uninstall_sends_what_print_shows() {
    let said = Moo::new().run_through("uninstall", PRESENT, &["--uninstall"]);
    assert!(said.ends_with("Removed the server kit from moo.\n"), "{said}");
}

#[test]
fn uninstall_leaves_a_core_without_the_kit_alone() {
    let mut moo = Moo::new();
    let running = moo.start("uninstall");
    moo.answer(ABSENT);
    assert_eq!(moo.finish(running).ok(), "The server kit is not on moo.\n");
}

#[test]
fn a_refusal_names_its_cause_and_nothing_more_is_sent() {
    let mut moo = Moo::new();
    for (reply, cause) in [
        ("moomux-kit failed: Ada is not a wizard", "Ada is not a wizard"),
        ("moomux-kit failed: this core has no MCP 2.1 framework", "no MCP 2.1 framework"),
        ("I don't understand that.", "connect as a wizard"),
    ] {
        for action in ["install", "uninstall"] {
            let running = moo.start(action);
            moo.answer(reply);
            let error = moo.finish(running).fails(1);
            assert!(
                error.contains("nothing was changed on moo") && error.contains(cause),
                "{error}"
            );
        }
    }
}

#[test]
fn it_lists_the_changes_and_makes_none_without_consent() {
    let mut moo = Moo::new();
    let running = moo.home.spawn(&["server-kit", "install", "moo"]);
    moo.answer(ABSENT);
    let output = moo.finish(running);
    assert!(output.stdout.contains("  - set up $moomux.chat"), "{}", output.stdout);
    assert!(output.fails(1).contains("add --yes"));
}

#[test]
fn on_a_terminal_it_asks_first() {
    let mut moo = Moo::new();
    let mut terminal = moo.home.terminal(&["server-kit", "install", "moo"], 160, 40);
    moo.answer(ABSENT);
    terminal.wait_for("[y/N]");
    terminal.type_line("y");
    assert_eq!(moo.next_command(), moo.script(&[])[0].1);
}

#[test]
fn a_failed_step_ends_the_install_and_says_how_to_go_on() {
    for (reply, cause) in [
        ("moomux-kit failed: Resource limit exceeded", "Resource limit exceeded"),
        ("Task ran out of ticks\x1b]0;title\x07", "it printed:\n  Task ran out of ticks\n"),
    ] {
        let mut moo = Moo::new();
        let running = moo.install_up_to("make $moomux.pages");
        moo.answer(reply);
        let error = moo.finish(running).fails(1);
        for part in ["could not make $moomux.pages", cause, "`moomux server-kit install moo`"] {
            assert!(error.contains(part), "{error}");
        }
    }
}

#[test]
fn a_lost_connection_ends_the_install() {
    let mut moo = Moo::new();
    let running = moo.install_up_to("program $moomux:write");
    moo.next_command();
    moo.peer.close();
    let error = running.finish().fails(1);
    assert!(error.contains("only partly installed"), "{error}");
    assert!(error.contains("could not program $moomux:write"), "{error}");
}

#[test]
fn it_waits_while_the_server_greets_its_clients() {
    let mut moo = Moo::new();
    let running = moo.install_up_to("greet the connected clients");
    let poll = moo.answer("moomux-kit ok: busy");
    assert_eq!(moo.answer(OK), poll);
    assert!(moo.answer(OK).contains("$moomux.kit_version = version;"));
    assert!(moo.finish(running).ok().contains("\nInstalled."));
}

#[test]
fn print_needs_no_daemon() {
    let home = Home::new();
    assert!(home.ok(&["server-kit", "print"]).starts_with("// check the core\n;;"));
    let source = home.ok(&["server-kit", "print", "--source"]);
    assert!(source.contains("\n@package $moomux.pages dns-com-vmoo-pages\n"));
    assert_eq!(home.keeper_pid(), None);
}

#[test]
fn an_unknown_server_gets_code_only_after_it_has_answered_as_a_moo() {
    let mut moo = Moo::unknown();
    let running = moo.start("uninstall");
    assert_eq!(moo.answer("The MOO is currently running version 1.8.1."), "@version");
    moo.answer(ABSENT);
    assert!(moo.finish(running).ok().contains("is not on moo"));

    let mut mush = Moo::unknown();
    let running = mush.start("install");
    assert_eq!(mush.next_command(), "@version");
    mush.peer.send_line("Huh?  (Type \"help\" for help.)");
    assert!(mush.finish(running).fails(1).contains("it is not a MOO"));
}
