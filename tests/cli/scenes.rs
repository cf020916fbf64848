//! `info`, `--set` and saved scenes.

use crate::support::Desk;

pub fn info(desk: &Desk, scene: &str) -> serde_json::Value {
    serde_json::from_str(&desk.run(&format!("info {scene} --json"))).expect("JSON")
}

fn shapes(desk: &Desk, scene: &str) -> String {
    info(desk, scene)["shapes"].as_str().expect("a count").to_owned()
}

#[test]
fn presets_have_their_known_counts() {
    let desk = Desk::new();
    for (scene, count) in [
        ("dragon", "16777216"),
        ("dragon --set order=10000", "1.995e3010"),
        ("arrowhead", "2187"),
        ("pray", "16384"),
        ("pray-dragon", "16384"),
        ("triangle-tree", "19680"),
        ("four-corners", "1365"),
        ("spiral-squares", "51"),
        ("double-spiral", "511"),
        ("triangle-spiral", "81"),
        ("glider", "3906"),
        ("sierpinski", "9841"),
        ("wave", "1691"),
        ("horn", "101"),
        ("snowflake", "3906"),
    ] {
        assert_eq!(shapes(&desk, scene), count, "{scene}");
    }
}

#[test]
fn a_saved_scene_holds_its_changes_and_comments() {
    let desk = Desk::new();
    desk.run("export sierpinski --set depth=2 --set style.stroke=red -o mine.toml");
    assert!(desk.read("mine.toml").starts_with("# Wacław") && desk.read("mine.toml").contains("sqrt(3)/6"));
    assert_eq!(shapes(&desk, "mine.toml"), "13");
}

#[test]
fn bad_input_is_refused_by_name() {
    let desk = Desk::new();
    desk.write("typo.toml", "kind = 'dragon'\nangel = 3\n");
    desk.refuses("info typo.toml", "did you mean `angle`?\n  in typo.toml, line 2");
    desk.refuses("info dargon", "did you mean `dragon`?");
    desk.refuses("info dragon --set size=nan", "size");
    desk.refuses("info dragon --set size=0", "size: it must be over 0");
    desk.refuses("info dragon --set depth=-1", "depth");
    desk.refuses("info triangle-tree --set a=0,0 --set b=1,1 --set c=3,3", "one line");
    desk.refuses("export dragon -o missing/out.toml", "no folder missing");
}
