//! Thielscher's transformation rules, for one desire or intention at a time.

use super::stack::{Desire, Duty, Frame, Intention, Stack, TO_ACHIEVE, Task};
use crate::base::error::Result;
use crate::base::source::Span;
use crate::engine::native::index::{PlanIndex, Signs, parts};
use crate::engine::{Level, Select, Setup};
use crate::syntax::asl::{Plan, Step};
use crate::term::print::Notation;
use crate::term::{Bindings, Pool, Renaming, Term};
use crate::theory::logic::{Flow, GO_ON, STOP, proceed};
use crate::theory::world::{Situation, Transitions, by_instance};

pub(crate) struct Rules {
    pub setup: Setup,
    pub plans: Vec<Plan>,
    pub index: PlanIndex,
    /// By plan and variable: how many steps must be done before the variable is needed no more.
    last_uses: Vec<Vec<u32>>,
}

/// One step of an intention.
#[derive(Default)]
pub(crate) struct Act {
    /// The ways in which its action can go; none if it is not an action.
    pub outcomes: Transitions,
    /// What the intention becomes.
    pub next: Option<Task>,
}

impl Rules {
    pub fn new(plans: &[Plan], setup: Setup) -> Self {
        let mut pool = Pool::default();
        let shared =
            |plan: &Plan| Plan { body: plan.body.iter().map(|step| pool.share(step)).collect(), ..plan.clone() };
        let last_uses = |plan: &Plan| {
            let mut last = vec![0; plan.scope.names.len()];
            (1..).zip(&plan.body).for_each(|(count, step)| step.each_var(&mut |var| last[var as usize] = count));
            last
        };
        Self {
            index: PlanIndex::new(plans.iter().map(|plan| &plan.trigger)),
            last_uses: plans.iter().map(last_uses).collect(),
            plans: plans.iter().map(shared).collect(),
            setup,
        }
    }

    fn frame(&self, plan: u32, done: u32, bindings: &Bindings, posted: Option<&Term>, duty: &Duty) -> Frame {
        Frame::new(plan, done, &self.last_uses[plan as usize], bindings, posted, duty)
    }

    /// Select, rule 2: calls `found` with the intention for each applicable plan instance that may be chosen.
    pub fn options(&self, desire: &Desire, situation: &Situation, found: &mut dyn FnMut(Intention) -> Flow) -> Flow {
        let free = desire
            .duty
            .result
            .iter()
            .chain([&desire.subject, &desire.duty.serving])
            .map(Term::var_bound)
            .fold(0, u32::max);
        for id in self.index.candidates_for(desire.signs, &desire.subject) {
            let plan = &self.plans[id as usize];
            let own = plan.scope.var_count();
            let mut bindings = Bindings::new(own + free);
            let subject = if free == 0 { &desire.subject } else { &desire.subject.shifted(own) };
            let is_relevant = match parts(&plan.trigger) {
                (signs, wanted) if signs == desire.signs => bindings.unify(wanted, subject),
                // The trigger `+X` takes a goal too.
                _ => bindings.unify(&plan.trigger, &desire.event().shifted(own)),
            };
            if !is_relevant {
                continue;
            }
            let duty = desire.duty.map(|term| term.shifted(own));
            let mut flow = None;
            let solved = self.setup.world.solve(situation, &plan.context, &mut bindings, &mut |bindings| {
                let serving = self.serving((desire.signs, subject), &duty, bindings);
                let top = self.frame(id, 0, bindings, None, serving.as_ref().unwrap_or(&duty));
                let last = flow.insert(found(Intention { top: Some(top), below: desire.below.clone() }));
                if self.setup.select == Select::Any && last.as_ref().is_ok_and(|flow| flow.is_continue()) {
                    GO_ON
                } else {
                    STOP
                }
            });
            let _ = solved.map_err(|error| error.placed(|| plan.scope.locate(&plan.context)))?;
            match flow {
                Some(flow) if self.setup.select != Select::Any => return flow,
                Some(flow) => proceed!(flow),
                None => {}
            }
        }
        GO_ON
    }

    /// The duty with the event's goal among those served, if a property asks about that goal.
    #[inline]
    fn serving(&self, (signs, goal): (Signs, &Term), duty: &Duty, bindings: &Bindings) -> Option<Duty> {
        if self.setup.watched.is_empty() {
            return None;
        }
        let (goal, served) = (bindings.resolve(goal), bindings.resolve(&duty.serving));
        let is_watched = signs == TO_ACHIEVE && self.setup.watched.iter().any(|pattern| pattern.unifies_with(&goal));
        let is_new = is_watched && !served.items().any(|other| *other == goal);
        is_new.then(|| Duty { result: duty.result.clone(), serving: Term::list_onto([goal], served) })
    }

    /// The step that the intention is at, if it is at one.
    pub fn next_step(&self, intention: &Intention) -> Option<&Term> {
        let frame = intention.top.as_ref()?;
        self.plans[frame.plan as usize].body.get(frame.done as usize)
    }

    /// Act, rules 1 to 5: calls `found` with each step that the intention can do.
    pub fn acts(&self, intention: &Intention, situation: &Situation, found: &mut dyn FnMut(Act) -> Flow) -> Flow {
        let silently = |next| Act { outcomes: Transitions::new(), next };
        // 1. The empty intention is achieved.
        let Some(frame) = &intention.top else { return found(silently(None)) };
        // 2. A finished body gives way to the one below.
        let Some(step) = self.next_step(intention) else {
            return found(silently(Some(Task::Intention(self.resumed(frame, &intention.below)))));
        };
        let mut bindings = frame.bindings();
        let duty = frame.duty.map(|term| frame.opened(term));
        let advanced = |bindings: &Bindings| {
            let top = Some(self.frame(frame.plan, frame.done + 1, bindings, None, &duty));
            Some(Task::Intention(Intention { top, below: intention.below.clone() }))
        };
        let here = |error: crate::Error| error.placed(|| self.place(frame));
        let step = if matches!(step, Term::Var(_)) { &bindings.walk(step).clone() } else { step };
        match Step::of(step) {
            // 4. A subgoal becomes a desire.
            Step::Achieve(goal) => {
                let goal = bindings.evaluate_literal(goal).map_err(here)?;
                found(silently(Some(Task::Desire(self.posted(goal, frame, &bindings, &duty, &intention.below)))))
            }
            // 5. A test binds its variables.
            Step::Test(formula) => {
                let found = &mut |bindings: &mut Bindings| found(silently(advanced(bindings)));
                self.setup.world.solve(situation, formula, &mut bindings, found).map_err(here)
            }
            // 3. An action is done if it is known to be possible.
            _ => {
                let action = bindings.evaluate_literal(step).map_err(here)?;
                for outcomes in by_instance(self.setup.world.transitions(situation, &action).map_err(here)?) {
                    let mark = bindings.mark();
                    if !action.is_ground() && outcomes[0].action.is_ground() {
                        bindings.unify(&action, &outcomes[0].action);
                    }
                    proceed!(found(Act { next: advanced(&bindings), outcomes }));
                    bindings.undo(mark);
                }
                GO_ON
            }
        }
    }

    /// The desire for the step `!goal`. A body that this finishes is dropped, and the desire takes over its duty.
    fn posted(&self, goal: Term, frame: &Frame, bindings: &Bindings, duty: &Duty, below: &Stack) -> Desire {
        let (duty, below) = if frame.done as usize + 1 == self.plans[frame.plan as usize].body.len() {
            (duty.map(|term| bindings.resolve(term)), below.clone())
        } else {
            let result = Some(&goal).filter(|goal| !goal.is_ground());
            let waiting = self.frame(frame.plan, frame.done + 1, bindings, result, duty);
            (Duty { result: result.cloned(), serving: Term::NIL }, below.pushed(waiting))
        };
        if goal.is_ground() && duty.is_ground() {
            return Desire { signs: TO_ACHIEVE, subject: goal, duty, below };
        }
        let mut renaming = Renaming::default();
        Desire { signs: TO_ACHIEVE, subject: renaming.apply(&goal), duty: duty.map(|term| renaming.apply(term)), below }
    }

    /// The intention `below`, with what `finished` has bound.
    fn resumed(&self, finished: &Frame, below: &Stack) -> Intention {
        let Some((waiting, below)) = below.popped() else { return Intention { top: None, below: Stack::default() } };
        Intention { top: Some(self.handed_back(finished.duty.result.as_ref(), waiting)), below: below.clone() }
    }

    fn handed_back(&self, result: Option<&Term>, waiting: &Frame) -> Frame {
        let (Some(result), Some(posted)) = (result, &waiting.posted) else { return waiting.clone() };
        let mut bindings = waiting.bindings();
        let result = bindings.import(result);
        bindings.unify(&waiting.opened(posted), &result);
        self.frame(waiting.plan, waiting.done, &bindings, None, &waiting.duty.map(|term| waiting.opened(term)))
    }

    /// The frames of a stack from the top, each with what the levels above it have bound so far.
    pub fn frames_below<'a>(&'a self, duty: &Duty, below: &'a Stack) -> impl Iterator<Item = Frame> + use<'a> {
        below.frames().scan(duty.result.clone(), |result, waiting| {
            let frame = self.handed_back(result.as_ref(), waiting);
            result.clone_from(&frame.duty.result);
            Some(frame)
        })
    }

    /// Where the frame's next step stands, or its plan if it has none.
    pub fn place(&self, frame: &Frame) -> Span {
        place_of(&self.plans[frame.plan as usize], frame.done as usize)
    }

    /// The plan's trigger as written, and the steps that are left.
    pub fn level(&self, frame: &Frame) -> Level {
        let (plan, bindings) = (&self.plans[frame.plan as usize], frame.bindings());
        let steps = steps_left(plan.body[frame.done as usize..].iter().map(|step| bindings.resolve(step)));
        Level::new(format!("{} <- {steps}", plan.scope.show(&plan.trigger)), Some(self.place(frame)))
    }
}

/// Where the step at this position stands, or the plan if it has none.
pub(crate) fn place_of(plan: &Plan, position: usize) -> Span {
    let Some(step) = plan.body.get(position) else { return plan.scope.span.clone() };
    plan.scope.locate_again(step, plan.body[..position].iter().filter(|earlier| *earlier == step).count())
}

/// The first few steps of a body, for a person.
pub(crate) fn steps_left(mut steps: impl Iterator<Item = Term>) -> String {
    const SHOWN: usize = 6;
    let mut shown: Vec<_> =
        steps.by_ref().take(SHOWN).map(|step| step.printed(Notation::AgentSpeak).to_string()).collect();
    shown.extend(steps.next().map(|_| "…".into()));
    if shown.is_empty() { "true".into() } else { shown.join("; ") }
}

/// Collects what a rule finds.
pub(crate) fn collect<T>(find: impl FnOnce(&mut dyn FnMut(T) -> Flow) -> Flow) -> Result<Vec<T>> {
    let mut all = Vec::new();
    let _ = find(&mut |item| {
        all.push(item);
        GO_ON
    })?;
    Ok(all)
}
