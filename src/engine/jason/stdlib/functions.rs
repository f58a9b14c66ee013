//! The functions that may stand in arithmetic.

use super::super::solve::Solver;
use super::{Failure, count, failure};
use crate::term::jason::is_list;
use crate::term::{Term, sym};

type Unary = fn(f64) -> f64;
type OfList = fn(&mut [f64]) -> Option<f64>;

const UNARY: [(&str, Unary); 12] = [
    ("math.abs", f64::abs),
    ("math.acos", f64::acos),
    ("math.asin", f64::asin),
    ("math.atan", f64::atan),
    ("math.ceil", f64::ceil),
    ("math.cos", f64::cos),
    ("math.floor", f64::floor),
    ("math.log", f64::ln),
    ("math.round", |value| (value + 0.5).floor()),
    ("math.sin", f64::sin),
    ("math.sqrt", f64::sqrt),
    ("math.tan", f64::tan),
];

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
        (name, [_]) => UNARY.iter().any(|(other, _)| *other == name) || OF_LIST.iter().any(|(other, _)| *other == name),
        _ => false,
    }
}

impl Solver<'_, '_> {
    pub(super) fn count(&mut self, formula: &Term) -> usize {
        let mut found = 0;
        self.each(formula, |_| found += 1);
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
        let numbers: Option<Vec<_>> = args.iter().map(Term::as_f64).collect();
        let value = match (name, args, numbers.as_deref()) {
            (":-", [rule], _) => self.by_rule(rule),
            (".length", [sequence], _) => self.size(sequence).map(|size| size as f64),
            ("math.pi", [], _) => Some(std::f64::consts::PI),
            ("math.e", [], _) => Some(std::f64::consts::E),
            ("system.time", [], _) => Some(self.host.calendar_time() as f64),
            ("math.random", _, Some(range @ ([] | [_]))) => {
                Some(self.host.mind.fraction() * range.first().unwrap_or(&1.0))
            }
            ("math.min", _, Some([a, b])) => Some(a.min(*b)),
            ("math.max", _, Some([a, b])) => Some(a.max(*b)),
            (_, _, Some([value])) => {
                UNARY.iter().find(|(other, _)| *other == name).map(|(_, function)| function(*value))
            }
            (_, [list], _) if is_list(list) && list.is_ground() => {
                let mut numbers: Vec<_> = list.items().filter_map(Term::as_f64).collect();
                let is_whole = name != "math.median" || numbers.len() == list.items().count();
                OF_LIST
                    .iter()
                    .find(|(other, _)| *other == name && is_whole)
                    .and_then(|(_, function)| function(&mut numbers))
            }
            _ => None,
        };
        value.map(Term::number).ok_or_else(|| {
            let call = if name == ":-" { &args[0] } else { call };
            failure("wrong_arguments", format!("`{}` has no value", self.show(call)))
        })
    }

    /// A function that `register_function` has defined: the last argument of a rule.
    fn by_rule(&mut self, call: &Term) -> Option<f64> {
        let mark = self.bindings.mark();
        let result = Term::Var(self.bindings.fresh(1));
        let goal = Term::compound(call.view().0, call.args().iter().cloned().chain([result.clone()]));
        let holds = call.view().0 != sym::NONE && crate::base::with_stack(|| self.solve(&goal));
        let value = holds.then(|| self.evaluate(&result).as_f64()).flatten();
        self.bindings.undo(mark);
        value
    }
}
