//! The full-screen UI and plain mode, in a pseudo-terminal.
