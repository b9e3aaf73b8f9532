//! Everything in moomux that knows about MOOs or keeps state: the keeper that
//! holds the connections, the daemon behind it, and the practice MOO.

mod advice;
mod clock;
mod clover;
#[doc(hidden)]
pub mod commands;
mod config;
mod demo;
mod dialect;
mod draft_files;
mod drafts;
#[cfg(test)]
mod frozen;
mod hooks;
mod hub;
mod keeper;
mod listening;
mod log;
mod mcp_packages;
mod moo;
mod new_world;
mod pattern;
mod platform;
mod proxy;
mod refusal;
mod routing;
mod run;
mod session;
mod socket;
mod sound_files;
mod store;
mod template;
mod timer;
mod token;
mod transcript;
mod trial;
pub mod upkeep;
mod web;
mod whole_file;
mod words;
mod world;

pub use config::{change_ui as change_ui_config, check as check_config};
pub use demo::run as run_demo;
pub use keeper::{adopt as run_renewed_keeper, run as run_keeper};
pub use new_world::check as check_new_world;
pub use run::run as run_daemon;
pub use trial::run as run_trial;
