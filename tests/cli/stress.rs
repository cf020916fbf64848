//! Seeded random scenes of every kind through every output, and a kill in the middle of writing.
//!
//! `cargo test` tries a few seeds. This tries thousands, on a release build, and prints each failure as it is found:
//!
//! ```sh
//! DRAGONFOLD_STRESS=1000..6000 DRAGONFOLD_BINARY=$PWD/target/release/dragonfold \
//!     cargo test --test cli random_scenes -- --nocapture
//! ```

mod agreement;
mod dice;
mod edges;

use std::fs::{self, File};
use std::io::{Cursor, Read};
use std::process::Stdio;
use std::time::{Duration, Instant};

use dice::{Dice, KINDS, has_depth};

use crate::support::Desk;

/// A command that takes longer than this hangs.
const PATIENCE: Duration = Duration::from_secs(300);

/// Commands that take each shape in turn get scenes of up to this many, or of so many that they must refuse.
const FEW_SHAPES: f64 = 1500.0;
const COUNTLESS_SHAPES: f64 = 1e15;

/// Each command, its file, and options of which it gets some. The number of outputs has no factor in common with the
/// number of kinds, so a long run of seeds meets every pair.
const OUTPUTS: [(&str, &str, &[&str]); 32] = [
    ("export", "out.glb", &["--merged"]),
    ("export", "out.jsonl", &[]),
    ("export --each view.angle=0,30", "out.pdf", &["--plot", "--paper A4", "--columns 1"]),
    ("render --each style.opacity=1,0.5 --backend cpu", "out.png", &["--caption x"]),
    ("export", "out.pdf", &["--plot", "--paper A4"]),
    ("export", "out.gcode", &["--pen-mm 1", "--hatch-mm 2"]),
    ("export", "out.hpgl", &["--max-vertices 5"]),
    ("export --cut", "out.dxf", &["--kerf-mm 0.2", "--border round", "--r12"]),
    ("export --cut --border square", "out.svg", &["--engrave", "--paper A5"]),
    ("render", "out.png", &["--scale 1.5", "--backend gpu"]),
    ("render --backend cpu", "out.png", &["--dpi 72"]),
    ("render --detail exact", "out.png", &["--backend cpu"]),
    ("render --backend cpu --paper A6 --dpi 12", "out.png", &[]),
    ("export", "out.svg", &["--compact", "--paper A4"]),
    ("export --plot", "out.svg", &["--hatch-mm 3", "--round-mm 1", "--pens 2"]),
    ("export", "out.dxf", &["--plot", "--width-mm 30", "--r12"]),
    ("export", "out.csv", &[]),
    ("export", "out.txt", &[]),
    ("export", "out.turns", &[]),
    ("export", "out.toml", &[]),
    ("export", "out.stl", &["--base-mm 1", "--layers 3 --zoom-to 9"]),
    ("export", "out.3mf", &["--base-mm 1", "--line-mm 3"]),
    ("animate --frames 3 --zoom-to 1e9", "out.gif", &["--backend cpu"]),
    ("animate --frames 3 --to style.stroke_width=3 --backend cpu", "out.apng", &["--zoom-to 0.1"]),
    ("animate --frames 3 --draw", "out.gif", &["--backend cpu", "--bounce"]),
    ("animate --frames 3 --grow --backend cpu", "out.apng", &["--draw"]),
    ("animate --frames 3 --dive --zoom-to 50 --backend cpu", "out.gif", &[]),
    ("animate --frames 3 --backend cpu", "out/", &["--to view.angle=40"]),
    ("animate --frames 3 --zoom-to 3 --backend cpu", "out.mp4", &[]),
    ("bench --json --frames 3 --motion zoom", "", &[]),
    ("bench --json --frames 3 --motion pan", "", &["--detail exact"]),
    ("bench --json --frames 3 --motion tune", "", &[]),
];

/// Runs `trial` on the scene of each seed: the first `usual` ones, or those that `DRAGONFOLD_STRESS` names.
/// A trial says whether it made something, or what went wrong.
#[expect(clippy::print_stdout, reason = "a long run reports as it goes")]
fn try_seeds(
    name: &str,
    usual: usize,
    has_edges: bool,
    trial: impl Fn(&Desk, &mut Dice, usize) -> Result<bool, String>,
) {
    let seeds = std::env::var("DRAGONFOLD_STRESS").map_or(0..usual, |range| {
        let ends = range.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
        ends.expect("DRAGONFOLD_STRESS is a range such as 1000..6000")
    });
    let (mut made, mut failed) = ([0; KINDS.len()], Vec::new());
    for (seed, done) in seeds.clone().zip(1..) {
        let (desk, mut dice) = (Desk::new(), Dice { rng: fastrand::Rng::with_seed(seed as u64), has_edges });
        let scene = dice.scene(KINDS[seed % KINDS.len()]);
        desk.write("scene.toml", &scene);
        match trial(&desk, &mut dice, seed) {
            Ok(wrote) => made[seed % KINDS.len()] += usize::from(wrote),
            Err(fault) => {
                println!("{name}, seed {seed}: {fault}\n{scene}\n");
                failed.push(seed);
            }
        }
        if done % 100 == 0 || done == seeds.len() {
            println!("{name}: {done} seeds tried, {} failed, made by kind {made:?}", failed.len());
        }
    }
    assert!(failed.is_empty(), "the seeds {failed:?} failed");
    assert!(made.iter().sum::<usize>() >= seeds.len() / 3, "nearly every scene was refused");
    let least = (seeds.len() / KINDS.len()).div_ceil(if has_edges { 5 } else { 2 });
    assert!(made.iter().all(|&made| made >= least), "too many of one kind were refused: {made:?} were made");
}

/// What a command printed, or nothing if it refused as it should.
fn attempt(desk: &Desk, line: &str) -> Result<Option<String>, String> {
    let (before, logs, start) = (desk.files(), Desk::new(), Instant::now());
    let log = |name: &str| File::create(logs.path(name)).expect(name);
    let mut child = desk.command(line).stdout(log("out")).stderr(log("err")).spawn().expect("the binary starts");
    while child.try_wait().expect("a status").is_none() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().ok();
    let (status, said) = (child.wait().expect("a status"), logs.read("err"));
    // A folder keeps the frames before the one that was refused.
    let keeps_frames = line.ends_with('/') && said.contains("frame ");
    match status.code() {
        Some(0) if !said.contains("panicked") => Ok(Some(logs.read("out"))),
        Some(2) if said.contains("error: ") && !said.contains("Usage:") && (desk.files() == before || keeps_frames) => {
            Ok(None)
        }
        _ => Err(format!("{line}\n{status} after {:.0?}, leaving {:?}\n{said}", start.elapsed(), desk.files())),
    }
}

/// How many shapes the scene has, unless it is refused.
fn count(desk: &Desk, settings: &str) -> Result<Option<f64>, String> {
    let Some(printed) = attempt(desk, &format!("info scene.toml --json {settings}"))? else { return Ok(None) };
    let info: serde_json::Value = serde_json::from_str(&printed).unwrap_or_default();
    let count = info["shapes"].as_str().and_then(|count| count.parse().ok());
    count.filter(|_| (0..4).all(|side| info["bounds"][side].is_number())).map(Some).ok_or(format!("info: {printed}"))
}

/// Whether a file reads to its end as what its name says, with finite numbers.
fn is_sound(desk: &Desk, name: &str) -> Option<bool> {
    if name.ends_with('/') {
        let sound = |n: u32| is_sound(desk, &format!("{name}000{n}.png")) == Some(true);
        return Some(fs::read_dir(desk.path(name)).ok()?.count() == 3 && (0..3).all(sound));
    }
    let bytes = fs::read(desk.path(name)).ok()?;
    let finite = |text: &str| !text.contains("NaN") && !text.split(|c: char| !c.is_alphabetic()).any(|w| w == "inf");
    let xml = |text: &str| finite(text) && roxmltree::Document::parse(text).is_ok();
    let text = String::from_utf8_lossy(&bytes);
    Some(match name.rsplit('.').next()? {
        "png" | "apng" => {
            let mut reader = png::Decoder::new(Cursor::new(&bytes)).read_info().ok()?;
            let frames = reader.info().animation_control.map_or(1, |film| film.num_frames);
            let mut pixels = vec![0; reader.output_buffer_size()?];
            (0..frames).all(|_| reader.next_frame(&mut pixels).is_ok())
        }
        "gif" => gif::Decoder::new(&bytes[..]).ok()?.into_iter().map_while(Result::ok).count() == 3,
        "svg" => xml(&text),
        "glb" => {
            let length = u32::from_le_bytes(*bytes.get(12..)?.first_chunk()?) as usize;
            let tree = str::from_utf8(bytes.get(20..20 + length)?).ok()?;
            serde_json::from_str::<serde_json::Value>(tree).is_ok() && !tree.contains("null")
        }
        "jsonl" => text.lines().all(|line| serde_json::from_str::<serde_json::Value>(line).is_ok()),
        "mp4" => text.contains("ftyp") && text.contains("moov"),
        "dxf" => finite(&text) && text.trim_end().ends_with("EOF"),
        "stl" => {
            let (faces, rest) = bytes.get(84..)?.as_chunks::<50>();
            let finite = |face: &[u8; 50]| face.as_chunks().0.iter().all(|&word| f32::from_le_bytes(word).is_finite());
            rest.is_empty() && bytes[80..84] == (faces.len() as u32).to_le_bytes() && faces.iter().all(finite)
        }
        "3mf" => {
            let (mut archive, mut model) = (zip::ZipArchive::new(Cursor::new(&bytes)).ok()?, String::new());
            archive.by_name("3D/3dmodel.model").ok()?.read_to_string(&mut model).is_ok() && xml(&model)
        }
        "pdf" => text.starts_with("%PDF") && text.ends_with("%%EOF\n"),
        "toml" => desk.output(&format!("info {name}")).stdout == desk.output("info scene.toml").stdout,
        _ => finite(&text) && text.ends_with('\n'),
    })
}

/// Puts the desk's scene through one output, and says whether that made something.
fn trial(desk: &Desk, dice: &mut Dice, (command, file, options): (&str, &str, &[&str])) -> Result<bool, String> {
    let options: Vec<&str> = options.iter().copied().filter(|_| dice.one_in(3)).collect();
    let has_view = !["out.txt", "out.turns", "out.toml"].contains(&file);
    let (view, mut depth) = (if has_view { dice.view() } else { String::new() }, String::new());
    // A poster's sheet takes the place of `--size`, which is the first flag of a view.
    let view = if command.contains("--paper") { view.splitn(3, ' ').nth(2).unwrap_or_default() } else { &view };
    let line = format!("{command} scene.toml {view} {}", options.join(" "));
    let mut shapes = count(desk, "")?;
    let laborious = line.contains("exact") || (command.starts_with("export") && file != "out.toml");
    let whole = !line.contains("--zoom") && !line.contains("--span");
    for lower in [4, 2, 0] {
        if laborious
            && has_depth(&desk.read("scene.toml"))
            && shapes.is_some_and(|shapes| shapes > FEW_SHAPES && !(whole && shapes > COUNTLESS_SHAPES))
        {
            depth = format!("--set depth={lower}");
            shapes = count(desk, &depth)?;
        }
    }
    let line = if file.is_empty() { format!("{line} {depth}") } else { format!("{line} {depth} -o {file}") };
    let Some(printed) = attempt(desk, &line)? else { return Ok(false) };
    let sound = match file {
        "" => serde_json::from_str::<serde_json::Value>(&printed).is_ok(),
        _ => desk.files() == [file.trim_end_matches('/'), "scene.toml"] && is_sound(desk, file) == Some(true),
    };
    if sound { Ok(true) } else { Err(format!("{line}\nthe result is not sound: {:?}", desk.files())) }
}

#[test]
fn random_scenes_give_a_sound_file_or_a_clean_refusal() {
    try_seeds("outputs", 4 * OUTPUTS.len(), true, |desk, dice, seed| trial(desk, dice, OUTPUTS[seed % OUTPUTS.len()]));
}

#[test]
fn a_kill_in_the_middle_of_writing_leaves_the_old_file() {
    for (command, file) in [
        ("export dragon --set depth=24", "out.csv"),
        ("export dragon --set depth=22", "out.svg"),
        ("render dragon --size 2000x200000 --zoom 100", "out.png"),
        ("animate dragon --size 200x200 --frames 5000 --zoom-to 9", "out.gif"),
    ] {
        let (desk, start) = (Desk::new(), Instant::now());
        desk.write(file, "old");
        let line = format!("{command} -o {file}");
        let mut child = desk.command(&line).stderr(Stdio::null()).spawn().expect("the binary starts");
        let written = |name: &String| fs::metadata(desk.path(name)).is_ok_and(|file| file.len() > 1000);
        while !desk.files().iter().any(written) && child.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(2));
        }
        child.kill().unwrap();
        assert!(!child.wait().unwrap().success() && desk.files().iter().any(written), "{line} was not cut short");
        assert_eq!(desk.read(file), "old", "{line}");
        assert!(desk.files().iter().all(|name| name == file || name.starts_with('.')), "{line}");
    }
}
