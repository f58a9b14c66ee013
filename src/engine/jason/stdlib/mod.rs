//! Jason's standard internal actions and functions. Both engines reach them through [`Solver::call`].

mod agents;
mod answers;
mod beliefs;
mod collections;
mod functions;
mod intentions;
mod lists;
mod plans;
mod printing;
mod system;
mod terms;
mod testing;
mod text;

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::agenda::Effect;
use super::failure::{Failure, failure};
use super::solve::Solver;
use crate::base::diagnostic::near_miss;
use crate::term::jason::{Trigger, core, is_list, is_literal};
use crate::term::{Args, Symbol, Term, sym};
pub(super) use answers::Answers;
pub(super) use collections::Object;
pub(super) use functions::is_function;
pub(crate) use system::files_under;
pub(super) use system::seeded;
pub(crate) use testing::TestCase;

type Reply = Result<Answers, Failure>;
type Run = fn(&mut Call) -> Reply;

const ANY: usize = usize::MAX;

struct Action {
    name: &'static str,
    arity: RangeInclusive<usize>,
    /// The position of a formula, which is not worked out before the call.
    formula: Option<usize>,
    run: Run,
}

const fn action(name: &'static str, arity: RangeInclusive<usize>, run: Run) -> Action {
    Action { name, arity, formula: None, run }
}

impl Action {
    const fn with_formula(mut self, position: usize) -> Self {
        self.formula = Some(position);
        self
    }
}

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

/// One call of an internal action.
struct Call<'c, 's, 'h> {
    solver: &'c mut Solver<'s, 'h>,
    name: Symbol,
    args: &'c [Term],
    /// False in a context, a rule or a condition, where nothing can wait.
    is_step: bool,
}

impl Solver<'_, '_> {
    /// Does an internal action that stands as a step.
    pub fn call(&mut self, call: &Term) -> Result<(), Failure> {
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
    pub fn call_in_formula(&mut self, call: &Term) -> Answers {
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
            args.push(if is_formula { self.bindings.substitute(arg) } else { self.evaluate(arg) });
        }
        let registered = &self.host.runtime.settings.internal_actions;
        if let Some((_, answer)) = registered.iter().find(|(other, _)| *other == name) {
            let answers =
                answer(Term::list(args.iter().cloned()).canonical().items().cloned().collect::<Vec<_>>().as_slice());
            // Reading the clock keeps a run that polls Rust from being taken for a loop.
            self.host.read_clock();
            let answers = answers.map_err(|error| failure("internal_action", message_of(&error)))?;
            let answers: Vec<_> = answers.into_iter().map(|answer| self.bindings.import(&Term::list(answer))).collect();
            return Ok(Answers::Each(Term::list(args), Term::list(answers)));
        }
        match action {
            Some(action) => (action.run)(&mut Call { solver: self, name, args: &args, is_step }),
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

/// An error in one line.
fn message_of(error: &crate::Error) -> String {
    let first = match error {
        crate::Error::Invalid(errors) => errors.first(),
        crate::Error::Fault { diagnostic, .. } => Some(diagnostic),
        _ => None,
    };
    let Some(first) = first else { return error.to_string() };
    let place = first.places().first().filter(|place| place.source.name() != "text");
    format!("{}{}", first.message(), place.map(|place| format!(" at {place}")).unwrap_or_default())
}

fn yes_if(holds: bool) -> Reply {
    Ok(if holds { Answers::Yes } else { Answers::No })
}

fn count(count: usize) -> Term {
    Term::Int(count as i64)
}

impl<'c> Call<'c, '_, '_> {
    fn wrong(&self, position: usize, wanted: &str) -> Failure {
        let (arg, name) = (&self.args[position], self.name);
        let found = self.solver.show(arg);
        let found =
            if matches!(arg, Term::Var(_)) { format!("`{found}` is unbound") } else { format!("it is `{found}`") };
        failure("wrong_arguments", format!("argument {} of `{name}` must be {wanted}, but {found}", position + 1))
    }

    fn error(&self, message: impl std::fmt::Display) -> Failure {
        failure("internal_action", format!("`{}`: {message}", self.name))
    }

    fn last(&self) -> usize {
        self.args.len() - 1
    }

    fn is_var(&self, position: usize) -> bool {
        matches!(self.args[position], Term::Var(_))
    }

    fn list(&self, position: usize) -> Result<&'c Term, Failure> {
        Some(&self.args[position]).filter(|arg| is_list(arg)).ok_or_else(|| self.wrong(position, "a list"))
    }

    fn items(&self, position: usize) -> Result<Vec<Term>, Failure> {
        Ok(self.list(position)?.items().cloned().collect())
    }

    fn number(&self, position: usize) -> Result<f64, Failure> {
        self.args[position].as_f64().ok_or_else(|| self.wrong(position, "a number"))
    }

    fn whole(&self, position: usize) -> Result<i64, Failure> {
        self.number(position).map(|number| number as i64)
    }

    /// The whole number at `position`, if the call has so many arguments.
    fn optional(&self, position: usize) -> Result<Option<i64>, Failure> {
        (position < self.args.len()).then(|| self.whole(position)).transpose()
    }

    fn string(&self, position: usize) -> Result<&'c str, Failure> {
        if let Term::Str(text) = &self.args[position] { Ok(text) } else { Err(self.wrong(position, "a string")) }
    }

    /// A string's characters, or how any other term prints.
    fn text(&self, position: usize) -> String {
        if let Term::Str(text) = &self.args[position] {
            text.to_string()
        } else {
            self.solver.show(&self.args[position])
        }
    }

    /// A literal, or a variable that stands for any.
    fn pattern(&self, position: usize) -> Result<&'c Term, Failure> {
        let fits = |arg: &&Term| is_literal(arg) || matches!(core(arg), Term::Var(_));
        Some(&self.args[position]).filter(fits).ok_or_else(|| self.wrong(position, "a literal"))
    }

    /// `{+!g}`, or the same in a string.
    fn trigger(&mut self, position: usize) -> Result<Trigger, Failure> {
        let term = match &self.args[position] {
            Term::Str(text) => self.parse(&format!("{{{}}}", &**text))?,
            term => term.clone(),
        };
        let trigger = Trigger::from_term(&term).ok_or_else(|| self.wrong(position, "a trigger, such as `{+!goal}`"))?;
        Ok(trigger.map(|part| self.solver.evaluate(part)))
    }

    fn parse(&mut self, text: &str) -> Result<Term, Failure> {
        let term = self.solver.host.runtime.loader.term(text);
        let term = term.map_err(|error| self.error(format!("cannot read `{text}`: {}", message_of(&error))))?;
        Ok(self.solver.bindings.import(&term))
    }

    /// Unifies an argument with the action's result.
    fn give(&mut self, position: usize, value: Term) -> Reply {
        yes_if(self.solver.bindings.tries(&self.args[position], &value))
    }

    /// Gives the arguments from `first` on their values.
    fn give_all(&mut self, first: usize, values: impl IntoIterator<Item = Term>) -> Reply {
        yes_if(self.args[first..].iter().zip(values).all(|(arg, value)| self.solver.bindings.matches(arg, &value)))
    }

    /// One answer for each value of an argument.
    fn offer(&self, position: usize, values: impl IntoIterator<Item = Term>) -> Reply {
        Ok(Answers::Each(self.args[position].clone(), Term::list(values)))
    }

    /// One answer for each row of values, which have variables of their own, for the arguments from `first` on.
    fn offer_rows(&mut self, first: usize, rows: impl IntoIterator<Item = Vec<Term>>) -> Reply {
        let args = &self.args[first..];
        let rows: Vec<_> = rows
            .into_iter()
            .map(|row| self.solver.bindings.import(&Term::list(row.into_iter().take(args.len())).canonical()))
            .collect();
        Ok(Answers::Each(Term::list(args.iter().cloned()), Term::list(rows)))
    }

    fn ask_for(&mut self, effects: impl IntoIterator<Item = Effect>) -> Reply {
        self.solver.host.scratch.effects.extend(effects);
        Ok(Answers::Yes)
    }

    fn raise(&mut self, events: impl IntoIterator<Item = Trigger>) -> Reply {
        self.ask_for(events.into_iter().map(Effect::Raise))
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
