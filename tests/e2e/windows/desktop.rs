//! Passwords, hooks, links, sounds, private files and the start at login.

use std::os::unix::fs::PermissionsExt;

use moomux_tests::{Value, eventually};

use super::*;

#[test]
#[ignore = "needs Wine"]
fn a_password_is_kept_by_the_credential_manager() {
    let (home, server) = (home(), Server::new());
    home.write_config(format!("[worlds.moo]\naddress = '{}'\nuser = 'Wren'\n", server.address()));
    home.run_with_input(&["password", "moo"], "zq-canary\r\n").ok();
    home.ok(&["stop"]);
    home.ok(&["connect", "moo", "--detach"]);
    let mut peer = server.accept();
    peer.send_line("Welcome.");
    peer.expect_line("connect Wren zq-canary");
    assert!(!home.read_config().contains("zq-canary"));
}

#[test]
#[ignore = "needs Wine"]
fn a_hook_in_a_batch_file_gets_a_page_as_data() {
    let (home, server) = (home(), Server::new());
    let hook = script(&home, "hook.cmd", &[r#"more >"%~dp0alert""#]);
    home.write_config(format!("[[hooks]]\non = 'page'\ncommand = ['{hook}']\n"));
    let mut peer = home.connect("moo", &server);
    let text = r#"Bo pages, "" & echo %PATH% > wrong ^""#;
    peer.send_line(text);
    let alert: Value = eventually("the alert", || {
        serde_json::from_slice(&fs::read(home.scratch().join("alert")).ok()?).ok()
    });
    assert_eq!(alert["text"], text);
}

#[test]
#[ignore = "needs Wine"]
fn a_link_reaches_its_handler_as_one_argument() {
    let (home, server) = (home(), Server::new());
    let (handler, note) = (r"HKCR\news\shell\open\command", r"HKCU\Software\moomux-test");
    let command = format!(r#"reg add {note} /f /v opened /d "%1""#);
    run(&home, &["reg", "add", handler, "/f", "/ve", "/d", &command]).ok();
    run(&home, &["reg", "add", note, "/f", "/v", "opened", "/d", "nothing"]).ok();
    let _peer = home.connect("moo", &server);
    let mut plain = home.terminal(&["attach", "--plain"], 80, 24);
    plain.wait_for("On moo/main");
    plain.type_line(r#"/open news:a"&b\"#);
    let opened = eventually("the handler", || {
        Some(run(&home, &["reg", "query", note]).ok()).filter(|it| it.contains("news:"))
    });
    assert_eq!(opened.split_whitespace().last(), Some("news:a%22&b%5C"));
}

#[test]
#[ignore = "needs Wine"]
fn an_installed_player_gets_a_plain_path_and_never_a_device() {
    let (mut home, server) = (home(), Server::new());
    script(&home, "bin/mpv.cmd", &[r#"echo %*>>"%~dp0played""#]);
    home.set_env("WINEPATH", wine::path(&home.scratch().join("bin")));
    // No such file can be made on Windows. Here it shows whether the name was looked up.
    for name in ["COM1.wav", "knock.wav"] {
        fs::write(home.path().join(name), "").unwrap();
    }
    let route = "[[worlds.moo.routes]]\nmatch = '^play (.*)'\nsound = '$1'";
    home.write_config(format!("[worlds.moo]\naddress = '{}'\n{route}", server.address()));
    let ui = home.terminal(&["connect", "moo"], 80, 24);
    let mut peer = server.accept();
    ui.wait_for("moo/main");
    peer.send_lines(["play COM1", "play knock"]);
    let played = eventually("the player", || {
        fs::read_to_string(home.scratch().join("bin/played")).ok().filter(|it| it.contains("knock"))
    });
    let files = played.lines().map(|line| line.rsplit(' ').next().unwrap().trim_matches('"'));
    assert_eq!(Vec::from_iter(files), [wine::path(&home.path().join("knock.wav"))]);
}

/// Wine keeps an access list as a mode, in which the group is the user's own.
#[test]
#[ignore = "needs Wine"]
fn the_state_a_backup_an_export_and_a_log_are_private() {
    let home = home();
    fs::create_dir(home.paths().state()).unwrap();
    fs::set_permissions(home.paths().state(), fs::Permissions::from_mode(0o755)).unwrap();
    assert!(home.run(&["doctor"]).stdout.contains("icacls"));
    let (server, log) = (Server::new(), home.scratch().join("log"));
    let (address, spelt) = (server.address(), wine::path(&log));
    home.write_config(format!("[worlds.moo]\naddress = '{address}'\nlog = '{spelt}'\n"));
    home.ok(&["connect", "moo", "--detach"]);
    let mut peer = server.accept();
    talk(&home, &mut peer, "hello");
    eventually("the log", || fs::read_to_string(&log).ok().filter(|it| it.contains("hello")));
    home.ok(&["backup", "saved"]);
    home.ok(&["export", "moo", "-o", "exported"]);
    let (backup, export) = (home.scratch().join("saved"), home.scratch().join("exported"));
    for path in [home.paths().state(), &backup, &export, &log] {
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o007, 0, "{path:?}");
    }
}

#[test]
#[ignore = "needs Wine"]
fn the_startup_script_starts_this_home() {
    let _ = home();
    let home = Home::nested("100% & more");
    let script = home.json(&["service", "install"])[0]["path"].as_str().unwrap().to_owned();
    assert!(script.ends_with(r"\Startup\moomux.cmd"), "{script}");
    Output::of(
        home.program("wine").env_remove("MOOMUX_HOME").args(["start", "/b", "/wait", &script]),
        "",
    )
    .ok();
    home.ok(&["status"]);
    assert!(home.ok(&["service", "uninstall"]).contains("Removed"));
}
