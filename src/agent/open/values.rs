//! What a variable may hold: terms in which marks stand for what the text does not tell.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::LazyLock;

use crate::term::jason::Predicate;
use crate::term::{Symbol, Term};

pub(super) type Values = BTreeSet<Term>;

/// One argument of a free predicate, by number.
pub(super) type Slot = usize;

static SYMBOLS: LazyLock<[Symbol; 6]> =
    LazyLock::new(|| ["$unbound", "$any", "$hidden", "$fresh", "$held", "$number"].map(Symbol::new));

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Unbound,
    /// Any value that the world has not given.
    Any,
    /// The same, where it is a number.
    Number,
    /// A view of the agent's own state, which may have any value of the world's within it.
    Hidden,
    /// A value of the world's that the conjunction in hand has read.
    Fresh(Slot),
    /// One that was read earlier.
    Held(Slot),
}

impl Mark {
    pub fn of(term: &Term) -> Option<Self> {
        let (name, args) = term.view();
        match (SYMBOLS.iter().position(|symbol| *symbol == name)?, args) {
            (0, []) => Some(Self::Unbound),
            (1, []) => Some(Self::Any),
            (2, []) => Some(Self::Hidden),
            (3, &[Term::Int(slot)]) => Some(Self::Fresh(slot as usize)),
            (4, &[Term::Int(slot)]) => Some(Self::Held(slot as usize)),
            (5, []) => Some(Self::Number),
            _ => None,
        }
    }

    pub fn term(self) -> Term {
        match self {
            Self::Unbound => Term::Atom(SYMBOLS[0]),
            Self::Any => Term::Atom(SYMBOLS[1]),
            Self::Number => Term::Atom(SYMBOLS[5]),
            Self::Hidden => Term::Atom(SYMBOLS[2]),
            Self::Fresh(slot) => Term::compound(SYMBOLS[3], [Term::Int(slot as i64)]),
            Self::Held(slot) => Term::compound(SYMBOLS[4], [Term::Int(slot as i64)]),
        }
    }

    pub fn slot(self) -> Option<Slot> {
        if let Self::Fresh(slot) | Self::Held(slot) = self { Some(slot) } else { None }
    }
}

pub(super) fn marks(value: &Term) -> impl Iterator<Item = Mark> {
    value.subterms().filter_map(Mark::of)
}

pub(super) fn slots(value: &Term) -> impl Iterator<Item = Slot> {
    marks(value).filter_map(Mark::slot)
}

pub(super) fn is_constant(value: &Term) -> bool {
    marks(value).next().is_none()
}

pub(super) fn map_marks(value: &Term, change: &mut impl FnMut(Mark) -> Term) -> Term {
    match Mark::of(value) {
        Some(mark) => change(mark),
        None if is_constant(value) => value.clone(),
        None => value.map_args(|arg| map_marks(arg, change)),
    }
}

/// The value once its conjunction has ended.
pub(super) fn aged(value: &Term) -> Term {
    map_marks(value, &mut |mark| mark.slot().map_or(mark, Mark::Held).term())
}

/// The value as a variable may hold it. Nothing follows what the variables within it become.
pub(super) fn closed(value: &Term) -> Term {
    match Mark::of(value) {
        Some(_) => value.clone(),
        None => map_marks(value, &mut |mark| if mark == Mark::Unbound { Mark::Any } else { mark }.term()),
    }
}

/// The value with a variable for each mark.
pub(super) fn pattern(value: &Term) -> Term {
    let mut count = 0;
    map_marks(value, &mut |_| {
        count += 1;
        Term::Var(count - 1)
    })
}

/// The variables at one point of a sentence. One with no values is at a point that nothing has reached yet.
#[derive(Clone, Default)]
pub(super) struct Frame {
    bound: BTreeMap<u32, Rc<Values>>,
    /// A belief that must be true to get here, and that nothing has made true yet.
    pub awaited: Option<Predicate>,
}

impl Frame {
    pub fn get(&self, var: u32) -> Values {
        self.bound.get(&var).map_or_else(|| [Mark::Unbound.term()].into(), |values| (**values).clone())
    }

    pub fn set(&mut self, var: u32, values: Values) {
        self.bound.insert(var, values.into());
    }

    pub fn may_be_unbound(&self, var: u32) -> bool {
        self.bound.get(&var).is_none_or(|values| values.contains(&Mark::Unbound.term()))
    }

    /// Gives these values to each variable of the term, where it is unbound.
    pub fn fill(&mut self, term: &Term, with: &[Term]) {
        term.each_var(&mut |var| {
            let mut values = self.get(var);
            if values.remove(&Mark::Unbound.term()) {
                values.extend(with.iter().cloned());
                self.set(var, values);
            }
        });
    }

    /// Every value of every variable of the term.
    pub fn within(&self, term: &Term) -> Values {
        let mut all = Values::new();
        term.each_var(&mut |var| all.extend(self.get(var)));
        all
    }

    /// Joins another way to the same point.
    pub fn merge(&mut self, other: &Self) {
        self.merge_vars(other, self.bound.keys().chain(other.bound.keys()).copied().collect::<Vec<_>>());
        self.awaited = other.awaited.and(self.awaited);
    }

    pub fn merge_vars(&mut self, other: &Self, vars: impl IntoIterator<Item = u32>) {
        for var in vars {
            match (self.bound.get_mut(&var), other.bound.get(&var)) {
                (Some(own), Some(others)) if Rc::ptr_eq(own, others) => {}
                (Some(own), _) => Rc::make_mut(own).extend(other.get(var)),
                (None, _) => self.set(var, &self.get(var) | &other.get(var)),
            }
        }
    }

    /// Ends a conjunction.
    pub fn age(&mut self) {
        let is_fresh =
            |value: &Term| !value.args().is_empty() && marks(value).any(|mark| matches!(mark, Mark::Fresh(_)));
        for values in self.bound.values_mut().filter(|values| values.iter().any(is_fresh)) {
            *values = Rc::new(values.iter().map(aged).collect());
        }
    }
}

pub(super) fn vars(term: &Term) -> Vec<u32> {
    let mut all = Vec::new();
    term.each_var(&mut |var| all.push(var));
    all
}
