//! The browser and desktop notifications.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use moomux_shared::{LINK_SCHEMES, printable};
use url::Url;

const MACOS: bool = cfg!(target_os = "macos");

/// Opens an address in `$BROWSER` or the desktop's own choice, and does not wait.
pub fn open_url(url: &str) -> Result<()> {
    let url = checked(url)?;
    let opener = if MACOS { "open" } else { "xdg-open" };
    let mut words = super::command_in("BROWSER")?.unwrap_or_else(|| vec![opener.into()]);
    let program = words.remove(0);
    match words.iter_mut().find(|word| *word == "%s") {
        Some(word) => *word = url.into(),
        None => words.push(url.into()),
    }
    launch(Command::new(&program).args(words))
        .with_context(|| format!("cannot run {program}; set $BROWSER to your browser"))
}

/// Whether a desktop was there to show the notification.
pub fn notify(title: &str, body: &str) -> bool {
    let (title, body) = (printable(title), printable(body));
    if MACOS {
        // The texts are arguments, and never part of the script.
        let show = "display notification (item 2 of argv) with title (item 1 of argv)";
        let script = ["-e", "on run argv", "-e", show, "-e", "end run", "--"];
        return launch(Command::new("osascript").args(script).args([&*title, &*body])).is_ok();
    }
    let is_set = |name: &&str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    // notify-send reads backslash escapes in the body, and the desktop reads markup.
    let body = html_escape::encode_text(&body).replace('\\', "\\\\");
    ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(is_set)
        && launch(Command::new("notify-send").args(["-a", "moomux", "--", &title, &body])).is_ok()
}

fn checked(text: &str) -> Result<Url> {
    let url = Url::parse(text).with_context(|| format!("{} is no address", printable(text)))?;
    ensure!(
        LINK_SCHEMES.contains(&url.scheme()),
        "moomux does not open {}: addresses, only {}",
        url.scheme(),
        LINK_SCHEMES.join(", ")
    );
    Ok(url)
}

/// Starts a program away from our terminal, and reaps it when it ends.
fn launch(command: &mut Command) -> io::Result<()> {
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).process_group(0);
    let mut child = command.spawn()?;
    std::thread::spawn(move || child.wait());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_listed_schemes_open() {
        for url in ["HTTPS://moo.example/a b", "mailto:ada@moo.example", "news:alt.mud"] {
            assert!(checked(url).is_ok(), "{url}");
        }
        for url in ["file:///etc/passwd", "javascript:alert(1)", "--help", "/bin/sh", "ssh://a"] {
            assert!(checked(url).is_err(), "{url}");
        }
    }
}
