//! Pages, who is on, friends and the gag list.

use moomux_shared::{
    CommandLine, Error, ErrorCode, MAIN, Outcome, PeopleList, Person, Request, ScreenInfo, Seq,
    ShortName, Subject, User, Userlist, same_name,
};

use super::Pace;
use super::context::{Context, Ran, Refusal, about, list, say};
use super::words::first_word;
use crate::refusal::not_found;

pub fn page_pace(arguments: &str, _: &CommandLine) -> Pace {
    if first_word(arguments).1.is_empty() { Pace::Instant } else { Pace::Slow }
}

pub async fn page(context: &Context<'_>, arguments: &str) -> Ran {
    let world = context.world()?;
    let (who, text) = first_word(arguments);
    match (ShortName::player(who).to_owned(), text) {
        (who, _) if who.is_empty() => Err(Refusal::Usage),
        (who, "") => {
            let screen = context.call(Request::OpenConversation { world, who }).await?;
            Ok(about(Subject::Opened(screen), Outcome::default()))
        }
        (who, text) => {
            Ok(paged(context.call(Request::Page { world, who, text: text.into() }).await?))
        }
    }
}

pub async fn reply(context: &Context<'_>, text: &str) -> Ran {
    if text.is_empty() {
        return Err(Refusal::Usage);
    }
    let (world, text) = (context.world()?, text.to_owned());
    let request = Request::Reply { world: world.clone(), text: text.clone() };
    match context.call(request).await {
        // An older daemon does not keep track of whom a reply goes to.
        Err(Error { code: ErrorCode::BadRequest, .. }) => {
            let who = latest_partner(context, &world).await?;
            Ok(paged(context.call(Request::Page { world, who, text }).await?))
        }
        reply => Ok(paged(reply?)),
    }
}

async fn latest_partner(context: &Context<'_>, world: &str) -> Result<String, Error> {
    let screens: Vec<ScreenInfo> = context.call(Request::Screens { world: world.into() }).await?;
    let talks = screens.iter().filter(|it| it.last > Seq(0));
    let latest = talks.filter_map(|it| Some((it.last, it.short_name().partner()?))).max();
    latest
        .map(|(_, who)| who.into())
        .ok_or_else(|| not_found(format!("{world} has no page to reply to")))
}

fn paged(screen: ScreenInfo) -> Outcome {
    let done = screen.short_name().partner().map_or("Paged.".into(), |who| format!("Paged {who}."));
    about(Subject::Paged(screen), say(done))
}

pub async fn who(context: &Context<'_>, who: &str) -> Ran {
    let (world, who) = (context.world()?, who.trim());
    let Userlist { info, mut users, .. } =
        context.call(Request::Who { world: world.clone() }).await?;
    let is_named = |user: &User| user.id == who || same_name(&user.name, who);
    // A learnt list may be old, and asking brings it up to date.
    if !info.available && (who.is_empty() || !users.iter().any(is_named)) {
        let text = info.listing_command().to_owned();
        let done = format!("{world} sends no userlist, so this is its {text}.");
        let request = Request::Send { world, screen: MAIN.into(), text };
        return context.request_and_say(request, done).await;
    }
    if !who.is_empty() {
        let user = users.into_iter().find(is_named);
        let lists = context.spelt("who");
        let user =
            user.ok_or_else(|| not_found(format!("{who} is not on; {lists} lists who is.")))?;
        let described = say(format!("On {world}: {}.", describe_user(&user)));
        return Ok(about(Subject::User { world, user }, described));
    }
    users.retain(|user| context.typed.show_cloaked || !user.cloaked);
    users.sort_by_cached_key(User::listing_order);
    Ok(list(
        &format!("{} on {world}", users.len()),
        users.iter().map(describe_user),
        "Nobody is on.",
    ))
}

pub fn describe_user(user: &User) -> String {
    let mut words = vec![user.name.as_str()];
    words.extend(user.icon.as_deref());
    user.flags().for_each(|flag| words.push(flag));
    words.join(", ")
}

pub async fn friends(context: &Context<'_>, arguments: &str) -> Ran {
    people(context, PeopleList::Friends, "friends list", arguments).await
}

pub async fn gag(context: &Context<'_>, arguments: &str) -> Ran {
    people(context, PeopleList::Gagged, "gag list", arguments).await
}

async fn people(context: &Context<'_>, which: PeopleList, name: &str, arguments: &str) -> Ran {
    let world = context.world()?;
    let (verb, who) = first_word(arguments.trim());
    let who = who.trim().to_owned();
    let done = |place| format!("{who} is {place} your {name}.");
    let (done, request) = match verb {
        "" => {
            let people: Vec<Person> = context.call(Request::People { world, list: which }).await?;
            let names = people.into_iter().filter_map(|person| person.name.or(person.id));
            return Ok(list(&format!("Your {name}"), names, &format!("Your {name} is empty.")));
        }
        "add" if !who.is_empty() => (done("on"), Request::AddPerson { world, list: which, who }),
        "remove" if !who.is_empty() => {
            (done("off"), Request::RemovePerson { world, list: which, who })
        }
        _ => return Err(Refusal::Usage),
    };
    context.request_and_say(request, done).await
}
