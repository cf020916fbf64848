//! The search for the greatest depth at which something can be done.

/// The greatest of `depths` that `fits`, given that every lower one fits too.
pub fn greatest_fitting<E>(
    depths: std::ops::Range<u32>,
    mut fits: impl FnMut(u32) -> Result<bool, E>,
) -> Result<Option<u32>, E> {
    let (mut untried, mut best) = (depths, None);
    while !untried.is_empty() {
        // Low depths are tried first, because they are quick, while a depth that is far too great may take long to
        // fail.
        let depth = untried.start.midpoint(untried.end).min(2 * untried.start + 10);
        if fits(depth)? {
            (untried.start, best) = (depth + 1, Some(depth));
        } else {
            untried.end = depth;
        }
    }
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_last_that_fits() {
        for limit in 0..70 {
            let found = greatest_fitting(0..60, |depth| Ok::<_, ()>(depth < limit));
            assert_eq!(found, Ok(limit.min(60).checked_sub(1)));
        }
    }
}
