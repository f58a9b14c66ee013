//! Tells a listing from other logic programs, so that it can be run just as its source is.

use rustc_hash::FxHashSet;

use super::Logic;
use super::goals::{Goal, leaves};
use super::prelude::Prelude;
use crate::base::error::Result;
use crate::syntax::alp::Clause;
use crate::term::{Key, Term, sym};

/// The name of the built-in prelude that `written` holds unchanged, and the whole as a compiler would have given it.
/// `None` unless each other clause is one that the prelude asks a compiler for, and only asks about beliefs.
pub(crate) fn as_compiled(written: &Prelude) -> Result<Option<(&'static str, Logic)>> {
    if written.cycle.is_empty() {
        return Ok(None);
    }
    let heads = |prelude: &Prelude| prelude.clauses.iter().map(|clause| clause.head.key()).collect::<FxHashSet<_>>();
    let (library, given) = (heads(&Prelude::built_in("library")?), heads(written));
    for name in ["agentspeak", "can", "prs", "3apl", "3apl_general", "subgoal"] {
        let prelude = Prelude::built_in(name)?.unordered(true);
        let own = heads(&prelude);
        let is_defined = |key| own.contains(&key) || library.contains(&key);
        let goals = prelude.clauses.iter().flat_map(|clause| leaves(&clause.body, is_defined));
        let wanted = goals.filter(|(goal, _)| matches!(Goal::of(goal, is_defined), Goal::Unknown));
        let wanted: FxHashSet<_> = wanted.map(|(goal, _)| goal.key()).collect();
        let (same, others): (Vec<_>, Vec<_>) =
            written.clauses.iter().partition(|clause| own.contains(&clause.head.key()));
        let declared = || given.iter().chain(&written.dynamic).filter(|key| !own.contains(key)).copied();
        if (&written.cycle, &written.choice, &written.selection)
            == (&prelude.cycle, &prelude.choice, &prelude.selection)
            && same.into_iter().map(whole).eq(prelude.clauses.iter().map(whole))
            && declared().collect::<FxHashSet<_>>() == wanted
            && others.iter().all(|clause| asks_only(&clause.body))
        {
            let compiled = others.into_iter().cloned().collect();
            return Ok(Some((name, Logic { prelude, compiled, defined: written.dynamic.clone() })));
        }
    }
    Ok(None)
}

fn whole(clause: &Clause) -> Term {
    Term::compound(sym::NECK, [clause.head.clone(), clause.body.clone()]).canonical()
}

fn asks_only(body: &Term) -> bool {
    match body.view() {
        (sym::TRUE | sym::FALSE, []) => true,
        (sym::KNOWS, [formula]) => formula.key() != Key::new(sym::GOALS, 1),
        (sym::COMMA | sym::SEMICOLON, parts @ [_, _]) | (sym::NAF, parts @ [_]) => {
            body.descend(|| parts.iter().all(asks_only))
        }
        _ => false,
    }
}
