//! The answers to a condition, each with the worlds in which it holds.

use std::cell::{Cell, RefCell};

use super::formula::{MY_NAME, Shape, spread};
use super::knowledge::Knowledge;
use super::model::{Model, OrderedMap};
use super::tables::Tables;
use super::worlds::Worlds;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::with_stack;
use crate::term::{Bindings, Symbol, Term, sym};
use crate::theory::check_limits;
use crate::theory::logic::{Flow, GO_ON, STOP, compare, each_match, proceed};

/// A larger set is cut down to the possible worlds, whose constraints often keep it from exploding.
const LOOSE_NODES: usize = 200;

/// What to do with an answer, which lies in the bindings, and its worlds.
pub(super) type Next<'a> = &'a mut dyn FnMut(&mut Bindings, &Worlds) -> Flow;

/// The sets that it gives are right on the possible worlds, and say nothing of the others.
pub(super) struct Evaluator<'a> {
    pub model: &'a Model,
    pub state: &'a Knowledge,
    /// The agent that acts or perceives.
    pub agent: Option<Symbol>,
    /// Every negation holds, so the answers cover all that could ever be true.
    pub relaxed: bool,
    pub tables: RefCell<Tables>,
    lookups: Cell<u32>,
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model, state: &'a Knowledge) -> Self {
        Self { model, state, agent: None, relaxed: false, tables: RefCell::default(), lookups: Cell::new(0) }
    }

    /// The worlds in which some instance of the formula holds.
    pub fn worlds(&self, formula: &Term, bindings: &mut Bindings) -> Result<Worlds> {
        let mut found = Worlds::None;
        let _ = with_stack(|| {
            self.solve(formula, bindings, &Worlds::All, &mut |_, worlds| {
                found = self.union(&found, worlds)?;
                if found.is_all() { STOP } else { GO_ON }
            })
        })?;
        Ok(found)
    }

    /// The distinct instances of `template` over the answers to `formula`, each with its worlds.
    pub fn instances(
        &self,
        template: &Term,
        formula: &Term,
        bindings: &mut Bindings,
    ) -> Result<OrderedMap<Term, Worlds>> {
        let mut found = OrderedMap::default();
        self.collect(template, formula, bindings, &Worlds::All, &mut found)?;
        Ok(found)
    }

    /// Adds to `found` what [`Self::instances`] gives, within some worlds.
    pub fn collect(
        &self,
        template: &Term,
        formula: &Term,
        bindings: &mut Bindings,
        within: &Worlds,
        found: &mut OrderedMap<Term, Worlds>,
    ) -> Result<()> {
        let is_single = bindings.resolve(template).is_ground();
        let flow = self.solve(formula, bindings, within, &mut |bindings, worlds| {
            let entry = found.entry(bindings.evaluate_literal(template)?.canonical()).or_insert(Worlds::None);
            *entry = self.union(entry, worlds)?;
            if is_single && entry.is_all() { STOP } else { GO_ON }
        });
        flow.map(drop)
    }

    pub fn union(&self, left: &Worlds, right: &Worlds) -> Result<Worlds> {
        self.tamed(left.or(right)?)
    }

    fn tamed(&self, worlds: Worlds) -> Result<Worlds> {
        if worlds.size() > LOOSE_NODES { worlds.and(self.state.possible()) } else { Ok(worlds) }
    }

    /// Calls `next` with the part of `within` that lies in `worlds`, unless that is empty.
    #[inline]
    pub fn narrow(&self, within: &Worlds, worlds: &Worlds, bindings: &mut Bindings, next: Next) -> Flow {
        if worlds.is_all() {
            return next(bindings, within);
        }
        match self.tamed(within.and(worlds)?)? {
            Worlds::None => GO_ON,
            both => next(bindings, &both),
        }
    }

    /// Calls `next` for each answer, left to right, and leaves the bindings as they were.
    pub fn solve(&self, formula: &Term, bindings: &mut Bindings, within: &Worlds, next: Next) -> Flow {
        let worlds = match Shape::of(formula) {
            Shape::Constant(value) => Worlds::constant(value),
            Shape::And(left, right) => {
                let then = &mut |bindings: &mut Bindings, within: &Worlds| self.solve(right, bindings, within, next);
                return with_stack(|| self.solve(left, bindings, within, then));
            }
            Shape::Or(left, right) => {
                proceed!(with_stack(|| self.solve(left, bindings, within, next)));
                return with_stack(|| self.solve(right, bindings, within, next));
            }
            Shape::Not(_) | Shape::False(_) | Shape::Forall(..) if self.relaxed => Worlds::All,
            Shape::Not(inner) => self.worlds(inner, bindings)?.not(),
            Shape::False(inner) => return self.falsehoods(inner, bindings, within, next),
            Shape::Forall(range, body) => self.some_answer(range, body, false, bindings)?.not(),
            Shape::Exists(range, body) => self.some_answer(range, body, true, bindings)?,
            Shape::Comparison => return self.comparison(formula, bindings, within, next),
            Shape::Atom => return self.atom(&bindings.evaluate_literal(formula)?, bindings, within, next),
        };
        self.narrow(within, &worlds, bindings, next)
    }

    /// The worlds in which `body` has this value for some answer to `range`.
    fn some_answer(&self, range: &Term, body: &Term, value: bool, bindings: &mut Bindings) -> Result<Worlds> {
        let body = if value { body.clone() } else { Term::compound(sym::NOT, [body.clone()]) };
        self.worlds(&Term::compound(sym::AND, [range.clone(), body]), bindings)
    }

    fn falsehoods(&self, formula: &Term, bindings: &mut Bindings, within: &Worlds, next: Next) -> Flow {
        let pattern = bindings.evaluate_literal(formula)?;
        let is_open = !pattern.is_ground() && matches!(Shape::of(&pattern), Shape::Atom);
        let instances = if is_open { self.model.instances_of(&pattern, self.state)? } else { vec![pattern.clone()] };
        for instance in &instances {
            let worlds = self.worlds(instance, bindings)?.not();
            let then = &mut |bindings: &mut Bindings| self.narrow(within, &worlds, bindings, next);
            proceed!(if is_open { each_match(&pattern, [instance], bindings, then) } else { then(bindings) });
        }
        GO_ON
    }

    fn comparison(&self, comparison: &Term, bindings: &mut Bindings, within: &Worlds, next: Next) -> Flow {
        let then = &mut |bindings: &mut Bindings| next(bindings, within);
        match comparison.view() {
            (sym::UNIFY, [left, right]) if right.view().0 == sym::RANGE => {
                each_match(&bindings.evaluate(left)?, &spread(&bindings.evaluate(right)?)?, bindings, then)
            }
            _ => compare(comparison, bindings, then),
        }
    }

    fn atom(&self, atom: &Term, bindings: &mut Bindings, within: &Worlds, next: Next) -> Flow {
        self.lookups.set(self.lookups.get().wrapping_add(1));
        if self.lookups.get().is_multiple_of(4096) {
            check_limits()?;
        }
        let Some(predicate) = self.model.predicates.get(&atom.key()) else {
            return if atom.is_callable() { GO_ON } else { Err(Error::fault(format!("`{atom}` is not a condition"))) };
        };
        if !predicate.rules.is_empty() {
            return self.derived(atom, predicate, bindings, within, next);
        }
        let stored = if predicate.is_fluent { &self.state.known } else { &self.model.statics };
        proceed!(each_match(atom, stored.candidates(atom), bindings, &mut |bindings| next(bindings, within)));
        if !predicate.is_fluent {
            return if predicate.varies { self.my_name(atom, bindings, within, next) } else { GO_ON };
        }
        proceed!(self.free(atom, bindings, within, next));
        for percept in self.model.percepts.all.candidates(atom) {
            let causes = &self.model.percepts.causes[percept];
            proceed!(each_match(atom, [percept], bindings, &mut |bindings| {
                self.narrow(within, &self.worlds(causes, bindings)?, bindings, next)
            }));
        }
        let open = self.state.open();
        let variables = match atom.is_ground().then(|| self.state.variable_of(atom, &self.model.order)) {
            Some(variable) => variable.map_or(0..0, |at| at..at + 1),
            None => 0..open.len(),
        };
        for variable in variables.filter(|&variable| open[variable].key() == atom.key()) {
            let then = &mut |bindings: &mut Bindings| self.narrow(within, &Worlds::variable(variable), bindings, next);
            proceed!(each_match(atom, [&open[variable]], bindings, then));
        }
        GO_ON
    }

    /// The answers among the free fluents. One that has no value yet is a variable, after those in doubt.
    #[inline]
    fn free(&self, atom: &Term, bindings: &mut Bindings, within: &Worlds, next: Next) -> Flow {
        let (Some(chosen), freedom) = (&self.state.free, &self.model.freedom) else { return GO_ON };
        for (number, fluent) in freedom.index.candidates(atom).filter_map(|fluent| freedom.fluents.get_full(fluent)) {
            let worlds = match chosen.values[number] {
                Some(false) => continue,
                Some(true) => Worlds::All,
                None => Worlds::variable(self.state.open().len() + number),
            };
            proceed!(each_match(atom, [fluent], bindings, &mut |bindings| self.narrow(within, &worlds, bindings, next)));
        }
        GO_ON
    }

    fn my_name(&self, atom: &Term, bindings: &mut Bindings, within: &Worlds, next: Next) -> Flow {
        match self.agent {
            Some(agent) => {
                let answer = Term::compound(MY_NAME.name, [Term::Atom(agent)]);
                each_match(atom, [&answer], bindings, &mut |bindings| next(bindings, within))
            }
            None if self.relaxed => next(bindings, within),
            None => {
                let error = Diagnostic::error("this is asked of the world, where `.my_name` has no answer");
                let diagnostic = error.help("ask an agent, as in `bob:knows(F)`, or give the name as an argument");
                Err(Error::Fault { diagnostic, culprit: None })
            }
        }
    }
}
