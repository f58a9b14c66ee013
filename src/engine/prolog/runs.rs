//! The runs that a query's own `\+`, `findall`, `once`, `->` and cut range over: those of the whole graph.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::PrologEngine;
use super::hooks::{NthRun, Run};
use crate::base::budget::Limit;
use crate::base::error::Result;
use crate::engine::Config;
use crate::term::Term;
use crate::theory::world::Situation;

/// The most actions in all the runs of one goal.
const MAX_ACTIONS: usize = 1_000_000;

/// At most this many of an engine's runs that end in an answer, fewest actions first, and why there may be more.
/// Unless the flag is set, runs that end alike count as one.
pub(crate) type Search = fn(&PrologEngine, usize, bool) -> Result<(Vec<(Vec<Term>, Config)>, Option<Limit>)>;

impl PrologEngine {
    /// Searches on a machine of its own, since the one that asks is in the middle of a job.
    pub(super) fn nth_run(&self, search: Search) -> NthRun {
        let mut engine = Self { machines: Arc::default(), lookahead: Arc::default(), search: None, ..self.clone() };
        let outermost = self.setup.world.start.clone();
        let mut found = FxHashMap::<(Term, Option<Situation>, bool), (IndexSet<Run>, bool)>::default();
        Box::new(move |goal, start, lists_each, position| {
            let (runs, is_whole) = found.entry((goal.clone(), start.cloned(), lists_each)).or_default();
            if position >= runs.len() && !*is_whole {
                if runs.iter().map(|run| run.actions.len()).sum::<usize>() > MAX_ACTIONS {
                    let why = format!("a goal of the query has runs of over {MAX_ACTIONS} actions in all");
                    return Err(Limit::Step(why.into()).into());
                }
                (engine.query, engine.setup.world.start) = (goal.clone(), start.or(outermost.as_ref()).cloned());
                let (more, cut) = search(&engine, 2 * position + 1, lists_each)?;
                for (actions, last) in more {
                    runs.extend(Self::answer(&last).map(|answer| Run { actions, answer, end: last.situation }));
                }
                match cut {
                    Some(limit) if position >= runs.len() => return Err(limit.into()),
                    _ => *is_whole = cut.is_none(),
                }
            }
            Ok(runs.get_index(position).cloned())
        })
    }
}
