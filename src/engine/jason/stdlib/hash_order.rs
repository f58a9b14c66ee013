//! The order in which Java's hash tables give their names.

use super::super::solve::Solver;
use crate::term::jason::spelling;
use crate::term::{Symbol, Term};

/// A table starts with this many buckets, and doubles them when it is three quarters full.
const FIRST_BUCKETS: usize = 16;

/// A bucket of this many names makes the table grow or the bucket a tree.
const CROWDED: usize = 8;

#[derive(Clone, Copy)]
pub(super) enum Table {
    /// A `HashSet`, which is filled once.
    Plain,
    /// A `ConcurrentHashMap`, which grows one name sooner and never shrinks.
    Concurrent { most_held: usize },
}

/// The list of the names. Within a bucket their order depends on the table's past, so it may be any.
pub(super) fn in_hash_order(mut names: Vec<Symbol>, table: Table, solver: &mut Solver) -> Term {
    names.iter().for_each(|name| spelling::counts(&Term::Atom(*name)));
    if !solver.actor.runtime.setup.purpose.is_first_format() {
        let needed = if let Table::Concurrent { most_held } = table { most_held + 1 } else { names.len() };
        let buckets = (needed * 4).div_ceil(3).next_power_of_two().max(FIRST_BUCKETS);
        let bucket = |name: &Symbol| spread(name.name()) as usize % buckets;
        names.sort_by_cached_key(bucket);
        if names.chunk_by(|a, b| bucket(a) == bucket(b)).any(|shared| shared.len() >= CROWDED) {
            solver.in_any_order(&mut names);
        } else {
            names.chunk_by_mut(|a, b| bucket(a) == bucket(b)).for_each(|shared| solver.in_any_order(shared));
        }
    }
    Term::list(names.into_iter().map(Term::Atom))
}

/// Names that share a bucket of any table share this one.
pub(super) fn first_bucket(name: Symbol) -> usize {
    spread(name.name()) as usize % FIRST_BUCKETS
}

/// `String.hashCode`, with its high bits folded into the low ones.
fn spread(name: &str) -> u32 {
    let hash = name.encode_utf16().fold(0_u32, |hash, unit| hash.wrapping_mul(31).wrapping_add(unit.into()));
    hash ^ hash >> 16
}
