//! Many worlds, followers and users at once.

use std::thread;

use moomux_tests::process::Signal;
use moomux_tests::{Peer, Server};

use crate::programs::{Client, FrontEnd, Moomux, WORLD};
use crate::report::{Table, median, memory, time, timed};
use crate::{Options, history, latency, load, usage};

const WORLDS: usize = 100;
const FOLLOWERS: usize = 50;
const USERS: usize = 10_000;
const USERLIST: &str = "dns-com-vmoo-userlist";

pub fn worlds(options: &Options) {
    let (moomux, first) = Moomux::start("");
    let (home, server) = (&moomux.home, Server::new());
    let name = |index| if index == 0 { WORLD.into() } else { format!("world{index}") };
    let mut peers = vec![first];
    peers.extend((1..WORLDS).map(|index| home.connect(&name(index), &server)));
    let pids = moomux.pids();
    let idle_memory = usage::memory(&pids);

    let mut follow = |index: usize| {
        let mut follower = home.spawn(&["read", &name(index), "--follow"]);
        peers[index].send_line("Following?");
        follower.wait_for("Following?");
        follower
    };
    let mut followers: Vec<_> = (0..FOLLOWERS - 1).map(&mut follow).collect();
    let stalled = follow(0);
    stalled.signal(Signal::STOP);

    let share = options.lines / WORLDS;
    let (load, last) = (&load::lines(0..share), &load::label(share - 1));
    let flood = timed(|| {
        thread::scope(|scope| {
            for peer in &mut peers {
                scope.spawn(move || {
                    peer.send(load);
                    peer.sync();
                });
            }
            for follower in &mut followers {
                scope.spawn(move || follower.wait_for(last));
            }
        });
    });
    let loaded_memory = usage::memory(&pids);
    let mut follow = FrontEnd::Terminal(moomux.terminal(&["read", WORLD, "-n", "1", "--follow"]));
    let samples = latency::sample(&mut follow, &mut peers[0], options.samples, |_| {});

    let title = format!("{WORLDS} worlds and {FOLLOWERS} followers, one of them stalled");
    let table = Table::new(&title, ["moomux"]);
    table.row("PSS, connected", [memory(idle_memory)]);
    table.row("the load spread over all, until stored and shown", [time(flood)]);
    table.row("PSS after", [memory(loaded_memory)]);
    table.row("a line's way to `read --follow`", [time(median(samples))]);
}

pub fn userlist(options: &Options) {
    let (mut moomux, mut server) = Moomux::start("");
    let mcp = server.negotiate(&[(USERLIST, "1.2")]);
    let tag = mcp.open(&mut server, USERLIST, &[], &["icons", "fields", "d"]);
    server.send_line(format!(r#"#$#* {tag} fields: {{"Object", "Name", "Icon"}}"#));
    server.send_line(format!(r#"#$#* {tag} icons: {{"Player"}}"#));
    let mut ui = moomux.attach();
    server.send_line("Attached?");
    ui.wait_for("Attached?");

    let user = |id: usize| format!(r#"{{#{id}, "Player{id}", 1}}"#);
    let everyone = (0..USERS).map(user).collect::<Vec<_>>().join(", ");
    let mut changes = (0..).map(|number: usize| {
        let id = number / 5 * 7919 % USERS;
        let change = match number % 5 {
            0 => format!("<{{#{id}}}"),
            1 => format!(">{{#{id}}}"),
            2 => format!("-{{#{id}}}"),
            3 => format!("+{}", user(id)),
            _ => format!(r#"*{{#{id}, "Renamed{number}", 1}}"#),
        };
        format!("#$#* {tag} d: {change}")
    });
    let mut until_shown = |lines: Vec<String>, marker| {
        timed(|| {
            server.send_lines(lines);
            server.send_line(marker);
            ui.wait_for(marker);
        })
    };
    let whole = until_shown(vec![format!("#$#* {tag} d: ={{{everyone}}}")], "Listed.");
    let burst_size = options.lines / 50 * 5;
    let burst = until_shown(changes.by_ref().take(burst_size).collect(), "Changed.");
    let change = |server: &mut Peer| server.send_lines(changes.by_ref().take(10));
    let samples = latency::sample(&mut ui, &mut server, options.samples, change);
    let loaded_memory = usage::memory(&moomux.pids());
    let who = |_| history::command(&moomux.home, &["who", WORLD], "Renamed");
    let who = median((0..options.samples / 10).map(who));
    assert_eq!(moomux.home.json(&["who", WORLD]).len(), USERS);

    let table = Table::new(&format!("A userlist of {USERS}, with the UI attached"), ["moomux"]);
    table.row("the whole list", [time(whole)]);
    table.row(&format!("{burst_size} changes at once"), [time(burst)]);
    table.row("a line's way to the UI, behind 10 changes", [time(median(samples))]);
    table.row("`who`", [time(who)]);
    table.row("PSS after", [memory(loaded_memory)]);
}
