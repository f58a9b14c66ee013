//! A clause's body as Scryer is to compile it. What is settled here costs no goal expansion when it loads.

use indexmap::IndexSet;

use crate::base::diagnostic::Diagnostic;
use crate::term::{Key, Term, sym};

/// Built-in and library predicates that have no guard and take no goal.
const PLAIN: &str = r"! true false fail = \= == \== @< @> @=< @>= var nonvar atom number integer atomic compound ground
    functor arg =.. copy_term sort keysort throw member memberchk append select length reverse term_variables
    unify_with_occurs_check";

/// The functions that Scryer gets right, and that give an integer for integers.
const WHOLE: &str = r"+/1 -/1 +/2 -/2 */2 ///2 rem/2 ^/2 min/2 max/2 abs/1 sign/1 /\/2 \//2 xor/2 \/1";

/// Those that it gets right, and that give a float.
const REAL: &str = "//2 **/2 float/1 sqrt/1 exp/1 log/1 sin/1 cos/1 tan/1 asin/1 acos/1 atan/1 atan2/2 \
    float_integer_part/1 float_fractional_part/1 pi/0 e/0 epsilon/0";

/// The others, which are left to `arithmetic.pl`.
const GUARDED: &str = "mod/2 div/2 gcd/2 >>/2 <</2 rdiv/2 floor/1 ceiling/1 round/1 truncate/1";

fn is_among(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

/// The expressions that a goal evaluates.
fn expressions(goal: &Term) -> &[Term] {
    match goal.named() {
        ("is", args @ [_, _]) => &args[1..],
        ("=:=" | r"=\=" | "<" | ">" | "=<" | ">=", args @ [_, _]) => args,
        _ => &[],
    }
}

/// What an expression may come to, from the most to the least certain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sort {
    /// An integer, if its variables are integers.
    Whole,
    /// The right number, if its variables are numbers.
    Real,
    Guarded,
}

/// The error is the part that is neither a number nor a function.
fn sort(expression: &Term) -> Result<Sort, &Term> {
    let own = match (expression, expression.named()) {
        (Term::Var(_) | Term::Int(_), _) => return Ok(Sort::Whole),
        _ if expression.big_digits().is_some() => return Ok(Sort::Whole),
        (Term::Float(_), _) => return Ok(Sort::Real),
        (_, ("mod" | "div", [_, Term::Int(divisor)])) if *divisor != i64::MIN => Sort::Whole,
        (_, (name, args)) => {
            let function = format!("{name}/{}", args.len());
            let lists = [(WHOLE, Sort::Whole), (REAL, Sort::Real), (GUARDED, Sort::Guarded)];
            lists.into_iter().find(|(list, _)| is_among(list, &function)).ok_or(expression)?.1
        }
    };
    expression.descend(|| expression.args().iter().try_fold(own, |most, arg| Ok(most.max(sort(arg)?))))
}

/// The error for a goal that computes with what is not a number.
pub(crate) fn miscalculation(goal: &Term) -> Option<Diagnostic> {
    let part = expressions(goal).iter().find_map(|expression| sort(expression).err())?;
    let what = match part.args() {
        [] => format!("`{part}` is not a number"),
        _ => format!("`{}` is not an arithmetic function", part.key()),
    };
    Some(Diagnostic::error(what).help("a variable starts with a capital, and terms are compared with `==` or `@<`"))
}

fn is_control(goal: &Term) -> bool {
    matches!(goal.named(), ("," | ";" | "->", [_, _]) | (r"\+", [_]))
}

/// The goals that are compiled with a body, and not called by another.
pub(crate) fn compiled_goals(body: &Term) -> Vec<&Term> {
    let (mut found, mut open) = (Vec::new(), vec![body]);
    while let Some(goal) = open.pop() {
        if is_control(goal) { open.extend(goal.args().iter().rev()) } else { found.push(goal) }
    }
    found
}

/// True if the body needs Scryer's goal expansion: for a guard, or to compile a goal that is an argument.
pub(super) fn needs_expansion(body: &Term, is_defined: impl Fn(Key) -> bool) -> bool {
    let is_plain = |goal: &Term| {
        let name = goal.named().0;
        goal.is_callable()
            && (is_defined(goal.key())
                || name.starts_with('$')
                || is_among(PLAIN, name)
                || !expressions(goal).is_empty())
    };
    !compiled_goals(body).into_iter().all(is_plain)
}

/// The body with its arithmetic guarded. Goal expansion takes a goal out of a list, and does no more with it.
pub(super) fn guarded(body: &Term, is_expanded: bool) -> Term {
    match body {
        _ if is_control(body) => body.map_args(|goal| guarded(goal, is_expanded)),
        _ if expressions(body).is_empty() => body.clone(),
        _ if is_expanded => Term::list([arithmetic(body)]),
        _ => arithmetic(body),
    }
}

/// Scryer's own arithmetic if the variables hold numbers that it is right for, and else that of `arithmetic.pl`.
fn arithmetic(goal: &Term) -> Term {
    let (name, args) = goal.view();
    let is_comparison = expressions(goal).len() == 2;
    let careful = match is_comparison {
        true => Term::compound("$compare", [Term::Atom(name)].into_iter().chain(args.iter().cloned())),
        false => Term::compound("$is", args.iter().cloned()),
    };
    let gives_float = || is_among(REAL, &format!("{}/{}", args[1].named().0, args[1].args().len()));
    let (test, quick) = match expressions(goal).iter().map(|it| sort(it).unwrap_or(Sort::Guarded)).max() {
        Some(Sort::Whole | Sort::Real) if is_comparison || gives_float() => ("number", goal.clone()),
        // `floor/1` gives an integer the form that the index finds.
        Some(Sort::Whole) => {
            ("integer", Term::compound(name, [args[0].clone(), Term::compound("floor", [args[1].clone()])]))
        }
        _ => return careful,
    };
    let mut variables = IndexSet::new();
    expressions(goal).iter().for_each(|expression| expression.each_var(&mut |var| _ = variables.insert(var)));
    if variables.is_empty() {
        return quick;
    }
    let tests = Term::join(sym::COMMA, variables.iter().map(|&var| Term::compound(test, [Term::Var(var)])), Term::TRUE);
    Term::compound(sym::SEMICOLON, [Term::compound(sym::ARROW, [tests, quick]), careful])
}
