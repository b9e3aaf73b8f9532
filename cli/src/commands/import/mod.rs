//! Taking over the world lists of other clients.

mod mooproxy;
mod tintin;
mod tinyfugue;

use std::fs;
use std::net::Ipv6Addr;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use clap::Args;
use moomux_shared::{ClientError, NewWorld, Request, WorldInfo, same_name, text_file};
use serde_json::json;

use super::examples;
use crate::context::Context;
use crate::daemon_link::Link;
use crate::output::warn;
use crate::prompt;

/// Add the worlds of TinyFugue, TinTin++ or mooproxy, without connecting
///
/// It reads /addworld and addworld() lines, #session and #ssl lines, and mooproxy's world files.
/// A TinyFugue world brings its character and password along.
#[derive(Args)]
#[command(after_help = examples(&["import ~/.tfrc --dry-run", "import ~/.mooproxy/worlds"]))]
pub struct Import {
    /// A file, a folder of them, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    /// Show what would be added, and change nothing
    #[arg(long)]
    dry_run: bool,
}

/// A definition, or why it is of no use.
#[derive(Debug, PartialEq)]
struct Entry {
    line: usize,
    world: Result<NewWorld, String>,
}

impl Import {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let mut entries = Vec::new();
        for path in &self.paths {
            let before = entries.len();
            for file in files(path).with_context(|| format!("cannot read {}", path.display()))? {
                entries.extend(read(&file)?.into_iter().map(|entry| (file.clone(), entry)));
            }
            ensure!(
                entries.len() > before,
                "{} names no world; moomux reads TinyFugue's /addworld lines, TinTin++'s #session \
                 lines and mooproxy's world files",
                path.display()
            );
        }
        let mut link = context.link().await?;
        let worlds: Vec<WorldInfo> = link.insist(Request::Worlds).await?;
        let mut known: Vec<_> = worlds.into_iter().map(|info| (info.world, info.address)).collect();
        let mut failures = 0;
        for (file, Entry { line, world }) in entries {
            let outcome = match world {
                Ok(world) => self.add(context, &mut link, &mut known, world).await?,
                Err(problem) => Err(problem),
            };
            if let Err(problem) = outcome {
                context.out.flush()?;
                warn(format_args!("{}:{line}: {problem}", file.display()));
                failures += 1;
            }
        }
        ensure!(failures == 0, "{failures} left out; `moomux connect` adds a world by hand");
        Ok(())
    }

    /// The inner error concerns this world alone.
    async fn add(
        &self,
        context: &mut Context,
        link: &mut Link,
        known: &mut Vec<(String, String)>,
        world: NewWorld,
    ) -> Result<Result<(), String>> {
        let NewWorld { name, address, user, .. } = world.clone();
        let result = match known.iter().find(|(known, _)| same_name(known, &name)) {
            Some((_, theirs)) if same_name(theirs, &address) => "exists",
            Some((_, theirs)) => {
                return Ok(Err(format!("{name} is already the world at {theirs}")));
            }
            None if self.dry_run => match moomux_daemon::check_new_world(&world) {
                Ok(()) => "new",
                Err(error) => return Ok(Err(error.message)),
            },
            None => match link.request(Request::AddWorld(world)).await {
                Ok(_) => "added",
                Err(ClientError::Refused(error)) => return Ok(Err(error.message)),
                Err(error) => return Err(error.into()),
            },
        };
        let character = user.as_ref().map(|user| format!(", as {user}")).unwrap_or_default();
        context.out.report(
            &json!({ "world": name, "address": address, "user": user, "result": result }),
            format_args!("{result:6}  {name} at {address}{character}"),
        )?;
        known.push((name, address));
        Ok(Ok(()))
    }
}

fn files(path: &Path) -> std::io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files: Vec<_> = fs::read_dir(path)?
        .map(|entry| entry.map(|entry| entry.path()))
        .collect::<Result<_, _>>()?;
    // Editors leave backups and swap files about.
    files.retain(|file| {
        let name = file_name(file);
        file.is_file() && !name.starts_with('.') && !name.ends_with('~')
    });
    files.sort();
    Ok(files)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

fn read(path: &Path) -> Result<Vec<Entry>> {
    let text = if path == "-" {
        prompt::all_input()?
    } else {
        let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        // An old script's comments and triggers may be in any code page. Only the worlds matter.
        text_file::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into())
    };
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if let Some(entry) = mooproxy::parse(&file_name(path), &text) {
        return Ok(vec![entry]);
    }
    let entries = tinyfugue::parse(&text);
    Ok(if entries.is_empty() { tintin::parse(&text) } else { entries })
}

fn new_world(name: &str, host: &str, port: &str, tls: bool) -> Result<NewWorld, String> {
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
fn decoded(text: &str) -> Result<(), String> {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Err("this line is not UTF-8; save the file as UTF-8".into());
    }
    Ok(())
}

/// Each entry as `line name address user password`, or `line ! problem`.
#[cfg(test)]
fn summary(entries: impl IntoIterator<Item = Entry>) -> Vec<String> {
    let describe = |Entry { line, world }| match world {
        Ok(NewWorld { name, address, user, password, .. }) => {
            let words = [Some(name), Some(address), user, password];
            format!("{line} {}", words.into_iter().flatten().collect::<Vec<_>>().join(" "))
        }
        Err(problem) => format!("{line} ! {problem}"),
    };
    entries.into_iter().map(describe).collect()
}
