//! Runs the binary as a user would. All of these are one test program, which links once.

mod commands;
mod drawings;
mod films;
mod fixtures;
mod imports;
mod paper;
mod recipes;
mod scenes;
mod solids;
mod space;
mod stress;
mod studio;
mod support;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;
