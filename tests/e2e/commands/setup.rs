//! `service`, `doctor`, `completions` and `man`.

use std::fs;
use std::path::PathBuf;

use moomux_tests::{Home, Output, Terminal, Value, binary};

use super::{connected, script};

/// A home whose `systemctl` only records its arguments, and then exits with `status`.
fn with_systemctl(name: &str, status: u8) -> (Home, PathBuf) {
    let mut home = Home::nested(name);
    let fake = script(&home, "systemctl", &format!(r#"echo "$*" >> calls; exit {status}"#));
    home.set_env("PATH", fake.parent().unwrap());
    let unit = home.scratch().join(".config/systemd/user/moomux.service");
    (home, unit)
}

#[test]
#[cfg(target_os = "linux")]
fn the_service_is_installed_and_removed() {
    let (home, unit) = with_systemctl("home", 0);
    let calls = || fs::read_to_string(home.scratch().join("calls")).unwrap();
    let printed = home.ok(&["service", "install", "--print"]);
    assert!(printed.contains(&format!("ExecStart=\"{}\" daemon\n", binary().display())));
    assert!(printed.contains("OOMPolicy=continue\n"));
    assert!(printed.contains(&format!("MOOMUX_HOME={}", home.path().display())) && !unit.exists());
    assert!(home.ok(&["service", "install"]).contains("loginctl enable-linger"));
    assert_eq!(fs::read_to_string(&unit).unwrap(), printed);
    assert!(calls().ends_with("--user enable moomux.service\n--user start moomux.service\n"));
    home.ok(&["service", "uninstall"]);
    assert!(calls().contains("--user disable moomux.service\n") && !unit.exists());
    assert_eq!(home.ok(&["service", "uninstall"]), "No service is installed.\n");
}

#[test]
#[cfg(target_os = "linux")]
fn installing_says_what_is_left_to_do() {
    let (home, _) = with_systemctl("home", 1);
    assert!(home.ok(&["service", "install"]).contains("systemctl --user enable --now"));
    let (home, _) = with_systemctl("home", 0);
    home.ok(&["ls"]);
    assert!(home.ok(&["service", "install"]).contains("A daemon runs already"));
    assert!(!fs::read_to_string(home.scratch().join("calls")).unwrap().contains("start"));
}

#[test]
#[ignore = "needs systemd-analyze"]
fn systemd_accepts_the_unit() {
    let (home, unit) = with_systemctl("100% \"odd\" $home", 0);
    home.ok(&["service", "install"]);
    let mut verify = home.program("systemd-analyze");
    verify.env("PATH", std::env::var_os("PATH").unwrap()).env("XDG_RUNTIME_DIR", home.scratch());
    let output = Output::of(verify.args(["verify", "--user"]).arg(&unit), "");
    assert!(!output.stderr.contains("moomux.service"), "{output:?}");
    output.ok();
}

fn finding(output: &Output, check: &str) -> (String, String) {
    let rows = output.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let row = rows.into_iter().find(|row| row["check"] == check).expect(check);
    (row["result"].as_str().unwrap().into(), row["message"].as_str().unwrap().into())
}

#[test]
fn doctor_names_each_fault_and_starts_no_daemon() {
    let mut home = Home::new();
    home.set_env("EDITOR", "sh");
    let healthy = home.run(&["doctor", "--json"]);
    for check in ["home", "socket", "versions", "config", "editor"] {
        assert_eq!(finding(&healthy, check).0, "ok", "{check}");
    }
    healthy.ok();

    home.write_config("[worlds.moo]\naddress = 7\n");
    home.set_env("EDITOR", "no-such-editor");
    Output::of(home.program("mkdir").args(["-m", "755"]).arg(home.paths().state()), "").ok();
    let ill = home.run(&["doctor", "--json"]);
    assert!(finding(&ill, "home").1.contains("chmod 700"));
    assert_eq!(finding(&ill, "config").0, "error");
    assert!(finding(&ill, "editor").1.contains("no-such-editor is not installed"));
    ill.fails(1);
    assert_eq!(home.keeper_pid(), None);
}

/// What fish would offer for the last of `words`.
fn complete(home: &Home, words: &[&str]) -> Vec<String> {
    let mut command = home.command(&[&["--", "moomux"], words].concat());
    let printed = Output::of(command.env("MOOMUX_COMPLETE", "fish"), "").ok();
    printed.lines().map(|line| line.split('\t').next().unwrap().into()).collect()
}

#[test]
fn completion_knows_worlds_and_screens_and_starts_no_daemon() {
    let (home, mut peer) = connected();
    let mcp = peer.negotiate(&[("dns-com-vmoo-multiplex", "1.0")]);
    for tag in ["chat", "$(reboot)"] {
        mcp.send(&mut peer, "dns-com-vmoo-multiplex-open", &[("tag", tag), ("name", tag)]);
    }
    home.wait_for_json(&["screens", "moo"], |info| info["title"] == "$(reboot)");
    assert_eq!(complete(&home, &["scr"]), ["screens"]);
    assert_eq!(complete(&home, &["who", "m"]), ["moo"]);
    let screens = complete(&home, &["read", "moo/"]);
    assert!(screens.contains(&"moo/chat".into()) && !screens.concat().contains('$'), "{screens:?}");
    home.ok(&["stop"]);
    assert_eq!(complete(&home, &["connect", "m"]), ["moo"]);
    assert_eq!(home.keeper_pid(), None);
    assert!(home.ok(&["completions", "bash"]).contains("MOOMUX_COMPLETE"));
}

#[test]
#[ignore = "needs bash"]
fn bash_completes_a_conversation() {
    let (home, _peer) = connected();
    home.ok(&["page", "moo", "Bobbin", "hello"]);
    let mut bash = home.program("bash");
    let path =
        format!("{}:{}", binary().parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut shell = Terminal::spawn(bash.arg("--norc").env("PATH", path), 120, 24);
    shell.type_line("source <(moomux completions bash)");
    shell.send("moomux rea\tmoo/@B\t");
    shell.wait_for("moomux read moo/@Bobbin");
}

#[test]
fn each_visible_command_gets_a_man_page() {
    let home = Home::new();
    home.ok(&["man", "man1"]);
    let page = |name: &str| fs::read_to_string(home.scratch().join("man1").join(name));
    assert!(page("moomux.1").unwrap().contains("tmux for MOOs"));
    assert!(page("moomux-edit-put.1").unwrap().contains("moomux edit put 3"));
    assert!(page("moomux-daemon-worker.1").is_err());
}
