//! Who acts and who perceives, and what a free world may do.

use agentlp::{Assumption, Options, Select, Verdict};

use crate::random::PRAGMA;
use crate::support::{ENGINES, command_on, folder, load, spell, traces, try_load};

const ROWS: &str = "initially at(r1, 1), at(r2, 4), dirt(2), dirt(5), dirt(6).
    poss right if .my_name(R) & at(R, X) & X mod 3 \\== 0.
    right causes at(R, X + 1), not at(R, X) if .my_name(R) & at(R, X).
    suck causes not dirt(X) if here(X).
    here(X) :- .my_name(R) & at(R, X).
    percept dirty if here(X) & dirt(X).
    percept wall if here(X) & X mod 3 == 0.";

const SWEEPER: &str = "!sweep. +!sweep : dirty <- suck; !sweep. +!sweep : not dirty & not wall <- right; !sweep.
    +!sweep : not dirty & wall <- true.";

const ROVER: &str = "!drive. +!drive : obstacle <- stop; !drive. +!drive : not obstacle <- forward; !drive.";
const ROAD: &str = "free obstacle. poss stop, forward.";

fn jason() -> Options {
    Options::default().select(Select::Jason)
}

/// The verdict of both engines. The first file is the program, and `m.sit` its theory.
#[track_caller]
fn verdict(files: &[(&str, &str)], property: &str, options: &Options) -> Verdict {
    let folder = folder(files);
    let agent = agentlp::Agent::load(folder.path().join(files[0].0)).unwrap_or_else(|error| panic!("{error}"));
    let prove =
        |engine| agent.prove(property, &options.clone().engine(engine)).unwrap_or_else(|error| panic!("{error}"));
    let [prolog, native] = ENGINES.map(|engine| prove(engine).verdict);
    assert_eq!(prolog, native, "{property}");
    native
}

#[track_caller]
fn check(files: &[(&str, &str)], options: &Options, cases: &[(&str, bool)]) {
    for &(property, holds) in cases {
        assert_eq!(
            verdict(files, property, options),
            if holds { Verdict::Proved } else { Verdict::Refuted },
            "{property}"
        );
    }
}

#[test]
fn each_robot_sees_and_sweeps_its_own_row() {
    let files = [("m.mas2j", "MAS m { agents: r1 s.asl; r2 s.asl; }"), ("s.asl", SWEEPER), ("m.sit", ROWS)];
    let status = |property| command_on(&files, &["prove", "m.mas2j", property, "--select=jason"]).status;
    assert_eq!(status("eventually always not holds(dirt(_))"), 0);
    assert_eq!(status("always ((r1:dirty -> holds(at(r1, 2))) & not at(_, _))"), 0);
    assert_eq!(status("always (r2:dirty -> holds(at(r2, 5)))"), 1);
    let mut run: Vec<_> = command_on(&files, &["run", "m.mas2j"]).out.lines().map(String::from).collect();
    run.sort();
    assert_eq!(run.join(" "), "right right right right suck suck suck");
}

#[test]
fn an_agent_of_the_papers_languages_is_named_after_its_file() {
    for (name, pragma) in [("r2.asl", PRAGMA), ("r2.can", "")] {
        let agent = load(&[(name, &format!("{pragma}{SWEEPER}")), ("rows.sit", ROWS)]);
        assert_eq!(traces(&agent, &Options::default()), ["right suck right suck"]);
        let proof = agent.prove("always (holds(dirty & at(r2, X)) -> holds(dirt(5) | dirt(6)))", &Options::default());
        assert_eq!(proof.unwrap().verdict, Verdict::Proved);
        assert_eq!(
            agent.prove("possibly holds(dirty & at(r2, 6))", &Options::default()).unwrap().verdict,
            Verdict::Proved
        );
    }
}

#[test]
fn equal_agents_are_not_swapped_where_the_theory_tells_them_apart() {
    let theory = "poss take(_). take(N) causes took(R, N) if .my_name(R). percept lucky if .my_name(w3).";
    let worker = "!g(0). +!g(3). +!g(N) : lucky & N == 2 <- take(9). +!g(N) <- take(N); !g(N + 1).";
    let files = [("m.mas2j", "MAS m { agents: w #4; }"), ("w.asl", worker), ("m.sit", theory)];
    let reply = command_on(&files, &["prove", "m.mas2j", "always not does(take(9))", "--select", "jason"]);
    assert_eq!(reply.status, 1, "{}", reply.out);
}

#[test]
fn what_is_in_doubt_is_perceived_and_tried_as_it_really_is() {
    let theory = "initially unknown wet, locked. percept wet. poss open if not locked. poss mop, pass, knock.";
    let program = "!g. +!g : wet <- mop; open. +!g : not wet <- pass; open. -!g <- knock.";
    let agent = load(&[("a.asl", program), ("a.sit", theory)]);
    assert_eq!(traces(&agent, &jason()), ["mop knock", "mop open", "pass knock", "pass open"]);
    let known = load(&[("a.asl", program), ("a.sit", &format!("{theory} actually wet."))]);
    assert_eq!(traces(&known, &jason()), ["mop open"]);
    // In the papers' languages an action must still be known to be possible.
    let paper = load(&[("a.can", "!g. +!g : wet <- mop. +!g : not wet <- open."), ("a.sit", theory)]);
    assert_eq!(traces(&paper, &Options::default()), [": failed", "mop"]);
}

#[test]
fn a_jason_agent_may_have_beliefs_by_the_name_of_a_fluent_or_a_percept() {
    let theory = "initially pos(me, 1), secret. percept pos(A, X). poss say(_).";
    let program = "pos(home, 0). !g.
        +!g : not secret <- +secret; -+pos(last, 7); +pos(me, 1); .count(pos(_, _), N); say(N); ?pos(me, X)[source(percept)]; say(X).";
    assert_eq!(traces(&load(&[("a.asl", program), ("a.sit", theory)]), &jason()), ["say(2) say(1)"]);
    let forgetful = [("m.asl", "!g. +!g <- .abolish(pos(_, _)); ?pos(_, _)."), ("m.sit", theory)];
    assert_eq!(verdict(&forgetful, "always not failed", &jason()), Verdict::Inconclusive);
}

#[test]
fn a_free_fluent_may_change_at_any_time_and_need_never() {
    check(
        &[("m.asl", ROVER), ("m.sit", ROAD)],
        &jason().fair(true),
        &[
            ("always (does(forward) -> not obstacle)", true),
            ("always (does(forward) -> not holds(obstacle))", false),
            ("always eventually does(forward)", false),
            ("(eventually always not holds(obstacle)) -> always eventually does(forward)", true),
            ("(always holds(obstacle)) -> always not does(forward)", true),
        ],
    );
}

#[test]
fn agents_that_look_while_the_world_stands_still_agree() {
    let looker = "!g. +!g : lit <- yes; .wait(false). +!g <- no; .wait(false).";
    let files = [("m.mas2j", "MAS m { agents: a #2; }"), ("a.asl", looker), ("m.sit", "free lit. poss yes, no.")];
    let differ = "possibly (a1:did(yes) & a2:did(no))";
    check(&files, &jason(), &[(differ, true)]);
    check(&files, &jason().assume(Assumption::Backlog(1)), &[(differ, false), ("possibly a2:did(yes)", true)]);
}

#[test]
fn a_task_that_a_free_fluent_blocks_now_and_then_is_owed_no_move() {
    let program = format!("{PRAGMA}!spin. !wait. +!spin <- tick; !spin. +!wait <- ?open; enter.");
    check(
        &[("m.asl", &program), ("m.sit", "free open. poss tick, enter.")],
        &Options::default().fair(true),
        &[
            ("(always eventually holds(open)) -> eventually does(enter)", false),
            ("(eventually always holds(open)) -> eventually does(enter)", true),
        ],
    );
}

#[test]
fn oneof_and_some_bound_the_values() {
    let theory =
        "colour(red). colour(green). free oneof light(C) : colour(C). free oneof true, left, right. free some a, b.";
    check(
        &[("m.asl", "!g. +!g."), ("m.sit", theory)],
        &jason(),
        &[
            (
                "always (holds(light(_)) & not holds(light(red) & light(green)) & not holds(left & right) & holds(a | b))",
                true,
            ),
            ("possibly holds(not left & not right & a & b & light(green))", true),
        ],
    );
}

#[test]
fn an_action_may_read_and_set_a_free_fluent() {
    let theory = "free hot. poss cool if hot. cool causes not hot. poss shake, skip. shake causes hot or not hot.";
    check(
        &[("m.asl", "!g. +!g <- shake; cool. -!g <- skip."), ("m.sit", theory)],
        &jason(),
        &[
            ("always (does(cool) -> not holds(hot))", true),
            ("possibly (does(shake) & holds(hot))", true),
            ("possibly does(skip)", true),
            ("always (did(cool) -> not holds(hot))", false),
        ],
    );
}

#[test]
fn events_and_messages_come_in_every_language() {
    let theory = "item(1..2). poss serve(_), ship(_). free event +!order(I) : item(I). free .send(m, tell, paid(2)).";
    let plans = "+!order(I) <- serve(I). +paid(I) <- ship(I).";
    for (name, pragma) in [("m.asl", ""), ("m.asl", PRAGMA), ("m.can", "")] {
        check(
            &[(name, &format!("{pragma}{plans}")), ("m.sit", theory)],
            &jason().assume(Assumption::Backlog(1)),
            &[
                ("possibly (does(serve(1)) & eventually does(serve(2)))", true),
                ("possibly (does(ship(2)) & paid(2))", true),
                ("always not does(ship(1))", true),
            ],
        );
    }
}

#[test]
fn the_world_takes_an_answer_to_its_message() {
    let files =
        [("m.asl", "+!quote[source(S)] <- .send(S, tell, price(3))."), ("m.sit", "free .send(m, achieve, quote).")];
    check(
        &files,
        &jason().assume(Assumption::Backlog(2)),
        &[("always not failed", true), ("possibly does(.send(world, tell, price(3)))", true)],
    );
}

#[test]
fn a_backlog_is_named_only_where_it_holds_the_world_back() {
    let (kiln, rover) = (
        [("m.asl", "+cold <- heat; heat. -cold <- heat; heat."), ("m.sit", "free cold. poss heat.")],
        [("m.asl", ROVER), ("m.sit", ROAD)],
    );
    let prove =
        |files: &[_], more: &str| command_on(files, &["prove", "m.asl", "always not failed", "--select=jason", more]);
    let unbounded = prove(&kiln, "--max-states=3000");
    assert!(unbounded.status == 3 && unbounded.out.contains("faster than they are handled"), "{}", unbounded.out);
    assert!(unbounded.out.contains("`--assume backlog=N`"));
    assert!(prove(&kiln, "--assume=backlog=2").out.contains("and backlog=2"));
    assert!(prove(&rover, "--assume=backlog=1").out.contains("backlog=1"));
    let roomy = prove(&rover, "--assume=backlog=2");
    assert!(roomy.status == 0 && !roomy.out.contains("backlog"), "{}", roomy.out);
    assert!(prove(&rover, "--assume=backlog=0").err.contains("from 1 up"));
}

#[test]
fn the_states_grow_with_the_sensors_and_not_with_their_values() {
    // One goal with a plan for each sensor, and a goal for each that goes on to the next.
    let flat =
        |at: usize, _| format!("+!g0 : on({at}) & not on({at} + 1) <- act({at}); !g0. +!g0 : on({at} + 1) <- !g0.");
    let chain = |at: usize, next: usize| format!("+!g{at} : on({at}) <- act({at}); !g{next}. +!g{at} <- !g{next}.");
    for (plans, select) in [(&flat as &dyn Fn(_, _) -> _, Select::Jason), (&flat, Select::Any), (&chain, Select::Any)] {
        let [few, many] = [6, 12].map(|count| {
            let plans: String = (0..count).map(|at| plans(at, (at + 1) % count)).collect();
            let agent = load(&[("m.asl", &format!("!g0. {plans} +!g0 <- !g0.")), ("m.sit", "free on(0..30).")]);
            let proof = agent.prove("always not failed", &Options::default().select(select)).unwrap();
            assert_eq!(proof.verdict, Verdict::Proved);
            proof.states
        });
        assert!(many < 3 * few, "{few} and {many} states");
    }
}

#[test]
fn a_counterexample_shows_each_change_where_it_must_come_and_replays_it() {
    let files = [("m.asl", ROVER), ("m.sit", "free obstacle, idle(1..30). poss stop, forward.")];
    let folder = folder(&files);
    let command = |args: &[&str]| crate::support::command_in(folder.path(), &[args, &["--select=jason"]].concat());
    let shown = command(&["prove", "m.asl", "always not (does(forward) & holds(obstacle))", "--save=run.json"]).out;
    let steps: Vec<_> = shown.lines().skip(4).map(|row| row.split_whitespace().nth(1).unwrap()).collect();
    assert_eq!(steps, ["(Perceive)", "(SelAppl,", "(change)", "forward"], "{shown}");
    assert_eq!(shown.matches(['+', '-']).count() - shown.matches("+!").count(), 1, "{shown}");
    let replay = command(&["run", "m.asl", "--replay=run.json", "--verbose"]);
    assert_eq!((&*replay.out, replay.err.matches("known: +obstacle").count()), ("forward\n", 1), "{}", replay.err);
}

#[test]
fn a_run_draws_by_its_seed_and_a_query_has_every_value() {
    let agent = load(&[("m.asl", "+light(C) <- saw(C)."), ("m.sit", "free oneof light(1..3). poss saw(_).")]);
    let run = |seed, engine| {
        spell(&agent.run(&Options::default().seed(seed).engine(engine).max_actions(12)).unwrap().actions)
    };
    assert_eq!(run(1, ENGINES[0]), run(1, ENGINES[1]));
    assert_ne!(run(1, ENGINES[1]), run(2, ENGINES[1]));
    assert_eq!(run(3, ENGINES[1]).split(' ').count(), 12);
    let agent =
        load(&[("m.can", "!g. +!g : lit <- read. +!g : not lit <- nap."), ("m.sit", "free lit. poss read, nap.")]);
    let found = agent.query("agent_speak, knows(lit)", &Options::default()).unwrap();
    let mut runs: Vec<_> = found.answers.iter().map(|answer| spell(&answer.actions)).collect();
    runs.sort();
    assert_eq!((runs, found.limit), (vec!["nap".into(), "read".into()], None));
}

#[test]
fn the_new_words_take_no_name_away() {
    let theory = "free(1). percept(X) :- free(X). poss free, percept(_). free causes event. percept(X) causes seen(X).";
    let agent = load(&[("m.asl", "!g. +!g : percept(X) <- free; ?event; percept(X)."), ("m.sit", theory)]);
    assert_eq!(traces(&agent, &jason()), ["free percept(1)"]);
}

#[test]
fn a_wrong_sentence_is_refused_at_its_place() {
    let theories = [
        "a causes b if .random(R) & R < 0.5.",
        "exogenous rain if .my_name(R) & out(R).",
        "free not a.",
        "free light(C).",
        "free a. a :- b.",
        "free a. initially a.",
        "free oneof light(C) : colour(C).",
        "free event +!serve(T).",
        "free event +!serve(T) : at(T). go causes at(1).",
        "free .send(m, askOne, time).",
        "free .send(nobody, tell, time).",
        "percept dirty : dirt.",
    ];
    let errors = theories.map(|theory| try_load(&[("m.asl", "!g. +!g."), ("m.sit", theory)]).unwrap_err().to_string());
    insta::assert_snapshot!(errors.join("\n\n"));
}

#[test]
fn the_world_goes_on_when_the_agents_are_done() {
    let program = "!g. +!g : ready <- go. +!g : not ready <- true.";
    for (name, pragma) in [("m.asl", ""), ("m.asl", PRAGMA), ("m.can", "")] {
        check(
            &[(name, &format!("{pragma}{program}")), ("m.sit", "free ready, other. poss go. go causes gone.")],
            &jason().fair(true),
            &[
                ("eventually done", true),
                ("always ((done & did(go)) -> gone)", true),
                ("(eventually always holds(other)) -> eventually other", true),
                ("(always eventually holds(ready) & always eventually not holds(ready)) -> eventually does(go)", false),
            ],
        );
    }
}

#[test]
fn the_world_goes_on_though_nobody_can_see_it() {
    let settles = "eventually always holds(hidden) | eventually always not holds(hidden)";
    for step in ["true", ".stopMAS", ".kill_agent(m)"] {
        let files = [("m.asl", &*format!("!g. +!g <- {step}.")), ("m.sit", "free hidden, shown. percept shown.")];
        for reduce in [true, false] {
            check(&files, &jason().fair(true).reduce(reduce), &[(settles, false)]);
        }
    }
}

#[test]
fn percepts_come_in_any_order_in_a_search() {
    for theory in [
        "initially dirt(1..3). percept dirt(X). poss say(_).",
        "initially dirt(1..3). poss say(_). sweep causes not dirt(1).",
    ] {
        let said = |plan: &str| traces(&load(&[("m.asl", &format!("!g. {plan}")), ("m.sit", theory)]), &jason());
        assert_eq!(said("+!g : dirt(X) & X > 1 <- say(X)."), ["say(2)", "say(3)"]);
        assert_eq!(said("+!g : P[source(percept)] <- P = dirt(X); say(X)."), ["say(1)", "say(2)", "say(3)"]);
        assert_eq!(said("+!g : _::dirt(X) <- say(X)."), ["say(1)", "say(2)", "say(3)"]);
        assert_eq!(said("+!g <- .belief(dirt(X)); say(X)."), ["say(1)", "say(2)", "say(3)"]);
        assert_eq!(said("+!g <- .findall(X, dirt(X), [A, B | _]); say(A + B)."), ["say(3)", "say(4)", "say(5)"]);
        assert_eq!(said("+!g : not dirt(4) <- .count(dirt(_), N); say(N)."), ["say(3)"]);
    }
}

#[test]
fn an_event_may_come_after_the_last_intention_is_dropped() {
    let files = [
        ("m.can", "!main. +!main <- start; ?false. +!ping <- alarm."),
        ("m.sit", "free event +!ping. poss start, alarm."),
    ];
    let wakes = "possibly (failed & not desires(ping) & not intends(ping) & not did(alarm) & eventually does(alarm))";
    check(&files, &jason().assume(Assumption::Backlog(2)), &[(wakes, true)]);
}

#[test]
fn a_flood_of_events_hides_no_counterexample() {
    let program = "+alarm <- a; b; c.";
    for file in [("m.asl", program), ("m.asl", &format!("{PRAGMA}{program}")), ("m.can", program)] {
        let agent = load(&[file, ("m.sit", "free alarm. poss a, b, c.")]);
        for engine in ENGINES.into_iter().skip(usize::from(file.0 != "m.can")) {
            let proof = agent.prove("always not does(c)", &Options::default().engine(engine).max_states(600)).unwrap();
            assert_eq!(proof.verdict, Verdict::Refuted, "{file:?}, {engine:?}");
        }
    }
}

#[test]
fn a_counterexample_starts_with_the_value_that_an_action_later_overwrites() {
    let files = [("m.asl", "!g. +!g : a <- reset. +!g."), ("m.sit", "free a. poss reset. reset causes not a.")];
    for engine in ["--engine=native", "--engine=prolog"] {
        let reply = command_on(&files, &["prove", "m.asl", "always (did(reset) -> a)", "--assume=backlog=1", engine]);
        assert!(reply.status == 1 && reply.out.contains("true at first: a"), "{}{}", reply.out, reply.err);
    }
}
