//! The imports tests.
