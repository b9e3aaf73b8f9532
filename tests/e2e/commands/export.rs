//! `export`.

use std::fs;

use super::{HOSTILE, connected, mode, receive};

#[test]
fn a_world_is_exported_with_hidden_lines_and_without_copies() {
    let (home, mut peer) = connected();
    home.ok(&["route", "add", "moo", "^spam", "--hide"]);
    home.ok(&["route", "add", "moo", "^chat", "--screen", "chat", "--copy"]);
    receive(&home, &mut peer, &["spam", "\x1b[32mchat\x1b[0m", "end"]);
    let lines = home.json(&["export", "moo"]);
    assert!(super::texts(&lines).ends_with(&["spam", "chat", "end"]));
    let time = lines.last().unwrap()["time"].as_str().unwrap();
    let last = format!("{} {} moo/main  end\n", &time[..10], &time[11..19]);
    assert!(home.ok(&["export", "moo"]).ends_with(&last));
    assert_eq!(home.ok(&["export", "moo/chat", "--no-times"]), "chat\n");
    let ansi = home.ok(&["export", "moo/chat", "--no-times", "--format", "ansi"]);
    assert_eq!(ansi, "\x1b[32mchat\x1b[0m\n");
}

#[test]
fn in_html_a_servers_text_stays_text() {
    let (home, mut peer) = connected();
    let mcp = peer.negotiate(&[("dns-com-vmoo-multiplex", "1.0")]);
    let screen = [("tag", "<img src=x>"), ("line", "on a screen")];
    mcp.send(&mut peer, "dns-com-vmoo-multiplex-msg", &screen);
    let attack = format!("</pre><script>alert(1)</script>&lt;\x1b[38;5;208m\"><b>\x1b[0m{HOSTILE}");
    receive(&home, &mut peer, &[&attack, "end"]);
    home.ok(&["export", "moo", "-o", "log.html"]);
    let page = fs::read_to_string(home.scratch().join("log.html")).unwrap();
    let body = page.split_once("<pre>").unwrap().1.rsplit_once("</pre>").unwrap().0;
    let mut tags = body.split('<').skip(1);
    assert!(tags.all(|tag| tag.starts_with("span ") || tag.starts_with("/span>")), "{body}");
    assert!(body.contains("on a screen") && !body.contains(['\x1b', '\x07', '\u{9b}']));
    let escaped = r#"&lt;/script&gt;&amp;lt;<span style="color:#ff8700">"&gt;&lt;b&gt;</span>"#;
    assert!(body.contains(escaped), "{body}");
}

#[test]
fn a_file_is_private_and_replaced_only_on_request() {
    let (home, mut peer) = connected();
    receive(&home, &mut peer, &["talk"]);
    let file = home.scratch().join("log.txt");
    fs::write(&file, "precious").unwrap();
    assert!(home.fails(&["export", "moo", "-o", "log.txt"]).contains("--yes"));
    home.fails(&["export", "nowhere", "-o", "log.txt", "--yes"]);
    assert_eq!(fs::read_to_string(&file).unwrap(), "precious");
    home.ok(&["export", "moo", "-o", "log.txt", "--yes"]);
    assert!(fs::read_to_string(&file).unwrap().ends_with("talk\n"));
    assert_eq!(mode(&file), 0o600);
}
