//! Hashes that are wide enough to stand for what they hash.

/// 128 bits that stand for an answer, or for a part of a problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Fingerprint(pub u64, pub u64);

impl Fingerprint {
    /// Three rounds of a Feistel network over the finaliser of SplitMix64.
    #[inline]
    pub fn and(self, other: Fingerprint) -> Fingerprint {
        let stir = |mut it: u64| {
            it = (it ^ it >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            it = (it ^ it >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            it ^ it >> 31
        };
        let (mut a, mut b) = (self.0 ^ other.0, self.1.wrapping_add(other.1));
        b ^= stir(a.wrapping_add(0x9e37_79b9_7f4a_7c15));
        a ^= stir(b);
        Fingerprint(a, b ^ stir(!a))
    }

    /// For the members of a set, which come in any order.
    #[inline]
    pub fn plus(self, other: Fingerprint) -> Fingerprint {
        Fingerprint(self.0.wrapping_add(other.0), self.1.wrapping_add(other.1))
    }
}
