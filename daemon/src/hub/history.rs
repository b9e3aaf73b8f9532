//! Queries of history. They are set up here and run on another thread.

use moomux_shared::{Error, LineKind, Lines, MAIN, Query, Route, ShortName, Styled};

use super::{Hub, HubHandle};
use crate::refusal::invalid;
use crate::routing::{GroupsOff, Router, Rule, Source};
use crate::store::{Search, storage_error};
use crate::world::safe_name;

const DEFAULT_TEST_LINES: u32 = 20;
/// How much of the latest history a route that takes blocks is tried on.
const BLOCK_TEST_LINES: u64 = 100_000;

fn search(hub: &Hub, query: Query) -> Result<Search, Error> {
    let screen = query.screen.as_deref();
    let labels = match &query.world {
        Some(world) => {
            let world = hub.world(world)?;
            // A conversation that has not begun is empty rather than unknown.
            screen
                .filter(|name| !ShortName::of(name).is_conversation())
                .map(|name| world.screens().find(name))
                .transpose()?;
            world.screens().labels(screen)
        }
        None => hub.worlds.iter().flat_map(|world| world.screens().labels(screen)).collect(),
    };
    hub.store.search(query, labels)
}

/// The search sees history as it is now, however late it runs.
fn run<T: Send + 'static, W: FnOnce(Search) -> Result<T, Error> + Send + 'static>(
    hub: &HubHandle,
    query: Query,
    work: W,
) -> impl Future<Output = Result<T, Error>> + use<T, W> {
    let prepared = hub.look(|hub| search(hub, query));
    let hub = hub.clone();
    async move {
        let search = prepared?;
        let done = tokio::task::spawn_blocking(move || work(search)).await;
        if hub.look(|hub| hub.store.is_damaged()) {
            // Any change ends by reporting it, if it is news.
            hub.with(|_| ());
        }
        done.map_err(storage_error)?
    }
}

pub fn read(hub: &HubHandle, query: Query) -> impl Future<Output = Result<Lines, Error>> + use<> {
    run(hub, query, |search| search.page(Some))
}

pub fn count(hub: &HubHandle, query: Query) -> impl Future<Output = Result<u64, Error>> + use<> {
    run(hub, query, Search::count)
}

pub fn test_route(
    hub: &HubHandle,
    world: String,
    route: Route,
    limit: Option<u32>,
) -> impl Future<Output = Result<Lines, Error>> + use<> {
    let limit = limit.unwrap_or(DEFAULT_TEST_LINES);
    let takes_blocks = route.until.is_some();
    let mut query = Query::default();
    // Lines that the present routes moved or hid came from the main screen too.
    (query.world, query.kind) = (Some(world), Some(LineKind::Output));
    (query.hidden, query.skip_copies) = (true, true);
    if takes_blocks {
        let head = hub.look(|hub| hub.store.head());
        query.after = Some(moomux_shared::Seq(head.0.saturating_sub(BLOCK_TEST_LINES)));
    } else {
        (query.newest, query.limit) = (true, Some(limit));
    }
    run(hub, query, move |search| {
        let has_own_screens =
            route.from.as_deref().is_some_and(|it| ShortName::of(it) != ShortName::Main);
        let rule = Rule::new(route, Default::default())?;
        if !rule.is_for_screens() {
            return Err(invalid(
                "alerts and out-of-band lines are not stored, so there are none to try it on",
            ));
        }
        let router = Router::new(vec![rule])?;
        let mut block = None;
        let mut caught = search.page(|mut line| {
            let mut text: Styled = std::mem::take(&mut line.text);
            let home = if has_own_screens { &line.screen.screen } else { MAIN };
            let source = Source::Screen(ShortName::of(home));
            let verdict = router.apply(&mut text, source, &GroupsOff::new(), &mut block);
            let screen = verdict.screens.first().map_or(home.into(), |to| safe_name(&to.screen));
            let text = verdict.replacement.unwrap_or(text);
            (line.text, line.marks.hidden, line.marks.alert) = (text, verdict.hide, verdict.alert);
            verdict.matched.then(|| line.moved_to(screen))
        })?;
        let excess = caught.lines.len().saturating_sub(limit as usize);
        caught.more |= caught.lines.drain(..excess).count() > 0;
        Ok(caught)
    })
}
