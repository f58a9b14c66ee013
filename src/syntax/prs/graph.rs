//! Plan-body graphs (Definition 1).

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::base::source::Span;
use crate::syntax::Scope;
use crate::syntax::asl::Step;
use crate::term::{Symbol, Term, sym};

#[derive(Clone)]
pub(crate) struct Graph {
    /// The state nodes; the first is the initial one.
    pub states: IndexSet<Symbol>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone)]
pub(crate) struct Transition {
    /// Its input states, by position.
    pub before: Vec<usize>,
    pub step: Term,
    pub after: Vec<usize>,
    /// Where its step stands.
    pub place: Span,
}

impl Graph {
    /// The graph of Theorem 5 for a body with `;` and `||`, which starts at byte `start` of its sentence's source.
    /// The proof's `?⊤` nodes around a sequence neither split nor join, and are left out.
    pub fn of_body(steps: &[Term], scope: &Scope, start: usize) -> Self {
        let graph = Self { states: IndexSet::new(), transitions: Vec::new() };
        let mention = scope.mentions.partition_point(|(_, range)| range.start < start);
        let mut builder = Builder { graph, scope, mention };
        let initial = builder.state();
        builder.chain(steps.iter(), initial);
        builder.graph
    }

    /// By state, the transitions that it is an input of.
    pub fn exits(&self) -> Vec<Vec<usize>> {
        let mut exits = vec![Vec::new(); self.states.len()];
        for (index, transition) in self.transitions.iter().enumerate() {
            transition.before.iter().for_each(|&state| exits[state].push(index));
        }
        exits
    }

    /// The transitions that a path from `state` passes, if it takes no output edge that `is_barred`.
    pub(super) fn downstream(
        &self,
        state: usize,
        exits: &[Vec<usize>],
        is_barred: impl Fn(usize, usize) -> bool,
    ) -> FxHashSet<usize> {
        let (mut passed, mut open) = (FxHashSet::default(), vec![state]);
        while let Some(state) = open.pop() {
            for &index in exits[state].iter().filter(|&&index| passed.insert(index)) {
                open.extend(self.transitions[index].after.iter().filter(|&&next| !is_barred(index, next)));
            }
        }
        passed
    }

    /// The output edges that close a loop, each as a transition and the state that it leads back to.
    fn back_edges(&self, exits: &[Vec<usize>]) -> FxHashSet<(usize, usize)> {
        let edges = |state: usize| {
            exits[state].iter().flat_map(|&index| self.transitions[index].after.iter().map(move |&next| (index, next)))
        };
        let (mut found, mut path) = (FxHashSet::default(), vec![(0, edges(0))]);
        let (mut seen, mut on_path) = (FxHashSet::from_iter([0]), FxHashSet::from_iter([0]));
        while let Some((state, rest)) = path.last_mut() {
            match rest.next() {
                Some(edge) if on_path.contains(&edge.1) => _ = found.insert(edge),
                Some((_, next)) if seen.insert(next) => {
                    on_path.insert(next);
                    path.push((next, edges(next)));
                }
                Some(_) => {}
                None => {
                    on_path.remove(state);
                    path.pop();
                }
            }
        }
        found
    }

    /// By transition, the variables that are unbound again after it. One that closes a loop renews those that
    /// occur only from the loop's first state on, and not in `head`.
    pub fn renewed(&self, head: &Term) -> Vec<FxHashSet<u32>> {
        let exits = self.exits();
        let back_edges = self.back_edges(&exits);
        let mut renewed = vec![FxHashSet::default(); self.transitions.len()];
        for &(closing, state) in &back_edges {
            let inside = self.downstream(state, &exits, |index, next| back_edges.contains(&(index, next)));
            let (mut local, mut shared) = (FxHashSet::default(), FxHashSet::default());
            head.each_var(&mut |var| _ = shared.insert(var));
            for (index, transition) in self.transitions.iter().enumerate() {
                let variables = if inside.contains(&index) { &mut local } else { &mut shared };
                transition.step.each_var(&mut |var| _ = variables.insert(var));
            }
            renewed[closing].extend(local.difference(&shared));
        }
        renewed
    }
}

struct Builder<'a> {
    graph: Graph,
    scope: &'a Scope,
    /// The next step stands at or after this one of the scope's mentions.
    mention: usize,
}

impl Builder<'_> {
    fn state(&mut self) -> usize {
        self.graph.states.insert_full(Symbol::new(&format!("s{}", self.graph.states.len()))).0
    }

    /// Adds the steps in sequence from `state`, and gives the state that they end in.
    fn chain<'t>(&mut self, steps: impl Iterator<Item = &'t Term>, state: usize) -> usize {
        steps.fold(state, |state, step| match Step::of(step) {
            Step::Parallel(left, right) => {
                let starts = [self.state(), self.state()];
                self.connect(vec![state], starts.to_vec());
                let ends =
                    step.descend(|| vec![self.chain(left.items(), starts[0]), self.chain(right.items(), starts[1])]);
                let end = self.state();
                self.connect(ends, vec![end]);
                end
            }
            _ => {
                let (end, place) = (self.state(), self.locate(step));
                self.graph.transitions.push(Transition {
                    before: vec![state],
                    step: step.clone(),
                    after: vec![end],
                    place,
                });
                end
            }
        })
    }

    fn connect(&mut self, before: Vec<usize>, after: Vec<usize>) {
        let (step, place) = (Term::compound(sym::TEST, [Term::TRUE]), self.scope.span.clone());
        self.graph.transitions.push(Transition { before, step, after, place });
    }

    fn locate(&mut self, step: &Term) -> Span {
        let rest = &self.scope.mentions[self.mention..];
        let Some(found) = rest.iter().position(|(term, _)| term == step) else { return self.scope.span.clone() };
        self.mention += found + 1;
        self.scope.span.source.span(rest[found].1.clone())
    }
}
