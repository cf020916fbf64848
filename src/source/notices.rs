//! What a reader tells the user about the things that it skipped or guessed.

/// More notices than this would bury each other.
const MAX_NOTICES: usize = 12;

/// The first few different notices, in the order in which they were added.
#[derive(Clone, Debug, Default)]
pub struct Notices {
    kept: Vec<String>,
    has_more: bool,
}

impl Notices {
    pub fn add(&mut self, notice: impl Into<String>) {
        let notice = notice.into();
        if self.kept.contains(&notice) {
            return;
        }
        if self.kept.len() < MAX_NOTICES { self.kept.push(notice) } else { self.has_more = true }
    }

    /// The notices, and a last one if any were left out.
    pub fn to_vec(&self) -> Vec<String> {
        let more = self.has_more.then(|| format!("only the first {MAX_NOTICES} notices are shown"));
        self.kept.iter().cloned().chain(more).collect()
    }
}

impl Extend<String> for Notices {
    fn extend<I: IntoIterator<Item = String>>(&mut self, notices: I) {
        notices.into_iter().for_each(|notice| self.add(notice));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_dropped_and_a_long_list_says_that_it_is_cut() {
        let mut notices = Notices::default();
        notices.extend((0..2 * MAX_NOTICES).map(|n| (n % MAX_NOTICES).to_string()));
        assert_eq!(notices.to_vec().len(), MAX_NOTICES);
        notices.add("one too many");
        assert_eq!(notices.to_vec()[MAX_NOTICES..], ["only the first 12 notices are shown"]);
    }
}
