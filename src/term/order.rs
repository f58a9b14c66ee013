//! The standard order of terms: variables, numbers, strings, atoms, compounds.

use std::cmp::Ordering;

use super::Term;

impl Term {
    fn rank(&self) -> u8 {
        match self {
            Self::Var(_) => 0,
            Self::Int(_) | Self::Float(_) => 1,
            Self::Str(_) => 2,
            Self::Atom(_) => 3,
            Self::Compound(_) => 4,
        }
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Var(a), Self::Var(b)) => a.cmp(b),
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            (Self::Float(a), Self::Float(b)) => a.get().total_cmp(&b.get()),
            // A tie comes from rounding a large integer, or from Prolog's `1.0`, which comes before `1`.
            (Self::Int(a), Self::Float(b)) => {
                (*a as f64).total_cmp(&b.get()).then(i128::from(*a).cmp(&(b.get() as i128))).then(Ordering::Greater)
            }
            (Self::Float(_), Self::Int(_)) => other.cmp(self).reverse(),
            (Self::Str(a), Self::Str(b)) => str::cmp(a, b),
            (Self::Atom(a), Self::Atom(b)) => a.name().cmp(b.name()),
            (Self::Compound(_), Self::Compound(_)) if self == other => Ordering::Equal,
            (Self::Compound(_), Self::Compound(_)) => (self.args().len(), self.name())
                .cmp(&(other.args().len(), other.name()))
                .then_with(|| self.descend(|| self.args().cmp(other.args()))),
            _ => self.rank().cmp(&other.rank()),
        }
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
