//! The generator of `java.util.Random`, so that `.set_random_seed` gives Jason's numbers.

use std::hash::BuildHasher;

use crate::term::Symbol;

const MULTIPLIER: u64 = 0x5_DEEC_E66D;
const INCREMENT: u64 = 11;
const STATE: u64 = (1 << 48) - 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Generator(u64);

impl Generator {
    /// An agent's generator under `--seed`.
    pub fn of_agent(seed: u64, name: Symbol) -> Self {
        Self(fastrand::Rng::with_seed(rustc_hash::FxBuildHasher.hash_one((seed, name.name()))).u64(..) & STATE)
    }

    pub fn with_seed(seed: i64) -> Self {
        Self((seed as u64 ^ MULTIPLIER) & STATE)
    }

    fn bits(&mut self, count: u32) -> u64 {
        self.0 = self.0.wrapping_mul(MULTIPLIER).wrapping_add(INCREMENT) & STATE;
        self.0 >> (48 - count)
    }

    /// From 0 up to 1.
    pub fn fraction(&mut self) -> f64 {
        (self.bits(26) << 27 | self.bits(27)) as f64 / (1_u64 << 53) as f64
    }

    pub fn below(&mut self, bound: usize) -> usize {
        let (bits, bound) = (self.bits(31), bound.max(1) as u64);
        (if bound.is_power_of_two() { (bound * bits) >> 31 } else { bits % bound }) as usize
    }
}
