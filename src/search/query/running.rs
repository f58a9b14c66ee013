//! The steps of a derivation while a run is under way. Its first goal is then one of these.
//!
//! | goal | the run |
//! |---|---|
//! | `'$now'(Variables)` | moves the query's own situation on |
//! | `'$aside'(Variables)` | leaves that as it was |
//! | `'$along'(Variables, Actions, Here, To)` | has come to `Here`, and must do just `Actions`, or `any`, and so end in `To` |
//! | `'$free'(Variables, Actions, Here, To)` | may do any actions, which `Here` leaves out, before it goes along those |

use super::bounds::Bound;
use super::derivations::{Derivations, Node, Resolvent, Running, hidden};
use super::history::{self, as_left_out, spine, tagged};
use super::lowering::equation;
use super::runs::Runner;
use crate::base::error::Result;
use crate::search::graph::Edge;
use crate::term::{Term, sym};

/// A run that is about to start.
struct Outset<'t> {
    /// `'$agent'`, `'$any'` or a piece.
    goal: &'t Term,
    state: u32,
    /// True if no goal has given the world its turn in that state.
    is_first: bool,
    /// The fewest actions that it must do.
    actions: usize,
}

impl Derivations<'_, '_> {
    /// Runs a goal in the query's own situation.
    pub(super) fn run_now(&mut self, from: &Resolvent, goal: &Term) -> Result<Vec<Edge>> {
        if nature(goal) == "computes" {
            return self.run_aside(from, goal, self.query.runs.initial[0]);
        }
        let (mut edges, is_first) = (Vec::new(), from.now.is_none());
        for (from, state) in self.present(from)? {
            let next = from.then([Term::compound("$now", [variables(goal)])]);
            edges.extend(self.begin(next, Outset { goal, state, is_first, actions: 0 })?);
        }
        Ok(edges)
    }

    /// Solves a piece that does not act.
    pub(super) fn run_aside(&mut self, from: &Resolvent, goal: &Term, state: u32) -> Result<Vec<Edge>> {
        let next = from.then([Term::compound("$aside", [variables(goal)])]);
        self.begin(next, Outset { goal, state, is_first: false, actions: 0 })
    }

    /// Runs a goal from the situation `at`, with the actions of `to` as its guide.
    pub(super) fn run_from(
        &mut self,
        from: &Resolvent,
        site: i64,
        at: &Term,
        goal: &Term,
        to: &Term,
    ) -> Result<Vec<Edge>> {
        history::check(to, &self.query.lowering.scope)?;
        let ((given, tail), (past, base)) = (spine(to), spine(at));
        let phase = |name: &str, actions: Term, here: &Term| {
            from.then([Term::compound(name, [variables(goal), actions, here.clone(), to.clone()])])
        };
        let in_order = |last_first: &[Term]| Term::list(last_first.iter().rev().cloned());
        let exactly =
            |last_first: &[Term]| (phase("$along", in_order(last_first), history::bare(at)), last_first.len());
        let mut last: Vec<Term> = given.iter().copied().cloned().collect();
        let ways = match (tail, self.query.needs.kept(site)) {
            (Term::Var(_), None) => vec![(phase("$along", Term::atom("any"), history::bare(at)), 0)],
            (Term::Var(_), Some(more)) => {
                last.extend((from.bindings().count()..).take(more).map(Term::Var));
                let free = phase("$free", in_order(&last), &history::left_out(from.runs, site, at));
                let shorter = (0..last.len()).map(|count| exactly(&last[..count]));
                shorter.chain([(Resolvent { runs: from.runs + 1, ..free }, last.len())]).collect()
            }
            _ => match (given.len().checked_sub(past.len()), as_left_out(tail), as_left_out(base)) {
                (count, ..) if tail == base => Vec::from_iter(count.map(|count| exactly(&last[..count]))),
                (_, Some((_, site)), _) => return Err(self.query.needs.keep_all(site)),
                (Some(count), _, Some((_, site))) => return Err(self.query.needs.keep_more(site, count + 1)),
                _ => Vec::new(),
            },
        };
        let (mut edges, state) = (Vec::new(), self.state_of(at)?);
        for (next, actions) in ways {
            edges.extend(self.begin(next, Outset { goal, state, is_first: true, actions })?);
        }
        Ok(edges)
    }

    fn begin(&mut self, mut next: Resolvent, Outset { goal, state, is_first, actions }: Outset) -> Result<Vec<Edge>> {
        let runner = match (goal.name(), nature(goal)) {
            (Some("$agent"), _) => Runner::Agent,
            (Some("$any"), _) => Runner::AnyAction,
            (_, "calls") => Runner::Program,
            (_, nature) => Runner::Piece { waits: is_first || nature == "does" },
        };
        let piece = goal.args().get(1);
        if let Some(piece) = piece {
            // Scryer may look anywhere in a situation, and gives its parts back without their tags.
            self.query.needs.require_whole(piece, 0)?;
            let mut situations = Vec::new();
            history::tagged_in(piece, &mut situations);
            situations.into_iter().for_each(|situation| next.pass(situation));
        }
        let (runs, needs) = (&mut self.query.runs, &mut self.query.needs);
        let is_native = runner == Runner::Agent && self.query.is_native;
        if is_native && runs.engines.has_agents && !runs.initial.contains(&state) {
            needs.needs_scryer = true;
            return Err(needs.grown());
        }
        let sought = (is_native && runs.initial.contains(&state)).then(|| self.query.sought(&next));
        let bound = self.bounds.insert_full(Bound { actions, sought }).0 as u32;
        let nodes = self.query.runs.begin(runner, piece.map(history::untagged).as_ref(), state, is_first)?;
        let resolvent = self.number(next);
        let running = |node| Node::Running(Running { resolvent, runner, node, start: state, bound });
        Ok(nodes.into_iter().map(|node| (None, self.node(running(node)))).collect())
    }

    pub(super) fn run_on(&mut self, running: Running) -> Result<Vec<Edge>> {
        let (Running { runner, node, .. }, from) = (running, self.resolvents[running.resolvent as usize].clone());
        let (phase, args) = from.goals.args()[0].named();
        let (query, mut edges) = (&mut *self.query, Vec::new());
        let moves = query.runs.edges(runner, node)?;
        let is_guided = args.get(1).is_some_and(|actions| *actions != Term::NIL);
        let is_asked =
            if moves.is_empty() { phase != "$aside" } else { is_guided && moves.iter().any(|it| it.0.is_some()) };
        let state = is_asked.then(|| query.runs.state_at(runner, node));
        if let Some(state) = state
            && let parts @ [_, _, ..] = &query.runs.settled(state, &query.needs.watched)?[..]
        {
            for &part in parts {
                let node = self.query.runs.narrowed(runner, node, part)?;
                edges.push((None, self.node(Node::Running(Running { node, ..running }))));
            }
            return Ok(edges);
        }
        if moves.is_empty() {
            let answer = query.runs.answer(runner, node)?;
            return Ok(Vec::from_iter(
                answer.and_then(|answer| finished(&from, &answer, state)).map(|it| self.onward(it)),
            ));
        }
        for (action, node) in moves.iter() {
            let next = Running { node: *node, ..running };
            let Some(action) = action else {
                edges.push((None, self.node(Node::Running(next))));
                continue;
            };
            if let Some(resolvent) = state.and_then(|state| gone_along(&from, action, state)) {
                let resolvent = self.number(resolvent);
                edges.push((Some(hidden(action)), self.node(Node::Running(Running { resolvent, ..next }))));
            }
            let label = match (phase, args.get(2).and_then(as_left_out)) {
                ("$along", _) => continue,
                ("$free", Some((run, site))) if self.query.needs.shown.contains(&site) => {
                    Term::compound("run", [Term::Int(run.into()), action.clone()])
                }
                ("$now", _) => Term::compound("now", [action.clone()]),
                _ => hidden(action),
            };
            edges.push((Some(label), self.node(Node::Running(next))));
        }
        Ok(edges)
    }
}

fn nature(goal: &Term) -> &'static str {
    goal.args().first().and_then(Term::name).unwrap_or_default()
}

/// What a run's answer gives the values of.
fn variables(goal: &Term) -> Term {
    goal.args().get(1).map_or(Term::NIL, |piece| piece.args()[0].clone())
}

/// The resolvent after `action` has been done in `state`, if that is the next of the actions that it must do.
fn gone_along(from: &Resolvent, action: &Term, state: u32) -> Option<Resolvent> {
    let [variables, actions, here, to] = from.first()?.args() else { return None };
    let mut bindings = from.bindings();
    let rest = match actions.view() {
        (sym::CONS, [next, rest]) => bindings.unify(next, action).then_some(rest)?,
        _ => actions,
    };
    let here = history::after(action, &tagged(here, state));
    Some(from.then([Term::compound("$along", [variables.clone(), rest.clone(), here, to.clone()])]).under(&bindings))
}

/// The resolvent after a run that has succeeded in `state`, if it has done all that it must.
fn finished(from: &Resolvent, answer: &Term, state: Option<u32>) -> Option<Resolvent> {
    let args = from.first()?.args();
    let values = equation(&args[0], answer.shifted(from.bindings().count()));
    match args {
        [_, actions, ..] if actions.view().0 == sym::CONS => None,
        [_, _, here, to] => {
            let end = tagged(here, state?);
            let mut next = from.then([values, equation(to, end.clone())]);
            next.pass(end);
            Some(next)
        }
        _ => Some(Resolvent { now: state.or(from.now), ..from.then([values]) }),
    }
}
