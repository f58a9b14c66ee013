use super::*;
use crate::theory::Conformance;
use crate::theory::conformance::tests::{after, known};

fn load(text: &str) -> Result<PrologTheory> {
    PrologTheory::new(&[&Source::new("test.pl", text)])
}

#[test]
fn a_plain_theory_may_use_scryers_libraries_and_scatter_its_clauses() {
    let theory = load(
        ":- module(counter, [initial/1]).
         :- use_module(library(clpz)).
         :- dynamic spare/1, other/2.
         poss(up, N0, N) :- N #= N0 + 1, \\+ spare(N).
         knows(count(N), N).
         initial(0).
         poss(reset, _, 0).
         knows(~zero, N) :- N #> 0.",
    )
    .unwrap();
    assert_eq!(known(&theory, "up up reset up", "count(N)"), ["count(1)"]);
    assert_eq!(known(&theory, "up", "~zero"), ["~zero"]);
}

#[test]
fn each_calculus_keeps_the_promises_of_a_theory() {
    let shared = Source::new("mine.pl", include_str!("../../../programs/calculi/mine.pl"));
    let patterns = |texts: &[&str]| texts.iter().map(|text| text.parse().unwrap()).collect::<Vec<Term>>();
    let check = Conformance::new()
        .fluents(patterns(&["at(A, B)", "has(A, B)"]))
        .actions(patterns(&["go", "grab(X)", "drop(X)"]));
    let counts = [
        include_str!("../../../programs/calculi/situations.pl"),
        include_str!("../../../programs/calculi/fluents.pl"),
        include_str!("../../../programs/calculi/events.pl"),
    ]
    .map(|text| check.check(&PrologTheory::new(&[&Source::new("calculus.pl", text), &shared]).unwrap()).unwrap());
    assert_eq!(counts, [132; 3]);
}

#[test]
fn the_event_calculus_has_linear_time_a_narrative_and_released_fluents() {
    let theory = load(
        ":- use_module(library(event_calculus)).
         initial_world([]).
         possible(_, _).
         happens(dusk, 1).
         initiates(dusk, dark, _).
         releases(spin, heads, _).
         terminates(stop, heads, _).
         sensed(look, heads, T) :- holds_at(heads, T).
         derived(time(T), T).",
    )
    .unwrap();
    assert_eq!(known(&theory, "rest sense_act", "dark"), [""]);
    assert_eq!(known(&theory, "rest rest", "dark"), ["dark"]);
    assert_eq!(known(&theory, "rest rest rest", "time(T)"), ["time(3)"]);
    assert_eq!(known(&theory, "spin", "~heads"), ["", ""]);
    assert_eq!(after(&theory, "spin rest").len(), 4);
    assert_eq!(known(&theory, "spin stop rest", "~heads"), ["~heads", "~heads"]);
}

#[test]
fn errors_are_placed_and_in_plain_words() {
    let complete = "initial(s).\nknows(_, _) :- false.\nposs(go, S, T) :- T is S + 1.\n";
    let mut errors: Vec<_> = [
        format!("{complete}broken(a b).\nfine."),
        format!("{complete}atom_length(a, b)."),
        format!(":- use_module(library(nowhere)).\n{complete}"),
        format!(":- use_module(library(fluent_calculs)).\n{complete}"),
        "initial(s).\nknows(a, s)".into(),
        "initial(s).".into(),
        complete.replace("initial(s).", "initial(S) :- start(S)."),
    ]
    .iter()
    .map(|text| load(text).err().expect(text).to_string())
    .collect();
    errors.push(load(complete).unwrap().poss(&Term::atom("go"), &Term::atom("s")).unwrap_err().to_string());
    insta::assert_snapshot!(errors.join("\n\n"));
}
