use moomux_tests::json;

use super::*;

#[test]
fn a_password_reaches_the_server_and_nothing_else() {
    let (home, server) = (Home::new(), Server::new());
    let mut peer = home.connect("moo", &server);
    let mut rpc = home.rpc();
    let mut type_line = |peer: &mut Peer, text: &str| {
        rpc.call(json!({"type": {"world": "moo", "screen": "main", "text": text}}));
        peer.expect_line(text);
    };
    for line in ["co Wren zq-one", "create Wren zq-two", "cnnect Wren zq-three", "xyzzy zq-one"] {
        type_line(&mut peer, line);
    }
    peer.send(
        b"I don't understand \"zq-one\".\r\n#$#echo zq-two\r\n*** Connected ***\r\n\xFF\xFB\x01",
    );
    peer.sync();
    type_line(&mut peer, "zq-four");
    peer.send(b"\xFF\xFC\x01Old password:\r\n");
    peer.sync();
    for line in ["zq-five", "@password zq-six zq-seven", "look"] {
        type_line(&mut peer, line);
    }
    assert_eq!(rpc.call(json!({"typed": {"world": "moo"}}))["texts"], json!(["look"]));

    home.ok(&["restart"]);
    home.ok(&["page", "moo", "Bo", "it is zq-seven"]);
    peer.expect_line("page Bo with it is zq-seven");
    assert_eq!(home.texts("moo", "input")[0], "co Wren ********");
    assert!(is_on_disk(home.path(), "co Wren") && !is_on_disk(home.path(), "zq-"));
}

#[test]
fn a_password_that_answers_a_question_is_neither_stored_nor_traced() {
    let mut moo = Moo::with(&["dns-com-vmoo-dialogs"]);
    let mut rpc = moo.home.rpc();
    rpc.call(json!({"follow": {"trace": true}}));
    moo.say(
        "#$#dns-com-vmoo-dialogs-ask KEY id: q kind: password title: Key text: Which? choices: {}",
    );
    rpc.call(json!({"answer": {"id": 1, "answer": "zq \"canary"}}));
    assert_eq!(
        moo.mcp.expect(&mut moo.peer, "dns-com-vmoo-dialogs-answer").args["value"],
        "zq \"canary"
    );
    let traced =
        rpc.wait_for_event("trace", |trace| trace["text"].as_str().unwrap().contains("-answer"));
    assert!(!traced.to_string().contains("canary") && !is_on_disk(moo.home.path(), "canary"));
}
