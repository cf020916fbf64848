//! A hierarchy of boxes over one node's pieces, eight to a cell, so that vector instructions test a cell at once.

use bytemuck::{Pod, Zeroable};
use glam::Vec3A;

/// Marks a cell's child that is an item, and not another cell.
pub const ITEM: u32 = 1 << 31;

const BINS: usize = 8;
/// Solids that show less than this share of their box's surface make no wall, and so may be a haze.
const SPARSE: f32 = 0.4;

/// The twin of the sixteen words that `shaders/space/trace.wgsl` reads for a cell.
#[repr(C, align(64))]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Cell {
    /// The least x, y and z of each child, and then the greatest. A place with no child has them the wrong way round.
    pub planes: [[f32; 8]; 6],
    /// 0 marks an empty place.
    pub children: [u32; 8],
    pub haze: Haze,
}

/// What a ray takes a cell of twigs for, if it is too wide to tell them apart: a box that hides some of what is behind.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Haze {
    /// The box's longest side. A cell that has a wall or a face in it is no haze, and counts as vast.
    pub size: f32,
    pub coverage: f32,
    /// The number of an item in the middle of it, while the hierarchy is built.
    pub item: u32,
    /// That item's look.
    pub origin: u32,
    pub position: f32,
    pub level: u32,
    pub tint: u32,
    /// The girth of its thinnest child, which rays may pass on both sides. In a wall it counts as vast.
    pub finest: f32,
}

const _: () = assert!(size_of::<Cell>() == 16 * 16);

/// An item's box, and its number.
#[derive(Clone, Copy)]
pub struct Leaf {
    pub min: Vec3A,
    pub max: Vec3A,
    pub item: u32,
    /// Half its surface.
    pub shown: f32,
    /// Whether it may be part of a haze.
    pub can_fade: bool,
    /// Whether it is a solid, which may be part of a wall.
    pub is_solid: bool,
}

const NOTHING: Leaf =
    Leaf { min: Vec3A::splat(1e30), max: Vec3A::splat(-1e30), item: 0, shown: 0.0, can_fade: true, is_solid: false };

impl Leaf {
    fn union(self, other: &Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            shown: self.shown + other.shown,
            can_fade: self.can_fade && other.can_fade,
            is_solid: self.is_solid || other.is_solid,
            ..self
        }
    }

    fn side(self) -> f32 {
        (self.max - self.min).max_element()
    }

    fn area(self) -> f32 {
        let size = (self.max - self.min).max(Vec3A::ZERO);
        size.x * size.y + size.y * size.z + size.z * size.x
    }
}

/// Adds the cells over some leaves. Returns the number of their root, which is the first.
pub fn build(leaves: &mut [Leaf], cells: &mut Vec<Cell>) -> u32 {
    let number = cells.len();
    cells.push(Cell::zeroed());
    let around = |group: &[Leaf]| group.iter().fold(NOTHING, Leaf::union);
    let (all, item) = (around(leaves), leaves.get(leaves.len() / 2).map_or(0, |leaf| leaf.item));
    let is_sparse = all.shown < SPARSE * all.area();
    let size = if all.can_fade && (is_sparse || !all.is_solid) && !leaves.is_empty() { all.side() } else { 1e30 };
    cells[number].haze =
        Haze { size, coverage: (-(-all.shown / all.area()).exp_m1()).min(0.999), item, ..Haze::zeroed() };
    let mut groups: Vec<(Leaf, &mut [Leaf])> = match leaves.len() {
        ..=8 => leaves.chunks_mut(1).map(|one| (one[0], one)).collect(),
        _ => vec![(all, leaves)],
    };
    while groups.len() < 8 {
        // A group that fills a cell of its own is left whole, unless all its leaves have room here.
        let is_worth_it = |group: &[Leaf]| group.len() > 8 || (2..=9 - groups.len()).contains(&group.len());
        let candidates = (0..groups.len()).filter(|&n| is_worth_it(groups[n].1));
        let Some(largest) = candidates.max_by(|&a, &b| groups[a].0.area().total_cmp(&groups[b].0.area())) else {
            break;
        };
        let group = groups.swap_remove(largest).1;
        let middle = divide(group);
        groups.extend(<[&mut [Leaf]; 2]>::from(group.split_at_mut(middle)).map(|half| (around(half), half)));
    }
    let girth = |(bounds, group): &(Leaf, &mut [Leaf])| match (group, bounds.max - bounds.min) {
        // A slanted rod's box says nothing of how thin it is, but its surface does.
        ([only], _) if only.is_solid => only.shown / (3.0 * only.side()),
        (_, size) => size.x.min(size.y).max(size.x.max(size.y).min(size.z)),
    };
    cells[number].haze.finest = if is_sparse { groups.iter().map(girth).fold(1e30, f32::min) } else { 1e30 };
    let mut groups = groups.into_iter();
    for place in 0..8 {
        let (bounds, child) = match groups.next() {
            Some((bounds, [only])) => (bounds, only.item | ITEM),
            Some((bounds, several)) => (bounds, build(several, cells)),
            None => (NOTHING, 0),
        };
        for axis in 0..3 {
            (cells[number].planes[axis][place], cells[number].planes[3 + axis][place]) =
                (bounds.min[axis], bounds.max[axis]);
        }
        cells[number].children[place] = child;
    }
    number as u32
}

/// Puts two groups of leaves one after the other, where a ray is least likely to meet them, and returns how many the
/// first has. This is the surface area heuristic, over a few places along the longest side.
fn divide(leaves: &mut [Leaf]) -> usize {
    let centers = leaves.iter().map(|leaf| leaf.min + leaf.max);
    let (least, most) = centers.fold((Vec3A::MAX, Vec3A::MIN), |(least, most), it| (least.min(it), most.max(it)));
    let axis = (most - least).max_position();
    let scale = BINS as f32 / (most[axis] - least[axis]);
    let bin = |leaf: &Leaf| (((leaf.min[axis] + leaf.max[axis] - least[axis]) * scale) as usize).min(BINS - 1);
    let mut bins: [(Leaf, usize); BINS] = [(NOTHING, 0); BINS];
    for leaf in &*leaves {
        let (bounds, count) = &mut bins[bin(leaf)];
        (*bounds, *count) = (bounds.union(leaf), *count + 1);
    }
    let cost = |bins: &[(Leaf, usize)]| {
        let (bounds, count) = bins.iter().fold((NOTHING, 0), |all, bin| (all.0.union(&bin.0), all.1 + bin.1));
        if count == 0 { f32::INFINITY } else { bounds.area() * count as f32 }
    };
    let costs = (1..BINS).map(|cut| (cost(&bins[..cut]) + cost(&bins[cut..]), cut)).filter(|it| it.0.is_finite());
    let Some((_, cut)) = costs.min_by(|a, b| a.0.total_cmp(&b.0)) else { return leaves.len() / 2 };
    let mut count = 0;
    for n in 0..leaves.len() {
        let is_first = bin(&leaves[n]) < cut;
        leaves.swap(count, n);
        count += usize::from(is_first);
    }
    count
}
