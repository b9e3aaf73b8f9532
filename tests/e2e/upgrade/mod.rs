//! This build carries on the connections of every release before it.

mod held;
mod in_place;
mod keeper;
