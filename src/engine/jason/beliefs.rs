//! Jason's belief base: the newest belief comes first, and a belief lasts while it has a source.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::renaming::Renaming;
use super::table::{Belief, Table};
use crate::term::jason::unknown::Terms;
use crate::term::jason::unknown::same;
use crate::term::jason::{Kind, Predicate, Trigger, bare, is_internal, is_source, sorted_notes};
use crate::term::{Key, Term, literals, sym};

#[derive(Clone, Default)]
pub(super) struct Beliefs {
    by_predicate: FxHashMap<Predicate, Arc<Table>>,
    /// True if `select__option/4` has a say in the choice of plans.
    pub selects_options: bool,
}

impl Beliefs {
    #[inline]
    pub fn table(&self, predicate: Predicate) -> Option<&Table> {
        self.by_predicate.get(&predicate).map(|table| &**table)
    }

    fn tables(&self) -> impl Iterator<Item = (&Predicate, &Arc<Table>)> {
        self.by_predicate.iter().filter(|(_, table)| table.len() > 0)
    }

    /// Every belief and rule of the user's, by predicate.
    pub fn all(&self) -> impl Iterator<Item = &Belief> {
        let tables = self.sorted_tables().into_iter().filter(|(about, _)| !about.key.name.name().starts_with('$'));
        tables.flat_map(|(_, table)| table.iter())
    }

    fn sorted_tables(&self) -> Vec<(&Predicate, &Arc<Table>)> {
        let mut tables: Vec<_> = self.tables().collect();
        tables.sort_by_key(|(about, _)| (about.space.name(), about.key.name.name(), about.key.arity, about.negated));
        tables
    }

    /// Those that may match a literal without annotations.
    pub fn candidates(&self, literal: &Term) -> Vec<&Belief> {
        let predicate = Predicate::of(literal);
        match self.table(predicate) {
            _ if predicate.is_open() => self.all().collect(),
            Some(table) => table.rows_from(table.candidates(literal)).map(|row| table.get(row)).collect(),
            None => Vec::new(),
        }
    }

    pub fn each_term(&self, which: Terms, visit: &mut dyn FnMut(&Term)) {
        let tables = match which {
            Terms::All => self.sorted_tables(),
            Terms::Open => self.tables().filter(|(_, table)| table.may_be_open()).collect(),
        };
        for belief in tables.into_iter().flat_map(|(_, table)| table.iter()) {
            belief.body.iter().chain([&belief.literal, &belief.notes]).for_each(&mut *visit);
        }
    }

    /// Each table keeps its order.
    pub fn rename(&mut self, renaming: &Renaming) {
        let renamed = |belief: &Belief| Belief {
            literal: renaming.apply(&belief.literal),
            notes: renaming.notes(&belief.notes),
            body: belief.body.as_ref().map(|body| renaming.apply(body)),
        };
        for table in self.by_predicate.values_mut() {
            if table.iter().any(|belief| renamed(belief) != *belief) {
                let mut new = Table::default();
                table.iter().for_each(|belief| new.insert(renamed(belief), true));
                *table = Arc::new(new);
            }
        }
    }

    /// True if to solve the formula again gives the same answers, and leaves no trace.
    pub fn is_pure(&self, formula: &Term) -> bool {
        let (mut open, mut seen) = (vec![formula], FxHashSet::default());
        while let Some(formula) = open.pop() {
            if formula
                .subterms()
                .any(|part| part.view().0 == sym::FUNCTION || is_internal(part) && part.name() != Some(".my_name"))
            {
                return false;
            }
            for predicate in literals(formula).into_iter().map(|literal| Predicate::of(bare(literal))) {
                if predicate.is_open() {
                    return false;
                }
                let table = self.table(predicate).filter(|_| seen.insert(predicate));
                open.extend(table.into_iter().flat_map(|table| table.iter()).filter_map(|belief| belief.body.as_ref()));
            }
        }
        true
    }

    pub fn predicates(&self) -> impl Iterator<Item = Predicate> {
        self.tables().map(|(predicate, _)| *predicate)
    }

    pub fn contains(&self, belief: &Belief) -> bool {
        self.table(Predicate::of(&belief.literal)).is_some_and(|table| table.find(belief).is_some())
    }

    /// Gives the event, which has only the annotations that are new.
    pub fn add(&mut self, belief: Belief, last: bool) -> Option<Trigger> {
        let table = self.by_predicate.entry(Predicate::of(&belief.literal)).or_insert_with_key(|predicate| {
            self.selects_options |= predicate.key == Key::new("select__option", 4);
            Arc::default()
        });
        let event =
            |notes: &Term| belief.body.is_none().then(|| Trigger::with(Kind::ADDED, belief.literal.clone(), notes));
        let Some(row) = table.find(&belief) else {
            let event = event(&belief.notes);
            Arc::make_mut(table).insert(belief, last);
            return event;
        };
        let old = &table.get(row).notes;
        let new: Vec<_> =
            belief.notes.items().filter(|note| !old.items().any(|other| same(other, note))).cloned().collect();
        if new.is_empty() {
            return None;
        }
        let all = sorted_notes(old.items().chain(&new).cloned().collect(), Term::NIL);
        Arc::make_mut(table).set_notes(row, all);
        event(&Term::list(new))
    }

    /// Takes `notes` from a stored belief, and the belief itself with its last source.
    pub fn remove(&mut self, stored: &Belief, notes: &Term) {
        let Some(table) = self.by_predicate.get_mut(&Predicate::of(&stored.literal)) else { return };
        let Some(row) = table.find(stored) else { return };
        let table = Arc::make_mut(table);
        let left = || stored.notes.items().filter(|note| !notes.items().any(|other| same(other, note)));
        if left().any(is_source) { table.set_notes(row, Term::list(left().cloned())) } else { table.remove(row) }
    }
}

impl PartialEq for Beliefs {
    fn eq(&self, other: &Self) -> bool {
        self.selects_options == other.selects_options
            && self.tables().count() == other.tables().count()
            && self.tables().all(|(predicate, table)| other.by_predicate.get(predicate) == Some(table))
    }
}

impl Eq for Beliefs {}

impl Hash for Beliefs {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.tables().fold(0, |sum: u64, (_, table)| sum.wrapping_add(FxBuildHasher.hash_one(table))));
    }
}
