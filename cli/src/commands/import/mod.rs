//! Taking over the worlds of other clients and, when asked, their rules.

mod entry;
mod mooproxy;
mod rules;
mod save;
mod tintin;
mod tinyfugue;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use clap::Args;
use moomux_shared::{ClientError, NewWorld, Request, WorldInfo, same_name, text_file};
use serde_json::json;

use self::entry::Entry;
use self::rules::{Script, Source};
use self::save::Destination;
use super::examples;
use crate::context::Context;
use crate::daemon_link::Link;
use crate::output::warn;
use crate::prompt;

/// Add the worlds of TinyFugue, TinTin++ or mooproxy, without connecting
///
/// It reads /addworld and addworld() lines, #session and #ssl lines, and mooproxy's world files.
/// A TinyFugue world brings its character and password along. With --rules it also takes the
/// simple gags, highlights, aliases, key bindings and triggers, and lists the rest by line.
#[derive(Args)]
#[command(after_help = examples(&["import ~/.tfrc --dry-run", "import main.tin --rules lambda", "import ~/.mooproxy/worlds"]))]
pub struct Import {
    /// A file, a folder of them, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    /// Also give this world the files' gags, highlights, aliases and triggers, and bind their keys
    #[arg(long, value_name = "WORLD")]
    rules: Option<String>,
    /// Show what would be added, and change nothing
    #[arg(long)]
    dry_run: bool,
}

impl Import {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let (mut entries, mut texts) = (Vec::new(), Vec::new());
        for path in &self.paths {
            let before = entries.len();
            for file in files(path).with_context(|| format!("cannot read {}", path.display()))? {
                let text = read(&file)?;
                entries
                    .extend(worlds_in(&file, &text).into_iter().map(|entry| (file.clone(), entry)));
                texts.push((file, text));
            }
            ensure!(
                entries.len() > before || self.rules.is_some(),
                "{} names no world; moomux reads TinyFugue's /addworld lines, TinTin++'s #session \
                 lines and mooproxy's world files",
                path.display()
            );
        }
        let rules = self.rules.as_ref().map(|world| (world, read_rules(&texts, world)));
        ensure!(
            !entries.is_empty() || rules.as_ref().is_some_and(|(_, script)| !script.is_empty()),
            "there is no world, and no rule of TinyFugue's or TinTin++'s, in {}",
            self.paths.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>().join(" or ")
        );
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
        if let Some((world, script)) = rules {
            let is_listed = known.iter().any(|(name, _)| same_name(name, world));
            let destination = Destination::open(&mut link, world, self.dry_run, is_listed).await?;
            failures += add_rules(context, &mut link, destination, script, &texts).await?;
            ensure!(failures == 0, "{failures} left out; `moomux route add` adds a rule by hand");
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

fn read(path: &Path) -> Result<String> {
    let text = if path == "-" {
        prompt::all_input()?
    } else {
        let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        // An old script's comments and triggers may be in any code page. A line that needs one is refused.
        text_file::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into())
    };
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn worlds_in(path: &Path, text: &str) -> Vec<Entry> {
    if let Some(entry) = mooproxy::parse(&file_name(path), text) {
        return vec![entry];
    }
    let entries = tinyfugue::worlds::parse(text);
    if entries.is_empty() { tintin::worlds::parse(text) } else { entries }
}

/// Each file is taken to be of the client whose command character starts more of its lines.
fn read_rules(texts: &[(PathBuf, String)], world: &str) -> Script {
    let (mut fugue, mut tintin) = (tinyfugue::Reader::new(world), tintin::Reader::default());
    let mut script = Script::default();
    for (file, (_, text)) in texts.iter().enumerate() {
        let [slashes, hashes] = ['/', '#'].map(|mark| {
            let commands = text.lines().filter_map(|line| line.trim_start().strip_prefix(mark));
            commands.filter(|command| command.starts_with(char::is_alphabetic)).count()
        });
        if hashes > slashes {
            tintin.read(text, file, &mut script);
        } else if slashes > 0 {
            fugue.read(text, file, &mut script);
        }
    }
    script
}

/// Returns how many lines were left out.
async fn add_rules(
    context: &mut Context,
    link: &mut Link,
    mut destination: Destination,
    script: Script,
    texts: &[(PathBuf, String)],
) -> Result<usize> {
    let (settings, mut problems) = script.finish();
    let mut reports = Vec::new();
    for (source, setting) in settings {
        match destination.add(link, setting).await? {
            Ok(mut report) => {
                report.json["file"] = texts[source.file].0.to_string_lossy().into();
                report.json["source_line"] = source.line.into();
                reports.push(report);
            }
            Err(problem) => problems.push((source, problem)),
        }
    }
    destination.finish(link).await?;
    for report in reports {
        context.out.report(&report.json, format_args!("{}", report.text))?;
    }
    context.out.flush()?;
    problems.sort();
    for (Source { file, line }, problem) in &problems {
        warn(format_args!("{}:{line}: {problem}", texts[*file].0.display()));
    }
    Ok(problems.len())
}
