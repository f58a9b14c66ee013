//! The functions that may stand in arithmetic.

use super::super::actor::Order;
use super::super::failure::{Failure, failure};
use super::super::port::Quantity;
use super::super::solve::Solver;
use super::call::count;
use crate::term::jason::{calculate, is_internal, is_list, is_literal, unary_function, unknown};
use crate::term::{Term, sym};

type OfList = fn(&mut [f64]) -> Option<f64>;

const OF_LIST: [(&str, OfList); 7] = [
    ("math.sum", |all| Some(all.iter().sum())),
    ("math.average", |all| Some(mean(all))),
    ("math.mean", |all| (!all.is_empty()).then(|| mean(all))),
    ("math.min", |all| all.iter().copied().reduce(f64::min)),
    ("math.max", |all| all.iter().copied().reduce(f64::max)),
    ("math.median", |all| {
        all.sort_by(f64::total_cmp);
        Some((all.get(all.len() / 2)? + all[(all.len() - 1) / 2]) / 2.0)
    }),
    ("math.std_dev", |all| {
        let mean = mean(all);
        Some((all.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (all.len() as f64 - 1.0)).sqrt())
    }),
];

fn mean(all: &[f64]) -> f64 {
    all.iter().sum::<f64>() / all.len() as f64
}

/// True if there is a function of this name and number of arguments.
pub(in crate::engine::jason) fn is_function(call: &Term) -> bool {
    match call.named() {
        (":-" | ".count" | ".length" | "math.random", [_]) | ("math.min" | "math.max", [_, _]) => true,
        ("math.pi" | "math.e" | "math.random" | "system.time", []) => true,
        (name, [_]) => unary_function(name).is_some() || OF_LIST.iter().any(|(other, _)| *other == name),
        _ => false,
    }
}

impl Solver<'_, '_> {
    pub(super) fn count(&mut self, formula: &Term) -> usize {
        let mut found = 0;
        self.collecting(Order::Nothing, |solver| {
            // Within a conjunction, the first answer of a part may decide what follows.
            solver.actor.scratch.is_counting = is_literal(formula) && !is_internal(formula);
            solver.each(formula, |_| found += 1);
        });
        found
    }

    /// The value of a call; `None` if it has none, or none yet.
    pub fn function(&mut self, call: &Term) -> Option<Term> {
        if let (".count", [formula]) = call.named() {
            return Some(count(self.count(formula)));
        }
        let call = call.map_args(|arg| self.evaluate(arg));
        let value = self.value_of(&call);
        value
            .inspect_err(|failure| {
                if call.is_ground() {
                    self.complain(failure)
                }
            })
            .ok()
    }

    fn value_of(&mut self, call: &Term) -> Result<Term, Failure> {
        let (name, args) = call.named();
        self.open_value_of(call).or_else(|| self.plain_value_of(name, args).map(Term::number)).ok_or_else(|| {
            let call = if name == ":-" { &args[0] } else { call };
            failure("wrong_arguments", format!("`{}` has no value", self.show(call)))
        })
    }

    /// The value of a call that a search may leave open.
    fn open_value_of(&mut self, call: &Term) -> Option<Term> {
        match call.named() {
            (":-", [rule]) => self.by_rule(rule),
            ("system.time", []) if self.actor.leaves_open() => Some(self.unknown(Quantity::Time(1000))),
            ("system.time", []) => Some(Term::Int(self.actor.calendar_time())),
            ("math.random", []) => Some(self.draw_fraction()),
            ("math.random", [range]) if range.as_f64().is_some() || unknown::is_number(range) => {
                calculate(sym::TIMES, &[self.draw_fraction(), range.clone()])
            }
            (_, args) if args.iter().any(unknown::is_open) && is_function(call) => match call.named() {
                (name, [_]) if unary_function(name).is_none() => None,
                _ => unknown::applied(call.view().0, args),
            },
            _ => None,
        }
    }

    fn plain_value_of(&mut self, name: &str, args: &[Term]) -> Option<f64> {
        let numbers: Option<Vec<_>> = args.iter().map(Term::as_f64).collect();
        match (name, args, numbers.as_deref()) {
            (".length", [sequence], _) => self.size(sequence).map(|size| size as f64),
            ("math.pi", [], _) => Some(std::f64::consts::PI),
            ("math.e", [], _) => Some(std::f64::consts::E),
            ("math.min", _, Some([a, b])) => Some(a.min(*b)),
            ("math.max", _, Some([a, b])) => Some(a.max(*b)),
            (_, _, Some([value])) => unary_function(name).map(|function| function(*value)),
            (_, [list], _) if is_list(list) && list.is_ground() => {
                let mut numbers: Vec<_> = unknown::fixed(list).items().filter_map(Term::as_f64).collect();
                let is_whole = name != "math.median" || numbers.len() == list.items().count();
                OF_LIST
                    .iter()
                    .find(|(other, _)| *other == name && is_whole)
                    .and_then(|(_, function)| function(&mut numbers))
            }
            _ => None,
        }
    }

    /// A function that `register_function` has defined: the last argument of a rule.
    fn by_rule(&mut self, call: &Term) -> Option<Term> {
        let mark = self.bindings.mark();
        let result = Term::Var(self.bindings.fresh(1));
        let goal = Term::compound(call.view().0, call.args().iter().cloned().chain([result.clone()]));
        let holds = call.view().0 != sym::NONE && crate::base::with_stack(|| self.solve(&goal));
        let value =
            holds.then(|| self.evaluate(&result)).filter(|value| value.as_f64().is_some() || unknown::is_number(value));
        self.bindings.undo(mark);
        value
    }
}
