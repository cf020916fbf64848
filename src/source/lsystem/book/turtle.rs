//! The turtle in space, and what each sign does to it.

use std::f64::consts::PI;

use glam::DVec3;

use super::system::{System, Template, Word};

/// A bare `!` multiplies the width by this, which halves a branch's cross-section.
const NARROWING: f64 = std::f64::consts::FRAC_1_SQRT_2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sign {
    #[default]
    Nothing,
    Draw,
    Move,
    /// Turns one of H, L and U towards another, by their places in the frame.
    Turn(u8, u8),
    TurnBack,
    Level,
    Width,
    /// Multiplies the step by the length factor to this power.
    Scale(i8),
    NextColor,
    Color(u8),
    Open,
    Corner,
    Close,
    Cut,
    Save,
    Restore,
}

impl Sign {
    /// Which symbols step is up to each system.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "+" => Self::Turn(0, 1),
            "-" => Self::Turn(1, 0),
            "^" | "∧" => Self::Turn(0, 2),
            "&" => Self::Turn(2, 0),
            "/" => Self::Turn(1, 2),
            "\\" => Self::Turn(2, 1),
            "|" => Self::TurnBack,
            "$" => Self::Level,
            "!" => Self::Width,
            ">" => Self::Scale(1),
            "<" => Self::Scale(-1),
            "'" | "’" | "‘" | "′" => Self::NextColor,
            "{" => Self::Open,
            "." => Self::Corner,
            "}" => Self::Close,
            "%" => Self::Cut,
            "[" => Self::Save,
            "]" => Self::Restore,
            _ => Self::Color(name.strip_prefix('C')?.parse().ok()?),
        })
    }

    pub fn is_step(self) -> bool {
        matches!(self, Self::Draw | Self::Move)
    }

    pub fn is_bracket(self) -> bool {
        matches!(self, Self::Save | Self::Restore | Self::Open | Self::Close)
    }

    pub fn leaves_the_plane(self) -> bool {
        matches!(self, Self::Turn(2, _) | Self::Turn(_, 2))
    }
}

/// How far a module has grown, at a depth between two whole numbers.
///
/// A step's successor starts as that step cut into pieces, and then bends and stretches. Whatever else is new
/// starts with no length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Growth {
    /// Of its own length or angle.
    share: f32,
    /// What it still has of its predecessor's length.
    inherited: f32,
}

impl Growth {
    pub const WHOLE: Self = Self { share: 1.0, inherited: 0.0 };

    /// For a module of `successor`. The predecessor is given by its sign and its first argument.
    #[inline]
    pub fn of(sign: Sign, template: &Template, predecessor: (Sign, Option<f64>), successor: &Word, share: f64) -> Self {
        if share >= 1.0 || template.is_nested && !sign.is_step() {
            return Self::WHOLE;
        }
        let inherits = predecessor.0.is_step() && sign.is_step() && !template.is_nested;
        let inherited =
            if inherits { (1.0 - share) * predecessor.1.unwrap_or(1.0) / successor.steps as f64 } else { 0.0 };
        Self { share: share as f32, inherited: inherited as f32 }
    }

    /// What is left of a predecessor whose successor does not take over what it did.
    #[inline]
    pub fn of_predecessor(sign: Sign, successor: &Word, share: f64) -> Option<Self> {
        let fades = share < 1.0 && (sign.is_step() && successor.steps == 0 || matches!(sign, Sign::Turn(..)));
        fades.then_some(Self { share: (1.0 - share) as f32, inherited: 0.0 })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Pen {
    pub at: DVec3,
    /// The heading H, the left L and the up U.
    frame: [DVec3; 3],
    step: f64,
    /// In steps once `!` has given one, and until then as a share of the style's.
    pub width: f32,
    pub is_width_in_steps: bool,
    pub color: u8,
    /// How many brackets are open.
    pub level: u16,
}

/// What takes a turtle's drawing.
pub trait Paper {
    /// To where the pen is.
    fn line(&mut self, from: DVec3, pen: &Pen);
    fn polygon(&mut self, corners: &[DVec3], pen: &Pen);
}

/// The pen with what it has put aside.
pub struct Turtle {
    pub pen: Pen,
    pub saved: Vec<Pen>,
    /// For each open polygon: its marked corners, and the ends of its steps.
    pub polygons: Vec<[Vec<DVec3>; 2]>,
}

impl Pen {
    /// `heading` is in degrees, anticlockwise from the right.
    pub fn new(heading: f64) -> Self {
        let (sin, cos) = if heading == 90.0 { (1.0, 0.0) } else { heading.to_radians().sin_cos() };
        let frame = [DVec3::new(cos, sin, 0.0), DVec3::new(-sin, cos, 0.0), DVec3::Z];
        Self { at: DVec3::ZERO, frame, step: 1.0, width: 1.0, is_width_in_steps: false, color: 0, level: 0 }
    }
}

impl Turtle {
    pub fn new(pen: Pen) -> Self {
        Self { pen, saved: Vec::new(), polygons: Vec::new() }
    }

    /// `turn` is the sine and cosine of a whole turn, where they are known.
    #[inline(always)]
    pub fn obey(
        &mut self,
        system: &System,
        sign: Sign,
        argument: Option<f64>,
        turn: Option<(f64, f64)>,
        growth: Growth,
        paper: &mut impl Paper,
    ) {
        let (pen, share) = (&mut self.pen, f64::from(growth.share));
        match sign {
            Sign::Nothing | Sign::Cut => {}
            Sign::Draw | Sign::Move => {
                let (from, inherited) = (pen.at, f64::from(growth.inherited));
                let length = argument.map_or(pen.step * (share + inherited), |length| length * share + inherited);
                pen.at += pen.frame[0] * length;
                if sign == Sign::Draw && length != 0.0 {
                    paper.line(from, pen);
                }
                if let Some([_, ends]) = self.polygons.last_mut() {
                    ends.push(pen.at);
                }
                if system.tropism != DVec3::ZERO {
                    let bend = glam::DQuat::from_scaled_axis(
                        pen.frame[0].cross(system.tropism)
                            * (share + inherited / argument.unwrap_or(1.0).abs().max(inherited).max(1e-300)),
                    );
                    pen.frame = pen.frame.map(|axis| bend * axis);
                }
            }
            Sign::Turn(from, towards) => {
                let (sin, cos) = turn
                    .filter(|_| share == 1.0)
                    .unwrap_or_else(|| (argument.unwrap_or(system.angle) * share).to_radians().sin_cos());
                pen.turn(from.into(), towards.into(), sin, cos);
            }
            Sign::TurnBack if share == 1.0 => pen.turn(0, 1, 0.0, -1.0),
            Sign::TurnBack => pen.turn(0, 1, (PI * share).sin(), (PI * share).cos()),
            Sign::Level => {
                if let Some(left) = DVec3::Y.cross(pen.frame[0]).try_normalize() {
                    pen.frame = [pen.frame[0], left, pen.frame[0].cross(left)];
                }
            }
            Sign::Width => {
                let width = argument.unwrap_or(f64::from(pen.width) * NARROWING) as f32;
                let is_gradual = pen.is_width_in_steps || argument.is_none();
                pen.width = if is_gradual { pen.width + (width - pen.width) * growth.share } else { width };
                pen.is_width_in_steps |= argument.is_some();
            }
            Sign::Scale(power) => pen.step *= argument.unwrap_or(system.length_factor).powf(f64::from(power) * share),
            Sign::NextColor => pen.color = argument.map_or(pen.color.wrapping_add(1), |index| index as u8),
            Sign::Color(index) => pen.color = index,
            Sign::Open => self.polygons.push([Vec::new(), vec![pen.at]]),
            Sign::Corner => self.polygons.last_mut().into_iter().for_each(|[marks, _]| marks.push(pen.at)),
            Sign::Close => {
                let corners = self.polygons.pop().map(|[marks, ends]| if marks.is_empty() { ends } else { marks });
                corners.filter(|corners| corners.len() > 2).inspect(|corners| paper.polygon(corners, pen));
            }
            Sign::Save => {
                self.saved.push(*pen);
                pen.level = pen.level.saturating_add(1);
            }
            Sign::Restore => *pen = self.saved.pop().unwrap_or(*pen),
        }
    }
}

impl Pen {
    #[inline]
    fn turn(&mut self, from: usize, towards: usize, sin: f64, cos: f64) {
        let (first, second) = (self.frame[from], self.frame[towards]);
        (self.frame[from], self.frame[towards]) = (first * cos + second * sin, second * cos - first * sin);
    }
}
