//! Routes, aliases, alerts and hooks.
