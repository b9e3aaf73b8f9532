//! The proxy port.
