//! Builds a scene, draws it, plots it and walks its shapes. It needs none of the viewer:
//! `cargo run --release --no-default-features --example dragon`

#![expect(clippy::print_stdout, reason = "an example shows its result")]

use dragonfold::{Renderer, Scene};

fn main() -> dragonfold::Result<()> {
    let scene = Scene::open("dragon")?.with("depth", 12)?.with("angle", 85)?;
    let mut renderer = Renderer::default();
    renderer.save_png(&scene, 1200, 800, "dragon-85.png")?;
    renderer.export(&scene, "dragon-85.svg", &[("plot", ""), ("paper", "A4")])?;

    let shapes = scene.shapes()?;
    println!("{} lines within {:?}; the first three:", shapes.count(), shapes.bounds());
    for shape in shapes.iter().take(3) {
        println!("{:?} in {:?}", shape.contours(), shape.stroke());
    }
    Ok(())
}
