//! The same calculus on explicit sets of worlds, a world at a time, to test the symbolic one against.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::knowledge::Knowledge;
use super::worlds::Worlds;
use super::{SituationCalculus, tests::load};
use crate::base::budget::Budget;
use crate::base::source::Source;
use crate::syntax::sit::{Domain, Effect, Quantity};
use crate::term::{Bindings, Term};
use crate::theory::logic::{Next, Rules, Solver, each_match};
use crate::theory::{Conformance, Theory};

type World = BTreeSet<Term>;
type Set = BTreeSet<World>;
/// The possible worlds, and those that may be actual.
type State = (Set, Set);

const FLUENTS: [&str; 6] = ["p(1)", "p(2)", "p(3)", "q(1)", "q(2)", "r"];

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

struct Explicit {
    domain: Domain,
    rules: Rules,
}

impl Explicit {
    fn new(text: &str) -> Self {
        let (mut domain, mut rules) = (Domain::default(), Rules::default());
        domain.read(&Source::new("random.sit", text)).unwrap();
        domain.rules.iter().for_each(|rule| rules.add(rule.clone()));
        Self { domain, rules }
    }

    /// The values of the variable, if the formula has one, for which it holds.
    fn answers(&self, world: &World, formula: &Term) -> Vec<Term> {
        let lookup = |literal: &Term, bindings: &mut Bindings, next: Next| {
            each_match(literal, world.iter().chain(self.domain.facts.iter().map(|fact| &fact.term)), bindings, next)
        };
        let question = Term::compound("&", [Term::compound("=", [Term::Var(0), Term::Var(0)]), formula.clone()]);
        let instances = Solver::new(&lookup, &self.rules, &Budget::default()).instances(&question).unwrap();
        instances.iter().map(|instance| instance.args()[0].args()[0].clone()).collect()
    }

    fn holds(&self, world: &World, formula: &Term) -> bool {
        !self.answers(world, formula).is_empty()
    }

    fn initial(&self) -> Set {
        let mentioned: World =
            self.domain.initially.iter().flat_map(|it| &it.formulas).flat_map(Term::subterms).cloned().collect();
        let open: Vec<_> = FLUENTS.map(term).into_iter().filter(|fluent| mentioned.contains(fluent)).collect();
        let fits = |world: &World| {
            self.domain.initially.iter().all(|statement| {
                let formulas: World = statement.formulas.iter().cloned().collect();
                let count = formulas.iter().filter(|formula| self.holds(world, formula)).count();
                match statement.quantity {
                    Quantity::All => count == formulas.len(),
                    Quantity::One => count == 1,
                    Quantity::AtLeastOne => count >= 1,
                    Quantity::AtMostOne => count <= 1,
                    Quantity::Unknown => true,
                }
            })
        };
        (0..1 << open.len()).map(|bits| subset(&open, bits)).filter(fits).collect()
    }

    /// Each list of literals that the effect may come to.
    fn results(&self, world: &World, effect: &Effect, value: &Term) -> Vec<Vec<(Term, bool)>> {
        let together = |parts: Vec<Vec<Vec<(Term, bool)>>>| {
            parts.iter().fold(vec![Vec::new()], |lists: Vec<Vec<_>>, part| {
                lists.iter().flat_map(|list| part.iter().map(move |more| [&list[..], more].concat())).collect()
            })
        };
        match effect {
            Effect::Set(fluent, truth) => vec![vec![(fluent.map_vars(&mut |_| value.clone()), *truth)]],
            Effect::All(parts) => together(parts.iter().map(|part| self.results(world, part, value)).collect()),
            Effect::OneOf(parts) => parts.iter().flat_map(|part| self.results(world, part, value)).collect(),
            Effect::When(condition, inner) => {
                let mut values: Vec<_> =
                    self.answers(world, condition).into_iter().collect::<World>().into_iter().collect();
                if inner.literals().all(|(fluent, _)| fluent.is_ground()) {
                    values.truncate(1);
                }
                together(values.iter().map(|value| self.results(world, inner, value)).collect())
            }
        }
    }

    fn is_possible(&self, world: &World, action: &Term) -> bool {
        self.domain.preconditions.iter().any(|rule| rule.head == *action && self.holds(world, &rule.body))
    }

    /// Scherl and Levesque's successor state axiom for K.
    fn after(&self, (possible, actual): &State, action: &Term) -> BTreeSet<State> {
        let effects = self.domain.effects.iter().filter(|causes| causes.action == *action);
        let effect = Effect::All(effects.map(|causes| causes.effect.clone()).collect());
        let mut by_result: BTreeMap<Vec<bool>, State> = BTreeMap::new();
        for world in possible.iter().filter(|world| self.is_possible(world, action)) {
            let sensors = self.domain.sensors.iter().filter(|sensor| sensor.action == *action);
            let state =
                by_result.entry(sensors.map(|sensor| self.holds(world, &sensor.formula)).collect()).or_default();
            for literals in self.results(world, &effect, &Term::NIL) {
                let kept = world.iter().filter(|fluent| !literals.contains(&((*fluent).clone(), false)));
                let next: World = kept.chain(literals.iter().filter(|it| it.1).map(|it| &it.0)).cloned().collect();
                state.1.extend(actual.contains(world).then(|| next.clone()));
                state.0.insert(next);
            }
        }
        by_result.into_values().filter(|(_, actual)| !actual.is_empty()).collect()
    }

    fn split(&self, (possible, actual): State, test: impl Fn(&World) -> bool) -> Vec<(bool, State)> {
        let part = |truth| {
            (truth, (possible.clone(), actual.iter().filter(|world| test(world) == truth).cloned().collect::<Set>()))
        };
        [true, false].map(part).into_iter().filter(|(_, (_, actual))| !actual.is_empty()).collect()
    }

    fn settled(&self, states: BTreeSet<State>) -> BTreeSet<State> {
        let parts = states.into_iter().flat_map(|state| self.split(state, |world| self.is_possible(world, &term("e"))));
        parts.map(|(_, state)| state).collect()
    }
}

fn subset(fluents: &[Term], bits: usize) -> World {
    fluents.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1).map(|(_, fluent)| fluent.clone()).collect()
}

fn listed(state: &Knowledge) -> State {
    let list = |set: &Worlds| -> Set {
        let is_member = |bits: &usize| {
            let literal = |at| if bits >> at & 1 == 1 { Worlds::variable(at) } else { Worlds::variable(at).not() };
            !(0..state.open().len()).map(literal).fold(set.clone(), |set, literal| set.and(&literal).unwrap()).is_none()
        };
        let world = |bits| subset(state.open(), bits).into_iter().chain(state.known.iter().cloned()).collect();
        (0..1 << state.open().len()).filter(is_member).map(world).collect()
    };
    (list(state.possible()), list(state.actual()))
}

fn pick(rng: &mut Rng, items: &[&str]) -> String {
    items[rng.usize(..items.len())].into()
}

fn formula(rng: &mut Rng, atoms: &[&str], depth: u32) -> String {
    match rng.u32(..if depth == 0 { 1 } else { 5 }) {
        0 | 1 => pick(rng, atoms),
        2 => format!("not ({})", formula(rng, atoms, depth - 1)),
        3 => format!("({} & {})", formula(rng, atoms, depth - 1), formula(rng, atoms, depth - 1)),
        _ => format!("({} | {})", formula(rng, atoms, depth - 1), formula(rng, atoms, depth - 1)),
    }
}

fn closed(rng: &mut Rng) -> String {
    formula(rng, &[&FLUENTS[..], &["d(1)", "d(2)", "p(_)", "d(_)"]].concat(), 2)
}

fn random_theory(rng: &mut Rng) -> String {
    let with_x = [&FLUENTS[..], &["p(X)", "q(X)", "p(X)", "q(X)"]].concat();
    let mut text = format!("n(1). n(2). d(X) :- n(X) & {}.\nexogenous e.\n", formula(rng, &with_x, 2));
    text += "poss never if false. never causes p(1), q(1), r.\n";
    for _ in 0..rng.usize(1..4) {
        let formulas: Vec<_> = (0..rng.usize(1..4)).map(|_| formula(rng, &FLUENTS, 1)).collect();
        text += &format!("initially {} {}.\n", pick(rng, &["", "oneof", "some", "unknown"]), formulas.join(", "));
    }
    for action in ["a", "b", "c", "e"] {
        text +=
            &format!("poss {action} if {}.\n", if action != "e" && rng.bool() { "true".into() } else { closed(rng) });
        for _ in 0..rng.usize(..3) {
            let (fluents, condition) = match rng.u32(..3) {
                0 => (&FLUENTS[..], "true".into()),
                1 => (&FLUENTS[..], closed(rng)),
                _ => (&with_x[..], format!("n(X) & {}", formula(rng, &with_x, 1))),
            };
            let mut effect = pick(rng, &["", "not "]) + &pick(rng, fluents);
            for _ in 0..rng.usize(..3) {
                effect += &(pick(rng, &[", ", ", not ", " or ", " or not "]) + &pick(rng, fluents));
            }
            text += &format!("{action} causes {effect} if {condition}.\n");
        }
        (0..rng.usize(..3)).for_each(|_| text += &format!("{action} senses {}.\n", closed(rng)));
    }
    text
}

/// Walks both versions side by side, and gives the number of states met that have several worlds.
fn compare(theory: &SituationCalculus, oracle: &Explicit, first: State, rng: &mut Rng, text: &str) -> usize {
    let mut twins: BTreeMap<State, Knowledge> = BTreeMap::new();
    let mut agree = |symbolic: Vec<Knowledge>, explicit: BTreeSet<State>, what: &Term| {
        assert_eq!(symbolic.iter().map(listed).collect::<BTreeSet<_>>(), explicit, "{what} in\n{text}");
        for state in &symbolic {
            assert!(twins.entry(listed(state)).or_insert(state.clone()) == state, "no normal form in\n{text}");
        }
        symbolic
    };
    let states = |answers: Vec<(Term, Knowledge)>| answers.into_iter().map(|(_, state)| state).collect();
    let mut next = agree(theory.initial().unwrap(), oracle.settled([first].into()), &Term::NIL);
    for _ in 0..8 {
        let state = next.swap_remove(rng.usize(..next.len()));
        let explicit = listed(&state);
        for fluent in [&FLUENTS[..], &["d(1)", "d(2)"]].concat() {
            for (sign, truth) in [("", true), ("~", false)] {
                let expected = explicit.0.iter().all(|world| oracle.holds(world, &term(fluent)) == truth);
                let known = theory.knows(&term(&format!("{sign}{fluent}")), &state).unwrap();
                assert_eq!(known.len(), usize::from(expected), "{sign}{fluent} in\n{text}");
            }
        }
        let question = term(&closed(rng));
        let answers = theory.holds(&question, &state).unwrap().unwrap();
        let expected = oracle.split(explicit.clone(), |world| oracle.holds(world, &question));
        assert!(answers.iter().map(|it| it.0).eq(expected.iter().map(|it| it.0)), "{question} in\n{text}");
        next = agree(
            answers.into_iter().map(|it| it.1).collect(),
            expected.into_iter().map(|it| it.1).collect(),
            &question,
        );
        for action in ["a", "b", "c"].map(term) {
            let is_known_possible = explicit.0.iter().all(|world| oracle.is_possible(world, &action));
            let expected = if is_known_possible { oracle.after(&explicit, &action) } else { BTreeSet::new() };
            next.extend(agree(states(theory.poss(&action, &state).unwrap()), oracle.settled(expected), &action));
        }
        let expected = oracle.settled(oracle.after(&explicit, &term("e")));
        next.extend(agree(states(theory.exogenous(&state).unwrap()), expected, &term("e")));
    }
    twins.keys().filter(|(possible, _)| possible.len() > 1).count()
}

#[test]
fn symbolic_and_explicit_knowledge_agree_on_random_theories() {
    let (mut inconsistent, mut uncertain) = (0, 0);
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let mut text = random_theory(rng);
        let oracle = Explicit::new(&text);
        let possible = oracle.initial();
        let Some(world) = rng.choice(&possible).cloned() else {
            assert!(load(&text).is_err_and(|error| error.to_string().contains("inconsistent")), "{text}");
            inconsistent += 1;
            continue;
        };
        let mut actual = possible.clone();
        if rng.bool() {
            text += &format!("actually true{}.", world.iter().map(|fluent| format!(", {fluent}")).collect::<String>());
            actual = [world].into();
        }
        let theory = load(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        uncertain += compare(&theory, &oracle, (possible, actual), rng, &text);
        Conformance::new().max_states(3).check(&theory).unwrap_or_else(|error| panic!("{error}\n{text}"));
    }
    assert!(inconsistent > 0 && uncertain > 500, "{inconsistent} {uncertain}");
}
