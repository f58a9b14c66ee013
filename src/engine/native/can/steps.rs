//! The intention-level rules of CANPlan, under the paper's names.

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use super::program::{Intention, Program, agenda, is_waiting, with_part};
use crate::base::error::Result;
use crate::base::with_stack;
use crate::compile::can::{self as compile, NIL};
use crate::engine::lookahead::{Lookahead, Problem, Refinement};
use crate::engine::native::index::PlanIndex;
use crate::engine::{Select, Setup};
use crate::syntax::asl::Plan;
use crate::term::{Bindings, Pool, Term, sym};
use crate::theory::logic::{Flow, GO_ON, STOP, proceed};
use crate::theory::world::{Situation, Transition};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Bdi,
    Plan,
}

/// The rules of a derivation, innermost first.
#[derive(Clone, Copy)]
pub(crate) struct Why<'a> {
    pub rule: &'static str,
    pub outer: Option<&'a Why<'a>>,
}

/// A step: what is left of the program, and the ways in which its action can go, if it does one.
pub(crate) struct Stepped<'a> {
    pub rest: Term,
    pub outcomes: &'a [Transition],
    pub why: &'a Why<'a>,
    /// The step or the plan instance that the innermost rule is about.
    pub subject: &'a Term,
}

type Found<'a> = &'a mut dyn FnMut(Stepped, &mut Bindings) -> Flow;

/// Where a derivation stands.
#[derive(Clone, Copy)]
struct At<'a> {
    mode: Mode,
    situation: &'a Situation,
    why: Option<&'a Why<'a>>,
}

struct Rule {
    trigger: Term,
    context: Term,
    instance: Term,
    body: Term,
    variables: u32,
}

pub(crate) struct Steps {
    pub setup: Setup,
    rules: Vec<Rule>,
    index: PlanIndex,
    lookahead: Mutex<Lookahead>,
}

impl Steps {
    pub fn new(plans: &[Plan], setup: Setup) -> Self {
        let mut pool = Pool::default();
        let rule = |(id, plan): (usize, &Plan)| Rule {
            trigger: plan.trigger.clone(),
            context: plan.context.clone(),
            instance: compile::instance(id, plan),
            body: pool.share(&compile::body(plan)),
            variables: plan.scope.var_count(),
        };
        let index = PlanIndex::new(plans.iter().map(|plan| &plan.trigger));
        Self { rules: plans.iter().enumerate().map(rule).collect(), index, lookahead: Mutex::default(), setup }
    }

    pub fn is_relevant(&self, event: &Term) -> bool {
        self.index.candidates(event).any(|id| self.rules[id as usize].trigger.unifies_with(event))
    }

    pub fn knows(&self, situation: &Situation, formula: &Term) -> Result<bool> {
        self.setup.world.knows(situation, formula).map_err(|error| error.blaming(formula))
    }

    /// True if neither of a goal's conditions holds.
    pub fn is_open(&self, situation: &Situation, success: &Term, failure: &Term) -> Result<bool> {
        Ok(!self.knows(situation, success)? && !self.knows(situation, failure)?)
    }

    /// Calls `found` with each step of a whole program. What is left has the step's bindings applied.
    pub fn of_program(
        &self,
        program: &Term,
        mode: Mode,
        situation: &Situation,
        why: Option<&Why>,
        found: Found,
    ) -> Flow {
        self.step(program, At { mode, situation, why }, &mut Bindings::for_term(program), &mut |stepped, bindings| {
            found(Stepped { rest: bindings.resolve(&stepped.rest), ..stepped }, bindings)
        })
    }

    /// Calls `found` with each step of an intention, and what the intention becomes.
    pub fn of_intention(
        &self,
        intention: &Intention,
        situation: &Situation,
        found: &mut dyn FnMut(&Stepped, &crate::engine::native::stack::Stack<Term>) -> Flow,
    ) -> Flow {
        let (front, mut frames) = intention.front();
        let mut moved = false;
        proceed!(self.of_program(front, Mode::Bdi, situation, None, &mut |stepped, _| {
            moved = true;
            found(&stepped, frames)
        }));
        moved = moved || is_waiting(front);
        // ▷rec, at the innermost frame that has an alternative.
        while !moved && let Some((frame, outer)) = frames.popped() {
            frames = outer;
            if let Program::Try(_, backup) = Program::of(frame) {
                proceed!(self.of_program(
                    backup,
                    Mode::Bdi,
                    situation,
                    Some(&Why { rule: "▷rec", outer: None }),
                    &mut |stepped, _| {
                        moved = true;
                        found(&stepped, outer)
                    }
                ));
            }
        }
        GO_ON
    }

    fn step(&self, program: &Term, at: At, bindings: &mut Bindings, found: Found) -> Flow {
        let why = |rule| Why { rule, outer: at.why };
        let mut leave = |rule, rest: Term, bindings: &mut Bindings| {
            found(Stepped { rest, outcomes: &[], why: &why(rule), subject: program }, bindings)
        };
        match Program::of(program) {
            Program::Nil => GO_ON,
            Program::Test(formula) | Program::Wait(formula) => {
                let rule = if program.view().0 == sym::CAN_TEST { "?" } else { "??" };
                let solved =
                    self.setup.world.solve(at.situation, formula, bindings, &mut |bindings| leave(rule, NIL, bindings));
                solved.map_err(|error| error.blaming(formula))
            }
            Program::Act(action) if action.is_ground() => {
                let outcomes = self.setup.world.transitions(at.situation, &action.literal_evaluated()?)?;
                let rule = match action.view() {
                    (sym::PLUS, [_]) => "+b",
                    (sym::MINUS, [_]) => "-b",
                    _ => "do",
                };
                if outcomes.is_empty() {
                    GO_ON
                } else {
                    found(Stepped { rest: NIL, outcomes: &outcomes, why: &why(rule), subject: program }, bindings)
                }
            }
            Program::Act(_) => GO_ON,
            Program::Event(event) => match event.literal_evaluated()? {
                event if self.is_relevant(&event) => {
                    leave("Event", Term::compound(sym::CAN_OPTIONS, [event, Term::NIL]), bindings)
                }
                _ => GO_ON,
            },
            Program::Options(event, tried) => {
                self.select(event, tried, At { why: Some(&why("Sel")), ..at }, bindings, found)
            }
            Program::Seq(first, second) if *first == NIL => {
                with_stack(|| self.step(second, At { why: Some(&why("Seq2")), ..at }, bindings, found))
            }
            Program::Seq(..) => self.within(program, 0, "Seq1", at, bindings, found).0,
            Program::Par(left, right) if *left == NIL && *right == NIL => leave("||end", NIL, bindings),
            Program::Par(..) => {
                proceed!(self.within(program, 0, "||1", at, bindings, found).0);
                self.within(program, 1, "||2", at, bindings, found).0
            }
            Program::Try(current, _) if *current == NIL => leave("▷end", NIL, bindings),
            Program::Try(current, backup) => match self.within(program, 0, "▷step", at, bindings, found) {
                (Ok(_), false) if at.mode == Mode::Bdi && !is_waiting(current) => {
                    self.step(backup, At { why: Some(&why("▷rec")), ..at }, bindings, found)
                }
                (flow, _) => flow,
            },
            Program::Goal(success, means, _) if at.mode == Mode::Plan => leave(
                "G_adopt^plan",
                Term::compound(sym::CAN_SEQ, [means.clone(), Term::compound(sym::CAN_TEST, [success.clone()])]),
                bindings,
            ),
            Program::Goal(success, means, failure) => {
                let (succeeded, failed) = (self.knows(at.situation, success)?, self.knows(at.situation, failure)?);
                if succeeded {
                    proceed!(leave("G_succ", NIL, bindings));
                }
                if failed {
                    return leave("G_fail", Term::compound(sym::CAN_TEST, [Term::FALSE]), bindings);
                }
                if succeeded || !success.is_ground() || !failure.is_ground() {
                    return GO_ON;
                }
                let adopted =
                    |means: &Term| Term::compound(sym::CAN_PURSUE, [success, means, means, failure].map(Term::clone));
                if let Program::Plan(_) = Program::of(means) {
                    let can_start = self.step(means, at, bindings, &mut |_, _| STOP)?.is_break();
                    return if can_start { leave("G_adopt", adopted(means), bindings) } else { GO_ON };
                }
                self.step(means, At { why: Some(&why("G_adopt")), ..at }, bindings, &mut |stepped, bindings| {
                    found(Stepped { rest: adopted(&stepped.rest), ..stepped }, bindings)
                })
            }
            // Goal updates have ended each goal whose conditions hold, so these two need no guard.
            Program::Pursue(_, current, backup, _) => match self.within(program, 1, "G_step", at, bindings, found) {
                (Ok(_), false) if !is_waiting(current) => {
                    self.step(backup, At { why: Some(&why("G_restart")), ..at }, bindings, &mut |stepped, bindings| {
                        found(Stepped { rest: with_part(program, 1, stepped.rest), ..stepped }, bindings)
                    })
                }
                (flow, _) => flow,
            },
            Program::Plan(inner) if *inner == NIL => leave("P_end", NIL, bindings),
            Program::Plan(_) if at.mode == Mode::Plan => self.within(program, 0, "P_P", at, bindings, found).0,
            Program::Plan(inner) => self.safe_steps(program, inner, at, bindings, found),
        }
    }

    /// The steps of the part at `position`, and whether there was one.
    fn within(
        &self,
        program: &Term,
        position: usize,
        rule: &'static str,
        at: At,
        bindings: &mut Bindings,
        found: Found,
    ) -> (Flow, bool) {
        let mut moved = false;
        let flow = with_stack(|| {
            self.step(
                &program.args()[position],
                At { why: Some(&Why { rule, outer: at.why }), ..at },
                bindings,
                &mut |stepped, bindings| {
                    moved = true;
                    with_stack(|| {
                        found(Stepped { rest: with_part(program, position, stepped.rest), ..stepped }, bindings)
                    })
                },
            )
        });
        (flow, moved)
    }

    /// Sel. The plan works on a copy of the event, and hands its bindings back only in its last step.
    fn select(&self, event: &Term, tried: &Term, at: At, bindings: &mut Bindings, found: Found) -> Flow {
        let takes_first = at.mode == Mode::Bdi && self.setup.select != Select::Any;
        let Some(why) = at.why else { return GO_ON };
        let (ground, open): (Vec<_>, Vec<_>) = tried.items().partition(|instance| instance.is_ground());
        let ground = FxHashSet::from_iter(ground);
        for id in self.index.candidates(event) {
            let rule = &self.rules[id as usize];
            let mut own = Bindings::new(rule.variables);
            let local = own.import(event);
            if !own.unify(&rule.trigger, &local) {
                continue;
            }
            let mut last = None;
            let solved = self.setup.world.solve(at.situation, &rule.context, &mut own, &mut |own| {
                let instance = own.resolve(&rule.instance);
                if ground.contains(&instance) || open.iter().any(|earlier| earlier.subsumes(&instance)) {
                    return GO_ON;
                }
                let mark = bindings.mark();
                let current = if event.is_ground() {
                    bindings.import(&own.resolve(&rule.body))
                } else {
                    let both =
                        bindings.import(&own.resolve(&Term::compound(sym::COMMA, [rule.body.clone(), local.clone()])));
                    let commit = Term::compound(sym::UNIFY, [event.clone(), both.args()[1].clone()]);
                    Term::compound(sym::CAN_SEQ, [both.args()[0].clone(), Term::compound(sym::CAN_TEST, [commit])])
                };
                // Only the latest instance needs its place; in order, the others make fewer states.
                let mut earlier: Vec<_> = tried.items().cloned().collect();
                earlier.sort();
                let tried = Term::list([bindings.import(&instance)].into_iter().chain(earlier));
                let rest =
                    Term::compound(sym::CAN_TRY, [current, Term::compound(sym::CAN_OPTIONS, [event.clone(), tried])]);
                let flow = last.insert(found(Stepped { rest, outcomes: &[], why, subject: &instance }, bindings));
                bindings.undo(mark);
                if takes_first || !flow.as_ref().is_ok_and(|flow| flow.is_continue()) { STOP } else { GO_ON }
            });
            let _ = solved.map_err(|error| error.blaming(&rule.context))?;
            match last {
                Some(flow) if takes_first => return flow,
                Some(flow) => proceed!(flow),
                None => {}
            }
        }
        GO_ON
    }

    /// P: the planning steps after which the program can still finish, for some outcome of their action.
    fn safe_steps(&self, program: &Term, inner: &Term, at: At, bindings: &mut Bindings, found: Found) -> Flow {
        let (world, refine) =
            (&self.setup.world, &mut |task: &Term, situation: &Situation| self.refine(task, situation));
        // A run keeps to one solution, since safe steps alone can go round in a circle.
        let route = match self.setup.select {
            Select::Jason => Some(self.lookahead.lock().route(
                Problem::new(&Term::list(agenda(inner)), world.imagine(at.situation)?),
                world,
                refine,
            )?),
            _ => None,
        };
        let planning = At { mode: Mode::Plan, ..at };
        let safe = &mut |stepped: Stepped, bindings: &mut Bindings| {
            let tasks = Term::list(agenda(&bindings.resolve(&stepped.rest))).canonical();
            if route.as_ref().is_none_or(|route| route.contains(&tasks)) {
                for after in world.foresee(at.situation, stepped.outcomes.first().map(|outcome| &outcome.action))? {
                    if self.lookahead.lock().solve(Problem::new(&tasks, after), world, refine)? {
                        return found(stepped, bindings);
                    }
                }
            }
            GO_ON
        };
        self.within(program, 0, "P", planning, bindings, safe).0
    }

    pub fn situations_after(&self, situation: &Situation, outcomes: &[Transition]) -> Result<Vec<Situation>> {
        if outcomes.is_empty() {
            return Ok(vec![situation.clone()]);
        }
        outcomes.iter().map(|outcome| self.setup.world.after(situation, outcome)).collect()
    }

    /// One step of planning, for the lookahead.
    pub fn refine(&self, task: &Term, situation: &Situation) -> Result<Vec<Refinement>> {
        let mut refinements = Vec::new();
        let _ = self.of_program(task, Mode::Plan, situation, None, &mut |stepped, bindings| {
            let (task, subtasks) = (bindings.resolve(task), Term::list(agenda(&stepped.rest)));
            let plan = compile::plan_of(stepped.subject);
            refinements.extend(
                self.situations_after(situation, stepped.outcomes)?.into_iter().map(|after| Refinement {
                    task: task.clone(),
                    subtasks: subtasks.clone(),
                    after,
                    plan,
                }),
            );
            GO_ON
        })?;
        Ok(refinements)
    }
}
