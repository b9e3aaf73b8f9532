//! A client that has logged in: the loop between its socket and the daemon.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::future::LocalBoxFuture;
use futures_util::stream::FuturesUnordered;
use moomux_shared::{
    EditInfo, Error, Event, Follow, Line, LineKind, MAIN, Outcome, Request, Seq, WorldInfo,
    WorldMirror, WorldState, same_name,
};
use moomux_wire::TelnetEvent;
use tokio::sync::mpsc::Receiver;
use tokio::time::{Instant, timeout};

use super::downstream::{Activity, Downstream};
use super::gmcp::GmcpRelay;
use super::login::Guest;
use super::mcp::{ClientLine, McpServer};
use super::port::PortState;
use super::position::Position;
use super::printer::{Printer, is_shown};
use super::replay::Replay;
use crate::hub::{Device, FrontEnd};
use crate::timer::sleep_until;

/// How long saving the position, and other work that is better done in one go, is put off.
const CHORES_DELAY: Duration = Duration::from_millis(500);
const MAX_PENDING: usize = 16;

/// What a request that took a while leaves to be shown.
pub enum Finished {
    Nothing,
    Recalled { lines: Vec<Line>, more: bool },
    Edit(Box<EditInfo>, String),
    Command(Box<Outcome>),
}

pub struct Client {
    pub port: Rc<PortState>,
    pub front: Rc<FrontEnd>,
    pub printer: Printer,
    pub position: Position,
    pub view: WorldMirror,
    pub mcp: McpServer,
    pub guest: Guest,
    /// Where lines without a command go.
    pub screen: String,
    gmcp: GmcpRelay,
    replay: Option<Replay>,
    /// By screen, the latest line that has come since the player last typed.
    unmarked: BTreeMap<String, Seq>,
    pending: FuturesUnordered<LocalBoxFuture<'static, Result<Finished, Error>>>,
}

pub async fn run(downstream: Downstream, guest: Guest, port: Rc<PortState>) {
    let mut printer = Printer::new(downstream);
    let front = port.hub.front_end();
    match subscribe(&front, &guest.device, &port).await {
        Ok((position, replay, events)) => {
            let mut client = Client {
                port,
                front: Rc::new(front),
                printer,
                position,
                view: WorldMirror::default(),
                mcp: McpServer::default(),
                guest,
                screen: MAIN.into(),
                gmcp: GmcpRelay::default(),
                replay,
                unmarked: BTreeMap::new(),
                pending: FuturesUnordered::new(),
            };
            client.serve(events).await;
            printer = client.printer;
        }
        Err(error) => printer.note(&error.message),
    }
    let _ = timeout(CHORES_DELAY, printer.downstream.close()).await;
}

async fn subscribe(
    front: &FrontEnd,
    name: &str,
    port: &Rc<PortState>,
) -> Result<(Position, Option<Replay>, Receiver<Event>), Error> {
    let known = port.hub.device(&port.world, name);
    let settings = port.settings.borrow().clone();
    let no_replay = known.as_ref().is_some_and(|device| device.no_replay)
        || settings.no_replay.iter().any(|listed| same_name(listed, name));
    let cap = if no_replay { 0 } else { settings.replay_lines };
    let (replay, head) = Replay::plan(front, &port.world, known.as_ref(), cap).await?;
    let after = replay.as_ref().map_or(head, |replay| replay.after);

    let mut follow = Follow::everything();
    (follow.world, follow.after) = (Some(port.world.clone()), Some(after));
    follow.gmcp = true;
    let (_, events) = front.follow(follow)?;
    let device = Device { written: after, seen: after, ..Device::default() };
    if known.is_none() {
        port.hub.save_device(&port.world, name, &device);
    }
    Ok((Position::new(port.clone(), name.into(), device), replay, events))
}

impl Client {
    async fn serve(&mut self, mut events: Receiver<Event>) {
        self.welcome();
        self.resize();
        // The snapshot comes first, and what the client sends may depend on it.
        let Some(snapshot) = events.recv().await else { return };
        self.event(snapshot);
        let mut chores = None;
        loop {
            if self.position.is_unsettled(self.guest.speaks_telnet) || self.mcp.has_chores() {
                chores.get_or_insert_with(|| Instant::now() + CHORES_DELAY);
            }
            // A client that does not read is given nothing more, and later catches up from the store.
            let reading = self.printer.downstream.is_flushed();
            tokio::select! {
                activity = self.printer.downstream.next(self.pending.len() < MAX_PENDING) => match activity {
                    Ok(Activity::Telnet(event)) => self.telnet(event),
                    Ok(Activity::Flushed) => {}
                    Ok(Activity::Closed) => return self.position.closed(&self.printer.downstream).await,
                    Err(_) => return,
                },
                event = events.recv(), if reading => match event {
                    Some(Event::Stopping) | None => return self.printer.note("moomux has stopped."),
                    Some(Event::WorldForgotten { .. }) => return,
                    Some(event) => self.event(event),
                },
                Some(outcome) = self.pending.next(), if reading => self.conclude(outcome),
                () = sleep_until(chores) => {
                    chores = None;
                    self.do_chores();
                }
            }
        }
    }

    fn do_chores(&mut self) {
        self.mcp.catch_up(&self.view, &mut self.printer);
        if self.guest.speaks_telnet {
            self.position.ask(&mut self.printer.downstream);
        }
        self.position.save();
    }

    /// Shows the outcome of `work` when it is known, and goes on meanwhile.
    pub fn later(&mut self, work: impl Future<Output = Result<Finished, Error>> + 'static) {
        self.pending.push(Box::pin(work));
    }

    /// Makes a request, of which only a failure is shown.
    pub fn request(&mut self, request: Request) {
        let reply = self.front.request(request);
        self.later(async { reply.await.map(|_| Finished::Nothing) });
    }

    fn conclude(&mut self, outcome: Result<Finished, Error>) {
        match outcome {
            Ok(Finished::Nothing) => {}
            Err(mut error) => {
                self.spell_remedies(&mut error);
                self.printer.note(&error.message);
            }
            Ok(Finished::Recalled { mut lines, more }) => {
                self.spell_remedies(&mut lines[..]);
                self.show_recalled(&lines, more);
            }
            Ok(Finished::Command(outcome)) => self.show_outcome(*outcome),
            Ok(Finished::Edit(edit, text)) => self.hand_over_edit(&edit, &text),
        }
    }

    fn telnet(&mut self, event: TelnetEvent) {
        match event {
            TelnetEvent::Line { truncated: true, .. } => {
                self.mcp.drop_unfinished();
                self.printer.note("That line is over 1 MiB, and was not sent.");
            }
            TelnetEvent::Line { text, .. } => {
                match self.mcp.read_line(text, &self.view, &mut self.printer) {
                    ClientLine::Text(text) => {
                        self.position.typed(&self.printer.downstream);
                        self.mark_read();
                        self.typed(&text);
                    }
                    ClientLine::OutOfBand(line) => {
                        self.front.send_out_of_band(&self.port.world, &line)
                    }
                    ClientLine::Requests(requests) => {
                        requests.into_iter().for_each(|each| self.request(each))
                    }
                    ClientLine::Save { reference, text } => self.save_edit(reference, text),
                }
            }
            TelnetEvent::Resized { cols, rows } => {
                self.guest.size = Some((cols, rows));
                self.resize();
            }
            TelnetEvent::Command(command) if command.answers_timing_mark() => {
                self.position.answered()
            }
            TelnetEvent::Command(command) => {
                self.guest.speaks_telnet = true;
                self.follow_gmcp();
                self.gmcp.pass_to_world(&command, &self.port.world, &self.front);
            }
            _ => {}
        }
    }

    fn follow_gmcp(&mut self) {
        // A client without telnet would show the offer as text.
        if self.guest.speaks_telnet {
            let Downstream { telnet, out, .. } = &mut self.printer.downstream;
            self.gmcp.follow(&self.view.info, &self.front, telnet, out);
        }
    }

    /// Typing shows that someone is there, which a client that is merely attached does not.
    fn mark_read(&mut self) {
        for (screen, seq) in std::mem::take(&mut self.unmarked) {
            self.front.mark_shown(&self.port.world, &screen, seq);
        }
    }

    fn resize(&mut self) {
        // Zero is a client's way to say that it does not know.
        if let Some((cols @ 1.., rows @ 1..)) = self.guest.size {
            self.request(Request::Resize { cols, rows });
        }
    }

    fn event(&mut self, mut event: Event) {
        self.spell_remedies(&mut event);
        match event {
            Event::Lines(lines) => self.show_lines(&lines),
            Event::Snapshot(mut snapshot) => {
                let Some(world) = snapshot.worlds.pop() else { return };
                world.questions.iter().for_each(|asked| self.show_question(asked));
                let before = std::mem::replace(&mut self.view, world.into());
                if before.info.world.is_empty() && self.view.info.state != WorldState::Connected {
                    self.show_state();
                }
                self.gmcp.start_over();
                self.mcp.start_over(&before, &self.view, &mut self.printer);
                self.world_changed(&before.info);
            }
            Event::World(info) => {
                let before = std::mem::replace(&mut self.view.info, info);
                self.mcp.world_changed(&before, &self.view, &mut self.printer);
                self.world_changed(&before);
            }
            Event::Screen(screen) => {
                self.mcp.screen_changed(
                    self.view.screen(&screen.screen),
                    &screen,
                    &mut self.printer,
                );
                self.view.apply(&Event::Screen(screen));
            }
            Event::Userlist(change) => {
                self.mcp.change_users(change, &mut self.view, &mut self.printer)
            }
            Event::Edit(_) | Event::QuestionClosed { .. } => self.view.apply(&event),
            Event::OpenEdit(edit) => self.open_edit(edit),
            Event::Question(ref question) => {
                self.show_question(question);
                self.view.apply(&event);
            }
            Event::Gmcp(message) => self.gmcp.to_client(&message, &mut self.printer.downstream.out),
            Event::OutOfBand { text, .. } => self.printer.raw(&moomux_wire::strip(&text)),
            _ => {}
        }
    }

    fn world_changed(&mut self, before: &WorldInfo) {
        self.follow_gmcp();
        if self.view.info.masked != before.masked {
            self.printer.hide_input(self.view.info.masked, self.guest.speaks_telnet);
        }
        let waited = before.reason.as_ref().filter(|_| before.state == WorldState::Connected);
        if self.view.info.state == WorldState::Connected && self.view.info.reason.as_ref() != waited
        {
            self.show_login_wait();
        }
        if self.replay.is_none() && self.view.info.prompt != before.prompt {
            self.show_prompt();
        }
    }

    fn show_prompt(&mut self) {
        if let Some(prompt) = &self.view.info.prompt {
            self.printer.prompt(prompt);
        }
    }

    fn show_lines(&mut self, lines: &[Line]) {
        for line in lines {
            let is_old = self.replay.as_ref().is_some_and(|replay| replay.covers(line));
            if let Some(replay) = self.replay.as_mut().filter(|_| is_old && is_shown(line)) {
                replay.show(line, &mut self.printer);
            }
            if let Some(replay) = self.replay.take_if(|replay| replay.ends_by(line)) {
                replay.end(&mut self.printer);
                self.show_prompt();
            }
            if !is_old && is_shown(line) && !self.mcp.carry(line, &self.view, &mut self.printer) {
                self.printer.live(line);
            }
        }
        let runs = lines.chunk_by(|a, b| a.screen == b.screen);
        // The player's own line says nothing of what they were shown before it.
        let lasts = runs.filter_map(|run| run.iter().rfind(|line| line.kind != LineKind::Input));
        self.unmarked.extend(lasts.map(|line| (line.screen.clone(), line.seq)));
        if let Some(last) = lines.last() {
            self.position.wrote(last.seq);
        }
    }
}
