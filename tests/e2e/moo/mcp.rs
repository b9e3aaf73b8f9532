use super::*;

const STATUS: &str = "dns-com-awns-status";

#[test]
fn text_that_looks_out_of_band_is_quoted_both_ways() {
    let mut moo = Moo::with(&[]);
    moo.say("#$\"#$#from the server\n#$\"#$\"twice");
    assert_eq!(moo.output(), ["#$#from the server", "#$\"twice"]);
    moo.home.ok(&["send", "moo", "#$#from us"]);
    assert_eq!(moo.peer.drain_lines(), ["#$\"#$#from us"]);
}

#[test]
fn every_connection_has_a_long_key_of_its_own() {
    let mut moo = Moo::with(&[]);
    let first = moo.mcp.key.clone();
    moo.reconnect(&[]);
    assert!(first.len() >= 16 && first != moo.mcp.key);
}

#[test]
fn a_forged_greeting_costs_nothing_and_a_real_one_starts_afresh() {
    let mut moo = Moo::with(&[STATUS, USERLIST]);
    moo.list("{#2, \"Bo\", 1}");
    moo.say("#$#mcp version: 2.1 to: 2.1\n#$#dns-com-awns-status KEY text: alive\n#$#* U d: +{#3, \"Cy\", 1}");
    assert_eq!(moo.column(&["ls"], "status"), ["alive"]);
    assert_eq!(moo.column(&["who", "moo"], "name"), ["Bo", "Cy"]);
    moo.peer.drain();

    assert_eq!(moo.peer.negotiate(&[("dns-com-vmoo-client", "1.0")]).key, moo.mcp.key);
    moo.mcp.expect(&mut moo.peer, "dns-com-vmoo-client-info");
    assert_eq!(moo.column(&["ls"], "packages"), [moomux_tests::json!(["dns-com-vmoo-client"])]);
}

#[test]
fn text_that_is_no_message_does_nothing_and_is_in_the_log() {
    let mut moo = Moo::with(&[STATUS]);
    let lines = ["#$#looks like a message", "#$#dns-com-awns-status wrongkey text: forged"];
    moo.say(&format!("{}\nquoting KEY", lines.join("\n")));
    assert_eq!(moo.column(&["ls"], "status"), [Value::Null]);
    assert_eq!(moo.output(), ["quoting <key>"]);
    let log = std::fs::read_to_string(moo.home.paths().log()).unwrap();
    assert!(lines.iter().all(|line| log.contains(line)) && !log.contains(&moo.mcp.key), "{log}");
}

#[test]
fn the_log_is_rotated() {
    let mut moo = Moo::with(&[]);
    moo.peer.send_lines((0..20_000).map(|n| format!("#$#noise {n} {}", "x".repeat(280))));
    moo.peer.sync();
    let files = std::fs::read_dir(moo.home.paths().state()).unwrap().flatten();
    let logs = files.filter(|file| file.file_name().to_string_lossy().starts_with("moomux.log"));
    let sizes: Vec<_> = logs.map(|file| file.metadata().unwrap().len()).collect();
    assert!(sizes.len() == 4 && sizes.iter().all(|&size| size < (1 << 20) + 1000), "{sizes:?}");
}
