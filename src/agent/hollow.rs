//! The warnings that a proof may hold for a reason that nobody meant.

use super::vocabulary::Vocabulary;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::search::prove::Prover;
use crate::search::prove::claim::Claim;
use crate::syntax::Scope;

/// `states` is the size of the proof.
pub(super) fn warnings(
    prover: &Prover,
    claim: &Claim,
    scope: &Scope,
    vocabulary: &Vocabulary,
    states: usize,
) -> Result<Vec<Diagnostic>> {
    let mut warnings = idle_premises(prover, claim, scope)?;
    warnings.extend(idle_runs(prover, states, vocabulary.roles.may_act(), scope)?);
    warnings.extend(still_world(prover, scope)?);
    match super::unlearnt::warnings(vocabulary.agent, &vocabulary.roles, prover.stepper.world()) {
        Err(error @ Error::Internal(_)) => return Err(error),
        // The verdict stands, whatever keeps the theory from answering.
        found => warnings.extend(found.unwrap_or_default()),
    }
    Ok(warnings)
}

fn idle_premises(prover: &Prover, claim: &Claim, scope: &Scope) -> Result<Vec<Diagnostic>> {
    let mut warnings = Vec::new();
    for (premise, matters) in &claim.premises {
        if prover.excludes(matters)? {
            let place = scope.locate(premise);
            let message = format!("the premise `{}` never holds, so its conclusion was not tested", place.text());
            warnings.push(Diagnostic::warning("vacuous", message).at(place));
        }
    }
    Ok(warnings)
}

/// An agent that does little breaks few properties.
fn idle_runs(prover: &Prover, states: usize, may_act: bool, scope: &Scope) -> Result<Vec<Diagnostic>> {
    let Ok(sample) = prover.sample(states) else { return Ok(Vec::new()) };
    let mut warnings = Vec::new();
    if prover.is_always_stuck(&sample)? {
        let warning = Diagnostic::warning("stuck", "every run gets stuck, which may be why this holds");
        warnings.push(warning.at(scope.span.clone()).help("`always not stuck` shows where"));
    }
    if !may_act || prover.never_acts(&sample)? {
        let warning =
            Diagnostic::warning("idle", "no run does an action or sends a message, which may be why this holds");
        warnings.push(warning.at(scope.span.clone()).help("see whether it lacks a goal, a belief or its theory"));
    }
    Ok(warnings)
}

fn still_world(prover: &Prover, scope: &Scope) -> Result<Option<Diagnostic>> {
    if !prover.world_never_moves()? {
        return Ok(None);
    }
    let setup = prover.stepper.setup();
    let help = match setup.backlog().filter(|bound| setup.coverage.relies_on(crate::Assumption::Backlog(*bound))) {
        Some(bound) => format!("`--assume backlog={bound}` holds it back throughout; try a higher bound"),
        None => "none of its exogenous actions is ever possible; see their conditions".into(),
    };
    let warning = Diagnostic::warning("still-world", "the world never gets a turn, which may be why this holds");
    Ok(Some(warning.at(scope.span.clone()).help(help)))
}
