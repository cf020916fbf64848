//! How numbers and names are spelled, for all the languages that are read.

/// The signs that books, web pages and word processors print for `-`.
pub const PRINTED_MINUS: [char; 2] = ['−', '–'];

/// Splits the decimal number that `text` starts with, such as `-1.5e3`, `.5` or `2.`, from what follows it.
pub fn split_decimal(text: &str) -> Option<(&str, &str)> {
    let past_sign = |at: usize| at + usize::from(text[at..].starts_with(['+', '-']));
    let past_digits = |at: usize| at + text[at..].bytes().take_while(u8::is_ascii_digit).count();
    let point = past_digits(past_sign(0));
    let mantissa = if text[point..].starts_with('.') { past_digits(point + 1) } else { point };
    if !text[..mantissa].contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    // An `e` with no digits after it is not part of the number.
    let exponent = text[mantissa..].starts_with(['e', 'E']).then(|| past_sign(mantissa + 1));
    Some(text.split_at(exponent.filter(|&start| past_digits(start) > start).map_or(mantissa, past_digits)))
}

/// The value of the decimal number that `text` starts with, and what follows it.
pub fn leading_number(text: &str) -> Option<(f64, &str)> {
    let (decimal, rest) = split_decimal(text)?;
    Some((decimal.parse().ok()?, rest))
}

/// Whether a character may be part of a name.
pub fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Splits the name that `text` starts with, which may be empty, from what follows it.
pub fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c| !is_in_name(c)).unwrap_or(text.len()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(3000))]

        #[test]
        fn a_decimal_is_the_longest_start_that_rust_reads(text in "[-+.eE019 é]{0,8}") {
            let longest = (1..=text.len()).rev().filter_map(|end| text.get(..end)).find(|start| start.parse::<f64>().is_ok());
            prop_assert_eq!(split_decimal(&text).map(|parts| parts.0), longest);
        }
    }
}
