//! Many cycles at once, for an intention that has the whole system to itself.
//!
//! While it only compares, posts subgoals and returns, nothing else can come to be scheduled, so it need not go
//! through the queues. What it leaves is what those cycles would have left.

use super::super::actor::Actor;
use super::super::solve::Solver;
use super::deliberate::fits;
use super::execute::{Linker, hand_down};
use super::intention::{Frame, Goal, Intention, Status};
use super::queues::Queues;
use crate::compile::jason::code::{END, Op};
use crate::compile::jason::plans::{Plan, PlanId};
use crate::term::jason::{Kind, Trigger};
use crate::term::{Args, Bindings, Key, Symbol, Term, sym};

/// The most steps between looks at the limits.
const LENGTH: u32 = 2048;

/// What a sprint keeps from step to step.
#[derive(Default)]
struct Kit {
    #[allow(clippy::vec_box, reason = "frames hold the boxes")]
    spares: Vec<Box<Bindings>>,
    /// The arguments of the top plan's goal, if tail calls have changed them. Most such goals are never looked at.
    unwritten: Option<Args>,
}

impl Kit {
    /// Brings the top plan's goal up to date.
    #[inline]
    fn write_goal(&mut self, intention: &mut Intention) {
        if self.unwritten.is_some()
            && let (Some(args), Some(top)) = (self.unwritten.take(), &mut intention.top)
        {
            top.goal.trigger.literal = Term::from_args(top.goal.trigger.literal.view().0, args);
        }
    }
}

impl Queues {
    /// True if nothing could observe the running intention, or come between its steps.
    #[inline]
    pub(super) fn is_deserted(&self, actor: &Actor) -> bool {
        let library = &actor.mind.library;
        actor.scratch.may_sprint
            && self.is_idle()
            && !(library.has_meta_plans || library.has_scopes || actor.mind.beliefs.selects_options)
            && !actor.port.has_arrivals()
            && actor.scratch.effects.is_empty()
    }

    /// Takes steps until one needs a cycle of its own, and then that one.
    #[inline(never)]
    pub(super) fn sprint(&mut self, mut intention: Box<Intention>, actor: &mut Actor) {
        let mut kit = Kit::default();
        for _ in 0..LENGTH {
            if intention.is_atomic() {
                break;
            }
            let Some(top) = &mut intention.top else { return };
            let plan = actor.plan(top.code);
            let Some(instruction) = plan.code.instructions.get(top.at as usize) else {
                if top.goal.floor.is_some() {
                    break;
                }
                let mut results = std::mem::take(&mut top.goal.links);
                results.iter_mut().for_each(|(_, term)| *term = intention.bindings.substitute(term));
                kit.unwritten = None;
                kit.spares.extend(intention.pop());
                hand_down(results, &mut intention.bindings);
                intention.advance(actor);
                continue;
            };
            if !instruction.is_pure {
                break;
            }
            let mut solver = Solver { actor, agenda: &(), bindings: &mut intention.bindings, plan: None, names: &[] };
            match instruction.op {
                Op::Constraint if solver.solve(&instruction.operand) => top.jump(instruction.next),
                Op::If { then, otherwise } => {
                    top.jump(if solver.solve(&instruction.operand) { then } else { otherwise })
                }
                Op::Achieve => {
                    let (name, operands) = instruction.operand.view();
                    let mut args = Args::new();
                    for operand in operands {
                        args.push(solver.evaluate(operand));
                    }
                    let is_last = instruction.next == END && top.controls.is_empty();
                    if let Err(args) = self.call(&mut intention, (name, args), is_last, &mut kit, actor) {
                        kit.write_goal(&mut intention);
                        let mut linker = Linker::default();
                        let literal = Term::from_args(name, args.into_iter().map(|arg| linker.apply(arg)).collect());
                        intention.status = Status::Posted(linker.goal(Kind::ACHIEVE, literal));
                        return self.place(intention, actor);
                    }
                }
                _ => break,
            }
            actor.scratch.sprinted += 1;
        }
        kit.write_goal(&mut intention);
        self.execute(intention, actor);
    }

    /// Posts a goal and adopts its plan. It gives the arguments back if the choice needs a cycle of its own.
    #[inline(always)]
    fn call(
        &mut self,
        intention: &mut Intention,
        (name, mut args): (Symbol, Args),
        is_last: bool,
        kit: &mut Kit,
        actor: &mut Actor,
    ) -> Result<(), Args> {
        // An argument is ground, or else a variable of its own that waits for a result.
        let is_plain = |(position, arg): (usize, &Term)| {
            arg.is_ground() || matches!(arg, Term::Var(_)) && !args[..position].contains(arg)
        };
        let mut bindings = kit.spares.pop().unwrap_or_default();
        let chosen =
            if args.iter().enumerate().all(is_plain) { choose(name, &args, &mut bindings, actor) } else { None };
        let Some((id, plan)) = chosen else { return Err(args) };
        let mut links = Vec::new();
        for (arg, own) in args.iter_mut().zip(plan.trigger.literal.args()) {
            if let Term::Var(var) = *arg {
                *arg = bindings.substitute(own);
                links.push((var, arg.clone()));
            }
        }
        let at = plan.code.start;
        if at == END && !plan.is_atomic {
            kit.spares.push(bindings);
            hand_down(links, &mut intention.bindings);
            intention.advance(actor);
            return Ok(());
        }
        match &mut intention.top {
            // The usual tail call.
            Some(top)
                if is_last
                    && !plan.is_atomic
                    && top.goal.links.is_empty()
                    && top.goal.trigger.is_own_goal(Key::new(name, args.len())) =>
            {
                (top.at, top.origin, top.plan, top.code) = (at, at, id, id);
                kit.unwritten = Some(args);
                kit.spares.push(std::mem::replace(&mut intention.bindings, bindings));
            }
            _ => {
                kit.write_goal(intention);
                let literal = Term::from_args(name, args);
                let mut goal = Goal { trigger: Trigger::own(Kind::ACHIEVE, literal), links, floor: None };
                if is_last {
                    self.make_tail_call(intention, &mut goal, &mut bindings, actor);
                }
                let frame = Frame { at, plan: id, code: id, origin: at, goal, scope: Term::NIL, controls: Vec::new() };
                intention.push(frame, bindings, actor);
            }
        }
        Ok(())
    }
}

/// The first applicable plan, as long as comparisons and facts decide it. An unbound argument fits any head.
#[inline(always)]
fn choose<'h>(
    name: Symbol,
    args: &[Term],
    bindings: &mut Bindings,
    actor: &mut Actor<'h>,
) -> Option<(PlanId, &'h Plan)> {
    let mut tried = 0;
    loop {
        let candidates = actor.mind.library.for_goal(name, args.len())?;
        let (id, plan) = loop {
            let id = *candidates.get(tried)?;
            let plan = actor.plan(id);
            let (own_name, head) = plan.trigger.literal.view();
            if own_name != name || !matches!(plan.trigger.notes(), Term::Atom(_)) {
                return None;
            }
            tried += 1;

            bindings.reset(plan.var_count);
            if head.iter().zip(args).all(|(own, given)| matches!(given, Term::Var(_)) || fits(own, given, 0, bindings))
            {
                break (id, plan);
            }
        };
        if !plan.has_pure_context {
            return None;
        }
        if matches!(plan.context, Term::Atom(sym::TRUE))
            || (Solver { actor, agenda: &(), bindings, plan: None, names: &[] }).solve_simple(&plan.context).ok()?
        {
            return Some((id, plan));
        }
    }
}
