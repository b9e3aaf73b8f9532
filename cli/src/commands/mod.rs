//! The commands. Each is thin: the daemon does the work.

mod connect;
mod daemon;
mod dialect;
mod doctor;
mod edit;
mod export;
mod gmcp;
mod import;
mod ls;
mod manual;
mod pack;
mod people;
mod proxy;
mod questions;
mod read;
mod redact;
pub mod route;
mod search;
mod send;
mod service;
mod streams;
mod upkeep;
mod web;
mod worlds;

use anyhow::Result;
use clap::Subcommand;

pub use self::connect::Style;
pub use crate::common_args::{Screen, World, examples};
use crate::context::Context;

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
    Disconnect(worlds::Disconnect),
    Forget(worlds::Forget),
    Ls(ls::Ls),
    Screens(worlds::Screens),
    Close(worlds::Close),
    Send(send::Send),
    Read(read::Read),
    Run(send::Run),
    Page(send::Page),
    Who(people::Who),
    Friends(people::Friends),
    Gag(people::Gag),
    Edit(edit::Edit),
    Code(crate::code::Code),
    Lsp(crate::lsp::Lsp),
    Questions(questions::Questions),
    Answer(questions::Answer),
    Search(search::Search),
    Redact(redact::Redact),
    Export(export::Export),
    Import(import::Import),
    Route(route::Routes),
    Group(pack::Groups),
    Pack(pack::Packs),
    Dialect(dialect::Dialect),
    Password(worlds::Password),
    Proxy(proxy::Proxy),
    Web(web::Web),
    ServerKit(crate::server_kit::ServerKit),
    Events(streams::Events),
    Gmcp(gmcp::SendOrShow),
    Trace(streams::Trace),
    Ping(worlds::Ping),
    Status(daemon::Status),
    Restart(daemon::Restart),
    Stop(daemon::Stop),
    Backup(upkeep::Backup),
    Restore(upkeep::Restore),
    Repair(upkeep::Repair),
    Service(service::Service),
    Doctor(doctor::Doctor),
    Completions(manual::Completions),
    Man(manual::Man),
    Rpc(daemon::Rpc),
}
