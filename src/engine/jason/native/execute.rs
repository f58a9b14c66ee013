//! One step of an intention: ExecInt and ClrInt.

use super::super::actor::Actor;
use super::super::agenda::{Awaited, Effect, Fork, Wait};
use super::super::departures::Departure;
use super::super::failure::Failure;
use super::super::solve::Solver;
use super::control::vet_meta_events;
use super::intention::{Control, Goal, Intention, Status};
use super::queues::{InHand, Queues};
use crate::compile::jason::code::{END, Instruction, Op};
use crate::term::jason::{Kind, Trigger, is_literal, steps_of};
use crate::term::{Args, Bindings, Renaming, Term, sym};

/// What is to become of the intention after a step.
enum Next {
    Advance,
    Jump(u32),
    Post(Goal),
    Acted(Term, Option<Failure>),
    Fail(Failure),
}

impl Queues {
    /// Lends a solver that works on the bindings of the intention's top plan.
    #[inline]
    pub(super) fn solving<T>(
        &self,
        intention: &mut Intention,
        actor: &mut Actor,
        work: impl FnOnce(&mut Solver) -> T,
    ) -> T {
        let (current, bindings) = intention.split();
        let plan = current.top.map(|top| actor.plan(top.plan));
        let agenda = InHand { queues: self, current, bindings: None };
        work(&mut Solver { actor, agenda: &agenda, bindings, plan, names: plan.map_or(&[], |plan| &plan.names) })
    }

    #[inline]
    pub(super) fn execute(&mut self, mut intention: Box<Intention>, actor: &mut Actor) {
        actor.rule("SelInt");
        actor.moved(intention.id);
        intention.lingers = false;
        let next = loop {
            let Some(top) = &mut intention.top else { return };
            let Some(instruction) = top.instruction(actor) else { break Next::Advance };
            if actor.detail.notes {
                actor.note("ExecInt", top.plan, top.step());
            }
            let (op, operand) = (&instruction.op, &instruction.operand);
            break match *op {
                Op::If { then, otherwise } => {
                    Next::Jump(if self.solving(&mut intention, actor, |solver| solver.solve(operand)) {
                        then
                    } else {
                        otherwise
                    })
                }
                Op::While { body } => self.go_round(&mut intention, instruction, body, actor),
                Op::For { body } => self.go_round(&mut intention, instruction, body, actor),
                Op::Fork { all, ref branches } => return self.fork(intention, all, branches, actor),
                Op::Join => match self.join(&mut intention, actor) {
                    true => Next::Advance,
                    false => return,
                },
                Op::Variable => {
                    let step = intention.bindings.substitute(operand);
                    if steps_of(&step).is_some() {
                        enter(&mut intention, &step, instruction.next, actor);
                        continue;
                    }
                    let (op, operand) = Op::of(&step);
                    self.solving(&mut intention, actor, |solver| simple_step(&op, operand, solver, &Term::NIL))
                }
                Op::Update(sym::REPLACE) if !self.watchers.is_empty() => {
                    // Those that wait see the beliefs between the removal and the addition.
                    let (belief, removal) = self.solving(&mut intention, actor, |solver| {
                        let belief = solver.evaluate(operand);
                        let removal = solver.withdraw(&belief);
                        (belief, removal)
                    });
                    if let Some(event) = removal {
                        self.raise(event, actor);
                        let id = intention.id;
                        self.place(intention, actor);
                        self.notice(actor);
                        let Some(same) = self.take(id) else { return };
                        intention = same;
                    }
                    let add = Op::Update(sym::PLUS);
                    self.solving(&mut intention, actor, |solver| simple_step(&add, &belief, solver, &Term::NIL))
                }
                Op::Test => {
                    let scope = top.scope.clone();
                    self.solving(&mut intention, actor, |solver| simple_step(op, operand, solver, &scope))
                }
                _ => self.solving(&mut intention, actor, |solver| simple_step(op, operand, solver, &Term::NIL)),
            };
        };
        let waits = actor.scratch.effects.pop_if(|effect| matches!(effect, Effect::Wait(_)));
        self.affect_others(&intention, actor);
        match (next, waits) {
            (_, Some(Effect::Wait(wait))) => self.wait(&mut intention, wait, actor),
            (Next::Advance, _) => intention.advance(actor),
            (Next::Jump(to), _) => intention.top.iter_mut().for_each(|top| top.jump(to)),
            (Next::Post(goal), _) => {
                self.announce(&goal.trigger, actor);
                intention.status = Status::Posted(goal);
            }
            (Next::Acted(action, failure), _) => {
                intention.status = Status::Acted(action.clone(), failure);
                self.tell_of(&intention, "waiting", |_| Term::compound("action", [action]), actor);
            }
            (Next::Fail(failure), _) => {
                self.fail(intention, &failure, actor);
                return self.apply_effects(actor);
            }
        }
        // An internal action may bear on this very intention, and others may watch it, so its finished plans stay until then.
        if !actor.scratch.effects.is_empty() || !self.watchers.is_empty() {
            let id = intention.id;
            self.place(intention, actor);
            self.apply_effects(actor);
            self.notice(actor);
            return self.clear_in_place(id, actor);
        }
        self.clear_and_place(intention, actor);
    }

    #[inline]
    pub(super) fn clear_and_place(&mut self, mut intention: Box<Intention>, actor: &mut Actor) {
        self.clear(&mut intention, actor);
        self.place_or_end(intention, actor);
    }

    #[inline]
    fn place_or_end(&mut self, intention: Box<Intention>, actor: &mut Actor) {
        if intention.top.is_some() { self.place(intention, actor) } else { self.notice(actor) }
    }

    /// Starts the next round of a loop from the bindings that the loop began with, or leaves it.
    fn go_round(&mut self, intention: &mut Intention, instruction: &Instruction, body: u32, actor: &mut Actor) -> Next {
        let Some(top) = &mut intention.top else { return Next::Advance };
        let here = top.at;
        let (mark, mut open, start) =
            match top.controls.pop_if(|control| matches!(control, Control::Loop { at, .. } if *at == here)) {
                Some(Control::Loop { mark, open, .. }) => (mark, open, None),
                _ => (intention.bindings.mark(), Vec::new(), Some(&instruction.operand)),
            };
        let goes_on = self.solving(intention, actor, |solver| match instruction.op {
            Op::For { .. } => solver.resume(start, &mut open),
            _ => {
                solver.bindings.undo(mark);
                solver.solve(&instruction.operand)
            }
        });
        if !goes_on {
            intention.bindings.undo(mark);
            return Next::Advance;
        }
        if let Some(top) = &mut intention.top {
            top.controls.push(Control::Loop { at: here, mark, open });
        }
        Next::Jump(body)
    }

    /// Each branch is an intention of its own, with a copy of the stack.
    fn fork(&mut self, mut intention: Box<Intention>, all: bool, branches: &[u32], actor: &mut Actor) {
        if intention.is_atomic() {
            actor.depart(Departure::AtomicFork, &intention.view().task(None));
        }
        vet_meta_events(&intention, actor);
        intention.joined = None;
        intention.forks.push(Fork { id: intention.id, all, depth: intention.depth });
        for &start in branches {
            let mut branch = intention.clone();
            branch.id = actor.next_number();
            branch.top.iter_mut().for_each(|top| top.jump(start));
            self.place(branch, actor);
        }
        self.notice(actor);
    }

    /// True if this branch is the one that goes on: the last of all, or the first of any.
    fn join(&mut self, intention: &mut Intention, actor: &mut Actor) -> bool {
        let Some(fork) = intention.forks.pop() else { return true };
        if !fork.all {
            self.drop_branches(fork, actor);
        }
        if actor.is_covering() && intention.joined.is_none_or(|inner| inner.all) {
            intention.joined = Some(Fork { id: 0, ..fork });
        }
        self.branches(fork).is_empty()
    }

    /// ProcAct
    pub(super) fn hear_of_action(&mut self, mut intention: Box<Intention>, actor: &mut Actor) {
        actor.rule("ProcAct");
        actor.moved(intention.id);
        let Status::Acted(action, failure) = std::mem::replace(&mut intention.status, Status::Ready) else { return };
        if let Some(failure) = failure {
            if self.has_atomic() {
                actor.depart(Departure::LostAtomic, &intention.view().task(None));
            }
            return self.fail(intention, &failure, actor);
        }
        let reason = || Term::compound("action_executed", [action.clone()]);
        if !actor.is_faithful() {
            self.tell_of(&intention, "executing", |_| reason(), actor);
        }
        intention.advance(actor);
        self.clear(&mut intention, actor);
        if actor.mind.library.has_meta_plans && actor.is_faithful() {
            intention.frames().for_each(|frame| self.meta(&frame.goal.trigger, "executing", &reason(), actor));
        }
        self.place_or_end(intention, actor);
    }

    /// ClrInt: takes off the plans that have ended, and hands their results down.
    #[inline]
    pub(super) fn clear(&mut self, intention: &mut Intention, actor: &mut Actor) {
        while let Some(top) =
            intention.top.as_ref().filter(|top| top.at == END && matches!(intention.status, Status::Ready))
        {
            if actor.mind.library.has_scopes && actor.plan(top.plan).until.is_some() {
                vet_meta_events(intention, actor);
                return self.wait(intention, Wait::on(Awaited::Goal), actor);
            }
            actor.rule("ClrInt");
            if actor.mind.library.has_meta_plans {
                self.finished(&top.goal.trigger.clone(), "achieved", actor);
            }
            let floor = top.goal.floor.unwrap_or(intention.depth - 1);
            let mut results = intention.top.as_mut().map(|top| std::mem::take(&mut top.goal.links)).unwrap_or_default();
            results.iter_mut().for_each(|(_, term)| *term = intention.bindings.substitute(term));
            intention.lingers |= intention.has_atomic_plan();
            intention.unwind(floor);
            hand_down(results, &mut intention.bindings);
            intention.advance(actor);
        }
    }
}

/// Gives the caller's variables their values. Those that stay open in them become the caller's own.
#[inline]
pub(super) fn hand_down(mut results: Vec<(u32, Term)>, bindings: &mut Bindings) {
    if results.iter().any(|(_, value)| !value.is_ground()) {
        let mut renaming = Renaming::default();
        results.iter_mut().for_each(|(_, value)| *value = renaming.apply(value));
        let offset = bindings.fresh(renaming.len());
        results.iter_mut().for_each(|(_, value)| *value = value.shifted(offset));
    }
    for (var, value) in results {
        if value.is_ground() && bindings.slot(var).is_none() {
            bindings.bind(var, value)
        } else {
            _ = bindings.unify(&Term::Var(var), &value)
        }
    }
}

/// Goes into a body that was the value of a variable.
fn enter(intention: &mut Intention, body: &Term, after: u32, actor: &Actor) {
    let (code, Some(top)) = (actor.runtime.loader.plans.of_body(body), &mut intention.top) else { return };
    top.origin = top.step();
    if after != END {
        top.controls.push(Control::Return { code: top.code, at: after });
    }
    top.code = code;
    top.jump(actor.plan(code).code.start);
}

/// Numbers a goal's variables from 0, and links each to the caller's.
#[derive(Default)]
pub(super) struct Linker {
    links: Vec<(u32, Term)>,
    renaming: Renaming,
}

impl Linker {
    #[inline]
    pub fn goal(self, kind: Kind, literal: Term) -> Goal {
        Goal { trigger: Trigger::own(kind, literal), links: self.links, floor: None }
    }

    #[inline]
    pub fn apply(&mut self, term: Term) -> Term {
        if term.is_ground() {
            return term;
        }
        term.map_vars(&mut |var| {
            let new = self.renaming.apply(&Term::Var(var));
            if self.renaming.len() as usize > self.links.len() {
                self.links.push((var, new.clone()));
            }
            new
        })
    }
}

/// The goal that `literal` stands for, or the value that is no goal.
#[inline]
fn subgoal(kind: Kind, literal: &Term, solver: &mut Solver) -> Result<Goal, Term> {
    let ((name, args), mut linker) = (literal.view(), Linker::default());
    let literal = if name.is_ordinary() && (!literal.is_ground() || literal.has_arithmetic()) {
        // In one pass, so that the term is built once.
        let mut values = Args::new();
        for arg in args {
            values.push(linker.apply(solver.evaluate(arg)));
        }
        Term::from_args(name, values)
    } else {
        match solver.evaluate(literal) {
            value if is_literal(&value) => linker.apply(value),
            value => return Err(value),
        }
    };
    Ok(linker.goal(kind, literal))
}

/// A step that holds no other. Events for new intentions are left among the effects.
#[inline]
fn simple_step(op: &Op, operand: &Term, solver: &mut Solver, scope: &Term) -> Next {
    if solver.actor.detail.notes {
        rule_for(op).into_iter().for_each(|rule| solver.actor.rule(rule));
    }
    let done = match op {
        Op::Achieve | Op::Spawn => match subgoal(Kind::ACHIEVE, operand, solver) {
            Ok(goal) if matches!(op, Op::Achieve) => return Next::Post(goal),
            Ok(goal) => {
                solver.actor.scratch.effects.push(Effect::Raise(goal.trigger));
                Ok(())
            }
            Err(value) => Err(solver.not_a("goal", &value)),
        },
        Op::Test | Op::Constraint if solver.solve(operand) => Ok(()),
        Op::Test => {
            if let Ok(goal) = subgoal(Kind::TEST, operand, solver)
                && matches!(Op::of(&goal.trigger.literal).0, Op::Act)
                && solver.actor.has_plan_for(&goal.trigger, scope)
            {
                return Next::Post(goal);
            }
            Err(solver.untrue(operand, true))
        }
        Op::Constraint => Err(solver.untrue(operand, false)),
        Op::Update(sign) => {
            let belief = solver.evaluate(operand);
            match solver.update(*sign, &belief) {
                Ok([replaced, own]) => {
                    let is_apart = matches!(*sign, sym::ADD_APART | sym::REMOVE_APART);
                    let (apart, own) = if is_apart { (own, None) } else { (replaced, own) };
                    solver.actor.scratch.effects.extend(apart.map(Effect::Raise));
                    return own.map_or(Next::Advance, |event| Next::Post(Goal::of(event)));
                }
                Err(failure) => Err(failure),
            }
        }
        Op::Internal => solver.call(operand),
        Op::Act => {
            let action = solver.evaluate(operand);
            let failure = match solver.act(&action) {
                Ok(events) => {
                    solver.actor.scratch.effects.extend(events.into_iter().map(Effect::Raise));
                    None
                }
                Err(failure) => Some(solver.blamed(&failure, operand)),
            };
            return Next::Acted(action.canonical(), failure);
        }
        _ => Err(solver.not_a("step", &solver.bindings.substitute(operand))),
    };
    done.map_or_else(|failure| Next::Fail(solver.blamed(&failure, operand)), |()| Next::Advance)
}

fn rule_for(op: &Op) -> Option<&'static str> {
    match op {
        Op::Act => Some("Action"),
        Op::Achieve | Op::Spawn => Some("AchvGl"),
        Op::Test => Some("TestGl"),
        Op::Update(sym::MINUS | sym::REMOVE_APART) => Some("DelBel"),
        Op::Update(_) => Some("AddBel"),
        _ => None,
    }
}
