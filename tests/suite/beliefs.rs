//! What loading infers of a program's beliefs and triggers hides no run.

use agentlp::{Options, Verdict};

use crate::support::{load, traces, traces_with};

fn agentspeak(program: &str) -> String {
    format!("// semantics: agentspeak-l\n{program}")
}

#[test]
fn a_motivation_may_change_a_belief_that_no_plan_does() {
    let program = "b. !g. c ~> plan(d, -b; +d, false). +!g <- +c; ??d; !h. +!h : b <- still. +!h : not b <- gone.";
    assert_eq!(traces(&load(&[("a.can", program)]), &Options::default()), ["gone"]);
}

#[test]
fn a_query_cannot_pretend_to_remove_a_fixed_belief() {
    let agent = load(&[("a.asl", &agentspeak("b(1). !g. +!g <- a."))]);
    for goal in ["do(-b(1)), knows(b(1))", "do(-b(_)), knows(b(1))"] {
        let error = agent.query(goal, &Options::default()).unwrap_err().to_string();
        assert!(error.contains("`b(1)` cannot be removed"), "{error}");
    }
}

#[test]
fn a_variable_trigger_sees_rules_and_the_theory() {
    let derived = agentspeak("d :- b. !g. +!g <- +b. +X : X = d <- saw(X).");
    assert_eq!(traces(&load(&[("a.asl", &derived)]), &Options::default()), ["saw(d)"]);
    let program = agentspeak("!g. +!g <- go. +X : X = lit <- saw(X).");
    let unlisted = "initial([]). knows(F, S) :- member(F, S). poss(go, _, [lit]). poss(saw(_), S, S).";
    for theory in [("a.sit", "poss go, saw(_). go causes lit."), ("a.pl", unlisted)] {
        assert_eq!(traces(&load(&[("a.asl", &program), theory]), &Options::default()), ["go saw(lit)"], "{}", theory.0);
    }
}

#[test]
fn holds_does_not_take_a_variable_condition_for_knowledge() {
    let program = agentspeak("p(F) :- F. !g. +!g <- a.");
    let agent = load(&[("a.asl", &program), ("a.sit", "initially unknown bomb. poss a.")]);
    let error = agent.prove("always not holds(p(bomb))", &Options::default()).unwrap_err().to_string();
    assert!(error.contains("a variable that stands for a condition") && error.contains("a.asl:2"), "{error}");
    assert_eq!(agent.prove("always not p(bomb)", &Options::default()).unwrap().verdict, Verdict::Proved);
}

#[test]
fn what_an_exogenous_action_may_cause_can_be_known_false() {
    let theory = "cell(1..2). poss go(_). exogenous put(X) if cell(X) & never. put(X) causes at(X). stop causes never.";
    let agent = load(&[("a.asl", &agentspeak("!g. +!g : ~at(X) <- go(X).")), ("a.sit", theory)]);
    assert_eq!(traces(&agent, &Options::default()), ["go(1)", "go(2)"]);
}

#[test]
fn each_language_may_remove_a_belief_wherever_a_step_stands() {
    for (name, program) in [
        ("a.can", "b. !g. +!g <- plan(a || -b); ?(not b); c."),
        ("a.prs", "b. !g. +!g <- a; -b; ?(not b); c."),
        ("a.3apl", "b. plan a; !p; ?(not b); c. revise !p <- -b."),
        ("a.3apl", "b. plan a; while (b) { if (b) { either { -b } or { -b } } }; c."),
        ("a.sub", "b. plan a; -b; ?(not b); c."),
    ] {
        assert_eq!(traces_with(&load(&[(name, program)]), &Options::default()), ["a c"], "{name}");
    }
}

#[test]
fn holds_takes_a_belief_called_mod_for_a_belief() {
    let program = agentspeak("mod(4, 2). ~div(1, 0). !g. +!g <- a.");
    let agent = load(&[("a.asl", &program), ("a.sit", "initially cell(4). poss a.")]);
    let property = "always holds(mod(X, _) & cell(X) & ~div(_, 0))";
    assert_eq!(agent.prove(property, &Options::default()).unwrap().verdict, Verdict::Proved);
}
