//! Jason's dialect, on both engines.

use agentlp::{Agent, Assumption, Engine, Error, Loader, Options, Outcome, Run, Select, Source, Term, Verdict};

use crate::support::{ENGINES, command_on, folder, load, seeds, spell, traces};

fn agent(text: &str) -> Agent {
    load(&[("a.asl", text)])
}

/// The first file is the program or the project.
fn project(files: &[(&str, &str)]) -> (Agent, tempfile::TempDir) {
    let folder = folder(files);
    (Agent::load(folder.path().join(files[0].0)).unwrap_or_else(|error| panic!("{error}")), folder)
}

/// The run, on which both engines must agree.
fn run(agent: &Agent, options: &Options) -> Run {
    let [prolog, native] = ENGINES.map(|engine| agent.run(&options.clone().engine(engine)).unwrap());
    let shown = |run: &Run| (run.output.clone(), spell(&run.actions), run.ending.outcome, run.warnings.len());
    assert_eq!(shown(&prolog), shown(&native), "the engines disagree");
    native
}

/// What one agent printed, on one line.
fn said(run: &Run, agent: &str) -> String {
    let prefix = format!("[{agent}] ");
    run.output.iter().filter_map(|line| line.strip_prefix(&prefix)).collect::<Vec<_>>().join(" ")
}

fn verdict(agent: &Agent, property: &str, options: &Options) -> Verdict {
    let [prolog, native] =
        ENGINES.map(|engine| agent.prove(property, &options.clone().engine(engine)).unwrap().verdict);
    assert_eq!(prolog, native, "the engines disagree on {property}");
    native
}

/// Programs, and what Jason 3.3 prints for each.
const CYCLES: &[(&str, &str)] = &[
    // An intention whose goal another makes succeed keeps its turn.
    (
        "!a. !b. !c. +!a <- !g; .print(a1); .print(a2). +!g <- 1 < 2; 1 < 2; 1 < 2; 1 < 2; 1 < 2; 1 < 2.
        +!b <- 1 < 2; .succeed_goal(g); .print(b1). +!c <- .print(c1); .print(c2); .print(c3).",
        "c1 a1 b1 c2 a2 c3",
    ),
    // A goal that fails before it has a plan keeps its place among the events, and is not handed down.
    ("!g. !a. !b. +!g <- .fail_goal(a). +!a <- .print(a). -!a <- .print(no_a). +!b <- .print(b).", "no_a b"),
    ("!p. !k. !w. +!p <- !g. +!g. -!p <- .print(handed). +!k <- .fail_goal(g); .print(k). +!w <- .print(w).", "k w"),
    // Intentions take turns, and one event is handled in each cycle.
    ("!a. !b. +!a <- .print(a1); .print(a2); .print(a3). +!b <- .print(b1); .print(b2).", "a1 a2 b1 a3 b2"),
    // A change of belief runs its plan on the same intention; `++` and `!!` start another.
    (
        "!g. +!g <- +b(1); .print(x); ++b(2); .print(y); !!h; .print(z). +b(N) <- .print(N). +!h <- .print(h).",
        "1 x y 2 z h",
    ),
    ("n(1). !g. +!g <- -+n(2); .print(g). -n(X) <- .print(lost, X). +n(X) <- .print(got, X).", "got1 lost1 got2 g"),
    // Results come back through tail calls, and a failure plan sees the goal as it was posted.
    ("!g. +!g <- !last([1, 2, 3], X); .print(X). +!last([X], X). +!last([_|T], X) <- !last(T, X).", "3"),
    ("!g. +!g <- !h(X); .print(X). +!h(X) <- X = 1; .fail. -!h(X) <- X = 2.", "2"),
    (
        "!g. +!g <- !h; .print(on). +!h <- !i; .print(no). +!i <- ?lost. -!h[error(E), code(C), code_line(L)] <- .print(E, C, L).",
        "test_goal_failedlost1 on",
    ),
    ("!g. +!g <- !h; .print(no). +!h <- .fail. -!h <- .print(h); .fail. -!g <- .print(g).", "h g"),
    ("!g. +!g <- ?age(X); .print(X). +?age(7).", "7"),
    // An atomic plan keeps the others out, and so does the step after it.
    (
        "!a. !b. +!a <- !c; .print(a1); .print(a2). @[atomic] +!c <- .print(c1); .print(c2). +!b <- .print(b1); .print(b2).",
        "b1 c1 c2 a1 b2 a2",
    ),
    ("!g. +!g <- (.print(a); .print(b); .print(c)) |&| .print(d); .print(e).", "a d b c e"),
    ("!g. +!g <- .wait(never) ||| .print(d); .print(e).", "d e"),
    ("!g. +!g <- !h. +!h <- .wait(never) |&| .fail. -!h <- .print(failed).", "failed"),
    // A loop's variables are free again in each round, and `for` sees its beliefs lazily.
    ("n(2). !g. +!g <- while (n(N) & N > 0) { X = N; .print(X); -+n(N - 1) }; X = end; .print(X).", "2 1 end"),
    ("b(1). b(2). !g. +!g <- for (b(X)) { for (b(Y)) { .print(X, Y) } }.", "11 12 21 22"),
    ("!g. !h. +!g <- .wait({+b(X)}); .print(X). +!h <- .print(h); +b(5).", "h 5"),
    ("!g. !h. +!g <- !w; .print(on). +!w <- .wait(never). +!h <- .wait(.intend(w)); .succeed_goal(w).", "on"),
    (
        "!g. !h. +!g <- !w; .print(on). +!w <- .wait(never). -!w <- .print(undo). +!h <- .wait(.intend(w)); .fail_goal(w).",
        "undo on",
    ),
    ("!g. !h. +!g <- .suspend; .print(g). +!h <- .print(h1); .suspended(g, _); .resume(g); .print(h2).", "h1 g h2"),
    // A formula is awaited even if it holds only in passing, and intentions wake as their formulas came to hold.
    ("!g. !h. +!g <- .wait(b); .print(seen). +!h <- +b; -b; .print(h).", "seen h"),
    ("n(1). !g. !h. +!g <- .wait(not n(_)); .print(gap). +!h <- -+n(2); .print(h).", "gap h"),
    ("!g. !h. !i. +!g <- .wait(c); .print(g). +!h <- .wait(b); .print(h). +!i <- +b; +c; .print(i).", "h g i"),
    // An intention that is woken takes a turn, even with nothing left to do.
    (
        "!a. !b. !c. +!a <- !w. +!w <- .wait(never). +!b <- 1 < 2; 1 < 2; .succeed_goal(w); .print(b1); .print(b2).
        +!c <- 1 < 2; 1 < 2; .print(c1); .print(c2); .print(c3).",
        "b1 c1 b2 c2 c3",
    ),
    ("!g(1). !h. +!g(_) <- .wait(never). +!h <- .drop_intention(g(X)); .print(X).", "1"),
    ("!g(1). !h. +!g(_) <- .wait(never). +!h <- .succeed_goal(g(X)); X = 2; .print(X).", "2"),
    ("!g. +!g <- !h. +!h <- .fail. -!h : never. ^!h[state(S)] <- .print(S).", "pending executing failed executing"),
    // A function is called when its code is made, but in a rule each time.
    ("b(1). !g. +!g <- B = { .print(.count(b(_))) }; +b(2); B.", "1"),
    ("b(1). many(N) :- N = .count(b(_)). !g. +!g <- +b(2); ?many(N); .print(N).", "2"),
    // The first intention that `.resume` finds binds the variable, so the others stay suspended.
    ("!g(1). !g(2). !h. +!g(_) <- .suspend; .print(g). +!h <- .print(h); .resume(g(_)).", "h g"),
    ("!g. +!g <- !h. +!h <- .print(body). ^!h[state(S)] <- .print(S).", "pending body executing achieved finished"),
    ("!g. +!g : b(X) <: done <- .print(X); !s. { +!s <- .print(s, X); +done. } b(4). +done <- .print(done).", "4 s4"),
    ("{ begin dg(full) } +!full <- .print(fill); +full. { end } !g. +!g <- !full; !full; .print(ok).", "fill ok"),
    (
        "{ begin namespace(n) } v(1). +!show : v(X) <- .print(X). { end } v(2). !g. +!g <- !n::show; ?v(X); .print(X).",
        "1 2",
    ),
    ("{ register_function(\"my.double\", 1, \"double\") } double(X, 2 * X). !g. +!g <- .print(my.double(4) + 1).", "9"),
];

/// Writes each program as the agent `aN` of one project, so that Scryer starts once.
fn crowd(programs: &[String]) -> (Agent, tempfile::TempDir) {
    let names: Vec<_> = (0..programs.len()).map(|number| format!("a{number}.asl")).collect();
    let members: String = (0..programs.len()).map(|number| format!("a{number}; ")).collect();
    let text = format!("MAS all {{ agents: {members} }}");
    let files = names.iter().zip(programs).map(|(name, text)| (name.as_str(), text.as_str()));
    project(&[("all.mas2j", text.as_str())].into_iter().chain(files).collect::<Vec<_>>())
}

#[test]
fn the_cycle_keeps_jasons_order() {
    let (all, _folder) = crowd(&CYCLES.iter().map(|(text, _)| (*text).to_owned()).collect::<Vec<_>>());
    let run = run(&all, &Options::default());
    for (number, (text, expected)) in CYCLES.iter().enumerate() {
        assert_eq!(said(&run, &format!("a{number}")), *expected, "{text}");
    }
}

#[test]
fn the_standard_library_prints_what_jasons_does() {
    let run = run(&Agent::load("tests/jason/library.asl").unwrap(), &Options::default());
    let (printed, expected) = (run.output.join("\n"), include_str!("../jason/library.out"));
    for (printed, expected) in printed.split("[library] --").zip(expected.split("[library] --")) {
        assert_eq!(printed.trim_end(), expected.trim_end());
    }
    assert_eq!(printed.lines().count(), expected.lines().count());
}

/// Makes programs that end: a plan of one level posts only the goals of later ones.
pub struct Writer {
    random: fastrand::Rng,
    names: u32,
    /// The most steps in a body.
    width: usize,
}

impl Writer {
    fn pick(&mut self, options: &[&str]) -> String {
        let value = self.random.u8(1..3).to_string();
        options[self.random.usize(..options.len())].replace('#', &value)
    }

    fn condition(&mut self) -> String {
        self.pick(&["b(#)", "not b(#)", "b(Z)", "b(Z) & c(Z)", "c(#) | X == #", ".intend(g2(#))", ".desire(g1(_))"])
    }

    fn body(&mut self, level: u32, is_nested: bool) -> String {
        let length = self.random.usize(1..=if is_nested { 2 } else { self.width });
        (0..length).map(|_| self.step(level, is_nested)).collect::<Vec<_>>().join("; ")
    }

    fn step(&mut self, level: u32, is_nested: bool) -> String {
        self.names += 1;
        let (name, later, any) = (self.names, self.random.u32(level.min(2) + 1..4), self.random.u32(..3));
        match self.random.u8(..16) {
            0..3 if level < 3 => {
                self.pick(&[&format!("!g{later}(#)"), &format!("!g{later}(X)"), &format!("!!g{later}(#)")])
            }
            3 if level < 3 => format!("!find(V{name}); say(V{name})"),
            4 | 5 if level < 4 => self.pick(&["+b(#)", "-b(_)", "-+b(#)", "++b(#)", "+c(#)", "-c(#)"]),
            6 => self.pick(&[".fail", "?c(#)", "?t(#)", "!none", "X = #"]),
            7 => {
                self.pick(&[".drop_intention", ".drop_desire", ".succeed_goal", ".fail_goal", ".suspend", ".resume"])
                    + &format!("(g{any}(_))")
            }
            8 => self.pick(&[".wait(b(#))", ".wait({+c(#)})", "B = {one; two}; B"]),
            9 if !is_nested => format!(
                "if ({}) {{ {} }} else {{ {} }}",
                self.condition(),
                self.body(level, true),
                self.body(level, true)
            ),
            10 if !is_nested => {
                format!("for ({}) {{ {} }}", self.pick(&["b(Y)", ".member(Y, [1, 2])"]), self.body(level, true))
            }
            11 if !is_nested => format!("while (not w{name}) {{ +w{name}; {} }}", self.body(level, true)),
            12 if !is_nested => format!(
                "(l; {}) {} (r; {})",
                self.body(level, true),
                self.pick(&["|&|", "|||"]),
                self.body(level, true)
            ),
            13 => format!(".print({name}, X)"),
            _ => format!("act({name})"),
        }
    }

    pub fn program(seed: u64, width: usize) -> String {
        let mut writer = Self { random: fastrand::Rng::with_seed(seed), names: 0, width };
        let mut text = writer.pick(&["b(#). !g0(#). !g1(1).", "b(1). b(2). !g0(#). !g2(#).", "c(#). !g0(1). !g1(#)."]);
        text += " +!find(f(V)) : b(_) <- !pick(V). +!find(none). +!pick(V) : b(V). +?t(1) <- ask.\n";
        for level in 0..4 {
            let (label, condition) = (writer.pick(&["", "", "", "@[atomic] "]), writer.condition());
            text += &format!("{label}+!g{level}(X) : {condition} <- {}.\n", writer.body(level, false));
            text += &format!("+!g{level}(X) <- {}.\n", writer.body(level, false));
            if writer.random.bool() {
                text += &format!("-!g{level}(X)[error(E)] <- mend(E); {}.\n", writer.body(level, true));
            }
        }
        text + &writer.pick(&[
            "",
            "+b(X) <- noticed(X).",
            "-b(X) <- missed(X); +c(X).",
            "^!g2(_)[state(S)] <- .print(S).",
        ])
    }
}

#[test]
fn the_engines_run_random_programs_alike() {
    for round in seeds(1) {
        let programs: Vec<_> = (0..24).map(|seed| Writer::program(24 * round + seed, 3)).collect();
        let (all, _folder) = crowd(&programs);
        for select in [Select::Jason, Select::Any] {
            let options = Options::default().select(select).seed(round);
            let [prolog, native] = ENGINES.map(|engine| all.run(&options.clone().engine(engine)).unwrap());
            assert!(native.actions.len() > 50);
            for (number, text) in programs.iter().enumerate() {
                assert_eq!(said(&prolog, &format!("a{number}")), said(&native, &format!("a{number}")), "{text}");
            }
            assert_eq!(
                (prolog.actions, prolog.warnings.len()),
                (native.actions, native.warnings.len()),
                "round {round}"
            );
        }
    }
}

/// A lone intention skips the queues, but not in a verbose run.
#[test]
fn a_lone_intention_runs_as_it_does_cycle_by_cycle() {
    for seed in seeds(400) {
        let mut writer = Writer { random: fastrand::Rng::with_seed(seed), names: 0, width: 3 };
        let mut text =
            "!go. +!go <- !p(3, A, B); .print([A, B]); !q(2, 1, C); .print([C]). -!go[error(E)] <- .print(E).\n"
                .to_owned();
        for _ in 0..6 {
            let terms = ["X", "X", "Y", "Y", "Z", "_", "#", "f(X)", "[X|Y]", "N + #"];
            let step = |writer: &mut Writer| {
                let (first, second) = (writer.pick(&terms), writer.pick(&terms));
                let call = format!("!{}(N - 1, {first}, {second})", writer.pick(&["p", "q"]));
                let show = ".findall(g(M, U, V), .intend(p(M, U, V)), L); .print(L)";
                writer.pick(&[
                    &call,
                    &call,
                    &call,
                    &format!("{first} = {second}"),
                    &format!("if (N > #) {{ {call} }}"),
                    "N >= #",
                    show,
                ])
            };
            let body: Vec<_> = (0..writer.random.usize(1..3)).map(|_| step(&mut writer)).collect();
            let (trigger, first, second) = (
                writer.pick(&["+!p", "+!q", "+!p", "+!q", "@[atomic] +!p", "-!q"]),
                writer.pick(&terms[..9]),
                writer.pick(&terms[..9]),
            );
            let context = writer.pick(&["", "", " & N < 3", " & X = #", " & not b(N)", " & b(N, X)", " & c(N + 1, Y)"]);
            text += &format!("{trigger}(N, {first}, {second}) : N > 0{context} <- {}.\n", body.join("; "));
        }
        text += &writer.pick(&[
            "+!p(_, X, X). +!q(N, _, N).",
            "+!p(_, #, _). +!q(_, X, Y) <- Y = g(X).",
            "+!p(0, _, end).",
        ]);
        text += &(0..12).map(|n| format!(" c({}, {n}).", n % 4)).collect::<String>();
        text += &writer.pick(&[" b(1, 1). b(2, f(2)).", " b(1, 2). b(N, N) :- N > 1.", " b(_, 1). c(2, _)."]);
        for text in [text, Writer::program(seed, 3)] {
            let agent = agent(&text);
            let [quick, plain] = [false, true].map(|verbose| agent.run(&Options::default().verbose(verbose)).unwrap());
            assert_eq!(
                (quick.output, quick.actions, quick.ending.outcome),
                (plain.output, plain.actions, plain.ending.outcome),
                "{text}"
            );
        }
    }
}

#[test]
fn the_engines_find_the_same_traces_of_random_programs() {
    let mut compared = 0;
    for seed in 0.. {
        let text = Writer::program(seed, 1);
        let (agent, options) =
            (agent(&text), Options::default().select([Select::Any, Select::First, Select::Jason][seed as usize % 3]));
        if agent.traces(&options.clone().max_states(120)).is_ok_and(|found| found.limit.is_none()) {
            println!("{text}");
            assert!(!traces(&agent, &options).is_empty());
            compared += 1;
        }
        if compared == seeds(6).end {
            break;
        }
    }
}

#[test]
fn every_performative_is_answered() {
    let asker = "!go. +!go <- .send(b, tell, [p(1), p(2)]); .wait(200); .send(b, askAll, p(_), All); .print(All);
        .send(b, untell, p(2)); .send(b, askOne, p(2), Gone); .send(b, askOne, age(_), Age); .print(Gone, Age);
        .send(b, tellHow, {@hi +!hi(X)[source(S)] <- .wait(200); .send(S, signal, heard(X))}); .wait(200); .send(b, achieve, hi(1)); .wait({+heard(1)});
        .send(b, askHow, {+!hi(_)}, Plans); .print(.length(Plans)); .send(b, untellHow, hi);
        .send(b, askHow, {+!hi(_)}, None); .print(None);
        .send(b, achieve, idle); .wait(idling); .send(b, unachieve, idle); .send(b, askOne, age(_)); .wait(age(N)); .print(N);
        .create_agent(c, \"b.asl\"); .send([b, c], askOne, age(_), Both); .print(Both); .kill_agent(c); .all_names(Names); .print(Names).";
    let other = "+?age(7). +!idle[source(S)] <- .send(S, tell, idling); .wait(never).";
    let (pair, _folder) = project(&[("m.mas2j", "MAS m { agents: a; b; }"), ("a.asl", asker), ("b.asl", other)]);
    let run = run(&pair, &Options::default());
    let expected = "[p(2)[source(b)[source(a)]],p(1)[source(b)[source(a)]]] falseage(7)[source(b)] 1 [] 7 [age(7)[source(b)],age(7)[source(c)]] [a,b]";
    assert_eq!((said(&run, "a").as_str(), run.ending.outcome), (expected, Outcome::Success));
}

#[test]
fn the_contract_net_is_proved_and_its_bug_is_found() {
    let [net, hasty] = ["net", "hasty"].map(|name| Agent::load(format!("programs/contract_net/{name}.mas2j")).unwrap());
    let options = Options::default();
    assert_eq!(verdict(&net, "eventually (cheap:knows(contract(wall)) & done)", &options), Verdict::Proved);
    let fair_price = "always not dear:knows(contract(wall))";
    assert_eq!(net.prove(fair_price, &options).unwrap().verdict, Verdict::Proved);
    assert_eq!(said(&run(&hasty, &options), "cheap"), "building the wall for manager");
    assert_eq!(hasty.prove(fair_price, &options).unwrap().verdict, Verdict::Refuted);
    let answers = net.query("agent_speak, knows(W:contract(_))", &options.limit(1)).unwrap().answers;
    assert_eq!(answers[0].bindings, [("W".to_owned(), Term::atom("cheap"))]);
}

#[test]
fn another_agent_may_act_between_a_context_and_its_action() {
    let theory = "poss enter(_). enter(A) causes inside(A).";
    let visitor = "!go. +!go : not inside(_) & .my_name(Me) <- enter(Me). +!go : inside(_).";
    let (pair, _folder) = project(&[("m.mas2j", "MAS m { agents: v #2; }"), ("m.sit", theory), ("v.asl", visitor)]);
    for select in [Select::Any, Select::Jason] {
        assert_eq!(
            verdict(&pair, "always not holds(inside(v1) & inside(v2))", &Options::default().select(select)),
            Verdict::Refuted
        );
    }
}

#[test]
fn properties_see_the_agents_own_beliefs_and_short_goals() {
    let text = "room(1). room(2). seen(X) :- lit(X). !go. +!go <- light(1); +tired.";
    let agent = load(&[("a.asl", text), ("a.sit", "poss light(_). light(R) causes lit(R).")]);
    let native = |property| agent.prove(property, &Options::default()).map(|proof| proof.verdict);
    assert_eq!(native("forall(room(R), eventually lit(R))").unwrap(), Verdict::Refuted);
    assert_eq!(native("always not holds(lit(1) & tired)").unwrap(), Verdict::Refuted);
    assert_eq!(native("always not holds(lit(2) & tired)").unwrap(), Verdict::Proved);
    assert!(native("always not holds(seen(1))").unwrap_err().to_string().contains("ask `knows`"));
    let brief = self::agent("!g. +!g <- .print(x).");
    assert_eq!(verdict(&brief, "always not intends(g)", &Options::default()), Verdict::Refuted);
}

#[test]
fn loops_and_timers_have_finite_graphs() {
    let options = Options::default().max_states(2000);
    let chores = agent("!a. !once. +!a <- tick; !b. +!b <- !a. +!once <- +over.");
    assert_eq!(verdict(&chores, "eventually over", &options), Verdict::Refuted);
    assert_eq!(verdict(&chores, "eventually over", &options.clone().fair(true)), Verdict::Proved);
    let clock = agent("!a. +!a <- .wait(3600000); chime; !!a.");
    assert_eq!(verdict(&clock, "always eventually did(chime)", &options), Verdict::Proved);
    let race = agent("!a. !b. +!a <- .wait(20); late. +!b <- .wait(10); early.");
    assert_eq!(traces(&race, &options), ["early late", "late early"]);
    // A question that times out in each round.
    let files = [
        ("m.mas2j", "MAS m { agents: a; b; }"),
        ("a.asl", "!a. +!a <- .send(b, askOne, q, _, 10); retry; !a."),
        ("b.asl", "+?q <- .wait(15)."),
    ];
    let patient = options.assume(Assumption::PatientTimers);
    assert_eq!(project(&files).0.prove("always eventually did(retry)", &patient).unwrap().verdict, Verdict::Proved);
}

#[test]
fn a_theory_gives_percepts_and_refuses_actions() {
    let text = "!go. +!go <- open; open. -!go[error(E)] <- .print(E). +ajar[source(S)] <- .print(S).";
    let run =
        run(&load(&[("a.asl", text), ("a.sit", "poss open if not ajar. open causes ajar.")]), &Options::default());
    assert_eq!((spell(&run.actions).as_str(), said(&run, "a").as_str()), ("open", "percept action_failed"));
    let text = "!a. !b. +!a <- .wait(\"+ajar\"); .print(heard). +!b <- open.";
    assert_eq!(
        said(
            &self::run(&load(&[("a.asl", text), ("a.sit", "poss open. open causes ajar.")]), &Options::default()),
            "a"
        ),
        "heard"
    );
}

#[test]
fn random_numbers_follow_the_seed() {
    let dice = agent("!g. +!g <- .random(X); .shuffle([a, b, c, d, e], L); .print(X, L).");
    let [first, again, other] = [1, 1, 2].map(|seed| dice.run(&Options::default().seed(seed)).unwrap().output);
    assert!(first == again && first != other);
}

#[test]
fn an_unhandled_failure_shows_its_stack_and_its_unbound_variable() {
    let text = "!trip.\n+!trip <- !pay(3); leave.\n+!pay(N) <- .nth(N, Purse, _).\n";
    for engine in ["native", "prolog"] {
        let reply = command_on(&[("a.asl", text)], &["run", "a.asl", "--engine", engine]);
        assert_eq!(reply.status, 1);
        for part in ["`Purse` is unbound", "in +!pay(3) at a.asl:3", "in +!trip at a.asl:2"] {
            assert!(reply.err.contains(part), "{}", reply.err);
        }
    }
}

#[test]
fn what_needs_java_is_refused_by_name() {
    let files =
        [("a.asl", "!g. +!g <- .pirnt(x); maps.route(a)."), ("m.mas2j", "MAS m { environment: mars.Env agents: a; }")];
    let check = command_on(&files, &["check", "a.asl"]);
    assert!(
        check.status == 0 && check.err.contains("did you mean `.print`") && check.err.contains("`maps.route`"),
        "{}",
        check.err
    );
    assert_eq!(command_on(&files, &["run", "a.asl"]).status, 1);
    let project = command_on(&files, &["run", "m.mas2j"]);
    assert!(
        project.status == 2 && project.err.contains("`mars.Env` needs Java") && project.err.contains("--theory"),
        "{}",
        project.err
    );
}

#[test]
fn an_internal_action_from_rust_serves_both_engines() {
    let text = "!g. +!g : my.half(8, H) <- .print(H); my.half(x, _). -!g[error_msg(M)] <- .print(M).";
    let half = |args: &[Term]| match *args {
        [Term::Int(whole), _] => Ok(vec![vec![Term::Int(whole), Term::Int(whole / 2)]]),
        _ => Err(Error::fault("no number")),
    };
    let agent = Loader::new(Source::new("a.asl", text)).internal_action("my.half", half).load().unwrap();
    assert_eq!((said(&run(&agent, &Options::default()), "a").as_str(), agent.warnings()), ("4 no number", &[][..]));
}

#[test]
fn includes_follow_the_search_path() {
    let library = folder(&[("lib.asl", "+!hello <- .print(this_ns).")]);
    let files = [("a.asl", "{ include(\"lib.asl\", n) } !n::hello.")];
    assert!(command_on(&files, &["run", "a.asl"]).err.contains("cannot find `lib.asl`"));
    assert_eq!(command_on(&files, &["check", "--syntax-only", "a.asl"]).status, 0);
    assert_eq!(command_on(&files, &["run", "a.asl", "-I", library.path().to_str().unwrap()]).out, "[a] n\n");
}

#[test]
fn a_prelude_of_ones_own_changes_the_cycle() {
    let prelude = ":- extends(jason).
        select_next(Queue, S0, I, S) :- eligible(Queue, S0, Ids), append(_, [Id], Ids), take(Id, I, S0, S).";
    let newest_first = Loader::new(Source::new("a.asl", "!a. !b. +!a <- first. +!b <- second."))
        .prelude(Source::new("my.pl", prelude));
    let agent = newest_first.load().unwrap();
    assert_eq!(spell(&agent.run(&Options::default()).unwrap().actions), "second first");
    assert!(agent.run(&Options::default().engine(Engine::Native)).is_err());
    assert!(agent.clauses().unwrap().contains("act(second)"));
}

#[test]
fn the_test_command_counts_and_reports() {
    let good = "{ include(\"tester_agent.asl\") } @[test] +!adds <- .wait(60000); !assert_equals(2, 1 + 1).";
    let bad = "@[test] +!sums <- !assert_true(1 < 2);\n!assert_equals(\"<&>\", 3).\n@[test] +!breaks <- !missing.\n@[test] +!hangs <- .wait(never).";
    let folder = folder(&[("good.asl", good), ("bad.asl", bad), ("plain.asl", "!g.")]);
    let test = |args: &[&str]| crate::support::command_in(folder.path(), &[&["test"], args].concat());
    let passed = test(&["good.asl", "--engine", "prolog"]);
    assert_eq!((passed.status, passed.out.as_str()), (0, "ok    good.asl: 1 test, 1 assertion\n1 passed, 0 failed\n"));
    let all = test(&[".", "--junit", "report.xml"]);
    assert!(
        all.status == 1
            && all.out.ends_with("1 passed, 3 failed\n")
            && all.out.contains("bad.asl:2: expected \"<&>\", found 3"),
        "{}",
        all.out
    );
    let xml = std::fs::read_to_string(folder.path().join("report.xml")).unwrap();
    assert!(xml.contains("tests=\"3\" failures=\"3\"") && xml.contains("did not end") && !xml.contains("<&>"), "{xml}");
    assert_eq!(test(&["good.asl", "--json"]).json()["files"][0]["tests"][0]["name"], "adds");
    assert_eq!([test(&["plain.asl"]).status, test(&["good.asl", "absent.asl"]).status], [2, 2]);
}
