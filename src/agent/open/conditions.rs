//! Contexts, tests and the bodies of rules.

use std::collections::BTreeSet;

use super::beliefs::Use;
use super::flow::{Table, Walk};
use super::script::Control;
use super::values::{Frame, Mark, Slot, vars};
use crate::base::with_stack;
use crate::term::jason::{Predicate, bare, core, is_internal, split, split_namespace};
use crate::term::{Term, is_comparison, sym};

/// How many values are tried where they are counted.
const COUNTED: usize = 3;

/// The conjunction in hand.
struct Site {
    formula: Term,
    used: Use,
    /// True if the sentence goes on with the variables of its first answer.
    is_chosen: bool,
}

/// What a search must find to decide `forall(C, F)` or `exists(C, F)` within a property's condition.
pub(super) fn unquantified(part: &Term) -> Option<Term> {
    match part.named() {
        ("exists", [range, body]) => Some(Term::compound(sym::AND, [range.clone(), body.clone()])),
        ("forall", [range, body]) => {
            Some(Term::compound(sym::AND, [range.clone(), Term::compound(sym::NOT, [body.clone()])]))
        }
        _ => None,
    }
}

impl Walk<'_> {
    pub fn condition(&mut self, formula: &Term, frame: &mut Frame) {
        self.conjunction(formula, Use::Ask, frame);
    }

    pub fn conjunction(&mut self, formula: &Term, used: Use, frame: &mut Frame) {
        let own = vars(formula);
        let count = |all: &[u32], var| all.iter().filter(|other| **other == var).count();
        // An outline does not tell what is bound.
        let may_bind = |var| frame.may_be_unbound(var) || self.cast.control == Control::Outlined;
        let is_kept = |&var: &u32| may_bind(var) && count(&self.sentence, var) > count(&own, var);
        let is_chosen = !self.is_property && matches!(used, Use::Ask | Use::Test) && own.iter().any(is_kept);
        self.shares_variables = is_chosen;
        self.site(formula, used, is_chosen, frame);
    }

    fn site(&mut self, formula: &Term, used: Use, is_chosen: bool, frame: &mut Frame) {
        // The same question, negated, needs no other witness.
        let asked = if let (sym::NOT, [inner]) = formula.view() { inner } else { formula };
        let site = Site { formula: asked.clone(), used, is_chosen };
        formula.operands(sym::AND).into_iter().for_each(|part| with_stack(|| self.conjunct(part, &site, frame)));
        frame.age();
    }

    fn conjunct(&mut self, part: &Term, site: &Site, frame: &mut Frame) {
        let apart = |frame: &Frame| {
            let mut inner = frame.clone();
            inner.age();
            inner
        };
        match part.view() {
            (sym::TRUE | sym::FALSE, []) => {}
            (sym::NOT, [inner]) => {
                let drawn = self.drawn.clone();
                match inner.view().0 {
                    sym::AND | sym::OR | sym::NOT => self.site(inner, Use::Ask, false, &mut apart(frame)),
                    _ => {
                        let site = Site { formula: site.formula.clone(), used: Use::Ask, is_chosen: false };
                        self.conjunct(inner, &site, &mut frame.clone());
                    }
                }
                self.drawn = drawn;
            }
            (sym::OR, [left, right]) => {
                let mut other = apart(frame);
                frame.age();
                self.site(left, Use::Ask, site.is_chosen, frame);
                self.site(right, Use::Ask, site.is_chosen, &mut other);
                frame.merge(&other);
            }
            _ if self.is_property
                && let Some(inner) = unquantified(part) =>
            {
                self.site(&inner, Use::Ask, false, &mut apart(frame));
            }
            (sym::COLON, [_, inner]) if self.is_property => self.site(inner, Use::Ask, false, frame),
            (sym::FUNCTION, _) => drop(self.values(part, frame)),
            _ if is_comparison(part) => self.comparison(part, frame),
            _ if is_internal(bare(part)) => self.call(bare(part), frame),
            _ if Predicate::of(bare(part)).is_open() => {
                self.gap("a run works out which belief this is");
                frame.fill(part, &[Mark::Any.term()]);
            }
            _ => self.read(part, site, frame),
        }
    }

    fn read(&mut self, literal: &Term, site: &Site, frame: &mut Frame) {
        let (script, predicate, atom) = (self.script, Predicate::of(bare(literal)), core(literal));
        let ledger = &mut self.flow.ledger;
        ledger.note_read(script, literal, (!self.is_property).then_some(site.used), &self.place);
        let (is_free, has_rule) = (ledger.is_free(script, predicate), ledger.has_rule(script, literal));
        if !is_free && !has_rule && !ledger.is_made(script, literal) && !self.given.has(predicate) {
            frame.awaited.get_or_insert(predicate);
        }
        let mut rows = self.rows_for(Table::Beliefs, literal);
        rows.extend(self.given.rows(predicate));
        if is_free {
            let slots: Vec<_> = (0..atom.args().len()).map(|at| self.flow.needs.slot(predicate, at)).collect();
            self.draw(atom, &slots, site, frame);
            rows.push(Term::compound(atom.view().0, slots.into_iter().map(|slot| Mark::Fresh(slot).term())));
        }
        let mut derived = frame.clone();
        self.unify_any(atom, &rows, frame);
        if has_rule {
            self.record(Table::Asked, literal, &mut derived);
            self.take_back(atom, &self.rows_for(Table::Derived, literal), &mut derived);
            frame.merge_vars(&derived, vars(atom));
            self.drawn.extend(self.flow.enumerated.get(&(script, atom.key())).into_iter().flatten());
        }
        self.annotations(literal, Mark::Any, frame);
    }

    /// Notes which arguments of a free literal are left to the world.
    fn draw(&mut self, atom: &Term, slots: &[Slot], site: &Site, frame: &Frame) {
        let is_open = |(arg, _): &(&Term, &Slot)| vars(arg).into_iter().any(|var| frame.may_be_unbound(var));
        let open: Vec<_> = atom.args().iter().zip(slots).filter(is_open).map(|(_, slot)| *slot).collect();
        for (at, &slot) in open.iter().enumerate() {
            self.drawn.insert(slot);
            let need = &mut self.flow.needs.slots[slot];
            let both = Term::list([site.formula.clone(), atom.clone()]).canonical();
            need.draws.entry(site.formula.canonical()).or_default().insert(both);
            // Jason's percepts and messages come in any order, and other answers in the standard one.
            if site.is_chosen && !self.cast.is_jason() {
                need.chosen_at.get_or_insert_with(|| self.place.clone());
                need.leads.extend(&open[at + 1..]);
            }
        }
        if self.cast.control == Control::Outlined && self.shares_variables {
            for (_, &slot) in atom.args().iter().zip(slots).filter(|(arg, _)| !arg.is_ground()) {
                self.flow.needs.lose(slot, 1, "are not kept within one condition", &self.place);
            }
        }
    }

    /// Binds the variables in a literal's namespace and annotations. Only unusual annotations may get `value`.
    pub fn annotations(&mut self, literal: &Term, value: Mark, frame: &mut Frame) {
        let space = split_namespace(bare(literal)).0;
        frame.within(space).iter().for_each(|known| self.lose(known, "name a namespace"));
        frame.fill(space, &[Mark::Any.term()]);
        let mut notes = split(literal).1.items();
        for note in notes.by_ref() {
            let is_plain = matches!(note.name(), Some("source" | "error" | "code_line" | "code_src"));
            let value = if is_plain { Mark::Any } else { value }.term();
            frame.within(note).iter().for_each(|known| self.lose(known, "go into an annotation"));
            if !note.is_ground() || matches!(note.name(), Some("code" | "error_msg")) {
                note.args().iter().filter(|arg| !matches!(arg, Term::Var(_))).for_each(|_| self.lose(&value, ""));
                frame.fill(note, &[value]);
            }
        }
        frame.fill(notes.rest, &[value.term()]);
    }

    /// The slots whose values `work` runs through.
    pub fn drawing(&mut self, work: impl FnOnce(&mut Self)) -> BTreeSet<Slot> {
        let outer = std::mem::take(&mut self.drawn);
        work(self);
        let drawn = self.drawn.clone();
        self.drawn.extend(outer);
        drawn
    }

    /// Records that the program can tell how many values there are.
    pub fn count(&mut self, slots: BTreeSet<Slot>, how: &str) {
        slots.into_iter().for_each(|slot| self.flow.needs.lose(slot, COUNTED, how, &self.place));
    }
}
