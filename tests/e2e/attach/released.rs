//! Today's front end on the daemon of each release, which has no typed commands of its own.

use super::*;

/// The world `moo` under each release's daemon, which `prepare` uses with that release's commands.
fn released<T>(prepare: impl Fn(&mut Moo) -> T) -> Vec<(Moo, T)> {
    let releases = std::env::var_os("MOOMUX_TEST_RELEASES").expect("paths in MOOMUX_TEST_RELEASES");
    let start = |release| {
        let mut home = Home::new();
        home.set_program(release);
        let mut moo = Moo::in_home(home);
        let prepared = prepare(&mut moo);
        moo.home.set_program(moomux_tests::binary());
        (moo, prepared)
    };
    std::env::split_paths(&releases).map(start).collect()
}

#[test]
#[ignore = "needs MOOMUX_TEST_RELEASES, the released binaries that .ci/run builds"]
fn talk_and_replies_work() {
    for (mut moo, _zoo) in released(|moo| {
        let mut zoo = moo.home.connect("zoo", &moo.server);
        moo.store(["Cy pages, \"one\"", "Bo pages, \"two\""]);
        zoo.send_line("Di pages, \"latest\"");
        zoo.sync();
        zoo
    }) {
        let mut ui = moo.home.terminal(&["attach", "moo"], 120, 40);
        ui.wait_for("two");
        ui.send("/r back\r/go @Cy\rhello\r");
        assert!(matches!(&moo.peer.line()[..], "page Bo with back" | "page Bo back"));
        assert!(matches!(&moo.peer.line()[..], "page Cy with hello" | "page Cy hello"));
    }
}

#[test]
#[ignore = "needs MOOMUX_TEST_RELEASES, the released binaries that .ci/run builds"]
fn typed_commands_work_and_a_newer_one_says_how_to_get_it() {
    for (mut moo, daemon) in released(|moo| moo.home.daemon_pid()) {
        let typed = |moo: &Moo, line: &str, answer: &str| {
            let shown = moo.home.run_with_input(&["attach", "moo"], format!("{line}\n")).ok();
            assert!(shown.contains(answer), "{line}:\n{shown}");
        };
        typed(&moo, "/route add '^A rat' --hide\n/route list", "'^A rat' --hide");
        moo.store(["A rat squeaks.", "Bo pages, \"psst\""]);
        std::fs::write(moo.home.scratch().join("file"), "one\ntwo\n").unwrap();
        for (line, answer) in [
            ("/search squeak", "moo/main, hidden: A rat squeaks."),
            ("/pages", "(moo, "),
            ("/screens", "moo/@Bo"),
            ("/ls", "connected"),
            ("/friends add Cy\n/friends", "Cy"),
            ("/send main look\n/who\n/upload ~/file", "Sent all 2 lines"),
            ("/alias k kill", "/restart"),
            ("/route add knock --send open", "/restart"),
            ("/route add knock --last", "/restart"),
        ] {
            typed(&moo, line, answer);
        }
        ["look", "@who", "one", "two"].into_iter().for_each(|line| moo.peer.expect_line(line));
        let refusal = moo.home.fails(&["route", "add", "moo", "x", "--hide", "--from", "chat"]);
        assert!(refusal.contains("moomux restart"), "{refusal}");
        assert_eq!(moo.home.json(&["route", "list", "moo"]).len(), 1);

        let mut ui = moo.home.terminal(&["attach", "moo/main"], 80, 24);
        ui.wait_for("psst");
        ui.type_line("/search squeak");
        ui.wait_for("moo/main, hidden: A rat squeaks.");
        assert_eq!(moo.home.daemon_pid(), daemon);
    }
}
