//! A set of ground literals that keeps their order, indexed on the arguments that lookups bind.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::term::{Key, Term, sym};

/// What a literal is about: `p/2`, or `~p/2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Predicate {
    pub key: Key,
    pub negated: bool,
}

impl Predicate {
    #[inline]
    pub fn of(literal: &Term) -> Self {
        let atom = atom_of(literal);
        Self { key: atom.key(), negated: !std::ptr::eq(atom, literal) }
    }

    fn rank(self) -> u64 {
        u64::from(self.key.name.number()) << 32 | u64::from(self.key.arity) << 1 | u64::from(self.negated)
    }
}

/// The literal without its `~`.
#[inline]
pub(crate) fn atom_of(literal: &Term) -> &Term {
    if let (sym::TILDE, [atom]) = literal.view() { atom } else { literal }
}

/// Equality and the hash ignore the order. A clone shares everything until it is changed.
#[derive(Clone, Default)]
pub(crate) struct Facts {
    /// By the rank of the predicate; none is empty.
    tables: Arc<Vec<(u64, Table)>>,
    hash: u64,
    len: usize,
    /// True where the first answer is the one taken, so that the order is part of a configuration.
    pub order_counts: bool,
    /// While [`Self::noting`] runs.
    notes: Option<Arc<Mutex<Option<Lookups>>>>,
}

/// What some work has asked of a set of facts.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Lookup {
    Matches(Term),
    /// The state of the theory that goes with them.
    Theory,
    All,
}

type Lookups = IndexSet<Lookup, FxBuildHasher>;

/// A table of up to this many rows is scanned.
const FEW: usize = 12;

#[derive(Clone)]
enum Table {
    Few(SmallVec<[Term; 1]>),
    Many(Arc<Indexed>),
}

type Rows = BTreeMap<i64, Term>;

struct Indexed {
    rows: Rows,
    positions: FxHashMap<Term, i64>,
    /// By argument; each is built when a lookup first binds that argument.
    indexes: Box<[OnceLock<FxHashMap<Term, Bucket>>]>,
}

enum Bucket {
    One(i64, Term),
    Several(Rows),
}

impl Facts {
    pub fn len(&self) -> usize {
        self.note(|| Lookup::All);
        self.len
    }

    /// Does work on a copy, and gives all that it asked of that copy and of those made from it, in order.
    /// The work would have gone the same way on any facts that give the same answers.
    pub fn noting<R>(&self, work: impl FnOnce(Self) -> R) -> (R, Vec<Lookup>) {
        let notes = Arc::new(Mutex::new(Some(Lookups::default())));
        let done = work(Self { notes: Some(Arc::clone(&notes)), ..self.clone() });
        let lookups = notes.lock().take();
        (done, lookups.into_iter().flatten().collect())
    }

    /// Each way to learn anything of the facts must call this.
    #[inline]
    pub(super) fn note(&self, lookup: impl FnOnce() -> Lookup) {
        if let Some(notes) = &self.notes
            && let Some(lookups) = &mut *notes.lock()
        {
            lookups.insert(lookup());
        }
    }

    #[inline]
    fn find(&self, literal: &Term) -> Result<usize, usize> {
        self.note(|| Lookup::Matches(literal.canonical()));
        let rank = Predicate::of(literal).rank();
        self.tables.binary_search_by_key(&rank, |(rank, _)| *rank)
    }

    pub fn contains(&self, fact: &Term) -> bool {
        self.find(fact).is_ok_and(|at| match &self.tables[at].1 {
            Table::Few(rows) => rows.contains(fact),
            Table::Many(table) => table.positions.contains_key(fact),
        })
    }

    /// Adds a fact after the others of its predicate. False if it was there.
    pub fn insert(&mut self, fact: Term) -> bool {
        if self.contains(&fact) {
            return false;
        }
        self.hash = self.hash.wrapping_add(spread(&fact));
        self.len += 1;
        let place = self.find(&fact);
        let tables = Arc::make_mut(&mut self.tables);
        match place {
            Err(at) => tables.insert(at, (Predicate::of(&fact).rank(), Table::Few(SmallVec::from_buf([fact])))),
            Ok(at) => match &mut tables[at].1 {
                Table::Few(rows) if rows.len() < FEW => rows.push(fact),
                Table::Few(rows) => {
                    let mut table = Indexed::new(atom_of(&fact).args().len());
                    rows.drain(..).chain([fact]).for_each(|row| table.push(row));
                    tables[at].1 = Table::Many(Arc::new(table));
                }
                Table::Many(table) => Arc::make_mut(table).push(fact),
            },
        }
        true
    }

    /// False if it was not there.
    pub fn remove(&mut self, fact: &Term) -> bool {
        let (Ok(at), true) = (self.find(fact), self.contains(fact)) else { return false };
        self.hash = self.hash.wrapping_sub(spread(fact));
        self.len -= 1;
        let tables = Arc::make_mut(&mut self.tables);
        let emptied = match &mut tables[at].1 {
            Table::Few(rows) => {
                rows.retain(|row| row != fact);
                rows.is_empty()
            }
            Table::Many(table) => Arc::make_mut(table).remove(fact),
        };
        if emptied {
            tables.remove(at);
        }
        true
    }

    /// The facts that may match `pattern`, oldest first. The caller unifies.
    pub fn candidates(&self, pattern: &Term) -> Candidates<'_> {
        match self.find(pattern).map(|at| &self.tables[at].1) {
            Err(_) => Candidates::Slice([].iter()),
            Ok(Table::Few(rows)) => Candidates::Slice(rows.iter()),
            Ok(Table::Many(table)) => table.candidates(pattern),
        }
    }

    /// True if two equal sets also give their answers in the same order.
    pub fn is_ordered_as(&self, other: &Self) -> bool {
        [self, other].iter().for_each(|facts| facts.note(|| Lookup::All));
        Arc::ptr_eq(&self.tables, &other.tables) || self.iter().eq(other.iter())
    }

    /// Hashes the order of the latest rows, which as a rule tells two orders apart.
    pub fn hash_order(&self, hasher: &mut impl Hasher) {
        for (_, table) in self.tables.iter() {
            match table {
                Table::Few(rows) if rows.len() > 1 => rows.hash(hasher),
                Table::Few(_) => {}
                Table::Many(table) => table.rows.values().rev().take(4 * FEW).for_each(|row| row.hash(hasher)),
            }
        }
    }

    /// Every fact, a predicate at a time.
    pub fn iter(&self) -> impl Iterator<Item = &Term> {
        self.note(|| Lookup::All);
        self.tables.iter().flat_map(|(_, table)| table.iter())
    }
}

/// A hash whose bits are mixed enough to be summed.
fn spread(fact: &Term) -> u64 {
    let hash = FxBuildHasher.hash_one(fact);
    (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(27)
}

pub(crate) enum Candidates<'a> {
    Slice(std::slice::Iter<'a, Term>),
    Rows(std::collections::btree_map::Values<'a, i64, Term>),
}

impl<'a> Iterator for Candidates<'a> {
    type Item = &'a Term;

    #[inline]
    fn next(&mut self) -> Option<&'a Term> {
        match self {
            Self::Slice(rows) => rows.next(),
            Self::Rows(rows) => rows.next(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        match self {
            Self::Slice(rows) => rows.size_hint(),
            Self::Rows(rows) => rows.size_hint(),
        }
    }
}

impl Table {
    fn iter(&self) -> Candidates<'_> {
        match self {
            Self::Few(rows) => Candidates::Slice(rows.iter()),
            Self::Many(table) => Candidates::Rows(table.rows.values()),
        }
    }
}

impl Indexed {
    fn new(arity: usize) -> Self {
        Self {
            rows: Rows::new(),
            positions: FxHashMap::default(),
            indexes: (0..arity).map(|_| OnceLock::new()).collect(),
        }
    }

    fn push(&mut self, fact: Term) {
        let position = self.rows.last_key_value().map_or(0, |(last, _)| last + 1);
        for (index, arg) in self.indexes.iter_mut().zip(atom_of(&fact).args()) {
            if let Some(index) = index.get_mut() {
                Bucket::file(index, arg, position, &fact);
            }
        }
        self.positions.insert(fact.clone(), position);
        self.rows.insert(position, fact);
    }

    /// True if nothing is left.
    fn remove(&mut self, fact: &Term) -> bool {
        if let Some(position) = self.positions.remove(fact) {
            self.rows.remove(&position);
            for (index, arg) in self.indexes.iter_mut().zip(atom_of(fact).args()) {
                let Some(index) = index.get_mut() else { continue };
                match index.get_mut(arg) {
                    Some(Bucket::Several(rows)) if rows.len() > 1 => drop(rows.remove(&position)),
                    _ => drop(index.remove(arg)),
                }
            }
        }
        self.rows.is_empty()
    }

    fn candidates(&self, pattern: &Term) -> Candidates<'_> {
        if pattern.is_ground() {
            let found = self.positions.get_key_value(pattern);
            return Candidates::Slice(found.map_or(&[][..], |(fact, _)| std::slice::from_ref(fact)).iter());
        }
        let mut best = Candidates::Rows(self.rows.values());
        for (column, arg) in atom_of(pattern).args().iter().enumerate() {
            if !arg.is_ground() || best.size_hint().0 <= FEW {
                continue;
            }
            let index = self.indexes[column].get_or_init(|| {
                let mut index = FxHashMap::default();
                self.rows
                    .iter()
                    .for_each(|(&at, fact)| Bucket::file(&mut index, &atom_of(fact).args()[column], at, fact));
                index
            });
            let bucket = match index.get(arg) {
                None => Candidates::Slice([].iter()),
                Some(Bucket::One(_, fact)) => Candidates::Slice(std::slice::from_ref(fact).iter()),
                Some(Bucket::Several(rows)) => Candidates::Rows(rows.values()),
            };
            best = std::cmp::min_by_key(best, bucket, |rows| rows.size_hint().0);
        }
        best
    }
}

impl Bucket {
    fn file(index: &mut FxHashMap<Term, Self>, arg: &Term, position: i64, fact: &Term) {
        let row = (position, fact.clone());
        match index.get_mut(arg) {
            None => drop(index.insert(arg.clone(), Self::One(row.0, row.1))),
            Some(Self::Several(rows)) => rows.extend([row]),
            Some(bucket) => {
                if let Self::One(first, only) = bucket {
                    *bucket = Self::Several(Rows::from([(*first, only.clone()), row]));
                }
            }
        }
    }
}

/// The copy leaves the indexes behind: most copies are never searched.
impl Clone for Indexed {
    fn clone(&self) -> Self {
        Self { rows: self.rows.clone(), positions: self.positions.clone(), ..Self::new(self.indexes.len()) }
    }
}

impl PartialEq for Facts {
    fn eq(&self, other: &Self) -> bool {
        [self, other].iter().for_each(|facts| facts.note(|| Lookup::All));
        let within_other = |((_, mine), (_, theirs)): (&(u64, Table), &(u64, Table))| match (mine, theirs) {
            (Table::Many(a), Table::Many(b)) if Arc::ptr_eq(a, b) => true,
            (Table::Few(a), Table::Few(b)) if a == b => true,
            _ => mine.iter().all(|fact| other.contains(fact)),
        };
        (self.hash, self.len, self.tables.len()) == (other.hash, other.len, other.tables.len())
            && (Arc::ptr_eq(&self.tables, &other.tables)
                || self.tables.iter().zip(other.tables.iter()).all(within_other))
    }
}

impl Eq for Facts {}

impl Hash for Facts {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.note(|| Lookup::All);
        hasher.write_u64(self.hash);
    }
}

impl FromIterator<Term> for Facts {
    fn from_iter<I: IntoIterator<Item = Term>>(source: I) -> Self {
        let mut sorted: Vec<_> = source.into_iter().collect();
        sorted.sort_by_key(|fact| Predicate::of(fact).rank());
        let mut facts = Self::default();
        for fact in sorted {
            facts.insert(fact);
        }
        facts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lookups_agree_with_a_plain_list() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut facts, mut list) = (Facts::default(), Vec::new());
        let mut number = |most| Term::Int(random.i64(0..most));
        for round in 0..4000 {
            let fact = Term::compound("p", [number(9), number(9)]);
            if (number(10) < Term::Int(8)) == (round % 2000 < 1000) {
                assert_eq!(facts.insert(fact.clone()), !list.contains(&fact));
                list.extend((!list.contains(&fact)).then_some(fact));
            } else {
                assert_eq!(facts.remove(&fact), list.contains(&fact));
                list.retain(|other| *other != fact);
            }
            for args in [[number(9), Term::Var(0)], [Term::Var(0), number(9)], [number(9), number(9)]] {
                let pattern = Term::compound("p", args);
                let matches = |fact: &&Term| fact.unifies_with(&pattern);
                assert!(facts.candidates(&pattern).filter(matches).eq(list.iter().filter(matches)));
            }
            assert!(facts == list.iter().rev().cloned().collect());
        }
    }
}
