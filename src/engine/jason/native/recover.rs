//! Failure: the search down the stack for a plan `-!g`.

use super::super::actor::Actor;
use super::super::agenda::{Fork, Id};
use super::super::departures::Departure;
use super::super::failure::Failure;
use super::control::vet_meta_events;
use super::intention::{Goal, Intention, Status};
use super::queues::Queues;
use crate::compile::jason::code::END;
use crate::term::jason::{NONE, Trigger, annotate};
use crate::term::{Renaming, Term, sym};

impl Queues {
    /// The intention's event has no applicable plan.
    pub(super) fn lack_plan(&mut self, intention: Box<Intention>, actor: &mut Actor) {
        let Status::Posted(Goal { trigger, .. }) = &intention.status else { return };
        let failure =
            actor.no_plan(trigger, intention.scope(), intention.top.as_ref().map(|top| (top.plan, top.step())));
        if trigger.kind.change == sym::MINUS {
            self.abandon(intention, &failure, actor)
        } else {
            self.fail(intention, &failure, actor)
        }
    }

    /// The event that it waits on has failed, or else its top plan.
    pub(super) fn fail(&mut self, mut intention: Box<Intention>, failure: &Failure, actor: &mut Actor) {
        if actor.is_covering() {
            actor.vet_failure(&intention.view().task(None), intention.scope(), self.has_ready());
        }
        let Some((goal, floor)) = handled_goal(&intention, actor) else {
            return self.abandon(intention, failure, actor);
        };
        while let Some(&fork) = intention.forks.last().filter(|fork| fork.depth > floor) {
            if !fork.all {
                return self.abandon(intention, failure, actor);
            }
            intention.forks.pop();
            self.drop_branches(fork, actor);
        }
        if let Some(latest) = intention.latest().cloned() {
            self.meta(&latest, "failed", &NONE, actor);
            self.meta(&latest, "executing", &Term::atom("has_failure_plan"), actor);
        }
        let mut renaming = Renaming::default();
        let mut goal = goal.map(|term| renaming.apply(term));
        let subject = annotate(&goal.trigger.subject(), &failure.shifted(goal.var_bound()));
        (goal.trigger, goal.floor) = (Trigger::new(goal.trigger.kind.with(sym::MINUS), &subject), Some(floor));
        self.announce(&goal.trigger, actor);
        intention.status = Status::Posted(goal);
        self.place(intention, actor);
        self.notice(actor);
    }

    /// The event `+!g` that it waits on becomes `-!g`. As in Jason, no goal below is asked to handle that.
    pub(super) fn revoke(&mut self, mut intention: Box<Intention>, actor: &mut Actor) {
        if let Status::Posted(goal) = &mut intention.status {
            self.meta(&goal.trigger, "failed", &NONE, actor);
            (goal.trigger.kind, goal.floor) = (goal.trigger.kind.with(sym::MINUS), Some(intention.depth));
        }
        self.place(intention, actor);
    }

    /// No plan handles the failure. A branch of `|||` just ends, unless it is the last.
    fn abandon(&mut self, intention: Box<Intention>, failure: &Failure, actor: &mut Actor) {
        for &fork in intention.forks.iter().rev() {
            if !fork.all && !self.branches(fork).is_empty() {
                return;
            }
            self.drop_branches(fork, actor);
        }
        let posted = if let Status::Posted(goal) = &intention.status { Some(goal) } else { None };
        // Jason tells nothing more of a failure whose plans do not apply.
        let is_told = !actor.is_faithful() || posted.is_none_or(|goal| goal.trigger.kind.change != sym::MINUS);
        for goal in posted
            .into_iter()
            .chain(intention.frames().map(|frame| &frame.goal))
            .filter(|goal| is_told && goal.trigger.kind.is_goal())
        {
            self.finished(&goal.trigger, "failed", actor);
        }
        actor.give_up(&intention.view().task(Some(&intention.bindings)), failure);
    }

    pub(super) fn branches(&self, fork: Fork) -> Vec<Id> {
        self.ids_where(|intention| intention.forks.contains(&fork))
    }

    pub(super) fn drop_branches(&mut self, fork: Fork, actor: &mut Actor) {
        for id in self.branches(fork) {
            let Some(branch) = self.interrupt(id, actor) else { continue };
            vet_meta_events(&branch, actor);
            if branch.forks.last() != Some(&fork) || branch.joined.is_some() {
                actor.depart(Departure::NestedFork, &branch.view().task(None));
            }
        }
    }
}

/// The innermost goal that has a plan for its failure, and how many plans lie below it.
fn handled_goal(intention: &Intention, actor: &Actor) -> Option<(Goal, u32)> {
    let posted = if let Status::Posted(goal) = &intention.status { Some((goal, intention.depth)) } else { None };
    let frames = intention.frames().map(|frame| &frame.goal).zip((0..intention.depth).rev());
    let mut ceiling = END;
    for (goal, depth) in posted.into_iter().chain(frames) {
        match goal.floor {
            _ if depth >= ceiling => {}
            // A failure plan that fails hands the failure to the goal below its own.
            Some(floor) => ceiling = floor,
            None => {
                let undoing = Trigger::own(goal.trigger.kind.with(sym::MINUS), goal.trigger.literal.clone());
                if actor.has_plan_for(&undoing, intention.scope()) {
                    // In Jason, a plan for `-b` ends the search at a plan for `+b`.
                    return goal.trigger.kind.is_goal().then(|| (goal.clone(), depth));
                }
            }
        }
    }
    None
}
