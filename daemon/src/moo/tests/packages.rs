use moomux_shared::{MediaKind, QuestionKind, Response, Styled, Time};

use super::*;
use crate::session::Ticket;

#[test]
fn both_status_packages_set_and_clear_the_status() {
    let mut moo = negotiated(&["dns-com-awns-status", "dns-com-ben-tfstatus"]);
    moo.hear("#$#dns-com-awns-status KEY text: \"a\x1b[2J b\"\n#$#dns-com-ben-tfstatus-update KEY content: \"\"");
    assert_eq!(moo.take(), [Effect::Status(Some("a b".into())), Effect::Status(None)]);
    moo.skips("#$#dns-com-awns-status KEY\n#$#dns-com-ben-tfstatus-update KEY text: x");
}

#[test]
fn the_old_name_is_silent_and_ignored_beside_the_new() {
    let mut moo = negotiated(&[
        "dns-nl-vgmoo-client",
        "dns-com-vmoo-client",
        "dns-nl-vgmoo-pages",
        "dns-com-vmoo-pages",
    ]);
    let info = format!(
        "#$#dns-com-vmoo-client-info KEY name: moomux text-version: {} internal-version: 0",
        moomux_shared::VERSION
    );
    assert_eq!(moo.sent(), [info]);
    assert_eq!(moo.session.packages(), ["dns-com-vmoo-client", "dns-com-vmoo-pages"]);
    moo.skips("#$#dns-nl-vgmoo-pages-receive KEY from: #1 msg: {}\n#$#dns-vgmoo-pages-receive KEY from: #1 msg: {}");
}

#[test]
fn a_page_arrives_under_each_of_the_old_spellings() {
    let mut moo = negotiated(&["dns-nl-vgmoo-pages"]);
    for name in ["dns-nl-vgmoo-pages-receive", "DNS-vgmoo-pages-receive"] {
        moo.hear(&format!(r#"#$#{name} KEY From: #123 msg: "{{\"Line 1\", \"Line 2\"}}""#));
        let [Effect::Page { from, lines, copy: false }] = &moo.take()[..] else { panic!() };
        assert_eq!(from.id.as_deref(), Some("#123"));
        assert_eq!(*lines, ["Line 1", "Line 2"].map(Styled::plain));
    }
    moo.skips("#$#dns-nl-vgmoo-pages-receive KEY msg: {}");
}

#[test]
fn the_size_is_sent_only_when_known_and_changed() {
    let mut moo = negotiated(&["dns-com-vmoo-client"]);
    assert_eq!(moo.sent().len(), 1);
    (0..2).for_each(|_| moo.order(Command::Resize { cols: 80, rows: 25 }));
    assert_eq!(moo.sent(), ["#$#dns-com-vmoo-client-screensize KEY cols: 80 rows: 25"]);
}

#[test]
fn externals_are_offered_as_links_of_safe_schemes_only() {
    let mut moo = negotiated(&["dns-nl-dds-external", "dns-com-awns-displayurl"]);
    moo.hear(
        r##"#$#dns-nl-dds-external-query KEY
#$#dns-nl-dds-external-exec KEY external: Browser info: "gopher://example.org/1"
#$#dns-nl-dds-external-exec KEY external: Mail info: bo@example.org
#$#dns-nl-dds-external-exec KEY external: News info: "news:alt.mud.moo"
#$#dns-com-awns-displayurl KEY url: "https://example.org/a b""##,
    );
    assert_eq!(
        moo.sent(),
        [r#"#$#dns-nl-dds-external-accepts KEY externals: "{\"Browser\", \"Mail\", \"News\"}""#]
    );
    let links = [
        "gopher://example.org/1",
        "mailto:bo@example.org",
        "news:alt.mud.moo",
        "https://example.org/a%20b",
    ];
    assert_eq!(moo.take(), links.map(|url| Effect::Link(url.into())));
    moo.skips(
        r##"#$#dns-nl-dds-external-exec KEY external: Browser info: "file:///etc/passwd"
#$#dns-nl-dds-external-exec KEY external: Mail info: "javascript:x"
#$#dns-nl-dds-external-exec KEY external: Shell info: x
#$#dns-com-awns-displayurl KEY url: --help"##,
    );
}

#[test]
fn a_question_is_asked_answered_refused_and_cancelled() {
    let mut moo = negotiated(&["dns-com-vmoo-dialogs"]);
    moo.hear(r#"#$#dns-com-vmoo-dialogs-ask KEY id: 7 kind: choice title: Tea text: Which? choices: "{\"a\", \"b\"}""#);
    moo.hear("#$#dns-com-vmoo-dialogs-cancel KEY id: 7");
    let [Effect::Ask { question, .. }, Effect::Unask { key }] = &moo.take()[..] else { panic!() };
    assert_eq!(
        (question.kind, question.choices.join(""), key.as_str()),
        (QuestionKind::Choice, "ab".into(), "7")
    );
    moo.order(Command::Answer { key: "7", answer: Some("2") });
    moo.order(Command::Answer { key: "8", answer: None });
    assert_eq!(
        moo.sent(),
        [
            "#$#dns-com-vmoo-dialogs-answer KEY id: 7 value: 2",
            "#$#dns-com-vmoo-dialogs-refuse KEY id: 8"
        ]
    );
    moo.skips("#$#dns-com-vmoo-dialogs-ask KEY id: 1 kind: riddle\n#$#dns-com-vmoo-dialogs-ask KEY id: 1 kind: choice choices: {}");
}

#[test]
fn a_message_outside_our_own_definitions_gets_a_notice() {
    for package in ["dns-com-vmoo-dialogs", "dns-com-vmoo-multiplex", "dns-com-vmoo-presuffix"] {
        let mut moo = negotiated(&[package]);
        moo.hear(&format!("#$#{package}-original KEY a: 1"));
        assert!(
            matches!(&moo.take()[..], [Effect::NoticeOnce(text), Effect::Log(_)] if text.contains(package))
        );
    }
}

#[test]
fn media_is_located_acknowledged_and_stopped() {
    let mut moo = negotiated(&["dns-com-vmoo-mmedia"]);
    assert!(
        moo.sent()[0].starts_with(
            "#$#dns-com-vmoo-mmedia-accept KEY conspeed: 0 protocols: alias,http,https "
        )
    );
    moo.hear(
        r##"#$#dns-com-vmoo-mmedia-base KEY url: "http://moo.example/m/"
#$#dns-com-vmoo-mmedia-preload KEY ack-id: 1 file: bell.wav as: bell
#$#dns-com-vmoo-mmedia-play KEY ack-id: 5150 alias: bell volume: 3
#$#dns-com-vmoo-mmedia-play KEY stop: "*""##,
    );
    let media = |id: &str, kind| Effect::Media {
        id: id.into(),
        kind,
        url: "http://moo.example/m/bell.wav".into(),
    };
    let stop = Effect::StopMedia { kind: MediaKind::Sound, id: None };
    assert_eq!(moo.take(), [media("1", MediaKind::Preload), media("5150", MediaKind::Sound), stop]);
    moo.order(Command::MediaDone { id: "1", kind: MediaKind::Preload, ok: true });
    moo.order(Command::MediaDone { id: "5150", kind: MediaKind::Sound, ok: true });
    moo.skips(r#"#$#dns-com-vmoo-mmedia-show KEY ack-id: 2 file: "file:///etc/passwd""#);
    assert_eq!(
        moo.sent(),
        [
            "#$#dns-com-vmoo-mmedia-ack-stage KEY ack-id: 1 method: preload stage: 0",
            "#$#dns-com-vmoo-mmedia-ack-stage KEY ack-id: 5150 method: play stage: 0",
            "#$#dns-com-vmoo-mmedia-ack-done KEY ack-id: 5150 method: play stage: 1000 reason: 1000",
            "#$#dns-com-vmoo-mmedia-ack-failed KEY ack-id: 2 method: show stage: 0",
        ]
    );
}

#[test]
fn a_ping_is_answered_and_ours_is_timed() {
    let mut moo = negotiated(&["dns-com-awns-ping"]);
    moo.wait(std::time::Duration::from_millis(42));
    moo.hear("#$#dns-com-awns-ping KEY id: x9\n#$#dns-com-awns-ping-reply KEY id: 99\n#$#dns-com-awns-ping-reply KEY id: 1");
    assert_eq!(
        moo.sent(),
        ["#$#dns-com-awns-ping KEY id: 1", "#$#dns-com-awns-ping-reply KEY id: x9"]
    );
    assert_eq!(moo.take(), [Effect::RoundTrip { millis: 42 }]);
    moo.skips("#$#dns-com-awns-ping KEY");
}

#[test]
fn server_info_is_asked_for_and_only_web_addresses_are_kept() {
    let mut moo = negotiated(&["dns-com-awns-serverinfo"]);
    assert_eq!(moo.sent(), ["#$#dns-com-awns-serverinfo-get KEY"]);
    moo.hear(
        r#"#$#dns-com-awns-serverinfo KEY home_url: "http://example.org/" help_url: "file:///x""#,
    );
    assert_eq!(
        moo.take(),
        [Effect::ServerInfo { home_url: Some("http://example.org/".into()), help_url: None }]
    );
}

fn completions(moo: &mut Moo) -> (u32, Vec<String>) {
    let [Effect::Answer(_, answer)] = &moo.take()[..] else { panic!() };
    let Ok(Response::Completions(found)) = &**answer else { panic!() };
    (found.start, found.options.clone())
}

#[test]
fn rehash_keeps_the_servers_commands() {
    let mut moo = negotiated(&["dns-com-awns-rehash"]);
    assert_eq!(moo.sent(), ["#$#dns-com-awns-rehash-getcommands KEY"]);
    moo.hear(
        r##"#$#dns-com-awns-rehash-commands KEY list: "ex*am exit look"
#$#dns-com-awns-rehash-add KEY list: expel
#$#dns-com-awns-rehash-remove KEY list: exit"##,
    );
    moo.order(Command::Complete { ticket: Ticket(1), before: "ex", after: "" });
    assert_eq!(completions(&mut moo), (0, vec!["exam".into(), "expel".into()]));
    moo.skips("#$#dns-com-awns-rehash-commands KEY");
}

#[test]
fn smartcomplete_counts_characters_and_drops_duplicates() {
    let mut moo = negotiated(&["dns-com-vmoo-smartcomplete"]);
    let key = moo.session.line.mcp.key().to_owned();
    let result = format!(
        "#$#dns-com-vmoo-smartcomplete-result {key} id: 3 startpos: 2 options*: \"\" _data-tag: T\n\
         #$#* T options: lamp\n#$#* T options: lamp\n#$#* T options: law\n#$#: T\n"
    );
    moo.call(|session, cx| {
        session
            .command(Command::Complete { ticket: Ticket(3), before: "é la", after: "" }, cx)
            .unwrap();
        session.receive(result.as_bytes(), cx);
    });
    assert_eq!(
        moo.sent(),
        [r#"#$#dns-com-vmoo-smartcomplete-request KEY id: 3 prefix: "é la" suffix: "" channel: 0"#]
    );
    assert_eq!(completions(&mut moo), (3, vec!["lamp".into(), "law".into()]));
    moo.skips("#$#dns-com-vmoo-smartcomplete-result KEY id: 3 startpos: -1");
}

#[test]
fn presuffix_keeps_two_runs_apart() {
    let mut moo = negotiated(&["dns-com-vmoo-presuffix"]);
    for ticket in [Ticket(1), Ticket(2)] {
        moo.order(Command::Run { ticket, command: "look", quiet: false, until: Time(i64::MAX) });
    }
    assert_eq!(moo.sent()[0], "#$#dns-com-vmoo-presuffix-run KEY id: 1 command: look");
    let key = moo.session.line.mcp.key().to_owned();
    let bracket = |id| {
        format!(
            "#$#dns-com-vmoo-presuffix-begin {key} id: {id}\nout {id}\n#$#dns-com-vmoo-presuffix-end {key} id: {id}\n"
        )
    };
    moo.receive(format!("{}talk\n{}", bracket(2), bracket(1)));
    let answers: Vec<_> =
        moo.take().into_iter().filter(|effect| matches!(effect, Effect::Answer(..))).collect();
    let answer = |id| {
        let output = Response::Output(vec![Styled::plain(&format!("out {id}"))]);
        Effect::Answer(Ticket(id), Box::new(Ok(output)))
    };
    assert_eq!(answers, [answer(2), answer(1)]);
    moo.skips("#$#dns-com-vmoo-presuffix-end KEY");
}

#[test]
fn a_run_waits_to_learn_whether_the_server_has_presuffix() {
    let can = "#$#mcp-negotiate-can KEY package: dns-com-vmoo-presuffix min-version: 1.0 max-version: 1.0\n";
    let by_package = "#$#dns-com-vmoo-presuffix-run KEY id: 1 command: look";
    let cases = [
        (format!("{can}#$#mcp-negotiate-end KEY\n"), 0, by_package),
        (can.into(), 1, by_package),
        ("#$#mcp-negotiate-end KEY\n".into(), 0, "look"),
        ("#$#mcp version: 2.1 to: 2.1\n".into(), 2, "look"),
    ];
    for (list, seconds, expected) in cases {
        let mut moo = Bench::new(MooSession::new(&WorldSettings::new(Address::Demo)));
        moo.hear("#$#mcp version: 2.1 to: 2.1");
        moo.out.clear();
        // In one call, since a reload drops what is unsent.
        moo.call(|session, cx| {
            let (ticket, until) = (Ticket(1), Time(i64::MAX));
            session
                .command(Command::Run { ticket, command: "look", quiet: true, until }, cx)
                .unwrap();
            assert!(cx.out.is_empty());
            session.receive(list.replace("KEY", session.line.mcp.key()).as_bytes(), cx);
            cx.now = cx.now + std::time::Duration::from_secs(seconds);
            session.tick(cx);
        });
        assert!(moo.sent().contains(&expected.into()), "{list}");
    }
}

#[test]
fn a_package_that_is_switched_off_is_not_offered_under_any_name() {
    let mut settings = WorldSettings::new(Address::Demo);
    settings.disabled_packages = vec!["DNS-com-vmoo-userlist".into(), "pages".into()];
    let mut moo = Bench::new(MooSession::new(&settings));
    moo.hear("#$#mcp version: 2.1 to: 2.1");
    let offers = moo.sent().join("\n");
    assert!(
        offers.contains("simpleedit") && !offers.contains("userlist") && !offers.contains("pages"),
        "{offers}"
    );
}
