//! Chooses a pen for each outline and fill. A pen is an opaque colour, and a plot's paper is white.

use kurbo::Rect;
use rustc_hash::FxHashMap;

use super::{Inks, Layer, Stroke};
use crate::export::Artwork;
use crate::export::options::PENS;
use crate::job::Job;
use crate::plane::display::{ColorBy, Coloring, ExportShape};
use crate::schema::Rgba;

/// How many pens a plot of shapes with colours of their own gets, unless it is told.
const USUAL_PENS: u32 = 8;

/// A colour whose channels are all above this hardly shows on white paper.
const PALEST: u8 = 200;

pub struct Pens {
    /// The picture's.
    background: Rgba,
    /// The number that was asked for, and the inks if they were named.
    asked: Option<u32>,
    inks: Vec<Rgba>,
    /// Whether a figure may have a colour for every shape.
    has_own_colors: bool,
    /// Whether the lines must show on white paper. If not, they keep the picture's colours.
    is_for_paper: bool,
    /// In the order of first use.
    colors: Vec<Rgba>,
    numbers: FxHashMap<Rgba, u32>,
    /// The box round the outlines so far, and the pen of the last.
    inked: Option<(Rect, u32)>,
    /// The pens that stand for a paler colour, each with the first such colour.
    darkened: FxHashMap<Rgba, Rgba>,
    has_translucent_ink: bool,
}

impl Pens {
    pub fn as_drawn() -> Self {
        Self { is_for_paper: false, ..Self::for_paper(None, Rgba::CLEAR) }
    }

    pub fn for_paper(inks: Option<&Inks>, background: Rgba) -> Self {
        Self {
            background,
            asked: inks.map(Inks::count),
            inks: inks.map(Inks::colors).unwrap_or_default(),
            has_own_colors: false,
            is_for_paper: true,
            colors: Vec::new(),
            numbers: FxHashMap::default(),
            inked: None,
            darkened: FxHashMap::default(),
            has_translucent_ink: false,
        }
    }

    pub fn next_figure(&mut self, has_own_colors: bool) {
        (self.has_own_colors, self.inked) = (self.has_own_colors || has_own_colors, None);
    }

    /// Nobody has a pen for every shape.
    fn most(&self) -> Option<u32> {
        self.asked.or(self.has_own_colors.then_some(USUAL_PENS))
    }

    pub fn colors(&self) -> &[Rgba] {
        &self.colors
    }

    /// The pen for an outline. A filled shape that has no stroke is outlined in its fill.
    pub fn outline(&mut self, artwork: &Artwork, shape: &ExportShape<'_>, closed: bool) -> Option<u32> {
        let stroke = self.banded(artwork, shape, false);
        // The inside of a closed curve has no outline of its own where the curve is drawn.
        if shape.width == 0.0 && stroke.alpha() > 0 {
            return None;
        }
        let is_fill = stroke.alpha() == 0 && closed;
        let color = if is_fill { self.banded(artwork, shape, true) } else { stroke };
        if !self.is_for_paper || color.alpha() == 0 {
            return self.pen(color);
        }
        let bounds = shape.world_bounds();
        // A fill in the background's colour shows only as a gap in the ink under it, so that ink draws its edge.
        if is_fill && artwork.is_background(color) {
            let under = self.inked.filter(|(inked, _)| inked.overlaps(bounds)).map(|(_, pen)| pen);
            if under.is_some() || artwork.scene.style.background.alpha() > 0 {
                return under;
            }
        }
        let pen = self.pen(color)?;
        self.inked = Some((self.inked.map_or(bounds, |(inked, _)| inked.union(bounds)), pen));
        Some(pen)
    }

    /// The pen that hatches a shape. A fill in the background's colour is bare paper.
    pub fn hatching(&mut self, artwork: &Artwork, shape: &ExportShape<'_>) -> Option<u32> {
        let fill = self.banded(artwork, shape, true);
        if artwork.is_background(fill) { None } else { self.pen(fill) }
    }

    /// Keeps no more pens than were asked for: the busiest, and then each time the one least like those kept.
    pub fn reduce(&self, strokes: &mut [Stroke], job: &Job) {
        let Some(most) = self.most().map(|most| most as usize).filter(|&most| most < self.colors.len()) else { return };
        if self.asked.is_none() {
            let count = self.colors.len();
            job.notice(format!(
                "the figure's {count} colours are drawn with the nearest of {most} pens; {PENS} sets that number"
            ));
        }
        let mut uses = vec![0; self.colors.len()];
        strokes.iter().for_each(|stroke| uses[stroke.pen as usize] += 1);
        // For each pen, its distance from the nearest that is kept, and which that is.
        let mut nearest = vec![(u32::MAX, 0); self.colors.len()];
        for _ in 0..most {
            let Some((kept, pen)) = (0..uses.len()).zip(0..).max_by_key(|&(n, _)| (nearest[n].0, uses[n])) else {
                return;
            };
            for (near, &color) in nearest.iter_mut().zip(&self.colors) {
                *near = (color.distance_squared(self.colors[kept]), pen).min(*near);
            }
        }
        strokes.iter_mut().for_each(|stroke| stroke.pen = nearest[stroke.pen as usize].1);
    }

    /// Says how the pens of these layers differ from the picture's colours.
    pub fn notices(&self, layers: &[Layer]) -> impl Iterator<Item = String> {
        let darkened = layers.iter().find_map(|layer| Some((self.darkened.get(&layer.color)?, layer.color)));
        let darkened = darkened.map(|(pale, pen)| {
            format!("colours that would not show on white paper get a darker pen, such as {pen} for {pale}")
        });
        let solid = self.has_translucent_ink.then(|| "a pen is opaque, so translucent shapes are drawn solid".into());
        darkened.into_iter().chain(solid)
    }

    /// A shape's stroke or fill. A gradient is cut into a band for each pen, and named inks take those in their order.
    fn banded(&self, artwork: &Artwork, shape: &ExportShape<'_>, is_fill: bool) -> Rgba {
        let (bands, style) = (f64::from(self.most().unwrap_or(1)), &artwork.scene.style);
        let band = (shape.position * bands).floor().min(bands - 1.0);
        let middle = ExportShape { position: (band + 0.5) / bands, ..*shape };
        let (color, list) =
            if is_fill { (artwork.fill(&middle), &style.fill) } else { (artwork.stroke(&middle), &style.stroke) };
        let is_gradient =
            style.color_by == ColorBy::Position && list.len() > 1 && matches!(shape.coloring, Coloring::Inherited(_));
        self.inks.get(band as usize).copied().filter(|_| is_gradient && color.alpha() > 0).unwrap_or(color)
    }

    /// There is none for a colour that does not show.
    pub fn pen(&mut self, Rgba([red, green, blue, alpha]): Rgba) -> Option<u32> {
        if alpha == 0 {
            return None;
        }
        self.has_translucent_ink |= alpha < u8::MAX;
        let mut color = Rgba([red, green, blue, u8::MAX]);
        if self.is_for_paper && is_pale(color) && !self.inks.contains(&color) {
            let pale = color;
            color = self.darker(pale);
            self.darkened.entry(color).or_insert(pale);
        }
        let color = self.inks.iter().copied().min_by_key(|&ink| ink.distance_squared(color)).unwrap_or(color);
        Some(*self.numbers.entry(color).or_insert_with(|| {
            self.colors.push(color);
            self.colors.len() as u32 - 1
        }))
    }

    /// A colour of the same hue that shows on white. One that stood out from a dark background becomes as dark as it
    /// was light, so white becomes black. One that was faint in the picture stays as faint as will show.
    fn darker(&self, Rgba([red, green, blue, alpha]): Rgba) -> Rgba {
        let (least, most, background) = (red.min(green).min(blue), red.max(green).max(blue), self.background);
        let was_faint = background.alpha() > 0 && is_pale(background);
        let by = least - if was_faint { PALEST } else { u8::MAX - most };
        Rgba([red - by, green - by, blue - by, alpha])
    }
}

fn is_pale(color: Rgba) -> bool {
    color.0[..3].iter().all(|&channel| channel > PALEST)
}
