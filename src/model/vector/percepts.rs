//! Which states of the theory an agent cannot tell apart, by all that it ever asks.

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::Tables;
use crate::base::error::Result;
use crate::model::memo::{Memo, Recent};
use crate::term::{Symbol, Term, sym};

/// A questionnaire, the agent that answers it if that matters, and the answers.
type Answers = (u32, Option<Symbol>, Term);

pub(super) struct Percepts {
    /// By agent, which of the questionnaires is its own; `None` if it sees every change.
    askers: Vec<Option<u32>>,
    questionnaires: Vec<Vec<Term>>,
    representatives: Memo<2>,
    /// By agent.
    names: Vec<Symbol>,
    /// The first state that gave these answers.
    by_answers: Mutex<FxHashMap<Answers, u32>>,
}

impl Percepts {
    pub fn new(questions: &[Option<FxHashSet<Term>>], names: &[Option<Symbol>]) -> Self {
        let mut distinct = Vec::new();
        let mut number = |own| {
            let position = distinct.iter().position(|other| *other == own).unwrap_or_else(|| {
                distinct.push(own);
                distinct.len() - 1
            });
            position as u32
        };
        let askers = questions.iter().map(|own| own.as_ref().map(&mut number)).collect();
        let questionnaires = distinct.into_iter().map(|own: &FxHashSet<_>| own.iter().cloned().collect()).collect();
        let names = names.iter().map(|name| name.unwrap_or(sym::NONE)).collect();
        Self { askers, questionnaires, names, representatives: Memo::default(), by_answers: Mutex::default() }
    }

    /// One state for all in which the agent gets the answers that it gets in `sight`.
    #[inline]
    pub fn representative(&self, tables: &Tables, me: usize, sight: u32, recent: &mut Recent<2>) -> Result<u32> {
        let (Some(&Some(asker)), Some(system)) = (self.askers.get(me), tables.system) else { return Ok(sight) };
        self.representatives.get([me as u32, sight], recent, || {
            let (world, name) = (tables.stepper.world(), self.names[me]);
            let Some(state) = tables.sights[sight].as_ref().filter(|state| !world.hides_from_view(state)) else {
                return Ok(sight);
            };
            let is_own_view = world.minds_names() && world.percepts(name, &Term::Var(0), state)?.is_some();
            let answer = |question| system.runtime().perceived(name, question, state).map(Term::list);
            let answers = self.questionnaires[asker as usize].iter().map(answer).collect::<Result<Vec<_>>>()?;
            answers.iter().for_each(|answer| tables.stepper.setup().coverage.tell_apart(answer));
            Ok(*self
                .by_answers
                .lock()
                .entry((asker, is_own_view.then_some(name), Term::list(answers)))
                .or_insert(sight))
        })
    }
}
