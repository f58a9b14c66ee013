//! The reference engine: a prelude and a program's clauses on embedded Scryer.
//!
//! Depth-first resolution never ends on the paper's own example. So Scryer resolves only as far as a
//! pause, and hands back the pending goals. Up to renaming, those and the situation are a configuration.

mod derive;
mod hooks;
mod inner;
pub(crate) mod narrators;
mod pause;
mod predicates;
mod reached;
mod recursions;
mod translate;
mod ways;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Attitude, Config, Detail, Edges, Level, Select, Setup, Step, Stepper, Turn};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::opaque::Opaque;
use crate::base::source::Span;
use crate::compile::Logic;
use crate::scryer::{Machines, Wanted};
use crate::syntax::{Scope, Sentence};
use crate::term::{Key, Term, sym};
use crate::theory::world::{Situation, Transitions};
use derive::{Derivation, Start, Streak, token};
use hooks::Lookaheads;
pub(crate) use predicates::Predicates;
use reached::{Done, Point, list_apart};

/// Puts a language's intentions into words.
pub(crate) trait Narrator: Send + Sync {
    /// The warning for `dropped(Intention)`.
    fn dropped(&self, intention: &Term) -> Diagnostic {
        Diagnostic::warning("failed", format!("an intention failed: `{intention}`"))
    }

    /// A desire or an intention, innermost level first.
    fn levels(&self, task: &Term) -> Vec<Level> {
        let is_stack = task.view().0 == sym::CONS;
        let parts = if is_stack { task.items().collect() } else { vec![task] };
        parts.into_iter().map(|part| Level::new(part.to_string(), None)).collect()
    }

    /// An intention in a few words, for a step of it by these rules.
    fn headline(&self, intention: &Term, _rules: &[String]) -> Option<String> {
        self.levels(intention).pop().map(|level| level.text)
    }

    /// The place that `rule(Name-Subject)` speaks of, in a step of `intention`.
    fn place(&self, _intention: &Term, _subject: &Term) -> Option<Span> {
        None
    }
}

/// Shows terms as they are.
pub(crate) struct Plain;

impl Narrator for Plain {}

#[derive(Clone)]
pub(crate) struct PrologEngine {
    setup: Setup,
    text: Arc<str>,
    machines: Arc<Machines>,
    lookahead: Lookaheads,
    narrator: Arc<dyn Narrator>,
    /// The goal that a run starts with.
    goal: Term,
    /// The place of each compiled clause.
    places: Arc<[Span]>,
    /// Those of `translate::QUESTIONS` that the prelude defines.
    questions: Vec<Key>,
    senses: bool,
    /// The predicates that `:- cycle` and `:- choice` declare.
    cycle: Vec<Key>,
    choice: Vec<Key>,
    has_selection: bool,
    /// True if resolution may pause with no action done.
    has_repeats: bool,
    sorts: bool,
    /// True for a built-in prelude with no choice to run on to. Its step only walks the intentions and the plans.
    has_short_steps: bool,
    /// True if a pause at a recursive predicate is a configuration. Search is then fair to infinite recursion,
    /// but a dead end looks like a stuck run, so only `query` wants it.
    shows_repeats: bool,
    /// True if only the first derivation of each step counts.
    takes_first: bool,
    /// True if a derivation that cannot go on waits for the world.
    waits: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Mind {
    /// `m(Answer, Goals)`, with its variables numbered in order.
    pending: Term,
    /// What `knows(goals(E))` gives.
    delivered: Term,
    /// The kind of the pause, as in [`Derivation`].
    kind: &'static str,
    /// A derivation may do several actions before it pauses. Those still to do, the next one last.
    script: Vec<Term>,
    /// What the pending goals have done already, where the rest of their derivation is up to the world.
    past: Vec<Done>,
    is_stuck: bool,
    streak: Streak,
}

impl Mind {
    /// The answer is the list of the goal's variables, as [`Predicates::add_goal`] has them.
    fn before(goal: &Term) -> Self {
        let pending = Term::compound("m", [goal.args()[0].clone(), Term::list([goal.clone()])]).canonical();
        let (script, past, streak) = Default::default();
        Self { pending, delivered: Term::NIL, kind: "acted", script, past, is_stuck: false, streak }
    }

    fn goals(&self) -> &Term {
        &self.pending.args()[1]
    }

    /// The actions of a derivation that is under way.
    fn under_way(&self) -> impl Iterator<Item = &Term> {
        self.past.iter().map(|done| &done.action).chain(&self.script)
    }

    fn present(&self, situation: &Situation) -> Point {
        Point { situation: situation.clone(), delivered: self.delivered.clone() }
    }

    /// The lists of desires and intentions that the paused goal holds, as one.
    fn tasks(&self) -> impl Iterator<Item = &Term> {
        self.goals().items().take(1).flat_map(Term::args).flat_map(Term::items)
    }
}

impl PrologEngine {
    /// An engine whose runs are the derivations of `goal`.
    pub fn new(logic: &Logic, goal: &Sentence, setup: Setup, narrator: Arc<dyn Narrator>) -> Result<Self> {
        let mut predicates = Predicates::new(logic)?;
        let goal = predicates.add_goal(&goal.term, &goal.scope, &[])?;
        Self::build(logic, &predicates, goal, setup, narrator)
    }

    /// An engine for the goals of a query, each of which starts by [`Self::before`].
    pub fn for_goals(logic: &Logic, predicates: &mut Predicates, scope: &Scope, setup: Setup) -> Result<Self> {
        let idle = predicates.add_goal(&Term::TRUE, scope, &[])?;
        let engine = Self::build(logic, predicates, idle, setup, Arc::new(Plain))?;
        Ok(Self { shows_repeats: !engine.takes_first, ..engine })
    }

    /// The same for the goals that call none of the program's predicates that act. No selection rule narrows their
    /// answers, and they take in no events.
    pub fn for_own_goals(&self, waits: bool) -> Self {
        Self { senses: false, choice: Vec::new(), shows_repeats: true, takes_first: false, waits, ..self.clone() }
    }

    fn build(
        logic: &Logic,
        predicates: &Predicates,
        goal: Term,
        setup: Setup,
        narrator: Arc<dyn Narrator>,
    ) -> Result<Self> {
        Ok(Self {
            machines: Arc::default(),
            text: translate::translate(logic, predicates, &setup)?.into(),
            lookahead: Arc::default(),
            narrator,
            goal,
            places: logic.compiled.iter().map(|clause| clause.scope.span.clone()).collect(),
            questions: translate::QUESTIONS
                .map(|(name, arity)| Key::new(name, arity))
                .into_iter()
                .filter(|&key| predicates.is_defined(key))
                .collect(),
            senses: translate::cycle_senses(logic, predicates),
            cycle: logic.prelude.cycle.clone(),
            choice: logic.prelude.choice.clone(),
            has_selection: !logic.prelude.selection.is_empty(),
            has_repeats: predicates.pauses_at_do && (setup.select != Select::Jason || !predicates.revisited.is_empty()),
            sorts: logic.prelude.unordered && setup.select != Select::Jason,
            has_short_steps: translate::is_all_built_in(logic, predicates) && logic.prelude.choice.is_empty(),
            shows_repeats: false,
            takes_first: setup.select == Select::Jason,
            waits: true,
            setup,
        })
    }

    pub fn has_cycle(&self) -> bool {
        !self.cycle.is_empty()
    }

    /// The mind that is about to solve an instance of a goal from [`Predicates::add_goal`].
    pub fn before(goal: &Term) -> Opaque {
        Opaque::new(Mind::before(goal))
    }

    /// The values of the goal's variables, if its derivation has ended in success.
    pub fn answer(config: &Config) -> Option<Term> {
        let mind: &Mind = config.mind.get();
        (*mind.goals() == Term::NIL && mind.script.is_empty() && !mind.is_stuck).then(|| mind.pending.args()[0].clone())
    }

    fn edges(&self, config: &Config, detail: Detail) -> Result<Edges> {
        let mind: &Mind = config.mind.get();
        mind.streak.check(&mind.pending)?;
        let wanted = if self.takes_first { Wanted::First } else { Wanted::All };
        let with_notes = detail.notes || detail.movers;
        let present = &mind.present(&config.situation);
        let start = Start { pending: &mind.pending, past: &mind.past, present, wanted, with_notes };
        let derivations = if self.has_repeats && !self.shows_repeats {
            self.derive_past_repeats(start)?
        } else {
            self.derive(start)?
        };
        let (mut edges, mut seen) = (Edges::new(), FxHashSet::default());
        for derivation in derivations {
            self.add_edges(config, derivation, detail, &mut edges)?;
        }
        // Two plans may give the same edge, and a tally must hear of both.
        let keeps_all = edges.len() == 1 || self.setup.tally.is_some();
        edges.retain(|(step, next)| {
            keeps_all || seen.insert((step.action.clone(), step.output.clone(), step.movers.clone(), next.clone()))
        });
        Ok(edges)
    }

    /// An edge for each outcome of the derivation's first action.
    fn add_edges(&self, from: &Config, derivation: Derivation, detail: Detail, edges: &mut Edges) -> Result<()> {
        let Derivation { kind, pending, past, mut script, outcomes, notes, has_sensed } = derivation;
        let before: &Mind = from.mind.get();
        let pending = if self.sorts && matches!(kind, "cycle" | "choice") { sorted(&pending) } else { pending };
        script.reverse();
        let recurs = kind == "again" && script.is_empty();
        let streak = if recurs { before.streak.after(&pending) } else { Streak::default() };
        let mut step = script.last().map_or_else(Step::default, |action| Step::doing(action, &self.setup.name));
        // The agent has made its choice with the first action.
        step.by_world = !before.past.is_empty();
        let mut mover = &Term::NIL;
        for note in &notes {
            match note.named() {
                ("dropped", [intention]) => step.notes().warnings.push(self.narrator.dropped(intention)),
                ("moved", [task]) => {
                    mover = task;
                    // An intention that this very cycle made was not waiting for its turn.
                    if detail.movers && self.was_waiting(from, task) {
                        step.movers.push(Opaque::new(task.clone()));
                    }
                }
                ("rule", [rule]) if detail.notes => {
                    let (name, subject) = if let (sym::MINUS, [name, subject]) = rule.view() {
                        (name, Some(subject))
                    } else {
                        (rule, None)
                    };
                    step.notes().rules.push(name.name().map_or_else(|| name.plain_text(), String::from));
                    step.notes().places.extend(subject.and_then(|subject| self.narrator.place(mover, subject)));
                }
                ("place", [Term::Int(index)]) if detail.notes => {
                    step.notes().places.push(self.places[*index as usize].clone())
                }
                _ => {}
            }
        }
        if detail.notes && notes.iter().any(|note| note.name() == Some("moved")) {
            step.notes().intention = self.narrator.headline(mover, &step.notes().rules);
        }
        let (delivered, is_stuck) = (before.delivered.clone(), kind == "stuck");
        let first = edges.len();
        self.play(step, Mind { pending, delivered, kind, script, past, is_stuck, streak }, from, outcomes, edges)?;
        edges[first..].iter_mut().filter(|_| has_sensed).for_each(|(_, next)| next.situation.events.clear());
        Ok(())
    }

    fn was_waiting(&self, config: &Config, task: &Term) -> bool {
        let mind: &Mind = config.mind.get();
        let is_new_desire = |event: &Term| Term::compound(sym::COMMA, [event.canonical(), Term::NIL]) == *task;
        mind.tasks().any(|waiting| waiting.canonical() == *task) || mind.delivered.items().any(is_new_desire)
    }

    /// An agent that waited for the world is still at its choice. It goes back to the cycle with the same arguments,
    /// to take in what happened. False if the prelude has no such cycle.
    fn leave_choice(&self, mind: &mut Mind) -> bool {
        let (sym::CONS, [paused, rest]) = mind.goals().view() else { return true };
        if !self.choice.contains(&paused.key()) {
            return true;
        }
        let Some(cycle) = self.cycle.iter().find(|cycle| cycle.arity == paused.key().arity) else { return false };
        let goals = Term::list_onto([Term::compound(cycle.name, paused.args().iter().cloned())], rest.clone());
        mind.pending = Term::compound("m", [mind.pending.args()[0].clone(), goals]);
        true
    }

    /// Does the next action of the script, if there is one, with each of its `outcomes`.
    fn play(&self, step: Step, mut mind: Mind, from: &Config, outcomes: Transitions, edges: &mut Edges) -> Result<()> {
        let points = match mind.script.pop() {
            None => vec![mind.present(&from.situation)],
            Some(_) => {
                let after = |outcome| Point::after(&self.setup.world, &from.situation, outcome);
                outcomes.iter().map(after).collect::<Result<_>>()?
            }
        };
        let has_paused = mind.script.is_empty();
        let is_over = if self.cycle.is_empty() { !outcomes.is_empty() } else { has_paused && mind.kind == "cycle" };
        let turn = if is_over { Turn::World } else { Turn::Agent };
        let keeps_events = !has_paused || matches!(mind.kind, "acted" | "again");
        let copies = std::iter::repeat_n((step, mind), points.len());
        for ((step, mut mind), Point { situation, delivered }) in copies.zip(points) {
            mind.delivered = if keeps_events { delivered } else { Term::NIL };
            edges.push((step, Config { mind: Opaque::new(mind), situation, turn }));
        }
        Ok(())
    }

    /// Asks the prelude about the goal that it is paused at; `None` if it does not define `name`.
    fn ask(&self, name: &str, config: &Config, about: Option<&Term>) -> Result<Option<bool>> {
        if !self.questions.iter().any(|key| key.name.name() == name) {
            return Ok(None);
        }
        let Some(paused) = config.mind.get::<Mind>().goals().items().next() else { return Ok(Some(false)) };
        let question = Term::compound(
            name,
            [paused.clone()].into_iter().chain(about.map(|term| term.shifted(paused.var_bound()))),
        );
        let goal = translate::direct(&question, token(Term::NIL, false, false), Term::Var(question.var_bound()));
        let present = &Point { situation: config.situation.clone(), delivered: Term::NIL };
        let goal = Term::compound("$checked", [goal]);
        Ok(Some(
            !self
                .job(present, &[], &|machine, _| machine.solve(&Term::NIL, &goal, Wanted::First))?
                .solutions
                .is_empty(),
        ))
    }
}

/// The same pending goals, with the lists in the first one sorted.
fn sorted(pending: &Term) -> Term {
    let (answer, goals) = (&pending.args()[0], &pending.args()[1]);
    let (sym::CONS, [paused, rest]) = goals.view() else { return pending.clone() };
    let paused = paused.map_args(|arg| {
        let mut items: Vec<_> = arg.items().cloned().collect();
        items.sort_by_cached_key(Term::canonical);
        if items.len() > 1 { Term::list(items) } else { arg.clone() }
    });
    Term::compound("m", [answer.clone(), Term::list_onto([paused], rest.clone())]).canonical()
}

impl Stepper for PrologEngine {
    fn setup(&self) -> &Setup {
        &self.setup
    }

    fn start(&self) -> Result<Opaque> {
        Ok(Self::before(&self.goal))
    }

    /// Resolves the goal as far as the first cycle, where that is all that can happen.
    fn begin(&self, situation: Situation) -> Result<Config> {
        let config =
            Config { mind: self.start()?, situation, turn: if self.senses { Turn::Agent } else { Turn::World } };
        if self.senses
            && let [(step, first)] = &self.edges(&config, Detail::default())?[..]
            && step.action.is_none()
            && step.output.is_empty()
        {
            return Ok(first.clone());
        }
        Ok(config)
    }

    fn senses(&self) -> bool {
        self.senses
    }

    fn settle(&self, config: &mut Config, step: &mut Step, detail: Detail) -> Result<Edges> {
        config.turn = Turn::Agent;
        if self.senses && !config.situation.events.is_empty() {
            let mut events = std::mem::take(&mut config.situation.events);
            // A live environment may bring events after the derivation has ended.
            if Self::answer(config).is_some() {
                config.mind = self.begin(config.situation.clone())?.mind;
            }
            // A stuck agent has not taken in the earlier ones.
            let delivered = &mut config.mind.get_mut::<Mind>().delivered;
            events.splice(..0, delivered.items().cloned());
            *delivered = list_apart(&events);
        }
        let is_under_way = config.mind.get::<Mind>().under_way().next().is_some();
        if self.choice.is_empty() || is_under_way || !self.leave_choice(config.mind.get_mut()) {
            return Ok(Edges::new());
        }
        let mut edges = self.edges(config, Detail { movers: false, ..detail })?;
        for (update, _) in &mut edges {
            *update = step.clone().followed_by(std::mem::take(update));
        }
        if edges.is_empty() {
            config.mind.get_mut::<Mind>().is_stuck = true;
        } else {
            (*step, *config) = edges.remove(0);
        }
        Ok(edges)
    }

    fn moves(&self, config: &Config, detail: Detail) -> Result<Edges> {
        let mind: &Mind = config.mind.get();
        if detail.movers && !self.has_selection {
            let help = "declare the predicate that picks a desire or an intention, as in `:- selection(member/3).`";
            return Err(Diagnostic::error("fairness needs to know what moves in each cycle").help(help).into());
        }
        if let Some(action) = mind.script.last() {
            let outcomes = self.setup.world.transitions(&config.situation, action)?;
            // The agent has no choice here, so no task is passed over.
            let (step, mut edges) = (Step { by_world: true, ..Step::doing(action, &self.setup.name) }, Edges::new());
            return self.play(step, mind.clone(), config, outcomes, &mut edges).map(|()| edges);
        }
        if mind.is_stuck || *mind.goals() == Term::NIL { Ok(Edges::new()) } else { self.edges(config, detail) }
    }

    fn is_finished(&self, config: &Config) -> Result<bool> {
        // A dead end between two actions is no place to wait for the world.
        let is_dead_end = !self.waits || self.shows_repeats && config.mind.get::<Mind>().kind == "again";
        Ok(is_dead_end || Self::answer(config).is_some() || self.ask("finished", config, None)? == Some(true))
    }

    fn has_failed(&self, config: &Config) -> Result<bool> {
        Ok(self.ask("failed", config, None)? == Some(true))
    }

    fn pursues(&self, config: &Config, attitude: Attitude, goal: &Term) -> Result<bool> {
        let name = if attitude == Attitude::Desires { "desires" } else { "intends" };
        if self.senses && config.mind.get::<Mind>().under_way().any(|action| *action == Term::Atom(sym::SENSE_ACT)) {
            let message = format!("a cycle is run within a condition, so what the agent {name} there cannot be seen");
            return Err(Diagnostic::error(message).help("call the cycle after the condition or the cut").into());
        }
        let undefined = || {
            Error::from(
                Diagnostic::error(format!("this semantics does not say what the agent {name}"))
                    .help(format!("define `{name}/2` in its prelude")),
            )
        };
        let is_delivered = || config.mind.get::<Mind>().delivered.items().any(|event| super::posts(event, goal));
        Ok(self.ask(name, config, Some(goal))?.ok_or_else(undefined)?
            || attitude == Attitude::Desires && is_delivered())
    }

    fn agenda(&self, config: &Config) -> Result<Vec<Vec<Level>>> {
        let mind: &Mind = config.mind.get();
        let tasks: Vec<_> = if self.senses {
            mind.tasks().chain(mind.delivered.items()).collect()
        } else {
            mind.goals().items().take(1).collect()
        };
        Ok(tasks
            .into_iter()
            .map(|task| Level::innermost(self.narrator.levels(&task.canonical())))
            .filter(|levels| !levels.is_empty())
            .collect())
    }
}
