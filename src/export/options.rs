//! Every option of an export: its field, and the checked value that it gives.

use std::ops;

use serde::{Deserialize, Serialize};

use super::drawing::{Orientation, Paper};
use super::field::Input::{Choice, Many, One, Switch};
use super::field::{Field, options};
use super::film::{MAX_FRAMES, frame_range};
use super::given::{Given, length, millimetres, number, whole};
use super::plot::Inks;
use super::series::{Each, MAX_FIGURES};
use super::solid::{BorderShape, MAX_LAYERS};
use super::{FileKind, Format};
use crate::error::{Error, Result};
use crate::plane::geom::MAX_ZOOM;

/// The options of one [`FileKind`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ExportOptions {
    Png(PosterOptions, PrintOptions, SeriesOptions),
    Drawing(Box<DrawingOptions>),
    Data,
    /// A flat figure, or the outline of one in space, with a height.
    Solid(SolidOptions),
    /// A figure in space as it stands.
    Body(SolidOptions),
    Model(ModelOptions),
    Film(FilmOptions, PrintOptions),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DrawingOptions {
    pub sheet: SheetOptions,
    pub dialect: DialectOptions,
    pub plot: PlotOptions,
    pub cut: CutOptions,
    /// Its width is the drawing's, and its outlines are those of a cut.
    pub solid: SolidOptions,
    pub gcode: GcodeOptions,
    pub series: SeriesOptions,
}

impl ExportOptions {
    /// `is_spatial` says whether the scene is in space.
    pub fn read(format: Format, given: &Given, is_spatial: bool) -> Result<Self> {
        given.check(format)?;
        Ok(match format.kind() {
            FileKind::Picture => {
                Self::Png(PosterOptions::read(given)?, PrintOptions::read(given)?, SeriesOptions::read(given)?)
            }
            FileKind::Drawing => Self::Drawing(Box::new(DrawingOptions {
                sheet: SheetOptions {
                    paper: given.optional(PAPER, str::parse)?.or(given.usual_paper(format)),
                    ..SheetOptions::read(given)?
                },
                dialect: DialectOptions::read(given)?,
                plot: PlotOptions::read(given)?,
                cut: CutOptions::read(given)?,
                solid: SolidOptions {
                    width_mm: given.width(WIDTH_MM, FileKind::Drawing)?,
                    ..SolidOptions::read(given)?
                },
                gcode: GcodeOptions::read(given)?,
                series: SeriesOptions::read(given)?,
            })),
            FileKind::Data => Self::Data,
            FileKind::Solid if format == Format::Glb && !is_spatial => {
                return Err(Error::input(
                    "a GLB holds a figure in space, and this one is flat; an STL or a 3MF gives it a height",
                ));
            }
            FileKind::Solid if format == Format::Glb => Self::Model(ModelOptions::read(given)?),
            FileKind::Solid if is_spatial && !given.has(CUT) => match EXTRUDING.iter().find(|&&field| given.has(field))
            {
                Some(field) => {
                    return Err(Error::input(format!(
                        "{field} is for flat solids; with {CUT}, a figure in space gives its flat outline"
                    )));
                }
                None => Self::Body(SolidOptions::read(given)?),
            },
            FileKind::Solid => Self::Solid(SolidOptions::read(given)?),
            FileKind::Film => Self::Film(FilmOptions::read(given)?, PrintOptions::read(given)?),
        })
    }
}

/// Every command that draws has these, and reads them itself.
pub const VIEW: &[Field] = &[
    SIZE,
    CENTER,
    Field::new("span", One("S")),
    Field::new("zoom", One("Z")),
    Field::new("eye", One("X,Y,Z")),
    Field::new("fov", One("DEG")),
];
pub const SIZE: Field = Field::new("size", One("WxH"));
pub const CENTER: Field = Field::new("center", One("X,Y"));

options!(PosterOptions, POSTER {
    /// Instead of a size: the pixels for a sheet, A0 to A6, letter, legal, tabloid, or WxH in millimetres
    POSTER_PAPER = PAPER => paper: Option<Paper> = optional(str::parse);
    /// Which way up the sheet is [default: as suits the picture]
 POSTER_ORIENTATION = ORIENTATION => orientation: Option<Orientation> = optional(str::parse);
    /// The pixels to an inch, which the file records [default on paper: 300]
    DPI = Field::new("dpi", One("N")) => dpi: Option<f64> = optional(number(1.0, 10_000.0));
});

options!(PrintOptions, PRINT {
    /// Make strokes this many times as wide, and leave the scene as it is
    STROKE_SCALE = Field::new("stroke-scale", One("N")).or("1") => stroke_scale: f64 = value(number(1e-4, 1e5));
    /// Leave the background out
    TRANSPARENT = Field::new("transparent", Switch) => is_transparent: bool = switch();
    /// Leave the scene out of the PNG, which then does not open again
    NO_SCENE = Field::new("no-scene", Switch) => hides_scene: bool = switch();
});

options!(SeriesOptions, SERIES {
    /// One captioned sheet with a figure for each value, as in depth=0..4, seed=1..12 or angle=60,72,90
    EACH = Field::new("each", One("KEY=VALUES")) => each: Option<Each> = optional(str::parse);
    /// How many figures stand in a row [default: as suits the sheet]
    COLUMNS = Field::new("columns", One("N")) => columns: Option<u32> = optional(whole(1, MAX_FIGURES));
    /// Words under a single figure, or over several in place of the title
    CAPTION = Field::new("caption", One("TEXT")) => caption: Option<String> = optional(|text| Ok(text.into()));
});

options!(ModelOptions, MODEL {
    /// One mesh with colours at its vertices, for programs that know no instances
    MERGED = Field::new("merged", Switch) => is_merged: bool = switch();
});

options!(SheetOptions, SHEET {
    /// Instead of a width: fit a sheet, A0 to A6, letter, legal, tabloid, or WxH in millimetres
    PAPER = Field::new("paper", One("SIZE")) => paper: Option<Paper> = optional(str::parse);
    /// Which way up the sheet is [default: as suits the figure]
    ORIENTATION = Field::new("orientation", Choice("WAY", &["portrait", "landscape"]))
        => orientation: Option<Orientation> = optional(str::parse);
    /// The free border round the geometry [default on paper: 10]
    MARGIN_MM = Field::new("margin-mm", One("M")) => margin_mm: Option<f64> = optional(length(0.0, 1e5));
});

options!(DialectOptions, DIALECT {
    /// Keep the recursion as nested <use> elements, for a far smaller SVG
    COMPACT = Field::new("compact", Switch) => compact: bool = switch();
    /// Write DXF of AutoCAD's release 12, for older cutters
    R12 = Field::new("r12", Switch) => r12: bool = switch();
});

options!(PlotOptions, PLOTTING {
    /// Outlines for a pen or a laser: joined, nothing hidden or drawn twice, and little travel
    PLOT = Field::new("plot", Switch) => is_wanted: bool = implied_by(PLOTTING);
    /// Plot fills as lines this far apart; in space, hatch what is in the shade
    HATCH_MM = Field::new("hatch-mm", One("H")) => hatch_mm: Option<f64> = optional(millimetres);
    /// Plot corners as arcs that start up to this far from them
    ROUND_MM = Field::new("round-mm", One("R")) => round_mm: Option<f64> = optional(millimetres);
    /// The width of the pen's line
    PEN_MM = Field::new("pen-mm", One("W")).or("0.3") => pen_mm: f64 = value(millimetres);
    /// Plot with at most this many colours, or with these inks [default: 8 for a design, a random plant or space; one for a gradient; else all]
    PENS = Field::new("pens", One("N|COLOURS")) => pens: Option<Inks> = optional(str::parse);
    /// Plot no path with more vertices than this
    MAX_VERTICES = Field::new("max-vertices", One("N")) => max_vertices: Option<u32> = optional(whole(2, u32::MAX));
});

options!(CutOptions, CUTTING {
    /// Closed outlines for a laser: those of the flat solid with the same width and lines. An STL or a 3MF of a figure in space becomes that flat solid
    CUT = Field::new("cut", Switch) => is_wanted: bool = switch();
    /// The width that the beam burns away; each cut moves off the part by half of it
    KERF_MM = Field::new("kerf-mm", One("K")) => kerf_mm: Option<f64> = optional(length(0.0, 10.0));
    /// A rim round the figure, which holds it together
    BORDER = Field::new("border", Choice("BORDER", &["round", "square"]))
        => border: Option<BorderShape> = optional(str::parse);
    /// The width of that rim
    BORDER_MM = Field::new("border-mm", One("W")).or("4") => border_mm: f64 = value(length(0.1, 200.0));
    /// Cut only the border, and engrave the figure on it
    ENGRAVE = Field::new("engrave", Switch) => engrave: bool = switch();
});

options!(GcodeOptions, GCODE {
    /// The line of G-code that lifts the pen; may repeat
    PEN_UP = Field::new("pen-up", Many("LINE")).or("G0 Z5") => pen_up: Vec<String> = texts();
    /// The line of G-code that lowers the pen; may repeat
    PEN_DOWN = Field::new("pen-down", Many("LINE")).or("G0 Z0") => pen_down: Vec<String> = texts();
    /// The speed of drawing, in millimetres a minute
    FEED = Field::new("feed", One("F")).or("2000") => feed: f64 = value(millimetres);
});

options!(SolidOptions, SOLID {
    /// The width of a drawing's geometry [default: 200], or of a solid [default: 100]
    WIDTH_MM = Field::new("width-mm", One("W")) => width_mm: f64 = width(FileKind::Solid);
    /// The whole height above the plate
    HEIGHT_MM = Field::new("height-mm", One("H")).or("3") => height_mm: f64 = value(millimetres);
    /// The width that strokes get; in space, the least that a part or a joint may have
    LINE_MM = Field::new("line-mm", One("T")).or("0.8") => line_mm: f64 = value(millimetres);
    /// The thickness of a plate below; 0 for none
    BASE_MM = Field::new("base-mm", One("B")).or("0") => base_mm: f64 = value(length(0.0, 1e5));
    /// Warn about detail finer than this
    NOZZLE_MM = Field::new("nozzle-mm", One("D")).or("0.4") => nozzle_mm: f64 = value(millimetres);
    /// Stack this many ever closer views
    LAYERS = Field::new("layers", One("N")).or("1") => layers: u32 = value(whole(1, MAX_LAYERS));
    /// How many times closer the top layer is than the bottom one
    STACK_ZOOM = ZOOM_TO.or("1") => zoom_to: f64 = value(number(1.0, 1e9));
});

options!(FilmOptions, FILM {
    /// How many frames the film has
    FRAMES = Field::new("frames", One("N")).or("120") => frames: u32 = value(whole(1, MAX_FRAMES));
    /// Frames a second
    FPS = Field::new("fps", One("F")).or("30") => fps: f64 = value(number(0.01, 240.0));
    /// End this many times closer, by the same factor from each frame to the next
    ZOOM_TO = Field::new("zoom-to", One("Z"))
        => zoom_to: Option<f64> = optional(number(1.0 / MAX_ZOOM, MAX_ZOOM * 1.001));
    /// A key's value in the last frame: a number, a point, a depth or colours; may repeat
    TO = Field::new("to", Many("KEY=VALUE")) => to: Vec<String> = texts();
    /// Film the pen as it draws
    DRAW = Field::new("draw", Switch) => draw: bool = switch();
    /// Film the levels as they grow, from the first to the scene's depth
    GROW = Field::new("grow", Switch) => grow: bool = switch();
    /// Film the autopilot's dive, as deep as --zoom-to [default: 1e6]
    DIVE = Field::new("dive", Switch) => dive: bool = switch();
    /// Turn a figure in space round by so many degrees
    ORBIT = Field::new("orbit", One("DEG")) => orbit: Option<f64> = optional(number(-1e5, 1e5));
    /// Go there and back, slowing at both ends, so that the film loops without a jump
    BOUNCE = Field::new("bounce", Switch) => bounce: bool = switch();
    /// Stop a step short of the end, which would repeat the first frame
    LOOP = Field::new("loop", Switch) => is_loop: bool = switch();
    /// Make only frames A to B-1, counted from 0, so that machines can share a film
    ONLY = Field::new("only", One("A..B")) => only: Option<ops::Range<u32>> = optional(frame_range);
});

/// The fields that only a flat solid has.
pub const EXTRUDING: &[Field] = &[HEIGHT_MM, LAYERS, STACK_ZOOM];

/// Each field that means nothing without another, and that other.
pub const NEEDS: &[(Field, Field)] =
    &[(ORIENTATION, PAPER), (COLUMNS, EACH), (KERF_MM, CUT), (BORDER, CUT), (BORDER_MM, BORDER), (ENGRAVE, BORDER)];

/// Each field that rules out others, and those others.
pub const RIVALS: &[(Field, &[Field])] = &[
    (PAPER, &[WIDTH_MM]),
    (COMPACT, PLOTTING),
    (COMPACT, SERIES),
    (LOOP, &[BOUNCE]),
    (CUT, SERIES),
    (CUT, &[COMPACT, PLOT, HATCH_MM, ROUND_MM, PENS, MAX_VERTICES]),
];
