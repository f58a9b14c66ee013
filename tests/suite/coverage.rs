//! `prove --coverage`, and the warnings about hollow proofs.

use std::ops::ControlFlow;

use agentlp::{Agent, Assumption, Coverage, Engine, Event, Limit, Options, Select, Span, Untaken, Verdict};
use fastrand::Rng;

use crate::random::{PRAGMA, Shape, program, workers};
use crate::support::{ENGINES, command_on, folder, load, seeds};
use crate::systems_random::system;

/// Each entry as `line text`.
fn listed(coverage: &Coverage) -> Vec<String> {
    let all = coverage.plans.iter().chain(&coverage.actions);
    all.map(|it| format!("{} {}", it.place.as_ref().map_or(0, |place| place.line()), it.text)).collect()
}

fn assert_lists(agent: &Agent, engines: &[Engine], options: &Options, expected: &[&str]) {
    for &engine in engines {
        let coverage = agent.coverage(&options.clone().engine(engine)).unwrap();
        assert_eq!(listed(&coverage), expected, "{agent:?} on {engine:?}");
        assert_eq!(coverage.limit, None);
    }
}

#[test]
fn each_language_lists_its_plans_steps_and_declared_actions() {
    let text = "!g. action go. action fly : wings. action swim.
        +!g <- go;
            fly.
        +!g : wings <- swim.
        +!g <- go; fly.
        +wings <- go.";
    let expected = ["4 +!g : wings <- swim.", "6 +wings <- go.", "3 fly", "5 fly", "1 fly/0", "1 swim/0"];
    // Jason takes two plans with the same text for two.
    for (name, pragma) in [("a.asl", ""), ("a.asl", "// semantics: agentspeak-l\n"), ("a.can", "")] {
        let text = format!("{pragma}{}", text.replacen('\n', if pragma.is_empty() { "\n" } else { " " }, 1));
        let mut expected = expected.map(String::from);
        expected[4..].iter_mut().filter(|_| !pragma.is_empty()).for_each(|entry| entry.replace_range(..1, "2"));
        assert_lists(&load(&[(name, &text)]), &ENGINES, &Options::default(), &expected.each_ref().map(String::as_str));
    }
    let declared = "action go. action fly : wings.\n";
    for (name, text, expected) in [
        ("a.prs", "!g. +!g <- go;\nfly.\n+!g : wings <- go.", "4 +!g : wings <- go."),
        ("a.3apl", "!g. +!g <- go;\nfly.\n+!g : wings <- go.", "4 +!g : wings <- go."),
        ("a.sub", "!g. +!g <- go;\nfly.\n+!g : wings <- go.", "4 +!g : wings <- go."),
    ] {
        let agent = load(&[(name, &format!("{declared}{text}"))]);
        assert_lists(&agent, &[Engine::Auto], &Options::default(), &[expected, "3 fly", "1 fly/0"]);
    }
}

#[test]
fn the_options_decide_what_a_run_is() {
    let agent = load(&[("a.asl", "!g.\n+!g <- if (false) { left } else { right }.\n+!g <- other.")]);
    assert_lists(&agent, &ENGINES, &Options::default(), &["2 left"]);
    assert_lists(&agent, &ENGINES, &Options::default().select(Select::Jason), &["3 +!g <- other.", "2 left"]);
    let counter = load(&[("a.asl", "!g(0).\n+!g(N) : N < 9999 <- !g(N + 1).\n+!g(9999) <- go.")]);
    let cut = counter.coverage(&Options::default().max_states(200)).unwrap();
    assert_eq!((listed(&cut), cut.limit), (vec!["3 +!g(9999) <- go.".into()], Some(Limit::States(200))));
    // An endless search ends once all is taken.
    assert_lists(&load(&[("a.asl", "!g(0). +!g(N) <- go; !g(N + 1).")]), &ENGINES, &Options::default(), &[]);
}

#[test]
fn many_intentions_need_no_more_states_than_their_proof() {
    let goals: String = (0..9).map(|worker| format!("!w({worker}). ")).collect();
    let text = format!("{PRAGMA}{goals}+!w(I) <- a(I); +m(I); !v(I).\n+!v(I) : m(I) <- b(I).\n+!v(I) : not m(I) <- c.");
    let options = Options::default().max_states(1000);
    assert_lists(&load(&[("a.asl", &text)]), &[Engine::Native], &options, &["4 +!v(I) : not m(I) <- c."]);
}

#[test]
fn a_plan_is_taken_by_its_copy_too() {
    let folder = folder(&[
        ("m.mas2j", "MAS m { agents: a; b; }"),
        ("a.asl", "!g. +!g <- .plan_label(P, it); .send(b, tellHow, P); .send(b, achieve, h). @it +!h <- go."),
        ("b.asl", ""),
    ]);
    assert_lists(
        &Agent::load(folder.path().join("m.mas2j")).unwrap(),
        &ENGINES,
        &Options::default().select(Select::Jason),
        &[],
    );
}

#[test]
fn nothing_that_a_run_takes_is_listed_and_the_reductions_lose_nothing() {
    let mut entries = 0;
    for seed in seeds(36) {
        let rng = &mut Rng::with_seed(seed);
        let shape = Shape { has_own_world: true, loops: false, reacts: rng.bool() };
        let text = if seed % 6 == 1 { workers(rng) } else { program(rng, shape) };
        let (agent, _folder, text) = match seed % 3 {
            0 => system(seed),
            1 => (load(&[("a.asl", &text)]), folder(&[]), text),
            _ => (load(&[("a.can", &text.replace(PRAGMA, "").replace("-+", "+"))]), folder(&[]), text),
        };
        let options = Options::default().max_states(3000);
        let coverage = agent.coverage(&options).unwrap();
        if coverage.limit.is_some() {
            continue;
        }
        entries += coverage.plans.len();
        let plain = agent.coverage(&options.clone().reduce(false).max_states(100_000)).unwrap();
        // The model of tasks may take a plan of which no step is possible, and then lists its steps instead.
        assert!(coverage.plans.iter().all(|plan| plain.plans.iter().any(|other| other.place == plan.place)), "{text}");
        let is_untaken = |action: &Untaken| {
            let is_within =
                |plan: &Untaken| plan.place.as_ref().map(Span::line) == action.place.as_ref().map(Span::line);
            plain.actions.iter().any(|other| other.place == action.place) || plain.plans.iter().any(is_within)
        };
        assert!(coverage.actions.iter().all(is_untaken), "{text}");
        assert!(seed % 3 > 0 || listed(&plain) == listed(&coverage), "{text}");
        if seed % 11 == 0 {
            let reference = agent.coverage(&options.clone().engine(Engine::Prolog).max_states(300)).unwrap();
            let plans = |coverage: &Coverage| listed(coverage)[..coverage.plans.len()].to_vec();
            assert!(reference.limit.is_some() || plans(&reference) == plans(&plain), "{text}\n{reference:?}");
        }
        for seed in 0..4 {
            let run = agent.run_with(
                &options.clone().select(Select::Any).seed(seed).verbose(true).max_actions(20),
                |event| {
                    let Event::Step(step) = event else { return ControlFlow::Continue(()) };
                    let untaken =
                        coverage.plans.iter().chain(coverage.actions.iter().filter(|_| step.action.is_some()));
                    assert!(
                        untaken.flat_map(|it| &it.place).all(|place| !step.places.contains(place)),
                        "{text}\n{step:?}"
                    );
                    ControlFlow::Continue(())
                },
            );
            run.unwrap();
        }
    }
    assert!(entries > 25, "{entries}");
}

#[test]
fn the_command_lists_them_once_whatever_the_verdict() {
    let files = [
        ("a.asl", "!g.\n+!g : wet <- stop; go.\n+!g <- go.\n+!h <- back."),
        ("a.sit", "free wet.\nposs stop, go, back."),
        ("p.ltl", "one: always not does(stop). two: always not failed."),
    ];
    let reply = command_on(&files, &["prove", "a.asl", "--properties", "p.ltl", "--coverage"]);
    let ending =
        "1 of 2 proved\ncoverage: no run takes these\n  a.asl:4: plan +!h <- back.\n  a.sit:2: action back/0\n";
    assert!(reply.status == 1 && reply.out.ends_with(ending), "{}", reply.out);
    let result = command_on(&files, &["prove", "a.asl", "always not does(stop)", "--coverage", "--json"]).json();
    assert_eq!((&result["verdict"], &result["coverage"]["complete"]), (&"refuted".into(), &true.into()));
    assert_eq!(result["coverage"]["plans"][0]["place"], serde_json::json!({"file": "a.asl", "line": 4, "column": 1}));
    let cut = command_on(&files, &["prove", "a.asl", "always not failed", "--coverage", "--max-states", "2"]);
    assert!(cut.out.contains("only what was not reached so far"), "{}", cut.out);
}

/// Whether the proof, on which both engines agree, comes with this warning.
fn warns(name: &str, files: &[(&str, &str)], property: &str, options: &Options) -> bool {
    let agent = load(files);
    let [prolog, native] = ENGINES.map(|engine| {
        let proof = agent.prove(property, &options.clone().engine(engine)).unwrap();
        assert_eq!(proof.verdict, Verdict::Proved, "{files:?}");
        proof.warnings.iter().any(|warning| warning.warning_name() == Some(name))
    });
    assert_eq!(prolog, native, "{files:?}");
    native
}

#[test]
fn a_proof_in_which_the_world_never_moves_says_so() {
    for pragma in ["", PRAGMA] {
        let text = format!("{pragma}!g. +!g <- open; go; !g.");
        for (world, property, backlog, expected) in [
            ("free wet. poss open, go.", "always not failed", 1, true),
            ("free wet. poss open, go.", "always not failed", 2, false),
            ("exogenous rain if cloudy. poss open, go. rain causes not cloudy.", "always not failed", 9, true),
            // The property is settled before the world can move.
            ("exogenous rain if out. poss open. go causes out.", "eventually does(open)", 9, false),
            ("poss open, go.", "always not failed", 1, false),
        ] {
            let options = Options::default().select(Select::Jason).assume(Assumption::Backlog(backlog));
            assert_eq!(
                warns("still-world", &[("a.asl", &text), ("a.sit", world)], property, &options),
                expected,
                "{world}"
            );
        }
    }
}

#[test]
fn a_proof_about_an_agent_that_cannot_learn_what_it_reads_says_so() {
    let text = "!g. risky :- ice. +!g : risky <- stop. +!g <- go.";
    for (more, world, expected) in [
        ("", "initially ice. go causes not ice. percept cold if ice.", true),
        ("", "initially ice. go causes not ice. percept ice if ice.", false),
        ("+cold <- +ice.", "initially ice. go causes not ice. percept cold if ice.", false),
        ("", "initially unknown ice.", true),
        ("", "initially unknown ice. initially unknown sun. go senses sun.", true),
        ("", "initially unknown ice. go senses ice.", false),
        ("", "initially unknown ice. go causes ice.", false),
        ("", "initially unknown ice. go causes hurt if ice. sense_act senses hurt.", false),
        ("", "initially oneof ice, sun. go senses sun.", false),
        ("", "initially unknown ice. exogenous crack if ice.", false),
        ("", "initially ice.", false),
    ] {
        for pragma in ["", PRAGMA] {
            let files = [("a.asl", &*format!("{pragma}{text} {more}")), ("a.sit", &*format!("poss stop, go. {world}"))];
            let options = Options::default().select(Select::Jason);
            assert_eq!(warns("never-learnt", &files, "always not failed", &options), expected, "{world}");
        }
    }
    let files = [("a.asl", text), ("a.sit", "poss stop, go. initially unknown ice.")];
    let status =
        |more: &[&str]| command_on(&files, &[&["prove", "a.asl", "always not does(stop)"], more].concat()).status;
    assert_eq!([status(&[]), status(&["--strict"]), status(&["--strict", "--allow", "never-learnt"])], [0, 1, 0]);
}
