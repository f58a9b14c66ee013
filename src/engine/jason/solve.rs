//! Formulas, solved depth first in Jason's order.

use super::actor::{Actor, Order};
use super::agenda::Agenda;
use super::answers::Answers;
use super::choices::{Choice, Options};
use super::footprint::Touch;
use super::table::{Belief, plainly_differ};
use crate::base::budget::Limit;
use crate::base::with_stack;
use crate::compile::jason::plans::Plan;
use crate::term::jason::{Predicate, is_internal, is_literal, spelling, split, with_notes};
use crate::term::{Bindings, Symbol, Term, sym};

/// The most rules that one answer may rest on; it stops a rule that calls itself for ever.
const MAX_DEPTH: u32 = 5_000_000;

pub(crate) struct Solver<'s, 'h> {
    pub actor: &'s mut Actor<'h>,
    pub agenda: &'s dyn Agenda,
    pub bindings: &'s mut Bindings,
    /// The plan that asks, and the names of the variables.
    pub plan: Option<&'s Plan>,
    pub names: &'s [Symbol],
}

/// The formula that is left to prove, and how many rules led to it.
struct Goals {
    formula: Term,
    depth: u32,
}

fn both(first: Term, rest: &Term) -> Term {
    if *rest == Term::TRUE { first } else { Term::compound(sym::AND, [first, rest.clone()]) }
}

impl Solver<'_, '_> {
    /// Binds the variables to the first answer, if there is one.
    #[inline]
    pub fn solve(&mut self, formula: &Term) -> bool {
        matches!(formula, Term::Atom(sym::TRUE)) || self.solve_hard(formula)
    }

    fn solve_hard(&mut self, formula: &Term) -> bool {
        if !self.actor.shuffles_percepts() {
            return self.first_answer(formula);
        }
        // A formula that has no answer, or nothing to bind, is not worth trying in every order.
        if self.actor.mind.beliefs.is_pure(formula) {
            let holds = self.holds(formula);
            if !holds || formula.is_ground() {
                return holds;
            }
        }
        self.with_order(Order::First, |solver| solver.first_answer(formula))
    }

    fn with_order<T>(&mut self, order: Order, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.actor.scratch.order, order);
        let result = work(self);
        self.actor.scratch.order = outer;
        result
    }

    #[inline]
    fn first_answer(&mut self, formula: &Term) -> bool {
        let (mark, base) = (self.bindings.mark(), self.actor.scratch.choices.len());
        let found = self.solve_simple(formula).unwrap_or_else(|rest| self.search(base, Some(rest)));
        self.actor.scratch.choices.truncate(base);
        if found {
            self.bindings.tidy(mark)
        } else {
            self.bindings.undo(mark)
        }
        found
    }

    /// Decides comparisons followed by one lookup of a plain fact, which need no alternatives kept.
    /// Otherwise gives what is left to search for.
    #[inline]
    pub fn solve_simple(&mut self, mut formula: &Term) -> Result<bool, Term> {
        while let (sym::AND, [first, rest]) = formula.view() {
            if !self.compare(first).ok_or_else(|| formula.clone())? {
                return Ok(false);
            }
            formula = rest;
        }
        if !formula.view().0.is_ordinary() {
            return self.compare(formula).ok_or_else(|| formula.clone());
        }
        let predicate = Predicate::of(formula);
        self.actor.touch(Touch::Reads(formula));
        let table = self.actor.mind.beliefs.table(predicate).filter(|_| self.actor.mind.seen.is_none());
        // An index needs the values, and a variable's may be a sum that is not worked out yet.
        let is_ready = table.ok_or_else(|| formula.clone())?.is_small()
            && !formula.args().iter().any(|arg| self.bindings.walk(arg).has_arithmetic());
        let goal = if is_ready { formula } else { &self.evaluate(formula) };
        let (mark, Some(table)) = (self.bindings.mark(), self.actor.mind.beliefs.table(predicate)) else {
            return Ok(false);
        };
        for belief in table.rows_from(table.candidates(goal)).map(|row| table.get(row)) {
            if belief.body.is_some() || !belief.literal.is_ground() {
                return Err(goal.clone());
            }
            if goal.args().iter().zip(belief.literal.args()).all(|(wanted, held)| self.bindings.matches(wanted, held)) {
                return Ok(true);
            }
            self.bindings.undo(mark);
        }
        Ok(false)
    }

    pub fn holds(&mut self, formula: &Term) -> bool {
        let mark = self.bindings.mark();
        let found = with_stack(|| self.with_order(Order::Nothing, |solver| solver.first_answer(formula)));
        self.bindings.undo(mark);
        found
    }

    /// Calls `visit` under each answer, and leaves the bindings as they were.
    pub fn each(&mut self, formula: &Term, mut visit: impl FnMut(&mut Self)) {
        let (mark, base) = (self.bindings.mark(), self.actor.scratch.choices.len());
        let mut start = Some(formula.clone());
        while with_stack(|| self.search(base, start.take())) {
            visit(self);
        }
        self.actor.scratch.choices.truncate(base);
        self.bindings.undo(mark);
    }

    /// Finds the first answer to `start`, or else the next that `open` holds, and leaves the rest in `open`.
    pub(super) fn resume(&mut self, start: Option<&Term>, open: &mut Vec<Choice>) -> bool {
        std::mem::swap(open, &mut self.actor.scratch.choices);
        let found = self.collecting(Order::All, |solver| solver.search(0, start.cloned()));
        self.actor.freeze_choices();
        std::mem::swap(open, &mut self.actor.scratch.choices);
        found
    }

    /// Does work that can tell how many answers a formula has.
    pub(super) fn collecting<T>(&mut self, order: Order, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_collecting = std::mem::replace(&mut self.actor.scratch.is_collecting, true);
        let was_counting = std::mem::take(&mut self.actor.scratch.is_counting);
        let result = self.with_order(order, work);
        (self.actor.scratch.is_collecting, self.actor.scratch.is_counting) = (was_collecting, was_counting);
        result
    }

    /// Takes the first of an internal action's answers.
    pub(super) fn first(&mut self, answers: Answers) -> bool {
        let base = self.actor.scratch.choices.len();
        let found = self.offer(answers, &Goals { formula: Term::TRUE, depth: 0 }) || self.search(base, None);
        self.actor.scratch.choices.truncate(base);
        found
    }

    fn search(&mut self, base: usize, start: Option<Term>) -> bool {
        let mut next = start.map(|formula| Goals { formula, depth: 0 });
        loop {
            if !self.may_go_on() {
                return false;
            }
            next = match next {
                Some(Goals { formula: Term::Atom(sym::TRUE), .. }) => return true,
                Some(goals) => self.reduce(goals),
                None if self.actor.scratch.choices.len() <= base => return false,
                None => self.actor.scratch.choices.pop().and_then(|choice| self.retry(choice)),
            };
        }
    }

    #[inline]
    fn may_go_on(&mut self) -> bool {
        let scratch = &mut *self.actor.scratch;
        scratch.inferences = scratch.inferences.wrapping_add(1);
        if scratch.inferences.is_multiple_of(4096) {
            self.actor.runtime.setup.world.budget.check().unwrap_or_else(|limit| self.actor.abort(limit));
        }
        self.actor.scratch.fatal.is_none()
    }

    #[cold]
    fn stop_looping(&mut self, literal: &Term) {
        let place = self.plan.and_then(|plan| plan.span.as_ref()).map(|span| format!(", for the plan at {span}"));
        let (key, place) = (Predicate::of(literal).key, place.unwrap_or_default());
        let why = format!("the rule for `{key}` loops: it is past the rule depth limit of {MAX_DEPTH}{place}");
        self.actor.abort(Limit::Step(why.into()));
    }

    fn push(&mut self, options: Options, rest: &Goals) {
        let choice = Choice { mark: self.bindings.mark(), rest: rest.formula.clone(), depth: rest.depth, options };
        self.actor.scratch.choices.push(choice);
    }

    /// True if there is just one answer, which is in the bindings. Otherwise they wait to be tried.
    fn offer(&mut self, answers: Answers, rest: &Goals) -> bool {
        match answers {
            Answers::Yes => return true,
            Answers::No => {}
            several => self.push(Options::Answers(several), rest),
        }
        false
    }

    /// Works on the first conjunct. `None` says to try the newest alternative.
    fn reduce(&mut self, Goals { formula, depth }: Goals) -> Option<Goals> {
        let (goal, rest) = match formula.view() {
            (sym::AND, [first, rest]) => (first, rest.clone()),
            _ => (&formula, Term::TRUE),
        };
        let rest = Goals { formula: rest, depth };
        let instead = |formula: Term| Some(Goals { formula: both(formula, &rest.formula), depth });
        let holds = match goal.view() {
            (sym::TRUE, []) => true,
            (sym::FALSE, []) => false,
            (sym::AND, [a, b]) => {
                return Some(Goals { formula: both(a.clone(), &both(b.clone(), &rest.formula)), depth });
            }
            (sym::OR, [a, b]) => {
                self.push(Options::Else(b.clone()), &rest);
                return instead(a.clone());
            }
            (sym::NOT, [inner]) => !self.holds(inner),
            (sym::NONE, _) if self.bindings.walk(goal) != goal => return instead(self.bindings.walk(goal).clone()),
            _ if let Some(holds) = self.compare(goal) => holds,
            (name, _)
                if self.actor.mind.beliefs.table(Predicate::of(goal)).is_none()
                    && (is_internal(goal) || name == sym::FUNCTION) =>
            {
                let answers = self.call_in_formula(goal);
                self.offer(answers, &rest)
            }
            _ => {
                let goal = self.evaluate(goal);
                self.look_up(goal, &rest);
                false
            }
        };
        holds.then_some(rest)
    }

    fn look_up(&mut self, goal: Term, rest: &Goals) {
        let literal = split(&goal).0;
        let predicate = Predicate::of(literal);
        if !is_literal(literal) && !matches!(crate::term::jason::core(literal), Term::Var(_)) {
            return;
        }
        self.actor.touch(Touch::Reads(literal));
        let mut percepts = self.actor.percepts(literal);
        let beliefs = &self.actor.mind.beliefs;
        if percepts != Term::NIL
            && *literal == goal
            && let Some(table) = beliefs.table(predicate)
        {
            // A percept that the agent also believes is one belief, with one more source.
            let is_new = |percept: &&Term| table.find(&Belief::from_term(percept)).is_none();
            percepts = Term::list(percepts.items().filter(is_new).cloned());
        }
        if self.actor.scratch.order != Order::Nothing && self.shuffle_percepts(&mut percepts, literal) {
            self.push(Options::Listed(goal.clone(), std::mem::replace(&mut percepts, Term::NIL), false), rest);
        }
        let beliefs = &self.actor.mind.beliefs;
        if predicate.is_open() {
            self.push(Options::Listed(goal.clone(), Term::list(beliefs.all().map(Belief::to_term)), true), rest);
        } else if let Some(table) = beliefs.table(predicate) {
            self.push(Options::Rows(goal.clone(), table.candidates(literal)), rest);
        }
        if percepts != Term::NIL {
            self.push(Options::Listed(goal, percepts, false), rest);
        }
    }

    /// Tries one alternative of a choice, and keeps the others.
    fn retry(&mut self, Choice { mark, rest, depth, options }: Choice) -> Option<Goals> {
        self.bindings.undo(mark);
        let rest = Goals { formula: rest, depth };
        let (goal, belief) = match options {
            Options::Else(formula) => return Some(Goals { formula: both(formula, &rest.formula), depth }),
            Options::Answers(answers) => {
                let (pattern, value, others) = answers.split_first(|from| match from {
                    Some(list) => self.draw_item(list),
                    None => Some(self.draw_fraction()),
                })?;
                self.offer(others, &rest);
                return self.bindings.matches(&pattern, &value).then_some(rest);
            }
            Options::Rows(goal, mut cursor) => {
                let literal = split(&goal).0;
                let table = self.actor.mind.beliefs.table(Predicate::of(literal))?;
                let belief = std::iter::from_fn(|| table.next(&mut cursor))
                    .map(|row| table.get(row))
                    .find(|belief| !plainly_differ(literal, &belief.literal))?
                    .clone();
                if !cursor.is_done() {
                    self.push(Options::Rows(goal.clone(), cursor), &rest);
                }
                (goal, belief)
            }
            Options::Listed(goal, beliefs, must_be_held) => {
                let [belief, others] = beliefs.args() else { return None };
                self.push(Options::Listed(goal.clone(), others.clone(), must_be_held), &rest);
                let belief = Belief::from_term(belief);
                self.actor.touch(Touch::Reads(&belief.literal));
                (goal, Some(belief).filter(|belief| !must_be_held || self.actor.mind.beliefs.contains(belief))?)
            }
        };
        self.apply(&goal, &belief, rest)
    }

    fn apply(&mut self, goal: &Term, belief: &Belief, rest: Goals) -> Option<Goals> {
        let (literal, wanted) = split(goal);
        let offset = self.bindings.fresh(belief.var_bound());
        if !self.bindings.matches(literal, &belief.literal.shifted(offset)) {
            return None;
        }
        let rest = match &belief.body {
            Some(_) if rest.depth == MAX_DEPTH => {
                self.stop_looping(literal);
                return None;
            }
            Some(body) => Goals { formula: both(body.shifted(offset), &rest.formula), depth: rest.depth + 1 },
            None => rest,
        };
        if *wanted == Term::NIL {
            return Some(rest);
        }
        let given = belief.notes.shifted(offset);
        let mut notes = wanted.items();
        let count = notes.by_ref().count();
        if wanted.is_ground() || *notes.rest != Term::NIL {
            return self.bindings.match_notes(wanted, &given).then_some(rest);
        }
        if !self.actor.scratch.is_counting || rest.depth > 0 || rest.formula != Term::TRUE {
            spelling::orders(&given);
        }
        // Each set of annotations that fits is an answer.
        let answers = if count == 1 {
            Answers::Each(wanted.args()[0].clone(), given)
        } else {
            let mut fitting = |note: &&Term| wanted.items().any(|pattern| self.bindings.could_match(pattern, note));
            let given: Vec<_> = given.items().filter(&mut fitting).cloned().collect();
            let carrier = |notes| with_notes(Term::TRUE, notes);
            Answers::Each(carrier(wanted.clone()), Term::list(subsets(&given, count).into_iter().map(carrier)))
        };
        self.offer(answers, &rest);
        None
    }
}

/// The lists of `size` of the items, in order.
fn subsets(items: &[Term], size: usize) -> Vec<Term> {
    if size == 0 {
        return vec![Term::NIL];
    }
    let starting_at = |at: usize| {
        let tails = with_stack(|| subsets(&items[at + 1..], size - 1));
        tails.into_iter().map(move |tail| Term::list_onto([items[at].clone()], tail))
    };
    (0..(items.len() + 1).saturating_sub(size)).flat_map(starting_at).collect()
}
