//! What loading checks and sets up for every language with plans.

use rustc_hash::FxHashSet;

use super::Language;
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::engine::native::index::parts;
use crate::syntax::Scope;
use crate::syntax::asl::{Plan, Program, Step};
use crate::term::{Key, Term, sym};
use crate::theory::Watch;
use crate::theory::world::World;

const MAX_REPORTED: usize = 50;

pub(crate) const JASON_ONLY: &str = "this is Jason's: use an `.asl` file without the `// semantics:` line";

/// The watches that raise `+f` and `-f` for the plans that handle them; with `guarded`, only if one applies then.
pub(crate) fn belief_watches(program: &Program, guarded: bool) -> Vec<(Watch, Scope)> {
    let watch = |plan: &Plan| {
        let ((sign, sym::NONE), belief) = parts(&plan.trigger) else { return None };
        let guard = if guarded { plan.context.clone() } else { Term::TRUE };
        let watch = Watch { gained: sign == sym::PLUS, formula: belief.clone(), guard, event: plan.trigger.clone() };
        Some((watch, plan.scope.clone()))
    };
    program.plans.iter().filter_map(watch).collect()
}

fn steps(program: &Program) -> impl Iterator<Item = (&Term, &Scope)> {
    let plans = program.plans.iter().map(|plan| (plan.steps(), &plan.scope));
    let motivations = program.motivations.iter().map(|motivation| (motivation.steps(), &motivation.scope));
    plans.chain(motivations).flat_map(|(steps, scope)| steps.into_iter().map(move |step| (step, scope)))
}

/// Undeclared actions, and where the program and the theory speak of the same thing.
pub(crate) fn against_world(program: &Program, world: &World) -> Vec<Diagnostic> {
    let mut found = undeclared_actions(steps(program), world);
    // In Jason's dialect, a belief and a percept of one predicate are told apart by their sources.
    let is_taken = |literal: &Term| world.is_theory_fluent(literal) && (world.agent.is_some() || !world.has_percepts());
    let updated =
        steps(program).filter_map(
            |(step, scope)| if let Step::Update(belief) = Step::of(step) { Some((belief, scope)) } else { None },
        );
    let own_actions = program.actions.iter().filter(|action| !world.is_theory_action(action.head.key()));
    let effects =
        own_actions.flat_map(|action| action.adds.iter().chain(&action.deletes).map(|belief| (belief, &action.scope)));
    found.extend(updated.chain(effects).filter(|(belief, _)| is_taken(belief)).map(|(belief, scope)| {
        Diagnostic::error(format!("`{}` belongs to the theory, so only the theory's actions change it", belief.key()))
            .at(scope.locate(belief))
            .help("do an action that causes it, or give the agent's own note another name")
    }));
    let literals = (program.beliefs.iter().map(|belief| (&belief.term, &belief.scope)))
        .chain(program.rules.iter().map(|rule| (&rule.head, &rule.scope)));
    let actions = program.actions.iter().filter(|action| world.is_theory_action(action.head.key()));
    let replaced =
        literals.filter(|(literal, _)| is_taken(literal)).chain(actions.map(|action| (&action.head, &action.scope)));
    let mut seen = FxHashSet::default();
    found.extend(replaced.filter(|(term, _)| seen.insert(term.key())).map(|(term, scope)| {
        Diagnostic::warning("replaced", format!("the theory's `{}` replaces the program's", term.key()))
            .at(scope.span.clone())
    }));
    found
}

/// The free messages that no agent could take.
pub(super) fn free_messages(language: &dyn Language, world: &World) -> Option<Diagnostic> {
    let names: Vec<_> = language.agents().into_iter().chain(world.agent).collect();
    let creates = |(term, _): &(Term, _)| matches!(term.name(), Some(".create_agent" | ".clone"));
    let may_be_born = language.scopes().iter().flat_map(|scope| &scope.mentions).any(creates);
    world.arrivals().find_map(|(arrival, place)| {
        let [receiver, force, _] = arrival.args() else { return None };
        let error = match receiver {
            _ if names.contains(&sym::WORLD) => {
                Diagnostic::error("`world` is the sender of free messages").help("give the agent another name")
            }
            _ if world.agent.is_some() && force.name() == Some("unachieve") => {
                Diagnostic::error("only Jason's dialect can drop a goal on request")
            }
            Term::Atom(name) if may_be_born || names.contains(name) => return None,
            _ => {
                let names: Vec<_> = names.iter().take(8).map(|name| format!("`{name}`")).collect();
                Diagnostic::error(format!("there is no agent `{receiver}` to send to")).help(format!(
                    "an agent is named after its file or in its project; here there is {}",
                    names.join(", ")
                ))
            }
        };
        Some(error.at(place.clone()))
    })
}

/// The name and arity that `key` is most likely a slip for.
pub(super) fn meant_by(key: Key, candidates: impl Iterator<Item = Key> + Clone) -> Option<Key> {
    let name = near_miss(key.name.name(), candidates.clone().map(|other| other.name.name()))?;
    candidates
        .filter(|other| other.name.name() == name)
        .min_by_key(|other| (other.arity.abs_diff(key.arity), other.arity))
}

/// If any action is declared, each of `steps` that is an action must be.
pub(crate) fn undeclared_actions<'a>(
    steps: impl Iterator<Item = (&'a Term, &'a Scope)>,
    world: &World,
) -> Vec<Diagnostic> {
    let Some(declared) = world.declared_actions() else { return Vec::new() };
    let declared: FxHashSet<Key> = declared.into_iter().chain([Key::new(sym::SENSE_ACT, 0)]).collect();
    let is_action =
        |step: &Term| matches!(Step::of(step), Step::Act(_)) && step.name().is_some_and(|name| !name.contains('.'));
    let undeclared = steps.filter(|(step, _)| is_action(step) && !declared.contains(&step.key()));
    let complain = |(action, scope): (&Term, &Scope)| {
        let key = action.key();
        let help = match meant_by(key, declared.iter().copied()) {
            Some(meant) if meant.name == key.name => format!("the declared action is `{meant}`"),
            Some(meant) => format!("did you mean `{meant}`?"),
            None if world.theory.is_some() => "declare it in the theory".to_owned(),
            None => format!("declare it with `action {}.`", scope.show(action)),
        };
        Diagnostic::error(format!("action `{key}` is not declared")).at(scope.locate(action)).help(help)
    };
    undeclared.take(MAX_REPORTED).map(complain).collect()
}

/// What parses but belongs to another dialect. `refuse` gives the help for a step that `language` lacks.
pub(crate) fn foreign_forms(
    program: &Program,
    language: &str,
    refuse: impl Fn(Step) -> Option<&'static str>,
) -> Vec<Diagnostic> {
    let lacks = |what: &str, term: &Term, scope: &Scope, help| {
        Diagnostic::error(format!("{language} has no {what}")).at(scope.locate(term)).help(help)
    };
    let mut found: Vec<_> = steps(program)
        .filter_map(|(step, scope)| Some(lacks("such step", step, scope, refuse(Step::of(step))?)))
        .collect();
    let mentions =
        program.scopes().flat_map(|scope| scope.mentions.iter().map(move |(term, at)| (term, at.start, scope)));
    let beliefs = program.beliefs.iter().map(|belief| (&belief.term, belief.scope.span.range.start, &belief.scope));
    let labels: FxHashSet<_> = program.plans.iter().filter_map(|plan| plan.label.as_ref()).collect();
    let prints: FxHashSet<_> =
        steps(program).map(|(step, _)| step).filter(|step| step.view().0 == sym::PRINT).collect();
    for (term, start, scope) in mentions.chain(beliefs) {
        let (name, _) = term.named();
        let is_quoted = || scope.span.source().text()[start..].starts_with('\'');
        if term.view().0 == sym::ANNOTATED && !labels.contains(term) {
            found.push(lacks("annotations", term, scope, JASON_ONLY));
        } else if (name.len() > 1 && name.starts_with('.') && name != ".." || name.starts_with("math."))
            && !prints.contains(term)
            && !is_quoted()
        {
            found.push(lacks(
                &format!("`{name}` here; its one internal action is the step `.print`"),
                term,
                scope,
                JASON_ONLY,
            ));
        }
    }
    found.truncate(MAX_REPORTED);
    found
}
