//! Expands a design for one view.

use std::sync::{Arc, OnceLock};

use kurbo::Affine;

use super::compile::Program;
use super::evaluate::Frames;
use super::execute::PendingCall;
use super::output::{InView, Output};
use super::survey::{CallQueue, Survey};
use super::time::span_of_lives;
use crate::error::{Error, Result, line_at};
use crate::job::Job;
use crate::paint::Paint;
use crate::plane::display::{
    Chunk, DisplayList, Expansion, Generator, Recoloring, Rules, Sketch, StopReason, Style, Traits, expand_all,
};
use crate::schema::Rgba;

/// The most calls that wait their turn for `CF::MaxShapes`: about 400 MB.
const MAX_WAITING: usize = 2_000_000;

/// A design is taken to reach its `CF::MaxShapes` once it takes this many steps for each.
const STEPS_A_SHAPE: usize = 8;

#[derive(Debug)]
pub struct Design {
    pub program: Program,
    pub opacity: f32,
    recoloring: Option<Recoloring>,
    survey: OnceLock<Survey>,
    time_span: OnceLock<[f64; 2]>,
}

impl Design {
    pub fn new(program: Program, style: &Style) -> Self {
        let (survey, time_span) = Default::default();
        let design = Self { program, opacity: style.opacity as f32, recoloring: None, survey, time_span };
        Self { recoloring: Recoloring::new(style, design.background()), ..design }
    }

    pub fn background(&self) -> Rgba {
        Rgba::of(self.own(self.program.settings.background))
    }

    fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| Survey::of(&self.program))
    }

    /// The start and the end of the time that the picture shows, if it is one of a film in which shapes come and go.
    fn time_slice(&self, job: &Job) -> Result<Option<[f32; 2]>> {
        let (settings, survey) = (&self.program.settings, self.survey());
        let Some(moment) = settings.moment.filter(|_| self.program.has_time) else { return Ok(None) };
        let span = match settings.time_span.or(self.time_span.get().copied()) {
            Some(span) => span,
            None if survey.is_whole || settings.max_shapes.is_some() => survey.time_span,
            None => {
                let span = span_of_lives(&self.program, survey.time_span, survey.least_area, job)?;
                *self.time_span.get_or_init(|| span)
            }
        };
        let [start, end] = moment.slice_of(span).map(|time| time as f32);
        // A large picture has finer shapes than were looked at. Those that come later than all others show at the end.
        Ok(Some([start, if settings.time_span.is_none() && moment.progress == 1.0 { f32::INFINITY } else { end }]))
    }

    /// A colour as the picture has it.
    #[inline]
    pub fn shown(&self, paint: Paint) -> Paint {
        self.recoloring.as_ref().map_or(self.own(paint), |recoloring| recoloring.apply(self.own(paint)))
    }

    #[inline]
    fn own(&self, [red, green, blue, alpha]: Paint) -> Paint {
        let grey = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
        if self.program.is_grey { [grey, grey, grey, alpha] } else { [red, green, blue, alpha] }
    }
}

impl Generator for Design {
    fn sketch(self: Arc<Self>, turn: Affine, _: &Job) -> Result<Sketch> {
        let survey = self.survey();
        Ok(Sketch { bounds: survey.bounds.map(|bounds| turn.transform_rect_bbox(bounds)), stands_in: !survey.is_whole })
    }

    fn expand(self: Arc<Self>, expansion: &Expansion, job: &Job) -> std::result::Result<DisplayList, StopReason> {
        let settings = &self.program.settings;
        let view = InView::new(Arc::clone(&self), self.survey().reach.clone(), expansion, self.time_slice(job)?);
        let Some(most) = settings.max_shapes else {
            return expand_all(view, vec![self.program.start()], expansion, job);
        };
        // Most designs stay under it, and can be expanded on all cores.
        let limited =
            Expansion { max_work: expansion.max_work.min(most.saturating_mul(STEPS_A_SHAPE)), ..expansion.clone() };
        match expand_all(view.clone(), vec![self.program.start()], &limited, job) {
            Ok(list) if list.parts.iter().map(|part| part.offered).sum::<usize>() < most => Ok(list),
            _ => expand_all(
                LargestFirst { view, most, max_work: expansion.max_work, job: job.clone() },
                vec![()],
                expansion,
                job,
            ),
        }
    }

    fn traits(&self) -> Traits {
        let Program { settings, has_time, has_blend_modes, .. } = &self.program;
        Traits {
            depth: 0,
            cut_off_px: settings.minimum_size,
            frame: settings.frame,
            border_px: settings.border.map(|border| border.fixed_px),
            is_tiled: settings.tile.is_some() && !settings.is_sized,
            has_blend_modes: *has_blend_modes,
            // With no time terms, a film reveals the shapes in their order.
            shown: settings.moment.filter(|_| !has_time).map(|moment| moment.slice_of([0.0, 1.0])[1]),
        }
    }

    fn rule_at(&self, origin: u32) -> (String, Option<usize>) {
        let rules =
            self.program.shapes.iter().flat_map(|shape| shape.rules.iter().map(move |rule| (rule.at, &shape.name)));
        let name = rules.filter(|rule| rule.0 <= origin).max().map_or("startshape", |rule| rule.1);
        let (source, offset) = (&self.program.files.0[0].1, origin as usize);
        // A position in an imported file lies past the end of the design's own text.
        (name.into(), (offset <= source.len()).then(|| line_at(source, offset)))
    }
}

impl Rules for InView {
    type Call = PendingCall;
    type Scratch = Frames;

    #[inline]
    fn run(
        &self,
        call: &mut PendingCall,
        calls: &mut Vec<PendingCall>,
        chunk: &mut Chunk,
        frames: &mut Frames,
    ) -> Result<usize> {
        let program = &self.design.program;
        chunk.last_origin = program.shapes[call.shape as usize].rules.first().map_or(0, |rule| rule.at);
        program.run(call, frames, &mut Output { view: self, calls, chunk })
    }
}

/// Expands on one thread, the largest call first, until there are `most` shapes.
struct LargestFirst {
    view: InView,
    most: usize,
    max_work: usize,
    job: Job,
}

impl Rules for LargestFirst {
    type Call = ();
    type Scratch = Frames;

    fn run(&self, (): &mut (), _: &mut Vec<()>, chunk: &mut Chunk, frames: &mut Frames) -> Result<usize> {
        let (mut queue, mut calls, mut work) = (CallQueue::default(), vec![self.view.design.program.start()], 0);
        while work <= self.max_work {
            // What a rule has put off is run before any other call, and in its order.
            let (rests, new): (Vec<PendingCall>, Vec<PendingCall>) =
                calls.drain(..).partition(|call| call.rest.is_some());
            new.into_iter().for_each(|call| queue.push(call));
            rests.into_iter().rev().for_each(|rest| queue.push(rest));
            let Some((mut next, _)) =
                queue.pop().filter(|(next, _)| next.rest.is_some() || chunk.offered.max(queue.len()) < self.most)
            else {
                break;
            };
            if queue.len() > MAX_WAITING || chunk.offered > MAX_WAITING {
                return Err(Error::limit(format!(
                    "a CF::MaxShapes that the design reaches may be {MAX_WAITING} at most"
                )));
            }
            self.job.check()?;
            work += self.view.run(&mut next, &mut calls, chunk, frames)?;
        }
        Ok(work)
    }
}
