//! What a search within a condition has seen. `'$search'/4` in `inner.pl` drives it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::reached::Point;
use crate::term::{Term, sym};

/// A derivation that has paused this often is taken to loop.
const MAX_DEPTH: usize = 500;

/// This many pauses with no action between them count as one action, so that a silent recursion starves no other.
const IDLE_PER_ACTION: usize = 50;

/// Where a derivation stands in the world.
pub(super) struct Place {
    /// What the situation may be.
    pub points: Vec<Point>,
    /// How many of the actions that have been done it has followed.
    pub past: usize,
    pub actions: usize,
    /// True if it has done another action in the place of one of those.
    pub has_turned_off: bool,
}

/// `m(Answer, Goals)`, and what tells its place from another.
type Visit = (Term, Vec<Point>, usize);

#[derive(Clone, Copy, Default)]
struct Effort {
    actions: usize,
    idle_pauses: usize,
}

#[derive(Default)]
pub(super) struct InnerSearch {
    seen: FxHashSet<Visit>,
    /// Depth first: the pauses of the derivation in hand.
    path: Vec<Visit>,
    has_looped: bool,
    /// Breadth first: each pause with its token, the next one first.
    open: BTreeMap<(bool, usize, usize), (Visit, Term, Effort)>,
    queued: usize,
    /// That of the pause in hand.
    effort: Effort,
}

fn visit_of(pending: &Term, place: Place) -> Visit {
    (pending.canonical(), place.points, place.past)
}

impl InnerSearch {
    pub fn states(&self) -> usize {
        self.seen.len()
    }

    /// Whether a pause of the depth-first search is `new`, has been `seen`, or shows that the search `loops`.
    pub fn visit(&mut self, pending: &Term, place: Place, depth: usize) -> &'static str {
        let visit = visit_of(pending, place);
        self.path.truncate(depth);
        if depth < MAX_DEPTH && self.seen.insert(visit.clone()) {
            self.path.push(visit);
            return "new";
        }
        self.has_looped = depth >= MAX_DEPTH || self.path.contains(&visit);
        if self.has_looped { "loops" } else { "seen" }
    }

    /// Forgets all but the answers that have been given. False if the depth-first search has found them all.
    pub fn restart(&mut self) -> bool {
        self.seen.retain(|(pending, ..)| pending.args()[1] == Term::NIL);
        self.has_looped
    }

    pub fn queue(&mut self, pending: &Term, token: &Term, place: Place) {
        self.queued += 1;
        let idle_pauses = self.effort.idle_pauses + usize::from(place.actions == self.effort.actions);
        let effort = Effort { actions: place.actions, idle_pauses };
        // What has been done cannot be undone, so the derivations that go on from it come first.
        let rank = (place.has_turned_off, effort.actions + effort.idle_pauses / IDLE_PER_ACTION, self.queued);
        let pause = Term::compound(sym::MINUS, [pending.clone(), token.clone()]);
        self.open.insert(rank, (visit_of(pending, place), pause, effort));
    }

    /// The next `m(Answer, Goals)-Token` that has not been seen.
    pub fn next(&mut self) -> Option<Term> {
        loop {
            let (_, (visit, pause, effort)) = self.open.pop_first()?;
            if self.seen.insert(visit) {
                self.effort = effort;
                return Some(pause);
            }
        }
    }
}
