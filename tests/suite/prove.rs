//! Proofs as a user meets them.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use agentlp::{Agent, Limit, Options, Proof, Verdict};

use crate::random::PRAGMA;
use crate::support::{ENGINES, command, command_in, command_on, folder, load, spell};

fn agent(text: &str) -> Agent {
    load(&[("agent.asl", &format!("{PRAGMA}{text}"))])
}

fn prove(agent: &Agent, property: &str, options: &Options) -> Proof {
    agent.prove(property, options).unwrap_or_else(|error| panic!("{error}"))
}

/// `proved`, or the counterexample as `a b` or `a (b c)*`. Both engines must give it.
fn verdict(agent: &Agent, property: &str, options: &Options) -> String {
    let [prolog, native] = ENGINES.map(|engine| match prove(agent, property, &options.clone().engine(engine)) {
        Proof { verdict: Verdict::Refuted, witness: Some(run), .. } if run.loop_start.is_some() => {
            format!("{} ({})*", spell(&run.actions()), spell(&run.loop_actions())).trim().to_owned()
        }
        Proof { verdict: Verdict::Refuted, witness: Some(run), .. } => spell(&run.actions()),
        proof => proof.verdict.to_string(),
    });
    assert_eq!(prolog, native, "{property}");
    native
}

fn philosophers(seats: usize, ordered: bool) -> String {
    let seat = |seat: usize| {
        let (left, right) = (seat, (seat + 1) % seats);
        let (first, second) = if ordered { (left.min(right), left.max(right)) } else { (left, right) };
        format!("!dine({seat}, {first}, {second}).")
    };
    "action take(F) : not taken(F) <- +taken(F). action put(F) <- -taken(F).
     +!dine(S, A, B) <- take(A); take(B); put(A); put(B); !dine(S, A, B)."
        .to_owned()
        + &(0..seats).map(seat).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_three_locks_have_the_verdicts_that_the_manual_gives() {
    let verdicts = ["naive", "spinlock", "peterson"].map(|name| {
        let program = format!("programs/mutex/{name}.asl");
        let reply = command(&["prove", &program, "--properties", "programs/mutex/room.ltl", "--json"]);
        let each = reply.json()["properties"].as_array().unwrap().clone();
        (reply.status, each.iter().map(|proof| proof["verdict"].as_str().unwrap()).collect::<Vec<_>>().join(" "))
    });
    assert_eq!(verdicts[0], (1, "refuted proved proved refuted".into()));
    assert_eq!(verdicts[1], (1, "proved proved proved refuted".into()));
    assert_eq!(verdicts[2], (0, "proved proved proved proved".into()));
}

#[test]
fn merging_leaves_the_states_that_spin_stores() {
    let table = agent(&philosophers(6, true));
    assert_eq!(prove(&table, "always not stuck", &Options::default()).states, 3_usize.pow(6));
    let [one, many] =
        [1, 4].map(|threads| prove(&table, "always not stuck", &Options::default().reduce(false).threads(threads)));
    assert_eq!((one.verdict, many.verdict, one.states), (Verdict::Proved, Verdict::Proved, many.states));
    assert!(one.states > 10_000);
}

#[test]
fn any_number_of_threads_finds_the_same_counterexample() {
    let table = agent(&philosophers(7, false));
    let [one, many] = [1, 3].map(|threads| prove(&table, "always not stuck", &Options::default().threads(threads)));
    assert_eq!(one.witness.as_ref().unwrap().actions().len(), 7);
    assert_eq!((one.states, one.witness.unwrap().actions()), (many.states, many.witness.unwrap().actions()));
}

#[test]
fn independent_tasks_are_not_interleaved_and_yet_a_counterexample_is_shortest() {
    let jobs: String = (0..6).map(|job| format!("!job({job}). ")).collect();
    let shop = agent(&format!("action do(J, N) <- +made(J, N). {jobs} +!job(J) <- do(J, 1); do(J, 2); do(J, 3)."));
    let proof = prove(&shop, "always (made(5, 2) -> made(5, 1))", &Options::default());
    assert_eq!((proof.verdict, proof.states), (Verdict::Proved, 20));
    assert_eq!(
        spell(&prove(&shop, "always not made(5, 2)", &Options::default()).witness.unwrap().actions()),
        "do(5,1) do(5,2)"
    );
}

#[test]
fn a_crowd_of_tasks_delays_neither_a_counterexample_nor_a_warning() {
    let jobs: String = (0..40).map(|job| format!("!job({job}). ")).collect();
    let crowd = agent(&format!("{jobs} +!job(J) <- +begun(J); work(J); +ended(J)."));
    let few = Options::default().max_states(9_000);
    assert_eq!(spell(&prove(&crowd, "always not ended(7)", &few).witness.unwrap().actions()), "work(7)");
    assert!(prove(&crowd, "always (ended(7) -> begun(7))", &few).warnings.is_empty());
    assert_eq!(prove(&crowd, "always (ended(41) -> begun(7))", &few).warnings[0].warning_name(), Some("vacuous"));
}

#[test]
fn a_task_that_never_ends_hides_no_other() {
    let busy = agent("!count(0). !harm. +!count(N) <- +at(N); !count(N + 1). +!harm <- ?not safe; +hurt; -safe.");
    assert_eq!(prove(&busy, "always not hurt", &Options::default()).verdict, Verdict::Refuted);
}

#[test]
fn a_run_of_the_reduced_model_alone_refutes_nothing() {
    // Figure 2 selects both goals before a second action, so the second plan never applies.
    let prompt = agent("!a. !b. +!a <- step; +late. +!b : not late <- fine. +!b : late <- wrong.");
    assert_eq!(verdict(&prompt, "always not did(wrong)", &Options::default()), "proved");
}

#[test]
fn fairness_is_weak_and_holds_the_world_back_too() {
    let (unfair, fair) = (Options::default(), Options::default().fair(true));
    let busy = agent("!spin. !job. +!spin <- tick; !spin. +!job <- work.");
    assert_eq!(prove(&busy, "eventually did(work)", &unfair).verdict, Verdict::Refuted);
    assert_eq!(verdict(&busy, "eventually did(work)", &fair), "proved");
    let blinking = agent("!blink. !job. +!blink <- +lit; -lit; !blink. +!job <- ?lit; work.");
    assert_eq!(verdict(&blinking, "eventually did(work)", &fair), "()*");
    let noisy =
        load(&[("a.asl", &format!("{PRAGMA}!job. +!job <- work.")), ("a.sit", "poss work. exogenous hum. poss hum.")]);
    assert!(verdict(&noisy, "eventually did(work)", &unfair).ends_with("(hum)*"));
    assert_eq!(verdict(&noisy, "eventually did(work)", &fair), "proved");
}

#[test]
fn atoms_mean_what_the_manual_says() {
    let tea = agent("cup(1). cup(2). !tea. +!tea <- !boil; +hot(2); pour(2). +!boil <- heat.");
    for (property, expected) in [
        ("desires(tea) until intends(tea)", "proved"),
        ("always (did(heat) & intends(boil) -> intends(tea))", "proved"),
        ("always not (desires(boil) & intends(boil))", "proved"),
        ("always (done -> did(pour(_)) & not intends(_))", "proved"),
        ("eventually (hot(C) & C > 1 & did(heat))", "proved"),
        ("exists(cup(C), eventually did(pour(C)))", "proved"),
        ("forall(member(C, [2, 1]), <> did(pour(C)))", "heat pour(2)"),
        ("[] not holds(hot(2))", "heat"),
        ("possibly (done & not hot(_))", "refuted"),
    ] {
        assert_eq!(verdict(&tea, property, &Options::default()), expected, "{property}");
    }
}

#[test]
fn a_wide_property_is_proved_in_parts() {
    let cells: String = (1..=70).map(|cell| format!("cell({cell}). ")).collect();
    let walk = agent(&format!(
        "{cells} !walk(1). +!walk(N) : N < 70 <- +at(N); +seen(N); !walk(N + 1). +!walk(70) <- +at(70)."
    ));
    let proof = |property| prove(&walk, property, &Options::default()).verdict;
    assert_eq!(proof("always forall(cell(N) & N < 70, at(N) -> eventually seen(N))"), Verdict::Proved);
    assert_eq!(proof("forall(cell(N), always (at(N) -> eventually seen(N)))"), Verdict::Refuted);
}

#[test]
fn a_search_that_is_cut_short_proves_nothing() {
    let endless = agent("!count(0). +!count(N) <- say(N); !count(N + 1).");
    let options = Options::default;
    for (options, limit) in [
        (options().max_states(500), Limit::States(500)),
        (options().max_actions(7), Limit::Actions(7)),
        (options().max_memory(1), Limit::Memory(1)),
        (options().timeout(std::time::Duration::ZERO), Limit::Time(std::time::Duration::ZERO)),
        (options().interrupt(Arc::new(AtomicBool::new(true))), Limit::Interrupted),
    ] {
        for property in ["always not stuck", "possibly stuck", "eventually done"] {
            let proof = prove(&endless, property, &options);
            assert_eq!((proof.verdict, proof.limit), (Verdict::Inconclusive, Some(limit.clone())), "{property}");
        }
    }
}

#[test]
fn a_loop_is_found_among_infinitely_many_states() {
    let idler = agent("!count(0). +!count(N) <- say(N); !count(N + 1). +!count(3) <- rest; !count(3).");
    assert_eq!(
        verdict(&idler, "always eventually did(say(_))", &Options::default()),
        "say(0) say(1) say(2) rest (rest)*"
    );
}

#[test]
fn a_saved_counterexample_is_replayed_on_either_engine() {
    let program = format!("{PRAGMA}{}", philosophers(3, false));
    let folder = folder(&[("table.asl", &program), ("other.asl", &format!("{PRAGMA}{}", philosophers(3, true)))]);
    let run = |args: &[&str]| command_in(folder.path(), args);
    let proof = run(&["prove", "table.asl", "always not stuck", "--json", "--save", "stuck.json"]).json();
    for engine in ["native", "prolog"] {
        let replay = run(&["run", "table.asl", "--replay", "stuck.json", "--json", "--engine", engine]);
        assert_eq!((replay.status, &replay.json()["outcome"]), (1, &"stuck".into()));
        assert_eq!(replay.json()["actions"], proof["witness"]["actions"]);
    }
    let stale = run(&["run", "other.asl", "--replay", "stuck.json"]);
    assert!(stale.status == 2 && stale.err.contains("is not a run of this agent"), "{}", stale.err);
}

/// What users have saved must open in every later release: never change this file.
#[test]
fn version_1_of_the_saved_format_opens() {
    let reply = command(&["run", "tests/saved/spinlock.asl", "--replay", "tests/saved/version-1.json"]);
    assert_eq!(reply.status, 3, "{}", reply.err);
    insta::assert_snapshot!(format!("{}{}", reply.out, reply.err));
}

#[test]
fn counterexamples_warnings_and_errors_read_well() {
    let program = format!(
        "{PRAGMA}cup(1). !tea. !chat.\n+!tea <- boil; +hot; pour(1); ?milk.\n+!chat : not hot <- talk; !chat.\n+!chat : hot."
    );
    let files = [
        ("tea.asl", &*program),
        ("bad.ltl", "always not stuck.\nok: always true.\nok: eventually (done."),
        ("later.json", r#"{"format": "agentlp-proof", "version": 2}"#),
        ("zero.asl", &format!("{PRAGMA}!halve(2).\n+!halve(N) <- say(1 / N); !halve(N - 1).")),
    ];
    let commands: [&[&str]; 15] = [
        &["prove", "tea.asl", "always not stuck"],
        &["prove", "tea.asl", "eventually hot"],
        &["prove", "tea.asl", "always (did(poor(1)) -> hot)"],
        &["prove", "tea.asl", "not stuck"],
        &["prove", "tea.asl", "always (did(pour(C)) -> cup(C))"],
        &["prove", "tea.asl", "forall(hot, always not stuck)"],
        &["prove", "tea.asl", "always possibly done"],
        &["prove", "tea.asl", "hot U done"],
        &["prove", "tea.asl", "always not stuk"],
        &["prove", "tea.asl", "always not did(+hot)"],
        &["prove", "tea.asl", "always did(boil & talk)"],
        &["prove", "tea.asl", "always bob:knows(hot)"],
        &["prove", "tea.asl", "--properties", "bad.ltl"],
        &["prove", "zero.asl", "always not stuck"],
        &["run", "tea.asl", "--replay", "later.json"],
    ];
    let told = commands.map(|args| {
        let reply = command_on(&files, args);
        format!("$ {}\n{}{}exit {}\n", args.join(" "), reply.err, reply.out, reply.status)
    });
    insta::assert_snapshot!(told.join("\n"));
}
