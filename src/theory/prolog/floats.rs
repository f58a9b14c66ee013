//! An agent has one number where Prolog has `1` and `1.0`. So a theory's `level(1.0)` must answer to `level(1)`.

use std::sync::Arc;

use indexmap::IndexSet;
use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use super::reader::Sentence;
use crate::base::budget::Limit;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::term::{Term, sym};

/// The functions whose value may be a float though their arguments are integers.
const REAL: &str = "/ ** float sqrt exp log sin cos tan asin acos atan atan2";

/// The theory's answers to a question in a state, each as `Instance - Next`.
type Ask<'a> = &'a dyn Fn(&Term, &Term) -> Result<Arc<[Term]>>;

pub(super) struct Floats {
    /// True if the clauses hold a float, or may compute one.
    in_clauses: bool,
    /// The patterns whose instances the theory did not end listing.
    endless: Mutex<FxHashSet<Term>>,
}

impl Floats {
    pub fn new(sentences: &[Sentence]) -> Self {
        let is_real = |term: &Term| match term.named() {
            ("/", [Term::Atom(_), _]) | (_, []) => matches!(term, Term::Float(_)),
            (name, _) => REAL.split(' ').any(|real| real == name),
        };
        let in_clauses = sentences.iter().any(|sentence| sentence.term.subterms().any(is_real));
        Self { in_clauses, endless: Mutex::default() }
    }

    /// The forms in which to put an agent's question.
    pub fn spellings(&self, question: &Term, state: &Term, ask: Ask) -> Result<IndexSet<Term>> {
        let has = |term: &Term, test: fn(&Term) -> bool| term.subterms().any(test);
        if !has(question, |term| matches!(term, Term::Int(_)))
            || !self.in_clauses && !has(state, |term| matches!(term, Term::Float(_)))
        {
            return Ok([question.clone()].into());
        }
        let usual = as_in_state(question, state, ask)?;
        // `~level(1)` would hold for no better reason than that the theory says `level(1.0)`.
        if let (sym::TILDE, [fluent]) = question.view()
            && fluent.is_ground()
            && let Some(spelling) = self.listed(fluent, state, ask)?.pop()
        {
            return Ok([Term::compound(sym::TILDE, [spelling])].into());
        }
        Ok([usual].into_iter().chain(self.listed(question, state, ask)?).collect())
    }

    /// The question with the floats of each answer that the theory lists when its integers are left open.
    fn listed(&self, question: &Term, state: &Term, ask: Ask) -> Result<Vec<Term>> {
        let mut next = question.var_bound();
        let open = &mut |leaf: &Term| match leaf {
            Term::Int(_) => {
                next += 1;
                Term::Var(next - 1)
            }
            _ => leaf.clone(),
        };
        let pattern = question.map_leaves(open).canonical();
        // A theory need not be able to list its answers.
        let is_endless = self.endless.lock().contains(&pattern);
        let answers = if is_endless { Ok(Arc::default()) } else { ask(&pattern, state) };
        if let Err(Error::Limit(Limit::Step(_))) = answers {
            self.endless.lock().insert(pattern);
        }
        let answers = if_answered(answers)?.unwrap_or_default();
        let instances = answers.iter().map(|pair| &pair.args()[0]);
        let instances = instances.filter(|instance| instance.for_agent().is_ok_and(|it| it.unifies_with(question)));
        let spellings = instances.map(|instance| spelt_as(question, instance));
        Ok(spellings.filter(|spelling| spelling != question).collect())
    }
}

/// A question that no agent put may be beyond the theory. But the end of the search's time is no answer.
fn if_answered(answers: Result<Arc<[Term]>>) -> Result<Option<Arc<[Term]>>> {
    match answers {
        Err(Error::Fault { .. } | Error::Limit(Limit::Step(_))) => Ok(None),
        _ => answers.map(Some),
    }
}

/// The question with a float for each integer that the state has as a float, if that is what it speaks of: that is,
/// if the theory then answers as it would to the integers in a state that had them too.
fn as_in_state(question: &Term, state: &Term, ask: Ask) -> Result<Term> {
    let float = |leaf: &Term| if let Term::Int(whole) = leaf { Some(Term::float(*whole as f64)) } else { None };
    let mut shared: FxHashSet<Term> = question.subterms().filter_map(float).collect();
    shared.retain(|float| state.subterms().any(|term| term == float));
    if shared.is_empty() {
        return Ok(question.clone());
    }
    let floated = question.map_leaves(&mut |leaf| float(leaf).filter(|it| shared.contains(it)).unwrap_or(leaf.clone()));
    let whole = state.map_leaves(&mut |leaf| if shared.contains(leaf) { gist(leaf) } else { leaf.clone() });
    let said = |question: &Term, state: &Term| {
        if_answered(ask(question, state)).map(|answers| answers.map(|it| gist(&Term::list(it.iter().cloned()))))
    };
    let (to_integers, to_floats) = (said(question, state)?, said(&floated, state)?);
    if to_floats.is_none() || to_floats == to_integers {
        return Ok(question.clone());
    }
    match said(question, &whole)? {
        expected if expected == to_integers => Ok(question.clone()),
        expected if expected == to_floats => Ok(floated),
        _ => {
            let error = format!("the theory tells `{question}` from `{floated}`, which are the same to an agent");
            Err(Error::fault_in(
                question,
                Diagnostic::error(error).help("keep integers in its state, or compare with `=:=`"),
            ))
        }
    }
}

/// A term without the difference between `1` and `1.0`, nor the order of its lists, which may follow from that.
fn gist(term: &Term) -> Term {
    let mut items = term.items();
    let mut sorted: Vec<Term> = items.by_ref().map(|item| term.descend(|| gist(item))).collect();
    sorted.sort();
    let rest = if let Term::Float(value) = items.rest { Term::number(value.get()) } else { items.rest.map_args(gist) };
    Term::list_onto(sorted, rest)
}

/// `term` with a float wherever it has an integer and `model` has a float.
fn spelt_as(term: &Term, model: &Term) -> Term {
    let mut models = model.args().iter();
    match (term, model) {
        (Term::Int(_), Term::Float(_)) => model.clone(),
        _ => term.map_args(|arg| models.next().map_or_else(|| arg.clone(), |model| spelt_as(arg, model))),
    }
}
