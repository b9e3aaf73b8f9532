//! The main job on a real MOO whose wizard has no password: ToastCore or JHCore.

use std::fs;

use moomux_tests::{Home, json, live};

/// A fresh home, logged in as `who` on the world `moo`.
fn log_in(address: &str, who: &str, config: &str) -> Home {
    let home = Home::new();
    home.connect_trusting("moo", address);
    home.ok(&["disconnect", "moo"]);
    home.write_config(home.read_config() + config);
    home.ok(&["connect", "moo", "--detach"]);
    home.ok(&["send", "moo", "connect", who]);
    home.wait_for_json(&["ls"], |world| world["packages"] != json!([]) || !config.is_empty());
    home.wait_for_line("moo", "This is all there is right now.");
    home
}

fn run(home: &Home, command: &str) -> String {
    home.ok(&["run", "moo", "--", command])
}

/// Asks for an edit, and returns its id and path.
fn open(home: &Home, command: &str) -> (String, String) {
    let known = home.json(&["edit", "list"]);
    home.ok(&["send", "moo", command]);
    let edit = home.wait_for_json(&["edit", "list"], |edit| !known.contains(edit));
    (edit["id"].to_string(), edit["path"].as_str().unwrap().into())
}

fn program_a_verb_and_a_property(address: &str, config: &str) {
    let home = log_in(address, "wizard", config);
    run(&home, "@edit-options +local");
    let made = run(
        &home,
        r#";;o = `create($thing) ! E_QUOTA => create($thing, #-1)'; o.owner = player; add_verb(o, {player, "rxd", "rub"}, {"this", "none", "none"}); set_verb_code(o, "rub", {"return 1;"}); add_property(o, "notes", {"old"}, {player, "r"}); return o;"#,
    );
    assert!(made.starts_with("=> #"), "{made}");
    let lamp = made.split_whitespace().find(|word| word.starts_with('#')).unwrap();

    let (id, path) = open(&home, &format!("@edit {lamp}:rub"));
    assert_eq!(home.json(&["edit", "list"])[0]["upload"].is_null(), config.is_empty());
    let bad = home.run_with_input(&["edit", "put", &id], "x = 1;\nreturn x +;\n");
    assert!(bad.code == Some(1) && bad.stdout.starts_with(&format!("{path}:2: ")), "{bad:?}");
    fs::write(&path, format!("{}return 42;\n", "x = 1;\n".repeat(4999))).unwrap();
    home.wait_for_json(&["edit", "list"], |edit| edit["state"] == "saved");
    assert!(run(&home, &format!(";{lamp}:rub()")).contains("=> 42"));

    let (id, _) = open(&home, &format!("@notedit {lamp}.notes"));
    let put = home
        .run_with_input(&["edit", "put", &id, "--json"], "a b\n.\n\n  ..two \n@abort\n?\n#$#x\n");
    assert!(put.stdout.contains("\"saved\""), "{put:?}");
    let stored = run(&home, &format!(";{lamp}.notes"));
    assert!(
        stored.contains(r##"{"a b", ".", "", "  ..two ", "@abort", "?", "#$#x"}"##),
        "{stored}"
    );
    home.ok(&["send", "moo", "@quit"]);
    assert_eq!(home.wait_for_state("moo", "disconnected")["reason"], "you quit");
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn by_simpleedit() {
    program_a_verb_and_a_property(&live::address(), "");
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn by_the_legacy_form() {
    program_a_verb_and_a_property(&live::address(), "disabled_packages = ['simpleedit']\n");
}

#[test]
#[ignore = "needs a live MOO's TLS port at MOOMUX_LIVE_TLS"]
fn over_tls() {
    program_a_verb_and_a_property(&live::tls_address(), "");
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn two_players_page_each_other_and_one_is_booted() {
    let wizard = log_in(&live::address(), "wizard", "");
    let name = format!("Ada{}", std::process::id());
    run(
        &wizard,
        &format!(
            r#";;p = `$wiz_utils:make_player("{name}", "a@example.org")[1] ! ANY => 0'; if (typeof(p) != OBJ) $player_db:create_player("{name}", {{}}, $player_class, $nothing, 0); else p.password = 0; endif"#
        ),
    );
    let ada = log_in(&live::address(), &name, "");
    ada.ok(&["page", "moo", "Wizard", "with respect, hello"]);
    assert_eq!(
        wizard.wait_for_line(&format!("moo/@{name}"), "hello")["text"],
        format!("{name} pages, \"with respect, hello\"")
    );
    wizard.ok(&["send", &format!("moo/@{name}"), "hello yourself"]);
    ada.wait_for_line("moo/@Wizard", "hello yourself");
    assert!(wizard.ok(&["who", "moo"]).contains(&name));

    run(&wizard, &format!(";boot_player($player_db:find(\"{name}\"))"));
    assert!(
        ada.wait_for_state("moo", "disconnected")["reason"].as_str().unwrap().contains("booted")
    );
    wizard.fails(&["page", "moo", &name, "gone?"]);
    wizard.wait_for_line(&format!("moo/@{name}"), "is not currently logged in");
}
