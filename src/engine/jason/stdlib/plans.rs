//! The plan library.

use std::sync::Arc;

use super::super::departures::Departure;
use super::super::failure::{Failure, failure};
use super::call::{Action, Call, Reply, action, message_of, yes_if};
use super::printing::print;
use crate::compile::jason::plans::{Plan, PlanId, numbered};
use crate::term::jason::{annotate, filter_notes, is_list, is_source, show, source, split};
use crate::term::{Term, sym};

pub(super) const ACTIONS: &[Action] = &[
    action(".add_plan", 1..=3, |call| {
        let first = call.args.get(2).is_some_and(|end| end.name() == Some("begin"));
        one_or_each(&call.args[0]).into_iter().try_for_each(|plan| add(call, plan, first)).and(yes_if(true))
    }),
    action(".remove_plan", 1..=2, |call| {
        one_or_each(&call.args[0]).into_iter().try_for_each(|plan| remove(call, plan)).and(yes_if(true))
    }),
    action(".relevant_plans", 2..=3, |call| {
        let plans = relevant(call)?;
        let plans: Vec<_> = plans.iter().map(|plan| call.solver.bindings.import(&plan.to_term())).collect();
        let labels = Term::list(plans.iter().map(|plan| plan.args()[0].clone()));
        call.give_all(1, [Term::list(plans), labels])
    }),
    action(".relevant_plan", 2..=2, |call| match call.args[1].view() {
        (sym::PROCEDURE, [_, trigger, ..]) if call.is_var(0) => call.give(0, trigger.clone()),
        _ => {
            let plans = relevant(call)?;
            call.offer_rows(1, plans.iter().map(|plan| vec![plan.to_term()]))
        }
    }),
    action(".plan_label", 2..=2, |call| match call.args[0].view() {
        (sym::PROCEDURE, [label, ..]) if call.is_var(1) => call.give(1, label.clone()),
        _ => {
            let label = label_of(call, &call.args[1])?;
            let plans =
                own(call).into_iter().filter(|plan| !label.is_ground() || split(&plan.label).0 == split(&label).0);
            let width = if call.is_var(0) && label.is_ground() { 1 } else { 2 };
            let rows: Vec<_> = plans.map(|plan| vec![plan.to_term(), plan.label.clone()]).collect();
            Call { args: &call.args[..width], solver: call.solver, ..*call }.offer_rows(0, rows)
        }
    }),
    action(".list_plans", 0..=1, |call| {
        let plans = if call.args.is_empty() { own(call) } else { relevant(call)? };
        plans.iter().try_for_each(|plan| print(call, &listing(plan)).map(drop)).and(yes_if(true))
    }),
    action(".include", 1..=2, include),
];

fn one_or_each(term: &Term) -> Vec<&Term> {
    if is_list(term) { term.items().collect() } else { vec![term] }
}

/// The user's plans.
pub(super) fn own<'h>(call: &Call<'_, '_, 'h>) -> Vec<&'h Plan> {
    let actor = &call.solver.actor;
    actor.mind.library.iter().map(|id| actor.plan(id)).filter(|plan| !plan.is_built_in).collect()
}

/// As a sentence.
pub(super) fn listing(plan: &Plan) -> String {
    let text = show(&plan.to_term(), &plan.names);
    format!("{}.", &text["{ ".len()..text.len() - " }".len()])
}

/// The plans for the trigger in the first argument, from any source unless it names one.
fn relevant<'h>(call: &mut Call<'_, '_, 'h>) -> Result<Vec<&'h Plan>, Failure> {
    let trigger = call.trigger(0)?;
    let mut subject = trigger.subject();
    if !trigger.notes().items().any(is_source) {
        subject = annotate(&subject, &Term::list([source(Term::Var(call.solver.bindings.fresh(1)))]));
    }
    let mut plans = own(call);
    let (bindings, is_open) = (&mut *call.solver.bindings, matches!(trigger.literal, Term::Var(_)));
    plans.retain(|plan| {
        let (mark, head) = (bindings.mark(), bindings.import(&plan.trigger.subject()));
        let fits = plan.trigger.kind == trigger.kind && (is_open || bindings.matches(&head, &subject));
        bindings.undo(mark);
        fits
    });
    Ok(plans)
}

/// The second argument as a source.
fn giver(call: &Call) -> Term {
    source(call.args.get(1).cloned().unwrap_or(Term::Atom(sym::SELF)))
}

fn add(call: &mut Call, given: &Term, first: bool) -> Result<(), Failure> {
    let term = match given {
        Term::Str(text) => {
            // A plan without a body needs one to be told from a trigger.
            let text = text.replace("\\\"", "\"");
            let text = text.trim_end().trim_end_matches('.');
            let plan = call.parse(&format!("{{{text}{}\n}}", if text.contains("<-") { "" } else { " <- true" }))?;
            if plan.subterms().any(|part| matches!(part.named(), (".count", [_]))) {
                call.solver.actor.depart_at(Departure::CountInText, call.solver.place());
            }
            plan
        }
        _ => given.clone(),
    };
    let parts = match term.view() {
        (sym::PROCEDURE, parts) => parts.to_vec(),
        (sym::TRIGGER, _) => vec![crate::term::jason::NONE, term.clone(), Term::TRUE, crate::term::jason::steps([])],
        _ => return Err(call.wrong(0, "a plan, such as `{+!goal <- step}`")),
    };
    let content = Term::list(parts[1..].iter().cloned()).canonical();
    vet_copy(call, &parts[0], &content);
    let (giver, actor) = (Term::list([giver(call)]), &mut *call.solver.actor);
    let (plans, library) = (&actor.runtime.loader.plans, Arc::make_mut(&mut actor.mind.library));
    let trigger = crate::term::jason::Trigger::from_term(&parts[1])
        .ok_or_else(|| failure("wrong_arguments", "the plan has no trigger"))?;
    if let Some(&same) = library.candidates(&trigger).iter().find(|id| *plans[**id].content() == content) {
        library.replace(same, Some(plans.relabelled(same, annotate(&plans[same].label, &giver))), plans);
        return Ok(());
    }
    // Another agent's automatic label may clash with one of these.
    let label = if is_automatic(&parts[0]) {
        crate::term::jason::map_core(&parts[0], |_| Term::atom("undefined"))
    } else {
        parts[0].clone()
    };
    let mut labels = (library.len() + 1..=2 * library.len() + 1).map(|number| numbered(&label, number));
    let Some(label) = labels.find(|label| library.labelled(label).is_none()) else {
        return Err(call.error(format!("there already is a plan with the label `{}`", show(&label, &[]))));
    };
    let plan =
        Term::compound(sym::PROCEDURE, std::iter::once(annotate(&label, &giver)).chain(parts.into_iter().skip(1)));
    let id = plans.of_term(&plan);
    library.add(id, first, plans);
    actor.runtime.learn(id);
    Ok(())
}

fn is_automatic(label: &Term) -> bool {
    crate::term::jason::core(label).name().is_some_and(|name| name.starts_with("p__"))
}

/// Notes a copy of one of the agent's own plans that Jason takes for another plan with the same label.
fn vet_copy(call: &Call, label: &Term, content: &Term) {
    let actor = &call.solver.actor;
    let file = |label: &Term| split(label).1.items().find(|note| note.name() == Some("url")).cloned();
    let Some(own) = actor.mind.library.labelled(label).map(|id| actor.plan(id)) else { return };
    // Jason compares variables by name, and renames those of a copy.
    let is_taken_for_another = if own.content() == content { !content.is_ground() } else { is_automatic(label) };
    if is_taken_for_another && (!is_automatic(label) || file(label) == file(&own.to_term().args()[0])) {
        actor.depart_at(Departure::CopiedPlan, call.solver.place());
    }
}

fn label_of(call: &mut Call, term: &Term) -> Result<Term, Failure> {
    match term {
        Term::Str(text) => call.parse(text.trim_start_matches('@')),
        _ if let (sym::PROCEDURE, [label, ..]) = term.view() => Ok(label.clone()),
        _ => Ok(term.clone()),
    }
}

/// Takes a source from a plan, and the plan itself with its last source.
fn remove(call: &mut Call, given: &Term) -> Result<(), Failure> {
    let (label, giver, actor) = (label_of(call, given)?, giver(call), &mut *call.solver.actor);
    let plans = &actor.runtime.loader.plans;
    let by_content = || {
        let content = Term::list(given.args().iter().skip(1).cloned()).canonical();
        actor
            .mind
            .library
            .iter()
            .find(|id: &PlanId| given.view().0 == sym::PROCEDURE && *plans[*id].content() == content)
    };
    if let Some(id) = actor.mind.library.labelled(&label).or_else(by_content) {
        let label = filter_notes(&plans[id].label, |note| *note != giver);
        let rest = split(&label).1.items().any(is_source).then(|| plans.relabelled(id, label.clone()));
        Arc::make_mut(&mut actor.mind.library).replace(id, rest, plans);
    }
    Ok(())
}

fn include(call: &mut Call) -> Reply {
    // The file may name any agent.
    call.solver.actor.runtime.setup.coverage.tell_apart_where(|_| true);
    let space = match call.args.get(1) {
        None => sym::DEFAULT,
        Some(Term::Atom(space)) => *space,
        Some(Term::Var(_)) => format!("ns{}", call.solver.actor.mind.library.len()).as_str().into(),
        Some(_) => return Err(call.wrong(1, "a namespace")),
    };
    let (loader, from) = (&call.solver.actor.runtime.loader, call.solver.plan.and_then(|plan| plan.span.as_ref()));
    let unit = loader.find(call.string(0)?, from.map(|span| &span.source)).and_then(|file| loader.unit(&file, space));
    let events =
        unit.and_then(|unit| call.solver.actor.take_in(&unit)).map_err(|error| call.error(message_of(&error)))?;
    call.raise(events)?;
    call.give_all(1, [Term::Atom(space)])
}
