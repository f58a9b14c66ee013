//! The moves of a free world, and how a search gives its fluents their values.
//!
//! A change leaves every value open. What then depends on one splits the configuration, in each view of the world that
//! shows the same time.

use crate::base::budget::Limit;
use crate::base::error::{Error, Result, Undecided};
use crate::engine::{Assumption, Config, Detail, Step, Stepper, Turn};
use crate::syntax::sit::is_message;
use crate::term::{Term, sym};
use crate::theory::Epoch;

impl dyn Stepper + '_ {
    /// The two parts of a configuration that a question has told apart.
    pub fn split(&self, config: &Config, undecided: &Undecided) -> Result<Vec<Config>> {
        let (world, epoch, mut parts) = (self.world(), undecided.epoch(), Vec::new());
        'sides: for inside in [true, false] {
            let mut views = self.views(config);
            for (owner, view) in &mut views {
                let is_concerned = epoch != Epoch::Private || *owner == undecided.asker;
                let Some(view) = view.as_mut().filter(|view| is_concerned && world.epoch(view) == Some(epoch)) else {
                    continue;
                };
                let Some(part) = world.part(view, undecided, inside)? else { continue 'sides };
                *view = part;
            }
            let mut part = config.clone();
            self.set_views(&mut part, views);
            parts.push(part);
        }
        match &parts[..] {
            [inside, outside] if inside != outside => Ok(parts),
            _ => Err(Limit::Uncovered("a condition asks about a free fluent as it was before an action".into()).into()),
        }
    }

    /// Does work on a configuration, or else on each part of it in which the free fluents that it asks about have values.
    pub fn each_case(&self, config: Config, mut work: impl FnMut(&Config, bool) -> Result<()>) -> Result<()> {
        let (mut open, mut cases) = (vec![config], 0);
        while let Some(config) = open.pop() {
            match work(&config, cases > 0) {
                Err(Error::Undecided(undecided)) => {
                    open.extend(self.split(&config, &undecided)?);
                    cases += 1;
                    self.world().budget.check().and_then(|()| self.world().budget.check_states(cases))?;
                }
                done => done?,
            }
        }
        Ok(())
    }

    /// True if the world, which could do something, must wait for the agents.
    pub(super) fn is_held_back(&self, config: &Config) -> Result<bool> {
        let setup = self.setup();
        match setup.backlog() {
            Some(bound) if self.backlog(config)? >= bound => Ok(setup.relies_on(Assumption::Backlog(bound))),
            _ => Ok(false),
        }
    }

    /// True if a free world may give work to agents that have none.
    pub(super) fn may_wake(&self, config: &Config) -> bool {
        let world = self.world();
        (world.arrivals().len() > 0 || world.has_free_fluents() && self.reacts(config)) && !self.has_stopped(config)
    }

    /// True if the agents have succeeded for good, though the free fluents may go on changing.
    pub fn is_done_in_free_world(&self, config: &Config) -> Result<bool> {
        let is_at_rest = self.world().has_free_fluents() && !self.may_wake(config);
        Ok(is_at_rest && self.is_spent(config)? && !self.has_failed(config)?)
    }

    /// True if the world may keep its turn for ever without being unfair. Were it not, each run in which the agents give
    /// up would break a premise that a fluent keeps changing.
    pub fn starves_nobody(&self, config: &Config) -> Result<bool> {
        Ok(self.world().has_free_fluents() && !self.has_onlookers(config) && self.is_spent(config)?)
    }

    /// The configurations after a change of the free fluents, in the world's turn.
    pub(super) fn changed(&self, config: &Config) -> Result<Vec<Config>> {
        let (situations, mut before) = (self.world().changes(&config.situation)?, config.clone());
        if !situations.is_empty() && !self.world().lists_values {
            self.end_epoch(&mut before);
        }
        let after = |situation| {
            let mut next = Config { mind: before.mind.clone(), situation, turn: Turn::World };
            self.notice_world(&mut next);
            next
        };
        Ok(situations.into_iter().map(after).collect())
    }

    /// What the agents have perceived is now past. Those that saw the same time must still agree on it.
    fn end_epoch(&self, config: &mut Config) {
        let (world, mut views) = (self.world(), self.views(config));
        let epochs: Vec<_> = views[1..].iter().map(|(_, view)| world.epoch(view.as_ref()?)).collect();
        for (own, (_, view)) in epochs.iter().zip(&mut views[1..]) {
            let mut sharers = (0..epochs.len()).filter(|&at| epochs[at] == *own && *own != Some(Epoch::Private));
            let epoch = sharers.next().zip(sharers.next()).map_or(Epoch::Private, |(first, _)| Epoch::Shared(first));
            view.iter_mut().for_each(|view| world.set_epoch(view, epoch));
        }
        self.set_views(config, views);
    }

    /// Brings a free event or message; `None` if nobody is there for it.
    pub(super) fn bring(&self, config: &mut Config, arrival: usize, detail: Detail) -> Result<Option<Step>> {
        let Some((arrival, place)) = self.world().arrivals().nth(arrival) else { return Ok(None) };
        if !self.deliver(config, arrival)? {
            return Ok(None);
        }
        config.turn = Turn::World;
        self.notice_world(config);
        let mut step = Step { by_world: true, takes_time: true, ..Step::default() };
        step.sent.extend((detail.messages && is_message(arrival)).then(|| arrival.clone()));
        if detail.notes {
            let (rule, text) = match arrival.args() {
                [receiver, force, content] => ("message", format!("{} -> {receiver}: {force} {content}", sym::WORLD)),
                _ => ("event", Term::printed(arrival, crate::term::print::Notation::AgentSpeak).to_string()),
            };
            let notes = step.notes();
            (notes.rules, notes.intention, notes.places) = (vec![rule.into()], Some(text), vec![place.clone()]);
        }
        Ok(Some(step))
    }
}
