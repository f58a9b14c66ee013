//! What has been worked out once, for all threads.

use std::hash::BuildHasher;

use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::error::Result;

/// A function from `N` numbers to one.
pub(super) struct Memo<const N: usize> {
    shards: [Mutex<FxHashMap<[u32; N], u32>>; 16],
}

/// One thread's copy of what it has lately asked of one [`Memo`]. It needs no lock.
#[derive(Default)]
pub(super) struct Recent<const N: usize> {
    /// A value is kept as one more, so that 0 is an empty slot.
    slots: Vec<([u32; N], u32)>,
    misses: usize,
}

const FEWEST_SLOTS: usize = 1 << 6;
const MOST_SLOTS: usize = 1 << 16;

impl<const N: usize> Default for Memo<N> {
    fn default() -> Self {
        Self { shards: Default::default() }
    }
}

impl<const N: usize> Memo<N> {
    /// Two threads may both call `work_out`. The first to end decides.
    #[inline]
    pub fn get(&self, key: [u32; N], recent: &mut Recent<N>, work_out: impl FnOnce() -> Result<u32>) -> Result<u32> {
        let hash = FxBuildHasher.hash_one(key) as usize;
        match recent.slots.get(hash & recent.slots.len().wrapping_sub(1)) {
            Some((known, value)) if *value != 0 && *known == key => Ok(value - 1),
            _ => {
                let value = self.shared(key, work_out)?;
                recent.keep(hash, key, value);
                Ok(value)
            }
        }
    }

    pub fn shared(&self, key: [u32; N], work_out: impl FnOnce() -> Result<u32>) -> Result<u32> {
        let shard = &self.shards[(FxBuildHasher.hash_one(key) >> 40) as usize % self.shards.len()];
        if let Some(&value) = shard.lock().get(&key) {
            return Ok(value);
        }
        let value = work_out()?;
        Ok(*shard.lock().entry(key).or_insert(value))
    }
}

impl<const N: usize> Recent<N> {
    fn keep(&mut self, hash: usize, key: [u32; N], value: u32) {
        self.misses += 1;
        if self.misses > self.slots.len() && self.slots.len() < MOST_SLOTS {
            *self = Self { slots: vec![([0; N], 0); FEWEST_SLOTS.max(4 * self.slots.len())], misses: 0 };
        }
        let mask = self.slots.len() - 1;
        self.slots[hash & mask] = (key, value + 1);
    }
}
