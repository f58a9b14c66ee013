//! The paper's theorems, on random libraries. The oracles here work on whole executions, and share no rule with the engines.

use std::collections::BTreeSet;

use agentlp::{Engine, Options};
use fastrand::Rng;

use super::can;
use crate::support::traces_with;

const FACTS: usize = 3;
const ACTIONS: usize = 4;
const EVENTS: usize = 3;

/// One bit for each fact.
type State = u8;
type Actions = Vec<usize>;

#[derive(Clone, Copy)]
struct Literal(usize, bool);

#[derive(Clone, Copy)]
enum Step {
    Act(usize),
    Test(Literal),
    Post(usize),
}

/// A condition that may be left out, and what follows it.
type Guarded<T> = (Option<Literal>, T);

/// An event posts only later ones.
struct Library {
    start: State,
    actions: Vec<Guarded<Literal>>,
    plans: Vec<Vec<Guarded<Vec<Step>>>>,
}

impl Literal {
    fn random(random: &mut Rng) -> Self {
        Self(random.usize(..FACTS), random.bool())
    }

    fn holds(self, state: State) -> bool {
        (state >> self.0 & 1 == 1) == self.1
    }
}

impl std::fmt::Display for Literal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}f{}", if self.1 { "" } else { "not " }, self.0)
    }
}

fn allows(guard: Option<Literal>, state: State) -> bool {
    guard.is_none_or(|guard| guard.holds(state))
}

impl Library {
    fn random(random: &mut Rng) -> Self {
        let guard = |random: &mut Rng| (random.usize(..3) == 0).then(|| Literal::random(random));
        let step = |random: &mut Rng, event: usize| match random.usize(..6) {
            0 => Step::Test(Literal::random(random)),
            1 | 2 if event + 1 < EVENTS => Step::Post(random.usize(event + 1..EVENTS)),
            _ => Step::Act(random.usize(..ACTIONS)),
        };
        let plan =
            |random: &mut Rng, event| (guard(random), (0..random.usize(1..=3)).map(|_| step(random, event)).collect());
        Self {
            start: random.u8(..1 << FACTS),
            actions: (0..ACTIONS).map(|_| (guard(random), Literal::random(random))).collect(),
            plans: (0..EVENTS).map(|event| (0..random.usize(1..=2)).map(|_| plan(random, event)).collect()).collect(),
        }
    }

    fn text(&self) -> String {
        let guard = |guard: &Option<Literal>| guard.map_or("true".into(), |literal| literal.to_string());
        let mut text: String = (0..FACTS).filter(|at| self.start >> at & 1 == 1).map(|at| format!("f{at}. ")).collect();
        for (at, (precondition, Literal(fact, value))) in self.actions.iter().enumerate() {
            text += &format!("\naction a{at} : {} <- {}f{fact}.", guard(precondition), if *value { '+' } else { '-' });
        }
        let step = |step: &Step| match step {
            Step::Act(action) => format!("a{action}"),
            Step::Test(literal) => format!("?({literal})"),
            Step::Post(event) => format!("!e{event}"),
        };
        for (event, plans) in self.plans.iter().enumerate() {
            for (context, body) in plans {
                let body: Vec<_> = body.iter().map(step).collect();
                text += &format!("\n+!e{event} : {} <- {}.", guard(context), body.join("; "));
            }
        }
        text
    }

    fn after(&self, state: State, action: usize) -> State {
        let Literal(fact, value) = self.actions[action].1;
        state & !(1 << fact) | u8::from(value) << fact
    }

    /// Each way to run `steps`: its actions, its last state, and whether it finished.
    fn run(&self, steps: &[Step], state: State, recovers: bool) -> Vec<(Actions, State, bool)> {
        let Some((&step, rest)) = steps.split_first() else { return vec![(Vec::new(), state, true)] };
        let firsts = match step {
            Step::Act(action) if allows(self.actions[action].0, state) => {
                vec![(vec![action], self.after(state, action), true)]
            }
            Step::Act(_) => vec![(Vec::new(), state, false)],
            Step::Test(literal) => vec![(Vec::new(), state, literal.holds(state))],
            Step::Post(event) => self.handle(event, 0, state, recovers),
        };
        joined(firsts, true, |state| self.run(rest, state, recovers))
    }

    /// An event fails only when none of its untried plans applies, and only then does the plan around it.
    fn handle(&self, event: usize, tried: u8, state: State, recovers: bool) -> Vec<(Actions, State, bool)> {
        let mut ways = Vec::new();
        for (at, (context, body)) in self.plans[event].iter().enumerate() {
            if tried >> at & 1 == 0 && allows(*context, state) {
                let others = |state| self.handle(event, if recovers { tried | 1 << at } else { !0 }, state, recovers);
                ways.extend(joined(self.run(body, state, recovers), false, others));
            }
        }
        if ways.is_empty() { vec![(Vec::new(), state, false)] } else { ways }
    }

    fn expected(&self, recovers: bool) -> BTreeSet<String> {
        let spell = |(actions, _, finished): (Actions, _, bool)| {
            let words = actions.iter().map(|action| format!("a{action}"));
            words.chain((!finished).then(|| ": failed".into())).collect::<Vec<_>>().join(" ")
        };
        self.handle(0, 0, self.start, recovers).into_iter().map(spell).collect()
    }
}

/// Goes on by `then` from each way whose result is `when`.
fn joined(
    ways: Vec<(Actions, State, bool)>,
    when: bool,
    then: impl Fn(State) -> Vec<(Actions, State, bool)>,
) -> Vec<(Actions, State, bool)> {
    let go_on = |(first, state, finished): (Actions, State, bool)| {
        let later = if finished == when { then(state) } else { vec![(Vec::new(), state, finished)] };
        later.into_iter().map(move |(second, state, finished)| ([&first[..], &second].concat(), state, finished))
    };
    ways.into_iter().flat_map(go_on).collect()
}

/// Each seed runs natively, and some on the prelude too.
fn cases() -> impl Iterator<Item = (Rng, Options)> {
    let case = |seed, engine| (Rng::with_seed(seed), Options::default().engine(engine));
    (0..400).map(move |seed| case(seed, Engine::Native)).chain((0..3).map(move |seed| case(seed, Engine::Prolog)))
}

fn found(text: &str, options: &Options) -> BTreeSet<String> {
    traces_with(&can(text), &options.clone().limit(100_000)).into_iter().collect()
}

fn successes(mut traces: BTreeSet<String>) -> BTreeSet<String> {
    traces.retain(|trace| !trace.contains(':'));
    traces
}

#[test]
fn theorems_1_to_3_recovery_works_from_the_lowest_goal_up() {
    let mut recoveries = 0;
    for (mut random, options) in cases() {
        let library = Library::random(&mut random);
        let text = library.text() + "\n!e0.";
        assert_eq!(found(&text, &options), library.expected(true), "{text}");
        recoveries += usize::from(library.expected(true) != library.expected(false));
    }
    assert!(recoveries > 40);
}

#[test]
fn theorems_4_and_5_a_goal_ends_at_once_when_it_should_and_at_no_other_time() {
    let mut endings = BTreeSet::new();
    for (mut random, options) in cases() {
        let library = Library::random(&mut random);
        let (success, failure) = (Literal::random(&mut random), Literal::random(&mut random));
        let has_alternative = random.bool();
        let text = format!(
            "{}\naction won. action lost. !top. +!top <- +began; goal({success}, !e0, {failure}); won. {}",
            library.text(),
            if has_alternative { "+!top : began <- lost." } else { "" }
        );
        for trace in found(&text, &options.max_actions(5)) {
            let (mut state, mut words) = (library.start, trace.split(' ').peekable());
            while let Some(action) = words.next_if(|word| word.starts_with('a')) {
                assert!(!success.holds(state) && !failure.holds(state), "{trace}\n{text}");
                state = library.after(state, action[1..].parse().unwrap());
            }
            let is_blocked = library.plans[0].iter().all(|(context, _)| !allows(*context, state));
            let is_open = !success.holds(state) && !failure.holds(state);
            let ending = words.collect::<Vec<_>>().join(" ");
            let is_allowed = match &*ending {
                "won" => success.holds(state),
                "lost" => failure.holds(state) || is_open && is_blocked,
                ": failed" => failure.holds(state) && !has_alternative,
                ": stuck" => is_open && is_blocked && !has_alternative,
                _ => false,
            };
            assert!(is_allowed, "{trace}\n{text}");
            endings.insert(ending);
        }
    }
    assert_eq!(endings.len(), 4);
}

#[test]
fn theorem_8_lookahead_does_just_the_htn_solutions() {
    let mut solvable = 0;
    for (mut random, options) in cases() {
        let library = Library::random(&mut random);
        let text = library.text() + "\n!top. +!top <- plan(!e0).";
        let mut solutions = successes(library.expected(false));
        solvable += usize::from(!solutions.is_empty());
        solutions.extend(solutions.is_empty().then(|| ": failed".into()));
        assert_eq!(found(&text, &options), solutions, "{text}");
    }
    assert!((80..380).contains(&solvable));
}

#[test]
fn theorems_6_and_9_lookahead_never_blocks_once_started_and_execution_can_do_the_same() {
    let mut avoided = 0;
    for (mut random, options) in cases().step_by(3) {
        let text = Library::random(&mut random).text();
        let [planned, plain] = ["plan", ""]
            .map(|word| found(&format!("{text}\n!top. +!top <- {word}(!e1 || !e2)."), &options.clone().max_actions(5)));
        if planned != BTreeSet::from([": failed".into()]) {
            assert_eq!(successes(planned.clone()), planned, "{text}");
            assert!(planned.is_subset(&plain), "{text}");
            avoided += usize::from(successes(plain.clone()) != plain);
        }
    }
    assert!(avoided > 5);
}

#[test]
fn theorem_11_no_instance_is_tried_twice_and_only_one_that_finishes_binds() {
    for (mut random, options) in cases() {
        let mut instances = BTreeSet::new();
        while instances.len() < 3 {
            instances.insert((random.u8(..2), random.u8(..2), random.u8(..2)));
        }
        let good: Vec<_> = instances.iter().filter(|_| random.usize(..3) == 0).collect();
        let fact = |name, (plan, x, y): &(u8, u8, u8)| format!("{name}({plan},{x},{y})");
        let facts = instances.iter().map(|it| fact("option", it)).chain(good.iter().map(|it| fact("good", it)));
        // The other branch would use a binding as soon as there was one.
        let text = facts.map(|fact| fact + ". ").collect::<String>()
            + "!top. +!top <- !pick(X) || use(X).
               +!pick(X) : option(0, X, Y) <- try(0, X, Y); ?good(0, X, Y); keep.
               +!pick(X) : option(1, X, Y) <- try(1, X, Y); ?good(1, X, Y); keep.";
        let mut expected = BTreeSet::new();
        let mut open = vec![(String::new(), instances.clone())];
        while let Some((before, untried)) = open.pop() {
            expected.extend(untried.is_empty().then(|| format!("{before}: failed")));
            for instance in &untried {
                let trace = format!("{before}{} ", fact("try", instance));
                if good.contains(&instance) {
                    expected.insert(format!("{trace}keep use({})", instance.1));
                } else {
                    open.push((trace, &untried - &BTreeSet::from([*instance])));
                }
            }
        }
        assert_eq!(found(&text, &options), expected, "{text}");
    }
}
