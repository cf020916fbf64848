//! Follows docs/recipes.md as it is written.

use crate::films::pixels;
use crate::support::Desk;

const PAGE: &str = include_str!("../../docs/recipes.md");

/// Saves each `toml` block of a section under the name in its first line, runs the commands of each
/// `sh` block, and compares what they print with the `text` block after it.
fn follow(heading: &str) -> Desk {
    let page = PAGE.replace("\r\n", "\n").replace("\\\n", "");
    let section = page.split("\n## ").find(|section| section.starts_with(heading)).expect(heading);
    let (desk, mut printed) = (Desk::new(), String::new());
    for block in section.split("```").skip(1).step_by(2) {
        match block.split_once('\n').expect("a block") {
            ("toml", scene) => desk.write(scene.lines().next().expect("a name").trim_start_matches("# "), scene),
            ("sh", lines) => {
                printed = lines.lines().map(|line| desk.run(line.strip_prefix("dragonfold ").expect(line))).collect();
            }
            (language, text) => assert_eq!((language, &*printed), ("text", text)),
        }
    }
    desk
}

#[test]
fn the_poster_is_a3_at_300_dots_an_inch() {
    let poster = pixels(&follow("A poster").path("poster.png"));
    assert_eq!(poster.len(), 3508 * 4961 * 4);
    let inked = poster.chunks(4).filter(|pixel| *pixel != &poster[..4]).count();
    assert!(inked > 3508 * 4961 / 8, "{inked}");
}

#[test]
fn the_plot_is_on_a4_with_a_layer_for_each_pen() {
    let svg = follow("An A4 pen plot").read("plot.svg");
    assert!(svg.contains(r#"width="297mm" height="210mm""#));
    assert_eq!(svg.matches(r#"groupmode="layer""#).count(), 4);
}

#[test]
fn the_coaster_is_a_3mf() {
    let file = std::fs::File::open(follow("A coaster").path("coaster.3mf")).expect("a file");
    assert!(zip::ZipArchive::new(file).expect("a zip").by_name("3D/3dmodel.model").is_ok());
}

#[test]
fn the_film_lasts_five_seconds_and_loops_without_a_jump() {
    let desk = follow("A film");
    let gif = gif::DecodeOptions::new().read_info(std::fs::File::open(desk.path("unfold.gif")).expect("a file"));
    let frames: Vec<gif::Frame> = gif.expect("a GIF").into_iter().map(|frame| frame.expect("a frame")).collect();
    assert_eq!(frames.iter().map(|frame| frame.delay).sum::<u16>(), 500);
    let shown = |n: usize| (&frames[n].buffer, &frames[n].palette);
    assert!(shown(1) == shown(frames.len() - 1) && shown(1) != shown(frames.len() / 2));
}

#[test]
fn the_handout_is_one_page() {
    let file = std::fs::read(follow("A handout").path("handout.pdf")).expect("a file");
    assert!(String::from_utf8_lossy(&file).contains("/Count 1"));
}

#[test]
fn the_recipes_from_space_print_what_they_say() {
    for (heading, file) in [
        ("A tree in Blender", "tree.glb"),
        ("A printed sponge", "sponge.3mf"),
        ("A plotted structure", "structure.svg"),
    ] {
        assert_eq!(follow(heading).files(), [file]);
    }
}
