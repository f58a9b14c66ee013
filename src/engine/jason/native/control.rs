//! Waiting, and what internal actions do to intentions.

use super::super::actor::Actor;
use super::super::agenda::{Awaited, Effect, Id, Wait};
use super::super::departures::Departure;
use super::super::failure::{disappointment, failure};
use super::super::solve::Solver;
use super::intention::{Intention, Status};
use super::queues::Queues;
use crate::term::jason::{NONE, Trigger};
use crate::term::{Bindings, Term};

pub(super) fn vet_meta_events(intention: &Intention, actor: &Actor) {
    if actor.mind.library.has_meta_plans && actor.is_covering() {
        actor.vet_meta_events(&intention.view().task(None));
    }
}

fn listeners(actor: &Actor) -> smallvec::SmallVec<[Id; 4]> {
    actor.mind.listeners.iter().map(|(id, _)| *id).collect()
}

impl Queues {
    /// What the step in hand does to others comes before what becomes of its own intention.
    /// Within a fork only its events do, since the fate of another branch may be its own.
    #[inline]
    pub(super) fn affect_others(&mut self, running: &Intention, actor: &mut Actor) {
        if !actor.scratch.effects.is_empty() {
            let mut effects = std::mem::take(&mut actor.scratch.effects);
            let is_early =
                |effect: &mut Effect| effect.subject().is_none_or(|id| id != running.id && running.forks.is_empty());
            for effect in effects.extract_if(.., is_early) {
                self.apply(effect, actor);
            }
            actor.scratch.effects = effects;
        }
    }

    #[inline]
    pub(super) fn apply_effects(&mut self, actor: &mut Actor) {
        if !actor.scratch.effects.is_empty() {
            std::mem::take(&mut actor.scratch.effects).into_iter().for_each(|effect| _ = self.apply(effect, actor));
        }
    }

    fn apply(&mut self, effect: Effect, actor: &mut Actor) -> Option<()> {
        match effect {
            Effect::Raise(event) => self.raise(event, actor),
            Effect::Wait(_) => {}
            Effect::Drop(id) => {
                for frame in self.interrupt(id, actor)?.frames().filter(|frame| frame.goal.trigger.kind.is_goal()) {
                    self.finished(&frame.goal.trigger, "dropped", actor);
                }
            }
            Effect::Suspend(id) | Effect::Resume(id) => {
                let mut intention = self.take(id)?;
                intention.is_suspended = matches!(effect, Effect::Suspend(_));
                let (state, reason) =
                    if intention.is_suspended { ("suspended", "suspend_ia") } else { ("resumed", "resume_ia") };
                self.tell_of(&intention, state, |_| Term::atom(reason), actor);
                self.place(intention, actor);
            }
            Effect::Succeed(id, depth) => {
                let (behind, was_ready) = (self.behind(id, actor), self.is_ready(id));
                let mut intention = self.cut_back(id, depth, actor)?;
                self.finished(intention.latest()?, "achieved", actor);
                let is_woken = !was_ready && intention.depth > 0;
                intention.advance(actor);
                self.clear(&mut intention, actor);
                if is_woken && intention.top.is_none() {
                    self.give_idle_turn(intention, actor);
                } else {
                    self.place(intention, actor);
                }
                self.put_before(id, &behind);
            }
            Effect::Fail(id, depth, failure) => {
                let is_pending = self.iter().any(|intention| intention.id == id && intention.depth == depth);
                let behind = self.behind(id, actor);
                let intention = self.cut_back(id, depth, actor)?;
                if is_pending && actor.is_faithful() {
                    self.revoke(intention, actor);
                    self.put_before(id, &behind);
                } else {
                    self.fail(intention, &failure, actor);
                }
            }
        }
        Some(())
    }

    /// Takes an intention, and ends any wait of its.
    pub(super) fn interrupt(&mut self, id: Id, actor: &mut Actor) -> Option<Box<Intention>> {
        self.take(id).inspect(|intention| {
            if let Status::Waiting(_) = intention.status {
                actor.end_wait(id);
            }
        })
    }

    /// Takes an intention as it was when the goal at `depth` was posted.
    fn cut_back(&mut self, id: Id, depth: u32, actor: &mut Actor) -> Option<Box<Intention>> {
        let has_goal =
            |intention: &Intention| depth < intention.depth + u32::from(matches!(intention.status, Status::Posted(_)));
        self.iter().find(|intention| intention.id == id).filter(|intention| has_goal(intention))?;
        let mut intention = self.interrupt(id, actor)?;
        intention.is_suspended = false;
        if depth < intention.depth {
            intention.unwind(depth + 1);
            let mut goal = intention.top.as_ref()?.goal.clone();
            intention.unwind(goal.floor.take().unwrap_or(depth));
            intention.status = Status::Posted(goal);
        }
        while let Some(fork) = intention.forks.pop_if(|fork| fork.depth > intention.depth) {
            self.drop_branches(fork, actor);
        }
        Some(intention)
    }

    /// ClrInt for an intention that has been placed already. If it has ended plans, it goes to the back.
    pub(super) fn clear_in_place(&mut self, id: Id, actor: &mut Actor) {
        let has_ended = |intention: &Intention| {
            matches!(intention.status, Status::Ready)
                && !intention.is_suspended
                && intention.top.as_ref().is_some_and(|top| top.instruction(actor).is_none())
        };
        if self.iter().any(|intention| intention.id == id && has_ended(intention))
            && let Some(intention) = self.take(id)
        {
            self.clear_and_place(intention, actor);
        }
    }

    /// A meta-event about the intention's latest goal.
    #[inline]
    pub(super) fn tell_of(
        &mut self,
        intention: &Intention,
        state: &str,
        reason: impl FnOnce(&mut Actor) -> Term,
        actor: &mut Actor,
    ) {
        if let Some(goal) = intention.latest().filter(|goal| actor.mind.library.has_meta_plans && goal.kind.is_goal()) {
            self.meta(goal, state, &reason(actor), actor);
        }
    }

    pub(super) fn wait(&mut self, intention: &mut Intention, wait: Wait, actor: &mut Actor) {
        self.tell_of(intention, "waiting", |actor| actor.reason(&wait, intention.id), actor);
        intention.status = Status::Waiting(Box::new(wait));
    }

    /// Ends the step that waited.
    fn wake(&mut self, mut intention: Box<Intention>, left: i64, actor: &mut Actor) {
        if let Status::Waiting(wait) = &intention.status
            && let Some(elapsed) = &wait.elapsed
        {
            let at = intention.top.as_ref().map(|top| (top.plan, top.step()));
            intention.bindings.tries(elapsed, &actor.time_waited(wait.limit, left, at));
        }
        intention.advance(actor);
        if !intention.is_suspended {
            self.tell_of(&intention, "executing", |_| NONE, actor);
        }
        self.place(intention, actor);
    }

    /// Fails the step that waited.
    fn disappoint(&mut self, mut intention: Box<Intention>, kind: &str, actor: &mut Actor) {
        let step =
            intention.top.as_ref().and_then(|top| actor.plan(top.plan).code.instructions.get(top.step() as usize));
        let step = step.map_or(&NONE, |instruction| &instruction.operand);
        let failure =
            self.solving(&mut intention, actor, |solver| solver.blamed(&failure(kind, disappointment(kind)), step));
        self.fail(intention, &failure, actor);
    }

    pub(super) fn time_out(&mut self, id: Id, actor: &mut Actor) {
        let Some(intention) = self.take(id) else { return };
        match &intention.status {
            Status::Waiting(wait) if wait.on != Awaited::Time && wait.elapsed.is_none() => {
                if intention.is_suspended {
                    actor.depart(Departure::EndedWhileSuspended, &intention.view().task(None));
                }
                self.disappoint(intention, "wait_timeout", actor);
            }
            _ => self.wake(intention, 0, actor),
        }
    }

    pub(super) fn answer(&mut self, id: Id, answer: &Term, actor: &mut Actor) {
        let Some(mut intention) = self.take(id) else { return };
        let Status::Waiting(wait) = &intention.status else { return self.place(intention, actor) };
        let Awaited::Answer(pattern) = &wait.on else { return self.place(intention, actor) };
        if intention.is_suspended {
            actor.depart(Departure::EndedWhileSuspended, &intention.view().task(None));
        }
        let imported = intention.bindings.import(answer);
        if intention.bindings.tries(pattern, &imported) {
            self.wake(intention, 0, actor);
        } else {
            self.disappoint(intention, "ask_failed", actor);
        }
    }

    /// Those that wait for this event take its values, and then wait for `true`.
    pub(super) fn overhear(&mut self, event: &Trigger) {
        for id in self.watchers.clone() {
            if let Some(Intention { status: Status::Waiting(wait), bindings, .. }) = self.parked(id)
                && let Awaited::Event(wanted) = &wait.on
                && wanted.kind == event.kind
                && bindings.could_match(&wanted.subject(), &event.subject())
            {
                let heard = bindings.import(&event.subject());
                bindings.matches(&wanted.subject(), &heard);
                wait.on = Awaited::Formula(Term::TRUE);
            }
        }
    }

    /// Those whose formula holds take its values, and then wait for `true`. Jason tries the formulas whenever an event or
    /// an intention joins a queue, and when an intention ends.
    #[inline]
    pub(super) fn notice(&mut self, actor: &mut Actor) {
        if !self.watchers.is_empty() && actor.is_faithful() {
            let mut due = listeners(actor);
            due.retain(|id| self.is_due(*id, actor));
            actor.wake_first(&due);
        }
    }

    /// Wakes those whose formula has held.
    #[inline]
    pub(super) fn look(&mut self, actor: &mut Actor) {
        if !self.watchers.is_empty() {
            for id in listeners(actor) {
                if (self.formula(id) == Some(&Term::TRUE) || !actor.is_faithful() && self.is_due(id, actor))
                    && let Some(intention) = self.take(id)
                {
                    self.wake(intention, actor.end_wait(id), actor);
                }
            }
            self.apply_effects(actor);
        }
    }

    fn formula(&mut self, id: Id) -> Option<&Term> {
        let Status::Waiting(wait) = &self.parked(id)?.status else { return None };
        if let Awaited::Formula(formula) = &wait.on { Some(formula) } else { None }
    }

    fn is_due(&mut self, id: Id, actor: &mut Actor) -> bool {
        let Some(formula) = self.formula(id).cloned() else { return false };
        self.with_parked(id, |queues, intention| {
            let holds = queues.solving(intention, actor, |solver| solver.solve(&formula));
            if holds && let Status::Waiting(wait) = &mut intention.status {
                wait.on = Awaited::Formula(Term::TRUE);
            }
            holds
        })
    }

    /// Each intention's outermost goal whose condition holds has been achieved.
    pub(super) fn check_goal_conditions(&mut self, actor: &mut Actor) {
        let mut conditions = Vec::new();
        for intention in self.iter() {
            let frames = intention.frames().zip((0..intention.depth).rev());
            let frames = frames
                .filter(|(frame, _)| actor.plan(frame.plan).until.as_ref().is_some_and(|until| *until != Term::FALSE));
            conditions.extend(
                frames.map(|(frame, depth)| (intention.id, depth, actor.plan(frame.plan), frame.scope.clone())),
            );
        }
        conditions.sort_by_key(|(id, depth, ..)| (*id, *depth));
        let mut achieved: Vec<(Id, u32)> = Vec::new();
        for (id, depth, plan, scope) in conditions {
            let mut bindings = Bindings::new(plan.var_count);
            let values = scope
                .items()
                .next()
                .and_then(|entry| entry.items().nth(1))
                .map_or(Term::NIL, |values| bindings.import(values));
            bindings.unify(&plan.shared, &values);
            let mut solver =
                Solver { actor, agenda: self, bindings: &mut bindings, plan: Some(plan), names: &plan.names };
            if achieved.last().is_none_or(|(last, _)| *last != id)
                && plan.until.as_ref().is_some_and(|until| solver.solve(until))
            {
                achieved.push((id, depth));
            }
        }
        actor.scratch.effects.extend(achieved.iter().map(|&(id, depth)| Effect::Succeed(id, depth)));
        self.apply_effects(actor);
        if !achieved.is_empty() {
            self.notice(actor);
        }
    }
}
