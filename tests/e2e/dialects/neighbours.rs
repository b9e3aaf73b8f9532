//! Real TinyMUX and Evennia on loopback. The other players are bare connections, so what they
//! receive is seen without moomux.

use std::fs;
use std::net::TcpStream;
use std::path::Path;

use moomux_tests::{Running, eventually, free_port};

use super::*;
use crate::peers::evennia::Evennia;

const AWKWARD: &str = r#""no," she said \o/ 5% [x] {y} a|b=c"#;

struct Game {
    dialect: &'static str,
    port: u16,
    wizard_login: &'static str,
    /// Makes a character, and leaves the connection logged in as it.
    create: fn(&mut Peer, &str),
    boot: &'static str,
    /// What stands before a page's text.
    heading: fn(&str) -> String,
}

impl Game {
    fn dial(&self) -> Peer {
        eventually("the server to listen", || TcpStream::connect(("127.0.0.1", self.port)).ok());
        Peer::connect(("127.0.0.1", self.port))
    }

    fn player(&self, name: &str) -> Peer {
        let mut peer = self.dial();
        peer.wait_for("connect <");
        (self.create)(&mut peer, name);
        peer
    }

    /// Returns Ada's home, with her logged in.
    fn play(&self) -> Home {
        let mut wizard = self.dial();
        wizard.wait_for("connect <");
        wizard.send_line(self.wizard_login);
        wizard.wait_until("the welcome", |line| line.contains("MAIL:") || line.contains("Limbo"));
        let mut bo = self.player("Bobby");
        let mut ada = self.player("Ada");
        ada.send_line("QUIT");
        ada.expect_close();

        let config = format!("[worlds.moo]\naddress = '127.0.0.1:{}'\nuser = 'Ada'\n", self.port);
        let home = Home::with_config(&format!("{config}password = 'wrong'"));
        home.ok(&["connect", "moo", "--detach"]);
        home.wait_for_json(&["ls"], |world| world["reason"] == "the login was refused");
        home.write_config(format!(
            "{config}password = 'zq-lamp-7731'\nafter_login = 'say back again'"
        ));
        home.ok(&["connect", "moo", "--detach"]);
        bo.wait_for("back again");
        assert_eq!(column(&home, &["ls"], "dialect"), [self.dialect]);

        // A page in a MOO's form would now go to the wizard.
        home.ok(&["page", "moo", "Wizard", "hello"]);
        wizard.wait_for("hello");
        bo.send_line("page Ada=psst");
        home.wait_for_line("moo/@Bobby", "psst");
        reply(&home, AWKWARD).unwrap();
        let received = plain(&bo.wait_for("she said"));
        assert_eq!(received, format!("{}{AWKWARD}", (self.heading)("Ada")));
        home.fails(&["page", "moo", "Nobody", "lost words"]);
        assert_eq!(screens(&home), ["main", "@Wizard", "@Bobby"]);
        home.ok(&["send", "moo", "WHO"]);
        eventually("the table", || (users(&home) == ["Ada", "Bobby", "Wizard"]).then_some(()));
        home.ok(&["page", "moo", "Wizard", "that is all"]);
        wizard.wait_for("that is all");
        let overheard = String::from_utf8_lossy(wizard.transcript()).into_owned();
        assert!(
            !overheard.contains("she said") && !overheard.contains("lost words"),
            "{overheard}"
        );

        assert!(home.fails(&["server-kit", "install", "moo", "--yes"]).contains("not a MOO"));
        wizard.send_line(self.boot);
        let world = home.wait_for_state("moo", "disconnected");
        assert!(world["reason"].as_str().unwrap().contains("booted"), "{world}");
        bo.wait_until("Ada's going", |line| {
            line.contains("has disconnected") || line.contains("has left")
        });
        assert!(!String::from_utf8_lossy(bo.transcript()).contains("moomux"));
        home.ok(&["connect", "moo", "--detach"]);
        bo.wait_for("back again");
        home
    }
}

fn plain(line: &str) -> String {
    regex::Regex::new("\x1b\\[[0-9;]*m").unwrap().replace_all(line, "").into()
}

#[test]
#[ignore = "needs Debian's tinymux"]
fn tinymux_takes_the_login_pages_both_ways_and_a_boot() {
    let (folder, port) = (Home::new(), free_port());
    let (game, shared) = (folder.scratch(), Path::new("/usr/share/tinymux/game"));
    for made in ["data", "logs"] {
        fs::create_dir(game.join(made)).unwrap();
    }
    for file in ["alias.conf", "compat.conf", "data/netmux.db"] {
        fs::copy(shared.join(file), game.join(file)).unwrap();
    }
    std::os::unix::fs::symlink(shared.join("text"), game.join("text")).unwrap();
    std::os::unix::fs::symlink("/usr/lib/tinymux/game/bin", game.join("bin")).unwrap();
    let stock = fs::read_to_string(shared.join("netmux.conf")).unwrap();
    let ours = format!("port {port}\nip_address 127.0.0.1\nhostnames no\n");
    fs::write(game.join("netmux.conf"), stock.replace("port 2860\n", &ours)).unwrap();
    let mut server = folder.program(game.join("bin/netmux"));
    server.env("LD_LIBRARY_PATH", "bin").args(["-c", "netmux.conf", "-p", "pid", "-e", "logs"]);
    let _server = Running::spawn(&mut server);

    let game = Game {
        dialect: "tinymux",
        port,
        wizard_login: "connect wizard potrzebie",
        create: |peer, name| {
            peer.send_line(format!("create {name} zq-lamp-7731"));
            peer.wait_for("Limbo");
        },
        boot: "@boot *Ada",
        heading: |name| format!("{name} pages: "),
    };
    let home = game.play();
    assert!(home.ok(&["run", "moo", "look"]).starts_with("Limbo\n"));
    assert!(home.ok(&["who", "moo"]).contains("Ada"));
}

#[test]
#[ignore = "needs Evennia, beside MOOMUX_TEST_PYTHON"]
fn evennia_takes_the_login_pages_both_ways_and_a_boot() {
    let evennia = Evennia::start();
    let port = evennia.port;
    let game = Game {
        dialect: "evennia",
        port,
        wizard_login: "connect Wizard zq-wand-5519",
        create: |peer, name| {
            peer.send_line(format!("create {name} zq-lamp-7731"));
            peer.wait_for("Is this what you intended");
            peer.send_line("y");
            peer.wait_for("was created");
            peer.send_line(format!("connect {name} zq-lamp-7731"));
            peer.wait_for("Limbo");
        },
        boot: "boot Ada",
        heading: |name| format!("Account {name} pages: "),
    };
    let home = game.play();
    assert!(home.fails(&["run", "moo", "look"]).contains("nothing was sent"));
}
