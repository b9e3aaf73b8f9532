//! Clover worlds.
