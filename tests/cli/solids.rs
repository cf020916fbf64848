//! The solids tests.
