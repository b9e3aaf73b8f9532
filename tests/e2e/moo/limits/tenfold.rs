//! Each limit at ten times its value. The daemon's memory is capped, and so is each wait for it.

use moomux_tests::process;
use rustix::process::{Resource, Rlimit, prlimit};

use super::*;

const MEMORY_CAP: u64 = 256 << 20;
const REHASH: &str = "dns-com-awns-rehash";
const STATUS: &str = "dns-com-awns-status";
const MEDIA: &str = "dns-com-vmoo-mmedia";
const URLS: &str = "dns-com-awns-displayurl";

/// Has a server with every package say `lines`, and checks that the same daemon carries on.
fn endure(lines: impl IntoIterator<Item = String>) -> Moo {
    let packages = [DIALOGS, MULTIPLEX, PAGES, SIMPLEEDIT, USERLIST, REHASH, STATUS, MEDIA, URLS];
    let mut moo = Moo::with(&packages);
    moo.list("");
    let (pid, cap) = (moo.home.daemon_pid(), Some(MEMORY_CAP));
    prlimit(Some(process::id(pid)), Resource::Data, Rlimit { current: cap, maximum: cap }).unwrap();
    let mut batch = String::new();
    for line in lines {
        batch += &(line + "\n");
        if batch.len() > 200_000 {
            moo.say(&std::mem::take(&mut batch));
        }
    }
    moo.say(&(batch + "Still here."));
    assert_eq!(moo.column(&["read", "moo", "-n", "1"], "text"), ["Still here."]);
    assert_eq!(moo.home.daemon_pid(), pid);
    moo
}

fn list(count: usize, item: impl Fn(usize) -> String) -> String {
    format!("{{{}}}", Vec::from_iter((0..count).map(item)).join(","))
}

fn open_edit(tag: usize) -> String {
    format!(
        "#$#{SIMPLEEDIT}-content KEY reference: {tag} name: n type: string content*: \"\" _data-tag: {tag}"
    )
}

fn size_of_state(moo: &Moo) -> usize {
    let snapshot = moo.home.spawn(&["events"]).line();
    let database = rusqlite::Connection::open(moo.home.paths().database()).unwrap();
    let saved = "SELECT max(length(value)) FROM records";
    snapshot.len().max(database.query_row(saved, [], |row| row.get::<_, u32>(0)).unwrap() as usize)
}

#[test]
fn a_line_a_literal_and_a_telnet_option() {
    let mut moo = endure(["x".repeat(10 << 20), format!("#$#* U d: ={}", "{".repeat(640))]);
    moo.peer.send([&b"\xff\xfa\x2a"[..], &[b'x'; 80 << 10], b"\xff\xf0"].concat());
    moo.say("after");
    assert_eq!((moo.notices("1 MiB"), moo.notices("64 levels")), (1, 1));
}

#[test]
fn strings_that_are_kept() {
    let long = "x".repeat(200_000);
    let moo = endure([
        format!("#$#{DIALOGS}-ask KEY id: {long} kind: text"),
        format!("#$#{DIALOGS}-ask KEY id: 1 kind: text title: {long} text: {long}"),
        format!("#$#{MULTIPLEX}-open KEY tag: s name: {long}"),
        format!("#$#{MULTIPLEX}-open KEY tag: {long}"),
        format!("#$#{MULTIPLEX}-msg KEY tag: s note: {long} line*: \"\" _data-tag: T"),
        format!("#$#{PAGES}-receive KEY from: {long} msg: hi"),
        format!("#$#{SIMPLEEDIT}-content KEY reference: {long} type: string content: x"),
        format!("#$#{SIMPLEEDIT}-content KEY reference: r name: {long} type: string content: x"),
        format!("#$#{STATUS} KEY text: {long}"),
        format!("#$#{MEDIA}-base KEY url: http://a.example/{long}"),
        format!("#$#{USERLIST}-icon-url KEY url: http://a.example/{long}"),
        format!("#$#{USERLIST}-menu KEY menu: {{{{\\\"{long}\\\",\\\"a\\\"}}}}")
            .replace("menu: ", "menu: \"")
            + "\"",
        format!("#$#* U d: +{{#1, \"{long}\", 1, \"{long}\"}}"),
        format!("#$#* U d: +{{#{}, \"Bo\", 1}}", "1".repeat(200_000)),
    ]);
    assert!(size_of_state(&moo) < 50_000);
    assert_eq!(moo.notices("over 1,000 bytes"), 1);
}

#[test]
fn an_icon_that_every_user_shares() {
    let icons = format!("#$#* U icons: {{\"{}\"}}", "x".repeat(1_000_000));
    let users = format!("#$#* U d: ={}", list(3000, |id| format!("{{#{id}, \"P{id}\", 1}}")));
    let users = endure([icons, users]).home.json(&["who", "moo"]);
    assert_eq!((users.len(), users[0]["icon"].as_str().map(str::len)), (3000, Some(64)));
}

#[test]
fn lists_that_are_kept() {
    let ids = list(20_000, |id| format!("#{id}"));
    let moo = endure([
        format!("#$#* U icons: {}", list(2560, |n| format!("\"i{n}\""))),
        format!("#$#* U d: +{{#1, \"Bo\", 1, {}", &list(320, |n| n.to_string())[1..]),
        format!("#$#{USERLIST}-menu KEY menu: \"{}\"", list(1000, |_| "0".into())),
        format!("#$#{USERLIST}-friends KEY friends: \"{ids}\""),
        format!("#$#{USERLIST}-gaglist KEY gaglist: \"{ids}\""),
        format!("#$#{REHASH}-commands KEY list: \"{}\"", ids.replace(',', " ")),
    ]);
    assert_eq!(moo.home.json(&["friends", "moo"]).len(), 2000);
    assert!(size_of_state(&moo) < 300_000);
}

#[test]
fn open_messages_questions_edits_and_media_aliases() {
    let questions = (0..500).map(|id| format!("#$#{DIALOGS}-ask KEY id: {id} kind: text"));
    let edit = |n| format!("#$#{SIMPLEEDIT}-content KEY reference: e{n} type: string content: x");
    let alias = |n| format!("#$#{MEDIA}-preload KEY ack-id: 1 file: http://a.example/ as: {n}");
    let moo = endure(
        (0..640)
            .map(open_edit)
            .chain(questions)
            .chain((0..1000).map(edit))
            .chain((0..2000).map(alias)),
    );
    let count = |args: &[&str]| moo.home.json(args).len();
    assert_eq!(
        (moo.notices("64 messages"), count(&["questions"]), count(&["edit", "list"])),
        (1, 50, 100)
    );
}

#[test]
#[ignore = "needs a minute in a debug build"]
fn the_size_of_a_message_and_of_all_together() {
    let line = |tag| format!("#$#* {tag} content: {}", "x".repeat(1_000_000));
    let one = [open_edit(0)].into_iter().chain((0..168).map(|_| line(0)));
    let many = (1..=40).map(open_edit).chain((0..336).map(|n| line(1 + n % 40)));
    assert!(endure(one.chain(many)).notices("came incomplete") > 1);
}

#[test]
#[ignore = "needs a minute in a debug build"]
fn screens() {
    let open = |n| format!("#$#{MULTIPLEX}-open KEY tag: s{n}");
    let and_close = |n| format!("{}\n#$#{MULTIPLEX}-close KEY tag: s{n}", open(n));
    assert_eq!(endure((0..10_000).map(open)).home.json(&["screens", "moo"]).len(), 1000);
    assert_eq!(endure((0..100_000).map(and_close)).notices("too many screens"), 1);
}

#[test]
#[ignore = "needs a minute in a debug build"]
fn users() {
    let rows = |first: usize| list(1000, |n| format!("{{#{0}, \"P{0}\", 1}}", first + n));
    let moo = endure((0..1000).map(|thousand| format!("#$#* U d: +{}", rows(thousand * 1000))));
    assert_eq!(moo.notices("userlist is"), 1);
}

#[test]
#[ignore = "needs a minute in a debug build"]
fn the_size_of_a_userlist() {
    let fields = list(32, |_| format!("\"{}\"", "x".repeat(200)));
    let moo =
        endure((0..36_000).map(|id| format!("#$#* U d: +{{#{id}, \"P\", 1, {}", &fields[1..])));
    assert_eq!(moo.notices("userlist is"), 1);
}
