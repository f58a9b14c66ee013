//! An internal action, and one call of it.

use std::ops::RangeInclusive;

use super::super::agenda::Effect;
use super::super::answers::Answers;
use super::super::failure::{Failure, failure};
use super::super::solve::Solver;
use crate::term::jason::unknown::{example, fixed, is_open};
use crate::term::jason::{Trigger, core, is_list, is_literal, spelling};
use crate::term::{Symbol, Term};

pub(super) type Reply = Result<Answers, Failure>;
type Run = fn(&mut Call) -> Reply;

pub(super) const ANY: usize = usize::MAX;

pub(super) struct Action {
    pub name: &'static str,
    pub arity: RangeInclusive<usize>,
    /// The position of a formula, which is not worked out before the call.
    pub formula: Option<usize>,
    /// True if it can take open values, since it only moves, matches or prints them, or asks for them by [`Call::number`]
    /// and its like. The others get a value for each.
    pub takes_unknowns: bool,
    pub run: Run,
}

pub(super) const fn action(name: &'static str, arity: RangeInclusive<usize>, run: Run) -> Action {
    Action { name, arity, formula: None, takes_unknowns: false, run }
}

impl Action {
    pub const fn with_formula(mut self, position: usize) -> Self {
        self.formula = Some(position);
        self.with_unknowns()
    }

    pub const fn with_unknowns(mut self) -> Self {
        self.takes_unknowns = true;
        self
    }
}

/// One call of an internal action.
pub(super) struct Call<'c, 's, 'h> {
    pub solver: &'c mut Solver<'s, 'h>,
    pub name: Symbol,
    pub args: &'c [Term],
    /// False in a context, a rule or a condition, where nothing can wait.
    pub is_step: bool,
}

/// An error in one line.
pub(super) fn message_of(error: &crate::Error) -> String {
    let first = match error {
        crate::Error::Invalid(errors) => errors.first(),
        crate::Error::Fault { diagnostic, .. } => Some(diagnostic),
        _ => None,
    };
    let Some(first) = first else { return error.to_string() };
    let place = first.places().first().filter(|place| place.source.name() != "text");
    format!("{}{}", first.message(), place.map(|place| format!(" at {place}")).unwrap_or_default())
}

pub(super) fn yes_if(holds: bool) -> Reply {
    Ok(if holds { Answers::Yes } else { Answers::No })
}

pub(super) fn count(count: usize) -> Term {
    Term::Int(count as i64)
}

impl<'c> Call<'c, '_, '_> {
    pub fn wrong(&self, position: usize, wanted: &str) -> Failure {
        let (arg, name) = (&self.args[position], self.name);
        let found = self.solver.show(arg);
        let found =
            if matches!(arg, Term::Var(_)) { format!("`{found}` is unbound") } else { format!("it is `{found}`") };
        failure("wrong_arguments", format!("argument {} of `{name}` must be {wanted}, but {found}", position + 1))
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Failure {
        failure("internal_action", format!("`{}`: {message}", self.name))
    }

    pub fn last(&self) -> usize {
        self.args.len() - 1
    }

    pub fn is_var(&self, position: usize) -> bool {
        matches!(self.args[position], Term::Var(_))
    }

    /// The argument, with a value if it is itself open.
    pub fn plain(&self, position: usize) -> Term {
        let arg = &self.args[position];
        if is_open(arg) { fixed(arg) } else { arg.clone() }
    }

    pub fn list(&self, position: usize) -> Result<&'c Term, Failure> {
        Some(&self.args[position]).filter(|arg| is_list(arg)).ok_or_else(|| self.wrong(position, "a list"))
    }

    pub fn items(&self, position: usize) -> Result<Vec<Term>, Failure> {
        Ok(self.list(position)?.items().cloned().collect())
    }

    pub fn number(&self, position: usize) -> Result<f64, Failure> {
        fixed(&self.args[position]).as_f64().ok_or_else(|| self.wrong(position, "a number"))
    }

    pub fn whole(&self, position: usize) -> Result<i64, Failure> {
        self.number(position).map(|number| number as i64)
    }

    /// The whole number at `position`, if the call has so many arguments.
    pub fn optional(&self, position: usize) -> Result<Option<i64>, Failure> {
        (position < self.args.len()).then(|| self.whole(position)).transpose()
    }

    pub fn string(&self, position: usize) -> Result<&'c str, Failure> {
        if let Term::Str(text) = &self.args[position] { Ok(text) } else { Err(self.wrong(position, "a string")) }
    }

    /// A string's characters, or how any other term prints. Of an open value it gives an example.
    pub fn text(&self, position: usize) -> String {
        match example(&self.args[position]) {
            Term::Str(text) => text.to_string(),
            other => self.solver.show(&other),
        }
    }

    /// A literal, or a variable that stands for any.
    pub fn pattern(&self, position: usize) -> Result<&'c Term, Failure> {
        let fits = |arg: &&Term| is_literal(arg) || matches!(core(arg), Term::Var(_));
        Some(&self.args[position]).filter(fits).ok_or_else(|| self.wrong(position, "a literal"))
    }

    /// `{+!g}`, or the same in a string.
    pub fn trigger(&mut self, position: usize) -> Result<Trigger, Failure> {
        let term = match &self.plain(position) {
            Term::Str(text) => self.parse(&format!("{{{}}}", &**text))?,
            term => term.clone(),
        };
        let trigger = Trigger::from_term(&term).ok_or_else(|| self.wrong(position, "a trigger, such as `{+!goal}`"))?;
        Ok(trigger.map(|part| self.solver.evaluate(part)))
    }

    pub fn parse(&mut self, text: &str) -> Result<Term, Failure> {
        let term = self.solver.actor.runtime.loader.term(text);
        let term = term.map_err(|error| self.error(format!("cannot read `{text}`: {}", message_of(&error))))?;
        spelling::counts(&term);
        Ok(self.solver.bindings.import(&term))
    }

    /// Unifies an argument with the action's result.
    pub fn give(&mut self, position: usize, value: Term) -> Reply {
        yes_if(self.solver.bindings.tries(&self.args[position], &value))
    }

    /// Gives the arguments from `first` on their values.
    pub fn give_all(&mut self, first: usize, values: impl IntoIterator<Item = Term>) -> Reply {
        yes_if(self.args[first..].iter().zip(values).all(|(arg, value)| self.solver.bindings.matches(arg, &value)))
    }

    /// One answer for each value of an argument.
    pub fn offer(&self, position: usize, values: impl IntoIterator<Item = Term>) -> Reply {
        Ok(Answers::Each(self.args[position].clone(), Term::list(values)))
    }

    /// One answer for each row of values, which have variables of their own, for the arguments from `first` on.
    pub fn offer_rows(&mut self, first: usize, rows: impl IntoIterator<Item = Vec<Term>>) -> Reply {
        let args = &self.args[first..];
        let rows: Vec<_> = rows
            .into_iter()
            .map(|row| self.solver.bindings.import(&Term::list(row.into_iter().take(args.len())).canonical()))
            .collect();
        Ok(Answers::Each(Term::list(args.iter().cloned()), Term::list(rows)))
    }

    pub fn ask_for(&mut self, effects: impl IntoIterator<Item = Effect>) -> Reply {
        self.solver.actor.scratch.effects.extend(effects);
        Ok(Answers::Yes)
    }

    pub fn raise(&mut self, events: impl IntoIterator<Item = Trigger>) -> Reply {
        self.ask_for(events.into_iter().map(Effect::Raise))
    }
}
