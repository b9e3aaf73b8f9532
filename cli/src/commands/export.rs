//! Writing history out for other programs.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use clap::{Args, ValueEnum};
use moomux_shared::{Query, real_path};
use tempfile::NamedTempFile;

use super::examples;
use crate::completion;
use crate::context::Context;
use crate::daemon_link::Link;
use crate::history::{Batches, Layout, Period, Scope, html};
use crate::prompt::Consent;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    /// Text with its colours
    Ansi,
    /// JSON Lines
    #[value(alias = "jsonl")]
    Json,
    /// One page that needs nothing else
    Html,
}

/// Write history, hidden lines included, as text, ANSI, JSON Lines or HTML
#[derive(Args)]
#[command(after_help = examples(&["export lambda -o lambda.html", "export lambda/@Bo --since monday --format ansi"]))]
pub struct Export {
    /// A world, for all its screens, or one WORLD/SCREEN
    #[arg(value_name = "WORLD[/SCREEN]", add = completion::screens())]
    scope: Scope,
    /// By default, what the file's ending names, or else text
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
    /// Write to a file that only you can read
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    period: Period,
    /// Leave out the time before each line
    #[arg(long)]
    no_times: bool,
    #[command(flatten)]
    consent: Consent,
}

impl Export {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let by_ending =
            || Format::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        let format = match self.format {
            _ if context.out.json => Format::Json,
            named => named.or_else(by_ending).unwrap_or(Format::Text),
        };
        let title = self.scope.to_string();
        let mut query = Scope::query(Some(self.scope));
        self.period.narrow(&mut query)?;
        let layout = Layout {
            json: format == Format::Json,
            color: format == Format::Ansi,
            seq: false,
            time: !self.no_times,
            screen: query.screen.is_none(),
        };
        let job = Job { link: context.link().await?, query, format, layout, title };
        let Some(path) = self.output else {
            return job.write(context.out.writer()).await;
        };
        // Follow a link, rather than replace it.
        let path = real_path(&path).unwrap_or(path);
        if path.exists() {
            ensure!(path.is_file(), "{} is not a regular file; name another", path.display());
            self.consent.require(&format!("replace {}", path.display()))?;
        }
        job.save(&path).await.with_context(|| format!("cannot export to {}", path.display()))
    }
}

struct Job {
    link: Link,
    query: Query,
    format: Format,
    layout: Layout,
    title: String,
}

impl Job {
    /// The file appears whole or not at all.
    async fn save(self, path: &Path) -> Result<()> {
        let path = std::path::absolute(path)?;
        let dir = path.parent().filter(|dir| dir.is_dir()).context("its folder does not exist")?;
        let mut file = BufWriter::new(NamedTempFile::new_in(dir)?);
        crate::platform::files::make_file_private(file.get_ref().path())?;
        self.write(&mut file).await?;
        let file = file.into_inner().map_err(|error| error.into_error())?;
        // Some disks tell of a failure only now, and the file may be replacing a good one.
        file.as_file().sync_all()?;
        file.persist(&path)?;
        Ok(())
    }

    async fn write(mut self, writer: &mut impl Write) -> Result<()> {
        let mut batches = Batches::all(&mut self.link, self.query).await?;
        let is_html = self.format == Format::Html;
        if is_html {
            html::begin(writer, &self.title)?;
        }
        while let Some(lines) = batches.next(&mut self.link).await? {
            for line in &lines {
                if is_html {
                    html::line(writer, &self.layout.margin(line), line)?;
                } else {
                    self.layout.write(writer, line)?;
                }
            }
        }
        if is_html {
            html::end(writer)?;
        }
        Ok(())
    }
}
