//! The program as clauses.

use super::Agent;
use crate::base::error::Result;
use crate::compile::listing::listing;
use crate::engine::Select;

impl Agent {
    /// The Agent Logic Program, as Prolog text.
    pub fn clauses(&self) -> Result<String> {
        Ok(listing(&self.language.logic(self.prelude.as_ref(), Select::Any)?, false))
    }

    /// The Agent Logic Program with its situation arguments, and the theory's axioms.
    pub fn expanded_clauses(&self) -> Result<String> {
        let mut text = listing(&self.language.logic(self.prelude.as_ref(), Select::Any)?, true);
        let own = crate::theory::strips_axioms(self.language.program());
        for axioms in own.into_iter().chain(self.world.theory.as_ref().and_then(|theory| theory.axioms())) {
            text = format!("{text}\n{axioms}");
        }
        Ok(text)
    }
}
