//! The choice of a plan where free fluents have no values yet. All values under which no plan applies are one branch, and
//! a plan that applies needs values only for what its own context reads.
//!
//! To split by each fluent in turn would give the same runs, but the product of all contexts' branches.

use rustc_hash::FxHashSet;

use super::super::actor::Actor;
use super::super::agenda::Agenda;
use super::super::beliefs::Beliefs;
use super::super::solve::Solver;
use crate::base::error::{Error, Result};
use crate::base::opaque::Opaque;
use crate::compile::jason::plans::Plan;
use crate::engine::Select;
use crate::term::jason::{Predicate, bare, is_internal};
use crate::term::{Bindings, Term, literals, sym};

/// How the values that are open fall, by a context.
#[derive(Default)]
struct Branches {
    /// In each, the context has the same answers throughout.
    applying: Vec<Opaque>,
    failing: Option<Opaque>,
}

/// True if the agent has free fluents to choose that no other view of the world shares.
#[inline]
pub(super) fn has_open_percepts(actor: &Actor) -> bool {
    actor.mind.seen.as_ref().is_some_and(|seen| actor.runtime.setup.world.is_open_to_one(seen))
}

/// True if to solve the formula again gives the same answers, and leaves no trace.
pub(super) fn is_pure(formula: &Term, beliefs: &Beliefs) -> bool {
    let (mut open, mut seen) = (vec![formula], FxHashSet::default());
    while let Some(formula) = open.pop() {
        if formula
            .subterms()
            .any(|part| part.view().0 == sym::FUNCTION || is_internal(part) && part.name() != Some(".my_name"))
        {
            return false;
        }
        for predicate in literals(formula).into_iter().map(|literal| Predicate::of(bare(literal))) {
            if predicate.is_open() {
                return false;
            }
            let table = beliefs.table(predicate).filter(|_| seen.insert(predicate));
            open.extend(table.into_iter().flat_map(|table| table.iter()).filter_map(|belief| belief.body.as_ref()));
        }
    }
    true
}

/// Chooses which of the relevant plans is taken, if any is, and narrows the agent's percepts so that it applies.
pub(super) fn choose_branch(
    relevant: &mut [(&Plan, Bindings)],
    agenda: &dyn Agenda,
    actor: &mut Actor,
) -> Option<usize> {
    let seen = actor.mind.seen.clone()?;
    let mut ways = all_ways(relevant, &seen, agenda, actor).map_err(|error| actor.abort(error)).ok()?;
    let (chosen, seen) = ways.swap_remove(actor.choose(ways.len()));
    actor.mind.seen = Some(seen);
    chosen
}

fn all_ways(
    relevant: &mut [(&Plan, Bindings)],
    seen: &Opaque,
    agenda: &dyn Agenda,
    actor: &mut Actor,
) -> Result<Vec<(Option<usize>, Opaque)>> {
    let (mut ways, mut unserved, takes_any) = (Vec::new(), Some(seen.clone()), actor.select() == Select::Any);
    for (position, (plan, bindings)) in relevant.iter_mut().enumerate() {
        let solver = &mut Solver { actor, agenda, bindings, plan: Some(plan), names: &plan.names };
        let mut branches =
            unserved.map_or_else(|| Ok(Branches::default()), |rest| branch(solver, &plan.context, rest, false))?;
        if takes_any {
            branches.applying = branch(solver, &plan.context, seen.clone(), true)?.applying;
        }
        ways.extend(branches.applying.into_iter().map(|seen| (Some(position), seen)));
        unserved = branches.failing;
    }
    ways.extend(unserved.map(|seen| (None, seen)));
    Ok(ways)
}

/// With `wants_all`, every answer is looked for.
fn branch(solver: &mut Solver, context: &Term, seen: Opaque, wants_all: bool) -> Result<Branches> {
    let (world, mut open, mut branches) = (&solver.actor.runtime.setup.world, vec![seen], Branches::default());
    while let Some(seen) = open.pop() {
        world.budget.check()?;
        solver.actor.mind.seen = Some(seen.clone());
        let mut applies = false;
        if wants_all {
            solver.each(context, |_| applies = true)
        } else {
            applies = solver.holds(context)
        }
        match solver.actor.scratch.fatal.take() {
            Some(Error::Undecided(undecided)) => open.extend(world.parts(&seen, &undecided)?),
            Some(error) => return Err(error),
            None if applies => branches.applying.push(seen),
            None => {
                branches.failing = Some(branches.failing.map_or(Ok(seen.clone()), |other| world.joined(&other, &seen))?)
            }
        }
    }
    Ok(branches)
}
