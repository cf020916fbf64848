//! Pictures made in different ways must agree. These tests need an adapter, and fail without one.

use std::sync::{Arc, LazyLock};

use super::*;
use crate::error::ErrorKind;
use crate::geom::View;
use crate::gpu::{Gpu, Readback, RenderTarget};
use crate::job::Job;
use crate::math::{Big, Real, Vector};
use crate::scene::{PRESETS, Scene};
use crate::testing::preset;

const SIZE: Size = Size { width: 320, height: 240 };

static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::headless().unwrap());

fn draw(renderer: &mut Renderer, scene: &Scene, size: Size, detail: Detail) -> Picture {
    renderer.picture(scene, &RenderSettings { detail, ..RenderSettings::new(size) }, &Job::default()).unwrap()
}

/// The ink that differs, in blocks of 4 by 4 pixels, as a share of the ink of `want`.
fn misplaced(got: &Picture, want: &Picture, scene: &Scene) -> f64 {
    assert_eq!(got.size, want.size);
    let width = got.size.width as usize;
    let blocks = |picture: &Picture| {
        let mut sums = vec![0; picture.rgba.len()];
        for (n, &value) in picture.rgba.iter().enumerate() {
            let (x, y) = (n / 4 % width, n / 4 / width);
            sums[(y / 4 * width + x / 4) * 4 + n % 4] += i64::from(value) - i64::from(scene.style.background.0[n % 4]);
        }
        sums
    };
    let (got, want) = (blocks(got), blocks(want));
    let ink: i64 = want.iter().map(|sum| sum.abs()).sum();
    assert!(ink > 20_000, "the picture is nearly blank");
    got.iter().zip(&want).map(|(a, b)| (a - b).abs()).sum::<i64>() as f64 / ink as f64
}

fn read(frame: &Frame) -> Picture {
    let target = RenderTarget::of(frame.texture.clone());
    Picture { size: target.size, rgba: Readback::whole(&GPU, &target).unwrap() }
}

fn settle(live: &mut InteractiveRenderer) -> Frame {
    std::iter::repeat_with(|| live.refine().unwrap()).flatten().next().unwrap()
}

/// Scenes with enough shapes that `auto` uses stamps, in each way of colouring.
fn dense_scenes() -> Vec<Scene> {
    [
        ("dragon", &["depth=17"][..]),
        ("dragon", &["depth=17", "angle=104", "style.color_by=branch"]),
        ("dragon", &["depth=17", "angle=70", "style.stroke_width=5", "style.color_by=level"]),
        ("pray", &["depth=17"]),
        ("triangle-tree", &["depth=10"]),
        ("double-spiral", &["depth=14"]),
        ("four-corners", &["depth=7", "style.stroke=none", "style.fill=[red, navy, gold]"]),
        ("sierpinski", &["depth=9", "shape=heart", "style.fill=[red, navy]", "style.color_by=position"]),
        ("snowflake", &["depth=6", "style.opacity=0.2", "jitter=0.4"]),
        ("wave", &["depth=10", "min_size=0"]),
        ("plant", &["depth=8"]),
    ]
    .map(|(name, changes)| preset(name, changes))
    .into()
}

#[test]
fn auto_looks_like_exact_at_rest_and_in_motion() {
    let (mut renderer, mut live) = (Renderer::on(&GPU), InteractiveRenderer::new(&GPU));
    for (n, scene) in dense_scenes().iter().enumerate() {
        let exact = draw(&mut renderer, scene, SIZE, Detail::Exact);
        let still = misplaced(&draw(&mut renderer, scene, SIZE, Detail::Auto), &exact, scene);
        let frame = live.show(Request::new(Arc::new(scene.clone()), SIZE)).unwrap();
        let moving = misplaced(&read(&frame), &exact, scene);
        assert!(still < 0.06 && moving < 0.13, "scene {n}: {still:.3} at rest and {moving:.3} in motion");
        assert!((frame.instances as f64) < frame.graph.count().approximate() / 4.0, "scene {n}: {}", frame.instances);
    }
}

/// Lines on a grid must not lose a sample in their stamps, nor lines drawn many times over grow thick.
#[test]
fn lines_keep_their_width_in_motion() {
    let (mut renderer, mut live) = (Renderer::on(&GPU), InteractiveRenderer::new(&GPU));
    for (name, changes) in [("hilbert", ["depth=9", "view.span=80"]), ("penrose", ["depth=7", "view.zoom=5"])] {
        let scene = preset(name, &[changes[0], changes[1], "style.stroke_width=1"]);
        let moving = read(&live.show(Request::new(Arc::new(scene.clone()), SIZE)).unwrap());
        let off = misplaced(&moving, &draw(&mut renderer, &scene, SIZE, Detail::Exact), &scene);
        assert!(off < 0.15, "{name}: {off:.3}");
    }
}

#[test]
fn the_gpu_and_the_cpu_draw_every_preset_alike() {
    let (mut gpu, mut cpu) = (Renderer::on(&GPU), Renderer::new(Some(Backend::Cpu)));
    for (name, _) in PRESETS {
        let scene = preset(name, &[]);
        let [on_gpu, on_cpu] = [&mut gpu, &mut cpu].map(|renderer| draw(renderer, &scene, SIZE, Detail::Auto));
        let off = misplaced(&on_gpu, &on_cpu, &scene);
        assert!(off < 0.04, "{name}: {off:.3}");
    }
}

#[test]
fn later_shapes_cover_earlier_ones_and_strokes_are_in_pixels() {
    let scene = preset(
        "spiral-squares",
        &[
            "depth=1",
            "spec.1.scale=0.5",
            "spec.1.angle=0",
            "view.span=800",
            "style.stroke_width=2",
            "style.fill=[red, blue]",
        ],
    );
    let picture = draw(&mut Renderer::on(&GPU), &scene, Size { width: 16, height: 16 }, Detail::Exact);
    let letter = |pixel: &[u8]| match pixel {
        [255, 255, 255, 255] => '.',
        [0, 0, 0, 255] => '#',
        [255, 0, 0, 255] => 'r',
        [0, 0, 255, 255] => 'b',
        _ => '?',
    };
    assert_eq!(picture.rgba.chunks(4).skip(8 * 16).take(16).map(letter).collect::<String>(), ".##r##bbbb##r##.");
}

#[test]
fn a_translucent_outline_is_no_darker_at_its_corners() {
    let scene =
        preset("horn", &["depth=0", "style.fill=none", "style.opacity=0.5", "style.stroke_width=20", "view.span=200"]);
    let picture = draw(&mut Renderer::on(&GPU), &scene, Size { width: 200, height: 200 }, Detail::Auto);
    for (x, y) in [(100, 50), (50, 50), (150, 50), (50, 150), (150, 150)] {
        assert!(picture.rgba[4 * (200 * y + x)].abs_diff(127) <= 1, "({x}, {y})");
    }
}

#[test]
fn tiles_join_on_an_adapter_with_small_limits() {
    let limits = wgpu::Limits { max_texture_dimension_2d: 2048, ..GPU.device.limits() };
    let mut renderer = Renderer::on(&Gpu::with_limits(GPU.adapter.clone(), limits).unwrap());
    let scene = preset("dragon", &["view.center=[420, 170]", "view.span=5", "depth=20"]);
    let wide = draw(&mut renderer, &scene, Size { width: 5000, height: 40 }, Detail::Auto);
    let middle = wide.rgba.chunks(4 * 5000).flat_map(|row| &row[4 * 2000..4 * 3000]).copied().collect();
    let narrow = draw(&mut renderer, &scene, Size { width: 1000, height: 40 }, Detail::Auto);
    assert!(misplaced(&Picture { size: narrow.size, rgba: middle }, &narrow, &scene) < 0.01);
}

#[test]
fn a_picture_does_not_depend_on_those_before_it() {
    let mut renderer = Renderer::on(&GPU);
    let first = draw(&mut renderer, &preset("fern", &[]), SIZE, Detail::Auto);
    draw(&mut renderer, &preset("fern", &["view.zoom=1.02"]), SIZE, Detail::Auto);
    assert!(first == draw(&mut renderer, &preset("fern", &[]), SIZE, Detail::Auto));
}

/// These fractals repeat themselves about a point, so a deep view of it has a shallow twin.
#[test]
fn a_view_at_1e100_is_the_same_as_its_shallow_twin() {
    let mut renderer = Renderer::on(&GPU);
    for (name, center, depths, spans) in [
        ("sierpinski", "[300, '-300/sqrt(3)']", [8, 340], ["100", "100/2^332"]),
        ("arrowhead", "[1000, 0]", [8, 340], ["100", "100/2^332"]),
        ("dragon", "[1000, 0]", [16, 688], ["50", "50/2^336"]),
    ] {
        let scenes = [0, 1].map(|n| {
            let changes =
                [format!("view.center={center}"), format!("depth={}", depths[n]), format!("view.span={}", spans[n])];
            preset(name, &[&changes[0], &changes[1], &changes[2], "style.stroke=gray"])
        });
        let [shallow, deep] = scenes.each_ref().map(|scene| draw(&mut renderer, scene, SIZE, Detail::Auto));
        let off = misplaced(&deep, &shallow, &scenes[0]);
        assert!(off < 0.02, "{name}: {off:.3}");
    }
}

#[test]
fn a_deep_view_inside_a_pile_of_pieces_shows_the_topmost() {
    let scene =
        preset("dragon", &["depth=auto", "angle=97", "view.center=[420, 170]", "view.zoom=1e30", "style.stroke=red"]);
    let picture = draw(&mut Renderer::on(&GPU), &scene, SIZE, Detail::Auto);
    assert!(picture.rgba.chunks(4).all(|pixel| pixel[0] > 240 && pixel[2] < 8));
}

#[test]
fn the_rim_of_a_circle_stays_in_place_at_any_zoom() {
    let mut renderer = Renderer::on(&GPU);
    let scenes = ["1e-3", "1e-8", "1e-100"].map(|span| {
        let span = format!("view.span={span}");
        preset(
            "horn",
            &["depth=0", "shape=circle", "style.fill=red", "view.center=['50*cos(20)', '50*sin(20)']", &span],
        )
    });
    let [near, nearer, nearest] = scenes.each_ref().map(|scene| draw(&mut renderer, scene, SIZE, Detail::Auto));
    assert!(misplaced(&nearer, &near, &scenes[0]) < 0.002 && misplaced(&nearest, &near, &scenes[0]) < 0.002);
}

#[test]
fn steering_at_the_lure_keeps_detail_in_view_past_f64() {
    for name in ["dragon", "sierpinski", "fern"] {
        let (scene, mut live) = (Arc::new(preset(name, &["depth=auto"])), InteractiveRenderer::new(&GPU));
        let mut view: Option<View> = None;
        for _ in 0..45 {
            let frame = live.show(Request { view, seek: true, ..Request::new(Arc::clone(&scene), SIZE) }).unwrap();
            let center = frame.view.to_world(
                frame.autopilot_target.unwrap_or_else(|| panic!("{name} is lost at {}", frame.view.span)),
                SIZE,
            );
            view = Some(View { center, span: frame.view.span / 3.0 });
        }
    }
}

#[test]
fn too_much_work_is_refused_with_a_depth_that_fits() {
    let mut renderer = Renderer::on(&GPU);
    let exact = RenderSettings { detail: Detail::Exact, ..RenderSettings::new(SIZE) };
    let error = renderer.picture(&preset("dragon", &["depth=60"]), &exact, &Job::default()).unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.to_string().ends_with("depth 29"), "{error}");
    let error = renderer.picture(&preset("dragon", &["view.zoom=1e130"]), &exact, &Job::default()).unwrap_err();
    assert!(error.to_string().contains("limit is 1e120"), "{error}");
}

#[test]
fn the_search_for_a_depth_that_fits_can_be_cancelled() {
    let (job, exact) = (Job::default(), RenderSettings { detail: Detail::Exact, ..RenderSettings::new(SIZE) });
    job.cancel();
    let error = Renderer::on(&GPU).picture(&preset("dragon", &["depth=60"]), &exact, &job).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
fn a_frame_that_cannot_keep_its_depth_says_so() {
    let scene = Arc::new(preset("dragon", &["depth=60", "angle=121"]));
    let frame = InteractiveRenderer::new(&GPU).show(Request::new(scene, SIZE)).unwrap();
    assert!(
        frame.lowered.is_some_and(|depth| depth > 4) && frame.notice.is_some_and(|notice| notice.contains("depth"))
    );
}

#[test]
fn exact_settles_on_every_shape_and_a_pan_reuses_them() {
    let (scene, mut live) = (preset("dragon", &["depth=17"]), InteractiveRenderer::new(&GPU));
    let mut request = Request::new(Arc::new(scene.clone()), SIZE);
    request.settings.detail = Detail::Exact;
    let view = live.show(request.clone()).unwrap().view;
    let still = settle(&mut live);
    assert_eq!((still.detail, still.instances), (Detail::Exact, 1 << 17));

    // Half of the dragon leaves the picture, and its instances are drawn all the same.
    let closer = View { center: &view.center + &Vector::new(Big::of(500.0), Big::of(0.0)), span: view.span / 2.0 };
    live.show(Request { view: Some(closer.clone()), ..request }).unwrap();
    let still = settle(&mut live);
    assert_eq!(still.instances, 1 << 17);
    let fresh =
        draw(&mut Renderer::on(&GPU), &Scene { framing: (&closer).into(), ..scene.clone() }, SIZE, Detail::Exact);
    assert!(misplaced(&read(&still), &fresh, &scene) < 0.01);
}

#[test]
fn half_the_drawing_order_of_a_dragon_is_half_its_ink() {
    let scene = Arc::new(preset("dragon", &["style.background=transparent"]));
    let mut live = InteractiveRenderer::new(&GPU);
    let mut ink = |drawn: f64| {
        let frame = live.show(Request { drawn, ..Request::new(Arc::clone(&scene), SIZE) }).unwrap();
        read(&frame).rgba.iter().skip(3).step_by(4).map(|&alpha| f64::from(alpha)).sum::<f64>()
    };
    assert!((ink(0.5) / ink(1.0) - 0.5).abs() < 0.03);
}

#[test]
fn a_lost_device_is_an_error() {
    let gpu = Gpu::with_limits(GPU.adapter.clone(), GPU.device.limits()).unwrap();
    let (mut live, request) = (InteractiveRenderer::new(&gpu), Request::new(Arc::new(preset("horn", &[])), SIZE));
    live.show(request.clone()).unwrap();
    gpu.device.destroy();
    assert_eq!(live.show(request).unwrap_err().kind(), ErrorKind::System);
}
