//! A real Evennia on loopback.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use moomux_tests::{Home, Running, eventually, free_port, python};

/// A game's folder. Evennia puts its processes in the background, so they are ended by their ids.
pub struct Evennia {
    folder: Home,
    pub port: u16,
    launcher: Option<Running>,
}

impl Evennia {
    /// A new game, whose wizard logs in with `connect Wizard zq-wand-5519`.
    pub fn start() -> Self {
        let port = free_port();
        let mut evennia = Self { folder: Home::new(), port, launcher: None };
        // Making the database takes longer than the harness would wait.
        let succeed = |command: &mut Command| {
            let output = command.output().unwrap();
            assert!(output.status.success(), "{output:?}");
        };
        succeed(evennia.command(&["--init", "game"]).current_dir(evennia.folder.scratch()));
        let settings = format!(
            "\nTELNET_PORTS = [{port}]\nTELNET_INTERFACES = ['127.0.0.1']\nAMP_PORT = {}\n\
             WEBSERVER_ENABLED = WEBCLIENT_ENABLED = WEBSOCKET_CLIENT_ENABLED = False\n\
             TELNET_OOB_ENABLED = True\nCREATION_THROTTLE_LIMIT = None\nMAX_CONNECTION_RATE = 1000\n",
            free_port()
        );
        let file = evennia.folder.scratch().join("game/server/conf/settings.py");
        fs::write(&file, fs::read_to_string(&file).unwrap() + &settings).unwrap();
        succeed(&mut evennia.command(&["migrate"]));
        evennia.launcher = Some(Running::spawn(&mut evennia.command(&["start"])));
        // A new game restarts once, when it has made its first room.
        let log = evennia.folder.scratch().join("game/server/logs/server.log");
        let has_logged = |text| fs::read_to_string(&log).ok()?.contains(text).then_some(());
        eventually("the first start", || has_logged("Initial setup complete"));
        eventually("the restart", || has_logged("successfully restarted"));
        evennia
    }

    fn command(&self, args: &[&str]) -> Command {
        let programs: PathBuf = python().parent().unwrap().into();
        let mut command = self.folder.program(programs.join("evennia"));
        command.args(args).env("PATH", format!("{}:/usr/bin:/bin", programs.display()));
        command
            .env("EVENNIA_SUPERUSER_USERNAME", "Wizard")
            .env("EVENNIA_SUPERUSER_PASSWORD", "zq-wand-5519");
        command.env("EVENNIA_SUPERUSER_EMAIL", "wizard@example.org");
        command.current_dir(self.folder.scratch().join("game"));
        command
    }
}

impl Drop for Evennia {
    fn drop(&mut self) {
        for part in ["server", "portal"] {
            let pid =
                fs::read_to_string(self.folder.scratch().join(format!("game/server/{part}.pid")));
            let pid = pid.ok().and_then(|pid| pid.trim().parse().ok());
            pid.into_iter().for_each(moomux_tests::process::kill);
        }
    }
}
