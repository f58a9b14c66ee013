//! One step of resolution on Scryer: from pending goals to the next pause.

use rustc_hash::FxHashSet;

use super::PrologEngine;
use super::hooks::{Pin, Reached, Unsolved, WorldHooks};
use super::translate::direct;
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::engine::Select;
use crate::engine::lookahead::Refinement;
use crate::scryer::{Machine, Wanted};
use crate::term::Term;
use crate::theory::world::Situation;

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
    /// What `knows(goals(E))` gives there.
    pub delivered: Term,
    pub actions: Vec<(Term, Situation)>,
    /// Oldest first.
    pub notes: Vec<Term>,
    /// The numbers of the situations that it went through.
    path: Vec<usize>,
}

/// Where a step starts.
#[derive(Clone, Copy)]
pub(super) struct Start<'a> {
    pub pending: &'a Term,
    pub delivered: &'a Term,
    pub situation: &'a Situation,
    pub wanted: Wanted,
    pub with_notes: bool,
}

pub(super) fn token(delivered: Term, with_notes: bool) -> Term {
    Term::compound("s", [Term::Int(0), delivered, Term::atom(if with_notes { "full" } else { "quiet" }), Term::NIL])
}

/// A job's solutions, and the situations that it reached.
type Solved = (Vec<Term>, Vec<Reached>);

impl PrologEngine {
    /// Runs a job. Lookahead that it needs is done between tries.
    pub(super) fn job(
        &self,
        template: &Term,
        goal: &Term,
        situation: &Situation,
        pins: &[Pin],
        wanted: Wanted,
    ) -> Result<Solved> {
        loop {
            match self.try_job(template, goal, situation, pins, wanted)? {
                (_, Some(unsolved)) => self.look_ahead(unsolved)?,
                (result, None) => return result,
            }
        }
    }

    fn try_job(
        &self,
        template: &Term,
        goal: &Term,
        situation: &Situation,
        pins: &[Pin],
        wanted: Wanted,
    ) -> Result<(Result<Solved>, Option<Unsolved>)> {
        self.setup.world.budget.check()?;
        self.machines.with(
            || self.build_machine(),
            |machine| {
                machine.hooks().begin(situation, pins);
                let solutions = machine.solve(template, goal, wanted);
                let mut hooks = machine.hooks();
                Ok((solutions.map(|solutions| (solutions, std::mem::take(&mut hooks.reached))), hooks.unsolved.take()))
            },
        )
    }

    fn build_machine(&self) -> Result<Machine<WorldHooks>> {
        let hooks = WorldHooks {
            world: self.setup.world.clone(),
            reached: Vec::new(),
            pins: Vec::new(),
            lookahead: self.lookahead.clone(),
            unsolved: None,
            keeps_to_route: self.setup.select == Select::Jason,
        };
        let mut machine = Machine::new(&self.text, hooks);
        match machine.take_printed().lines().find(|line| line.contains("error(")) {
            Some(line) if line.contains("max_arity") => {
                Err(Error::fault("a term has more arguments than the Prolog engine allows; use a list"))
            }
            Some(line) => Err(Error::Internal(format!("Scryer refused the translated program: {line}"))),
            None => Ok(machine),
        }
    }

    /// Decides `completes(Relation, Task)`, where `Relation(Task, Subtasks)` runs on Scryer.
    fn look_ahead(&self, Unsolved { relation, problem, wants_route }: Unsolved) -> Result<()> {
        let mut lookahead = std::mem::take(&mut *self.lookahead.lock());
        let refine = &mut |task: &Term, situation: &Situation| {
            let (subtasks, to) = (Term::Var(task.var_bound()), Term::Var(task.var_bound() + 1));
            let goal = direct(
                &Term::compound(relation.view().0, [task.clone(), subtasks.clone()]),
                token(Term::NIL, false),
                to.clone(),
            );
            let (solutions, reached) = self
                .try_job(&Term::compound("r", [task.clone(), subtasks, to]), &goal, situation, &[], Wanted::All)?
                .0?;
            let refinement = |solution: &Term| {
                let [task, subtasks, to] = solution.args() else { unreachable!("the template has three arguments") };
                let after = reached[number(to)].situation.clone();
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
        *self.lookahead.lock() = lookahead;
        solved
    }

    /// The derivations to the next pause that is not `again`, depth first, and each repeat once.
    pub(super) fn derive_past_repeats(&self, start: Start) -> Result<Vec<Derivation>> {
        let (mut found, mut seen) = (Vec::<Derivation>::new(), FxHashSet::from_iter([start.pending.clone()]));
        let all = Start { wanted: Wanted::All, ..start };
        let mut open = self.derive(all)?;
        open.reverse();
        let mut streak = Streak::default();
        while let Some(derivation) = open.pop() {
            if derivation.kind != "again" || !derivation.actions.is_empty() {
                if start.wanted == Wanted::First
                    && found.first().is_some_and(|first| !first.is_outcome_with(&derivation))
                {
                    break;
                }
                found.push(derivation);
            } else if start.wanted == Wanted::First && !found.is_empty() {
                break;
            } else if seen.insert(derivation.pending.clone()) {
                streak = streak.after(&derivation.pending);
                streak.check(&derivation.pending)?;
                open.extend(self.derive(Start { pending: &derivation.pending, ..all })?.into_iter().rev());
            }
        }
        Ok(found)
    }

    /// The derivations to the next pause. Where one does an action, there is one for each of its outcomes.
    pub(super) fn derive(&self, start: Start) -> Result<Vec<Derivation>> {
        if start.pending.args()[1].items().nth(MAX_PENDING).is_some() {
            return Err(endless(start.pending));
        }
        self.derive_pinned(start, &[])
    }

    fn derive_pinned(&self, start: Start, pins: &[Pin]) -> Result<Vec<Derivation>> {
        let [answer, goals] = start.pending.args() else { unreachable!("a mind has an answer and goals") };
        let delivered = start.delivered.shifted(start.pending.var_bound() + 1);
        let pause = Term::Var(start.pending.var_bound());
        let goal = Term::compound("$go", [goals.clone(), token(delivered, start.with_notes), pause.clone()]);
        let (solutions, reached) =
            self.job(&Term::compound("r", [answer.clone(), pause]), &goal, start.situation, pins, start.wanted)?;
        let mut found: Vec<_> = solutions.iter().map(|solution| Derivation::read(solution, &reached)).collect();
        let pin_of = |id: usize| {
            reached[id]
                .origin
                .clone()
                .map(|(before, action)| (reached[before].situation.clone(), action, id - reached[id].outcomes.start))
        };
        if let Some(pin) = pins.last() {
            found.retain(|derivation| derivation.path.iter().any(|&id| pin_of(id).as_ref() == Some(pin)));
        }
        // The world picks the outcome, so one that no derivation went through must be tried by itself.
        let visited: FxHashSet<usize> = found.iter().flat_map(|derivation| derivation.path.iter().copied()).collect();
        let mut missed: Vec<usize> =
            visited.iter().flat_map(|&id| reached[id].outcomes.clone()).filter(|id| !visited.contains(id)).collect();
        missed.sort_unstable();
        missed.dedup();
        for (id, pin) in missed.into_iter().filter_map(|id| Some((id, pin_of(id)?))) {
            if pins.iter().any(|(situation, action, _)| (situation, action) == (&pin.0, &pin.1)) {
                continue;
            }
            let earlier = path_to(id, &reached).into_iter().filter(|&step| step != id).filter_map(pin_of);
            let pins: Vec<Pin> = pins.iter().cloned().chain(earlier).chain([pin]).collect();
            let more = self.derive_pinned(start, &pins)?;
            if more.is_empty() {
                found.push(Derivation::ending("stuck", start.pending.clone(), id, &reached));
            }
            found.extend(more);
        }
        Ok(found)
    }
}

fn endless(pending: &Term) -> Error {
    let goal = pending.args()[1].items().next().map(Term::key).map(|key| key.to_string()).unwrap_or_default();
    Limit::Step(format!("`{goal}` recurses too far without an action").into()).into()
}

fn number(token: &Term) -> usize {
    if let Some(Term::Int(id)) = token.args().first() { *id as usize } else { 0 }
}

fn path_to(id: usize, reached: &[Reached]) -> Vec<usize> {
    let mut path: Vec<_> = std::iter::successors(Some(id), |&id| Some(reached[id].origin.as_ref()?.0)).collect();
    path.pop();
    path.reverse();
    path
}

impl Derivation {
    fn ending(kind: &'static str, pending: Term, id: usize, reached: &[Reached]) -> Self {
        let path = path_to(id, reached);
        let step = |&id: &usize| Some((reached[id].origin.as_ref()?.1.clone(), reached[id].situation.clone()));
        Self {
            kind,
            pending,
            delivered: Term::NIL,
            actions: path.iter().filter_map(step).collect(),
            notes: Vec::new(),
            path,
        }
    }

    /// From `r(Answer, pause(Kind, Goals, s(Id, Events, _, Notes)))`.
    fn read(solution: &Term, reached: &[Reached]) -> Self {
        let (answer, pause) = (&solution.args()[0], solution.args()[1].args());
        let (kind, token) = (pause[0].named().0, &pause[2]);
        let mut derivation = Self::ending(
            kind,
            Term::compound("m", [answer.clone(), pause[1].clone()]).canonical(),
            number(token),
            reached,
        );
        if matches!(kind, "acted" | "again") {
            derivation.delivered = token.args()[1].canonical();
        }
        derivation.notes.extend(token.args()[3].items().map(Term::canonical));
        derivation.notes.reverse();
        derivation
    }

    /// True if the two differ only in how the world made their action come out.
    fn is_outcome_with(&self, other: &Self) -> bool {
        let action = |derivation: &Self| derivation.actions.first().map(|(action, _)| action.clone());
        action(self).is_some()
            && action(self) == action(other)
            && self.pending == other.pending
            && self.actions != other.actions
    }
}
