//! Why a step failed: for the plans that handle failure, and for the person whose plans did not.

use super::actor::Actor;
use super::agenda::{State, Task, names_among, shortened, show_trigger};
use super::departures::Departure;
use super::solve::Solver;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Error;
use crate::base::source::Span;
use crate::compile::jason::plans::{PlanId, url};
use crate::term::jason::{Trigger, bare, show};
use crate::term::{Symbol, Term, sym};

const LEVELS_SHOWN: usize = 12;

/// The list of annotations for the event `-!g`, such as `error(ia_failed)`.
pub(super) type Failure = Term;

pub(super) fn failure(kind: &str, message: impl Into<String>) -> Failure {
    Term::list([Term::compound("error", [Term::atom(kind)]), Term::compound("error_msg", [Term::string(message)])])
}

/// The message of `wait_timeout` or `ask_failed`.
pub(super) fn disappointment(kind: &str) -> &'static str {
    if kind == "wait_timeout" {
        "timeout in .wait"
    } else {
        "the reply does not unify with the fourth argument of .send"
    }
}

fn note<'a>(failure: &'a Failure, name: &str) -> Option<&'a Term> {
    failure.items().find(|note| note.name() == Some(name))?.args().first()
}

/// In a few words.
pub(super) fn describe(failure: &Failure) -> String {
    match (note(failure, "error_msg"), note(failure, "code")) {
        (Some(Term::Str(text)), _) if !text.is_empty() => shortened(text.to_string()),
        (_, Some(code)) => format!("`{}` failed", shortened(show(code, &[]))),
        _ => "it was made to fail".to_owned(),
    }
}

impl Solver<'_, '_> {
    pub fn show(&self, term: &Term) -> String {
        if !term.subterms().any(|part| part.view().0 == sym::OBJECT) {
            show(term, self.names)
        } else {
            show(&self.spelled_out(term), self.names)
        }
    }

    /// Where the step in hand stands, or else the plan whose context is being tried.
    pub fn place(&self) -> Option<Span> {
        let plan = self.plan?;
        plan.locate(self.agenda.running().map_or(crate::compile::jason::code::END, |(.., step)| step))
    }

    /// The failure as that of the step in hand, whose goal, belief or call is `code`.
    pub fn blamed(&self, failure: &Failure, code: &Term) -> Failure {
        self.actor.blame(
            failure,
            &self.bindings.substitute(code),
            self.agenda.running().map(|(_, plan, step)| (plan, step)),
        )
    }

    /// The failure of a step whose variable has the wrong kind of value, or none.
    pub fn not_a(&self, what: &str, value: &Term) -> Failure {
        match crate::term::jason::core(value) {
            Term::Var(_) => {
                failure("body_var_without_value", format!("`{}` is unbound, so it is no {what}", self.show(value)))
            }
            _ => failure("body_var_not_literal", format!("`{}` is not a {what}", self.show(value))),
        }
    }

    pub fn placed(&self, error: Error) -> Error {
        self.place().into_iter().fold(error, |error, place| error.placed(|| place))
    }

    /// Warns of a fault that Jason passes over.
    pub fn complain(&mut self, failure: &Failure) {
        let warning = Diagnostic::warning("bad-call", format!("[{}] {}", self.actor.mind.name, describe(failure)));
        let warning = self.place().into_iter().fold(warning, Diagnostic::at);
        self.actor.warn(warning);
    }

    /// The failure of a test goal or a comparison.
    pub fn untrue(&self, formula: &Term, is_test: bool) -> Failure {
        if !is_test && matches!(formula.view(), (sym::FALSE, []) | (sym::NOT, [_])) {
            self.actor.depart_at(Departure::FalseStep, self.place());
        }
        let formula = self.show(&self.bindings.substitute(formula));
        match is_test {
            true => failure("test_goal_failed", format!("Failed to test '{formula}'")),
            false => failure("constraint_failed", format!("Constraint {formula} was not satisfied")),
        }
    }
}

impl Actor<'_> {
    /// Why an event has found no plan, for the step `at`. If it is itself a failure, that is why.
    pub fn no_plan(&self, goal: &Trigger, scope: &Term, at: Option<(PlanId, u32)>) -> Failure {
        if goal.kind.change == sym::MINUS {
            return goal.notes().clone();
        }
        let lack = if self.has_plan_for(goal, scope) { "applicable" } else { "relevant" };
        let shown = format!("{}{}{}", goal.kind.change, goal.kind.goal, show(&goal.subject(), &[]));
        let failure =
            failure(&format!("no_{lack}"), format!("Found a goal for which there is no {lack} plan: {shown}"));
        self.blame(&failure, &goal.subject(), at)
    }

    /// The failure with the code that failed and its place, and with variables of its own.
    pub fn blame(&self, failure: &Failure, code: &Term, at: Option<(PlanId, u32)>) -> Failure {
        let place = at.and_then(|(plan, step)| self.plan(plan).locate(step));
        let unknown = || [Term::atom("no_code"), Term::atom("no_code")];
        let [file, line] = place.map_or_else(unknown, |place| [url(&place), Term::Int(place.line() as i64)]);
        let added = [("code", code.clone()), ("code_src", file), ("code_line", line)];
        let added = added.into_iter().filter(|(name, _)| note(failure, name).is_none());
        Term::list(failure.items().cloned().chain(added.map(|(name, value)| Term::compound(name, [value])))).canonical()
    }

    /// Reports an intention that is dropped because no plan handles its failure.
    pub fn give_up(&mut self, task: &Task, failure: &Failure) {
        let levels: Vec<_> = task.levels.iter().rev().filter(|level| !self.plan(level.plan).is_built_in).collect();
        let posted = if let State::Posted(event) = &task.state { Some(event) } else { None };
        let outermost =
            levels.last().map(|level| &level.trigger).or(posted).or(task.levels.first().map(|level| &level.trigger));
        let goal = outermost.map(|goal| show_trigger(&Trigger::own(goal.kind, bare(&goal.literal).canonical()), &[]));
        let message = format!("[{}] `{}` failed: {}", self.mind.name, goal.unwrap_or_default(), describe(failure));
        let mut warning = Diagnostic::warning("failed", &message);
        let mut stack = Vec::new();
        for (position, level) in levels.iter().enumerate().take(LEVELS_SHOWN) {
            let plan = self.plan(level.plan);
            let (names, place) = (names_among(&level.values, &plan.names), plan.locate(level.step));
            let at = place.as_ref().map(|place| format!(" at {place}")).unwrap_or_default();
            stack.push(format!("in {}{at}", show_trigger(&level.trigger, &names)));
            if position == 0 {
                warning = place.into_iter().fold(warning, Diagnostic::at);
                warning = level
                    .steps(plan)
                    .next()
                    .filter(|_| !message.contains("is unbound"))
                    .and_then(|step| unbound(&step, &names))
                    .into_iter()
                    .fold(warning, Diagnostic::help);
            }
        }
        stack.extend((levels.len() > LEVELS_SHOWN).then(|| format!("and {} more", levels.len() - LEVELS_SHOWN)));
        if !stack.is_empty() {
            warning = warning.help(format!("the intention was\n{}", stack.join("\n")));
        }
        let ends_test =
            task.levels.first().is_some_and(|level| level.trigger.literal.name() == Some("execute_test_plan"));
        if !self.fail_test(format!("{message}\n{}", stack.join("\n")), ends_test) {
            self.warn(warning);
        }
    }
}

/// Names the variables of a step that have no value.
fn unbound(step: &Term, names: &[Symbol]) -> Option<String> {
    let mut found = indexmap::IndexSet::new();
    step.each_var(&mut |var| {
        found.extend(
            names.get(var as usize).filter(|name| !name.name().starts_with('_')).map(|name| format!("`{name}`")),
        )
    });
    let verb = if found.len() == 1 { "is" } else { "are" };
    (!found.is_empty()).then(|| format!("{} {verb} unbound here", found.into_iter().collect::<Vec<_>>().join(", ")))
}
