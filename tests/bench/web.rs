//! The web page in Chromium, and what the port costs the daemon. `web/tools/measure.js` drives the
//! browser, so this part needs Node.js, Chromium and `npm ci` in `web/`.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use moomux_tests::{Value, json};

use crate::programs::{Client, Moomux, wait_until_stored};
use crate::report::{Table, median, memory, percentile, time};
use crate::usage::{self, Activity};
use crate::{Options, idle, load};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../web/tools/measure.js");

pub fn run(options: &Options) {
    page(options);
    port();
}

fn page(options: &Options) {
    let (mut moomux, mut server) = Moomux::start("");
    let lines = options.lines;
    let (newest, flood_end) = (load::label(lines - 1), load::label(2 * lines - 1));
    server.send(load::lines(0..lines));
    wait_until_stored(&mut moomux, &newest);
    let link = moomux.home.ok(&["web", "--listen", "127.0.0.1:0"]);
    let loads = (options.samples / 20).max(1).to_string();
    let mut node = Command::new("node");
    node.args([SCRIPT, link.trim(), &newest, &flood_end, &loads]).stdout(Stdio::piped());
    let mut node = node.spawn().expect("Node.js on PATH");
    let mut reports = BufReader::new(node.stdout.take().unwrap()).lines();
    let mut report = || -> Value {
        let line = reports.next().expect("a report; has `npm ci` run in web/?").unwrap();
        serde_json::from_str(&line).unwrap()
    };
    let quiet = report();
    server.send(load::lines(lines..2 * lines));
    let flooded = report();
    assert!(node.wait().unwrap().success());

    let millis = |value: &Value| Duration::from_secs_f64(value.as_f64().unwrap() / 1e3);
    let title = format!("The web page, with {lines} lines stored");
    let table = Table::new(&title, ["until the newest line is drawn", "transferred"]);
    for (name, key) in [("empty cache", "cold"), ("filled cache", "warm")] {
        let loads = quiet[key].as_array().unwrap();
        let bytes = median(loads.iter().map(|load| load["bytes"].as_u64().unwrap()));
        let usable = median(loads.iter().map(|load| millis(&load["usable"])));
        table.row(name, [time(usable), format!("{:.1} kB", bytes as f64 / 1e3)]);
    }
    let table = Table::new("From a key to the page's next frame", ["keys", "median", "95%"]);
    for (name, keys) in [("quiet", &quiet["idle"]), ("in a flood", &flooded["flood"])] {
        let keys = Vec::from_iter(keys.as_array().unwrap().iter().map(millis));
        let [half, most] = [50, 95].map(|share| time(percentile(keys.iter().copied(), share)));
        table.row(name, [keys.len().to_string(), half, most]);
    }
    println!("\nThe page then held {} lines.", flooded["rows"]);
}

fn port() {
    let pair = json!({"web": {"pair": {"listen": "127.0.0.1:0"}}});
    let cases = [
        ("never opened", vec![]),
        ("open, with no browser", vec![pair.clone()]),
        ("closed again", vec![pair, json!({"web": "close"})]),
    ];
    let daemons = cases.map(|(name, requests)| {
        let (moomux, server) = Moomux::start("");
        requests.into_iter().for_each(|request| drop(moomux.home.rpc().call(request)));
        (name, moomux.pids(), moomux, server)
    });
    sleep(idle::SETTLING);
    let before = daemons.each_ref().map(|(_, pids, ..)| Activity::of(pids));
    sleep(idle::WATCH);
    let title = format!("The web port, idle for {:?}", idle::WATCH);
    let table = Table::new(&title, ["wake-ups", "memory"]);
    for ((name, pids, ..), before) in daemons.iter().zip(before) {
        let (_, wakeups) = Activity::of(pids).since(&before);
        table.row(name, [wakeups.to_string(), memory(usage::memory(pids))]);
    }
}
