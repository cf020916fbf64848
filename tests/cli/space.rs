//! Figures in space, through the commands.

use crate::films::{pixels, scene};
use crate::scenes::info;
use crate::support::Desk;

fn numbers(value: &serde_json::Value) -> Vec<f64> {
    value.as_array().expect("a list").iter().filter_map(serde_json::Value::as_f64).collect()
}

#[test]
fn info_counts_every_cube_and_gives_the_tight_box() {
    let desk = Desk::new();
    assert_eq!(info(&desk, "menger --set depth=3 --set levels=all")["shapes"], "8421");
    assert_eq!(info(&desk, "menger --set depth=200")["shapes"], "1.607e260");
    assert_eq!(info(&desk, "hilbert-cube --set depth=40")["shapes"], "1.329e36");
    desk.write("a.ifs", "a (3D) {\n.5 0 0 0 .5 0 0 0 .5 0 0 1 .5\n.5 0 0 0 .5 0 0 0 .5 1 -2 0 .5\n}");
    let found = numbers(&info(&desk, "a.ifs")["box"]);
    assert!(found.iter().zip([0.0, -4.0, 0.0, 2.0, 0.0, 2.0]).all(|(a, b)| (a - b).abs() < 1e-3), "{found:?}");
}

#[test]
fn a_camera_comes_back_from_a_png_and_from_a_link() {
    let desk = Desk::new();
    desk.run("render menger --size 64x48 --eye 1,2,-3 --center 0.5,0.5,-0.5 --fov 40 --zoom 1e30 -o a.png");
    desk.write("a.txt", desk.run("link a.png --base https://example.org/"));
    for kept in ["a.png", "a.txt"] {
        desk.run(&format!("render {kept} --size 64x48 -o b.png"));
        assert_eq!(pixels(&desk.path("a.png")), pixels(&desk.path("b.png")));
    }
    desk.refuses("render dragon --eye 1,2,3 -o c.png", "this one is flat");
    desk.refuses("export menger -o c.txt", "no flat shapes");
}

#[test]
fn a_film_turns_the_figure_round_at_one_distance() {
    let desk = Desk::new();
    desk.run("animate tetrahedron --set turn=0 --set tilt=0 --orbit 360 --frames 5 --size 48x48 -o f/");
    let away = |n: usize| {
        let view = &scene(&desk, &format!("f/000{n}.png"))["view"];
        let at =
            |key: &str, axis: usize| view[key][axis].as_str().and_then(|it| it.parse::<f64>().ok()).expect("a number");
        [0, 2].map(|axis| at("eye", axis) - at("center", axis))
    };
    let distance = away(0)[1];
    for (n, wanted) in [[0.0, 1.0], [-1.0, 0.0], [0.0, -1.0], [1.0, 0.0], [0.0, 1.0]].into_iter().enumerate() {
        assert!((0..2).all(|axis| (away(n)[axis] / distance - wanted[axis]).abs() < 1e-6), "frame {n}: {:?}", away(n));
    }
    desk.refuses("animate dragon --orbit 90 -o a.gif", "this one is flat");
}

#[test]
fn a_plants_cut_part_is_taken_from_the_side_of_its_camera() {
    let desk = Desk::new();
    desk.write("a.txt", "axiom: F(2)&(90)F(1)");
    desk.run("export a.txt --eye 50,1,0 --center 0,1,0 --cut -o side.svg");
    desk.run("export a.txt --set turn=-90 --center 0,1 --span 26.794919243112272 --cut -o turned.svg");
    let paths = |name: &str| desk.read(name).lines().filter(|line| line.contains("<path")).collect::<String>();
    assert!(!paths("side.svg").is_empty() && paths("side.svg") == paths("turned.svg"));
}

#[test]
fn parts_have_their_sizes_in_space_and_in_the_plane() {
    let desk = Desk::new();
    desk.write("ball.txt", "axiom: /(30)f(5)@O(2)");
    let found = numbers(&info(&desk, "ball.txt")["box"]);
    assert!(found.iter().zip([-1.0, 4.0, -1.0, 1.0, 6.0, 1.0]).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?}");
    desk.write("leaf.txt", "axiom: @o(4)f(9)~l(2)");
    let (flat, bounds) = (info(&desk, "leaf.txt"), numbers(&info(&desk, "leaf.txt")["bounds"]));
    assert!(
        flat["shapes"] == "2"
            && flat["box"].is_null()
            && (bounds[0] + 2.0).abs() < 1e-6
            && (10.7..11.0).contains(&bounds[3]),
        "{flat}"
    );
    desk.write("rule.txt", "axiom: F~l\nl -> Fl\nn: 2");
    desk.refuses("info rule.txt", "rename that symbol");
}

#[test]
fn every_file_from_space_is_refused_with_a_depth_that_fits() {
    let desk = Desk::new();
    for name in ["a.stl", "a.3mf", "a.glb", "a.svg", "a.gcode", "a.jsonl"] {
        desk.refuses(&format!("export menger --set depth=40 -o {name}"), "would fit (--set depth=");
    }
    desk.refuses("export monopodial-tree --set depth=26 -o a.stl", "would fit (--set depth=");
    desk.refuses("export dragon -o a.glb", "this one is flat");
    desk.refuses("export menger --height-mm 5 -o a.stl", "with --cut");
    desk.refuses("export menger --set depth=1 --compact -o a.svg", "in space");
}

#[test]
fn the_flat_outline_of_a_figure_in_space_stays_at_hand() {
    let desk = Desk::new();
    let front = "export menger --set depth=1 --set turn=0 --set tilt=0 --width-mm 90";
    assert_eq!(desk.run(&format!("{front} --cut --height-mm 5 -o a.stl")), "90.0 by 90.0 by 5.0 mm, 36.00 cm³\n");
    assert!(desk.run(&format!("{front} --cut -o a.dxf")).starts_with("2 paths in 1 layer: 480.0 mm"));
    assert!(desk.run("export monopodial-tree --set depth=4 --cut -o a.3mf").contains("by 3.0 mm"));
}
