//! Situations as terms: `s0` and `do(A, S)`.
//!
//! A term does not tell what was sensed or how an action turned out. So one that a goal has bound carries a tag,
//! `'$at'(Situation, State)`, with the number of the state that the run was in.
//!
//! Runs may have no end where states are few. So the older actions of a run are left out, as `'$run'(N, Site, Before)`,
//! for as long as nothing looks at them. If something does, the query starts again and keeps more of them.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::with_stack;
use crate::engine::Step;
use crate::syntax::Scope;
use crate::term::{Bindings, Term, sym};

/// More actions than this are kept only by keeping all.
const MOST_KEPT: usize = 32;

pub(super) fn start() -> Term {
    Term::atom("s0")
}

/// The situation after an action. One that traces leave out adds nothing.
pub(super) fn after(action: &Term, before: &Term) -> Term {
    if is_shown(action) { Term::compound(sym::DO, [action.clone(), before.clone()]) } else { bare(before).clone() }
}

fn is_shown(action: &Term) -> bool {
    Step::doing(action, "").action.is_some()
}

pub(super) fn tagged(situation: &Term, state: u32) -> Term {
    Term::compound("$at", [situation.clone(), Term::Int(state.into())])
}

pub(super) fn state_of(situation: &Term) -> Option<u32> {
    if let ("$at", [_, Term::Int(state)]) = situation.named() { Some(*state as u32) } else { None }
}

/// The situation without its own tag.
pub(super) fn bare(situation: &Term) -> &Term {
    if state_of(situation).is_some() { &situation.args()[0] } else { situation }
}

pub(super) fn untagged(term: &Term) -> Term {
    bare(term).map_args(untagged)
}

/// The outermost situations with a tag.
pub(super) fn tagged_in(term: &Term, found: &mut Vec<Term>) {
    match state_of(term) {
        Some(_) => found.push(term.clone()),
        None => term.descend(|| term.args().iter().for_each(|arg| tagged_in(arg, found))),
    }
}

/// What stands for the actions that the `run`th run of a derivation has done since `before`.
pub(super) fn left_out(run: u32, site: i64, before: &Term) -> Term {
    Term::compound("$run", [Term::Int(run.into()), Term::Int(site), before.clone()])
}

/// The run and the site of a [`left_out`].
pub(super) fn as_left_out(term: &Term) -> Option<(u32, i64)> {
    if let ("$run", [Term::Int(run), Term::Int(site), _]) = term.named() { Some((*run as u32, *site)) } else { None }
}

/// A situation's actions, the last first, and what they are done in.
pub(super) fn spine(situation: &Term) -> (Vec<&Term>, &Term) {
    let (mut actions, mut rest) = (Vec::new(), bare(situation));
    while let (sym::DO, [action, before]) = rest.view() {
        actions.push(action);
        rest = bare(before);
    }
    (actions, rest)
}

/// Fails unless the term is a situation, or a part of one. `scope` is that of the query.
pub(super) fn check(situation: &Term, scope: &Scope) -> Result<()> {
    let (actions, rest) = spine(situation);
    if let Some(action) = actions.into_iter().find(|action| !is_shown(action)) {
        let error = Diagnostic::error(format!("`{}` does not show in a situation", action.canonical()));
        return Err(error.at(scope.locate(action)).help("give only the actions that `traces` lists").into());
    }
    if !matches!(rest, Term::Var(_)) && *rest != start() && as_left_out(rest).is_none() {
        let error = Diagnostic::error(format!("`{}` is not a situation", untagged(rest).canonical()));
        return Err(error.at(scope.locate(rest)).help("a situation is `s0`, or `do(Action, Situation)`").into());
    }
    Ok(())
}

/// The situation, with its tag, that is `wanted` and lies on the way to `reached`.
pub(super) fn on_the_way<'a>(mut reached: &'a Term, wanted: &Term) -> Option<&'a Term> {
    for _ in 0..spine(reached).0.len().checked_sub(spine(wanted).0.len())? {
        reached = &bare(reached).args()[1];
    }
    (untagged(reached) == untagged(wanted)).then_some(reached)
}

/// How closely a query looks at its runs. A site is a place in the query where a run starts.
#[derive(Default)]
pub(super) struct Needs {
    /// By site: how many more of the last actions are kept than its situation gives.
    kept: FxHashMap<i64, usize>,
    /// The sites whose runs are part of an answer.
    pub shown: FxHashSet<i64>,
    /// Each `Formula-Variables` that `holds` has asked where the actual world was open. The states that a query may
    /// ask about are split by these as the run passes them, so that one run has one world.
    pub watched: IndexSet<Term>,
    /// True if a run of Jason agents starts elsewhere than at their start, where only Scryer can tell of itself.
    pub needs_scryer: bool,
    /// True if one of these has changed, so that the query must start again.
    pub have_grown: bool,
}

impl Needs {
    /// `None` if all are kept.
    pub fn kept(&self, site: i64) -> Option<usize> {
        Some(self.kept.get(&site).copied().unwrap_or(0)).filter(|&kept| kept <= MOST_KEPT)
    }

    /// Gives the error that stops the search.
    pub fn grown(&mut self) -> Error {
        self.have_grown = true;
        Error::Internal("a query did not start again".into())
    }

    pub fn keep_more(&mut self, site: i64, more: usize) -> Error {
        *self.kept.entry(site).or_default() += more;
        self.grown()
    }

    pub fn keep_all(&mut self, site: i64) -> Error {
        self.keep_more(site, MOST_KEPT + 1)
    }

    /// Fails if the term leaves out a part of a run from the `first`th on.
    pub fn require_whole(&mut self, term: &Term, first: u32) -> Result<()> {
        let part = term.subterms().filter_map(as_left_out).find(|(run, _)| *run >= first);
        part.map_or(Ok(()), |(_, site)| Err(self.keep_all(site)))
    }

    /// Unifies without regard to tags. A variable is bound with the tag.
    pub fn unify(&mut self, bindings: &mut Bindings, left: &Term, right: &Term) -> Result<bool> {
        let [left, right] = [left, right].map(|term| bindings.walk(term).clone());
        if left == right || matches!(left, Term::Var(_)) || matches!(right, Term::Var(_)) {
            return Ok(bindings.unify(&left, &right));
        }
        let (left, right) = (bare(&left), bare(&right));
        match [(as_left_out(left), right), (as_left_out(right), left)] {
            _ if left == right => return Ok(true),
            [(Some((_, site)), _), (Some(_), _)] => return Err(self.keep_all(site)),
            [(Some((_, site)), other), _] | [_, (Some((_, site)), other)] => {
                let (other, is_first) = (bindings.resolve(other), *other == start());
                let given = spine(&other).0.len();
                return if given > 0 || is_first { Err(self.keep_more(site, given + 1)) } else { Ok(false) };
            }
            _ if left.args().is_empty() || left.key() != right.key() => return Ok(false),
            _ => {}
        }
        for (left, right) in left.args().iter().zip(right.args()) {
            if !with_stack(|| self.unify(bindings, left, right))? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
