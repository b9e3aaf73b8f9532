//! Runs moomux beside its peers on loopback, and prints Markdown tables.
//! It reads `/proc`, so it needs Linux.

mod crowd;
mod flood;
mod history;
mod idle;
mod latency;
mod load;
mod programs;
mod report;
mod usage;
mod web;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Storing a flood: time, memory and replay, also with 200 routes and with a pack of 800
    Flood,
    /// From the server's write to a front end; typing during a flood
    Latency,
    /// Commands, search and the first frame, with the load stored once and ten times
    History,
    /// 100 worlds with 50 followers, one of them stalled
    Worlds,
    /// A userlist of 10,000 under constant change
    Userlist,
    /// Wake-ups and processor time with nothing to do
    Idle,
    /// The web page's size, start and typing in a flood; needs Node.js and Chromium
    Web,
}

/// Example: cargo bench --bench peers -- flood latency --mooproxy /usr/local/bin/mooproxy
#[derive(Parser)]
struct Options {
    /// What to measure; by default, everything
    parts: Vec<Part>,
    /// Lines in the load
    #[arg(long, default_value_t = 1_000_000, value_parser = at_least::<1000>)]
    lines: usize,
    /// Runs of each flood and search, and rounds of each latency
    #[arg(long, default_value_t = 3, value_parser = at_least::<1>)]
    repeats: usize,
    /// Samples of a latency in each round; a command is run a tenth as often
    #[arg(long, default_value_t = 200, value_parser = at_least::<10>)]
    samples: usize,
    /// The path of mooproxy, to measure it too
    #[arg(long)]
    mooproxy: Option<PathBuf>,
    /// Leave out tf5 and TinTin++
    #[arg(long)]
    no_peers: bool,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

fn at_least<const LEAST: usize>(text: &str) -> Result<usize, String> {
    let number = text.parse().ok().filter(|&number| number >= LEAST);
    number.ok_or_else(|| format!("give a whole number of at least {LEAST}"))
}

fn main() {
    // `cargo test --all-targets` runs this too, with a test runner's arguments.
    if !std::env::args().any(|argument| argument == "--bench") {
        return println!("The benchmark runs only under `cargo bench`.");
    }
    let options = Options::parse();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let build = if cfg!(debug_assertions) { "debug" } else { "release" };
    let Options { lines, repeats, samples, .. } = options;
    println!(
        "A {build} build on {cores} cores. The load is {lines} coloured lines of {} bytes. \
         Medians of {repeats} floods, and of {repeats} rounds of {samples} latency samples.",
        load::LINE_BYTES
    );
    let parts = if options.parts.is_empty() { Part::value_variants() } else { &options.parts };
    for part in parts {
        match part {
            Part::Flood => flood::run(&options),
            Part::Latency => latency::run(&options),
            Part::History => history::run(&options),
            Part::Worlds => crowd::worlds(&options),
            Part::Userlist => crowd::userlist(&options),
            Part::Idle => idle::run(&options),
            Part::Web => web::run(&options),
        }
    }
}
