//! Scryer derives each run that a native engine has found for an answer.

use super::derivations::{Derivations, Node};
use super::runs::{Runner, Runs};
use crate::base::error::Result;
use crate::engine::{Detail, Outcome, Step, Stepper};
use crate::search::graph::Edge;
use crate::search::moment::{Moment, Snapshot};
use crate::search::prove::follow::{Cue, Followed, Script, follow};
use crate::search::states::NO_PROPERTY;

/// A successful run of the agent.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Run {
    /// The state that it starts in.
    start: u32,
    /// Its nodes, each but the first with the action that leads to it.
    steps: Vec<Edge>,
}

impl Derivations<'_, '_> {
    /// The agent's runs on a path, whose nodes have the labels that lead to them.
    pub(super) fn runs_on(&self, path: &[Edge]) -> Vec<Run> {
        let (mut runs, mut is_running) = (Vec::<Run>::new(), false);
        for (label, node) in path.iter().filter(|_| self.query.is_native) {
            match self.nodes[*node as usize] {
                Node::Running(running) if running.runner == Runner::Agent => {
                    if !std::mem::replace(&mut is_running, true) {
                        runs.push(Run { start: running.start, steps: Vec::new() });
                    }
                    let action = label.as_ref().and_then(|label| label.args().last().cloned());
                    runs.last_mut().into_iter().for_each(|run| run.steps.push((action.clone(), running.node)));
                }
                _ => {
                    is_running = false;
                    runs.extend(self.evidence.get(node).into_iter().flatten().cloned());
                }
            }
        }
        runs
    }
}

impl Run {
    /// Fails unless `reference` has a run with the same actions, and the same knowledge before each and at its end.
    pub fn confirm(&self, runs: &Runs, reference: &dyn Stepper) -> Result<()> {
        let native = runs.engines.stepper(Runner::Agent);
        let mut config = runs.config(Runner::Agent, self.steps[0].1);
        let mut before = Snapshot::of(native, &config)?;
        let mut script = Script {
            start: Cue::start(&before),
            labels: vec![0; self.steps.len()],
            outcome: Some(Outcome::Success),
            ..Script::default()
        };
        for (action, node) in &self.steps[1..] {
            let from = std::mem::replace(&mut config, runs.config(Runner::Agent, *node));
            let mut edges = native.successors(&from, Detail { notes: true, ..Detail::default() })?.into_iter();
            // To settle what holds is no step of the engine's.
            let step = edges.find(|(step, next)| step.action == *action && *next == config).map(|(step, _)| step);
            let step = step.unwrap_or_else(|| Step { action: action.clone(), ..Step::default() });
            let moment = Moment::new(step, &before, Snapshot::of(native, &config)?);
            script.known.extend(action.is_some().then_some((script.cues.len(), before.known)));
            script.cues.push(Cue::of(&moment));
            before = moment.after;
        }
        script.known.insert(script.cues.len(), before.known);
        let starts = match runs.engines.has_agents {
            true => reference.initial()?,
            false => reference.starting_in(runs.situation(self.start).clone())?,
        };
        match follow(reference, &NO_PROPERTY, &script, starts)? {
            Followed::Run(_) => Ok(()),
            Followed::Lost(steps) => Err(script.disagreement(steps)),
        }
    }
}
