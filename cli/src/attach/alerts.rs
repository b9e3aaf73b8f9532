//! An alert's words, and the bell and notification that go with it. It keeps no state.

use std::io::{IsTerminal, stdout};

use moomux_shared::{Alert, AlertKind, printable};

use super::settings::{Notify, Settings};
use super::terminal;
use crate::local::desktop;

const MAX_BODY_CHARS: usize = 200;

/// Rings and notifies, as far as the settings allow.
pub fn signal(alert: &Alert, settings: &Settings, is_full_screen: bool) {
    if !stdout().is_terminal() {
        return;
    }
    let (title, body, way) = (title(alert), body(alert), settings.notify);
    let by_desktop =
        matches!(way, Notify::Auto | Notify::Desktop) && desktop::notify(&title, &body);
    let by_terminal = matches!(way, Notify::Auto | Notify::Terminal) && !by_desktop;
    let mut signal = String::from(if settings.bell { "\x07" } else { "" });
    if by_terminal && is_full_screen {
        let term = std::env::var("TERM").unwrap_or_default();
        signal += &notification(&title, &body, &term, std::env::var_os("TMUX").is_some());
    }
    // A terminal that has gone is noticed when presenting.
    let _ = terminal::write(signal);
}

pub fn body(alert: &Alert) -> String {
    printable(&alert.text).chars().take(MAX_BODY_CHARS).collect()
}

pub fn title(alert: &Alert) -> String {
    let what = match (alert.kind, &alert.from) {
        (AlertKind::Page, Some(from)) => format!("Page from {from}"),
        (AlertKind::Page, None) => "Page".into(),
        (AlertKind::Mention, _) => "Mention".into(),
        (AlertKind::Friend, _) => "A friend".into(),
        (AlertKind::Disconnected, _) => "Connection lost".into(),
        (AlertKind::Question, _) => "Question".into(),
        (AlertKind::Bell, _) => "Bell".into(),
        _ => "Alert".into(),
    };
    printable(&format!("{what} on {}", alert.world)).into_owned()
}

/// Our own words come first, because terminals take `9;` and a number as a command.
fn notification(title: &str, body: &str, term: &str, in_tmux: bool) -> String {
    let sequence = if term.starts_with("rxvt") {
        format!("\x1b]777;notify;{};{body}\x1b\\", title.replace(';', ","))
    } else {
        format!("\x1b]9;{title}: {body}\x1b\\")
    };
    if in_tmux {
        format!("\x1bPtmux;{}\x1b\\", sequence.replace('\x1b', "\x1b\x1b"))
    } else {
        sequence
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tmux_is_asked_to_pass_a_notification_on() {
        assert_eq!(notification("Page", "hi", "xterm", false), "\x1b]9;Page: hi\x1b\\");
        assert_eq!(
            notification("Page", "hi", "tmux", true),
            "\x1bPtmux;\x1b\x1b]9;Page: hi\x1b\x1b\\\x1b\\"
        );
    }
}
