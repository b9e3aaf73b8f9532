//! The editor plug-ins, each driven headless by a script of its own, and the protocol's manual.

mod letters;
mod protocol;

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

use moomux_tests::packages::SIMPLEEDIT;
use moomux_tests::{Home, Mcp, Output, Peer, Server, binary};

/// It tries to set the tab width to 3 in every editor.
const VERB: [&str; 4] = [
    "\"-*- tab-width: 3 -*-\";",
    "if (dobj)",
    "  player:tell(\"é\");",
    "endif /* vim: set ts=3: */",
];

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

/// A home whose programs find `moomux` on their `PATH`, as a user's do.
fn home() -> Home {
    let mut home = Home::new();
    find_moomux_on_path(&mut home);
    home
}

pub fn find_moomux_on_path(home: &mut Home) {
    let ours = binary().parent().unwrap().display().to_string();
    home.set_env("PATH", format!("{ours}:{}", env::var("PATH").unwrap()));
}

/// Installs the Vim and Neovim plug-in as the manual says, under `runtime` in the user's home.
pub fn install_package(home: &Home, runtime: &str) {
    let start = home.scratch().join(runtime).join("pack/moomux/start");
    fs::create_dir_all(&start).unwrap();
    symlink(in_repository("editors/vim"), start.join("moomux")).unwrap();
}

/// A server that answers as ToastCore does.
struct Moo {
    peer: Peer,
    mcp: Mcp,
}

impl Moo {
    fn connect(home: &Home) -> Self {
        let mut peer = home.connect("moo", &Server::new());
        let mcp = peer.negotiate(&[(SIMPLEEDIT, "1.0")]);
        Self { peer, mcp }
    }

    fn send_verb(&mut self, name: &str) {
        self.mcp.send_verb(&mut self.peer, name, name, &VERB);
    }

    fn expect_third_line(&mut self, line: &str) {
        self.mcp.expect_upload(&mut self.peer, &[VERB[0], VERB[1], line, VERB[3]]);
    }

    fn refuse_then_accept(&mut self) {
        self.expect_third_line("  oops é");
        let answer = ["Line 3:  syntax error", "1 error(s).", "Verb not programmed."];
        self.peer.send_lines(["Bo says, \"Line 1: hello\""].iter().chain(&answer));
        self.expect_third_line("  return \"é\";");
        self.peer.send_line("Verb programmed.");
    }

    /// The server's side of `neovim.lua` and `emacs.el`.
    fn serve_a_front_end(&mut self) {
        self.peer.expect_line("@edit lamp:rub");
        self.send_verb("lamp:rub");
        self.refuse_then_accept();
        self.peer.expect_line("look \"é\"");
        self.peer.send_line("You see a \x1b[31mlamp\x1b[0m.");
        self.peer.expect_line("page Bo with hello there");
        self.peer.expect_line("@edit door:open");
        self.send_verb("door:open");
        self.refuse_then_accept();
    }
}

/// Runs `editor` on `script`, which fails if it sees anything amiss, against `serve`.
fn drive(mut editor: Command, script: &str, mut moo: Moo, serve: fn(&mut Moo)) {
    let server = thread::spawn(move || {
        serve(&mut moo);
        moo
    });
    Output::of(editor.arg(in_repository("tests/e2e/editors").join(script)), "").ok();
    assert_eq!(server.join().unwrap().peer.drain_lines(), [""; 0], "a save went out twice");
}

fn assert_read_up_to_the_lamp(home: &Home) {
    let lamp = home.wait_for_line("moo", "You see a lamp.");
    assert!(home.json(&["screens", "moo"])[0]["read"].as_u64() >= lamp["seq"].as_u64());
}

#[test]
#[ignore = "needs nvim"]
fn neovim_edits_and_talks() {
    let home = home();
    install_package(&home, ".config/nvim");
    let mut nvim = home.program("nvim");
    nvim.args(["--headless", "-S"]);
    drive(nvim, "neovim.lua", Moo::connect(&home), Moo::serve_a_front_end);
    assert_read_up_to_the_lamp(&home);
}

#[test]
#[ignore = "needs emacs"]
fn emacs_edits_and_talks() {
    let home = home();
    let install = format!("(package-install-file {:?})", in_repository("editors/emacs"));
    Output::of(home.program("emacs").args(["-Q", "--batch", "--eval", &install]), "").ok();
    let mut emacs = home.program("emacs");
    emacs.args(["-Q", "--batch", "-f", "package-initialize", "-l"]);
    drive(emacs, "emacs.el", Moo::connect(&home), Moo::serve_a_front_end);
    assert_read_up_to_the_lamp(&home);
}

#[test]
#[ignore = "needs vim"]
fn vim_puts_errors_in_the_quickfix_list() {
    let mut home = home();
    let mut moo = Moo::connect(&home);
    moo.send_verb("lamp:rub");
    home.set_env(
        "DRAFT",
        home.wait_for_json(&["edit", "list"], |_| true)["path"].as_str().unwrap(),
    );
    install_package(&home, ".vim");
    fs::write(home.scratch().join("vimrc"), "source $VIMRUNTIME/defaults.vim").unwrap();
    let mut vim = home.program("vim");
    vim.args(["-es", "-u", "vimrc", "-S"]);
    drive(vim, "vim.vim", moo, Moo::refuse_then_accept);
}
