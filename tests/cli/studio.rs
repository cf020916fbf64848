//! Sheets, series and pipes.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::films::pixels;
use crate::scenes::info;
use crate::support::Desk;

/// The width of each figure of an SVG that is one plain path, in millimetres.
fn widths(svg: &str) -> Vec<f64> {
    let svg = roxmltree::Document::parse(svg).expect("XML");
    let width = |group: roxmltree::Node| {
        let data: String = group.descendants().filter_map(|node| node.attribute("d")).collect();
        kurbo::Shape::bounding_box(&kurbo::BezPath::from_svg(&data).expect("a path")).width()
    };
    svg.descendants().filter(|node| node.has_tag_name("g")).map(width).collect()
}

#[test]
fn levels_share_one_scale_even_where_the_fractal_grows() {
    let desk = Desk::new();
    for name in ["koch-snowflake", "sierpinski"] {
        desk.run(&format!("export {name} --each depth=0..3 -o a.svg"));
        let widths = widths(&desk.read("a.svg"));
        assert!(widths.len() == 4 && widths.iter().all(|width| (width / widths[0] - 1.0).abs() < 1e-4), "{widths:?}");
    }
    desk.run("export pythagoras-tree --each depth=0,6 -o a.svg");
    assert!(matches!(widths(&desk.read("a.svg"))[..], [trunk, tree] if tree > 3.0 * trunk));
}

#[test]
fn captions_stay_text_and_a_plot_draws_them() {
    let (desk, caption) = (Desk::new(), "<b> & (Sierpiński) \\ 5");
    for name in ["a.svg", "a.pdf"] {
        desk.run(&format!("export plant --each depth=0..2 --caption '{caption}' --paper A4 -o {name}"));
    }
    let text = desk.read("a.svg");
    let svg = roxmltree::Document::parse(&text).expect("XML");
    let texts: Vec<&str> =
        svg.descendants().filter(|node| node.has_tag_name("text")).filter_map(|node| node.text()).collect();
    assert_eq!(texts, [caption, "depth 0", "depth 1", "depth 2"]);
    let read = Command::new("pdftotext").arg(desk.path("a.pdf")).arg("-").output().expect("poppler is installed");
    let words = String::from_utf8_lossy(&read.stdout);
    assert!(words.contains(caption) && words.contains("depth 2") && read.stderr.is_empty(), "{words}");
    assert!(desk.run("export dragon --set depth=4 --caption H --plot -o b.svg").starts_with("4 paths in 1 layer"));
    assert!(desk.notices("render dragon --set depth=4 --caption 龍 --size 99x99 -o a.png").contains("lacks `龍`"));
}

#[test]
fn a_sheet_of_pictures_has_its_size_and_names_a_bad_value() {
    let desk = Desk::new();
    desk.run("render tetrahedron --each depth=0,3 --columns 1 --size 100x300 --transparent -o a.png");
    let sheet = pixels(&desk.path("a.png"));
    let [upper, lower] =
        [&sheet[..60_000], &sheet[60_000..]].map(|half| half.chunks(4).filter(|pixel| pixel[3] > 127).count());
    assert!(sheet.len() == 120_000 && sheet[3] == 0 && upper > lower && lower > 500, "{upper} {lower}");
    desk.refuses("render dragon --each angle=90,200 -o b.png", "--each");
    desk.refuses("render dragon --each dept=1..2 -o b.png", "depth");
    desk.refuses("render dragon --columns 2 -o b.png", "needs --each");
}

#[test]
fn the_textbook_constructions_have_their_areas() {
    let desk = Desk::new();
    let area = |scene: &str| info(&desk, scene)["levels"][2]["area"].as_f64().expect("an area");
    for shape in ["box", "hull", "square"] {
        assert!((area(&format!("sierpinski-carpet --set depth=2 --set shape={shape}")) - 64.0 / 9.0).abs() < 1e-6);
    }
    assert!((area("sierpinski --set size=4 --set levels=last") - 3f64.sqrt() * 9.0 / 4.0).abs() < 1e-9);
    assert!(info(&desk, "fern")["dimension"].is_null());
}

#[test]
fn curves_stay_curves() {
    let desk = Desk::new();
    desk.write("a.cfdg", "startshape S shape S { CIRCLE [] CIRCLE [x 3 r 30 s 2 1] P [y 2] } path P { MOVETO(0, 0) CURVETO(1, 0, 0, 1, 1, 1) FILL [] }");
    desk.run("export a.cfdg -o a.svg");
    let svg = desk.read("a.svg");
    assert!(svg.contains("<circle") && svg.contains("rotate(") && svg.contains('C') && svg.len() < 900, "{svg}");
}

#[test]
fn a_palette_recolours_a_design_and_a_script_in_every_file() {
    let desk = Desk::new();
    desk.write("a.cfdg", "startshape S shape S { SQUARE [] }");
    desk.write("a.es", "{ color white } box");
    for name in ["a.cfdg", "a.es"] {
        assert!(desk.run(&format!("export {name} --set style.palette=teal -o - --format jsonl")).contains("#008080"));
        desk.run(&format!("render {name} --set style.palette=teal --set style.shading=flat --size 9x9 -o a.png"));
        assert_eq!(pixels(&desk.path("a.png"))[4 * 40..][..3], [0, 128, 128]);
    }
}

#[test]
fn a_plot_takes_the_nearest_of_the_inks_at_hand() {
    let desk = Desk::new();
    desk.run(
        "export sierpinski --set depth=1 --set style.stroke=orange,#123 --pens 'navy,rgb(200, 0, 0),green' -o a.svg",
    );
    let svg = desk.read("a.svg");
    assert!(svg.contains("stroke=\"#000080\"") && !svg.contains("#008000") && !svg.contains("#112233"), "{svg}");
    desk.refuses("export dragon --pens red,bleu -o b.svg", "`bleu`");
}

#[test]
fn a_loop_takes_one_more_step_of_the_same_length_to_its_start() {
    let desk = Desk::new();
    let film =
        "animate dragon --set depth=4 --set view.span=2000 --set view.center=0,0 --to view.angle=360 --size 40x40";
    desk.run(&format!("{film} --frames 4 --loop --no-scene -o a/"));
    desk.run(&format!("{film} --frames 5 -o b/"));
    assert!(
        (0..4).all(|n| pixels(&desk.path(&format!("a/000{n}.png"))) == pixels(&desk.path(&format!("b/000{n}.png"))))
    );
    desk.refuses("info a/0000.png", "holds no scene");
}

#[test]
fn scenes_and_files_go_through_pipes() {
    let desk = Desk::new();
    let piped = |line: &str, input: &str| {
        let mut child =
            desk.command(line).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("the binary starts");
        child.stdin.take().expect("a pipe").write_all(input.as_bytes()).expect("it reads");
        child.wait_with_output().expect("it ends").stdout
    };
    assert!(piped("render - --size 8x8 -o -", "shape S { CIRCLE [] }").starts_with(b"\x89PNG"));
    assert!(piped("export - --plot --format svg -o -", "kind = 'dragon'").ends_with(b"</svg>\n"));
    let lines = piped("export - --format jsonl -o -", "axiom: F[+F(2)]\nangle: 90");
    let rows: Vec<Value> =
        serde_json::Deserializer::from_slice(&lines).into_iter().map(|row| row.expect("JSON")).collect();
    assert_eq!(rows.iter().map(|row| row["level"].as_u64()).collect::<Vec<_>>(), [Some(0), Some(1)]);
    assert_eq!(desk.files(), [""; 0]);
    desk.refuses("export dragon -o -", "--format");

    let mut long = desk
        .command("export dragon --format csv -o -")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("it starts");
    drop(long.stdout.take());
    let ended = long.wait_with_output().expect("it ends");
    assert!(cfg!(not(unix)) || ended.status.success() && ended.stderr.is_empty(), "{ended:?}");
}

#[test]
fn lists_and_seeds_serve_scripts() {
    let desk = Desk::new();
    let presets: Value = serde_json::from_str(&desk.run("list --json")).expect("JSON");
    assert_eq!(presets.as_array().map(Vec::len), Some(desk.run("list").lines().count()));
    desk.run("export horn --set jitter=0.5 --set depth=5 --seeds 7..8 -o a.svg");
    assert_ne!(desk.read("a-7.svg"), desk.read("a-8.svg"));
}

#[test]
fn another_programs_file_is_named() {
    let desk = Desk::new();
    desk.write("a.xml", "<flames>\n<flame name=\"a\">\n<xform coefs=\"1 0 0 1 0 0\"/>\n</flame>\n</flames>");
    desk.write("a.aifs", "@G\n$dim=2\nA=(f1|f2)*A");
    desk.refuses("info a.xml", "a fractal flame");
    desk.refuses("info a.aifs", "IFStile");
}

#[test]
fn leaving_the_background_out_changes_no_colour() {
    let (desk, scene) =
        (Desk::new(), "leafy-tree --set style.palette=yellow,navy --set style.background=black --size 120x120");
    desk.run(&format!("render {scene} -o whole.png"));
    desk.run(&format!("render {scene} --transparent -o cut.png"));
    let [whole, cut] = ["whole.png", "cut.png"].map(|name| pixels(&desk.path(name)));
    let opaque: Vec<(&[u8], &[u8])> = whole.chunks(4).zip(cut.chunks(4)).filter(|pair| pair.1[3] == 255).collect();
    assert!(opaque.len() > 20 && opaque.iter().all(|(a, b)| (0..3).all(|n| a[n].abs_diff(b[n]) <= 2)));
}

#[test]
fn what_a_sheet_cannot_do_is_refused_and_a_long_caption_stays_whole() {
    let (desk, caption) = (Desk::new(), "word ".repeat(40) + "end");
    desk.refuses("export dragon --set depth=3 --each style.background=white,black -o a.svg", "one background");
    desk.refuses("render leafy-tree --each seed=1..2 --seeds 1..2 -o a.png", "both choose the seed");
    desk.refuses("render dragon -o - --format jpg", "--format");
    assert_eq!(desk.notices(&format!("export dragon --set depth=3 --caption '{caption}' -o a.svg")), "");
    assert!(desk.read("a.svg").contains(&caption));
}

#[test]
fn both_lists_of_an_endless_solid_have_the_same_pieces_and_no_view() {
    let desk = Desk::new();
    for name in ["a.csv", "a.jsonl"] {
        let notices = desk.notices(&format!("export tetrahedron --set depth=auto --zoom 10 -o {name}"));
        assert!(notices.contains("whole figure"), "{notices}");
    }
    assert_eq!(desk.read("a.csv").lines().count(), desk.read("a.jsonl").lines().count() + 1);
}
