//! Disjoint sets of numbers: a union-find forest, with path halving.

pub struct Sets(Vec<u32>);

impl Sets {
    /// Each number under `count` is a set of its own.
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The least number in a member's set.
    pub fn root(&mut self, member: u32) -> usize {
        let (Self(parents), mut at) = (self, member as usize);
        while parents[at] as usize != at {
            parents[at] = parents[parents[at] as usize];
            at = parents[at] as usize;
        }
        at
    }

    pub fn join(&mut self, first: u32, second: u32) {
        let (first, second) = (self.root(first), self.root(second));
        self.0[first.max(second)] = first.min(second) as u32;
    }
}
