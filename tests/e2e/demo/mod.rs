//! The practice MOO.
