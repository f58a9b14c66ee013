//! Agent Logic Programs: conditions, cuts and `call` neither see the actual world nor take its turns away.

use std::collections::BTreeSet;

use agentlp::{Agent, Options, Verdict};

use crate::support::{load, seeds, spell, traces_with};

const BOMB: &str = "initially unknown bomb, other. look senses bomb. poss a, b, ok, snip. snip causes hurt if bomb.";
const PATROL: &str = "poss check, go, alarm. check causes armed. go causes not armed. exogenous intrude if armed & not intruder. \
     intrude causes intruder.";

fn agent(clauses: &str, theory: &str) -> Agent {
    load(&[("a.alp", clauses), ("a.sit", theory)])
}

fn traces(clauses: &str, theory: &str) -> Vec<String> {
    traces_with(&agent(clauses, theory), &Options::default())
}

fn refusal(clauses: &str, theory: &str) -> String {
    agent(clauses, theory).traces(&Options::default()).unwrap_err().to_string()
}

fn answers(agent: &Agent, goal: &str) -> Vec<String> {
    let found = agent.query(goal, &Options::default()).unwrap_or_else(|error| panic!("{error}"));
    let values = |answer: &agentlp::Answer| answer.bindings.iter().map(|(_, value)| format!("{value} ")).collect();
    found.answers.iter().map(|answer| [values(answer), spell(&answer.actions)].concat().trim().to_owned()).collect()
}

/// Ways to call `g` that mean just `g`, where it has one derivation and cannot fail.
const WRAPPERS: [&str; 10] = [
    "!, g",
    "g, !",
    "once(g)",
    "choose(g)",
    "( g -> true ; true )",
    "( true -> !, g ; true )",
    "call(g)",
    "call((g, !))",
    "G = (true -> g), G",
    "maplist(call, [g])",
];

#[test]
fn no_way_of_calling_takes_the_worlds_turns_away() {
    for wrapper in WRAPPERS {
        let patrol =
            format!("agent_speak :- {wrapper}. g :- do(check), ( knows(intruder) -> do(alarm) ; true ), do(go).");
        assert_eq!(traces(&patrol, PATROL), ["check go", "check intrude alarm go"], "{wrapper}");
        let blind = format!("agent_speak :- {wrapper}. g :- do(check), do(go).");
        assert_eq!(traces(&blind, PATROL), ["check go", "check intrude go"], "{wrapper}");
    }
}

#[test]
fn no_way_of_calling_mixes_two_worlds() {
    for wrapper in WRAPPERS {
        let agent = agent(&format!("agent_speak :- {wrapper}. g :- do(a), do(b), do(snip)."), BOMB);
        let proof = agent.prove("always ((did(a) & holds(bomb)) -> eventually holds(hurt))", &Options::default());
        assert_eq!(proof.unwrap().verdict, Verdict::Proved, "{wrapper}");
    }
}

#[test]
fn a_wrapped_goal_has_the_traces_of_the_goal() {
    fn body(random: &mut fastrand::Rng, depth: u32) -> String {
        let part = |random: &mut fastrand::Rng| body(random, depth - 1);
        match if depth == 0 { 0 } else { random.u8(..4) } {
            0 => format!("do({})", random.choice(["look", "toss", "check", "go", "snip"]).unwrap()),
            1 => {
                let fluent = random.choice(["bomb", "~bomb", "intruder", "heads"]).unwrap();
                format!("( knows({fluent}) -> {} ; {} )", part(random), part(random))
            }
            _ => format!("{}, {}", part(random), part(random)),
        }
    }
    let theory = format!("{BOMB} {PATROL} toss causes heads or not heads. look senses heads.");
    for seed in seeds(10) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (goal, wrapper) = (body(random, 3), WRAPPERS[seed as usize % WRAPPERS.len()]);
        let theory = format!("{theory} {}", ["", "actually bomb.", "actually other."][random.usize(..3)]);
        let [plain, wrapped] =
            ["g", wrapper].map(|call| traces(&format!("agent_speak :- {call}. g :- {goal}."), &theory));
        assert_eq!(plain, wrapped, "seed {seed}: {wrapper} of {goal}");
    }
}

#[test]
fn what_follows_a_cut_or_a_condition_is_not_looked_ahead_at() {
    for clause in ["!, do(a), fail", "once(do(a)), fail", "( do(a) -> fail ; do(b) )", "G = (do(a), fail), call(G)"] {
        assert_eq!(traces(&format!("agent_speak :- {clause}."), BOMB), ["a : stuck"], "{clause}");
    }
}

#[test]
fn a_condition_that_is_sure_to_fail_does_nothing() {
    assert_eq!(traces("agent_speak :- ( do(look), knows(hurt) -> do(a) ; do(b) ).", BOMB), ["b"]);
    assert_eq!(traces(r"agent_speak :- \+ \+ (do(look), do(a)), findall(x, do(look), [_]), do(b).", BOMB), ["b"]);
}

#[test]
fn a_condition_does_not_see_the_actual_world() {
    let clauses = "agent_speak :- once((do(look), knows(bomb))), do(ok).";
    assert_eq!(traces(clauses, &format!("{BOMB} actually bomb.")), ["look ok"]);
    assert_eq!(traces(clauses, &format!("{BOMB} actually other.")), ["look : stuck"]);
    let waits = "agent_speak :- once((do(check), knows(intruder))), do(alarm).";
    assert_eq!(traces(waits, PATROL), ["check intrude alarm"]);
}

#[test]
fn an_action_is_not_undone_when_its_condition_fails() {
    for clauses in [
        "agent_speak :- ( do(look), knows(bomb) -> do(ok) ; do(snip) ).",
        "agent_speak :- do(look), knows(bomb), !. agent_speak :- do(snip).",
    ] {
        assert!(refusal(clauses, BOMB).contains("failed after it did `look`"), "{clauses}");
    }
    let same_start = "agent_speak :- do(look), knows(bomb), !, do(ok). agent_speak :- do(look), do(snip).";
    assert_eq!(traces(same_start, BOMB), ["look ok", "look snip"]);
}

#[test]
fn what_is_only_imagined_may_not_depend_on_the_world() {
    for goal in
        [r"\+ (do(look), knows(bomb))", "findall(x, (do(look), knows(bomb)), _)", "forall(do(look), knows(bomb))"]
    {
        for actual in ["", "actually bomb.", "actually other."] {
            let said = refusal(&format!("agent_speak :- {goal}."), &format!("{BOMB} {actual}"));
            assert!(said.contains("`look` is only imagined") && said.contains("a.alp:1"), "{said}");
        }
    }
    assert!(refusal(r"agent_speak :- \+ (do(check), knows(intruder)).", PATROL).contains("`check` is only imagined"));
}

#[test]
fn a_cut_within_a_call_is_local() {
    let clauses = "agent_speak :- member(X, [a, b]), call((member(Y, [ok, snip]), !)), do(X), do(Y).";
    assert_eq!(traces(clauses, BOMB), ["a ok", "b ok"]);
}

#[test]
fn a_step_of_a_cycle_does_not_see_the_actual_world() {
    let clauses = ":- cycle(c/1). agent_speak :- c(0). c(0) :- do(look), knows(bomb), c(1). c(0) :- do(a), c(1). c(1).";
    assert_eq!(traces(clauses, BOMB), ["a", "look", "look : stuck"]);
    assert_eq!(traces(clauses, &format!("{BOMB} actually other.")), ["a", "look : stuck"]);
}

#[test]
fn a_cycle_keeps_the_worlds_turn() {
    let cycle = ":- cycle(c/1). c([]). c([A|As]) :- do(A), c(As). agent_speak :- G = c([check, go]),";
    for call in ["call(G)", "!, G"] {
        assert_eq!(traces(&format!("{cycle} {call}."), PATROL), ["check go", "check intrude go"]);
    }
    assert!(refusal(&format!("{cycle} once(G)."), PATROL).contains("the cycle `c/1` is reached within a condition"));
}

#[test]
fn a_query_ranges_over_the_runs_that_traces_lists() {
    let patrol = agent(r"agent_speak :- do(check), do(go). can(A) :- member(A, [go, go]), \+ \+ do(A).", PATROL);
    assert_eq!(answers(&patrol, r"forall(agent_speak, \+ knows(intruder))"), [""; 0]);
    assert_eq!(answers(&patrol, r"forall(agent_speak, \+ knows(armed))"), [""]);
    assert_eq!(answers(&patrol, "findall(x, agent_speak, L)"), ["[x,x]"]);
    assert_eq!(answers(&patrol, "agent_speak, knows(intruder), !"), ["check intrude go"]);
    assert_eq!(answers(&patrol, "findall(_A, can(_A), L)"), ["[go,go]"]);
    let looks = |actual| agent("agent_speak :- do(look).", &format!("{BOMB} {actual}"));
    assert_eq!(answers(&looks("actually bomb."), "forall(agent_speak, knows(bomb))"), [""]);
    assert_eq!(answers(&looks(""), "forall(agent_speak, knows(bomb))"), [""; 0]);
    let walker = "// semantics: agentspeak-l\n!home. +!home <- check; go; !home. +!home <- alarm.";
    let walker = load(&[("a.asl", walker), ("a.sit", PATROL)]);
    assert_eq!(answers(&walker, "once((agent_speak, knows(intruder)))"), ["check intrude go alarm"]);
    assert_eq!(answers(&walker, r"\+ (agent_speak, knows(armed))"), [""]);
}

#[test]
fn a_query_does_not_wait_for_the_world_between_two_actions() {
    let clauses = r"agent_speak :- do(check), \+ knows(intruder), watch. watch :- knows(intruder), ( true ; watch ).";
    assert_eq!(answers(&agent(clauses, PATROL), "agent_speak"), [""; 0]);
}

#[test]
fn a_query_speaks_of_all_runs_whatever_the_world_does_first() {
    let guard = agent("agent_speak :- do(go).", "poss go if not shut. exogenous slam if not shut. slam causes shut.");
    for goal in [r"\+ agent_speak", "( agent_speak -> fail ; true )", "findall(x, agent_speak, [])"] {
        assert_eq!(answers(&guard, goal), [""; 0], "{goal}");
    }
    assert_eq!(answers(&guard, r"knows(shut), \+ agent_speak"), ["slam"]);
    let two_worlds =
        "initial(s(wet, new)). initial(s(dry, new)). knows(saw(F), s(F, seen)). poss(look, s(F, _), s(F, seen)).";
    let looks = load(&[("a.alp", "agent_speak :- do(look)."), ("a.pl", two_worlds)]);
    assert_eq!(answers(&looks, "forall(agent_speak, knows(saw(wet)))"), [""; 0]);
    assert_eq!(answers(&looks, "findall(_F, (agent_speak, knows(saw(_F))), _Fs), sort(_Fs, Fs)"), ["[dry,wet]"]);
}

#[test]
fn a_lookahead_is_remembered_for_its_own_relation() {
    let clauses = r"easy(t, []). hard(t, [u]).
        agent_speak :- completes(easy, [t]), ( completes(hard, [t]) -> do(a) ; do(b) ).";
    assert_eq!(traces(clauses, BOMB), ["b"]);
}

#[test]
fn a_choice_is_not_made_again_in_the_light_of_a_later_condition() {
    for wrapper in ["g", "once(g)", "( g -> true )", "call((g, !))", "p", "G = once(g), G"] {
        let wrapper = wrapper.replace('g', "g(F)").replace('p', "p(F)");
        let clauses =
            format!("agent_speak :- member(F, [bomb, ~bomb]), {wrapper}. g(F) :- do(look), knows(F). p(F) :- g(F), !.");
        assert_eq!(traces(&clauses, BOMB), ["look", "look : stuck"], "{wrapper}");
    }
}

#[test]
fn no_rival_that_starts_with_the_same_action_hides_a_stuck_run() {
    let verdict = |clauses: &str| {
        let proof = agent(clauses, BOMB).prove("eventually (did(a) | did(b))", &Options::default());
        proof.unwrap_or_else(|error| panic!("{clauses}: {error}")).verdict
    };
    for (clauses, is_safe) in [
        ("g :- do(look), knows(bomb), do(a). g :- do(look), knows(~bomb), do(b).", false),
        ("g :- member(F, [bomb, ~bomb]), do(look), knows(F), do(a).", false),
        ("g :- member(F, [bomb, ~bomb]), once((do(look), knows(F))), do(a).", false),
        ("g :- member(F, [bomb, ~bomb]), h(F). h(F) :- do(look), knows(F), !, do(a).", false),
        ("g :- member(F, [bomb, ~bomb]), call((do(look), knows(F), !)), do(a).", false),
        ("g :- do(look), do(b). g :- do(look), knows(bomb), !, do(a).", false),
        ("g :- fail, do(ok), !. g :- do(look), do(b). g :- do(look), knows(bomb), !, do(a).", false),
        ("g :- do(ok), ( do(look), do(b) ; do(look), knows(bomb), do(a) ).", false),
        ("g :- ( do(look), knows(bomb) -> do(a) ). g :- do(look), do(b).", false),
        ("g :- do(look), ( knows(bomb), do(a) ; knows(~bomb), do(b) ).", true),
        ("g :- member(A, [a, b]), do(look), ( knows(bomb) -> do(ok) ; true ), do(A).", true),
        ("g :- do(look), knows(bomb), !, do(a). g :- do(look), do(b).", true),
        ("g :- do(look), do(b). g :- do(look), knows(bomb), !, do(a). g :- do(look), do(b).", true),
        ("g :- ( do(look), knows(bomb) -> do(a) ; do(look), do(b) ).", true),
        ("g :- do(look), ( knows(bomb) -> !, do(a) ; do(b) ).", true),
        ("g :- do(look), ( knows(~bomb) -> !, do(a) ; do(b) ).", true),
        ("g :- once(( member(F, [bomb, ~bomb]), do(look), knows(F) )), do(a).", true),
        ("g :- member(F, [bomb, ~bomb]), do(look), knows(F), !, do(a).", true),
    ] {
        for start in ["agent_speak :- g.", ":- cycle(step/1). agent_speak :- step(0). step(0) :- g, step(1). step(1)."]
        {
            assert_eq!(verdict(&format!("{start} {clauses}")) == Verdict::Proved, is_safe, "{start} {clauses}");
        }
    }
}

#[test]
fn a_goal_that_is_built_at_run_time_is_called_or_refused_in_plain_words() {
    let events = "agent_speak :- do(sense_act), G = knows(goals([+(!(A))])), G, do(A).";
    assert_eq!(traces(events, "poss a. event +!a."), ["a"]);
    for (goal, said) in [("1", "expected a goal, found `1`"), ("(true, !)", "without a cut"), ("_", "unbound")] {
        assert!(refusal(&format!("agent_speak :- G = {goal}, call(G)."), BOMB).contains(said), "{goal}");
    }
}

/// Clauses with conditions and cuts anywhere. Only `look` tells of the bomb, and only `check` lets the intruder in.
fn random_clauses(random: &mut fastrand::Rng) -> String {
    fn body(random: &mut fastrand::Rng, depth: u32, calls: &[&str]) -> String {
        if depth == 0 {
            let asks =
                ["knows(bomb)", "knows(~bomb)", "knows(intruder)", r"\+ knows(intruder)", r"\+ knows(bomb)", "!"];
            let acts = ["do(look)", "do(look)", "do(check)", "do(go)", "do(a)", "do(b)"];
            return random.choice([&asks[..], &acts, &acts, calls].concat()).unwrap().to_owned();
        }
        let [first, second, third] = [(); 3].map(|()| body(random, depth - 1, calls));
        match random.u8(..10) {
            0 => format!("( {first} ; {second} )"),
            1 | 2 => format!("( {first} -> {second} ; {third} )"),
            3 => format!("once(({first}, {second}))"),
            4 => format!(r"\+ \+ ({first}), {second}"),
            5 => format!("call(({first}, {second}))"),
            _ => format!("{first}, {second}"),
        }
    }
    let heads = [("agent_speak", &["p", "p", "p", "p"][..]), ("p", &[]), ("p", &[])];
    heads.map(|(head, calls)| format!("{head} :- {}.", body(random, 2, calls))).join("\n")
}

#[test]
fn random_clauses_leave_the_world_its_secrets_and_its_turns() {
    for seed in seeds(8) {
        let clauses = random_clauses(&mut fastrand::Rng::with_seed(seed));
        let [open, with, without] = ["", "actually bomb.", "actually other."]
            .map(|actual| agent(&clauses, &format!("{BOMB} {PATROL} {actual}")));
        if let Err(error) = open.traces(&Options::default()) {
            let said = error.to_string();
            assert!(said.contains("cannot be undone") || said.contains("only imagined"), "{said}\n{clauses}");
            continue;
        }
        let [all, with, without] = [&open, &with, &without]
            .map(|agent| traces_with(agent, &Options::default()).into_iter().collect::<BTreeSet<_>>());
        assert_eq!(all, &with | &without, "seed {seed}: {clauses}");
        let until_look = |traces: &BTreeSet<String>| -> BTreeSet<String> {
            traces.iter().map(|trace| trace.split_inclusive("look").next().unwrap_or_default().to_owned()).collect()
        };
        assert_eq!(until_look(&with), until_look(&without), "seed {seed}: {clauses}");
        for (before, _) in all.iter().filter_map(|trace| trace.split_once("check")) {
            let intrusion = format!("{before}check intrude");
            assert!(all.iter().any(|trace| trace.starts_with(&intrusion)), "seed {seed}: {clauses}");
        }
        let run = open.run(&Options::default().seed(seed)).unwrap_or_else(|error| panic!("{error}\n{clauses}"));
        let done = spell(&run.actions);
        assert!(all.iter().any(|trace| trace.split(':').next().unwrap().trim() == done), "seed {seed}: {clauses}");
        let successes: BTreeSet<_> = all.iter().filter(|trace| !trace.contains(':')).cloned().collect();
        let listed = answers(&open, "findall(_S, agent_speak(s0, _S), _All), sort(_All, _Runs), length(_Runs, N)");
        assert_eq!(listed, [successes.len().to_string()], "seed {seed}: {clauses}");
    }
}
