//! What a browser may ask. It may play; it may not make the daemon run a program, touch a file of
//! its choosing, reveal a password or send one somewhere new. What is not listed is refused.

use moomux_shared::{Error, ErrorCode, Request, WorldOption};

use crate::config::{Address, Config, WorldSettings};

pub fn check(request: &Request, config: &Config) -> Result<(), Error> {
    use Request::*;
    match request {
        Connect { target, name, trust } => {
            check_connect(target, name.as_deref(), trust.is_some(), config)
        }
        Worlds | Disconnect { .. } | Ping { .. } | Resize { .. } | Focus { .. } => Ok(()),
        Screens { .. } | CloseScreen { .. } | Read(_) | Count(_) | MarkRead { .. } => Ok(()),
        Send { .. } | Type { .. } | Talk { .. } | Typed { .. } | Complete { .. } => Ok(()),
        Desk | KeepSeat(_) | KeepDraft { .. } => Ok(()),
        Page { .. } | Reply { .. } | OpenConversation { .. } => Ok(()),
        Who { .. } | Menu { .. } | RunMenu { .. } => Ok(()),
        People { .. } | AddPerson { .. } | RemovePerson { .. } => Ok(()),
        Edits | RequestEdit { .. } | EditText { .. } | PutEdit { .. } | SendEdit { .. } => Ok(()),
        CloseEdit { .. } | EditHistory { .. } | RestoreEdit { .. } => Ok(()),
        Questions | Answer { .. } | MediaDone { .. } => Ok(()),
        Groups { .. } | SetGroup { .. } => Ok(()),
        ClosedEdits | Aliases { .. } | Routes { .. } | RemoveRoute { .. } | Run { .. } => Ok(()),
        SetOption {
            option: WorldOption::Alias { .. } | WorldOption::AsciiPunctuation(_), ..
        } => Ok(()),
        AddRoute { route, .. } | TestRoute { route, .. } => match route.sound {
            Some(_) => Err(refusal("name a sound's file")),
            None => Ok(()),
        },
        _ => Err(refusal("do that")),
    }
}

fn refusal(what: &str) -> Error {
    let message = format!("a browser may not {what}; use a terminal where moomux runs");
    Error::new(ErrorCode::Forbidden, message)
}

/// A new address or a new certificate may be someone else's, who would be sent the login.
fn check_connect(
    target: &str,
    name: Option<&str>,
    trusts: bool,
    config: &Config,
) -> Result<(), Error> {
    let address = target.parse::<Address>().ok();
    let is_there = |world: &WorldSettings| Some(&world.address) == address.as_ref();
    let by_target = config.world(target).map(|(_, world)| world);
    let by_name = name.and_then(|name| config.world(name)).map(|(_, world)| world);
    if by_target.is_none() && by_name.is_some_and(|world| !is_there(world)) {
        return Err(refusal("give a saved world another address"));
    }
    let by_address = config.worlds.values().filter(|world| name.is_none() && is_there(world));
    if trusts && by_address.chain(by_target).chain(by_name).any(|world| has_login(world)) {
        return Err(refusal("trust a new certificate for a world with a saved login"));
    }
    Ok(())
}

/// The keyring's password goes with `user`, and one may be written into `login` or `after_login`.
fn has_login(world: &WorldSettings) -> bool {
    world.user.is_some()
        || world.password.is_some()
        || world.password_command.is_some()
        || !world.after_login.is_empty()
        || world.login != WorldSettings::new(Address::Demo).login
}
