//! A program's own beliefs and STRIPS actions, as axioms of the situation calculus.

use std::fmt::Write;

use indexmap::IndexMap;

use super::beliefs::any_instance;
use super::facts::Predicate;
use crate::syntax::Scope;
use crate::syntax::asl::{Action, Program};
use crate::term::print::Notation;
use crate::term::{Symbol, Term, is_comparison, sym};

/// Comment lines, or `None` if the program has no theory of its own. The agent knows all that it believes.
pub(crate) fn strips_axioms(program: &Program) -> Option<String> {
    let mut text = String::new();
    let mut section = |title: &str, axioms: Vec<String>| {
        if !axioms.is_empty() {
            let _ = writeln!(text, "% {title}\n%");
            axioms.iter().flat_map(|axiom| axiom.lines()).for_each(|line| text += &format!("%   {line}\n"));
            text += "%\n";
        }
    };
    let initially = program.beliefs.iter().map(|belief| format!("Holds({}, S0)", belief.scope.show(&belief.term)));
    section(
        "The program's initial beliefs; nothing else holds in S0, and Knows(f, s) ≡ Holds(f, s)",
        initially.collect(),
    );
    let rules = program
        .rules
        .iter()
        .map(|rule| format!("{} ⊃ {}", formula(&rule.body, &rule.scope), formula(&rule.head, &rule.scope)));
    section("The program's rules", rules.collect());
    let preconditions = program.actions.iter().map(|action| {
        format!("Poss({}, s) ≡ {}", action.scope.show(&action.head), formula(&action.precondition, &action.scope))
    });
    section(
        "Precondition axioms of the program's actions; a variable only on the right is existential",
        preconditions.collect(),
    );
    section("Successor state axioms of the program's actions", successor_states(&program.actions));
    (!text.is_empty()).then_some(text)
}

fn successor_states(actions: &[Action]) -> Vec<String> {
    let mut causes = IndexMap::<Predicate, (Term, [Vec<String>; 2])>::new();
    for action in actions {
        for (side, effects) in [&action.adds, &action.deletes].into_iter().enumerate() {
            for effect in effects {
                let (fluent, sides) =
                    causes.entry(Predicate::of(effect)).or_insert_with(|| (any_instance(effect), Default::default()));
                let mut parts = vec![format!("a = {}", action.scope.show(&action.head))];
                parts.extend(
                    (!fluent.is_ground()).then(|| format!("{} = {}", general(fluent), action.scope.show(effect))),
                );
                parts.extend((action.precondition != Term::TRUE).then(|| formula(&action.precondition, &action.scope)));
                sides[side].push(parts.join(" ∧ "));
            }
        }
    }
    let axiom = |(fluent, [adds, deletes]): &(Term, [Vec<String>; 2])| {
        let fluent = general(fluent);
        let unless = if deletes.is_empty() { String::new() } else { format!(" ∧ ¬[{}]", deletes.join(" ∨ ")) };
        let ways: Vec<_> = adds.iter().cloned().chain([format!("Holds({fluent}, s){unless}")]).collect();
        format!("Holds({fluent}, Do(a, s)) ≡\n      {}", ways.join("\n    ∨ "))
    };
    causes.values().map(axiom).collect()
}

fn general(fluent: &Term) -> String {
    let names: Vec<_> = (1..=fluent.var_bound()).map(|number| Symbol::new(&format!("x{number}"))).collect();
    fluent.printed(Notation::AgentSpeak).with_names(&names).to_string()
}

fn formula(term: &Term, scope: &Scope) -> String {
    term.descend(|| match term.view() {
        (sym::TRUE, []) => "True".into(),
        (sym::FALSE, []) => "False".into(),
        (sym::AND, [left, right]) => format!("{} ∧ {}", formula(left, scope), formula(right, scope)),
        (sym::OR, [left, right]) => format!("({} ∨ {})", formula(left, scope), formula(right, scope)),
        (sym::NOT, [inner]) if inner.view().0 == sym::AND || is_comparison(inner) => {
            format!("¬({})", formula(inner, scope))
        }
        (sym::NOT, [inner]) => format!("¬{}", formula(inner, scope)),
        _ if is_comparison(term) => scope.show(term),
        _ => format!("Holds({}, s)", scope.show(term)),
    })
}
