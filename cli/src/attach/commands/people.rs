//! Pages, the userlist and its menu, friends and the gag list.

use moomux_shared::{
    ErrorCode, MAIN, MenuItem, PeopleList, Person, Request, Response, ScreenInfo, ScreenKind, Seq,
    User, same_name,
};

use super::{Outcome, Refusal, first_word};
use crate::attach::app::{App, Choice, Face};
use crate::attach::state::place;
use crate::user::flags;

pub fn page<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let world = app.here()?.world;
    let (who, text) = first_word(arguments);
    let who = who.trim_start_matches('@').to_owned();
    match (who.as_str(), text) {
        ("", _) => return Err(Refusal::Usage),
        (_, "") => app.visit(place(&world, &format!("@{who}"))),
        _ => send_page(
            app,
            Request::Page { world, who, text: text.into() },
            format!("/page {arguments}"),
        ),
    }
    Ok(())
}

pub fn reply<F: Face>(app: &mut App<F>, text: &str) -> Outcome {
    if text.is_empty() {
        return Err(Refusal::Usage);
    }
    let (here, text) = (app.here()?, text.to_owned());
    let typed = format!("/reply {text}");
    let request = Request::Reply { world: here.world.clone(), text: text.clone() };
    app.deliver_or(request, typed.clone(), &[ErrorCode::BadRequest], say_paged, move |app, _| {
        // An older daemon does not keep track of whom a reply goes to.
        let screens = app.state.world(&here.world).into_iter().flat_map(|world| &world.screens);
        let talks = screens.filter(|it| it.kind == ScreenKind::Conversation && it.last > Seq(0));
        match talks.max_by_key(|it| it.last).map(|it| it.screen.trim_start_matches('@').into()) {
            Some(who) => send_page(app, Request::Page { world: here.world, who, text }, typed),
            None => {
                app.take_back(&here, &typed, &format!("{} has no page to reply to", here.world))
            }
        }
    });
    Ok(())
}

fn send_page<F: Face>(app: &mut App<F>, request: Request, typed: String) {
    app.deliver(request, typed, say_paged);
}

fn say_paged<F: Face>(app: &mut App<F>, to: ScreenInfo) {
    if !F::is_watching(app, &to.world, &to.screen) {
        app.info(
            to.screen.strip_prefix('@').map_or("Paged.".into(), |who| format!("Paged {who}.")),
        );
    }
}

pub fn who<F: Face>(app: &mut App<F>, who: &str) -> Outcome {
    let name = app.here()?.world;
    let (list, who) = (app.world().map(|world| &world.userlist), who.trim());
    let command =
        list.and_then(|list| list.info().who_command.clone()).unwrap_or_else(|| "@who".into());
    // A learnt list may be old, and asking brings it up to date.
    let list = list.filter(|list| list.info().available || (list.has_users() && !who.is_empty()));
    let Some(list) = list else {
        app.info(format!("{name} sends no userlist, so this is its {command}."));
        let request = Request::Send { world: name, screen: MAIN.into(), text: command };
        app.deliver(request, String::new(), |_, _: Response| {});
        return Ok(());
    };
    if !who.is_empty() {
        let user = list.listed(true).find(|user| user.id == who || same_name(&user.name, who));
        let user = user.ok_or_else(|| format!("{who} is not on; /who lists who is."))?;
        app.user_menu(name, User::clone(user));
        return Ok(());
    }
    let lines: Vec<_> = list.listed(app.settings.show_cloaked).map(describe).collect();
    app.list(&format!("{} on {name}", lines.len()), lines, "Nobody is on.");
    Ok(())
}

fn describe(user: &User) -> String {
    let words = [user.name.as_str()]
        .into_iter()
        .chain(user.icon.as_deref())
        .chain(flags(user).map(|flag| -> &str { flag }));
    words.collect::<Vec<_>>().join(", ")
}

pub fn friends<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    people(app, PeopleList::Friends, arguments)
}

pub fn gag<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    people(app, PeopleList::Gagged, arguments)
}

fn list_name(list: PeopleList) -> &'static str {
    if list == PeopleList::Friends { "friends list" } else { "gag list" }
}

fn people<F: Face>(app: &mut App<F>, list: PeopleList, arguments: &str) -> Outcome {
    let world = app.here()?.world;
    match first_word(arguments.trim()) {
        ("", _) => app.call(Request::People { world, list }, move |app, people: Vec<Person>| {
            let names = people.into_iter().filter_map(|person| person.name.or(person.id));
            let title = format!("Your {}", list_name(list));
            app.list(&title, names, &format!("{title} is empty."));
        }),
        (verb @ ("add" | "remove"), who) if !who.is_empty() => {
            app.change_list(world, list, verb == "add", who.trim(), who.trim());
        }
        _ => return Err(Refusal::Usage),
    }
    Ok(())
}

impl<F: Face> App<F> {
    fn change_list(&mut self, world: String, list: PeopleList, add: bool, who: &str, name: &str) {
        let who = who.to_owned();
        let (request, place) = match add {
            true => (Request::AddPerson { world, list, who }, "on"),
            false => (Request::RemovePerson { world, list, who }, "off"),
        };
        self.send_and_say(request, format!("{name} is {place} your {}.", list_name(list)));
    }

    /// What moomux itself can do about a user: the same on every server.
    pub fn user_choices(world: &str, user: &User) -> Vec<Choice<F>> {
        let toggle = |list, add, label: &str, shortcut| {
            let (world, user) = (world.to_owned(), user.clone());
            let change =
                move |app: &mut Self| app.change_list(world, list, add, &user.id, &user.name);
            Choice { shortcut: label.find(shortcut), ..Choice::new(label, change) }
        };
        let request = Request::OpenConversation { world: world.into(), who: user.id.clone() };
        let page = Choice::new("Open pages", |app: &mut Self| {
            app.call(request, |app, screen| app.enter(screen));
            app.hold();
        });
        vec![
            Choice { shortcut: Some("Open ".len()), ..page },
            toggle(
                PeopleList::Friends,
                !user.friend,
                if user.friend { "Unfriend" } else { "Befriend" },
                'f',
            ),
            toggle(
                PeopleList::Gagged,
                !user.gagged,
                if user.gagged { "Ungag" } else { "Gag" },
                if user.gagged { 'g' } else { 'G' },
            ),
        ]
    }

    /// The server's menu for a user, then our own entries.
    pub fn user_menu(&mut self, world: String, user: User) {
        let request = Request::Menu { world: world.clone(), who: user.id.clone() };
        self.attempt(request, move |app, items: Result<Vec<MenuItem>, _>| {
            let items = items.unwrap_or_default().into_iter();
            let mut choices: Vec<_> =
                items.map(|item| server_choice(&world, &user, item)).collect();
            if !choices.is_empty() {
                choices.push(Choice::separator());
            }
            choices.extend(Self::user_choices(&world, &user));
            F::offer(app, &describe(&user), choices);
        });
        self.hold();
    }
}

fn server_choice<F: Face>(world: &str, user: &User, item: MenuItem) -> Choice<F> {
    if item.separator {
        return Choice::separator();
    }
    let request = Request::RunMenu { world: world.into(), who: user.id.clone(), item: item.item };
    let run = |app: &mut App<F>| {
        app.deliver(request, String::new(), |app, done: MenuItem| {
            if let Some(input) = done.input {
                app.begin_command(&input);
            }
        });
        app.hold();
    };
    Choice { shortcut: item.shortcut.map(|at| at as usize), ..Choice::new(item.label, run) }
}
