//! A program's own world as Prolog clauses, for the predicates that `prelude/iso` asks about.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::facts::{Facts, Predicate};
use super::world::World;
use crate::base::error::Result;
use crate::syntax::asl::{Action, Rule};
use crate::term::{Symbol, Term, sym};

/// A clause that may have no place in any source. `names` are those of its first variables.
pub(crate) struct Axiom {
    pub head: Term,
    pub body: Term,
    pub names: Vec<Symbol>,
}

impl Axiom {
    pub fn fact(name: &str, args: impl IntoIterator<Item = Term>) -> Self {
        Self { head: Term::compound(name, args), body: Term::TRUE, names: Vec::new() }
    }
}

/// `+subject` or `-subject`.
pub(crate) fn signed(is_gained: bool, subject: &Term) -> Term {
    Term::compound(if is_gained { sym::PLUS } else { sym::MINUS }, [subject.clone()])
}

/// `[-deleted, +added, …]`
pub(crate) fn effects(Action { deletes, adds, .. }: &Action) -> Term {
    Term::list(deletes.iter().map(|belief| signed(false, belief)).chain(adds.iter().map(|belief| signed(true, belief))))
}

/// `name(Args…, S) :- knows(C1, S), knows(C2, S), …`
fn provided(name: &str, args: &[Term], condition: &Term, names: &[Symbol]) -> Axiom {
    let situation = Term::Var(names.len() as u32);
    let conjuncts = condition.operands(sym::AND).into_iter().filter(|part| **part != Term::TRUE);
    let goals = conjuncts.map(|part| Term::compound(sym::KNOWS, [part.clone(), situation.clone()]));
    Axiom {
        body: Term::join(sym::COMMA, goals, Term::TRUE),
        head: Term::compound(name, args.iter().cloned().chain([situation])),
        names: [names, &["S".into()]].concat(),
    }
}

impl World {
    pub fn axioms(&self) -> Result<Vec<Axiom>> {
        let beliefs = &self.beliefs;
        let in_order = |facts: &Facts| facts.iter().cloned().collect::<BTreeSet<_>>();
        let mut axioms =
            Vec::from_iter(in_order(&beliefs.statics).into_iter().map(|fact| Axiom::fact("static_belief", [fact])));
        for (base, number) in beliefs.initial.iter().zip((1..).map(Term::Int)) {
            axioms.extend(in_order(base).into_iter().map(|fact| Axiom::fact("initial_belief", [number.clone(), fact])));
            axioms.push(Axiom::fact("belief_base", [number]));
        }
        let events = self.initial()?.swap_remove(0).events;
        axioms.extend(events.into_iter().map(|event| Axiom::fact("initial_event", [event])));

        let literal = |Predicate { key, negated }| {
            if negated { Term::compound(sym::TILDE, [key.pattern()]) } else { key.pattern() }
        };
        let mut rules: Vec<_> =
            beliefs.rules.predicates().flat_map(|it| beliefs.rules.for_literal(&literal(it))).collect();
        rules.sort_by_key(|rule| (rule.body != Term::TRUE, rule.scope.span.range.start));
        let derived =
            |rule: &Rule| provided("derived_belief", std::slice::from_ref(&rule.head), &rule.body, &rule.scope.names);
        axioms.extend(rules.into_iter().map(derived));

        let mut actions: Vec<_> =
            beliefs.actions.values().flatten().filter(|it| self.is_own_action(it.head.key())).collect();
        actions.sort_by_key(|action| action.scope.span.range.start);
        let own: IndexSet<_> = actions.iter().map(|action| action.head.key()).collect();
        let declared_by = |action, who| Axiom::fact("declared_by", [action, Term::atom(who)]);
        axioms.extend(own.into_iter().map(|key| declared_by(key.pattern(), "program")));
        if let Some(theory) = &self.theory {
            let has_actions = theory.actions().is_none_or(|actions| !actions.is_empty());
            axioms.push(declared_by(if has_actions { Term::Var(0) } else { Term::Atom(sym::SENSE_ACT) }, "theory"));
        }
        axioms.extend(self.declared_actions().is_none().then(|| declared_by(Term::Var(0), "nobody")));
        for action in actions {
            axioms.push(provided(
                "action",
                &[action.head.clone(), effects(action)],
                &action.precondition,
                &action.scope.names,
            ));
        }

        for (how, watches) in [("stored", &self.direct_watches), ("known", &self.derived_watches)] {
            axioms.extend(watches.iter().map(|watch| {
                let change = signed(watch.gained, &watch.formula);
                Axiom::fact("watch", [Term::atom(how), change, watch.guard.clone(), watch.event.clone()])
            }));
        }
        Ok(axioms)
    }
}
