//! PRS libraries as the terms and clauses that `prelude/prs.pl` describes.

use indexmap::IndexSet;

use super::Logic;
use super::agentspeak::kappa;
use super::prelude::Prelude;
use crate::base::source::Span;
use crate::syntax::Scope;
use crate::syntax::alp::Clause;
use crate::syntax::asl::{Plan, Step};
use crate::syntax::prs::{Library, PlanRule, UserProgram};
use crate::term::{Key, Symbol, Term};

const DEFINED: [(&str, usize); 4] = [("plan_rule", 4), ("applicable", 4), ("input", 2), ("transition", 6)];

pub(crate) fn logic(library: &Library, prelude: Prelude) -> Logic {
    let defined = DEFINED.map(|(name, arity)| Key::new(name, arity)).to_vec();
    let rules = library.program.plans.iter().zip(&library.rules).enumerate();
    let mut compiled: Vec<_> = rules.flat_map(|(id, (plan, rule))| clauses(id, plan, rule)).collect();
    compiled.sort_by_key(|clause| defined.iter().position(|key| *key == clause.head.key()));
    Logic { prelude, compiled, defined }
}

fn clauses(id: usize, plan: &Plan, rule: &PlanRule) -> Vec<Clause> {
    let number = |number: usize| Term::Int(number as i64);
    let states = |states: &[usize]| Term::list(states.iter().map(|state| number(rule.first_node + state)));
    let count = plan.scope.var_count();
    let variables = Term::list((0..count).map(Term::Var));
    let names: Vec<_> = plan.scope.names.iter().copied().chain((0..count).map(|_| Symbol::new("_"))).collect();
    let clause = |head, body, place: &Span| Clause {
        head,
        body,
        scope: Scope { names: names.clone(), ..Scope::at(place.clone()) },
    };

    let event = plan.trigger.args()[0].args()[0].clone();
    let head = Term::list([event.clone(), rule.goal_condition.clone(), plan.context.clone()]);
    let mut instance = IndexSet::new();
    if rule.each {
        head.each_var(&mut |var| _ = instance.insert(Term::Var(var)));
    }
    let relevant = Term::compound("plan_rule", [event, number(id), variables.clone(), rule.goal_condition.clone()]);
    let applicable = [number(id), variables.clone(), number(rule.first_node), Term::list(instance)];
    let mut clauses = vec![
        clause(relevant, Term::TRUE, &plan.scope.span),
        clause(Term::compound("applicable", applicable), kappa(&plan.context), &plan.scope.span),
    ];
    for ((transition, renewed), node) in
        rule.graph.transitions.iter().zip(rule.graph.renewed(&head)).zip(rule.first_transition()..)
    {
        let (before, after) = (states(&transition.before), states(&transition.after));
        let inputs = before.items().map(|state| Term::compound("input", [state.clone(), number(node)]));
        clauses.extend(inputs.map(|input| clause(input, Term::TRUE, &transition.place)));
        let left = Term::list((0..count).map(|var| Term::Var(if renewed.contains(&var) { count + var } else { var })));
        let parts = [number(node), variables.clone(), before, program(&transition.step), after, left];
        clauses.push(clause(Term::compound("transition", parts), Term::TRUE, &transition.place));
    }
    clauses
}

fn program(step: &Term) -> Term {
    let wrap = |name, inner: &Term| Term::compound(name, [inner.clone()]);
    match UserProgram::of(step) {
        UserProgram::Achieve(formula) => wrap("post", &wrap("condition", formula)),
        UserProgram::Preserve(kind, goal, formula) => {
            Term::compound("preserve", [kind.clone(), program(goal), formula.clone()])
        }
        UserProgram::Shared(Step::Achieve(event)) => wrap("post", &wrap("event", event)),
        UserProgram::Shared(Step::Test(formula)) => wrap("test", formula),
        UserProgram::Shared(Step::Wait(formula)) => wrap("wait", formula),
        UserProgram::Shared(_) if *step == Term::TRUE => wrap("test", step),
        UserProgram::Shared(_) => wrap("act", step),
    }
}
