//! `import --rules`. Each script is run by moomux and by its own client, to the same effect.

use std::fs;

use moomux_tests::{Home, Output, Peer, Server, Terminal};

/// A script, and what it does. Of the server's lines, those with "noise" in them are to be hidden.
struct Case {
    script: &'static str,
    /// A line from the server, and what is sent in answer.
    heard: &'static [(&'static str, &'static [&'static str])],
    /// Keys, and what they send.
    typed: &'static [(&'static str, &'static [&'static str])],
    /// The start of a text on the screen, and whether it is underlined.
    underlined: &'static [(&'static str, bool)],
}

const FUGUE: Case = Case {
    script: r#"/require alias.tf
/gag * noise.
/def -p9 -t'{*} says*' guard
/def -t'*drop it*' obey = drop all%;:sighs for $$5, 9%% of it
/def -t'{*} knocks*' = open door for %1
/def -t'* has arrived.' = greet %1
/def -mregexp -t'^Bell (\\d+)$' -au = ring %P1
/def -F -p3 -P0u -t'tea'
/alias gv give %2 to %1
/alias l look here
/def -F -p20 -mregexp -t'^(\\S+) (waves|bows)' wave = /send gv %P1 %{P2}x
/def -msimple -t'Exactly.' = gv Bo cake
/def -F -t'Gong*' = kneel
/def -F -t'*gong' = rise
/def key_f5 = l"#,
    heard: &[
        ("Some NOISE.", &[]),
        ("Bo says, drop it", &[]),
        ("Please DROP IT now", &["drop all", ":sighs for $5, 9% of it"]),
        ("Ada knocks twice", &["open door for Ada"]),
        ("Old Ada knocks", &[]),
        ("Wren the Bold has arrived.", &["greet Wren"]),
        ("bell 1", &[]),
        ("Bell 22", &["ring 22"]),
        ("Gong", &["rise", "kneel"]),
        ("exactly.", &[]),
        ("Exactly.", &["give cake to Bo"]),
        ("Bo says, TEA", &[]),
        ("Tea time", &[]),
        ("Cy BOWS low", &["gv Cy BOWSx"]),
    ],
    typed: &[
        ("GV Bo lamp\r", &["give lamp to Bo"]),
        ("l at that\r", &["look here"]),
        ("lamp\r", &["lamp"]),
        ("\x1b[15~", &["look here"]),
    ],
    underlined: &[
        ("Bell 22", true),
        ("bell 1", false),
        ("TEA", false),
        ("Tea", true),
        ("time", false),
    ],
};

const TINTIN: Case = Case {
    script: r"#gag {noise.$}
#action {%1 says} {#nop} {1}
#act {drop it} {drop all;say 5 $ \; ok}
#act {^%2 gives %w {a|the} %1.$} {say %1-%4-%3-%2}
#action {^%ibell %d$}
{
    ring %1;
    gv Bo cake
}
#act {b} {say b};#act {a} {#nop} {6}
#act {^Hum} {hum;#line gag}
#highlight {tea} {underscore}
#alias {gv} {give %2 to %1}
#alias l {stand;look}
#macro {\e[15~} {gv Cy %%}
#macro {\e[15~} {gv Cy pie}",
    heard: &[
        ("Some noise.", &[]),
        ("Cy says, drop it", &[]),
        ("Do drop it now", &["drop all", "say 5 $ ; ok"]),
        ("DROP IT", &[]),
        ("Old Cy gives Wren the red key.", &["say red key-the-Wren-Old Cy"]),
        ("Cy gives R2 the key.", &[]),
        ("BELL 22", &["ring 22", "give cake to Bo"]),
        ("a b", &["say b"]),
        ("Humming noise", &["hum"]),
        ("Tea, or tea time", &[]),
    ],
    typed: &[
        ("gv Bo lamp\r", &["give lamp to Bo"]),
        ("l at that\r", &["stand", "look at that"]),
        ("lamp\r", &["lamp"]),
        ("\x1b[15~", &["give pie to Cy"]),
    ],
    underlined: &[("Tea", false), ("tea", true), ("time", false)],
};

impl Case {
    fn home(&self) -> Home {
        let home = Home::new();
        fs::write(home.scratch().join("script"), format!("{}\n", self.script)).unwrap();
        home
    }

    #[track_caller]
    fn check(&self, mut terminal: Terminal, mut peer: Peer) {
        for (line, answers) in self.heard {
            peer.send_line(line);
            answers.iter().for_each(|answer| peer.expect_line(answer));
        }
        peer.send_line("The end");
        let screen = terminal.wait_until("the end", |it| it.contents().contains("The end"));
        assert!(!screen.contents().to_lowercase().contains("noise"), "{}", screen.contents());
        for (text, is_underlined) in self.underlined {
            let mut rows = screen.rows(0, u16::MAX).zip(0..);
            let at = rows.find_map(|(row, y)| Some((y, row[..row.find(text)?].chars().count())));
            let (y, x) = at.expect(text);
            assert_eq!(screen.cell(y, x as u16).unwrap().underline(), *is_underlined, "{text}");
        }
        for (keys, sent) in self.typed {
            terminal.send(keys);
            sent.iter().for_each(|line| peer.expect_line(line));
        }
    }
}

#[test]
fn imported_rules_do_what_their_scripts_did() {
    for case in [FUGUE, TINTIN] {
        let (home, server) = (case.home(), Server::new());
        let peer = home.connect("moo", &server);
        home.ok(&["import", "script", "--rules", "moo"]);
        assert_eq!(home.status()["warnings"], moomux_tests::json!([]));
        let ui = home.terminal(&[], 80, 50);
        ui.wait_for("moo/main");
        case.check(ui, peer);
    }
}

#[test]
#[ignore = "needs tintin++ and tf5"]
fn the_scripts_do_that_in_their_own_clients() {
    let (home, server) = (FUGUE.home(), Server::new());
    let mut fugue = home.program("tf5");
    fugue.args(["-v", "-f./script", "127.0.0.1", &server.port().to_string()]);
    FUGUE.check(Terminal::spawn(&fugue, 80, 50), server.accept());

    let (home, server) = (TINTIN.home(), Server::new());
    let mut tintin = home.program("/usr/games/tt++");
    tintin.args(["-G", "-r", "script", "-e", &format!("#session moo 127.0.0.1 {}", server.port())]);
    TINTIN.check(Terminal::spawn(&tintin, 80, 50), server.accept());
}

#[test]
fn rules_come_only_when_asked_for_once_and_in_place_of_nothing() {
    let home = Home::with_config("[ui.macros]\nF5 = 'mine'\n");
    let script = "/addworld moo moo.example 1\n/gag x\n/alias k kill %1\n/def key_f5 = theirs\n/def -Ft'y' -c5 = secret\n";
    fs::write(home.scratch().join("tfrc"), script).unwrap();
    let import = |options: &[&str]| {
        let Output { code, stdout, stderr, .. } =
            home.run(&[&["import", "tfrc", "--rules", "moo"], options].concat());
        assert_eq!(code, Some(1));
        for problem in [
            "tfrc:4: that alias or key is already set",
            "tfrc:5: it fires only by chance",
            "2 left out",
        ] {
            assert!(stderr.contains(problem) && !stderr.contains("secret"), "{stderr}");
        }
        Vec::from_iter(stdout.lines().map(|line| line.split(' ').next().unwrap().to_owned()))
    };
    assert_eq!(import(&["--dry-run"]), ["new"; 3]);
    home.ok(&["import", "tfrc"]);
    assert!(!home.read_config().contains("kill"));
    assert_eq!(import(&[]), ["exists", "added", "added"]);
    assert_eq!(import(&[]), ["exists"; 3]);
    assert!(home.read_config().contains("F5 = 'mine'"));
    assert!(home.fails(&["import", "tfrc", "--rules", "other"]).contains("other"));
    fs::write(home.scratch().join("empty"), "").unwrap();
    assert!(home.fails(&["import", "empty", "--rules", "moo"]).contains("no rule"));
}
