//! CAN's program terms, and intentions that keep their deep parts out of the way.

use crate::compile::can::NIL;
use crate::engine::native::stack::Stack;
use crate::term::{Term, sym};

/// A level of subgoals takes up to three frames.
pub(crate) const SHOWN_FRAMES: usize = 3 * (crate::engine::Level::SHOWN + 1);

/// A program by its kind; `prelude/can.pl` lists them.
#[derive(Clone, Copy)]
pub(crate) enum Program<'a> {
    Nil,
    Act(&'a Term),
    Test(&'a Term),
    Wait(&'a Term),
    Event(&'a Term),
    Seq(&'a Term, &'a Term),
    Par(&'a Term, &'a Term),
    Goal(&'a Term, &'a Term, &'a Term),
    Plan(&'a Term),
    Options(&'a Term, &'a Term),
    Try(&'a Term, &'a Term),
    Pursue(&'a Term, &'a Term, &'a Term, &'a Term),
}

impl<'a> Program<'a> {
    #[inline]
    pub fn of(term: &'a Term) -> Self {
        match term.view() {
            (sym::CAN_ACT, [action]) => Self::Act(action),
            (sym::CAN_TEST, [formula]) => Self::Test(formula),
            (sym::CAN_WAIT, [formula]) => Self::Wait(formula),
            (sym::CAN_EVENT, [event]) => Self::Event(event),
            (sym::CAN_SEQ, [first, second]) => Self::Seq(first, second),
            (sym::CAN_PAR, [left, right]) => Self::Par(left, right),
            (sym::CAN_GOAL, [success, means, failure]) => Self::Goal(success, means, failure),
            (sym::CAN_PLAN, [program]) => Self::Plan(program),
            (sym::CAN_OPTIONS, [event, tried]) => Self::Options(event, tried),
            (sym::CAN_TRY, [current, backup]) => Self::Try(current, backup),
            (sym::CAN_PURSUE, [success, current, backup, failure]) => Self::Pursue(success, current, backup, failure),
            _ => Self::Nil,
        }
    }
}

/// The direct parts of a program that have been started.
pub(crate) fn parts(program: &Term) -> &[Term] {
    match Program::of(program) {
        Program::Seq(..) | Program::Try(..) | Program::Plan(_) => &program.args()[..1],
        Program::Par(..) => program.args(),
        Program::Pursue(..) => &program.args()[1..2],
        _ => &[],
    }
}

/// The program with its argument at `position` replaced.
pub(crate) fn with_part(program: &Term, position: usize, part: Term) -> Term {
    let (functor, args) = program.view();
    let mut args: crate::term::Args = args.into();
    args[position] = part;
    Term::from_args(functor, args)
}

pub(crate) fn has_goal(program: &Term) -> bool {
    matches!(Program::of(program), Program::Pursue(..)) || program.descend(|| parts(program).iter().any(has_goal))
}

pub(crate) fn is_waiting(program: &Term) -> bool {
    program.descend(|| match Program::of(program) {
        Program::Wait(_) => true,
        Program::Seq(first, second) if *first == NIL => is_waiting(second),
        Program::Plan(_) => false,
        _ => parts(program).iter().any(is_waiting),
    })
}

/// What is left of a program to a planner, who has no use for alternatives.
pub(crate) fn agenda(program: &Term) -> Vec<Term> {
    let (mut tasks, mut open) = (Vec::new(), vec![program]);
    while let Some(part) = open.pop() {
        match Program::of(part) {
            Program::Nil => {}
            Program::Seq(first, second) => open.extend([second, first]),
            Program::Try(current, _) | Program::Plan(current) => open.push(current),
            Program::Par(left, right) => match part.descend(|| [agenda(left), agenda(right)]) {
                [only, none] | [none, only] if none.is_empty() => tasks.extend(only),
                both => tasks.push(Term::compound(sym::CAN_PAR, both.map(|side| Term::join(sym::CAN_SEQ, side, NIL)))),
            },
            _ => tasks.push(part.clone()),
        }
    }
    tasks
}

/// A program, as a part within nested `□; Q` and `□ ▷ Q` whose `Q` is ground. A step then costs the same
/// at any depth of recursion. Each frame is such a term with `nil` for the hole.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Intention {
    pub focus: Term,
    pub frames: Stack<Term>,
}

impl Intention {
    pub fn new(mut focus: Term, mut frames: Stack<Term>) -> Self {
        while let Program::Seq(first, second) | Program::Try(first, second) = Program::of(&focus)
            && second.is_ground()
        {
            frames = frames.pushed(if *first == NIL { focus.clone() } else { with_part(&focus, 0, NIL) });
            focus = first.clone();
        }
        Self { focus: focus.canonical(), frames }
    }

    pub fn of(program: Term) -> Self {
        Self::new(program, Stack::default())
    }

    pub fn is_nil(&self) -> bool {
        self.focus == NIL && self.frames.popped().is_none()
    }

    /// The part that can do the next step, and the frames around that.
    pub fn front(&self) -> (&Term, &Stack<Term>) {
        self.frames.popped().filter(|_| self.focus == NIL).unwrap_or((&self.focus, &self.frames))
    }

    pub fn program(&self) -> Term {
        self.frames.frames().fold(self.focus.clone(), |inner, frame| with_part(frame, 0, inner))
    }

    /// As much of the program as a person is shown of one step.
    pub fn shown(&self) -> Term {
        self.frames.frames().take(SHOWN_FRAMES).fold(self.focus.clone(), |inner, frame| with_part(frame, 0, inner))
    }

    /// The event that the whole intention handles.
    pub fn top_event(&self) -> Option<&Term> {
        match Program::of(self.frames.frames().last().unwrap_or(&self.focus)) {
            Program::Event(event) | Program::Options(event, _) => Some(event),
            Program::Try(_, backup) => backup.args().first(),
            _ => None,
        }
    }
}
