//! Goal-directed 3APL.

use agentlp::{Agent, Loader, Options, Source};

use super::{assert_exercised, assert_refused, traces_of};
use crate::support::{command_on, load, spell, traces_with};

fn traces(text: &str) -> Vec<String> {
    traces_of("agent.3apl", text)
}

const REVISED_GOAL: &str = "heavy(a). light(c). !on(a, b). action put(X, Y) <- +on(X, Y).
    -!on(X, Y) : heavy(X) & light(Z) <- !on(Z, Y). +!on(X, Y) : not heavy(X) <- put(X, Y).";
const LOOP: &str =
    "n(0). plan while (n(N) & N < 2) { if (N = 0) { first } else { later(N) } -+n(N + 1) }; ?n(N); stop(N).";
const CHOICE: &str = "p. plan !go. revise !go <- either { ?p; a } or { ?q; b }; either { ?q; c } or { d }.";

#[test]
fn each_rule_is_exercised() {
    assert_exercised(include_str!("../../../prelude/3apl.pl"), "agent.3apl", &[REVISED_GOAL, LOOP, CHOICE]);
}

#[test]
fn the_tower_of_section_5_is_built() {
    let agent = Agent::load("programs/blocks.3apl").unwrap();
    let shortest = agent.query("agent_speak, knows(on(a, X))", &Options::default().limit(1)).unwrap().answers.remove(0);
    assert_eq!(spell(&shortest.actions), "move(c,a,fl) move(b,fl,c) move(a,fl,b)");
    assert_eq!(shortest.bindings[0].1.to_string(), "b");
    let run = agent.run(&Options::default()).unwrap();
    assert_eq!(spell(&run.actions), "move(c,a,fl) move(a,fl,b) move(a,b,fl) move(b,fl,c) move(a,fl,b)");
}

#[test]
fn belief_queries_follow_definition_15() {
    assert_eq!(traces("p(a). q(b). plan ?p(X) | q(X); use(X)."), ["use(a)"]);
    assert_eq!(traces("p(a). q(b). plan ?r(X) | q(X) | p(X); use(X)."), ["use(b)"]);
    assert_eq!(traces("p(a). q(b, c). plan ?not p(X) & q(X, Y); use(Y)."), [": stuck"]);
    assert_eq!(traces("p(a). q(b, c). plan ?q(X, Y) & not p(X); use(Y)."), ["use(c)"]);
}

#[test]
fn a_goal_query_asks_one_goal_for_what_is_not_believed() {
    let rules = "+!p & q <- together; +p; +q. +!p, !q : apart <- both; +p; +q.";
    assert_eq!(traces(&format!("!q & p. {rules}")), ["together"]);
    assert_eq!(traces(&format!("!p. !q. {rules}")), [": stuck"]);
    assert_eq!(traces(&format!("apart. !p. !q. {rules}")), ["both : stuck"]);
    assert_eq!(traces("p. !p & q. +!p <- a. +!q <- b; +q."), ["b"]);
    assert_eq!(traces("p. q :- p. !p. !q. +!p <- a."), [""]);
}

#[test]
fn a_goal_outlives_a_plan_that_misses_it_and_a_plan_does_not_outlive_its_goal() {
    assert_eq!(traces("!p. +!p : not tried <- a; +tried. +!p : tried <- b; +p; never."), ["a b"]);
}

#[test]
fn goals_are_revised_generated_extended_and_dropped() {
    assert_eq!(traces(REVISED_GOAL), ["put(c,b)"]);
    assert_eq!(traces("-!true : not fed <- !fed. +!fed <- eat; +fed."), ["eat"]);
    assert_eq!(traces("!p. -!p <- !p, !q. +!p : q <- a; +p. +!q <- b; +q."), ["b a"]);
    assert_eq!(traces("!p & q. -!q & p <- true."), [""]);
    // Definition 20 removes only a goal that equals the head, and adds none that is believed.
    assert_eq!(traces("!p & q. -!p <- true."), [": stuck"]);
    assert_eq!(traces("q. !p. -!p <- !q."), [": stuck"]);
}

#[test]
fn plan_revision_rewrites_a_prefix() {
    assert_eq!(traces("plan a; b; c. revise a; b <- d."), ["a b c", "d c"]);
    assert_eq!(traces("plan a; b. revise b; c <- d. revise a : false."), ["a b"]);
    assert_eq!(traces("plan !n(2). revise !n(0). revise !n(N) : N > 0 <- say(N); !n(N - 1)."), ["say(2) say(1)"]);
    assert_eq!(traces("plan a; !p."), ["a : stuck"]);
    assert_eq!(traces(CHOICE), ["a d"]);
}

#[test]
fn a_condition_binds_within_its_block_and_a_test_binds_for_good() {
    assert_eq!(traces(LOOP), ["first later(1) stop(2)"]);
    assert_eq!(traces("p(1). q(2). plan if (p(X)) { a(X) }; ?q(X); b(X)."), ["a(1) b(2)"]);
    assert_eq!(traces("p(1). q(1). q(2). plan if (true) { ?p(X) }; ?q(X); b(X)."), ["b(1)"]);
    assert_eq!(traces("q. plan if (p) { a } elif (r) { b } else if (q) { c } else { d }."), ["c"]);
}

#[test]
fn plans_for_different_goals_interleave_and_a_goal_has_one_at_a_time() {
    assert_eq!(traces("!p. !q. +!p <- a; b; +p. +!q <- c; +q."), ["a b c", "a c b", "c a b"]);
    assert_eq!(traces("!p & q. +!p <- a; b; +p. +!q <- c; +q."), ["a b c", "c a b"]);
    assert_eq!(
        traces("dirt(1). dirt(2). +!true : dirt(X) <- suck(X); -dirt(X)."),
        ["suck(1) suck(2)", "suck(2) suck(1)"]
    );
}

#[test]
fn the_general_semantics_lets_a_goal_have_several_plans() {
    let source = Source::new("agent.3apl", "!p. action a. action b <- +p. +!p <- a; b.");
    let general = Loader::new(source).semantics("3apl-general").load().unwrap();
    assert_eq!(
        traces_with(&general, &Options::default().max_actions(3)),
        ["a a b", "a a b : stuck", "a b", "a b : stuck"]
    );
}

#[test]
fn a_theory_posts_goals_and_may_reach_them() {
    let theory =
        "poss fetch. fetch causes water. exogenous rain. poss rain if not water. rain causes water. event +!water.";
    let agent = load(&[("agent.3apl", "+!water <- fetch."), ("well.sit", theory)]);
    assert_eq!(traces_with(&agent, &Options::default()), ["fetch", "rain"]);
}

#[test]
fn an_unsafe_sentence_is_refused_with_its_variable() {
    assert_refused(
        "agent.3apl",
        &[
            ("plan move(X).", "plan is unsafe: `X`", "X"),
            ("+!on(X, Z) <- move(X, Y, Z).", "plan selection rule is unsafe: `Y`", "Y"),
            ("+!p : not q(X) <- a(X).", "`X` may be unbound in `a(X)`", "X"),
            ("+!p : q(X) | r(Y) <- !s(X).", "`X` may be unbound in `s(X)`", "X"),
            ("+!p : X = Y <- a(X).", "unsafe: `X`", "X"),
            ("-!p(X) <- !q(X, Z).", "goal revision rule is unsafe: `Z`", "Z"),
            ("revise ?p(X); a(X) <- b(X).", "plan revision rule is unsafe: `X`", "X"),
            ("plan if (p(X)) { a } else { b(X) }.", "unsafe: `X`", "X"),
            ("plan while (p(X)) { a(X) }; b(X).", "`X` may be unbound in `b(X)`", "X"),
            ("plan either { ?p(X) } or { a }; b(X).", "unsafe: `X`", "X"),
            ("!on(X, b).", "the variable `X`", "X"),
            ("!p | q.", "a conjunction of atoms", "p | q"),
            ("+b <- a.", "expected `!`", "b"),
            ("-!p <- a.", "expected `!goal` or `true`", "a"),
            ("plan if p { a }.", "expected `(`", "p"),
            ("plan a || b.", "expected `;` or `.`", "||"),
            ("plan if (p) {\n a b\n}.", "expected `}`", "b"),
            ("action a. revise b <- a.", "`b/0` is not declared", "b"),
        ],
    );
    load(&[(
        "agent.3apl",
        "plan(x). revise. +!p(X) : Y = X + 1 & (q(Z) | r(Z)) <- a(Y, Z); -s(_). revise a(X); !b(Y) <- c(X, Y).",
    )]);
}

#[test]
fn a_stuck_run_tells_what_is_left() {
    let reply = command_on(&[("agent.3apl", "!p.\n+!p <- a;\n  !missing.")], &["run", "agent.3apl"]);
    assert!(reply.err.contains("no rule revises the abstract plan `!missing`"), "{}", reply.err);
    assert!(reply.err.contains("`!p <- !missing`") && reply.err.contains("agent.3apl:3:4"), "{}", reply.err);
}
