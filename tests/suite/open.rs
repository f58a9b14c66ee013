//! `--open`: the world that is inferred from a program.

use agentlp::Verdict::{Inconclusive, Proved, Refuted};
use agentlp::{Agent, Assumption, Loader, Options, Select, Source, Verdict};
use fastrand::Rng;

use crate::random::{PRAGMA, pick};
use crate::support::{ENGINES, command, command_in, command_on, folder, load, seeds, traces};

const ROVER: &str = "!drive.
+!drive : obstacle <- stop; !drive.
+!drive : not obstacle & low <- recharge; !drive.
+!drive : not obstacle & not low <- forward; !drive.
+!unstick <- reverse.";

/// The first file is the program, and the others are its theory.
fn open(files: &[(&str, &str)]) -> Agent {
    let source = |&(name, text): &(&str, &str)| Source::new(name, text);
    let loader = files[1..].iter().map(source).fold(Loader::new(source(&files[0])), Loader::theory_source);
    loader.open().load().unwrap_or_else(|error| panic!("{}\n{error}", files[0].1))
}

fn printed(agent: &Agent) -> String {
    agent.translate("sit").unwrap().text
}

/// The `free` sentences of a printed world, without spaces, and its gaps.
fn read(world: &str) -> (String, Vec<&str>) {
    let sentences: String = world.lines().filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join("\n") + "\n";
    let free = sentences.split(".\n").filter_map(|sentence| sentence.trim().strip_prefix("free "));
    let free: Vec<_> = free.map(|items| items.replace([' ', '\n'], "")).collect();
    (free.join(" "), world.lines().filter_map(|line| line.strip_prefix("// gap: ")).collect())
}

fn jason() -> Options {
    Options::default().select(Select::Jason).threads(1)
}

fn verdict(agent: &Agent, property: &str, options: &Options) -> Verdict {
    agent.prove(property, options).unwrap_or_else(|error| panic!("{property}: {error}")).verdict
}

#[test]
fn what_nothing_can_make_true_is_free() {
    let cases = [
        (ROVER, "obstacle low"),
        // Where a belief may be read.
        ("!g. +!g <- ?a; if (b) { x } elif (c) { y }; while (d) { x }; for (e) { x }.", "a b c d e"),
        ("!g. +!g <- .findall(1, a, L); .count(b, N); .setof(1, c, S); M = .count(d); .belief(e).", "a b c d e"),
        ("!g. +!g <- .wait(a); .wait({+b}); .wait(\"-c\", 10); .random(R); T = R * 9; .wait(T).", "a b c"),
        ("!g. +!g <: a <- x. { +b <- y. }", "a b"),
        ("r :- a | not b. !g. +!g : r <- x.", "a b"),
        ("action x : a. !g. +!g <- x.", "a"),
        ("+a <- x. -b <- x.", "a b"),
        // What makes one true.
        ("a. !g. +!g : a & b & c & d & e <- x. +!h <- +b; .asserta(c); -+d. action y <- +e.", ""),
        ("!g. +!g <- B = a; +B; ?a; ?b.", "b"),
        ("!g. +!g <- .my_name(Me); .send(Me, tell, a); .wait(a).", ""),
        ("!g. +!g <- ?sum(1, X). +?sum(A, A).", ""),
        ("!g. +!g <- .signal({+a}). +a <- x.", ""),
        // What only seems to.
        ("!g. +!g : level(L) <- -+level(L). +!h : level(_) <- +seen. +seen <- x.", "level(other)"),
        ("+!ask[source(A)] : low <- .send(A, tell, low).", "low"),
        ("a. !g. +!g : a[source(percept)] <- x.", "a"),
        ("shut. -shut <- x.", "shut"),
        ("at(home). !g. +!g : at(home) & at(work) <- x.", "at(other),at(work)"),
        ("!g. +!g : a <- -a.", "a"),
        // Only the agent itself, or only another, can be the source.
        ("!g. +!g : a[source(self)] <- x.", ""),
        ("+a[source(world)] <- x.", ".send(a,tell,a) .send(a,untell,a)"),
        ("!g. +!g : f <- x. +!g : ~f <- y.", "f sees_not_f"),
    ];
    for (program, free) in cases {
        let world = printed(&open(&[("a.asl", program)]));
        assert_eq!(read(&world).0, free, "{program}\n{world}");
        assert_eq!(read(&world).1, [""; 0], "{program}");
    }
}

#[test]
fn an_argument_ranges_over_what_the_program_tells_apart() {
    let cases = [
        ("+!g : p(red) | p(green) <- x.", "p(green),p(other),p(red)"),
        ("+!g : p(X) <- .print(X); go(X).", "p(other)"),
        ("+!g : p(X) & X == a & q(Y) & Y \\== b & r(Z) & Z = c <- x.", "p(a),p(other) q(b),q(other) r(c),r(other)"),
        ("+!g : p(T) & T > 30 & T <= 40 <- x.", "p(29),p(30),p(31),p(40),p(41)"),
        ("+!g : p(T) & T > 1 & T < 2 <- x.", "p(0),p(1),p(1.5),p(2),p(3)"),
        ("+!g : p(1 + 2) | q(a - b) <- x.", "p(3),p(4) q(other),q(a-b)"),
        ("+!g : p(-0.5) <- x.", "p(-0.5),p(0)"),
        ("limit(10). +!g : limit(L) & p(T) & T > L + 5 <- x.", "p(14),p(15),p(16)"),
        ("good(a). good(b). +!g : p(X) & good(X) <- x.", "p(a),p(b),p(other)"),
        ("hot(T) :- T > 9. +!g : p(T) & hot(T) <- x.", "p(8),p(9),p(10)"),
        ("+!g <- !h(a); !h(b). +!h(X) : p(X) <- x.", "p(a),p(b),p(other)"),
        ("+!g <- !get(T); T > 5. +!get(T) <- ?p(T).", "p(4),p(5),p(6)"),
        ("+!g <- ?p(T); -+last(T); !h. +!h : last(L) & L < 0 <- x.", "p(-1),p(0),p(1)"),
        ("+!g : .my_name(Me) & p(Me) <- x.", "p(a),p(other)"),
        ("+!g : p(X) & .member(X, [u, v]) <- x.", "p(other),p(u),p(v)"),
        ("+!g : .range(N, 1, 2) & p(N) <- x.", "p(1),p(2),p(3)"),
        ("+!g : p(X) <- !h(X). +!h(red) <- x.", "p(other),p(red)"),
        // Readings that are compared with each other.
        ("+!g : p(X) & p(Y) & X \\== Y <- x.", "p(other),p(other2)"),
        ("+!g : p(X) & q(Y) & X < Y <- x.", "p(1),p(2) q(1),q(2)"),
    ];
    for (plans, free) in cases {
        let world = printed(&open(&[("a.asl", &format!("!g. {plans}"))]));
        assert_eq!(read(&world), (free.to_owned(), Vec::new()), "{plans}\n{world}");
    }
    // Outside Jason's dialect answers come in order, and the first may lie before or after each constant.
    let cases = [
        ("+!g : p(X) <- !h(X). +!h(red) <- x.", "p(other),p(red),p(red_other)"),
        (
            "+!g : r(_, D) <- ?(D == 1).",
            "r(other,0),r(other,1),r(other,2),r(other2,0),r(other2,1),r(other2,2),r(other3,0),r(other3,1),r(other3,2)",
        ),
    ];
    for (plans, free) in cases {
        assert_eq!(read(&printed(&open(&[("a.asl", &format!("{PRAGMA}!g. {plans}"))]))).0, free);
    }
}

#[test]
fn what_no_range_covers_is_a_gap_with_its_line() {
    let cases = [
        ("+!g : .count(p(_)) > 5 <- x.", "are counted"),
        ("some :- p(_). +!g <- .count(some, N); go(N).", "are counted"),
        ("+!g <- for (p(_)) { x }.", "are counted"),
        ("+!g <- .findall(X, p(X), L).", "are counted"),
        ("+p(X) <- x.", "each raise an event"),
        ("+!g <- .wait({-p(_)}).", "each raise an event"),
        ("+!g : p(T) & T * 2 > 61 <- x.", "go into arithmetic"),
        ("+!g : p(T) & math.abs(T) > 3 <- x.", "go into `math.abs`"),
        ("+!g : p(T) & .string(T) <- x.", "go into `.string`"),
        ("+!g <- ?p(T); -+last(T); x; ?last(L); ?p(U); U > L.", "read earlier"),
        ("+!g : p(X) <- x; ?p(X).", "read earlier"),
        ("+!g : p(X) & not (p(Y) & Y > X) <- x.", "read earlier"),
        ("+!g : p(X) <- +seen(X). +seen(_) <- x.", "are collected in `seen/1`"),
        ("+!g : p(X, Y) & p(Y, X) <- x.", "compared with each other"),
        ("+!g : p(T) & .random(R) & T > R <- x.", "a run works out"),
        ("+!g <- !h(0). +!h(N) : p(N) <- !h(N + 1).", "a run works out"),
        ("+!g : X = Y & p(X) & Y > 3 <- x.", "a run works out"),
        ("+!g : p(cell(X, _)) & X > 3 <- x.", "are taken apart"),
        ("+!g : p(X) & X > 9007199254740993 <- x.", "no exact neighbours"),
        ("+!g : p[sure(S)] <- x.", "with an annotation"),
        ("+p[source(bob)] <- x.", "`bob`, who is no agent"),
        ("+p[source(A)] <- x.", "any number of senders"),
        ("+!g : room::p <- x.", "no namespaces"),
        ("+!g : p <- .abolish(p).", "come back as news"),
        ("p[source(percept)]. +!g : p <- x.", "starts as a percept"),
        ("+!g <- .term2string(F, \"p\"); ?F.", "which belief this is"),
        ("+X <- x.", "which belief this is"),
        ("+!g <- .add_plan(\"+p <- x.\").", "gets plans"),
        ("+!g : p(X) <- .current_intention(I); I == 3.", "its own state"),
    ];
    for (plans, gap) in cases {
        let agent = open(&[("a.asl", &format!("!g.\n{plans}"))]);
        let world = printed(&agent);
        assert!(read(&world).1.iter().any(|it| it.contains(gap) && it.ends_with("(a.asl:2)")), "{plans}\n{world}");
        let options = jason().assume(Assumption::Backlog(1)).assume(Assumption::Seed).max_states(300);
        assert_eq!(verdict(&agent, "always true", &options), Inconclusive, "{plans}");
    }
}

#[test]
fn verdicts_hold_of_every_world() {
    let thermostat = "!g. +!g : temp(T) & T > 30 <- cool(T); !g. +!g : not (temp(T) & T > 30) <- idle; !g.";
    let nearest = "!g. +!g : dist(_, D) <- !go(D). +!g. +!go(D) : D > 5 <- far. +!go(_) <- near.";
    let cases = [
        (ROVER, "always (does(forward) -> not obstacle)", Proved),
        (ROVER, "always (does(forward) -> not holds(obstacle))", Refuted),
        (ROVER, "possibly does(recharge)", Proved),
        (ROVER, "possibly does(reverse)", Refuted),
        (thermostat, "always not failed", Proved),
        (thermostat, "always (does(idle) -> not (temp(T) & T > 30))", Proved),
        (thermostat, "possibly (temp(29) & temp(31))", Proved),
        // The property knows values that the program does not.
        (thermostat, "always not does(cool(77))", Inconclusive),
        (thermostat, "always not (temp(T) & T > 50)", Inconclusive),
        (thermostat, "always not holds(temp(T) & T < 0)", Inconclusive),
        (thermostat, "always (does(cool(_)) -> does(cool(31)))", Inconclusive),
        (thermostat, "always not holds(exists(temp(T), T > 50))", Inconclusive),
        (thermostat, "always holds(forall(temp(T), T < 50))", Inconclusive),
        ("!g. +!g <- .send(a, askOne, p(_), R).", "always not does(.send(_, tell, p(7)))", Inconclusive),
        ("!g. +!g <- .add_plan({ +!h : wet <- dry }); !h.", "possibly does(dry)", Proved),
        ("!g. +!g <- A = wave; A.", "possibly does(wave)", Proved),
        ("!g. +!g : ~p(X) <- x. +!g.", "always not holds(sees_not_p(7))", Inconclusive),
        (thermostat, "possibly temp(5)", Inconclusive),
        (thermostat, "always not (temp(A) & temp(B) & A > 30 & B > A)", Inconclusive),
        (thermostat, "always not (.count(temp(_), N) & N > 3)", Inconclusive),
        ("!g. +!g : p(X) <- !h(X). +!g. +!h(_) <- x.", "always not desires(h(7))", Inconclusive),
        ("!g. +!g : p(X) <- +got(X). +!g.", "always not got(7)", Inconclusive),
        ("!g. +!g : f <- x. +!g <- y.", "always (does(y) -> ~f)", Inconclusive),
        ("!g. +!g : f | ~f <- x. +!g <- y.", "possibly does(y)", Proved),
        ("!g. +!g : f & ~f <- x. +!g <- y.", "possibly does(x)", Proved),
        ("!g. +!g : p(X) & p(Y) & X \\== Y <- x. +!g.", "always not does(x)", Refuted),
        ("!g. +!g : p(_) & q(_) & not (p(X) & q(X)) <- x. +!g.", "always not does(x)", Refuted),
        ("!g. +!g : p(X) & q(X) <- x. +!g.", "always not failed", Proved),
        ("!g. +!g : .count(p(_)) > 2 <- x. +!g.", "always not does(x)", Refuted),
        ("!g. +!g : .count(p(_)) > 20 <- x. +!g.", "always not does(x)", Inconclusive),
        // The first answer need not have the least distance.
        ("!g. +!g <- ?p(T); T > 5; far. -!g.", "always (does(far) -> not (p(T) & T < 5))", Refuted),
        (nearest, "always (does(far) -> not (dist(_, D) & D < 5))", Refuted),
        ("!g. +!g : p(X) & not (p(a) & X == a) & p(a) <- go(X). +!g.", "always not does(go(_))", Refuted),
    ];
    for (program, property, wanted) in cases {
        let agent = open(&[("a.asl", program)]);
        assert_eq!(verdict(&agent, property, &jason()), wanted, "{program}\n{property}\n{}", printed(&agent));
    }
}

#[test]
fn a_gap_outlasts_a_search_that_starts_again() {
    let text = "!g. +!g : p(T) & T * 2 > 9 <- x. +!g <- .concat(\"+\", \"b <- y.\", P); .add_plan(P); +b.";
    let proof = open(&[("a.asl", text)]).prove("always not does(x)", &jason()).unwrap();
    assert_eq!((proof.verdict, proof.assumptions.contains(&Assumption::Open)), (Inconclusive, true));
}

#[test]
fn every_language_with_plans_has_an_open_world() {
    let plain = "!g. +!g : wet <- stay. +!g : not wet <- go.";
    let agentspeak = format!("{PRAGMA}{plain}");
    for file in [("a.asl", plain), ("a.asl", &agentspeak), ("a.can", plain)] {
        let found = traces(&open(&[file]), &Options::default());
        assert_eq!(found, ["go", "stay"], "{}", file.1);
    }
    let others = [
        ("a.prs", plain, "wet"),
        ("a.can", "!g. +!g <- goal(there, !walk, tired). +!walk <- ??clear; step.", "there tired clear"),
        ("a.can", "alarm ~> goal(safe, !flee, false). +!flee <- run.", "alarm safe"),
        ("a.sub", "!lit. +!lit : dark <- flip.", "lit dark"),
        ("a.3apl", "action flip <- +lit. !lit. +!lit : dark <- flip.", "dark"),
    ];
    for (name, text, free) in others {
        let agent = open(&[(name, text)]);
        assert_eq!(read(&printed(&agent)), (free.to_owned(), Vec::new()), "{text}");
        assert_eq!(
            verdict(&agent, "possibly does(_)", &Options::default().assume(Assumption::Backlog(2))),
            Proved,
            "{text}"
        );
    }
    let gaps = [
        ("a.can", "!g. +!g : p(X) <- go(X); ?q.", "are each tried"),
        ("a.can", "p(X) ~> goal(q, !e(X), false). +!e(_) <- x.", "each raise an event"),
        ("a.can", "!g. +!g : p <- -p.", "also states or changes it"),
        ("a.prs", "!g. +!g <- ?p(X); go(X).", "not kept within one condition"),
        ("a.3apl", "action go(X). !g. +!g <- go(7). revise go(X) : p(X) <- true.", "not kept within one condition"),
    ];
    for (name, text, gap) in gaps {
        let world = printed(&open(&[(name, text)]));
        assert!(read(&world).1.iter().any(|it| it.contains(gap)), "{text}\n{world}");
    }
}

#[test]
fn it_adds_to_a_given_theory() {
    let program = ("a.asl", "!g. +!g : not lit & dark <- flip; beep. +!g.");
    for theory in ["poss flip. flip causes lit.", "poss flip. flip causes lit. percept lit."] {
        let agent = open(&[program, ("a.sit", theory)]);
        let again = load(&[program, ("all.sit", &printed(&agent))]);
        assert_eq!(read(&printed(&agent)), ("dark".to_owned(), Vec::new()));
        for engine in ENGINES {
            for agent in [&agent, &again] {
                assert_eq!(verdict(agent, "possibly (does(beep) & lit)", &jason().engine(engine)), Proved);
            }
        }
    }
    // The `percept` sentence for `dark` must not hide `lit`.
    let forgetful = ("a.asl", "!g. +!g : dark <- -dark; flip; ?lit. +!g.");
    assert_eq!(verdict(&open(&[forgetful, ("a.sit", "flip causes lit.")]), "always not failed", &jason()), Proved);
    let gaps = [
        ("!g. +!g : p(X) <- go(X).", "poss go(1).", "go to the theory's action"),
        ("!g. +!g : at(X) & p(X) <- x.", "initially at(1). go causes at(X + 1) if at(X).", "a run works out"),
        ("!g. +!g : at(9) <- x.", "at(1).", "the theory has other instances"),
    ];
    for (text, theory, gap) in gaps {
        let world = printed(&open(&[("a.asl", text), ("a.sit", theory)]));
        assert!(read(&world).1.iter().any(|it| it.contains(gap)), "{text}\n{world}");
    }
}

#[test]
fn each_agent_has_percepts_of_its_own() {
    let files = [
        ("m.mas2j", "MAS m { environment: some.Planet agents: a w.asl; b w.asl; c [beliefs=\"calm\"]; }"),
        ("w.asl", "{ include(\"more.asl\") } !g. +!g : low <- rest; .send(c, tell, tired). +!g."),
        ("more.asl", "+!spare : wet <- dry."),
        ("c.asl", "+tired : calm & night <- sleep."),
    ];
    let home = folder(&files);
    let run = |args: &[&str]| command_in(home.path(), &[args, &["--open", "--select", "jason"]].concat());
    let world = run(&["compile", "m.mas2j", "--to", "sit"]).out;
    assert_eq!(read(&world), ("sees_wet(a) sees_wet(b) sees_low(a) sees_low(b) night".to_owned(), Vec::new()));
    let set_up =
        [("m.mas2j", "MAS m { agents: a w.asl [beliefs=\"boss\"]; b w.asl; }"), ("w.asl", "!g. +!g : boss <- x.")];
    assert_eq!(read(&command_on(&set_up, &["compile", "m.mas2j", "--open", "--to", "sit"]).out).0, "");
    let cases = [
        ("(eventually always a:low) -> eventually b:low", 1),
        ("always (c:does(sleep) -> c:night)", 0),
        ("always not a:night", 3),
        ("always (a:does(rest) -> holds(low))", 3),
    ];
    for (property, status) in cases {
        let reply = run(&["prove", "m.mas2j", property, "--fair"]);
        assert_eq!(reply.status, status, "{property}: {}{}", reply.out, reply.err);
    }
}

#[test]
fn files_that_a_run_reads_count_too() {
    let files = [
        ("a.asl", "!g. +!g <- .include(\"more.asl\"); .create_agent(kid, \"kid.asl\")."),
        ("more.asl", "+wet <- dry."),
        ("kid.asl", "+hungry <- cry."),
    ];
    let world = command_on(&files, &["compile", "a.asl", "--open", "--to", "sit"]).out;
    let gap = "any number of created agents may each get their own `hungry` (kid.asl:1)";
    assert_eq!(read(&world), ("wet hungry".to_owned(), vec![gap]), "{world}");
}

#[test]
fn the_command_says_what_it_assumes_and_replays_its_runs() {
    let home = folder(&[("rover.asl", ROVER)]);
    let run = |args: &[&str]| command_in(home.path(), &[args, &["--select", "jason"]].concat());
    for property in ["always not failed", "possibly does(recharge)"] {
        let reply = run(&["prove", "rover.asl", property, "--open"]);
        assert!(reply.err.starts_with("open: free: obstacle, low\n"), "{}", reply.err);
        let verdict = reply.out.lines().next().unwrap();
        assert!(verdict.starts_with("proved") && verdict.ends_with("open"), "{verdict}");
        let json = run(&["prove", "rover.asl", property, "--open", "--json"]).json();
        assert!(json["assumptions"].as_array().unwrap().contains(&"open".into()), "{json}");
    }
    assert_eq!(run(&["prove", "rover.asl", "always not does(recharge)", "--open", "--save", "run.json"]).status, 1);
    assert!(run(&["run", "rover.asl", "--replay", "run.json", "--open"]).out.contains("recharge"));
    let closed = run(&["run", "rover.asl", "--replay", "run.json"]);
    assert!(closed.status == 2 && closed.err.contains("made with `--open`"), "{}", closed.err);
    assert_eq!(run(&["check", "rover.asl", "--open", "--allow", "unused-plan", "--strict"]).status, 0);
}

#[test]
fn samples_of_values_are_not_taken_for_all() {
    let files = [("a.asl", "!g. +!g : p(T) & T > 30 <- go(T). +!g."), ("b.asl", "!g. +!g : p(31) <- go(31). +!g.")];
    assert_eq!(command_on(&files, &["compare", "a.asl", "b.asl", "--open"]).status, 3);
    let may_be_more = |file| command_on(&files, &["traces", file, "--open"]).err.contains("there may be more");
    assert_eq!(["a.asl", "b.asl"].map(may_be_more), [true, false]);
}

#[test]
fn what_cannot_be_opened_is_refused() {
    let files = [
        ("a.asl", "!g. +!g."),
        ("a.alp", "agent_speak."),
        ("t.pl", ""),
        ("b.asl", "!g. +!g : p & f <- -p."),
        ("b.sit", "initially unknown f."),
    ];
    let cases: [(&[&str], &str); 5] = [
        (&["run", "b.asl", "--open"], "what the theory leaves in doubt"),
        (&["run", "a.alp", "--open"], "cannot tell what the logic program a.alp reads"),
        (&["run", "a.asl", "--open", "--theory", "t.pl"], "cannot add to t.pl"),
        (&["run", "a.asl", "--open", "--theory", "exec:true"], "cannot add to a live environment"),
        (&["compile", "a.asl", "--to", "sit"], "add `--open`"),
    ];
    for (args, message) in cases {
        let reply = command_on(&files, args);
        assert!(reply.status == 2 && reply.err.contains(message), "{args:?}: {}", reply.err);
    }
    assert_eq!(command(&["plan", "programs/ferry/domain.hddl", "programs/ferry/problem.hddl", "--open"]).status, 2);
}

/// A condition on `p/1`, `q/1`, `r/2` and `f`. If it binds anything, it binds `X`.
fn condition(rng: &mut Rng, binds: bool) -> String {
    let (source, other) = (pick(rng, &["p", "p", "q"]), pick(rng, &["p", "q"]));
    let (value, order) = (pick(rng, &["1", "3", "m"]), pick(rng, &["<", ">", "<=", "==", "\\=="]));
    let forms = match binds {
        true => vec![
            format!("{source}(X)"),
            format!("{source}(X)"),
            format!("{source}(X) & X {order} {value}"),
            format!("{source}(X) & X {order} {value}"),
            format!("{source}(X) & {}{other}(X)", pick(rng, &["", "not "])),
            format!("{source}(X) & {other}(Y) & X {order} Y"),
            format!("{source}(X) & limit(L) & X {order} L"),
            format!("{source}(X) & big(X)"),
            "reading(X)".to_owned(),
            "r(_, X)".to_owned(),
            format!("r(X, Y) & Y {order} {value}"),
        ],
        false => vec![
            "f".to_owned(),
            format!("{source}({value})"),
            format!("not {source}(_)"),
            format!("not {source}({value})"),
            format!("not ({source}(Z) & Z {order} {value})"),
            format!("not ({source}(Z) & {other}(Z))"),
            format!("not ({source}(Z) & {other}(W) & Z {order} W)"),
            format!("not r(_, {value})"),
        ],
    };
    forms[rng.usize(..forms.len())].clone()
}

/// A program that reads the world twice, and properties of it.
fn random_case(rng: &mut Rng) -> (&'static str, String, Vec<String>) {
    let (name, opening) = [("a.asl", ""), ("a.asl", ""), ("a.asl", PRAGMA), ("a.can", "")][rng.usize(..4)];
    let mut text = format!("{opening}limit(3). last(1). big(V) :- V > 1. !main. +!main <- !g; !g.\n");
    let mut asked = Vec::new();
    for _ in 0..rng.usize(1..=2) {
        let mut context = vec![condition(rng, true)];
        context.extend(rng.bool().then(|| condition(rng, false)));
        let steps = ["a", "b", "go(X)", "go(X)", "!h(X)", "!h(X)", "-+last(X)", "?p(X)", "?last(X)", "+seen(X)", "?f"];
        let body: Vec<_> = (0..rng.usize(1..=2)).map(|_| pick(rng, &steps)).collect();
        text += &format!("+!g : {} <- {}.\n", context.join(" & "), body.join("; "));
        asked.extend(context);
    }
    let guard = pick(rng, &["V == m", "V > 1", "V < 3", "big(V)", "last(V)", "seen(V)", "limit(V)"]);
    text += &format!(
        "+!g <- c.\n+!h(V) : {guard} <- a.\n+!h(V) : not ({guard}) <- b.\n+!spare <- a; b; go(0); +seen(0).\n"
    );
    if text.contains("reading(") {
        text += "reading(V) :- q(V).\n";
    }
    let property = |rng: &mut Rng| {
        let acts = ["a", "b", "c", "a", "b", "go(_)", "go(1)", "go(m)", "go(7)"];
        let (first, second) = (pick(rng, &acts), pick(rng, &acts));
        let own = asked[rng.usize(..asked.len())].clone();
        let binds = rng.bool();
        let state = if rng.bool() { own } else { condition(rng, binds) };
        match rng.u8(..6) {
            0 => format!("always not does({first})"),
            1 => format!("always (does({first}) -> knows({state}))"),
            2 => format!("always (does({first}) -> not knows({state}))"),
            3 => format!("(always holds({})) -> always not does({first})", condition(rng, false)),
            4 => format!("not eventually (does({first}) & eventually does({second}))"),
            _ => "always not failed".to_owned(),
        }
    };
    let properties = (0..4).map(|_| property(rng)).collect();
    (name, text, properties)
}

fn is_jason(name: &str, text: &str) -> bool {
    name == "a.asl" && !text.starts_with(PRAGMA)
}

/// The predicates of an inferred world, over some other values.
fn other_world(rng: &mut Rng, inferred: &str) -> String {
    let mut values = ["0", "1", "2", "2.5", "3", "4", "7", "a", "m", "y", "z"];
    rng.shuffle(&mut values);
    let free = read(inferred).0;
    let mut text =
        "poss a, b, c, go(_).\n".to_owned() + if free.split(' ').any(|it| it == "f") { "free f.\n" } else { "" };
    let count = if free.contains("p(") && free.contains("q(") { 2 } else { 4 };
    for name in ["p", "q"].into_iter().filter(|name| free.contains(&format!("{name}("))) {
        values[..count].iter().for_each(|value| text += &format!("free {name}({value}).\n"));
    }
    for _ in (0..4).filter(|_| free.split(' ').any(|it| it.starts_with("r("))) {
        text += &format!("free r({}, {}).\n", pick(rng, &values), pick(rng, &values[..4]));
    }
    text
}

#[test]
fn random_proofs_hold_in_the_printed_world_and_in_others() {
    let (mut proved, mut refuted) = (0, 0);
    for seed in seeds(12) {
        let rng = &mut Rng::with_seed(seed);
        let (name, text, properties, agent, world) = loop {
            let (name, text, properties) = random_case(rng);
            let agent = open(&[(name, &text)]);
            let world = printed(&agent);
            let (free, gaps) = read(&world);
            // A gap allows no proof, and each instance doubles the work.
            if gaps.is_empty() && free.matches('(').count() <= if is_jason(name, &text) { 3 } else { 5 } {
                break (name, text, properties, agent, world);
            }
        };
        let select = if is_jason(name, &text) { Select::Jason } else { [Select::First, Select::Any][rng.usize(..2)] };
        let options = jason().select(select).max_states(1000);
        let written = load(&[(name, &text), ("w.sit", &world)]);
        let others = [(); 2].map(|()| other_world(rng, &world));
        for property in properties {
            let case = format!("seed {seed}, {select:?}: {property}\n{text}\n{world}");
            let Ok(proof) = agent.prove(&property, &options) else { continue };
            if proof.verdict != Inconclusive {
                assert_eq!(verdict(&written, &property, &options), proof.verdict, "{case}");
            }
            refuted += usize::from(proof.verdict == Refuted);
            for other in others.iter().filter(|_| proof.verdict == Proved) {
                proved += 1;
                let found = verdict(&load(&[(name, &text), ("w.sit", other)]), &property, &options);
                assert_ne!(found, Refuted, "{case}\n{other}");
            }
        }
    }
    assert!(proved > 5 && refuted > 5, "{proved} proved, {refuted} refuted");
}

#[test]
fn the_situated_programs_are_proved_and_their_bugs_found() {
    let cases: [(&str, &str, &str, &[&str]); 3] = [
        ("cleaners", "cleaners.mas2j", "hasty.mas2j", &["all_clean"]),
        ("rover", "rover.asl", "eager.asl", &["drill_is_up", "right_place"]),
        ("cruise", "cruise.asl", "stubborn.asl", &["gives_way"]),
    ];
    for (name, sound, seeded, broken) in cases {
        let file = |file: &str| format!("programs/{name}/{file}");
        let (theory, properties) = (file(&format!("{name}.sit")), file(&format!("{name}.ltl")));
        let bound: &[&str] = if name == "rover" { &["--assume", "backlog=2"] } else { &[] };
        for (program, broken) in [(file(sound), &[][..]), (file(seeded), broken)] {
            let args = ["prove", &program, "--theory", &theory, "--properties", &properties, "--select", "jason"];
            let reply = command(&[&args, bound].concat());
            let refuted: Vec<_> = reply.out.lines().filter_map(|line| Some(line.split_once(": refuted")?.0)).collect();
            assert_eq!((&refuted[..], reply.status), (broken, i32::from(!broken.is_empty())), "{}", reply.out);
            assert!(!reply.out.contains("inconclusive"), "{}", reply.out);
        }
    }
}
