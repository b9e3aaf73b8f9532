//! Listing and closing screens, and sending to them.

use moomux_shared::{Request, ScreenInfo, ScreenName, Styled, Subject, same_name};

use super::context::{self, Context, Ran, Refusal, about, report, say};
use super::words::first_word;

pub async fn list(context: &Context<'_>, _: &str) -> Ran {
    let here = context.here()?;
    let screens: Vec<ScreenInfo> = context.call(Request::Screens { world: here.world }).await?;
    let lines = screens.iter().map(|info| {
        let notes = [
            same_name(&info.screen, &here.screen).then(|| "current".into()),
            (info.unread > 0).then(|| format!("{} unread", info.unread)),
            (!info.open).then(|| "closed".into()),
        ];
        let words = [Some(info.screen.clone())].into_iter().chain(notes).flatten();
        words.collect::<Vec<_>>().join(", ")
    });
    Ok(context::list("Screens", lines, "There is none yet."))
}

/// A screen of this world, or `WORLD/SCREEN`. No name, or a dot, is the current one.
async fn find(context: &Context<'_>, name: &str) -> Ran<ScreenName> {
    Ok(match name.split_once('/') {
        None if matches!(name, "" | ".") => context.here()?,
        None => ScreenName { world: context.world()?, screen: name.into() },
        Some((world, screen)) => {
            ScreenName { world: context.named_world(world).await?, screen: screen.into() }
        }
    })
}

pub async fn close(context: &Context<'_>, name: &str) -> Ran {
    let ScreenName { world, screen } = find(context, name.trim()).await?;
    let mut closed = ScreenInfo::default();
    (closed.world, closed.screen) = (world.clone(), screen.clone());
    context.request(Request::CloseScreen { world, screen }).await?;
    let done = say(format!("Closed {}.", closed.screen));
    Ok(about(Subject::Closed(closed), done))
}

pub async fn send(context: &Context<'_>, arguments: &str) -> Ran {
    let (name, text) = first_word(arguments);
    if text.is_empty() {
        return Err(Refusal::Usage);
    }
    let ScreenName { world, screen } = find(context, name).await?;
    context.request(Request::Send { world, screen, text: text.into() }).await
}

pub async fn run(context: &Context<'_>, command: &str) -> Ran {
    if command.is_empty() {
        return Err(Refusal::Usage);
    }
    let (world, command) = (context.world()?, command.into());
    let request = Request::Run { world, command, timeout_ms: None, quiet: true };
    let output: Vec<Styled> = context.call(request).await?;
    Ok(report("Output", output, "That printed nothing."))
}
