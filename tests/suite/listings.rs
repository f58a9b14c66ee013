//! Listings, the file of ISO Prolog and printed libraries, each held to its source.

use std::cell::RefCell;
use std::io::{Read, Write};
use std::process::Command;
use std::rc::Rc;
use std::sync::LazyLock;

use agentlp::{Agent, Limit, Options, Outcome, Planner, Select, Source, Term};
use fastrand::Rng;
use scryer_prolog::{MachineBuilder, OutputStreamConfig, StreamConfig};

use crate::random::{self, PRAGMA, Shape, pick};
use crate::support::{command, command_in, command_on, folder, load, seeds, spell, traces_with, try_load};
use crate::{can, relatives};

const LANGUAGES: [&str; 5] = ["asl", "can", "prs", "3apl", "sub"];

/// The most actions in the runs that are compared.
const MOST: usize = 4;

/// A program, and its theory unless that is empty.
struct Case {
    extension: &'static str,
    program: String,
    theory: String,
}

impl Case {
    fn new(extension: &'static str, program: &str, theory: &str) -> Self {
        let opening = if extension == "asl" { PRAGMA } else { "" };
        Self { extension, program: format!("{opening}{program}"), theory: theory.into() }
    }

    fn under_theory(&self, name: &str, text: &str) -> agentlp::Result<Agent> {
        try_load(&[(name, text), ("world.sit", &self.theory)][..1 + usize::from(!self.theory.is_empty())])
    }

    fn agent(&self) -> agentlp::Result<Agent> {
        self.under_theory(&format!("agent.{}", self.extension), &self.program)
    }

    fn assert_listed(&self) {
        let agent = self.agent().unwrap();
        let listing = self.under_theory("agent.alp", &agent.clauses().unwrap()).unwrap();
        let options = Options::default().max_actions(MOST).max_states(5_000);
        assert_eq!(traces_with(&listing, &options), traces_with(&agent, &options), "{}\n{}", self.program, self.theory);
    }

    /// `prolog` consults a text, and gives all that it and its goal `main` print.
    fn assert_exported(&self, prolog: fn(&str) -> String) {
        let agent = self.agent().unwrap();
        let printed =
            prolog(&format!("{}{}", agent.translate("prolog").unwrap().text, MAIN.replace("MOST", &MOST.to_string())));
        let read = |line: &str| line.parse::<Term>().ok().filter(|run| run.name() == Some("run"));
        let runs = printed.lines().map(|line| read(line).unwrap_or_else(|| panic!("{printed}\n{}", self.program)));
        let mut runs: Vec<_> = runs.map(|run| spell(with_strings(&run).args())).collect();
        let found = agent.traces(&Options::default().max_actions(MOST).max_states(5_000)).unwrap().traces;
        let mut expected: Vec<_> = found.iter().map(|trace| spell(&trace.actions)).collect();
        assert!(!expected.is_empty(), "{}", self.program);
        runs.sort();
        expected.sort();
        assert_eq!(runs, expected, "{}\n{}", self.program, self.theory);
    }
}

/// Prints each short run as `run(A1, …)`.
const MAIN: &str = "
main :- shape(0, S), agent_speak(s0, S), actions(S, [], As), Run =.. [run|As], writeq(Run), nl, fail.
main.
shape(_, s0).
shape(N, do(_, S)) :- N < MOST, M is N + 1, shape(M, S).
actions(s0, As, As).
actions(do(A, S), As0, As) :- actions(S, [A|As0], As).
";

fn with_strings(term: &Term) -> Term {
    match (term.name(), term.args()) {
        (Some("$string"), [text]) => Term::string(text.name().unwrap()),
        (Some(name), args) => Term::compound(name, args.iter().map(with_strings)),
        _ => term.clone(),
    }
}

fn has_swi() -> bool {
    let is_there = Command::new("swipl").arg("--version").output().is_ok();
    // The harness would capture `eprintln!`.
    let _ = (!is_there).then(|| writeln!(std::io::stderr(), "skipped: a test of `compile --to prolog` needs swipl"));
    is_there
}

fn swi(text: &str) -> String {
    let home = folder(&[("agent.pl", text)]);
    let mut swipl = Command::new("swipl");
    let output =
        swipl.args(["-f", "none", "-g", "main", "-t", "halt", "agent.pl"]).current_dir(home.path()).output().unwrap();
    String::from_utf8([output.stderr, output.stdout].concat()).unwrap()
}

/// Scryer as its makers give it, with none of our guards.
fn scryer(text: &str) -> String {
    let consult = || {
        let printed = Rc::new(RefCell::new(String::new()));
        let stream = || {
            let printed = Rc::clone(&printed);
            OutputStreamConfig::callback(Box::new(move |written| _ = written.read_to_string(&mut printed.borrow_mut())))
        };
        let streams = StreamConfig::in_memory().with_user_output(stream()).with_user_error(stream());
        let mut machine = MachineBuilder::new().with_streams(streams).build();
        machine.consult_module_string("user", text);
        machine.run_query("catch(main, Error, writeq(Error)), flush_output, flush_output(user_error).").for_each(drop);
        printed.take()
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, consult).unwrap().join().unwrap()
    })
}

/// Over the actions `one(X)`, `two(X)` and `tick`, and the fluents `p(X)`, `q(X)` and `r`.
fn random_theory(rng: &mut Rng) -> String {
    let mut text = String::from(
        "item(a). item(b). link(a, b). link(b, a). poss tick. poss never if false. never causes p(a), q(a), r.
        either(X) :- p(X) | q(X). reach(X) :- p(X). reach(Y) :- reach(X) & link(X, Y) & not q(Y).\n",
    );
    let conditions =
        ["true", "true", "true", "r", "not r", "p(X)", "~q(X)", "either(X)", "reach(X)", "forall(p(Y), q(Y))"];
    for action in ["one(X)", "two(X)"] {
        text += &format!("poss {action} if item(X) & {}.\n", pick(rng, &conditions[..5]));
        let effects = ["p(X)", "q(X), not r", "not p(_), r", "p(X) or q(X)", "r or true", "not q(X), (r or p(b))"];
        text += &format!("{action} causes {} if {}.\n", pick(rng, &effects), pick(rng, &conditions));
    }
    let optional: [&[&str]; 5] = [
        &["one(X) senses p(X).", "tick senses reach(X) : item(X).", "two(X) senses either(_), r."],
        &["sense_act senses r.", "sense_act senses p(X) : q(X).", "tick causes q(Y) or not q(Y) if p(Y)."],
        &["exogenous slip if r. slip causes not r, q(a).", "exogenous fall(X) if p(X). fall(X) causes not p(X)."],
        &["event +!e1(b).", "event +r."],
        &[
            "initially oneof p(X) : item(X).",
            "initially some p(a), q(b). actually p(a).",
            "initially p(b). initially unknown r.",
        ],
    ];
    for sentences in optional {
        text += if rng.u8(..3) > 0 { pick(rng, sentences) } else { "" };
        text += "\n";
    }
    text
}

/// Over the same names, with what the five languages have in common.
fn random_agent(rng: &mut Rng, extension: &str) -> String {
    let conditions = ["true", "p(X)", "not q(X)", "~p(Y)", "~reach(Y)", "either(X)", "reach(Y) | r", "seen(X)"];
    let mut text = String::from(if matches!(extension, "3apl" | "sub") { "plan !e0(a).\n" } else { "!e0(a).\n" });
    for (level, is_guarded) in [(0, true), (0, false), (1, true), (1, false)] {
        let step = |rng: &mut Rng| match rng.u8(..9) {
            0 | 1 if level == 0 => "!e1(X)".into(),
            2 => format!("?{}", pick(rng, &conditions)),
            3 => pick(rng, &["+seen(X)", "-seen(X)", "?link(X, Z); two(Z)", ".print(X)"]).into(),
            _ => pick(rng, &["one(X)", "two(X)", "one(b)", "tick"]).to_owned(),
        };
        let steps = (0..rng.usize(1..3)).map(|_| step(rng)).collect::<Vec<_>>().join("; ");
        let head = if extension == "3apl" { "revise !" } else { "+!" };
        let guard = if is_guarded { pick(rng, &conditions) } else { "true" };
        text += &format!("{head}e{level}(X) : {guard} <- {steps}; +e{level}(X).\n");
    }
    text + match extension {
        "asl" | "can" => {
            pick(rng, &["", "+q(X) <- tick.", "-reach(X) : r <- tick.", "+~p(X) <- one(X).", "+B : B = r <- tick."])
        }
        "3apl" => pick(rng, &["", "!r. +!r <- if (p(X)) { two(X) } else { either { one(a) } or { tick } }."]),
        _ => "",
    }
}

/// Those of a language's random cases that have several traces and few states.
fn random_cases(extension: &'static str, usual: u64) -> Vec<Case> {
    let case = move |seed: u64| {
        let rng = &mut Rng::with_seed(seed);
        let (program, theory) = match (extension, rng.u8(..3)) {
            ("asl", 0) => {
                (random::program(rng, Shape { has_own_world: true, loops: true, reacts: true }), String::new())
            }
            ("can", 0) => (can::random_program(rng, false), String::new()),
            ("can", 1) => (can::random_program(rng, true), random_theory(rng)),
            ("prs", 0) if rng.bool() => (relatives::random_preserves(rng), String::new()),
            ("prs", 0) => (relatives::random_library(rng), String::new()),
            ("sub", 0) => (relatives::random_rules(rng, true) + "plan achieve(p).", String::new()),
            ("3apl", 0) => {
                (relatives::random_rules(rng, true).replace("achieve", "+seen") + "!p. !q & r.", String::new())
            }
            _ => (random_agent(rng, extension), random_theory(rng)),
        };
        Case::new(extension, &program, &theory)
    };
    let is_fit = |case: &Case| {
        let options = Options::default().all_outcomes(true).max_actions(MOST).max_states(100);
        case.agent().unwrap().traces(&options).is_ok_and(|found| {
            let succeeds = found.traces.iter().any(|trace| trace.outcome == Outcome::Success);
            succeeds && found.traces.len() > 1 && !matches!(found.limit, Some(Limit::States(_)))
        })
    };
    let cases: Vec<_> = seeds(100 * usual).map(case).filter(is_fit).take(seeds(usual).count()).collect();
    assert_eq!(cases.len(), seeds(usual).count());
    cases
}

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    LANGUAGES.into_iter().flat_map(|extension| random_cases(extension, 4)).chain(odd_cases()).collect()
});

/// What the generators leave out.
fn odd_cases() -> Vec<Case> {
    let names = "goals([1]). member(a, b). select(x). 'A b'(\"é'\"). action open(_, _). action do(_). action a. action b.
        !sense(1). +!sense(_) : goals([N]) & member(_, M) & 'A b'(S) <- .print(S); ?goals(_); a; b; open(N, M); do(f('2nd', S)).";
    let sums = "!g(0). +!g(Zero) <- say(7 / 2, 6 / 2, -7 div 2, -7 mod 2, 7.5 mod 2, 2 ** -1, -2 ** 3, 2 ** 62 * 4, 1.5 * 2, a - 1);
        ?(1 < 1.5 & 2 < \"b\" & \"b\" < a & z < f(a) & f(b) < g(a) & [a, b] < [a, c] & [] < a & 0.5 * 2 ** 56 == 2 ** 55);
        ?(not X = f(X) & p(1) =.. [N, A, _] & T =.. [N, [2], []]); say(N, A, T); ?(not (0 > 0 & 1 / Zero > 1)).";
    let lookahead =
        "n(0). action up : n(N) & N < 3 <- -n(N), +n(N + 1). !g. +!g <- plan(!left; ?n(4)). +!g <- plan(!far; ?n(2)).
        +!left <- !left; up. +!left <- up. +!far <- up; !far. +!far. +!on <- up. n(2) ~> goal(n(3), !on, false).";
    let bases = "// Initial belief bases\n1. Open\n2. Shut, key\n3. Shut\n// External events\nleave\n// Plan library
        leave : true <- goal(Open, unlock, false); walk.\nunlock : key <- turn.
        // Actions description\nturn : key <- <{Shut}, {Open}>\nwalk : Open <- <{}, {}>";
    let ranges = "poss put(_). put(X) causes at(X) or true. poss say(_). look senses at(X) : X = 1..2. twice(X, X * 2) :- X = 1..3.";
    let loops = "n(0). !g. +!g <- { s -> ?n(N) & N < 2 -> t; t -> -n(N) -> u; u -> +n(N + 1) -> v; v -> say(N) -> s; s -> ?n(2) -> e }.";
    let sensing = "action sense_act : not awake <- +awake. action rise. +awake <- rise. !g(_). +!g(X) <- ?awake; -+mood(1); -mood(X).";
    let mut cases = vec![
        Case::new("asl", sums, ""),
        Case::new("asl", sensing, ""),
        Case::new(
            "asl",
            "!g. +!g : twice(2, Y) <- put(1); put(2); look; ?at(1) & ~at(X) | at(2) & X = Y; say(X).",
            ranges,
        ),
        Case::new("can", lookahead, ""),
        Case::new("can", bases, ""),
        Case::new("prs", loops, ""),
    ];
    cases.extend(["asl", "can", "prs"].map(|extension| Case::new(extension, names, "")));
    cases
}

#[test]
fn a_listing_has_its_sources_traces() {
    CASES.iter().for_each(Case::assert_listed);
}

#[test]
fn the_exported_file_has_the_same_short_runs_on_swi_prolog() {
    if has_swi() {
        assert!(swi("main :- copy_term(Lone, _).").contains("Lone"), "a warning would not be seen");
        CASES.iter().for_each(|case| case.assert_exported(swi));
    }
}

#[test]
fn the_exported_file_has_the_same_short_runs_on_stock_scryer() {
    assert!(scryer("main :- var(Lone).").contains("Lone"), "a warning would not be seen");
    let some = LANGUAGES.map(|extension| CASES.iter().find(|case| case.extension == extension).unwrap());
    some.into_iter().chain(&odd_cases()[..7]).for_each(|case| case.assert_exported(scryer));
}

#[test]
fn the_exported_runs_come_shortest_first_and_then_end() {
    let runs = |program: &str| {
        let text = Case::new("asl", program, "").agent().unwrap().translate("prolog").unwrap().text;
        scryer(&format!("{text}main :- ( agent_speak(s0, S), writeq(S), nl, fail ; true ).\n"))
    };
    assert_eq!(runs("!g. +!g <- b; c. +!g <- !h. +!g <- a. +!h <- spin; !h."), "do(a,s0)\ndo(c,do(b,s0))\n");
    let fault = "error(domain_error(ratio,1-0),agent_speak/2)";
    assert_eq!(runs("n(0). !g. +!g : n(N) <- say(1 / N)."), fault);
}

#[test]
fn a_listing_runs_as_its_source_does_and_in_as_few_states() {
    let agent = Case::new("asl", "!g(1). !g(2). !g(3). +!g(N) <- a(N); b(N).", "").agent().unwrap();
    let listing = load(&[("agent.alp", &agent.clauses().unwrap())]);
    let run = |agent: &Agent| spell(&agent.run(&Options::default()).unwrap().actions);
    assert_eq!(run(&listing), run(&agent));
    let options = Options::default().select(Select::Any).engine(agentlp::Engine::Prolog).max_states(400);
    assert_eq!(traces_with(&listing, &options).len(), 90);
    assert_eq!(listing.translate("prolog").unwrap().text.matches("procedure(+").count(), 1);
}

#[test]
fn a_changed_listing_runs_as_it_is_written() {
    let listing = Case::new("asl", "!g. +!g <- a.", "").agent().unwrap().clauses().unwrap();
    let changed = load(&[("agent.alp", &listing.replace("do(A), ", "do(A), do(A), "))]);
    assert_eq!(traces_with(&changed, &Options::default()), ["a a"]);
    assert!(changed.translate("prolog").unwrap_err().to_string().contains("the logic program in agent.alp"));
}

#[test]
fn the_directives_take_no_name_and_are_checked() {
    let text = ":- belief(goal(1.0)). :- action(watch(X), goal(X), [-goal(X)]).
        belief(a). action(a, b, c). host(jason). agent_speak :- belief(_), action(_, _, _), host(_), do(watch(_)), \\+ knows(goal(_)).";
    assert_eq!(traces_with(&load(&[("own.alp", text)]), &Options::default()), ["watch(1)"]);
    for directive in
        ["belief(1)", "belief_base([p(_)])", "action(a, true, [b])", "action(a)", "watch(p, true, e)", "goal(_)"]
    {
        let error = try_load(&[("bad.alp", &format!(":- {directive}."))]).unwrap_err().to_string();
        assert!(error.contains("this is not the form of") && error.contains("bad.alp:1"), "{error}");
    }
}

#[test]
fn a_listing_serves_as_a_prelude_and_jasons_only_as_that() {
    for (opening, status) in [(PRAGMA, 0), ("", 2)] {
        let home = folder(&[("tea.asl", &format!("{opening}!tea. +!tea <- boil."))]);
        let listing = command_in(home.path(), &["compile", "tea.asl"]).out;
        ["tea.alp", "tea.pl"].iter().for_each(|name| std::fs::write(home.path().join(name), &listing).unwrap());
        assert_eq!(command_in(home.path(), &["traces", "tea.asl", "--semantics", "tea.pl"]).out, "boil\n");
        assert_eq!(command_in(home.path(), &["traces", "tea.alp"]).status, status);
    }
    // The first release's listing starts with this clause, and has no directive.
    for text in ["agent_speak :- knows('$succeeded').", ":- extends(jason)."] {
        let reply = command_on(&[("old.alp", text)], &["prove", "old.alp", "always not done"]);
        assert!(
            reply.status == 2 && reply.err.contains("need the host") && reply.err.contains("old.alp:1"),
            "{}",
            reply.err
        );
    }
}

#[test]
fn what_the_export_cannot_express_is_refused_by_name() {
    let miner = "programs/gold_miner.asl";
    let cases: [(&[&str], _); 5] = [
        (&[miner, "--select", "first"], "--select any"),
        (&["programs/tally.asl"], "Jason's dialect"),
        (&["programs/chores.asl", "--semantics", "programs/priorities.pl"], "priorities.pl"),
        (&[miner, "--theory", "programs/calculi/mine.pl", "--theory", "programs/calculi/fluents.pl"], "mine.pl"),
        (
            &[
                "programs/wumpus/hunter.asl",
                "--theory",
                "programs/wumpus/rules.sit",
                "--theory",
                "programs/wumpus/cave.sit",
            ],
            "4096",
        ),
    ];
    for (args, named) in cases {
        let reply = command(&[&["compile", "--to", "prolog"], args].concat());
        assert!(reply.status == 2 && reply.err.contains(named), "{}", reply.err);
    }
    let error = load(&[("a.can", "!g.\n+!g <- say('$var'(0)).")]).translate("prolog").unwrap_err().to_string();
    let large = load(&[("a.can", &format!("+!g : all([{}x]).", "f(1), ".repeat(300)))]);
    assert!(large.translate("prolog").unwrap_err().to_string().contains("the condition `all`"));
    assert!(error.contains("`$var`") && error.contains("a.can:2"), "{error}");
}

#[test]
fn a_printed_library_loads_whatever_its_names() {
    let names = "math.abs math.pi .send .print 2nd 1e5 007 goal plan action not mod div true false if a.b a.B x|y it's _x é + $goal \
        sense_act tasks solve forall [] ~ ! a\\b \"q\"";
    for seed in seeds(150) {
        let mut names: Vec<_> = names.split(' ').collect();
        Rng::with_seed(seed).shuffle(&mut names);
        let [kind, object, fluent, task, action, variable, ..] = names[..] else { unreachable!() };
        let [parameters, args] = [format!(" ?{variable} - {kind}"), format!(" ?{variable}")]
            .map(|first| [String::new(), first.clone(), first + " ?other"][seed as usize % 3].clone());
        let objects = format!(" {object}").repeat(seed as usize % 3);
        let domain = format!(
            "(define (domain d) (:types {kind}) (:predicates ({fluent}{parameters})) (:task {task} :parameters ({parameters}))
            (:method {task} :parameters ({parameters}) :task ({task}{args}) :precondition ({fluent}{args}) :subtasks ({action}{args}))
            (:action {action} :parameters ({parameters})))"
        );
        let problem = format!(
            "(define (problem p) (:domain d) (:objects {object} - {kind}) (:htn :subtasks ({task}{objects})) (:init ({fluent}{objects})))"
        );
        // PDDL has a use of its own for some of these names.
        let Ok(planner) = Planner::new(&Source::new("d.hddl", &*domain), &Source::new("p.hddl", &*problem)) else {
            assert!([fluent, task, action].iter().any(|name| ["not", "forall"].contains(name)), "{domain}");
            continue;
        };
        let library = planner.library();
        let agent = try_load(&[("l.can", &library), ("d.hddl", &domain), ("p.hddl", &problem)]);
        let run = agent.unwrap_or_else(|error| panic!("{error}\n{library}")).run(&Options::default()).unwrap();
        assert_eq!((run.ending.outcome, run.actions.len()), (Outcome::Success, 1), "{library}");
        assert_eq!(run.actions[0].to_string().parse::<Term>().unwrap(), run.actions[0]);
    }
}

#[test]
fn a_translation_reads_back_whatever_its_names() {
    let names =
        "'math.abs' '2nd' 'Paris' mod div 'not' 'plan' 'goal' 'revise' 'if' 'wait' 'each' 'action' 'either' '*' 'a|b'";
    for (name, args) in names.split(' ').flat_map(|name| ["", "(a, '!'(b))"].map(|args| (name, args))) {
        let term = format!("{name}{args}");
        let text = format!(
            "{term}. action {term} <- -{term}, +{term}. !{term}. +!{term} : {term} <- {term}; +{term}; !{term}."
        );
        // An operator with two operands is no step.
        let text = if name == "'*'" { text.replace(&format!("<- {term};"), "<-") } else { text };
        for (from, to) in [("a.can", "prs"), ("a.sub", "3apl")] {
            let source = load(&[(from, &text)]);
            let translation = source.translate(to).unwrap().text;
            let again = try_load(&[(&format!("a.{to}"), &translation)]).unwrap_or_else(|error| panic!("{error}"));
            let world = |agent: &Agent| {
                let listing = agent.clauses().unwrap();
                Vec::from_iter(
                    listing
                        .lines()
                        .filter(|line| [":- belief", ":- action"].iter().any(|it| line.starts_with(it)))
                        .map(String::from),
                )
            };
            assert_eq!(world(&again), world(&source), "{translation}");
        }
    }
}

#[test]
fn a_proof_that_spells_its_actions_in_the_old_way_is_replayed() {
    let reply = command(&["run", "tests/saved/unquoted.asl", "--replay", "tests/saved/unquoted.json"]);
    assert_eq!((reply.status, &*reply.out), (1, "[unquoted] second\ngo('2nd')\ngo('Paris','not')\n"), "{}", reply.err);
}

#[test]
fn compare_takes_a_theory_for_each_side() {
    let files = [("a.can", "!g. +!g <- flip; ?lit."), ("poss.sit", "poss flip."), ("lamp.sit", "flip causes lit.")];
    let compare =
        |args: &str| command_on(&files, &Vec::from_iter(["compare", "a.can"].into_iter().chain(args.split(' '))));
    assert_eq!(compare("--first-theory lamp.sit --second-theory poss.sit --second-theory lamp.sit").status, 0);
    let reply = compare("--theory poss.sit --second-theory lamp.sit");
    assert_eq!((reply.status, &*reply.out), (1, "different: only a.can under lamp.sit has the trace\n  flip\n"));
}
