//! Whole solids, held to what a slicer needs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;
use crate::error::{ErrorKind, with_flags};
use crate::plane::geom::Size;
use crate::scene::Document;

const SIZE: Size = Size { width: 800, height: 600 };

/// Two black squares of a chessboard's diagonal, with nothing but a corner in common.
const TOUCHING: &str = "kind = 'specs'\nshape = 'square'\nsize = 1\ndepth = 1\n[[spec]]\nx = 1\ny = 1\n\
                        [style]\nfill = 'black'\nstroke = 'none'\n";

struct Made {
    mesh: SolidMesh,
    notices: String,
}

impl Made {
    fn volume(&self) -> f64 {
        self.mesh.volumes().iter().sum()
    }
}

/// Builds a preset or a scene's text, and checks the mesh and its size.
fn make(scene: &str, changes: &[&str], width_mm: f64, options: &SolidOptions) -> Result<Made> {
    let mut document = if scene.contains('=') { Document::parse(scene, "") } else { Document::preset(scene) }.unwrap();
    changes.iter().for_each(|change| document.assign(change).unwrap());
    let (job, options) = (Job::default(), SolidOptions { width_mm, ..*options });
    let mesh = build(Artwork::new(document.scene().unwrap(), SIZE, &job)?, &options, &job)?;
    let case = format!("{scene} {changes:?} {options:?}");
    assert_manifold(&mesh, &case);
    for (axis, wanted) in [(0, width_mm), (2, options.base_mm + options.height_mm)] {
        let along = || mesh.vertices.iter().map(|vertex| f64::from(vertex[axis]));
        let (low, high) = (along().fold(f64::MAX, f64::min), along().fold(f64::MIN, f64::max));
        assert!(low.abs() < 1e-3 && (high - wanted).abs() < 1e-3, "{low} to {high} on axis {axis}: {case}");
    }
    Ok(Made { mesh, notices: with_flags(&job.take_notices().join("\n")) })
}

/// It is closed, and every face has an area.
fn assert_manifold(mesh: &SolidMesh, case: &str) {
    assert!(mesh.triangles.iter().all(|&triangle| mesh.normal_of(triangle) != [0.0; 3]), "a face with no area: {case}");
    assert_closed(mesh, case);
}

/// Every vertex has a place of its own, and one closed fan of faces.
pub fn assert_closed(mesh: &SolidMesh, case: &str) {
    let places: FxHashSet<_> = mesh.vertices.iter().map(|vertex| vertex.map(|x| (x + 0.0).to_bits())).collect();
    assert_eq!(places.len(), mesh.vertices.len(), "two vertices at one place: {case}");
    let mut third = FxHashMap::default();
    let mut fans = vec![(0, 0); mesh.vertices.len()];
    for &[a, b, c] in &mesh.triangles {
        for (from, to, other) in [(a, b, c), (b, c, a), (c, a, b)] {
            assert!(third.insert((from, to), other).is_none(), "an edge with over two faces: {case}");
            fans[from as usize] = (to, fans[from as usize].1 + 1);
        }
    }
    for (vertex, &(first, faces)) in (0..).zip(&fans) {
        let round = std::iter::successors(Some(first), |&to| third.get(&(vertex, to)).copied());
        assert_eq!(round.skip(1).take(faces).position(|to| to == first), Some(faces - 1), "a broken fan: {case}");
    }
    assert!(mesh.volumes().iter().sum::<f64>() > 0.0, "inside out: {case}");
}

fn usual() -> SolidOptions {
    SolidOptions::read(&Default::default()).unwrap()
}

fn stack(layers: u32, zoom_to: f64) -> SolidOptions {
    SolidOptions { layers, zoom_to, height_mm: 10.0, ..usual() }
}

#[test]
fn every_preset_is_manifold_and_to_size_alone_on_a_plate_and_stacked() {
    for name in crate::testing::shared_presets() {
        for options in [usual(), SolidOptions { base_mm: 1.2, ..usual() }, stack(4, 3.0)] {
            make(name, &["depth=3"], 83.3, &options).unwrap();
        }
    }
}

const RANDOM_SCENES: u64 = 200;

/// Seeds with hairline cracks and slivers, on which welding or shrinking has failed.
const ONCE_FAILED: [u64; 3] = [1594, 2599, 4267];

/// Round numbers, so that corners and edges often meet exactly.
fn random_case(seed: u64) -> (String, f64, SolidOptions) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut pick = |words: &'static str| random.choice(words.split(' ').collect::<Vec<_>>()).unwrap();
    let shape = pick("square square square triangle triangle hexagon diamond plus star semicircle heart");
    let mut scene = format!("kind = 'specs'\nshape = '{shape}'\nsize = 1\ndepth = {}\n", pick("1 2 3"));
    for _ in 0..pick("1 2 3").parse().unwrap() {
        let (scale, angle) = (pick("1 0.5 0.5 1/3 0.73 0.999"), pick("0 0 0 90 60 45 180 0.01 17"));
        let [x, y] = [(); 2].map(|()| pick("0 0 0.5 -0.5 1 -1 0.75 0.25 1/3 sqrt(3)/6 0.00001"));
        scene += &format!("[[spec]]\nscale = '{scale}'\nangle = {angle}\nx = '{x}'\ny = '{y}'\n");
    }
    let fill = pick("'red' 'red' 'white' ['white','red'] ['red','white'] ['none','red'] 'none'");
    let stroke = if fill == "'none'" { "'black'" } else { pick("'none' 'none' 'black' ['none','black']") };
    scene += &format!("[style]\nfill = {fill}\nstroke = {stroke}\n");
    scene += pick("\n \n \n [view]\nzoom=2 [view]\nspan=1\ncenter=[0.25,0]");
    let mut number = |words| pick(words).parse::<f64>().unwrap();
    let layered = stack(number("2 3 5") as u32, number("1.00001 1.1 2 4 16"));
    let options = if number("0 1") == 0.0 { usual() } else { layered };
    (
        scene,
        number("10 64 100 33.3 400"),
        SolidOptions { line_mm: number("0.01 0.5 0.8 4"), base_mm: number("0 1"), ..options },
    )
}

#[test]
fn random_scenes_are_manifold_and_to_size() {
    let mut built = 0;
    for seed in (0..RANDOM_SCENES).chain(ONCE_FAILED) {
        let (scene, width_mm, options) = random_case(seed);
        let refusals = ["nothing to draw in this view", "mm long", "no width"];
        match make(&scene, &[], width_mm, &options) {
            Ok(_) => built += 1,
            Err(error) => assert!(refusals.iter().any(|words| error.message().contains(words)), "seed {seed}: {error}"),
        }
    }
    assert!(built > RANDOM_SCENES * 9 / 10, "{built}");
}

#[test]
fn a_stack_in_pieces_names_the_layers_that_join_it() {
    let notices = |layers| make("sierpinski", &["depth=2"], 100.0, &stack(layers, 2.0)).unwrap().notices;
    assert!(notices(8).contains("try --layers 88"), "{}", notices(8));
    assert_eq!(notices(88), "");
}

#[test]
fn a_stroke_holds_its_length_times_its_width() {
    let made = make("dragon", &["depth=1"], 101.0, &SolidOptions { line_mm: 1.0, ..usual() }).unwrap();
    // The round ends and the bend make 5/4 of a circle, and the two lines overlap in a square of half a width.
    let area = 100.0 * 2f64.sqrt() + 1.25 * std::f64::consts::FRAC_PI_4 - 0.25;
    assert!((made.volume() / 3.0 - area).abs() < 0.05, "{} for {area}", made.volume() / 3.0);
    assert_eq!(made.notices, "");
}

#[test]
fn squares_that_touch_at_a_corner_are_solid_and_reported_as_loose() {
    let made = make(TOUCHING, &[], 100.0, &usual()).unwrap();
    assert!((made.volume() / 15_000.0 - 1.0).abs() < 1e-4, "{}", made.volume());
    assert!(
        made.notices.contains("2 loose pieces") && made.notices.contains("depth 0 would print"),
        "{}",
        made.notices
    );
    assert_eq!(make(TOUCHING, &[], 100.0, &SolidOptions { base_mm: 1.0, ..usual() }).unwrap().notices, "");
}

#[test]
fn a_fill_in_the_colour_of_the_background_is_solid_but_lower() {
    let changes = ["spec.1.x=0", "spec.1.y=0", "spec.1.scale=0.5", "style.fill=['black','white']"];
    let volume = |more: &[&str]| make(TOUCHING, &[&changes, more].concat(), 100.0, &usual()).unwrap().volume();
    assert!((volume(&[]) - (30_000.0 - 2500.0)).abs() < 2.0, "{}", volume(&[]));
    assert!((volume(&["style.background=black"]) - (30_000.0 - 7500.0)).abs() < 2.0);
    assert!((volume(&["style.background=blue"]) - 30_000.0).abs() < 2.0);
    assert!((volume(&["style.fill=white"]) - 30_000.0).abs() < 2.0);
}

#[test]
fn each_layer_of_a_stack_is_closer_by_the_same_factor() {
    // Squares of 25, 50 and 100 mm, the last filling the frame.
    let changes = ["depth=0", "view.center=0,0", "view.span=4"];
    let made = make(TOUCHING, &changes, 100.0, &SolidOptions { height_mm: 3.0, ..stack(3, 4.0) }).unwrap();
    assert!((made.volume() / (625.0 + 2500.0 + 10_000.0) - 1.0).abs() < 1e-3, "{}", made.volume());
}

#[test]
fn a_stack_with_an_automatic_depth_keeps_its_detail_at_any_zoom() {
    let made = make("arrowhead", &["depth=auto"], 30.0, &stack(3, 1e6)).unwrap();
    let on_top = made.mesh.vertices.iter().filter(|vertex| vertex[2] == 10.0).count();
    assert!(on_top > 100 && !made.notices.contains("nozzle"), "{on_top} {}", made.notices);
}

#[test]
fn the_depth_that_a_warning_names_is_the_last_that_prints() {
    let notices = |depth| make("sierpinski", &[depth], 50.0, &usual()).unwrap().notices;
    assert!(notices("depth=5").contains("finer than a 0.4 mm nozzle") && notices("depth=5").contains("depth 4 would"));
    assert_eq!(notices("depth=4"), "");
    let thin = make("dragon", &["depth=2"], 50.0, &SolidOptions { line_mm: 0.2, ..usual() }).unwrap();
    assert!(thin.notices.contains("--line-mm 0.4 would print"), "{}", thin.notices);
}

#[test]
fn a_cancelled_job_stops() {
    let job = Job::default();
    job.cancel();
    let stopped = build(Artwork::of("pray", &[]), &stack(3, 2.0), &job);
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
}
