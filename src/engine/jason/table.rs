//! The beliefs of one predicate, in order, with an index for each set of arguments that a lookup binds.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::OnceLock;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use crate::term::jason::unknown::same;
use crate::term::jason::{core, stripped, with_notes};
use crate::term::{Term, sym};

/// A table of up to this many rows is scanned.
const FEW: usize = 8;
const NO_ROW: u32 = u32::MAX;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Belief {
    pub literal: Term,
    pub notes: Term,
    /// Of a rule.
    pub body: Option<Term>,
}

impl Belief {
    /// Of a literal, or of `':-'(Head, Body)`.
    pub fn from_term(term: &Term) -> Self {
        let (head, body) = if let (sym::NECK, [head, body]) = term.view() { (head, Some(body)) } else { (term, None) };
        let (literal, notes) = crate::term::jason::split(head);
        Self { literal: literal.clone(), notes: notes.clone(), body: body.cloned() }
    }

    pub fn head(&self) -> Term {
        with_notes(self.literal.clone(), self.notes.clone())
    }

    pub fn to_term(&self) -> Term {
        self.body.iter().fold(self.head(), |head, body| Term::compound(sym::NECK, [head, body.clone()]))
    }

    #[inline]
    pub fn var_bound(&self) -> u32 {
        self.literal.var_bound().max(self.notes.var_bound()).max(self.body.as_ref().map_or(0, Term::var_bound))
    }
}

#[derive(Clone)]
struct Row {
    belief: Belief,
    /// Grows from the first row to the last.
    rank: i64,
}

#[derive(Clone, Default)]
pub(super) struct Table {
    rows: Vec<Row>,
    free: Vec<u32>,
    /// Binds no argument, so that it chains every row. The other indexes hang from it.
    all: Index,
    /// The sum of the beliefs' hashes.
    sum: u64,
    /// True once a belief has had a sum or an open value in it.
    may_be_open: bool,
}

/// Chains the rows that agree on the arguments in `mask`, each chain in the table's order.
#[derive(Clone, Default)]
struct Index {
    mask: u64,
    chains: FxHashMap<u64, Chain>,
    /// The rows that have variables in those arguments.
    open: Chain,
    /// By row: the one before, and the one after.
    links: Vec<[u32; 2]>,
    more: OnceLock<Box<Index>>,
}

/// The first row and the last.
#[derive(Clone, Copy)]
struct Chain([u32; 2]);

impl Default for Chain {
    fn default() -> Self {
        Self([NO_ROW; 2])
    }
}

/// The rows that are still to be tried. It is good until the table changes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Cursor {
    mask: u64,
    keyed: u32,
    open: u32,
}

impl Cursor {
    #[inline]
    pub fn is_done(self) -> bool {
        self.keyed == NO_ROW && self.open == NO_ROW
    }
}

/// True if a glance at the arguments shows that two literals of one predicate cannot match.
#[inline]
pub(super) fn plainly_differ(left: &Term, right: &Term) -> bool {
    let is_constant = |term: &Term| !matches!(term, Term::Var(_) | Term::Compound(_));
    left.args().len() == right.args().len()
        && left.args().iter().zip(right.args()).any(|(a, b)| is_constant(a) && is_constant(b) && a != b)
}

fn is_fixed(arg: &Term) -> bool {
    arg.is_ground() && !arg.has_arithmetic()
}

impl Index {
    fn key(&self, literal: &Term) -> Option<u64> {
        if self.mask == 0 {
            return None;
        }
        let mut hasher = FxHasher::default();
        for (_, arg) in core(literal).args().iter().take(64).enumerate().filter(|(at, _)| self.mask >> at & 1 == 1) {
            match arg {
                _ if !is_fixed(arg) => return None,
                _ if arg.is_decorated() => stripped(arg).hash(&mut hasher),
                _ => arg.hash(&mut hasher),
            }
        }
        Some(hasher.finish())
    }

    /// Puts a row at the front of its chain (`end` is 0) or at the back (1).
    fn link(&mut self, row: u32, literal: &Term, end: usize) {
        let chain = match self.key(literal) {
            Some(key) => self.chains.entry(key).or_default(),
            None => &mut self.open,
        };
        if self.links.len() <= row as usize {
            self.links.resize(row as usize + 1, [NO_ROW; 2]);
        }
        let neighbour = std::mem::replace(&mut chain.0[end], row);
        self.links[row as usize][end] = NO_ROW;
        self.links[row as usize][1 - end] = neighbour;
        match neighbour {
            NO_ROW => chain.0[1 - end] = row,
            _ => self.links[neighbour as usize][end] = row,
        }
    }

    fn unlink(&mut self, row: u32, literal: &Term) {
        let (key, around) = (self.key(literal), self.links[row as usize]);
        if let (Some(key), [NO_ROW, NO_ROW]) = (key, around) {
            self.chains.remove(&key);
            return;
        }
        let chain = key.and_then(|key| self.chains.get_mut(&key)).unwrap_or(&mut self.open);
        for end in 0..2 {
            match around[end] {
                NO_ROW => chain.0[end] = around[1 - end],
                neighbour => self.links[neighbour as usize][1 - end] = around[1 - end],
            }
        }
    }
}

impl Table {
    pub fn len(&self) -> usize {
        self.rows.len() - self.free.len()
    }

    /// True if it is scanned, and has no index.
    pub fn is_small(&self) -> bool {
        self.len() <= FEW
    }

    pub fn may_be_open(&self) -> bool {
        self.may_be_open
    }

    pub fn get(&self, row: u32) -> &Belief {
        &self.rows[row as usize].belief
    }

    fn order(&self) -> impl Iterator<Item = u32> {
        let real = |row: u32| Some(row).filter(|&row| row != NO_ROW);
        std::iter::successors(real(self.all.open.0[0]), move |&row| real(self.all.links[row as usize][1]))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Belief> {
        self.order().map(|row| self.get(row))
    }

    #[inline]
    fn index(&self, mask: u64) -> &Index {
        let mut index = &self.all;
        while index.mask != mask {
            index = index.more.get_or_init(|| {
                let mut index = Index { mask, ..Index::default() };
                self.order().for_each(|row| index.link(row, &self.get(row).literal, 1));
                Box::new(index)
            });
        }
        index
    }

    /// The rows that may match `literal`, and perhaps others.
    #[inline]
    pub fn candidates(&self, literal: &Term) -> Cursor {
        if self.is_small() {
            return Cursor { mask: 0, keyed: NO_ROW, open: self.all.open.0[0] };
        }
        let fixed = core(literal).args().iter().take(64).enumerate().filter(|(_, arg)| is_fixed(arg));
        let index = self.index(fixed.fold(0, |mask, (at, _)| mask | 1 << at));
        let chain = index.key(literal).and_then(|key| index.chains.get(&key));
        Cursor { mask: index.mask, keyed: chain.map_or(NO_ROW, |chain| chain.0[0]), open: index.open.0[0] }
    }

    #[inline]
    pub fn next(&self, cursor: &mut Cursor) -> Option<u32> {
        let place = match (cursor.keyed, cursor.open) {
            (NO_ROW, NO_ROW) => return None,
            (NO_ROW, _) => &mut cursor.open,
            (keyed, open) if open != NO_ROW && self.rows[open as usize].rank < self.rows[keyed as usize].rank => {
                &mut cursor.open
            }
            _ => &mut cursor.keyed,
        };
        Some(std::mem::replace(place, self.index(cursor.mask).links[*place as usize][1]))
    }

    pub fn rows_from(&self, mut cursor: Cursor) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || self.next(&mut cursor))
    }

    /// The row of the belief that differs from this one in its annotations at most.
    pub fn find(&self, belief: &Belief) -> Option<u32> {
        let is_same = |&row: &u32| self.get(row).body == belief.body && same(&self.get(row).literal, &belief.literal);
        self.rows_from(self.candidates(&belief.literal)).find(is_same)
    }

    fn each_index(&mut self, mut change: impl FnMut(&mut Index)) {
        let mut next = Some(&mut self.all);
        while let Some(index) = next {
            change(index);
            next = index.more.get_mut().map(|index| &mut **index);
        }
    }

    pub fn insert(&mut self, belief: Belief, last: bool) {
        let (end, row) = (usize::from(last), self.free.pop().unwrap_or(self.rows.len() as u32));
        let neighbour = self.rows.get(self.all.open.0[end] as usize);
        let rank = neighbour.map_or(0, |neighbour| neighbour.rank + if last { 1 } else { -1 });
        self.sum = self.sum.wrapping_add(FxBuildHasher.hash_one(&belief));
        self.may_be_open |= belief.body.iter().chain([&belief.literal, &belief.notes]).any(Term::has_arithmetic);
        self.each_index(|index| index.link(row, &belief.literal, end));
        match self.rows.get_mut(row as usize) {
            Some(place) => *place = Row { belief, rank },
            None => self.rows.push(Row { belief, rank }),
        }
    }

    pub fn remove(&mut self, row: u32) {
        let blank = Belief { literal: Term::NIL, notes: Term::NIL, body: None };
        let belief = std::mem::replace(&mut self.rows[row as usize].belief, blank);
        self.sum = self.sum.wrapping_sub(FxBuildHasher.hash_one(&belief));
        self.each_index(|index| index.unlink(row, &belief.literal));
        self.free.push(row);
    }

    pub fn set_notes(&mut self, row: u32, notes: Term) {
        let belief = &mut self.rows[row as usize].belief;
        self.sum = self.sum.wrapping_sub(FxBuildHasher.hash_one(&*belief));
        self.may_be_open |= notes.has_arithmetic();
        belief.notes = notes;
        self.sum = self.sum.wrapping_add(FxBuildHasher.hash_one(&*belief));
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.sum == other.sum && self.iter().eq(other.iter())
    }
}

impl Eq for Table {}

impl Hash for Table {
    /// The first rows stand for the order.
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.sum.hash(hasher);
        self.iter().take(2 * FEW).for_each(|belief| belief.literal.hash(hasher));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_indexed_lookup_finds_what_a_scan_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let literal = |random: &mut fastrand::Rng, open: u8| {
            Term::compound(
                "p",
                [0, 1].map(|var| {
                    if random.u8(..10) < open { Term::Var(var) } else { Term::Int(random.i64(..).rem_euclid(6)) }
                }),
            )
        };
        let (mut table, mut plain) = (Table::default(), Vec::new());
        for _ in 0..3000 {
            let belief = Belief::from_term(&literal(&mut random, 1));
            if let Some(row) = table.find(&belief) {
                table.remove(row);
                plain.retain(|other| *other != belief.literal);
            } else {
                let last = random.bool();
                plain.insert(if last { plain.len() } else { 0 }, belief.literal.clone());
                table.insert(belief, last);
            }
            let goal = literal(&mut random, 5);
            let found = table.rows_from(table.candidates(&goal)).map(|row| &table.get(row).literal);
            let fits = |literal: &&Term| literal.unifies_with(&goal);
            assert_eq!(found.filter(fits).collect::<Vec<_>>(), plain.iter().filter(fits).collect::<Vec<_>>());
        }
    }
}
