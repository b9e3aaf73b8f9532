//! Installing the MOO side.
