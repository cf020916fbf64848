//! Seeded random scenes through every output.
