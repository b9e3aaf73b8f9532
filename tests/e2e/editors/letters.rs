//! However often a letter is saved, it goes once, on the user's word.

use moomux_tests::Terminal;

use super::*;
use crate::commands::{script, via};

const HEADER: &str = "To: Bo";
/// Saves twice, and asks for each result as a plug-in does.
const SHELL_EDITOR: &str = r#"for line in half whole; do
    echo $line >> "$1"; moomux edit sync "$1" > /dev/null || exit 3; done"#;
/// Changes the letter, and then changes it back.
const REVISER: &str = r#"sed -i s/Bo/Cy/ "$1"; moomux edit sync "$1"; sed -i s/Cy/Bo/ "$1""#;

impl Moo {
    fn send_letter(&mut self) {
        let about = [("reference", "sendmail"), ("name", "MOOMail"), ("type", "string-list")];
        let content = format!("{SIMPLEEDIT}-content");
        self.mcp.send_multiline(&mut self.peer, &content, &about, "content", &[HEADER]);
        self.peer.sync();
    }

    #[track_caller]
    fn expect_letter(&mut self) {
        self.mcp.expect_upload(&mut self.peer, &[HEADER, "half", "whole"]);
        self.peer.send_line("Mail actually sent to Bo (#3)");
    }

    #[track_caller]
    fn expect_nothing(&mut self) {
        assert_eq!(self.peer.drain_lines(), [""; 0]);
    }
}

/// Runs `story` with the daemon on the user's machine, and then on another. It gets the user's home,
/// and the arguments that reach the daemon.
fn here_and_via(story: impl Fn(&mut Home, &[&str], &mut Moo)) {
    for is_remote in [false, true] {
        let (mut here, there) = (home(), home());
        let mut moo = Moo::connect(if is_remote { &there } else { &here });
        let command = via(&there);
        story(&mut here, &["--via", &command][..if is_remote { 2 } else { 0 }], &mut moo);
        moo.expect_nothing();
    }
}

fn use_shell_editor(home: &mut Home) {
    let editor = script(home, "editor", SHELL_EDITOR);
    home.set_env("EDITOR", editor);
}

fn questions(terminal: &Terminal) -> usize {
    String::from_utf8_lossy(&terminal.raw()).matches("Send MOOMail?").count()
}

#[test]
fn edit_open_asks_when_the_editor_exits_and_a_no_keeps_the_letter() {
    here_and_via(|home, via, moo| {
        use_shell_editor(home);
        moo.send_letter();
        let open = [via, &["edit", "open", "1"]].concat();
        let mut terminal = home.terminal(&open, 100, 24);
        terminal.wait_for("Send MOOMail? [y/N]");
        terminal.type_line("");
        terminal.wait_for("`moomux edit send 1` sends it");
        assert_eq!(terminal.wait_for_exit(), Some(0));
        moo.expect_nothing();

        home.set_env("EDITOR", script(home, "reviser", REVISER));
        let mut terminal = home.terminal(&open, 100, 24);
        terminal.wait_for("Send MOOMail? [y/N]");
        terminal.type_line("y");
        moo.expect_letter();
        terminal.wait_for("Sent MOOMail");
        assert_eq!(terminal.wait_for_exit(), Some(0));
        assert_eq!(home.ok(&[via, &["edit", "list", "--json"]].concat()), "");
    });
}

#[test]
fn without_a_terminal_a_letter_waits_for_edit_send() {
    here_and_via(|home, via, moo| {
        use_shell_editor(home);
        moo.send_letter();
        let said = home.run_with_input(&[via, &["edit", "open", "1"]].concat(), "y\n").ok();
        assert!(said.contains("`moomux edit send 1` sends it"), "{said}");
        moo.expect_nothing();
        let send = home.spawn(&[via, &["edit", "send", "1"]].concat());
        moo.expect_letter();
        assert!(send.finish().ok().starts_with("Sent MOOMail"));
    });
}

#[test]
fn the_ui_and_plain_mode_ask_once() {
    for mode in [&["attach", "moo"][..], &["attach", "moo", "--plain"]] {
        here_and_via(|home, via, moo| {
            use_shell_editor(home);
            let mut ui = home.terminal(&[via, mode].concat(), 100, 30);
            ui.wait_for("Connected to");
            ui.type_line("@send Bo");
            moo.peer.expect_line("@send Bo");
            moo.send_letter();
            ui.wait_for("Send MOOMail? [y/N]");
            moo.expect_nothing();
            ui.type_line("y");
            moo.expect_letter();
            ui.wait_for("Sent MOOMail");
            ui.type_line("look");
            moo.peer.expect_line("look");
            assert_eq!(questions(&ui), 1);
        });
    }
}

/// The keys that an editor takes to add a line and save, to send, and to quit.
struct Keys {
    command: &'static str,
    save: fn(&str) -> String,
    send: &'static str,
    quit: &'static str,
}

const VIM: Keys = Keys {
    command: "vim -u vimrc -n",
    save: |line| format!(":$put ='{line}' | w\r"),
    send: ":MooSend\r",
    quit: ":wq\r",
};
const NEOVIM: Keys = Keys { command: "nvim -n", ..VIM };
const EMACS: Keys = Keys {
    command: "emacs -nw",
    save: |line| format!("\x1b>{line}\r\x18\x13"),
    send: "\x03\x15",
    quit: "\x18\x03",
};

fn install_plug_ins(home: &Home) {
    install_package(home, ".vim");
    install_package(home, ".config/nvim");
    fs::write(home.scratch().join("vimrc"), "set nocompatible").unwrap();
    let lisp = in_repository("editors/emacs");
    let init =
        format!("(push {lisp:?} load-path) (require 'moomux) (setq inhibit-splash-screen t)");
    fs::write(home.scratch().join(".emacs"), init).unwrap();
}

fn write_letter(terminal: &mut Terminal, keys: &Keys, moo: &mut Moo) {
    terminal.wait_for(HEADER);
    terminal.send((keys.save)("half"));
    terminal.wait_for("MOOMail kept");
    terminal.send((keys.save)("whole"));
    terminal.wait_for("whole");
    moo.expect_nothing();
}

#[test]
#[ignore = "needs vim, nvim and emacs"]
fn in_an_editor_that_moomux_started_only_moomux_asks() {
    for keys in [VIM, NEOVIM, EMACS] {
        here_and_via(|home, via, moo| {
            install_plug_ins(home);
            home.set_env("EDITOR", keys.command);
            moo.send_letter();
            let mut terminal = home.terminal(&[via, &["edit", "open", "1"]].concat(), 200, 24);
            write_letter(&mut terminal, &keys, moo);
            terminal.send(keys.quit);
            terminal.wait_for("Send MOOMail? [y/N]");
            terminal.type_line("y");
            moo.expect_letter();
            assert_eq!((terminal.wait_for_exit(), questions(&terminal)), (Some(0), 1));
        });
    }
}

#[test]
#[ignore = "needs vim, nvim and emacs"]
fn after_an_editors_own_command_nobody_asks() {
    for keys in [VIM, NEOVIM, EMACS] {
        here_and_via(|home, via, moo| {
            install_plug_ins(home);
            home.set_env("EDITOR", keys.command);
            moo.send_letter();
            let mut terminal = home.terminal(&[via, &["edit", "open", "1"]].concat(), 200, 24);
            write_letter(&mut terminal, &keys, moo);
            terminal.send(keys.send);
            moo.expect_letter();
            terminal.wait_for("Mail actually sent");
            terminal.send(keys.quit);
            assert_eq!((terminal.wait_for_exit(), questions(&terminal)), (Some(0), 0));
        });
    }
}

#[test]
#[ignore = "needs vim, nvim and emacs"]
fn an_editor_on_its_own_asks_when_it_closes_the_letter() {
    // The last two open the letter as if its draft lay on another machine.
    let list = "moomux edit list --json";
    let neovim = format!(
        "-c \"lua local edit = vim.json.decode(vim.fn.system('{list}'), {{luanil = {{object = true}}}}); \
         edit.path = '/elsewhere/1-MOOMail.txt'; require('moomux.edits').open(edit)\" -c only"
    );
    let emacs = r#"--eval '(moomux-edit-open (plist-put (car (moomux-rpc-ask "edits")) :path "/far/1.txt"))'"#;
    let draft = r#""$DRAFT""#;
    for (keys, arguments) in
        [(VIM, draft), (NEOVIM, draft), (EMACS, draft), (NEOVIM, &neovim), (EMACS, emacs)]
    {
        let mut home = home();
        let mut moo = Moo::connect(&home);
        install_plug_ins(&home);
        moo.send_letter();
        home.set_env("DRAFT", home.json(&["edit", "list"])[0]["path"].as_str().unwrap());
        let mut shell = home.program("sh");
        shell.args(["-c", &format!("exec {} {arguments}", keys.command)]);
        let mut terminal = Terminal::spawn(&shell, 200, 24);
        write_letter(&mut terminal, &keys, &mut moo);
        terminal.send(keys.quit);
        terminal.wait_for("Send MOOMail?");
        moo.expect_nothing();
        terminal.send("y");
        moo.expect_letter();
        terminal.send("\r");
        assert_eq!(terminal.wait_for_exit(), Some(0));
        moo.expect_nothing();
    }
}

#[test]
#[ignore = "needs vim, nvim and emacs"]
fn under_via_each_editor_shows_the_servers_errors() {
    for keys in [VIM, NEOVIM, EMACS] {
        let (mut here, there) = (home(), home());
        let mut moo = Moo::connect(&there);
        install_plug_ins(&here);
        here.set_env("EDITOR", keys.command);
        moo.mcp.send_verb(&mut moo.peer, "#9:rub", "lamp:rub", &["one;"]);
        moo.peer.sync();
        let mut terminal = here.terminal(&["--via", &via(&there), "edit", "open", "1"], 200, 24);
        terminal.wait_for("one;");
        terminal.send((keys.save)("oops"));
        moo.mcp.expect_upload(&mut moo.peer, &["one;", "oops"]);
        moo.peer.send_lines(["Line 2:  syntax error", "1 error(s).", "Verb not programmed."]);
        terminal.wait_for("ine 2: syntax error");
        terminal.send(keys.quit);
        assert_eq!(terminal.wait_for_exit(), Some(1));
        moo.expect_nothing();
    }
}

#[test]
#[ignore = "needs nvim and emacs"]
fn an_attached_editor_leaves_alone_what_the_ui_opens() {
    for command in ["nvim -n -c 'Moo screen moo'", r#"emacs -nw --eval '(moomux-screen "moo")'"#] {
        let mut home = home();
        let mut moo = Moo::connect(&home);
        install_plug_ins(&home);
        home.set_env("EDITOR", script(&home, "editor", r#"cat "$1"; read -r line"#));
        let attached = Terminal::spawn(home.program("sh").args(["-c", command]), 100, 40);
        let mut ui = home.terminal(&["attach", "moo"], 100, 30);
        attached.wait_for("Connected to");
        ui.wait_for("Connected to");
        ui.type_line("@edit lamp:rub");
        moo.peer.expect_line("@edit lamp:rub");
        moo.mcp.send_verb(&mut moo.peer, "#9:rub", "lamp:rub", &["first;"]);
        ui.wait_for("first;");
        home.ok(&["send", "moo", "@edit door:open"]);
        moo.mcp.send_verb(&mut moo.peer, "#8:open", "door:open", &["second;"]);
        attached.wait_for("second;");
        assert!(!String::from_utf8_lossy(&attached.raw()).contains("first;"), "{command}");
    }
}
