//! The browser and desktop notifications.

use anyhow::{Context, Result, ensure};
use moomux_shared::{LINK_SCHEMES, printable};
use url::Url;

use crate::platform::desktop::{notifier, open_address};
use crate::platform::process::launch;

/// Opens an address in `$BROWSER` or the desktop's own choice, and does not wait.
pub fn open_url(url: &str) -> Result<()> {
    let url = checked(url)?;
    let Some(mut words) = super::command_in("BROWSER")? else {
        return open_address(url.as_str()).context("cannot open it; set $BROWSER to your browser");
    };
    let program = words.remove(0);
    match words.iter_mut().find(|word| *word == "%s") {
        Some(word) => *word = url.into(),
        None => words.push(url.into()),
    }
    launch(super::command(&program).args(words))
        .with_context(|| format!("cannot run {program}; set $BROWSER to your browser"))
}

/// Whether a desktop was there to show the notification.
pub fn notify(title: &str, body: &str) -> bool {
    notifier(&printable(title), &printable(body)).is_some_and(|mut it| launch(&mut it).is_ok())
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
