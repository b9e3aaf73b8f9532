use moomux_tests::Terminal;

use super::*;
use crate::proxy::{PASSWORD, Proxied};

/// Attaches as a client that answers telnet.
fn attach(proxied: &Proxied, device: &str) -> Peer {
    let mut client = Peer::connect(("127.0.0.1", proxied.port));
    client.send(b"\xff\xfc\x1f");
    client.send_line(format!("connect {device} {PASSWORD}"));
    client.wait_for("Attached to moo");
    client
}

#[test]
fn messages_go_both_ways_and_a_late_client_gets_the_state() {
    let mut proxied = Proxied::new();
    let mut early = attach(&proxied, "early");
    early.sync();
    assert!(!early.transcript().contains(&0xc9), "offered by a world without it");
    offer(&mut proxied.moo);
    early.expect_bytes(WILL);
    early.send([DO, &framed("Core.Hello {}"), &framed(r#"Core.Supports.Set ["Map 1"]"#)].concat());
    early.send(framed("request room"));
    let before = proxied.moo.expect_bytes(framed(r#"Core.Supports.Add ["Map 1"]"#));
    assert!(!String::from_utf8_lossy(&before).contains("Core.Hello"));
    proxied.moo.expect_bytes(framed("request room"));

    for message in [r#"Char.Vitals {"hp":1,"max":9}"#, "Client.Beep", r#"Char.Vitals {"hp":2}"#] {
        proxied.moo.send(framed(message));
        early.expect_bytes(framed(message));
    }
    let [mut late, mut declining] = ["late", "declining"].map(|device| attach(&proxied, device));
    for (client, answer) in [(&mut late, DO), (&mut declining, DONT)] {
        client.expect_bytes(WILL);
        client.send(answer);
        client.sync();
    }
    proxied.moo.send(framed("Last"));
    let state = late.expect_bytes(framed("Last"));
    let state = String::from_utf8_lossy(&state);
    assert!(
        state.contains(r#"Char.Vitals {"hp":2,"max":9}"#) && !state.contains("Beep"),
        "{state}"
    );
    proxied.say(&["end"]);
    declining.wait_for("end");
    assert!(!declining.transcript().windows(2).any(|pair| pair == b"\xfa\xc9"));

    drop(proxied.moo);
    let mut again = proxied.server.accept();
    offer(&mut again);
    again.expect_bytes(framed(r#"Core.Supports.Add ["Map 1"]"#));
}

#[test]
fn a_client_is_shown_a_channels_line_once() {
    let mut proxied = Proxied::new();
    offer(&mut proxied.moo);
    let mut client = attach(&proxied, "phone");
    proxied.moo.send([&said("ooc", "Bo", "one")[..], b"<ooc> Bo says one\r\n"].concat());
    proxied.moo.send(said("ooc", "Bo", "two"));
    client.wait_for("<ooc> Bo says one");
    client.expect_line("[ooc] Bo: two");
}

#[test]
#[ignore = "needs tintin++"]
fn tintin_gets_the_state_and_later_messages_and_is_heard() {
    let mut proxied = Proxied::new();
    offer(&mut proxied.moo);
    proxied.moo.send(framed(r#"Char.Vitals {"hp": 41}"#));
    proxied.moo.sync();
    let script = proxied.home.scratch().join("gmcp.tin");
    let text = format!(
        "#event {{IAC WILL GMCP}} {{#send {{\\xFF\\xFD\\xC9\\}}}}\n\
         #event {{IAC SB GMCP Char.Vitals IAC SE}} {{#var vitals {{%0}}; #show hp is $vitals[hp]}}\n\
         #alias ask {{#send {{\\xFF\\xFA\\xC9Core.Ping 77\\xFF\\xF0\\}}}}\n\
         #session moo 127.0.0.1 {}\n",
        proxied.port
    );
    std::fs::write(&script, text).unwrap();
    let mut tintin = proxied.home.program("/usr/games/tt++");
    let mut terminal = Terminal::spawn(tintin.arg("-G").arg(script), 100, 50);
    terminal.wait_for("moomux proxy");
    terminal.type_line(&format!("connect tintin {PASSWORD}"));
    terminal.wait_for("hp is 41");
    proxied.moo.send(framed(r#"Char.Vitals {"hp": 42}"#));
    terminal.wait_for("hp is 42");
    terminal.type_line("ask");
    proxied.moo.expect_bytes(framed("Core.Ping 77"));
}
