use crate::base::error::Result;
use crate::base::source::Source;
use crate::term::Term;
use crate::theory::{AnyTheory, from_sources};

fn load(domain: &str, problem: &str) -> Result<AnyTheory> {
    let sources = [
        Source::new("problem.pddl", format!("(define (problem p) (:domain d)\n{problem})")),
        Source::new("domain.pddl", format!("(define (domain d)\n{domain})")),
    ];
    from_sources(&sources, &mut Vec::new())
}

/// What is known of `fluent` in each state that the actions may lead to.
fn known(theory: &AnyTheory, actions: &str, fluent: &str) -> Vec<String> {
    crate::theory::conformance::tests::known(&**theory, actions, fluent)
}

#[test]
fn types_equality_quantifiers_conditional_effects_and_costs() {
    let theory = load(
        "(:requirements :adl :action-costs) (:types Car Truck - vehicle place) (:constants Home - place)
         (:predicates (at ?v - vehicle ?p - place) (place ?p) (empty ?p - place)) (:functions (total-cost) - number)
         (:action Drive-All :parameters (?from ?to - place)
           :precondition (and (not (= ?from ?to)) (exists (?v - (either car truck)) (at ?v ?from))
                              (forall (?t - truck) (imply (at ?t ?to) (place ?to))))
           :effect (and (forall (?v - car) (when (at ?v ?from) (and (at ?v ?to) (not (at ?v ?from)))))
                        (increase (total-cost) 2)))",
        "(:objects c-1 c-2 - car t - truck work dock - place)
         (:init (at c-1 home) (at c-2 work) (at t dock) (= (total-cost) 0))
         (:goal (forall (?c - car) (at ?c work))) (:metric minimize (total-cost))",
    )
    .unwrap();
    let actions = theory.poss(&"drive_all(home, To)".parse().unwrap(), &theory.initial().unwrap()[0]).unwrap();
    assert_eq!(
        actions.iter().map(|(action, _)| action).map(Term::to_string).collect::<Vec<_>>(),
        ["drive_all(home,work)"]
    );
    assert_eq!(known(&theory, "drive_all(home,work)", "at(V, P)"), ["at(c_1,work) at(c_2,work) at(t,dock)"]);
    assert_eq!(known(&theory, "", "goal_achieved"), [""]);
    assert_eq!(known(&theory, "drive_all(home,work)", "goal_achieved"), ["goal_achieved"]);
    assert_eq!(known(&theory, "", "vehicle(V)"), ["vehicle(c_1) vehicle(c_2) vehicle(t)"]);
    assert_eq!(known(&theory, "", "is_place(home)"), ["is_place(home)"]);
    assert_eq!(known(&theory, "", "~empty(P)"), ["~empty(dock) ~empty(home) ~empty(work)"]);
}

#[test]
fn derived_predicates_reach_round_a_cycle() {
    let theory = load(
        "(:predicates (link ?a ?b) (reach ?a ?b))
         (:derived (reach ?a ?b - object) (or (link ?a ?b) (exists (?c) (and (reach ?a ?c) (link ?c ?b)))))
         (:action cut :parameters (?a ?b) :effect (not (link ?a ?b)))",
        "(:objects a b c) (:init (link a b) (link b a) (link b c))",
    )
    .unwrap();
    assert_eq!(known(&theory, "", "reach(a, X)"), ["reach(a,a) reach(a,b) reach(a,c)"]);
    assert_eq!(known(&theory, "cut(b,a)", "reach(a, X)"), ["reach(a,b) reach(a,c)"]);
}

#[test]
fn an_observation_follows_the_effects() {
    let domain = "(:predicates (heads)) (:action toss :effect (oneof (heads) (not (heads))) :observe (heads))";
    assert_eq!(known(&load(domain, "(:init)").unwrap(), "toss", "heads"), ["heads", ""]);
}

#[test]
fn contingent_states_hidden_worlds_and_passive_sensors() {
    let domain = "(:predicates (at ?p) (door ?p) (draught))
        (:action feel :observe (draught)) (:sensor eye :parameters (?p) :condition (at ?p) :sense (door ?p))";
    let init = "(:objects a b c z) (:init (and (at b) (door z) (oneof (door a) (door b) (door c))
        (or (and (door a) (draught)) (and (not (door a)) (not (draught))))))";
    let open = load(domain, init).unwrap();
    assert_eq!(known(&open, "feel sense_act", "door(P)"), ["door(a) door(z)", "door(b) door(z)", "door(c) door(z)"]);
    let hidden = load(domain, &format!("{init} (:hidden (door c)) (:hidden (door a) (draught))")).unwrap();
    assert_eq!(known(&hidden, "feel sense_act", "door(P)"), ["door(a) door(z)", "door(c) door(z)"]);
}

#[test]
fn an_invariant_opens_only_its_positive_atoms() {
    let theory = load("(:predicates (p) (q) (r) (s))", "(:init (invariant (not (p)) (q)) (or (not (r)) (s)))").unwrap();
    assert_eq!(["~p", "~q", "~r"].map(|fluent| known(&theory, "", fluent).concat()), ["~p", "", ""]);
}

#[test]
fn errors_say_what_is_refused() {
    let errors = [
        ("(:requirements :strips :durative-actions)", ""),
        ("(:requirements :typng)", ""),
        ("(:functions (fuel)) (:action a :effect (decrease (fuel) 1))", ""),
        (
            "(:predicates (clear ?x)) (:action a :parameters (?x) :precondition (claer ?x))",
            "(:objects b) (:init (clear b b))",
        ),
        ("(:predicates (p ?x)) (:action a :effect (p ?y))", "(:init (p nobody))"),
        ("(:predicates (p)) (:action a :efect (p))", ""),
        ("(:predicates (a-b) (a_b))", ""),
        ("(:predicates (p)", ""),
        ("(:predicates (p) (q))", "(:init (p) (q)\n(oneof (p) (q)))"),
    ];
    let text = errors.map(|(domain, problem)| load(domain, problem).err().expect("an error").to_string()).join("\n\n");
    insta::assert_snapshot!(text);
}
