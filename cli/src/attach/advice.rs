//! The daemon words its advice for the shell. Whoever is attached has slash commands nearer at hand.

use std::sync::LazyLock;

use moomux_shared::{ErrorCode, Event, Line, LineKind, Message, Response, WorldInfo};
use regex::Regex;

/// A quoted command that has a slash command. The first group goes without the words after it.
static COMMAND: LazyLock<Regex> = LazyLock::new(|| {
    let without_world = r"(screens|who|route list)(?: [^ `]+)?";
    let alike = r"(?:ls|demo|questions|read|restart|connect|disconnect|forget|edit (?:list|open|send|close|history|restore))(?: [^`]+)?";
    Regex::new(&format!("`moomux (?:{without_world}|({alike}))`")).expect("the pattern is valid")
});

/// Rewords all that is in the daemon's own voice.
pub fn reword_message(message: &mut Message) {
    match message {
        // The player is asked instead.
        Message::Error { error, .. } if error.code == ErrorCode::UntrustedCertificate => {}
        Message::Error { error, .. } => reword(&mut error.message),
        Message::Reply { response: Response::Lines(page), .. } => reword_notices(&mut page.lines),
        Message::Reply { response: Response::Status(status), .. } => {
            status.warnings.iter_mut().for_each(reword);
        }
        Message::Event(event) => reword_event(event),
        _ => {}
    }
}

pub fn reword_event(event: &mut Event) {
    match event {
        Event::Lines(lines) => reword_notices(lines),
        Event::Warnings(warnings) => warnings.iter_mut().for_each(reword),
        Event::World(info) => reword_reason(info),
        Event::Snapshot(snapshot) => {
            snapshot.warnings.iter_mut().for_each(reword);
            snapshot.worlds.iter_mut().for_each(|world| reword_reason(&mut world.info));
        }
        _ => {}
    }
}

fn reword_reason(info: &mut WorldInfo) {
    info.reason.iter_mut().for_each(reword);
}

fn reword_notices(lines: &mut [Line]) {
    // Styles count bytes of the text as it is.
    let notices = lines.iter_mut().filter(|it| it.kind == LineKind::Notice && it.styles.is_empty());
    notices.for_each(|line| reword(&mut line.text));
}

fn reword(text: &mut String) {
    // Most texts quote nothing, and then the pattern need not even be compiled.
    if text.contains('`') {
        *text = COMMAND
            .replace_all(text, "`/$1$2`")
            .replace("with `--trust ", "with `/connect --trust ");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reworded(text: &str) -> String {
        let mut text = text.into();
        reword(&mut text);
        text
    }

    #[test]
    fn a_shell_command_becomes_its_slash_command_if_it_has_one() {
        for (said, shown) in [
            ("`moomux ls`, `moomux connect HOST:PORT`", "`/ls`, `/connect HOST:PORT`"),
            ("`moomux screens moo` or `moomux who`", "`/screens` or `/who`"),
            ("`moomux forget moo` removes it", "`/forget moo` removes it"),
            ("see `moomux route list moo`", "see `/route list`"),
            ("`moomux edit restore 3 1` takes", "`/edit restore 3 1` takes"),
            ("connect with `--trust AB:CD`", "connect with `/connect --trust AB:CD`"),
        ] {
            assert_eq!(reworded(said), shown);
        }
        for kept in
            ["`moomux stop`", "`moomux edit get`", "`moomux who moo --menu Bo`", "`moomux lsx`"]
        {
            assert_eq!(reworded(kept), kept);
        }
    }
}
