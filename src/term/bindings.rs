//! Substitutions, unification and renaming.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Term;

/// The values of the variables `0..len`, and a trail to undo them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Bindings {
    values: SmallVec<[Option<Term>; 6]>,
    trail: SmallVec<[u32; 8]>,
}

/// A point that [`Bindings::undo`] can go back to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Mark {
    vars: usize,
    trail: usize,
}

impl Mark {
    /// How many variables there were.
    pub fn count(self) -> u32 {
        self.vars as u32
    }
}

impl Bindings {
    /// `count` unbound variables.
    #[inline]
    pub fn new(count: u32) -> Self {
        Self::from_values((0..count).map(|_| None))
    }

    /// Room for the variables of `term`.
    pub fn for_term(term: &Term) -> Self {
        Self::new(term.var_bound())
    }

    #[inline]
    pub fn from_values(values: impl IntoIterator<Item = Option<Term>>) -> Self {
        // Pushing is faster than `SmallVec`'s `collect`.
        let mut bindings = Self::default();
        values.into_iter().for_each(|value| bindings.values.push(value));
        bindings
    }

    /// Starts again with `count` unbound variables.
    #[inline(always)]
    pub fn reset(&mut self, count: u32) {
        if !self.trail.is_empty() {
            self.trail.clear();
        }
        self.values.iter_mut().for_each(|value| *value = None);
        if self.values.len() != count as usize {
            self.values.resize(count as usize, None);
        }
    }

    /// A variable's value. What is put here is not undone.
    #[inline]
    pub fn slot(&mut self, var: u32) -> &mut Option<Term> {
        &mut self.values[var as usize]
    }

    /// Adds `count` unbound variables, and gives the number of the first.
    pub fn fresh(&mut self, count: u32) -> u32 {
        let first = self.values.len();
        self.values.resize(first + count as usize, None);
        first as u32
    }

    /// A copy of a term from elsewhere, with fresh variables.
    #[inline]
    pub fn import(&mut self, term: &Term) -> Term {
        if term.is_ground() { term.clone() } else { term.shifted(self.fresh(term.var_bound())) }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { vars: self.values.len(), trail: self.trail.len() }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        while self.trail.len() > mark.trail {
            if let Some(var) = self.trail.pop() {
                self.values[var as usize] = None;
            }
        }
        self.values.truncate(mark.vars);
    }

    #[inline]
    pub fn count(&self) -> u32 {
        self.values.len() as u32
    }

    /// The values of the variables that have one.
    pub fn values(&self) -> impl Iterator<Item = &Term> {
        self.values.iter().flatten()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.values.iter_mut().flatten()
    }

    pub fn bound_since(&self, mark: Mark) -> &[u32] {
        &self.trail[mark.trail..]
    }

    /// Gives an unbound variable a value in which it does not occur.
    #[inline]
    pub fn bind(&mut self, var: u32, value: Term) {
        self.values[var as usize] = Some(value);
        self.trail.push(var);
    }

    /// Follows variables to a term that is not a bound variable.
    #[inline]
    pub fn walk<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Term::Var(var) = term
            && let Some(value) = &self.values[*var as usize]
        {
            term = value;
        }
        term
    }

    /// The term with the bindings applied.
    #[inline]
    pub fn resolve(&self, term: &Term) -> Term {
        let term = self.walk(term);
        if term.is_ground() || matches!(term, Term::Var(_)) {
            return term.clone();
        }
        // Bindings can chain shallow terms into a deep one.
        crate::base::with_stack(|| term.map_args(|arg| self.resolve(arg)))
    }

    /// Unifies with the occurs check. A failure may leave bindings behind: undo them.
    pub fn unify(&mut self, left: &Term, right: &Term) -> bool {
        match (left, right) {
            (Term::Var(var), other) | (other, Term::Var(var)) => self.unify_var(*var, other),
            (Term::Compound(_), Term::Compound(_)) if !(left.is_ground() && right.is_ground()) => {
                left.key() == right.key()
                    && left.descend(|| left.args().iter().zip(right.args()).all(|(a, b)| self.unify(a, b)))
            }
            _ => left == right,
        }
    }

    fn unify_var(&mut self, var: u32, other: &Term) -> bool {
        if let Some(value) = &self.values[var as usize] {
            if value.is_ground() && other.is_ground() {
                return value == other;
            }
            let value = value.clone();
            return crate::base::with_stack(|| self.unify(&value, other));
        }
        let (var, value) = match self.walk(other) {
            Term::Var(same) if *same == var => return true,
            // The newer variable points to the older, so that a clause's own variables stay in front.
            Term::Var(another) => (var.max(*another), Term::Var(var.min(*another))),
            value if !value.is_ground() && self.occurs(var, value) => return false,
            value => (var, value.clone()),
        };
        self.bind(var, value);
        true
    }

    fn occurs(&self, var: u32, term: &Term) -> bool {
        match self.walk(term) {
            Term::Var(other) => *other == var,
            term if term.is_ground() => false,
            term => crate::base::with_stack(|| term.args().iter().any(|arg| self.occurs(var, arg))),
        }
    }
}

impl Term {
    /// True if `other` is an instance of this term. Their variables are taken to be distinct.
    pub(crate) fn subsumes(&self, other: &Self) -> bool {
        if self.is_ground() {
            return self == other;
        }
        let mut bindings = Bindings::for_term(other);
        let general = bindings.import(self);
        bindings.unify(&general, other) && bindings.resolve(other) == *other
    }
}

/// Gives variables new numbers from 0, in the order met, across as many terms as it is applied to.
#[derive(Default)]
pub(crate) struct Renaming {
    /// The first variables met, which are all there are as a rule; a variable's position is its number.
    first: SmallVec<[u32; 8]>,
    others: FxHashMap<u32, u32>,
}

impl Renaming {
    pub fn apply(&mut self, term: &Term) -> Term {
        term.map_vars(&mut |var| Term::Var(self.number(var)))
    }

    /// How many variables it has met.
    pub fn len(&self) -> u32 {
        (self.first.len() + self.others.len()) as u32
    }

    fn number(&mut self, var: u32) -> u32 {
        let next = self.len();
        if let Some(position) = self.first.iter().position(|&met| met == var) {
            position as u32
        } else if self.first.len() < self.first.inline_size() {
            self.first.push(var);
            next
        } else {
            *self.others.entry(var).or_insert(next)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unified(equation: &str) -> Option<String> {
        let equation: Term = equation.parse().unwrap();
        let mut bindings = Bindings::for_term(&equation);
        let [left, right] = equation.args() else { panic!() };
        bindings.unify(left, right).then(|| bindings.resolve(left).canonical().to_string())
    }

    #[test]
    fn unification_finds_the_most_general_instance() {
        assert_eq!(unified("f(X, g(Y), Y) = f(a, Z, X)").unwrap(), "f(a,g(a),a)");
        assert_eq!(unified("f(X, Y) = f(Y, Z)").unwrap(), "f(_0,_0)");
        assert_eq!(unified("f(X, X) = f(a, b)"), None);
        assert_eq!(unified("f(X, Y) = f(Y, g(X))"), None);
    }

    #[test]
    fn long_lists_do_not_overflow_the_stack() {
        let open = Term::list((0..200_000).map(Term::Var));
        let ground = Term::list((0..200_000).map(Term::Int));
        let mut bindings = Bindings::for_term(&open);
        assert!(bindings.unify(&open, &ground));
        assert!(bindings.resolve(&open) == ground);
    }
}
