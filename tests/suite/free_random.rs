//! Random agents in a free world, against the same world written out with exogenous actions.

use std::ops::ControlFlow;

use agentlp::{
    Agent, Assumption, Engine, Event, Limit, Options, Outcome, Select, Source, Standing, Term, Trace, Verdict, Witness,
};
use fastrand::Rng;

use crate::random::{Ltl, PRAGMA, pick};
use crate::support::{command_in, folder, seeds, spell};

/// Actions that read the free fluents `a` and `b`, and one that sets one.
const ACTIONS: &str = "poss one, two, copy, reset. poss dare if a & not b.
    copy causes c if b. copy causes not c if not b. reset causes not a. both :- a & b.";

const PERCEPTS: &str = "percept a. percept c. percept both. percept b if b & .my_name(p).";

/// One action makes any change, as the world may change several fluents at once.
const WRITTEN_OUT: &str = "bit(0..1). exogenous become(A, B) if bit(A) & bit(B).
    become(1, _) causes a. become(0, _) causes not a. become(_, 1) causes b. become(_, 0) causes not b.";

const STARTS: [&str; 4] = ["not a, not b", "a, not b", "not a, b", "a, b"];

const ATOMS: [&str; 12] = [
    "holds(a)",
    "holds(b)",
    "holds(c)",
    "holds(a | b)",
    "a",
    "b",
    "both",
    "does(one)",
    "does(two)",
    "does(dare)",
    "failed",
    "note",
];

struct Case {
    /// The first is the one to load.
    files: Vec<(&'static str, String)>,
    theory: String,
    select: Select,
    assumed: Vec<Assumption>,
}

fn condition(rng: &mut Rng) -> &'static str {
    pick(rng, &["a", "not a", "b", "not b", "a & not b", "(a | b)", "both", "not both", "c", "note & a", "true"])
}

fn body(rng: &mut Rng, is_jason: bool) -> String {
    let step = |rng: &mut Rng| match rng.u8(..if is_jason { 13 } else { 9 }) {
        0..8 => pick(rng, &["one", "one", "two", "two", "copy", "reset", "dare", "+note", "-note"]).into(),
        8 => format!("?({})", condition(rng)),
        9 => format!(".wait({})", pick(rng, &["a", "not b", "{+b}", "{-a}", "1", "a, 1"])),
        _ => format!("if ({}) {{ one }} else {{ two }}", condition(rng)),
    };
    (0..rng.usize(1..=2)).map(|_| step(rng)).collect::<Vec<_>>().join("; ")
}

fn program(rng: &mut Rng, is_jason: bool, loops: bool, reacts: bool) -> String {
    let mut text = String::from("!g.\n");
    for _ in 0..rng.usize(1..=3) {
        let again = if loops && rng.bool() { "; !g" } else { "" };
        text += &format!("+!g : {} <- {}{again}.\n", condition(rng), body(rng, is_jason));
    }
    if reacts {
        let trigger = pick(rng, &["+a", "-a", "+b", "+both"]);
        text += &format!("{trigger} : {} <- {}.\n", condition(rng), pick(rng, &["one", "two", "+note", "reset"]));
    }
    text
}

impl Case {
    fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let reacts = rng.u8(..3) == 0;
        let files = match seed % 5 {
            0 => vec![("p.asl", format!("{PRAGMA}{}", program(rng, false, true, reacts)))],
            1 => vec![("p.can", program(rng, false, false, reacts))],
            2 | 3 => vec![("p.asl", program(rng, true, true, reacts))],
            _ => vec![
                ("m.mas2j", "MAS m { agents: p; q; }".into()),
                ("p.asl", program(rng, true, false, false)),
                ("q.asl", program(rng, true, false, false)),
            ],
        };
        let theory = format!("{ACTIONS} {}", if rng.u8(..3) == 0 { PERCEPTS } else { "" });
        let mut assumed = Vec::from_iter((reacts || rng.u8(..3) == 0).then(|| Assumption::Backlog(rng.usize(1..=2))));
        assumed.extend((rng.u8(..4) == 0).then_some(Assumption::PatientTimers));
        Self {
            files,
            theory,
            select: [Select::Any, Select::First, Select::Jason, Select::Jason][rng.usize(..4)],
            assumed,
        }
    }

    fn is_jason(&self) -> bool {
        self.files[0].0 != "p.can" && !self.files[0].1.starts_with(PRAGMA)
    }

    fn options(&self) -> Options {
        self.assumed.iter().copied().fold(Options::default().select(self.select).max_states(8000), Options::assume)
    }

    fn load(&self, world: &str) -> (Agent, tempfile::TempDir) {
        let (name, theory) = (format!("{}.sit", &self.files[0].0[..1]), format!("{} {world}", self.theory));
        let mut files: Vec<_> = self.files.iter().map(|(name, text)| (*name, &**text)).collect();
        files.push((&name, &theory));
        let folder = folder(&files);
        (Agent::load(folder.path().join(files[0].0)).unwrap_or_else(|error| panic!("{error}")), folder)
    }

    fn free(&self) -> (Agent, tempfile::TempDir) {
        self.load("free a, b.")
    }

    fn told(&self, seed: u64, property: &str) -> String {
        format!("seed {seed}: {property}, {:?}, {:?}\n{:#?}\n{}", self.select, self.assumed, self.files, self.theory)
    }
}

/// A property that few runs break, as a rule.
fn property(rng: &mut Rng) -> String {
    let mut part = |size| Ltl::random(rng, &ATOMS, size).to_string();
    let [p, q, r, any] = [0, 0, 1, 3].map(&mut part);
    match rng.u8(..8) {
        0 | 1 => format!("always ({p} -> ({q} | {r}))"),
        2 => format!("always ({p} -> not {q})"),
        3 => format!("(always {p}) -> always not {q}"),
        4 => format!("(eventually always {p}) -> eventually {r}"),
        5 => format!("(always {p}) -> eventually ({q} | {r})"),
        6 => format!("(always not {p}) -> always (not {q} | {r})"),
        _ => any,
    }
}

/// `None` unless it is decided.
fn verdict(agent: &Agent, property: &str, options: &Options, told: &str) -> Option<bool> {
    let verdict = agent.prove(property, options).unwrap_or_else(|error| panic!("{told}\n{error}")).verdict;
    (verdict != Verdict::Inconclusive).then_some(verdict == Verdict::Proved)
}

#[test]
fn a_free_world_has_the_verdicts_of_one_that_is_written_out() {
    let mut counts = [0, 0];
    for seed in seeds(15) {
        let (case, rng) = (Case::new(seed), &mut Rng::with_seed(seed));
        let ((free, _folder), written) =
            (case.free(), STARTS.map(|start| case.load(&format!("{WRITTEN_OUT} initially {start}."))));
        for _ in 0..3 {
            let (property, fair) = (property(rng), rng.bool());
            let (options, told) = (case.options().fair(fair), case.told(seed, &format!("{property}, fair: {fair}")));
            let mut each = written.iter().map(|(agent, _)| verdict(agent, &property, &options, &told));
            let Some(expected) = each.find(|verdict| *verdict != Some(true)).unwrap_or(Some(true)) else { continue };
            for options in [options.clone(), options.reduce(false)] {
                let proof = free.prove(&property, &options).unwrap_or_else(|error| panic!("{told}\n{error}"));
                // Exogenous actions end with the agent's run, and free changes do not.
                let outlasts = |run: &Witness| match run.loop_start {
                    Some(at) => fair && run.steps[at..].iter().all(|step| step.by_world),
                    None => {
                        property.contains("failed") && run.steps.last().is_some_and(|step| step.rules == ["change"])
                    }
                };
                if expected && proof.witness.as_ref().is_some_and(outlasts) && !case.is_jason() {
                    continue;
                }
                let found = (proof.verdict != Verdict::Inconclusive).then_some(proof.verdict == Verdict::Proved);
                assert!(found.is_none_or(|found| found == expected), "{told}\nwritten out, it is {expected}");
                counts[usize::from(expected)] += usize::from(found.is_some());
            }
        }
    }
    println!("refuted and proved: {counts:?}");
    assert!(counts.iter().all(|count| *count > 10), "{counts:?}");
}

#[test]
fn both_engines_agree_in_a_free_world() {
    let mut compared = 0;
    for seed in seeds(5) {
        let (case, rng) = (Case::new(seed), &mut Rng::with_seed(seed));
        let ((agent, _folder), property) = (case.free(), property(rng));
        let (options, told) = (case.options().fair(rng.bool()).max_states(1500), case.told(seed, &property));
        if let Some(native) = verdict(&agent, &property, &options, &told)
            && let Some(prolog) = verdict(&agent, &property, &options.engine(Engine::Prolog), &told)
        {
            assert_eq!(native, prolog, "{told}");
            compared += 1;
        }
    }
    assert!(compared > 2, "{compared}");
}

/// Stops a verbose run, since an agent may wait for ever in a world that never rests.
fn for_a_while() -> impl FnMut(Event) -> ControlFlow<()> {
    let mut steps = 0;
    move |_| {
        steps += 1;
        if steps < 300 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

/// `None` unless it soon ends.
fn short_run(agent: &Agent, options: &Options) -> Option<(Vec<Term>, Outcome)> {
    let (mut actions, mut count) = (Vec::new(), for_a_while());
    let observe = |event: Event| {
        if let Event::Action(action) = event {
            actions.push(action.clone());
        }
        count(event)
    };
    let ending = agent.run_with(&options.clone().verbose(true), observe).unwrap();
    ending.limit.is_none().then_some((actions, ending.outcome))
}

#[test]
fn no_watched_run_breaks_a_proved_property() {
    let mut counts = [0, 0];
    for seed in seeds(10) {
        let (case, rng) = (Case::new(seed), &mut Rng::with_seed(seed));
        let (agent, _folder) = case.free();
        for property in [0; 3].map(|_| property(rng)) {
            let (told, watched) = (case.told(seed, &property), Source::new("p.ltl", format!("p: {property}.")));
            let breaks = |seed| {
                let options = case.options().seed(seed).max_actions(8).verbose(true);
                agent.watch(&watched, &options, for_a_while()).unwrap().properties[0].standing == Standing::Broken
            };
            let is_broken = (0..4).any(breaks);
            if let Some(is_proved) = verdict(&agent, &property, &case.options().max_states(3000), &told) {
                assert!(!(is_proved && is_broken), "{told}");
                counts[usize::from(is_proved)] += usize::from(is_proved || is_broken);
            }
        }
    }
    assert!(counts.iter().all(|count| *count > 2), "broken and proved: {counts:?}");
}

#[test]
fn each_run_in_a_free_world_is_among_its_traces_and_each_counterexample_replays() {
    let mut checked = [0, 0];
    for seed in seeds(10) {
        let case = Case::new(seed);
        let ((agent, folder), told) = (case.free(), case.told(seed, "traces"));
        let options = case.options().max_actions(3).all_outcomes(true).limit(1000);
        let [lazily, listed] = [true, false].map(|reduce| agent.traces(&options.clone().reduce(reduce)).unwrap());
        if [&lazily, &listed].iter().any(|found| matches!(found.limit, Some(Limit::States(_)))) {
            continue;
        }
        assert_eq!(lazily.traces, listed.traces, "{told}");
        for (actions, outcome) in (0..4).filter_map(|seed| short_run(&agent, &options.clone().seed(seed))) {
            let is_run = |trace: &Trace| trace.actions == actions && trace.outcome == outcome;
            assert!(lazily.traces.iter().any(is_run), "{told}\n{} : {outcome}", spell(&actions));
            checked[0] += 1;
        }
        let (property, select) =
            (property(&mut Rng::with_seed(seed)), format!("--select={:?}", case.select).to_lowercase());
        let assumed: Vec<_> = case.assumed.iter().map(|assumption| format!("--assume={assumption}")).collect();
        let mut args =
            vec!["prove", case.files[0].0, &property, &select, "--max-states=20000", "--save=saved.json", "--json"];
        args.extend(assumed.iter().map(String::as_str));
        let witness = command_in(folder.path(), &args).json()["witness"].clone();
        if let (Some(actions), Some(again)) = (witness["actions"].as_array(), witness["loop"].as_array()) {
            let replay = command_in(folder.path(), &["run", case.files[0].0, &select, "--replay=saved.json", "--json"]);
            assert_eq!(
                replay.json()["actions"].as_array().unwrap()[..actions.len() + again.len()],
                [&actions[..], again].concat(),
                "{told}"
            );
            checked[1] += 1;
        }
    }
    assert!(checked.iter().all(|count| *count > 2), "{checked:?}");
}
