//! Judges a saved run. That is a path of a search, whose states may leave open what a property asks.
//!
//! Each answer is followed for as long as it fits the later steps, so a counterexample breaks its property again.

use indexmap::IndexSet;

use super::check::{Check, Position};
use crate::base::error::Result;
use crate::engine::{Config, Detail, Edges, Step, Stepper};
use crate::search::moment::Snapshot;
use crate::search::prove::follow::Cue;
use crate::search::prove::monitor::Prospect;

/// One way in which the saved run may have gone so far.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Way {
    config: Config,
    position: Position,
    /// The step after which its prospect was last open.
    decided_at: usize,
}

impl Check<'_> {
    /// The prospect at the end of each way in which the run may have gone, and the step that decided it.
    pub(super) fn retrace(
        &mut self,
        stepper: &dyn Stepper,
        run: &[(Option<Step>, Config)],
        ends: bool,
    ) -> Result<Vec<(Prospect, usize)>> {
        let (budget, mut last) = (&stepper.world().budget, Vec::new());
        let start =
            |(_, config): &(_, Config)| Way { config: config.clone(), position: Position::at_start(), decided_at: 0 };
        let mut ways = Vec::from_iter(run.first().map(start));
        for at in 0..run.len() {
            let mut onward = IndexSet::new();
            while let Some(Way { config, position: Position { latest, prospect }, decided_at }) = ways.pop() {
                budget.check().and_then(|()| budget.check_states(onward.len()))?;
                let decided_at = if matches!(prospect, Prospect::Open(_)) { at } else { decided_at };
                for mut observed in self.observer.observe(stepper, config, latest, Detail::default())? {
                    let edges = observed.take_edges(stepper)?;
                    let prospect = self.monitor.after(&prospect, observed.label, edges.is_empty(), budget)?;
                    let way = |(step, config): (Step, Config)| {
                        let latest = self.observer.latest.after_step(latest, &step);
                        Way { config, position: Position { latest, prospect: prospect.clone() }, decided_at }
                    };
                    match run.get(at + 1) {
                        _ if observed.is_momentary => ways.extend(edges.into_iter().map(way)),
                        Some(saved) => onward.extend(like(stepper, edges, saved)?.into_iter().map(way)),
                        None => last.extend((edges.is_empty() || !ends).then_some((prospect, decided_at))),
                    }
                }
            }
            ways.extend(onward);
        }
        Ok(last)
    }
}

/// The edges that are the saved one, or else that show the same.
fn like(stepper: &dyn Stepper, mut edges: Edges, (step, saved): &(Option<Step>, Config)) -> Result<Edges> {
    edges.retain(|(own, _)| step.as_ref().is_some_and(|step| (&step.action, step.actor) == (&own.action, own.actor)));
    let world = stepper.world();
    if let Some(values) = world.free_values(saved.situation.state.as_ref()) {
        for state in edges.iter_mut().filter_map(|(_, config)| config.situation.state.as_mut()) {
            *state = world.nearest(state, |fluent| values.contains(fluent));
        }
        edges.retain(|(_, config)| world.free_values(config.situation.state.as_ref()).as_ref() == Some(&values));
    }
    if edges.iter().any(|(_, config)| config == saved) {
        edges.retain(|(_, config)| config == saved);
        return Ok(edges);
    }
    let looks = |config| Snapshot::of(stepper, config).map(|it| Cue::start(&it)).map(|cue| (cue.learned, cue.agenda));
    let (wanted, mut alike) = (looks(saved)?, Edges::new());
    for edge in &edges {
        alike.extend((looks(&edge.1)? == wanted).then(|| edge.clone()));
    }
    Ok(alike)
}
