//! Terms mean on Scryer what ISO Prolog says, in logic programs and in theories.

use std::collections::BTreeSet;

use agentlp::{Options, Select, Verdict};
use fastrand::Rng;

use crate::random::{self, PRAGMA};
use crate::support::{ENGINES, command_on, load, seeds, traces, try_load};

const IDLE: &str = "initial(s). poss(say(_), S, S).";

fn verdict(program: &str, theory: &str, property: &str) -> Verdict {
    let agent = load(&[("a.asl", &format!("{PRAGMA}{program}")), ("a.pl", theory)]);
    agent.prove(property, &Options::default()).unwrap_or_else(|error| panic!("{error}")).verdict
}

/// Checks the solutions `R` of each goal, in a theory that has `clauses`.
fn check(clauses: &str, goals: &[(&str, &str)]) {
    let mut theory = format!("{clauses}\n{IDLE}\n");
    for (number, (goal, _)) in goals.iter().enumerate() {
        theory += &format!("knows(case({number}, Rs), _) :- number({number}), findall(R, ({goal}), Rs).\n");
    }
    let steps: Vec<_> = (0..goals.len()).map(|number| format!("?case({number}, R{number}); say(R{number})")).collect();
    let agent = load(&[("a.asl", &format!("{PRAGMA}!g. +!g <- {}.", steps.join("; "))), ("a.pl", &theory)]);
    let said = agent.run(&Options::default()).unwrap_or_else(|error| panic!("{error}")).actions;
    assert_eq!(said.len(), goals.len());
    for (action, (goal, expected)) in said.iter().zip(goals) {
        assert_eq!(action.args()[0], expected.parse().unwrap(), "{goal}");
    }
}

#[test]
fn a_list_of_letters_is_a_list_however_it_was_made() {
    check(
        r#":- use_module(library(charsio)). :- use_module(library(dif)). :- use_module(library(dcgs)).
           :- dynamic path/1.
           path([a, b]). path([a, hall]). path("a"). path([a, b]).
           greeting --> "a", [b].
           order(List, Order) :- ( List @< [a, hall], [a, hall] @> List -> Order = below ; Order = wrong )."#,
        &[
            ("setof(P, path(P), R)", "[[[a], [a, b], [a, hall]]]"),
            ("dif([a, b, R], [a, b, c]), member(R, [c, d])", "[d]"),
            ("bagof(X, member(X-[a, Y], [1-[a, b], 2-[a, c]]), R)", "[[1], [2]]"),
            ("atom_chars(ab, L), order(L, R)", "[below]"),
            ("G =.. [atom_chars, ab, L], call(G), order(L, R)", "[below]"),
            ("maplist(atom_chars, [ab], [L]), order(L, R)", "[below]"),
            ("charsio:read_from_chars(\"[a,b].\", L), order(L, R)", "[below]"),
            ("phrase(greeting, L), order(L, R)", "[below]"),
            ("assertz(made([a, b])), made(L), order(L, R)", "[below]"),
            ("member(R, [c, b]), retract(made([a, R])), \\+ made(_)", "[b]"),
            ("clause(path([a, b]), R)", "[true, true]"),
            ("atom_chars(abcdefgh, [_|T]), atom_chars(bcdefghi, L), T @< L, R = below", "[below]"),
            ("member(R, [bcdefgh, bcdefghi]), atom_concat(a, R, abcdefghi)", "[bcdefghi]"),
        ],
    );
}

#[test]
fn a_theory_is_read_as_iso_prolog() {
    check(
        ":- op(700, xfx, harms). :- op(100, yf, km).
         acid harms skin. soap(mild). rain harms paper.
         member(own, _).
         :- dynamic seen/1, heard//0.
         :- initialization(assertz(seen(start))).
         term_expansion(twice(X), [once(X, 1), once(X, 2)]).
         twice([a, b]).
         term_expansion(grammar, [(:- dynamic(spare/1)), (word --> [a])]).
         grammar.
         :- discontiguous(empty/1). :- initialization(false).
         way(0, north). way(1, east). way(72057594037927936, far).
         :- set_prolog_flag(double_quotes, codes).",
        &[
            ("R harms _", "[acid, rain]"),
            ("3 km =.. R", "[[km, 3]]"),
            ("member(R, [a])", "[own]"),
            ("seen(R)", "[start]"),
            ("once([a, b], R)", "[1, 2]"),
            ("R = [0''', 0'a, 0xff, 0b11, \"a\", 'a\\\nb', '😀']", "[[39, 97, 255, 3, [97], ab, '😀']]"),
            ("word(R, []) ; spare(R) ; empty(R) ; retractall(new(_)), new(R)", "[[a]]"),
            ("R is floor(2 ** 55), truncate(2 ** 55) > 0 ; R is -1 >> 64", "[36028797018963968, -1]"),
            ("( X = 2.5 ; X = -2.5 ; X = 3 ), R is round(X)", "[3, -3, 3]"),
            ("R is 18446744073709551617 - 18446744073709551616", "[1]"),
            ("N is (1234567891 * 1103515245 + 12345) mod 4, way(N, R)", "[north]"),
            ("N is 2 ^ 56, way(N, R)", "[far]"),
        ],
    );
}

#[test]
fn arithmetic_is_right_wherever_the_expression_stands() {
    let cases = [
        ("-1 >> 64", "-1"),
        ("-5 << -70", "-1"),
        ("-(2 ^ 70) >> (2 ^ 70)", "-1"),
        ("floor(2 ** 55)", "36028797018963968"),
        ("ceiling(-(2 ** 55)) + round(2 ** 55) + truncate(2 ** 55)", "36028797018963968"),
        ("(2 ^ 128 - 1) mod (2 ^ 63 + 1)", "3"),
        ("(2 ^ 128 - 1) mod -9223372036854775808", "-1"),
        ("(2 ^ 128 - 1) div (2 ^ 63 + 1) - 2 ^ 65", "-4"),
        ("gcd(2 ^ 70 - 2 ^ 70, 0)", "0"),
        ("gcd(2 ^ 70 - 2 ^ 70, 2 ^ 70 - 2 ^ 70)", "0"),
    ];
    let mut clauses = String::from(
        "held(E, R) :- R is E + 0. held(E, R) :- R is +(+(E)). held(E, R) :- sum_list([E], R).
         held(E, R) :- list_max([E, E], R). held(E, R) :- G =.. [is, R, E], call(G).
         held(E, R) :- R is E, E =:= R, E >= R, E =< R, \\+ E < R, \\+ E > R, \\+ E =\\= R.
         held(E, R) :- assertz((made(X) :- X is E)), made(R), retract((made(_) :- _)).",
    );
    let mut goals = Vec::new();
    for (at, (expression, value)) in cases.into_iter().enumerate() {
        clauses += &format!("written({at}, R) :- R is {expression}, {expression} =:= R.\n");
        let goal = format!("written({at}, R) ; R is {expression} ; held({expression}, R)");
        goals.push((goal, format!("[{}]", [value; 9].join(", "))));
        let program = format!("agent_speak :- E = {expression}, R is E, E =:= R, R =:= {expression}, do(say(R)).");
        let said = load(&[("a.alp", &program)]).run(&Options::default()).unwrap().actions;
        assert_eq!(said[0].args()[0].to_string(), value, "{expression}");
    }
    check(&clauses, &goals.iter().map(|(goal, value)| (&**goal, &**value)).collect::<Vec<_>>());
}

#[test]
fn what_is_no_number_is_an_error_with_its_place() {
    for (goal, named) in [
        ("X is foo + 1", "`foo` is not a number"),
        ("\\+ 1 < size(X)", "`size/1` is not an arithmetic function"),
        ("X is \"a\"", "is not a number"),
        ("X is _ + 1", "unbound"),
        ("X = foo, 1 < X", "`foo/0` is not a number"),
        ("X = 0, _ is 1 mod X", "division by zero"),
    ] {
        let program = format!("agent_speak :- do(a),\n{goal}.");
        let error = try_load(&[("a.alp", &program)]).and_then(|agent| agent.run(&Options::default())).expect_err(goal);
        assert!(error.to_string().contains(named) && error.to_string().contains("a.alp:2:"), "{error}");
    }
}

#[test]
fn a_theory_may_expand_goals_add_to_modules_and_build_an_assert() {
    check(
        "goal_expansion(letters(L), L = [a, b]).
         goal_expansion(kind([a]), fail).
         goal_expansion(twice(X, Y), Y is 2 * X).
         kind(_). twice(_, wrong).
         direct(R) :- letters(L), ( L @< [a, hall] -> R = below ; R = wrong ).
         other:fact([a, b]). apart. other:fact(N) :- N is -1 >> 64.
         :- dynamic(other:spare/1). other:spare(1).
         :- dynamic(seen/1). seen(a). seen(b).",
        &[
            ("direct(R)", "[below]"),
            ("kind([a]), R = a ; kind([b]), R = b", "[b]"),
            ("maplist(twice, [1, 2], R)", "[[2, 4]]"),
            ("G =.. [twice, 3, R], call(G)", "[6]"),
            ("other:fact(R) ; other:spare(R)", "[[a, b], -1, 1]"),
            ("atom_concat(assert, z, Name), catch(call(Name, seen(c)), _, true), seen(R)", "[a, b, c]"),
        ],
    );
    check(":- dynamic(seen/1). :- atom_concat(assert, z, Name), call(Name, seen(c)).", &[("seen(R)", "[c]")]);
}

#[test]
fn a_tabled_predicate_has_its_least_fixed_point() {
    check(
        ":- use_module(library(tabling)).
         :- table path/2, cut_off/1, fib/2, same/1, mixed/1, fails/0.
         edge(a, b). edge(b, a). edge(b, c). edge(d, a).
         path(X, Y) :- path(X, Z), edge(Z, Y). path(X, Y) :- edge(X, Y).
         cut_off(X) :- member(X, [a, b, c, d]), \\+ path(a, X).
         fib(N, F) :- N < 2, !, F = N.
         fib(N, F) :- A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y.
         same(X) :- same(X). same(1.0). same(1). same([a, b]). same(f(X, X)).
         mixed(X) :- member(X, [hall, 10, g(a), f(b, a), f(a, z), 3, [yard]]).
         fails :- throw(oops).",
        &[
            ("path(a, R)", "[a, b, c]"),
            ("mixed(R)", "[3, 10, [yard], f(a, z), f(b, a), g(a), hall]"),
            ("cut_off(R)", "[d]"),
            ("fib(100, F), R is F - 354224848179261915000", "[75]"),
            ("same(R), float(R)", "[1.0]"),
            ("same(R), R = [_|_], R @< [a, hall]", "[[a, b]]"),
            ("same(f(a, R))", "[a]"),
            ("catch(fails, R, true) ; abolish_all_tables, cut_off(R)", "[oops, d]"),
        ],
    );
}

#[test]
fn tabled_calls_that_depend_on_each_other_find_every_path() {
    let (rng, mut clauses) = (&mut Rng::with_seed(0), String::new());
    clauses += ":- table((right/3, both/3, odd/3, even/3)).
        right(G, X, Y) :- edge(G, X, Z), ( Y = Z ; right(G, Z, Y) ).
        both(G, X, Y) :- both(G, X, Z), both(G, Z, Y) ; edge(G, X, Y).
        odd(G, X, Y) :- edge(G, X, Z), even(G, Z, Y). even(_, X, X). even(G, X, Y) :- odd(G, X, Y).\n";
    let mut goals = Vec::new();
    for graph in 0..30 {
        let mut paths: BTreeSet<_> = (0..12).map(|_| (rng.u8(..8), rng.u8(..8))).collect();
        clauses.extend(paths.iter().map(|(from, to)| format!("edge({graph}, {from}, {to}).\n")));
        for via in 0..8 {
            let is_joined = |&(from, to): &(u8, u8)| paths.contains(&(from, via)) && paths.contains(&(via, to));
            let more: Vec<_> = (0..64).map(|pair| (pair / 8, pair % 8)).filter(is_joined).collect();
            paths.extend(more);
        }
        for name in ["right", "both", "odd"] {
            let found = format!("member(X, [0, 1, 2, 3, 4, 5, 6, 7]), {name}({graph}, X, Y), N is 8 * X + Y");
            let expected: Vec<_> = paths.iter().map(|(from, to)| 8 * from + to).collect();
            goals.push((format!("findall(N, ({found}), Ns), sort(Ns, R)"), format!("[{expected:?}]")));
        }
    }
    check(&clauses, &goals.iter().map(|(goal, value)| (&**goal, &**value)).collect::<Vec<_>>());
}

#[test]
fn a_goal_may_load_a_file_while_the_theory_starts() {
    let run = |start: &str, data: &str| {
        let theory = format!("{start} poss(say(_), S, S). knows(v(X), _) :- use_module(library(lists)), place(X).");
        let files = [("a.can", "!g. +!g : v(X) <- say(X)."), ("a.pl", &theory), ("data.pl", data)];
        command_on(&files, &["run", "a.can", "--theory", "a.pl"])
    };
    for (start, data) in [
        (":- initialization(consult(data)). initial(s).", ":- dynamic(place/1). place(hall)."),
        (":- initialization(main). main :- consult(data). initial(s).", "place(hall)."),
        ("initial(s) :- ( true -> consult('data.pl') ; consult(absent) ).", "place(hall)."),
        ("initial(s) :- use_module(library(dif)), dif(a, b). place(hall).", ""),
        (":- use_module(data). initial(s). place(X) :- data:room(X).", ":- module(data, []). room(hall)."),
    ] {
        let reply = run(start, data);
        assert_eq!(reply.out.trim(), "say(hall)", "{start} {}", reply.err);
    }
    // These would mean something else if the file were there from the start.
    for (start, data, named) in [
        ("initial(s) :- consult(data). place(yard).", "place(hall).", "`place/1` of its own"),
        ("initial(s) :- retractall(place(_)), consult(data).", ":- dynamic(place/1). place(hall).", "this directive"),
    ] {
        let reply = run(start, data);
        assert!(reply.status == 2 && reply.err.contains(named), "{}", reply.err);
    }
}

#[test]
fn no_clause_is_lost_as_others_come_and_go() {
    let keys = ["a", "[a, b]", "f(a)", "1", "1.5", "18446744073709551616", "_", "_"];
    for seed in seeds(2) {
        let rng = &mut Rng::with_seed(seed);
        let mut pair = || [0, 1].map(|_| keys[rng.usize(..keys.len())]);
        let pairs: Vec<_> = (0..120).map(|_| pair()).collect();
        let fact = |[left, right]: [&str; 2], last: &str| format!("p({left}, {right}, {last})");
        let mut model: Vec<usize> = (0..4).collect();
        let given: Vec<_> = model.iter().map(|&at| fact(pairs[at], &at.to_string()) + ".").collect();
        let (mut steps, mut expected) = (Vec::new(), Vec::new());
        for (at, &pair) in pairs.iter().enumerate().skip(4) {
            let fits = |other: &usize| pair.iter().zip(pairs[*other]).all(|(&a, b)| a == b || a == "_" || b == "_");
            let found: Vec<usize> = model.iter().copied().filter(fits).collect();
            let (asked, new) = (fact(pair, "N"), fact(pair, &at.to_string()));
            let kind = rng.usize(..3);
            match kind {
                0 => model.insert(0, at),
                1 => model.push(at),
                _ => model.retain(|it| found.first() != Some(it)),
            }
            let changes =
                [format!("asserta({new})"), format!("assertz({new})"), format!("(retract({asked}) -> true ; true)")];
            steps.push(format!("step(Ns) :- findall(N, {asked}, Ns), {}.", changes[kind]));
            expected.push(found);
        }
        let once = ":- findall(Ns, step(Ns), Found), assertz(found(Found)).";
        let clauses = format!(":- dynamic(p/3). {} {} {once}", given.join(" "), steps.join("\n"));
        check(&clauses, &[("found(R)", &format!("[{expected:?}]"))]);
    }
}

#[test]
fn a_dynamic_clause_may_hold_a_long_list() {
    let items: Vec<_> = (0..1000).map(|at| format!("f({at}, [a])")).collect();
    check(
        &format!(":- dynamic(given/1). given([{}]).", items.join(", ")),
        &[("given(L), assertz(made(L)), retract(made(M)), L == M, length(M, R)", "[1000]")],
    );
}

#[test]
fn a_calculus_keeps_its_helpers_to_itself() {
    let theory = ":- use_module(library(fluent_calculus)).
        time_of(lunch, 12). outcome(a, b, c). member(_, _) :- false. ord_subtract(_, _, [broken]).
        initial_world([open([a, b]), open([a, hall])]).
        possible(close(R), Z) :- holds(open(R), Z), \\+ member(R, [R]).
        state_update(Z0, close(R), Z) :- update(Z0, [], [open(R)], Z).
        derived(lunch(T), _) :- time_of(_, T).";
    let program = "!g. +!g : lunch(12) <- close([a, hall]).";
    let property = "eventually (open([a, b]) & not open([a, hall]) & not broken)";
    assert_eq!(verdict(program, theory, property), Verdict::Proved);
    assert_eq!(verdict(program, theory, "always not (lunch(T) & T \\== 12)"), Verdict::Proved);
}

#[test]
fn a_state_keeps_its_numbers() {
    let mask =
        "initial(0). poss(mark(I), S0, S) :- integer(I), S is S0 + 2 ^ I. knows(odd, S) :- S > 2 ^ 64, S mod 2 =:= 1.";
    assert_eq!(verdict("!g. +!g <- mark(64); mark(0).", mask, "eventually odd"), Verdict::Proved);
    let routes = "initial([1.5-far, 1.0-near]). poss(go, S, S). knows(best(X), S) :- keysort(S, [_-X|_]).";
    assert_eq!(verdict("!g. +!g <- go.", routes, "always best(near)"), Verdict::Proved);
}

#[test]
fn an_agents_whole_number_stands_for_a_theorys_float() {
    let theory = ":- use_module(library(fluent_calculus)).
        initial_world([level(0.5), level(1.0), level(1.5), block(1)]).
        possible(take(_), _).
        state_update(Z0, take(X), Z) :- update(Z0, [], [level(X)], Z).
        derived(weight(2.0), _).
        derived(half(H), _) :- H is 6 / 2.
        derived(clear(X), Z) :- ground(X), \\+ holds(block(X), Z).";
    let program = "!g. +!g <- take(1).";
    let start = "level(1) & not ~level(1) & eventually not level(1)";
    for property in [start, "always (weight(2) & half(3) & not ~weight(2) & not clear(1) & level(0.5))"] {
        assert_eq!(verdict(program, theory, property), Verdict::Proved, "{property}");
    }
}

#[test]
fn what_cannot_be_made_safe_is_refused_by_name() {
    let wide = format!("wide(f({})).", ["1"; 256].join(","));
    for (clauses, named) in [
        ("knows(v(X), _) :- X is 2 ^ 64.", "18446744073709551616"),
        ("knows(v(X), _) :- X is 1 rdiv 3.", "rational"),
        (":- use_module(library(dif)). knows(v(X), _) :- dif(X, a).", "dif(_0, a)"),
        ("knows(v(_), _) :- halt.", "halt/0"),
        ("knows(v(_), _) :- consult(other).", "consult/1"),
        ("knows(v(_), _) :- catch(halt, _, true).", "halt/0"),
        ("goal_expansion(a, b) :- prolog_load_context(module, user).", "prolog_load_context/2"),
        ("lists:member(a, b).", "lists:member/2"),
        ("knows(v(X), _) :- X is foo + 1.", "`foo` is not a number"),
        ("'$tell'(x).", "reserved"),
        (":- false.", "directive fails"),
        (":- table(p/0). :- table(q/0). p :- \\+ q. q :- \\+ p. knows(v(a), _) :- p.", "`p/0` depends on itself"),
        (":- table(p/1). p(a) :- findall(X, p(X), []). knows(v(X), _) :- p(X).", "`p/1` depends on itself"),
        (":- table(p/0). :- table(q/0). p :- catch(q, _, true). q :- throw(x). knows(v(a), _) :- p.", "cannot catch"),
        (":- table(p/1). p(X) :- p(X) ; absent(X). knows(v(X), _) :- p(X).", "`absent/1` is not defined"),
        (":- table(p/1). p(X) :- X is 1 rdiv 3. knows(v(a), _) :- p(_).", "rational"),
        (":- table(p/1). :- dynamic(p/1).", "tabled and dynamic"),
        (&wide, "255 arguments"),
    ] {
        let files = [("a.can", "!g. +!g : v(X) <- say(X)."), ("a.pl", &format!("{IDLE} knows(u, _). {clauses}"))];
        let error = try_load(&files).and_then(|agent| agent.run(&Options::default())).expect_err(clauses).to_string();
        assert!(error.contains(named), "{error}");
    }
}

#[test]
fn a_theory_loads_files_and_prints_nothing_among_the_results() {
    let theory = format!(
        ":- use_module(places). :- set_prolog_flag(unknown, warning). :- initialization(write('error(early)')).
         {IDLE} knows(v(X), _) :- ( missing ; write(user_error, late), place(X) )."
    );
    let places = ":- module(places, [place/1]). place(X) :- room(X). room(hall).";
    let files =
        [("a.can", "!g. +!g : v(X) <- say(X)."), ("a.pl", &theory), ("places.pl", places), ("b.pl", "room(x).")];
    let reply = command_on(&files, &["run", "a.can", "--theory", "a.pl", "--json"]);
    assert_eq!(reply.json()["actions"], serde_json::json!(["say(hall)"]));
    assert!(reply.err.contains("error(early)") && reply.err.contains("late"), "{}", reply.err);
    let clash = command_on(&files, &["run", "a.can", "--theory", "a.pl", "--theory", "b.pl"]);
    assert!(clash.status == 2 && clash.err.contains("`room/1` of its own"), "{}", clash.err);
}

#[test]
fn a_logic_program_keeps_its_terms_across_a_pause() {
    let program = "way(0, north). way(1, east).
        agent_speak :- Big is 2 ^ 70 + 1, Pairs = [1.5-far, 1.0-near], L = [a, b, c, d, e, f, g, h], do(wait(1.0)),
            N is Big mod 2, way(N, W), keysort(Pairs, [_-First|_]), L = [_|T], compare(O, T, [b, c, d, e, f, g, h, i]),
            do(say(W, First, O)).";
    let found = load(&[("a.alp", program)]).run(&Options::default()).unwrap().actions;
    assert_eq!(found, ["wait(1)", "say(east, near, '<')"].map(|text| text.parse().unwrap()));
    let third = load(&[("a.alp", "agent_speak :- X is rdiv(1, 3), do(wait), number(X).")]).run(&Options::default());
    assert!(third.err().is_some_and(|error| error.to_string().contains("rational")));
}

#[test]
fn the_engines_agree_on_shared_variables_and_odd_values() {
    let shared =
        format!("{PRAGMA}!g. +!g <- !match([1, 2, Y | T], [X, X, X]). +!match(L, L) <- same. +!match(_, _) <- other.");
    assert_eq!(traces(&load(&[("a.asl", &shared)]), &Options::default()), ["other"]);
    let odd = "!g. +!g <- A = 1 / 0; B = -A; N = 0 / 0; W = ~wet; V = ~W; !h(f(A, B), N, V).
               +!h(f(A, B), N, V) : A > 3 & B < 3 & .number(N) & V == ~wet <- .print(A, B, N, V).";
    for engine in ENGINES {
        let run = load(&[("a.asl", odd)]).run(&Options::default().engine(engine)).unwrap();
        assert_eq!(run.output, ["[a] Infinity-InfinityNaN~wet"]);
    }
}

#[test]
fn the_engines_match_random_terms_alike() {
    for seed in seeds(3) {
        let (name, pragma) = [("a.asl", PRAGMA), ("a.can", ""), ("a.asl", "")][seed as usize % 3];
        let program = pragma.to_owned() + &random::matches(&mut Rng::with_seed(seed), 30);
        let (agent, options) = (load(&[(name, &program)]), Options::default().select(Select::Jason));
        let [prolog, native] = ENGINES.map(|engine| agent.run(&options.clone().engine(engine)).unwrap().actions);
        assert_eq!(prolog, native, "{program}");
        let count = |name| native.iter().filter(|action| action.name() == Some(name)).count();
        assert!(count("say") == 30 && count("matched") > 0 && count("matched") + count("differ") == 30, "{program}");
    }
}
