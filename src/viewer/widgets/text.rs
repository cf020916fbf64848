//! Words and numbers as the controls show them.

pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Writes a whole number as `16,777,216`, or with an exponent if it is very long. Other text stays as it is.
pub fn grouped(number: impl ToString) -> String {
    let text = number.to_string();
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return text;
    }
    if text.len() > 11 {
        return text.parse::<f64>().map_or(text, |number| format!("{number:.3e}"));
    }
    let groups: Vec<_> = text.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}
