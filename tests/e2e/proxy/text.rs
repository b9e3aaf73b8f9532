use super::{Proxied, has};

#[test]
fn two_clients_get_colour_and_both_can_type() {
    let mut proxied = Proxied::new();
    let mut clients = ["laptop", "phone"].map(|device| proxied.catch_up(device).0);
    clients[0].expect_line("(live)");
    proxied.say(&["\x1b[38;5;208mamber\x1b[0m\x1b]52;c;aGk=\x07 \x1b[2Jlight"]);
    for (client, typed) in clients.iter_mut().zip(["look", "  say hi "]) {
        client.expect_line("\x1b[38;5;208mamber\x1b[0m light");
        client.send_line(typed);
        proxied.moo.expect_line(typed);
    }
    proxied.say(&["nothing was echoed"]);
    clients[0].expect_line("nothing was echoed");
}

#[test]
fn every_line_ends_with_one_crlf() {
    let mut proxied = Proxied::new();
    let (mut client, _) = proxied.catch_up("a");
    proxied.moo.send("a\r\nb\n\rc\nd\r\0\r\ne\r");
    client.expect_bytes("a\r\nb\r\nc\r\nd\r\ne");
    proxied.moo.send("\n\r\nend\n");
    assert_eq!(client.expect_bytes("end"), b"\r\n\r\n");
}

#[test]
fn a_line_that_stalls_inside_a_character_is_still_one_line() {
    let mut proxied = Proxied::new();
    let (mut client, _) = proxied.catch_up("a");
    proxied.moo.send(b"tea \xe2\x98");
    client.expect_bytes("tea ");
    proxied.moo.send(b"\x95 time\r\n");
    assert_eq!(client.expect_bytes("\r\n"), "☕ time".as_bytes());
}

#[test]
fn a_prompt_and_its_masking_reach_a_late_client() {
    let mut proxied = Proxied::new();
    let (mut early, _) = proxied.catch_up("early");
    proxied.moo.send(b"Hello.\r\n\xff\xfb\x01Password: ");
    early.expect_bytes("Hello.\r\n");
    early.expect_bytes(b"Password: \xff\xf9");
    let mut late = proxied.attach("late");
    late.expect_bytes(b"\xff\xfb\x01");
    late.expect_bytes(b"End of replay.\r\nPassword: \xff\xf9");
    late.send_line(",,zq-canary");
    proxied.moo.expect_line(",,zq-canary");
    proxied.moo.send(b"\xff\xfc\x01\r\n");
    late.expect_bytes(b"\xff\xfc\x01");
    assert!(!proxied.home.ok(&["read", "moo", "--all"]).contains("zq-canary"));
}

#[test]
fn a_clients_size_and_charset_are_understood() {
    let mut proxied = Proxied::new();
    proxied.moo.send(b"\xff\xfd\x1f");
    let (mut client, _) = proxied.catch_up("a");
    let size = b"\xff\xfa\x1f\x01\xff\xff\x00\xf0\xff\xf0";
    client.send([b"\xff\xfb\x1f".as_slice(), size, b"\xff\xfd\x2a"].concat());
    client.expect_bytes("ISO-8859-1");
    client.send(b"\xff\xfa\x2a\x02ISO-8859-1\xff\xf0caf\xe9\r\n");
    proxied.moo.expect_line("café");
    assert!(has(proxied.moo.transcript(), &String::from_utf8_lossy(size)));
    proxied.say(&["é☕"]);
    client.expect_bytes(b"\xe9?\r\n");
}

#[test]
fn an_oversized_line_is_refused_whole() {
    let mut proxied = Proxied::new();
    let mut client = proxied.attach("a");
    client.send_lines(["x".repeat(3 << 20), "look".into()]);
    client.wait_for("over 1 MiB");
    assert_eq!(proxied.moo.line(), "look");
}

#[test]
fn a_sound_packs_lines_pass_both_ways_and_only_live() {
    let mut proxied = Proxied::new();
    let key = proxied.moo.negotiate(&[]).key;
    let (mut client, _) = proxied.catch_up("a");
    proxied.say(&[
        &format!("#$#echo of {key}"),
        "#$#mcp version: 2.1 to: 2.1",
        "#$# edit name: x upload: @recycle me",
        "#$#play door.ogg",
        "#$\"#$#only text",
    ]);
    let mut passed = [client.wait_for("#$"), client.wait_for("#$")];
    passed.sort();
    assert_eq!(passed, ["#$\"#$#only text", "#$#play door.ogg"]);

    client.send_lines(["#$#mcp-negotiate-end x", "#$#register pack"]);
    assert_eq!(proxied.moo.wait_for("register"), "#$#register pack");
    assert!(!has(proxied.moo.transcript(), "-end x") && !has(client.transcript(), &key));
    assert!(!proxied.catch_up("b").1.concat().contains("door.ogg"));
}

#[test]
fn a_stalled_client_holds_up_nobody_and_loses_nothing() {
    let mut proxied = Proxied::new();
    let (mut stalled, _) = proxied.catch_up("stalled");
    let (mut reader, _) = proxied.catch_up("reader");
    stalled.expect_line("(live)");
    // More than the sockets between can hold.
    let lines: Vec<_> = (0..12_000).map(|number| format!("{number:01000}")).collect();
    for batch in lines.chunks(500) {
        proxied.moo.send_lines(batch);
        batch.iter().for_each(|line| reader.expect_line(line));
    }
    lines.iter().for_each(|line| stalled.expect_line(line));
}

#[test]
fn typing_marks_as_read_the_screens_that_the_client_was_shown() {
    let mut proxied = Proxied::with("no_replay = ['a']");
    proxied.say(&["Cy pages, \"missed\""]);
    let (mut client, _) = proxied.catch_up("a");
    proxied.say(&["Bo pages, \"seen\"", "Bo waves."]);
    client.wait_for("Bo waves.");
    let unread = |home: &moomux_tests::Home| -> Vec<_> {
        home.json(&["screens", "moo"]).iter().map(|screen| screen["unread"].clone()).collect()
    };
    assert_eq!(unread(&proxied.home), [2, 1, 1]);
    client.send_line("wave");
    proxied.moo.expect_line("wave");
    assert_eq!(unread(&proxied.home), [0, 1, 0]);
}

#[test]
fn a_client_is_told_when_the_world_has_come_back_only_to_its_login() {
    let proxied = Proxied::new();
    let mut client = proxied.attach("a");
    proxied.moo.close();
    client.wait_for("connected but not logged in: it waits at the login");
}
