//! Jason's standard internal actions and functions. Both engines reach them through [`Solver::call`].

mod agents;
mod beliefs;
mod call;
mod collections;
mod functions;
mod hash_order;
mod intentions;
mod lists;
mod plans;
mod printing;
mod reach;
mod system;
mod terms;
mod testing;
mod text;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::answers::Answers;
use super::failure::{Failure, failure};
use super::footprint::Touch;
use super::runtime::InternalAction;
use super::solve::Solver;
use super::stacks::sees_plans;
use crate::base::diagnostic::near_miss;
use crate::term::jason::spelling;
use crate::term::jason::unknown::fixed;
use crate::term::{Args, Symbol, Term, sym};
use call::{ANY, Action, Call, Reply, message_of};
pub(super) use functions::is_function;
pub(crate) use system::files_under;

static ACTIONS: LazyLock<FxHashMap<Symbol, &Action>> = LazyLock::new(|| {
    let tables = [
        agents::ACTIONS,
        beliefs::ACTIONS,
        collections::ACTIONS,
        intentions::ACTIONS,
        lists::ACTIONS,
        plans::ACTIONS,
        printing::ACTIONS,
        system::ACTIONS,
        terms::ACTIONS,
        testing::ACTIONS,
        text::ACTIONS,
    ];
    let all = tables.into_iter().flatten();
    all.flat_map(|action| {
        ["", "jason.stdlib"].map(|package| (Symbol::new(&format!("{package}{}", action.name)), action))
    })
    .collect()
});

/// What is wrong with a call, judging by its name and its number of arguments, and the likely fix.
pub(super) fn objection(call: &Term) -> Option<(String, String)> {
    let (name, args) = call.view();
    let Some(action) = ACTIONS.get(&name) else {
        let help = match near_miss(name.name(), ACTIONS.values().map(|action| action.name)) {
            Some(other) => format!("did you mean `{other}`?"),
            None => {
                "Java cannot run here: use a theory, a live process, or an internal action registered from Rust".into()
            }
        };
        return Some((format!("there is no internal action `{name}`"), help));
    };
    let wanted = match (*action.arity.start(), *action.arity.end()) {
        _ if action.arity.contains(&args.len()) => return None,
        (least, ANY) => format!("at least {least}"),
        (least, most) if least == most => least.to_string(),
        (least, most) => format!("{least} to {most}"),
    };
    Some((format!("`{name}` has the wrong number of arguments"), format!("it takes {wanted}, not {}", args.len())))
}

impl Solver<'_, '_> {
    /// Does an internal action that stands as a step.
    pub(in crate::engine::jason) fn call(&mut self, call: &Term) -> Result<(), Failure> {
        let mark = self.bindings.mark();
        let done = self
            .answers(call, true)
            .and_then(|answers| if self.first(answers) { Ok(()) } else { Err(failure("ia_failed", "")) });
        if done.is_ok() {
            self.bindings.tidy(mark)
        } else {
            self.bindings.undo(mark)
        }
        done
    }

    /// In a formula, a call that goes wrong is false.
    pub(in crate::engine::jason) fn call_in_formula(&mut self, call: &Term) -> Answers {
        self.answers(call, false).unwrap_or_else(|failure| {
            self.complain(&failure);
            Answers::No
        })
    }

    fn answers(&mut self, call: &Term, is_step: bool) -> Reply {
        let (name, given) = call.view();
        let action = ACTIONS.get(&name).filter(|action| action.arity.contains(&given.len()));
        let mut args = Args::with_capacity(given.len());
        for (position, arg) in given.iter().enumerate() {
            let is_formula = action.is_some_and(|action| action.formula == Some(position));
            let value = if is_formula { self.bindings.substitute(arg) } else { self.evaluate(arg) };
            let is_open = value.has_arithmetic() && action.is_none_or(|action| !action.takes_unknowns);
            args.push(if is_open { fixed(&value) } else { value });
        }
        if !self.actor.is_searching() {
            return self.run(call, action.copied(), &args, is_step);
        }
        if self.actor.mind.has_closed_loop && self.actor.forgets_plans() && sees_plans(name.name()) {
            let why = format!("`{name}` is called in a way that only a run can tell, after tail calls were forgotten");
            self.actor.runtime.setup.coverage.leave_out(why);
        }
        let (reach, is_registered) = (reach::of(action.copied(), &args), self.registered(name).is_some());
        if reach.is_entangled || is_registered {
            self.actor.touch(Touch::Entangles);
        }
        let reply = self.run(call, action.copied(), &args, is_step);
        if reach.reads_names || is_registered {
            args.iter().for_each(|arg| spelling::counts(&self.bindings.substitute(arg)));
            reply.iter().for_each(|answers| answers.each_term(&mut spelling::counts));
        }
        reply
    }

    fn registered(&self, name: Symbol) -> Option<InternalAction> {
        let mut all = self.actor.runtime.settings.internal_actions.iter();
        all.find(|(other, _)| *other == name).map(|(_, answer)| answer.clone())
    }

    /// Runs a call whose arguments are worked out.
    #[inline]
    fn run(&mut self, call: &Term, action: Option<&Action>, args: &[Term], is_step: bool) -> Reply {
        let name = call.view().0;
        if let Some(answer) = self.registered(name) {
            let answers = answer(
                fixed(&Term::list(args.iter().cloned())).canonical().items().cloned().collect::<Vec<_>>().as_slice(),
            );
            // Reading the clock keeps a run that polls Rust from being taken for a loop.
            if !self.actor.is_searching() {
                self.actor.port.clock();
            }
            let answers = answers.map_err(|error| failure("internal_action", message_of(&error)))?;
            let answers: Vec<_> = answers.into_iter().map(|answer| self.bindings.import(&Term::list(answer))).collect();
            return Ok(Answers::Each(Term::list(args.iter().cloned()), Term::list(answers)));
        }
        match action {
            Some(action) => (action.run)(&mut Call { solver: self, name, args, is_step }),
            None if name == sym::FUNCTION => {
                Err(failure("ia_failed", format!("`{}` is a number, not a step or a condition", self.show(call))))
            }
            None => {
                let (what, help) = objection(call).unwrap_or_default();
                Err(failure(
                    if ACTIONS.contains_key(&name) { "wrong_arguments" } else { "ia_failed" },
                    format!("{what}; {help}"),
                ))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_action() {
        let manual = include_str!("../../../../docs/jason.md");
        let is_public = |name: &&str| !name.starts_with(".kqml.") && !name.starts_with(".test.");
        let names = ACTIONS.values().map(|action| action.name).filter(is_public);
        assert_eq!(names.filter(|name| !manual.contains(&format!("`{name}`"))).collect::<Vec<_>>(), [""; 0]);
    }
}
