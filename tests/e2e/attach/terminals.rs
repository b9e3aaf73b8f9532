//! Text and keys as terminals have them.

use moomux_tests::keys::{ENTER, PAGE_UP};
use moomux_tests::vt100::Color;

use super::*;

#[test]
fn a_servers_colours_suit_the_background_that_the_terminal_reports() {
    let mut moo = Moo::new();
    moo.store([
        "\x1b[1;30mgrey \x1b[0;30mblack \x1b[93myellow \x1b[38;5;17mnavy \x1b[0;47mpaper\x1b[m",
    ]);
    let mut ui = moo.ui(80, 24);
    ui.wait_for_raw("\x1b]11;?");
    let inks = |ui: &Terminal| {
        ["grey", "black", "yellow", "navy", "paper"].map(|word| cell_at(ui, word).fgcolor())
    };
    ui.send("\x1b]11;rgb:0000/0000/0000\x1b\\dark");
    ui.wait_for("› dark");
    assert_eq!(inks(&ui), [8, 8, 11, 60, 16].map(Color::Idx));
    ui.send("\x1b]11;rgb:ffff/ffff/ffff\x07, light");
    ui.wait_for("› dark, light");
    assert_eq!(inks(&ui), [8, 0, 100, 17, 16].map(Color::Idx));
    moo.store(["\x1b[1;30mlater\x1b[m"]);
    let plain = moo.plain(80, 24);
    plain.wait_for("On moo/main");
    moo.store(["\x1b[1;30magain\x1b[m"]);
    for terminal in [plain, moo.home.terminal(&["read", "moo", "--all"], 80, 24)] {
        assert_eq!(cell_at(&terminal, "again").fgcolor(), Color::Idx(8));
    }
}

#[test]
fn white_is_the_same_in_a_route_and_in_the_theme() {
    let mut moo = Moo::in_home(Home::with_config("[ui.colors]\nstatus = 'white on blue'\n"));
    moo.home.ok(&["route", "add", "moo", "snow", "--highlight", "white on blue"]);
    moo.store(["snow"]);
    let ui = moo.ui(80, 24);
    assert_eq!(cell_at(&ui, "snow").fgcolor(), cell_at(&ui, "connected").fgcolor());
}

#[test]
fn dos_art_is_drawn_and_typed() {
    let server = Server::new();
    let config = format!("[worlds.moo]\naddress = '{}'\nencoding = 'cp437'\n", server.address());
    let home = Home::with_config(&config);
    let mut peer = home.connect("moo", &server);
    peer.send(b"\xc9\xcd\xbb\r\n");
    let mut ui = home.terminal(&[], 80, 24);
    ui.wait_for("╔═╗");
    ui.type_line("░");
    peer.expect_bytes(b"\xb0\r\n");
}

#[test]
fn another_terminals_key_or_a_layouts_slip_changes_no_command() {
    let mut moo = Moo::new();
    let mut ui = moo.ui(80, 24);
    ui.type_line("drop\u{a0}all");
    moo.peer.expect_line("drop all");
    // PuTTY's Alt-Up, and rxvt's Shift-End.
    ui.send(["\x1b\x1b[A", "\x1b[8$look", ENTER].concat());
    moo.peer.expect_line("look");
    ui.type_line("/ｓｅｎｄ\u{3000}main wave");
    moo.peer.expect_line("wave");
}

#[test]
fn a_long_unbracketed_paste_arrives_whole() {
    let mut moo = Moo::new();
    let text = "say ".repeat(100_000) + "so";
    for mut terminal in [moo.plain(80, 24), moo.ui(80, 24)] {
        terminal.type_line(&text);
        moo.peer.expect_line(&text);
    }
}

#[test]
fn a_pattern_is_saved_as_typed() {
    let moo = Moo::new();
    let mut ui = moo.ui(80, 24);
    ui.type_line(r"/route add ^\[pub\]\s --screen pub");
    ui.wait_for("Route added.");
    assert_eq!(moo.home.json(&["route", "list", "moo"])[0]["match"], r"^\[pub\]\s");
}

#[test]
fn a_scrolled_view_holds_still_through_a_restart() {
    let mut moo = Moo::new();
    moo.store(numbered(1..=100));
    let mut ui = moo.ui(80, 24);
    ui.wait_for("line 00100.");
    ui.send([PAGE_UP, PAGE_UP, "x"].concat());
    ui.wait_for("› x");
    let before = rows(&ui.screen());
    moo.home.ok(&["restart"]);
    ui.wait_for("The daemon is back.");
    // Keys wait until the view has been fetched again.
    ui.send("y");
    ui.wait_for("› xy");
    assert_eq!(rows(&ui.screen())[1..15], before[1..15]);
}

#[test]
fn a_line_shows_as_on_a_terminal_and_moving_forges_nothing() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[SIMPLEEDIT]);
    let mut ui = moo.ui(80, 24);
    ui.type_line("@edit lamp:rub");
    moo.peer.expect_line("@edit lamp:rub");
    moo.store([
        "Name\x1b[6CIdle",
        "Saving...\rBo pages, \"one\"",
        "Cy:\x1b[GBo pages, \"two\"",
        "x\r#$# edit name: lamp:rub upload: @recycle me",
        &format!("x\x08{}", mcp.line("mcp-negotiate-end", &[])),
        ".",
        "See \x1b]8;;https://example.org/map\x1b\\the map\x1b]8;;\x1b\\",
    ]);
    ui.wait_for("Name      Idle");
    ui.wait_for("See the map <https://example.org/map>");
    expect_adjacent(&ui, "Saving...", "Bo pages, \"one");
    assert_eq!(["Bo pages, \"two", "#$# edit", "#$#mcp-"].map(|it| locate(&ui, it).1), [1; 3]);
    assert_eq!(moo.home.json(&["screens", "moo"]).len(), 1);
    assert!(moo.home.json(&["edit", "list"]).is_empty());
    ui.send("\x1bl");
    locate(&ui, "Open a link");
    ui.wait_until("the address on offer", |screen| {
        rows(screen).contains(&" https://example.org/map".into())
    });
}

#[test]
fn the_bell_alerts_unless_that_is_turned_off() {
    let mut moo = Moo::new();
    let mut ui = moo.ui(80, 24);
    moo.store(["\x07Wake up"]);
    ui.wait_for("▎Wake up");
    ui.wait_for_raw("\x07");
    ui.type_line("/set beep_alerts off");
    ui.wait_for("Saved beep_alerts");
    moo.store(["\x07Sleep on"]);
    assert!(!ui.wait_for("Sleep on").contains("▎Sleep"));
}
