//! The config file and logging in.
