//! Runs a script as Structure Synth does, a generation at a time, since most scripts end only by its limits.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::{Affine3A, Vec3A};
use rayon::prelude::*;

use super::bodies::Placed;
use super::color::{Hsva, RED};
use super::script::{Action, Definition, Loop, Primitive, Script, Target};
use crate::error::{Error, Result, excerpt};
use crate::job::Job;
use crate::math::Seed;

/// The most calls that wait, or shapes that are held; and the most calls of a whole run.
const MAX_HELD: usize = 4_000_000;
const MAX_CALLS: usize = 50_000_000;
/// A sketch keeps about so many of a generation's calls of rules.
const SKETCHED_CALLS: usize = 3000;
const CALLS_A_TASK: usize = 4096;

#[derive(Clone)]
pub struct Call {
    pub transform: Affine3A,
    pub color: Hsva,
    seed: Seed,
    pub counters: Counters,
    /// Only for a script with a mesh: the frame before the last block.
    pub previous: Option<Arc<Affine3A>>,
    pub target: Target,
    /// Whether all its calls draw the same numbers, as after `set seed initial`.
    is_marked: bool,
    /// The line of the definition that made it.
    pub line: u32,
}

/// How often each definition with a `maxdepth` has run on the way to a call. Most scripts have few, and millions of small
/// blocks on the heap would keep the memory of a run from being given back.
#[derive(Clone)]
pub enum Counters {
    Few([u32; 3]),
    Many(Arc<Vec<u32>>),
}

impl Counters {
    const NONE: Self = Self::Few([0; 3]);

    pub fn all(&self) -> &[u32] {
        match self {
            Self::Few(all) => all,
            Self::Many(all) => all,
        }
    }

    fn all_mut(&mut self) -> &mut [u32] {
        match self {
            Self::Few(all) => all,
            Self::Many(all) => &mut Arc::make_mut(all)[..],
        }
    }
}

/// The calls that some others have made.
#[derive(Default)]
pub struct Made {
    pub calls: Vec<Call>,
    /// How many more would do nothing, because each definition of their rule is at its `maxdepth`. They only count.
    spent: usize,
}

/// The calls that run next.
#[derive(Default)]
struct Generation {
    calls: Vec<Vec<Call>>,
    /// What its calls of primitives draw if it runs, which takes less room than they would, and how many they are.
    shapes: Vec<Vec<Placed>>,
    primitives: usize,
    spent: usize,
}

/// The primitives that were called, in their order.
pub struct Outcome {
    pub shapes: Vec<Vec<Placed>>,
    pub is_thinned: bool,
}

pub struct Runner<'a> {
    pub script: &'a Script,
    seed: Seed,
    has_mesh: bool,
}

impl<'a> Runner<'a> {
    pub fn new(script: &'a Script, seed: Seed) -> Self {
        let is_mesh = |target: &Target| matches!(target, Target::Primitive(Primitive::Mesh));
        let draws_mesh = |it: &Definition| {
            it.retirement.iter().any(is_mesh)
                || it.actions.iter().any(|action| matches!(action, Action::Call(_, target) if is_mesh(target)))
        };
        Self { script, seed, has_mesh: script.definitions().any(draws_mesh) }
    }

    pub fn start(&self) -> Call {
        let count = self.script.counters;
        let counters =
            if count <= Counters::NONE.all().len() { Counters::NONE } else { Counters::Many(vec![0; count].into()) };
        Call {
            transform: Affine3A::IDENTITY,
            color: RED,
            seed: self.seed,
            counters,
            previous: None,
            target: Target::Rule(0),
            is_marked: false,
            line: 1,
        }
    }

    /// Runs a call, and adds those that it makes. Returns its primitive, if it turns out to be one.
    pub fn step(&self, mut call: Call, made: &mut Made) -> Option<Placed> {
        let (size, [least, most]) = (call.transform.transform_vector3a(Vec3A::ONE).length(), self.script.sizes);
        if size < least || most > 0.0 && size > most {
            return None;
        }
        let definition = loop {
            let number = match call.target {
                Target::Rule(number) => number,
                Target::Primitive(primitive) => return Some(Placed::new(primitive, call, self.script)),
            };
            let all = &self.script.rules[usize::from(number)].definitions;
            let mut left = call.seed.unit() * all.iter().map(|it| it.weight).sum::<f64>();
            let is_reached = |it: &&Definition| {
                left -= it.weight;
                left <= 0.0
            };
            let definition = all.iter().find(is_reached).or(all.last())?;
            let Some(most) = definition.max_depth else { break definition };
            let used = &mut call.counters.all_mut()[definition.counter];
            *used = if *used < most { *used + 1 } else { 0 };
            if *used > 0 {
                break definition;
            }
            (call.target, call.seed) = (definition.retirement?, call.seed.child(u64::MAX));
        };
        call.line = definition.line;
        for (action, n) in definition.actions.iter().zip(0..) {
            match action {
                Action::Seed(Some(number)) => call.seed = self.seed.child(*number),
                Action::Seed(None) => (call.seed, call.is_marked) = (self.seed.child(u64::MAX), true),
                // Past the limit nothing more is made, and the caller refuses.
                Action::Call(..) if made.calls.len() > MAX_HELD => break,
                Action::Call(loops, target) if self.is_spent(*target, &call.counters) => {
                    made.spent +=
                        loops.iter().fold(1usize, |all, it| all.saturating_mul(it.count as usize)).min(MAX_CALLS);
                }
                Action::Call(loops, target) => {
                    let previous = (self.has_mesh && !loops.is_empty())
                        .then(|| Arc::new(call.transform))
                        .or_else(|| call.previous.clone());
                    let seed = call.seed.child(if call.is_marked { 0 } else { n });
                    self.repeat(loops, Call { seed, previous, target: *target, ..call.clone() }, &mut made.calls);
                }
            }
        }
        None
    }

    fn repeat(&self, loops: &[Loop], mut call: Call, calls: &mut Vec<Call>) {
        let Some((first, rest)) = loops.split_first() else { return calls.push(call) };
        for pass in 0..first.count {
            let seed = call.seed.child(if call.is_marked { 0 } else { pass.into() });
            (call.transform, call.color) = (
                call.transform * first.transform,
                first.color.apply(call.color, &self.script.pool, Seed(!seed.0).child(1)),
            );
            if pass + 1 == first.count {
                return self.repeat(rest, Call { seed, ..call }, calls);
            }
            self.repeat(rest, Call { seed, ..call.clone() }, calls);
        }
    }

    /// Runs the script until it has made `max_objects`. A sketch drops calls at random from large generations.
    pub fn run(&self, max_objects: f64, is_sketch: bool, job: &Job) -> Result<Outcome> {
        let mut waiting = Generation { calls: vec![vec![self.start()]], ..Generation::default() };
        let mut shapes: Vec<Vec<Placed>> = Vec::new();
        // Each call of a sketch stands for `weight` calls.
        let (mut objects, mut held, mut made, mut weight) = (0.0, 0, 0, 1.0);

        for generation in 0..if self.script.is_depth_first { u32::MAX } else { self.script.max_generations } {
            let count = waiting.primitives + waiting.calls.iter().map(Vec::len).sum::<usize>();
            if count == 0
                || objects >= max_objects
                || !self.script.is_depth_first && (count + waiting.spent) as f64 * weight >= max_objects
            {
                break;
            } else if count > MAX_HELD || held > MAX_HELD || made > MAX_CALLS {
                return Err(self.refusal(&waiting));
            }
            job.check()?;
            let drawn = if self.script.is_depth_first {
                vec![self.descend(&mut waiting.calls[0], max_objects - objects)]
            } else {
                self.breed(&mut waiting, generation)
            };
            let new = drawn.iter().map(Vec::len).sum::<usize>();
            (objects, held, made) = (
                objects + new as f64 * weight,
                held + new,
                made + if self.script.is_depth_first { CALLS_A_TASK } else { count },
            );
            shapes.extend(drawn.into_iter().filter(|part| !part.is_empty()));
            let share = SKETCHED_CALLS as f64 / waiting.calls.iter().map(Vec::len).sum::<usize>() as f64;
            if is_sketch && share < 0.7 && !self.script.is_depth_first {
                let mut draws = (0..).map(|n| self.seed.child(generation.into()).child(n).unit());
                waiting.calls.iter_mut().for_each(|part| part.retain(|_| draws.next() < Some(share)));
                weight /= share;
            }
        }
        Ok(Outcome { shapes, is_thinned: weight > 1.0 })
    }

    fn is_spent(&self, target: Target, counters: &Counters) -> bool {
        let (Target::Rule(number), counters) = (target, counters.all()) else { return false };
        let is_over =
            |it: &Definition| it.retirement.is_none() && it.max_depth.is_some_and(|most| counters[it.counter] >= most);
        self.script.rules[usize::from(number)].definitions.iter().all(is_over)
    }

    /// Runs a generation on all cores, and leaves the next in its place. Returns its shapes.
    fn breed(&self, waiting: &mut Generation, generation: u32) -> Vec<Vec<Placed>> {
        let (made, common) =
            (AtomicUsize::new(0), self.script.is_synchronous.then(|| self.seed.child(u64::from(generation) << 32)));
        let task = |part: Vec<Call>| {
            let (mut next, mut new, mut retired, mut shapes) =
                (Generation::default(), Made::default(), Vec::new(), Vec::new());
            let mut uncounted = 0;
            for call in part.into_iter().take_while(|_| made.load(Ordering::Relaxed) <= MAX_HELD) {
                let before = new.calls.len();
                retired.extend(
                    self.step(Call { seed: common.unwrap_or(call.seed), ..call }, &mut new).filter(Placed::is_object),
                );
                uncounted += new.calls.len() - before;
                if uncounted >= CALLS_A_TASK {
                    made.fetch_add(std::mem::take(&mut uncounted), Ordering::Relaxed);
                }
                for call in new.calls.extract_if(before.., |call| matches!(call.target, Target::Primitive(_))) {
                    shapes.extend(self.step(call, &mut Made::default()).filter(Placed::is_object));
                    next.primitives += 1;
                }
                if new.calls.len().max(shapes.len()) >= CALLS_A_TASK {
                    next.calls.push(new.calls.split_off(0));
                    next.shapes.push(shapes.split_off(0));
                }
            }
            next.calls.push(new.calls.split_off(0));
            next.shapes.push(shapes.split_off(0));
            (Generation { spent: new.spent, ..next }, retired)
        };
        let Generation { calls, mut shapes, .. } = std::mem::take(waiting);
        for (next, retired) in calls.into_par_iter().map(task).collect::<Vec<(Generation, Vec<Placed>)>>() {
            for part in next.calls {
                match waiting.calls.last_mut().filter(|last| last.len() + part.len() <= CALLS_A_TASK) {
                    Some(last) => last.extend(part),
                    None => waiting.calls.push(part),
                }
            }
            waiting.shapes.extend(next.shapes);
            (waiting.primitives, waiting.spent) = (waiting.primitives + next.primitives, waiting.spent + next.spent);
            shapes.push(retired);
        }
        shapes
    }

    /// Runs some calls from the top of a stack, each before its later siblings. Returns up to `most` shapes.
    fn descend(&self, stack: &mut Vec<Call>, most: f64) -> Vec<Placed> {
        let mut shapes = Vec::new();
        for _ in 0..CALLS_A_TASK {
            let Some(call) = stack.pop_if(|_| (shapes.len() as f64) < most) else { break };
            let mut made = Made::default();
            shapes.extend(self.step(call, &mut made).filter(Placed::is_object));
            stack.extend(made.calls.into_iter().rev());
        }
        shapes
    }

    /// Names the rule that most of the waiting calls come from.
    fn refusal(&self, waiting: &Generation) -> Error {
        let lines = waiting.calls.iter().flatten().map(|call| call.line);
        let mut lines: Vec<u32> =
            lines.chain(waiting.shapes.iter().flatten().map(|shape| shape.line)).step_by(64).collect();
        lines.sort_unstable();
        let line = lines.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(1, |run| run[0]);
        let (name, millions) = (excerpt(&self.script.name_at(line)), MAX_HELD / 1_000_000);
        Error::limit(format!(
            "`{name}`, in line {line}, multiplies past the limit of {millions} million unlike shapes; lower `maxobjects`, or give it a `maxdepth`"
        ))
    }
}
