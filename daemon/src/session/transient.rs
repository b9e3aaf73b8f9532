//! The parts of a connection that its record leaves out.

use std::ops::{Deref, DerefMut};

/// For a field that serde skips. A connection is saved when it differs from a copy of it, so this
/// is empty in a copy, and equal to any other.
#[derive(Debug, Default)]
pub struct Transient<T>(pub T);

impl<T: Default> Clone for Transient<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T> PartialEq for Transient<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Deref for Transient<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Transient<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
