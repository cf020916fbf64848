//! The drawings tests.
