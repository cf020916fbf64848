//! The scenes that are built into the program.

macro_rules! presets {
    ($($title:literal, $about:literal: [$($name:literal),*];)*) => {
        /// Each preset's name and text, in the order of the gallery.
        pub static PRESETS: &[(&str, &str)] = &[$($(($name, include_str!(concat!("../../presets/", $name, ".toml")))),*),*];

        /// The gallery's groups: a title, a line about the kind, and the presets' names.
        pub static PRESET_GROUPS: &[(&str, &str, &[&str])] = &[$(($title, $about, &[$($name),*])),*];
    };
}

presets! {
    "Start here", "Some of each kind. Click one, and move its sliders.":
        ["dragon", "leafy-tree", "nautilus-glow", "menger", "rose-window", "horn"];
    "Designs", "Short programs with chance and colour, in the language of Context Free. Each seed gives another picture.":
        ["dandelion", "city", "ripples", "seaweed"];
    "Plants", "L-systems: a word is rewritten again and again, and a turtle draws it. Some stand in space.":
        ["bush", "plant", "monopodial-tree", "signal-plant", "meadow-weed", "compound-leaf"];
    "In space", "Solids and plants in light. Drag one to turn it, and zoom into it.":
        ["cherry-tree", "sunflower", "aster", "romanesco", "ternary-tree", "tetrahedron", "hilbert-cube", "fern-in-space"];
    "Structures", "Short programs in space, in EisenScript, the language of Structure Synth.":
        ["coral", "terraces", "wreath"];
    "Repeating shapes", "A shape has smaller copies of itself. Each spec says where one copy goes.":
        ["pythagoras-tree", "double-spiral", "snowflake", "four-corners", "spiral-squares", "triangle-spiral", "glider",
         "sierpinski", "wave"];
    "Curves and tilings", "Each line is replaced by a few shorter ones. They suit a pen plotter.":
        ["gosper", "hilbert", "koch-snowflake", "levy-c", "terdragon", "arrowhead", "penrose", "pray", "pray-dragon",
         "triangle-tree"];
    "Attractors", "Iterated function systems: a few maps each shrink the whole picture into a part of itself.":
        ["ember-fern", "fern", "twindragon", "sierpinski-carpet"];
}
