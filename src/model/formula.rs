//! Formulas of linear temporal logic without "next", in negation normal form.

use std::collections::BTreeSet;

use crate::engine::{Attitude, Question};
use crate::term::Term;

/// A question about one state. Its variables are existential.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    Knows(Term),
    Holds(Term),
    Act(Act),
    Pursues(Attitude, Term),
    Done,
    Failed,
    Stuck,
    /// A timer runs, and the last step took no time. No property can name it.
    Standstill,
}

impl Atom {
    /// True if it holds only where a run ends.
    pub fn is_about_end(&self) -> bool {
        matches!(self, Self::Done | Self::Stuck)
    }

    /// What it may ask of the agents' beliefs or goals.
    pub fn question(&self) -> Option<Question<'_>> {
        match self {
            Self::Knows(formula) | Self::Holds(formula) => Some(Question::Knows(formula)),
            Self::Pursues(attitude, goal) => Some(Question::Pursues(*attitude, goal)),
            _ => None,
        }
    }
}

/// `did(A)` or `does(A)`, of anyone or of one agent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Act {
    /// True for `does`.
    pub is_momentary: bool,
    pub has_agent: bool,
    /// `A`, or with an agent `bob:A`.
    pub pattern: Term,
}

impl Act {
    pub fn agent(&self) -> Option<&Term> {
        self.has_agent.then(|| &self.pattern.args()[0])
    }

    pub fn action(&self) -> &Term {
        if self.has_agent { &self.pattern.args()[1] } else { &self.pattern }
    }

    pub fn word(&self) -> &'static str {
        if self.is_momentary { "does" } else { "did" }
    }

    pub fn is_message(&self) -> bool {
        matches!(self.action().named(), (".send", [_, _, _]))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    /// An atom, by its number, and the truth that it must have.
    Literal(u32, bool),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Until(Box<[Formula; 2]>),
    /// The second holds up to and with the first, or else for ever.
    Release(Box<[Formula; 2]>),
}

impl Formula {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    /// The conjunction. Its invariants become one, so that a `forall` over many facts stays small.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut kept, mut invariants) = (Vec::new(), Vec::new());
        for part in parts.into_iter().flat_map(|part| if let Self::All(parts) = part { parts } else { vec![part] }) {
            match part {
                _ if part == Self::FALSE => return part,
                Self::Release(pair) if pair[0] == Self::FALSE && pair[1].is_about_one_state() => {
                    let [_, invariant] = *pair;
                    invariants.push(invariant);
                }
                _ => kept.push(part),
            }
        }
        kept.extend((!invariants.is_empty()).then(|| Self::always(Self::all(invariants))));
        <[Self; 1]>::try_from(kept).map_or_else(Self::All, |[only]| only)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::all(parts.into_iter().map(Self::negated)).negated()
    }

    pub fn until(meanwhile: Self, at_last: Self) -> Self {
        Self::Until(Box::new([meanwhile, at_last]))
    }

    pub fn eventually(self) -> Self {
        Self::until(Self::TRUE, self)
    }

    pub fn always(self) -> Self {
        Self::Release(Box::new([Self::FALSE, self]))
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Literal(atom, truth) => Self::Literal(atom, !truth),
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Self::negated).collect()),
            Self::Until(pair) => Self::Release(Box::new(pair.map(Self::negated))),
            Self::Release(pair) => Self::Until(Box::new(pair.map(Self::negated))),
        }
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Literal(..) => &[],
            Self::All(parts) | Self::Any(parts) => parts,
            Self::Until(pair) | Self::Release(pair) => &pair[..],
        }
    }

    pub fn is_about_one_state(&self) -> bool {
        !matches!(self, Self::Until(_) | Self::Release(_)) && self.parts().iter().all(Self::is_about_one_state)
    }

    pub fn each_atom(&self, visit: &mut impl FnMut(u32)) {
        match self {
            Self::Literal(atom, _) => visit(*atom),
            _ => self.parts().iter().for_each(|part| part.each_atom(visit)),
        }
    }

    /// Its truth on a run that stays in one state.
    pub fn is_true<E>(&self, atom: &mut impl FnMut(u32) -> Result<bool, E>) -> Result<bool, E> {
        match self {
            Self::Literal(number, truth) => Ok(atom(*number)? == *truth),
            Self::All(parts) | Self::Any(parts) => {
                let decisive = matches!(self, Self::Any(_));
                for part in parts {
                    if part.is_true(atom)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            Self::Until(pair) | Self::Release(pair) => pair[1].is_true(atom),
        }
    }

    /// If it only asks that some state be reached: the literals that can only help with that.
    pub fn helpful_literals(&self) -> Vec<(u32, bool)> {
        let (mut literals, mut open) = (BTreeSet::new(), Vec::new());
        if let Self::Until(pair) = self {
            open.extend((pair[0] == Self::TRUE && pair[1].is_about_one_state()).then_some(&pair[1]));
        }
        while let Some(part) = open.pop() {
            if let Self::Literal(atom, truth) = *part {
                literals.insert((atom, truth));
            }
            open.extend(part.parts());
        }
        literals.iter().copied().filter(|&(atom, truth)| !literals.contains(&(atom, !truth))).collect()
    }

    /// True if it cannot tell whether a run ends as soon as its last change is made, or a silent step later.
    pub fn ignores_last_step(&self, atoms: &[Atom]) -> bool {
        self.around_last_step(atoms) == Some([true; 2])
    }

    /// Whether its truth before a silent last step implies that after it, and the other way round. `None` if earlier
    /// states may tell the difference.
    fn around_last_step(&self, atoms: &[Atom]) -> Option<[bool; 2]> {
        let parts: Vec<_> = self.parts().iter().map(|part| part.around_last_step(atoms)).collect::<Option<_>>()?;
        match self {
            Self::Literal(atom, truth) if atoms[*atom as usize].is_about_end() => Some([*truth, !truth]),
            Self::Literal(..) | Self::All(_) | Self::Any(_) => {
                Some([0, 1].map(|way| parts.iter().all(|part| part[way])))
            }
            Self::Until(pair) => {
                Some([parts[1][0], parts[1][1] || pair[0] == Self::TRUE]).filter(|ways| *ways == [true; 2])
            }
            Self::Release(pair) => {
                Some([parts[1][0] || pair[0] == Self::FALSE, parts[1][1]]).filter(|ways| *ways == [true; 2])
            }
        }
    }

    /// Two smaller formulas whose disjunction is this one, if there are such.
    pub fn halves(&self) -> Option<[Self; 2]> {
        match self {
            Self::Any(parts) if parts.len() > 1 => {
                let (left, right) = parts.split_at(parts.len() / 2);
                Some([left, right].map(|half| Self::any(half.iter().cloned())))
            }
            Self::Until(pair) => Some(pair[1].halves()?.map(|half| Self::until(pair[0].clone(), half))),
            _ => None,
        }
    }
}
