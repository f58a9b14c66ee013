//! Random systems of Jason agents, with messages, timers, draws and a theory.

use agentlp::{Agent, Assumption, Engine, Options, Select, Verdict};
use fastrand::Rng;

use crate::support::{command_in, folder, seeds, spell};

const THEORY: &str = "on causes lit. off causes not lit. poss mark(_). initially not lit.";

struct Writer {
    random: Rng,
    marks: u32,
    has_theory: bool,
}

impl Writer {
    fn mark(&mut self) -> String {
        self.marks += 1;
        format!("mark({})", self.marks)
    }

    fn step(&mut self) -> String {
        let (yes, no, delay) = (self.mark(), self.mark(), self.random.u32(0..3));
        let branch = |condition: &str| format!("if ({condition}) {{ {yes} }} else {{ {no} }}");
        match self.random.u32(0..if self.has_theory { 16 } else { 12 }) {
            0 => yes,
            1 => ".send(Other, tell, news)".into(),
            2 => ".broadcast(achieve, help)".into(),
            3 => ".send([a, b], tell, news)".into(),
            4 => format!(".send(Other, askOne, news, Reply, {delay}); {}", branch("Reply == timeout")),
            5 => format!(".wait({delay})"),
            6 => format!(".wait(news, {delay})"),
            7 => format!(".at(\"now +{delay}\", {{+!help}})"),
            8 => branch("math.random < 0.5"),
            9 => format!(".shuffle([{yes}, {no}], [First | _]); First"),
            10 => branch("news"),
            11 => "mark(math.floor(math.random(2)))".into(),
            12 | 13 => "on".into(),
            14 => "off".into(),
            _ => branch("lit"),
        }
    }

    fn program(&mut self, other: &str, length: usize) -> String {
        let steps: Vec<_> = (0..length).map(|_| self.step().replace("Other", other)).collect();
        let reaction =
            ["+news".into(), "+lit".into(), format!("+news <- {}", self.mark()), format!("-lit <- {}", self.mark())];
        let reaction = &reaction[self.random.usize(..4)];
        format!("!g. +!g <- {}. -!g <- {}. +!help <- {}. {reaction}.", steps.join("; "), self.mark(), self.mark())
    }
}

/// The system, its folder and its text.
pub fn system(seed: u64) -> (Agent, tempfile::TempDir, String) {
    let mut writer = Writer { random: Rng::with_seed(seed), marks: 1, has_theory: seed.is_multiple_of(2) };
    let [a, b] = [("b", 2), ("a", 1)].map(|(other, length)| writer.program(other, length));
    let files = [("m.mas2j", "MAS m { agents: a; b; }"), ("a.asl", &a), ("b.asl", &b), ("m.sit", THEORY)];
    let folder = folder(&files[..3 + usize::from(writer.has_theory)]);
    (Agent::load(folder.path().join("m.mas2j")).unwrap(), folder, format!("seed {seed}:\n{a}\n{b}"))
}

#[test]
fn each_run_is_among_the_traces() {
    for seed in seeds(40) {
        let (agent, _folder, text) = system(seed);
        for select in [Select::Jason, Select::Any] {
            let options = Options::default().select(select).all_outcomes(true);
            let found = agent.traces(&options.clone().limit(usize::MAX)).unwrap();
            assert_eq!(found.limit, None, "{text}");
            // A run by Jason's rule is one by any rule too.
            for (seed, select) in (0..6).zip([select, Select::Jason].into_iter().cycle()) {
                let run = agent.run(&options.clone().seed(seed).select(select)).unwrap();
                let is_run =
                    |trace: &agentlp::Trace| trace.actions == run.actions && trace.outcome == run.ending.outcome;
                assert!(found.traces.iter().any(is_run), "{text}\n{select:?}: {}", spell(&run.actions));
            }
        }
    }
}

#[test]
fn an_assumption_or_a_stricter_rule_only_takes_traces_away() {
    for seed in seeds(25) {
        let (agent, _folder, text) = system(seed);
        let all = Options::default().all_outcomes(true).limit(usize::MAX);
        let widest = agent.traces(&all).unwrap().traces;
        let assuming = [Assumption::PatientTimers, Assumption::Seed, Assumption::InstantActions];
        let selecting = [Select::First, Select::Jason].map(|select| all.clone().select(select));
        for narrower in assuming.map(|assumption| all.clone().assume(assumption)).iter().chain(&selecting) {
            let traces = agent.traces(narrower).unwrap().traces;
            assert!(!traces.is_empty() && traces.iter().all(|trace| widest.contains(trace)), "{text}\n{narrower:?}");
        }
    }
}

#[test]
fn the_engines_give_one_verdict_and_each_counterexample_replays() {
    const PROPERTIES: [&str; 4] = [
        "always not did(mark(_))",
        "eventually b:news",
        "always (a:does(_) -> not b:intends(help))",
        "eventually done",
    ];
    let mut refuted = 0;
    for seed in seeds(12) {
        let (agent, folder, text) = system(seed);
        let (property, select) = (PROPERTIES[seed as usize / 2 % 4], if seed % 3 == 0 { "any" } else { "jason" });
        let options = Options::default().select(if select == "any" { Select::Any } else { Select::Jason });
        let reference = agent.prove(property, &options.engine(Engine::Prolog)).unwrap().verdict;
        let run = |args: &[&str]| command_in(folder.path(), &[args, &["--select", select, "--json"]].concat());
        let proof = run(&["prove", "m.mas2j", property, "--save", "saved.json"]).json();
        assert_eq!(proof["verdict"], reference.to_string(), "{text}\n{property}");
        if reference == Verdict::Refuted {
            refuted += 1;
            let replay = run(&["run", "m.mas2j", "--replay", "saved.json"]);
            assert_eq!(replay.json()["actions"], proof["witness"]["actions"], "{text}\n{property}\n{}", replay.err);
        }
    }
    assert!(refuted > 3, "{refuted}");
}
