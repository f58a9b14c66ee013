//! Unification, comparison and arithmetic on what variables may hold. Each notes what it asks of the world's values.

use super::flow::Walk;
use super::needs::placed;
use super::values::{Frame, Mark, Slot, Values, closed, is_constant, map_marks, marks, slots, vars};
use crate::term::jason::{bare, calculate, split};
use crate::term::{Term, sym};

/// Past this many, the values of a term are taken for any.
const MAX_VALUES: usize = 256;

/// How many values are tried where a reading is compared with an earlier one.
pub(super) const COMPARED: usize = 2;

/// Up to here, a float lies between any two whole numbers.
const MAX_EXACT: f64 = (1_u64 << 48) as f64;

fn is_computed(term: &Term) -> bool {
    !term.args().is_empty() && (term.view().0.is_arithmetic() || term.view().0 == sym::RANGE)
}

/// True if Jason may unify it with a term of another functor.
fn is_decoration(term: &Term) -> bool {
    matches!(term.view().0, sym::NAMESPACE | sym::TILDE | sym::BODY | sym::STEPS | sym::TRIGGER | sym::PROCEDURE)
}

impl Walk<'_> {
    /// Records that nothing follows the world's values within this one any further.
    pub fn lose(&mut self, value: &Term, how: &str) {
        for mark in marks(value) {
            match mark.slot() {
                Some(slot) => self.flow.needs.lose(slot, 1, how, &self.place),
                None if mark == Mark::Hidden => self.doubt("the agent looks into its own state"),
                None => {}
            }
        }
    }

    pub fn doubt(&mut self, what: &str) {
        self.flow.needs.doubts.insert(placed(what, &self.place));
    }

    /// A call of which nothing is known: it may depend on its arguments, and bind them to anything.
    pub fn opaque(&mut self, call: &Term, frame: &mut Frame, how: &str) {
        for arg in call.args() {
            self.values(arg, frame).iter().for_each(|value| self.lose(value, how));
        }
        frame.fill(call, &[Mark::Any.term()]);
    }

    pub fn values(&mut self, term: &Term, frame: &mut Frame) -> Values {
        let any = || Values::from([Mark::Any.term()]);
        let values = match (term, term.view()) {
            (Term::Var(var), _) => frame.get(*var),
            _ if term.is_ground() && !term.has_arithmetic() && !term.is_decorated() => return [term.clone()].into(),
            (_, (sym::FUNCTION, [call])) => return self.function(call, frame),
            (_, (sym::ANNOTATED, [inner, notes])) => {
                self.opaque(notes, frame, "go into an annotation");
                term.descend(|| self.values(inner, frame))
            }
            (_, (functor, args)) => {
                let mut each: Vec<_> = term.descend(|| args.iter().map(|arg| self.values(arg, frame)).collect());
                while each.iter().fold(1_usize, |count, values| count.saturating_mul(values.len())) > MAX_VALUES {
                    let Some(most) = each.iter_mut().max_by_key(|values| values.len()) else { break };
                    std::mem::replace(most, any())
                        .iter()
                        .for_each(|value| self.lose(value, "mix with too many others"));
                }
                let rows = product(&each).into_iter();
                let built = |row| if is_computed(term) { self.sum(term, row) } else { Term::compound(functor, row) };
                rows.map(built).collect()
            }
        };
        if values.len() <= MAX_VALUES {
            return values;
        }
        values.into_iter().map(|value| if is_constant(&value) { Mark::Any.term() } else { value }).collect()
    }

    fn sum(&mut self, term: &Term, operands: Vec<Term>) -> Term {
        let operator = term.view().0;
        if operands.iter().all(|operand| operand.as_f64().is_some()) && operator != sym::RANGE {
            let value = match self.cast.is_jason() {
                true => calculate(operator, &operands),
                false => Term::compound(operator, operands).evaluated().ok(),
            };
            return value.filter(|value| value.as_f64().is_some_and(f64::is_finite)).unwrap_or(Mark::Any.term());
        }
        let is_data = |operand: &Term| is_constant(operand) && !matches!(operand, Term::Str(_));
        if operands.iter().all(is_data) && operator != sym::RANGE {
            return Term::compound(operator, operands);
        }
        for operand in &operands {
            slots(operand).for_each(|slot| self.flow.needs.slots[slot].is_numeric = true);
            self.lose(operand, "go into arithmetic");
        }
        // `+` also joins strings.
        let may_be_text = |operand: &Term| matches!(operand, Term::Str(_)) || Mark::of(operand) == Some(Mark::Any);
        if operator == sym::PLUS && operands.iter().any(may_be_text) { Mark::Any } else { Mark::Number }.term()
    }

    /// The values of a call or an answer. A variable that stands twice while unbound ties its places together.
    pub fn rows(&mut self, literal: &Term, frame: &mut Frame) -> Values {
        let mut all = vars(literal);
        all.sort_unstable();
        for pair in all.windows(2).filter(|pair| pair[0] == pair[1]) {
            frame.fill(&Term::Var(pair[0]), &[Mark::Any.term()]);
        }
        self.values(literal, frame)
    }

    /// Unifies a term of the sentence with one value. False if that cannot succeed.
    pub fn unify(&mut self, term: &Term, value: &Term, frame: &mut Frame) -> bool {
        let (term, notes) = split(term);
        if *notes != Term::NIL {
            self.opaque(notes, frame, "go into an annotation");
            Mark::of(value).into_iter().for_each(|_| self.lose(value, "are asked for an annotation"));
        }
        if let Term::Var(var) = term {
            let mut left = Values::new();
            for known in frame.get(*var) {
                match Mark::of(&known) {
                    Some(Mark::Unbound) => _ = left.insert(closed(value)),
                    _ if self.meet(&known, value) => _ = left.insert(known),
                    _ => {}
                }
            }
            let fits = !left.is_empty();
            frame.set(*var, left);
            return fits;
        }
        if Mark::of(value) == Some(Mark::Unbound) {
            return true;
        }
        if !is_computed(term) && term.key() == value.key() && !term.args().is_empty() {
            let pairs = term.args().iter().zip(value.args());
            return term.descend(|| pairs.filter(|(term, value)| !self.unify(term, value, frame)).count() == 0);
        }
        frame.fill(term, &[Mark::Any.term()]);
        self.values(term, frame).iter().filter(|own| self.meet(own, value)).count() > 0
    }

    /// Unifies with any one of the values. False if none fits.
    pub fn unify_any<'v>(
        &mut self,
        term: &Term,
        values: impl IntoIterator<Item = &'v Term>,
        frame: &mut Frame,
    ) -> bool {
        let (before, own, mut fits) = (frame.clone(), vars(term), false);
        own.iter().for_each(|var| frame.set(*var, Values::new()));
        for value in values {
            let mut tried = before.clone();
            if self.unify(term, value, &mut tried) {
                frame.merge_vars(&tried, own.iter().copied());
                fits = true;
            }
        }
        fits
    }

    /// Binds what is unbound in a call by its answers. The rest was compared when the call was made.
    pub fn take_back(&mut self, call: &Term, answers: &[Term], frame: &mut Frame) {
        let (needs, mut after) = (self.flow.needs.clone(), frame.clone());
        self.unify_any(call, answers, &mut after);
        self.flow.needs = needs;
        for var in vars(call) {
            frame.fill(&Term::Var(var), &Vec::from_iter(after.get(var)));
        }
    }

    /// Tests two values for equality. False if they surely differ.
    fn meet(&mut self, a: &Term, b: &Term) -> bool {
        self.compare(bare(a), bare(b), false)
    }

    fn compare(&mut self, a: &Term, b: &Term, is_order: bool) -> bool {
        match (Mark::of(a), Mark::of(b)) {
            (Some(Mark::Unbound), _) | (_, Some(Mark::Unbound)) => {}
            (Some(a), Some(b)) if let (Some(left), Some(right)) = (a.slot(), b.slot()) => {
                self.join([left, right], a == Mark::Fresh(left) && b == Mark::Fresh(right), is_order);
            }
            (Some(mark), None) if let Some(slot) = mark.slot() => self.name(slot, b, is_order),
            (None, Some(mark)) if let Some(slot) = mark.slot() => self.name(slot, a, is_order),
            (None, None) if !is_order && a.key() == b.key() && !a.args().is_empty() => {
                return a.descend(|| a.args().iter().zip(b.args()).filter(|(a, b)| !self.meet(a, b)).count() == 0);
            }
            (None, None) if !is_order && !is_decoration(a) && !is_decoration(b) => return a == b,
            _ => [a, b].into_iter().for_each(|value| self.lose(value, "are compared with values that a run works out")),
        }
        true
    }

    /// A value of the world's is compared with a term of the program's.
    fn name(&mut self, slot: Slot, term: &Term, is_order: bool) {
        if is_decoration(term) || term.is_decorated() || term.subterms().any(|part| part.view().0 == sym::RANGE) {
            return self.flow.needs.lose(slot, 1, "are taken apart", &self.place);
        }
        if is_order && term.as_f64().is_some_and(|number| number.abs() > MAX_EXACT) {
            self.flow.needs.lose(slot, 1, "are compared with a number that has no exact neighbours", &self.place);
        }
        let need = &mut self.flow.needs.slots[slot];
        need.is_ordered |= is_order;
        need.constants.insert(map_marks(term, &mut |_| Term::Int(0)));
        if !is_constant(term) || is_order && !term.args().is_empty() {
            self.flow.needs.lose(slot, 1, "are taken apart", &self.place);
            self.lose(term, "are compared with a part of another");
        }
    }

    fn join(&mut self, pair: [Slot; 2], is_local: bool, is_order: bool) {
        let needs = &mut self.flow.needs;
        needs.links.insert(pair.into());
        for slot in pair {
            needs.slots[slot].is_ordered |= is_order;
            match is_local {
                true => _ = needs.slots[slot].joined_at.get_or_insert_with(|| self.place.clone()),
                false => needs.lose(slot, COMPARED, "are compared with one that was read earlier", &self.place),
            }
        }
    }

    pub fn comparison(&mut self, formula: &Term, frame: &mut Frame) {
        let (operator, [left, right]) = formula.view() else { return };
        match operator {
            sym::UNIFY => self.equate(left, right, frame),
            sym::NOT_UNIFY => self.equate(left, right, &mut frame.clone()),
            sym::UNIV => self.opaque(formula, frame, "go into `=..`"),
            _ => {
                let is_order = !matches!(operator, sym::SAME | sym::NOT_SAME);
                let (left, right) = (self.values(left, frame), self.values(right, frame));
                if !left.iter().chain(&right).all(is_constant) {
                    left.iter().for_each(|a| right.iter().for_each(|b| _ = self.compare(a, b, is_order)));
                }
            }
        }
    }

    pub fn equate(&mut self, left: &Term, right: &Term, frame: &mut Frame) {
        let is_plain = |term: &Term| !is_computed(term) && !term.is_decorated() && !term.args().is_empty();
        if is_plain(left) && is_plain(right) && left.key() == right.key() {
            let pairs = left.args().iter().zip(right.args());
            return left.descend(|| pairs.for_each(|(left, right)| self.equate(left, right, frame)));
        }
        let is_open = |term: &Term, frame: &Frame| vars(term).into_iter().any(|var| frame.may_be_unbound(var));
        let (open, known) = if is_open(right, frame) && !is_open(left, frame) { (right, left) } else { (left, right) };
        let values = self.values(known, frame);
        // Two unbound variables become one, and nothing follows that.
        if is_open(known, frame) {
            frame.fill(known, &[Mark::Any.term()]);
        }
        let values = values.iter().map(|value| closed(&Term::list([value.clone()])).args()[0].clone());
        self.unify_any(open, &values.collect::<Vec<_>>(), frame);
    }
}

/// Each way to take one value from each set.
pub(super) fn product(sets: &[Values]) -> Vec<Vec<Term>> {
    sets.iter().fold(vec![Vec::new()], |rows, values| {
        rows.iter()
            .flat_map(|row| values.iter().map(|value| [&row[..], std::slice::from_ref(value)].concat()))
            .collect()
    })
}
