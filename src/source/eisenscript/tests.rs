use glam::DVec3;

use crate::job::Job;
use crate::scene::{Document, Edit, Scene};

fn scene(source: &str, changes: &[&str]) -> crate::Result<Scene> {
    let mut document = Document::parse("kind = 'eisenscript'", "a test")?;
    document.apply(Edit::Set("source".into(), source.into()))?;
    changes.iter().try_for_each(|change| document.assign(change))?;
    document.scene()
}

/// Each shape's middle, its sides and its colour.
fn shapes(source: &str, changes: &[&str]) -> Vec<(DVec3, DVec3, [u8; 4])> {
    let (scene, mut all) = (scene(source, changes).unwrap(), Vec::new());
    let keep = &mut |_: &str, matrix: [f64; 12], color: [u8; 4]| {
        let sides = glam::DMat3::from_cols_slice(&matrix).transpose().abs() * DVec3::ONE;
        all.push((DVec3::from_slice(&matrix[9..]), sides, color));
        Ok(())
    };
    assert!(scene.source.spatial().unwrap().each_primitive(&scene.style, &Job::default(), keep).unwrap());
    all
}

fn count(source: &str, changes: &[&str]) -> String {
    scene(source, changes).unwrap().summary().unwrap().shapes.unwrap().to_string()
}

#[test]
fn each_change_acts_in_the_frame_of_those_before_it() {
    for (source, middle, sides) in [
        ("{ s 1/3 x 1 } box", [5.0 / 6.0, 0.5, 0.5], [1.0 / 3.0; 3]),
        ("{ RZ 90 x 2 s 3 1 1 } Box::shiny // x", [0.5, 2.5, 0.5], [1.0, 3.0, 1.0]),
        ("{ fx x 1 } box", [-0.5, 0.5, 0.5], [1.0; 3]),
        ("{ reflect 0 2 0 } box", [0.5, -0.5, 0.5], [1.0; 3]),
        ("{ matrix 1 2 0 0 1 0 0 0 1 } box", [0.5; 3], [3.0, 1.0, 1.0]),
        ("{ s 1 2 3 } sphere", [0.5; 3], [3.0; 3]),
        ("#define step x -far\n#define far 2 (int:0-9)\n{ step } box", [-1.5, 0.5, 0.5], [1.0; 3]),
    ] {
        let (at, size, _) = shapes(source, &[])[0];
        assert!(at.abs_diff_eq(middle.into(), 1e-6) && size.abs_diff_eq(sides.into(), 1e-6), "{source}: {at} {size}");
    }
}

#[test]
fn colours_fold_blend_and_come_from_a_pool() {
    for (block, wanted) in [
        ("h 120 a 0.2", [0, 255, 0, 51]),
        ("b 0.6 color white", [153, 153, 153, 255]),
        ("blend blue 1", [0, 255, 0, 255]),
        ("color random", [0, 0, 255, 255]),
    ] {
        assert_eq!(shapes(&format!("set colorpool list:#00f {{ {block} }} box"), &[])[0].2, wanted, "{block}");
    }
}

#[test]
fn limits_end_a_script_where_structure_synth_ends_it() {
    assert_eq!(count("set maxdepth 10 r rule r { box { x 1 } r }", &[]), "8");
    assert_eq!(count("r rule r md 3 > box { 20 * { x 1 } r }", &[]), "8000");
    assert_eq!(count("set minsize 0.5 r rule r { box { s 0.5 } r }", &[]), "2");
    assert_eq!(count("r rule r { box { x 1 } r { y 1 } r }", &[]), "65535");
    assert_eq!(count("set recursion depth set maxobjects 7 r rule r { box r r }", &[]), "7");
    assert_eq!(count("3 * { x 1 } 4 * { y 1 } grid template::union-begin", &[]), "12");
}

#[test]
fn a_script_with_no_chance_that_ends_by_itself_is_drawn_whole() {
    let source = "#define levels 2\nr rule r md levels > box { 10 * { s 0.5 x 1 } r }";
    assert_eq!(count(source, &["vars.levels=15"]), "1000000000000000");
    assert_eq!(count("400 * { x 1 } 400 * { y 1 } dot", &[]), "160000");
    let shared =
        crate::export::space::Pieces::of(&scene(source, &["vars.levels=5"]).unwrap(), &Job::default()).unwrap();
    let unshared = shapes(&format!("{source} rule q {{ }} rule q {{ }} set maxobjects 200000"), &["vars.levels=5"]);
    assert_eq!(shared.count, unshared.len());
    for (solid, (middle, _, color)) in shared.iter().zip(unshared) {
        let crate::Form::Placed { matrix, .. } = solid.form else { panic!("{solid:?}") };
        assert!(DVec3::from_slice(&matrix[9..]).abs_diff_eq(middle, 1e-4) && solid.color == color);
    }
}

#[test]
fn a_slider_bends_the_same_structure_and_marked_rules_grow_alike() {
    let source = "#define far 1\nset seed 7 r rule r md 40 { box { x far h 9 } r } rule r md 40 { box { y 1 h 70 } r }";
    let colors = |changes: &[&str]| shapes(source, changes).iter().map(|shape| shape.2).collect::<Vec<_>>();
    assert!(colors(&[]) == colors(&["vars.far=2", "seed=7"]) && colors(&[]) != colors(&["seed=8"]));
    let twins = shapes(
        "t { z 9 } t rule t { set seed initial r } rule r md 9 { box { x 1 } r } rule r md 9 { box { y 1 } r }",
        &[],
    );
    assert!(twins.len() > 16 && twins.chunks(2).all(|pair| pair[1].0 - pair[0].0 == 9.0 * DVec3::Z));
}

#[test]
fn a_mistake_is_named_at_its_line() {
    for (source, words, line) in [
        ("box\n{ x 1 } bax", "did you mean `box`", 2),
        ("/* a\nb */ { s 1 2 } box", "expected a number", 2),
        ("a\nrule a { box\nrule b { }", "has no `}`", 2),
        ("set maxdeep 3", "did you mean `maxdepth`", 1),
        ("#define a aa\n{ x 1 } a", "longer than", 2),
    ] {
        let error = scene(source, &[]).unwrap_err();
        assert!(error.message().contains(words) && error.place().unwrap().1 == line, "{error}");
    }
    let endless = scene("set maxobjects 2000000000\nfan rule fan { 300 * { x 1 } fan }", &[]).unwrap();
    assert!(endless.summary().unwrap_err().message().contains("`fan`"));
}

#[test]
fn a_pasted_script_brings_its_camera() {
    let text = "set translation [0 0 -20] set rotation [0 1 0 -1 0 0 0 0 1] set scale 2\n{ x 1 } box";
    let scene = crate::import::pasted(text).unwrap().scene().unwrap();
    assert!(scene.framing.eye.as_ref().unwrap().rough().abs_diff_eq(10.0 * DVec3::Z, 1e-9));
    assert_eq!((scene.fov(), scene.angle.value()), (22.0, -90.0));
}

#[test]
fn a_damaged_script_is_run_or_refused() {
    let (mut dice, mut run) = (fastrand::Rng::with_seed(24), 0);
    let source = "#define k 3 (int:1-4)\nset maxobjects 300 k * { ry random[1,90] c red } r rule r w 2 md 5 > dot { mesh { y 1 s 0.9 1 1 } r triangle[0,0,0;1,0,0;0,1,0] } rule r { grid }";
    for _ in 0..400 {
        run += usize::from(
            scene(&crate::testing::damaged(source, &mut dice), &[]).and_then(|scene| scene.summary()).is_ok(),
        );
    }
    assert!((5..395).contains(&run), "{run}");
}
