//! Random numbers that depend on a place in a tree, and not on the order in which the tree is walked.

/// The randomness of one place. Each of its children, and each number drawn there, comes from it and an index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seed(pub u64);

impl Seed {
    /// The mixing is SplitMix64's, by Steele, Lea and Flood.
    #[inline]
    pub fn child(self, index: u64) -> Self {
        let x = (self.0 ^ index.wrapping_mul(0xd6e8_feb8_6659_fd93)).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(x ^ (x >> 31))
    }

    /// A number from 0 up to, but not including, 1.
    #[inline]
    pub fn unit(self) -> f64 {
        (self.0 >> 11) as i64 as f64 / (1u64 << 53) as f64
    }
}
