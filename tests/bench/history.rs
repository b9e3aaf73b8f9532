//! Whole commands against a long history, and against one ten times as long.

use std::time::{Duration, Instant};

use moomux_tests::{Home, Running, Server, json, process};

use crate::programs::{FrontEnd, Moomux, WORLD, wait_until_stored};
use crate::report::{Table, median, ratio, time, timed};
use crate::{Options, latency, load};

const QUIET_WORDS: &str = "The last words before the flood.";

type Rows = Vec<(&'static str, Duration)>;

pub fn run(options: &Options) {
    let (mut moomux, mut server) = Moomux::start("");
    // The quiet screen's lines are the oldest, so a scan would have to pass all the others.
    let mut quiet = moomux.home.connect("quiet", &Server::new());
    quiet.send(load::lines(800_000_000..800_000_200));
    quiet.send_line(QUIET_WORDS);
    quiet.sync();

    let mut sent = 0;
    let [once, tenfold] = [1, 10].map(|loads| {
        while sent < loads * options.lines {
            server.send(load::lines(sent..sent + options.lines));
            sent += options.lines;
        }
        let last = load::label(sent - 1);
        wait_until_stored(&mut moomux, &last);
        let mut rows = quick_commands(&moomux, &last, options.samples / 10);
        rows.extend(searches(&moomux.home, options.repeats));

        let mut follow =
            FrontEnd::Terminal(moomux.terminal(&["read", WORLD, "-n", "1", "--follow"]));
        let mut search: Option<Running> = None;
        let samples = latency::sample(&mut follow, &mut server, options.samples / 10, |_| {
            if !search.as_ref().is_some_and(|search| process::is_running(search.pid())) {
                search = Some(moomux.home.spawn(&["search", &load::label(0)]));
                // Long enough for the command to start and ask.
                std::thread::sleep(Duration::from_millis(10));
            }
        });
        rows.push(("a line's way to `read --follow` during a search", median(samples)));
        rows
    });

    let sizes = [1, 10].map(|loads| format!("{} lines", loads * options.lines));
    let table = Table::new("Whole commands, with a long history", [&sizes[0], &sizes[1], "ratio"]);
    for ((name, small), (_, large)) in once.into_iter().zip(tenfold) {
        table.row(name, [time(small), time(large), ratio(large, Some(small))]);
    }
}

fn quick_commands(moomux: &Moomux, last: &str, runs: usize) -> Rows {
    let first_frame = |screen, text| {
        median((0..runs).map(|_| {
            let start = Instant::now();
            FrontEnd::Terminal(moomux.terminal(&["attach", screen])).wait_for(text) - start
        }))
    };
    let command = |args: &[&str], expected| command(&moomux.home, args, expected, runs);
    // With nothing unread, each attach starts at the end.
    for world in [WORLD, "quiet"] {
        let mut rpc = moomux.home.rpc();
        let head = rpc.call(json!({"read": {"limit": 1}}))["lines"]["head"].take();
        rpc.call(json!({"mark_read": {"world": world, "screen": "main", "seq": head}}));
    }
    vec![
        ("`read -n 100`", command(&["read", WORLD, "-n", "100"], last)),
        ("`read -n 100`, quiet screen", command(&["read", "quiet", "-n", "100"], QUIET_WORDS)),
        ("`attach`, first frame", first_frame(WORLD, last)),
        ("`attach`, first frame, quiet screen", first_frame("quiet", QUIET_WORDS)),
        ("`send`", command(&["send", WORLD, "look"], "")),
    ]
}

/// Each finds only the first line of the load, and so has to scan them all.
fn searches(home: &Home, runs: usize) -> Rows {
    let first = load::label(0);
    vec![
        ("`search`", command(home, &["search", &first], &first, runs)),
        (
            "`search --regex`",
            command(home, &["search", "--regex", r"lit \w+. n0{9}$"], &first, runs),
        ),
    ]
}

/// From starting the process to its exit.
pub fn command(home: &Home, args: &[&str], expected: &str, runs: usize) -> Duration {
    median((0..runs).map(|_| {
        let mut output = None;
        let taken = timed(|| output = home.command(args).output().ok());
        let output = output.expect("moomux runs");
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && printed.contains(expected), "{args:?}: {output:?}");
        taken
    }))
}
