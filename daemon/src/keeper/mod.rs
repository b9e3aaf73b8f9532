//! The keeper holds the connections and supervises the daemon.

pub fn run(_paths: moomux_shared::Paths, _detached: bool) -> anyhow::Result<()> {
    anyhow::bail!("the keeper is not built yet")
}
