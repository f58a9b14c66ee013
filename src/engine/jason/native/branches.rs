//! The choice of a plan where free fluents have no values yet. All values under which no plan applies are one branch, and
//! a plan that applies needs values only for what its own context reads.
//!
//! To split by each fluent in turn would give the same runs, but the product of all contexts' branches.

use super::super::actor::Actor;
use super::super::agenda::Agenda;
use super::super::solve::Solver;
use crate::base::error::{Error, Result};
use crate::base::opaque::Opaque;
use crate::compile::jason::plans::Plan;
use crate::engine::Select;
use crate::term::{Bindings, Term};

/// The position of the plan that is taken, if any is, and what the agent has then perceived.
type Way = (Option<usize>, Opaque);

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

/// Chooses which of the relevant plans is taken, if any is, and narrows the agent's percepts so that it applies.
pub(super) fn choose_branch(
    relevant: &mut [(&Plan, Bindings)],
    agenda: &dyn Agenda,
    actor: &mut Actor,
) -> Option<usize> {
    let way = actor.port.choose_among(None).or_else(|| {
        let ways =
            all_ways(relevant, &actor.mind.seen.clone()?, agenda, actor).map_err(|error| actor.abort(error)).ok()?;
        actor.port.choose_among(Some(ways.into_iter().map(Opaque::new).collect()))
    })?;
    let (chosen, seen): &Way = way.get();
    actor.mind.seen = Some(seen.clone());
    *chosen
}

fn all_ways(
    relevant: &mut [(&Plan, Bindings)],
    seen: &Opaque,
    agenda: &dyn Agenda,
    actor: &mut Actor,
) -> Result<Vec<Way>> {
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
