//! Clover worlds, against a scripted UDP server.
