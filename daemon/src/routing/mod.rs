//! Routes and aliases.
