//! The scenes that are built into the program.

macro_rules! presets {
    ($($name:literal,)*) => { &[$(($name, include_str!(concat!("../../presets/", $name, ".toml")))),*] };
}

/// Each preset's name and text, in the order of the gallery.
pub static PRESETS: &[(&str, &str)] = presets![
    "dragon",
    "leafy-tree",
    "nautilus-glow",
    "bush",
    "dandelion",
    "city",
    "seaweed",
    "rose-window",
    "ripples",
    "ember-fern",
    "monopodial-tree",
    "ternary-tree",
    "meadow-weed",
    "signal-plant",
    "compound-leaf",
    "arrowhead",
    "pray",
    "pray-dragon",
    "triangle-tree",
    "four-corners",
    "spiral-squares",
    "double-spiral",
    "triangle-spiral",
    "glider",
    "sierpinski",
    "wave",
    "horn",
    "snowflake",
    "pythagoras-tree",
    "koch-snowflake",
    "hilbert",
    "gosper",
    "levy-c",
    "terdragon",
    "plant",
    "penrose",
    "fern",
    "twindragon",
    "sierpinski-carpet",
];
