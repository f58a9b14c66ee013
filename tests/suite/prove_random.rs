//! The prover against a direct evaluator, and against itself: engines, threads and reductions.

use std::collections::HashSet;

use agentlp::{Agent, Engine, Options, Outcome, Proof, Verdict, Witness};
use fastrand::Rng;

use crate::random::{self, Ltl, PRAGMA, SENSED_WORLD, Shape, pick};
use crate::support::{load, seeds};

const ATOMS: &[&str] = &[
    "p(1)",
    "p(2)",
    "q",
    "q",
    "note(1)",
    "did(swap)",
    "did(say(1))",
    "does(swap)",
    "does(say(1))",
    "does(say(2))",
    "stuck",
    "stuck",
    "done",
];

fn prove(agent: &Agent, property: &str, options: Options, story: &str) -> Proof {
    let proof = agent.prove(property, &options).unwrap_or_else(|error| panic!("{error}\n{story}"));
    assert!(proof.warnings.iter().all(|warning| warning.warning_name() != Some("unconfirmed")), "{story}");
    proof
}

/// Whether the formula is true of the witness; `None` if that is only the start of a run.
fn is_true_of(witness: &Witness, formula: &Ltl, program: &str) -> Option<bool> {
    let believed = ["p(1)", "p(2)", "q"].into_iter().filter(|fact| {
        program.lines().any(|line| !line.contains([':', '<']) && line.split(' ').any(|word| word == format!("{fact}.")))
    });
    let mut state: HashSet<String> = believed.map(String::from).collect();
    // Each state, with the action that has just led to it.
    let mut states = vec![(state.clone(), None)];
    // The loop is taken twice, since `did` may reach into its first round.
    let again = &witness.steps[witness.loop_start.unwrap_or(witness.steps.len())..];
    for step in witness.steps.iter().chain(again) {
        state.retain(|atom| !step.forgotten.iter().any(|fact| fact.to_string() == *atom));
        state.retain(|atom| step.action.is_none() || !atom.starts_with("did("));
        state.extend(
            step.learned
                .iter()
                .map(ToString::to_string)
                .chain(step.action.iter().map(|action| format!("did({action})"))),
        );
        state.extend((!step.warnings.is_empty()).then(|| "failed".into()));
        states.push((state.clone(), step.action.as_ref().map(|action| format!("does({action})"))));
    }
    match (witness.outcome, witness.loop_start) {
        (Some(Outcome::Success), _) => drop(states.last_mut()?.0.insert("done".into())),
        (Some(Outcome::Stuck), _) => drop(states.last_mut()?.0.insert("stuck".into())),
        (None, None) => return None,
        _ => {}
    }
    // Each state stands twice: in the moment of its action, and after it.
    let back = if witness.loop_start.is_some() { 2 * (witness.steps.len() + 1) } else { 2 * states.len() - 1 };
    let is_true = |atom: &str, at: usize| {
        let (state, action) = &states[at / 2];
        state.contains(atom) || at.is_multiple_of(2) && action.as_deref() == Some(atom)
    };
    Some(formula.truths(2 * states.len(), back, &is_true)[0])
}

/// Every way to search gives one verdict. A counterexample is one, and a finite one is as short as any.
fn check_agreement(rng: &mut Rng, files: &[(&str, &str)], atoms: &[&'static str], on_prolog: bool) -> Verdict {
    let (agent, program) = (load(files), files[0].1);
    let size = rng.usize(..4);
    let formula = Ltl::Unary(pick(rng, &["always", "always", "eventually"]), Box::new(Ltl::random(rng, atoms, size)));
    let (property, base) =
        (formula.to_string(), Options::default().fair(rng.u8(..3) == 0).max_states(3_000).threads(1));
    let story = format!("{program}\n{property}\n{base:?}");
    let exact = prove(&agent, &property, base.clone().reduce(false), &story);
    if exact.verdict == Verdict::Inconclusive {
        return exact.verdict;
    }
    let mut others = vec![base.clone(), base.clone().reduce(false).threads(3)];
    others.extend((on_prolog && exact.states < 100).then(|| base.engine(Engine::Prolog)));
    let is_invariant =
        !property[2..].contains("always") && !property.contains("eventually") && !property.contains("until");
    for proof in others.into_iter().map(|options| prove(&agent, &property, options, &story)).chain([exact.clone()]) {
        assert_eq!(proof.verdict, exact.verdict, "{story}");
        let Some((witness, shortest)) = proof.witness.as_ref().zip(exact.witness.as_ref()) else { continue };
        assert_ne!(is_true_of(witness, &formula, program), Some(true), "{story}");
        assert!(!is_invariant || witness.actions().len() == shortest.actions().len(), "{story}");
    }
    exact.verdict
}

fn assert_both_verdicts_are_common(verdicts: &[Verdict]) {
    for wanted in [Verdict::Proved, Verdict::Refuted] {
        assert!(verdicts.iter().filter(|&&verdict| verdict == wanted).count() * 10 >= verdicts.len(), "{verdicts:?}");
    }
}

#[test]
fn agentspeak_gets_one_verdict_however_it_is_searched() {
    let verdict = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let shape = Shape { has_own_world: true, loops: seed % 3 > 0, reacts: seed % 5 == 0 };
        let program = random::program(rng, shape);
        check_agreement(rng, &[("random.asl", &program)], ATOMS, seed % 2 == 0)
    };
    assert_both_verdicts_are_common(&seeds(30).map(verdict).collect::<Vec<_>>());
}

#[test]
fn partial_order_reduction_changes_no_verdict() {
    let verdict = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let program = random::workers(rng);
        let atoms = [
            "made(1)",
            "made(2)",
            "note(1)",
            "q",
            "stuck",
            "stuck",
            "done",
            "done",
            "did(swap)",
            "does(make(1))",
            "does(say(1))",
        ];
        check_agreement(rng, &[("workers.asl", &program)], &atoms, false)
    };
    assert_both_verdicts_are_common(&seeds(20).map(verdict).collect::<Vec<_>>());
}

#[test]
fn under_a_theory_there_is_one_verdict_too() {
    let verdict = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let is_can = seed % 4 == 3;
        let program = random::program(
            rng,
            Shape { has_own_world: false, loops: !is_can && rng.clone().bool(), reacts: seed % 5 == 0 },
        );
        let program = if is_can { program.replace(PRAGMA, "").replacen("; say(X)", "; ??q", 1) } else { program };
        let theory = match seed % 3 {
            0 => SENSED_WORLD.into(),
            1 => SENSED_WORLD.replace("sense_act senses", "swap senses"),
            _ => format!("{SENSED_WORLD} exogenous spill. poss spill if p(1). spill causes q, not p(1)."),
        };
        let files = [(if is_can { "random.can" } else { "random.asl" }, &*program), ("random.sit", &theory)];
        check_agreement(rng, &files, ATOMS, true)
    };
    assert_both_verdicts_are_common(&seeds(16).map(verdict).collect::<Vec<_>>());
}

#[test]
fn can_gets_one_verdict_however_it_is_searched() {
    let verdict = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let program = random::program(rng, Shape { has_own_world: true, loops: false, reacts: seed % 5 == 0 });
        let forms = ["say(X)", "goal(p(1), !g3(1), p(2) & q)", "plan(!g3(2))", "??q", "(swap || say(1))"];
        let program = program.replace(PRAGMA, "").replacen("; say(X)", &format!("; {}", pick(rng, &forms)), 1);
        check_agreement(rng, &[("random.can", &program)], &[ATOMS, &["failed"; 2]].concat(), seed % 2 == 0)
    };
    assert_both_verdicts_are_common(&seeds(16).map(verdict).collect::<Vec<_>>());
}

/// A program with one run lets the evaluator judge "proved" too.
#[test]
fn the_verdict_on_a_single_run_is_the_evaluators() {
    const NAMES: [&str; 3] = ["a", "b", "c"];
    for seed in seeds(6) {
        let rng = &mut Rng::with_seed(seed);
        let letters: Vec<u8> = [0].into_iter().chain((0..rng.usize(1..7)).map(|_| rng.u8(..8))).collect();
        let back = rng.usize(1..letters.len());
        let steps = |letters: &[u8]| letters.iter().map(|letter| format!("show({letter}); ")).collect::<String>();
        let program = format!(
            "{PRAGMA}action show(N) <- -bits(_), +bits(N).
             a :- bits(N) & N mod 2 = 1. b :- bits(N) & N div 2 mod 2 = 1. c :- bits(N) & N >= 4.
             !start. +!start <- {}!round. +!round <- {}!round.",
            steps(&letters[1..back]),
            steps(&letters[back..]),
        );
        let agent = load(&[("word.asl", &program)]);
        for _ in 0..60 {
            let size = rng.usize(1..9);
            let formula = Ltl::random(rng, &NAMES, size);
            let is_set =
                |name: &str, at: usize| letters[at] >> NAMES.iter().position(|other| *other == name).unwrap() & 1 == 1;
            // Of a formula and its negation, the one that is proved needs no Scryer.
            let property = if formula.truths(letters.len(), back, &is_set)[0] {
                formula.to_string()
            } else {
                format!("not {formula}")
            };
            assert_eq!(
                prove(&agent, &property, Options::default(), &program).verdict,
                Verdict::Proved,
                "{program}\n{property}"
            );
            if rng.u8(..15) == 0 {
                let proof = prove(&agent, &format!("not {property}"), Options::default(), &program);
                assert_eq!(proof.verdict, Verdict::Refuted, "{program}\nnot {property}");
            }
        }
    }
}
