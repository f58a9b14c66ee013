//! Variants of Jason's prelude: each solution is a move, `do` is taken back, and `knows` asks the beliefs.

use agentlp::{Agent, Engine, Event, Loader, Options, Select, Source, Verdict};

use crate::jason::Writer;
use crate::support::{ENGINES, command_on, folder, seeds, spell, traces_with};
use crate::systems_random::system;

const TWO: &str = "!a. !b. +!a <- first. +!b <- second.";
const BY_MEMBER: &str = "select_next(Q, S0, I, S) :- eligible(Q, S0, Ids), member(Id, Ids), take(Id, I, S0, S).";
const NEWEST: &str = "select_next(Q, S0, I, S) :- eligible(Q, S0, Ids), append(_, [Id], Ids), take(Id, I, S0, S).";
/// It changes nothing, but makes a variant.
const BARE: &str = "unused.";
const OLDEST: &str = "eligible(Q, S0, [Id|_]), take(Id, I, S0, S)";

fn extending(clauses: &str) -> Source {
    Source::new("my.pl", format!(":- extends(jason).\n{clauses}\n"))
}

fn loader(program: &str, clauses: &str) -> Loader {
    Loader::new(Source::new("a.asl", program)).prelude(extending(clauses))
}

fn variant(program: &str, clauses: &str) -> Agent {
    loader(program, clauses).load().unwrap_or_else(|error| panic!("{error}"))
}

fn in_turn() -> Options {
    Options::default().select(Select::Jason)
}

fn run(agent: &Agent) -> String {
    spell(&agent.run(&Options::default()).unwrap_or_else(|error| panic!("{error}")).actions)
}

fn verdict(agent: &Agent, property: &str, options: &Options) -> Verdict {
    agent.prove(property, options).unwrap_or_else(|error| panic!("{error}")).verdict
}

/// The error that a proof ends in.
fn refusal(program: &str, clauses: &str) -> String {
    let proof = loader(program, clauses).load().and_then(|agent| agent.prove("eventually done", &in_turn().fair(true)));
    proof.map(|proof| proof.verdict).expect_err(clauses).to_string()
}

#[test]
fn each_solution_is_a_move_and_a_run_takes_one() {
    for clauses in [
        BY_MEMBER,
        "select_next(Q, S0, I, S) :- eligible(Q, S0, Ids), ( Ids = [Id|_] ; Ids = [_, Id] ), take(Id, I, S0, S).",
        "select_next(Q, S0, I, S) :- eligible(Q, S0, Ids), between(0, 5, N), nth0(N, Ids, Id), take(Id, I, S0, S).",
        "eligible(Q, S, [Id]) :- member(I, S), queue(I, Q), arg(1, I, Id).",
        &format!("{BY_MEMBER} member(X, [X|_]). member(X, [_|Xs]) :- member(X, Xs)."),
        // As in the released prelude, no cut hides an option of `choose/2`.
        "select_next(Q, S0, I, S) :- eligible(Q, S0, Ids), choose(Ids, Id), !, take(Id, I, S0, S).",
    ] {
        let agent = variant(TWO, clauses);
        assert_eq!(traces_with(&agent, &in_turn()), ["first second", "second first"], "{clauses}");
    }
    let agent = variant(TWO, BY_MEMBER);
    assert_eq!(run(&agent), "first second");
    let by_seed = |seed| spell(&agent.run(&Options::default().select(Select::Any).seed(seed)).unwrap().actions);
    assert!((0..8).map(by_seed).any(|actions| actions == "second first"));
}

#[test]
fn a_choice_after_an_action_or_between_plans_is_searched() {
    let flaky = "step(act(A), Where, Outcome) :-
        do(act(A, Where, Done)), ( Outcome = Done ; failed(constraint, A, Where, Failed), Outcome = acted(A, Failed) ).";
    assert_eq!(traces_with(&variant("!g. +!g <- a; b. -!g <- c.", flaky), &in_turn()).len(), 5);
    let last = variant("!g. +!g <- a. +!g <- b. +!g : no <- c.", "select_option(Os, O) :- append(_, [O], Os).");
    assert_eq!((run(&last), traces_with(&last, &Options::default())), ("b".into(), vec!["b".into()]));
}

#[test]
fn backtracking_takes_back_all_that_a_step_did() {
    let trials =
        ["\\+ \\+ G", "findall(x, G, _)", "( G, fail -> true ; true )", "( G, fail ; true )", "forall(G, true)"];
    let folder = folder(&[]);
    let program = "!g. +!g <- +n(1); .print(x); .send(a, achieve, h); .at(\"now +1\", {+!h}); .random(R); act(R);
        .create_agent(b); .all_names(L); .wait(30); act(L). +!h <- heard. +n(N) <- got(N).";
    let shown = |agent: Agent| agent.run(&Options::default()).map(|run| (run.output, run.actions)).unwrap();
    let plain = shown(Loader::new(Source::new("a.asl", program)).load().unwrap());
    for trial in trials {
        let clauses = format!("execute(I, S0, S) :- {}, go_on(I, S0, S).", trial.replace('G', "go_on(I, S0, _)"));
        let (output, mut actions) = shown(variant(program, &clauses));
        let mut expected = plain.1.clone();
        [&mut actions, &mut expected].into_iter().for_each(|actions| actions.sort());
        assert_eq!((&output, actions), (&plain.0, expected), "{trial}");
    }
    let saved = folder.path().join("saved.asl");
    let only_imagined = "step(internal(C), Where, done([])) :- \\+ \\+ do(call(C, Where, _)).";
    run(&variant(&format!("!g. +!g <- .save_agent({saved:?})."), only_imagined));
    assert!(!saved.exists());
    run(&variant(&format!("!g. +!g <- .save_agent({saved:?})."), BARE));
    assert!(saved.exists());
}

#[test]
fn knows_asks_the_beliefs_with_their_rules_and_annotations() {
    let program = "rank(2)[by(bob)]. rank(N) :- N = 1. ~calm. alarm(on). nat(0). nat(N + 1) :- nat(N). !g. +!g <- x.";
    let clauses = "step(act(_), Where, Outcome) :-
        findall(N, knows(rank(N)), Ns), knows(rank(_)[by(Who)]), knows(~calm & alarm(A)), \\+ knows(calm), knows(nat(K)), K > 2, !,
        do(act(found(Ns, Who, A, K), Where, Outcome)).";
    assert_eq!(run(&variant(program, clauses)), "found([2,1],bob,on,3)");
    let clash = format!("select_next(Q, S0, I, S) :- knows(step(_, _)), {OLDEST}.");
    assert!(refusal("step(1, 2). !g. +!g.", &clash).contains("both the host and the beliefs"));
}

#[test]
fn an_agent_waits_while_nothing_is_selected_and_goes_on_when_it_perceives() {
    let waits = format!("select_next(Q, S0, I, S) :- knows(lit), {OLDEST}.");
    assert_eq!(traces_with(&variant(TWO, &waits), &Options::default()), [": stuck"]);
    let theory = Source::new(
        "a.sit",
        "poss first. poss second. exogenous on. poss on if not lit. on causes lit. initially not lit.",
    );
    let agent = loader(TWO, &waits).theory_source(theory).load().unwrap();
    assert_eq!(verdict(&agent, "possibly did(second)", &in_turn()), Verdict::Proved);
    assert_eq!(verdict(&agent, "always (did(first) -> holds(lit))", &Options::default()), Verdict::Proved);
    let after_b = "select_next(Q, S0, I, S) :- ( Q == ready -> knows(busy) ; true ), eligible(Q, S0, [Id|_]), take(Id, I, S0, S).";
    assert_eq!(traces_with(&variant("busy :- .intend(b). !b. +!b <- x.", after_b), &in_turn()), ["x"]);
    let by_chance = variant("lucky :- .random(R) & R < 0.5. !g. +!g.", &waits.replace("lit", "lucky"));
    assert_eq!(verdict(&by_chance, "always not stuck", &in_turn()), Verdict::Inconclusive);
}

#[test]
fn a_search_has_the_run_whatever_order_a_variant_reads() {
    let highest = "select_next(Q, S0, I, S) :- eligible(Q, S0, Ids), list_max(Ids, Id), take(Id, I, S0, S).";
    let programs = [TWO, "!a. !b. +!a <- first. +!b <- X = 1; second.", "!a. +!a <- !!b. +!b <- !!c; x; y. +!c <- z."];
    for (program, clauses) in programs.into_iter().flat_map(|program| [(program, NEWEST), (program, highest)]) {
        let agent = variant(program, clauses);
        assert!(traces_with(&agent, &Options::default()).contains(&run(&agent)), "{program} {clauses}");
    }
    assert_eq!(traces_with(&variant(TWO, NEWEST), &Options::default()), ["second first"]);
    let spawning = variant("!a. !a. +!a <- x; !!a.", NEWEST);
    let proof = spawning.prove("always eventually does(x)", &Options::default()).unwrap();
    assert_eq!((proof.verdict, proof.assumptions), (Verdict::Proved, Vec::new()));
}

#[test]
fn percepts_come_in_any_order() {
    let program = "!g. +!g <- go. +p : true <- x. +p <- a. +q : true <- x. +q <- b.";
    let theory =
        Source::new("a.sit", "poss go. poss x. poss a. poss b. go causes p. go causes q. initially not p & not q.");
    let traces = traces_with(&loader(program, NEWEST).theory_source(theory).load().unwrap(), &Options::default());
    assert!(["go a b", "go b a"].iter().all(|trace| traces.contains(&trace.to_string())), "{traces:?}");
}

#[test]
fn a_drawn_number_that_a_variant_reads_has_each_value() {
    let program = "!g. +!g <- +n(math.floor(math.random(3))); x.";
    let reads =
        "step(act(_), Where, Outcome) :- knows(n(N)), ( N @< 2 -> A = low ; A = high ), do(act(A, Where, Outcome)).
        step(update(Sign, B), Where, done([])) :- do(update(Sign, B, Where, _)).";
    assert_eq!(traces_with(&variant(program, reads), &in_turn()), ["high", "low"]);
    let pries = "step(act(x(N)), Where, Outcome) :- ( N < 0.25 -> A = low ; A = high ), do(act(A, Where, Outcome)).
        step(internal(C), Where, Outcome) :- do(call(C, Where, Outcome)).";
    assert_eq!(
        verdict(&variant("!g. +!g <- .random(R); x(R).", pries), "always not did(low)", &in_turn()),
        Verdict::Refuted
    );
}

#[test]
fn fairness_binds_only_what_a_variant_offers() {
    let program = "!a. !b. +!a <- !a. +!b <- x.";
    let fair = Options::default().fair(true);
    assert_eq!(verdict(&variant(program, BY_MEMBER), "eventually did(x)", &fair), Verdict::Proved);
    assert_eq!(
        verdict(&variant("!b. !a. +!a <- !a. +!b <- y; x.", NEWEST), "eventually did(x)", &fair),
        Verdict::Refuted
    );
}

#[test]
fn what_cannot_be_a_move_is_refused() {
    for (clauses, expected) in [
        ("step(_, _, _) :- fail.", "has no solution"),
        ("execute(I, S, [J, J|S]) :- with_mode(suspended, I, J).", "no list of intentions"),
        ("execute(I, S0, S) :- go_on(I, S0, S).", "which intention moves"),
        ("step(act(A), W, O) :- do(act(A, W, _)), do(act(again, W, O)).", "after another"),
        ("step(act(A), _, done([])) :- do(A).", "cannot answer"),
        ("step(_, _, done([])) :- G = assertz(x), call(G).", "`assertz/1` is not defined"),
        ("step(_, _, done([])) :- ids(halt, [1], _).", "`halt/1` is not defined"),
        (
            "step(_, _, done([])) :- dropped(i(1, ready, [f(999, goal(a, b, c), [], [], [], [], false)], free, none, [])).",
            "names a plan",
        ),
        ("step(_, _, done([])) :- completes(a, b).", "cannot call `completes/2`"),
        ("step(_, _, done([])) :- maplist(is_atomik, []).", "did you mean `is_atomic/1`"),
        ("take(_, I, S0, S) :- select(I, S0, S).", "several solutions"),
    ] {
        let refusal = refusal(TWO, clauses);
        assert!(refusal.contains(expected), "{clauses}: {refusal}");
    }
}

#[test]
fn each_command_finds_an_undefined_predicate() {
    let typo = ":- extends(jason).\nselect_next(Q, S0, I, S) :- eligable(Q, S0, [Id|_]), take(Id, I, S0, S).";
    for command in ["check", "run", "traces"] {
        let reply = command_on(&[("a.asl", TWO), ("my.pl", typo)], &[command, "a.asl", "--semantics", "my.pl"]);
        let said = reply.out + &reply.err;
        assert!(reply.status == 2 && said.contains("my.pl:2:29") && said.contains("`eligible/3`"), "{said}");
    }
}

#[test]
fn a_misspelt_replacement_gets_a_warning() {
    let warnings = |clauses: &str| variant(TWO, clauses).warnings().iter().map(ToString::to_string).collect::<String>();
    let said = warnings(&NEWEST.replace("select_next", "select_nxt"));
    assert!(said.contains("uncalled") && said.contains("did you mean `select_next/4`"), "{said}");
    assert_eq!(warnings("choose(Options, Option) :- foldl(later, Options, _, Option). later(New, _, New)."), "");
}

#[test]
fn a_variant_may_call_what_every_prelude_may() {
    let clauses = ":- dynamic(none/0).
        step(act(_), Where, Outcome) :-
            \\+ none, \\+ restless, \\+ watched(g), rule('Mine'-x), value(1 + 2, V), literal_value(p(V * 2), P),
            maplist(double, [1, 2], Ds), foldl(add, Ds, 0, Sum), forall(member(D, Ds), D > 1), choose(between(1, 2, N)),
            do(act(got(P, Sum, N), Where, Outcome)).
        step(test(_), running(I, _), done([])) :- dropped(I).
        double(X, Y) :- Y is 2 * X.
        add(X, Y, Z) :- Z is X + Y.";
    let agent = variant("!g. +!g <- x.", clauses);
    assert_eq!(traces_with(&agent, &Options::default()), ["got(p(6),6,1)", "got(p(6),6,2)"]);
    assert_eq!(traces_with(&agent, &in_turn()), ["got(p(6),6,1)"]);
    assert!(rules(&agent, &Options::default()).concat().contains(&"Mine".to_owned()));
    assert_eq!(traces_with(&variant("!g. +!g <- ?x.", clauses), &in_turn()), [": failed"]);
}

#[test]
fn clauses_of_the_released_prelude_keep_their_meaning() {
    let released = "
        deliberate(S0, S) :-
            (   select_next(events, S0, I, S1)
            ->  ( select_plan(I, [], library, S1, O) -> adopt(O, I, J, S1, S2), place(J, S2, S) ; S = S1 )
            ;   S = S0
            ).
        step(act(A), Where, Outcome) :- do(act(A, Where, Outcome)).
        step(test(F), Where, done([])) :- knows(selection(_)), ( do(solve(F, Where)) -> true ; \\+ knows(solve(F, Where)) ).";
    let agent = variant(&format!("!none. {TWO}"), released);
    assert_eq!(traces_with(&agent, &Options::default()), ["first second", "second first"]);
    let printing = variant("no :- .print(tried) & false. !g. +!g <- ?no.", released);
    assert_eq!(printing.run(&Options::default()).unwrap().output, ["[a] tried"]);
}

/// The rules of each step of a run.
fn rules(agent: &Agent, options: &Options) -> Vec<Vec<String>> {
    let mut rules = Vec::new();
    let note = |event: Event| {
        if let Event::Step(moment) = event {
            rules.push([&moment.rules[..], &moment.output].concat());
        }
        std::ops::ControlFlow::Continue(())
    };
    agent.run_with(&options.clone().verbose(true), note).unwrap();
    rules
}

/// A variant that changes nothing has its `do` taken back and all its solutions tried, so it shows any that is spurious.
#[test]
fn both_engines_and_the_bare_variant_name_the_same_rules() {
    for seed in seeds(6) {
        let text = Writer::program(seed, 3);
        let options = Options::default().select([Select::Jason, Select::Any][seed as usize % 2]).seed(seed);
        let agent = Loader::new(Source::new("a.asl", &text)).load().unwrap();
        let [prolog, native] = ENGINES.map(|engine| rules(&agent, &options.clone().engine(engine)));
        assert_eq!(prolog, native, "{text}");
        assert_eq!(rules(&variant(&text, BARE), &options.engine(Engine::Prolog)), native, "{text}");
    }
}

#[test]
fn on_random_systems_the_bare_variant_has_the_native_traces_and_a_run_is_a_trace() {
    for seed in seeds(2) {
        let (native, folder, text) = system(seed);
        let load =
            |clauses| Loader::file(folder.path().join("m.mas2j")).unwrap().prelude(extending(clauses)).load().unwrap();
        let (newest, options) = (load(NEWEST), in_turn().limit(usize::MAX).all_outcomes(true));
        assert_eq!(traces_with(&load(BARE), &options), traces_with(&native, &options), "{text}");
        let run = newest.run(&options).unwrap();
        assert!(newest.traces(&options).unwrap().traces.iter().any(|trace| trace.actions == run.actions), "{text}");
    }
}
