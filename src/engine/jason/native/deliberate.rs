//! From an event to a plan: SelEv, RelPl, ApplPl, SelAppl and AddIM.

use rustc_hash::FxHashSet;

use super::super::actor::Actor;
use super::super::agenda::meta_event;
use super::super::solve::Solver;
use super::super::table::plainly_differ;
use super::branches::{choose_branch, has_open_percepts};
use super::control::vet_meta_events;
use super::intention::{Frame, Goal, Intention, Status};
use super::queues::{InHand, Queues};
use crate::compile::jason::plans::{Plan, PlanId};
use crate::engine::Select;
use crate::term::jason::{Kind, NONE, Predicate, Trigger, core};
use crate::term::{Bindings, Renaming, Term, sym};

/// An applicable plan. The event's variables follow the plan's own in its bindings.
struct Applicable {
    plan: PlanId,
    scope: Term,
    bindings: Box<Bindings>,
}

impl Queues {
    /// An event for a new intention.
    #[inline]
    pub(super) fn raise(&mut self, event: Trigger, actor: &mut Actor) {
        self.announce(&event, actor);
        if !actor.ignores(&event) {
            self.place(Intention::new(actor.next_number(), Status::Posted(Goal::of(event))), actor);
        }
    }

    /// Lets those that wait for an event, or that watch goals, hear of it.
    #[inline]
    pub(super) fn announce(&mut self, event: &Trigger, actor: &mut Actor) {
        if !self.watchers.is_empty() {
            self.overhear(event);
        }
        if event.kind.is_goal() {
            self.meta(event, "pending", &NONE, actor);
            actor.watch_deadline(event);
        }
    }

    #[inline]
    pub(super) fn meta(&mut self, goal: &Trigger, state: &str, reason: &Term, actor: &mut Actor) {
        if actor.mind.library.has_meta_plans && goal.kind.goal != sym::NONE && goal.kind.change != sym::META {
            let event = meta_event(goal, state, reason);
            if actor.has_plan_for(&event, &Term::NIL) {
                self.place_first(Intention::new(actor.next_number(), Status::Posted(Goal::of(event))), actor);
            }
        }
    }

    /// Handles one event. Those from outside that have no plan are passed over, and do not count.
    #[inline]
    pub(super) fn deliberate(&mut self, actor: &mut Actor) {
        while self.next_event(actor).is_some_and(|intention| self.handle_event(intention, actor)) {}
    }

    /// True if the event is passed over.
    #[inline]
    pub(super) fn handle_event(&mut self, mut intention: Box<Intention>, actor: &mut Actor) -> bool {
        actor.rule("SelEv");
        actor.moved(intention.id);
        let Status::Posted(goal) = &intention.status else { return false };
        let kind = goal.trigger.kind;
        if actor.mind.library.has_meta_plans && intention.is_atomic() {
            vet_meta_events(&intention, actor);
        }
        if actor.mind.library.has_scopes && intention.depth == 0 && kind.goal == sym::NONE {
            self.react_within_goals(&intention, goal, actor);
        }
        let is_passed_over = match self.choose_plan(&intention, goal, intention.scope(), true, actor) {
            Some(chosen) => {
                self.adopt(&mut intention, chosen, actor);
                self.place(intention, actor);
                false
            }
            None if kind.goal == sym::NONE || kind.change == sym::META => {
                let is_external = intention.depth == 0;
                intention.advance(actor);
                self.place(intention, actor);
                is_external
            }
            None => {
                self.lack_plan(intention, actor);
                self.apply_effects(actor);
                return false;
            }
        };
        self.apply_effects(actor);
        self.notice(actor);
        is_passed_over
    }

    /// Among the subplans in `scope`, and then `with_library` the agent's own.
    #[inline]
    fn choose_plan(
        &self,
        intention: &Intention,
        goal: &Goal,
        scope: &Term,
        with_library: bool,
        actor: &mut Actor,
    ) -> Option<Applicable> {
        actor.rule("RelPl");
        actor.rule("ApplPl");
        let agenda = InHand { queues: self, current: intention.view(), bindings: Some(&intention.bindings) };
        if has_open_percepts(actor)
            && let Some(candidates) =
                narrowed_candidates(goal, actor.candidates(&goal.trigger, scope, with_library), &agenda, actor)
        {
            return choose_among_all(goal, candidates, &agenda, actor);
        }
        if actor.select() == Select::Any || !matches!(scope, Term::Atom(_)) || actor.mind.beliefs.selects_options {
            return choose_among_all(goal, actor.candidates(&goal.trigger, scope, with_library), &agenda, actor);
        }
        let (mut bindings, open, mut tried) = (Box::<Bindings>::default(), goal.var_bound(), 0);
        loop {
            // A context may change the library, so it is read afresh after each.
            let candidates = actor.mind.library.candidates(&goal.trigger);
            let (id, plan) = loop {
                let id = *candidates.get(tried)?;
                let plan = actor.plan(id);
                tried += 1;
                if may_be_relevant(plan, &goal.trigger) {
                    bindings.reset(plan.var_count + open);
                    if is_relevant(plan, &goal.trigger, &mut bindings) {
                        break (id, plan);
                    }
                }
            };
            if (Solver { actor, agenda: &agenda, bindings: &mut bindings, plan: Some(plan), names: &plan.names })
                .solve(&plan.context)
            {
                return Some(Applicable { plan: id, scope: Term::NIL, bindings });
            }
        }
    }

    /// A change of belief also starts a subplan in each intention that has one for it.
    fn react_within_goals(&mut self, event: &Intention, goal: &Goal, actor: &mut Actor) {
        let owners = self.iter().filter(|intention| intention.owner.is_none());
        let mut scoped: Vec<_> = owners
            .filter_map(|owner| {
                let (frame, depth) =
                    owner.frames().zip((0..owner.depth).rev()).find(|(frame, _)| actor.plan(frame.plan).is_scoped())?;
                Some((owner.id, depth, frame.scope.clone()))
            })
            .collect();
        scoped.sort_by_key(|(id, ..)| *id);
        for (owner, depth, scope) in scoped {
            if let Some(chosen) = self.choose_plan(event, goal, &scope, false, actor) {
                let mut reaction = Intention::new(actor.next_number(), Status::Posted(goal.clone()));
                reaction.owner = Some((owner, depth));
                self.adopt(&mut reaction, chosen, actor);
                self.place(reaction, actor);
            }
        }
    }

    /// AddIM
    #[inline]
    fn adopt(&mut self, intention: &mut Intention, chosen: Applicable, actor: &mut Actor) {
        let Status::Posted(mut goal) = std::mem::replace(&mut intention.status, Status::Ready) else { return };
        let Applicable { plan: id, mut scope, mut bindings } = chosen;
        let plan = actor.plan(id);
        if actor.detail.notes {
            actor.rule("SelAppl");
            actor.note("AddIM", id, crate::compile::jason::code::END);
        }
        if goal.trigger.kind == Kind::ACHIEVE {
            self.meta(&goal.trigger, "executing", &NONE, actor);
        }
        if goal.var_bound() > 0 {
            goal.trigger = goal.trigger.map(|term| bindings.instantiate(term, plan.var_count));
            goal.links.iter_mut().for_each(|(_, term)| *term = bindings.instantiate(term, plan.var_count));
        }
        if plan.is_scoped() {
            scope = Term::list_onto(
                [Term::list([Term::Int(id.0.into()), bindings.substitute(&plan.shared).canonical()])],
                scope,
            );
        }
        if goal.trigger.kind.is_goal() && intention.top.as_ref().is_some_and(|top| top.is_at_last_step(actor)) {
            self.make_tail_call(intention, &mut goal, &mut bindings, actor);
        }
        let at = plan.code.start;
        intention.push(
            Frame { at, plan: id, code: id, origin: at, goal, scope, controls: Vec::new() },
            bindings,
            actor,
        );
    }

    /// A plan whose last step posts its own goal again makes way for the new one.
    #[inline]
    pub(super) fn make_tail_call(
        &mut self,
        intention: &mut Intention,
        goal: &mut Goal,
        bindings: &mut Bindings,
        actor: &mut Actor,
    ) {
        let Some(top) = &intention.top else { return };
        let own = &top.goal.trigger;
        if own.kind.goal == sym::NONE
            || own.kind.change == sym::META
            || Predicate::of(&own.literal) != Predicate::of(&goal.trigger.literal)
        {
            // A failure counts the plans below it.
            return if goal.floor.is_none() {
                close_loop(intention, actor)
            };
        }
        if actor.plan(top.plan).is_scoped() || top.goal.floor.is_some() && intention.has_atomic_plan() {
            return;
        }
        if top.goal.links.is_empty() {
            goal.links.clear();
        } else if !relink(&top.goal, &intention.bindings, goal, bindings) {
            return;
        }
        if actor.mind.library.has_meta_plans {
            self.finished(&own.clone(), "achieved", actor);
        }
        match top.goal.floor {
            Some(floor) => intention.unwind(floor),
            None => intention.vacate(),
        }
    }

    pub(super) fn finished(&mut self, goal: &Trigger, how: &str, actor: &mut Actor) {
        self.meta(goal, how, &NONE, actor);
        self.meta(goal, "finished", &NONE, actor);
    }
}

/// Makes `new` hand its results to the caller of `old`. It declines a result that grows with each call, since
/// work on that would be quadratic.
fn relink(old: &Goal, old_bindings: &Bindings, new: &mut Goal, new_bindings: &mut Bindings) -> bool {
    let mut links: Vec<_> = old.links.iter().map(|(var, term)| (*var, old_bindings.substitute(term))).collect();
    if !links.iter().all(|(_, value)| value.is_ground() || matches!(value, Term::Var(_))) {
        return false;
    }
    for (_, value) in &mut links {
        if let Term::Var(var) = *value {
            if new.links.iter().all(|(other, _)| *other != var) {
                new.links.push((var, Term::Var(new_bindings.fresh(1))));
            }
            *value = new.links.iter().find(|(other, _)| *other == var).map_or(NONE, |(_, term)| term.clone());
        }
    }
    new.links = links;
    true
}

/// Where tail calls have come back to the top plan, drops its earlier copy, so that a loop has finitely many states.
/// Where nothing can tell, it drops any plan that lies between two such.
fn close_loop(intention: &mut Intention, actor: &mut Actor) {
    let Some(top) = intention.top.as_ref().filter(|_| !actor.mind.library.has_meta_plans) else { return };
    let is_idle = |frame: &&Frame| {
        let trigger = &frame.goal.trigger;
        trigger.kind == Kind::ACHIEVE
            && frame.is_at_last_step(actor)
            && frame.goal.links.is_empty()
            && frame.scope == Term::NIL
            && !actor.has_plan_for(&Trigger::own(trigger.kind.with(sym::MINUS), trigger.literal.clone()), &Term::NIL)
    };
    let is_copy = |frame: &Frame| {
        frame.plan == top.plan && frame.goal.trigger == top.goal.trigger && top.goal.trigger.var_bound() == 0
    };
    let callers = intention.frames().skip(1).take(actor.loop_reach() as usize);
    let is_between = actor.forgets_plans()
        && intention.frames().take(3).filter(is_idle).count() == 3
        && !intention.frames().skip(1).any(|frame| actor.plan(frame.plan).is_atomic);
    let copy = || callers.take_while(|frame| frame.is_at_last_step(actor)).position(is_copy);
    let Some(above) = is_between.then_some(0).or_else(copy) else { return };
    if !intention.frames().take(above + 2).all(|frame| is_idle(&frame)) {
        return;
    }
    actor.mind.has_closed_loop = true;
    let mut kept = Vec::new();
    for _ in 0..=above {
        kept.extend(intention.top.clone().map(|frame| (frame, intention.bindings.clone())));
        intention.pop();
    }
    intention.pop();
    kept.into_iter().rev().for_each(|(frame, bindings)| intention.push(frame, bindings, actor));
}

#[inline]
fn may_be_relevant(plan: &Plan, event: &Trigger) -> bool {
    plan.trigger.kind == event.kind && !plainly_differ(&plan.trigger.literal, &event.literal)
}

/// RelPl
#[inline]
fn is_relevant(plan: &Plan, event: &Trigger, bindings: &mut Bindings) -> bool {
    let (head, offset) = (&plan.trigger, plan.var_count);
    let ((name, own), (other, given)) = (head.literal.view(), event.literal.view());
    if name != other || own.len() != given.len() || !name.is_ordinary() && matches!(core(&head.literal), Term::Var(_)) {
        return bindings.matches(&head.subject(), &event.subject().shifted(offset));
    }
    own.iter().zip(given).all(|(own, given)| fits(own, given, offset, bindings))
        && (matches!(head.notes(), Term::Atom(_)) || bindings.match_notes(head.notes(), &event.notes().shifted(offset)))
}

/// Matches one argument. As a rule it is a variable's first occurrence, which nothing will have to undo.
#[inline(always)]
pub(super) fn fits(own: &Term, given: &Term, offset: u32, bindings: &mut Bindings) -> bool {
    if let Term::Var(var) = own {
        match (bindings.slot(*var), given) {
            (slot @ None, _) if given.is_ground() => {
                *slot = Some(given.clone());
                return true;
            }
            (Some(Term::Int(value)), Term::Int(other)) => return value == other,
            _ => {}
        }
    }
    if let (Term::Int(_) | Term::Atom(_), Term::Int(_) | Term::Atom(_)) = (own, given) {
        own == given
    } else if given.is_ground() {
        bindings.matches(own, given)
    } else {
        bindings.matches(own, &given.shifted(offset))
    }
}

/// The bindings with which a plan in its scope is relevant to a goal, if it is.
fn relevance(plan: &Plan, scope: &Term, goal: &Goal) -> Option<Bindings> {
    let mut bindings = Bindings::new(plan.var_count + goal.var_bound());
    let shared =
        scope.items().next().and_then(|entry| entry.items().nth(1)).map_or(Term::NIL, |values| bindings.import(values));
    let fits = may_be_relevant(plan, &goal.trigger)
        && bindings.unify(&plan.inherited, &shared)
        && is_relevant(plan, &goal.trigger, &mut bindings);
    fits.then_some(bindings)
}

/// The one candidate that is taken, or none, with the free fluents chosen to fit. `None` if the contexts must be solved in turn.
#[cold]
fn narrowed_candidates(
    goal: &Goal,
    mut candidates: Vec<(PlanId, Term)>,
    agenda: &InHand,
    actor: &mut Actor,
) -> Option<Vec<(PlanId, Term)>> {
    let beliefs = &actor.mind.beliefs;
    let is_plain = |plan: &Plan| !plan.is_built_in && beliefs.is_pure(&plan.context);
    if beliefs.selects_options || !candidates.iter().all(|(id, _)| is_plain(actor.plan(*id))) {
        return None;
    }
    let mut relevant = Vec::new();
    candidates.retain(|(id, scope)| {
        let plan = actor.plan(*id);
        relevance(plan, scope, goal).map(|bindings| relevant.push((plan, bindings))).is_some()
    });
    Some(Vec::from_iter(choose_branch(&mut relevant, agenda, actor).map(|chosen| candidates.swap_remove(chosen))))
}

/// The way that takes scopes, `select__option` rules and every applicable plan into account.
fn choose_among_all(
    goal: &Goal,
    candidates: Vec<(PlanId, Term)>,
    agenda: &InHand,
    actor: &mut Actor,
) -> Option<Applicable> {
    let mut options = Vec::new();
    for (id, scope) in candidates {
        let plan = actor.plan(id);
        let is_needless = plan.is_built_in && !options.is_empty();
        let Some(mut bindings) = (!is_needless).then(|| relevance(plan, &scope, goal)).flatten() else { continue };
        let (mark, mut seen) = (bindings.mark(), FxHashSet::default());
        let mut keep = |solver: &mut Solver| {
            let (mut renaming, mut bindings) = (Renaming::default(), solver.bindings.clone());
            let values: Vec<_> =
                (0..mark.count()).map(|var| renaming.apply(&bindings.substitute(&Term::Var(var)))).collect();
            bindings.tidy(mark);
            if solver.prefers(&goal.trigger.map(|term| term.shifted(plan.var_count))) && seen.insert(values) {
                options.push(Applicable { plan: id, scope: scope.clone(), bindings: Box::new(bindings) });
            }
        };
        let wants_all = actor.weighs_all_plans() && !plan.is_built_in;
        let mut solver = Solver { actor, agenda, bindings: &mut bindings, plan: Some(plan), names: &plan.names };
        if wants_all {
            solver.each(&plan.context, keep);
        } else if solver.solve(&plan.context) {
            keep(&mut solver);
            break;
        }
    }
    let chosen = if actor.select() == Select::Any { actor.choose(options.len()) } else { 0 };
    options.into_iter().nth(chosen)
}
