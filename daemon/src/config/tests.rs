use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::sync::mpsc;
use std::time::Duration;

use moomux_shared::{NewWorld, ProxyInfo, Route, WorldOption};

use super::*;

const WORLD: &str = "[worlds.a]\naddress = \"a:1\"\n";

fn home(text: impl AsRef<[u8]>) -> (tempfile::TempDir, Paths) {
    let directory = tempfile::tempdir().unwrap();
    let paths = Paths::under(directory.path());
    file::replace(paths.config(), text.as_ref()).unwrap();
    (directory, paths)
}

fn text(paths: &Paths) -> String {
    fs::read_to_string(paths.config()).unwrap()
}

fn add(address: &str) -> Change {
    let mut world = NewWorld::default();
    world.address = address.into();
    Change::Add(world)
}

fn add_route(pattern: &str) -> Change {
    let mut route = Route::default();
    route.pattern = pattern.into();
    Change::AddRoutes(vec![route])
}

fn proxy(listen: &str) -> Change {
    let mut proxy = ProxyInfo::default();
    (proxy.listen, proxy.password) = (Some(listen.into()), Some("pw".into()));
    Change::Proxy(proxy)
}

#[test]
fn a_fault_is_located_and_never_quotes_a_password() {
    for (rest, expected) in [
        ("password = 8675309", "line 3, column 12: `password` must be text in quotes"),
        ("password = x8675309", "line 3, column 12: "),
        ("password = \"8675309", "line 3, column 20: "),
        ("password = \"8675309\\n@quit\"", "line 3, column 12: `password` must be a single line"),
        (
            "password_command = 'echo 8675309'",
            "line 3, column 20: `password_command` must be a list",
        ),
        ("password = “8675309”", "line 3, column 12: this is a curly quote"),
        ("user =\u{a0}'Ada'", "line 3, column 7: this is a no-break space"),
        ("user = Ada", "line 3, column 8: text needs quotes"),
        (r#"user = "\[""#, "a backslash needs 'single quotes'"),
        ("[worlds.a]", "line 3, column 9: this is given further up already"),
        (
            "[worlds.lambda]\naddress = 'b:1'\n[[worlds.lamda.routes]]\nmatch = 'a'",
            "there is no [worlds.lamda]; did you mean `lambda`?",
        ),
        ("keep_days = 0", "line 3, column 13: `keep_days` must be a whole number from 1"),
        ("[worlds.A]\naddress = 'b:1'", "line 3, column 9: there is already a world `a`"),
        (
            "[worlds.b]\nadress = 'b:1'",
            "line 4, column 1: unknown key `adress`; did you mean `address`?",
        ),
        (
            "[[worlds.a.routes]]\nmatch = 'é'\nscreen = '$1'",
            "line 5, column 10: the pattern has no",
        ),
        ("[worlds.a.routes]\nmatch = 'a'", "[[double brackets]]"),
        ("pages.refused = 'gone'", "needs a group written (?<who>...)"),
        ("proxy = { listen = '127.0.0.1:1' }", "needs `password` or `password_command`"),
        ("proxy = { listen = '0.0.0.0:1', password = '8675309' }", "needs `tls = true`"),
        (
            "[[hooks]]\ncommand = ['x']\non = 'pages'",
            "line 5, column 6: `pages` is no kind of alert",
        ),
    ] {
        let error = parse::config("c".as_ref(), &format!("{WORLD}{rest}\n")).err().unwrap();
        assert!(error.message.contains(expected) && !error.message.contains("8675309"), "{error}");
    }
}

#[test]
fn a_setting_that_cannot_be_meant_gets_one_warning() {
    for (rest, expected) in [
        ("disabled_packages = ['simple-edit', 'PAGES']", "no package `simple-edit`"),
        ("login = 'co {name} {password}'", "only {user} and {password}"),
        ("password_command = ['pass']", "no effect without `user`"),
        ("routes = [{ match = 'a' }]", "does nothing"),
        (r#"routes = [{ match = "\bcat", hide = true }]"#, "backspace"),
    ] {
        let warnings = parse::config("c".as_ref(), &format!("{WORLD}{rest}")).unwrap().warnings;
        assert!(matches!(&warnings[..], [only] if only.contains(expected)), "{warnings:?}");
    }
}

#[test]
fn the_last_good_config_stands_in_for_a_broken_one() {
    let (_home, paths) = home(WORLD);
    assert_eq!(load(&paths).error, None);
    assert!(!crate::platform::is_exposed(&last_good::path(&paths)));
    fs::write(paths.config(), "[worlds").unwrap();
    let loaded = load(&paths);
    assert!(loaded.error.is_some() && loaded.config.unwrap().world("A").is_some());
    assert!(change(&paths, "b", add("b:1")).is_err());
    assert_eq!(text(&paths), "[worlds");
}

#[test]
fn changes_keep_comments_where_they_were() {
    let (_home, paths) = home(
        "# mine\n\n[worlds.a] # first\naddress = \"a:1\" # here\n# pinned\ntrust = \"f\"\npassword = \"p\"\n\n[ui]\nx = 1\n\n# end\n",
    );
    change(&paths, "A", Change::Address("b:2".parse().unwrap())).unwrap();
    change(&paths, "a", add_route(r"^\[")).unwrap();
    change(&paths, "b", add("moos://b 3")).unwrap();
    let rest = "\n[ui]\nx = 1\n\n# end\n\n[worlds.b]\naddress = \"tls://b:3\"\n";
    let first = "[worlds.a] # first\naddress = \"b:2\" # here\n# pinned\npassword = \"p\"\npassword_address = \"a:1\"\n";
    assert_eq!(
        text(&paths),
        format!("# mine\n\n{first}\n[[worlds.a.routes]]\nmatch = '^\\['\n{rest}")
    );
    change(&paths, "a", Change::RemoveRoute(1)).unwrap();
    assert_eq!(text(&paths), format!("# mine\n\n{first}{rest}"));
    change(&paths, "a", Change::Remove).unwrap();
    assert_eq!(text(&paths), format!("# mine\n\n{rest}"));
}

#[test]
fn changes_work_on_every_way_to_write_a_table() {
    for start in [
        WORLD,
        "worlds.a.address = 'a:1'",
        "worlds = { a = { address = 'a:1' } }",
        "[worlds]\na = { address = 'a:1', routes = [] }",
    ] {
        let (_home, paths) = home(start);
        let user = Change::Option(WorldOption::User("Ada".into()));
        for step in [add_route("x"), add_route("y"), Change::RemoveRoute(1), proxy("[::1]:1"), user]
        {
            change(&paths, "a", step).unwrap();
        }
        change(&paths, "b.c", add("b:1")).unwrap();
        let config = load(&paths).config.unwrap();
        let world = &config.worlds["a"];
        assert_eq!(world.routes.routes()[0].pattern, "y", "{start}");
        assert!(world.proxy.is_some() && world.user.is_some() && config.world("b.c").is_some());
    }
}

#[test]
fn a_change_that_would_break_the_file_is_refused() {
    let (_home, paths) = home(WORLD);
    let refusal = |step| change(&paths, "a", step).unwrap_err().message;
    assert!(refusal(proxy("0.0.0.0:1")).starts_with("other machines can reach"));
    assert!(refusal(add_route("(")).contains("unclosed group"));
    assert!(refusal(Change::RemoveRoute(0)).contains("no route 0"));
    assert!(refusal(add("b:1")).contains("already a world"));
    assert_eq!(text(&paths), WORLD);
}

#[test]
fn a_change_keeps_the_link_the_encoding_and_the_line_ends() {
    let utf16 = |text: &str| -> Vec<u8> {
        let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let (directory, paths) = home(utf16(WORLD));
    let target = directory.path().join("real.toml");
    fs::rename(paths.config(), &target).unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o644)).unwrap();
    symlink("real.toml", paths.config()).unwrap();
    change(&paths, "a", Change::Trust("f".into())).unwrap();
    assert_eq!(fs::read(&target).unwrap(), utf16(&format!("{WORLD}trust = \"f\"\n")));
    assert!(paths.config().is_symlink() && !crate::platform::is_exposed(&target));
}

#[test]
fn a_save_behind_a_link_is_noticed() {
    let (elsewhere, real) = home("");
    let directory = tempfile::tempdir().unwrap();
    let paths = Paths::under(directory.path());
    symlink(real.config(), paths.config()).unwrap();
    let (sender, saves) = mpsc::channel();
    let seen = paths.clone();
    let _watch = watch(&paths, move || drop(sender.send(text(&seen)))).unwrap();
    let next = || saves.recv_timeout(Duration::from_secs(30)).unwrap();

    fs::write(real.config(), "# in place").unwrap();
    assert_eq!(next(), "# in place");
    fs::write(elsewhere.path().join("new"), "# by rename").unwrap();
    fs::rename(elsewhere.path().join("new"), real.config()).unwrap();
    assert_eq!(next(), "# by rename");
}
