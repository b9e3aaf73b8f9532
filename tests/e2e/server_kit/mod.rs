//! `moomux server-kit`, against a scripted server and against real ones.

mod installer;
mod live;
