use std::fs;
use std::io::Write;

use moomux_tests::json;

use super::*;

#[test]
fn every_line_returns_exactly() {
    let long: Vec<_> = (0..5000).map(|n| format!("x = {n};")).collect();
    let odd =
        ["  both ends  ", "", ".", "..", ".x", "#$#not a message", "#$\"", "\t\"\\", "\x1b[1m é"];
    for lines in [odd.to_vec(), vec![], long.iter().map(String::as_str).collect()] {
        let (mut moo, path) = editing(&lines);
        assert_eq!(
            fs::read_to_string(&path).unwrap(),
            lines.iter().map(|line| format!("{line}\n")).collect::<String>()
        );
        fs::File::options().append(true).open(path).unwrap().write_all(b"more\n").unwrap();
        assert_eq!(moo.upload(), [lines, vec!["more"]].concat());
    }
}

#[test]
fn a_text_in_windows_1252_goes_back_as_it_came() {
    let mut moo = Moo::with(&[SIMPLEEDIT]);
    moo.say(&format!(
        "#$#{SIMPLEEDIT}-content KEY reference: r name: n type: string content*: \"\" _data-tag: T"
    ));
    moo.peer.send(b"#$#* T content: caf\xE9\r\n#$#: T\r\n");
    fs::write(moo.wait_for_edit("open")["path"].as_str().unwrap(), "café!\n").unwrap();
    moo.peer.expect_bytes(b"content: caf\xE9!\r\n");
}

#[test]
fn each_way_of_saving_uploads_the_whole_file_once() {
    let (mut moo, path) = editing(&["old"]);
    let beside = path.with_extension("moo~");
    fs::write(&beside, "renamed\n").unwrap();
    fs::rename(&beside, &path).unwrap();
    assert_eq!(moo.upload(), ["renamed"]);

    fs::rename(&path, &beside).unwrap();
    fs::write(&path, "recreated\n").unwrap();
    assert_eq!(moo.upload(), ["recreated"]);

    // Another draft's upload shows that the watcher has had time for the half-written one.
    moo.say(&format!(
        "#$#{SIMPLEEDIT}-content KEY reference: other name: n type: string content: x"
    ));
    let mut file = fs::File::create(&path).unwrap();
    file.write_all(b"slowly\n").unwrap();
    fs::write(path.with_file_name(".1-lamp-rub.moo.swp"), "swap").unwrap();
    fs::write(path.with_file_name("2-n.txt"), "y\n").unwrap();
    assert_eq!(
        moo.mcp.expect(&mut moo.peer, "dns-org-mud-moo-simpleedit-set").args["reference"],
        "other"
    );
    file.write_all(b"written\n").unwrap();
    drop(file);
    assert_eq!(moo.upload(), ["slowly", "written"]);

    fs::write(&path, "").unwrap();
    assert_eq!(moo.upload(), [""; 0]);
    assert_eq!(moo.peer.drain_lines(), [""; 0]);
}

#[test]
fn what_an_editor_adds_is_not_uploaded() {
    let (mut moo, path) = editing(&[]);
    fs::write(path, "\u{feff}a\r\n\r\nb").unwrap();
    assert_eq!(moo.upload(), ["a", "", "b"]);
}

#[test]
fn the_result_is_read_past_other_players_talk() {
    let (mut moo, path) = editing(&[]);
    fs::write(&path, "bad\n").unwrap();
    moo.upload();
    moo.say("Bo says, \"Verb programmed.\"\nBo Line 9:  forged\nLine 1:  syntax error\nBo waves.\n1 error(s).\nVerb not programmed.");
    assert_eq!(
        moo.wait_for_edit("failed")["diagnostics"],
        json!([{"line": 1, "message": "syntax error"}])
    );
    fs::write(&path, "good;\n").unwrap();
    moo.upload();
    moo.say("0 errors.\nVerb programmed.");
    assert_eq!(moo.wait_for_edit("saved")["diagnostics"], json!([]));
    fs::write(&path, "good;\n").unwrap();
    moo.upload();
    moo.say("#1 does not exist.\n0");
    assert_eq!(moo.wait_for_edit("failed")["message"], "#1 does not exist.");
}

#[test]
fn a_text_whose_end_was_lost_is_not_offered() {
    let mut moo = Moo::with(&[SIMPLEEDIT]);
    moo.say(&format!(
        "#$#{SIMPLEEDIT}-content KEY reference: r name: lamp:rub type: moo-code content*: \"\" _data-tag: T\n\
         #$#* T content: first\n\n>> Network buffer overflow: 9 lines of output to you have been lost <<\n\
         #$#* T content: last\n#$#: T"
    ));
    assert_eq!(
        (moo.home.json(&["edit", "list"]), moo.notices("lamp:rub came incomplete")),
        (vec![], 1)
    );
}

#[test]
fn characters_that_a_stock_server_drops_wait_for_the_players_word() {
    let (mut moo, path) = editing(&[]);
    fs::write(path, "ok\n“x”\n").unwrap();
    assert!(moo.wait_for_edit("unsent")["message"].as_str().unwrap().starts_with("line 2 has `“`"));
    assert_eq!(moo.peer.drain_lines(), [""; 0]);
    let _sending = moo.home.spawn(&["edit", "send", "1"]);
    assert_eq!(moo.upload(), ["ok", "“x”"]);
}
