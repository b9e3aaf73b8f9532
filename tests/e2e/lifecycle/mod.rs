//! Starting, stopping, crashing, restarting and reconnecting.
