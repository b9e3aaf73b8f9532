//! Decides which alerts are pushed to which devices, and sees them delivered.

use std::collections::HashMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use moomux_shared::{Alert, AlertKind, ErrorCode, Event, Follow};
use serde::Serialize;
use tokio::task::JoinSet;
use tokio::time::sleep;

use super::push::{Outcome, Subscription};
use super::server::Server;

/// One screen pushes no more often than this. An alert's own `burst` would let a mention on one
/// screen silence a page on another.
const QUIET_TIME: Duration = Duration::from_secs(3);
const MAX_IN_FLIGHT: usize = 32;
/// The wait before each try.
const TRIES: [Duration; 3] = [Duration::ZERO, Duration::from_secs(5), Duration::from_secs(60)];
/// Four fields of this many characters fit in one record, at four bytes each.
const MAX_FIELD_CHARS: usize = 220;

/// What `worker.js` shows.
#[derive(Serialize)]
struct Notification {
    kind: AlertKind,
    world: String,
    screen: String,
    from: Option<String>,
    text: Option<String>,
}

/// Follows the alerts only while some device wants them.
pub async fn run(server: Rc<Server>) {
    let mut deliveries = JoinSet::new();
    let mut last_pushed = HashMap::new();
    loop {
        while subscribers(&server).is_empty() {
            server.subscriptions_changed.notified().await;
        }
        let (front_end, mut follow) = (server.hub.front_end(), Follow::default());
        follow.state = true;
        let Ok((_, mut events)) = front_end.follow(follow) else { return };
        loop {
            let alert = tokio::select! {
                event = events.recv() => match event {
                    Some(Event::Alert(alert)) => alert,
                    Some(_) => continue,
                    None => return,
                },
                Some(_) = deliveries.join_next() => continue,
                () = server.subscriptions_changed.notified() => {
                    if subscribers(&server).is_empty() { break } else { continue }
                }
            };
            last_pushed.retain(|_, when: &mut Instant| when.elapsed() < QUIET_TIME);
            let screen = (alert.world.clone(), alert.screen.clone());
            if !deserves_push(&alert) || server.hub.has_focus() || last_pushed.contains_key(&screen)
            {
                continue;
            }
            last_pushed.insert(screen, Instant::now());
            for (device, subscription) in subscribers(&server) {
                if deliveries.len() < MAX_IN_FLIGHT {
                    let message = message(&alert, subscription.text && server.settings.push_text);
                    deliveries.spawn_local(deliver(message, device, subscription, server.clone()));
                }
            }
        }
    }
}

fn subscribers(server: &Server) -> Vec<(String, Subscription)> {
    let devices = server.devices.borrow();
    devices.all().iter().filter_map(|it| Some((it.name.clone(), it.push.clone()?))).collect()
}

fn deserves_push(alert: &Alert) -> bool {
    use AlertKind::*;
    matches!(alert.kind, Page | Mention | Route | Question)
}

fn message(alert: &Alert, with_text: bool) -> Vec<u8> {
    let cut = |text: &String| text.chars().take(MAX_FIELD_CHARS).collect();
    let notification = Notification {
        kind: alert.kind,
        world: cut(&alert.world),
        screen: cut(&alert.screen),
        from: alert.from.as_ref().map(cut),
        text: with_text.then(|| cut(&alert.text)),
    };
    serde_json::to_vec(&notification).unwrap_or_default()
}

async fn deliver(message: Vec<u8>, device: String, to: Subscription, server: Rc<Server>) {
    let is_wanted = || subscribers(&server).contains(&(device.clone(), to.clone()));
    let Ok(key) = server.devices.borrow_mut().vapid_key() else { return };
    let mut failure = String::new();
    for wait in TRIES {
        sleep(wait).await;
        if !is_wanted() {
            return;
        }
        match to.push(&message, &key, &server.settings).await {
            Ok(Outcome::Accepted) => return,
            Ok(Outcome::Gone) => {
                if is_wanted() {
                    // If the disk refuses, the next push tries again.
                    let _ = server.set_push(&device, None);
                }
                return;
            }
            Ok(Outcome::TryLater) => failure = "its service is busy or failing".into(),
            Ok(Outcome::Refused(status)) => {
                failure = format!("its service answered {status}");
                break;
            }
            Err(error) => {
                failure = error.message;
                if error.code != ErrorCode::ConnectFailed {
                    break;
                }
            }
        }
    }
    tracing::warn!("cannot push to {device}: {failure}");
}
