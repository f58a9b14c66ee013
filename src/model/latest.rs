//! What a state remembers of the latest actions, which is only what `did` and `does` can tell.

use super::formula::{Act, Atom};
use super::intern::Interner;
use crate::engine::Step;
use crate::term::{Bindings, Symbol, Term, sym};

/// The number of a set of [`Match`]es.
pub(crate) type Latest = u32;

/// Before any action, and after one that no atom asks about.
pub(crate) const NO_MATCH: Latest = 0;

/// An action or a message that makes an atom true.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Match {
    atom: u32,
    /// The agent whose next action ends it; if there is none, any action does.
    owner: Option<Term>,
}

#[derive(PartialEq, Eq, Hash)]
struct Matches {
    /// Sorted.
    all: Vec<Match>,
    /// The same without those of `does`, if there are any.
    lasting: Option<Latest>,
}

pub(crate) struct LatestActions<'a> {
    /// The `did` and `does` atoms, by number.
    acts: Vec<(u32, &'a Act)>,
    /// The number of [`Atom::Standstill`], which a step that takes time matches for a moment.
    clock: Option<u32>,
    has_does: bool,
    sets: Interner<Matches>,
}

impl<'a> LatestActions<'a> {
    pub fn new(atoms: impl Iterator<Item = (u32, &'a Atom)> + Clone) -> Self {
        let clock = atoms.clone().find(|(_, atom)| **atom == Atom::Standstill).map(|(number, _)| number);
        let act = |(number, atom): (u32, &'a Atom)| if let Atom::Act(act) = atom { Some((number, act)) } else { None };
        let (acts, sets): (Vec<_>, _) = (atoms.filter_map(act).collect(), Interner::default());
        sets.number(Matches { all: Vec::new(), lasting: None });
        Self { has_does: clock.is_some() || acts.iter().any(|(_, act)| act.is_momentary), acts, clock, sets }
    }

    pub fn sees_messages(&self) -> bool {
        self.acts.iter().any(|(_, act)| act.is_message())
    }

    pub fn is_true(&self, latest: Latest, atom: u32) -> bool {
        latest != NO_MATCH && self.sets[latest].all.binary_search_by_key(&atom, |found| found.atom).is_ok()
    }

    /// What is left when the moment of a `does` has passed; `None` if this is no such moment.
    ///
    /// That moment is a state of its own, whose only edge is to the same configuration. So it does not repeat at the
    /// end of a run, two equal actions are two moments, and it makes no difference whether a silent step follows.
    #[inline]
    pub fn after_moment(&self, latest: Latest) -> Option<Latest> {
        if self.has_does { self.sets[latest].lasting } else { None }
    }

    /// True if the step can change what is remembered.
    pub fn is_moved_by(&self, step: &Step) -> bool {
        step.action.is_some() && self.acts.iter().any(|(_, act)| !act.is_momentary)
            || self.after_step(NO_MATCH, step) != NO_MATCH
    }

    pub fn after_step(&self, before: Latest, step: &Step) -> Latest {
        let before = self.after_moment(before).unwrap_or(before);
        let tick = self.clock.filter(|_| step.takes_time).map(|atom| Match { atom, owner: None });
        if tick.is_none() && (self.acts.is_empty() || step.action.is_none() && step.sent.is_empty()) {
            return before;
        }
        let actor = step.actor.map(Term::Atom);
        let stays = |old: &&Match| step.action.is_none() || old.owner.is_some() && old.owner != actor;
        let mut all: Vec<_> = self.sets[before].all.iter().filter(stays).cloned().collect();
        let mut momentary = Vec::from_iter(tick);
        for &(atom, act) in &self.acts {
            let done = if act.is_message() { &step.sent[..] } else { step.action.as_slice() };
            if done.iter().any(|done| fits(act, step.actor, done)) {
                let found = Match { atom, owner: actor.clone().filter(|_| act.agent().is_some()) };
                if act.is_momentary { &mut momentary } else { &mut all }.push(found);
            }
        }
        if momentary.is_empty() {
            return self.number(all, None);
        }
        momentary.extend_from_slice(&all);
        self.number(momentary, Some(self.number(all, None)))
    }

    fn number(&self, mut all: Vec<Match>, lasting: Option<Latest>) -> Latest {
        all.sort_unstable();
        if all.is_empty() { NO_MATCH } else { self.sets.number(Matches { all, lasting }) }
    }
}

/// As in Jason, an annotation that the atom does not ask for makes no difference.
fn fits(act: &Act, actor: Option<Symbol>, done: &Term) -> bool {
    let (mut bindings, actor) = (Bindings::for_term(&act.pattern), actor.map(Term::Atom));
    let done = bindings.import(done);
    if act.agent().is_some_and(|agent| actor.as_ref().is_none_or(|actor| !bindings.unify(agent, actor))) {
        return false;
    }
    match (act.action().args(), done.args()) {
        ([to, force, content], [receiver, sent_force, sent]) if act.is_message() => {
            let to = actor.as_ref().filter(|_| *to == Term::Atom(sym::SELF)).unwrap_or(to);
            // The receiver takes each item of a list by itself.
            bindings.matches(to, receiver)
                && bindings.matches(force, sent_force)
                && std::iter::once(sent).chain(sent.items()).any(|sent| bindings.tries(content, sent))
        }
        _ => bindings.matches(act.action(), &done),
    }
}
