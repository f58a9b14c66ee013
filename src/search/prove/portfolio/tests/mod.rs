//! The vector model against the engine, and each reduction against none, on random systems.
//!
//! `AGENTLP_SEEDS=1000..9000` tries other systems. With `--nocapture` it prints how many properties were compared.

mod properties;
mod systems;
mod traps;

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use super::*;
use crate::base::source::Source;
use crate::engine::{Assumption, Detail, Select, Setup};
use crate::model::expansion::Expansion;
use crate::model::observer::Observer;
use crate::model::vector::native_system;
use crate::search::prove::automaton::Automaton;
use crate::search::prove::claim::Claim;
use crate::search::prove::explore::explore;
use crate::search::prove::{Method, Prover};
use crate::{Agent, Engine, Options};
use properties::Sampler;
use systems::Writer;

const MOST_STATES: usize = 3_000;

const NONE: Reductions =
    Reductions { order: Reduction::None, loose: false, percepts: false, renumbering: false, symmetry: false };

const VARIANTS: [(&str, Reductions); 8] = [
    ("silent", Reductions { order: Reduction::Silent, ..NONE }),
    ("order", Reductions { order: Reduction::Full, ..NONE }),
    ("loose", Reductions { loose: true, ..NONE }),
    ("percepts", Reductions { percepts: true, ..NONE }),
    ("renumbering", Reductions { renumbering: true, ..NONE }),
    ("symmetry", Reductions { symmetry: true, ..NONE }),
    ("faithful", Reductions { loose: false, ..ALL }),
    ("all", ALL),
];

fn seeds(usual: u64) -> std::ops::Range<u64> {
    let given = std::env::var("AGENTLP_SEEDS").ok();
    let given = given.as_ref().and_then(|range| range.split_once(".."));
    let factor = std::env::var("AGENTLP_THOROUGH").map_or(1, |factor| factor.parse().unwrap());
    given.map_or(0..usual * factor, |(first, end)| first.parse().unwrap()..end.parse().unwrap())
}

fn load(files: &[(impl AsRef<Path>, String)], context: &str) -> Agent {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    Agent::load(folder.path().join("m.mas2j")).unwrap_or_else(|error| panic!("{error}\n{context}"))
}

/// The system, its options, and all that it takes to try it again.
fn system(writer: &mut Writer, seed: u64) -> (Agent, Options, String) {
    let files = writer.files();
    let select = [Select::Jason, Select::Any, Select::Jason, Select::First, Select::Jason][seed as usize % 5];
    let assumed = [(Assumption::PatientTimers, 3), (Assumption::Seed, 7), (Assumption::InstantActions, 4)];
    let assumed: Vec<_> =
        assumed.into_iter().filter(|(_, every)| seed.is_multiple_of(*every)).map(|(name, _)| name).collect();
    let text: String = files.iter().map(|(name, text)| format!("--- {name}\n{text}\n")).collect();
    let text = format!("seed {seed}, {select:?}, {assumed:?}\n{text}");
    let agent = load(&files, &text);
    (agent, assumed.into_iter().fold(Options::default().select(select), Options::assume), text)
}

fn claim(property: &str) -> Claim {
    let parsed = crate::syntax::property::parse(&Source::new("property", property)).unwrap();
    Claim::new(&parsed, true, false, &|_, _| Ok(Vec::new())).unwrap()
}

fn stepper(agent: &Agent, options: &Options, claim: &Claim) -> Box<dyn Stepper> {
    let setup = agent.setup(options, Select::Any);
    agent
        .stepper(
            Engine::Native,
            Setup { watched: claim.watched(), watched_contents: claim.watched_contents(), ..setup },
        )
        .unwrap()
}

#[test]
fn remembered_steps_make_the_engines_own_edges() {
    let mut compared = 0;
    for seed in seeds(150) {
        let (agent, options, text) = system(&mut Writer::new(seed), seed);
        let stepper = &*agent.stepper(Engine::Native, agent.setup(&options, Select::Any)).unwrap();
        let observer = Observer::new(&[], Vec::new());
        let mut model = Vector::new(&Tables::new(stepper, &observer, false), NONE).unwrap();
        let (mut open, out, mut random) =
            (model.initial().unwrap(), &mut Expansion::default(), fastrand::Rng::with_seed(seed));
        let mut seen: HashSet<_> = open.iter().cloned().collect();
        for _ in 0..150 {
            let Some(state) = open.pop() else { break };
            out.clear();
            model.expand(&state, out).unwrap();
            let targets = || out.edges.iter().map(|edge| out.bytes[edge.target.clone()].to_vec());
            let actions = out.edges.iter().map(|edge| edge.action.map(|action| model.action(action)));
            let own: HashSet<_> = actions.zip(targets().map(|target| model.config(&target))).collect();
            let engines = stepper.successors(&model.config(&state), Detail::default()).unwrap();
            assert!(own == engines.into_iter().map(|(step, next)| (step.action, next)).collect(), "{text}");
            let known = open.len();
            open.extend(targets().filter(|target| seen.insert(target.clone())));
            random.shuffle(&mut open[known..]);
            compared += 1;
        }
    }
    assert!(compared > 10_000, "{compared}");
}

type Counts = BTreeMap<String, usize>;

/// False if the system is too large to tell.
fn compare(search: &Search, context: &str, counts: &mut Counts) -> bool {
    let mut count = |what: &str, is_so: bool| *counts.entry(what.into()).or_default() += usize::from(is_so);
    let (system, product) = (native_system(search.stepper).unwrap(), search.product(None));
    let plain = explore(&mut Vector::new(&search.tables(), NONE).unwrap(), &product, search.bounds).unwrap();
    let shortest = match plain.finding {
        Finding::Cut(_) => return false,
        Finding::NoRun => None,
        Finding::Run(hops, tail) => Some((hops, tail)),
    };
    count("properties", true);
    count("refuted", shortest.is_some());
    count("fair", search.bounds.fair);
    for (name, reductions) in VARIANTS {
        let (system, reductions) = (system.apart(), search.allowed(reductions));
        let is_exact = reductions == Reductions { order: reductions.order, ..NONE };
        let bounds = Bounds { fair: search.bounds.fair && is_exact, max_states: 4 * MOST_STATES, ..search.bounds };
        let tables = Tables::new(&system, search.observer, bounds.fair);
        let mut model = Vector::new(&tables, reductions).unwrap();
        let Explored { finding, states, .. } = explore(&mut model, &product, bounds).unwrap();
        count(name, states < plain.states);
        match finding {
            Finding::NoRun => {
                assert!(shortest.is_none(), "{name} misses a run\n{context}");
                let has_gap = |stepper: &dyn Stepper| stepper.setup().coverage.gap().is_some();
                // Under other formulas a gap may lie past the point at which a run is decided.
                let is_invariant = !search.observer.helpful.is_empty();
                assert!(
                    has_gap(&system) || !has_gap(search.stepper) || !is_invariant,
                    "{name} misses a gap\n{context}"
                );
            }
            Finding::Run(hops, tail) if !reductions.loose && bounds.fair == search.bounds.fair => {
                let (run, Some(shortest)) = ((hops, tail), &shortest) else {
                    panic!("{name} invents a run\n{context}")
                };
                let are_finite = [&run, shortest].iter().all(|(_, tail)| !matches!(tail, Tail::Loop(_)));
                assert!(name != "silent" || !are_finite || size(&run).0 == size(shortest).0, "a longer run\n{context}");
                if name == "faithful" && !bounds.fair {
                    let mut whole = Vector::new(&tables, NONE).unwrap();
                    let whole = Whole { starts: &whole.initial().unwrap(), model: &whole };
                    count("without a real run", search.run_like(whole, &model, &run).unwrap().is_none());
                }
            }
            Finding::Run(..) => {}
            Finding::Cut(_) => {
                assert!(reductions.loose || shortest.is_some() || !is_exact, "{name} has more states\n{context}")
            }
        }
    }
    let together = search.by_portfolio(system, 0).unwrap_or_else(|error| panic!("{error}\n{context}"));
    assert!(
        together.limit.is_some() || together.witness.is_some() == shortest.is_some(),
        "the portfolio differs\n{context}"
    );
    true
}

fn check(agent: &Agent, options: &Options, (property, fair): (&str, bool), text: &str, counts: &mut Counts) -> bool {
    let claim = claim(property);
    let stepper = &*stepper(agent, options, &claim);
    let bounds = Bounds { threads: 1, fair, max_actions: None, max_states: MOST_STATES, progress: &0.into() };
    let (atoms, method) = (&claim.atoms, Method::Reduced);
    let prover = Prover { stepper, atoms, bounds, method, wants_run: true, wants_advice: false, along: None };
    let (automaton, context) = (Automaton::new(&claim.sought).unwrap(), format!("{property}, fair: {fair}, {text}"));
    prover.with_search(&claim.sought, automaton, |search| compare(search, &context, counts)).0
}

#[test]
fn each_rule_keeps_its_race() {
    let mut all = Counts::new();
    for trap in traps::TRAPS {
        let roles: String = trap.roles.iter().map(|(role, _)| format!("{role}; ")).collect();
        let name = |role: &str| format!("{}.asl", role.split(' ').next().unwrap());
        let mut files: Vec<_> = trap.roles.iter().map(|(role, text)| (name(role), text.to_string())).collect();
        files.push(("m.mas2j".into(), format!("MAS m {{ agents: {roles} }}")));
        files.extend((!trap.theory.is_empty()).then(|| ("m.sit".into(), trap.theory.into())));
        let agent = load(&files, trap.what);
        for select in [Select::Any].into_iter().chain(trap.is_in_turn_too.then_some(Select::Jason)) {
            let (options, text) = (Options::default().select(select), format!("{}, {select:?}", trap.what));
            for property in trap.properties {
                let counts = &mut Counts::new();
                assert!(
                    check(&agent, &options, (property, true), &text, counts) && counts["refuted"] == 1,
                    "{property}, {text}"
                );
            }
            for property in ["eventually x", "always not y"] {
                check(&agent, &options, (property, true), &text, &mut all);
            }
        }
    }
    assert!(VARIANTS.iter().all(|(name, _)| all[*name] > 0), "some reduction never saves a state: {all:?}");
}

#[test]
fn each_reduction_and_all_together_agree_with_none() {
    let mut counts = Counts::new();
    for seed in seeds(30) {
        let mut writer = Writer::new(seed);
        let (agent, options, text) = system(&mut writer, seed);
        let mut sampler = Sampler::new(&agent, &options, writer.atoms(), seed);
        for round in 0..10 {
            let (property, fair) = (sampler.property(), round % 2 == 1);
            if !check(&agent, &options, (&property, fair), &text, &mut counts) {
                break;
            }
        }
    }
    println!("{counts:?}");
    assert!(
        counts["refuted"] > 30 && counts["properties"] - counts["refuted"] > 30 && counts["fair"] > 10,
        "{counts:?}"
    );
}
