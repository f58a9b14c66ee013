//! Desires and intentions. Each level of a stack has variables of its own, so a step costs the same at any depth.

use smallvec::SmallVec;

use crate::engine::native::index::{Signs, parts};
use crate::term::{Bindings, Renaming, Term, sym};

/// What a subgoal owes to the levels below it. Both terms share the variables of their desire or frame.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Duty {
    /// The instance of the goal that the level below posted, if that had variables to bind.
    pub result: Option<Term>,
    /// The watched goals that this level is under way for, as a list.
    pub serving: Term,
}

impl Duty {
    pub const NONE: Self = Self { result: None, serving: Term::NIL };

    #[inline]
    pub fn is_ground(&self) -> bool {
        self.serving.is_ground() && self.result.as_ref().is_none_or(Term::is_ground)
    }

    /// `change` must leave ground terms as they are.
    #[inline]
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        if self.is_ground() {
            return self.clone();
        }
        Self { result: self.result.as_ref().map(&mut change), serving: change(&self.serving) }
    }
}

/// A plan's body, partly done.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Frame {
    pub plan: u32,
    /// How many of its steps are done.
    pub done: u32,
    /// How many variables the terms below have; they are numbered in order.
    pub free: u32,
    /// The values of the plan's variables; `[]` for one that no later step uses.
    pub values: SmallVec<[Term; 3]>,
    /// The subgoal that it waits for, if that has variables to bind.
    pub posted: Option<Term>,
    pub duty: Duty,
}

impl Frame {
    /// Bindings for the plan's variables. The frame's own free ones follow them.
    #[inline]
    pub fn bindings(&self) -> Bindings {
        Bindings::from_values(
            self.values.iter().map(|value| Some(self.opened(value))).chain((0..self.free).map(|_| None)),
        )
    }

    /// One of the frame's terms, in the numbering of [`Self::bindings`].
    #[inline]
    pub fn opened(&self, term: &Term) -> Term {
        if self.free == 0 { term.clone() } else { term.shifted(self.values.len() as u32) }
    }

    /// The frame that `bindings` describe. `last_uses` gives, for each of the plan's variables, how many steps
    /// must be done before it is needed no more.
    #[inline]
    pub fn new(
        plan: u32,
        done: u32,
        last_uses: &[u32],
        bindings: &Bindings,
        posted: Option<&Term>,
        duty: &Duty,
    ) -> Self {
        let mut renaming = Renaming::default();
        let mut closed = |term: &Term| {
            let value = bindings.resolve(term);
            if value.is_ground() { value } else { renaming.apply(&value) }
        };
        let mut values = SmallVec::new();
        for (var, &last) in (0..).zip(last_uses) {
            values.push(if last > done { closed(&Term::Var(var)) } else { Term::NIL });
        }
        let (posted, duty) = (posted.map(&mut closed), duty.map(&mut closed));
        Self { plan, done, free: renaming.len(), values, posted, duty }
    }
}

/// The frames that wait for a subgoal.
pub(crate) type Stack = crate::engine::native::stack::Stack<Frame>;

/// `⟨e; i⟩`. The event is kept in its parts. It and the duty share their variables, numbered in order.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Desire {
    pub signs: Signs,
    pub subject: Term,
    pub duty: Duty,
    pub below: Stack,
}

pub(crate) const TO_ACHIEVE: Signs = (sym::PLUS, sym::ACHIEVE);

impl Desire {
    pub fn external(event: &Term) -> Self {
        let (signs, subject) = parts(event);
        Self { signs, subject: subject.canonical(), duty: Duty::NONE, below: Stack::default() }
    }

    pub fn event(&self) -> Term {
        let signs = [self.signs.1, self.signs.0].into_iter().filter(|&sign| sign != sym::NONE);
        signs.fold(self.subject.clone(), |inner, sign| Term::compound(sign, [inner]))
    }
}

/// `[P1; …; Pk]`; without a top it is the empty intention.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Intention {
    pub top: Option<Frame>,
    pub below: Stack,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Task {
    Desire(Desire),
    Intention(Intention),
}
