use std::fs;

use egui::{Key, OutputCommand};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::*;
use crate::math::Vector;
use crate::plane::geom::{Size, View};
use crate::render::FrameInfo;
use crate::render::PainterKind;
use crate::scene::{Document, Edit};
use crate::viewer::files::Source;
use crate::viewer::studio::Shown;

/// The tab alone, beside a folder for its files.
struct Tab {
    harness: Harness<'static, (Exporter, Studio, Option<File>)>,
    folder: tempfile::TempDir,
}

impl Tab {
    fn new(preset: &str, changes: &[&str]) -> Self {
        let mut document = Document::preset(preset).unwrap();
        changes.iter().for_each(|change| document.assign(change).unwrap());
        let mut studio = Studio::new(document).unwrap();
        studio.camera.size = Size { width: 120, height: 90 };
        let show = |ui: &mut Ui, (exporter, studio, file): &mut (Exporter, Studio, Option<File>)| {
            exporter.poll(studio);
            exporter.show_form(ui, studio);
            exporter.show_buttons(ui, studio, file.as_ref());
        };
        let harness = Harness::new_ui_state(show, (Exporter::default(), studio, None));
        Self { harness, folder: tempfile::tempdir().unwrap() }
    }

    fn studio(&mut self) -> &mut Studio {
        &mut self.harness.state_mut().1
    }

    /// Clicks each label, or types what follows its colon into its field.
    fn fill(&mut self, steps: &[&str]) {
        for step in steps {
            match step.split_once(": ") {
                Some((label, text)) => {
                    let label = format!("{label} field");
                    self.harness.get_by_label(&label).focus();
                    self.harness.run_steps(2);
                    self.harness.get_by_label(&label).type_text(text);
                }
                None => self.harness.get_by_label(step).click(),
            }
            self.harness.run_steps(2);
        }
    }

    fn start(&mut self, name: &str) {
        self.fill(&["Export…"]);
        self.harness.run_steps(3);
        self.harness.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
        self.harness.get_by_label("Path").type_text(&self.folder.path().join(name).to_string_lossy());
        self.harness.key_press(Key::Enter);
        self.harness.run_steps(2);
    }

    fn finish(&mut self) {
        while self.harness.state().0.is_busy() {
            std::thread::sleep(std::time::Duration::from_millis(10));
            self.harness.step();
        }
    }

    fn command(&mut self) -> String {
        self.harness.get_by_label("Copy the command").click();
        self.harness.step();
        match &self.harness.output().platform_output.commands[..] {
            [OutputCommand::CopyText(line)] => line.clone(),
            _ => panic!("nothing was copied: {:?}", self.harness.state().0.outcome),
        }
    }

    /// Exports, runs the copied command, and compares the two files.
    fn assert_equal_to_its_command(&mut self, name: &str) {
        self.start(name);
        self.finish();
        self.harness.get_by_label_contains(&format!("Wrote {name}"));
        let line = self.command();
        let words = shlex::split(&line).unwrap();
        let [ours, theirs] = [self.folder.path().join(name), words[words.len() - 1].clone().into()];
        crate::cli::run_words(words).unwrap();
        let bytes = |path: PathBuf| fs::read(if path.is_dir() { path.join("0001.png") } else { path }).unwrap();
        assert!(ours != theirs && bytes(ours) == bytes(theirs), "{line}");
    }
}

#[test]
fn the_copied_command_gives_the_same_bytes_in_every_kind() {
    let mut tab = Tab::new("horn", &["depth=12", "spec.1.angle=sqrt(3)*7", r#"title=It's "mine" & $HOME"#]);
    let (summary, view) =
        (tab.studio().scene().summary().unwrap(), View { center: Vector::of(-20.0, 60.0), span: 250.0 });
    let shown = Shown {
        view: view.into(),
        size: tab.studio().camera.size,
        info: FrameInfo::of(summary, PainterKind::Cpu),
        quick_ms: None,
    };
    tab.studio().camera.see(&shown);
    tab.studio().camera.hold();
    for (name, steps) in [
        ("a.png", &["Scale: 1,5", "Transparent box"][..]),
        ("a.svg", &["Drawing", "Depth: 6"]),
        ("a.dxf", &["DXF", "Width: 60", "Hatch fills: 2", "Paper: A5"]),
        ("cut.dxf", &["Laser cut box", "Round", "Engrave box"]),
        ("a.csv", &["Data", "Uncropped box"]),
        ("a.stl", &["Solid", "Depth: 3", "Width: 60", "Base: 1"]),
        ("a.gif", &["Film", "Frames: 3", "Frame rate: 10", "End at: spec.1.x=-0.1\nstyle.stroke=red"]),
        ("frames", &["PNGs"]),
    ] {
        tab.fill(steps);
        tab.assert_equal_to_its_command(name);
    }
}

#[test]
fn a_command_starts_from_the_scenes_file_or_the_nearest_preset() {
    let mut tab = Tab::new("sierpinski", &["depth=3", "style.stroke=red"]);
    tab.fill(&["Data"]);
    let want = "dragonfold export sierpinski --set 'style.stroke=\"red\"' --set 'depth=3' -o 'sierpiński-triangle.csv'";
    assert_eq!(shlex::split(&tab.command()), shlex::split(want));

    let path = tab.folder.path().join("my file.toml");
    fs::write(&path, format!("{}[view]\nzoom = 9\n", tab.studio().editor.document())).unwrap();
    tab.harness.state_mut().2 = File::follow(&tab.harness.ctx.clone(), Source::at(&path));
    tab.studio().rearrange("spec", Edit::Remove("spec.2".into()), None);
    assert_eq!(shlex::split(&tab.command()).unwrap()[2], path.to_string_lossy());
    tab.fill(&["Drawing"]);
    tab.assert_equal_to_its_command("a.svg");
}

#[test]
fn a_command_describes_every_preset_and_every_new_scene() {
    let presets = crate::scene::PRESETS.iter().map(|(name, _)| Document::preset(name));
    for document in
        presets.chain(crate::source::FAMILIES.iter().map(|family| crate::viewer::ui_hints::new_scene(family)))
    {
        let request = ExportRequest::new(&Form::default(), &Studio::new(document.unwrap()).unwrap()).unwrap();
        assert!(command::line(&request, None, Path::new("a.png")).is_ok(), "{}", request.document);
    }
}

#[test]
fn faults_refusals_and_notices_show_in_the_tab() {
    let mut tab = Tab::new("dragon", &[]);
    tab.fill(&["Solid", "Width: wide", "Export…"]);
    tab.harness.get_by_label_contains("for 'Width':");
    tab.fill(&["Drawing", "Plot box"]);
    tab.start("a.svg");
    tab.finish();
    tab.harness.get_by_label_contains("depth 22 would fit");
    tab.fill(&["Depth: 4"]);
    tab.start("a.svg");
    tab.finish();
    tab.harness.get_by_label_contains("1 path in 1 layer");
    tab.fill(&["Film", "Frames: 2", "Export…"]);
    tab.harness.get_by_label_contains("Nothing is playing");
}

#[test]
fn a_cancelled_export_leaves_no_file() {
    let mut tab = Tab::new("dragon", &["depth=30"]);
    tab.fill(&["Data", "Turns"]);
    tab.start("a.turns");
    tab.fill(&["Cancel"]);
    tab.finish();
    tab.harness.get_by_label("Cancelled.");
    assert_eq!(fs::read_dir(tab.folder.path()).unwrap().count(), 0);
}

impl Tab {
    fn preview(&mut self) -> (crate::render::Picture, String) {
        let (exporter, studio, _) = self.harness.state();
        let recipe = ExportRequest::new(&exporter.form, studio).unwrap().recipe;
        let renderer = &mut crate::viewer::work::finisher(None);
        recipe.preview(renderer, Size { width: 400, height: 300 }, &Default::default()).unwrap().unwrap()
    }

    fn export(&mut self, name: &str) -> PathBuf {
        self.start(name);
        self.finish();
        self.folder.path().join(name)
    }

    /// Looks at a view, as if the user had moved there.
    fn look(&mut self, view: View) {
        let info = FrameInfo::of(self.studio().scene().summary().unwrap(), PainterKind::Cpu);
        let shown = Shown { view: view.into(), size: self.studio().camera.size, info, quick_ms: None };
        self.studio().camera.see(&shown);
        self.studio().camera.hold();
    }
}

fn pixels_in(path: &Path) -> Vec<u8> {
    let mut reader = png::Decoder::new(std::io::BufReader::new(fs::File::open(path).unwrap())).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).map(|_| pixels).unwrap()
}

#[test]
fn a_poster_is_its_preview_and_opens_as_the_very_scene() {
    let mut tab = Tab::new("horn", &["depth=9"]);
    tab.fill(&["Paper: A3", "Dots an inch: 15", "Transparent box", "Landscape"]);
    let ((preview, _), path) = (tab.preview(), tab.export("a.png"));
    assert!(preview.size == Size { width: 248, height: 175 } && preview.rgba == pixels_in(&path));
    assert_eq!(crate::import::open(&path, None).unwrap().to_string(), **tab.studio().editor.text());
    tab.assert_equal_to_its_command("b.png");
}

#[test]
fn a_tall_figure_stays_on_an_upright_poster_when_it_is_panned() {
    let mut tab = Tab::new("horn", &["depth=3", "spec.1.angle=0", "spec.1.y=1"]);
    tab.look(View { center: Vector::of(20.0, 150.0), span: 500.0 });
    tab.fill(&["Paper: A3", "Dots an inch: 15"]);
    assert_eq!(tab.preview().0.size, Size { width: 175, height: 248 });
}

#[test]
fn a_films_preview_ends_with_its_last_frame() {
    let mut tab = Tab::new("dragon", &["depth=6"]);
    tab.fill(&["Film", "PNGs", "Size: 100x20", "Frames: 3", "End at: angle=40", "Draw box"]);
    let (preview, last) = (tab.preview().0, pixels_in(&tab.export("frames").join("0002.png")));
    let rows = preview.rgba.chunks(4 * preview.size.width as usize).skip(preview.size.height as usize - 20);
    assert!(rows.flat_map(|row| &row[row.len() - 400..]).eq(&last));
}

#[test]
fn a_solids_preview_counts_the_pieces_of_its_file() {
    let two = ["depth=1", "spec.1.x=3", "spec.1.angle=0"];
    for (steps, words) in [(&["Solid"][..], "2 loose pieces"), (&["Solid", "Base: 1"], "one piece")] {
        let mut tab = Tab::new("horn", &two);
        tab.fill(steps);
        let ((picture, caption), _) = (tab.preview(), tab.export("a.stl"));
        let has_red = picture.rgba.chunks(4).any(|pixel| pixel[0] > 150 && pixel[1] < 80);
        let size = caption.split(". ").next().unwrap();
        assert!(caption.contains(words) && has_red == words.contains("loose"), "{caption}");
        tab.harness.get_by_label_contains(size);
    }
}

#[test]
fn the_grey_depth_is_the_one_that_is_exported() {
    let mut tab = Tab::new("dragon", &["depth=auto"]);
    tab.look(View { center: Vector::of(1000.0, 0.0), span: 0.01 });
    tab.fill(&["Drawing"]);
    let (exporter, studio, _) = tab.harness.state();
    let (grey, request) =
        (screen::Screen { form: &exporter.form, studio }.depth(), ExportRequest::new(&exporter.form, studio).unwrap());
    let scene = request.document.scene().unwrap();
    let used = scene.depth(Some(scene.framing.span.unwrap() / request.recipe.settings.size.shorter()));
    assert!(grey == Some(used) && used > scene.depth(None));
}

#[test]
fn a_figure_in_space_is_offered_only_what_has_an_effect() {
    for (depth, grey) in [("depth=auto", None), ("depth=2", Some(2))] {
        let mut tab = Tab::new("menger", &[depth]);
        tab.fill(&["Data"]);
        assert!(tab.harness.query_by_label("CSV").is_some() && tab.harness.query_by_label("Turns").is_none());
        let (exporter, studio, _) = tab.harness.state();
        assert_eq!(screen::Screen { form: &exporter.form, studio }.depth(), grey);
    }
    let mut tab = Tab::new("wreath", &[]);
    tab.fill(&["Solid"]);
    assert!(tab.harness.query_by_label("Width field").is_some() && tab.harness.query_by_label("Size field").is_none());
}
