//! Every way in which one step can go. The step is taken again for each, by a script of its choices.

use std::cell::{OnceCell, RefCell};
use std::cmp::Ordering;

use super::unknowns::{Piece, Unknowns};
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::Setup;
use crate::engine::jason::footprint::Footprint;
use crate::engine::jason::renaming::ID_SPACING;
use crate::term::jason::unknown::{Judge, each_source, judged_by};
use crate::term::{Term, sym};

/// Visits each term of the state in which the step starts.
pub(super) type EachTerm<'a> = &'a dyn Fn(&mut dyn FnMut(&Term));

/// Answers what one step asks of chance.
pub(super) struct Inquiry<'a> {
    setup: &'a Setup,
    script: RefCell<Script>,
    pub unknowns: RefCell<Unknowns>,
    each_term: EachTerm<'a>,
    ids_in_state: OnceCell<Vec<i64>>,
    ids_given: RefCell<Vec<i64>>,
    /// Of all the ways so far.
    pub footprint: RefCell<Footprint>,
}

#[derive(Default)]
struct Script {
    choices: Vec<Choice>,
    position: usize,
}

#[derive(Default)]
struct Choice {
    taken: usize,
    count: usize,
    /// If it narrows a range, the options. They take long to find.
    pieces: Vec<Piece>,
    /// True if each of them settles the comparison that was asked.
    decides: bool,
    /// Any other options that take long to find.
    options: Vec<Opaque>,
}

impl Choice {
    fn among(pieces: Vec<Piece>, decides: bool) -> Self {
        Self { count: pieces.len(), pieces, decides, ..Self::default() }
    }
}

impl Script {
    fn follow(&mut self, first_time: impl FnOnce() -> Choice) -> &Choice {
        if self.position == self.choices.len() {
            self.choices.push(first_time());
        }
        self.position += 1;
        &self.choices[self.position - 1]
    }

    /// Becomes the next script, depth first; false if this was the last.
    fn advance(&mut self) -> bool {
        self.position = 0;
        while self.choices.pop_if(|choice| choice.taken + 1 >= choice.count).is_some() {}
        self.choices.last_mut().map(|choice| choice.taken += 1).is_some()
    }
}

/// Calls `step` once for each way, and gives the footprint of them all.
pub(super) fn each_way(
    setup: &Setup,
    (unknowns, each_term): (&Unknowns, EachTerm),
    mut step: impl FnMut(&Inquiry) -> Result<()>,
) -> Result<Footprint> {
    let (script, own, ids_in_state, ids_given, footprint) = Default::default();
    let inquiry = Inquiry { setup, script, unknowns: own, each_term, ids_in_state, ids_given, footprint };
    for ways in 1_usize.. {
        inquiry.unknowns.replace(unknowns.clone());
        inquiry.ids_given.take();
        judged_by(&inquiry, || step(&inquiry))?;
        if !inquiry.script.borrow_mut().advance() {
            break;
        }
        if ways.is_multiple_of(256) {
            setup.world.budget.check().and_then(|()| setup.world.budget.check_states(ways))?;
        }
    }
    Ok(inquiry.footprint.take())
}

impl Inquiry<'_> {
    pub fn choose(&self, count: usize) -> usize {
        if count > 1 { self.script.borrow_mut().follow(|| Choice { count, ..Choice::default() }).taken } else { 0 }
    }

    pub fn choose_among(&self, options: Option<Vec<Opaque>>) -> Option<Opaque> {
        let mut script = self.script.borrow_mut();
        let is_known = script.choices.get(script.position).is_some_and(|choice| !choice.options.is_empty());
        let options = if is_known { Vec::new() } else { options? };
        let choice = script.follow(|| Choice { count: options.len(), options, ..Choice::default() });
        choice.options.get(choice.taken).cloned()
    }

    /// The number of an id that occurs nowhere. It may have occurred before, so that states repeat.
    pub fn fresh_number(&self, address: usize) -> i64 {
        self.footprint.borrow_mut().reads_ids = true;
        let in_state = self.ids_in_state.get_or_init(|| {
            let mut numbers = Vec::new();
            let mut note = |source: &Term| {
                if let (sym::ID, [_, Term::Int(number)]) = source.view() {
                    numbers.push(*number);
                }
            };
            (self.each_term)(&mut |term| each_source(term, &mut note));
            numbers
        });
        let mut given = self.ids_given.borrow_mut();
        let mut numbers = (address as i64 + 1..).step_by(ID_SPACING);
        let number = numbers.find(|number| !in_state.contains(number) && !given.contains(number)).unwrap_or_default();
        given.push(number);
        number
    }

    /// Takes one of the pieces that `cut` gives, or else one by which the numbers come nearer to having values.
    fn narrow(&self, numbers: &[&Term], cut: impl FnOnce(&Unknowns) -> Option<Vec<Piece>>) -> Option<(Piece, bool)> {
        let (mut script, mut unknowns) = (self.script.borrow_mut(), self.unknowns.borrow_mut());
        let sampled = || {
            let (samples, origin) = unknowns.samples(numbers)?;
            self.setup.sample(&format!("every value of the number from {origin}"));
            Some(samples)
        };
        let choice = script.follow(|| match cut(&unknowns) {
            Some(pieces) => Choice::among(pieces, true),
            None => Choice::among(unknowns.cut_by_value(numbers).or_else(sampled).unwrap_or_default(), false),
        });
        let piece = *choice.pieces.get(choice.taken)?;
        unknowns.narrow(piece);
        Some((piece, choice.decides))
    }

    fn note_ids(&self, number: &Term) {
        each_source(number, &mut |source| {
            if source.view().0 == sym::ID {
                self.spell();
            }
        });
    }
}

impl Judge for Inquiry<'_> {
    fn compares(&self, left: &Term, right: &Term, accepts: fn(Ordering) -> bool) -> bool {
        let pair = [left, right];
        pair.into_iter().for_each(|number| self.note_ids(number));
        loop {
            if let Some(verdict) = self.unknowns.borrow().verdict(pair, accepts, None) {
                return verdict;
            }
            match self.narrow(&pair, |unknowns| unknowns.cut_by_verdict(pair, accepts)) {
                Some((piece, true)) => return self.unknowns.borrow().verdict_in(piece, pair, accepts),
                Some((_, false)) => {}
                None => return false,
            }
        }
    }

    fn fix(&self, number: &Term) -> Term {
        self.note_ids(number);
        loop {
            let value = self.example(number);
            if value.as_f64().is_some() || self.narrow(&[number], |_| None).is_none() {
                return value;
            }
        }
    }

    fn example(&self, number: &Term) -> Term {
        match self.unknowns.borrow().interval(number, None) {
            Some(all) if let Some(value) = all.value() => Term::number(value),
            Some(all) => Term::compound("between", [all.least, all.most].map(Term::number)),
            None => Term::atom("some_number"),
        }
    }

    fn read_names(&self, term: &Term) {
        self.setup.coverage.tell_apart(term);
    }

    fn spell(&self) {
        self.setup.coverage.tell_apart_where(|_| true);
        self.setup.sample("every way to number the messages and intentions");
    }
}
