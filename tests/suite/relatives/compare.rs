//! `compare`.

use agentlp::{Limit, Options, Outcome, Side};

use super::{random_can, seeds};
use crate::support::{command_on, load, spell};

#[test]
fn it_agrees_with_the_lists_of_traces() {
    let (mut same, mut different) = (0, 0);
    for (case, mut rng) in seeds(100).enumerate() {
        let text = random_can(&mut rng);
        let mut lines: Vec<_> = text.lines().collect();
        lines.remove(lines.len() - rng.usize(1..3));
        let agents = [load(&[("first.can", &text)]), load(&[("second.can", &lines.join("\n"))])];
        let options = Options::default().all_outcomes(case % 2 == 0).max_states(1_000_000);
        let [first, second] = agents.each_ref().map(|agent| agent.traces(&options).unwrap().traces);
        let alone = first.iter().filter(|trace| !second.contains(trace)).map(|trace| (Side::First, trace));
        let alone: Vec<_> = alone
            .chain(second.iter().filter(|trace| !first.contains(trace)).map(|trace| (Side::Second, trace)))
            .collect();
        let found = agents[0].compare(&agents[1], &options).unwrap();
        assert_eq!(found.limit, None);
        let shortest = alone.iter().map(|(_, trace)| trace.actions.len()).min();
        assert_eq!(found.difference.as_ref().map(|difference| difference.actions.len()), shortest, "{text}");
        let Some(difference) = found.difference else {
            same += 1;
            continue;
        };
        let witness = (difference.only_in, &difference.actions, difference.outcome);
        assert!(alone.iter().any(|(side, trace)| (*side, &trace.actions, trace.outcome) == witness), "{text}");
        different += 1;
    }
    assert!(same > 10 && different > 10);
}

const ANY_NUMBER: (&str, &str) = ("any.prs", "!g. +!g <- { s -> a -> s; s -> b -> end }.");
const RECURSIVE: (&str, &str) = ("recursive.can", "!g. +!g <- a; !g. +!g <- b.");

#[test]
fn it_is_exact_on_infinitely_many_traces_of_finitely_many_states() {
    let (options, any) = (Options::default().max_states(1000), load(&[ANY_NUMBER]));
    let tail = load(&[("tail.asl", "// semantics: agentspeak-l\n!g. +!g <- a; !g. +!g <- b.")]);
    let found = any.compare(&tail, &options).unwrap();
    assert_eq!((found.difference, found.limit), (None, None));
    let text = "plan !g(0). revise !g(N) <- a; !g((N + 1) mod 41). revise !g(N) : N < 40 <- b.";
    let difference = any.compare(&load(&[("most.3apl", text)]), &options).unwrap().difference.unwrap();
    assert_eq!((difference.only_in, spell(&difference.actions)), (Side::First, format!("{}b", "a ".repeat(40))));
}

#[test]
fn a_search_that_was_cut_short_never_says_same() {
    let (any, recursive) = (load(&[ANY_NUMBER]), load(&[RECURSIVE]));
    let found = any.compare(&recursive, &Options::default().max_actions(5)).unwrap();
    assert_eq!((found.difference, found.limit, found.agree_below), (None, Some(Limit::Actions(5)), 6));
    let found = recursive.compare(&any, &Options::default().max_states(200)).unwrap();
    assert_eq!((found.difference, found.limit), (None, Some(Limit::States(200))));
    let [long, short] = ["a; b; c", "a; b; d"].map(|body| load(&[("agent.can", &format!("!g. +!g <- {body}."))]));
    let found = long.compare(&short, &Options::default().max_actions(2)).unwrap();
    assert_eq!((found.difference, found.limit), (None, Some(Limit::Actions(2))));
}

#[test]
fn a_difference_is_told_only_where_the_other_program_is_fully_known() {
    let options = Options::default().max_states(300);
    let plain = load(&[("plain.can", "!g. +!g <- a.")]);
    let late =
        load(&[("late.asl", "// semantics: agentspeak-l\n!g(0). +!g(N) : N < 9999 <- !g(N + 1). +!g(9999) <- a.")]);
    let found = plain.compare(&late, &options).unwrap();
    assert_eq!((found.difference, found.agree_below), (None, 0));
    let other = load(&[("other.3apl", "plan !g(0). revise !g(N) <- !g(N + 1). revise !g(0) <- a; b.")]);
    let found = plain.compare(&other, &options).unwrap();
    assert_eq!((spell(&found.difference.unwrap().actions), found.limit), ("a b".into(), Some(Limit::States(300))));
    let found = load(&[RECURSIVE]).compare(&plain, &options).unwrap();
    assert_eq!(
        (found.difference.map(|found| (found.actions.len(), found.outcome)), found.limit),
        (Some((1, Outcome::Success)), None)
    );
}

#[test]
fn the_command_gives_a_verdict_and_a_status() {
    let eager = ":- extends(subgoal).\nstep([act(A)|P], P) :- do(A).
        step([achieve(G, _)|Rest], P) :- plan_generation(G, _, Body), append(Body, Rest, P).";
    let files = [
        ANY_NUMBER,
        RECURSIVE,
        ("fails.can", "!g. +!g <- a; ?p."),
        ("stuck.3apl", "plan a; ?p."),
        ("cake.sub", "p. !p. +!p <- bake."),
        ("eager.pl", eager),
        ("faulty.3apl", "plan a(1 / 0)."),
    ];
    let compare = |args: &str| command_on(&files, &format!("compare {args}").split(' ').collect::<Vec<_>>());
    let same = compare("fails.can stuck.3apl");
    assert!(same.status == 0 && same.out.starts_with("same: "), "{}", same.out);
    let all = compare("fails.can stuck.3apl --all");
    assert_eq!((all.status, &*all.out), (1, "different: only fails.can has the trace\n  a : failed\n"));
    let bounded = compare("any.prs recursive.can --max-actions 3");
    assert!(bounded.status == 3 && bounded.out.contains("the same successful traces of up to 3 actions"));
    let preludes = compare("cake.sub --second-semantics eager.pl --json").json();
    assert_eq!((&preludes["verdict"], &preludes["witness"]["only_in"]), (&"different".into(), &"first".into()));
    let faulty = compare("fails.can faulty.3apl");
    assert!(faulty.status == 2 && faulty.err.contains("faulty.3apl:1:8"), "{}", faulty.err);
    assert_eq!(compare("cake.sub").status, 2);
}
