use std::cmp::Ordering;

use fastrand::Rng;

use super::*;
use crate::term::{Bindings, sym};

struct Echo;

impl Hooks for Echo {
    fn answer(&mut self, question: &Term) -> Result<Term> {
        if *question == Term::atom("refuse") { Err(Error::fault("refused")) } else { Ok(question.clone()) }
    }
}

fn ask(question: Term) -> (Term, Term) {
    let answer = Term::Var(question.var_bound());
    (answer.clone(), Term::compound("$ask", [question, answer]))
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("AGENTLP_THOROUGH").map_or(1, |factor| factor.parse().unwrap())
}

/// A term of the kinds that Scryer gets wrong, with variables below `variables`.
fn random(rng: &mut Rng, depth: u32, variables: u32) -> Term {
    let letter = |rng: &mut Rng| Term::atom(["a", "a", "a", "b", "é", "\0", "."][rng.usize(..7)]);
    let inner = |rng: &mut Rng| random(rng, depth - 1, variables);
    match rng.u8(..if depth == 0 { 10 } else { 20 }) {
        0..4 if variables > 0 => Term::Var(rng.u32(..variables)),
        0..6 => letter(rng),
        6 => Term::atom(["ab", "[]", "hall"][rng.usize(..3)]),
        7 => Term::Int([0, 1, -1, (1 << 55) - 1, 1 << 55, -(1 << 55), i64::MAX, i64::MIN][rng.usize(..8)]),
        8 => Term::float([1.0, 0.0, 1.5, -1e300, rng.f64(), f64::from_bits(rng.u64(..0x7fe << 52))][rng.usize(..6)]),
        9 => Term::integer(["18446744073709551616", "-18446744073709551616"][rng.usize(..2)]),
        10..13 => Term::compound("f", [inner(rng), inner(rng)]),
        13..16 => Term::list((0..rng.usize(..4)).map(|_| inner(rng))),
        _ => {
            let mut items: Vec<Term> = (0..rng.usize(1..18)).map(|_| letter(rng)).collect();
            items.extend((0..rng.usize(..3)).map(|_| inner(rng)));
            Term::list_onto(items, if rng.u8(..4) == 0 { inner(rng) } else { Term::NIL })
        }
    }
}

/// A term that is much like `term`, so that to tell them apart takes a walk through both.
fn varied(rng: &mut Rng, term: &Term, variables: u32) -> Term {
    match rng.u8(..12) {
        0 => random(rng, 1, variables),
        _ if term.big_digits().is_some() => term.clone(),
        _ => term.map_args(|arg| varied(rng, arg, variables)),
    }
}

/// The standard order of ISO Prolog on ground terms.
fn iso_order(left: &Term, right: &Term) -> Ordering {
    let rank = |term: &Term| match term {
        Term::Float(_) => (0, 0),
        Term::Int(whole) => (1, i128::from(*whole)),
        _ => term.big_digits().map_or((2, term.args().len() as i128), |digits| (1, digits.parse().unwrap())),
    };
    rank(left).cmp(&rank(right)).then_with(|| match left {
        Term::Float(_) => left.cmp(right),
        _ if rank(left).0 == 1 => Ordering::Equal,
        _ => {
            let args = left.args().iter().zip(right.args());
            args.fold(left.name().cmp(&right.name()), |order, (left, right)| order.then_with(|| iso_order(left, right)))
        }
    })
}

/// Calls `check` with random pairs of terms. Each comes in a job, and `goal` binds `X` to the first of them and
/// `Y` to the second: directly, by a static clause, by a dynamic one, or by one that it asserts.
fn each_pair(variables: u32, mut check: impl FnMut(&mut Machine<Echo>, &Term, &Term, &Term)) {
    for seed in seeds(1) {
        let rng = &mut Rng::with_seed(seed);
        let mut program = Program::default();
        program.declare(&"kept(A, B, C)".parse().unwrap());
        program.is_changing = true;
        let mut cases = Vec::new();
        for case in 0..400 {
            let left = random(rng, 3, variables);
            let right = varied(rng, &left, variables);
            let fact = |name: &str| Term::compound(name, [Term::Int(case), left.clone(), right.clone()]);
            let call = |name: &str| Term::compound(name, [Term::Int(case), Term::Var(0), Term::Var(1)]);
            let name = ["fixed", "kept", "made", "given"][case as usize % 4];
            let goal = match name {
                "made" => Term::compound(sym::COMMA, [Term::compound("assertz", [fact(name).shifted(9)]), call(name)]),
                "given" => Term::compound(sym::UNIFY, [fact(name).shifted(9), call(name)]),
                _ => {
                    program.add(&fact(name));
                    call(name)
                }
            };
            cases.push((goal, left, right));
        }
        let mut machine = Machine::new(&(EFFECTS.to_owned() + &program.text("").unwrap()), Echo);
        assert_eq!(machine.take_printed(), "");
        cases.iter().for_each(|(goal, left, right)| check(&mut machine, goal, left, right));
    }
}

fn solutions(machine: &mut Machine<Echo>, template: &str, goal: &Term, then: &str) -> Vec<Term> {
    let parsed: Term = format!("t(X, Y, {template}, {then})").parse().unwrap();
    let goal = Term::compound(sym::COMMA, [goal.clone(), parsed.args()[3].clone()]);
    machine.solve(&parsed.args()[2], &goal, Wanted::All).unwrap()
}

#[test]
fn random_terms_unify_and_keep_their_variables() {
    each_pair(4, |machine, goal, left, right| {
        let mut bindings = Bindings::new(4);
        let unified = bindings.unify(left, right).then(|| bindings.resolve(left).canonical());
        assert_eq!(solutions(machine, "X", goal, "X = Y"), Vec::from_iter(unified), "{left} = {right}");
        let canonical = left.canonical();
        let listed = Term::compound("v", [canonical.clone(), Term::list((0..canonical.var_bound()).map(Term::Var))]);
        assert!(solutions(machine, "v(X, Vs)", goal, "term_variables(X, Vs)").iter().all(|found| *found == listed));
    });
}

#[test]
fn random_terms_are_in_the_standard_order() {
    each_pair(0, |machine, goal, left, right| {
        let sign = ["<", "=", ">"][(iso_order(left, right) as i8 + 1) as usize];
        assert_eq!(solutions(machine, "O", goal, "compare(O, X, Y)"), [Term::atom(sign)], "{left} and {right}");
    });
}

#[test]
fn the_index_finds_each_number_however_it_was_made() {
    let numbers =
        ["0", "1", "-1", "18014398509481983", "36028797018963968", "-36028797018963968", "18446744073709551616"];
    let mut program = Program::default();
    program.declare(&"kept(A)".parse().unwrap());
    for name in ["fixed", "kept"] {
        numbers.iter().for_each(|number| program.add(&Term::compound(name, [Term::integer(number)])));
    }
    let mut machine = Machine::new(&(EFFECTS.to_owned() + &program.text("").unwrap()), Echo);
    for number in numbers.map(Term::integer) {
        let given = Term::compound(sym::UNIFY, [Term::Var(0), number.clone()]);
        for making in ["is(Y, X + '^'(2, 70) - '^'(2, 70))", "sum_list([X, '^'(2, 70), -'^'(2, 70)], Y)"] {
            let then = format!("','({making}, ','(fixed(Y), kept(Y)))");
            assert_eq!(solutions(&mut machine, "Y", &given, &then), std::slice::from_ref(&number), "{making}");
        }
    }
}

#[test]
fn integers_of_every_size_are_divided_and_shifted_rightly() {
    let mut program = Program::default();
    let signs = ["mod", "div", "rem", "//", ">>"];
    for sign in signs {
        let sum = Term::compound("is", [Term::Var(2), Term::compound(sign, [Term::Var(0), Term::Var(1)])]);
        let head = Term::compound("apply", [Term::atom(sign)].into_iter().chain((0..3).map(Term::Var)));
        program.add(&Term::compound(sym::NECK, [head, sum]));
    }
    let mut machine = Machine::new(&program.text("").unwrap(), Echo);
    for seed in seeds(3000) {
        let rng = &mut Rng::with_seed(seed);
        let mut draw = || rng.i128(..) >> [0, 1, 62, 63, 64, 71, 72, 120][rng.usize(..8)];
        let (left, right) = (draw(), draw() | 1);
        let floor = left / right - i128::from(left % right != 0 && (left < 0) != (right < 0));
        let (sign, right, expected) = match signs[seed as usize % 5] {
            "mod" => ("mod", right, left.wrapping_sub(floor.wrapping_mul(right))),
            "div" => ("div", right, floor),
            "rem" => ("rem", right, left % right),
            "//" => ("//", right, left / right),
            sign => (sign, right & 255, left >> (right & 255).min(127)),
        };
        let [left, right, expected] = [left, right, expected].map(|whole| Term::integer(&whole.to_string()));
        let goal = Term::compound("apply", [Term::atom(sign), left, right, Term::Var(0)]);
        assert_eq!(machine.solve(&Term::Var(0), &goal, Wanted::All).unwrap(), [expected], "{goal}");
    }
}

#[test]
fn terms_and_errors_cross_in_both_directions() {
    let mut machine = Machine::new("spin :- spin.", Echo);
    assert_eq!(machine.take_printed(), "");
    let texts = [
        "",
        "a",
        "é",
        "готово",
        "∀",
        "😀",
        "a b",
        "it's",
        "\\",
        "\n\t\u{1}\u{7f}",
        "A",
        "_",
        "[]",
        "{}",
        "|",
        ",",
        ".",
        "-",
        "1",
        "%",
        "\0",
        "\u{a0}\u{2028}",
    ];
    let mut terms: Vec<Term> =
        ["f(X, Y, X)", "[a, b | T]", "[a, b]", "-1 - -(1)", "-0.5", "1.0e-9", "1.0e22", "~p & not q"]
            .map(|text| text.parse().unwrap())
            .into();
    terms.extend(
        texts.iter().flat_map(|&text| [Term::atom(text), Term::string(text), Term::compound(text, [Term::atom(text)])]),
    );
    terms.extend([f64::INFINITY, f64::NEG_INFINITY, f64::NAN].map(Term::number));
    terms.extend([Term::Int(i64::MIN), Term::Int(i64::MAX), Term::list((0..50_000).map(Term::Int))]);
    for term in terms {
        let (answer, goal) = ask(Term::compound("q", [term]));
        assert_eq!(machine.solve(&answer, &goal, Wanted::All).unwrap(), [goal.args()[0].clone()]);
    }
    let (answer, goal) = ask(Term::atom("refuse"));
    assert!(machine.solve(&answer, &goal, Wanted::All).unwrap_err().to_string().contains("refused"));
    assert!(matches!(machine.solve(&answer, &Term::atom("spin"), Wanted::All), Err(Error::Limit(_))));
    let missing = machine.solve(&answer, &Term::atom("absent"), Wanted::All).unwrap_err();
    assert_eq!(missing.to_string(), "error: `absent/0` is not defined");
    assert_eq!(machine.solve(&Term::NIL, &Term::TRUE, Wanted::First).unwrap(), [Term::NIL]);
}
