//! One program under each kind of theory, the Wumpus world, and live environments.

use agentlp::{Options, Verdict};

use crate::support::{ENGINES, Reply, command, command_on, load, spell, traces};

#[allow(dead_code, reason = "its main is not called")]
#[path = "../../examples/lift.rs"]
mod lift;

macro_rules! program {
    ($name:literal) => {
        ($name, include_str!(concat!("../../programs/", $name)))
    };
}

#[test]
fn the_gold_miner_has_the_same_traces_in_each_calculus() {
    let (miner, options) = (program!("gold_miner.asl"), Options::default().max_actions(7));
    let anywhere = program!("gold_miner.sit").1.replace("actually", "// actually");
    let expected = traces(&load(&[miner, ("mine.sit", &anywhere)]), &options);
    assert_eq!(expected.iter().filter(|trace| !trace.contains(':')).count(), 6);
    for calculus in [program!("calculi/situations.pl"), program!("calculi/fluents.pl"), program!("calculi/events.pl")] {
        assert_eq!(
            traces(&load(&[miner, calculus, program!("calculi/mine.pl")]), &options),
            expected,
            "{}",
            calculus.0
        );
    }
    let at_four = ("world.pl", "actual_world([at(gold, 4)]).");
    let agent = load(&[miner, program!("calculi/fluents.pl"), program!("calculi/mine.pl"), at_four]);
    assert_eq!(traces(&agent, &options), traces(&load(&[miner, program!("gold_miner.sit")]), &options));
}

#[test]
fn pddl_joins_with_sit() {
    let agent = load(&[
        ("key.asl", "// semantics: agentspeak-l\n+!fetch <- peek(left); ?key_in(B); take(B); ?goal_achieved."),
        (
            "domain.pddl",
            "(define (domain boxes) (:predicates (key-in ?b) (have-key))
               (:action peek :parameters (?b) :observe (key-in ?b))
               (:action take :parameters (?b) :precondition (key-in ?b) :effect (have-key)))",
        ),
        (
            "problem.pddl",
            "(define (problem two) (:domain boxes) (:objects left right)
               (:init (oneof (key-in left) (key-in right))) (:goal (have-key)))",
        ),
        ("order.sit", "event +!fetch. actually key_in(right)."),
    ]);
    assert_eq!(traces(&agent, &Options::default()), ["peek(left) take(right)"]);
}

#[test]
fn a_theory_outside_the_crate_is_checked_and_run() {
    let (checked, traces) = lift::explore().unwrap();
    assert_eq!(checked, 8);
    assert_eq!(traces.iter().map(|actions| spell(actions)).collect::<Vec<_>>(), ["close move_to(1) move_to(2) open"]);
}

#[test]
fn the_hunter_shoots_the_wumpus_and_brings_the_gold_home() {
    let agent = load(&[program!("wumpus/hunter.asl"), program!("wumpus/rules.sit"), program!("wumpus/cave.sit")]);
    let run = agent.run(&Options::default()).unwrap();
    let deeds: Vec<_> = run.actions.into_iter().filter(|action| action.name() != Some("move")).collect();
    assert_eq!(spell(&deeds), "shoot(c(7,7)) grab climb");
}

#[test]
fn long_theory_work_stops_at_the_time_limit() {
    let theory = "n(1..300). hard :- n(A) & n(B) & n(C) & n(D) & A + B + C + D < 0.";
    let files = [("a.asl", "// semantics: agentspeak-l\n!g. +!g <- ?hard."), ("a.sit", theory)];
    let reply = command_on(&files, &["run", "a.asl", "--timeout", "0.1"]);
    assert!(reply.status == 3 && reply.err.contains("time limit"), "{}", reply.err);
}

fn vacuum(verb: &str, flag: &str, engine: &str) -> Reply {
    let theory = format!("exec:python3 programs/live/vacuum.py {flag}");
    command(&[verb, "programs/live/vacuum.asl", "--theory", &theory, "--engine", engine])
}

#[test]
fn a_process_is_driven_and_searched_only_if_it_predicts() {
    for engine in ["prolog", "native"] {
        for flag in ["", "--blind"] {
            let reply = vacuum("run", flag, engine);
            assert_eq!((reply.status, &*reply.out), (0, "suck\nmove(2)\nmove(3)\nsuck\n"), "{}", reply.err);
        }
        assert_eq!(vacuum("traces", "", engine).out.lines().count(), 1);
        for verb in ["traces", "query"] {
            let reply = vacuum(verb, "--blind", engine);
            assert!(reply.status == 2 && reply.err.contains("look ahead"), "{}", reply.err);
        }
    }
}

/// Runs `program` against a shell script, whose `case` clauses answer each request that they match.
fn scripted(program: &str, clauses: &str, args: &[&str]) -> Reply {
    let script = format!(
        r#"while read -r line; do case "$line" in
             {clauses}
             *'"start"'*) echo '{{"version": 1, "timeout": 1, "situation": {{"facts": []}}}}';;
             *) echo '{{"facts": []}}';;
           esac; done"#
    );
    let files = [("a.asl", &*format!("// semantics: agentspeak-l\n{program}")), ("world.sh", &script)];
    command_on(&files, &[&["run", "a.asl", "--theory", "exec:sh world.sh"], args].concat())
}

#[cfg(unix)]
#[test]
fn a_failing_process_gives_a_clear_error_and_keeps_the_trace() {
    for (failure, message) in [
        ("exit 7", "ended (exit status: 7) before it answered `do second`"),
        ("sleep 60", "did not answer `do second` within 1 s"),
        ("echo debugging", "it is not JSON"),
        (r#"echo '{"fact": []}'"#, "unknown field `fact`"),
        (r#"echo '{"facts": ["at(X)"]}'"#, "has a variable"),
        (r#"echo '{"facts": [], "events": ["go"]}'"#, "is not a ground event"),
        (r#"echo '{"error": "jammed"}'"#, "refused `do second`: jammed"),
    ] {
        let reply = scripted("!g. +!g <- first; second; third.", &format!("*second*) {failure};;"), &["--json"]);
        assert!(reply.status == 2 && reply.err.contains(message), "{}", reply.err);
        assert_eq!(reply.json()["actions"], serde_json::json!(["first"]));
    }
}

#[cfg(unix)]
#[test]
fn a_process_is_never_asked_for_an_action_past_the_limit() {
    let reply = scripted("!g. +!g <- first; second.", "*second*) exit 7;;", &["--max-actions", "1"]);
    assert_eq!((reply.status, &*reply.out), (3, "first\n"), "{}", reply.err);
}

#[cfg(unix)]
#[test]
fn an_idle_agent_waits_for_later_events_and_percepts() {
    let clauses = r#"*'"start"'*) echo '{"version": 1, "situation": {"facts": [], "more": true}}';;
        *sense_act*) n=$((n + 1)); case $n in
            5) echo '{"facts": [], "events": ["+!greet"], "more": true}';;
            ?|1?) echo '{"facts": [], "more": true}';;
            *) echo '{"facts": ["dark"]}';;
          esac;;
        *lamp*) echo '{"facts": ["dark"]}';;"#;
    for engine in ENGINES.map(|engine| format!("{engine:?}").to_lowercase()) {
        let reply = scripted("+!greet <- wave. +dark <- lamp.", clauses, &["--engine", &engine]);
        assert_eq!((reply.status, &*reply.out), (0, "wave\nlamp\n"), "{engine}: {}", reply.err);
    }
}

#[test]
fn a_blocked_agent_is_stuck_in_the_worlds_where_nothing_can_happen() {
    let program = ("a.asl", "// semantics: agentspeak-l\n!g. +!g <- wait; ?wet; dry.");
    let found = |theory: &str| {
        let theory = format!("poss wait, dry. exogenous rain if cloudy & not wet. rain causes wet. {theory}");
        traces(&load(&[program, ("a.sit", &theory)]), &Options::default())
    };
    assert_eq!(found("initially unknown cloudy."), ["rain wait dry", "wait : stuck", "wait rain dry"]);
    assert_eq!(found("wait causes cloudy or true."), ["wait : stuck", "wait rain dry"]);
}

#[test]
fn an_event_beyond_the_horizon_is_refused() {
    let theory = ":- use_module(library(event_calculus)).
        initial_world([]). possible(wait, _). initiates(flood, wet, _). happens(flood, 5). horizon(3).";
    let reply =
        command_on(&[("a.can", "!g. +!g <- wait."), ("a.pl", theory)], &["traces", "a.can", "--theory", "a.pl"]);
    assert!(reply.status == 2 && reply.err.contains("horizon"), "{}", reply.err);
}

#[cfg(unix)]
#[test]
fn a_process_that_may_change_by_itself_is_not_searched() {
    let greeting = r#"{"version": 1, "lookahead": true, "situation": {"facts": [], "more": true}}"#;
    let script = format!(r#"read -r line; echo '{greeting}'; while read -r line; do echo '{{"outcomes": []}}'; done"#);
    let files = [("a.can", "+fire <- flee."), ("world.sh", &script)];
    let reply = command_on(&files, &["traces", "a.can", "--theory", "exec:sh world.sh"]);
    assert!(reply.status == 2 && reply.err.contains("change by itself"), "{}", reply.err);
}

fn verdict(files: &[(&str, &str)], property: &str) -> Verdict {
    let agent = load(files);
    let [prolog, native] =
        ENGINES.map(|engine| agent.prove(property, &Options::default().engine(engine)).unwrap().verdict);
    assert_eq!(prolog, native, "the engines disagree on {property}");
    native
}

const TRAPS: (&str, &str) = ("a.sit", "cell(1..3). initially oneof trap(X) : cell(X). poss wait. look senses trap(1).");

#[test]
fn holds_follows_the_programs_rules_and_quantifiers_into_the_world() {
    let program = "mine(2). link(1, 2). link(2, 3). !g. +!g <- wait.
        danger :- mine(X) & trap(X). after(X) :- trap(Y) & X = Y + 1. theirs(X) :- not mine(X).
        path(X, Y) :- link(X, Y). path(X, Z) :- link(X, Y) & path(Y, Z).
        run(X) :- trap(X). run(X) :- link(X, Y) & run(Y).";
    let files = [("a.can", program), TRAPS];
    for (formula, is_possible) in [
        ("danger", true),
        ("danger & trap(1)", false),
        ("after(4)", true),
        ("after(1)", false),
        ("trap(X) & theirs(X)", true),
        ("trap(X) & path(1, X)", true),
        ("trap(X) & path(3, X)", false),
        ("exists(mine(X), trap(X))", true),
        ("forall(cell(X), trap(X))", false),
    ] {
        let found = load(&files).prove(&format!("always not holds({formula})"), &Options::default());
        assert_eq!(found.unwrap().verdict, if is_possible { Verdict::Refuted } else { Verdict::Proved }, "{formula}");
    }
    let error = load(&files).prove("always not holds(run(1))", &Options::default()).unwrap_err();
    assert!(error.to_string().contains("cannot follow the recursive rule for `run/1`"), "{error}");
}

#[test]
fn holds_sees_the_programs_beliefs_under_a_theory_that_lists_no_fluents() {
    let theory = ("a.pl", "initial(s). knows(_, _) :- false. poss(wait, S, S). actually(wet, _).");
    assert_eq!(
        verdict(&[("a.can", "!g. +!g <- +tired; wait."), theory], "always not holds(tired & wet)"),
        Verdict::Refuted
    );
}

#[test]
fn asking_what_holds_does_not_change_what_lookahead_does() {
    let files = [("a.can", "!g. +!g <- plan(look; ?trap(1))."), TRAPS];
    assert_eq!(verdict(&files, "always (holds(trap(1)) | not did(look))"), Verdict::Refuted);
}

#[test]
fn a_run_that_is_stuck_in_only_some_worlds_refutes() {
    let theory = ("a.sit", "initially unknown cloudy. exogenous rain if cloudy. rain causes wet.");
    assert_eq!(verdict(&[("a.can", "!g. +!g <- ??wet."), theory], "always not stuck"), Verdict::Refuted);
    assert_eq!(
        verdict(&[("a.can", "!g. +!g <- ??wet."), theory], "always (stuck -> not holds(cloudy))"),
        Verdict::Proved
    );
}
