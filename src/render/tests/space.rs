//! Pictures of figures in space.

use super::*;
use crate::render::gpu_painter::GpuPainter;
use crate::render::{SolidCache, dive};
use crate::scene::Viewpoint;
use crate::space::{Depths, Effort};

const SMALL: Size = Size { width: 120, height: 90 };
const CUBE: &str = "kind = 'space'\ndepth = 0\nstyle.background = 'black'\n";

fn on_cpu(scene: &Scene, size: Size) -> Picture {
    draw(&mut Renderer::new(Some(Backend::Cpu)), scene, size, Detail::Auto)
}

fn middle(picture: &Picture) -> [u8; 3] {
    let Size { width, height } = picture.size;
    *picture.rgba[4 * (height / 2 * width + width / 2) as usize..].first_chunk().unwrap()
}

fn refusal(scene: &Scene) -> String {
    Renderer::new(Some(Backend::Cpu))
        .picture(scene, &RenderSettings::new(SMALL), &Job::default())
        .unwrap_err()
        .to_string()
}

fn alike_on_both(scene: &Scene, size: Size, label: &str) {
    let request = Request::new(Arc::new(scene.clone()), size);
    let [(gpu, on_gpu), (cpu, on_cpu)] =
        [Renderer::on(&taken_for(DeviceClass::Card), None), Renderer::new(Some(Backend::Cpu))].map(|mut renderer| {
            let frame = renderer.finish(&request, 0, &Job::default()).unwrap().unwrap();
            (frame.info.painter, Picture { size, rgba: frame.picture })
        });
    assert_eq!([gpu, cpu], [PainterKind::Wgpu, PainterKind::Cpu]);
    let off = misplaced(&on_gpu, &on_cpu, scene);
    assert!(off < 0.04, "{label}: {off:.3}");
}

#[test]
fn the_gpu_and_the_cpu_draw_every_preset_in_space_alike() {
    for (name, scene) in PRESETS.iter().map(|(name, _)| (name, preset(name, &[]))).filter(|it| it.1.source.is_spatial())
    {
        alike_on_both(&scene, Size { width: 144, height: 144 }, name);
    }
}

#[test]
fn both_painters_agree_on_every_way_to_look() {
    for changes in [
        &["view.fov=0", "shape=cylinder", "depth=1", "style.color_by=branch"][..],
        &["style.opacity=0.4", "shape=octahedron", "depth=1", "style.color_by=map", "style.fill=red,blue"],
        &["view.drawn=0.6", "shape=sphere", "depth=2", "levels=all", "style.shading=normals"],
        &["view.center=1/2,1/2,1/2", "view.eye=0.9,0.8,1", "view.zoom=1e80"],
    ] {
        alike_on_both(&preset("menger", changes), SMALL, changes[0]);
    }
    alike_on_both(&preset("menger", &["depth=1"]), Size { width: 2000, height: 24 }, "two regions wide");
}

#[test]
fn a_face_has_its_normal_from_outside_and_from_inside() {
    for (eye, wanted) in [("3, 0, 0", [255, 128, 128]), ("0, -3, 0", [128, 0, 128]), ("0, 0, 0.2", [128, 128, 255])] {
        let got = middle(&on_cpu(&scene_of(&format!("{CUBE}style.shading = 'normals'\nview.eye = [{eye}]")), SMALL));
        assert!(got.iter().zip(wanted).all(|(got, wanted)| got.abs_diff(wanted) <= 1), "from {eye}: {got:?}");
    }
}

#[test]
fn a_solid_shades_another_and_a_translucent_one_shows_it() {
    let two = "kind = 'space'\ndepth = 1\nmap = [{}, { y = 2, z = 2 }]\nstyle = { sky = 0, background = 'black', color_by = 'map', fill = ['red', 'blue'], ";
    let seen = |style: &str, eye: &str| {
        middle(&on_cpu(&scene_of(&format!("{two}{style} }}\nview = {{ center = [0, 0, 0], eye = [{eye}] }}")), SMALL))
    };
    assert_eq!(seen("sun_from = [0, 1, 1.2]", "0, 0, 9"), [0, 0, 0]);
    assert!(seen("sun_from = [0, -1, 1]", "0, 0, 9")[0] > 180);
    assert_eq!(seen("shading = 'flat', opacity = 0.5", "0, 8, 8.5"), [64, 0, 128]);
}

#[test]
fn a_corner_of_the_sponge_looks_the_same_at_every_third_power_of_zoom() {
    let at = |levels: u32| {
        preset(
            "menger",
            &["style.ground=false", "view.center=1/2,1/2,1/2", "view.eye=0.9,0.8,1", &format!("view.zoom=3^{levels}")],
        )
    };
    let off = misplaced(&on_cpu(&at(230), SMALL), &on_cpu(&at(6), SMALL), &at(6));
    assert!(off < 0.02, "{off}");
}

#[test]
fn what_cannot_be_drawn_is_refused_by_its_cause() {
    assert!(refusal(&preset("menger", &["map.2.scale=1.5"])).contains("map 2 does not shrink"));
    assert!(refusal(&preset("menger", &["view.eye=1,2,3", "view.center=1,2,3"])).contains("eye is at the centre"));
    assert!(refusal(&preset("menger", &["depth=2", "view.zoom=1e9"])).contains("at this depth the limit"));
    assert!(refusal(&preset("menger", &["depth=9000", "map.1.scale=2"])).contains("lower the depth"));
    assert!(refusal(&preset("hilbert-cube", &["depth=8", "style.rounding=0.5"])).contains("fits"));
}

#[test]
fn a_shared_plant_is_the_plant_that_is_drawn_line_by_line() {
    for (name, depth) in [("hilbert-cube", "depth=5"), ("bush", "depth=9")] {
        let shared = preset(name, &[depth]);
        // A rule of chance that is never used keeps subtrees from being shared.
        let unshared = preset(name, &[depth, &format!("source={}Z → Z(rand(0,1))\n", shared.values.text("source"))]);
        let [small, large] =
            [&shared, &unshared].map(|scene| scene.source.spatial().unwrap().solids(false, &Job::default()).unwrap());
        assert_eq!(small.graph.root().count, large.graph.root().count);
        assert!(10 * small.packed.items.len() < large.packed.items.len());
        let off = misplaced(&on_cpu(&shared, SIZE), &on_cpu(&unshared, SIZE), &shared);
        assert!(off < 0.06, "{name}: {off}");
    }
}

#[test]
fn a_hilbert_curve_stays_on_its_grid_at_any_depth() {
    let graph =
        preset("hilbert-cube", &["depth=20"]).source.spatial().unwrap().solids(false, &Job::default()).unwrap().graph;
    assert_eq!(graph.root().count.to_string(), (8u64.pow(20) - 1).to_string());
    assert!(graph.root().bounds.size().abs_diff_eq(glam::DVec3::splat(2f64.powi(20) - 1.0 + 0.44), 1e-3));
    let deepest =
        preset("hilbert-cube", &["depth=200"]).source.spatial().unwrap().solids(false, &Job::default()).unwrap().graph;
    assert!((deepest.root().bounds.size() / 2f64.powi(200)).abs_diff_eq(glam::DVec3::ONE, 1e-9));
}

#[test]
fn a_move_keeps_the_solids_and_a_frame_looks_like_its_still() {
    let (mut kept, job) = (None, &Job::default());
    let [first, turned] = [&[][..], &["turn=70", "style.sun=0.2"]].map(|changes| {
        SolidCache::stage(&mut kept, &Request::new(Arc::new(preset("monopodial-tree", changes)), SIZE), true, job)
            .unwrap()
            .shot
            .solids
    });
    assert!(Arc::ptr_eq(&first, &turned));
    let (card, webgl2) = (taken_for(DeviceClass::Card), gpu_with(wgpu::Limits::downlevel_webgl2_defaults()));
    for (name, changes, gpu, backend, painter) in [
        ("menger", &[][..], &*GPU, Some(Backend::Cpu), PainterKind::Cpu),
        ("monopodial-tree", &["depth=15"], &*GPU, Some(Backend::Cpu), PainterKind::Cpu),
        ("menger", &[], &card, None, PainterKind::Wgpu),
        ("menger", &[], &webgl2, None, PainterKind::Wgpu),
    ] {
        let scene = preset(name, changes);
        let frame = InteractiveRenderer::new(gpu, backend)
            .frame(Request::new(Arc::new(scene.clone()), Size { width: 160, height: 120 }))
            .unwrap();
        assert_eq!(frame.info.painter, painter);
        let target = crate::gpu::RenderTarget::of(frame.picture);
        let picture = Picture { size: target.size, rgba: target.pixels(gpu).unwrap() };
        let off = misplaced(&picture, &on_cpu(&scene, picture.size), &scene);
        assert!(off < 0.2, "{name}: {off}");
    }
}

#[test]
fn both_painters_blend_the_same_specks_of_a_frame() {
    let rules = "set maxobjects 40000 twig rule twig { { s 0.1 1 0.1 } box fork } \
        rule fork { { y 1 ry 70 rz 25 s 0.8 } twig { y 1 ry 250 rz 30 s 0.7 } twig } \
        rule fork { { y 1 ry 130 rz 8 s 0.8 } twig { y 1 rx 50 s 0.7 } twig }";
    let (scene, job) =
        (scene_of(&format!("kind = 'eisenscript'\nsource = '{rules}'\nstyle.shading = 'normals'")), &Job::default());
    let mut shot = SolidCache::stage(&mut None, &Request::new(Arc::new(scene), SMALL), false, job).unwrap().shot;
    shot.effort = Effort::QUICK;
    let (mut cpu, mut gpu) = (Vec::new(), Vec::new());
    crate::render::space::on_cpu(&shot, job, &mut |row| {
        cpu.extend_from_slice(row);
        Ok(())
    })
    .unwrap();
    let mut painter = GpuPainter::new(&taken_for(DeviceClass::Card));
    painter
        .cast_into_rows(&shot, &Depths::of(&shot), job, &mut |row| {
            gpu.extend_from_slice(row);
            Ok(())
        })
        .unwrap();
    let unlike = |a: &[u8], b: &[u8]| a.iter().zip(b).any(|(a, b)| a.abs_diff(*b) > 12);
    let inked = cpu.chunks(4).filter(|pixel| unlike(pixel, &cpu[..4])).count();
    let differing = cpu.chunks(4).zip(gpu.chunks(4)).filter(|(a, b)| unlike(a, b)).count();
    assert!(inked > 500 && differing * 100 < inked, "{differing} of {inked}");
}

/// Compares how much red each painter puts into a small picture with what the CPU puts into one twelve times as wide.
fn keeps_its_tone(scene: &Scene, bounds: std::ops::Range<f64>, label: &str) {
    let [size, larger] = [1, 12].map(|times| Size { width: 96 * times, height: 72 * times });
    let red = |picture: Picture| picture.rgba.chunks(4).map(|pixel| f64::from(pixel[0])).sum::<f64>();
    let large = red(on_cpu(scene, larger)) / (12.0 * 12.0);
    let on_gpu = draw(&mut Renderer::on(&taken_for(DeviceClass::Card), None), scene, size, Detail::Auto);
    for small in [on_cpu(scene, size), on_gpu].map(red) {
        assert!(large > 255.0 && bounds.contains(&(small / large)), "{label}: {small} against {large}");
    }
}

#[test]
fn rods_and_specks_that_slip_between_rays_keep_their_tone() {
    for rules in [
        "4 * { x 3 } 1 * { s 0.02 12 0.02 } box",
        "12 * { x 1 rz 0.5 } 1 * { s 0.02 12 0.02 } box",
        "6 * { x 2 } 24 * { y 0.5 } 1 * { s 0.02 0.5 0.02 } box",
        "6 * { x 1 ry 7 } 6 * { y 1 rz 5 } 6 * { z 1 rx 3 } 1 * { s 0.06 } box",
    ] {
        let style = "{ background = 'black', shading = 'flat', ground = false }";
        let scene = scene_of(&format!("kind = 'eisenscript'\nsource = '{rules}'\nstyle = {style}"));
        keeps_its_tone(&scene, 0.9..1.1, rules);
    }
}

#[test]
fn dust_that_is_finer_than_a_pixel_keeps_its_tone() {
    let dust = scene_of(
        "kind = 'space'\ndepth = 6\n\
         map = [{ scale = 0.36, x = 0.6, y = 0.6, z = 0.6, roll = 40, repeat = 3 }, { scale = 0.36, y = -0.6, yaw = 30 }]\n\
         style = { background = 'black', fill = 'white', shading = 'flat', ground = false }",
    );
    keeps_its_tone(&dust, 0.67..1.5, "dust");
}

#[test]
fn the_autopilot_flies_into_the_sponge_and_stays_out_of_its_walls() {
    let (scene, job) = (preset("menger", &[]), &Job::default());
    let legs = dive(scene.clone(), SMALL, 1e18, job).unwrap();
    let end: &Viewpoint = &legs.last().unwrap()[1];
    assert!(end.span() < 1e-17 && end.orbit().unwrap().eye().rough().abs().max_element() < 0.5, "{}", end.span());
    for [_, view] in legs.iter().step_by(20) {
        let request = Request { view: Some(view.clone()), ..Request::new(Arc::new(scene.clone()), SMALL) };
        let depths = Depths::of(&SolidCache::stage(&mut None, &request, false, job).unwrap().shot);
        assert!(depths.at(SMALL.rect().center(), SMALL).is_some_and(|ahead| ahead > -1.8), "at {}", view.span());
    }
}

#[test]
fn an_eye_inside_overlapping_copies_takes_few_steps() {
    let text = "kind = 'space'\ndepth = 'auto'\nview = { center = [0, 0, 0], eye = [0.1, 0.13, 0.17] }\n\
                map = [{ scale = 0.6, x = 0.2, y = 0.2, z = 0.2, repeat = 4 }, { scale = 0.6, x = 0.2, y = -0.2, z = 0.2, repeat = 4 }]";
    let request = Request::new(Arc::new(scene_of(text)), SMALL);
    let steps = Depths::of(&SolidCache::stage(&mut None, &request, false, &Job::default()).unwrap().shot).steps;
    assert!(steps < 300.0, "{steps}");
    alike_on_both(&scene_of(&format!("{text}\nstyle.shading = 'flat'")), Size { width: 24, height: 24 }, "from inside");
}

#[test]
fn an_opaque_solid_shows_where_a_translucent_one_has_the_same_faces() {
    for boxes in ["box { a 0.5 } box", "{ a 0.5 } box box", "{ a 0.5 ry 90 } box box"] {
        let scene = scene_of(&format!("kind = 'eisenscript'\nsource = '{boxes}'\nstyle.shading = 'flat'"));
        assert_eq!(middle(&on_cpu(&scene, SMALL)), [255, 0, 0], "{boxes}");
    }
    alike_on_both(
        &scene_of("kind = 'eisenscript'\nsource = 'box { a 0.5 } box'"),
        Size { width: 24, height: 24 },
        "twice",
    );
}
