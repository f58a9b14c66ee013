//! Queries: situations as terms, and goals that act within `\+`, `forall`, `findall`, `once`, `->` and `call`.

use std::collections::BTreeSet;

use agentlp::{Agent, Answers, Engine, Limit, Options, Select, Term, Verdict};
use fastrand::Rng;

use crate::random::{PRAGMA, SENSED_WORLD, Shape, pick, program};
use crate::support::{ENGINES, load, seeds, spell, traces_with};
use crate::systems_random::system;

const LAMP: &str =
    "poss plug, unplug. poss switch if plugged. plug causes plugged. unplug causes not plugged. switch causes lit.";
const BOMB: &str = "initially unknown bomb. look senses bomb. poss snip, leave. snip causes hurt if bomb.";

fn miner() -> Agent {
    Agent::load("programs/gold_miner.asl").unwrap()
}

fn speak(text: &str, theory: &[(&str, &str)]) -> Agent {
    load(&[&[("a.asl", &*format!("{PRAGMA}{text}"))], theory].concat())
}

/// Each answer as its bound values and its actions, then `…` if there may be more.
fn spelt(found: &Answers) -> String {
    let answers = found.answers.iter().map(|answer| {
        let values = answer.bindings.iter().filter(|(_, value)| !matches!(value, Term::Var(_)));
        let parts: Vec<_> = values.map(|(_, value)| value).chain(&answer.actions).cloned().collect();
        if parts.is_empty() { "yes".into() } else { spell(&parts) }
    });
    let parts: Vec<_> = answers.chain(found.limit.as_ref().map(|_| "…".into())).collect();
    if parts.is_empty() { "no".into() } else { parts.join("; ") }
}

fn ask_with(agent: &Agent, goal: &str, options: &Options) -> String {
    spelt(&agent.query(goal, options).unwrap_or_else(|error| panic!("{goal}: {error}")))
}

/// Each goal has these first two answers on both engines.
fn assert_answers(agent: &Agent, cases: &[(&str, &str)]) {
    for ((goal, expected), engine) in cases.iter().flat_map(|case| ENGINES.map(|engine| (case, engine))) {
        let options = Options::default().engine(engine).limit(2).max_states(20_000);
        assert_eq!(ask_with(agent, goal, &options), *expected, "{goal} on {engine:?}");
    }
}

fn situation(actions: &[Term]) -> String {
    actions.iter().fold("s0".into(), |before, action| format!("do({action},{before})"))
}

#[test]
fn a_given_situation_guides_a_search_whose_runs_have_no_end() {
    assert_answers(
        &miner(),
        &[
            ("once(agent_speak(s0, S))", "do(drop(gold),do(go,do(grab(gold),s0)))"),
            ("agent_speak(s0, do(drop(gold), do(go, do(grab(gold), s0))))", "yes"),
            ("agent_speak(s0, do(drop(gold), do(grab(gold), s0)))", "no"),
            ("agent_speak(s0, do(A, do(_, do(B, s0))))", "drop(gold) grab(gold)"),
            ("agent_speak(s0, do(A, _))", "drop(gold)"),
            ("agent_speak(s0, do(go, _))", "no"),
            ("agent_speak(s0, _S), _S = do(_, _T), _T = do(A, _)", "go"),
            ("agent_speak(s0, S), knows(at(gold, 4), S)", "no"),
            ("forall(agent_speak(s0, do(_, S)), knows(has(agent, gold), S))", "yes"),
            (r"forall(agent_speak(s0, S), S \= do(go, _))", "yes"),
            ("findall(X, (agent_speak(s0, S), knows(at(gold, X), S)), L)", "[1]"),
            ("once((agent_speak(s0, _S), arg(2, _S, T), knows(has(agent, X), T)))", "do(go,do(grab(gold),s0)) gold"),
            ("G = agent_speak, once(call(G, s0, _S)), maplist(knows(at(gold, X)), [_S])", "agent_speak 1"),
        ],
    );
}

#[test]
fn poss_reaches_the_situations_that_no_run_has() {
    assert_answers(
        &load(&[("a.alp", "agent_speak."), ("a.sit", LAMP)]),
        &[
            ("poss(A, s0, S)", "plug do(plug,s0); unplug do(unplug,s0)"),
            ("poss(switch, s0, _)", "no"),
            ("knows(lit, do(switch, do(plug, s0)))", "yes"),
            ("knows(lit, do(switch, s0))", "no"),
            ("knows(plugged, do(A, s0))", "plug"),
            ("once(knows(lit, S))", "do(switch,do(plug,s0))"),
            ("knows(lit & ~lit, _)", "no"),
            ("do(plug, s0, S), poss(sense_act, S, T), S == T", "do(plug,s0) do(plug,s0)"),
            ("do(plug), knows(plugged, s0)", "no"),
        ],
    );
}

#[test]
fn a_bound_situation_stands_for_that_very_run() {
    let looker = speak("!g. +!g <- +began; look; +ended; leave.", &[("a.sit", BOMB)]);
    assert_answers(
        &looker,
        &[
            ("agent_speak(s0, do(_, _S)), knows(ended, _S)", "yes"),
            ("agent_speak(s0, do(_, do(_, _S))), knows(began & not(ended), _S)", "yes"),
            ("_S = do(leave, do(look, s0)), agent_speak(s0, _S), knows(ended, _S)", "yes"),
            ("knows(ended, do(leave, do(look, s0)))", "no"),
            ("agent_speak(s0, _), knows(began, s0)", "no"),
            ("agent_speak(s0, _S), knows(bomb, _S), knows(~bomb, _S)", "no"),
            ("agent_speak(s0, _S), agent_speak(s0, _T), _S = _T, knows(bomb, _S), knows(~bomb, _T)", "yes"),
            ("findall(_S, agent_speak(s0, _S), _L), length(_L, N)", "2"),
        ],
    );
}

#[test]
fn one_run_has_one_actual_world() {
    let snipper = speak("!g. +!g <- snip; look.", &[("a.sit", BOMB)]);
    assert_answers(
        &snipper,
        &[
            ("agent_speak(s0, _S), holds(bomb, s0), knows(~bomb, _S)", "no"),
            ("agent_speak(s0, do(_, _S)), holds(hurt, _S), knows(bomb, do(look, _S))", "yes"),
            (r"forall(agent_speak(s0, do(_, S)), \+ holds(hurt, S))", "no"),
            ("forall(agent_speak(s0, do(_, S)), holds(hurt, S))", "no"),
            ("forall((holds(bomb, s0), agent_speak(s0, do(_, S))), holds(hurt, S))", "yes"),
            ("forall((holds(bomb), agent_speak), holds(hurt))", "yes"),
        ],
    );
    let theory = std::fs::read_to_string("programs/gold_miner.sit").unwrap().replace("actually", "// actually");
    let program = std::fs::read_to_string("programs/gold_miner.asl").unwrap();
    let three = "agent_speak(s0, do(_, do(_, do(_, s0))))";
    assert_answers(
        &load(&[("a.asl", &program), ("a.sit", &theory)]),
        &[
            ("findall(_X, holds(at(gold, _X), s0), _L), sort(_L, L)", "[1,2,3,4]"),
            (&format!("{three}, holds(at(gold, X), s0)"), "1; 4"),
            ("forall(agent_speak, holds(at(gold, 1)))", "yes"),
        ],
    );
}

#[test]
fn every_language_and_theory_has_situations() {
    let world = "action a <- +p. action b : p <- +q.";
    for (name, text) in [
        ("a.asl", "// semantics: agentspeak-l\n!g. +!g <- a; b."),
        ("a.asl", "!g. +!g <- a; b."),
        ("a.can", "!g. +!g <- a; b."),
        ("a.prs", "!g. +!g <- a; b."),
        ("a.3apl", "!q. +!q <- a; b."),
        ("a.sub", "!q. +!q <- a; b."),
    ] {
        let own = format!("{text} {world}");
        let prolog = "initial([]). knows(F, S) :- member(F, S). poss(a, [], [p]). poss(b, [p], [p, q]).";
        let sit = "poss a. poss b if p. a causes p. b causes q.";
        for files in [&[(name, &*own)][..], &[(name, text), ("a.sit", sit)], &[(name, text), ("a.pl", prolog)]] {
            let goal = r"agent_speak(s0, do(A, S)), knows(p, S), \+ holds(q, S), poss(a, s0, _T), poss(b, _T, _U), holds(q, _U)";
            let found =
                ask_with(&load(files), &format!("{goal}, findall(_B, poss(_B, s0, _), Bs)"), &Options::default());
            assert_eq!(found, "b do(a,s0) [a]", "{files:?}");
        }
    }
}

#[test]
fn a_program_keeps_the_names_that_it_defines() {
    let agent = load(&[("a.alp", "agent_speak. holds(mine, here). poss(1, 2, 3). p. p(x, y)."), ("a.sit", LAMP)]);
    assert_answers(&agent, &[("holds(A, B), poss(C, _, _), p(D, _), p(_, _, s0, S)", "mine here 1 x s0")]);
}

#[test]
fn a_goal_within_a_query_is_searched_as_the_query_is() {
    let walker = speak("!home. action wander. action enter <- +inside. +!home <- wander; !home. +!home <- enter.", &[]);
    assert_answers(
        &walker,
        &[
            ("findall(x, agent_speak, L)", "[x]"),
            (r"\+ \+ forall(agent_speak, \+ (do(wander), \+ knows(inside)))", "yes"),
            ("( agent_speak -> X = 1 ; X = 2 )", "1 enter"),
            (r"( agent_speak, \+ knows(inside) -> X = 1 ; X = 2 )", "2"),
            (r"_G = (\+ (agent_speak, \+ knows(inside))), call(_G)", "yes"),
            ("agent_speak, !", "enter"),
            ("once((member(A, [wander, enter]), do(A)))", "wander wander"),
            ("once((length(L, _), maplist(do, L), knows(inside)))", "[enter] enter"),
            (r"findall(_X, member(_X, [b, a, b]), L), \+ \+ agent_speak", "[b,a,b]"),
        ],
    );
}

#[test]
fn a_limit_within_a_goal_is_neither_yes_nor_no() {
    let counter = speak("!count(0). +!count(N) <- tick; !count(N + 1). +!count(N) : N < 0.", &[]);
    let chance = load(&[("a.asl", "!g. +!g <- +drawn(math.random).")]);
    let short = Options::default().max_states(300);
    for goal in [
        r"\+ agent_speak",
        "forall(agent_speak, false)",
        "findall(x, agent_speak, _)",
        "( agent_speak -> true ; true )",
    ] {
        assert_eq!(counter.query(goal, &short).unwrap().limit, Some(Limit::States(300)), "{goal}");
        for options in [&short, &Options::default().max_actions(5)] {
            assert_eq!(ask_with(&counter, goal, options), "…", "{goal}");
        }
    }
    let clauses = r"count(N) :- do(plug), M is N + 1, count(M). agent_speak :- \+ count(0).";
    assert_eq!(ask_with(&load(&[("a.alp", clauses), ("a.sit", LAMP)]), "agent_speak", &short), "…");
    assert_eq!(ask_with(&miner(), "findall(S, agent_speak(s0, S), _)", &short), "…");
    assert_eq!(ask_with(&chance, r"forall(agent_speak, (knows(drawn(X)), X =\= 0.123))", &short), "…");
}

#[test]
fn a_condition_in_a_clause_gets_past_a_recursion_that_acts() {
    let planner = "plan :- knows(lit). plan :- do(_), plan. spin :- do(plug), spin. left :- left, do(plug). left.
        count(N) :- do(plug), M is N + 1, count(M). count(3). walk([]). walk([A|As]) :- do(A), walk(As).";
    for (body, traces) in [
        ("once(plan)", "plug switch"),
        ("plan, !", "plug switch"),
        ("G = plan, once(G)", "plug switch"),
        ("( spin -> do(plug) ; do(unplug) )", "unplug"),
        (r"\+ spin, \+ \+ plan, do(unplug)", "unplug"),
        ("forall(plan, knows(lit)), do(unplug)", "unplug"),
        ("findall(x, plan, [_, _]), do(unplug)", "unplug"),
        ("findall(x, (do(plug) ; do(plug)), [_]), do(unplug)", "unplug"),
        ("once((left, knows(plugged)))", "plug"),
        ("once(count(0))", "plug plug plug"),
        ("once((walk([unplug, plug]) ; do(plug)))", "unplug plug"),
    ] {
        for start in ["agent_speak :- g.", ":- cycle(c/1). agent_speak :- c(0). c(0) :- g, c(1). c(1)."] {
            let agent = load(&[("a.alp", &format!("{start} g :- {body}. {planner}")), ("a.sit", LAMP)]);
            assert_eq!(traces_with(&agent, &Options::default()), [traces], "{start} {body}");
        }
    }
}

#[test]
fn a_selection_rule_narrows_the_runs_and_not_the_answers() {
    let agent = speak("p(1). p(2). !a. !b. +!a <- first. +!b <- second.", &[]);
    for engine in ENGINES {
        let options = Options::default().engine(engine).select(Select::Jason);
        assert_eq!(ask_with(&agent, "agent_speak, knows(p(X))", &options), "1 first second; 2 first second");
    }
}

#[test]
fn a_first_answer_needs_no_list_of_the_interleavings() {
    let goals = |count: usize| {
        (1..=count).map(|at| format!("!w({at}). ")).collect::<String>() + "+!w(I) <- a(I); +did(I); b(I)."
    };
    for (agent, count) in [(speak(&goals(7), &[]), 7), (load(&[("a.asl", &goals(5))]), 5)] {
        let options = Options::default().limit(2).max_states(10_000);
        let found = agent.query("agent_speak, knows(did(1))", &options).unwrap();
        assert_eq!(found.answers.iter().map(|answer| answer.actions.len()).collect::<Vec<_>>(), [2 * count; 2]);
        assert_eq!(ask_with(&agent, "forall(agent_speak(s0, _S), knows(did(2), _S))", &options), "yes");
        assert_eq!(ask_with(&agent, r"forall(agent_speak, \+ knows(did(2)))", &options), "no");
    }
}

#[test]
fn scryer_follows_a_run_of_many_agents_that_only_talk() {
    let gossip = "!go. +!go <- .broadcast(tell, over).";
    let folder = crate::support::folder(&[("m.mas2j", "MAS m { agents: gossip #4; }"), ("gossip.asl", gossip)]);
    let agent = Agent::load(folder.path().join("m.mas2j")).unwrap();
    assert_eq!(ask_with(&agent, "once(agent_speak)", &Options::default().max_states(50_000)), "yes");
}

#[test]
fn what_is_no_situation_or_no_goal_is_refused_at_its_place() {
    let jason = load(&[("a.asl", "!g. +!g <- a.")]);
    for (agent, goal, said) in [
        (&miner(), "agent_speak(s0, do(go, start))", "`start` is not a situation"),
        (&miner(), "knows(at(agent, X), gold)", "`gold` is not a situation"),
        (&miner(), "knows(p, do(sense_act, s0))", "`sense_act` does not show"),
        (&miner(), "agent_speek(s0, S)", "did you mean `agent_speak/2`"),
        (&miner(), "( agent_speak(s0, S), ! ; true )", "a cut within a branch"),
        (&jason, "poss(+b, s0, _)", "cannot change the beliefs"),
    ] {
        let error = agent.query(goal, &Options::default()).unwrap_err().to_string();
        assert!(error.contains(said) && error.contains("goal:1:"), "{error}");
    }
    assert!(jason.query("do(_)", &Options::default()).unwrap_err().to_string().contains("none is declared"));
}

/// A random AgentSpeak(L) or CAN agent with few states, or a system of Jason agents, and its text.
fn random_agent(seed: u64) -> (Agent, String) {
    if seed % 3 == 2 {
        let (agent, _folder, text) = system(seed);
        return (agent, text);
    }
    let rng = &mut Rng::with_seed(seed);
    loop {
        let (has_own_world, name) = (rng.bool(), if seed.is_multiple_of(3) { "a.asl" } else { "a.can" });
        let shape = Shape { has_own_world, loops: name == "a.asl" && rng.bool(), reacts: rng.bool() };
        let text = program(rng, shape);
        let agent = load(&[(name, &*text), ("a.sit", SENSED_WORLD)][..if has_own_world { 1 } else { 2 }]);
        let is_small =
            |found: agentlp::Traces| !found.traces.is_empty() && !matches!(found.limit, Some(Limit::States(_)));
        if agent.traces(&Options::default().max_states(400).limit(usize::MAX).max_actions(6)).is_ok_and(is_small)
            && agent.prove("always true", &Options::default().max_states(3000)).is_ok_and(|it| it.limit.is_none())
        {
            return (agent, text);
        }
    }
}

#[test]
fn a_trace_is_entailed_exactly_if_traces_lists_it() {
    let mut counts = [0; 2];
    for seed in seeds(9) {
        let ((agent, text), rng) = (random_agent(seed), &mut Rng::with_seed(seed));
        let found = agent.traces(&Options::default().max_actions(6).limit(usize::MAX)).unwrap().traces;
        let listed: BTreeSet<_> = found.into_iter().map(|trace| trace.actions).collect();
        let options = Options::default().engine(if seed % 4 == 0 { Engine::Prolog } else { Engine::Auto });
        let Some(trace) = rng.choice(&listed) else { continue };
        let (mut shuffled, mut shorter) = (trace.clone(), trace.clone());
        rng.shuffle(&mut shuffled);
        shorter.pop();
        for given in [trace, &shuffled, &shorter] {
            let is_listed = listed.contains(given);
            let goal = format!("agent_speak(s0, {})", situation(given));
            assert_eq!(ask_with(&agent, &goal, &options), if is_listed { "yes" } else { "no" }, "{goal}\n{text}");
            counts[usize::from(is_listed)] += 1;
        }
        let first = agent.query("agent_speak(s0, S)", &options.limit(3).max_actions(6)).unwrap().answers;
        let mut lengths: Vec<_> = listed.iter().map(Vec::len).collect();
        lengths.sort();
        assert_eq!(first.len(), listed.len().min(3), "{text}");
        for (answer, length) in first.iter().zip(lengths) {
            let is_it =
                |trace: &Vec<Term>| trace.len() == length && situation(trace) == answer.bindings[0].1.to_string();
            assert!(listed.iter().any(is_it), "{answer:?}\n{text}");
        }
    }
    assert!(counts.iter().all(|&count| count >= 4), "{counts:?}");
}

#[test]
fn a_goal_about_all_runs_agrees_with_the_property() {
    let mut counts = [0; 2];
    for seed in seeds(18) {
        let ((agent, text), rng) = (random_agent(seed), &mut Rng::with_seed(seed));
        let fluents: &[_] = if seed % 3 == 2 { &["news", "lit"] } else { &["p(1)", "p(2)", "q", "own(_)", "note(1)"] };
        let (ask, fluent, is_denied) = (pick(rng, &["knows", "holds"]), pick(rng, fluents), rng.bool());
        let [in_property, in_goal] = if is_denied { ["not ", r"\+ "] } else { ["", ""] };
        // A property refuses a belief that nothing can make true.
        let Ok(proof) = agent.prove(&format!("always (done -> {in_property}{ask}({fluent}))"), &Options::default())
        else {
            continue;
        };
        assert_ne!(proof.verdict, Verdict::Inconclusive, "{text}");
        let options = Options::default().engine(if seed % 4 == 0 { Engine::Prolog } else { Engine::Auto });
        for goal in [
            format!("forall(agent_speak, {in_goal}{ask}({fluent}))"),
            format!("forall(agent_speak(s0, S), {in_goal}{ask}({fluent}, S))"),
        ] {
            let expected = if proof.verdict == Verdict::Proved { "yes" } else { "no" };
            assert_eq!(ask_with(&agent, &goal, &options), expected, "{goal}\n{text}");
        }
        counts[usize::from(proof.verdict == Verdict::Proved)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 4), "{counts:?}");
}

#[test]
fn scryer_works_out_a_goal_s_arguments_as_an_agent_does() {
    for (term, value) in [
        ("g(1 + 2, 1 - 2, a, _)", "g(3,-1,a,_0)"),
        ("g(1.0, 1.5 + 1.5)", "g(1,3)"),
        ("g(9223372036854775807 - 9223372036854775806, a + 1, f(1 + 1))", "g(1,a+1,f(2))"),
        ("1 + 2", "3"),
        ("2 ** (1 + 2)", "8"),
        ("mod(1 + 2, 2)", "3 mod 2"),
    ] {
        assert_eq!(ask_with(&miner(), &format!("literal_value({term}, V)"), &Options::default()), value);
    }
}
