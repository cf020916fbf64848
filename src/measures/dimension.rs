//! The similarity dimension: the power d at which the sizes of a figure's pieces add up to the same at every level.

use serde::{Deserialize, Serialize};

use super::tree::{Link, Tree};
use crate::job::Job;
use crate::math::decimal;
use crate::scene::{Document, Edit, Scene};

/// The depths that are compared for a figure that grows. Most turning curves point the same way again after 24 levels.
const DEPTHS: [u32; 2] = [24, 48];
/// The greatest dimension that is looked for.
const MAX_DIMENSION: f64 = 40.0;
/// A sum of more unlike terms than this is not spelt out.
const MAX_TERMS: usize = 5;

#[derive(Debug, Serialize, Deserialize)]
pub struct Dimension {
    pub value: f64,
    /// Such as `log 4 / log 3`, or the equation that it solves.
    pub working: String,
    /// What the working comes from.
    pub reason: String,
    /// Whether copies lie over each other, so that the figure's true dimension may be less.
    pub is_bound: bool,
}

impl Dimension {
    /// There is none unless the figure is made of smaller copies that are not stretched.
    pub fn of(document: &Document, job: &Job) -> Option<Self> {
        let mut uncut = document.clone();
        uncut.apply(Edit::Remove("min_size".into())).ok()?;
        uncut.apply(Edit::Remove("endless".into())).ok()?;
        // At automatic depth, a family may divide its pieces by size instead of by level.
        uncut.scene().ok()?.has_depth().then(|| uncut.set("depth", "1")).transpose().ok()?;
        let scene = uncut.scene().ok()?;
        let tree = Tree::of(&scene, scene.has_depth().then_some(DEPTHS[0]), job)?;
        // Growth comes first, since a graph rescales large nodes by powers of two, which would pass for smaller copies.
        let found = Self::of_growth(&scene, &tree, job).or_else(|| Self::of_copies(&tree))?;
        let room = if scene.source.is_spatial() { 3.0 } else { 2.0 };
        Some(Self { is_bound: found.value > room + 1e-3 || tree.piles_up(), ..found })
    }

    /// Solves Patrick Moran's equation, if two levels in a row have the same copies.
    fn of_copies(tree: &Tree) -> Option<Self> {
        let ratios = |links: &[Link]| {
            let mut ratios: Vec<f64> = links.iter().map(Link::ratio).collect::<Option<_>>()?;
            ratios.sort_by(|a, b| b.total_cmp(a));
            Some(ratios)
        };
        let first = tree.branching(tree.nodes.len() - 1)?;
        let (own, next) = (ratios(&first)?, ratios(&tree.branching(first[0].node?)?)?);
        let is_same = |a: &f64, b: &f64| (a / b - 1.0).abs() < 1e-3;
        (own.len() == next.len() && own.iter().zip(&next).all(|(a, b)| is_same(a, b))).then_some(())?;
        let value = root(|power| own.iter().map(|ratio| ratio.powf(power)).sum::<f64>() > 1.0)?;
        let (count, groups): (usize, Vec<&[f64]>) = (own.len(), own.chunk_by(is_same).collect());
        let term = |alike: &&[f64]| {
            format!(
                "{}{}^d",
                if alike.len() > 1 { format!("{} × ", alike.len()) } else { String::new() },
                decimal(alike[0], 4)
            )
        };
        let (working, reason) = match groups.len() {
            1 => {
                let factor = spelt(own[0].recip(), 1e-4);
                (
                    format!("log {count} / log {factor}"),
                    format!("It is {count} copies of itself, each {factor} times smaller."),
                )
            }
            terms => (
                match terms {
                    ..=MAX_TERMS => {
                        format!("the d for which {} = 1", groups.iter().map(term).collect::<Vec<String>>().join(" + "))
                    }
                    _ => "the d for which the copies' scales to the power d add up to 1".into(),
                },
                format!("It is {count} copies of itself, of {terms} sizes."),
            ),
        };
        Some(Self { value, working, reason, is_bound: false })
    }

    /// For a figure whose steps keep their length while it grows.
    fn of_growth(scene: &Scene, coarse: &Tree, job: &Job) -> Option<Self> {
        let fine = scene.grows().then(|| Tree::of(scene, Some(DEPTHS[1]), job))??;
        let factor = growth_between(coarse, &fine)?;
        let levels = f64::from(DEPTHS[1] - DEPTHS[0]);
        let gain = |power: f64| ((fine.log_sum(power, |_| 1.0) - coarse.log_sum(power, |_| 1.0)) / levels).exp();
        let (value, count) = (root(|power| gain(power) > factor.powf(power))?, snapped(gain(0.0), 0.01));
        let [times, wider] = [count, factor].map(|number| spelt(number, 1e-9));
        Some(match (count.log(factor) - value).abs() < 0.02 {
            true => Self {
                value: count.log(factor),
                working: format!("log {times} / log {wider}"),
                reason: format!("Each level has {times} times the lines, and is {wider} times as large."),
                is_bound: false,
            },
            false => Self {
                value,
                working: "the d at which the lines' lengths to the power d grow as the size does".into(),
                reason: format!("Each level is {wider} times as large, and its lines have several lengths."),
                is_bound: false,
            },
        })
    }
}

/// How many times larger each level makes a figure that keeps its shape. It is 1 for any other.
pub fn growth(scene: &Scene, job: &Job) -> f64 {
    let tree = |depth: u32| scene.grows().then(|| Tree::of(scene, Some(depth), job))?;
    tree(DEPTHS[0]).and_then(|coarse| growth_between(&coarse, &tree(DEPTHS[1])?)).unwrap_or(1.0)
}

fn growth_between(coarse: &Tree, fine: &Tree) -> Option<f64> {
    let gain = fine.log_size() - coarse.log_size();
    // Growth by a fixed step a level gives a factor near 1.03, so those under 1.1 do not count.
    Some(snapped((gain / f64::from(DEPTHS[1] - DEPTHS[0])).exp(), 0.002)).filter(|factor| (1.1..1e6).contains(factor))
}

/// The power at which `is_under` stops holding.
fn root(is_under: impl Fn(f64) -> bool) -> Option<f64> {
    let halve = |(low, high): (f64, f64), _| {
        if is_under(low.midpoint(high)) { (low.midpoint(high), high) } else { (low, low.midpoint(high)) }
    };
    (is_under(1e-3) && !is_under(MAX_DIMENSION)).then(|| (0..40).fold((0.0, MAX_DIMENSION), halve).1)
}

/// The whole number, or the square root of a small one, that is within a share of a number; or else that number.
fn snapped(number: f64, within: f64) -> f64 {
    let root = (number < 4.0).then(|| (number * number).round().sqrt());
    [number.round()].into_iter().chain(root).find(|near| (near / number - 1.0).abs() < within).unwrap_or(number)
}

fn spelt(number: f64, within: f64) -> String {
    match snapped(number, within) {
        root if root.fract() != 0.0 && (root * root).round().sqrt() == root => format!("√{}", (root * root).round()),
        other => decimal(other, 3),
    }
}

impl std::fmt::Display for Dimension {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (at_most, sign) =
            (if self.is_bound { "at most " } else { "" }, if self.working.starts_with("log") { " =" } else { "," });
        write!(f, "{at_most}{}{sign} {}. {}", decimal(self.value, 3), self.working, self.reason)?;
        f.write_str(if self.is_bound {
            " Its pieces lie over each other, and are counted again, so this is only a bound."
        } else {
            ""
        })
    }
}
