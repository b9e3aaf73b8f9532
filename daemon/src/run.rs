//! The daemon's start, main loop and end.

use std::time::Duration;

use anyhow::Context;
use futures_util::FutureExt;
use moomux_shared::{Paths, VERSION};
use tokio::sync::mpsc;
use tokio::task::{LocalSet, spawn_local};
use tokio::time::Instant;

use crate::clock::{Clock, SystemClocks};
use crate::drafts::Drafts;
use crate::hub::{Exit, Hub, HubHandle, ProxyJob, Surroundings};
use crate::keeper::PANIC_STATUS;
use crate::keeper::protocol::{self, Receiver, Sender, ToDaemon, ToKeeper};
use crate::proxy::Proxies;
use crate::socket::Socket;
use crate::store::{Store, is_damage, may_be_damage};
use crate::timer::sleep_until;
use crate::transcript::Transcripts;
use crate::web::Web;
use crate::{config, platform};

/// How much of a flood goes in one commit.
const BATCH_BYTES: usize = 256 << 10;
/// How long front ends get to take their last reply. A stalled one is not waited for.
const FAREWELL: Duration = Duration::from_millis(20);

/// Runs the daemon, whose standard input is its line to the keeper.
pub fn run(paths: Paths) -> anyhow::Result<()> {
    // The runtime would catch a task's panic, and go on with a half-changed hub.
    // The keeper's next daemon starts from the last commit instead.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::exit(PANIC_STATUS);
    }));
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(8)
        .build()?;
    let tasks = LocalSet::new();
    let result = tasks.block_on(&runtime, serve(paths));
    // The proxy's tasks save their clients' positions as they are dropped.
    let entered = runtime.enter();
    drop((tasks, entered));
    runtime.shutdown_background();
    result
}

async fn serve(paths: Paths) -> anyhow::Result<()> {
    platform::survive_file_size_limit()?;
    platform::hold_own_program();
    let (hello, mut from_keeper, keeper) =
        protocol::join().await.context("`moomux daemon` starts the daemon")?;
    // Held until the process ends, so that it outlasts the database's connections.
    std::mem::forget(crate::upkeep::lock_for_daemon(&paths)?);
    crate::log::start(&paths);
    let drafts = Drafts::watch(paths.drafts());
    let (config_saved, config_saves) = mpsc::channel(1);
    let config_watcher = config::watch(&paths, move || _ = config_saved.try_send(()));
    let (proxy_jobs, jobs) = mpsc::unbounded_channel();
    let start = |store| {
        let keeper = keeper.clone();
        let hub = HubHandle::new(Surroundings {
            paths: paths.clone(),
            store,
            clock: Clock::new(SystemClocks),
            hello: hello.clone(),
            keeper: Box::new(move |message| keeper.send(message)),
            proxy_jobs: proxy_jobs.clone(),
        });
        hub.start().map(|()| hub).map_err(anyhow::Error::from)
    };
    let hub = match Store::open(&paths.database()).and_then(start) {
        Err(error) if error.downcast_ref().is_some_and(is_damage) => {
            let hub = start(Store::replace(&paths.database())?)?;
            hub.with(Hub::report_replacement);
            hub
        }
        Err(error) if error.downcast_ref().is_some_and(may_be_damage) => {
            anyhow::bail!("{error:#}; `moomux repair` rebuilds a damaged history")
        }
        started => started?,
    };
    let socket = spawn_local(Socket::bind(&paths)?.serve(hub.clone()));
    // The system may be out of watches, which is no reason to leave the connections unserved.
    match drafts {
        Ok(drafts) => _ = spawn_local(drafts.run(hub.clone())),
        Err(error) => hub.with(|hub| hub.report_unwatched("the drafts", &error)),
    }
    if let Err(error) = &config_watcher {
        hub.with(|hub| hub.report_unwatched("the config", error));
    }
    spawn_local(follow_config(hub.clone(), config_saves));
    spawn_local(run_followers(hub.clone(), paths.clone(), jobs));
    tracing::info!("daemon {VERSION} started");

    let Some(exit) = main_loop(&hub, &mut from_keeper, &keeper).await else {
        tracing::warn!("the keeper is gone");
        return Ok(());
    };
    socket.abort();
    if exit != Exit::Homeless {
        let _ = std::fs::remove_file(paths.socket());
    }
    tokio::time::sleep(FAREWELL).await;
    hub.with(Hub::close_store);
    keeper.send(if exit == Exit::Restart { ToKeeper::Restart } else { ToKeeper::Stop });
    keeper.flush().await;
    Ok(())
}

/// `None` when the keeper has gone.
async fn main_loop(hub: &HubHandle, from_keeper: &mut Receiver, keeper: &Sender) -> Option<Exit> {
    let mut ready = false;
    loop {
        if let Some(exit) = hub.look(Hub::exit) {
            return Some(exit);
        }
        if !ready && hub.look(Hub::has_caught_up) {
            ready = true;
            keeper.send(ToKeeper::CanAdopt);
            keeper.send(ToKeeper::Ready);
        }
        let deadline = hub.look(Hub::time_to_deadline).map(|wait| Instant::now() + wait);
        let deadline =
            deadline.into_iter().chain(hub.look(Hub::checkpoint_due).map(Into::into)).min();
        tokio::select! {
            biased;
            () = hub.changed() => continue,
            message = from_keeper.next() => {
                let message = message?;
                hub.with(|hub| {
                    take_batch(hub, message, from_keeper);
                    hub.tick();
                });
            }
            () = sleep_until(deadline) => hub.with(Hub::tick),
            () = std::future::ready(()), if hub.look(Hub::has_chores) => hub.with(Hub::do_chore),
        }
        // Front ends get their turn even in a flood.
        tokio::task::yield_now().await;
    }
}

/// Takes in whatever has queued up, so that one line is quick and a flood is batched.
fn take_batch(hub: &mut Hub, first: ToDaemon, from_keeper: &mut Receiver) {
    let mut next = Some(first);
    let mut taken = 0;
    while let Some(message) = next {
        if let ToDaemon::Data { bytes, .. } = &message {
            taken += bytes.len();
        }
        hub.handle_keeper(message);
        next = (taken < BATCH_BYTES).then(|| from_keeper.next().now_or_never()).flatten().flatten();
    }
}

async fn follow_config(hub: HubHandle, mut saves: mpsc::Receiver<()>) {
    while saves.recv().await.is_some() {
        hub.with(Hub::reload_config);
    }
}

/// The logs, the proxy ports and the web port, which come and go with the config.
async fn run_followers(hub: HubHandle, paths: Paths, mut jobs: mpsc::UnboundedReceiver<ProxyJob>) {
    let mut transcripts = Transcripts::new(hub.clone(), &paths);
    let mut web = Web::new(hub.clone(), paths.clone());
    let mut proxies = Proxies::new(hub.clone(), paths);
    while let Some(job) = jobs.recv().await {
        match job {
            ProxyJob::FollowConfig => {
                let config = hub.config();
                transcripts.apply(&config);
                proxies.apply(&config).await;
                web.apply(&config).await;
            }
            ProxyJob::Web { request, waiter } => _ = waiter.send(web.answer(request).await),
            ProxyJob::SetUp { world, wanted, waiter } => {
                let _ = waiter.send(proxies.set_up(&world, wanted).await.map(Into::into));
            }
        }
    }
}
