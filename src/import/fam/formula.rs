//! Python's arithmetic, rewritten as our expressions, so that `math.sqrt(3) / 6` stays exact in a deep view.

use std::f64::consts::PI;

use toml_edit::Value;

use crate::import::draft::number;

/// A longer expression is replaced by its value: each assignment could double it.
const MAX_LENGTH: usize = 120;

const DEGREES_TO_RADIANS: &str = "*pi/180";

/// How tightly an expression holds together.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Signed,
    Power,
    Atom,
}

#[derive(Clone, Debug)]
pub struct Formula {
    pub value: f64,
    text: String,
    binding: Binding,
}

impl Formula {
    pub fn of(value: f64) -> Self {
        let text =
            if value == 0.0 || (1e-9..1e15).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") };
        Self { value, text, binding: if value.is_sign_negative() { Binding::Signed } else { Binding::Atom } }
    }

    fn new(value: f64, text: String, binding: Binding) -> Self {
        if text.len() > MAX_LENGTH { Self::of(value) } else { Self { value, text, binding } }
    }

    /// One of the `math` module's constants.
    pub fn constant(name: &str) -> Option<Self> {
        match name {
            "pi" => Some(Self::new(PI, "pi".into(), Binding::Atom)),
            "tau" => Some(Self::new(2.0 * PI, "2*pi".into(), Binding::Product)),
            _ => None,
        }
    }

    /// The text, in brackets unless it binds at least so tightly.
    fn bound(&self, least: Binding) -> String {
        if self.binding >= least { self.text.clone() } else { format!("({})", self.text) }
    }

    pub fn negated(&self) -> Self {
        Self::new(-self.value, format!("-{}", self.bound(Binding::Power)), Binding::Signed)
    }

    pub fn combined(&self, sign: &str, other: &Self) -> Option<Self> {
        let (a, b) = (self.value, other.value);
        let (value, sign, binding, left, right) = match sign {
            "+" => (a + b, " + ", Binding::Sum, Binding::Sum, Binding::Product),
            "-" => (a - b, " - ", Binding::Sum, Binding::Sum, Binding::Product),
            "*" => (a * b, "*", Binding::Product, Binding::Product, Binding::Signed),
            "/" => (a / b, "/", Binding::Product, Binding::Product, Binding::Signed),
            "**" => (a.powf(b), "^", Binding::Power, Binding::Atom, Binding::Signed),
            "//" => return Some(Self::of((a / b).floor())),
            "%" => return Some(Self::of(a - b * (a / b).floor())),
            _ => return None,
        };
        Some(Self::new(value, format!("{}{sign}{}", self.bound(left), other.bound(right)), binding))
    }

    /// One of the `math` module's functions, or a built-in one. Python's angles are radians, and ours degrees.
    pub fn through(&self, function: &str) -> Option<Self> {
        let (x, factor) = (self.value, self.bound(Binding::Product));
        let degrees = factor.strip_suffix(DEGREES_TO_RADIANS).map_or_else(|| format!("{factor}*180/pi"), str::to_owned);
        let call = |value: f64, argument: &str| Self::new(value, format!("{function}({argument})"), Binding::Atom);
        Some(match function {
            "sqrt" => call(x.sqrt(), &self.text),
            "sin" => call(x.sin(), &degrees),
            "cos" => call(x.cos(), &degrees),
            "tan" => call(x.tan(), &degrees),
            "radians" => Self::new(x.to_radians(), format!("{factor}{DEGREES_TO_RADIANS}"), Binding::Product),
            "degrees" => Self::new(x.to_degrees(), degrees, Binding::Product),
            "abs" => Self::of(x.abs()),
            "int" => Self::of(x.trunc()),
            "float" => self.clone(),
            _ => return None,
        })
    }

    pub fn to_toml(&self) -> Value {
        if self.text.parse::<f64>().is_ok() { number(self.value) } else { self.text.as_str().into() }
    }
}
