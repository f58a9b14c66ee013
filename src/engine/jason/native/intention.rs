//! An intention: a stack of plans under way. The plans below the top are shared between copies.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use super::super::actor::Actor;
use super::super::agenda::{Fork, Id, Level, Owner, State, Task, Wait};
use super::super::choices::Choice;
use super::super::failure::Failure;
use super::super::renaming::Renaming;
use crate::compile::jason::code::{END, Instruction};
use crate::compile::jason::plans::PlanId;
use crate::term::jason::Trigger;
use crate::term::jason::unknown::Terms;
use crate::term::{Bindings, Mark, Term};

/// An event, with what its plan must hand back.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    pub trigger: Trigger,
    /// Each variable of the caller's that the goal left open, and the term that stands for it here.
    pub links: Vec<(u32, Term)>,
    /// For `-!g`: how many plans lie below the failed one, and so are left when this one ends.
    pub floor: Option<u32>,
}

impl Goal {
    #[inline]
    pub fn of(trigger: Trigger) -> Self {
        Self { trigger, links: Vec::new(), floor: None }
    }

    #[inline]
    pub fn var_bound(&self) -> u32 {
        self.links.iter().fold(self.trigger.var_bound(), |bound, (_, term)| bound.max(term.var_bound()))
    }

    fn each_term(&self, visit: &mut dyn FnMut(&Term)) {
        self.trigger.each_term(visit);
        self.links.iter().map(|(_, term)| term).for_each(visit);
    }

    fn rename(&mut self, renaming: &Renaming) {
        renaming.trigger(&mut self.trigger);
        self.links.iter_mut().for_each(|(_, term)| renaming.term(term));
    }

    #[inline]
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        let links = self.links.iter().map(|(var, term)| (*var, change(term))).collect();
        Self { trigger: self.trigger.map(change), links, floor: self.floor }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Control {
    /// A loop at this instruction, whose every round starts from these bindings.
    Loop { at: u32, mark: Mark, open: Vec<Choice> },
    /// Where to go on when the body in a variable has ended.
    Return { code: PlanId, at: u32 },
}

/// A plan under way. It is kept to 128 bytes, which are moved without a call.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub at: u32,
    pub plan: PlanId,
    /// The plan itself, or the holder of a body in a variable that stands at `origin`.
    pub code: PlanId,
    pub origin: u32,
    /// As it was when the plan was chosen.
    pub goal: Goal,
    pub scope: Term,
    pub controls: Vec<Control>,
}

impl Frame {
    #[inline]
    pub fn instruction<'h>(&self, actor: &Actor<'h>) -> Option<&'h Instruction> {
        actor.plan(self.code).code.instructions.get(self.at as usize)
    }

    #[inline]
    pub fn jump(&mut self, to: u32) {
        self.at = to;
        while self.at == END
            && let Some(Control::Return { code, at }) = self.controls.pop()
        {
            (self.code, self.at) = (code, at);
        }
    }

    #[inline]
    pub fn advance(&mut self, actor: &Actor) {
        self.jump(self.instruction(actor).map_or(END, |instruction| instruction.next));
    }

    #[inline]
    pub fn is_at_last_step(&self, actor: &Actor) -> bool {
        self.controls.is_empty() && self.instruction(actor).is_some_and(|instruction| instruction.next == END)
    }

    fn each_term(&self, bindings: &Bindings, visit: &mut dyn FnMut(&Term)) {
        self.goal.each_term(visit);
        bindings.values().chain([&self.scope]).for_each(&mut *visit);
        for control in &self.controls {
            if let Control::Loop { open, .. } = control {
                open.iter().for_each(|choice| choice.each_term(visit));
            }
        }
    }

    fn rename(&mut self, bindings: &mut Bindings, renaming: &Renaming) {
        self.goal.rename(renaming);
        bindings.values_mut().chain([&mut self.scope]).for_each(|term| renaming.term(term));
        for control in &mut self.controls {
            if let Control::Loop { open, .. } = control {
                open.iter_mut().for_each(|choice| choice.rename(renaming));
            }
        }
    }

    /// The plan's own instruction that is in hand.
    pub fn step(&self) -> u32 {
        if self.code == self.plan || self.at == END { self.at } else { self.origin }
    }
}

#[derive(Clone)]
struct Saved {
    frame: Frame,
    bindings: Box<Bindings>,
    below: Stack,
    /// Of all this, in a search.
    hash: u64,
    /// False if a search has found no open value in all this.
    may_be_open: bool,
}

#[derive(Clone, Default)]
pub(super) struct Stack(Option<Arc<Saved>>);

impl Stack {
    #[inline]
    fn under(self, frame: Frame, bindings: Box<Bindings>, is_searching: bool) -> Self {
        let (mut hash, mut may_be_open) = (0, true);
        if is_searching {
            hash = rustc_hash::FxBuildHasher.hash_one((&frame, &bindings, &self));
            may_be_open = self.0.as_ref().is_some_and(|below| below.may_be_open);
            frame.each_term(&bindings, &mut |term| may_be_open |= term.has_arithmetic());
        }
        Self(Some(Arc::new(Saved { frame, bindings, below: self, hash, may_be_open })))
    }

    fn iter(&self) -> impl Iterator<Item = &Arc<Saved>> {
        std::iter::successors(self.0.as_ref(), |saved| saved.below.0.as_ref())
    }
}

impl PartialEq for Stack {
    fn eq(&self, other: &Self) -> bool {
        let mut unshared = self.iter().zip(other.iter()).take_while(|(a, b)| !Arc::ptr_eq(a, b));
        // Intentions compare their depths too.
        unshared.all(|(a, b)| a.frame == b.frame && a.bindings == b.bindings)
    }
}

impl Eq for Stack {}

impl Hash for Stack {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.as_ref().map(|saved| saved.hash).hash(hasher);
    }
}

impl Drop for Stack {
    /// In a loop, since a stack may be millions deep.
    #[inline]
    fn drop(&mut self) {
        while let Some(mut saved) = self.0.take().and_then(Arc::into_inner) {
            self.0 = saved.below.0.take();
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Status {
    Posted(Goal),
    Ready,
    Acted(Term, Option<Failure>),
    Waiting(Box<Wait>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Intention {
    pub id: Id,
    pub depth: u32,
    /// The depth that the outermost atomic plan gave it; 0 if there is none.
    atomic_from: u32,
    pub status: Status,
    pub top: Option<Frame>,
    /// Of the top plan.
    pub bindings: Box<Bindings>,
    pub below: Stack,
    pub is_suspended: bool,
    /// True if an atomic plan has just ended. As in Jason, the next step is still not interleaved.
    pub lingers: bool,
    pub owner: Option<(Id, u32)>,
    pub forks: Vec<Fork>,
    pub joined: Option<Fork>,
}

impl Intention {
    #[inline]
    pub fn new(id: Id, status: Status) -> Box<Self> {
        let (bindings, below) = Default::default();
        Box::new(Self {
            id,
            depth: 0,
            atomic_from: 0,
            status,
            top: None,
            bindings,
            below,
            is_suspended: false,
            lingers: false,
            owner: None,
            forks: Vec::new(),
            joined: None,
        })
    }

    #[inline]
    pub fn is_atomic(&self) -> bool {
        self.lingers || self.has_atomic_plan()
    }

    #[inline]
    pub fn has_atomic_plan(&self) -> bool {
        self.atomic_from != 0
    }

    #[inline]
    pub fn scope(&self) -> &Term {
        self.top.as_ref().map_or(const { &Term::NIL }, |top| &top.scope)
    }

    /// Innermost first.
    pub fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.top.iter().chain(self.below.iter().map(|saved| &saved.frame))
    }

    pub fn each_term(&self, which: Terms, visit: &mut dyn FnMut(&Term)) {
        match &self.status {
            Status::Posted(goal) => goal.each_term(visit),
            Status::Ready => {}
            Status::Acted(action, failure) => failure.iter().chain([action]).for_each(&mut *visit),
            Status::Waiting(wait) => wait.each_term(visit),
        }
        self.top.iter().for_each(|top| top.each_term(&self.bindings, visit));
        let below = self.below.iter().take_while(|saved| which == Terms::All || saved.may_be_open);
        below.for_each(|saved| saved.frame.each_term(&saved.bindings, visit));
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        match &mut self.status {
            Status::Posted(goal) => goal.rename(renaming),
            Status::Ready => {}
            Status::Acted(action, failure) => {
                renaming.term(action);
                failure.iter_mut().for_each(|failure| renaming.term(failure));
            }
            Status::Waiting(wait) => wait.rename(renaming),
        }
        self.top.iter_mut().for_each(|top| top.rename(&mut self.bindings, renaming));
        let saved: Vec<_> = self.below.iter().map(|saved| (saved.frame.clone(), saved.bindings.clone())).collect();
        self.below = saved.into_iter().rev().fold(Stack::default(), |below, (mut frame, mut bindings)| {
            frame.rename(&mut bindings, renaming);
            below.under(frame, bindings, true)
        });
    }

    /// The event that waits for a plan, or else that of the top plan.
    pub fn latest(&self) -> Option<&Trigger> {
        if let Status::Posted(goal) = &self.status {
            Some(&goal.trigger)
        } else {
            self.top.as_ref().map(|top| &top.goal.trigger)
        }
    }

    #[inline]
    pub fn push(&mut self, frame: Frame, bindings: Box<Bindings>, actor: &Actor) {
        if let Some(frame) = self.top.take() {
            let (bindings, below) = (std::mem::replace(&mut self.bindings, bindings), std::mem::take(&mut self.below));
            self.below = below.under(frame, bindings, actor.is_searching());
        } else {
            self.bindings = bindings;
        }
        self.depth += 1;
        if self.atomic_from == 0 && actor.plan(frame.plan).is_atomic {
            self.atomic_from = self.depth;
        }
        self.top = Some(frame);
    }

    /// Takes off the top plan for a [`Self::push`] that follows at once, and leaves those below where they are.
    #[inline]
    pub fn vacate(&mut self) {
        self.top = None;
        self.lower();
    }

    /// Gives the bindings that have fallen out of use.
    #[inline]
    pub fn pop(&mut self) -> Option<Box<Bindings>> {
        self.lower();
        let Some(Saved { frame, bindings, below, .. }) = self.below.0.take().map(Arc::unwrap_or_clone) else {
            self.top = None;
            self.bindings.reset(0);
            return None;
        };
        self.top = Some(frame);
        self.below = below;
        Some(std::mem::replace(&mut self.bindings, bindings))
    }

    #[inline]
    fn lower(&mut self) {
        if self.atomic_from == self.depth {
            self.atomic_from = 0;
        }
        self.depth = self.depth.saturating_sub(1);
    }

    #[inline]
    pub fn unwind(&mut self, depth: u32) {
        while self.depth > depth {
            self.pop();
        }
    }

    /// Ends the step in hand, and makes the intention ready for the next.
    #[inline]
    pub fn advance(&mut self, actor: &Actor) {
        self.status = Status::Ready;
        if let Some(top) = &mut self.top {
            top.advance(actor);
        }
    }

    pub fn view(&self) -> View<'_> {
        View {
            id: self.id,
            status: &self.status,
            top: self.top.as_ref(),
            below: &self.below,
            is_suspended: self.is_suspended,
            owner: self.owner,
            forks: &self.forks,
            joined: self.joined,
        }
    }

    /// The view, and beside it the bindings of the top plan, which a step changes.
    #[inline]
    pub fn split(&mut self) -> (View<'_>, &mut Bindings) {
        let view = View {
            id: self.id,
            status: &self.status,
            top: self.top.as_ref(),
            below: &self.below,
            is_suspended: self.is_suspended,
            owner: self.owner,
            forks: &self.forks,
            joined: self.joined,
        };
        (view, &mut self.bindings)
    }
}

/// An intention without the bindings of its top plan.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub id: Id,
    pub status: &'a Status,
    pub top: Option<&'a Frame>,
    below: &'a Stack,
    is_suspended: bool,
    owner: Option<(Id, u32)>,
    forks: &'a [Fork],
    joined: Option<Fork>,
}

impl View<'_> {
    pub fn task(self, details: Option<&Bindings>) -> Task {
        let level = |frame: &Frame, bindings: Option<&Bindings>| {
            let values = bindings
                .into_iter()
                .flat_map(|bindings| (0..bindings.count()).map(|var| bindings.substitute(&Term::Var(var))));
            Level {
                plan: frame.plan,
                trigger: frame.goal.trigger.clone(),
                step: frame.step(),
                values: values.collect(),
            }
        };
        let below = self.below.iter().map(|saved| level(&saved.frame, details.and(Some(&*saved.bindings))));
        let mut levels: Vec<_> = self.top.map(|top| level(top, details)).into_iter().chain(below).collect();
        levels.reverse();
        let state = match self.status {
            Status::Posted(goal) => State::Posted(goal.trigger.clone()),
            Status::Ready => State::Ready,
            Status::Acted(..) => State::Acted,
            Status::Waiting(wait) => State::Waiting(Wait::clone(wait)),
        };
        let Self { id, is_suspended, owner, forks, joined, .. } = self;
        let owner = Owner { goal: owner, forks: forks.to_vec(), joined }.if_any();
        Task { id, state, is_suspended, owner, levels }
    }
}
