//! What a step has read and written. A search remembers the step by that, and finds from it which steps commute.

use crate::term::Term;
use crate::term::jason::{Predicate, is_internal, spelling};

/// One thing that a step does. A literal stands for its predicate, and a variable for all.
#[derive(Clone, Copy)]
pub(crate) enum Touch<'a> {
    Reads(&'a Term),
    Writes(&'a Term),
    /// Asks the theory for the instances of a literal, in the state that the agent last perceived.
    Perceives(&'a Term),
    /// Looks at the agent's other intentions, or changes them, or more of its mind than its beliefs.
    Entangles,
}

/// Of all the ways in which one step can go.
#[derive(Clone, Default)]
pub(crate) struct Footprint {
    pub reads: Vec<Predicate>,
    pub writes: Vec<Predicate>,
    pub percepts: Vec<Term>,
    pub is_entangled: bool,
    pub reads_world: bool,
    pub reads_records: bool,
    /// True if it takes a fresh id, which depends on those that are in use.
    pub reads_ids: bool,
    pub reads_logical_clock: bool,
    pub stops: bool,
    /// True if it makes or kills an agent, or stops the system after a delay.
    pub is_global: bool,
}

fn include<T: PartialEq>(items: &mut Vec<T>, item: T) {
    if !items.contains(&item) {
        items.push(item);
    }
}

impl Footprint {
    pub fn add(&mut self, touch: Touch) {
        match touch {
            Touch::Reads(literal) => include(&mut self.reads, Predicate::of(literal)),
            Touch::Writes(literal) => {
                let predicate = Predicate::of(literal);
                // A belief may hide an internal action, and the tables are listed by their names.
                self.is_entangled |= is_internal(literal);
                [predicate.key.name, predicate.space].into_iter().for_each(|name| spelling::counts(&Term::Atom(name)));
                include(&mut self.writes, predicate);
            }
            Touch::Perceives(literal) => include(&mut self.percepts, literal.canonical()),
            Touch::Entangles => self.is_entangled = true,
        }
    }
}
