//! The prelude's list of intentions, read for those that must see it.

use super::super::actor::Actor;
use super::super::agenda::{Agenda, Awaited, Fork, Id, Level, Owner, State, Task, Wait};
use super::super::choices::Choice;
use super::super::cycle::Circumstance;
use crate::compile::jason::clauses::{event, trigger};
use crate::compile::jason::code::END;
use crate::compile::jason::plans::PlanId;
use crate::term::jason::normalized;
use crate::term::jason::unknown::Terms;
use crate::term::{Bindings, Term, sym};

/// The answers that a `for` loop has not had yet.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Loop {
    pub bindings: Bindings,
    pub open: Vec<Choice>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Intentions {
    pub(super) list: Term,
    /// What `'$loop'(N)` stands for in the list.
    pub(super) loops: Vec<Loop>,
    /// The names of the stages that have work.
    work: Term,
    pub(super) numbers: Numbers,
}

impl Default for Intentions {
    fn default() -> Self {
        Self { list: Term::NIL, loops: Vec::new(), work: Term::NIL, numbers: Numbers::default() }
    }
}

impl Intentions {
    /// From the list and the work that a cycle has left. It keeps the loops that the list mentions, numbered in order.
    pub(super) fn new(solution: &Term, mut numbers: Numbers, all_loops: &[Loop]) -> Self {
        fn renumbered(term: &Term, old: &[Loop], new: &mut Vec<Loop>) -> Term {
            let ("$loop", [Term::Int(number)]) = term.named() else {
                return term.map_args(|arg| renumbered(arg, old, new));
            };
            new.extend(old.get(*number as usize).cloned());
            Term::compound("$loop", [Term::Int(new.len() as i64 - 1)])
        }
        let (list, work, mut loops) = (numbers.close_gaps(&solution.args()[0]), solution.args()[1].clone(), Vec::new());
        let list = if all_loops.is_empty() { list } else { renumbered(&list, all_loops, &mut loops) };
        Self { list, loops, work, numbers }
    }

    pub(super) fn is_well_formed(&self, actor: &Actor) -> bool {
        let (mut items, mut ids) = (self.list.items(), rustc_hash::FxHashSet::default());
        items.all(|intention| self.numbers.task(intention).is_some_and(|task| ids.insert(task.id)))
            && *items.rest == Term::NIL
            && !has_made_up_plan(&self.list, actor)
    }
}

/// True if the term holds a frame of a plan that does not exist.
pub(super) fn has_made_up_plan(term: &Term, actor: &Actor) -> bool {
    term.subterms().filter_map(Top::of_frame).any(|top| actor.runtime.loader.plans.get(top.plan.0.into()).is_none())
}

/// The host's id for each of the prelude's numbers, from 1; `None` if they are the same.
///
/// A search gives a new intention the lowest id that is free, and a run a new one. A variant must not see that, so
/// it gets numbers that go by age.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Numbers(Option<Vec<Id>>);

/// The intention with other numbers for itself, its owner and its forks.
fn with_numbers(intention: &Term, change: &mut impl FnMut(&Term) -> Term) -> Term {
    let ("i", [id, status, frames, mode, owner, forks]) = intention.named() else { return intention.clone() };
    let id = change(id);
    let mut first_changed = |holder: &Term| match holder.view() {
        (name @ sym::MINUS, [id, depth]) => Term::compound(name, [change(id), depth.clone()]),
        (name, [id, join, depth]) => Term::compound(name, [change(id), join.clone(), depth.clone()]),
        _ => holder.clone(),
    };
    let (owner, forks) = (first_changed(owner), Term::list(forks.items().map(first_changed)));
    Term::compound("i", [id, status.clone(), frames.clone(), mode.clone(), owner, forks])
}

impl Numbers {
    pub fn go_by_age(&mut self) {
        self.0.get_or_insert_default();
    }

    pub fn id(&self, shown: &Term) -> Option<Id> {
        match (&self.0, number(shown)?) {
            (Some(ids), shown @ 1..) => ids.get(shown as usize - 1).copied(),
            (_, id) => Some(id),
        }
    }

    pub fn shown(&self, id: Id) -> Term {
        let by_age = |ids: &Vec<Id>| ids.iter().rposition(|other| *other == id).map_or(0, |at| at as i64 + 1);
        Term::Int(self.0.as_ref().map_or(id.into(), by_age))
    }

    pub fn add(&mut self, id: Id) -> Term {
        self.0.iter_mut().for_each(|ids| ids.push(id));
        self.shown(id)
    }

    /// Forgets the numbers that the list lacks, so that states repeat. Gives the list with the new ones.
    fn close_gaps(&mut self, list: &Term) -> Term {
        let Some(ids) = &mut self.0 else { return list.clone() };
        let mut used = std::collections::BTreeSet::new();
        for intention in list.items() {
            with_numbers(intention, &mut |shown| {
                used.extend(number(shown).filter(|shown| (1..=ids.len()).contains(&(*shown as usize))));
                shown.clone()
            });
        }
        let used = Vec::from_iter(used);
        *ids = used.iter().map(|shown| ids[*shown as usize - 1]).collect();
        let position = |shown: &Term| used.binary_search(&number(shown)?).ok();
        let mut closer = |shown: &Term| position(shown).map_or_else(|| shown.clone(), |at| Term::Int(at as i64 + 1));
        let mut items = list.items();
        let renumbered: Vec<_> = items.by_ref().map(|intention| with_numbers(intention, &mut closer)).collect();
        Term::list_onto(renumbered, items.rest.clone())
    }

    pub fn task(&self, intention: &Term) -> Option<Task> {
        match self.0 {
            Some(_) => {
                task(&with_numbers(intention, &mut |shown| self.id(shown).map_or(Term::NIL, |id| Term::Int(id.into()))))
            }
            None => task(intention),
        }
    }
}

pub(super) fn number(term: &Term) -> Option<u32> {
    if let Term::Int(number) = term { u32::try_from(*number).ok() } else { None }
}

impl Wait {
    /// `waiting(On, Limit, Elapsed)`
    pub(super) fn to_term(&self) -> Term {
        let on = match &self.on {
            Awaited::Time => Term::atom("time"),
            Awaited::Goal => Term::atom("goal"),
            Awaited::Event(trigger) => event(trigger),
            Awaited::Formula(formula) => Term::compound("formula", [formula.clone()]),
            Awaited::Answer(pattern) => Term::compound("answer", [pattern.clone()]),
        };
        Term::compound("waiting", [on, Term::Int(self.limit), Term::list(self.elapsed.clone())])
    }

    pub(super) fn from_term(term: &Term) -> Option<Self> {
        let ("waiting", [on, Term::Int(limit), elapsed]) = term.named() else { return None };
        let on = match on.named() {
            ("time", []) => Awaited::Time,
            ("goal", []) => Awaited::Goal,
            ("formula", [formula]) => Awaited::Formula(formula.clone()),
            ("answer", [pattern]) => Awaited::Answer(pattern.clone()),
            _ => Awaited::Event(trigger(on)?),
        };
        Some(Self { on, limit: *limit, elapsed: elapsed.items().next().cloned() })
    }
}

/// The innermost frame of an intention.
pub(super) struct Top<'a> {
    pub plan: PlanId,
    pub step: u32,
    pub variables: &'a Term,
    pub scope: &'a Term,
}

impl<'a> Top<'a> {
    pub fn of(intention: &'a Term) -> Option<Self> {
        Self::of_frame(intention.args().get(2)?.items().next()?)
    }

    fn of_frame(frame: &'a Term) -> Option<Self> {
        let [plan, goal, _, variables, steps, scope, _] = frame.args() else { return None };
        let ("goal", [_, _, _]) = goal.named() else { return None };
        let step = steps.items().next().map_or(Some(END), |step| number(step.args().first()?))?;
        Some(Self { plan: PlanId(number(plan)?), step, variables, scope })
    }
}

fn fork(term: &Term) -> Option<Fork> {
    let [id, join, depth] = term.args() else { return None };
    Some(Fork { id: number(id)?, all: join.name()? == "all", depth: number(depth)? })
}

fn task(intention: &Term) -> Option<Task> {
    let intention = normalized(intention);
    let [id, status, frames, mode, owner, forks] = intention.args() else { return None };
    let state = match status.named() {
        ("posted", [goal]) => State::Posted(trigger(goal.args().first()?)?),
        ("ready", []) => State::Ready,
        ("acted", _) => State::Acted,
        _ => State::Waiting(Wait::from_term(status)?),
    };
    let level = |frame: &Term| {
        let Top { plan, step, variables, .. } = Top::of_frame(frame)?;
        Some(Level {
            plan,
            trigger: trigger(frame.args()[1].args().first()?)?,
            step,
            values: variables.items().cloned().collect(),
        })
    };
    let mut levels: Vec<_> = frames.items().map(level).collect::<Option<_>>()?;
    levels.reverse();
    let (goal, joined) = match owner.named() {
        ("fork", _) => (None, fork(owner)),
        (_, [id, depth]) => (number(id).zip(number(depth)), None),
        _ => (None, None),
    };
    let (is_suspended, forks) =
        (mode.name() == Some("suspended"), forks.items().map(fork).collect::<Option<Vec<_>>>()?);
    let owner = Owner { goal, forks: forks.into_iter().rev().collect(), joined }.if_any();
    Some(Task { id: number(id)?, state, is_suspended, owner, levels })
}

impl Circumstance for Intentions {
    fn can_deliberate(&self) -> bool {
        self.work.items().any(|stage| stage.name() == Some("deliberate"))
    }

    fn can_act(&self) -> bool {
        self.work.items().any(|stage| stage.name() == Some("act"))
    }

    fn ids(&self) -> Vec<Id> {
        let with_forks = self
            .list
            .items()
            .flat_map(|intention| intention.args().last().into_iter().flat_map(Term::items).chain([intention]));
        with_forks.filter_map(|holder| self.numbers.id(holder.args().first()?)).collect()
    }

    fn each_term(&self, _: Terms, visit: &mut dyn FnMut(&Term)) {
        visit(&self.list);
        for Loop { bindings, open } in &self.loops {
            bindings.values().for_each(&mut *visit);
            open.iter().for_each(|choice| choice.each_term(visit));
        }
    }

    fn each_plan(&self, visit: &mut dyn FnMut(PlanId)) {
        let frames = self.list.items().filter_map(|intention| intention.args().get(2)).flat_map(Term::items);
        frames.filter_map(Top::of_frame).for_each(|frame| visit(frame.plan));
    }
}

impl Agenda for Intentions {
    fn current(&self, _: Option<&Bindings>) -> Option<Task> {
        None
    }

    fn others(&self, _: bool) -> Vec<Task> {
        self.list.items().filter_map(|intention| self.numbers.task(intention)).collect()
    }
}

/// The intentions as a question shows them.
pub(super) struct Shown<'a> {
    pub current: Option<&'a Term>,
    /// True if the current one is doing a step, so that the first variables are those of its top plan.
    pub is_running: bool,
    pub others: &'a Term,
    pub numbers: &'a Numbers,
}

impl Agenda for Shown<'_> {
    fn current(&self, details: Option<&Bindings>) -> Option<Task> {
        let mut task = self.numbers.task(self.current?)?;
        if let (Some(bindings), Some(top)) = (details.filter(|_| self.is_running), task.levels.last_mut()) {
            top.values.iter_mut().zip(0..).for_each(|(value, var)| *value = bindings.substitute(&Term::Var(var)));
        }
        Some(task)
    }

    fn running(&self) -> Option<(Id, PlanId, u32)> {
        let current = self.current.filter(|_| self.is_running)?;
        Top::of(current).and_then(|top| Some((self.numbers.id(current.args().first()?)?, top.plan, top.step)))
    }

    fn others(&self, _: bool) -> Vec<Task> {
        self.others.items().filter_map(|intention| self.numbers.task(intention)).collect()
    }
}
