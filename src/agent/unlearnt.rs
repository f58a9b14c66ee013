//! The theory's fluents that a plan reads, and that no agent can ever learn. In doubt, a fluent counts as learnable.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Agent;
use super::lints::stated_beliefs;
use super::roles::{Role, Roles};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::engine::native::index::parts;
use crate::syntax::Scope;
use crate::syntax::asl::{Program, Step};
use crate::syntax::sit::{Domain, Quantity};
use crate::term::jason::{core, is_literal};
use crate::term::{Key, Term, literals, sym};
use crate::theory::facts::atom_of;
use crate::theory::world::World;

const MAX_REPORTED: usize = 10;

fn key_of(literal: &Term) -> Key {
    core(atom_of(literal)).key()
}

/// A warning for each, where it is first read.
pub(super) fn warnings(agent: &Agent, roles: &Roles, world: &World) -> Result<Vec<Diagnostic>> {
    let outline = agent.language.outline().filter(|_| world.theory.is_some() && !roles.is_computed(Role::Belief));
    let Some(outline) = outline else { return Ok(Vec::new()) };
    let (program, domain) = (&*outline.program, crate::theory::domain_of(&agent.theory_sources).unwrap_or_default());
    let mut found = IndexMap::new();
    for (literal, scope) in read_by_plans(program) {
        let (key, fluent) = (key_of(literal), core(atom_of(literal)).without_arithmetic());
        let is_listed = world.theory.iter().any(|theory| theory.fluents().is_some()) && world.asks_theory(&fluent);
        if !is_listed || found.contains_key(&key) || found.len() == MAX_REPORTED {
            continue;
        }
        let (why, help) = if !world.perceives(&fluent) && !may_be_told(agent, roles, program, literal) {
            ("the theory has percepts, and none gives it", "add a percept for it, or read one that there is")
        } else if !world.has_percepts()
            && (literal == atom_of(literal) || fluent.is_ground())
            && stays_in_doubt(&domain, key)
            && is_in_doubt(world, &fluent.canonical())?
            && !may_be_told(agent, roles, program, literal)
        {
            ("it is in doubt at first, and nothing senses it", "let an action sense it, as in `sense_act senses F.`")
        } else {
            continue;
        };
        let message = format!("no agent can ever learn `{}`: {why}", scope.show(core(atom_of(literal))));
        found.insert(key, Diagnostic::warning("never-learnt", message).at(scope.locate(literal)).help(help));
    }
    Ok(found.into_values().collect())
}

/// The literals of triggers, contexts and tests, and of the rules that those call.
fn read_by_plans(program: &Program) -> Vec<(&Term, &Scope)> {
    let mut read = Vec::new();
    for plan in &program.plans {
        let ((_, kind), subject) = parts(&plan.trigger);
        let tests = plan.steps().into_iter().flat_map(|step| match Step::of(step) {
            Step::Test(formula) | Step::Wait(formula) => vec![formula],
            Step::Goal(success, _, failure) => vec![success, failure],
            _ => Vec::new(),
        });
        let formulas = (kind == sym::NONE).then_some(subject).into_iter().chain([&plan.context]).chain(tests);
        read.extend(formulas.flat_map(literals).map(|literal| (literal, &plan.scope)));
    }
    let (mut called, mut at) = (FxHashSet::default(), 0);
    while let Some(&(literal, _)) = read.get(at) {
        let is_new = called.insert(key_of(literal));
        for rule in program.rules.iter().filter(|rule| is_new && key_of(&rule.head) == key_of(literal)) {
            read.extend(literals(&rule.body).into_iter().map(|literal| (literal, &rule.scope)));
        }
        at += 1;
    }
    read.retain(|(literal, _)| is_literal(literal));
    read
}

/// True if the program, its project or an event may give an agent this belief.
fn may_be_told(agent: &Agent, roles: &Roles, program: &Program, literal: &Term) -> bool {
    let (key, world) = (key_of(literal), &agent.world);
    let events = world.theory.iter().flat_map(|theory| theory.events());
    let events: Vec<_> = events.chain(world.arrivals().map(|(arrival, _)| arrival.clone())).collect();
    let stated = stated_beliefs(program).chain(program.actions.iter().flat_map(|action| &action.adds));
    // A step may hand the belief to anything, and an agent that it makes may have any program.
    let is_passed_on = |step: &&Term| match Step::of(step) {
        Step::Act(action) if action.name() == Some(".create_agent") => true,
        Step::Update(_) | Step::Act(_) => step.subterms().any(|part| part.key() == key),
        _ => false,
    };
    let is_call =
        |(term, _): &&(Term, _)| matches!(term.name(), Some(".send" | ".broadcast" | ".asserta" | ".assertz"));
    let calls = program.scopes().flat_map(|scope| &scope.mentions).filter(is_call).map(|(term, _)| term);
    roles.may_be_given(Role::Belief, key)
        || stated.chain(&events).chain(calls).flat_map(Term::subterms).any(|part| part.key() == key)
        || program.plans.iter().flat_map(|plan| plan.steps()).any(|step| is_passed_on(&step))
}

/// True if no instance is known at first, and some may be true.
fn is_in_doubt(world: &World, fluent: &Term) -> Result<bool> {
    for situation in world.initial()? {
        if world.knows(&situation, fluent)? || world.may_hold(&world.imagine(&situation)?, fluent)?.is_empty() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// True if nothing sets the fluent, and nothing that an agent finds out bears on it.
fn stays_in_doubt(domain: &Domain, key: Key) -> bool {
    let names = |term: &Term| term.subterms().any(|part| part.key() == key);
    let mentions =
        |scope: &Scope| scope.mentions.is_empty() || scope.mentions.iter().any(|(term, _)| term.key() == key);
    let is_set = domain.effects.iter().flat_map(|causes| causes.effect.literals()).any(|(fluent, _)| names(fluent))
        || domain.rules.iter().any(|rule| names(&rule.head))
        || domain.free.iter().flat_map(|statement| &statement.formulas).any(names);
    let tied = domain.initially.iter().filter(|statement| statement.quantity != Quantity::Unknown);
    let is_tied = tied.flat_map(|statement| &statement.formulas).any(names)
        || domain.rules.iter().chain(&domain.exogenous).any(|rule| names(&rule.body))
        || domain.sensors.iter().any(|sensor| names(&sensor.formula) || names(&sensor.each))
        || domain.effects.iter().any(|causes| mentions(&causes.scope))
        || !domain.exogenous.is_empty() && domain.preconditions.iter().any(|rule| names(&rule.body));
    let finds_out = !domain.sensors.is_empty() || !domain.exogenous.is_empty() || !domain.free.is_empty();
    domain.initially.iter().flat_map(|statement| &statement.formulas).any(names) && !is_set && !(finds_out && is_tied)
}
