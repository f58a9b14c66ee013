//! Definition 12 of the subgoal paper: a subgoal achievement agent as a 3APL agent.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::syntax::subgoal::Specification;
use crate::syntax::triple_apl::Rule;
use crate::syntax::triple_apl::plans::{Statement, written};
use crate::syntax::writing::{written_guard, written_literal, written_world};
use crate::term::print::Notation;
use crate::term::{Symbol, Term, sym};

pub(crate) fn translate(agent: &Specification) -> String {
    let rules = agent.rules.iter().map(revision).collect();
    super::joined([written_world(&agent.program), initial_plan(agent), rules, achieved_already(agent)])
}

/// The parts as one plan, with their variables kept apart.
fn initial_plan(agent: &Specification) -> String {
    let (mut statements, mut names) = (Vec::new(), Vec::<Symbol>::new());
    for part in &agent.plans {
        statements.extend(part.term.items().map(|statement| statement.shifted(names.len() as u32)));
        for name in &part.scope.names {
            let mut name = *name;
            while name.name() != "_" && names.contains(&name) {
                name = Symbol::new(&format!("{name}_"));
            }
            names.push(name);
        }
    }
    if statements.is_empty() { String::new() } else { format!("plan {}.\n", written(statements.iter(), &names)) }
}

/// t(p ⇒ π) = p ⇒ ((¬p?; πs; p) + p?). A guard is tested along with ¬p, and also keeps the rule from being chosen in vain.
fn revision(Rule { head, guard, body, scope }: &Rule) -> String {
    // The head is written several times, so each `_` in it needs a name.
    let mut names = scope.names.clone();
    head.each_var(&mut |var| {
        while names[var as usize].name() == "_" || names.iter().filter(|name| **name == names[var as usize]).count() > 1
        {
            names[var as usize] = Symbol::new(&format!("{}{var}", names[var as usize]));
        }
    });
    let show = |term: &Term| term.printed(Notation::Source).with_names(&names).to_string();
    let test = |query| Term::compound("test", [query]);
    let unmet = Term::compound(sym::NOT, [head.clone()]);
    let open = if *guard == Term::TRUE { unmet } else { Term::compound(sym::AND, [unmet, guard.clone()]) };
    let again = Term::compound("abstract", [head.clone()]);
    let pursuit = Term::list([test(open)].into_iter().chain(body.items().cloned()).chain([again]));
    let choice = Term::compound("either", [pursuit, Term::list([test(head.clone())])]);
    format!(
        "revise !{}{} <- {}.\n",
        written_literal(head, &names),
        written_guard(guard, &show(guard)),
        written([&choice].into_iter(), &names)
    )
}

/// Theorem 1 assumes a rule for every subgoal. Where none is sure to apply, one is added that only finds it achieved.
fn achieved_already(agent: &Specification) -> String {
    let plans = agent.plans.iter().map(|part| &part.term).chain(agent.rules.iter().map(|rule| &rule.body));
    let subgoals = plans.flat_map(Term::items).filter_map(|statement| match Statement::of(statement) {
        Statement::Abstract(goal) => Some(goal),
        _ => None,
    });
    let unguarded = agent.rules.iter().filter(|rule| rule.guard == Term::TRUE);
    let covered: FxHashSet<_> = unguarded.map(|rule| rule.head.canonical()).collect();
    let uncovered: IndexSet<_> = (subgoals.filter(|goal| !(goal.is_ground() && covered.contains(goal))))
        .map(crate::theory::beliefs::any_instance)
        .filter(|pattern| !covered.contains(pattern))
        .collect();
    let rule = |pattern: &Term| {
        let names: Vec<_> = (1..=pattern.var_bound()).map(|number| Symbol::new(&format!("X{number}"))).collect();
        let goal = written_literal(pattern, &names);
        format!("revise !{goal} : {goal} <- true.\n")
    };
    uncovered.iter().map(rule).collect()
}
