//! The runs of a goal within a query.

use std::cell::RefCell;

use super::words::{Bounds, words};
use crate::base::budget::Limit;
use crate::base::error::Result;
use crate::engine::Config;
use crate::engine::prolog::PrologEngine;
use crate::term::Term;

/// A [`Search`](crate::engine::prolog::Search).
#[allow(clippy::type_complexity, reason = "`Search` names it")]
pub(crate) fn runs(
    engine: &PrologEngine,
    count: usize,
    lists_each: bool,
) -> Result<(Vec<(Vec<Term>, Config)>, Option<Limit>)> {
    let ends = RefCell::new(indexmap::IndexMap::new());
    let number = |config: &Config| {
        let end = (PrologEngine::answer(config)?, config.situation.clone());
        Some(ends.borrow_mut().insert_full(end, config.clone()).0)
    };
    let bounds = Bounds { max_actions: None, max_words: Some(count), max_of_endless: count, merges: !lists_each };
    let found = words(engine, bounds, |config| Ok(number(config)))?;
    let ends = ends.into_inner();
    Ok((found.words.into_iter().map(|(actions, end)| (actions, ends[end].clone())).collect(), found.cut))
}
