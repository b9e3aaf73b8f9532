//! What each program does when there is nothing to do.

use std::thread::sleep;
use std::time::Duration;

use crate::Options;
use crate::programs::{FrontEnd, Program};
use crate::report::{Table, time};
use crate::usage::Activity;

/// Longer than any timer that starting up leaves behind.
pub const SETTLING: Duration = Duration::from_secs(12);
pub const WATCH: Duration = Duration::from_secs(10);

pub fn run(options: &Options) {
    let mut watched = Vec::new();
    let mut running = Vec::new();
    for program in Program::chosen(options) {
        let (mut client, mut server) = program.start();
        let mut front_end = client.attach();
        server.send_line("Goodnight.");
        front_end.wait_for("Goodnight.");
        watched.push((program.name(), client.pids()));
        if let (Program::Moomux { .. }, FrontEnd::Terminal(ui)) = (program, &front_end) {
            watched.push(("moomux's UI".into(), vec![ui.pid()]));
        }
        running.push((front_end, server, client));
    }
    sleep(SETTLING);
    let before: Vec<_> = watched.iter().map(|(_, pids)| Activity::of(pids)).collect();
    sleep(WATCH);
    let title = format!("Idle for {WATCH:?}, with a front end attached");
    let table = Table::new(&title, ["wake-ups", "processor time"]);
    for ((name, pids), before) in watched.iter().zip(before) {
        let (busy, wakeups) = Activity::of(pids).since(&before);
        table.row(name, [wakeups.to_string(), time(busy)]);
    }
}
