//! Numbers for values, and numbers as bytes.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::OnceLock;

use hashbrown::HashTable;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;

/// Gives equal values one number. Threads may share it.
pub(crate) struct Interner<T> {
    values: boxcar::Vec<T>,
    /// Each number is kept with its hash, since a value may be large.
    shards: [Mutex<HashTable<(u64, u32)>>; 16],
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: boxcar::Vec::new(), shards: Default::default() }
    }
}

impl<T: Eq + Hash> Interner<T> {
    pub fn number(&self, value: T) -> u32 {
        let hash = FxBuildHasher.hash_one(&value);
        let mut shard = self.shards[(hash >> 40) as usize % self.shards.len()].lock();
        let entry = shard.entry(hash, |&(other, id)| other == hash && self[id] == value, |&(hash, _)| hash);
        entry.or_insert_with(|| (hash, self.values.push(value) as u32)).get().1
    }
}

impl<T> std::ops::Index<u32> for Interner<T> {
    type Output = T;

    fn index(&self, id: u32) -> &T {
        &self.values[id as usize]
    }
}

/// An [`Interner`] that keeps a description with each key.
pub(crate) struct Table<K, D>(Interner<Described<K, D>>);

struct Described<K, D>(K, OnceLock<D>);

impl<K: PartialEq, D> PartialEq for Described<K, D> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: Eq, D> Eq for Described<K, D> {}

impl<K: Hash, D> Hash for Described<K, D> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}

impl<K, D> Default for Table<K, D> {
    fn default() -> Self {
        Self(Interner::default())
    }
}

impl<K: Eq + Hash, D> Table<K, D> {
    pub fn number(&self, key: K, describe: impl FnOnce(&K) -> D) -> u32 {
        let number = self.0.number(Described(key, OnceLock::new()));
        let Described(key, description) = &self.0[number];
        description.get_or_init(|| describe(key));
        number
    }

    pub fn len(&self) -> usize {
        self.0.values.count()
    }

    #[inline]
    pub fn key(&self, number: u32) -> &K {
        &self.0[number].0
    }
}

impl<K, D> std::ops::Index<u32> for Table<K, D> {
    type Output = D;

    #[inline]
    fn index(&self, number: u32) -> &D {
        self.0[number].1.wait()
    }
}

/// Appends a number, seven bits to a byte.
#[inline]
pub(crate) fn put(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// Takes off a number that [`put`] wrote.
#[inline]
pub(crate) fn take(bytes: &mut &[u8]) -> u32 {
    let (mut number, mut shift) = (0, 0);
    while let [byte, rest @ ..] = bytes {
        number |= u32::from(byte & 0x7f) << shift;
        let is_last = *byte < 0x80;
        *bytes = rest;
        if is_last {
            break;
        }
        shift += 7;
    }
    number
}
