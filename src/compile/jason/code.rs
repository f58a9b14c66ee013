//! A plan's body as numbered instructions, so that a place in it is one integer.

use std::ops::Range;

use crate::syntax::asl::jason::{unplaced, without_places};
use crate::term::jason::{is_internal, steps_of};
use crate::term::operators::AGENTSPEAK;
use crate::term::{Symbol, Term, sym};

/// The number of the instruction after the last.
pub(crate) const END: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(crate) enum Op {
    Achieve,
    Spawn,
    Test,
    /// A comparison or another formula that stands as a step.
    Constraint,
    /// `+`, `-`, `-+`, `++`, `--` or `+>`.
    Update(Symbol),
    Internal,
    Act,
    /// A variable, whose value is the step.
    Variable,
    If {
        then: u32,
        otherwise: u32,
    },
    While {
        body: u32,
    },
    For {
        body: u32,
    },
    /// With `all`, every branch must end; else one must.
    Fork {
        all: bool,
        branches: Box<[u32]>,
    },
    Join,
}

#[derive(Clone)]
pub(crate) struct Instruction {
    pub op: Op,
    /// The goal, belief, formula or call.
    pub operand: Term,
    /// The whole step, with the places of any inner ones.
    step: Term,
    pub next: u32,
    /// True if it posts a plain goal or only compares, and calls no function.
    pub is_pure: bool,
}

/// True for `true`, or comparisons joined by `&`, that call no function.
fn only_compares(formula: &Term) -> bool {
    let compares = |part: &Term| crate::term::is_comparison(part) || *part == Term::TRUE;
    formula.operands(sym::AND).into_iter().all(compares) && !calls_function(formula)
}

pub(super) fn calls_function(term: &Term) -> bool {
    term.has_arithmetic() && term.subterms().any(|part| part.view().0 == sym::FUNCTION)
}

#[derive(Clone, Default)]
pub(crate) struct Code {
    pub instructions: Vec<Instruction>,
    pub start: u32,
}

impl Op {
    /// Of a step that holds no other, with its operand.
    pub fn of(step: &Term) -> (Self, &Term) {
        match step.view() {
            (sym::ACHIEVE, [goal]) => (Self::Achieve, goal),
            (sym::SPAWN, [goal]) => (Self::Spawn, goal),
            (sym::TEST, [formula]) => (Self::Test, formula),
            (
                sign @ (sym::PLUS | sym::MINUS | sym::REPLACE | sym::ADD_APART | sym::ADD_LAST | sym::REMOVE_APART),
                [belief],
            ) => (Self::Update(sign), belief),
            (sym::TRUE | sym::FALSE, []) | (sym::NOT, [_]) => (Self::Constraint, step),
            (name, [_, _]) if AGENTSPEAK.infix(name).is_some() => (Self::Constraint, step),
            (sym::NONE, _) => (Self::Variable, step),
            (sym::FUNCTION, _) => (Self::Internal, step),
            _ if is_internal(step) => (Self::Internal, step),
            _ => (Self::Act, step),
        }
    }
}

impl Instruction {
    fn new(op: Op, operand: &Term, step: &Term, next: u32) -> Self {
        let is_pure = match op {
            Op::Achieve => operand.view().0.is_ordinary() && !calls_function(operand),
            Op::Constraint | Op::If { .. } => only_compares(operand),
            _ => false,
        };
        Self { op, operand: operand.clone(), step: step.clone(), next, is_pure }
    }

    pub fn place(&self) -> Option<Range<usize>> {
        unplaced(&self.step).1
    }

    pub fn step(&self) -> Term {
        without_places(&self.step)
    }
}

impl Code {
    pub fn new(body: &Term) -> Self {
        let mut code = Self::default();
        code.start = code.block(body, END);
        code
    }

    /// Lays out `body` so that it goes on to `next`, and gives its first instruction.
    fn block(&mut self, body: &Term, next: u32) -> u32 {
        let steps: Vec<_> = steps_of(body).map_or_else(|| vec![body], |steps| steps.items().collect());
        crate::base::with_stack(|| steps.into_iter().rfold(next, |next, step| self.step(step, next)))
    }

    fn step(&mut self, placed: &Term, next: u32) -> u32 {
        let step = unplaced(placed).0;
        let (op, operand) = Op::of(step);
        let this = self.push(op, operand, placed, next);
        let (op, operand) = match step.view() {
            (sym::IF, [condition, then]) => (Op::If { then: self.block(then, next), otherwise: next }, condition),
            (sym::IF, [condition, then, otherwise]) => {
                (Op::If { then: self.block(then, next), otherwise: self.block(otherwise, next) }, condition)
            }
            (sym::WHILE, [condition, body]) => (Op::While { body: self.block(body, this) }, condition),
            (sym::FOR, [generator, body]) => (Op::For { body: self.block(body, this) }, generator),
            (sym::FORK, [kind, branches @ ..]) => {
                let join = self.push(Op::Join, kind, &Term::atom(".join"), next);
                let branches = branches.iter().map(|branch| self.block(branch, join)).collect();
                (Op::Fork { all: kind.name() == Some("and"), branches }, kind)
            }
            _ => return this,
        };
        self.instructions[this as usize] = Instruction::new(op, operand, placed, next);
        this
    }

    fn push(&mut self, op: Op, operand: &Term, step: &Term, next: u32) -> u32 {
        self.instructions.push(Instruction::new(op, operand, step, next));
        self.instructions.len() as u32 - 1
    }

    /// The instructions from `first` to the end, past any blocks.
    pub fn onward(&self, first: u32) -> impl Iterator<Item = &Instruction> {
        let at = |number: u32| self.instructions.get(number as usize);
        std::iter::successors(at(first), move |instruction| at(instruction.next))
    }
}
