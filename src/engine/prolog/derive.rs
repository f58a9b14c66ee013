//! One step of resolution on Scryer: from pending goals to the next pause.

use rustc_hash::FxHashSet;

use super::PrologEngine;
use super::hooks::{Outset, Retry, WorldHooks};
use super::pause::Pause;
use super::reached::{Done, Point, Reached};
use super::translate::direct;
use super::ways::{keeps_to, marks};
use crate::base::budget::Limit;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::engine::Select;
use crate::engine::lookahead::{Problem, Refinement};
use crate::scryer::{Machine, Wanted};
use crate::term::Term;
use crate::theory::world::{Situation, Transitions};

/// The most goals that a recursion without an action may leave pending, and how often their terms may deepen.
const MAX_PENDING: usize = 2000;

/// The most pauses at recursive predicates between two actions.
const MAX_REVISITS: usize = 100_000;

/// How long a recursion has gone without an action. It is no part of a configuration's identity.
#[derive(Clone, Copy, Default)]
pub(super) struct Streak {
    pauses: usize,
    deepest: u32,
    deepenings: usize,
}

impl Streak {
    pub fn after(self, pending: &Term) -> Self {
        let deepenings = self.deepenings + usize::from(pending.depth() > self.deepest);
        Self { pauses: self.pauses + 1, deepest: self.deepest.max(pending.depth()), deepenings }
    }

    pub fn check(self, pending: &Term) -> Result<()> {
        if self.pauses > MAX_REVISITS || self.deepenings > MAX_PENDING { Err(endless(pending)) } else { Ok(()) }
    }
}

impl PartialEq for Streak {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Streak {}

impl std::hash::Hash for Streak {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

/// A derivation as far as a pause.
pub(super) struct Derivation {
    /// `done`, `cycle`, `choice`, `acted`, `again`, or `stuck` if an action's outcome leaves no way on.
    pub kind: &'static str,
    /// `m(Answer, Goals)`
    pub pending: Term,
    /// What the pending goals have done already, once the script is played.
    pub past: Vec<Done>,
    /// The actions that are still to do.
    pub script: Vec<Term>,
    /// The ways in which the first can go.
    pub outcomes: Transitions,
    /// Oldest first.
    pub notes: Vec<Term>,
    /// True if it has gone on through the world's turn, and taken in the events.
    pub has_sensed: bool,
}

/// Where a step starts.
#[derive(Clone, Copy)]
pub(super) struct Start<'a> {
    pub pending: &'a Term,
    pub past: &'a [Done],
    pub present: &'a Point,
    pub wanted: Wanted,
    pub with_notes: bool,
}

pub(super) fn token(delivered: Term, with_notes: bool, with_marks: bool) -> Term {
    let mode = Term::atom(if with_notes { "full" } else { "quiet" });
    let marks = if with_marks { Term::NIL } else { Term::atom("off") };
    Term::compound("s", [Term::Int(0), delivered, mode, Term::NIL, marks])
}

type Job<'a, T> = &'a dyn Fn(&mut Machine<WorldHooks>, bool) -> Result<Vec<T>>;

pub(super) struct Solved<T> {
    pub solutions: Vec<T>,
    reached: Vec<Reached>,
    /// True if a solution may count on how an action turns out.
    is_split: bool,
}

impl PrologEngine {
    /// Runs a job, which is told if it is split. Lookahead that it needs is done between tries.
    pub(super) fn job<T>(&self, present: &Point, past: &[Done], job: Job<T>) -> Result<Solved<T>> {
        let mut outset = Outset { present, past, world_moves: self.cycle.is_empty(), splits: false };
        loop {
            match self.try_job(outset, job)? {
                (_, Some(Retry::Unsolved { relation, problem, wants_route })) => {
                    self.look_ahead(&relation, problem, wants_route)?
                }
                (_, Some(Retry::Split)) => outset.splits = true,
                (result, None) => return result,
            }
        }
    }

    fn try_job<T>(&self, outset: Outset, job: Job<T>) -> Result<(Result<Solved<T>>, Option<Retry>)> {
        self.setup.world.budget.check()?;
        self.machines.with(
            || self.build_machine(),
            |machine| {
                machine.hooks().begin(outset);
                let solutions = job(machine, outset.splits);
                let mut hooks = machine.hooks();
                let (reached, is_split) = (std::mem::take(&mut hooks.reached), outset.splits);
                Ok((solutions.map(|solutions| Solved { solutions, reached, is_split }), hooks.retry.take()))
            },
        )
    }

    fn build_machine(&self) -> Result<Machine<WorldHooks>> {
        let hooks =
            WorldHooks::new(self.setup.world.clone(), self.lookahead.clone(), self.setup.select == Select::Jason);
        let mut machine = Machine::new(&self.text, hooks);
        machine.limits_jobs = !self.has_short_steps;
        match machine.take_printed().lines().find(|line| line.contains("error(")) {
            Some(line) if line.contains("max_arity") => {
                Err(Error::fault("a term has more arguments than the Prolog engine allows; use a list"))
            }
            Some(line) => Err(Error::Internal(format!("Scryer refused the translated program: {line}"))),
            None => Ok(machine),
        }
    }

    /// Decides `completes(Relation, Task)`, where `Relation(Task, Subtasks)` runs on Scryer.
    fn look_ahead(&self, relation: &Term, problem: Problem, wants_route: bool) -> Result<()> {
        let mut lookaheads = std::mem::take(&mut *self.lookahead.lock());
        let lookahead = lookaheads.entry(relation.clone()).or_default();
        let refine = &mut |task: &Term, situation: &Situation| {
            let (subtasks, to) = (Term::Var(task.var_bound()), Term::Var(task.var_bound() + 1));
            let goal = direct(
                &Term::compound(relation.view().0, [task.clone(), subtasks.clone()]),
                token(Term::NIL, false, false),
                to.clone(),
            );
            let present = &Point { situation: situation.clone(), delivered: Term::NIL };
            let outset = Outset { present, past: &[], world_moves: false, splits: true };
            let template = Term::compound("r", [task.clone(), subtasks, to]);
            let Solved { solutions, reached, .. } =
                self.try_job(outset, &|machine, _| machine.solve(&template, &goal, Wanted::All))?.0?;
            let refinement = |solution: &Term| {
                let [task, subtasks, to] = solution.args() else { unreachable!("the template has three arguments") };
                let after = reached[number(to)].points[0].situation.clone();
                Refinement { task: task.clone(), subtasks: subtasks.clone(), after, plan: None }
            };
            Ok(solutions.iter().map(refinement).collect())
        };
        let world = &self.setup.world;
        let solved = if wants_route {
            lookahead.route(problem, world, refine).map(drop)
        } else {
            lookahead.solve(problem, world, refine).map(drop)
        };
        *self.lookahead.lock() = lookaheads;
        solved
    }

    /// The derivations to the next pause that is not `again`, depth first, and each repeat once.
    pub(super) fn derive_past_repeats(&self, start: Start) -> Result<Vec<Derivation>> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        seen.extend(start.past.is_empty().then(|| start.pending.clone()));
        let all = Start { wanted: Wanted::All, ..start };
        let mut open = self.derive(all)?;
        open.reverse();
        let mut streak = Streak::default();
        while let Some(derivation) = open.pop() {
            if derivation.kind != "again" || !derivation.script.is_empty() {
                found.push(derivation);
                if start.wanted == Wanted::First {
                    break;
                }
            } else if seen.insert(derivation.pending.clone()) {
                streak = streak.after(&derivation.pending);
                streak.check(&derivation.pending)?;
                open.extend(self.derive(Start { pending: &derivation.pending, past: &[], ..all })?.into_iter().rev());
            }
        }
        Ok(found)
    }

    /// The derivations to the next pause that go through all that is past.
    pub(super) fn derive(&self, start: Start) -> Result<Vec<Derivation>> {
        if start.pending.args()[1].items().nth(MAX_PENDING).is_some() {
            return Err(endless(start.pending));
        }
        // The first solution may be one that turns off before the present.
        let solved =
            self.resolve(if start.past.is_empty() { start } else { Start { wanted: Wanted::All, ..start } })?;
        let (mut found, others): (Vec<_>, Vec<_>) =
            solved.solutions.iter().partition(|solution| solved.way_to(solution).any(|id| id == start.past.len()));
        if let Some(last) = start.past.last() {
            found.retain(|solution| keeps_to(&marks(&solution.ways, start.past.len()), &last.marks));
        }
        let mut found: Vec<_> = found.into_iter().map(|solution| Derivation::read(solution, &solved, start)).collect();
        let Some((Done { before, action, .. }, earlier)) = start.past.split_last() else { return Ok(found) };
        // A way round the action that has opened only now is the else-branch of a condition that did it.
        if !others.is_empty() {
            let then = self.resolve(Start { past: earlier, present: before, wanted: Wanted::All, ..start })?;
            let rivals: FxHashSet<_> = then.solutions.iter().map(|rival| then.course(rival)).collect();
            if others.iter().any(|other| !rivals.contains(&solved.course(other))) {
                let message = format!("a condition has failed after it did `{action}`, which cannot be undone");
                let help = "do the action before the `->`, the `once` or the clause with the cut, and ask there";
                return Err(Error::fault_in(action, Diagnostic::error(message).help(help)));
            }
        }
        if start.wanted == Wanted::First {
            found.truncate(1);
        }
        // Within a cycle the world has no turn, so there is nothing to wait for.
        if found.is_empty() && !self.cycle.is_empty() {
            found.push(Derivation::at("stuck", start.pending.clone()));
        }
        Ok(found)
    }

    fn resolve(&self, Start { pending, past, present, wanted, with_notes }: Start) -> Result<Solved<Pause>> {
        let first = past.first().map_or(present, |done| &done.before);
        let goes_onward = self.senses && !self.choice.is_empty() && self.setup.world.is_inert() && !with_notes;
        let how = match wanted {
            Wanted::First if goes_onward => "onward",
            Wanted::First => "first",
            Wanted::All => "each",
        };
        self.job(present, past, &|machine, is_split| {
            let kept = machine.hooks().kept.take();
            let (given, told) = match kept.as_ref() == Some(pending) {
                true => (Term::atom("kept"), 0),
                false => (pending.clone(), pending.var_bound()),
            };
            let token = token(first.delivered.shifted(told + 1), with_notes, is_split || !past.is_empty());
            let solutions = machine.solve(
                &Term::Var(told),
                &Term::compound("$step", [given, Term::atom(how), token, Term::Var(told)]),
                wanted,
            )?;
            let pauses: Vec<_> = solutions.iter().map(|told| Pause::read(told, pending)).collect();
            let last = pauses.first().filter(|_| wanted == Wanted::First);
            machine.hooks().kept = last.map(|pause| pause.pending.clone()).or(kept);
            Ok(pauses)
        })
    }
}

fn endless(pending: &Term) -> Error {
    let goal = pending.args()[1].items().next().map(Term::key).map(|key| key.to_string()).unwrap_or_default();
    Limit::Step(format!("`{goal}` recurses too far without an action").into()).into()
}

fn number(token: &Term) -> usize {
    if let Some(Term::Int(id)) = token.args().first() { *id as usize } else { 0 }
}

impl Solved<Pause> {
    /// The numbers of the situations that a derivation goes through, the last first.
    fn way_to(&self, solution: &Pause) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(solution.at), |&id| self.reached[id].parent())
    }

    /// What tells a derivation from another, in any job.
    fn course(&self, solution: &Pause) -> (Vec<&Term>, Term) {
        (self.way_to(solution).filter_map(|id| self.reached[id].action()).collect(), solution.pending.clone())
    }
}

impl Derivation {
    fn at(kind: &'static str, pending: Term) -> Self {
        let (past, script, outcomes, notes, has_sensed) = Default::default();
        Self { kind, pending, past, script, outcomes, notes, has_sensed }
    }

    fn read(solution: &Pause, solved: &Solved<Pause>, start: Start) -> Self {
        let mut derivation = Self::at(solution.kind, solution.pending.clone());
        derivation.notes.extend(solution.notes.items().map(Term::canonical));
        derivation.notes.reverse();
        let mut ahead: Vec<_> = solved.way_to(solution).take_while(|&id| id != start.past.len()).collect();
        derivation.has_sensed = ahead.extract_if(.., |id| solved.reached[*id].is_turn).count() > 0;
        let Some(next) = ahead.last().map(|&id| &solved.reached[id]) else { return derivation };
        derivation.outcomes = next.outcomes.clone();
        if let Some(action) = next.action().filter(|_| solved.is_split) {
            // Only the next action is sure. The same goals are resolved again when the world has answered it.
            (derivation.kind, derivation.pending, derivation.script) =
                ("acted", start.pending.clone(), vec![action.clone()]);
            let (before, action) = (start.present.clone(), action.clone());
            derivation.past =
                [start.past, &[Done { before, action, marks: marks(&solution.ways, start.past.len()) }]].concat();
            derivation.notes.retain(|note| note.name() == Some("moved"));
        } else {
            derivation.script = ahead.iter().rev().filter_map(|&id| solved.reached[id].action().cloned()).collect();
        }
        derivation
    }
}
