use super::*;
use crate::base::source::Source;
use crate::theory::conformance::{self, tests::after};

pub(super) fn load(text: &str) -> Result<SituationCalculus> {
    let mut domain = Domain::default();
    domain.read(&Source::new("test.sit", text))?;
    SituationCalculus::new(domain)
}

fn known(text: &str, actions: &str, fluent: &str) -> Vec<String> {
    conformance::tests::known(&load(text).unwrap(), actions, fluent)
}

fn error(text: &str) -> String {
    load(text).err().expect("an error").to_string()
}

const RING: &str = "
    cell(1..4).
    next(X, Y) :- cell(X) & Y = X mod 4 + 1.
    poss go.
    poss grab(gold) if at(agent, X) & at(gold, X).
    go causes at(agent, Y), not at(agent, X) if at(agent, X) & next(X, Y).
    grab(gold) causes has(agent, gold), not at(gold, X) if at(gold, X).
    sense_act senses at(agent, X) & at(gold, X).
    initially at(agent, 4).
    initially oneof at(gold, X) : cell(X).
    event +!has(agent, gold).
";

#[test]
fn sensing_branches_on_its_result_and_knowledge_follows_by_elimination() {
    assert_eq!(known(RING, "sense_act", "at(gold, X)"), ["at(gold,4)", ""]);
    let world = format!("{RING} actually at(gold, 3).");
    assert_eq!(known(&world, "sense_act go sense_act", "~at(gold, X)"), ["~at(gold,1) ~at(gold,4)"]);
    assert_eq!(known(&world, "sense_act go sense_act go sense_act", "at(gold, X)"), ["at(gold,3)"]);
}

#[test]
fn an_action_must_be_known_to_be_possible() {
    let world = format!("{RING} actually at(gold, 4).");
    assert!(known(&world, "grab(gold)", "has(A, B)").is_empty());
    assert_eq!(known(&world, "sense_act grab(What)", "has(A, B)"), ["has(agent,gold)"]);
}

#[test]
fn a_walk_round_the_ring_repeats_the_state() {
    let theory = load(RING).unwrap();
    assert!(after(&theory, "go go go go") == theory.initial().unwrap());
}

#[test]
fn holds_splits_the_actual_world_and_tells_the_agent_nothing() {
    let (theory, gold) = (load(RING).unwrap(), "at(gold, 4)".parse().unwrap());
    let answers = theory.holds(&gold, &theory.initial[0]).unwrap().unwrap();
    assert_eq!(answers.iter().map(|(truth, _)| *truth).collect::<Vec<_>>(), [true, false]);
    for (truth, state) in answers {
        assert!(theory.knows(&gold, &state).unwrap().is_empty());
        let [(_, sensed)] = &theory.poss(&Term::Atom(sym::SENSE_ACT), &state).unwrap()[..] else { panic!() };
        assert_eq!(theory.knows(&gold, sensed).unwrap().len(), usize::from(truth));
    }
}

#[test]
fn a_nondeterministic_effect_is_not_known_until_it_is_sensed() {
    let coin = "toss causes heads or not heads. look senses heads.";
    assert_eq!(known(coin, "toss", "heads"), [""]);
    assert_eq!(known(coin, "toss", "~heads"), [""]);
    assert_eq!(known(coin, "toss look", "heads"), ["heads", ""]);
}

#[test]
fn sensing_reads_the_situation_before_the_action() {
    let text = "initially unknown lit. flip causes lit. flip causes was if lit. flip senses lit.";
    assert_eq!(known(text, "flip", "was"), ["was", ""]);
}

#[test]
fn a_sensor_may_give_one_result_for_each_instance() {
    let text = format!("{RING} look senses at(gold, X) : cell(X).");
    assert_eq!(known(&text, "look", "at(gold, X)"), ["at(gold,1)", "at(gold,2)", "at(gold,3)", "at(gold,4)"]);
}

#[test]
fn recursive_rules_end_on_cycles_and_follow_the_state() {
    let text = "initially road(a, b), road(b, a), road(c, a). initially oneof road(b, c), road(a, c).
        reach(X, Y) :- reach(X, Z) & road(Z, Y). reach(X, Y) :- road(X, Y).
        back(X, Y) :- road(X, Z) & back(Z, Y). back(X, Y) :- road(X, Y).
        close(X, Y) causes not road(X, Y).";
    assert_eq!(known(text, "", "reach(a, Y)"), ["reach(a,a) reach(a,b) reach(a,c)"]);
    assert_eq!(known(text, "", "back(a, Y)"), ["back(a,a) back(a,b) back(a,c)"]);
    assert_eq!(known(text, "close(a,c)", "reach(a, Y)"), ["reach(a,a) reach(a,b)"]);
}

#[test]
fn quantifiers_range_over_a_condition() {
    let text = "cell(1..3). initially some wet(X) : cell(X). dry(X) causes not wet(X).
        damp :- exists(cell(X), wet(X)). arid :- forall(cell(X), not wet(X)).";
    assert_eq!(known(text, "", "damp"), ["damp"]);
    assert_eq!(known(text, "dry(1) dry(2)", "arid"), [""]);
    assert_eq!(known(text, "dry(1) dry(2) dry(3)", "arid"), ["arid"]);
}

#[test]
fn false_instances_include_those_that_only_an_effect_mentions() {
    let text = format!("{RING} go causes seen(X) if at(agent, X).");
    assert_eq!(known(&text, "go", "~seen(X)"), ["~seen(1) ~seen(2) ~seen(3)"]);
}

#[test]
fn a_world_in_which_nothing_can_happen_is_a_state_of_its_own() {
    let theory = load("initially unknown cloudy. exogenous rain if cloudy. rain causes wet.").unwrap();
    let counts: Vec<_> = theory.initial.iter().map(|state| theory.exogenous(state).unwrap().len()).collect();
    assert_eq!(counts, [1, 0]);
    assert_eq!(theory.actions(), Some(Vec::new()));
}

#[test]
fn errors_name_their_lines() {
    let text = [
        "initially a | b.\ninitially c.\ninitially not a.\ninitially not b | not c.\ninitially unknown d.",
        "initially oneof a, b.\nactually a, b.",
        "initially oneof a, b.\nactually c.",
        "initially unknown trap(X).",
        "initially on(1).\ninitially unknown trap(X) : on(X).",
        "p :- not q.\nq :- p.",
        "p :- q.\ngo causes p.",
        "go cause p.\ngo causes p & q.\nposs go : p.\nevent !go.\nintially p.",
        "far(N) :- far(N + 1).\ninitially p : far(0).",
    ]
    .map(error)
    .join("\n\n");
    insta::assert_snapshot!(text);
}

#[test]
fn axioms_read_as_the_papers_do() {
    insta::assert_snapshot!(load(&format!("{RING} toss causes heads or not heads.")).unwrap().axioms().unwrap());
}

#[test]
fn percepts_that_stay_out_of_the_diagram_give_the_same_knowledge() {
    let mut kept_out = 0;
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text =
            String::from("n(1..3). look(X) senses s(X). feel(X) senses w(X). initially unknown s(X), w(X) : n(X).");
        for percept in 1..=3 {
            let causes: Vec<_> = (1..=3).filter(|_| random.u8(..4) > 0).map(|cause| format!("w({cause})")).collect();
            causes.iter().for_each(|cause| text += &format!("\ninitially not {cause} | s({percept})."));
            let some = causes.iter().skip(usize::from(random.u8(..5) == 0)).map(|cause| format!(", {cause}"));
            text.extend(
                random.bool().then(|| format!("\ninitially some not s({percept}){}.", some.collect::<String>())),
            );
        }
        let extras = [
            "",
            "",
            "initially oneof w(X) : n(X).",
            "initially s(1).",
            "initially not s(2) | not s(3).",
            "initially w(2).",
            "actually w(1), s(1..3).",
        ];
        text += extras[random.usize(..extras.len())];
        // An effect that never happens keeps the percepts in the diagram.
        let (lean, plain) = match (load(&text), load(&format!("{text} poss never if false. never causes s(1)."))) {
            (Ok(lean), Ok(plain)) => (lean, plain),
            (lean, plain) => {
                assert_eq!(
                    lean.err().unwrap().to_string().lines().next(),
                    plain.err().unwrap().to_string().lines().next()
                );
                continue;
            }
        };
        kept_out += lean.model.percepts.all.len();
        let actions: Vec<_> =
            (0..3).map(|_| format!("{}({})", ["look", "look", "feel"][random.usize(..3)], random.u8(1..=3))).collect();
        for count in 0..=3 {
            let [lean, plain] = [&lean, &plain].map(|theory| {
                let seen = |state: &Knowledge| {
                    let ask = |text: &str| theory.knows(&text.parse().unwrap(), state).unwrap();
                    let truths = theory.holds(&"s(1) & not w(1)".parse().unwrap(), state).unwrap().unwrap();
                    (["s(X)", "~s(X)", "w(X)", "~w(X)", "s(2)"].map(ask), Vec::from_iter(truths.iter().map(|it| it.0)))
                };
                after(theory, &actions[..count].join(" ")).iter().map(seen).collect::<Vec<_>>()
            });
            assert_eq!(lean, plain, "{text}\n{actions:?}");
        }
    }
    assert!(kept_out > 100);
}

#[test]
fn a_wide_grid_of_percepts_fits_in_the_diagram() {
    let text = "cell(c(X, Y)) :- X = 1..14 & Y = 1..14.
        near(c(X, Y), B) :- cell(c(X, Y)) & (B = c(X + 1, Y) | B = c(X, Y + 1) | B = c(X - 1, Y) | B = c(X, Y - 1)) & cell(B).
        initially not pit(B) | breeze(A) : near(A, B). initially not wumpus(B) | stench(A) : near(A, B).
        initially pit(A) | wumpus(A) | safe(A) : cell(A).
        feel(A) senses breeze(A) | stench(A).";
    assert_eq!(known(text, "feel(c(1,1))", "safe(A)"), ["", "safe(c(1,2)) safe(c(2,1))"]);
}
