//! What differs between a desktop and a browser: clocks, threads and files.

pub mod output;
