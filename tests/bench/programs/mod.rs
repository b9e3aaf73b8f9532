//! The programs that are compared, each connected to a server of its own.

mod bare;
mod moomux;
mod mooproxy;
mod tmux;

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use moomux_tests::{Peer, Terminal, eventually};

use crate::{Options, load};
pub use moomux::{Moomux, WORLD};

pub const COLS: u16 = 120;
pub const ROWS: u16 = 40;

#[derive(Clone, PartialEq)]
pub enum Program {
    BareCopy,
    Mooproxy(PathBuf),
    TinyFugue,
    TinTin,
    Moomux { routes: usize },
    MoomuxWithPack,
}

/// A program that is running and connected, with nothing attached.
pub trait Client {
    fn pids(&self) -> Vec<u32>;

    /// Whether a line with this text is among the last that can be read from disk.
    fn has_stored(&mut self, text: &str) -> bool;

    /// How many lines of the load can be read from disk.
    fn stored(&mut self) -> usize;

    /// How many lines of the load a front end gets when it comes late, if it can ask for them.
    fn replayed(&mut self, _server: &mut Peer) -> Option<usize> {
        None
    }

    /// Its usual front end.
    fn attach(&mut self) -> FrontEnd;
}

pub enum FrontEnd {
    Terminal(Terminal),
    Socket(Peer),
}

impl Program {
    /// Those that the options ask for, with moomux last.
    pub fn chosen(options: &Options) -> Vec<Self> {
        let mut programs = Vec::from_iter(options.mooproxy.clone().map(Self::Mooproxy));
        if !options.no_peers {
            programs.extend([Self::TinyFugue, Self::TinTin]);
        }
        programs.push(Self::Moomux { routes: 0 });
        programs
    }

    pub fn name(&self) -> String {
        match self {
            Self::BareCopy => "bare copy".into(),
            Self::Mooproxy(_) => "mooproxy".into(),
            Self::TinyFugue => "tmux + tf5".into(),
            Self::TinTin => "tmux + TinTin++".into(),
            Self::Moomux { routes: 0 } => "moomux".into(),
            Self::MoomuxWithPack => format!("moomux, a pack of {} routes", moomux::PACK_ROUTES),
            Self::Moomux { routes } => format!("moomux, {routes} routes"),
        }
    }

    /// Returns once it is logging, with the server's end of its connection.
    pub fn start(&self) -> (Box<dyn Client>, Peer) {
        fn boxed((client, server): (impl Client + 'static, Peer)) -> (Box<dyn Client>, Peer) {
            (Box::new(client), server)
        }
        let (mut client, mut server) = match self {
            Self::BareCopy => boxed(bare::BareCopy::start()),
            Self::Mooproxy(path) => boxed(mooproxy::Mooproxy::start(path)),
            Self::TinyFugue => boxed(tmux::InTmux::tinyfugue()),
            Self::TinTin => boxed(tmux::InTmux::tintin()),
            Self::MoomuxWithPack => boxed(Moomux::start_with_pack()),
            Self::Moomux { routes } => boxed(Moomux::start(&moomux::routes(*routes))),
        };
        eventually(&format!("{} to log a line", self.name()), || {
            server.send_line("Welcome.");
            client.has_stored("Welcome.").then_some(())
        });
        (client, server)
    }
}

impl FrontEnd {
    /// The moment at which `text` shows.
    pub fn wait_for(&mut self, text: &str) -> Instant {
        match self {
            Self::Terminal(terminal) => {
                let mut seen = Instant::now();
                terminal.wait_until(text, |screen| {
                    seen = Instant::now();
                    screen.contents().contains(text)
                });
                seen
            }
            Self::Socket(socket) => {
                socket.wait_for(text);
                Instant::now()
            }
        }
    }
}

/// Returns within about a millisecond of the line's being stored.
pub fn wait_until_stored(client: &mut dyn Client, text: &str) {
    let deadline = Instant::now() + Duration::from_secs(300);
    while !client.has_stored(text) {
        assert!(Instant::now() < deadline, "{text} was never stored");
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn log_ends_with(log: &Path, text: &str) -> bool {
    let Ok(file) = File::open(log) else { return false };
    let mut end = [0; 1024];
    let start = file.metadata().unwrap().len().saturating_sub(end.len() as u64);
    let count = file.read_at(&mut end, start).unwrap();
    String::from_utf8_lossy(&end[..count]).contains(text)
}

fn count_in_log(log: &Path) -> usize {
    String::from_utf8_lossy(&fs::read(log).unwrap()).matches(load::COMMON_WORD).count()
}
