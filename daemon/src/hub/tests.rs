//! The hub on simulated time, with a real store and the test in the keeper's place.

use std::cell::RefCell;
use std::time::Duration;

use moomux_shared::{Query, WorldState};
use tempfile::TempDir;
use tokio::task::{LocalSet, yield_now};

use super::*;
use crate::clock::SimulatedTime;
use crate::keeper::protocol::{ConnectError, LinkId, ToDaemon};

const SECOND: Duration = Duration::from_secs(1);
const HOUR: Duration = Duration::from_hours(1);
const DAY: Duration = Duration::from_hours(24);

struct Rig {
    home: TempDir,
    time: SimulatedTime,
    hub: HubHandle,
    to_keeper: Rc<RefCell<Vec<ToKeeper>>>,
}

impl Rig {
    /// With one world, `moo`, that is connecting. Nothing is ever sent to its address.
    fn new(settings: &str) -> Self {
        let home = TempDir::new().unwrap();
        let paths = Paths::under(home.path());
        paths.create().unwrap();
        let config = "[worlds.moo]\naddress = 'moo.invalid:7777'\nautoconnect = true\n";
        std::fs::write(paths.config(), format!("{config}{settings}")).unwrap();
        Self::start(home, SimulatedTime::default(), true)
    }

    fn start(home: TempDir, time: SimulatedTime, first: bool) -> Self {
        let paths = Paths::under(home.path());
        let to_keeper = Rc::<RefCell<Vec<_>>>::default();
        let sent = to_keeper.clone();
        let hello = Hello {
            protocol: protocol::VERSION,
            version: VERSION.into(),
            pid: 0,
            first,
            crashes: 0,
            links: Vec::new(),
            fallback: None,
        };
        let hub = HubHandle::new(Surroundings {
            store: Store::open(&paths.database()).unwrap(),
            paths,
            clock: Clock::new(time.clone()),
            hello,
            keeper: Box::new(move |message| sent.borrow_mut().push(message)),
            proxy_jobs: mpsc::unbounded_channel().0,
        });
        hub.start().unwrap();
        Self { home, time, hub, to_keeper }
    }

    /// The daemon crashes, and the keeper starts another.
    fn crash(self) -> Self {
        let Self { home, time, hub, .. } = self;
        drop(hub);
        Self::start(home, time, false)
    }

    fn state(&self) -> WorldState {
        self.hub.look(|hub| hub.worlds[0].state())
    }

    fn keeper_says(&self, message: ToDaemon) {
        self.hub.with(|hub| hub.handle_keeper(message));
    }

    /// Moves the clock on, stopping at each deadline.
    fn wait(&self, mut left: Duration) {
        while let Some(step) = self.hub.look(Hub::time_to_deadline).filter(|step| *step <= left) {
            left -= step;
            self.time.advance(step);
            self.hub.with(Hub::tick);
        }
        self.time.advance(left);
    }

    /// Runs on to the next attempt to connect, and returns its link and how long that took.
    async fn next_attempt(&self) -> (LinkId, Duration) {
        let mut waited = Duration::ZERO;
        while self.state() == WorldState::Waiting {
            let step = self.hub.look(Hub::time_to_deadline).unwrap();
            self.wait(step);
            waited += step;
        }
        assert_eq!(self.state(), WorldState::Connecting);
        loop {
            yield_now().await;
            if let Some(ToKeeper::Open { link, .. }) = self.to_keeper.borrow_mut().pop() {
                return (link, waited);
            }
        }
    }

    /// Refuses the next attempt, and returns how long it took to come.
    async fn refuse(&self, lasting: bool) -> Duration {
        let (link, waited) = self.next_attempt().await;
        let error = ConnectError { message: "refused".into(), fingerprint: None, lasting };
        self.keeper_says(ToDaemon::Failed { link, error });
        waited
    }

    /// Accepts the next attempt, says a line and hangs up. Returns how long it took to come.
    async fn serve(&self, line: &str, lasting: Duration) -> Duration {
        let (link, waited) = self.next_attempt().await;
        self.keeper_says(ToDaemon::Opened { link });
        self.keeper_says(ToDaemon::Data { link, offset: 0, bytes: format!("{line}\r\n").into() });
        self.wait(lasting);
        self.keeper_says(ToDaemon::Closed { link, error: None });
        waited
    }

    /// Accepts the next attempt, and returns a function that has the server say something.
    async fn accept(&self) -> impl FnMut(&[u8]) {
        let ((link, _), mut offset) = (self.next_attempt().await, 0);
        self.keeper_says(ToDaemon::Opened { link });
        move |bytes| {
            self.keeper_says(ToDaemon::Data { link, offset, bytes: bytes.to_vec().into() });
            offset += bytes.len() as u64;
        }
    }

    fn send(&self, text: &str) {
        let send = |world: &mut World, env: &mut Env| world.send(ClientId(1), "main", text, env);
        self.hub.with(|hub| hub.in_world("moo", send)).unwrap();
    }

    /// How often `score` goes to the server while this much time passes.
    fn scores_in(&self, time: Duration) -> usize {
        self.wait(time);
        let is_score =
            |it: &ToKeeper| matches!(it, ToKeeper::Write { bytes, .. } if bytes == "score\r\n");
        self.to_keeper.take().into_iter().filter(is_score).count()
    }

    async fn has_line(&self, text: &str) -> bool {
        let page = history::read(&self.hub, Query::default()).await.unwrap();
        page.lines.iter().any(|line| line.text == text)
    }
}

fn simulate(story: impl AsyncFnOnce()) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    LocalSet::new().block_on(&runtime, story());
}

#[test]
fn attempts_slow_down_to_one_in_five_minutes_and_never_stop() {
    simulate(async || {
        let rig = Rig::new("");
        assert_eq!(rig.serve("Welcome, stranger.", HOUR).await, Duration::ZERO);
        let mut delays = Vec::new();
        for _ in 0..40 {
            delays.push(rig.refuse(false).await);
        }
        assert!(delays[0] <= 2 * SECOND && delays[..8].is_sorted(), "{delays:?}");
        let slowest = 210 * SECOND..=300 * SECOND;
        assert!(delays[8..].iter().all(|delay| slowest.contains(delay)), "{delays:?}");
    });
}

#[test]
fn a_server_that_accepts_and_hangs_up_does_not_reset_the_delay() {
    simulate(async || {
        let rig = Rig::new("");
        for _ in 0..6 {
            rig.serve("The server is full.", 59 * SECOND).await;
        }
        assert!(rig.serve("Welcome, stranger.", 60 * SECOND).await > 30 * SECOND);
        assert!(rig.next_attempt().await.1 <= 2 * SECOND);
    });
}

#[test]
fn a_world_that_has_given_up_never_wakes_the_daemon() {
    simulate(async || {
        let (refused, unwanted) = (Rig::new(""), Rig::new("reconnect = false"));
        refused.refuse(true).await;
        unwanted.serve("Welcome, stranger.", HOUR).await;
        for rig in [refused, unwanted] {
            assert_eq!(rig.state(), WorldState::Disconnected);
            assert_eq!(rig.hub.look(Hub::time_to_deadline), None);
        }
    });
}

#[test]
fn neither_a_crash_nor_a_change_of_the_wall_clock_moves_the_next_attempt() {
    simulate(async || {
        let rig = Rig::new("");
        for _ in 0..10 {
            rig.refuse(false).await;
        }
        let delay = rig.hub.look(Hub::time_to_deadline).unwrap();
        rig.wait(100 * SECOND);
        rig.time.put_wall_ahead(400 * DAY);
        assert_eq!(rig.crash().next_attempt().await.1, delay - 100 * SECOND);
    });
}

#[test]
fn a_line_is_pruned_within_six_hours_of_its_time_and_is_no_longer_unread() {
    simulate(async || {
        let rig = Rig::new("keep_days = 2\nreconnect = false");
        rig.serve("Old news.", SECOND).await;
        let unread = || rig.hub.look(|hub| hub.worlds[0].screens().totals().0);
        rig.wait(2 * DAY - HOUR);
        assert_eq!((rig.has_line("Old news.").await, unread()), (true, 1));
        rig.wait(7 * HOUR);
        assert_eq!((rig.has_line("Old news.").await, unread()), (false, 0));
    });
}

#[test]
fn a_wall_clock_that_jumps_ahead_prunes_nothing_until_it_has_stayed_so() {
    simulate(async || {
        let rig = Rig::new("keep_days = 2\nreconnect = false");
        rig.serve("Fresh news.", SECOND).await;
        rig.wait(6 * HOUR - 60 * SECOND);
        rig.time.put_wall_ahead(400 * DAY);
        rig.wait(600 * SECOND);
        assert!(rig.has_line("Fresh news.").await);
        rig.wait(600 * SECOND);
        assert!(!rig.has_line("Fresh news.").await);
    });
}

#[test]
fn a_timer_waits_for_the_login_and_while_the_server_wants_a_password_or_an_answer() {
    simulate(async || {
        let rig = Rig::new("timers = [{every = '10m', send = 'score'}]");
        let mut say = rig.accept().await;
        assert_eq!(rig.scores_in(HOUR), 0);
        say(b"*** Connected ***\r\n");
        assert_eq!(rig.scores_in(HOUR), 6);

        say(b"\xff\xfb\x01");
        assert_eq!(rig.scores_in(HOUR), 0);
        say(b"\xff\xfc\x01");
        assert_eq!(rig.scores_in(SECOND), 1);

        rig.send("@paste");
        say(b"[Type lines of input; use `.' to end or `@abort' to abort the command.]\r\n");
        rig.send("A first line.");
        assert_eq!(rig.scores_in(HOUR), 0);
        rig.send(".");
        say(b"Pasted.\r\n");
        assert_eq!(rig.scores_in(2 * SECOND), 1);
    });
}

#[test]
fn an_idle_timer_goes_only_while_the_player_sends_nothing() {
    simulate(async || {
        let rig = Rig::new("timers = [{idle = '30m', send = 'score'}]");
        rig.accept().await(b"*** Connected ***\r\n");
        for _ in 0..5 {
            assert_eq!(rig.scores_in(HOUR / 3), 0);
            rig.send("look");
        }
        assert_eq!(rig.scores_in(HOUR), 2);
    });
}
