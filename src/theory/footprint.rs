//! What a condition or an action may read and write of the belief base, in any state.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::beliefs::{BeliefBase, any_instance};
use super::facts::atom_of;
use crate::syntax::asl::Step;
use crate::term::{Bindings, Term, literals, sym};

type Patterns = IndexSet<Term, FxBuildHasher>;

/// Patterns that cover the beliefs in question, and perhaps more.
#[derive(Clone, Default)]
pub(crate) struct Footprint {
    reads: Patterns,
    writes: Patterns,
}

const ANYTHING: Term = Term::Var(0);

/// Past this many patterns, a footprint is taken to cover everything.
pub(crate) const MAX_PATTERNS: usize = 500;

/// A pattern that covers all that a literal or a goal may become. There are finitely many, since they are shallow.
pub(crate) fn pattern(term: &Term) -> Term {
    fn open(term: &Term, depth: u32, next: &mut u32) -> Term {
        if term.args().is_empty() && term.is_ground() {
            return term.clone();
        }
        if depth == 0 || matches!(term, Term::Var(_)) {
            return Term::Var(std::mem::replace(next, *next + 1));
        }
        term.map_args(|arg| open(arg, depth - 1, next))
    }
    open(&term.without_arithmetic(), 3, &mut 0)
}

/// Bindings for a sentence's `variables` that make its `head` an instance of `pattern`, if there are any.
pub(crate) fn matching(head: &Term, variables: u32, pattern: &Term) -> Option<Bindings> {
    let mut bindings = Bindings::new(variables);
    let pattern = bindings.import(pattern);
    bindings.unify(head, &pattern).then_some(bindings)
}

impl Footprint {
    pub fn everything() -> Self {
        Self { reads: Patterns::default(), writes: [ANYTHING].into_iter().collect() }
    }

    /// True if the order of two steps with these footprints may matter.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        let meet = |these: &Patterns, those: &Patterns| {
            these.iter().any(|this| those.iter().any(|that| this.unifies_with(that)))
        };
        meet(&self.writes, &other.reads) || meet(&self.reads, &other.writes) || meet(&self.writes, &other.writes)
    }

    pub fn add_condition(&mut self, formula: &Term, beliefs: &BeliefBase) {
        let mut open = vec![formula.clone()];
        while let Some(formula) = open.pop() {
            for literal in literals(&formula) {
                let is_known = atom_of(literal).is_callable() && self.reads.len() < MAX_PATTERNS;
                let read = if is_known { pattern(literal) } else { ANYTHING };
                if self.reads.insert(read.clone()) && is_known {
                    let rules = beliefs.rules.for_literal(literal).iter();
                    let bodies = rules.filter_map(|rule| {
                        Some(matching(&rule.head, rule.scope.var_count(), &read)?.resolve(&rule.body))
                    });
                    open.extend(bodies);
                }
            }
        }
    }

    /// Adds a test, a belief update or an action. Gives the goal if the step posts one instead.
    pub fn add_step<'a>(&mut self, step: &'a Term, beliefs: &BeliefBase) -> Option<&'a Term> {
        match Step::of(step) {
            Step::Achieve(goal) => return Some(goal),
            Step::Test(formula) => self.add_condition(formula, beliefs),
            Step::Update(belief) if step.view().0 == sym::REPLACE => self.add_write(&any_instance(belief), belief),
            Step::Update(belief) => self.add_write(belief, belief),
            Step::Act(action) if action.is_callable() => {
                let wanted = pattern(action);
                for declared in beliefs.actions.get(&action.key()).into_iter().flatten() {
                    let Some(bindings) = matching(&declared.head, declared.scope.var_count(), &wanted) else {
                        continue;
                    };
                    self.add_condition(&bindings.resolve(&declared.precondition), beliefs);
                    for effect in declared.adds.iter().chain(&declared.deletes).map(|effect| bindings.resolve(effect)) {
                        self.add_write(&effect, &effect);
                    }
                }
            }
            _ => *self = Self::everything(),
        }
        None
    }

    fn add_write(&mut self, written: &Term, belief: &Term) {
        let is_known = atom_of(belief).is_callable() && self.writes.len() < MAX_PATTERNS;
        self.writes.insert(if is_known { pattern(written) } else { ANYTHING });
    }
}
