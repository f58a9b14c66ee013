//! What a reasoning cycle may use besides its own intentions: the agent's mind, the others, and the world.

use std::sync::Arc;

use smallvec::SmallVec;

use super::agenda::{Effect, Id};
use super::beliefs::Beliefs;
use super::library::Library;
use super::messages::Question;
use super::runtime::Runtime;
use super::society::{Alarm, Society};
use super::solve::Choice;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Error;
use crate::base::opaque::Opaque;
use crate::compile::jason::plans::{Plan, PlanId};
use crate::engine::{Chooser, Detail, Select, Step};
use crate::term::jason::Trigger;
use crate::term::{Symbol, Term, sym};
use crate::theory::world::Situation;

/// All of an agent but its events and intentions.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Mind {
    /// The last number of an intention or a message in a run. A search reuses numbers, so that states repeat.
    pub last_id: u32,
    pub name: Symbol,
    pub beliefs: Beliefs,
    pub library: Arc<Library>,
    /// The state of its random numbers.
    pub random: u64,
    pub questions: Vec<Question>,
    /// Each is `[Namespace, Key, Value]`.
    pub properties: Vec<Term>,
    pub is_asleep: bool,
}

/// Makes the choices of a cycle.
pub(super) enum Oracle {
    Run(Chooser),
    /// For each choice of this cycle, the option to take and how many there are. A search tries every script.
    Search {
        script: Vec<(usize, usize)>,
        position: usize,
        ids_in_use: Vec<Id>,
    },
}

impl Default for Oracle {
    fn default() -> Self {
        Self::Search { script: Vec::new(), position: 0, ids_in_use: Vec::new() }
    }
}

impl Oracle {
    /// One of `count` options.
    pub fn choose(&mut self, count: usize) -> usize {
        match self {
            _ if count <= 1 => 0,
            Self::Run(chooser) => chooser.index(count),
            Self::Search { script, position, .. } => {
                if *position == script.len() {
                    script.push((0, count));
                }
                *position += 1;
                script[*position - 1].0
            }
        }
    }

    /// The script that comes after the one just followed, depth first.
    pub fn next_script(self) -> Option<Vec<(usize, usize)>> {
        let Self::Search { mut script, .. } = self else { return None };
        while script.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
        script.last_mut()?.0 += 1;
        Some(script)
    }
}

pub(super) struct Host<'a> {
    pub runtime: &'a Runtime,
    pub me: usize,
    pub mind: &'a mut Mind,
    pub society: &'a mut Society,
    pub situation: &'a mut Situation,
    pub step: &'a mut Step,
    pub detail: Detail,
    pub scratch: &'a mut Scratch,
}

/// What builds up in a cycle, and is gone when the next starts.
#[derive(Default)]
pub(super) struct Scratch {
    pub effects: Vec<Effect>,
    pub choices: Vec<Choice>,
    /// New agents, each with its position.
    pub births: Vec<(usize, Mind)>,
    pub deaths: SmallVec<[usize; 1]>,
    /// What ends the whole run or search, such as a limit. Until the cycle is over, every formula is false.
    pub fatal: Option<Error>,
    pub inferences: u32,
    /// 1 once an intention has done a step.
    pub steps: u32,
    /// True if a cycle may go on with further steps that nothing could observe.
    pub may_sprint: bool,
    /// How many it took.
    pub sprinted: u32,
    pub oracle: Oracle,
}

impl Scratch {
    pub fn new(oracle: Oracle) -> Self {
        Self { oracle, ..Self::default() }
    }
}

impl<'a> Host<'a> {
    #[inline]
    pub fn plan(&self, id: PlanId) -> &'a Plan {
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
    pub fn select(&self) -> Select {
        self.runtime.setup.select
    }

    pub fn is_searching(&self) -> bool {
        matches!(self.scratch.oracle, Oracle::Search { .. })
    }

    /// One of `count` options.
    pub fn choose(&mut self, count: usize) -> usize {
        self.scratch.oracle.choose(count)
    }

    #[inline]
    pub fn fresh_id(&mut self) -> Id {
        let Oracle::Search { ids_in_use, .. } = &mut self.scratch.oracle else {
            self.mind.last_id = self.mind.last_id.wrapping_add(1);
            return self.mind.last_id;
        };
        let gap = ids_in_use.iter().zip(1..).position(|(used, id)| *used != id).unwrap_or(ids_in_use.len());
        ids_in_use.insert(gap, gap as Id + 1);
        gap as Id + 1
    }

    /// Records that an intention has moved, for fairness.
    #[inline]
    pub fn moved(&mut self, id: Id) {
        if self.detail.movers {
            self.step.movers.push(Opaque::new((self.me, id)));
        }
    }

    /// Records a plan that was chosen or a step that was done, for a person.
    pub fn note(&mut self, rule: &str, plan: PlanId, step: u32) {
        let plan = self.plan(plan);
        let notes = self.step.notes();
        notes.intention =
            Some(format!("{}: {}", self.mind.name, super::failure::show_trigger(&plan.trigger, &plan.names)));
        notes.rules.push(rule.to_owned());
        notes.places.extend(plan.locate(step).filter(|_| !plan.is_built_in));
    }

    pub fn print(&mut self, text: &str) {
        self.step.output.push(format!("[{}] {text}", self.mind.name));
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        let warnings = &mut self.step.notes().warnings;
        if warnings.len() < 20 && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub fn abort(&mut self, error: impl Into<Error>) {
        self.scratch.fatal.get_or_insert(error.into());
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
    pub fn candidates(&self, trigger: &Trigger, scope: &Term, with_library: bool) -> Vec<(PlanId, Term)> {
        let mut found = self.subplans(trigger, scope);
        found.extend(self.mind.library.candidates(trigger).iter().filter(|_| with_library).map(|id| (*id, Term::NIL)));
        found
    }

    /// True if the choice of a plan looks past the first that applies.
    pub fn weighs_all_plans(&self) -> bool {
        self.select() == Select::Any || self.mind.beliefs.selects_options
    }

    pub fn has_plan_for(&self, trigger: &Trigger, scope: &Term) -> bool {
        self.mind.library.candidates(trigger).iter().any(|id| self.plan(*id).trigger.kind == trigger.kind)
            || !self.subplans(trigger, scope).is_empty()
    }

    /// True if nothing could ever come of an event for a new intention, so that it need not be kept.
    #[inline]
    pub fn ignores(&self, trigger: &Trigger) -> bool {
        !trigger.kind.is_goal()
            && !self.runtime.learns_plans
            && !self.mind.library.has_scopes
            && !self.has_plan_for(trigger, &Term::NIL)
    }

    pub fn set_timer(&mut self, milliseconds: i64, agent: usize, alarm: Alarm) {
        self.read_clock();
        self.society.set_timer(milliseconds, agent, alarm);
    }

    /// The time since the start, in microseconds.
    pub fn read_clock(&mut self) -> i64 {
        if !self.is_searching() {
            self.runtime.wind(self.society);
        }
        self.society.now + self.society.passed
    }

    /// Ends the wait of an intention, and gives the milliseconds of its timeout that were left.
    pub fn end_wait(&mut self, id: Id) -> i64 {
        for question in self.mind.questions.iter_mut().filter(|question| question.asker == Some(id)) {
            question.asker = None;
        }
        self.read_clock();
        self.society.cancel_timer(self.me, &Alarm::Wake(id)).unwrap_or(0)
    }

    /// Starts the clock on a goal that has a `hard_deadline`.
    #[inline]
    pub fn watch_deadline(&mut self, goal: &Trigger) {
        for note in goal.unusual_notes().into_iter().flat_map(Term::items) {
            if let ("hard_deadline", [limit]) = note.named() {
                let expiry = Trigger::own(goal.kind, Term::compound("$deadline", [goal.subject()]));
                self.set_timer(limit.as_f64().unwrap_or(0.0) as i64, self.me, Alarm::Event(expiry));
            }
        }
    }
}
