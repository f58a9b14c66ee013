//! Subgoal achievement agents, and their translation into 3APL.

use agentlp::{Agent, Options, Side};
use fastrand::Rng;

use super::{assert_exercised, assert_refused, condition, pick, random_world, seeds, traces_of, translated};
use crate::support::{load, spell, traces_with};

fn traces(text: &str) -> Vec<String> {
    traces_of("agent.sub", text)
}

const RETRY: &str = "plan achieve(p); ?warm; done. +!p : not warm <- heat; +warm. +!p : warm <- bake; +p.";

/// Rules for `p`, `q` and `r`. A plan has only later ones as subgoals, so the states are finite. It may miss its own.
pub fn random_rules(rng: &mut Rng, has_guards: bool) -> String {
    let mut text = random_world(rng);
    for (at, subgoal) in ["p", "q", "r"].into_iter().enumerate() {
        for _ in 0..rng.usize(usize::from(!has_guards)..4) {
            let guard = if has_guards && rng.bool() { condition(rng) } else { "true" };
            let steps = ["a", "b", "c", "d", "achieve(r)", "achieve(q)"];
            let mut plan: Vec<_> = (0..rng.usize(1..3)).map(|_| pick(rng, &steps[..6 - at]).to_owned()).collect();
            plan.extend((rng.u8(..3) > 0).then(|| format!("+{subgoal}")));
            text += &format!("+!{subgoal} : {guard} <- {}.\n", plan.join("; "));
        }
    }
    text
}

#[test]
fn each_rule_is_exercised() {
    assert_exercised(include_str!("../../../prelude/subgoal.pl"), "agent.sub", &[RETRY]);
}

#[test]
fn a_subgoal_stays_until_it_is_believed() {
    assert_eq!(traces(RETRY), ["heat bake done"]);
    assert_eq!(traces("p. plan achieve(p); a. +!p <- never."), ["a"]);
    assert_eq!(traces("plan a; achieve(p)."), ["a : stuck"]);
    assert_eq!(traces("!at(1). achieve(at(1 + 1)). +!at(X) <- go(X); -+at(X)."), ["go(1) go(2)"]);
    assert_eq!(
        traces_with(&Agent::load("programs/cake.sub").unwrap(), &Options::default()),
        ["walk_to_stop take_bus ask(bakery) ask(market) celebrate", "walk_to_stop take_bus ask(market) celebrate"]
    );
}

#[test]
fn proposition_1_a_successful_run_ends_with_its_subgoal_believed() {
    let mut after_actions = 0;
    for (case, mut rng) in seeds(15).enumerate() {
        let text = random_rules(&mut rng, case % 3 == 2) + "plan achieve(p).";
        let found = load(&[("agent.sub", &text)])
            .query("agent_speak, (knows(p) -> P = yes ; P = no)", &Options::default().max_actions(6));
        for answer in found.unwrap().answers {
            assert_eq!(answer.bindings[0].1.to_string(), "yes", "{text}");
            after_actions += usize::from(!answer.actions.is_empty());
        }
    }
    assert!(after_actions > 10);
}

#[test]
fn theorem_1_the_translation_can_do_the_same_things() {
    let mut lively = 0;
    for (case, mut rng) in seeds(12).enumerate() {
        let text = random_rules(&mut rng, case % 2 == 1) + "plan achieve(p); a; achieve(q); achieve(r).";
        let agent = load(&[("agent.sub", &text)]);
        let options = Options::default().all_outcomes(true).max_states(10_000);
        let found = agent.compare(&translated(&agent, "3apl", &[]), &options).unwrap();
        assert_eq!((found.difference, found.limit), (None, None), "{text}");
        lively += usize::from(found.states[0] > 10);
    }
    assert!(lively >= 5);
}

#[test]
fn the_translation_is_definition_12() {
    let text = load(&[("agent.sub", "plan achieve(p); b. +!p <- a; achieve(q).")]).translate("3apl").unwrap().text;
    let sentences: Vec<_> = text.lines().skip(1).filter(|line| !line.is_empty()).collect();
    let rule = "revise !p <- either { ?not p; a; !q; !p } or { ?p }.";
    assert_eq!(sentences, ["plan !p; b.", rule, "revise !q : q <- true."]);
}

#[test]
fn the_translation_keeps_variables_apart_and_names_whole() {
    let text =
        "n(1). m(2). plan ?n(X); if(X). plan ?m(X); while(X); !at(X, 3); either. +!at(Y, _) <- go(Y); +at(Y, 3).";
    let agent = load(&[("agent.sub", text)]);
    assert_eq!(traces_with(&translated(&agent, "3apl", &[]), &Options::default()), ["if(1) while(2) go(2) either"]);
}

#[test]
fn the_naive_translation_differs() {
    let world = "action ask_here. action ask_there <- +cake. action eat.";
    let agent =
        load(&[("agent.sub", &format!("{world} plan achieve(cake); eat. +!cake <- ask_here. +!cake <- ask_there."))]);
    let naive = load(&[(
        "naive.3apl",
        &format!("{world} plan !cake; eat. revise !cake <- ask_here. revise !cake <- ask_there."),
    )]);
    let difference = agent.compare(&naive, &Options::default().max_states(1000)).unwrap().difference.unwrap();
    assert_eq!((difference.only_in, &*spell(&difference.actions)), (Side::Second, "ask_here eat"));
}

#[test]
fn what_is_no_subgoal_agent_is_refused() {
    assert_refused(
        "agent.sub",
        &[
            ("plan achieve(p & q).", "expected `)`", "&"),
            ("plan achieve(at(X)).", "plan is unsafe: `X`", "X"),
            ("+!p <- go(X).", "plan generation rule is unsafe: `X`", "X"),
            ("p => a.", "expected `.`", "="),
            ("-!p <- a.", "expected `+`", "-"),
            ("plan a; ??p.", "no such step", "??p"),
        ],
    );
}
