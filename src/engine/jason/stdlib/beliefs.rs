//! The belief base.

use std::collections::BTreeSet;

use super::super::actor::Order;
use super::super::answers::Answers;
use super::super::solve::Solver;
use super::call::{Action, Call, Reply, action, count, yes_if};
use super::printing::print;
use crate::term::jason::{Ordered, Trigger, bare, is_literal};
use crate::term::{Term, sym};

pub(super) const ACTIONS: &[Action] = &[
    action(".findall", 3..=3, |call| {
        let found = instances(call, Order::All);
        call.give(2, Term::list(found))
    })
    .with_formula(1),
    action(".setof", 3..=3, |call| {
        let found: BTreeSet<_> = instances(call, Order::Nothing).into_iter().map(Ordered).collect();
        call.give(2, Term::list(found.into_iter().map(|item| item.0)))
    })
    .with_formula(1),
    action(".count", 2..=2, |call| {
        let found = call.solver.count(&call.args[0]);
        call.give(1, count(found))
    })
    .with_formula(0),
    action(".abolish", 1..=1, |call| {
        let pattern = call.pattern(0)?;
        let events = call.solver.abolish(&pattern.canonical(), |_| false);
        call.raise(events)
    })
    .with_unknowns(),
    action(".asserta", 1..=1, |call| assert(call, false)).with_unknowns(),
    action(".assertz", 1..=1, |call| assert(call, true)).with_unknowns(),
    action(".belief", 1..=1, |call| {
        let literal = bare(call.pattern(0)?);
        let mut percepts = call.solver.actor.percepts(literal);
        let are_last = call.solver.shuffle_percepts(&mut percepts, literal);
        let facts =
            call.solver.actor.mind.beliefs.candidates(literal).into_iter().filter(|belief| belief.body.is_none());
        let mut rows: Vec<_> = facts.map(|belief| vec![belief.head()]).collect();
        let at = if are_last { rows.len() } else { 0 };
        rows.splice(at..at, percepts.items().map(|percept| vec![percept.clone()]));
        call.offer_rows(0, rows)
    })
    .with_unknowns(),
    action(".relevant_rules", 2..=2, |call| {
        let rules = rules(call, call.pattern(0)?);
        let rules: Vec<_> =
            rules.iter().map(|rule| call.solver.bindings.import(&super::terms::unsigned(rule))).collect();
        call.give(1, Term::list(rules))
    }),
    action(".list_rules", 0..=0, |call| {
        let any = Term::Var(call.solver.bindings.fresh(1));
        for rule in rules(call, &any) {
            print(call, crate::term::jason::show(&rule, &[]).trim_start_matches("{ ").trim_end_matches(" }"))?;
        }
        yes_if(true)
    }),
    action(".perceive", 0..=0, |call| {
        let state = call.solver.actor.port.world().state.clone();
        let events = call.solver.actor.perceive(&state);
        call.raise(events)
    }),
    action(".namespace", 1..=1, |call| {
        let spaces = call.solver.actor.mind.predicates().map(|predicate| predicate.space).chain([sym::DEFAULT]);
        call.offer(0, spaces.map(Term::Atom).collect::<BTreeSet<_>>())
    }),
    action(".namespace_set_prop", 3..=3, |call| {
        let properties = &mut call.solver.actor.mind.properties;
        properties.retain(|property| !property.items().take(2).eq(&call.args[..2]));
        properties.push(Term::list(call.args.iter().cloned()).canonical());
        yes_if(true)
    }),
    action(".namespace_get_prop", 2..=4, |call| {
        let properties = call.solver.actor.mind.properties.iter().map(|property| property.items().cloned().collect());
        let rows: Vec<Vec<_>> = properties.collect();
        match rows.iter().find(|row| row[..2] == call.args[..2]) {
            _ if call.is_var(1) || call.args.len() == 2 => call.offer_rows(0, rows),
            Some(row) => {
                let value = call.solver.bindings.import(&row[2]);
                call.give(2, value)
            }
            None => call.args.get(3).map_or(Ok(Answers::Yes), |default| call.give(2, default.clone())),
        }
    }),
];

/// The first argument under each answer to the second. What stays unbound is a new variable in each.
pub(super) fn instances(call: &mut Call, order: Order) -> Vec<Term> {
    let mut found = Vec::new();
    call.solver
        .collecting(order, |solver| solver.each(&call.args[1], |solver| found.push(solver.evaluate(&call.args[0]))));
    found
        .iter()
        .map(|item| if item.is_ground() { item.clone() } else { call.solver.bindings.import(&item.canonical()) })
        .collect()
}

impl Solver<'_, '_> {
    /// False if the agent has rules for `select__option(Event, Intention, Plan, Unifier)`, and they turn this plan down.
    pub fn prefers(&mut self, event: &Trigger) -> bool {
        let Some(plan) = self.plan.filter(|plan| self.actor.mind.beliefs.selects_options && !plan.is_built_in) else {
            return true;
        };
        let owner = self.agenda.current(None).filter(|task| !task.levels.is_empty());
        let owner = owner.map_or(Term::Int(-1), |task| self.actor.public_id(task.id));
        let unifier =
            plan.names.iter().zip(0..).map(|(name, var)| Term::compound("map", [Term::Atom(*name), Term::Var(var)]));
        self.holds(&Term::compound("select__option", [event.quoted(), owner, plan.to_term(), Term::list(unifier)]))
    }
}

fn assert(call: &mut Call, last: bool) -> Reply {
    if !is_literal(&call.args[0]) {
        return Err(call.wrong(0, "a literal or a rule"));
    }
    let event = call.solver.actor.believe(&call.args[0], last);
    call.raise(event)
}

fn rules(call: &mut Call, pattern: &Term) -> Vec<Term> {
    let rules =
        call.solver.actor.mind.beliefs.candidates(bare(pattern)).into_iter().filter(|belief| belief.body.is_some());
    rules.filter(|rule| call.solver.bindings.could_match(pattern, &rule.head())).map(|rule| rule.to_term()).collect()
}
