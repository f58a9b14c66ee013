//! Thielscher's paper: its example, its Theorem 4, and what a user sees of both.

use agentlp::{Agent, Options, Select};
use fastrand::Rng;

use crate::random::{self, PRAGMA, SENSED_WORLD, Shape};
use crate::support::{ENGINES, command, command_on, load, seeds, spell, traces};

#[test]
fn the_gold_miner_has_the_papers_derivation() {
    let reply = command(&["query", "programs/gold_miner.asl", "agent_speak"]);
    assert_eq!((reply.status, reply.out.lines().next()), (0, Some("yes, after grab(gold), go, drop(gold)")));
    let miner = Agent::load("programs/gold_miner.asl").unwrap();
    let nowhere = miner.query("agent_speak, knows(at(gold, 2))", &Options::default()).unwrap();
    assert_eq!((nowhere.answers.len(), nowhere.limit), (0, None));
}

#[test]
fn a_run_that_cannot_end_says_so_once() {
    let reply = command(&["run", "programs/gold_miner.asl", "--max-actions", "100"]);
    assert_eq!((reply.status, reply.out.lines().count(), reply.err.matches("agentlp query").count()), (3, 100, 1));
}

#[test]
fn theorem_4_the_engines_have_the_same_traces() {
    let mut lengths = Vec::new();
    for seed in seeds(20) {
        let rng = &mut Rng::with_seed(seed);
        let shape = Shape { has_own_world: seed % 2 == 0, loops: seed % 3 == 0, reacts: seed % 4 == 1 };
        let program = random::program(rng, shape);
        let files = [("random.asl", &*program), ("random.sit", SENSED_WORLD)];
        let agent = load(&files[..if shape.has_own_world { 1 } else { 2 }]);
        println!("{program}");
        let select = [Select::Any, Select::Any, Select::Any, Select::First, Select::Jason][seed as usize % 5];
        lengths.push(traces(&agent, &Options::default().max_actions(4).select(select)).len());
        let options = Options::default().max_actions(12).seed(seed);
        let [prolog, native] = ENGINES.map(|engine| agent.run(&options.clone().engine(engine)).unwrap());
        assert_eq!((spell(&prolog.actions), prolog.ending.outcome), (spell(&native.actions), native.ending.outcome));
    }
    assert!(lengths.iter().filter(|&&count| count > 1).count() * 4 > lengths.len(), "{lengths:?}");
}

#[test]
fn a_prelude_of_priorities_changes_the_selection() {
    let first_actions = |extra: &[&str]| {
        let reply = command(&[&["traces", "programs/chores.asl"], extra].concat());
        reply.out.lines().map(|trace| trace.starts_with("take_pan_off")).collect::<Vec<_>>()
    };
    assert_eq!(first_actions(&[]).len(), 6);
    assert_eq!(first_actions(&["--semantics", "programs/priorities.pl"]), [true, true]);
}

#[test]
fn names_are_data() {
    let program = format!(
        "{PRAGMA}!call(halt). +!call(X) <- halt; shell(\"ls\"); is(X, 'a b'); +assertz(X); ?assertz(Y); write(Y)."
    );
    let expected = "halt shell(\"ls\") is(halt,'a b') write(halt)";
    assert_eq!(traces(&load(&[("names.asl", &program)]), &Options::default()), [expected]);
}

#[test]
fn compiled_clauses_read_as_the_papers_do() {
    insta::assert_snapshot!("clauses", command(&["compile", "programs/gold_miner.asl"]).out);
    insta::assert_snapshot!("expanded", command(&["compile", "programs/gold_miner.asl", "--expand"]).out);
}

#[test]
fn bad_input_gets_its_place_and_a_fix() {
    let cases: [(&str, &str, &[&str]); 8] = [
        ("a.asl", "!g.\n+!g : a, b <- c.", &["run"]),
        ("a.asl", "!g.\n+!g <- say(\"hello).", &["run"]),
        ("a.asl", "action grab(X).\n!g.\n+!g <- grab(gold, 1); grap(gold).", &["run"]),
        ("a.asl", "!g(0).\n+!g(N) <- say(1 / N).", &["run"]),
        ("a.asl", "!g(0).\n+!g(N) <- say(1 / N).", &["run", "--engine", "prolog"]),
        ("a.asl", "!g.\n+!g <- say(X).", &["traces"]),
        ("a.asl", "!g.\n+!g <- wave.", &["query", "agent_speek"]),
        ("a.alp", "agent_speak :- X is Y + 1, do(say(X)).", &["query"]),
    ];
    let told = cases.map(|(name, text, args)| {
        let text = if name == "a.asl" { format!("{PRAGMA}{text}") } else { text.into() };
        let reply = command_on(&[(name, &text)], &[&[args[0], name], &args[1..]].concat());
        assert_eq!(reply.status, 2, "{text}");
        reply.err
    });
    insta::assert_snapshot!(told.join("\n"));
}
