//! `run --properties`: a watched run means what a proof does.

use std::ops::ControlFlow;

use agentlp::{Agent, Assumption, Engine, Event, Options, Select, Source, Standing, Term, Verdict, Watched};
use fastrand::Rng;

use crate::random::{Ltl, PRAGMA, SENSED_WORLD, Shape, pick, program};
use crate::support::{command_in, command_on, folder, load, seeds, spell};
use crate::systems_random::system;

fn watch(agent: &Agent, properties: &str, options: &Options) -> (Watched, Vec<Term>) {
    let mut actions = Vec::new();
    let watched = agent.watch(&Source::new("p.ltl", properties), options, |event| {
        if let Event::Action(action) = event {
            actions.push(action.clone());
        }
        ControlFlow::Continue(())
    });
    (watched.unwrap_or_else(|error| panic!("{properties}\n{error}")), actions)
}

/// How the one property stands, and the actions until the run stopped.
fn standing(agent: &Agent, property: &str, options: &Options) -> (Standing, String) {
    let (watched, actions) = watch(agent, &format!("p: {property}."), options);
    (watched.properties[0].standing, spell(&actions))
}

/// Holds some runs to the verdict, and gives that with whether one of them broke the property.
fn hold_to_proof(agent: &Agent, property: &str, options: &Options, text: &str) -> (Verdict, bool) {
    let verdict = agent.prove(property, &options.clone().max_states(20_000)).unwrap().verdict;
    let run = |seed| standing(agent, property, &options.clone().seed(seed).max_actions(12));
    let broken = (0..3).map(run).find(|(standing, _)| *standing == Standing::Broken);
    assert!(verdict != Verdict::Proved || broken.is_none(), "{text}\n{property}\n{options:?}\n{broken:?}");
    (verdict, broken.is_some())
}

fn assert_both_happen(outcomes: &[(Verdict, bool)]) {
    let count = |wanted| outcomes.iter().filter(|outcome| **outcome == wanted).count();
    let counts = [(Verdict::Proved, false), (Verdict::Refuted, true)].map(count);
    assert!(counts.iter().all(|count| *count > outcomes.len() / 8), "{counts:?} of {}", outcomes.len());
}

/// The Prolog engine is slow, so it gets a few of the cases.
fn engine_for(seed: u64) -> Engine {
    if seed % 23 != 7 { Engine::Native } else { Engine::Prolog }
}

#[test]
fn no_run_of_one_agent_breaks_what_is_proved() {
    const ATOMS: [&str; 10] = [
        "p(1)",
        "q",
        "holds(p(2))",
        "holds(q)",
        "does(swap)",
        "did(say(_))",
        "done",
        "stuck",
        "intends(g1(_))",
        "desires(g2(_))",
    ];
    let mut outcomes = Vec::new();
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let shape = Shape { has_own_world: rng.bool(), loops: rng.bool(), reacts: rng.bool() };
        let text = program(rng, shape);
        let world = format!("{SENSED_WORLD}{}", pick(rng, &["", "exogenous spoil if p(1). spoil causes not p(1)."]));
        let name = pick(rng, &["a.asl", "a.can"]);
        let text = if name == "a.can" { text.replace(PRAGMA, "").replace("-+", "+") } else { text };
        let agent = load(&[(name, &*text), ("a.sit", &*world)][..2 - usize::from(shape.has_own_world)]);
        let options = Options::default().engine(engine_for(seed)).select([Select::Jason, Select::Any][rng.usize(..2)]);
        outcomes.push(hold_to_proof(&agent, &Ltl::random(rng, &ATOMS, 3).to_string(), &options, &text));
    }
    assert_both_happen(&outcomes);
}

#[test]
fn no_run_of_a_system_breaks_what_is_proved_and_to_watch_changes_no_run() {
    const ATOMS: [&str; 9] = [
        "a:news",
        "b:news",
        "does(.send(a, _, _))",
        "a:does(.send(b, tell, news))",
        "b:did(mark(_))",
        "a:does(_)",
        "b:intends(help)",
        "desires(help)",
        "done",
    ];
    let mut outcomes = Vec::new();
    for seed in seeds(32) {
        let ((agent, _folder, text), rng) = (system(seed), &mut Rng::with_seed(seed));
        let options = Options::default().engine(engine_for(seed)).select([Select::Jason, Select::Any][rng.usize(..2)]);
        outcomes.push(hold_to_proof(&agent, &Ltl::random(rng, &ATOMS, 3).to_string(), &options, &text));
        // Real timers may ring at other points in another run.
        if !["askOne", ".wait", ".at"].iter().any(|timer| text.contains(timer)) {
            assert_eq!(
                watch(&agent, "p: eventually (done | not done & failed).", &options).1,
                agent.run(&options).unwrap().actions,
                "{text}"
            );
        }
    }
    assert_both_happen(&outcomes);
}

#[test]
fn no_run_in_a_free_world_breaks_what_is_proved() {
    const ATOMS: [&str; 7] = ["wet", "holds(wet)", "does(wipe)", "did(go)", "intends(serve)", "desires(serve)", "done"];
    let worlds = ["free wet. free event +!serve. poss go, wipe.", "free wet. poss go, wipe."];
    let text = "!g. +!g : wet <- wipe; go. +!g : not wet <- go. +!serve <- go.";
    let mut outcomes = Vec::new();
    for seed in seeds(32) {
        let rng = &mut Rng::with_seed(seed);
        let (name, pragma) = [("a.asl", ""), ("a.asl", PRAGMA), ("a.can", "")][rng.usize(..3)];
        let agent = load(&[(name, &format!("{pragma}{text}")), ("a.sit", pick(rng, &worlds))]);
        let options = Options::default().engine(engine_for(seed)).select(Select::Jason).assume(Assumption::Backlog(2));
        outcomes.push(hold_to_proof(&agent, &Ltl::random(rng, &ATOMS, 3).to_string(), &options, pragma));
    }
    assert_both_happen(&outcomes);
}

#[test]
fn a_program_with_one_run_gets_the_same_verdict_from_both() {
    const ATOMS: [&str; 11] = [
        "lit",
        "holds(lit)",
        "seen",
        "does(on)",
        "does(off)",
        "did(on)",
        "done",
        "stuck",
        "failed",
        "desires(h)",
        "intends(h)",
    ];
    let steps = ["on", "off", "on", "+seen", "-seen", "!h", "!h", "?lit"];
    let mut broken = 0;
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let mut body =
            |most, steps: &[&str]| (0..rng.usize(1..=most)).map(|_| pick(rng, steps)).collect::<Vec<_>>().join("; ");
        let text = format!("!g. +!g <- {}. +!h <- {}. +lit <- +seen.", body(4, &steps), body(2, &steps[..5]));
        let (name, pragma) = [("a.asl", ""), ("a.asl", ""), ("a.asl", PRAGMA), ("a.can", "")][rng.usize(..4)];
        let agent = match rng.u8(..3) {
            0 => load(&[(name, &format!("{pragma}{text} action on <- +lit. action off <- -lit."))]),
            1 => load(&[(name, &format!("{pragma}{text}")), ("a.sit", "on causes lit. off causes not lit.")]),
            _ => load(&[
                (name, &format!("{pragma}{text}")),
                (
                    "a.sit",
                    "on causes lit. off causes not lit. initially unknown lit. actually lit. sense_act senses lit.",
                ),
            ]),
        };
        let options = Options::default().engine(engine_for(seed)).select(Select::Jason);
        for _ in 0..3 {
            let property = Ltl::random(rng, &ATOMS, 3).to_string();
            let (standing, _) = standing(&agent, &property, &options);
            assert_ne!(standing, Standing::Undecided, "{text}\n{property}");
            // With one run, to refute a property is to prove its negation, for which Scryer is not started.
            let shown = if standing == Standing::Held { property } else { format!("not {property}") };
            let verdict = agent.prove(&shown, &options).unwrap().verdict;
            assert_eq!(verdict, Verdict::Proved, "seed {seed}, {name}: {pragma}{text}\n{shown}");
            broken += usize::from(standing == Standing::Broken);
        }
    }
    assert!(broken > 50, "{broken}");
}

#[test]
fn an_agent_that_is_through_is_done_while_the_free_fluents_go_on_changing() {
    for (name, pragma) in [("a.asl", ""), ("a.asl", PRAGMA), ("a.can", "")] {
        let agent = load(&[(name, &format!("{pragma}!g. +!g <- go; +gone.")), ("a.sit", "free wet. poss go.")]);
        for property in ["always (done -> always done)", "always (done -> gone)", "eventually done"] {
            let options = Options::default().select(Select::Jason).fair(true);
            assert_eq!(hold_to_proof(&agent, property, &options, pragma), (Verdict::Proved, false), "{property}");
        }
    }
}

#[test]
fn a_run_stops_at_the_first_step_after_which_nothing_can_help() {
    let agent = load(&[("a.asl", "!g. +!g <- ask; quit; wait; +b; -b; serve; !g.")]);
    for (property, expected, actions) in [
        ("always not does(quit)", Standing::Broken, "ask quit"),
        ("always not b", Standing::Broken, "ask quit wait"),
        // No part of this is broken by `quit`, but the two cannot both be kept.
        (
            "always (does(ask) -> eventually does(serve)) & always (does(quit) -> always not does(serve))",
            Standing::Broken,
            "ask quit",
        ),
        ("always (does(ask) -> (always eventually b & eventually always not b))", Standing::Broken, "ask"),
        (
            "always (does(ask) -> (always eventually b & always eventually not b))",
            Standing::Undecided,
            "ask quit wait serve ask",
        ),
        ("eventually does(serve)", Standing::Held, "ask quit wait serve ask"),
        ("possibly b", Standing::Held, "ask quit wait serve ask"),
        ("possibly failed", Standing::Undecided, "ask quit wait serve ask"),
        (
            "forall(X = 1..100, always not does(go(X)) | always (b -> eventually does(go(X)))) & always not did(wait)",
            Standing::Broken,
            "ask quit wait",
        ),
    ] {
        assert_eq!(
            standing(&agent, property, &Options::default().max_actions(5)),
            (expected, actions.into()),
            "{property}"
        );
    }
}

#[test]
fn each_copy_of_a_message_has_its_moment_and_each_agent_its_actions() {
    let files = [
        ("m.mas2j", "MAS m { agents: a; b; c b.asl; }"),
        ("a.asl", "!g. +!g <- .broadcast(tell, news)."),
        ("b.asl", "+news <- cheer."),
        (
            "p.ltl",
            "apart: always not (does(.send(b, _, _)) & does(.send(c, _, _))). sent: eventually a:does(.send(c, tell, news)).
             fair first: not c:did(cheer) until b:does(cheer). never: possibly a:did(cheer). ends: eventually done.",
        ),
    ];
    for engine in ["prolog", "native"] {
        let reply = command_on(&files, &["run", "m.mas2j", "--properties", "p.ltl", "--engine", engine]);
        assert_eq!(
            (reply.status, &*reply.err),
            (0, "apart: held\nsent: held\nfirst: held\nnever: undecided\nends: held\n")
        );
    }
}

#[test]
fn the_other_languages_are_watched_too() {
    for (name, text) in
        [("a.prs", "!g. +!g <- one; two."), ("a.3apl", "plan one; two."), ("a.alp", "agent_speak :- do(one), do(two).")]
    {
        let agent = load(&[(name, text)]);
        assert_eq!(
            standing(&agent, "always not does(one)", &Options::default()),
            (Standing::Broken, "one".into()),
            "{name}"
        );
        assert_eq!(standing(&agent, "not done until did(two)", &Options::default()).0, Standing::Held, "{name}");
    }
}

#[test]
fn an_open_world_gets_one_answer_by_the_seed_and_keeps_it() {
    let agent = load(&[
        ("a.asl", &format!("{PRAGMA}!g. +!g <- wait; look; ?(gold | ~gold).")),
        ("a.sit", "initially unknown gold. poss wait. look senses gold."),
    ]);
    let properties =
        "same: (holds(gold) -> eventually gold) & (not holds(gold) -> eventually ~gold). rich: eventually gold.";
    let standings = |seed| {
        let (watched, _) = watch(&agent, properties, &Options::default().seed(seed));
        assert_eq!(watched.properties[0].standing, Standing::Held);
        watched.properties[1].standing
    };
    let all: Vec<_> = (0..12).map(standings).collect();
    assert!(all.contains(&Standing::Held) && all.contains(&Standing::Broken), "{all:?}");
}

#[test]
fn a_replayed_counterexample_breaks_its_property_again() {
    let doubt = "initially unknown pit. poss go, stop. go causes hurt if pit.";
    let road = "free obstacle. poss go, stop.";
    let text = "!g. +!g <- stop; go; stop; go.";
    for (pragma, world, property, actions) in [
        (PRAGMA, doubt, "always not holds(hurt)", "stop\ngo\n"),
        ("", doubt, "always (does(go) -> holds(hurt))", "stop\ngo\n"),
        ("", doubt, "always (intends(g) -> eventually stuck)", "stop\ngo\nstop\ngo\n"),
        ("", road, "always (does(go) -> holds(obstacle) | not obstacle)", "stop\ngo\n"),
        (PRAGMA, road, "always (does(stop) & holds(obstacle) -> always holds(obstacle))", "stop\n"),
    ] {
        let (text, properties) = (format!("{pragma}{text}"), format!("safe: {property}."));
        let folder = folder(&[("a.asl", &text), ("a.sit", world), ("p.ltl", &properties)]);
        assert_eq!(command_in(folder.path(), &["prove", "a.asl", property, "--save", "s.json"]).status, 1);
        for engine in ["prolog", "native"] {
            let args = ["run", "a.asl", "--replay", "s.json", "--properties", "p.ltl", "--engine", engine];
            let reply = command_in(folder.path(), &args);
            assert!(reply.status == 1 && reply.err.contains("safe: broken at step"), "{property}\n{}", reply.err);
            assert_eq!(reply.out, actions, "{property}");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_live_run_is_stopped_before_its_next_action() {
    let script = r#"while read -r line; do case "$line" in
        *'"start"'*) echo '{"version": 1, "situation": {"facts": ["cool"]}}';;
        *'"heat"'*) facts='"hot"'; echo '{"facts": ["cool"]}';;
        *'"melt"'*) exit 7;;
        *) echo "{\"facts\": [${facts:-\"cool\"}]}";;
      esac; done"#;
    for (name, pragma) in [("a.asl", ""), ("a.asl", PRAGMA), ("a.can", "")] {
        let text = format!("{pragma}!g. +!g <- fill; heat; melt.");
        let properties = "known: always (cool | hot). later: always (does(heat) -> not holds(hot)).
            safe: always not holds(hot). live: always not stuck. ends: eventually done.";
        for engine in ["prolog", "native"] {
            let args = ["run", name, "--theory", "exec:sh w.sh", "--properties", "p.ltl", "--json", "--engine", engine];
            let reply = command_on(&[(name, &text), ("w.sh", script), ("p.ltl", properties)], &args);
            let result = reply.json();
            assert_eq!((reply.status, &result["actions"]), (1, &serde_json::json!(["fill", "heat"])), "{}", reply.err);
            let verdicts: Vec<_> =
                result["properties"].as_array().unwrap().iter().map(|it| it["verdict"].clone()).collect();
            assert_eq!(verdicts, ["undecided", "undecided", "broken", "undecided", "undecided"]);
            assert_eq!(result["properties"][2]["step"], result["steps"]);
        }
    }
}

#[test]
fn a_bad_property_is_refused_before_anything_is_done() {
    let files = [("a.asl", "!g. +!g <- crash."), ("p.ltl", "ok: always not failed.\nsafe: always not crash.")];
    let reply = command_on(&files, &["run", "a.asl", "--properties", "p.ltl"]);
    assert!(reply.status == 2 && reply.out.is_empty() && reply.err.contains("p.ltl:2"), "{}", reply.err);
}
