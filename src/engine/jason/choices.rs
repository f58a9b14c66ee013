//! The alternatives that are open while a formula is solved. They are data, so that a `for` loop can keep them.

use super::answers::Answers;
use super::renaming::Renaming;
use super::table::Cursor;
use crate::term::{Mark, Term};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Choice {
    pub mark: Mark,
    /// What is left to prove after each alternative.
    pub rest: Term,
    pub depth: u32,
    pub options: Options,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Options {
    Else(Term),
    Answers(Answers),
    /// The goal, with its annotations, against the rows of a table.
    Rows(Term, Cursor),
    /// The goal against a list of beliefs; with `true`, against those of them that are still held.
    Listed(Term, Term, bool),
}

impl Choice {
    pub fn rename(&mut self, renaming: &Renaming) {
        renaming.term(&mut self.rest);
        match &mut self.options {
            Options::Else(formula) | Options::Rows(formula, _) => renaming.term(formula),
            Options::Answers(answers) => answers.rename(renaming),
            Options::Listed(goal, beliefs, _) => [goal, beliefs].into_iter().for_each(|term| renaming.term(term)),
        }
    }

    pub fn each_term(&self, visit: &mut dyn FnMut(&Term)) {
        visit(&self.rest);
        match &self.options {
            Options::Else(formula) | Options::Rows(formula, _) => visit(formula),
            Options::Answers(answers) => answers.each_term(visit),
            Options::Listed(goal, beliefs, _) => [goal, beliefs].into_iter().for_each(visit),
        }
    }
}
