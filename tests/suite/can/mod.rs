//! CAN and CANPlan: the examples of Sardina and Padgham's paper, lookahead, and what a user is told.

mod engines;
mod theorems;

use agentlp::{Agent, Limit, Options, Outcome};
pub use engines::random_program;

use crate::support::{ENGINES, command, command_on, load, spell, traces, try_load};

const STUDENT: &str = include_str!("../../../programs/student.can");
const EXAMPLE_11: &str = include_str!("../../../programs/example11.can");

fn can(text: &str) -> Agent {
    load(&[("a.can", text)])
}

fn all(text: &str) -> Vec<String> {
    traces(&can(text), &Options::default())
}

/// The actions and the outcome of `run`, on which both engines must agree.
fn run(agent: &Agent) -> (String, Outcome) {
    let [prolog, native] = ENGINES.map(|engine| {
        let run = agent.run(&Options::default().engine(engine).max_actions(50)).unwrap();
        (spell(&run.actions), run.ending.outcome)
    });
    assert_eq!(prolog, native, "the engines disagree");
    native
}

/// The student, with another initial goal.
fn student(body: &str) -> String {
    STUDENT.replace("\n!publish.", &format!("\n!day. +!day <- {body}."))
}

#[test]
fn examples_1_to_3_a_walk_that_cannot_be_prepared_gives_way_to_a_taxi() {
    assert_eq!(all(&student("!travel_to(uni)")), ["taxi(uni)"]);
    assert_eq!(all(&(student("!travel_to(uni)") + "owns(umbrella).")), ["fetch(umbrella) walk(uni)", "taxi(uni)"]);
}

#[test]
fn example_6_a_goal_comes_back_to_a_plan_that_failed() {
    let text = "at(home). raining.
        action look_out. action walk : not raining <- +at(uni). action wait_for_taxi <- -raining.
        +!travel <- look_out; walk. +!travel <- wait_for_taxi; ?taxi. !day.";
    let outcome = |body: &str| run(&can(&format!("{text} +!day <- {body}.")));
    assert_eq!(outcome("!travel"), ("look_out wait_for_taxi".into(), Outcome::Failed));
    assert_eq!(
        outcome("goal(at(uni), !travel, cancelled)"),
        ("look_out wait_for_taxi look_out walk".into(), Outcome::Success)
    );
    assert_eq!(outcome("goal(at(uni), !travel, not raining)"), ("look_out wait_for_taxi".into(), Outcome::Failed));
}

#[test]
fn example_7_a_motivation_adopts_a_goal_unless_it_has_failed() {
    assert_eq!(all(&student("+accepted")), ["polish"]);
    assert_eq!(all(&student("+withdrawn; +accepted")), [""]);
}

#[test]
fn examples_5_and_10_lookahead_keeps_money_for_the_hotel() {
    let both = "!arrange(flight) || !arrange(hotel)";
    let safe = ["book(flight,economy) book(hotel,single)", "book(hotel,single) book(flight,economy)"];
    assert_eq!(all(&student(both)), ["book(flight,business) : failed", safe[0], safe[1]]);
    assert_eq!(all(&student(&format!("plan({both})"))), safe);
}

#[test]
fn the_student_gives_the_talk_in_every_run() {
    let found = all(STUDENT);
    assert_eq!(found.len(), 8);
    assert!(found.iter().all(|trace| trace.ends_with("give_talk fly(home)")), "{found:?}");
}

#[test]
fn example_11_recovery_finds_a_way_that_lookahead_cannot() {
    let planned = EXAMPLE_11.replace("<- !e.", "<- plan(!e).");
    assert_eq!(all(EXAMPLE_11), ["act1 act3 act2"]);
    assert_eq!(all(&planned), [": failed"]);
    assert_eq!(all(&(planned + "+!e <- act1; ?p; act3; act2.")), ["act1 act3 act2"]);
}

#[test]
fn verbose_names_the_same_rules_on_both_engines() {
    for file in ["programs/example11.can", "programs/student.can"] {
        let [prolog, native] = ["prolog", "native"].map(|engine| command(&["run", file, "-v", "--engine", engine]).err);
        assert_eq!(prolog, native);
    }
    insta::assert_snapshot!(command(&["run", "programs/example11.can", "--verbose"]).err);
}

#[test]
fn a_failed_intention_is_told_with_its_step_and_its_plans() {
    let programs = [
        "door(front). door(back). action knock(D). action enter(D) : unlocked(D).\n!in.\n+!in : door(D) <- knock(D); enter(D).",
        "!a.\n+!a <- !b(1).\n+!b(N) : N > 1.",
        "!a.\n+!a <- ?p(X); go(X).\n+!a <- go(Y).",
        "!a.\n+!a <- plan(go; ?there).",
        "!a.\n+!a <- goal(there, !b, lost); rest.\n+!b <- +lost.",
        "!a.\n+!a <- goal(at(X), !b, false).\n+!b.",
    ];
    let told = programs.map(|text| {
        let [prolog, native] =
            ["prolog", "native"].map(|engine| command_on(&[("a.can", text)], &["run", "a.can", "--engine", engine]));
        assert_eq!((prolog.status, native.status, &prolog.err), (1, 1, &native.err));
        native.err
    });
    insta::assert_snapshot!(told.join("\n"));
}

const ROADS: &str = "at(1). road(1, 2). road(2, 1). road(2, 3). road(3, 1). road(3, 4).
    action go(Y) <- -at(_), +at(Y).
    +!reach(X) : at(Y) & road(Y, Z) <- go(Z); !reach(X). +!reach(X) : at(X). !trip.";

#[test]
fn a_run_keeps_to_one_solution_of_a_cyclic_library() {
    let (actions, outcome) = run(&can(&format!("{ROADS} +!trip <- plan(!reach(4)).")));
    assert_eq!((&*actions, outcome), ("go(2) go(3) go(4)", Outcome::Success));
    assert_eq!(run(&can(&format!("{ROADS} +!trip <- plan(!reach(5))."))), (String::new(), Outcome::Failed));
}

#[test]
fn lookahead_ends_on_left_recursion() {
    let text = "n(0). action up : n(N) & N < 5 <- -n(N), +n(N + 1). +!many <- !many; up. +!many. !g.";
    assert_eq!(run(&can(&format!("{text} +!g <- plan(!many; ?n(3))."))), ("up up up".into(), Outcome::Success));
    assert_eq!(all(&format!("{text} +!g <- plan(!many; ?n(6)).")), [": failed"]);
}

#[test]
fn lookahead_looks_again_when_the_world_changes() {
    let text =
        "open(left). open(right). action start. action pass(D) : open(D). action shut : open(left) <- -open(left).
        !g. !other. +!g <- plan(start; !leave). +!leave <- pass(left). +!leave <- pass(right). +!other <- shut.";
    let found = all(text);
    assert!(found.contains(&"start shut pass(right)".into()) && found.contains(&"start pass(left) shut".into()));
    assert!(!found.iter().any(|trace| trace.contains("shut pass(left)")), "{found:?}");
}

#[test]
fn a_limit_within_lookahead_is_never_taken_for_no_plan() {
    let agent = can("!g. +!g <- plan(!count(0)). +!g <- give_up. +!count(N) <- !count(N + 1).");
    for engine in ENGINES {
        let run = agent.run(&Options::default().engine(engine).max_states(200)).unwrap();
        assert!(run.actions.is_empty() && matches!(run.ending.limit, Some(Limit::Step(_))), "{run:?}");
    }
}

#[test]
fn lookahead_cannot_see_the_actual_world() {
    let program = ("a.can", "!g. +!g <- plan(look; ?gold; grab).");
    let sit = "initially unknown gold. poss grab. look senses gold.";
    let prolog = ":- use_module(library(fluent_calculus)).
        initial_world([]). initial_world([gold]). possible(look, _). possible(grab, _). state_update(Z, _, Z).
        sensed(look, gold, Z) :- holds(gold, Z).";
    let found = |theory| traces(&load(&[program, theory]), &Options::default());
    assert_eq!(found(("a.sit", sit)), ["look : failed", "look grab"]);
    assert_eq!(found(("a.pl", prolog)), ["look : failed", "look grab"]);
    let barren = format!("{sit} actually not gold.");
    assert_eq!(found(("a.sit", &barren)), ["look : failed"]);
}

#[test]
fn a_waiting_intention_is_stuck_and_not_dropped() {
    assert_eq!(all("!a. !b. +!a <- ??ready; go. +!b <- prepare; +ready."), ["prepare go"]);
    assert_eq!(all("!a. +!a <- ??ready; go. +!a <- other."), [": stuck", "other"]);
}

#[test]
fn an_external_event_and_a_percept_start_intentions_under_a_theory() {
    let program = ("a.can", "+!tidy <- open. +dirt <- sweep.");
    let theory = ("a.sit", "poss open, sweep. initially unknown dirt. open senses dirt. event +!tidy.");
    assert_eq!(traces(&load(&[program, theory]), &Options::default()), ["open", "open sweep"]);
}

#[test]
fn can_verify_files_have_several_belief_bases_and_capitalised_atoms() {
    let text = "// Initial belief bases\n1. Door_open\n2. Door_shut, has_key\n3. Door_shut\n// External events\nleave
        // Plan library\nleave : true <- goal(Door_open, unlock_door, false);\n  walk.
        unlock_door : has_key <- turn_key.
        // Actions description\nturn_key : Door_shut & has_key <- <{Door_shut},\n {Door_open}>\nwalk : Door_open <- <{}, {}>";
    assert_eq!(all(text), [": stuck", "turn_key walk", "walk"]);
    let error = try_load(&[("a.can", &text.replace("<{}, {}>", "<{}>"))]).unwrap_err().to_string();
    assert!(error.contains("expected `,`, found `>`") && error.contains("a.can:14"), "{error}");
}
