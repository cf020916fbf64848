//! Files from space, held to geometry that is known.

use glam::{DAffine3, DQuat, DVec3};
use kurbo::{Point, Rect};

use super::polytope::{Polytope, triangles_of};
use super::*;
use crate::error::with_flags;
use crate::export::options::SolidOptions;
use crate::export::solid::SolidMesh;
use crate::export::solid::tests::assert_closed;
use crate::job::Job;
use crate::plane::geom::{Size, bounding_box};
use crate::render::{Backend, RenderSettings, Renderer};
use crate::scene::Scene;
use crate::space::{Body, Bounds, Shape};
use crate::testing::preset;

const SIZE: Size = Size { width: 240, height: 240 };

fn opened(text: &str, changes: &[&str]) -> Scene {
    let mut document = crate::import::pasted(text).unwrap();
    changes.iter().for_each(|change| document.assign(change).unwrap());
    document.scene().unwrap()
}

fn script(source: &str, changes: &[&str]) -> Scene {
    opened(&format!("kind = 'eisenscript'\nsource = '{source}'"), changes)
}

/// The body, checked to be closed and to size, and the notices.
fn printed(scene: &Scene, width_mm: f64, base_mm: f64) -> (SolidMesh, String) {
    let (job, usual) = (Job::default(), SolidOptions::read(&Default::default()).unwrap());
    let mesh = print::build(scene, &SolidOptions { width_mm, base_mm, ..usual }, &job).unwrap();
    assert_closed(&mesh, &format!("{:?}", scene.values));
    assert!((extent(&mesh).x - width_mm).abs() < 1e-3);
    (mesh, with_flags(&job.take_notices().join("\n")))
}

fn extent(mesh: &SolidMesh) -> DVec3 {
    Bounds::of_points(mesh.vertices.iter().map(|at| at.map(f64::from).into())).size()
}

#[test]
fn every_polytope_is_convex_and_faces_outwards_even_in_a_mirror() {
    let mirror =
        DAffine3::from_scale_rotation_translation(DVec3::new(1.0, -2.0, 3.0), DQuat::from_rotation_x(1.0), DVec3::ONE);
    let tubes = [[0.3, 0.1], [0.1, 0.9]].map(|radii| Body::Tube([DVec3::ZERO, DVec3::ONE], radii));
    for body in Shape::ALL.map(|shape| Body::Solid(shape, mirror)).into_iter().chain(tubes) {
        let polytope = Polytope::of(&body, 48);
        for plane in polytope.faces.iter().map(|face| polytope.plane(face).unwrap()) {
            assert!(polytope.corners.iter().all(|corner| plane.dot(corner.extend(1.0)) < 1e-9), "{body:?}");
        }
        assert_eq!(polytope.faces.iter().flat_map(|face| face.triangles()).count() as f64, triangles_of(&body, 48));
        if let Body::Solid(shape, _) = body {
            let (own, known) = (Bounds::of_points(polytope.corners), shape.bounds(&mirror));
            assert!(own.min.abs_diff_eq(known.min, 0.01) && own.max.abs_diff_eq(known.max, 0.01), "{shape:?}");
        }
    }
}

#[test]
fn a_sponge_is_one_body_with_its_volume_and_its_genus() {
    let (mesh, said) = printed(&preset("menger", &["depth=2"]), 90.0, 0.0);
    let (volumes, genus) = (mesh.volumes(), 1 + mesh.triangles.len() / 4 - mesh.vertices.len() / 2);
    assert!(volumes.len() == 1 && (volumes[0] / 400_000.0 - 1.0).abs() < 1e-3 && genus == 81, "{volumes:?} {genus}");
    assert_eq!(said, "");
}

#[test]
fn weak_joints_are_grown_and_sound_ones_are_not() {
    let (mesh, said) = printed(&script("box { x 1 y 1 } box { x 2 y 1 } box", &[]), 30.0, 0.0);
    assert!(mesh.volumes().len() == 1 && said.starts_with("2 of the 3 parts hold by less than 0.8 mm"), "{said}");
    let (mesh, said) = printed(&preset("tetrahedron", &["depth=2"]), 60.0, 0.0);
    assert!(mesh.volumes().len() == 1 && said.starts_with("16 of the 16"), "{said}");
}

#[test]
fn thin_parts_are_thickened_cavities_filled_and_loose_pieces_named() {
    let (plate, said) = printed(&script("{ s 1 0 1 } box", &[]), 50.0, 0.0);
    assert!((extent(&plate).z - 0.8).abs() < 0.01 && said.contains("thickened"), "{said}");
    let walls = "2 * { ry 180 } wall 4 * { ry 90 rx 0 } 1 * { } wall 2 * { rz 180 } 1 * { rz 90 } wall rule wall { { x 1 s 1 3 3 } box }";
    let (hollow, _) = printed(&script(walls, &[]), 30.0, 0.0);
    assert!(matches!(hollow.volumes()[..], [volume] if (volume - 27_000.0).abs() < 10.0), "{:?}", hollow.volumes());
    let apart = script("box { x 3 } sphere", &[]);
    assert!(printed(&apart, 40.0, 0.0).1.contains("2 loose pieces"));
    assert_eq!(printed(&apart, 40.0, 2.0).0.volumes().len(), 1);
}

#[test]
fn a_plant_with_leaves_stands_upright_in_one_piece() {
    let (mesh, _) = printed(&opened("axiom: F(4)[&(60)F~l(2)][/(180)&(60)F~p]F@O", &[]), 40.0, 0.0);
    assert!(mesh.volumes().len() == 1 && extent(&mesh).max_position() == 2, "{:?}", mesh.volumes());
}

/// Round numbers, so that faces often lie in one plane.
fn random_script(dice: &mut fastrand::Rng) -> String {
    let mut pick = |words: &'static str| dice.choice(words.split('|').collect::<Vec<_>>()).unwrap();
    let mut solid = || {
        let moves = ["x", "y", "z"].map(|axis| format!("{axis} {}", pick("0|0|1|-1|0.5|0.3"))).join(" ");
        let turn = pick("|||rx 45|ry 90|rz 17 rx 33");
        format!(
            "{{ {moves} {turn} s {} h {} }} {}",
            pick("1|1|0.5|2 0.3 1|-1 1 1"),
            pick("0|120|240"),
            pick("box|box|box|sphere")
        )
    };
    [(); 7].map(|()| solid()).join(" ")
}

#[test]
fn random_solids_unite_into_closed_bodies() {
    (0..25)
        .for_each(|seed| drop(printed(&script(&random_script(&mut fastrand::Rng::with_seed(seed)), &[]), 20.0, 0.0)));
}

fn projected(scene: &Scene, purpose: Purpose) -> Projection {
    Projection::new(scene.clone(), SIZE, |_, _| Ok(2e-3), purpose, &Job::default()).unwrap()
}

#[test]
fn a_drawing_of_random_solids_has_the_colours_that_rays_find() {
    for seed in 0..25 {
        let eye = ["view.eye=5,4,7", "view.eye=0.5,0.5,9", "view.eye=-3,0,0.5"][seed as usize % 3];
        let scene =
            script(&random_script(&mut fastrand::Rng::with_seed(seed)), &[eye, "view.fov=60", "style.shading=normals"]);
        let picture =
            Renderer::new(Some(Backend::Cpu)).picture(&scene, &RenderSettings::new(SIZE), &Job::default()).unwrap();
        let projection = projected(&scene, Purpose::Picture);
        let (view, marks) = (projection.view.unwrap(), projection.marks());
        let scale = f64::from(SIZE.width) / view.width();
        let px_from_view = kurbo::Affine::new([scale, 0.0, 0.0, -scale, 120.0, 120.0]);
        let mut raster = crate::export::raster::Raster::new(SIZE, px_from_view, scene.style.background).unwrap();
        for mark in &marks {
            raster.fill(&mark.lines, mark.color);
            raster.stroke(&mark.lines, mark.color, Some(0.0));
        }
        let drawn = raster.picture().rgba;
        let is_off = |(a, b): &(&[u8], &[u8])| (0..3).any(|n| a[n].abs_diff(b[n]) > 110);
        let wrong = drawn.chunks(4).zip(picture.rgba.chunks(4)).filter(is_off).count();
        assert!(wrong < 150, "seed {seed}: {wrong} pixels");
        // Away from edges a face has one colour, which must be the rays' own.
        let ([drawn, cast], width) = ([&drawn, &picture.rgba].map(|rgba| rgba.as_chunks::<4>().0), SIZE.width as usize);
        let is_inner = |&n: &usize| {
            (0..9).map(|k| n + k / 3 * width + k % 3 - width - 1).all(|m| cast[m] == cast[n] && drawn[m] == drawn[n])
        };
        for n in (width + 1..cast.len() - width - 1).filter(is_inner) {
            assert!(
                (0..3).all(|c| drawn[n][c].abs_diff(cast[n][c]) <= 2),
                "seed {seed}, pixel {n}: {:?} against {:?}",
                drawn[n],
                cast[n]
            );
        }
    }
}

fn drawn_length(scene: &Scene) -> f64 {
    let projection = projected(scene, Purpose::Lines);
    projection.borders().iter().map(|([from, to], _)| from.distance(*to)).sum::<f64>() / projection.window.width()
}

#[test]
fn a_pen_draws_each_edge_that_shows_once_and_no_seams() {
    let corner = ["view.eye=9,9,9", "view.fov=0"];
    // Nine edges of a hexagon that is √3 of them wide.
    for source in ["box", "box { s 0.5 } sphere", "2 * { x 0.5 } 1 * { x -0.75 s 0.5 1 1 } box"] {
        let length = drawn_length(&script(source, &[corner[0], corner[1], "view.center=0.5,0.5,0.5"]));
        assert!((length - 9.0 / 3f64.sqrt()).abs() < 2e-3, "{source}: {length}");
    }
    let round = drawn_length(&script("sphere", &corner));
    assert!((round - std::f64::consts::PI).abs() < 0.02, "{round}");
    // A bar that pierces a wall is outlined where it does.
    let pierced = drawn_length(&script(
        "{ s 4 4 1 } box { s 1 1 3 } box",
        &["view.eye=0.5,0.5,9", "view.center=0.5,0.5,0.5", "view.fov=0"],
    ));
    assert!((pierced - 5.0).abs() < 2e-3, "{pierced}");
}

#[test]
fn hatching_is_denser_in_a_cast_shadow() {
    let scene = script("{ s 4 4 0.1 } box { z 1 } box", &["turn=0", "tilt=0", "view.fov=0", "style.sun_from=1,0,1"]);
    let projection = projected(&scene, Purpose::Hatching);
    let darkest = projection.shaded().map(|(_, directions, _)| directions).max().unwrap();
    let shadow = projection.shaded().filter(|part| part.1 == darkest).flat_map(|part| part.0).collect::<Vec<Point>>();
    let (shadow, unit): (Rect, f64) = (bounding_box(shadow).unwrap(), projection.window.width() / 4.0);
    assert!((shadow.area() / unit.powi(2) - 1.45).abs() < 0.01 && shadow.x1 < 0.0, "{shadow:?}");
}

/// The JSON of a GLB, and each placed vertex.
fn read_glb(scene: &Scene, is_merged: bool) -> (serde_json::Value, Vec<DVec3>) {
    let mut file = Vec::new();
    glb::write(scene, is_merged, &mut file, &Job::default()).unwrap();
    let length = u32::from_le_bytes(file[12..16].try_into().unwrap()) as usize;
    let tree: serde_json::Value = serde_json::from_slice(&file[20..20 + length]).unwrap();
    let floats = |accessor: &serde_json::Value| -> Vec<f64> {
        let view = &tree["bufferViews"][accessor.as_u64().unwrap() as usize];
        let [start, count] = ["byteOffset", "byteLength"].map(|key| view[key].as_u64().unwrap() as usize);
        file[28 + length + start..][..count]
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f32::from_le_bytes(bytes).into())
            .collect()
    };
    let mut vertices = Vec::new();
    for (node, mesh) in tree["nodes"].as_array().unwrap().iter().zip(tree["meshes"].as_array().unwrap()) {
        let (corners, lists) = (
            floats(&mesh["primitives"][0]["attributes"]["POSITION"]),
            &node["extensions"]["EXT_mesh_gpu_instancing"]["attributes"],
        );
        let placings: Vec<DAffine3> = match lists.is_null() {
            true => vec![DAffine3::IDENTITY],
            false => {
                let [scales, turns, moves] = ["SCALE", "ROTATION", "TRANSLATION"].map(|key| floats(&lists[key]));
                assert!(scales.iter().all(|&scale| scale > 0.0));
                let placing = |n: usize| {
                    (
                        DVec3::from_slice(&scales[3 * n..]),
                        DQuat::from_slice(&turns[4 * n..]),
                        DVec3::from_slice(&moves[3 * n..]),
                    )
                };
                (0..scales.len() / 3)
                    .map(placing)
                    .map(|(scale, turn, at)| DAffine3::from_scale_rotation_translation(scale, turn, at))
                    .collect()
            }
        };
        let placed = placings
            .iter()
            .flat_map(|placing| corners.chunks(3).map(|at| placing.transform_point3(DVec3::from_slice(at))));
        vertices.extend(placed);
    }
    (tree, vertices)
}

#[test]
fn a_glb_puts_mirrored_sheared_and_grown_things_where_the_scene_has_them() {
    let maps = "kind = 'space'\ndepth = 2\nmap = [{ scale = -0.5, x = 1, roll = 20 }, { matrix = [0.5, 0.3, 0, 0, 0.4, 0, 0, 0, 0.2, 0, 1, 0] }]";
    let solids = Shape::NAMES.iter().map(|name| opened(maps, &[&format!("shape={name}")]));
    for scene in solids.chain([opened("axiom: !(0.5)F!(0.2)F[&(60)F~l(3)]^(40)F~s", &[])]) {
        let known = scene
            .source
            .spatial()
            .unwrap()
            .solids(false, &Job::default())
            .unwrap()
            .graph
            .tight_bounds(glam::DMat3::IDENTITY);
        for is_merged in [false, true] {
            let (tree, vertices) = read_glb(&scene, is_merged);
            let bounds = Bounds::of_points(vertices);
            assert!(
                bounds.min.abs_diff_eq(known.min, 0.02) && bounds.max.abs_diff_eq(known.max, 0.02),
                "{bounds:?} {known:?}"
            );
            assert_eq!(tree["extensionsRequired"].is_null(), is_merged);
        }
        let [instanced, merged] = [false, true].map(|is_merged| read_glb(&scene, is_merged).1);
        let holds = |all: &[DVec3], some: &[DVec3]| {
            some.iter().step_by(7).all(|at| all.iter().any(|other| other.distance(*at) < 0.01 * known.side()))
        };
        assert!(holds(&instanced, &merged));
        // An instanced tube's ends are whole balls, half of which lie inside it.
        assert!(!scene.source.is_solid() || holds(&merged, &instanced));
    }
    let (sponge, _) = read_glb(&preset("menger", &["depth=2", "style.fill=red"]), false);
    assert_eq!((sponge["meshes"].as_array().unwrap().len(), &sponge["materials"][0]["name"]), (1, &"#ff0000".into()));
}

#[test]
fn solids_that_do_not_show_count_towards_the_limit() {
    let refusal = |changes: &[&str]| Pieces::of(&preset("menger", changes), &Job::default()).err().unwrap().to_string();
    assert!(refusal(&["depth=9", "style.opacity=0"]).contains("every solid is transparent"));
    let hidden = preset(
        "menger",
        &[
            "depth=9",
            "levels=all",
            "style.color_by=level",
            "style.fill=red,none,none,none,none,none,none,none,none,none",
        ],
    );
    let error =
        print::build(&hidden, &SolidOptions::read(&Default::default()).unwrap(), &Job::default()).err().unwrap();
    assert!(error.to_string().contains("would fit"), "{error}");
}
