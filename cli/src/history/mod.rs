//! Choosing, fetching and printing stored lines, for the commands that show history.

mod batches;
pub mod html;
mod layout;
mod period;
mod scope;

pub use self::batches::Batches;
pub use self::layout::{Layout, TIME_FORMAT};
pub use self::period::Period;
pub use self::scope::Scope;
