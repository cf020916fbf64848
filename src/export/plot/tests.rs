use proptest::prelude::*;

use super::*;
use crate::export::options::PlotOptions;

fn for_pen(artwork: &Artwork, mm_from_world: Affine, options: &PlotOptions, job: &Job) -> Result<Plot> {
    let mut planner = Planner::new(options, artwork.scene.style.background);
    planner.add_flat(artwork, mm_from_world, job)?;
    planner.finish(Vec::new(), job)
}

const PLAIN: PlotOptions =
    PlotOptions { is_wanted: true, hatch_mm: None, round_mm: None, pen_mm: 0.3, pens: None, max_vertices: None };

/// A plot whose millimetres are world units.
fn plot(name: &str, changes: &[&str], options: &PlotOptions) -> Plot {
    for_pen(&Artwork::of(name, changes), Affine::IDENTITY, options, &Job::default()).unwrap()
}

fn assert_near(got: f64, want: f64, within: f64) {
    assert!((got / want - 1.0).abs() <= within, "{got} is not {want}");
}

#[test]
fn the_dragon_is_one_path_in_its_own_order() {
    let artwork = Artwork::of("dragon", &["depth=10"]);
    let drawn = Plot::as_drawn(&artwork, Affine::IDENTITY, &Job::default()).unwrap();
    let plotted = plot("dragon", &["depth=10"], &PLAIN);
    assert_eq!((plotted.paths().count(), plotted.points()), (1, 1025));
    let points = |plot: &Plot| plot.layers[0].paths[0].points.clone();
    assert!(points(&drawn).iter().zip(points(&plotted)).all(|(a, b)| a.distance(b) < 1e-9));
    assert_eq!(plot("pray-dragon", &["depth=10"], &PLAIN).paths().count(), 1);
}

#[test]
fn a_flat_strip_is_two_points_and_a_nearly_flat_one_keeps_its_length() {
    assert_eq!(plot("dragon", &["depth=6", "angle=0"], &PLAIN).points(), 2);
    let fine = plot("dragon", &["depth=19", "angle=1"], &PLAIN);
    assert_eq!(fine.paths().count(), 1);
    assert_near(fine.drawn_mm(), 1000.0, 1e-3);
}

#[test]
fn sierpinskis_shared_edges_are_drawn_once_in_one_path() {
    let plotted = plot("sierpinski", &["depth=5"], &PLAIN);
    assert_near(plotted.drawn_mm(), 1800.0 * 1.5f64.powi(5), 1e-9);
    assert_eq!(plotted.paths().count(), 1);
}

#[test]
fn outlines_under_later_fills_are_left_out() {
    // Each of four squares hides 175 of the first one's outline.
    assert_near(plot("four-corners", &["depth=1"], &PLAIN).drawn_mm(), 1400.0 + 4.0 * (700.0 - 175.0), 1e-9);
    for see_through in ["style.fill=none", "style.opacity=0.5"] {
        assert_near(plot("four-corners", &["depth=1", see_through], &PLAIN).drawn_mm(), 1400.0 + 2800.0, 1e-9);
    }
}

#[test]
fn hatching_covers_what_shows_of_a_fill_and_leaves_paper_bare() {
    let options = PlotOptions { hatch_mm: Some(0.5), ..PLAIN };
    let hatched = |fills: &str| plot("four-corners", &["depth=1", fills], &options);
    let red = |plot: Plot| Plot {
        layers: plot.layers.into_iter().filter(|layer| layer.color != Rgba::BLACK).collect(),
        pen_mm: 0.3,
    };
    assert_near(red(hatched("style.fill=red,white")).drawn_mm() * 0.5, 350.0 * 350.0 * 0.75, 1e-3);
    assert_near(red(hatched("style.fill=white,red")).drawn_mm() * 0.5, 350.0 * 350.0, 1e-3);
}

#[test]
fn each_colour_has_a_layer_up_to_the_pens_at_hand() {
    let layers = |name, changes: &[&str], pens: Option<u32>| {
        plot(name, changes, &PlotOptions { pens: pens.map(Inks::Count), ..PLAIN }).layers.len()
    };
    let levels = ["depth=3", "style.stroke=red,blue,#f10"];
    assert_eq!([None, Some(2), Some(9)].map(|pens| layers("snowflake", &levels, pens)), [3, 2, 3]);
    assert_eq!([None, Some(4)].map(|pens| layers("dragon", &["depth=6"], pens)), [1, 4]);
}

#[test]
fn a_rounded_dragon_never_touches_itself() {
    let plotted = plot("dragon", &["depth=6"], &PlotOptions { round_mm: Some(1000.0), ..PLAIN });
    // 63 quarter circles and two half lines, where a line is 125 long.
    assert_near(plotted.drawn_mm(), 125.0 * (1.0 + 63.0 * std::f64::consts::FRAC_PI_4), 1e-3);
    let points = &plotted.layers[0].paths[0].points;
    assert!((0..points.len()).all(|n| points[..n].iter().all(|other| other.distance(points[n]) > 0.5)));
}

#[test]
fn long_paths_are_split_end_to_end() {
    let plotted = plot("dragon", &["depth=12"], &PlotOptions { max_vertices: Some(1000), ..PLAIN });
    assert_eq!(plotted.paths().map(|path| path.points.len()).collect::<Vec<_>>(), [1000, 1000, 1000, 1000, 101]);
    assert_eq!(plotted.travel_mm(), 0.0);
}

#[test]
fn a_crop_cuts_lines_and_adds_none() {
    // The view holds one corner of the first square.
    let view = ["depth=0", "view.center=175,175", "view.span=100"];
    assert_near(plot("four-corners", &view, &PLAIN).drawn_mm(), 100.0, 1e-9);
}

/// A design's plot at 10 mm to a world unit, and its notices.
fn design(source: &str) -> (Plot, String) {
    let (scene, job) = (crate::import::pasted(source).unwrap().scene().unwrap(), Job::default());
    let artwork = Artwork::new(scene, crate::scene::USUAL_SIZE, &job).unwrap();
    (for_pen(&artwork, Affine::scale(10.0), &PLAIN, &job).unwrap(), job.take_notices().join("\n"))
}

#[test]
fn a_fill_thinner_than_the_pen_is_drawn_once_along_its_middle() {
    let ell = "MOVETO(0, 0) LINETO(10, 0) LINETO(10, 5)";
    let circle = "MOVETO(1, 0) ARCTO(-1, 0, 1) ARCTO(1, 0, 1) CLOSEPOLY()";
    for (steps, paths, length_mm) in [
        (format!("{ell} STROKE(0.005) []"), 1, 150.0),
        (format!("{ell} STROKE(0.028, CF::RoundCap + CF::RoundJoin) []"), 1, 150.0),
        (format!("{ell} STROKE(0.00001) []"), 1, 150.0),
        (format!("{circle} STROKE(0.01) []"), 1, 20.0 * std::f64::consts::PI),
        ("MOVETO(0, 0) ARCTO(10, 0, 5) STROKE(0.001) []".into(), 1, 50.0 * std::f64::consts::PI),
        ("MOVETO(0, 0) LINETO(4, 3) MOVETO(0, 3) LINETO(4, 0) STROKE(0.01) []".into(), 2, 100.0),
        ("MOVETO(0, 0) LINETO(6, 0) MOVETO(2, 0) LINETO(2, 4) STROKE(0.01) []".into(), 2, 100.0),
        // These are wider than the pen, all over or in one place, and keep their outlines.
        (format!("{ell} STROKE(0.05) []"), 1, 301.0),
        (
            "MOVETO(0, 0) LINETO(20, 0) LINETO(20, 0.2) LINETO(19.8, 0.2) LINETO(19.8, 0.001) LINETO(0, 0.001) FILL []"
                .into(),
            1,
            404.0,
        ),
    ] {
        let (plotted, _) = design(&format!("startshape Line\npath Line {{ {steps} }}"));
        assert_eq!(plotted.paths().count(), paths, "{steps}");
        assert_near(plotted.drawn_mm(), length_mm, 0.005);
    }
    for shape in ["SQUARE", "CIRCLE", "TRIANGLE"] {
        let (plotted, _) = design(&format!("startshape S\nshape S {{ {shape} [r 30 s 0.02 8] }}"));
        assert_eq!(plotted.paths().count(), 1, "{shape}");
        assert_near(plotted.drawn_mm(), if shape == "TRIANGLE" { 69.3 } else { 80.0 }, 0.005);
    }
}

#[test]
fn the_pen_sets_a_designs_cut_off() {
    // The sides are 64, 32 and so on down to 0.5 mm, and then smaller than the pen.
    let (spiral, said) = design("startshape S\nshape S { SQUARE [s 6.4] S [x 7 s 0.5] }");
    assert_near(spiral.drawn_mm(), 4.0 * 127.5, 1e-6);
    assert!(said.contains("smaller than the 0.3 mm pen; they are left out"), "{said}");
    // The second square leaves only the tips of the first one's corners to show.
    let (pile, _) = design("startshape S\nshape S { SQUARE [] SQUARE [r 45 s 1.409 z 1 sat 1 b 1] }");
    assert_eq!(pile.paths().count(), 1);
    // A figure of nothing but specks, ten to each pen width, gets a dot for each pen width.
    let (dust, said) = design("startshape S\nshape S { loop 1000 [x 0.003] CIRCLE [x 0.001 s 0.01] }");
    assert!(dust.paths().count() == 100 && said.contains("become dots"), "{} {said}", dust.paths().count());
}

#[test]
fn pens_show_on_white_paper_and_what_they_change_is_said() {
    let pens = |plot: &Plot| plot.layers.iter().map(|layer| layer.color).collect::<Vec<Rgba>>();
    for background in ["b -1", "a -1"] {
        let (plotted, said) =
            design(&format!("startshape S\nCF::Background = [{background}]\nshape S {{ CIRCLE [b 1] }}"));
        assert!(pens(&plotted) == [Rgba::BLACK] && said.contains("darker pen"), "{said}");
    }
    // The white backdrop shows nowhere, and the white hole shows as an edge of the red square.
    let (ring, said) = design("startshape S\nshape S { SQUARE [s 9 b 1] SQUARE [s 2 sat 1 b 1] SQUARE [b 1] }");
    assert_eq!((pens(&ring), ring.drawn_mm().round(), &*said), (vec![Rgba([255, 0, 0, 255])], 120.0, ""));

    let (wheel, said) = design("startshape S\nshape S { loop 12 [x 2 h 30] SQUARE [sat 1 b 1] }");
    assert!(wheel.layers.len() == 8 && said.contains("12 colours"), "{said}");
    for alpha in ["-0.99", "-0.999"] {
        assert!(design(&format!("startshape S\nshape S {{ SQUARE [a {alpha}] }}")).1.contains("drawn solid"));
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn any_lines_on_a_grid_are_drawn_once_in_the_fewest_paths(
        lines in prop::collection::vec((0..4, 0..4, any::<bool>()), 1..60), angle in 0.0..7.0, turns: bool,
    ) {
        let ends = |&(x, y, up): &(i32, i32, bool)| [(x, y), (x + i32::from(!up), y + i32::from(up))];
        let place = |(x, y): (i32, i32)| Affine::rotate(angle) * Point::new(f64::from(x), f64::from(y));
        let strokes = lines.iter().zip(0..).map(|(line, order)| Stroke { ends: ends(line).map(place), pen: 0, order, follows: true });
        let job = Job::default();
        let strokes = overlap::topmost(strokes.collect(), 1e-6, &job).unwrap();
        let paths = route::shortest(join::paths(&strokes, 1e-6, turns, &job).unwrap().remove(0), &job).unwrap();

        let distinct: std::collections::BTreeSet<_> = lines.iter().map(ends).collect();
        let points: std::collections::BTreeSet<_> = distinct.iter().flatten().collect();
        let odd = points.iter().filter(|point| distinct.iter().filter(|line| line.contains(point)).count() % 2 == 1);
        prop_assert_eq!(paths.iter().filter(|path| !path.closed).count(), odd.count() / 2);
        for (n, path) in paths.iter().enumerate().filter(|(_, path)| path.closed) {
            let mut others = paths.iter().enumerate().filter(|other| other.0 != n).flat_map(|other| &other.1.points);
            prop_assert!(others.all(|point| !path.points.contains(point)), "a loop touches another path");
        }
        let drawn = Plot { layers: vec![Layer::new(Rgba::BLACK, paths)], pen_mm: 0.3 }.drawn_mm();
        prop_assert!((drawn - distinct.len() as f64).abs() < 1e-6, "{drawn} for {} lines", distinct.len());
    }

    #[test]
    fn scattered_dashes_in_a_row_are_drawn_from_one_end_to_the_other(
        places in Just((0..30).collect::<Vec<i32>>()).prop_shuffle(),
    ) {
        let dash = |x: f64| Polyline { points: vec![Point::new(x, 0.0), Point::new(x + 1.0, 0.0)], closed: false };
        let paths = places.iter().map(|&place| dash(f64::from(place) * 3.0 - 40.0)).collect();
        let paths = route::shortest(paths, &Job::default()).unwrap();
        prop_assert_eq!(Plot { layers: vec![Layer::new(Rgba::BLACK, paths)], pen_mm: 0.3 }.travel_mm(), 58.0);
    }
}
