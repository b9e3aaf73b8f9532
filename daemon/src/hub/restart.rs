//! Making way for another daemon, once its program has shown that it runs.

use futures_util::FutureExt;
use moomux_shared::{Error, ErrorCode, Response};

use super::{Exit, HubHandle, Reply};
use crate::keeper::protocol::ToKeeper;
use crate::trial;

/// With no `environment`, the next daemon has the same as this one.
pub fn restart(hub: &HubHandle, environment: Option<Vec<(String, String)>>) -> Reply {
    let untried = trial::untried_program(hub.look(|hub| hub.hello.pid));
    let hub = hub.clone();
    let restart = tokio::task::spawn_local(async move {
        if let Some(program) = untried {
            trial::hold(&program).await.map_err(|cause| {
                let message = format!(
                    "the installed moomux cannot take over, so this daemon carries on: {cause}"
                );
                Error::new(ErrorCode::Other, message)
            })?;
        }
        hub.with(|hub| {
            hub.outbox.keeper.extend(environment.map(ToKeeper::Environment));
            hub.exit.get_or_insert(Exit::Restart);
        });
        Ok(Response::Done)
    });
    restart
        .map(|ended| ended.map_err(|error| Error::new(ErrorCode::Other, error.to_string()))?)
        .boxed_local()
}
