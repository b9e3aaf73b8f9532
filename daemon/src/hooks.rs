//! Runs the user's programs on alerts.
