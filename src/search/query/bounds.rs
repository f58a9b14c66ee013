//! What the prover can tell of the agent's runs. Its reductions reach further than a list of all runs could.
//!
//! It is asked for a shortest run that succeeds in a state of which the goals after it may be true. If there is none,
//! the derivation has no answer. If there is, no answer has fewer actions, and the search tries that run first.

use std::sync::atomic::AtomicUsize;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::Query;
use super::derivations::Resolvent;
use super::history;
use super::runs::Runner;
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::model::formula::{Atom, Formula};
use crate::search::prove::follow::{Followed, follow};
use crate::search::prove::{Bounds, Method, Prover};
use crate::term::{Term, literals, sym};

/// The states that the prover may keep for each node of the search that asks it, and how much that must grow before
/// it is asked again.
const STATES_PER_NODE: usize = 1000;
const GROWTH: usize = 16;

/// What is known of a run before it starts.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Bound {
    /// It must do at least this many.
    pub actions: usize,
    /// The number of its question to the prover.
    pub sought: Option<usize>,
}

#[derive(Default)]
pub(super) struct Finding {
    /// The fewest actions of such a run, which is `usize::MAX` if there is none.
    floor: usize,
    /// The agent's nodes on such a run.
    witness: FxHashSet<u32>,
    /// The states that the prover has had.
    tried: usize,
}

/// Reads goals as a formula about the state that a run ends in.
struct Reader<'q> {
    atoms: IndexSet<Atom>,
    /// The variables that an earlier goal may bind.
    bound: FxHashSet<&'q Term>,
    /// The terms that stand for that state, and whether the query's own situation does.
    ends: Vec<&'q Term>,
    is_now: bool,
    has_agents: bool,
}

/// A formula that is true if a goal succeeds, and one that is true only if it does.
type Estimate = [Formula; 2];

const UNKNOWN: Estimate = [Formula::TRUE, Formula::FALSE];

impl<'q> Reader<'q> {
    fn goal(&mut self, goal: &'q Term) -> Estimate {
        let estimate = crate::base::with_stack(|| match goal.named() {
            ("," | ";", [first, second]) if first.name() != Some("->") => {
                let ([a, b], [c, d]) = (self.goal(first), self.goal(second));
                let join: fn([Formula; 2]) -> Formula =
                    if goal.view().0 == sym::COMMA { Formula::all } else { Formula::any };
                Some([join([a, c]), join([b, d])])
            }
            (r"\+" | "$not", [inner]) => {
                let [over, under] = self.goal(inner);
                Some([under.negated(), over.negated()])
            }
            ("$solve", [nature, _, source]) if matches!(nature.name(), Some("computes" | "asks")) => {
                Some(self.goal(source))
            }
            ("knows", [formula]) if self.is_now => self.atom(Atom::Knows, formula),
            ("$situated", [situation, at]) if self.ends.contains(&situation) => {
                self.ends.push(at);
                Some([Formula::TRUE; 2])
            }
            ("$now", [at]) if self.is_now => {
                self.ends.push(at);
                Some([Formula::TRUE; 2])
            }
            ("$in", [at, solve]) if self.ends.contains(&at) => match solve.args()[2].view() {
                (sym::KNOWS, [formula]) => self.atom(Atom::Knows, formula),
                _ => None,
            },
            ("$holds", [formula, at]) if self.ends.contains(&at) => self.atom(Atom::Holds, formula),
            _ => None,
        });
        self.bound.extend(goal.subterms().filter(|term| matches!(term, Term::Var(_))));
        estimate.unwrap_or_else(|| {
            // It may act, or run through the same situation again.
            self.is_now = false;
            self.ends.retain(|end| matches!(end, Term::Var(_)));
            UNKNOWN
        })
    }

    fn atom(&mut self, atom: fn(Term) -> Atom, formula: &Term) -> Option<Estimate> {
        // In a query each literal may be another agent's, and `goals/1` is no belief.
        let is_alike = !(self.has_agents && literals(formula) != [formula]) && formula.view().0 != sym::GOALS;
        let is_unbound = !formula.subterms().any(|part| self.bound.contains(part) || history::state_of(part).is_some());
        let formula = formula.for_agent().ok().filter(|it| is_alike && is_unbound && it.is_callable())?;
        let number = self.atoms.insert_full(atom(formula.canonical())).0 as u32;
        Some([(); 2].map(|()| Formula::Literal(number, true)))
    }
}

impl Query<'_> {
    /// The number of the question to ask about the run that `resolvent` starts with.
    pub(super) fn sought(&mut self, resolvent: &Resolvent) -> usize {
        let (run, rest) = (&resolvent.goals.args()[0], &resolvent.goals.args()[1]);
        let to = run.args().get(3);
        let mut reader = Reader {
            atoms: IndexSet::from([Atom::Done]),
            bound: run.subterms().filter(|term| matches!(term, Term::Var(_))).collect(),
            ends: Vec::from_iter(to.filter(|to| matches!(to, Term::Var(_)) || to.view().0 == sym::DO)),
            is_now: to.is_none(),
            has_agents: self.runs.engines.has_agents,
        };
        let tests = rest.items().map(|goal| reader.goal(goal)).map(|[over, _]| over);
        let formula = Formula::all([Formula::Literal(0, true)].into_iter().chain(tests)).eventually();
        let entry = self.findings.entry((reader.atoms.into_iter().collect(), formula));
        let number = entry.index();
        entry.or_default();
        number
    }

    pub(super) fn floor(&self, bound: &Bound) -> usize {
        bound.sought.map_or(0, |sought| self.findings[sought].floor).max(bound.actions)
    }

    pub(super) fn is_on_witness(&self, bound: &Bound, node: u32) -> bool {
        bound.sought.is_some_and(|sought| self.findings[sought].witness.contains(&node))
    }

    pub(super) fn ask_prover(&mut self, bound: &Bound, nodes: usize) -> Result<()> {
        let Some(((atoms, formula), finding)) = bound.sought.and_then(|sought| self.findings.get_index_mut(sought))
        else {
            return Ok(());
        };
        let max_states = nodes * STATES_PER_NODE;
        if max_states < finding.tried.saturating_mul(GROWTH) {
            return Ok(());
        }
        finding.tried = max_states;
        let (stepper, progress) = (self.runs.engines.stepper(Runner::Agent), &AtomicUsize::new(0));
        let max_states = max_states.min(stepper.world().budget.max_states.unwrap_or(usize::MAX));
        let bounds = Bounds { threads: self.threads, fair: false, max_actions: self.max_actions, max_states, progress };
        let prover = Prover {
            stepper,
            atoms,
            bounds,
            method: Method::Reduced,
            wants_run: true,
            wants_advice: false,
            along: None,
        };
        let sought = match prover.seek(formula) {
            // The query may never ask what has gone wrong here, and will tell of it if it does.
            Err(Error::Fault { .. } | Error::Invalid(_) | Error::Limit(Limit::Step(_))) => return Ok(()),
            sought => sought?,
        };
        match (&sought.run, &sought.limit) {
            (Some((witness, observer)), _) => {
                (finding.floor, finding.tried) = (witness.actions().len(), usize::MAX);
                self.is_in_order &= sought.is_shortest;
                if let Ok(Followed::Run(run)) = follow(stepper, observer, &witness.script, stepper.initial()?) {
                    let nodes = run.into_iter().map(|(_, config)| self.runs.node(Runner::Agent, config));
                    finding.witness = nodes.collect::<Result<_>>()?;
                }
            }
            (None, None) => (finding.floor, finding.tried) = (usize::MAX, usize::MAX),
            (None, Some(_)) => {}
        }
        Ok(())
    }
}
