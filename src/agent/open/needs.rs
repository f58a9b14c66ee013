//! What a program asks of the world's values, and where no finite range will do.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};

use super::values::Slot;
use crate::base::source::Span;
use crate::term::Term;
use crate::term::jason::Predicate;

/// What the program does with the values of one argument.
#[derive(Clone, Default)]
pub(super) struct Need {
    pub constants: BTreeSet<Term>,
    /// True if it matters where a value stands among the constants.
    pub is_ordered: bool,
    pub is_numeric: bool,
    /// How many values to try where no number of them is enough.
    pub samples: usize,
    /// Where a conjunction compares two of its own readings.
    pub joined_at: Option<Span>,
    /// Each conjunction that gives such a value to a variable, with the literals that do so.
    pub draws: BTreeMap<Term, BTreeSet<Term>>,
    /// The later arguments whose first answer this one decides, since answers come in order.
    pub leads: BTreeSet<Slot>,
    /// Where the first answer is used.
    pub chosen_at: Option<Span>,
}

#[derive(Clone, Default)]
pub(super) struct Needs {
    /// By slot, each with its predicate and position.
    pub slots: IndexMap<(Predicate, usize), Need>,
    /// The slots whose values are compared with each other.
    pub links: BTreeSet<(Slot, Slot)>,
    /// Why the world may lack something, each with its place.
    pub gaps: IndexSet<String>,
    /// The same, if the world has any values to give.
    pub doubts: IndexSet<String>,
}

impl Needs {
    pub fn slot(&mut self, predicate: Predicate, position: usize) -> Slot {
        let entry = self.slots.entry((predicate, position));
        let slot = entry.index();
        entry.or_default();
        slot
    }

    pub fn predicate(&self, slot: Slot) -> Predicate {
        self.slots.keys()[slot].0
    }

    pub fn gap(&mut self, what: impl std::fmt::Display, place: &Span) {
        self.gaps.insert(placed(what, place));
    }

    pub fn all_gaps(&self) -> IndexSet<String> {
        self.gaps.iter().chain(self.doubts.iter().filter(|_| !self.slots.is_empty())).cloned().collect()
    }

    /// Records a use of a slot's values that no range covers.
    pub fn lose(&mut self, slot: Slot, samples: usize, how: &str, place: &Span) {
        self.slots[slot].samples = self.slots[slot].samples.max(samples);
        self.gap(format_args!("the values of `{}` {how}", named(self.predicate(slot))), place);
    }
}

pub(super) fn placed(what: impl std::fmt::Display, place: &Span) -> String {
    format!("{what} ({})", line(place))
}

/// `rover.asl:3`
pub(super) fn line(place: &Span) -> String {
    let file = place.source().path().file_name().unwrap_or_default().to_string_lossy();
    format!("{}:{}", file.replace(char::is_control, " "), place.line())
}

/// `low` or `~at/2`
pub(super) fn named(predicate: Predicate) -> String {
    let sign = if predicate.negated { "~" } else { "" };
    let name = predicate.key.name.name().replace(char::is_control, " ");
    if predicate.key.arity == 0 { format!("{sign}{name}") } else { format!("{sign}{name}/{}", predicate.key.arity) }
}
