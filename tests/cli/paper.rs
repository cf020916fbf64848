//! Posters, glow, plotters' languages, cut parts and films of what plays.

use std::process::Command;

use crate::support::Desk;

fn text(desk: &Desk, name: &str) -> String {
    String::from_utf8_lossy(&std::fs::read(desk.path(name)).expect("a file")).into_owned()
}

fn decoded(desk: &Desk, name: &str) -> (png::Info<'static>, Vec<u8>) {
    let file = std::io::BufReader::new(std::fs::File::open(desk.path(name)).expect("a file"));
    let mut reader = png::Decoder::new(file).read_info().expect("a PNG");
    let mut pixels = vec![0; reader.output_buffer_size().expect("a size")];
    reader.next_frame(&mut pixels).expect("pixels");
    (reader.info().clone(), pixels)
}

/// How far from its corner's colour a picture is, on average.
fn ink(desk: &Desk, name: &str) -> f64 {
    let (info, pixels) = decoded(desk, name);
    let step = info.color_type.samples();
    pixels.chunks(step).map(|pixel| f64::from(pixel[1].abs_diff(pixels[1]))).sum::<f64>() / (pixels.len() / step) as f64
}

fn in_dxf(desk: &Desk, expression: &str) -> String {
    let script = format!(
        "import ezdxf\ndoc = ezdxf.readfile('out.dxf')\nassert not doc.audit().has_errors\nall = list(doc.modelspace())\nprint({expression})"
    );
    let output =
        Command::new("/usr/bin/python3").args(["-c", &script]).current_dir(desk.path("")).output().expect("Python");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim().into()
}

#[test]
fn a_poster_has_its_sheets_pixels_and_keeps_its_tone() {
    let desk = Desk::new();
    for scene in ["plant", "ember-fern --set view={}"] {
        desk.run(&format!("render {scene} --paper A6 --dpi 100 -o small.png"));
        desk.run(&format!("render {scene} --paper A6 --dpi 200 -o large.png"));
        let (info, _) = decoded(&desk, "large.png");
        assert_eq!((info.width, info.height, info.pixel_dims.map(|dims| dims.xppu)), (827, 1165, Some(7874)));
        assert!((ink(&desk, "small.png") / ink(&desk, "large.png") - 1.0).abs() < 0.15, "{scene}");
    }
}

#[test]
fn a_turned_view_keeps_its_centre_and_reopens() {
    let desk = Desk::new();
    desk.run("render dragon --set depth=10 --center 1000,0 --span 900 --size 64x64 -o upright.png");
    desk.run("render upright.png --set view.angle=180 --size 64x64 -o turned.png");
    desk.run("render turned.png --size 64x64 -o again.png");
    let [upright, turned, again] = ["upright.png", "turned.png", "again.png"].map(|name| decoded(&desk, name).1);
    let difference: usize =
        upright.chunks(4).rev().zip(turned.chunks(4)).map(|(a, b)| usize::from(a[1].abs_diff(b[1]))).sum();
    assert!(difference < 64 * 64 * 3 && upright != turned && turned == again);
}

#[test]
fn rounded_corners_stay_one_path_inside_the_sharp_one() {
    let desk = Desk::new();
    desk.run("export dragon --set depth=6 --set style.rounding=1 -o out.csv");
    let rows = text(&desk, "out.csv");
    assert!(rows.lines().count() > 300 && rows.lines().skip(1).all(|row| row.starts_with("0,")));
}

#[test]
fn a_title_never_becomes_a_command() {
    let desk = Desk::new();
    desk.write("evil.toml", "kind = 'dragon'\ndepth = 3\ntitle = \"a)\\nM3 S1000\\n;SP9;!~% endobj\"");
    for name in ["out.gcode", "out.hpgl", "out.pdf"] {
        desk.run(&format!("export evil.toml -o {name}"));
        let written = text(&desk, name);
        assert!(!written.contains("\nM3") && !written.contains(";SP9") && !written.contains("% endobj"), "{name}");
    }
    let facts = Command::new("pdfinfo").arg(desk.path("out.pdf")).output().expect("pdfinfo");
    assert!(facts.stderr.is_empty() && String::from_utf8_lossy(&facts.stdout).contains("S1000"));
    desk.run("export evil.toml --pen-up M5 --pen-down M3 --feed 900 -o out.gcode");
    assert!(text(&desk, "out.gcode").contains("\nM3\nG1 X") && text(&desk, "out.gcode").contains(" F900\n"));
}

#[test]
fn a_cut_has_closed_outlines_a_kerf_and_an_engraving() {
    let desk = Desk::new();
    let part = "export hilbert --set depth=3 --width-mm 80 --line-mm 4 --cut -o out.dxf";
    desk.run(&format!("{part} --kerf-mm 0.4"));
    assert_eq!(
        in_dxf(&desk, "[(e.dxf.layer, e.closed, round(max(p[0] for p in e), 1)) for e in all]"),
        "[('CUT', True, 80.4)]"
    );
    desk.run(&format!("{part} --border round --engrave --r12"));
    assert_eq!(
        in_dxf(&desk, "doc.dxfversion, [(e.dxf.layer, e.is_closed) for e in all]"),
        "AC1009 [('ENGRAVE', True), ('CUT', True)]"
    );
    desk.run("export monopodial-tree --set depth=3 -o out.dxf");
    assert_eq!(in_dxf(&desk, "len(all), max(abs(e.dxf.end.z) for e in all) > 1"), "7 True");
}

#[test]
fn hpgl_lifts_the_pen_to_change_it_and_stays_within_the_plotters_reach() {
    let desk = Desk::new();
    // An upright L, which is three times as high as it is wide.
    desk.write("ell.toml", "kind = 'lsystem'\naxiom = 'F+FFF'\nangle = 90\ndepth = 0\nrules.F = 'F'");
    let points = |line: &str| -> Vec<[i32; 2]> {
        desk.run(&format!("export {line} -o out.hpgl"));
        let point = |command: &str| {
            command.trim().get(2..)?.split_once(',').map(|(x, y)| [x, y].map(|n| n.parse().expect("a number")))
        };
        text(&desk, "out.hpgl").split(';').filter_map(point).collect()
    };
    for (paper, reach) in [
        ("", [11040, 7721]),
        ("--paper A4 --margin-mm 0", [11040, 7721]),
        ("--paper A3", [16158, 11040]),
        ("--paper letter", [10365, 7962]),
    ] {
        for scene in ["ell.toml", "hilbert --set depth=2", "dragon --set depth=4", "fern --set depth=3"] {
            let points = points(&format!("{scene} {paper}"));
            let ends = [0, 1].map(|axis| {
                points.iter().fold((i32::MAX, 0), |(low, high), at| (low.min(at[axis]), high.max(at[axis])))
            });
            assert!((0..2).all(|axis| ends[axis].0 >= 0 && ends[axis].1 <= reach[axis]), "{scene} {paper}: {ends:?}");
            assert!((0..2).any(|axis| ends[axis].1 - ends[axis].0 > reach[axis] * 9 / 10), "{scene} {paper}: {ends:?}");
        }
    }
    assert_eq!(points("ell.toml --width-mm 50"), [[0, 0], [2000, 0], [2000, 6000]]);
    assert_eq!(points("ell.toml --width-mm 80"), [[9600, 0], [9600, 3200], [0, 3200]]);
    points("dragon --set depth=4 --pens 3");
    assert!(
        text(&desk, "out.hpgl").matches("SP").count() == 4 && text(&desk, "out.hpgl").matches("PU;SP").count() == 4
    );
}

#[test]
fn dots_stay_on_a_machines_bed() {
    let desk = Desk::new();
    desk.run("export sierpinski-carpet --set depth=2 -o out.gcode");
    assert!(
        text(&desk, "out.gcode").lines().all(|line| line.starts_with(';') || !line.replace("-0.000", "").contains('-'))
    );
}

#[test]
fn release_12_has_a_colour_for_each_layer_and_points_for_dots() {
    let desk = Desk::new();
    desk.write("row.cfdg", "startshape S shape S { loop 3 [x 2 h 15] SQUARE [sat 1 b 1] }");
    desk.run("export row.cfdg --r12 -o out.dxf");
    let colors = "[tuple(ezdxf.colors.aci2rgb(doc.layers.get(e.dxf.layer).color)) for e in all]";
    assert_eq!(in_dxf(&desk, colors), "[(255, 0, 0), (255, 63, 0), (255, 127, 0)]");
    desk.run("export sierpinski-carpet --set depth=2 --set shape=dot --r12 -o out.dxf");
    assert_eq!(in_dxf(&desk, "len(all), {e.dxftype() for e in all}"), "64 {'POINT'}");
}

#[test]
fn a_pdf_too_long_for_acrobat_has_a_larger_unit() {
    let desk = Desk::new();
    let page = |width_mm: u32| {
        desk.run(&format!("export dragon --set depth=2 --margin-mm 0 --width-mm {width_mm} -o out.pdf"));
        let pdf = text(&desk, "out.pdf");
        let number = |key: &str| pdf.split_once(key)?.1.split_whitespace().next()?.parse::<f64>().ok();
        (pdf[..8].to_owned(), number("/MediaBox [0 0 "), number("/UserUnit "))
    };
    assert_eq!(page(5080), ("%PDF-1.5".into(), Some(14400.0), None));
    assert_eq!(page(12700), ("%PDF-1.6".into(), Some(12000.0), Some(3.0)));
}

#[test]
fn a_gap_narrower_than_the_kerf_gets_a_notice() {
    let desk = Desk::new();
    let (hole, notch) = ("M0 0h100v100h-100z M70 20h0.15v30h-0.15z", "M0 0h50v30h0.15v-30h49.85v100h-100z");
    for (path, kerf_mm, is_lost) in [(hole, 0.2, true), (notch, 0.2, true), (hole, 0.1, false), (notch, 0.1, false)] {
        desk.write(
            "part.toml",
            format!("kind = 'specs'\ndepth = 0\npath = '{path}'\nstyle = {{ fill = 'black', stroke = 'none' }}"),
        );
        let said = desk.notices(&format!("export part.toml --cut --kerf-mm {kerf_mm} -o out.dxf"));
        assert_eq!(said.contains("narrower than the kerf"), is_lost, "{path} {kerf_mm}: {said}");
    }
    assert_eq!(desk.notices("export hilbert --set depth=3 --cut --line-mm 4 --kerf-mm 0.2 -o out.dxf"), "");
}

#[test]
fn a_cut_with_a_border_stays_inside_the_margins_of_narrow_paper() {
    let desk = Desk::new();
    for border in ["square", "round --border-mm 15"] {
        desk.run(&format!("export plant --set depth=2 --cut --paper 100x300 --border {border} -o out.dxf"));
        assert_eq!(in_dxf(&desk, "10 <= min(p[0] for e in all for p in e) < 20"), "True", "{border}");
    }
    desk.refuses("export plant --cut --paper 100x300 --border round --border-mm 40 -o big.dxf", "--border-mm");
}

#[test]
fn the_pen_the_levels_and_the_dive_can_be_filmed() {
    let desk = Desk::new();
    let inks = |scene: &str, folder: &str| {
        desk.run(&format!("animate {scene} --frames 3 --size 96x96 -o {folder}/"));
        let mut names: Vec<_> = std::fs::read_dir(desk.path(folder))
            .expect("frames")
            .map(|entry| entry.expect("a frame").file_name())
            .collect();
        names.sort();
        names.iter().map(|name| ink(&desk, &format!("{folder}/{}", name.display()))).collect::<Vec<f64>>()
    };
    let drawn = inks("hilbert --set depth=3 --draw", "pen");
    assert!(drawn[0] < drawn[1] && drawn[1] < drawn[2]);
    for (scene, folder) in [
        ("koch-snowflake --grow", "levels"),
        ("koch-snowflake --dive", "dive"),
        ("seaweed --dive --zoom-to 100", "design"),
    ] {
        assert!(inks(scene, folder).iter().all(|&ink| ink > 0.3), "{scene}");
    }
}
