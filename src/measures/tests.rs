use super::*;

fn measured(name: &str, changes: &[&str], depth: u32) -> Measures {
    let mut document = Document::preset(name).unwrap();
    changes.iter().for_each(|change| document.assign(change).unwrap());
    Measures::of(&document, depth, &Job::default()).unwrap()
}

#[test]
fn lengths_follow_their_formulas() {
    for (name, depth, log10) in [
        ("dragon", 24, (1000.0 * 4096f64).log10()),
        ("dragon", 10_000, 3.0 + 5000.0 * 2f64.log10()),
        ("sierpinski", 2, (1800.0f64 * (1.0 + 1.5 + 2.25)).log10()),
    ] {
        let found = measured(name, &[], depth).length_log10.unwrap();
        assert!((found - log10).abs() < 1e-6, "{name}: {found} against {log10}");
    }
}

#[test]
fn dimensions_are_the_known_ones_with_their_working() {
    for (name, known, working) in [
        ("dragon", 2.0, "log 2 / log √2"),
        ("arrowhead", 3f64.log2(), "log 3 / log 2"),
        ("glider", 5f64.log(3.0), "log 5 / log 3"),
        ("koch-snowflake", 4f64.log(3.0), "log 4 / log 3"),
        ("gosper", 2.0, "log 7 / log √7"),
        ("hilbert", 2.0, "log 4 / log 2"),
        ("sierpinski-carpet", 8f64.log(3.0), "log 8 / log 3"),
        ("menger", 20f64.log(3.0), "log 20 / log 3"),
        ("hilbert-cube", 3.0, "log 8 / log 2"),
    ] {
        let found = measured(name, &[], 0).dimension.expect(name);
        assert!((found.value - known).abs() < 1e-6 && found.working == working && !found.is_bound, "{name}: {found:?}");
    }
    for name in ["horn", "fern", "leafy-tree", "monopodial-tree"] {
        assert!(measured(name, &[], 0).dimension.is_none(), "{name}");
    }
}

#[test]
fn copies_that_lie_over_each_other_make_it_a_bound() {
    let doubled = measured("sierpinski", &["spec.3.angle=0"], 0).dimension.unwrap();
    assert!(doubled.is_bound && (doubled.value - 3f64.log2()).abs() < 1e-6, "{doubled:?}");
    assert!(measured("dragon", &["angle=100"], 0).dimension.unwrap().is_bound);
    let unlike = measured("sierpinski", &["spec.3.scale=0.25"], 0).dimension.unwrap();
    assert_eq!((&*unlike.working, unlike.is_bound), ("the d for which 2 × 0.5^d + 0.25^d = 1", false));
}

#[test]
fn levels_are_measured_at_one_size() {
    let is_near = |found: Option<f64>, known: f64| found.is_some_and(|found| (found / known - 1.0).abs() < 1e-6);
    let (koch, sponge) = (measured("koch-snowflake", &[], 3).levels, measured("menger", &[], 3).levels);
    let (length, area) = (koch[0].length.unwrap(), koch[0].area.unwrap());
    for n in 0..4 {
        let (flake, cubes) = (&koch[n as usize], &sponge[n as usize]);
        assert!(is_near(flake.length, length * (4f64 / 3.0).powi(n)), "{flake:?}");
        assert!(is_near(flake.area, area * (8.0 - 3.0 * (4f64 / 9.0).powi(n)) / 5.0), "{flake:?}");
        assert!(is_near(cubes.volume, (20f64 / 27.0).powi(n)), "{cubes:?}");
    }
}

#[test]
fn every_preset_can_be_measured_at_its_own_depth() {
    for (name, _) in crate::scene::PRESETS {
        let scene = crate::testing::preset(name, &[]);
        let levels = measured(name, &[], scene.depth(None)).levels;
        assert_eq!(levels.is_empty(), !scene.has_depth(), "{name}");
        for row in levels.iter().take(3) {
            let at_level = crate::testing::preset(name, &[&format!("depth={}", row.level)]);
            assert_eq!(Some(row.count), at_level.summary().unwrap().shapes, "{name} at {}", row.level);
        }
    }
}

#[test]
fn a_figure_that_nearly_doubles_is_not_taken_for_halves() {
    let dimension = |name: &str, angle: f64| measured(name, &[&format!("angle={angle}")], 0).dimension.unwrap().value;
    let (koch, levy) = (2.0 + 2.0 * 85f64.to_radians().cos(), 2.0 * 20f64.to_radians().cos());
    assert!((dimension("koch-snowflake", 85.0) - 4f64.log(koch)).abs() < 0.005);
    assert!((dimension("levy-c", 20.0) - 2f64.log(levy)).abs() < 0.005);
}

#[test]
fn a_curved_shape_is_measured_at_any_size() {
    let length = |size: f64| {
        measured("sierpinski", &["shape=heart", &format!("size={size:e}")], 4).levels[4].length.unwrap() / size
    };
    assert!([1e-100, 1e290].iter().all(|&size| (length(size) / length(1.0) - 1.0).abs() < 1e-6));
}
