//! PRS: graphs, goal-conditions, waits and preserves.

use agentlp::{Agent, Options};

use super::{assert_exercised, assert_refused, traces_of};
use crate::support::{command_on, load, spell, traces_with};

fn traces(text: &str) -> Vec<String> {
    traces_of("agent.prs", text)
}

const FALLBACK: &str = "!g. +!g <- +x; a; -x; ?x. +!g : not x <- b.";
const WAIT: &str = "!g. !h. +!g <- wait(open); enter. +!h <- a; b; c; +open; -open.";
const PASSIVE: &str = "ok. !g. +!g <- preserve(!work, ok); done. +!work <- a; -ok; b.";
const ACTIVE: &str = "ok. !g. +!g <- maintain(!work, ok); done. +!work <- a; -ok; b.
    +!fix achieves ok <- mend; +ok.";
const ACTIVE_BLOCKED: &str = "ok. !g. +!g <- maintain(!work, ok). +!work <- a; ?false.";
const UNRECOVERED: &str = "ok. !g. +!g <- maintain(!work, ok). +!work <- -ok; b. +!fix achieves ok <- mend; ?false.";
const NESTED: &str = "ok. lit. !g. +!g <- maintain(!work, ok). +!work <- preserve(!read, lit); finished.
    +!work : not lit <- rest. +!read <- -ok; turn_page. +!fix achieves ok <- -lit; mend; +ok.";

#[test]
fn each_rule_is_exercised() {
    let programs = [
        FALLBACK,
        WAIT,
        PASSIVE,
        ACTIVE,
        ACTIVE_BLOCKED,
        UNRECOVERED,
        NESTED,
        "action sense_act <- +up. !g. +!g : not x <- +x; ?up; ?y. +!g : x.",
    ];
    assert_exercised(include_str!("../../../prelude/prs.pl"), "agent.prs", &programs);
}

#[test]
fn the_examples_have_the_papers_traces() {
    let graph = traces_with(&Agent::load("programs/theorem6.prs").unwrap(), &Options::default());
    assert_eq!(graph.len(), 53);
    assert!(graph.contains(&"t1a t1b t2a t3a t3b t5a t2b t4a t4b t5b t6a t6b".to_owned()));
    assert_eq!(
        traces_with(&Agent::load("programs/travel.prs").unwrap(), &Options::default()),
        ["fill_bottle pack lock_door set_off open_umbrella walk(home,uni)", "take_bus(home,uni)"]
    );
}

#[test]
fn a_blocked_graph_gives_way_to_another_plan() {
    assert_eq!(traces(FALLBACK), ["a b", "b"]);
    assert_eq!(traces("!g. +!g <- a; !missing."), ["a : failed"]);
}

#[test]
fn a_selected_rule_is_struck_out_whole_unless_it_says_each() {
    let text = "door(1). door(2). !g. +!g : door(D) <- try(D); ?D = 2.";
    assert_eq!(traces(text), ["try(1) : failed", "try(2)"]);
    assert_eq!(traces(&text.replace(": door", ": each door")), ["try(1) try(2)", "try(2)"]);
}

#[test]
fn tests_choose_a_branch_but_an_action_commits_to_its_own() {
    let tests = "p. !g. +!g <- { s -> ?p -> yes; s -> ?not p -> no; yes -> a -> end; no -> b -> end }.";
    assert_eq!(traces(tests), ["a"]);
    assert_eq!(traces("action a. action b : p. !g. +!g <- { s -> a -> end; s -> b -> end }."), [": failed", "a"]);
}

#[test]
fn a_graph_ends_when_every_branch_has_and_a_join_needs_all_its_inputs() {
    assert_eq!(traces("!g. +!g <- { s -> a -> l, r; l -> b -> x; r -> c -> y }."), ["a b c", "a c b"]);
    assert_eq!(traces("!g. +!g <- { s -> a -> l; s -> b -> r; l, r -> c -> end }."), ["a : failed", "b : failed"]);
    assert_eq!(traces("!g. !h. +!g <- {}. +!h <- { s -> true -> end }."), [""]);
}

#[test]
fn a_loop_renews_its_own_variables_and_keeps_the_others() {
    let text = "n(0). limit(2). !count(up). +!count(Way) <- {
        start -> ?limit(Most) -> top;
        top -> ?n(N) & N < Most -> s1;  s1 -> say(Way, N) -> s2;  s2 -> -+n(N + 1) -> s3;  s3 -> -+limit(9) -> top;
        top -> ?n(N) & N >= Most -> out;  out -> stop(N) -> end }.";
    assert_eq!(traces(text), ["say(up,0) say(up,1) stop(2)"]);
}

#[test]
fn a_subgoal_hands_back_only_the_bindings_of_the_plan_that_ends() {
    let text = "!g. +!g <- !find(X); use(X). +!find(1) <- look; ?false. +!find(2).";
    assert_eq!(traces(text), ["look use(2)", "use(2)"]);
    assert_eq!(traces("!g. +!g <- achieve(at(P)); use(P). +!go achieves at(shop) <- go."), ["go use(shop)"]);
}

#[test]
fn a_goal_condition_takes_the_rules_whose_own_entails_it() {
    let library = "+!both achieves p & q <- both. +!one achieves p <- one. +!some achieves q | r <- some.
        +!go(X) achieves at(X) & not home <- go(X). +!fill achieves level(9) <- fill. +!off achieves ~lit <- off.";
    let cases: [(&str, &[&str]); 9] = [
        ("p", &["both", "one"]),
        ("q & p", &["both"]),
        ("q", &["both"]),
        ("r | q", &["both", "some"]),
        ("at(1) | at(2)", &["go(1)", "go(2)"]),
        ("not (home | not at(3))", &["go(3)"]),
        ("level(L) & L > 5", &["fill"]),
        ("level(L) & L > 9", &[": failed"]),
        ("not lit", &["off"]),
    ];
    for (goal, wanted) in cases {
        assert_eq!(traces(&format!("!g. +!g <- achieve({goal}). {library}")), wanted, "{goal}");
    }
}

#[test]
fn an_adopted_wait_misses_no_moment_and_never_fails() {
    assert_eq!(traces(WAIT), ["a b c : stuck", "a b c enter"]);
    assert_eq!(traces("!g. +!g <- wait(never). +!g : false <- other."), [": stuck"]);
    assert_eq!(traces("m(1). m(2). !g. +!g <- wait(m(X)); reply(X)."), ["reply(1)", "reply(2)"]);
}

#[test]
fn the_world_wakes_a_waiting_agent_however_often_it_acts_first() {
    let theory =
        "poss enter. exogenous knock. exogenous unlock. poss knock if not heard. poss unlock if heard & not open.
        knock causes heard. unlock causes open.";
    let agent = load(&[("agent.prs", "!g. +!g <- wait(open); enter."), ("door.sit", theory)]);
    assert_eq!(traces_with(&agent, &Options::default()), ["knock unlock enter"]);
    assert_eq!(spell(&agent.run(&Options::default()).unwrap().actions), "knock unlock enter");
}

#[test]
fn a_wait_lasts_as_long_as_sensing_changes_anything() {
    let clock = "time(0). action sense_act : time(T) & T < 20 <- -time(T), +time(T + 1). action ring. !g.";
    assert_eq!(traces(&format!("{clock} +!g <- wait(time(20)); ring.")), ["ring"]);
    assert_eq!(traces(&format!("{clock} +!g <- wait(time(21)); ring.")), [": stuck"]);
}

#[test]
fn a_passive_preserve_aborts_and_an_active_one_recovers() {
    assert_eq!(traces(PASSIVE), ["a : failed"]);
    assert_eq!(traces(ACTIVE), ["a mend b done"]);
    assert_eq!(traces(ACTIVE_BLOCKED), ["a : failed"]);
    assert_eq!(traces(UNRECOVERED), ["mend : failed"]);
    assert_eq!(traces("ok. !g. +!g <- maintain(!work, ok). +!work <- a; -ok; b."), ["a : failed"]);
}

#[test]
fn a_recovery_that_ends_in_vain_is_tried_again() {
    let text = "!g. +!g <- maintain(!work, ok). +!work <- a.
        +!fix achieves ok : not warm <- heat; +warm. +!fix achieves ok : warm <- mend; +ok.";
    assert_eq!(traces(text), ["heat mend a"]);
}

#[test]
fn a_suspended_program_is_only_notified() {
    assert_eq!(traces(NESTED), ["mend rest"]);
    let wait = "ok. !g. +!g <- maintain(!work, ok). +!work <- (wait(bell); answer) || -ok.
        +!fix achieves ok <- +bell; -bell; mend; +ok.";
    assert_eq!(traces(wait), ["mend : stuck", "mend answer"]);
    let pruned = "ok. !g. +!g <- preserve(!work, ok). +!g : not ok <- other. +!work <- wait(never) || -ok.";
    assert_eq!(traces(pruned), ["other"]);
}

#[test]
fn a_malformed_graph_is_refused_with_the_node_at_fault() {
    assert_refused(
        "agent.prs",
        &[
            ("+!g <- { s0 -> a -> s1; s11 -> b -> s2 }.", "to the state node `s11`", "s11"),
            ("+!g <- { s0 -> a -> s1; x -> b -> y; y -> c -> x }.", "to the state node `x`", "x"),
            ("+!g <- { s0, s1 -> a -> s2 }.", "to the state node `s1`", "s1"),
            ("+!g <- {\n s0 -> a -> s1;\n t2: s1 -> b;\n}.", "`t2` has no output state", "b"),
            ("+!g <- { s0 -> a -> s1; -> !h -> s1 }.", "`!h` has no input state", "!h"),
            ("+!g <- { s0 -> a -> s1; s0 -> s1 -> s2 }.", "state node `s1` stands where a step should", "s1"),
            ("+!g <- { s0 -> a -> b -> s1 }.", "`a` is followed by a further arrow", "a"),
            ("+!g <- { t: s0 -> a -> s1; t: s1 -> b -> s2 }.", "two transition nodes are named `t`", "t"),
            ("+!g <- { t: s0 -> a -> t }.", "`t` is both a state node and a transition node", "t"),
            ("+!g <- { s0 -> a -> s1, s1 }.", "`s1` is listed twice", "s1"),
            ("+!g <- { s0 -> a -> S1 }.", "expected a state node", "S1"),
            ("+!g <- { s0 -> a -> s1. s1 -> b -> s2. }.", "expected `;` or `}`", "."),
            ("+!g <- preserve(a, p).", "expected a goal", "a"),
            ("+!g <- wait(5).", "not a condition", "5"),
            ("+b <- a.", "no such trigger", "+b"),
            ("+!g <- !!h.", "no such step", "!!h"),
            ("action a. +!g <- { s0 -> b -> s1 }.", "`b/0` is not declared", "b"),
        ],
    );
}

#[test]
fn a_failure_is_told_with_its_place() {
    let told = |text| command_on(&[("agent.prs", text)], &["run", "agent.prs"]).err;
    assert!(told(PASSIVE).contains("the intention `!g` failed: `preserve(!work, ok)` was aborted"));
    let test = told("!g.\n+!g <- !h.\n+!h <- a;\n  ?p.");
    assert!(test.contains("`?p` does not hold") && test.contains("agent.prs:4:3"), "{test}");
    assert!(told("!g. +!g <- { s -> ?p -> e; s -> ?q -> e }.").contains("no transition can fire from `s`"));
    assert!(told("!g. +!g <- wait(p).").contains("no step is possible for `!g <- wait(p)`"));
}
