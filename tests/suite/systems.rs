//! What a verdict on Jason's dialect covers: time, chance, messages and percepts.

use agentlp::Assumption::{InstantActions, PatientTimers, Seed};
use agentlp::Verdict::{Inconclusive, Proved, Refuted};
use agentlp::{Agent, Assumption, Options, Proof, Select, Verdict};

use crate::support::{ENGINES, command, folder, load, traces};

fn agent(text: &str) -> Agent {
    load(&[("a.asl", text)])
}

/// Agents by their names, in a world with this theory if it is not empty.
fn system(programs: &[(&str, &str)], theory: &str) -> Agent {
    let names: String = programs.iter().map(|(name, _)| format!("{name}; ")).collect();
    let mut files: Vec<_> = programs.iter().map(|(name, text)| (format!("{name}.asl"), text.to_string())).collect();
    files.push(("m.mas2j".into(), format!("MAS m {{ agents: {names} }}")));
    files.extend((!theory.is_empty()).then(|| ("m.sit".into(), theory.into())));
    let folder = folder(&files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>());
    Agent::load(folder.path().join("m.mas2j")).unwrap_or_else(|error| panic!("{error}"))
}

fn any() -> Options {
    Options::default().max_states(20_000)
}

fn in_turn() -> Options {
    any().select(Select::Jason)
}

/// The proof, on whose verdict and assumptions both engines must agree.
fn proof(agent: &Agent, property: &str, options: &Options) -> Proof {
    let [prolog, native] = ENGINES.map(|engine| agent.prove(property, &options.clone().engine(engine)).unwrap());
    assert_eq!((prolog.verdict, &prolog.assumptions), (native.verdict, &native.assumptions), "{property}");
    native
}

fn verdict(agent: &Agent, property: &str, options: &Options) -> Verdict {
    proof(agent, property, options).verdict
}

/// What a proof of the property assumes.
fn assumed(agent: &Agent, property: &str, options: &Options) -> Vec<Assumption> {
    let proof = proof(agent, property, options);
    assert_eq!(proof.verdict, Proved, "{property}");
    proof.assumptions
}

/// Why there is no verdict.
fn reason(agent: &Agent, property: &str, options: &Options) -> String {
    let proof = proof(agent, property, options);
    assert_eq!(proof.verdict, Inconclusive, "{property}");
    proof.limit.unwrap().to_string()
}

fn warnings(proof: &Proof) -> Vec<&str> {
    proof.warnings.iter().filter_map(|warning| warning.warning_name()).collect()
}

#[test]
fn a_timer_may_ring_at_any_point_and_in_a_fair_run_does() {
    let poll = agent("!poll. !t. +!poll : not rang <- .wait(0); !poll. +!poll : rang. +!t <- .wait(100); +rang.");
    for options in [any(), in_turn()] {
        assert_eq!(verdict(&poll, "always not rang", &options), Refuted);
        assert_eq!(verdict(&poll, "eventually rang", &options), Refuted);
        assert_eq!(assumed(&poll, "eventually rang", &options.clone().fair(true)), []);
        assert!(reason(&poll, "always not rang", &options.assume(PatientTimers)).contains("stand still"));
    }
    let late = |start: &str| format!("!g. +!g <- {start}; +one; +two. +!late : not two <- early. +!late : two.");
    assert_eq!(traces(&agent(&late(".at(\"now +1 h\", {+!late})")), &any()), ["", "early"]);
    let watchdog = agent("!g. +!g <- .stopMAS(3600000); a; b.");
    assert_eq!(traces(&watchdog, &any()), ["", "a", "a b"]);
    let deadline = agent("!g[hard_deadline(5000)]. +!g <- a; b. -!g <- late.");
    assert_eq!(verdict(&deadline, "always not did(late)", &any()), Refuted);
    assert_eq!(verdict(&agent("!g. +!g <- .wait(-5); +over."), "always not over", &any()), Proved);
}

#[test]
fn patient_timers_ring_soonest_first_and_the_verdict_says_so() {
    let patient = any().assume(PatientTimers);
    let race = agent("!a. !b. !c. +!a <- .wait(10); .wait(15); a. +!b <- .wait(20); b. +!c <- .wait(20); c.");
    assert_eq!(traces(&race, &patient), ["b c a", "c b a"]);
    let pair = system(&[("c", "!go. +!go <- .send(s, askOne, v(_), R, 1); +got(R)."), ("s", "v(1).")], "");
    assert_eq!(warnings(&proof(&pair, "always not got(timeout)", &any())), ["early-timer"]);
    assert_eq!(assumed(&pair, "always not got(timeout)", &patient), [PatientTimers]);
    assert_eq!(assumed(&agent("!g. +!g <- .wait(5); a."), "eventually did(a)", &patient.assume(Seed)), []);
}

#[test]
fn a_draw_is_cut_where_it_is_compared_or_rounded() {
    let cases: &[(&str, &[&str])] = &[
        (".random(X); if (X < 0.5) { low } else { high }; if (X < 0.25) { lowest }", &["high", "low", "low lowest"]),
        ("jason.stdlib.random(X); if (X * X > 0.999999) { rare }", &["", "rare"]),
        ("face(math.floor(math.random(3)) + 1)", &["face(1)", "face(2)", "face(3)"]),
        ("sum(math.round(math.random) + math.round(math.random))", &["sum(0)", "sum(1)", "sum(2)"]),
        (".random(X); if (X >= 1 | X < 0) { never }", &[""]),
        ("+kept(math.random(10)); ?kept(X); if (X > 9) { a }; if (X < 9) { b }", &["", "a", "b"]),
        ("if (lucky) { a } else { b }", &["a", "b"]),
        (".random([x, y], Z); Z", &["x", "y"]),
        (".shuffle([a, b, c], [F, S, _]); F; S", &["a b", "a c", "b a", "b c", "c a", "c b"]),
        (".time(H, _, _); half(H div 12)", &["half(0)", "half(1)"]),
        (".set_random_seed(1); .random(X); if (X > 0.73 & X < 0.74) { as_in_java }", &["as_in_java"]),
    ];
    for (body, expected) in cases {
        let agent = agent(&format!("lucky :- .random(X) & X < 0.001. !g. +!g <- {body}."));
        assert_eq!(traces(&agent, &any()), *expected, "{body}");
        assert_eq!(agent.traces(&any()).unwrap().limit, None, "{body}");
    }
}

#[test]
fn a_property_cuts_a_draw_too() {
    let pair = system(&[("a", "!g. +!g <- .send(b, tell, bid(math.floor(math.random(4))))."), ("b", "idle.")], "");
    assert_eq!(verdict(&pair, "always not b:bid(3)", &any()), Refuted);
    assert_eq!(verdict(&pair, "always not (bid(X) & X > 3)", &any()), Proved);
    assert_eq!(verdict(&pair, "always not does(.send(b, tell, bid(2)))", &any()), Refuted);
    assert_eq!(verdict(&pair, "always (does(.send(b, tell, bid(2))) -> eventually always bid(2))", &any()), Proved);
    assert_eq!(verdict(&agent("!g(math.random). +!g(_)."), "always not desires(g(0.5))", &any()), Refuted);
    assert!(reason(&agent("odd :- .random([1, 2], 2)."), "always not odd", &any()).contains("depends on chance"));
}

#[test]
fn loops_that_draw_or_read_the_clock_have_an_end_of_states() {
    let walk = agent("!g. +!g <- .random(X); -+last(X); .print(system.time); .wait(X * 100); if (X < 0.5) { l }; !g.");
    assert_eq!(assumed(&walk, "always not failed", &any()), []);
    let counter = agent("!g(math.floor(math.random(3))). +!g(N) <- at(N); !g((N + 1) mod 3).");
    assert_eq!(assumed(&counter, "always eventually does(at(2))", &any()), []);
    let nine: String = (0..9).map(|goal| format!("+!g{goal} <- t; !g{}. ", (goal + 1) % 9)).collect();
    assert_eq!(assumed(&agent(&format!("!g0. {nine}")), "always not failed", &any()), []);
}

#[test]
fn what_cannot_be_covered_is_never_proved() {
    let two = agent("!g.\n+!g <- .random(X); .random(Y); if (X * Y > 2 * X - X + 1) { crash }.");
    let why = reason(&two, "always not did(crash)", &any());
    assert!(why.contains("a.asl:2") && why.contains("--assume seed"), "{why}");
    assert_eq!(assumed(&two, "always not did(crash)", &any().assume(Seed)), [Seed]);
    let timed =
        agent("!g. +!g <- T = system.time; a; if (system.time - T > 1000) { slow }; if (system.time < T) { back }.");
    assert_eq!(verdict(&timed, "always not did(slow)", &any()), Refuted);
    assert_eq!(verdict(&timed, "always not did(back)", &any()), Inconclusive);
    let raw = agent("!g. +!g <- go(math.random).");
    assert!(raw.traces(&any()).unwrap().limit.is_some() && raw.query("agent_speak", &any()).unwrap().limit.is_some());
    let compared = raw.compare(&agent("!g. +!g <- go(0.3)."), &any()).unwrap();
    assert!(compared.difference.is_none_or(|found| found.only_in == agentlp::Side::First) && compared.limit.is_some());
}

#[test]
fn a_fault_of_jasons_that_is_not_copied_leaves_no_proof() {
    let cases = [
        ("+!g <- .fail. -!g <- .fail.", "a failure plan fails"),
        ("+!g <- ?t; on. +?t : never. -?t <- none.", "only a failure plan"),
        ("+!g <- ((.wait(b); a) |&| .wait(b)) ||| (1 < 2; 1 < 2; 1 < 2); +b.", "forked again"),
        ("+!g <- ((a ||| b); c; d; e; f) ||| (1 < 2; 1 < 2; 1 < 2; 1 < 2).", "forked again"),
        ("+!g <- (a; b ||| c) |&| d; .fail. -!g <- e.", "fails in or after a fork"),
        ("+!g <- .drop_intention(g). ^!g[state(S)] <- .print(S).", "other meta-events"),
        ("+!g <- a ||| b. ^!g[state(S)] <- .print(S).", "other meta-events"),
        ("+!g <- .suspend(g) ||| a.", "suspended or resumed in a fork"),
        ("+!g <- .done ||| a.", "is ended in"),
        ("!h. +!g <- .send(self, askOne, t, _); a. +!h <- .suspend(g).", "half suspended"),
        ("@[atomic] +!g <- a |&| b.", "an atomic plan forks"),
        ("+!g <- !!h; a; b; c. @[atomic] +!h <- !none. -!h <- d.", "an atomic plan fails"),
        ("@[atomic] +!g <- !h. +!h. ^!h[state(S)] <- .print(S).", "other meta-events"),
        ("+!g <- (a ||| b); !none. -!g <- c.", "fails in or after a fork"),
        (
            "!h. +!g <- !w; a. +!w <- .wait(b) |&| .wait(b). +!h <- 1 < 2; 1 < 2; 1 < 2; .succeed_goal(w).",
            "is ended in",
        ),
        ("!h. +!g <- .wait(never). -!g <- a. +!h <- .fail_goal(g).", "outermost goal"),
        ("+!g <- !h; a. +!h <- .fail_goal(h); b. -!h <- c.", "its own intention"),
        ("!h. +!g <- !w; a. +!w <- .suspend. +!h <- 1 < 2; 1 < 2; .succeed_goal(w).", "half suspended"),
        ("+!g <- !!h; .print(.count(.desire(h))). +!h <- .wait(never).", "count a goal twice"),
        ("+!g <- .add_plan(\"+!h <- X = .count(b(_)); .print(X).\"); !h.", "read from a string"),
        ("+!g <- .relevant_plans({+!h(_)}, Plans); .add_plan(Plans). +!h(X) <- a(X).", "copy of its own plan"),
        ("+!g <- .send(self, askHow, {+!h}, Plans); .add_plan(Plans). +!h <- a(.count(b)).", "copy of its own plan"),
        ("+!g <- false. -!g.", "takes it for an action"),
        ("+!g <- .send(self, untell, [b(1)]).", "`untell` has a list"),
    ];
    for (plans, fault) in cases {
        let why = reason(&agent(&format!("!g. {plans}")), "always true", &in_turn());
        assert!(why.contains(fault), "{plans}: {why}");
    }
    let refused = load(&[("a.asl", "!g. !h. +!g <- go. @[atomic] +!h <- +b."), ("a.sit", "poss go if 1 > 2.")]);
    assert!(reason(&refused, "always true", &in_turn()).contains("another intention is atomic"));
    let usual =
        agent("!g. !h. +!g <- !w; a |&| b. +!w <- .wait(never). -!w <- c. +!h <- .wait(.intend(w)); .fail_goal(w).");
    assert_eq!(verdict(&usual, "eventually did(b)", &in_turn()), Proved);
}

#[test]
fn messages_arrive_one_at_a_time() {
    let echo = "+m[source(s)] <- .broadcast(achieve, echo). +!echo : not m <- +overtaken. +!echo : m.";
    let with = |send: &str| system(&[("s", &format!("!g. +!g <- {send}. +!echo.")), ("p", echo), ("q", echo)], "");
    let [broadcast, list] = [".broadcast(tell, m)", ".send([p, q], tell, m)"].map(with);
    for (agents, p) in [(&broadcast, Refuted), (&list, Proved)] {
        assert_eq!(verdict(agents, "always not q:overtaken", &in_turn()), Refuted);
        assert_eq!(agents.prove("always not p:overtaken", &in_turn()).unwrap().verdict, p);
    }
    let busy = "!a. !b. +!a <- .broadcast(tell, m); .wait(ack); -ack[source(_)]; !a. +!b <- +over.";
    let agents = system(&[("s", busy), ("p", "+m <- -m[source(s)]; .send(s, tell, ack)."), ("q", "x.")], "");
    let options = Options::default().max_states(3_000).fair(true);
    assert_ne!(agents.prove("eventually over", &options).unwrap().verdict, Refuted);
}

#[test]
fn two_sends_have_two_ids_and_copies_share_one() {
    let twice = "!g. +!g <- .send(self, tell, o(1)); .send(self, tell, o(2)); .send([self, self], tell, o(3)).
        @[atomic] +!kqml_received(_, tell, o(N), Id) <- if (seen(Id)) { again(N) } else { +seen(Id) }.";
    assert_eq!(traces(&agent(twice), &in_turn()), ["again(3)"]);
}

#[test]
fn a_plan_that_is_told_may_come_too_late() {
    let teacher = "!g. +!g <- .send(b, tellHow, {+!h <- hello}); .send(b, achieve, h).";
    assert_eq!(traces(&system(&[("a", teacher), ("b", "x.")], ""), &in_turn()), [": failed", "hello"]);
}

#[test]
fn stopping_and_killing_take_effect_later() {
    assert_eq!(traces(&agent("!g. +!g <- a; .stopMAS; b."), &any()), ["a", "a b"]);
    let pair =
        system(&[("a", "!g. +!g <- .kill_agent(b); .send(b, achieve, h). -!g <- gone."), ("b", "+!h <- alive.")], "");
    assert_eq!(traces(&pair, &any()), ["", "alive", "gone"]);
}

const LAMP: &str = "on causes lit. off causes not lit. poss odd.";

#[test]
fn an_agent_perceives_only_at_the_start_of_a_cycle() {
    let blink = system(&[("w", "!go. +!go <- on; off."), ("v", "+lit <- +saw.")], LAMP);
    assert_eq!(verdict(&blink, "eventually v:saw", &in_turn().fair(true)), Refuted);
    assert_eq!(verdict(&blink, "possibly v:saw", &in_turn()), Proved);
    let theory = format!("exogenous on. exogenous off. {LAMP}");
    let steady = load(&[("a.asl", "!g. +!g : not lit <- if (lit) { odd }. +!g : lit."), ("a.sit", &theory)]);
    for options in [any(), in_turn()] {
        assert_eq!(verdict(&steady, "always not did(odd)", &options), Proved);
    }
    // The action and the message may both come between the percepts and the mail of one cycle.
    let told = system(&[("w", "!go. +!go <- on; .send(v, tell, ready)."), ("v", "+ready : not lit <- odd.")], LAMP);
    assert_eq!(verdict(&told, "always not did(odd)", &in_turn()), Refuted);
}

#[test]
fn holds_speaks_of_the_world_though_nobody_has_perceived_it() {
    let theory = "initial(dark). knows(lit, bright). poss(on, _, bright).";
    let agent = load(&[("a.asl", "!g. +!g <- on."), ("a.pl", theory)]);
    assert_eq!(verdict(&agent, "always (does(on) -> holds(lit))", &in_turn()), Proved);
    assert_eq!(verdict(&agent, "always (does(on) -> knows(lit))", &in_turn()), Refuted);
}

#[test]
fn an_action_may_be_slow_unless_that_is_assumed_away() {
    let check = load(&[("a.asl", "!g. +!g <- on; if (not lit) { odd }."), ("a.sit", LAMP)]);
    assert_eq!(warnings(&proof(&check, "always not did(odd)", &any())), ["not-jasons-choice"]);
    assert_eq!(assumed(&check, "always not did(odd)", &in_turn()), [InstantActions]);
    assert_eq!(assumed(&check, "always not did(odd)", &any().assume(InstantActions)), [InstantActions]);
    let refused = load(&[
        ("a.asl", "!g. !h. +!g <- go. -!g <- +no. +!h <- 1 < 2; 1 < 2; +late."),
        ("a.sit", "poss go if 1 > 2."),
    ]);
    assert_eq!(assumed(&refused, "always (late -> no)", &in_turn()), [InstantActions]);
    assert_eq!(verdict(&refused, "always (late -> no)", &any()), Refuted);
    let cut_short = agent("!a. !b. +!a <- lift; +lifted. +!b <- .drop_intention(a).");
    assert_eq!(assumed(&cut_short, "always not stuck", &any()), [InstantActions]);
}

#[test]
fn a_plan_that_is_made_at_run_time_gets_its_events() {
    let learner = "!g. !h. +!g <- ++b. +!h <- .concat(\".add\", \"_plan({+b <- heard})\", T); .term2string(S, T); S.";
    assert_eq!(verdict(&agent(learner), "possibly did(heard)", &any()), Proved);
    let watcher = "!g. +!g <- .concat(\"+\", \"lit <- odd.\", Plan); .add_plan(Plan); on.";
    assert_eq!(traces(&load(&[("a.asl", watcher), ("a.sit", LAMP)]), &in_turn()), ["on odd"]);
}

#[test]
fn all_names_come_in_the_order_of_javas_table() {
    let first = ("s", "!g. +!g <- .all_names(Names); .print(Names).");
    let roll = system(&[first, ("zoe", "x."), ("ann", "x."), ("bob", "x."), ("cy", "x.")], "");
    assert_eq!(roll.run(&any()).unwrap().output, ["[s] [ann,zoe,s,bob,cy]"]);
}

/// What users have saved must open in every later release: never change these files.
#[test]
fn the_first_release_s_proofs_of_jason_programs_replay() {
    let proofs = [
        ("shop.mas2j", "any", "any", "native"),
        ("shop.mas2j", "jason", "jason", "native"),
        ("bells.asl", "loop", "jason", "native"),
        ("bells.asl", "loop", "jason", "prolog"),
    ];
    for (program, saved, select, engine) in proofs {
        let saved = format!("tests/saved/jason/{saved}.json");
        let witness: serde_json::Value = serde_json::from_str(&std::fs::read_to_string(&saved).unwrap()).unwrap();
        let actions = ["actions", "loop"].map(|key| witness["witness"][key].as_array().unwrap().clone()).concat();
        let program = format!("tests/saved/jason/{program}");
        let reply = command(&["run", &program, "--replay", &saved, "--select", select, "--engine", engine, "--json"]);
        assert_eq!(reply.json()["actions"].as_array(), Some(&actions), "{saved}: {}", reply.err);
    }
}
