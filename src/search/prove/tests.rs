//! The automaton and the search on small random graphs, against trying every short lasso.

use std::sync::atomic::AtomicUsize;

use fastrand::Rng;
use parking_lot::Mutex;

use super::automaton::Automaton;
use super::explore::{Bounds, Finding, Tail, explore};
use super::product::Product;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engine::Config;
use crate::model::expansion::{Expansion, Label, Model};
use crate::model::formula::Formula;
use crate::term::Term;

/// Each state's true atoms, and its edges. An edge is a target and the task that moves, which is its action too.
struct Graph {
    states: Vec<(u8, Vec<(usize, u32)>)>,
    propositions: Vec<Formula>,
}

/// States, each with the task that moves on from it. The last is followed by the one at `back`.
struct Lasso<'a> {
    steps: &'a [(usize, Option<u32>)],
    back: usize,
}

impl Model for Graph {
    fn initial(&mut self) -> Result<Vec<Vec<u8>>> {
        Ok(vec![vec![0]])
    }

    fn expand(&self, state: &[u8], out: &mut Expansion) -> Result<bool> {
        let (atoms, edges) = &self.states[usize::from(state[0])];
        for &(target, task) in edges {
            out.bytes.push(target as u8);
            out.movers.push(task);
            out.end_edge(Some(task), 0);
        }
        let is_true = |formula: &Formula| formula.is_true(&mut |atom| Ok::<_, ()>(atoms >> atom & 1 == 1)) == Ok(true);
        out.end_view(
            self.propositions.iter().rfold(0, |label, formula| label << 1 | Label::from(is_true(formula))),
            true,
        );
        Ok(true)
    }

    fn action(&self, task: u32) -> Term {
        Term::Int(task.into())
    }

    fn config(&self, _: &[u8]) -> Config {
        unreachable!("only a witness asks")
    }
}

impl Graph {
    fn satisfies(&self, lasso: &Lasso, formula: &Formula, at: usize) -> bool {
        let holds = |formula, at| self.satisfies(lasso, formula, at);
        let mut future = (at..lasso.steps.len()).chain(lasso.back..at);
        match formula {
            Formula::Literal(atom, truth) => (self.states[lasso.steps[at].0].0 >> atom & 1 == 1) == *truth,
            Formula::All(parts) => parts.iter().all(|part| holds(part, at)),
            Formula::Any(parts) => parts.iter().any(|part| holds(part, at)),
            Formula::Until(pair) => future
                .find(|&then| holds(&pair[1], then) || !holds(&pair[0], then))
                .is_some_and(|then| holds(&pair[1], then)),
            Formula::Release(pair) => future
                .find(|&then| !holds(&pair[1], then) || holds(&pair[0], then))
                .is_none_or(|then| holds(&pair[1], then)),
        }
    }

    fn accepts(&self, lasso: &Lasso, formula: &Formula, fair: bool) -> bool {
        let can_move = |state: usize, task| self.states[state].1.iter().any(|edge| edge.1 == task);
        let is_served = |task| {
            lasso.steps[lasso.back..].iter().any(|&(state, mover)| mover == Some(task) || !can_move(state, task))
        };
        (!fair || (0..2).all(is_served)) && self.satisfies(lasso, formula, 0)
    }

    fn has_short_lasso(
        &self,
        steps: &mut Vec<(usize, Option<u32>)>,
        state: usize,
        formula: &Formula,
        fair: bool,
    ) -> bool {
        let edges = self.states[state].1.iter().map(|&(target, task)| (target, Some(task)));
        edges.chain(self.states[state].1.is_empty().then_some((state, None))).any(|(target, task)| {
            steps.push((state, task));
            let closes = |back: usize| steps[back].0 == target && self.accepts(&Lasso { steps, back }, formula, fair);
            let found =
                (0..steps.len()).any(closes) || steps.len() < 6 && self.has_short_lasso(steps, target, formula, fair);
            steps.pop();
            found
        })
    }
}

fn formula(rng: &mut Rng, size: usize) -> Formula {
    if size == 0 {
        return Formula::Literal(rng.u32(..3), rng.bool());
    }
    let left = rng.usize(..size);
    let positive = match rng.u8(..4) {
        0 => Formula::all([formula(rng, left), formula(rng, size - 1 - left)]),
        1 => Formula::until(formula(rng, left), formula(rng, size - 1 - left)),
        _ => formula(rng, size - 1).always(),
    };
    if rng.bool() { positive.negated() } else { positive }
}

#[test]
fn a_run_is_found_just_if_there_is_one() {
    let mut counts = [0; 3];
    for seed in 0..4000 {
        let rng = &mut Rng::with_seed(seed);
        let (sought, fair, size) = (formula(rng, 1 + seed as usize % 6), seed % 2 == 0, rng.usize(2..=4));
        let mut state = || {
            (rng.u8(..8), (0..[0, 1, 2, 2, 2, 3][rng.usize(..6)]).map(|_| (rng.usize(..size), rng.u32(..2))).collect())
        };
        let automaton = Automaton::new(&sought).unwrap();
        let propositions = automaton.propositions.iter().cloned().collect();
        let mut graph = Graph { states: (0..size).map(|_| state()).collect(), propositions };
        let product = Product {
            automaton: &Mutex::new(automaton),
            budget: &Budget::default(),
            crew: &Default::default(),
            word: None,
        };
        let bounds =
            Bounds { threads: 1, fair, max_actions: None, max_states: usize::MAX, progress: &AtomicUsize::new(0) };
        let Finding::Run(hops, tail) = explore(&mut graph, &product, bounds).unwrap().finding else {
            assert!(!graph.has_short_lasso(&mut Vec::new(), 0, &sought, fair), "seed {seed}: a run was missed");
            counts[0] += 1;
            continue;
        };
        let task = |action: &Term| action.as_f64().unwrap() as u32;
        let steps: Vec<_> = hops.iter().map(|hop| (usize::from(hop.state[0]), hop.action.as_ref().map(task))).collect();
        let is_edge =
            |[(from, task), (to, _)]: &[(usize, Option<u32>); 2]| graph.states[*from].1.contains(&(*to, task.unwrap()));
        assert!(steps.array_windows().all(is_edge), "seed {seed}");
        // Whatever follows an open end will do, and so does standing still.
        let (lasso, is_loop) = match tail {
            Tail::Loop(back) => (Lasso { steps: &steps[..steps.len() - 1], back }, true),
            Tail::Open | Tail::Ends => (Lasso { steps: &steps, back: steps.len() - 1 }, false),
        };
        assert!(graph.accepts(&lasso, &sought, fair && is_loop), "seed {seed}: the run is none");
        counts[1 + usize::from(is_loop)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 400), "{counts:?}");
}
