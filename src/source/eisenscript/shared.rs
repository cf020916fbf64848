//! The graph of a script that has no chance in it and ends by itself. A rule runs once for each state that it is called in.

use glam::{Affine3A, DMat3};
use rustc_hash::FxHashMap;

use super::bodies::Placed;
use super::run::{Call, Made, Runner};
use super::script::{Primitive, Target};
use crate::plane::graph::Count;
use crate::space::{Body, Edge, Graph, Look, NodeId};

/// Past so many calls, or so many inside each other, a script is taken not to end by itself.
const MAX_CALLS: usize = 200_000;
const MAX_NESTING: u32 = 300;

/// What a call comes to: its node if it draws anything, and how many generations it takes.
type Subtree = (Option<NodeId>, u32);

pub struct Shared {
    pub graph: Graph,
    /// Whether the graph is the script's figure, and not only its count. Lines, and balls that are squeezed, cannot be placed.
    pub is_true: bool,
    known: FxHashMap<(u16, Vec<u32>, [u32; 4]), Subtree>,
    calls: usize,
}

impl Shared {
    pub fn of(runner: &Runner<'_>) -> Option<Self> {
        let script = runner.script;
        let mut shared = Self { graph: Graph::new(0), is_true: true, known: FxHashMap::default(), calls: 0 };
        let (root, generations) =
            (!script.has_chance() && script.sizes == [0.0; 2]).then(|| shared.subtree(runner, runner.start(), 0))??;
        (root.is_some() && generations <= script.max_generations).then_some(shared)
    }

    fn subtree(&mut self, runner: &Runner<'_>, call: Call, nesting: u32) -> Option<Subtree> {
        let Target::Rule(rule) = call.target else { return None };
        let key = (rule, call.counters.all().to_vec(), call.color.map(f32::to_bits));
        if let Some(known) = self.known.get(&key) {
            return Some(*known);
        }
        let (mut own, mut made) = (call, Made::default());
        own.transform = Affine3A::IDENTITY;
        let (retired, calls) = (runner.step(own, &mut made), made.calls);
        let (mut edges, mut count, mut generations) = (Vec::new(), Count::Exact(0), u32::from(!calls.is_empty()));
        self.calls += 1 + calls.len();
        (self.calls <= MAX_CALLS && nesting < MAX_NESTING).then_some(())?;
        count = count.plus(self.draw(runner, retired, &mut edges));
        for call in calls {
            let transform = call.transform.as_daffine3();
            if let Target::Rule(_) = call.target {
                let (node, below) = self.subtree(runner, call, nesting + 1)?;
                edges.extend(node.map(|node| Edge { body: Body::Node(node, transform), look: Look::WHOLE }));
                (count, generations) =
                    (node.map_or(count, |node| count.plus(self.graph.node(node).count)), generations.max(below));
                self.is_true &= transform.matrix3.determinant().is_normal();
            } else {
                count = count.plus(self.draw(runner, runner.step(call, &mut Made::default()), &mut edges));
            }
        }
        let node = (!edges.is_empty()).then(|| self.graph.add_in_order(edges, count)).transpose().ok()?;
        self.known.insert(key, (node, generations + 1));
        Some((node, generations + 1))
    }

    /// Adds a shape's bodies. Returns how many shapes that is.
    fn draw(&mut self, runner: &Runner<'_>, shape: Option<Placed>, edges: &mut Vec<Edge>) -> Count {
        let Some((primitive, shape)) = shape.and_then(|shape| Some((shape.primitive()?, shape))) else {
            return Count::Exact(0);
        };
        self.is_true &= primitive == Primitive::Box || primitive == Primitive::Sphere && keeps_balls_round(runner);
        shape.add_bodies(runner.script, (0.0, 0.0), edges);
        Count::Exact(1)
    }
}

fn keeps_balls_round(runner: &Runner<'_>) -> bool {
    runner.script.loops().map(|it| it.transform.as_daffine3().matrix3).all(|matrix| {
        let square = matrix.transpose() * matrix;
        square.abs_diff_eq(DMat3::IDENTITY * square.x_axis.x, 1e-5 * square.x_axis.x)
    })
}
