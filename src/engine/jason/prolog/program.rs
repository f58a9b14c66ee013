//! The prelude's clauses as Scryer runs them, and what the host must know of a variant.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::{Error, Result};
use crate::compile::Logic;
use crate::compile::expand::if_then_else;
use crate::compile::goals::{Goal, conjunction, extended, leaves};
use crate::compile::prelude::Prelude;
use crate::scryer::Program;
use crate::syntax::alp::Clause;
use crate::term::{Key, Term, sym};

/// The goals that `variant.pl` gives to every prelude.
const GIVEN: [(&str, usize); 7] =
    [("rule", 1), ("choose", 1), ("value", 2), ("literal_value", 2), ("watched", 1), ("restless", 0), ("dropped", 1)];

/// What stands in the place of `variant.pl` for the built-in prelude.
const NO_VARIANT: &str = "'$solved'.\n'$shows'(_).\n'$has_work'(Stage, S) :- has_work(Stage, S).\n";

/// The goals that can tell one number within a term from another.
const PRYING: &str = r"arg functor =.. == \== @< @=< @> @>= compare sort keysort";

/// What a prelude of the user's changes.
pub(super) struct Variant {
    /// True if it needs every applicable plan, whatever the selection rule.
    pub selects_options: bool,
    /// True if it may look at the values in an intention.
    pub reads_values: bool,
    pub defined: FxHashSet<Key>,
}

fn is_built_in(clause: &Clause) -> bool {
    clause.scope.span.source().text() == include_str!("../../../../prelude/jason.pl")
}

fn goals(body: &Term) -> impl Iterator<Item = &Term> {
    leaves(body, |_| false).into_iter().map(|(goal, _)| goal)
}

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The closure that a goal calls, and how many more arguments that gets.
fn closure(goal: &Term) -> Option<(&Term, usize)> {
    match goal.named() {
        ("call", [closure, more @ ..]) => Some((closure, more.len())),
        ("maplist", [closure, lists @ ..]) if matches!(lists.len(), 1 | 2) => Some((closure, lists.len())),
        ("foldl", [closure, _, _, _]) => Some((closure, 3)),
        ("ids", [closure, _, _]) => Some((closure, 1)),
        _ => matches!(goal, Term::Var(_)).then_some((goal, 0)),
    }
}

/// The goals that a body calls, by itself or through `if/3` or a closure that is written out.
/// The arguments of a predicate that `is_own` are only data.
pub(super) fn calls(body: &Term, is_own: &dyn Fn(Key) -> bool) -> Vec<Term> {
    let inner = |goal: &Term| match (goal.named(), closure(goal)) {
        _ if is_own(goal.key()) => Vec::new(),
        (("if", parts @ [_, _, _]), _) => parts.iter().flat_map(|part| calls(part, is_own)).collect(),
        (_, Some((closure, more))) if closure.is_callable() => calls(&extended(closure, vec![Term::NIL; more]), is_own),
        _ => Vec::new(),
    };
    goals(body).flat_map(|goal| inner(goal).into_iter().chain([goal.clone()])).collect()
}

/// The prelude with each call in plain sight, for the check that all is defined. It refuses the goals that need CAN's lookahead.
pub(crate) fn outline(logic: &Logic) -> Result<Logic> {
    let (mut prelude, mut errors) = (logic.prelude.clone(), Vec::new());
    let (defined, replaced) = (defined(logic), replaced(logic));
    for clause in prelude.clauses.iter_mut().filter(|clause| !is_built_in(clause)) {
        let calls = calls(&clause.body, &|key| replaced.contains(&key));
        let is_lookahead = |goal: &&Term| is_among("completes/2 route/3", &goal.key().to_string());
        for goal in calls.iter().filter(is_lookahead).filter(|goal| !defined.contains(&goal.key())) {
            let error = Diagnostic::error(format!("a variant of Jason's prelude cannot call `{}`", goal.key()));
            errors.push(error.at(clause.scope.locate(goal)).help("look ahead with `\\+ \\+ Goal`"));
        }
        clause.body = conjunction(calls);
    }
    Error::unless_empty(errors)?;
    Ok(Logic { prelude, compiled: Vec::new(), defined: logic.defined.clone() })
}

/// A warning for each predicate of the user's that nothing calls. A misspelt one would leave the built-in rule in force.
pub(crate) fn uncalled(logic: &Logic) -> Vec<Diagnostic> {
    let (built_in, own): (Vec<_>, Vec<_>) = logic.prelude.clauses.iter().partition(|clause| is_built_in(clause));
    // A closure has fewer arguments than its predicate, so the user's own calls go by name.
    let named: FxHashSet<_> =
        own.iter().flat_map(|clause| clause.body.subterms()).map(|part| part.key().name).collect();
    let usual = Prelude::built_in("jason").map(|prelude| prelude.clauses).unwrap_or_default();
    let mut known: FxHashSet<_> = usual.iter().map(|clause| clause.head.key()).collect();
    let names: Vec<_> = usual.iter().map(|clause| clause.head.key().to_string()).collect();
    let warn = |Clause { head, scope, .. }: &Clause| {
        let warning = Diagnostic::warning("uncalled", format!("nothing calls `{}`, so it changes nothing", head.key()));
        let help = near_miss(&head.key().to_string(), &names).map(|near| format!("did you mean `{near}`?"));
        help.into_iter().fold(warning.at(scope.locate(head)), Diagnostic::help)
    };
    let is_uncalled = |clause: &&Clause| !named.contains(&clause.head.key().name) && known.insert(clause.head.key());
    own.into_iter().filter(|_| !built_in.is_empty()).filter(is_uncalled).map(warn).collect()
}

fn defined(logic: &Logic) -> FxHashSet<Key> {
    let heads = logic.prelude.clauses.iter().map(|clause| clause.head.key());
    heads.chain(logic.defined.iter().chain(&logic.prelude.dynamic).copied()).collect()
}

/// The predicates that the user defines.
fn replaced(logic: &Logic) -> FxHashSet<Key> {
    logic.prelude.clauses.iter().filter(|clause| !is_built_in(clause)).map(|clause| clause.head.key()).collect()
}

/// True if a term has a compound that is no list, which may be a pattern for a part of an intention.
fn has_pattern(term: &Term) -> bool {
    term.subterms().any(|part| !part.args().is_empty() && part.view().0 != sym::CONS)
}

fn reads_values(clause: &Clause) -> bool {
    let pries = |goal: &Term| match goal.named() {
        ("knows" | "rule", [_]) => false,
        (name, args) => is_among(PRYING, name) || args.iter().any(has_pattern),
    };
    goals(&clause.body).chain([&clause.head]).any(pries)
}

/// The text for Scryer, and what it changes if it is a variant.
pub(super) fn program(logic: &Logic) -> Result<(String, Option<Variant>)> {
    let (built_in, own): (Vec<_>, Vec<_>) = logic.prelude.clauses.iter().partition(|clause| is_built_in(clause));
    let (mut program, mut defined) = (Program::default(), defined(logic));
    let mut add = |head: &Term, body: Term| program.add(&Term::compound(sym::NECK, [head.clone(), body]));
    let is_variant = !own.is_empty();
    let replaced = replaced(logic);
    let tested = if is_variant { tested(&built_in) } else { FxHashSet::default() };
    for clause in &logic.prelude.clauses {
        let next_var = clause.scope.var_count().max(clause.head.var_bound()).max(clause.body.var_bound());
        let mut rewriter = Rewriter { clause, replaced: &replaced, is_variant, next_var };
        let body = match is_built_in(clause) {
            true => rewriter.built_in_clause(tested.contains(&clause.head.key())),
            false => rewriter.own(&clause.body),
        };
        add(&clause.head, body);
    }
    logic.compiled.iter().for_each(|clause| add(&clause.head, clause.body.clone()));
    // A run may make more plans.
    let plan = Key::new("plan", 6).pattern();
    let is_new = Term::compound(sym::AT_LEAST, [Term::Var(0), Term::Int(logic.compiled.len() as i64)]);
    add(&plan, conjunction([is_new, Term::compound("$host", [plan.clone()])]));
    if is_variant {
        let given = GIVEN.into_iter().map(|(name, arity)| Key::new(name, arity).pattern());
        for head in given.filter(|head| !defined.contains(&head.key())) {
            add(&head, Term::compound("$given", [head.clone()]));
        }
        let mut library = Prelude::built_in("library")?.clauses;
        library.retain(|clause| !defined.contains(&clause.head.key()));
        library.iter().for_each(|clause| add(&clause.head, clause.body.clone()));
        defined.extend(library.iter().map(|clause| clause.head.key()));
        let empty = logic.prelude.dynamic.iter().filter(|key| !replaced.contains(key) && key.name.name() != "plan");
        empty.for_each(|key| add(&key.pattern(), Term::FALSE));
    }
    let variant = is_variant.then(|| Variant {
        selects_options: replaced.contains(&Key::new("select_option", 2)),
        reads_values: own.iter().any(|clause| reads_values(clause)),
        defined,
    });
    let more = if is_variant { include_str!("variant.pl") } else { NO_VARIANT };
    Ok((program.text(&[include_str!("hooks.pl"), more].concat())?, variant))
}

/// The goals of a body whose first solution may be the only one that is taken.
fn tests(body: &Term, is_test: bool) -> Vec<&Term> {
    match Goal::of(body, |_| false) {
        Goal::And(first, second) | Goal::Or(first, second) => [tests(first, is_test), tests(second, is_test)].concat(),
        Goal::If(test, then, or) => [tests(test, true), tests(then, is_test), tests(or, is_test)].concat(),
        Goal::Not(_) | Goal::FindAll(..) => Vec::new(),
        _ if let ("if", parts) = body.named() => parts.iter().flat_map(|part| tests(part, is_test)).collect(),
        _ => Vec::from_iter(is_test.then_some(body)),
    }
}

/// The predicates that a built-in condition may reach.
fn tested(built_in: &[&Clause]) -> FxHashSet<Key> {
    let mut tested = FxHashSet::default();
    loop {
        let reached = built_in.iter().flat_map(|clause| tests(&clause.body, tested.contains(&clause.head.key())));
        let reached: FxHashSet<Key> = reached.map(Term::key).collect();
        if reached.len() == tested.len() {
            return tested;
        }
        tested = reached;
    }
}

struct Rewriter<'a> {
    clause: &'a Clause,
    replaced: &'a FxHashSet<Key>,
    is_variant: bool,
    next_var: u32,
}

fn ask(question: Term, answer: Term) -> Term {
    Term::compound("$ask", [question, answer])
}

impl Rewriter<'_> {
    fn fresh(&mut self) -> Term {
        self.next_var += 1;
        Term::Var(self.next_var - 1)
    }

    fn built_in_clause(&mut self, is_test: bool) -> Term {
        let Clause { head, body, .. } = self.clause;
        match head.named() {
            ("choose", [options, option]) => Term::compound("$any", [option.clone(), options.clone()]),
            ("has_work", _) => {
                let weighed = conjunction([Term::atom("$weighs"), self.built_in(body, &[])]);
                Term::compound(r"\+", [Term::compound(r"\+", [weighed])])
            }
            _ if self.is_variant => self.built_in(body, &tests(body, is_test)),
            _ => self.built_in(body, &[]),
        }
    }

    /// A built-in clause asks the host and never the beliefs. Where it would drop solutions of a variant, that is an error.
    fn built_in(&mut self, goal: &Term, tests: &[&Term]) -> Term {
        match goal.named() {
            ("," | ";" | "->" | r"\+" | "findall", _) => goal.map_args(|part| self.built_in(part, tests)),
            ("knows", [question]) => match question.named() {
                ("selection", [rule]) => Term::compound("$fetch_global_var", [Term::atom("$selection"), rule.clone()]),
                _ => Term::compound("$host", [question.clone()]),
            },
            ("rule", [rule]) => Term::compound("$rule", [rule.clone()]),
            ("if", [test, then, otherwise]) => {
                let [test, then, otherwise] = [test, then, otherwise].map(|part| self.built_in(part, tests));
                if self.is_variant { self.soft_cut(test, then, otherwise) } else { if_then_else(test, then, otherwise) }
            }
            ("select_next", [_, intentions, _, _]) if self.is_variant => {
                conjunction([Term::compound("$shows", [intentions.clone()]), goal.clone()])
            }
            // A variant's own `member/2` or the like has as many solutions as the usual one.
            _ if self.replaced.contains(&goal.key())
                && tests.contains(&goal)
                && !matches!(Goal::of(goal, |_| false), Goal::Pure) =>
            {
                conjunction([Term::compound("$single", [goal.clone()]), goal.clone()])
            }
            _ => goal.clone(),
        }
    }

    /// The host remembers, across backtracking, whether the test has had a solution.
    fn soft_cut(&mut self, test: Term, then: Term, otherwise: Term) -> Term {
        let mark = self.fresh();
        let [met, unmet] = ["met", "unmet"].map(|name| ask(Term::compound(name, [mark.clone()]), Term::TRUE));
        let branches = [conjunction([test, met, then]), conjunction([unmet, otherwise])];
        conjunction([ask(Term::atom("new_test"), mark), Term::compound(sym::SEMICOLON, branches)])
    }

    /// A clause of the user's may be written for the released prelude. There `select_plan/5` failed where no plan
    /// applied, and a false formula kept what it had drawn and printed.
    fn own(&mut self, goal: &Term) -> Term {
        let is_built_in = !self.replaced.contains(&goal.key());
        match (Goal::of(goal, |key| self.replaced.contains(&key)), goal.named(), closure(goal)) {
            (Goal::If(test, then, otherwise), ..)
                if let (sym::DO, [command]) = test.view()
                    && matches!(command.named(), ("solve", [_, _]) | ("next", [_, _, _, _])) =>
            {
                let truth = self.fresh();
                let holds = Term::compound("==", [truth.clone(), Term::TRUE]);
                let branches = if_then_else(holds, self.own(then), self.own(otherwise));
                conjunction([Term::compound("$attempt", [command.clone(), truth]), branches])
            }
            (Goal::If(test, then, otherwise), ..) => if_then_else(self.own(test), self.own(then), self.own(otherwise)),
            (Goal::FindAll(template, inner, all), ..) => {
                Term::compound("findall", [template.clone(), self.own(inner), all.clone()])
            }
            (kind, ..) if !kind.parts().is_empty() => goal.map_args(|part| self.own(part)),
            (_, ("select_plan", [_, _, _, _, option]), _) if is_built_in => {
                conjunction([goal.clone(), Term::compound(r"\==", [option.clone(), Term::atom("none")])])
            }
            // Scryer has predicates with side effects, which a goal that is built at run time could reach.
            (.., Some((closure @ Term::Var(_), more))) if is_built_in => {
                let check = Term::compound("calls", [closure.clone(), Term::Int(more as i64)]);
                conjunction([ask(check, Term::TRUE), goal.clone()])
            }
            _ => goal.clone(),
        }
    }
}
