//! Agent Logic Programs that are written as such.

use super::checks;
use super::language::Language;
use super::lints::Outline;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::compile::Logic;
use crate::compile::goals::leaves;
use crate::compile::prelude::Prelude;
use crate::engine::Select;
use crate::syntax::Scope;
use crate::syntax::asl::Program;
use crate::term::sym;
use crate::theory::world::World;

struct Alp {
    clauses: Prelude,
    /// It has no beliefs or actions of its own.
    empty: Program,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Language>> {
    Ok(Box::new(Alp { clauses: Prelude::parse(source)?, empty: Program::default() }))
}

impl Language for Alp {
    fn program(&self) -> &Program {
        &self.empty
    }

    fn updates_any_belief(&self) -> bool {
        true
    }

    fn outline(&self) -> Option<Outline<'_>> {
        None
    }

    fn prepare(&self, world: &mut World) -> Vec<Diagnostic> {
        let done = self.clauses.clauses.iter().flat_map(|clause| {
            leaves(&clause.body, |_| false).into_iter().filter_map(|(goal, _)| match goal.view() {
                (sym::DO, [action]) => Some((action, &clause.scope)),
                _ => None,
            })
        });
        checks::undeclared_actions(done, world)
    }

    fn logic(&self, own_prelude: Option<&Source>, _: Select) -> Result<Logic> {
        let mut prelude = own_prelude.map(Prelude::parse).transpose()?.unwrap_or_default();
        prelude.join(self.clauses.clone());
        Ok(Logic { prelude, ..Logic::default() })
    }

    fn scopes(&self) -> Vec<&Scope> {
        self.clauses.clauses.iter().map(|clause| &clause.scope).collect()
    }
}
