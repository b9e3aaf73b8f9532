//! How long one line, or one key, takes to show.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use moomux_tests::{Peer, eventually, free_port};

use crate::programs::{Client, FrontEnd, Moomux, Program, WORLD};
use crate::report::{Table, median, percentile, ratio, time};
use crate::{Options, load};

/// As many as fit on the input line.
const KEYS: usize = 60;

pub fn run(options: &Options) {
    // The programs take turns, so that the machine's slow spells fall on all alike.
    let mut results = round(options);
    for _ in 1..options.repeats {
        results.iter_mut().zip(round(options)).for_each(|((_, all), (_, more))| all.extend(more));
    }
    let tinyfugue = results.iter().find(|(name, _)| *name == Program::TinyFugue.name());
    let base = tinyfugue.map(|(_, samples)| median(samples.clone()));
    let table = Table::new(
        "From the server's write until a front end shows the line",
        ["median", "to tf5's", "99th percentile"],
    );
    results.push(("moomux, a typed key during a flood".into(), typing_in_flood()));
    for (name, samples) in results {
        let middle = median(samples.clone());
        table.row(&name, [time(middle), ratio(middle, base), time(percentile(samples, 99))]);
    }
}

/// Each front end's name and samples.
fn round(options: &Options) -> Vec<(String, Vec<Duration>)> {
    let mut results = Vec::new();
    let mut measure = |name: String, mut front_end: FrontEnd, server: &mut Peer| {
        results.push((name, sample(&mut front_end, server, options.samples, |_| {})));
    };
    for program in [vec![Program::BareCopy], Program::chosen(options)].concat() {
        let (mut client, mut server) = program.start();
        let front_end = if matches!(program, Program::Moomux { .. }) { ", UI" } else { "" };
        measure(program.name() + front_end, client.attach(), &mut server);
    }
    let port = free_port();
    let proxy = format!("[worlds.{WORLD}.proxy]\nlisten = '127.0.0.1:{port}'\npassword = 'sesame'");
    let (moomux, mut server) = Moomux::start(&proxy);
    let follow = moomux.terminal(&["read", WORLD, "--follow"]);
    measure("moomux, `read --follow`".into(), FrontEnd::Terminal(follow), &mut server);
    eventually("the proxy port", || std::net::TcpStream::connect(("127.0.0.1", port)).ok());
    let mut proxied = Peer::connect(("127.0.0.1", port));
    proxied.send_line("connect bench sesame");
    measure("moomux, proxy port".into(), FrontEnd::Socket(proxied), &mut server);
    results
}

/// Times `count` lines, each sent after a pause and straight after `before`.
pub fn sample(
    front_end: &mut FrontEnd,
    server: &mut Peer,
    count: usize,
    mut before: impl FnMut(&mut Peer),
) -> Vec<Duration> {
    // No flood has these numbers, and none is used twice: a replay must not pass for a new line.
    static NEXT: AtomicUsize = AtomicUsize::new(900_000_000);
    let first = NEXT.fetch_add(count, Ordering::Relaxed);
    let ready = format!("Ready for {first}?");
    server.send_line(&ready);
    front_end.wait_for(&ready);
    let one = |number: usize| {
        // An uneven pause keeps out of step with a client that polls.
        thread::sleep(Duration::from_micros(5000 + (number as u64 * 3571) % 10_000));
        before(server);
        let (line, label) = (load::lines(number..number + 1), load::label(number));
        let sent = Instant::now();
        server.send(line);
        front_end.wait_for(&label) - sent
    };
    (first..first + count).map(one).collect()
}

fn typing_in_flood() -> Vec<Duration> {
    /// Ends the flood even if the typing panics.
    struct Flooding<'a>(&'a AtomicBool);
    impl Drop for Flooding<'_> {
        fn drop(&mut self) {
            self.0.store(false, Ordering::Relaxed);
        }
    }

    let (mut moomux, mut server) = Moomux::start("");
    let mut ui = moomux.attach();
    let (burst, flooding) = (load::lines(0..1000), AtomicBool::new(true));
    thread::scope(|scope| {
        let _flooding = Flooding(&flooding);
        scope.spawn(|| {
            while flooding.load(Ordering::Relaxed) {
                server.send(&burst);
            }
        });
        ui.wait_for(load::COMMON_WORD);
        let one = |count: usize| {
            thread::sleep(Duration::from_millis(20));
            let FrontEnd::Terminal(terminal) = &mut ui else { unreachable!() };
            let typed = Instant::now();
            terminal.send("Z");
            ui.wait_for(&"Z".repeat(count)) - typed
        };
        (1..=KEYS).map(one).collect()
    })
}
