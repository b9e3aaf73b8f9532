//! Owns the timing of a world's alerts, and queues them in the outbox.

use std::time::Duration;

use moomux_shared::{Alert, AlertKind, ScreenInfo, Time};

use super::env::Env;
use super::text::brief;

/// An alert this soon after another is part of the same burst.
const BURST: Duration = Duration::from_secs(3);
/// A flood of alerts says no more than its start does.
const MAX_PER_COMMIT: usize = 50;
const MAX_TEXT_CHARS: usize = 2000;

#[derive(Default)]
pub struct Alerts {
    last: Option<Time>,
    /// Those that the routes have yet to be tried on.
    unrouted: Vec<(AlertKind, String)>,
}

impl Alerts {
    pub fn raise(
        &mut self,
        kind: AlertKind,
        screen: &ScreenInfo,
        from: Option<String>,
        text: &str,
        env: &mut Env,
    ) {
        let burst = self.last.replace(env.now).is_some_and(|last| env.now.since(last) < BURST);
        if env.outbox.alerts.len() < MAX_PER_COMMIT {
            let mut alert = Alert::default();
            (alert.kind, alert.time, alert.burst) = (kind, env.wall(), burst);
            (alert.world, alert.screen) = (screen.world.clone(), screen.screen.clone());
            (alert.from, alert.text) = (from, brief(text, MAX_TEXT_CHARS));
            self.unrouted.push((kind, alert.text.clone()));
            env.outbox.alerts.push(alert);
        }
    }

    pub fn take_unrouted(&mut self) -> Vec<(AlertKind, String)> {
        std::mem::take(&mut self.unrouted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::testing::Rig;

    #[test]
    fn a_burst_lasts_until_there_is_a_pause() {
        let (mut rig, mut alerts) = (Rig::default(), Alerts::default());
        for pause in [0, 2, 2, 3] {
            rig.time.advance(Duration::from_secs(pause));
            alerts.raise(AlertKind::Page, &ScreenInfo::default(), None, "hi", &mut rig.env());
        }
        let bursts = Vec::from_iter(rig.outbox.alerts.iter().map(|alert| alert.burst));
        assert_eq!(bursts, [false, true, true, false]);
    }
}
