//! The door between a reasoning cycle and the internal actions: what they may see of the intentions,
//! and what they may ask to have done.

use super::renaming::Renaming;
use crate::compile::jason::code::Op;
use crate::compile::jason::plans::{Plan, PlanId, Plans};
use crate::term::jason::{FROM_SELF, NONE, Trigger, normalized, show};
use crate::term::{Bindings, Symbol, Term, sym};

/// The number of an intention. An event from outside is an intention with no plan yet.
pub(crate) type Id = u32;

/// What an intention waits for. Its variables are those of the plan that waits.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Awaited {
    Time,
    Event(Trigger),
    Formula(Term),
    /// The reply to a question, to be unified with the term.
    Answer(Term),
    /// The goal condition of a plan whose body has ended.
    Goal,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Wait {
    pub on: Awaited,
    /// The timeout in milliseconds; negative if there is none.
    pub limit: i64,
    /// Where the time waited goes. With one, a timeout is no failure.
    pub elapsed: Option<Term>,
}

impl Wait {
    pub fn on(on: Awaited) -> Self {
        Self { on, limit: -1, elapsed: None }
    }

    pub fn each_term(&self, visit: &mut dyn FnMut(&Term)) {
        match &self.on {
            Awaited::Time | Awaited::Goal => {}
            Awaited::Event(event) => event.each_term(visit),
            Awaited::Formula(term) | Awaited::Answer(term) => visit(term),
        }
        self.elapsed.iter().for_each(visit);
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        match &mut self.on {
            Awaited::Time | Awaited::Goal => {}
            Awaited::Event(event) => renaming.trigger(event),
            Awaited::Formula(term) | Awaited::Answer(term) => renaming.term(term),
        }
        self.elapsed.iter_mut().for_each(|term| renaming.term(term));
    }
}

#[derive(Clone)]
pub(crate) enum State {
    /// It waits for a plan for this event.
    Posted(Trigger),
    Ready,
    /// It waits to hear how its action went.
    Acted,
    Waiting(Wait),
}

/// An intention, as an internal action sees it.
#[derive(Clone)]
pub(crate) struct Task {
    pub id: Id,
    pub state: State,
    pub is_suspended: bool,
    /// `None` if it stands alone.
    pub owner: Option<Owner>,
    /// The plans under way, outermost first.
    pub levels: Vec<Level>,
}

/// What an intention is a part of.
#[derive(Clone)]
pub(crate) struct Owner {
    /// For a subplan that reacts to a belief: the intention that holds its goal, and the goal's depth.
    pub goal: Option<(Id, u32)>,
    /// Those that it is a branch of, outermost first.
    pub forks: Vec<Fork>,
    /// In a search, the latest fork that it has come out of. Jason goes on treating it as a branch.
    pub joined: Option<Fork>,
}

impl Owner {
    pub fn if_any(self) -> Option<Self> {
        (self.goal.is_some() || !self.forks.is_empty() || self.joined.is_some()).then_some(self)
    }
}

/// A fork that an intention is a branch of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Fork {
    pub id: Id,
    pub all: bool,
    /// How many plans the intention had at the fork.
    pub depth: u32,
}

impl Task {
    pub fn forks(&self) -> &[Fork] {
        self.owner.as_ref().map_or(&[], |owner| &owner.forks)
    }

    pub fn joined(&self) -> Option<&Fork> {
        self.owner.as_ref()?.joined.as_ref()
    }

    /// True if, were actions slow, it could be in the middle of one.
    pub fn may_be_acting(&self, plans: &Plans) -> bool {
        let step = self.levels.last().and_then(|top| plans[top.plan].code.instructions.get(top.step as usize));
        match self.state {
            State::Acted => true,
            State::Ready => step.is_some_and(|step| matches!(step.op, Op::Act | Op::Variable)),
            _ => false,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Level {
    pub plan: PlanId,
    pub trigger: Trigger,
    /// The number of the instruction in hand.
    pub step: u32,
    /// Those of the plan's variables, if details were asked for.
    pub values: Vec<Term>,
}

impl Level {
    /// The steps that are left, with the values.
    pub fn steps(&self, plan: &Plan) -> impl Iterator<Item = Term> {
        let value = |var: u32| self.values.get(var as usize).cloned().unwrap_or(Term::Var(var));
        plan.code.onward(self.step).map(move |instruction| normalized(&instruction.step().map_vars(&mut &value)))
    }
}

/// The names of the variables that stand among `values`, which are those of variables named `names`.
pub(crate) fn names_among(values: &[Term], names: &[Symbol]) -> Vec<Symbol> {
    let unnamed = Symbol::new("_");
    let mut found = vec![unnamed; values.iter().map(Term::var_bound).max().unwrap_or(0) as usize];
    for (value, name) in values.iter().zip(names).rev() {
        if let Term::Var(var) = value {
            found[*var as usize] = *name;
        }
    }
    found
}

/// With `details`, the bindings of the plan that is running, each [`Level`] has its values.
pub(crate) trait Agenda {
    /// The intention that is running, or whose event is being handled.
    fn current(&self, details: Option<&Bindings>) -> Option<Task>;

    /// The intention that is doing a step, with its plan and its instruction.
    fn running(&self) -> Option<(Id, PlanId, u32)> {
        None
    }

    /// The others: those with events in their order, then those that wait, then those that are ready.
    fn others(&self, details: bool) -> Vec<Task>;
}

/// No intentions.
impl Agenda for () {
    fn current(&self, _: Option<&Bindings>) -> Option<Task> {
        None
    }

    fn others(&self, _: bool) -> Vec<Task> {
        Vec::new()
    }
}

/// What an internal action asks of the reasoning cycle. A depth counts the plans below a goal.
#[derive(Clone)]
pub(super) enum Effect {
    /// An event for a new intention.
    Raise(Trigger),
    /// The running intention waits, and its step ends when the wait does.
    Wait(Wait),
    Drop(Id),
    Suspend(Id),
    Resume(Id),
    Succeed(Id, u32),
    /// With the annotations for the event `-!g`.
    Fail(Id, u32, Term),
}

impl Effect {
    /// The intention that it bears on.
    pub fn subject(&self) -> Option<Id> {
        match self {
            Self::Raise(_) | Self::Wait(_) => None,
            Self::Drop(id) | Self::Suspend(id) | Self::Resume(id) | Self::Succeed(id, _) | Self::Fail(id, ..) => {
                Some(*id)
            }
        }
    }
}

/// `^!g[state(State)[reason(Reason)]]`
pub(super) fn meta_event(goal: &Trigger, state: &str, reason: &Term) -> Trigger {
    use crate::term::jason::{annotate, with_notes};
    let subject = goal.subject().canonical();
    let reason = if *reason == NONE { Term::string("") } else { reason.canonical().shifted(subject.var_bound()) };
    let state =
        with_notes(Term::compound("state", [Term::atom(state)]), Term::list([Term::compound("reason", [reason])]));
    Trigger::new(goal.kind.with(sym::META), &annotate(&subject, &Term::list([state])))
}

/// `+!g(X)`, without the usual source.
pub(crate) fn show_trigger(trigger: &Trigger, names: &[Symbol]) -> String {
    let subject = if *trigger.notes() == *FROM_SELF { trigger.literal.clone() } else { trigger.subject() };
    let goal = if trigger.kind.goal == sym::NONE { "" } else { trigger.kind.goal.name() };
    format!("{}{goal}{}", trigger.kind.change, shortened(show(&subject, names)))
}

pub(super) fn shortened(text: String) -> String {
    text.char_indices().nth(200).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}
