//! The web port's guards, on the wire. `web/test` drives the page in a real browser.

mod access;
mod client;
mod port;
mod requests;
