//! The making of agents, and the taking in of a file.

use std::sync::Arc;

use super::actor::Actor;
use super::mind::Mind;
use super::port::Command;
use super::solve::Solver;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::compile::jason::Unit;
use crate::term::jason::{Kind, Trigger, bare};
use crate::term::{Bindings, Symbol, Term, sym};

impl Actor<'_> {
    /// Adds the plans and beliefs of a file, and gives the events of its beliefs and goals.
    pub(super) fn take_in(&mut self, unit: &Unit) -> Result<Vec<Trigger>> {
        self.runtime.add_plans(Arc::make_mut(&mut self.mind.library), &unit.plans)?;
        unit.plans.iter().for_each(|&id| self.runtime.learn(id));
        Ok(self.adopt(unit))
    }

    pub fn give_birth(&mut self, name: Symbol, unit: &Unit) -> Result<()> {
        let mut child = Mind::new(name, self.runtime.library(&unit.plans)?, self.runtime.setup.seed);
        self.freeze_choices();
        std::mem::swap(self.mind, &mut child);
        let events = self.adopt(unit);
        std::mem::swap(self.mind, &mut child);
        self.emit(Command::Spawn(Box::new(child), events));
        Ok(())
    }

    fn adopt(&mut self, unit: &Unit) -> Vec<Trigger> {
        let (runtime, mut events) = (self.runtime, Vec::new());
        for action in unit.actions.iter().filter(|action| !runtime.setup.world.is_theory_action(action.head.key())) {
            let mut known = runtime.actions.get(&action.head.key()).into_iter().flatten();
            if known.all(|other| other.scope.span != action.scope.span) {
                let error = Diagnostic::error("an action is declared in a file whose name only a run can tell");
                self.abort(error.at(action.scope.span.clone()).help("name the file in a string where it is used"));
            }
        }
        // Each belief goes in front, so that they end up as they were written.
        for belief in unit.beliefs.iter().rev() {
            let head = if let (sym::NECK, [head, _]) = belief.view() { head } else { belief };
            if runtime.setup.world.has_percepts() || !runtime.setup.world.is_theory_fluent(bare(head)) {
                let value = self.worked_out(belief);
                let event = self.believe(&value, false).filter(|_| value.is_ground());
                events.extend(event.filter(|event| self.has_plan_for(event, &Term::NIL)));
            }
        }
        events.extend(unit.goals.iter().map(|goal| Trigger::own(Kind::ACHIEVE, self.worked_out(goal))));
        events
    }

    fn worked_out(&mut self, term: &Term) -> Term {
        if !term.has_arithmetic() || term.view().0 == sym::NECK {
            return term.clone();
        }
        Solver { actor: self, agenda: &(), bindings: &mut Bindings::for_term(term), plan: None, names: &[] }
            .evaluate(term)
    }
}
