//! A plant in space as a graph: shared if its subtrees repeat, and else with an edge for every shape.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::super::command::Command;
use super::super::derive::{forecasts, too_large};
use super::depth_first::Branch;
use super::rules::{Bookmark, PlantRules};
use super::tubes::TubeSink;
use super::{Derivation, MAX_RECURSION_DEPTH, PALETTE, Plant, shared};
use crate::error::Result;
use crate::job::Job;
use crate::plane::graph::Count;
use crate::schema::Rgba;
use crate::space::{Body, Edge, Graph, Look, Part, Solids};

/// A plant of more unlike shapes than this has its finest branches merged. One that has too few to merge is refused.
const MAX_SHAPES: f64 = 1.5e6;
const MAX_EDGES: usize = 4_000_000;
/// A sketch has about so many shapes.
const SKETCHED_SHAPES: f64 = 24e3;
/// A line whose width is in pixels has that width where the plant is this many pixels long.
const NOMINAL_PIXELS: f64 = 800.0;
/// What reaches under a plant's start by no more than this share of its size is in the ground.
const ROOT_SHARE: f64 = 0.04;
/// So many branches are found before the threads share them out.
const BRANCHES_AT_ONCE: usize = 64;

impl Plant {
    pub fn solids(self: &Arc<Self>, is_sketch: bool, job: &Job) -> Result<Solids> {
        let mut solids = self.built(is_sketch, job).map_err(|error| match error.fitting_depth() {
            Some(_) if !self.is_depth_first && self.may_share() => {
                too_large(self.depth, &format!("{MAX_RECURSION_DEPTH} shared levels"), MAX_RECURSION_DEPTH)
            }
            _ => error,
        })?;
        // A stem grows out of the floor, and does not stand on its round end.
        if self.has_branches() && solids.floor > -ROOT_SHARE * solids.graph.root().bounds.side() {
            solids.floor = solids.floor.max(0.0);
        }
        Ok(solids)
    }

    fn built(self: &Arc<Self>, is_sketch: bool, job: &Job) -> Result<Solids> {
        if let Some(Ok(solids)) = self.shared_graph(job)?.map(|graph| Solids::new(graph, job)) {
            return Ok(solids);
        }
        Solids::new(self.unshared_graph(is_sketch, job)?, job)
    }

    /// There is none if it has more unlike shapes than `most`, or so many that its twigs would be merged.
    pub fn whole_graph(self: &Arc<Self>, most: f64, job: &Job) -> Result<Option<Graph>> {
        let mut counts = forecasts(&self.system, self.seed).take(self.levels() as usize + 1).map(|it| it.shapes);
        match self.shared_graph(job)? {
            None if self.is_depth_first && counts.any(|shapes| shapes > most.min(MAX_SHAPES)) => Ok(None),
            None => Ok(Some(self.unshared_graph(false, job)?).filter(|graph| !graph.is_merged)),
            shared => Ok(shared),
        }
    }

    fn unshared_graph(self: &Arc<Self>, is_sketch: bool, job: &Job) -> Result<Graph> {
        let (mut graph, has_pixels) = self.unshared(&TubeSink::new(self, f64::MIN_POSITIVE), true, MAX_SHAPES, job)?;
        if has_pixels || graph.is_thinned && !is_sketch {
            let blank = TubeSink::new(self, pixel_for(&graph));
            graph = self.unshared(&blank, is_sketch, MAX_SHAPES, job)?.0;
        }
        Ok(graph)
    }

    /// There is none if its subtrees differ, or if it is so small that nothing is gained.
    fn shared_graph(&self, job: &Job) -> Result<Option<Graph>> {
        let is_large =
            || forecasts(&self.system, self.seed).take(self.depth as usize + 1).any(|it| it.shapes > SKETCHED_SHAPES);
        let build = |pixel: f64| shared::graph(self, self.with_parts()?, &TubeSink::new(self, pixel), job);
        match (self.is_depth_first && self.may_share() && is_large())
            .then(|| build(f64::MIN_POSITIVE))
            .transpose()?
            .flatten()
        {
            Some((graph, true)) => Ok(build(pixel_for(&graph))?.map(|built| built.0)),
            built => Ok(built.map(|built| built.0)),
        }
    }

    pub fn has_branches(&self) -> bool {
        self.system.uses(|command| command == Command::Save)
    }

    /// Whether a subtree has the same shape wherever it is, and whichever way it points.
    fn may_share(&self) -> bool {
        let feels_gravity =
            self.system.tropism != glam::DVec3::ZERO || self.system.uses(|command| command == Command::Level);
        self.system.is_local()
            && self.growth == 0.0
            && self.rounding == 0.0
            && !feels_gravity
            && !self.system.has_chance()
    }

    /// A graph that has only the parts. Those that the plant never uses are empty.
    fn with_parts(&self) -> Result<Graph> {
        let mut graph = Graph::new(self.depth);
        graph.own_colors = PALETTE.map(Rgba::from_hex).into_iter().filter(|_| !self.palette.is_empty()).collect();
        for (_, part) in Command::PARTS {
            let bodies = if self.system.uses(|command| command == Command::Part(part)) {
                part.bodies(Part::STRIPS)
            } else {
                Vec::new()
            };
            let edges = bodies.into_iter().map(|body| Edge { body, look: Look { takes_fill: true, ..Look::WHOLE } });
            graph.add(edges.collect(), Count::Exact(1))?;
            graph.parts.push(part);
        }
        Ok(graph)
    }

    /// A graph of about `most` edges at most, and whether any line's width is in pixels.
    fn unshared(self: &Arc<Self>, blank: &TubeSink, is_sketch: bool, most: f64, job: &Job) -> Result<(Graph, bool)> {
        let forecasts = if let Derivation::Forecasts(forecasts) = self.derivation(job)? { &forecasts[..] } else { &[] };
        let (shapes, all) =
            (forecasts.last().map_or(0.0, |it| it.shapes), forecasts.iter().map(|it| it.rewritten).sum::<f64>());
        // The most branches of any one level, with which all levels together have their share of the shapes.
        let fits = |cap: &f64| {
            forecasts.iter().map(|it| it.rewritten.min(*cap)).sum::<f64>() * shapes <= SKETCHED_SHAPES * all
        };
        let is_thinned = is_sketch && shapes > SKETCHED_SHAPES && self.rounding == 0.0 && self.has_branches();
        let cap = std::iter::successors(Some(all), |cap| Some(cap * 0.9))
            .find(|cap| fits(cap) || *cap < 100.0)
            .filter(|_| is_thinned);
        let (rules, axiom) = self.rules(|_| cap.unwrap_or(f64::INFINITY), self.rounding == 0.0, job)?;

        // A branch that is rewritten no more often than this is merged.
        let merged = if is_thinned || shapes <= most {
            0
        } else {
            forecasts.iter().filter(|it| it.shapes + it.rewritten > most).count()
        };
        let (made, parts) = (AtomicUsize::new(0), self.with_parts()?);
        let draw = |branch: &Branch, waiting: &mut Vec<Branch>, sink: &mut TubeSink| -> Result<()> {
            let before = sink.edges.len();
            let is_over = |sink: &TubeSink| made.load(Ordering::Relaxed) + sink.edges.len() - before > MAX_EDGES;
            let check =
                |sink: &TubeSink| job.check().and_then(|()| if is_over(sink) { Err(self.too_many()) } else { Ok(()) });
            if branch.pen.level > 0 && branch.place.left as usize <= merged {
                let (mut twigs, mut waiting) = (blank.emptied(), vec![branch.clone()]);
                while let Some(twig) = waiting.pop() {
                    whole_branch(&rules, &twig, &mut waiting, &mut twigs, |_| job.check())?;
                }
                twigs.edges = parts.merged(twigs.edges).into_iter().collect();
                sink.append(twigs);
                check(sink)?;
            } else {
                whole_branch(&rules, branch, waiting, sink, check)?;
            }
            made.fetch_add(sink.edges.len() - before, Ordering::Relaxed);
            Ok(())
        };
        let (mut waiting, mut all) = (vec![axiom], blank.emptied());
        while (1..BRANCHES_AT_ONCE).contains(&waiting.len()) {
            std::mem::take(&mut waiting).iter().try_for_each(|branch| draw(branch, &mut waiting, &mut all))?;
        }
        let subtree = |branch: Branch| {
            let (mut waiting, mut sink) = (vec![branch], blank.emptied());
            while let Some(branch) = waiting.pop() {
                draw(&branch, &mut waiting, &mut sink)?;
            }
            Ok(sink)
        };
        let sinks: Vec<TubeSink> = waiting.into_par_iter().with_max_len(1).map(subtree).collect::<Result<_>>()?;
        all.edges.reserve_exact(sinks.iter().map(|sink| sink.edges.len()).sum());
        sinks.into_iter().for_each(|sink| all.append(sink));
        let mut graph =
            Graph { is_thinned, is_merged: all.edges.iter().any(|edge| matches!(edge.body, Body::Haze(..))), ..parts };
        graph.add_clustered(all.edges, Count::Exact(all.count))?;
        Ok((graph, all.has_pixels))
    }

    fn too_many(&self) -> crate::Error {
        let fitting = forecasts(&self.system, self.seed)
            .take(self.depth as usize)
            .take_while(|it| it.shapes <= MAX_SHAPES)
            .count();
        let limit = format!("{} million unlike lines and faces in space", MAX_EDGES / 1_000_000);
        too_large(self.levels(), &limit, fitting.saturating_sub(1) as u32)
    }
}

fn pixel_for(graph: &Graph) -> f64 {
    graph.tight_bounds(glam::DMat3::IDENTITY).side() / NOMINAL_PIXELS
}

/// Draws a branch but for those that it hands off, and has `check` look at the sink now and then.
fn whole_branch(
    rules: &PlantRules,
    branch: &Branch,
    waiting: &mut Vec<Branch>,
    sink: &mut TubeSink,
    check: impl Fn(&TubeSink) -> Result<()>,
) -> Result<()> {
    let mut at = Bookmark::new(branch.pen);
    loop {
        let (_, has_more) = rules.draw(branch, &mut at, &mut |branch| waiting.push(branch), sink)?;
        check(sink)?;
        if !has_more {
            return Ok(());
        }
    }
}

#[test]
fn merged_twigs_are_all_counted_and_cover_as_much() {
    let scene = crate::testing::preset("monopodial-tree", &[]);
    let (system, _) = crate::source::lsystem::read::system(&scene.values).unwrap();
    let plant = Arc::new(Plant::new(system, crate::math::Seed(1), &scene.values, &scene.style));
    let [whole, merged] =
        [1e9, 1500.0].map(|most| plant.unshared(&TubeSink::new(&plant, 1.0), false, most, &Job::default()).unwrap().0);
    let edges = |graph: &Graph| graph.nodes.iter().map(|node| node.edges.len()).sum::<usize>();
    assert!(merged.is_merged && edges(&merged) < 1600 && edges(&whole) > 4000, "{}", edges(&merged));
    assert_eq!(merged.root().count, whole.root().count);
    assert!(merged.root().bounds.size().abs_diff_eq(whole.root().bounds.size(), 1e-9));
    assert!((merged.root().coverage / whole.root().coverage - 1.0).abs() < 0.1);
}
