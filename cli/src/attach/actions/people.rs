//! A player's menu: the server's entries, then pages, friends and the gag list.

use moomux_daemon::commands::describe_user;
use moomux_shared::{MenuItem, PeopleList, Request, User};

use super::sending;
use crate::attach::app::{App, Choice};
use crate::attach::face::UserAction;

pub fn act_on(app: &mut App, world: String, user: User, action: UserAction) {
    match action {
        UserAction::Menu => offer_menu(app, world, user),
        UserAction::Page => app.open_conversation(world, user.id),
        UserAction::ToggleFriend => {
            change_list(app, world, PeopleList::Friends, !user.friend, user)
        }
        UserAction::ToggleGag => change_list(app, world, PeopleList::Gagged, !user.gagged, user),
    }
}

fn change_list(app: &mut App, world: String, list: PeopleList, add: bool, user: User) {
    let (request, place) = match add {
        true => (Request::AddPerson { world, list, who: user.id }, "on"),
        false => (Request::RemovePerson { world, list, who: user.id }, "off"),
    };
    let list = if list == PeopleList::Friends { "friends list" } else { "gag list" };
    app.send_and_say(request, format!("{} is {place} your {list}.", user.name));
}

fn offer_menu(app: &mut App, world: String, user: User) {
    let request = Request::Menu { world: world.clone(), who: user.id.clone() };
    app.attempt(request, move |app, items: Result<Vec<MenuItem>, _>| {
        let items = items.unwrap_or_default().into_iter();
        let mut choices: Vec<_> = items.map(|item| server_choice(&world, &user, item)).collect();
        if !choices.is_empty() {
            choices.push(Choice::separator());
        }
        choices.extend(own_choices(&world, &user));
        app.offer(&describe_user(&user), choices);
    });
    app.hold();
}

/// What moomux itself can do about a user: the same on every server.
fn own_choices(world: &str, user: &User) -> [Choice; 3] {
    let entries = [
        ("Open pages", "pages", UserAction::Page),
        (if user.friend { "Unfriend" } else { "Befriend" }, "friend", UserAction::ToggleFriend),
        (if user.gagged { "Ungag" } else { "Gag" }, "gag", UserAction::ToggleGag),
    ];
    entries.map(|(label, keyword, action)| {
        let (world, user) = (world.to_owned(), user.clone());
        Choice::new(label, move |app| act_on(app, world, user, action))
            .with_shortcut(label.to_lowercase().find(keyword))
    })
}

fn server_choice(world: &str, user: &User, item: MenuItem) -> Choice {
    if item.separator {
        return Choice::separator();
    }
    let request = Request::RunMenu { world: world.into(), who: user.id.clone(), item: item.item };
    let run = |app: &mut App| {
        sending::deliver(app, request, String::new(), |app, done: MenuItem| {
            if let Some(input) = done.input {
                sending::begin_command(app, &input);
            }
        });
        app.hold();
    };
    Choice::new(item.label, run).with_shortcut(item.shortcut.map(|at| at as usize))
}
