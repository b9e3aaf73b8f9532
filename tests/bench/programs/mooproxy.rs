//! mooproxy, with its default settings.

use std::fs;
use std::net::TcpStream;
use std::path::{Path, PathBuf};

use moomux_tests::{Home, Peer, Running, Server, eventually, free_port};

use super::{Client, FrontEnd, count_in_log, log_ends_with};
use crate::load;

const LOGIN: &str = "connect bench bench";
/// From `openssl passwd -1 -salt moobench 'connect bench bench'`.
const LOGIN_HASH: &str = "$1$moobench$LA2jk.6Y3FTMvvvuXWFRc.";

pub struct Mooproxy {
    process: Running,
    port: u16,
    home: Home,
}

impl Mooproxy {
    pub fn start(path: &Path) -> (Self, Peer) {
        let (home, server, port) = (Home::new(), Server::new(), free_port());
        let worlds = home.scratch().join(".mooproxy/worlds");
        fs::create_dir_all(&worlds).unwrap();
        let config = format!(
            "listenport = {port}\nauth_hash = \"{LOGIN_HASH}\"\nhost = \"127.0.0.1\"\nport = {}\n",
            server.port()
        );
        fs::write(worlds.join("bench"), config).unwrap();
        let process = Running::spawn(home.program(path).args(["--no-daemon", "--world", "bench"]));
        eventually("mooproxy to listen", || TcpStream::connect(("127.0.0.1", port)).ok());
        let proxy = Self { process, port, home };
        let mut client = proxy.log_in();
        client.send_line("/connect");
        let server = server.accept();
        client.close();
        (proxy, server)
    }

    fn log_in(&self) -> Peer {
        let mut client = Peer::connect(("127.0.0.1", self.port));
        client.send_line(LOGIN);
        client
    }

    fn log(&self) -> PathBuf {
        self.home.scratch().join(".mooproxy/logs/bench/today")
    }
}

impl Client for Mooproxy {
    fn pids(&self) -> Vec<u32> {
        vec![self.process.pid()]
    }

    fn has_stored(&mut self, text: &str) -> bool {
        log_ends_with(&self.log(), text)
    }

    fn stored(&mut self) -> usize {
        count_in_log(&self.log())
    }

    fn replayed(&mut self, server: &mut Peer) -> Option<usize> {
        let mut client = self.log_in();
        server.send_line("That is all.");
        let mut count = 0;
        client.wait_until("the end of the replay", |line| {
            count += usize::from(line.contains(load::COMMON_WORD));
            line.contains("That is all.")
        });
        Some(count)
    }

    fn attach(&mut self) -> FrontEnd {
        FrontEnd::Socket(self.log_in())
    }
}
