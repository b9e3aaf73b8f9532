//! On a real ToastCore, JHCore or LambdaCore, as a programmer who is no wizard.
//!
//! With `MOOMUX_RECORD=1`, the day's work rewrites that core's recording.

use std::io::{BufRead, BufReader, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{env, thread};

use moomux_tests::{Peer, live};

use super::recorded::{abridged, recording};
use super::workday::{Colleague, SET_UP, work};
use super::*;

/// Runs statements that set `r`, and gives its literal.
fn eval(wizard: &mut Peer, statements: &str) -> String {
    let statements = statements.replace('\n', " ");
    wizard.send_line(format!(";;r = 0; {statements} notify(player, \"got \" + toliteral(r));"));
    wizard.wait_until("the result", |line| line.starts_with("got "))[4..].into()
}

/// What stands between moomux and the server.
#[derive(Default)]
struct Relay {
    lines: Vec<String>,
    before_write: Option<Box<dyn FnOnce() + Send>>,
    /// Runs once a long result is arriving, while nothing is read from the server.
    stall: Option<Box<dyn FnOnce() + Send>>,
}

fn relay(shared: &Arc<Mutex<Relay>>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, shared) = (listener.local_addr().unwrap().to_string(), shared.clone());
    let pass = |from: TcpStream, mut to: TcpStream, shared: Arc<Mutex<Relay>>, is_sent: bool| {
        for line in BufReader::new(from).split(b'\n').map_while(Result::ok) {
            let text = String::from_utf8_lossy(&line).trim_end_matches('\r').to_owned();
            let mut relay = shared.lock().unwrap();
            let hook = match is_sent {
                true => relay.before_write.take_if(|_| text.contains("\"write verb\"")),
                false => relay.stall.take_if(|_| text.contains(" 9 data ")),
            };
            relay.lines.push(abridged(&text, is_sent));
            drop(relay);
            hook.into_iter().for_each(|hook| hook());
            let _ = to.write_all(&[&line[..], b"\n"].concat());
        }
        let _ = to.shutdown(Shutdown::Both);
    };
    thread::spawn(move || {
        let (ours, server) =
            (listener.accept().unwrap().0, TcpStream::connect(live::address()).unwrap());
        let (from, to, other) =
            (ours.try_clone().unwrap(), server.try_clone().unwrap(), shared.clone());
        thread::spawn(move || pass(from, to, other, true));
        pass(server, ours, shared, false);
    });
    address
}

struct Scene {
    home: Home,
    wizard: Arc<Mutex<Peer>>,
    relay: Arc<Mutex<Relay>>,
    player: String,
    lamp: String,
}

/// A home that is logged in as a new character.
fn begin(is_programmer: bool) -> Scene {
    let mut wizard = Peer::connect(live::address());
    wizard.send_line("connect wizard");
    wizard.wait_for("*** Connected ***");
    let name = format!("Ada{}", rand::random_range(10_000..100_000));
    let class = if is_programmer { "$prog" } else { "$player_class" };
    let made = eval(
        &mut wizard,
        &format!(
            "p = create({class}, #-1); p.name = \"{name}\"; p.aliases = {{p.name}};
             $wiz_utils:set_player(p); p.password = 0; p.programmer = {};
             `p.size_quota = {{90000000, 0, 0, 0}} ! ANY'; move(p, $player_start); {SET_UP}
             r = tostr(p, \" \", lamp);",
            u8::from(is_programmer)
        ),
    );
    let (player, lamp) = made.trim_matches('"').split_once(' ').unwrap();
    let (home, shared) = (Home::new(), Arc::default());
    home.ok(&["connect", &relay(&shared), "--name", "moo", "--detach"]);
    home.ok(&["send", "moo", "connect", &name]);
    home.wait_for_line("moo", "*** Connected ***");
    home.ok(&["send", "moo", "say ready"]);
    home.wait_for_line("moo", "You say, \"ready\"");
    let wizard = Arc::new(Mutex::new(wizard));
    Scene { home, wizard, relay: shared, player: player.into(), lamp: lamp.into() }
}

impl Scene {
    fn programming(&self, code: &str) -> impl FnOnce() + Send + use<> {
        let lines: Vec<_> = code.lines().map(|line| format!("{line:?}")).collect();
        let statement = format!("r = set_verb_code({}, 1, {{{}}});", self.lamp, lines.join(", "));
        let wizard = self.wizard.clone();
        move || assert_eq!(eval(&mut wizard.lock().unwrap(), &statement), "{}")
    }

    fn eval(&self, statements: &str) -> String {
        eval(&mut self.wizard.lock().unwrap(), statements)
    }
}

impl Colleague for &Scene {
    fn program(&mut self, code: &str) {
        self.programming(code)();
    }

    fn program_just_before_the_write(&mut self, code: &str) {
        self.relay.lock().unwrap().before_write = Some(Box::new(self.programming(code)));
    }
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn a_days_work() {
    let scene = begin(true);
    scene.relay.lock().unwrap().lines.clear();
    work(&scene.home, &mut &scene);
    let kept = scene.eval(&format!(
        "o = {}; r = {{verbs(o), verb_code(o, 1), verb_info(o, 1)[2], o.lit, o.oil, o.notes}};",
        scene.lamp
    ));
    let expected = r#"{{"r*ub polish", "../twin", "sealed", "dim"}, {"return \"ours\";"}, "rxd", 1, "whale", {"new", -2, 1.5, #3, E_PERM, {}}}"#;
    assert_eq!(kept, expected);
    if env::var_os("MOOMUX_RECORD").is_some() {
        let core = scene.home.json(&["ls"])[0]["dialect"].as_str().unwrap().to_owned();
        let mut lines = scene.relay.lock().unwrap().lines.clone();
        lines.retain(|line| !line[2..].starts_with("#$#"));
        fs::write(recording(&core), lines.join("\n") + "\n").unwrap();
    }
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn string_utils_comes_as_the_server_lists_it_and_is_not_ours_to_change() {
    let scene = begin(true);
    let pulled = &scene.home.json(&["code", "pull", "moo", "$string_utils"])[0];
    assert_eq!(pulled["verbs"].to_string(), scene.eval("r = length(verbs($string_utils));"));
    let file = scene.home.scratch().join(pulled["path"].as_str().unwrap()).join("from_list.moo");
    let lines: Vec<_> = read(&file).lines().map(|line| format!("{line:?}")).collect();
    let listed = scene.eval("r = verb_code($string_utils, \"from_list\", 0, 1);");
    assert_eq!(format!("{{{}}}", lines.join(", ")), listed);
    append(&file, "return 1;\n");
    assert!(problems(&scene.home, &["code", "push"]).contains("Permission denied"));
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn what_the_server_removes_or_hides_stays_until_it_is_pruned() {
    let scene = begin(true);
    let Scene { home, lamp, .. } = &scene;
    let dir = home.json(&["code", "pull", "moo", lamp])[0]["path"].as_str().unwrap().to_owned();
    let files = || tree(&home.scratch().join(&dir)).len();
    scene.eval(&format!(
        "delete_verb({lamp}, 2); set_verb_info({lamp}, 1, {{player, \"\", \"r*ub polish\"}});"
    ));
    home.ok(&["code", "pull"]);
    assert_eq!(states(home), ["changed_on_server rub.moo", "removed_on_server %2E%2E%2Ftwin.moo"]);
    assert_eq!((home.ok(&["code", "push"]), files()), (String::new(), 4));
    home.ok(&["code", "pull", "--prune"]);
    assert_eq!((states(home).len(), files()), (1, 3));
    scene.eval(&format!("recycle({lamp});"));
    assert!(problems(home, &["code", "pull"]).contains("is no longer on the server"));
    assert_eq!(files(), 3);
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn what_you_own_is_not_changed_by_the_cores_bookkeeping() {
    let scene = begin(true);
    let Scene { home, player, .. } = &scene;
    home.ok(&["code", "pull", "moo"]);
    scene.eval(&format!("{player}.last_connect_time = 1; {player}.object_size = {{1, 2}};"));
    assert_eq!(states(home), [""; 0]);
    scene.eval(&format!("{player}.description = \"Tall.\";"));
    assert_eq!(states(home), ["new_on_server description"]);
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn everything_readable_comes_the_same_twice() {
    let Scene { home, wizard: _wizard, .. } = begin(true);
    let [first, second] = ["first", "second"].map(|dir| {
        let start = Instant::now();
        let objects = home.json(&["code", "pull", "moo", "--all", "--dir", dir]).len();
        println!("{objects} objects in {:?}", start.elapsed());
        tree(&home.scratch().join(dir))
    });
    let differing: Vec<_> =
        first.iter().zip(&second).filter(|(a, b)| a != b).map(|it| &it.0.0).collect();
    assert!(
        first.len() > 1000 && first.len() == second.len() && differing.is_empty(),
        "{differing:?}"
    );
}

/// The verbs are larger than the system's buffers, so the server's own queue fills.
#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn a_stalled_link_loses_neither_code_nor_talk() {
    let scene = begin(true);
    let Scene { home, lamp, player, .. } = &scene;
    scene.eval(&format!(
        "line = \"x\"; for i in [1..10] line = line + line; endfor code = {{}};
         for i in [1..100] code = {{@code, toliteral(line) + \";\"}}; endfor
         for i in [1..70] add_verb({lamp}, {{{player}, \"r\", tostr(\"big\", i)}}, {{\"this\", \"none\", \"this\"}});
         set_verb_code({lamp}, tostr(\"big\", i), code); suspend(0); endfor"
    ));
    let (wizard, player) = (scene.wizard.clone(), player.clone());
    scene.relay.lock().unwrap().stall = Some(Box::new(move || {
        let wizard = &mut wizard.lock().unwrap();
        let queued = format!("r = buffered_output_length({player}) > 20000;");
        moomux_tests::eventually("a full queue", || (eval(wizard, &queued) == "1").then_some(()));
        eval(wizard, &format!("notify({player}, \"Bo knocks.\");"));
        thread::sleep(Duration::from_secs(3));
    }));
    let dir =
        home.scratch().join(home.json(&["code", "pull", "moo", lamp])[0]["path"].as_str().unwrap());
    assert!(scene.relay.lock().unwrap().stall.is_none());
    home.wait_for_line("moo", "Bo knocks.");
    let whole = format!("\"{}\";\n", "x".repeat(1024)).repeat(100);
    assert!((1..=70).all(|number| read(dir.join(format!("big{number}.moo"))) == whole));
    scene.eval(&format!("recycle({lamp});"));
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn nothing_goes_into_a_read_and_a_player_is_told_of_the_programmer_bit() {
    let scene = begin(true);
    let home = &scene.home;
    home.ok(&[
        "send",
        "moo",
        ";;notify(player, toliteral({\"read\", $command_utils:read_lines()}));",
    ]);
    home.wait_for_line("moo", "[Type lines of input");
    home.ok(&["send", "moo", "one"]);
    assert!(home.fails(&["code", "ls", "moo"]).contains("a verb may be reading"));
    home.ok(&["send", "moo", "."]);
    home.wait_for_line("moo", r#"{"read", {"one"}}"#);
    assert_eq!(home.json(&["code", "ls", "moo"]).len(), 3);
    drop(scene);
    assert!(begin(false).home.fails(&["code", "ls", "moo"]).contains("would not evaluate"));
}
