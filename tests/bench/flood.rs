//! The whole load at once, with no front end attached.

use std::time::Duration;

use crate::programs::{Program, wait_until_stored};
use crate::report::{Table, median, memory, ratio, time, timed};
use crate::{Options, load, usage};

struct Run {
    time: Duration,
    idle_memory: u64,
    loaded_memory: u64,
    stored: usize,
    replayed: Option<usize>,
}

pub fn run(options: &Options) {
    let (load, last) = (load::lines(0..options.lines), load::label(options.lines - 1));
    let programs = [
        vec![Program::BareCopy],
        Program::chosen(options),
        vec![Program::Moomux { routes: 200 }, Program::MoomuxWithPack],
    ];
    let mut results: Vec<_> = programs.concat().into_iter().map(|p| (p, Vec::new())).collect();
    // Taking turns spreads any disturbance over all of them.
    for _ in 0..options.repeats {
        for (program, runs) in &mut results {
            runs.push(measure(program, &load, &last));
        }
    }

    let time_of = |wanted: &Program| {
        let (_, runs) = results.iter().find(|(program, _)| program == wanted)?;
        Some(median(runs.iter().map(|run| run.time)))
    };
    let table = Table::new(
        "A flood, from the first byte until the last line can be read from disk",
        ["time", "to moomux's", "PSS before", "PSS after", "lines stored", "lines replayed"],
    );
    for (program, runs) in &results {
        let taken = time_of(program).unwrap();
        let replayed = median(runs.iter().map(|run| run.replayed));
        let cells = [
            time(taken),
            ratio(taken, time_of(&Program::Moomux { routes: 0 })),
            memory(median(runs.iter().map(|run| run.idle_memory))),
            memory(median(runs.iter().map(|run| run.loaded_memory))),
            median(runs.iter().map(|run| run.stored)).to_string(),
            replayed.map(|count| count.to_string()).unwrap_or_default(),
        ];
        table.row(&program.name(), cells);
    }
}

fn measure(program: &Program, load: &[u8], last: &str) -> Run {
    let (mut client, mut server) = program.start();
    let pids = client.pids();
    let idle_memory = usage::memory(&pids);
    let time = timed(|| {
        server.send(load);
        wait_until_stored(&mut *client, last);
    });
    let loaded_memory = usage::memory(&pids);
    let (stored, replayed) = (client.stored(), client.replayed(&mut server));
    Run { time, idle_memory, loaded_memory, stored, replayed }
}
