//! End-to-end tests: the real binary, a throw-away home and servers on loopback.

mod attach;
mod clover;
mod commands;
mod config;
mod demo;
mod editing;
mod editors;
mod lifecycle;
mod moo;
mod proxy;
mod server_kit;
