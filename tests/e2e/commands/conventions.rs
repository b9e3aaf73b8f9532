//! What holds for every command: exit statuses, colour and pipes.

use moomux_tests::{Home, Output, binary};

use super::{HOSTILE, connected, receive, shown_harmlessly};

#[test]
fn wrong_usage_exits_with_2_and_starts_nothing() {
    let home = Home::new();
    for args in [
        &["conect", "moo"][..],
        &["read"],
        &["read", "moo/"],
        &["read", "moo", "--all", "-n", "3"],
        &["read", "moo", "--unread", "-n", "3"],
        &["read", "moo", "--since", "soon"],
        &["friends", "moo", "add"],
        &["edit", "moo"],
        &["route", "add", "moo", "no effect"],
        &["ls", "--format", "{nonsense}"],
        &["--plain", "ls"],
    ] {
        assert!(home.run(args).fails(2).contains("--help"), "{args:?}");
    }
    assert_eq!(home.keeper_pid(), None);
}

#[test]
fn a_world_or_a_slip_where_a_command_belongs_gets_a_tip() {
    let home = Home::with_config("[worlds.home]\naddress = '127.0.0.1:1'\n");
    let error = home.run(&["home"]).fails(2);
    assert!(error.contains("'moomux attach home'") && !error.contains("'who'"), "{error}");
    assert!(home.run(&["edit", "lsit"]).fails(2).contains("exists: 'list'"));
    assert!(!home.run(&["edit", "home"]).fails(2).contains("tip"));
}

#[test]
fn an_unknown_world_is_named_on_standard_error() {
    let home = Home::new();
    for args in [
        &["read", "nowhere"][..],
        &["read", "nowhere", "--follow"],
        &["send", "nowhere", "hi"],
        &["screens", "nowhere"],
        &["who", "nowhere"],
        &["forget", "nowhere"],
        &["trace", "nowhere"],
        &["export", "nowhere", "--format", "html"],
        &["search", "--world", "nowhere", "hi"],
        &["events", "--world", "nowhere"],
    ] {
        let output = home.run(args);
        assert_eq!(output.stdout, "", "{args:?}");
        let error = output.fails(1);
        assert!(error.starts_with("moomux: ") && error.contains("nowhere"), "{args:?}: {error}");
    }
}

#[test]
fn colour_is_for_terminals_unless_asked_for() {
    let (mut home, mut peer) = connected();
    receive(&home, &mut peer, &["\x1b[31mred\x1b[0m", "end"]);
    let (plain, coloured) = ("red\nend\n", "\x1b[31mred\x1b[0m\nend\n");
    let read = ["read", "moo", "-n", "2"];
    let on_terminal = |home: &Home, more: &[&str]| {
        let mut terminal = home.terminal(&[&read, more].concat(), 80, 24);
        terminal.wait_for_exit();
        String::from_utf8(terminal.raw()).unwrap().replace('\r', "")
    };
    assert_eq!(home.ok(&read), plain);
    assert_eq!(home.ok(&[&read[..], &["--color", "always"]].concat()), coloured);
    assert_eq!(on_terminal(&home, &[]), coloured);
    assert_eq!(on_terminal(&home, &["--color", "never"]), plain);
    home.set_env("NO_COLOR", "1");
    assert_eq!(on_terminal(&home, &[]), plain);
    assert_eq!(on_terminal(&home, &["--color", "always"]), coloured);
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let (home, mut peer) = connected();
    peer.send_lines((0..20_000).map(|number| format!("line {number} of a long history")));
    receive(&home, &mut peer, &["end"]);
    // The last two have nothing more to write when the reader goes.
    for command in ["read moo --all", "export moo --json", "read moo -n 1 --follow", "events"] {
        let pipeline = format!(r#"{{ "$0" {command}; echo "status $?" >&2; }} | head -n 1"#);
        let output = Output::of(home.program("sh").args(["-c", &pipeline]).arg(binary()), "");
        assert_eq!(
            (output.stdout.lines().count(), &*output.stderr),
            (1, "status 0\n"),
            "{command}"
        );
    }
}

#[test]
fn a_servers_control_sequences_never_reach_the_terminal() {
    let (home, mut peer) = connected();
    receive(&home, &mut peer, &[&format!("before{HOSTILE}after"), "end"]);
    for args in [&["read", "moo"][..], &["search", "before"], &["export", "moo"]] {
        let shown = shown_harmlessly(&home, args);
        assert!(shown.contains("before") && shown.contains("after"), "{shown}");
    }
}
