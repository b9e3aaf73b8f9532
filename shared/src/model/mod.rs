//! The model that front ends see, whatever protocol a world speaks. Apart from
//! an edit's content, no text in it holds a control character other than tab.

mod command;
mod desk;
mod dialect;
mod edit;
mod line;
mod people;
mod remedy;
mod route;
mod signal;
mod web;
mod world;

pub use command::*;
pub use desk::*;
pub use dialect::*;
pub use edit::*;
pub use line::*;
pub use people::*;
pub use remedy::*;
pub use route::*;
pub use signal::*;
pub use web::*;
pub use world::*;
