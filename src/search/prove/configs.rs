//! The model of any engine under any theory. States share their minds and their situations.

use super::intern::{Interner, put, take};
use super::latest::{Latest, NO_MATCH};
use super::model::{Expansion, HELD_UP, Model};
use super::observer::Observer;
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::{Config, Detail, Step, Stepper, Turn};
use crate::search::graph::Keyed;
use crate::term::Term;

pub(crate) struct Configs<'a> {
    stepper: &'a dyn Stepper,
    observer: &'a Observer<'a>,
    detail: Detail,
    minds: Interner<Opaque>,
    movers: Interner<Opaque>,
    /// Configurations with `no_mind`.
    situations: Interner<Keyed>,
    no_mind: Opaque,
    actions: Interner<Term>,
}

impl<'a> Configs<'a> {
    pub fn new(stepper: &'a dyn Stepper, observer: &'a Observer, with_movers: bool) -> Self {
        let (minds, movers, situations, actions) = Default::default();
        let detail = Detail { movers: with_movers, ..Detail::default() };
        Self { stepper, observer, detail, minds, movers, situations, no_mind: Opaque::new(()), actions }
    }

    fn encode(&self, mut config: Config, latest: Latest, bytes: &mut Vec<u8>) {
        put(bytes, latest);
        put(bytes, self.minds.number(std::mem::replace(&mut config.mind, self.no_mind.clone())));
        put(bytes, self.situations.number(Keyed::new(config, self.stepper)));
    }
}

impl Model for Configs<'_> {
    fn initial(&mut self) -> Result<Vec<Vec<u8>>> {
        let encoded = |config| {
            let mut bytes = Vec::new();
            self.encode(config, NO_MATCH, &mut bytes);
            bytes
        };
        Ok(self.stepper.initial()?.into_iter().map(encoded).collect())
    }

    fn expand(&self, state: &[u8], out: &mut Expansion) -> Result<bool> {
        let latest = take(&mut { state });
        for mut observed in self.observer.observe(self.stepper, self.config(state), latest, self.detail)? {
            let edges = observed.take_edges(self.stepper)?;
            // An agent that waits for the world has its turn too; one that plays out a derivation has not.
            let is_own = |(step, next): &(Step, Config)| !step.by_world || *next == observed.config;
            let is_choice = !observed.is_momentary && observed.config.turn == Turn::Agent && edges.iter().any(is_own);
            for (step, next) in edges {
                self.encode(next, self.observer.latest.after_step(latest, &step), &mut out.bytes);
                out.movers.extend(step.movers.into_iter().map(|mover| self.movers.number(mover)));
                out.movers.extend(step.held_up.into_iter().map(|mover| self.movers.number(mover) | HELD_UP));
                out.end_edge(step.action.map(|action| self.actions.number(action)));
            }
            out.end_view(observed.label, is_choice);
        }
        Ok(true)
    }

    fn action(&self, number: u32) -> Term {
        self.actions[number].clone()
    }

    fn config(&self, mut state: &[u8]) -> Config {
        let [_, mind, situation] = [(); 3].map(|()| take(&mut state));
        Config { mind: self.minds[mind].clone(), ..self.situations[situation].config.clone() }
    }
}
