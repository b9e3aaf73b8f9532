use moomux_tests::packages::{MULTIPLEX, PAGES, SIMPLEEDIT, USERLIST};
use moomux_tests::{Mcp, Peer};

use super::{Proxied, has};

const STATUS: &str = "dns-com-awns-status";

/// Answers the greeting as a client would. Returns the session, and what was offered.
pub fn negotiate(client: &mut Peer, packages: &[&str]) -> (Mcp, String) {
    client.wait_for("#$#mcp version: 2.1 to: 2.1");
    let mcp = Mcp { key: "own-key".into() };
    client.send_line("#$#mcp authentication-key: own-key version: 2.1 to: 2.1");
    let offered = client.expect_bytes("#$#mcp-negotiate-end own-key\r\n");
    for package in packages {
        let can = [("package", *package), ("min-version", "1.0"), ("max-version", "1.0")];
        mcp.send(client, "mcp-negotiate-can", &can);
    }
    mcp.send(client, "mcp-negotiate-end", &[]);
    client.sync();
    (mcp, String::from_utf8_lossy(&offered).into())
}

pub fn offer(proxied: &mut Proxied, packages: &[&str]) -> Mcp {
    proxied.moo.negotiate(&packages.iter().map(|&package| (package, "1.0")).collect::<Vec<_>>())
}

pub fn list_users(moo: &mut Peer, world: &Mcp) -> String {
    let tag = world.open(moo, USERLIST, &[], &["fields", "icons", "d"]);
    let lines = [
        r#"fields: {"Object", "Name", "Icon", "Room"}"#,
        r#"icons: {"Guest", "Wizard"}"#,
        r#"d: ={{#77, "Ada", 2, #5}, {#90, "Bo", 0, "Attic"}}"#,
        "d: <{#90}",
    ];
    moo.send_lines(lines.map(|line| format!("#$#* {tag} {line}")));
    moo.sync();
    tag
}

#[test]
fn a_late_client_gets_the_userlist_and_its_changes() {
    let mut proxied = Proxied::new();
    let world = offer(&mut proxied, &[USERLIST, STATUS, "dns-com-awns-ping"]);
    world.send(&mut proxied.moo, STATUS, &[("text", "All well")]);
    world.send(&mut proxied.moo, &format!("{USERLIST}-you"), &[("nr", "#77")]);
    let tag = list_users(&mut proxied.moo, &world);

    let mut client = proxied.attach("late");
    let (own, offered) = negotiate(&mut client, &[STATUS, "dns-nl-vgmoo-userlist"]);
    assert!(
        offered.contains(USERLIST) && !offered.contains(SIMPLEEDIT) && !offered.contains("ping")
    );
    assert_eq!(own.expect(&mut client, STATUS).args["text"], "All well");
    assert_eq!(own.expect(&mut client, "dns-nl-vgmoo-userlist-you").args["nr"], "#77");
    let mut next = || client.wait_for("#$#* ").splitn(3, ' ').last().unwrap().to_owned();
    assert_eq!(next(), r#"fields: {"Object", "Name", "Icon", "Room"}"#);
    assert_eq!(next(), r#"icons: {"Guest", "Wizard"}"#);
    assert_eq!(next(), r#"d: ={{#77, "Ada", 2, #5}, {#90, "Bo", 0, "Attic"}}"#);
    assert_eq!(next(), "d: <{#90}");
    for change in [r#"+{#3, "Cy", 1, 0}"#, r#"*{#90, "Bob", 1, 0}"#, ">{#90}", "[{#3}", "-{#77}"] {
        proxied.moo.send_line(format!("#$#* {tag} d: {change}"));
        assert_eq!(next(), format!("d: {change}"));
    }

    own.send(&mut client, "dns-nl-vgmoo-userlist-friends", &[("friends", "{#90}")]);
    assert_eq!(
        world.expect(&mut proxied.moo, &format!("{USERLIST}-friends")).args["added"],
        "{#90}"
    );
    assert_eq!(own.expect(&mut client, "dns-nl-vgmoo-userlist-friends").args["friends"], "{#90}");
    assert!(!has(client.transcript(), &world.key) && !has(proxied.moo.transcript(), &own.key));
}

#[test]
fn screens_and_pages_go_both_ways_for_a_client_that_came_first() {
    let mut proxied = Proxied::new();
    let mut client = proxied.attach("early");
    let world = offer(&mut proxied, &[USERLIST, MULTIPLEX, PAGES]);
    let moo = &mut proxied.moo;
    let [open, msg, command, close] =
        ["open", "msg", "command", "close"].map(|name| format!("{MULTIPLEX}-{name}"));
    world.send(moo, &open, &[("tag", "chat"), ("name", "Public chat")]);
    list_users(moo, &world);
    let (own, _) = negotiate(&mut client, &[MULTIPLEX, PAGES]);
    assert_eq!(own.expect(&mut client, &open).args["name"], "Public chat");

    world.send(moo, &msg, &[("tag", "chat"), ("line", "Bo: \"hi\"")]);
    assert_eq!(own.expect(&mut client, &msg).args["line"], "Bo: \"hi\"");
    own.send(&mut client, &command, &[("tag", "chat"), ("line", "hello")]);
    assert_eq!(world.expect(moo, &command).args["line"], "hello");
    world.send(moo, &close, &[("tag", "chat")]);
    assert_eq!(own.expect(&mut client, &close).args["tag"], "chat");

    let [receive, send] = ["receive", "send"].map(|name| format!("{PAGES}-{name}"));
    world.send(moo, &receive, &[("from", "#90"), ("msg", r#"{"psst"}"#)]);
    let page = own.expect(&mut client, &receive).args;
    assert_eq!([&page["from"], &page["msg"]], ["#90", r#"{"A page from Bo.", "psst"}"#]);
    own.send(&mut client, &send, &[("to", "#90"), ("msg", "yes?")]);
    assert_eq!(world.expect(moo, &send).args["msg"], "yes?");
}

#[test]
fn an_edit_goes_to_the_client_that_asked_and_comes_back_exactly() {
    let mut proxied = Proxied::new();
    let world = offer(&mut proxied, &[SIMPLEEDIT]);
    let [(mut asker, own), (mut other, _)] = ["asker", "other"].map(|device| {
        let mut client = proxied.attach(device);
        let (own, _) = negotiate(&mut client, &[SIMPLEEDIT]);
        (client, own)
    });
    asker.send_line("@edit lamp:rub");
    proxied.moo.expect_line("@edit lamp:rub");
    let (content, set) = (format!("{SIMPLEEDIT}-content"), format!("{SIMPLEEDIT}-set"));
    let args = [("reference", r#"#3:"r\b""#), ("type", "moo-code"), ("name", "lamp:rub")];
    let text = ["  x; ", "", ".", "#$#y"];
    world.send_multiline(&mut proxied.moo, &content, &args, "content", &text);
    let edit = own.expect(&mut asker, &content);
    assert_eq!(
        (&*edit.args["reference"], &edit.multiline["content"][..]),
        (args[0].1, &text.map(String::from)[..])
    );

    let mut save = |client: &mut Peer, text: &[&str]| {
        own.send_multiline(client, &set, &args[..2], "content", text);
        let saved = world.expect(&mut proxied.moo, &set);
        assert_eq!(saved.args["reference"], args[0].1);
        assert_eq!(saved.multiline["content"], text);
        proxied.moo.send_line("Verb programmed.");
        client.wait_for("Verb programmed.");
    };
    save(&mut asker, &[&text[..], &["z;"]].concat());
    other.wait_for("Verb programmed.");
    assert!(!has(other.transcript(), &content));

    let id = proxied.home.json(&["edit", "list"])[0]["id"].to_string();
    proxied.home.ok(&["edit", "close", &id]);
    save(&mut asker, &["after it was closed;"]);

    let too_long = "x".repeat(2 << 20);
    own.send_multiline(&mut asker, &set, &args[..2], "content", &["half;", &too_long]);
    asker.wait_for("over 1 MiB");
    asker.sync();
    assert!(!has(&proxied.moo.drain(), "half;"));
}

#[test]
fn a_legacy_edit_reaches_a_client_without_mcp() {
    let mut proxied = Proxied::new();
    let (mut client, _) = proxied.catch_up("a");
    client.send_line("@edit lamp:rub");
    proxied.moo.expect_line("@edit lamp:rub");
    let edit = ["#$# edit name: Lamp:rub upload: @program #31:rub", "x;", "..", "."];
    proxied.say(&edit);
    client.expect_bytes(edit.join("\r\n"));
}

#[test]
fn after_a_failed_save_a_client_is_told_how_to_get_the_servers_copy() {
    let mut proxied = Proxied::new();
    let world = offer(&mut proxied, &[SIMPLEEDIT]);
    let mut client = proxied.attach("a");
    let (own, _) = negotiate(&mut client, &[SIMPLEEDIT]);
    let (content, set) = (format!("{SIMPLEEDIT}-content"), format!("{SIMPLEEDIT}-set"));
    let ask = |client: &mut Peer, moo: &mut Peer, text| {
        client.send_line("@edit lamp:rub");
        moo.expect_line("@edit lamp:rub");
        world.send_verb(moo, "#3:rub", "lamp:rub", &[text]);
    };
    ask(&mut client, &mut proxied.moo, "old;");
    own.expect(&mut client, &content);
    own.send_multiline(&mut client, &set, &[("reference", "#3:rub")], "content", &["broken"]);
    world.expect_upload(&mut proxied.moo, &["broken"]);
    proxied.say(&["Line 1:  syntax error", "1 error(s).", "Verb not programmed."]);

    ask(&mut client, &mut proxied.moo, "newer;");
    client.wait_for("For the server's copy, type ,,revert 1");
    assert_eq!(own.expect(&mut client, &content).multiline["content"], ["broken"]);
    client.send_line(",,revert 1");
    assert_eq!(own.expect(&mut client, &content).multiline["content"], ["newer;"]);
    assert_eq!(proxied.moo.drain_lines(), [""; 0]);
    client.send_line(",,upload 1");
    world.expect_upload(&mut proxied.moo, &["newer;"]);

    let mut other = proxied.home.connect("other", &moomux_tests::Server::new());
    other.negotiate(&[(SIMPLEEDIT, "1.0")]).send_verb(&mut other, "#1:x", "x", &["private;"]);
    other.sync();
    for command in [",,revert 2", ",,upload 2"] {
        client.send_line(command);
        client.wait_for("This world has no open edit 2.");
    }
}
