//! The visited set. It keeps every state whole, so no two are ever taken for one.

use std::hash::Hasher;
use std::hint::black_box;

use parking_lot::Mutex;
use rustc_hash::FxHasher;

use crate::base::budget::Limit;
use crate::model::intern::{put, take};

/// Where a state's record starts, in words of four bytes.
pub(crate) type Node = u32;

pub(crate) const NO_NODE: Node = u32::MAX;

const PAGE_BITS: u32 = 18;
const PAGE_BYTES: usize = 4 << PAGE_BITS;
/// Shards grow one at a time, so growth never needs twice the memory.
const SHARDS: usize = 16;
const EMPTY: u64 = u64::MAX;

/// A record is a parent, a mark, a length and the state. A slot is half of a hash, and a node.
pub(crate) struct Visited {
    pages: Vec<Vec<u8>>,
    spare_page: Mutex<Vec<u8>>,
    shards: Vec<Shard>,
    len: usize,
}

#[derive(Clone)]
struct Shard {
    slots: Box<[u64]>,
    len: usize,
}

impl Shard {
    #[inline]
    fn home(&self, hash: u64) -> usize {
        (((hash >> 32) * self.slots.len() as u64) >> 32) as usize
    }

    #[inline]
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.slots.len() { 0 } else { at + 1 }
    }

    fn file(&mut self, slot: u64) {
        let mut at = self.home(slot);
        while self.slots[at] != EMPTY {
            at = self.after(at);
        }
        self.slots[at] = slot;
    }

    fn grow(&mut self) {
        let larger = vec![EMPTY; self.slots.len() * 3 / 2].into();
        let old = std::mem::replace(&mut self.slots, larger);
        old.iter().filter(|&&slot| slot != EMPTY).for_each(|&slot| self.file(slot));
    }
}

#[inline]
pub(crate) fn hash(state: &[u8]) -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write(state);
    let hash = hasher.finish();
    (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Default for Visited {
    fn default() -> Self {
        Self {
            pages: Vec::new(),
            spare_page: Mutex::default(),
            shards: vec![Shard { slots: [EMPTY; 4].into(), len: 0 }; SHARDS],
            len: 0,
        }
    }
}

impl Visited {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn shard_of(hash: u64) -> usize {
        (hash >> 24) as usize % SHARDS
    }

    /// Brings the slots of these hashes into the cache. The reads overlap, as those of a search cannot.
    pub fn warm(&self, hashes: impl Iterator<Item = u64>) {
        let home = |hash: u64| {
            let shard = &self.shards[Self::shard_of(hash)];
            shard.slots[shard.home(hash)]
        };
        black_box(hashes.fold(0, |sum, hash| sum ^ home(hash)));
    }

    /// Finds many states, each given by its hash, and writes their nodes. It goes over them in stages,
    /// so that their reads of memory overlap.
    pub fn find_all<'s>(&self, found: &mut [(u64, Node)], state: impl Fn(usize) -> &'s [u8]) {
        self.warm(found.iter().map(|&(hash, _)| hash));
        found.iter_mut().for_each(|(hash, node)| *node = self.candidates(*hash).next().unwrap_or(NO_NODE));
        if self.len > 0 {
            black_box(
                found.iter().fold(0, |sum, &(_, node)| sum ^ self.record(if node == NO_NODE { 0 } else { node })[8]),
            );
        }
        for (position, (hash, node)) in found.iter_mut().enumerate() {
            if *node != NO_NODE && self.state(*node) != state(position) {
                *node = self.find(*hash, state(position)).unwrap_or(NO_NODE);
            }
        }
    }

    #[inline]
    fn candidates(&self, hash: u64) -> impl Iterator<Item = Node> {
        let shard = &self.shards[Self::shard_of(hash)];
        std::iter::successors(Some(shard.home(hash)), |&at| Some(shard.after(at)))
            .map(|at| shard.slots[at])
            .take_while(|&slot| slot != EMPTY)
            .filter(move |slot| slot >> 32 == hash >> 32)
            .map(|slot| slot as Node)
    }

    #[inline]
    pub fn find(&self, hash: u64, state: &[u8]) -> Option<Node> {
        self.candidates(hash).find(|&node| self.state(node) == state)
    }

    /// Has the system hand over the next page's memory now, so that the one thread that adds need not wait for it.
    pub fn prepare_page(&self) {
        let mut page = self.spare_page.lock();
        if page.capacity() == 0 {
            page.resize(PAGE_BYTES, 1);
            black_box(&mut *page).clear();
        }
    }

    /// Adds a state that is not there.
    pub fn add(&mut self, hash: u64, state: &[u8], parent: Node, mark: u32) -> Result<Node, Limit> {
        let size = state.len() + 16;
        if self.pages.last().is_none_or(|page| page.len() + size > PAGE_BYTES) {
            if self.pages.len() + 1 == 1 << (32 - PAGE_BITS) {
                return Err(Limit::States(self.len));
            }
            self.pages.push(std::mem::take(self.spare_page.get_mut()));
            self.pages.last_mut().into_iter().for_each(|page| page.reserve_exact(PAGE_BYTES.max(size)));
        }
        let number = self.pages.len() - 1;
        let page = &mut self.pages[number];
        let node = (number << PAGE_BITS | page.len() >> 2) as Node;
        page.extend(parent.to_le_bytes());
        page.extend(mark.to_le_bytes());
        put(page, state.len() as u32);
        page.extend_from_slice(state);
        page.resize(page.len().next_multiple_of(4), 0);
        let shard = &mut self.shards[Self::shard_of(hash)];
        shard.len += 1;
        if shard.len * 5 > shard.slots.len() * 4 {
            shard.grow();
        }
        shard.file(hash >> 32 << 32 | u64::from(node));
        self.len += 1;
        Ok(node)
    }

    #[inline]
    fn place(node: Node) -> (usize, usize) {
        ((node >> PAGE_BITS) as usize, (node as usize * 4) % PAGE_BYTES)
    }

    #[inline]
    fn record(&self, node: Node) -> &[u8] {
        let (page, at) = Self::place(node);
        &self.pages[page][at..]
    }

    #[inline]
    fn word(&self, node: Node, word: usize) -> u32 {
        u32::from_le_bytes(self.record(node).as_chunks().0[word])
    }

    fn set_word(&mut self, node: Node, word: usize, value: u32) {
        let (page, at) = Self::place(node);
        self.pages[page][at..].as_chunks_mut().0[word] = value.to_le_bytes();
    }

    #[inline]
    pub fn state(&self, node: Node) -> &[u8] {
        let mut rest = &self.record(node)[8..];
        let len = take(&mut rest);
        &rest[..len as usize]
    }

    pub fn parent(&self, node: Node) -> Node {
        self.word(node, 0)
    }

    pub fn set_parent(&mut self, node: Node, parent: Node) {
        self.set_word(node, 0, parent);
    }

    #[inline]
    pub fn mark(&self, node: Node) -> u32 {
        self.word(node, 1)
    }

    pub fn set_mark(&mut self, node: Node, mark: u32) {
        self.set_word(node, 1, mark);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn states_stay_apart_whatever_their_hashes_and_sizes() {
        let states: Vec<Vec<u8>> =
            (0..3000_usize).map(|n| n.to_le_bytes().repeat(if n % 1000 == 7 { 200_000 } else { 1 + n % 90 })).collect();
        let poor_hash = |state: &[u8]| hash(&state[..1]);
        let mut visited = Visited::default();
        let mut add = |(n, state): (u32, &Vec<u8>)| {
            assert_eq!(visited.find(poor_hash(state), state), None);
            visited.add(poor_hash(state), state, n, !n).unwrap()
        };
        let nodes: Vec<_> = (0..).zip(&states).map(&mut add).collect();
        let mut found: Vec<_> = states.iter().map(|state| (poor_hash(state), NO_NODE)).collect();
        visited.find_all(&mut found, |position| &states[position]);
        for ((n, (_, found)), node) in (0..).zip(found).zip(nodes) {
            assert_eq!(found, node);
            assert_eq!((visited.parent(node), visited.mark(node)), (n, !n));
        }
    }
}
