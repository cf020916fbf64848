//! STL and 3MF files, read back as a slicer would.

use std::collections::BTreeMap;
use std::io::Read;

use crate::support::Desk;

type Face = [[f32; 3]; 3];

const DRAGON: &str = "export dragon --set depth=4 --width-mm 80 --line-mm 1";

fn stl(desk: &Desk, name: &str) -> Vec<Face> {
    let bytes = std::fs::read(desk.path(name)).expect(name);
    let (records, rest) = bytes[84..].as_chunks::<50>();
    assert!(rest.is_empty() && bytes[80..84] == (records.len() as u32).to_le_bytes() && !bytes.starts_with(b"solid"));
    let point = |words: &[[u8; 4]]| [0, 1, 2].map(|axis| f32::from_le_bytes(words[axis]));
    records.iter().map(|record| [3, 6, 9].map(|word| point(&record.as_chunks().0[word..]))).collect()
}

/// The width, length and height of a surface that has two faces at every edge.
fn extent_of_closed(faces: &[Face]) -> [f32; 3] {
    let mut edges = BTreeMap::new();
    for [a, b, c] in faces.iter().map(|face| face.map(|point| point.map(f32::to_bits))) {
        for edge in [(a, b), (b, c), (c, a)] {
            *edges.entry(edge).or_insert(0) += 1;
        }
    }
    assert!(edges.keys().all(|&(a, b)| a != b && edges.get(&(b, a)) == Some(&1)));
    [0, 1, 2].map(|axis| {
        let along = || faces.as_flattened().iter().map(|point| point[axis]);
        along().fold(f32::MIN, f32::max) - along().fold(f32::MAX, f32::min)
    })
}

#[test]
fn an_stl_is_closed_and_measures_what_was_asked_for() {
    let desk = Desk::new();
    for (more, height) in [
        ("", 3.0),
        ("--base-mm 1,5 --height-mm 2mm", 3.5),
        ("--layers 5 --zoom-to 2 --height-mm 12", 12.0),
        ("--zoom 3 --center 400,0", 3.0),
    ] {
        let report = desk.run(&format!("{DRAGON} {more} -o out.STL"));
        let [width, length, high] = extent_of_closed(&stl(&desk, "out.STL"));
        assert!(report.starts_with(&format!("80.0 by {length:.1} by {high:.1} mm, ")), "{report}");
        assert!((width - 80.0).abs() < 1e-3 && high == height, "{more}: {width} by {high}");
    }
}

#[test]
fn a_block_is_reported_with_its_volume() {
    let block =
        "export four-corners --set depth=0 --set style.fill=red --set style.stroke=none --width-mm 50 -o out.stl";
    assert_eq!(Desk::new().run(block), "50.0 by 50.0 by 3.0 mm, 7.50 cm³\n");
}

#[test]
fn a_3mf_holds_the_same_faces_in_millimetres_and_its_title_as_text() {
    let desk = Desk::new();
    desk.run(&format!("{DRAGON} -o out.stl"));
    desk.run(&format!(r#"{DRAGON} --set 'title=</model> & "x"' -o out.3mf"#));
    let mut zip = zip::ZipArchive::new(std::fs::File::open(desk.path("out.3mf")).unwrap()).unwrap();
    let texts = ["[Content_Types].xml", "_rels/.rels", "3D/3dmodel.model"].map(|name| {
        let mut text = String::new();
        zip.by_name(name).unwrap().read_to_string(&mut text).unwrap();
        text
    });
    let [_, _, model] = texts.each_ref().map(|text| roxmltree::Document::parse(text).unwrap());
    let all = |tag| model.descendants().filter(move |node| node.has_tag_name(tag));
    assert_eq!(model.root_element().attribute("unit"), Some("millimeter"));
    assert_eq!(all("metadata").next().unwrap().text(), Some(r#"</model> & "x""#));
    let vertices: Vec<[f32; 3]> =
        all("vertex").map(|node| ["x", "y", "z"].map(|key| node.attribute(key).unwrap().parse().unwrap())).collect();
    let vertex = |index: Option<&str>| vertices[index.unwrap().parse::<usize>().unwrap()];
    let faces: Vec<Face> =
        all("triangle").map(|node| ["v1", "v2", "v3"].map(|key| vertex(node.attribute(key)))).collect();
    assert_eq!(faces, stl(&desk, "out.stl"));
}

#[test]
fn the_bytes_do_not_depend_on_the_run_or_the_number_of_threads() {
    let desk = Desk::new();
    for name in ["out.stl", "out.3mf"] {
        let [first, second] = ["1", "3"].map(|threads| {
            let mut command = desk.command(&format!("export glider --set depth=2 --layers 3 --zoom-to 2 -o {name}"));
            assert!(command.env("RAYON_NUM_THREADS", threads).output().unwrap().status.success());
            std::fs::read(desk.path(name)).unwrap()
        });
        assert!(first == second, "{name}");
    }
}

#[test]
fn detail_finer_than_a_nozzle_is_written_with_a_warning_that_names_a_depth() {
    let desk = Desk::new();
    let said = String::from_utf8(desk.output("export sierpinski --width-mm 50 -o out.stl").stderr).unwrap();
    assert!(said.contains("finer than a 0.4 mm nozzle") && said.contains("depth 4 would print"), "{said}");
    assert_eq!(extent_of_closed(&stl(&desk, "out.stl"))[0].round(), 50.0);
}

#[test]
fn a_line_in_space_that_is_seen_end_on_is_no_fine_detail() {
    let desk = Desk::new();
    desk.write("steps.txt", "n = 1, angle = 90\naxiom: X\nX -> F&F^F+F&F^F\n");
    assert_eq!(desk.notices("export steps.txt --cut -o out.stl"), "");
}

#[test]
fn what_cannot_be_a_solid_is_refused_by_name() {
    let desk = Desk::new();
    for (line, words) in [
        ("dragon", "depth 18 would fit"),
        ("dragon --set depth=60", "the nozzle can make the detail of depth 11"),
        ("dragon --layers 100 --zoom-to 2", "depth 14 would fit"),
        ("pray --width-mm 0", "--width-mm"),
        ("pray --width-mm 5000", "2000 mm"),
        ("pray --height-mm -1", "--height-mm"),
        ("pray --line-mm 100", "too wide"),
        ("pray --base-mm 0.001", "--base-mm"),
        ("pray --layers 0", "--layers"),
        ("pray --layers 5", "--zoom-to"),
        ("pray --layers 500 --zoom-to 2", "under 0.01 mm"),
        ("pray --set style.stroke=none", "nothing to print"),
        ("pray --set depth=0 --set a=0,0 --set b=0,9", "no width"),
        ("pray --set depth=0 --set a=0,0 --set b=1,90", "mm long"),
        ("sierpinski --set depth=2 --center 0,0 --layers 2 --zoom-to 100", "layer 2: there is nothing to draw"),
    ] {
        desk.refuses(&format!("export {line} -o out.stl"), words);
    }
}
