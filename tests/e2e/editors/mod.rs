//! The editor plug-ins and the documented protocol example.
