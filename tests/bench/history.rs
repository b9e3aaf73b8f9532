//! Whole commands against a long history, and against one ten times as long.

use std::time::{Duration, Instant};

use moomux_tests::{Home, Peer, Running, Server, json, process};

use crate::programs::{FrontEnd, Moomux, WORLD, wait_until_stored};
use crate::report::{Table, median, ratio, time, timed};
use crate::{Options, latency, load};

const QUIET_WORDS: &str = "The last words before the flood.";

/// A daemon with a history.
struct Stocked {
    moomux: Moomux,
    server: Peer,
    _quiet: Peer,
    /// The label of the newest line.
    last: String,
}

pub fn run(options: &Options) {
    let mut both = [1, 10].map(|loads| Stocked::new(loads, options.lines));
    let sizes = [1, 10].map(|loads| format!("{} lines", loads * options.lines));
    let table = Table::new("Whole commands, with a long history", [&sizes[0], &sizes[1], "ratio"]);
    // They take turns, so that the machine's slow spells fall on both alike.
    let mut compare = |name, runs, measure: &dyn Fn(&mut Stocked) -> Duration| {
        let pairs = Vec::from_iter((0..runs).map(|_| both.each_mut().map(measure)));
        let [small, large] = [0, 1].map(|side| median(pairs.iter().map(|pair| pair[side])));
        table.row(name, [time(small), time(large), ratio(large, Some(small))]);
    };
    let (runs, repeats) = (options.samples / 10, options.repeats);
    compare("`read -n 100`", runs, &|it| it.command(&["read", WORLD, "-n", "100"], &it.last));
    compare("`read -n 100`, quiet screen", runs, &|it| {
        it.command(&["read", "quiet", "-n", "100"], QUIET_WORDS)
    });
    compare("`attach`, first frame", runs, &|it| it.first_frame(WORLD, &it.last));
    compare("`attach`, first frame, quiet screen", runs, &|it| {
        it.first_frame("quiet", QUIET_WORDS)
    });
    compare("`send`", runs, &|it| it.command(&["send", WORLD, "look"], ""));
    // Each finds only the first line of the load, and so has to scan them all.
    let first = load::label(0);
    compare("`search`", repeats, &|it| it.command(&["search", &first], &first));
    compare("`search --regex`", repeats, &|it| {
        it.command(&["search", "--regex", r"lit \w+. n0{9}$"], &first)
    });
    compare("a line's way to `read --follow` during a search", 1, &|it| it.during_search(runs));
}

impl Stocked {
    fn new(loads: usize, lines: usize) -> Self {
        let (mut moomux, mut server) = Moomux::start("");
        // The quiet screen's lines are the oldest, so a scan would have to pass all the others.
        let mut quiet = moomux.home.connect("quiet", &Server::new());
        quiet.send(load::lines(800_000_000..800_000_200));
        quiet.send_line(QUIET_WORDS);
        quiet.sync();
        (0..loads).for_each(|sent| server.send(load::lines(sent * lines..(sent + 1) * lines)));
        let last = load::label(loads * lines - 1);
        wait_until_stored(&mut moomux, &last);
        // With nothing unread, each attach starts at the end.
        for world in [WORLD, "quiet"] {
            let mut rpc = moomux.home.rpc();
            let head = rpc.call(json!({"read": {"limit": 1}}))["lines"]["head"].take();
            rpc.call(json!({"mark_read": {"world": world, "screen": "main", "seq": head}}));
        }
        Self { moomux, server, _quiet: quiet, last }
    }

    fn command(&self, args: &[&str], expected: &str) -> Duration {
        command(&self.moomux.home, args, expected)
    }

    fn first_frame(&self, screen: &str, text: &str) -> Duration {
        let start = Instant::now();
        FrontEnd::Terminal(self.moomux.terminal(&["attach", screen])).wait_for(text) - start
    }

    fn during_search(&mut self, samples: usize) -> Duration {
        let Self { moomux, server, .. } = self;
        let mut follow =
            FrontEnd::Terminal(moomux.terminal(&["read", WORLD, "-n", "1", "--follow"]));
        let mut search: Option<Running> = None;
        median(latency::sample(&mut follow, server, samples, |_| {
            if !search.as_ref().is_some_and(|search| process::is_running(search.pid())) {
                search = Some(moomux.home.spawn(&["search", &load::label(0)]));
                // Long enough for the command to start and ask.
                std::thread::sleep(Duration::from_millis(10));
            }
        }))
    }
}

/// From starting the process to its exit.
pub fn command(home: &Home, args: &[&str], expected: &str) -> Duration {
    let mut output = None;
    let taken = timed(|| output = home.command(args).output().ok());
    let output = output.expect("moomux runs");
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains(expected), "{args:?}: {output:?}");
    taken
}
