//! Whether anything can tell which plans lie on a stack, if all they have left to do is to wait for their last subgoal.
//!
//! An agent that goes from goal to goal by tail calls has a stack for each way in which it came there. Where nothing can
//! tell them apart, a search keeps only the oldest and the newest of such plans.

use crate::compile::jason::Loader;
use crate::engine::{Purpose, Setup};
use crate::term::{Term, sym};

/// True of an internal action or a performative that looks for goals on stacks, or may bring a plan that does.
pub(super) fn sees_plans(name: &str) -> bool {
    const NAMES: [&str; 13] = [
        ".intend",
        ".desire",
        ".intention",
        ".current_intention",
        ".succeed_goal",
        ".fail_goal",
        ".done",
        ".resume",
        ".add_plan",
        ".include",
        "unachieve",
        "tellHow",
        "askHow",
    ];
    let name = name.trim_start_matches("jason.stdlib");
    NAMES.contains(&name) || name.starts_with(".drop_") || name.starts_with(".suspend")
}

/// True if a search may forget such plans. `terms` are all that the program's files say.
pub(super) fn may_forget(loader: &Loader, terms: &[Term], setup: &Setup) -> bool {
    let arrivals = setup.world.arrivals().map(|(arrival, _)| arrival);
    let minds_stacks = |part: &Term| part.view().0 == sym::FORK || part.name().is_some_and(sees_plans);
    setup.purpose == Purpose::Search
        && setup.watched.is_empty()
        && !loader.plans.iter().any(|(_, plan)| plan.is_scoped())
        && !terms.iter().chain(arrivals).flat_map(Term::subterms).any(minds_stacks)
}
