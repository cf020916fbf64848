//! Helpers for the unit tests.

use proptest::test_runner::{Config, RngSeed};

use crate::scene::{Document, Scene};

/// A property test's settings: the same `cases` on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(24), failure_persistence: None, ..Config::default() }
}

/// A preset with `KEY=VALUE` changes.
pub fn preset(name: &str, changes: &[&str]) -> Scene {
    let mut document = Document::preset(name).unwrap();
    for change in changes {
        document.assign(change).unwrap();
    }
    document.scene().unwrap()
}
