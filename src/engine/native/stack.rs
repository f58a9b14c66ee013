//! The containers of a mind.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

/// Puts a multiset in an order that depends only on its items.
pub(crate) fn sort_by_hash<T: Hash>(queue: &mut VecDeque<T>) {
    queue.make_contiguous().sort_by_cached_key(|item| FxBuildHasher.hash_one(item));
}

/// Stacks share their lower parts, and hash in constant time.
#[derive(Clone)]
pub(crate) struct Stack<T>(Option<Arc<Link<T>>>);

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Self(None)
    }
}

struct Link<T> {
    hash: u64,
    frame: T,
    below: Stack<T>,
}

impl<T: Clone + Hash> Stack<T> {
    pub fn pushed(&self, frame: T) -> Self {
        Self(Some(Arc::new(Link { hash: FxBuildHasher.hash_one((&frame, self)), frame, below: self.clone() })))
    }

    pub fn popped(&self) -> Option<(&T, &Self)> {
        self.0.as_ref().map(|link| (&link.frame, &link.below))
    }

    /// From the top.
    pub fn frames(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.popped(), |(_, below)| below.popped()).map(|(frame, _)| frame)
    }
}

impl<T: Eq> PartialEq for Stack<T> {
    fn eq(&self, other: &Self) -> bool {
        let (mut this, mut that) = (self, other);
        loop {
            match (&this.0, &that.0) {
                (Some(a), Some(b)) if Arc::ptr_eq(a, b) => return true,
                (Some(a), Some(b)) if a.hash == b.hash && a.frame == b.frame => (this, that) = (&a.below, &b.below),
                (a, b) => return a.is_none() && b.is_none(),
            }
        }
    }
}

impl<T: Eq> Eq for Stack<T> {}

impl<T> Hash for Stack<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.as_ref().map_or(0, |link| link.hash));
    }
}

impl<T> Drop for Stack<T> {
    /// In a loop, since recursion would overflow on a deep stack.
    fn drop(&mut self) {
        let mut next = self.0.take();
        while let Some(mut link) = next.and_then(Arc::into_inner) {
            next = link.below.0.take();
        }
    }
}
