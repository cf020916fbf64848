//! Numbers as short decimals, for scene files and controls.

/// `value` with at most so many decimals, and no zeros at the end.
pub fn decimal(value: f64, decimals: usize) -> String {
    if value.abs() >= 1e15 {
        return format!("{value:e}");
    }
    let text = format!("{value:.decimals$}");
    let text = if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".into() } else { text.into() }
}

/// The decimals that tell apart two numbers `step` apart.
pub fn decimals_for(step: f64) -> usize {
    (-step.log10()).ceil().clamp(0.0, 15.0) as usize
}
