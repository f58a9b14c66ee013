//! Chance and the clock. A run has their values, and a search leaves them open or tries each.

use super::actor::{Actor, Order};
use super::footprint::Touch;
use super::port::Quantity;
use super::random::Generator;
use super::solve::Solver;
use super::table::{Belief, plainly_differ};
use crate::base::budget::Limit;
use crate::base::source::Span;
use crate::engine::Assumption;
use crate::term::jason::spelling;
use crate::term::{Symbol, Term};

/// The most things that a search tries in every order.
const MOST_PERMUTED: usize = 8;

/// The most draws in one step of a search; it stops a formula that draws until it holds.
const MOST_DRAWS: u32 = 256;

/// A line, as the origin of an unknown value.
pub(super) fn origin(place: Option<Span>) -> Symbol {
    Symbol::new(&place.map_or_else(|| "the program".to_owned(), |place| place.to_string()))
}

impl Actor<'_> {
    /// True if chance and the clock may give anything. If only an assumption rules that out, it is noted.
    pub(super) fn leaves_open(&self) -> bool {
        self.is_covering() && !self.runtime.setup.relies_on(Assumption::Seed)
    }

    /// Puts things in an order that Jason does not fix. A run leaves them as they are.
    pub(super) fn in_any_order<T>(&mut self, items: &mut [T], origin: impl FnOnce() -> Symbol) {
        if items.len() < 2 || !self.leaves_open() {
            return;
        }
        if items.len() <= MOST_PERMUTED {
            return (0..items.len()).for_each(|first| items.swap(first, first + self.choose(items.len() - first)));
        }
        self.runtime.setup.sample(&format!("every order of the {} things from {}", items.len(), origin()));
        items.rotate_left(self.choose(items.len()));
    }
}

impl Solver<'_, '_> {
    pub(super) fn in_any_order<T>(&mut self, items: &mut [T]) {
        if items.len() > 1 && self.actor.is_covering() {
            let origin = origin(self.place());
            self.actor.in_any_order(items, || origin);
        }
    }

    /// Jason has the newest belief first, and the percepts of one cycle in the order of a hash table. True if the percepts
    /// are to come after the agent's other beliefs.
    pub(super) fn shuffle_percepts(&mut self, percepts: &mut Term, literal: &Term) -> bool {
        if *percepts == Term::NIL || literal.is_ground() || !self.actor.shuffles_percepts() {
            return false;
        }
        let mut items: Vec<_> = percepts.items().cloned().collect();
        let is_rival = |belief: &&Belief| !plainly_differ(literal, &belief.literal);
        let has_rivals = self.actor.mind.beliefs.candidates(literal).iter().any(is_rival);
        if self.actor.scratch.order != Order::All {
            let first = self.actor.choose(items.len());
            items.rotate_left(first);
        } else {
            self.in_any_order(&mut items);
            if has_rivals {
                let what = format!("every order of the beliefs and percepts at {}", origin(self.place()));
                self.actor.runtime.setup.sample(&what);
            }
        }
        *percepts = Term::list(items);
        has_rivals && self.actor.choose(2) == 1
    }

    pub(super) fn unknown(&mut self, quantity: Quantity) -> Term {
        self.actor.port.unknown(quantity, origin(self.place()))
    }

    /// An agent's numbers depend on its name, and on the order in which its intentions draw them.
    fn note_own_draw(&self) {
        self.actor.touch(Touch::Entangles);
        spelling::counts(&Term::Atom(self.actor.mind.name));
    }

    /// The generator of the next draw; `None` if the draw is left open.
    fn generator(&mut self) -> Option<&mut Generator> {
        if self.actor.mind.seeded.is_some() || !self.actor.leaves_open() {
            self.note_own_draw();
            let mind = &mut *self.actor.mind;
            return Some(mind.seeded.as_mut().unwrap_or(&mut mind.random));
        }
        self.actor.scratch.draws += 1;
        if self.actor.scratch.draws > MOST_DRAWS {
            let why = format!("{} draws more than {MOST_DRAWS} times in one step", origin(self.place()));
            self.actor.abort(Limit::Step(format!("{why}; `--assume seed` keeps to the draws of `--seed`").into()));
        }
        None
    }

    /// A draw from 0 up to 1.
    pub(super) fn draw_fraction(&mut self) -> Term {
        match self.generator() {
            Some(generator) => Term::number(generator.fraction()),
            None => self.unknown(Quantity::Fraction),
        }
    }

    pub(super) fn draw_item(&mut self, list: &Term) -> Option<Term> {
        let count = list.items().count();
        let position = match self.generator() {
            Some(generator) => generator.below(count),
            None => self.actor.choose(count),
        };
        list.items().nth(position).cloned()
    }

    /// As in Jason, `.set_random_seed` has no say in it.
    pub(super) fn shuffle(&mut self, items: &mut [Term]) {
        if items.len() > 1 && self.actor.leaves_open() {
            return self.in_any_order(items);
        }
        self.note_own_draw();
        (1..items.len()).rev().for_each(|last| items.swap(last, self.actor.mind.random.below(last + 1)));
    }
}
