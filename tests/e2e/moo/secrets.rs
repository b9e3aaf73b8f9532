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
    let mut moo = Moo::with(&[DIALOGS]);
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

#[test]
fn a_password_typed_in_another_screen_goes_to_the_server_and_to_no_player() {
    let mut moo = Moo::with(&[MULTIPLEX]);
    moo.say(&format!("Bo pages, \"hi\"\n#$#{MULTIPLEX}-msg KEY tag: chat line: hello"));
    moo.peer.send(b"\xFF\xFB\x01");
    moo.peer.drain();
    for screen in ["@Bo", "chat"] {
        let text = format!("zq-{screen}");
        moo.home.rpc().call(json!({"type": {"world": "moo", "screen": screen, "text": text}}));
        assert_eq!(moo.peer.drain_lines(), [text]);
    }
    assert!(!is_on_disk(moo.home.path(), "zq-"));
}

#[test]
fn masking_ends_when_a_server_holds_echo_for_good() {
    let mut moo = Moo::with(&[]);
    let send = |moo: &Moo, count| (0..count).for_each(|_| _ = moo.home.ok(&["send", "moo", "n"]));
    moo.peer.send(b"\xFF\xFB\x01Password: ");
    moo.home.wait_for_json(&["ls"], |world| world["prompt"]["text"] == "Password: ");
    send(&moo, 8);
    moo.say("Welcome.");
    send(&moo, 8);
    assert_eq!(moo.home.texts("moo", "input"), [&["********"; 15][..], &["n"]].concat());
    assert_eq!((moo.column(&["ls"], "masked"), moo.notices("held echo")), (vec![json!(false)], 1));

    moo.peer.send(b"\xFF\xFC\x01\xFF\xFB\x01");
    moo.home.wait_for_json(&["ls"], |world| world["masked"] == true);
}
