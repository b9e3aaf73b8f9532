use super::*;

#[test]
fn a_player_tries_an_entry_on_their_history_and_then_mends_it() {
    let mut moo = Moo::new("");
    moo.say("Bo tells you: hi\nCy pages, \"hi\"");
    let pattern = r"^(?<from>\w+) tells you";
    let read = |home: &Home, args: &[&str]| {
        let readings = home.json(&[&["dialect", "test", "moo"], args].concat());
        Vec::from_iter(readings.iter().map(|it| json!([it["entry"], it["groups"]["from"]])))
    };
    assert_eq!(read(&moo.home, &[]), [json!(["welcome", null]), json!(["page", "Cy"])]);
    assert_eq!(read(&moo.home, &["page", pattern]), [json!(["page", "Bo"])]);

    let wording = format!("[worlds.moo.wording]\npage = ['{pattern}', '...']\n");
    moo.home.write_config(moo.home.read_config() + &wording);
    moo.home.wait_for_json(&["dialect", "show", "moo"], |it| it.to_string().contains("tells you"));
    moo.say("Di tells you: hi\nEd pages, \"hi\"");
    assert_eq!(screens(&moo.home), ["main", "@Cy", "@Di", "@Ed"]);
}

#[test]
fn a_dialect_is_remembered_and_a_pinned_one_is_not_guessed_at() {
    let mut moo = Moo::at_banner("");
    assert_eq!(column(&moo.home, &["ls"], "dialect"), ["null"]);
    moo.say("Welcome to TinyMUX");
    moo.home.ok(&["disconnect", "moo"]);
    moo.home.ok(&["restart"]);
    moo.home.terminal(&["ls"], 120, 24).wait_for("(tinymux)");
    assert!(moo.home.run(&["doctor"]).stdout.contains("moo is read as tinymux"));

    let mut moo = Moo::new("dialect = 'Evennia'");
    moo.home.ok(&["send", "moo/@Bo", "hi"]);
    moo.peer.expect_line("page Bo=hi");
    assert!(moo.home.fails(&["run", "moo", "look"]).contains("nothing was sent"));
    assert_eq!(moo.peer.drain_lines(), [""; 0]);
}

#[test]
fn a_slip_in_the_wording_is_named_with_its_place() {
    for (settings, cause) in [
        ("dialect = 'lambda'", "line 3, column 11: there is no dialect `lambda`; the dialects are"),
        ("wording.page = 'tells'", "`tells` needs a group written (?<from>...)"),
        ("wording.booted = '('", "is not a regular expression"),
        ("wording.page_command = 'tell {who}'", "must be a line with {who} and {text} in it"),
        ("wording.wisper = 'x'", "did you mean `whisper`?"),
        ("refresh_who = 5", "must be a length of time"),
    ] {
        let home = Home::with_config(&format!("[worlds.moo]\naddress = 'localhost:1'\n{settings}"));
        let said = home.run(&["doctor"]).stdout;
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn the_older_page_settings_keep_their_meaning() {
    let mut moo = Moo::new(
        "[worlds.moo.pages]\ncommand = 'tell {who} {text}'\nincoming = '^ >> (?<from>\\w+): '\n\
         announce = '^(?<from>\\w+) calls'\nannounced = '^> (?<text>.*)'\n\
         refused = '^(?<who>\\w+) is deaf'",
    );
    moo.say(" >> Bo: hi\nCy calls.\n> tea?");
    assert_eq!(texts(&moo.home, "@Bo"), [" >> Bo: hi"]);
    assert_eq!(texts(&moo.home, "@Cy"), ["Cy pages, \"tea?\""]);
    let paging = moo.home.spawn(&["page", "moo", "Cy", "\"yes\""]);
    moo.peer.expect_line("tell Cy \"yes\"");
    moo.say("Cy is deaf.");
    paging.finish().fails(1);
}
