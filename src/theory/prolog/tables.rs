//! `library(tabling)`. Scryer's own hides errors and gets negation wrong, so the tables are kept here.
//!
//! Calls that depend on each other are found as in Tarjan's algorithm, and are resolved again until none has a new
//! answer. That is their least fixed point, unless one draws a conclusion from what another lacks so far.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::reader::Sentence;
use super::text::{Text, head, refuse, subject, with_head};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::scryer::Hooks;
use crate::term::{Term, sym};

impl Text {
    /// Gives the clauses of each tabled predicate another name, and the predicate one clause that asks its table.
    pub(super) fn add_tables(&mut self) -> Result<()> {
        let inner = |head: &Term| Term::compound(&*format!("${} tabled", head.view().0), head.args().iter().cloned());
        let (mut seen, mut entries) = (FxHashSet::default(), Vec::new());
        for Sentence { term, place } in &mut self.sentences {
            let Some(key) = subject(term).filter(|key| self.tabled.contains(key)) else { continue };
            if matches!(term.view(), (sym::NECK, [_])) {
                return Err(refuse(format!("`{key}` cannot be both tabled and dynamic"), place, "choose one of them"));
            }
            *term = with_head(term, inner(head(term)));
            if seen.insert(key) {
                let goal = key.pattern();
                let body = Term::compound("$tabled", [goal.clone(), inner(&goal)]);
                entries.push(Sentence { term: Term::compound(sym::NECK, [goal, body]), place: place.clone() });
            }
        }
        self.sentences.extend(entries);
        Ok(())
    }
}

/// The Rust side of `tables.pl`.
#[derive(Default)]
pub(super) struct Tables {
    by_call: IndexMap<Term, Table>,
    /// The tables that have been tried in this round, and may still grow.
    growing: Vec<usize>,
    /// The calls whose clauses are being resolved, the innermost last.
    frames: Vec<Frame>,
}

#[derive(Default)]
struct Table {
    answers: IndexSet<Term>,
    status: Status,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Status {
    #[default]
    Untried,
    /// With its position among those.
    Growing(usize),
    Complete,
}

struct Frame {
    /// The position of its table among the growing ones, and the lowest position that it depends on.
    position: usize,
    lowest: usize,
    has_grown: bool,
    /// How many growing tables it has started to read, and not read to the end.
    unread: usize,
}

/// What answers are sorted by, as in Scryer's library. Their order must not depend on which call came first.
fn spelling(answer: &Term) -> Vec<(Term, usize)> {
    let name = |part: &Term| if part.args().is_empty() { part.clone() } else { Term::Atom(part.view().0) };
    answer.subterms().map(|part| (name(part), part.args().len())).collect()
}

impl Tables {
    fn call(&mut self, table: usize) -> Term {
        let kind = match (self.by_call[table].status, self.frames.last_mut()) {
            (Status::Untried, _) => {
                let position = self.growing.len();
                self.growing.push(table);
                self.by_call[table].status = Status::Growing(position);
                self.frames.push(Frame { position, lowest: usize::MAX, has_grown: false, unread: 0 });
                return Term::atom("fill");
            }
            (Status::Growing(position), Some(caller)) => {
                caller.lowest = caller.lowest.min(position);
                caller.unread += 1;
                "some"
            }
            _ => "all",
        };
        Term::compound(kind, [Term::list(self.by_call[table].answers.iter().cloned())])
    }

    fn found(&mut self, answers: &Term) -> Result<Term> {
        let lost = || Error::fault("a tabled predicate cannot catch the error of another, or abolish the tables");
        let Frame { position, lowest, mut has_grown, unread } = self.frames.pop().ok_or_else(lost)?;
        let (table, answers) = (self.growing[position], answers.items().map(Term::canonical).collect::<IndexSet<_>>());
        let known = &mut self.by_call[table].answers;
        if unread > 0 || !known.is_subset(&answers) {
            let key = std::mem::take(self).by_call.keys()[table].key();
            let what = format!("the tabled `{key}` depends on itself through a negation, a cut or a `findall`");
            return Err(Error::fault_in(
                &key.pattern(),
                Diagnostic::error(what).help("move that out of the recursion"),
            ));
        }
        has_grown |= answers.len() > known.len();
        known.extend(answers);
        match self.frames.last_mut() {
            Some(caller) if lowest < position => {
                caller.lowest = caller.lowest.min(lowest);
                caller.has_grown |= has_grown;
            }
            _ => {
                let status = if has_grown && lowest == position { Status::Untried } else { Status::Complete };
                for member in self.growing.drain(position..) {
                    self.by_call[member].status = status;
                    if status == Status::Complete {
                        self.by_call[member].answers.sort_by_cached_key(spelling);
                    }
                }
            }
        }
        Ok(self.call(table))
    }
}

impl Hooks for Tables {
    fn keeps_numbers(_: &Term) -> bool {
        true
    }

    fn answer(&mut self, question: &Term) -> Result<Term> {
        match question.named() {
            ("call", [goal]) => {
                let entry = self.by_call.entry(goal.canonical());
                let table = entry.index();
                entry.or_default();
                return Ok(self.call(table));
            }
            ("found", [answers]) => return self.found(answers),
            ("read", []) => self.frames.last_mut().into_iter().for_each(|it| it.unread = it.unread.saturating_sub(1)),
            ("forget", []) => *self = Self::default(),
            _ => return Err(Error::fault("a theory cannot ask the engine")),
        }
        Ok(Term::TRUE)
    }
}
