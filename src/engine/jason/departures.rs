//! Faults of Jason's that are not copied. A search that meets one has not followed Jason, so it can prove nothing.

use super::actor::Actor;
use super::agenda::{Level, State, Task};
use super::chance::origin;
use crate::base::source::Span;
use crate::term::jason::{Kind, Predicate, Trigger};
use crate::term::{Term, sym};

#[derive(Clone, Copy)]
pub(super) enum Departure {
    FailedRecovery,
    UnplannedGoal,
    NestedFork,
    AtomicFork,
    AtomicFailure,
    LostAtomic,
    MetaEvents,
    FailedBranch,
    EndedBranch,
    SuspendedBranch,
    FailedOnlyGoal,
    FailedOwnGoal,
    EndedWhileSuspended,
    SelectedEvent,
    CountInText,
    CopiedPlan,
    FalseStep,
    UntoldList,
    RemovedPercept,
}

impl Departure {
    /// Those that a prelude reports.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "nested_fork" => Some(Self::NestedFork),
            "atomic_fork" => Some(Self::AtomicFork),
            "lost_atomic" => Some(Self::LostAtomic),
            "ended_while_suspended" => Some(Self::EndedWhileSuspended),
            _ => None,
        }
    }

    fn text(self) -> &'static str {
        match self {
            Self::FailedRecovery => "a failure plan fails, and Jason may try it again for ever or pass over others",
            Self::UnplannedGoal => {
                "a test goal, or a goal in a variable, has only a failure plan; Jason then ends its caller"
            }
            Self::NestedFork => "a branch that has forked again ends, and Jason lets the other branches go on",
            Self::AtomicFork => "an atomic plan forks, and Jason loses a branch",
            Self::AtomicFailure => "an atomic plan fails, and Jason lets another intention in before the failure plan",
            Self::LostAtomic => "an action fails while another intention is atomic, and Jason loses that one",
            Self::MetaEvents => "Jason raises other meta-events, such as `state(dropped)` for a goal that goes on",
            Self::FailedBranch => "a plan fails in or after a fork, where Jason may not follow its failure plan",
            Self::EndedBranch => "a goal is ended in or after a fork, where Jason may lose the intention",
            Self::SuspendedBranch => "a goal is suspended or resumed in a fork, where Jason may mistake the branch",
            Self::FailedOnlyGoal => "`.fail_goal` meets an intention's outermost goal, and Jason throws an exception",
            Self::FailedOwnGoal => "`.fail_goal` meets a goal of its own intention, which Jason then also goes on with",
            Self::EndedWhileSuspended => {
                "a suspended goal is ended, is answered or times out, and Jason leaves it half suspended"
            }
            Self::SelectedEvent => {
                "`.desire` is counted, and Jason may count a goal twice in the cycle that finds its plan"
            }
            Self::CountInText => "a plan that is read from a string has `.count`, to which Jason then gives no value",
            Self::CopiedPlan => "an agent adds a copy of its own plan, which Jason may refuse for its label",
            Self::FalseStep => "the step `false` or `not …` fails, where Jason takes it for an action",
            Self::RemovedPercept => "a step removes a percept, which Jason then lacks until it next perceives",
            Self::UntoldList => "`untell` has a list or no literal, and Jason throws an exception",
        }
    }
}

fn is_recovery(trigger: &Trigger) -> bool {
    trigger.kind.change == sym::MINUS && trigger.kind.goal != sym::NONE
}

impl Actor<'_> {
    /// Notes that Jason would go another way with the step that `task` has in hand.
    pub(super) fn depart(&self, departure: Departure, task: &Task) {
        let place = |level: &Level| Some(self.plan(level.plan)).filter(|plan| !plan.is_built_in)?.locate(level.step);
        self.depart_at(departure, task.levels.iter().rev().find_map(place));
    }

    pub(super) fn depart_at(&self, departure: Departure, place: Option<Span>) {
        if self.is_covering() {
            let place = place.map_or_else(String::new, |place| format!("in {}, ", origin(Some(place))));
            self.runtime.setup.coverage.leave_out(place + departure.text());
        }
    }

    /// Notes where Jason would look elsewhere for a plan to handle the failure of `task`, or go on elsewhere after it.
    /// `has_company` says whether another intention is ready.
    pub(super) fn vet_failure(&self, task: &Task, scope: &Term, has_company: bool) {
        let posted = if let State::Posted(event) = &task.state { Some(event) } else { None };
        let goals: Vec<_> = task.levels.iter().map(|level| &level.trigger).chain(posted).collect();
        let Some(latest) = goals.last() else { return };
        let mut open = &goals[..];
        if is_recovery(latest) {
            // Jason goes on below the failed goal, or at the outermost if it is not there.
            let is_same = |goal: &&Trigger| Predicate::of(&goal.literal) == Predicate::of(&latest.literal);
            open = match goals.iter().rposition(|goal| goal.kind.is_goal() && is_same(goal)) {
                Some(failed) if failed > 0 && !is_same(&goals[failed - 1]) => &goals[..failed],
                None if goals.len() == 2 => &goals[..1],
                _ => return self.depart(Departure::FailedRecovery, task),
            };
        }
        let undoing = |goal: &Trigger| Trigger::own(goal.kind.with(sym::MINUS), goal.literal.clone());
        let handled = open.iter().rposition(|goal| self.has_plan_for(&undoing(goal), scope));
        let is_outside = |depth: u32| handled.is_none_or(|handled| handled < depth as usize);
        if task.forks().len() > 1 && task.forks().last().is_some_and(|fork| is_outside(fork.depth)) {
            self.depart(Departure::NestedFork, task);
        }
        let is_atomic = task.levels.iter().any(|level| self.plan(level.plan).is_atomic);
        let is_between_steps = posted.is_some() || task.may_be_acting(&self.runtime.loader.plans);
        if is_atomic
            && (matches!(task.state, State::Waiting(_)) || handled.is_some() && has_company && is_between_steps)
        {
            self.depart(Departure::AtomicFailure, task);
        }
        let Some(handled) = handled else { return };
        if is_recovery(goals[handled]) {
            self.depart(Departure::FailedRecovery, task);
        }
        let is_unplanned = handled == task.levels.len();
        if is_unplanned
            && task.levels.last().is_some_and(|top| goals[handled].kind == Kind::TEST || self.posts_variable(top))
        {
            self.depart(Departure::UnplannedGoal, task);
        }
        // Jason takes a branch's own goal to lie outside the fork, unless its plan is the one that failed.
        let reach = handled as u32 + u32::from(handled + 1 == goals.len() && !is_unplanned);
        if task.forks().last().is_some_and(|fork| !is_outside(fork.depth) && reach <= fork.depth)
            || task.joined().is_some_and(|fork| !fork.all && reach <= fork.depth)
        {
            self.depart(Departure::FailedBranch, task);
        }
    }

    /// Notes that Jason would raise other meta-events for the goals of `task`, if a plan wants them.
    pub(super) fn vet_meta_events(&self, task: &Task) {
        if !self.mind.library.has_meta_plans {
            return;
        }
        let posted = if let State::Posted(event) = &task.state { Some(event) } else { None };
        let mut goals = task.levels.iter().map(|level| &level.trigger).chain(posted).filter(|goal| goal.kind.is_goal());
        if goals
            .any(|goal| self.has_plan_for(&Trigger::own(goal.kind.with(sym::META), goal.literal.clone()), &Term::NIL))
        {
            self.depart(Departure::MetaEvents, task);
        }
    }

    fn posts_variable(&self, level: &Level) -> bool {
        let step = self.plan(level.plan).code.instructions.get(level.step as usize);
        step.is_some_and(|step| matches!(crate::term::jason::core(&step.operand), Term::Var(_)))
    }
}
