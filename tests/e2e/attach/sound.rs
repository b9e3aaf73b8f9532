//! A route's sounds, and the programs that play them.

use std::fs;

use moomux_tests::eventually;
use moomux_tests::keys::alt;

use super::*;
use crate::commands::script;

const ROUTES: &str = r#"
[[worlds.moo.routes]]
match = '^knock (\d+) (-?\d+)'
sound = "knock.wav"
volume = "$1"
pan = "$2"

[[worlds.moo.routes]]
match = '^rain'
sound = "rain.wav"
loop = true

[[worlds.moo.routes]]
match = '^sun'
stop = "rain.wav"
"#;

/// It notes its process id and arguments, and plays until it is ended.
const ENDLESS: &str = r#"echo "$$ $*" >> "$HOME/played"; exec /bin/sleep 60"#;

/// A world with those routes, where the only programs on the path are these scripts.
fn with_players(players: &[(&str, &str)]) -> Moo {
    let mut moo = Moo::new();
    let folder = moo.home.paths().config().with_file_name("");
    for name in ["knock.wav", "rain.wav"] {
        fs::write(folder.join(name), "").unwrap();
    }
    for (name, body) in players {
        script(&moo.home, name, body);
    }
    moo.home.write_config(moo.home.read_config() + ROUTES);
    moo.home.wait_for_json(&["route", "list", "moo"], |route| route["number"] == 3);
    let path = moo.home.scratch().join("bin");
    moo.home.set_env("PATH", path);
    moo
}

/// The first `count` lines that the players have noted.
#[track_caller]
fn played(moo: &Moo, count: usize) -> Vec<String> {
    eventually("a player", || {
        let text = fs::read_to_string(moo.home.scratch().join("played")).ok()?;
        (text.matches('\n').count() >= count)
            .then(|| text.lines().take(count).map(String::from).collect())
    })
}

fn is_playing(noted: &str) -> bool {
    let id = noted.split(' ').next().unwrap();
    let state = std::process::Command::new("ps").args(["-o", "stat=", "-p", id]).output().unwrap();
    state.status.success() && !state.stdout.trim_ascii().starts_with(b"Z")
}

#[track_caller]
fn expect_end(noted: &str) {
    eventually("the sound's end", || (!is_playing(noted)).then_some(()));
}

#[test]
fn sounds_overlap_in_one_front_end_until_a_route_a_key_or_a_lost_connection_stops_them() {
    let mut moo = with_players(&[("paplay", "exit 1"), ("ffplay", ENDLESS)]);
    let mut terminals = [moo.ui(80, 24), moo.plain(80, 24)];
    moo.store(["rain"]);
    let first = played(&moo, 1).remove(0);
    moo.store(["rain"]);
    expect_end(&first);
    let rain = played(&moo, 2).remove(1);
    assert!(rain.contains("-loop 0 /") && rain.ends_with("rain.wav"), "{rain}");
    moo.store(["knock 50 -100"]);
    let knock = played(&moo, 3).remove(2);
    assert!(knock.contains("-volume 50") && knock.contains("c1=0.00*c1"), "{knock}");
    assert!(is_playing(&rain));

    moo.store(["sun"]);
    expect_end(&rain);
    assert!(is_playing(&knock));
    terminals.iter_mut().for_each(|terminal| terminal.send(alt('x')));
    expect_end(&knock);

    moo.store(["rain"]);
    let rain = played(&moo, 4).remove(3);
    assert!(rain.ends_with("rain.wav"), "{rain}");
    moo.peer.close();
    expect_end(&rain);
}

#[test]
fn any_program_can_loop_and_is_told_the_volume_which_the_player_scales() {
    let mut moo =
        with_players(&[("own", r#"echo "$MOOMUX_VOLUME $MOOMUX_PAN ${1##*/}" >> "$HOME/played""#)]);
    moo.home.write_config(moo.home.read_config() + "[media]\nplayer = ['own']\n");
    let mut plain = moo.plain(80, 24);
    plain.type_line("/set volume 0");
    plain.wait_for("Saved volume = 0");
    moo.store(["knock 10 10"]);
    plain.wait_for("knock 10 10");
    plain.type_line("/set volume 101");
    plain.wait_for("from 0 to 100");
    plain.type_line("/set volume 50");
    plain.wait_for("Saved volume = 50");
    moo.store(["knock 80 30"]);
    assert_eq!(played(&moo, 1), ["40 30 knock.wav"]);
    moo.store(["rain"]);
    assert_eq!(played(&moo, 3)[1..], ["50 0 rain.wav"; 2]);
}

#[test]
fn the_newest_sound_is_heard_however_many_play_and_detaching_ends_them_all() {
    let mut moo = with_players(&[("mpv", ENDLESS)]);
    let mut ui = moo.ui(80, 24);
    for count in 1..=17 {
        moo.store(["knock 100 0"]);
        played(&moo, count);
    }
    let all = played(&moo, 17);
    expect_end(&all[0]);
    assert!(all[1..].iter().all(|noted| is_playing(noted)));
    ui.type_line("/detach");
    all.iter().for_each(|noted| expect_end(noted));
}

#[test]
fn a_missing_player_is_reported_once() {
    let mut moo = with_players(&[]);
    let mut plain = moo.plain(200, 24);
    moo.store(["knock 100 0"]);
    plain.wait_for("install mpv");
    moo.store(["rain", "knock 99 0"]);
    plain.wait_for("knock 99");
    plain.type_line("/silence");
    assert_eq!(plain.wait_for("Silenced").matches("install mpv").count(), 1);
}
