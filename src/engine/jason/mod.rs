//! Jason's dialect: agents with Jason's reasoning cycle, in one shared world.
//!
//! The cycle is written twice: in `native/`, and in `prelude/jason.pl`, which `prolog/` runs. Both work through
//! a [`host::Host`], which stands to them as a theory does to the other preludes: it holds the beliefs, the plan
//! library, the post and the clock, and does the internal actions. `system.rs` makes either into a `Stepper`.

mod agenda;
mod beliefs;
pub(crate) mod checks;
mod evaluate;
mod failure;
mod host;
mod library;
mod messages;
pub(crate) mod native;
mod perception;

pub(crate) mod prolog;
mod revision;
mod runs;
mod runtime;
mod schedule;
mod society;
mod solve;
mod stdlib;
mod system;
mod table;

use crate::term::Term;
pub(crate) use runs::for_query;
pub(crate) use runtime::{Settings, TestLog};
pub(crate) use stdlib::{TestCase, files_under};

/// True if a glance at the arguments shows that two literals of one predicate cannot match.
#[inline]
fn plainly_differ(left: &Term, right: &Term) -> bool {
    let is_constant = |term: &Term| !matches!(term, Term::Var(_) | Term::Compound(_));
    left.args().len() == right.args().len()
        && left.args().iter().zip(right.args()).any(|(a, b)| is_constant(a) && is_constant(b) && a != b)
}

/// A situation for work that asks nothing of the world.
fn nowhere() -> crate::theory::world::Situation {
    crate::theory::world::Situation { facts: Default::default(), state: None, events: Vec::new() }
}
