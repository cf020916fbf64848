//! Floats as integers, with no silent rounding.

/// `value` as an integer, if it is a whole number that the type holds. `as` would round it and clamp it instead.
pub fn whole<T: TryFrom<i128>>(value: f64) -> Option<T> {
    (value.fract() == 0.0).then(|| T::try_from(value as i128).ok()).flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_numbers_in_range_are_taken() {
        assert_eq!([0.0, -0.0, 255.0].map(whole::<u8>), [Some(0), Some(0), Some(255)]);
        assert_eq!([-1.0, 0.5, 256.0, 1e300, f64::INFINITY, f64::NAN].map(whole::<u8>), [None; 6]);
    }
}
