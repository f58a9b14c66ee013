//! Unification with annotations, namespaces and bodies.

use super::{calculate, normal, spelling, split_namespace, steps, steps_of, unknown};
use crate::base::with_stack;
use crate::term::bindings::Mark;
use crate::term::{Bindings, Term, sym};

impl Bindings {
    /// Unifies as Jason does: the annotations on the left must be among those on the right.
    /// A failure may leave bindings behind: undo them.
    #[inline]
    pub fn matches(&mut self, left: &Term, right: &Term) -> bool {
        match (self.walk(left), self.walk(right)) {
            (Term::Var(var), value) | (value, Term::Var(var)) => {
                let (var, value) = (*var, value.clone());
                if value.is_ground() {
                    self.bind(var, value);
                    return true;
                }
                self.unify(&Term::Var(var), &value)
            }
            (a @ Term::Compound(_), b) | (b, a @ Term::Compound(_)) => {
                let is_plain = |term: &Term| term.is_ground() && !term.is_decorated() && !term.has_arithmetic();
                if is_plain(a) && is_plain(b) {
                    return a == b;
                }
                if matches!(left, Term::Var(_)) || matches!(right, Term::Var(_)) {
                    let (left, right) = (self.walk(left).clone(), self.walk(right).clone());
                    return with_stack(|| self.match_structures(&left, &right));
                }
                left.descend(|| self.match_structures(left, right))
            }
            (a, b) => a == b,
        }
    }

    /// Like [`Self::matches`], but a failure leaves no bindings.
    pub fn tries(&mut self, left: &Term, right: &Term) -> bool {
        let mark = self.mark();
        self.matches(left, right) || {
            self.undo(mark);
            false
        }
    }

    /// True if the terms would match; nothing is bound. `right` has variables of its own.
    pub fn could_match(&mut self, left: &Term, right: &Term) -> bool {
        let mark = self.mark();
        let right = self.import(right);
        let found = self.matches(left, &right);
        self.undo(mark);
        found
    }

    fn match_structures(&mut self, left: &Term, right: &Term) -> bool {
        match (left.view(), right.view()) {
            _ if left.is_ground() && left == right => true,
            ((sym::ANNOTATED, _), _) | (_, (sym::ANNOTATED, _)) => {
                let (left, right) = (self.substitute(left), self.substitute(right));
                let ((left, wanted), (right, given)) = (super::split(&left), super::split(&right));
                let fits = |term: &Term| super::is_literal(term) || matches!(super::core(term), Term::Var(_));
                fits(left) && fits(right) && self.matches(left, right) && self.match_notes(wanted, given)
            }
            ((sym::UNKNOWN | sym::ID, _), _) | (_, (sym::UNKNOWN | sym::ID, _)) => {
                let [left, right] = [left, right].map(|term| self.value(term).unwrap_or_else(|| term.clone()));
                unknown::same(&left, &right)
            }
            ((sym::NAMESPACE, _), _) | (_, (sym::NAMESPACE, _)) => {
                let ((left_space, left), (right_space, right)) = (split_namespace(left), split_namespace(right));
                self.matches(left, right) && self.matches(left_space, right_space)
            }
            ((sym::BODY | sym::STEPS, [left]), (sym::BODY | sym::STEPS, [right])) => self.match_steps(left, right),
            ((name, lefts), (other, rights)) if name == other && lefts.len() == rights.len() && !lefts.is_empty() => {
                lefts.iter().zip(rights).all(|(left, right)| self.matches(left, right))
            }
            _ => self.value(left).zip(self.value(right)).is_some_and(|(left, right)| unknown::same(&left, &right)),
        }
    }

    /// The number that a sum stands for.
    fn value(&self, term: &Term) -> Option<Term> {
        match self.walk(term) {
            number @ (Term::Int(_) | Term::Float(_)) => Some(number.clone()),
            open if unknown::is_open(open) => Some(open.clone()),
            sum if sum.view().0.is_arithmetic() => {
                let operands: Option<Vec<_>> = with_stack(|| sum.args().iter().map(|arg| self.value(arg)).collect());
                calculate(sum.view().0, &operands?)
            }
            _ => None,
        }
    }

    /// Finds each wanted annotation among the given ones. A tail takes what is left over on the other side.
    pub fn match_notes(&mut self, wanted: &Term, given: &Term) -> bool {
        if *wanted == Term::NIL {
            return true;
        }
        if !wanted.is_ground() || !given.is_ground() {
            [wanted, given].into_iter().for_each(spelling::orders);
        }
        let (mut wanted, mut given) = (wanted.items(), given.items());
        let (wanted_notes, mut given_notes): (Vec<_>, Vec<_>) = (wanted.by_ref().collect(), given.by_ref().collect());
        let mut unplaced = Vec::new();
        let spare = matches!(given.rest, Term::Var(_)).then_some(&mut unplaced);
        self.assign(&wanted_notes, &mut given_notes, spare)
            && (*given.rest == Term::NIL || self.matches(given.rest, &Term::list(unplaced)))
            && (*wanted.rest == Term::NIL || self.matches(wanted.rest, &Term::list(given_notes.into_iter().cloned())))
    }

    fn assign(&mut self, wanted: &[&Term], given: &mut Vec<&Term>, mut spare: Option<&mut Vec<Term>>) -> bool {
        let Some((note, others)) = wanted.split_first() else { return true };
        for position in 0..given.len() {
            let mark = self.mark();
            if self.matches(note, given[position]) {
                let taken = given.remove(position);
                if with_stack(|| self.assign(others, given, spare.as_deref_mut())) {
                    return true;
                }
                given.insert(position, taken);
            }
            self.undo(mark);
        }
        spare.is_some_and(|spare| {
            spare.push((*note).clone());
            with_stack(|| self.assign(others, given, Some(spare)))
        })
    }

    /// A variable that stands last takes the rest of the other body; any other takes one step.
    fn match_steps(&mut self, mut left: &Term, mut right: &Term) -> bool {
        let rest = |steps: &Term| Term::compound(sym::STEPS, [steps.clone()]);
        loop {
            let fits = match (left.args(), right.args()) {
                ([last @ Term::Var(_), Term::Atom(sym::NIL)], _) => return self.matches(last, &rest(right)),
                (_, [last @ Term::Var(_), Term::Atom(sym::NIL)]) => return self.matches(&rest(left), last),
                ([a @ Term::Var(_), _], [b @ (Term::Atom(_) | Term::Compound(_)), _]) => {
                    self.matches(a, &steps([b.clone()]))
                }
                ([a, _], [b @ Term::Var(_), _]) if steps_of(a).is_none() && a.is_callable() => {
                    self.matches(&steps([a.clone()]), b)
                }
                ([a, _], [b, _]) => self.matches(a, b),
                _ => return left == right,
            };
            if !fits {
                return false;
            }
            (left, right) = (&left.args()[1], &right.args()[1]);
        }
    }

    /// The term with the bindings applied, in normal form. Nothing is worked out.
    #[inline]
    pub fn substitute(&self, term: &Term) -> Term {
        self.substitute_at(term, 0)
    }

    #[inline]
    fn substitute_at(&self, term: &Term, depth: u32) -> Term {
        let term = self.walk(term);
        if term.is_ground() || matches!(term, Term::Var(_)) {
            term.clone()
        } else {
            self.substitute_within(term, depth)
        }
    }

    fn substitute_within(&self, term: &Term, depth: u32) -> Term {
        let args = || term.args().iter().map(|arg| self.substitute_at(arg, depth + 1)).collect();
        normal(term.view().0, if depth % 32 == 31 { with_stack(args) } else { args() })
    }

    /// [`Self::substitute`] for a term whose variables are numbered from `offset` here.
    #[inline]
    pub fn instantiate(&self, term: &Term, offset: u32) -> Term {
        if term.is_decorated() {
            return self.substitute(&term.shifted(offset));
        }
        term.map_vars(&mut |var| self.substitute(&Term::Var(var + offset)))
    }

    /// Forgets the variables made since `mark`, if the older ones can do without them.
    #[inline]
    pub fn tidy(&mut self, mark: Mark) {
        if self.count() == mark.count() {
            return;
        }
        let older = self.bound_since(mark).iter().filter(|&&var| var < mark.count());
        let values: Vec<_> = older.map(|&var| (var, self.substitute(&Term::Var(var)))).collect();
        if values.iter().all(|(_, value)| value.var_bound() <= mark.count()) {
            self.undo(mark);
            values.into_iter().for_each(|(var, value)| self.bind(var, value));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{normalized, show};
    use super::*;

    fn matched(equation: &str) -> Option<String> {
        let equation = normalized(&equation.parse().unwrap());
        let mut bindings = Bindings::for_term(&equation);
        let [left, right] = equation.args() else { panic!() };
        let values = |bindings: &Bindings| bindings.substitute(&Term::list((0..equation.var_bound()).map(Term::Var)));
        bindings.matches(left, right).then(|| show(&values(&bindings), &[]))
    }

    #[test]
    fn annotations_on_the_left_are_a_subset() {
        assert_eq!(matched("p(X)[a] = p(1)[b, a]").unwrap(), "[1]");
        assert_eq!(matched("p[a, b] = p[a]"), None);
        assert_eq!(matched("X[n(N)|T] = p[z, n(1), a]").unwrap(), "[p,1,[a,z]]");
        assert_eq!(matched("p[a, b, c] = X[b|T]").unwrap(), "[p,[a,c]]");
        assert_eq!(matched("p[n(X), m(X)] = p[n(1), n(2), m(2)]").unwrap(), "[2]");
        assert_eq!(matched("f(N, N + 1) = f(1, 2)").unwrap(), "[1]");
    }
}
