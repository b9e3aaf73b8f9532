//! A world as another client defines it.

use std::net::Ipv6Addr;

use moomux_shared::NewWorld;

/// A definition, or why it is of no use.
#[derive(Debug, PartialEq)]
pub struct Entry {
    pub line: usize,
    pub world: Result<NewWorld, String>,
}

pub fn new_world(name: &str, host: &str, port: &str, tls: bool) -> Result<NewWorld, String> {
    decoded(name)?;
    let port = match port.parse::<u16>() {
        Ok(number @ 1..) => number,
        _ if port == "telnet" => 23,
        // The text is not quoted: with an argument missing, it may be the password.
        _ => return Err(format!("the port of {name} is not a number from 1 to 65535")),
    };
    let scheme = if tls { "tls://" } else { "" };
    let host = host.trim_matches(['[', ']']);
    let mut world = NewWorld::default();
    world.name = name.into();
    world.address = if host.parse::<Ipv6Addr>().is_ok() {
        format!("{scheme}[{host}]:{port}")
    } else if url::Host::parse(host).is_ok() && !host.contains(['$', '%']) {
        format!("{scheme}{host}:{port}")
    } else {
        return Err(format!("the host of {name} is not a plain name or address"));
    };
    Ok(world)
}

/// Refuses a value that had bytes of an unknown code page in it.
pub fn decoded(text: &str) -> Result<(), String> {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Err("this line is not UTF-8; save the file as UTF-8".into());
    }
    Ok(())
}

/// Each entry as `line name address user password`, or `line ! problem`.
#[cfg(test)]
pub fn summary(entries: impl IntoIterator<Item = Entry>) -> Vec<String> {
    let describe = |Entry { line, world }| match world {
        Ok(NewWorld { name, address, user, password, .. }) => {
            let words = [Some(name), Some(address), user, password];
            format!("{line} {}", words.into_iter().flatten().collect::<Vec<_>>().join(" "))
        }
        Err(problem) => format!("{line} ! {problem}"),
    };
    entries.into_iter().map(describe).collect()
}
