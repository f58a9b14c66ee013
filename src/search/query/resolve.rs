//! One step of a derivation, by its first goal.

use rustc_hash::FxHashSet;

use super::derivations::{Derivations, Node, Resolvent, hidden};
use super::history::{self, state_of, tagged};
use super::inner::Derived;
use super::lowering::equation;
use crate::base::error::{Error, Result};
use crate::compile::goals::variables_of;
use crate::search::graph::Edge;
use crate::term::{Term, sym};
use crate::theory::Actual;

impl Derivations<'_, '_> {
    pub(super) fn resolve(&mut self, node: u32, from: &Resolvent) -> Result<Vec<Edge>> {
        let Some(goal) = from.first() else { return Ok(Vec::new()) };
        let onward = match goal.named() {
            ("true", []) => vec![from.then([])],
            ("false", []) => Vec::new(),
            (",", [first, second]) => vec![from.then([first.clone(), second.clone()])],
            (";", [first, second]) => vec![from.then([first.clone()]), from.then([second.clone()])],
            ("=", [left, right]) => Vec::from_iter(self.unified(from, left, right)?),
            ("$call", [closure, args]) => {
                vec![from.then([self.query.lowering.called(closure, args, from.bindings().count())?])]
            }
            ("$not", [inner]) => {
                Vec::from_iter(self.search(from, &Term::NIL, inner, false)?.is_empty().then(|| from.then([])))
            }
            ("$if", [condition, then, otherwise]) => return self.commit(node, from, condition, [then, otherwise]),
            ("$findall", [template, inner, list]) => {
                let items = self.find_all(node, from, template, inner)?;
                Vec::from_iter(self.unified(from, list, &items)?)
            }
            ("$length", [list, length, solve]) => return Ok(self.lengthen(from, list, length, solve)),
            ("$situated", [situation, at]) => self.situate(from, &situation.for_agent()?, at)?,
            ("$now", [at]) => {
                let onward = self.present(from)?.into_iter();
                let at_state = |(resolvent, state): (Resolvent, _)| {
                    Resolvent { now: Some(state), ..resolvent }.then([equation(at, tagged(&history::start(), state))])
                };
                onward.map(at_state).collect()
            }
            ("$holds", [formula, at]) => self.holds(from, &formula.for_agent()?, self.state_of(at)?)?,
            ("$poss", [action, at, to, doer]) => return self.poss(from, action, at, to, doer.name() != Some("agent")),
            ("$from", [Term::Int(site), at, run, to]) => return self.run_from(from, *site, at, run, &to.for_agent()?),
            ("$in", [at, piece]) => return self.run_aside(from, piece, self.state_of(at)?),
            _ => return self.run_now(from, goal),
        };
        Ok(onward.into_iter().map(|resolvent| self.onward(resolvent)).collect())
    }

    /// The goals after the first, with the two terms unified.
    pub(super) fn unified(&mut self, from: &Resolvent, left: &Term, right: &Term) -> Result<Option<Resolvent>> {
        let mut bindings = from.bindings();
        bindings.fresh(right.var_bound().saturating_sub(bindings.count()));
        Ok(self.query.needs.unify(&mut bindings, left, right)?.then(|| from.then([]).under(&bindings)))
    }

    pub(super) fn state_of(&self, at: &Term) -> Result<u32> {
        let state = state_of(at).filter(|&state| self.query.runs.has_state(state));
        state.ok_or_else(|| Error::fault(format!("`{at}` is not a situation")))
    }

    /// Each state that `s0` may be, with the resolvent that keeps to it.
    fn initial(&mut self, from: &Resolvent) -> Result<Vec<(Resolvent, u32)>> {
        let states = from.initial.map_or_else(|| self.query.runs.starts(&self.query.needs.watched), |it| Ok(vec![it]));
        Ok(states?.into_iter().map(|state| (Resolvent { initial: Some(state), ..from.clone() }, state)).collect())
    }

    /// The same for the query's own situation.
    pub(super) fn present(&mut self, from: &Resolvent) -> Result<Vec<(Resolvent, u32)>> {
        from.now.map_or_else(|| self.initial(from), |now| Ok(vec![(from.clone(), now)]))
    }

    /// `( Condition -> Then ; Else )`
    fn commit(&mut self, node: u32, from: &Resolvent, condition: &Term, branches: [&Term; 2]) -> Result<Vec<Edge>> {
        let variables = variables_of(condition);
        let Some(Derived { end, labels, runs }) = self.search(from, &variables, condition, false)?.pop() else {
            return Ok(vec![self.onward(from.then([branches[1].clone()]))]);
        };
        let values = equation(&variables, end.answer.shifted(from.bindings().count()));
        let Resolvent { answer, goals, .. } = from.then([values, branches[0].clone()]);
        let (_, then) = self.onward(Resolvent { answer, goals, ..end });
        self.evidence.insert(node, runs);
        Ok(vec![(None, self.node(Node::Replay(Term::list(labels), then)))])
    }

    /// The list of the template's instances: each once for each state that the goal may end in with it.
    fn find_all(&mut self, node: u32, from: &Resolvent, template: &Term, inner: &Term) -> Result<Term> {
        let (mut items, mut seen, mut next_var) = (Vec::new(), FxHashSet::default(), from.bindings().count());
        for Derived { end, runs, .. } in self.search(from, template, inner, true)? {
            self.query.needs.require_whole(&end.answer, from.runs)?;
            let latest = end.passed.items().next().filter(|_| end.passed != from.passed).and_then(state_of);
            let known = [end.now, latest].into_iter().flatten().map(|state| self.query.runs.knowledge(state));
            if seen.insert((history::untagged(&end.answer), known.collect::<Result<Vec<_>>>()?)) {
                items.push(end.answer.shifted(next_var));
                next_var += end.answer.var_bound();
                self.evidence.entry(node).or_default().extend(runs);
            }
        }
        Ok(Term::list(items))
    }

    /// Scryer would list the lengths for ever. Here each further item counts as an action, so that all get their turn.
    fn lengthen(&mut self, from: &Resolvent, list: &Term, length: &Term, solve: &Term) -> Vec<Edge> {
        let mut items = list.items();
        items.by_ref().for_each(drop);
        if !matches!((items.rest, length), (Term::Var(tail), Term::Var(count)) if tail != count) {
            return vec![self.onward(from.then([solve.clone()]))];
        }
        let (first, again) = (from.bindings().count(), from.first().cloned().unwrap_or(Term::TRUE));
        let longer = Term::compound(sym::CONS, [Term::Var(first), Term::Var(first + 1)]);
        let ends = self.onward(from.then([equation(items.rest, Term::NIL), solve.clone()]));
        vec![ends, (Some(hidden(&Term::NIL)), self.onward(from.then([equation(items.rest, longer), again])).1)]
    }

    /// Finds the states that a situation may stand for. One that no goal has been through is reached by `Poss`.
    fn situate(&mut self, from: &Resolvent, situation: &Term, at: &Term) -> Result<Vec<Resolvent>> {
        if state_of(situation).is_some() {
            return Ok(vec![from.then([equation(at, situation.clone())])]);
        }
        history::check(situation, &self.query.lowering.scope)?;
        let before = Term::Var(from.bindings().count());
        let situated = |situation: &Term| Term::compound("$situated", [situation.clone(), before.clone()]);
        let passed = from.passed.items().find_map(|passed| history::on_the_way(passed, situation));
        Ok(vec![match (situation.view(), passed) {
            ((sym::DO, _), Some(passed)) => from.then([equation(at, passed.clone())]),
            ((sym::DO, [action, earlier]), _) => {
                let step = Term::compound("$poss", [action.clone(), before.clone(), at.clone(), Term::atom("anyone")]);
                from.then([situated(earlier), step])
            }
            _ if !situation.is_ground() => {
                let run =
                    Term::compound("$from", [Term::Int(0), before.clone(), Term::atom("$any"), situation.clone()]);
                from.then([situated(&history::start()), run, equation(at, situation.clone())])
            }
            _ => {
                let at_state = |(from, state): (Resolvent, _)| from.then([equation(at, tagged(situation, state))]);
                return Ok(self.initial(from)?.into_iter().map(at_state).collect());
            }
        }])
    }

    fn holds(&mut self, from: &Resolvent, formula: &Term, state: u32) -> Result<Vec<Resolvent>> {
        self.query.needs.require_whole(formula, 0)?;
        // A variable that nothing else has needs no value, and so splits no worlds.
        let others = variables_of(&Term::list([from.answer.clone(), from.then([]).goals]));
        let shared =
            Term::list(variables_of(formula).items().filter(|var| others.items().any(|it| it == *var)).cloned());
        let runs = &self.query.runs;
        let Actual::Instances(instances) = runs.world().actual(runs.situation(state), formula, &shared)? else {
            let is_new =
                self.query.needs.watched.insert(Term::compound(sym::MINUS, [formula.clone(), shared]).canonical());
            let unsettled =
                || Error::fault(format!("the theory does not settle whether `{}` holds", formula.canonical()));
            return Err(if is_new { self.query.needs.grown() } else { unsettled() });
        };
        let first = from.bindings().count();
        Ok(instances.iter().map(|values| from.then([equation(&shared, values.shifted(first))])).collect())
    }

    /// With `by_anyone`, the action may be an exogenous one.
    fn poss(&mut self, from: &Resolvent, step: &Term, at: &Term, to: &Term, by_anyone: bool) -> Result<Vec<Edge>> {
        self.query.needs.require_whole(step, 0)?;
        history::check(to, &self.query.lowering.scope)?;
        let (world, before) = (self.query.runs.world(), self.query.runs.situation(self.state_of(at)?).clone());
        // The situation after it may say which action it is.
        let action = match (step, history::bare(to).view()) {
            (Term::Var(_), (sym::DO, [given, _])) if !matches!(given, Term::Var(_)) => given.for_agent()?,
            _ => step.for_agent()?.literal_evaluated()?,
        };
        let mut ways =
            if let Term::Var(_) = action { world.possible(&before)? } else { world.transitions(&before, &action)? };
        if by_anyone {
            ways.extend(world.exogenous(&before)?.into_iter().filter(|way| action.unifies_with(&way.action)));
        }
        let (mut edges, asked) = (Vec::new(), if let Term::Var(_) = step { step } else { &action });
        for way in ways {
            let (state, reached) =
                (self.query.runs.state(world.after(&before, &way)?), history::after(&way.action, at));
            for state in self.query.runs.settled(state, &self.query.needs.watched)? {
                let mut next = from.then([equation(asked, way.action.clone()), equation(to, tagged(&reached, state))]);
                next.pass(tagged(&reached, state));
                edges.push((by_anyone.then(|| hidden(&way.action)), self.onward(next).1));
            }
        }
        Ok(edges)
    }
}
