//! Packs: someone else's routes and sounds, and those that come with moomux.

use std::fs;
use std::path::PathBuf;

use moomux_tests::{Home, Value, json};

use super::acts::{next_sound, player};
use super::{deliver, start};

const WAVES: &str = "[[routes]]\nmatch = '^(\\w+) waves'\nsend = 'wave $1'\nstatus = 'waved at'\n";

fn pack(home: &Home, text: &str) -> PathBuf {
    let folder = home.scratch().join("manners");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("manners.toml"), text).unwrap();
    folder
}

fn touch(home: &Home, file: &str) {
    let path = home.path().join(file);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, "").unwrap();
}

fn ends_with(sound: &Value, file: &str) -> bool {
    PathBuf::from(sound["file"].as_str().unwrap()).ends_with(file)
}

#[test]
fn a_pack_sends_only_what_was_listed_and_allowed() {
    let (home, mut peer) = start("");
    let folder = pack(&home, WAVES);
    let add = ["pack", "add", "moo", folder.to_str().unwrap()];
    let refusal = home.fails(&add);
    assert!(refusal.contains("  wave $1\n") && refusal.contains("--yes"), "{refusal}");
    assert_eq!(home.json(&["pack", "list", "moo"]).len(), 0);

    home.ok(&[&add[..], &["--no-send"]].concat());
    deliver(&home, &mut peer, &["Bo waves."]);
    assert_eq!(home.json(&["ls"])[0]["status"], "waved at");
    home.ok(&[&add[..], &["--yes"]].concat());
    deliver(&home, &mut peer, &["Cy waves."]);

    let grown = "[[routes]]\nmatch = 'waves'\nsend = '@recycle me'\n\
                 [[routes]]\nmatch = 'waves'\nscreen = 'talk'\nsend_prefix = ';evil();'\n";
    pack(&home, &format!("{WAVES}{grown}"));
    home.ok(&["restart"]);
    deliver(&home, &mut peer, &["Di waves."]);
    assert_eq!(home.json(&["screens", "moo"]).len(), 1);
    assert!(home.ok(&["pack", "list", "moo"]).contains("1 of 3 allowed"));

    home.ok(&["group", "moo", "manners", "off"]);
    deliver(&home, &mut peer, &["Ed waves."]);
    assert_eq!(peer.drain_lines(), ["wave Cy", "wave Di"]);
    home.ok(&["pack", "remove", "moo", "Manners"]);
    assert!(!home.read_config().contains("packs") && folder.exists());
}

#[test]
fn a_broken_pack_is_refused_and_one_that_breaks_later_leaves_the_world_alone() {
    let (home, mut peer) = start("");
    let folder = pack(&home, "[[routes]]\nmatch = '('\nhide = true\n");
    let add = ["pack", "add", "moo", folder.to_str().unwrap(), "--yes"];
    assert!(home.fails(&add).contains("manners.toml, line 2"));
    pack(&home, "[[worlds.moo.routes]]\nmatch = 'a'\nhide = true\n");
    assert!(home.fails(&add).contains("manners.toml has no [[routes]]"));
    pack(&home, WAVES);
    fs::rename(folder.join("manners.toml"), folder.join("Manners.TOML")).unwrap();
    fs::write(folder.join("._Manners.TOML"), [0, 5, 22, 7]).unwrap();
    home.ok(&add);

    fs::remove_dir_all(&folder).unwrap();
    home.ok(&["restart"]);
    assert!(home.status()["warnings"].to_string().contains("in the pack manners: it is left out"));
    deliver(&home, &mut peer, &["Bo waves."]);
    home.ok(&["pack", "remove", "moo", "manners"]);
    assert_eq!(home.status()["warnings"], json!([]));
}

#[test]
fn the_chimes_sound_for_a_page_and_for_a_lost_connection() {
    let (home, mut peer) = start("reconnect = false\n");
    home.ok(&["pack", "add", "moo", "chimes"]);
    assert_eq!(home.status()["warnings"], json!([]));
    let mut player = player(&home);
    peer.send_line("Bo pages, \"tea?\"");
    let page = next_sound(&mut player);
    assert!(ends_with(&page, "packs/chimes/page.wav"));
    assert!(fs::read(page["file"].as_str().unwrap()).unwrap().starts_with(b"RIFF"));
    peer.close();
    assert!(ends_with(&next_sound(&mut player), "disconnected.wav"));
}

#[test]
fn cosmic_rages_lines_play_and_stop_sounds_from_inside_the_pack_only() {
    let (home, mut peer) = start("");
    home.ok(&["pack", "add", "moo", "cosmic-rage", "--yes"]);
    touch(&home, "packs/cosmic-rage/sounds/ship/hum.ogg");
    touch(&home, "private.ogg");
    #[cfg(unix)]
    std::os::unix::fs::symlink(
        "../../../private.ogg",
        home.path().join("packs/cosmic-rage/sounds/link.ogg"),
    )
    .unwrap();
    let mut player = player(&home);
    peer.send_line("*** Connected ***");
    peer.expect_line("@sp-register mudlet");

    let lines = [
        "$sphook play:../../../private:50:na:na:a",
        "$sphook play:link:50:na:na:b",
        "$sphook loop:ship/hum:60:na:na:engine",
        "$buffer The engine starts.",
    ];
    deliver(&home, &mut peer, &lines);
    let sound = next_sound(&mut player);
    assert!(ends_with(&sound, "ship/hum.ogg") && sound["volume"] == 60, "{sound}");
    // A loop first stops any other with its id.
    player.wait_for_event("stop_media", |stop| stop["id"] == sound["id"]);
    deliver(&home, &mut peer, &["$sphook stop:na:na:na:na:engine"]);
    player.wait_for_event("stop_media", |stop| stop["id"] == sound["id"]);
    assert_eq!(home.texts("moo", "output"), ["*** Connected ***", "The engine starts.", ".", "."]);
}

#[test]
fn miriani_is_registered_with_and_its_events_choose_sounds() {
    let (home, mut peer) = start("");
    home.ok(&["pack", "add", "moo", "miriani", "--yes"]);
    touch(&home, "packs/miriani/sounds/social/hug.wav");
    let mut player = player(&home);
    peer.send_line("*** Connected ***");
    peer.expect_line("#$#register_soundpack moomux | 1.0");
    peer.send_lines(["#$#keep_alive", "#$#soundpack social | hug | female"]);
    assert!(ends_with(&next_sound(&mut player), "social/hug.wav"));
}

#[test]
fn the_demo_has_a_route_that_sends_and_sounds() {
    let home = Home::new();
    home.ok(&["demo", "--detach"]);
    let mut player = player(&home);
    home.ok(&["send", "demo", "knock"]);
    assert!(ends_with(&next_sound(&mut player), "knock.wav"));
    home.wait_for_line("demo", "You open the trapdoor.");
}
