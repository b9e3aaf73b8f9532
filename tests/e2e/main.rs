//! End-to-end tests: the real binary, a throw-away home and servers on loopback.

mod attach;
mod clover;
mod code;
mod commands;
mod config;
mod demo;
mod dialects;
mod editing;
mod editors;
mod lifecycle;
mod moo;
mod peers;
mod proxy;
mod routes;
mod server_kit;
mod structure;
mod upgrade;
mod web;
mod windows;
