//! Runs the user's programs on alerts.

use std::rc::Rc;

use moomux_shared::{Alert, same_name};
use tokio::sync::Semaphore;

use crate::config::{Hook, program};

const MAX_RUNNING: usize = 4;
const MAX_WAITING: usize = 64;

pub struct Hooks {
    /// Each run that is under way or waiting holds one reference.
    turns: Rc<Semaphore>,
}

impl Default for Hooks {
    fn default() -> Self {
        Self { turns: Rc::new(Semaphore::new(MAX_RUNNING)) }
    }
}

impl Hooks {
    /// Starts the hooks that want `alert`, on the current `LocalSet`.
    pub fn fire(&self, hooks: &[Hook], alert: &Alert) {
        for hook in hooks.iter().filter(|hook| wants(hook, alert)) {
            let runs = Rc::strong_count(&self.turns) - 1;
            if runs >= MAX_RUNNING + MAX_WAITING {
                return;
            }
            if runs + 1 == MAX_RUNNING + MAX_WAITING {
                tracing::warn!("{MAX_WAITING} hooks are waiting; more are skipped until one ends");
            }
            let Ok(json) = serde_json::to_string(alert) else { return };
            let (turns, hook) = (self.turns.clone(), hook.clone());
            tokio::task::spawn_local(async move {
                let _turn = turns.acquire().await;
                let input = json + "\n";
                let run = program::run(&hook.command, input.as_bytes(), hook.time_limit);
                if let Err(cause) = run.await {
                    tracing::warn!("hook: {cause}");
                }
            });
        }
    }
}

fn wants(hook: &Hook, alert: &Alert) -> bool {
    hook.on.as_ref().is_none_or(|kinds| kinds.contains(&alert.kind))
        && hook.world.as_ref().is_none_or(|world| same_name(world, &alert.world))
}
