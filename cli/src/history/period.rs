//! `--since` and `--until`.

use anyhow::{Result, ensure};
use clap::Args;
use moomux_shared::{Query, When};

#[derive(Args)]
pub struct Period {
    /// From this time on: 2h, 10:00, yesterday, monday, 2026-12-21, 'yesterday 18:30'
    #[arg(long, value_name = "TIME")]
    since: Option<When>,
    /// Before this time; a day alone means its start
    #[arg(long, value_name = "TIME")]
    until: Option<When>,
}

impl Period {
    pub fn narrow(&self, query: &mut Query) -> Result<()> {
        query.since = self.since.as_ref().map(When::time);
        query.until = self
            .until
            .as_ref()
            .map(|until| self.since.as_ref().map_or(until.time(), |since| until.time_after(since)));
        let is_in_order = query.since.zip(query.until).is_none_or(|(since, until)| since < until);
        ensure!(is_in_order, "--until must be later than --since");
        Ok(())
    }
}
