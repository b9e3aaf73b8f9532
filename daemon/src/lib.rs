//! Everything in moomux that knows about MOOs or keeps state: the keeper that
//! holds the connections, the daemon behind it, and the practice MOO.

mod clover;
mod config;
mod demo;
mod dialect;
mod drafts;
#[cfg(test)]
mod frozen;
mod hooks;
mod hub;
mod keeper;
mod log;
mod moo;
mod proxy;
mod refusal;
mod routing;
mod run;
mod session;
mod socket;
mod store;
mod template;
mod token;
mod words;
mod world;

pub use config::check as check_config;
pub use demo::run as run_demo;
pub use keeper::run as run_keeper;
pub use run::run as run_daemon;
