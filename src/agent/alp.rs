//! Agent Logic Programs that are written as such.

use super::language::{Language, prelude};
use super::lints::Outline;
use super::{agentspeak, checks};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::compile::Logic;
use crate::compile::directives::Declared;
use crate::compile::goals::leaves;
use crate::compile::prelude::Prelude;
use crate::compile::recognise::as_compiled;
use crate::engine::Select;
use crate::syntax::Scope;
use crate::syntax::asl::Program;
use crate::term::sym;
use crate::theory::Watch;
use crate::theory::world::World;

struct Alp {
    clauses: Prelude,
    declared: Declared,
    /// If it is a listing: the name of its prelude, and its clauses as they were compiled.
    listed: Option<(&'static str, Logic)>,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Language>> {
    let clauses = Prelude::parse(source)?;
    Ok(Box::new(Alp { declared: Declared::read(&clauses.own_world)?, listed: as_compiled(&clauses)?, clauses }))
}

/// A listing may serve as a prelude, and the program then gives the beliefs, actions and goals.
pub(super) fn unused_directives(prelude: &Source) -> Option<Diagnostic> {
    let first = Prelude::parse(prelude).ok()?.own_world.into_iter().next()?;
    let message = "the program's beliefs, actions and goals replace those that its prelude declares";
    Some(Diagnostic::warning("replaced", message).at(first.scope.span))
}

impl Language for Alp {
    fn program(&self) -> &Program {
        &self.declared.program
    }

    fn watches(&self) -> Vec<(Watch, Scope)> {
        self.declared.watches.clone()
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
        [checks::undeclared_actions(done, world), checks::against_world(self.program(), world)].concat()
    }

    fn logic(&self, own_prelude: Option<&Source>, select: Select) -> Result<Logic> {
        match (own_prelude, &self.clauses.host, &self.listed) {
            (None, Some(place), _) => {
                let error = Diagnostic::error("these clauses need the host of Jason's dialect, and cannot run alone");
                let help = "run the `.asl` or `.mas2j` file, and give a changed prelude with `--semantics`";
                return Err(error.at(place.clone()).help(help).into());
            }
            (None, _, Some(("agentspeak", logic))) => {
                return Ok(Logic { prelude: prelude(None, agentspeak::prelude_for(select))?, ..logic.clone() });
            }
            (None, _, Some((_, logic))) => return Ok(logic.clone()),
            _ => {}
        }
        let mut prelude = own_prelude.map(Prelude::parse).transpose()?.unwrap_or_default();
        prelude.join(self.clauses.clone());
        Ok(Logic { prelude, ..Logic::default() })
    }

    fn scopes(&self) -> Vec<&Scope> {
        self.clauses.clauses.iter().map(|clause| &clause.scope).chain(self.program().scopes()).collect()
    }
}
