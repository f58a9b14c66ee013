//! What a language gives to the rest of the library.

use std::sync::Arc;

use super::jason::Surroundings;
use super::lints::Outline;
use super::open::{Cast, Control};
use super::sites::PlanSite;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::compile::Logic;
use crate::compile::prelude::Prelude;
use crate::engine::prolog::{Narrator, Plain};
use crate::engine::{Select, Setup, Stepper};
use crate::syntax::Scope;
use crate::syntax::asl::Program;
use crate::term::{Symbol, Term};
use crate::theory::world::World;
use crate::theory::{AnyTheory, Watch};

/// A parsed program. A new language implements this, and adds a row to the table in `load.rs`.
pub(crate) trait Language: std::any::Any + Send + Sync {
    /// Its beliefs, rules, actions and initial goals, from which the [`World`] is made, and any plans of that shape.
    fn program(&self) -> &Program;

    /// True if steps that [`Self::program`] does not show may change beliefs.
    fn updates_any_belief(&self) -> bool {
        false
    }

    /// False if a capital starts an atom, in its properties too.
    fn has_variables(&self) -> bool {
        true
    }

    /// True if a property may name an agent, as in `bob:knows(F)`.
    fn has_agents(&self) -> bool {
        false
    }

    /// The agents that it starts with.
    fn agents(&self) -> Vec<Symbol> {
        Vec::new()
    }

    /// True if the term is a call that arithmetic works out, such as `math.abs(X)`.
    fn is_function(&self, _: &Term) -> bool {
        false
    }

    /// Reads any files that it names, and makes its world. With `own_prelude`, any belief may change.
    fn link(&mut self, theory: Option<AnyTheory>, _: Surroundings, own_prelude: bool) -> Result<World> {
        World::new(self.program(), theory, self.updates_any_belief() || own_prelude)
    }

    /// The changes of knowledge that raise its events, each with the sentence that asks for it.
    fn watches(&self) -> Vec<(Watch, Scope)> {
        Vec::new()
    }

    /// The errors and warnings that loading should report.
    fn prepare(&self, world: &mut World) -> Vec<Diagnostic>;

    /// Its clauses, under the user's own prelude or else the built-in one for `select`.
    fn logic(&self, own_prelude: Option<&Source>, select: Select) -> Result<Logic>;

    /// Its native engine, if it has one.
    fn native(&self, _setup: Setup) -> Result<Option<Box<dyn Stepper>>> {
        Ok(None)
    }

    /// Its engine on Scryer, if its prelude needs more than the world.
    fn reference(&self, _own_prelude: Option<&Source>, _setup: Setup) -> Result<Option<Box<dyn Stepper>>> {
        Ok(None)
    }

    fn narrator(&self) -> Arc<dyn Narrator> {
        Arc::new(Plain)
    }

    /// Its goals and plans, for `check`; `None` if it has no such things.
    fn outline(&self) -> Option<Outline<'_>> {
        Some(Outline::of(self.program()))
    }

    /// Its plans, for `--coverage` on its native engine or else on Scryer.
    fn sites(&self, _is_native: bool) -> Vec<PlanSite> {
        self.program().plans.iter().map(PlanSite::of).collect()
    }

    /// What each agent runs, for `--open`; `None` without an outline. It reads any files that the program names.
    fn cast(&mut self, source: &Source, _: &Surroundings) -> Result<Option<Cast>> {
        Ok(self.outline().map(|outline| Cast::of_outline(&outline, &source.stem(), self.control())))
    }

    fn control(&self) -> Control {
        Control::Outlined
    }

    /// The sentences in which a fault at run time may lie.
    fn scopes(&self) -> Vec<&Scope> {
        self.program().scopes().collect()
    }
}

/// The user's own prelude, or else the built-in one, whose lists of desires and intentions are multisets.
pub(crate) fn prelude(own: Option<&Source>, built_in: &str) -> Result<Prelude> {
    own.map_or_else(|| Ok(Prelude::built_in(built_in)?.unordered(true)), Prelude::parse)
}
