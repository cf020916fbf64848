//! Scenes at the edge of what can be drawn.

use crate::support::Desk;

fn desk_with_maps(maps: &[[f64; 6]]) -> Desk {
    let (desk, maps) = (Desk::new(), maps.iter().map(|map| format!("[[map]]\nmatrix = {map:?}\n")));
    desk.write("maps.toml", format!("kind = 'ifs'\n{}", maps.collect::<String>()));
    desk
}

/// How far an attractor reaches left, down, right and up, from its outermost images in 180 directions.
fn reaches(maps: &[[f64; 6]]) -> [f64; 4] {
    let outermost = |points: &[(f64, f64)], degrees: u32| {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        let reached = points.iter().map(|&(x, y)| (x * cos + y * sin, (x, y)));
        reached.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    };
    let mut points = vec![(0.0, 0.0)];
    for _ in 0..700 {
        let images =
            |&(x, y): &(f64, f64)| maps.iter().map(move |[a, b, c, d, e, f]| (a * x + b * y + e, c * x + d * y + f));
        let images: Vec<(f64, f64)> = points.iter().flat_map(images).collect();
        points = (0..180).map(|n| outermost(&images, 2 * n).1).collect();
    }
    [180, 270, 0, 90].map(|degrees| outermost(&points, degrees).0)
}

#[test]
fn slow_and_sheared_maps_have_their_attractor_found() {
    for maps in [
        &[[0.7, -0.7, 0.7, 0.7, 0.0, 0.0], [0.98, 0.14, -0.14, 0.98, 1.0, 0.0]][..],
        &[[0.95, 0.3, 0.0, 0.95, 0.0, 0.0], [0.95, 0.1, 0.0, 0.94, 1.0, 1.0], [0.93, -0.2, 0.0, 0.95, -1.0, 1.0]],
    ] {
        let info: serde_json::Value = serde_json::from_str(&desk_with_maps(maps).run("info maps.toml --json")).unwrap();
        let want = reaches(maps);
        let size = (want[0] + want[2]).max(want[1] + want[3]);
        for (side, sign) in [-1.0, -1.0, 1.0, 1.0].into_iter().enumerate() {
            let margin = (info["bounds"][side].as_f64().unwrap() * sign - want[side]) / size;
            assert!((0.0..0.05).contains(&margin), "{info} round {want:?}");
        }
    }
}

#[test]
fn a_crowded_view_of_an_attractor_is_not_blamed_on_its_depth() {
    let desk =
        desk_with_maps(&[[-0.4339, 0.4811, 0.5, 0.2213, 0.0, 0.0], [-0.3665, 0.1333, 0.5141, -0.4942, 0.5, -1.7]]);
    desk.refuses(
        "render maps.toml --size 90x70 --center 0,0 --zoom 1e100 --set style.opacity=0.5 -o out.png",
        "zoom out",
    );
}

#[test]
fn hours_of_wide_strokes_in_exact_detail_are_refused() {
    Desk::new().refuses("render dragon --detail exact --set style.stroke_width=1000 -o out.png", "or depth 16");
}
