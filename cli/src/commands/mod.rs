//! The commands. Each is thin: the daemon does the work.

mod connect;
mod daemon;
mod history;
mod ls;
mod read;
mod send;

use anyhow::Result;
use clap::{Args, Subcommand};

pub use self::connect::Style;
use crate::context::Context;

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

/// Declares [`Command`], in the order of the help, from types that each have a `run`.
macro_rules! commands {
    ($($name:ident($arguments:ty),)*) => {
        #[derive(Subcommand)]
        pub enum Command {
            $($name($arguments),)*
        }

        impl Command {
            pub async fn run(self, context: &mut Context) -> Result<()> {
                match self {
                    $(Self::$name(arguments) => arguments.run(context).await,)*
                }
            }
        }
    };
}

commands! {
    Attach(connect::Attach),
    Demo(connect::Demo),
    Connect(connect::Connect),
    Ls(ls::Ls),
    Send(send::Send),
    Page(send::Page),
    Run(send::Run),
    Read(read::Read),
    ServerKit(crate::server_kit::ServerKit),
    Status(daemon::Status),
    Restart(daemon::Restart),
    Stop(daemon::Stop),
    Rpc(daemon::Rpc),
}
