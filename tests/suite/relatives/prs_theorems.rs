//! Theorems 1 to 6 of the PRS paper.

use std::collections::BTreeSet;

use agentlp::{Agent, Loader, Options, Side, Source};
use fastrand::Rng;

use super::{pick, random_can, seeds, translated};
use crate::support::{command_on, load, spell, traces_with};

const INVARIANTS: &str = include_str!("prs_invariants.pl");

/// Two intentions, one of nested waits and preserves, and one that upsets their conditions. No step shows in a trace.
pub fn random_preserves(rng: &mut Rng) -> String {
    let update = |rng: &mut Rng| pick(rng, &["-p", "-q", "-p", "-q", "+p", "+r", "+r", "?r"]);
    let wait = |rng: &mut Rng| format!("wait({})", pick(rng, &["r", "r", "not p"]));
    let preserve = |rng: &mut Rng, goal: &str| {
        format!("{}(!{goal}, {})", pick(rng, &["preserve", "maintain", "maintain"]), pick(rng, &["p", "q"]))
    };
    let mut text = format!("p. q. !g0. !upset. +!upset <- {}.\n", update(rng));
    text += &format!("+!g0 <- {}.\n+!g1 <- {}.\n", preserve(rng, "g1"), preserve(rng, "g2"));
    text += &match rng.u8(..3) {
        0 => format!("+!g2 <- {}; {}.\n", update(rng), wait(rng)),
        1 => format!("+!g2 <- {}.\n", wait(rng)),
        _ => format!("+!g2 <- {}; {}.\n", update(rng), update(rng)),
    };
    for belief in ["p", "q"] {
        match rng.u8(..5) {
            0 => {}
            1 => text += &format!("+!fix achieves {belief} <- {}; +{belief}.\n", wait(rng)),
            2 => text += &format!("+!fix achieves {belief} <- {}.\n", update(rng)),
            _ => text += &format!("+!fix achieves {belief} <- +{belief}.\n"),
        }
    }
    text
}

fn findings(text: &str, prelude: &str) -> Vec<String> {
    let agent = Loader::new(Source::new("agent.prs", text)).prelude(Source::new("invariants.pl", prelude)).load();
    let found = agent.unwrap().traces(&Options::default()).unwrap();
    assert_eq!(found.limit, None, "{text}");
    found.traces.iter().map(|trace| spell(&trace.actions)).collect()
}

/// These meet the cases of the theorems that few random agents do.
const PRUNED: &str =
    "p. q. !g. +!g <- preserve(!h, p). +!h <- maintain(!i, q). +!i <- -q || -p. +!fix achieves q <- -p.";
const BLOCKED: &str =
    "p. !g. +!g <- maintain(!h, p). +!h <- wait(r) || -p. +!fix achieves p <- ?r. +!g <- maintain(!i, p). +!i <- ?r.";
const RESUMED: &str = "p. !g. +!g <- maintain(!h, p). +!h <- wait(r) || -p. +!fix achieves p <- +r; +p.";

#[test]
fn theorems_1_to_4_hold_in_every_step_of_every_run() {
    let mut seen = BTreeSet::new();
    for text in seeds(3).map(|mut rng| random_preserves(&mut rng)).chain([PRUNED, RESUMED, BLOCKED].map(String::from)) {
        let found = findings(&text, INVARIANTS);
        assert!(found.iter().all(|finding| finding.starts_with("held")), "{found:?} in\n{text}");
        seen.extend(found);
    }
    let cases = "2,pruned 2,satisfied 3,blocked 3,ended 3,pruned 3,violated 4,blocked 4,pruned 4,resumed";
    assert_eq!(seen, cases.split(' ').map(|case| format!("held({case})")).collect());
}

#[test]
fn the_invariants_catch_a_broken_semantics() {
    let unnotified = findings(PRUNED, &format!("{INVARIANTS}\nstable(Is, Is)."));
    assert!(unnotified.contains(&"broken(1)".into()) && unnotified.contains(&"broken(cond)".into()), "{unnotified:?}");
    let forgetful = format!("{INVARIANTS}\nturn(P0, O, Ps, O) :- ( step(P0, work, P), Ps = [P] ; Ps = [] ).");
    let found = findings(RESUMED, &forgetful);
    assert!((2..=4).all(|theorem| found.contains(&format!("broken({theorem})"))), "{found:?}");
}

#[test]
fn theorem_5_a_can_library_and_its_translation_have_the_same_solutions() {
    let mut distinct = BTreeSet::new();
    for mut rng in seeds(12) {
        let text = random_can(&mut rng);
        let can = load(&[("agent.can", &text)]);
        // A solution is any prefix of a trace, whatever its outcome.
        let wanted = traces_with(&can, &Options::default());
        assert_eq!(traces_with(&translated(&can, "prs", &[]), &Options::default()), wanted, "{text}");
        distinct.extend(wanted);
    }
    assert!(distinct.len() > 30, "{}", distinct.len());
}

#[test]
fn the_translation_keeps_names_that_prs_has_a_use_for() {
    let text = r#"each(1). 'Odd name'("a \"text\""). ok(X) :- each(X) | not ~off. !g(-1).
        @first +!g(N) : each(X) & ok(X) <- wait(5); s1; achieve(N - -1); (maintain(a, b) || preserve); .print(X); ?N < 0."#;
    let can = load(&[("agent.can", text)]);
    let traces = traces_with(&translated(&can, "prs", &[]), &Options::default());
    assert_eq!(traces, traces_with(&can, &Options::default()));
    assert_eq!(traces[0], "wait(5) s1 achieve(0) maintain(a,b) preserve");
}

#[test]
fn the_translation_says_what_theorem_5_does_not_cover() {
    let translate = |text| command_on(&[("agent.can", text)], &["compile", "agent.can", "--to", "prs"]);
    let refused = translate("+!g <- goal(p, !h, q).\n+!h <- plan(a).\n+b <- a.\np ~> goal(q, !h, r).");
    assert_eq!((refused.status, refused.err.matches("error: PRS has no counterpart").count()), (2, 4));
    let doubtful = translate("!g. !h. +!g <- a. +!h <- b.");
    assert!(doubtful.status == 0 && doubtful.err.contains("Theorem 5 is about one goal"));
    let wrong = command_on(&[("agent.can", "")], &["compile", "agent.can", "--to", "3apl"]);
    assert!(wrong.status == 2 && wrong.err.contains("no translation of agent.can into `3apl`"));
}

#[test]
fn theorem_6_the_can_body_misses_a_trace_of_the_graph() {
    let [graph, body] = ["prs", "can"].map(|language| Agent::load(format!("programs/theorem6.{language}")).unwrap());
    let found = graph.compare(&body, &Options::default().max_states(10_000)).unwrap();
    let difference = found.difference.unwrap();
    assert_eq!((difference.only_in, difference.actions.len(), found.limit), (Side::First, 12, None));
    let of_body = traces_with(&body, &Options::default());
    assert!(!of_body.contains(&spell(&difference.actions)));
    assert!(!of_body.contains(&"t1a t1b t2a t3a t3b t5a t2b t4a t4b t5b t6a t6b".into()));
}
