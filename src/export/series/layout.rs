//! Places figures and their captions on a page, which has y up.

use kurbo::{Point, Rect, Size};

use crate::export::lettering::Label;

/// As shares of the room's shorter side: the heights of the title's capitals and of a caption's, at most.
const TITLE: f64 = 0.034;
const CAPTION: f64 = 0.02;
/// A line of text takes this many times the height of its capitals.
const LEADING: f64 = 2.6;

pub struct Layout {
    /// The room for each figure. All have one size.
    pub cells: Vec<Rect>,
    pub labels: Vec<Label>,
}

impl Layout {
    /// The figures are `aspect` times as wide as high. With no number of columns, it takes the one that shows them largest.
    pub fn new(room: Rect, title: &str, captions: &[&str], aspect: f64, columns: Option<u32>) -> Self {
        let (count, unit) = (captions.len() as u32, room.size().min_side());
        let title_height = if title.is_empty() { 0.0 } else { TITLE * unit };
        let below_title = room.height() - LEADING * title_height;
        // The size of a figure, and the height of its caption.
        let sizes = |columns: u32| {
            let slot = Size::new(room.width() / f64::from(columns), below_title / f64::from(count.div_ceil(columns)));
            let caption = (CAPTION * unit).min(0.07 * slot.min_side());
            let height = (slot.height - LEADING * caption).min(slot.width / aspect);
            (Size::new(height * aspect, height), caption)
        };
        // Of two counts that do equally well, the lesser leaves fewer gaps in the last row.
        let best = (1..=count).rev().max_by(|&a, &b| sizes(a).0.height.total_cmp(&sizes(b).0.height));
        let columns = columns.or(best).unwrap_or(1).min(count);
        let ((size, caption), rows) = (sizes(columns), f64::from(count.div_ceil(columns)));
        let step = Size::new(
            (room.width() / f64::from(columns)).min(1.4 * size.width),
            (below_title / rows).min(1.15 * size.height + LEADING * caption),
        );
        let top = room.y0 + (below_title + rows * step.height) / 2.0;
        let cell = |n: u32| {
            let x = room.center().x + (f64::from(n % columns) - f64::from(columns - 1) / 2.0) * step.width;
            let y = top - (f64::from(n / columns) + 0.5) * step.height + LEADING * caption / 2.0;
            Rect::from_center_size((x, y), size)
        };
        let cells: Vec<Rect> = (0..count).map(cell).collect();
        let under = |(cell, text): (&Rect, &&str)| {
            Label::new(text, Point::new(cell.center().x, cell.y0 - 1.5 * caption), caption, 0.95 * step.width)
        };
        let heading =
            Label::new(title, Point::new(room.center().x, top + 1.4 * title_height), title_height, room.width());
        let labels =
            [heading].into_iter().chain(cells.iter().zip(captions).map(under)).filter(|label| !label.text.is_empty());
        Self { labels: labels.collect(), cells }
    }
}
