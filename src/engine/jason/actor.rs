//! The agent that is taking a step: what a reasoning cycle may use besides its own intentions.

use std::path::PathBuf;

use super::agenda::{Effect, Id, show_trigger};
use super::choices::{Choice, Options};
use super::footprint::Touch;
use super::mind::Mind;
use super::port::{Command, Port};
use super::runtime::Runtime;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Error;
use crate::base::opaque::Opaque;
use crate::compile::jason::plans::{Plan, PlanId};
use crate::engine::{Assumption, Detail, Purpose, Select, Step};
use crate::term::jason::unknown::IdKind;
use crate::term::jason::{Predicate, Trigger, split};
use crate::term::{Term, sym};

/// How far below the top a run looks for the plan that a loop of tail calls has come back to. That only saves memory.
const LOOP_REACH_OF_RUN: u32 = 8;

pub(crate) struct Actor<'a> {
    pub runtime: &'a Runtime,
    pub mind: &'a mut Mind,
    pub port: &'a mut dyn Port,
    pub step: &'a mut Step,
    pub detail: Detail,
    pub scratch: &'a mut Scratch,
}

/// What builds up in a cycle, and is gone when the next starts.
#[derive(Default)]
pub(crate) struct Scratch {
    pub(super) effects: Vec<Effect>,
    pub(super) choices: Vec<Choice>,
    /// What ends the whole run or search, such as a limit. Until the cycle is over, every formula is false.
    pub fatal: Option<Error>,
    /// The files to write when the cycle is over, if it may yet be taken back.
    pub(super) files: Option<Vec<(PathBuf, String)>>,
    pub(super) inferences: u32,
    /// How many values a search has left open in this step.
    pub(super) draws: u32,
    /// True while the answers to a formula are collected or counted.
    pub(super) is_collecting: bool,
    /// True while only the number of a formula's answers matters.
    pub(super) is_counting: bool,
    pub(super) order: Order,
    /// True if the agent's intentions may move in any order, and its cycle has no stages.
    pub is_loose: bool,
    /// True under a prelude of the user's.
    pub is_variant: bool,
    /// True if a cycle may go on with further steps that nothing could observe.
    pub may_sprint: bool,
    /// How many it took.
    pub sprinted: u32,
    pub numbering: Numbering,
}

/// What the order of a formula's answers bears on.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Order {
    #[default]
    Nothing,
    /// Which one is taken.
    First,
    /// A list of them all, or the rounds of a loop.
    All,
}

/// Where the numbers of new intentions come from.
#[derive(Clone)]
pub(crate) enum Numbering {
    /// A run counts on from this one.
    After(Id),
    /// A search takes the lowest that is not among these, which are sorted, so that states repeat.
    Avoiding(Vec<Id>),
}

impl Default for Numbering {
    fn default() -> Self {
        Self::Avoiding(Vec::new())
    }
}

impl Numbering {
    pub fn avoiding(mut used: Vec<Id>) -> Self {
        used.sort_unstable();
        used.dedup();
        Self::Avoiding(used)
    }
}

impl<'a> Actor<'a> {
    #[inline]
    pub(super) fn plan(&self, id: PlanId) -> &'a Plan {
        match self.runtime.plans.get(id.0 as usize) {
            Some(plan) => plan,
            None => self.later_plan(id),
        }
    }

    #[cold]
    fn later_plan(&self, id: PlanId) -> &'a Plan {
        &self.runtime.loader.plans[id]
    }

    #[inline]
    pub(super) fn select(&self) -> Select {
        match self.runtime.setup.select {
            Select::Jason if self.scratch.is_loose => Select::First,
            select => select,
        }
    }

    #[inline]
    pub(super) fn is_searching(&self) -> bool {
        matches!(self.scratch.numbering, Numbering::Avoiding(_))
    }

    /// True if this is a search that must cover all that Jason may do, and no replay of the first release's.
    pub(super) fn is_covering(&self) -> bool {
        self.is_searching() && self.runtime.setup.purpose == Purpose::Search
    }

    /// An action that fails may be as slow as any other, so a verdict names the same assumption for it.
    pub(super) fn vet_refusal(&self) {
        let (setup, library) = (&self.runtime.setup, &self.mind.library);
        if self.is_covering()
            && (setup.assumes(Assumption::InstantActions) || library.has_races || library.has_sleep_plans)
        {
            setup.coverage.rely_on(Assumption::InstantActions);
        }
    }

    /// False in a replay of the first release's proofs. That release strayed from Jason in the order of intentions, in
    /// when it tried awaited formulas and called functions, in some meta-events, and in the variables of ended goals.
    #[inline]
    pub(super) fn is_faithful(&self) -> bool {
        !self.runtime.setup.purpose.is_first_format()
    }

    #[inline]
    pub(super) fn touch(&self, touch: Touch) {
        if self.is_searching() {
            self.port.touch(touch);
        }
    }

    /// One of `count` options.
    #[inline]
    pub(super) fn choose(&mut self, count: usize) -> usize {
        if count > 1 { self.port.choose(count) } else { 0 }
    }

    pub(super) fn emit(&mut self, command: Command) {
        self.scratch.may_sprint = false;
        self.port.emit(command);
    }

    /// The number of a new intention.
    #[inline]
    pub(super) fn next_number(&mut self) -> Id {
        match &mut self.scratch.numbering {
            Numbering::After(last) => {
                *last = last.wrapping_add(1);
                *last
            }
            Numbering::Avoiding(used) => {
                let gap = used.iter().zip(1..).position(|(used, id)| *used != id).unwrap_or(used.len());
                used.insert(gap, gap as Id + 1);
                gap as Id + 1
            }
        }
    }

    /// The id by which the program knows an intention. No other intention has it, before or after.
    pub(super) fn public_id(&mut self, id: Id) -> Term {
        if !self.is_covering() {
            return Term::Int(id.into());
        }
        let position = self.mind.public_ids.binary_search_by_key(&id, |(own, _)| *own).unwrap_or_else(|position| {
            self.mind.public_ids.insert(position, (id, self.port.fresh_id(IdKind::Intention)));
            position
        });
        self.mind.public_ids[position].1.clone()
    }

    /// How far below the top to look for the plan that a loop of tail calls has come back to.
    pub(super) fn loop_reach(&self) -> u32 {
        if self.is_searching() { u32::MAX } else { LOOP_REACH_OF_RUN }
    }

    /// True if a plan that only waits for its last subgoal may be forgotten. A variant may look at any.
    pub(super) fn forgets_plans(&self) -> bool {
        self.runtime.forgets_plans && self.is_searching() && !self.scratch.is_variant
    }

    /// Records that an intention has moved, for fairness.
    #[inline]
    pub(super) fn moved(&mut self, id: Id) {
        if self.detail.movers {
            self.step.movers.push(Opaque::new((self.mind.name, id)));
        }
    }

    /// Names a rule of the semantics, for a person. One that applies twice in a row is named once.
    #[inline]
    pub(super) fn rule(&mut self, name: &str) {
        if self.detail.notes && self.step.notes().rules.last().is_none_or(|last| last != name) {
            self.step.notes().rules.push(name.to_owned());
        }
    }

    /// Records a plan that was chosen or a step that was done, for a person.
    pub(super) fn note(&mut self, rule: &str, plan: PlanId, step: u32) {
        let mut plan = self.plan(plan);
        // To take a copy that has been told or added is to take the plan.
        if plan.span.is_none() && self.runtime.setup.tally.is_some() {
            let is_original = |other: &&Plan| other.span.is_some() && other.content() == plan.content();
            plan = self.runtime.plans.iter().map(|other| &**other).find(is_original).unwrap_or(plan);
        }
        let notes = self.step.notes();
        notes.intention = Some(format!("{}: {}", self.mind.name, show_trigger(&plan.trigger, &plan.names)));
        notes.rules.push(rule.to_owned());
        notes.places.extend(plan.locate(step).filter(|_| !plan.is_built_in));
    }

    pub(super) fn print(&mut self, text: &str) {
        self.step.output.push(format!("[{}] {text}", self.mind.name));
    }

    pub(super) fn warn(&mut self, warning: Diagnostic) {
        let warnings = &mut self.step.notes().warnings;
        if warnings.len() < 20 && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub(super) fn abort(&mut self, error: impl Into<Error>) {
        self.scratch.fatal.get_or_insert(error.into());
    }

    /// Makes the open alternatives independent of the tables, which are about to change.
    pub(super) fn freeze_choices(&mut self) {
        for choice in &mut self.scratch.choices {
            if let Options::Rows(goal, cursor) = &choice.options
                && let Some(table) = self.mind.beliefs.table(Predicate::of(split(goal).0))
            {
                let rows = Term::list(table.rows_from(*cursor).map(|row| table.get(row).to_term()));
                choice.options = Options::Listed(goal.clone(), rows, true);
            }
        }
    }

    /// The plans that may be relevant to an event within `scope`, each with the scope that it stands in.
    ///
    /// A scope is a list of `[Plan, Values]`, innermost first: a plan under way, and the values that it shares.
    fn subplans(&self, trigger: &Trigger, mut scope: &Term) -> Vec<(PlanId, Term)> {
        let mut found = Vec::new();
        while let (sym::CONS, [entry, outer]) = scope.view() {
            let owner =
                if let Some(Term::Int(id)) = entry.items().next() { self.runtime.loader.plans.get(*id) } else { None };
            let is_candidate = |id: &&PlanId| {
                let own = &self.plan(**id).trigger;
                own.kind == trigger.kind && (own.literal.key() == trigger.literal.key() || !own.literal.is_callable())
            };
            found.extend(
                owner.iter().flat_map(|plan| &plan.subplans).filter(is_candidate).map(|id| (*id, scope.clone())),
            );
            scope = outer;
        }
        found
    }

    /// The subplans, and then `with_library` the agent's own plans.
    pub(super) fn candidates(&self, trigger: &Trigger, scope: &Term, with_library: bool) -> Vec<(PlanId, Term)> {
        let mut found = self.subplans(trigger, scope);
        found.extend(self.mind.library.candidates(trigger).iter().filter(|_| with_library).map(|id| (*id, Term::NIL)));
        found
    }

    /// True if the choice of a plan looks past the first that applies.
    pub(super) fn weighs_all_plans(&self) -> bool {
        self.select() == Select::Any || self.mind.beliefs.selects_options
    }

    pub(super) fn has_plan_for(&self, trigger: &Trigger, scope: &Term) -> bool {
        self.mind.library.candidates(trigger).iter().any(|id| self.plan(*id).trigger.kind == trigger.kind)
            || !self.subplans(trigger, scope).is_empty()
    }

    /// True if nothing could come of an event for a new intention, so that it need not be kept.
    #[inline]
    pub(super) fn ignores(&self, trigger: &Trigger) -> bool {
        !trigger.kind.is_goal()
            && !self.mind.library.has_scopes
            && !self.runtime.may_learn_plan_for(&trigger.literal)
            && !self.has_plan_for(trigger, &Term::NIL)
    }
}
