//! The films tests.
