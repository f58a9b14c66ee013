//! The derivations of a goal, as a graph. A node has the goals that are still to solve, and the run that is under way.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Query;
use super::bounds::Bound;
use super::confirm::Run;
use super::runs::Runner;
use crate::base::budget::{Budget, Limit};
use crate::base::error::Result;
use crate::search::graph::{Edge, Space};
use crate::term::{Bindings, Renaming, Term, sym};

/// What is left of a derivation.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Resolvent {
    pub answer: Term,
    /// A list of goals as `lowering.rs` has them.
    pub goals: Term,
    /// The state of `s0`, once a goal has depended on it.
    pub initial: Option<u32>,
    /// The state of the situation that goals without one of their own are in, once one has depended on it.
    pub now: Option<u32>,
    /// The situations with tags that it has been through, the latest first.
    pub passed: Term,
    /// How many runs it has left parts out of.
    pub runs: u32,
}

impl Resolvent {
    pub fn new(answer: Term, goal: Term) -> Self {
        Self { answer, goals: Term::list([goal]), initial: None, now: None, passed: Term::NIL, runs: 0 }
    }

    pub fn first(&self) -> Option<&Term> {
        self.goals.items().next()
    }

    /// The same with `goals` in the place of the first.
    pub fn then<const N: usize>(&self, goals: [Term; N]) -> Self {
        Self { goals: Term::list_onto(goals, self.goals.args()[1].clone()), ..self.clone() }
    }

    pub fn bindings(&self) -> Bindings {
        Bindings::new(self.answer.var_bound().max(self.goals.var_bound()))
    }

    pub fn under(self, bindings: &Bindings) -> Self {
        Self { answer: bindings.resolve(&self.answer), goals: bindings.resolve(&self.goals), ..self }
    }

    pub fn pass(&mut self, situation: Term) {
        if self.passed.items().next() != Some(&situation) {
            self.passed = Term::compound(sym::CONS, [situation, self.passed.clone()]);
        }
    }
}

/// A run at one of its nodes. The resolvent's first goal says what is to become of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Running {
    pub resolvent: u32,
    pub runner: Runner,
    pub node: u32,
    /// The state that it started in.
    pub start: u32,
    /// The number of its [`Bound`].
    pub bound: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Goals(u32),
    Running(Running),
    /// The labels of a derivation that an inner search has found, and the node after them.
    Replay(Term, u32),
}

/// An edge's label is `now(A)` for an action in the query's own situation, `run(N, A)` for one that is left out of a
/// situation which is shown, and else `hidden(A)`.
pub(super) struct Derivations<'q, 'a> {
    pub query: &'q mut Query<'a>,
    start: Resolvent,
    pub resolvents: IndexSet<Resolvent, FxBuildHasher>,
    pub nodes: IndexSet<Node, FxBuildHasher>,
    pub bounds: IndexSet<Bound>,
    /// By node, the agent's runs that its inner search has relied on.
    pub evidence: FxHashMap<u32, Vec<Run>>,
}

pub(super) fn hidden(action: &Term) -> Term {
    Term::compound("hidden", [action.clone()])
}

impl<'q, 'a> Derivations<'q, 'a> {
    pub fn new(query: &'q mut Query<'a>, start: Resolvent) -> Self {
        let (resolvents, nodes, bounds, evidence) = Default::default();
        Self { query, start, resolvents, nodes, bounds, evidence }
    }

    pub fn number(&mut self, resolvent: Resolvent) -> u32 {
        let mut renaming = Renaming::default();
        let (answer, goals) = (renaming.apply(&resolvent.answer), renaming.apply(&resolvent.goals));
        self.resolvents.insert_full(Resolvent { answer, goals, ..resolvent }).0 as u32
    }

    pub fn node(&mut self, node: Node) -> u32 {
        self.nodes.insert_full(node).0 as u32
    }

    /// The edge without a label to these goals.
    pub fn onward(&mut self, resolvent: Resolvent) -> Edge {
        let goals = Node::Goals(self.number(resolvent));
        (None, self.node(goals))
    }

    /// What a derivation that ends at this node has come to, if it has succeeded.
    pub fn solved(&self, node: u32) -> Option<&Resolvent> {
        let Node::Goals(resolvent) = self.nodes[node as usize] else { return None };
        Some(&self.resolvents[resolvent as usize]).filter(|resolvent| resolvent.first().is_none())
    }

    fn running(&self, node: u32) -> Option<(&Running, &Bound)> {
        let Node::Running(running) = &self.nodes[node as usize] else { return None };
        Some((running, &self.bounds[running.bound as usize]))
    }
}

impl Space for Derivations<'_, '_> {
    fn budget(&self) -> &Budget {
        &self.query.runs.world().budget
    }

    fn count(&self) -> usize {
        self.nodes.len()
    }

    fn starts(&mut self) -> Result<Vec<u32>> {
        Ok(vec![self.onward(self.start.clone()).1])
    }

    fn edges(&mut self, node: u32) -> Result<Vec<Edge>> {
        match self.nodes[node as usize].clone() {
            Node::Goals(resolvent) => self.resolve(node, &self.resolvents[resolvent as usize].clone()),
            Node::Running(_) if self.floor(node) == usize::MAX => Ok(Vec::new()),
            Node::Running(running) => self.run_on(running),
            Node::Replay(labels, then) => Ok(vec![match labels.args() {
                [label, rest] => (Some(label.clone()), self.node(Node::Replay(rest.clone(), then))),
                _ => (None, then),
            }]),
        }
    }

    fn gap(&self) -> Option<Limit> {
        self.query.runs.engines.setup().coverage.gap()
    }

    fn look_ahead(&mut self) -> Result<bool> {
        self.bounds.iter().try_for_each(|bound| self.query.ask_prover(bound, self.nodes.len())).map(|()| true)
    }

    fn floor(&self, node: u32) -> usize {
        self.running(node).map_or(0, |(_, bound)| self.query.floor(bound))
    }

    fn is_promising(&self, node: u32) -> bool {
        self.running(node).is_some_and(|(running, bound)| self.query.is_on_witness(bound, running.node))
    }
}
