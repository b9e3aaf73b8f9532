use super::Proxied;

#[test]
fn a_mistyped_command_is_not_sent() {
    let mut proxied = Proxied::with("command_prefix = '%'");
    let mut client = proxied.attach("a");
    client.send_lines(["%conect", "%help", "%%literal", ",,help"]);
    client.wait_for("Not understood");
    client.wait_for("%recall COUNT");
    assert_eq!([proxied.moo.line(), proxied.moo.line()], ["%literal", ",,help"]);
}

#[test]
fn help_on_one_command_leaves_out_the_others() {
    let proxied = Proxied::new();
    let mut client = proxied.attach("a");
    client.send_line(",,help search");
    assert!(client.wait_for(" - ").contains(",,search"));
    assert!(!client.line().contains(",,recall"));
    client.send_line(",,help");
    client.wait_for(",,recall");
}

#[test]
fn a_client_cannot_name_a_sound_file_a_pack_or_a_program() {
    let mut proxied = Proxied::new();
    let (mut client, _) = proxied.catch_up("a");
    let config = proxied.home.read_config();
    client.send_lines([
        ",,route add x --sound a.ogg",
        ",,set password_command true",
        ",,pack add chimes",
        ",,route list",
    ]);
    client.wait_for("only be added where moomux runs");
    client.wait_for("has no routes");
    assert_eq!(proxied.home.read_config(), config);
}

#[test]
fn screens_and_pages_are_prefixed_and_can_be_talked_on() {
    let mut proxied = Proxied::new();
    let (mut client, _) = proxied.catch_up("a");
    let moo = &mut proxied.moo;
    let mcp = moo.negotiate(&[("dns-com-vmoo-multiplex", "1.0"), ("dns-com-vmoo-pages", "1.0")]);
    mcp.send(moo, "dns-com-vmoo-multiplex-open", &[("tag", "chat"), ("name", "Public chat")]);
    mcp.send(moo, "dns-com-vmoo-multiplex-msg", &[("tag", "chat"), ("line", "Bo: hello")]);
    mcp.send(moo, "dns-com-vmoo-pages-receive", &[("from", "#90"), ("msg", "{\"psst\"}")]);
    client.expect_line("[chat] Bo: hello");
    assert!(client.wait_for("psst").starts_with("[@#90] "));

    client.send_lines([
        ",,screens",
        ",,to nowhere x",
        ",,to @Bo hi",
        ",,to chat",
        "sticky",
        ",,to main look",
    ]);
    client.wait_for("chat - Public chat");
    client.wait_for("no screen nowhere");
    assert_eq!(mcp.expect(moo, "dns-com-vmoo-pages-send").args["msg"], "hi");
    assert_eq!(mcp.expect(moo, "dns-com-vmoo-multiplex-command").args["line"], "sticky");
    moo.expect_line("look");
}

#[test]
fn recall_goes_by_count_time_or_text() {
    let mut proxied = Proxied::new();
    proxied.say(&["a Lamp", "a rug", "a door"]);
    let (mut client, _) = proxied.catch_up("a");
    let mut recall = |what: &str| -> Vec<String> {
        client.send_line(format!(",,recall {what}"));
        client.expect_line("[moomux] Recall.");
        let lines = std::iter::repeat_with(|| client.line())
            .take_while(|line| !line.contains("End of recall"));
        lines.filter_map(|line| Some(line.split_once("] a ")?.1.into())).collect()
    };
    assert_eq!(recall("3"), ["rug", "door"]);
    assert_eq!(recall("lamp"), ["Lamp"]);
    for time in ["2h", "1d", "2001-01-01", "yesterday 18:30"] {
        assert_eq!(recall(&format!("since {time}")), ["Lamp", "rug", "door"]);
    }
    client.send_lines([",,recall since teatime", ",,recall since 2999-01-01"]);
    client.wait_for("is not a time");
    client.wait_for("Nothing to recall");
}

#[test]
fn a_client_disconnects_and_connects_the_world() {
    let mut proxied = Proxied::new();
    let mut first = proxied.attach("a");
    first.send_line(",,disconnect");
    proxied.moo.expect_close();
    proxied.home.wait_for_state("moo", "disconnected");
    let mut client = proxied.attach("a");
    client.wait_for("not connected");
    client.send_line(",,connect");
    proxied.server.accept().send_line("Welcome back.");
    client.wait_for("Welcome back.");
}

#[test]
fn a_late_client_answers_a_waiting_question() {
    let mut proxied = Proxied::new();
    let mcp = proxied.moo.negotiate(&[("dns-com-vmoo-dialogs", "1.0")]);
    let question =
        [("id", "q"), ("kind", "text"), ("title", "Hat"), ("text", "Colour?"), ("choices", "{}")];
    proxied.say(&[&mcp.line("dns-com-vmoo-dialogs-ask", &question)]);
    let mut client = proxied.attach("a");
    client.wait_for("moo asks: Hat: Colour?");
    let hint = client.line();
    client.send_line(hint.trim_start_matches("[moomux] Type ").replace("TEXT", "deep red"));
    assert_eq!(
        mcp.expect(&mut proxied.moo, "dns-com-vmoo-dialogs-answer").args["value"],
        "deep red"
    );
}

#[test]
fn advice_names_the_proxys_own_command_and_that_command_works() {
    let proxied = Proxied::new();
    let mut client = proxied.attach("a");
    proxied.home.ok(&["disconnect", "moo"]);
    client.send_line("look");
    client.wait_for("moo is not connected; run `,,connect moo`");
    client.send_line(",,connect moo");
    proxied.server.accept().send_line("Welcome back.");
    client.wait_for("Welcome back.");
}

#[test]
fn a_client_has_the_commands_of_every_front_end_for_its_own_world_alone() {
    let mut proxied = Proxied::new();
    let mut client = proxied.attach("a");
    client.send_line(",,route add secret --hide");
    client.wait_for("Route added.");
    proxied.say(&["a secret word"]);
    client.send_line(",,search SECRET");
    client.wait_for("moo/main, hidden: a secret word");
    client.send_line(",,recall secret");
    client.wait_for("] a secret word");
    client.send_line(",,connect 127.0.0.1:1 --name moo");
    client.wait_for("only moo can be connected");
    client.send_line(",,set log stolen.txt");
    client.wait_for("Not understood");
    client.send_line(",,send main look");
    proxied.moo.expect_line("look");
}
