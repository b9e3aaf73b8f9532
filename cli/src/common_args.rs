//! The arguments and help that many commands have in common.

use clap::Args;

/// The end of a command's help. Each line is what follows `moomux`.
pub fn examples(lines: &[&str]) -> String {
    let heading = if lines.len() == 1 { "Example:" } else { "Examples:" };
    lines.iter().fold(heading.into(), |text, line| format!("{text}\n  moomux {line}"))
}

#[derive(Args)]
pub struct World {
    /// The world's name
    #[arg(value_name = "WORLD", add = crate::completion::worlds())]
    pub name: String,
}

#[derive(Args)]
pub struct Screen {
    /// WORLD, WORLD/SCREEN or WORLD/@Name
    #[arg(value_name = "SCREEN", add = crate::completion::screens())]
    pub name: moomux_shared::ScreenName,
}
