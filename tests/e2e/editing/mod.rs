//! Drafts, uploads and their results.
