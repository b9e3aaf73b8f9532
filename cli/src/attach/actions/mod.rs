//! What keys, commands and news make the front end do, where that takes more than one owner.
//!
//! These are functions on the [`App`](super::app::App), and keep no state of their own. They
//! know nothing of keys or of slash commands, which both call them.

pub mod desk;
pub mod edits;
pub mod links;
pub mod media;
pub mod news;
pub mod people;
pub mod questions;
pub mod review;
pub mod sending;
pub mod upload;
