//! PRS, goal-directed 3APL, subgoal agents, the translations between languages, and `compare`.

mod compare;
mod prs;
mod prs_theorems;
mod subgoal;
mod triple_apl;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use agentlp::{Agent, Event, Options, Select};
use fastrand::Rng;

pub use self::prs_theorems::random_preserves;
pub use self::subgoal::random_rules;
use crate::random::pick;
use crate::support::{command_on, load, traces_with, try_load};

/// Every trace of a program with no theory.
fn traces_of(name: &str, text: &str) -> Vec<String> {
    traces_with(&load(&[(name, text)]), &Options::default().max_states(20_000))
}

/// Asserts that each text is refused with this message, at a place that holds this text.
fn assert_refused(name: &str, cases: &[(&str, &str, &str)]) {
    for (text, message, place) in cases {
        let Err(agentlp::Error::Invalid(errors)) = try_load(&[(name, text)]) else { panic!("{text} was not refused") };
        let [error] = &errors[..] else { panic!("{text} gave {errors:#?}") };
        assert!(error.message().contains(message), "{text} gave {error}");
        assert_eq!(error.places()[0].text(), *place, "{text} gave {error}");
    }
}

/// Asserts that some run of the programs uses each rule that the prelude names.
fn assert_exercised(prelude: &str, name: &str, programs: &[&str]) {
    let named = prelude.lines().filter(|line| !line.starts_with('%')).flat_map(|line| line.split(" rule(").skip(1));
    let names = named.filter_map(|rest| match rest.strip_prefix('\'') {
        Some(quoted) => quoted.split('\'').next(),
        None => rest.split([')', '-']).next().filter(|name| name.chars().all(char::is_lowercase)),
    });
    let mut unused: BTreeSet<_> = names.collect();
    assert!(unused.len() >= 4);
    for text in programs {
        let options = Options::default().verbose(true).select(Select::Any).max_actions(50);
        let observe = |event: Event| {
            if let Event::Step(moment) = event {
                unused.retain(|name| !moment.rules.iter().any(|rule| rule == name));
            }
            ControlFlow::Continue(())
        };
        load(&[(name, text)]).run_with(&options, observe).unwrap();
    }
    assert_eq!(unused, BTreeSet::new());
}

/// The agent's translation, loaded under the same theory.
fn translated(agent: &Agent, language: &str, theory: &[(&str, &str)]) -> Agent {
    let (name, text) = (format!("translated.{language}"), agent.translate(language).unwrap().text);
    load(&[&[(&*name, &*text)], theory].concat())
}

/// A generator for each case of a property test.
fn seeds(usual: u64) -> impl Iterator<Item = Rng> {
    crate::support::seeds(usual).map(Rng::with_seed)
}

fn condition(rng: &mut Rng) -> &'static str {
    pick(rng, &["p", "q", "r", "not p", "not q", "p | r", "q & not r"])
}

/// Some of the beliefs `p`, `q` and `r`, and the actions `a` to `d` over them.
fn random_world(rng: &mut Rng) -> String {
    let mut text: String = ["p. ", "q. ", "r. "].into_iter().filter(|_| rng.u8(..4) == 0).collect();
    for action in ["a", "b", "c", "d"] {
        let precondition = if rng.u8(..6) == 0 { condition(rng) } else { "true" };
        let effects = pick(rng, &["+p", "+q", "+r", "-p", "-q", "+p, -r", "+q, +r", "+r, -q"]);
        text += &format!("\naction {action} : {precondition} <- {effects}.");
    }
    text + "\n"
}

/// A CAN agent with several traces, and few enough states to list them.
fn random_can(rng: &mut Rng) -> String {
    let is_small = |text: &String| {
        let options = Options::default().all_outcomes(true).max_states(80).limit(100);
        let found = load(&[("agent.can", text)]).traces(&options).unwrap();
        found.limit.is_none() && found.traces.len() >= 3
    };
    std::iter::repeat_with(|| random_library(rng)).find(is_small).unwrap()
}

/// A CAN library for the goal `g0`, with variables, in which a plan posts only goals after its own.
pub fn random_library(rng: &mut Rng) -> String {
    fn body(rng: &mut Rng, goal: usize, size: usize) -> String {
        if size > 1 {
            let (left, operator) = (rng.usize(1..size), pick(rng, &[";", ";", " ||"]));
            return format!("({}{operator} {})", body(rng, goal, left), body(rng, goal, size - left));
        }
        match rng.u8(..14) {
            0..=2 if goal < 2 => format!("!g{}({})", rng.usize(goal + 1..3), pick(rng, &["X", "Y", "1"])),
            3 => format!("?{}", condition(rng)),
            4 => pick(rng, &["+p", "-p", "-q", "-+n(2)", "true", "??q", "??n(Y)"]).into(),
            5 | 6 => pick(rng, &["use(X)", "use(Y)", "?n(Y)", "?X = 2"]).into(),
            _ => pick(rng, &["a", "b", "c", "d"]).into(),
        }
    }
    let mut text = random_world(rng) + "n(1). n(2).\naction use(N) : N > 1 | p.\n!g0(1).\n";
    for goal in 0..3 {
        for _ in 0..rng.usize(1..3) {
            let (context, size) = (
                pick(rng, &["true", "true", "n(X)", "n(Y)", "n(Y)", "p", "not q"]),
                rng.usize(1..4) + 2 * usize::from(goal == 0),
            );
            text += &format!("+!g{goal}(X) : {context} <- {}.\n", body(rng, goal, size));
        }
    }
    text
}

#[test]
fn properties_are_proved_and_refuted_in_each_language() {
    let spinning = "!p. +!p <- a; +p. plan while (true) { spin }. +!true : alarm <- flee; -alarm. alarm.";
    let files = [
        ("travel.prs", include_str!("../../../programs/travel.prs")),
        ("blocks.3apl", include_str!("../../../programs/blocks.3apl")),
        ("cake.sub", include_str!("../../../programs/cake.sub")),
        ("spinning.3apl", spinning),
        ("spinning.prs", "!g. !h. +!g <- { s -> spin -> s }. +!h <- a; ?p."),
    ];
    let cases = [
        ("travel.prs", "always not failed & always (intends(dry) -> intends(walk(home, uni)))", false, 0),
        ("travel.prs", "possibly (desires(dry) & not dry)", false, 0),
        ("travel.prs", "eventually done", false, 1),
        ("travel.prs", "eventually done", true, 0),
        ("spinning.prs", "eventually failed", false, 1),
        ("spinning.prs", "eventually failed", true, 0),
        ("blocks.3apl", "eventually done & always (desires(on(a, b)) -> not on(a, b))", false, 0),
        ("blocks.3apl", "always not (intends(on(a, b)) & intends(on(b, c)))", false, 0),
        ("blocks.3apl", "always not intends(on(b, c))", false, 1),
        ("spinning.3apl", "eventually (p | not alarm)", false, 1),
        ("spinning.3apl", "eventually (p & not alarm)", true, 0),
        ("cake.sub", "eventually done & always (desires(cake) -> not intends(cake))", true, 0),
        ("cake.sub", "possibly (desires(cake) & asked(bakery))", false, 0),
        ("cake.sub", "always not intends(cake)", false, 1),
    ];
    for (file, property, fair, status) in cases {
        let args: Vec<_> = ["prove", file, property].into_iter().chain(fair.then_some("--fair")).collect();
        let reply = command_on(&files, &args);
        assert_eq!(reply.status, status, "{args:?}\n{}{}", reply.out, reply.err);
    }
}

#[test]
fn each_language_mines_gold_under_a_theory_that_senses() {
    let theory = include_str!("../../../programs/gold_miner.sit")
        .replace("event +!has(agent, gold).", "")
        .replace("actually at(gold, 4).", "");
    let miners = [
        (
            "miner.prs",
            "!mine. +!mine <- { s -> ?not (at(agent, X) & at(gold, X)) -> walk; walk -> go -> s;
            s -> ?at(agent, X) & at(gold, X) -> found; found -> grab(gold) -> end }.",
        ),
        (
            "miner.3apl",
            "!has(agent, gold). +!has(agent, gold) <- while (not (at(agent, X) & at(gold, X))) { go }; grab(gold).",
        ),
        ("miner.sub", "found :- at(agent, X) & at(gold, X). plan achieve(found); grab(gold). +!found <- go."),
    ];
    for miner in miners {
        let agent = load(&[miner, ("mine.sit", &theory)]);
        let traces = traces_with(&agent, &Options::default());
        assert_eq!(traces, ["go go go grab(gold)", "go go grab(gold)", "go grab(gold)", "grab(gold)"], "{}", miner.0);
    }
}

/// A quiet run goes on from a cycle to its choice in one job, and a verbose one does not.
#[test]
fn a_verbose_run_takes_the_steps_of_a_quiet_one() {
    for mut rng in seeds(6) {
        let (can, rules) = (load(&[("a.can", &random_can(&mut rng))]), random_rules(&mut rng, true));
        let subgoals = load(&[("a.sub", &format!("{rules}\n!p."))]);
        for agent in [translated(&can, "prs", &[]), translated(&subgoals, "3apl", &[]), can] {
            let options = Options::default().engine(agentlp::Engine::Prolog).max_actions(30).max_states(300);
            let [quiet, verbose] = [false, true].map(|verbose| agent.run(&options.clone().verbose(verbose)).unwrap());
            let told = |run: agentlp::Run| (run.actions, run.ending.outcome, run.ending.steps, run.warnings.len());
            assert_eq!(told(quiet), told(verbose), "{rules}");
        }
    }
}

/// The built-in preludes run without the occurs check where they can.
#[test]
fn no_term_is_matched_with_a_part_of_itself() {
    let revised = "p(1). !done. +!done <- ?p(X); same(X, f(X)); +done. revise ?p(_); same(Y, Y) <- wrong.";
    assert_eq!(traces_of("a.3apl", revised), ["same(1,f(1))"]);
    assert_eq!(traces_of("a.prs", "!same(X, f(X)). +!same(Y, Y) <- wrong. +!same(_, _) <- right."), ["right"]);
}
