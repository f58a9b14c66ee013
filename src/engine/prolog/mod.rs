//! The reference engine: a prelude and a program's clauses on embedded Scryer.
//!
//! Depth-first resolution never ends on the paper's own example. So Scryer resolves only as far as a
//! pause, and hands back the pending goals. Up to renaming, those and the situation are a configuration.

mod derive;
mod hooks;
pub(crate) mod narrators;
mod predicates;
mod translate;

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use super::lookahead::Lookahead;
use super::{Attitude, Config, Detail, Edges, Level, Select, Setup, Step, Stepper, Turn};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::opaque::Opaque;
use crate::base::source::Span;
use crate::compile::Logic;
use crate::scryer::{Machines, Wanted};
use crate::syntax::Sentence;
use crate::syntax::alp::Clause;
use crate::term::{Key, Term, sym};
use crate::theory::world::Situation;
use derive::{Derivation, Start, Streak, token};
use hooks::list_apart;
use predicates::Predicates;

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

pub(crate) struct PrologEngine {
    setup: Setup,
    text: String,
    machines: Machines,
    lookahead: Arc<Mutex<Lookahead>>,
    narrator: Arc<dyn Narrator>,
    /// `'$query'(Answer)`, whose body is the goal.
    query: Term,
    /// The place of each compiled clause.
    places: Vec<Span>,
    /// Those of `translate::QUESTIONS` that the prelude defines.
    questions: Vec<Key>,
    senses: bool,
    /// The predicates that `:- cycle` and `:- choice` declare.
    cycle: Vec<Key>,
    choice: Vec<Key>,
    has_selection: bool,
    has_repeats: bool,
    sorts: bool,
    /// True if a pause at a recursive predicate is a configuration. Search is then fair to infinite recursion,
    /// but a dead end looks like a stuck run, so only `query` wants it.
    shows_repeats: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Mind {
    /// `m(Answer, Goals)`, with its variables numbered in order.
    pending: Term,
    /// What `knows(goals(E))` gives.
    delivered: Term,
    /// A derivation may do several actions before it pauses. Those still to show, the next one last,
    /// and whose turn it is after them.
    script: Vec<(Term, Situation)>,
    after_script: Turn,
    is_stuck: bool,
    streak: Streak,
}

impl Mind {
    fn goals(&self) -> &Term {
        &self.pending.args()[1]
    }

    /// The lists of desires and intentions that the paused goal holds, as one.
    fn tasks(&self) -> impl Iterator<Item = &Term> {
        self.goals().items().take(1).flat_map(Term::args).flat_map(Term::items)
    }
}

impl PrologEngine {
    /// An engine whose runs are the derivations of `goal`. An answer lists the values of its variables.
    pub fn new(logic: &Logic, goal: &Sentence, setup: Setup, narrator: Arc<dyn Narrator>) -> Result<Self> {
        let is_named = |var: &u32| !goal.scope.names[*var as usize].name().starts_with('_');
        let query = Term::compound("$query", [Term::list((0..goal.scope.var_count()).filter(is_named).map(Term::Var))]);
        let predicates = Predicates::new(
            logic,
            &Clause { head: query.clone(), body: goal.term.clone(), scope: goal.scope.clone() },
        )?;
        Ok(Self {
            text: translate::translate(logic, &predicates, &setup, query.key()),
            machines: Machines::default(),
            lookahead: Arc::default(),
            narrator,
            query: query.canonical(),
            places: logic.compiled.iter().map(|clause| clause.scope.span.clone()).collect(),
            questions: translate::QUESTIONS
                .map(|(name, arity)| Key::new(name, arity))
                .into_iter()
                .filter(|&key| predicates.is_defined(key))
                .collect(),
            senses: translate::cycle_senses(logic, &predicates),
            cycle: logic.prelude.cycle.clone(),
            choice: logic.prelude.choice.clone(),
            has_selection: !logic.prelude.selection.is_empty(),
            has_repeats: !predicates.revisited.is_empty(),
            sorts: logic.prelude.unordered && setup.select != Select::Jason,
            shows_repeats: false,
            setup,
        })
    }

    /// Makes the engine fit for `query`.
    pub fn for_answers(self) -> Self {
        Self { shows_repeats: self.setup.select != Select::Jason, ..self }
    }

    /// The values of the goal's named variables, if its derivation has ended in success.
    pub fn answer(config: &Config) -> Option<Term> {
        let mind: &Mind = config.mind.get();
        (*mind.goals() == Term::NIL && mind.script.is_empty() && !mind.is_stuck).then(|| mind.pending.args()[0].clone())
    }

    fn edges(&self, config: &Config, detail: Detail) -> Result<Edges> {
        let mind: &Mind = config.mind.get();
        mind.streak.check(&mind.pending)?;
        let wanted = if self.setup.select == Select::Jason { Wanted::First } else { Wanted::All };
        let with_notes = detail.notes || detail.movers;
        let start = Start {
            pending: &mind.pending,
            delivered: &mind.delivered,
            situation: &config.situation,
            wanted,
            with_notes,
        };
        let derivations = if self.has_repeats && !self.shows_repeats {
            self.derive_past_repeats(start)?
        } else {
            self.derive(start)?
        };
        let mut seen = FxHashSet::default();
        let mut edges: Edges =
            derivations.into_iter().map(|derivation| self.edge(config, derivation, detail)).collect();
        edges.retain(|(step, next)| {
            seen.insert((step.action.clone(), step.output.clone(), step.movers.clone(), next.clone()))
        });
        Ok(edges)
    }

    fn edge(&self, from: &Config, derivation: Derivation, detail: Detail) -> (Step, Config) {
        let Derivation { kind, pending, delivered, actions: mut script, notes, .. } = derivation;
        let after_script = if matches!(kind, "cycle" | "acted") { Turn::World } else { Turn::Agent };
        let pending = if self.sorts && matches!(kind, "cycle" | "choice") { sorted(&pending) } else { pending };
        script.reverse();
        let recurs = kind == "again" && script.is_empty();
        let streak = if recurs { from.mind.get::<Mind>().streak.after(&pending) } else { Streak::default() };
        let (mut step, next) = self.play(
            Mind { pending, delivered, script, after_script, is_stuck: kind == "stuck", streak },
            &from.situation,
        );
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
        (step, next)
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

    /// Does the next action of the script, if there is one.
    fn play(&self, mut mind: Mind, situation: &Situation) -> (Step, Config) {
        let (step, situation) = match mind.script.pop() {
            Some((action, after)) => (Step::doing(&action, &self.setup.name), after),
            None => (Step::default(), situation.clone()),
        };
        let turn =
            if mind.script.is_empty() { std::mem::replace(&mut mind.after_script, Turn::Agent) } else { Turn::Agent };
        (step, Config { mind: Opaque::new(mind), situation, turn })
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
        let goal = translate::direct(&question, token(Term::NIL, false), Term::Var(question.var_bound()));
        Ok(Some(!self.job(&Term::NIL, &goal, &config.situation, &[], Wanted::First)?.0.is_empty()))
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
        let pending = Term::compound("m", [self.query.args()[0].clone(), Term::list([self.query.clone()])]);
        let unstarted = Mind {
            pending,
            delivered: Term::NIL,
            script: Vec::new(),
            after_script: Turn::Agent,
            is_stuck: false,
            streak: Streak::default(),
        };
        Ok(Opaque::new(unstarted))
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
        if self.choice.is_empty() || !self.leave_choice(config.mind.get_mut()) {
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
        if !mind.script.is_empty() {
            let (step, next) = self.play(mind.clone(), &config.situation);
            // The agent has no choice here, so no task is passed over.
            return Ok(vec![(Step { by_world: true, ..step }, next)]);
        }
        if mind.is_stuck || *mind.goals() == Term::NIL { Ok(Edges::new()) } else { self.edges(config, detail) }
    }

    fn is_finished(&self, config: &Config) -> Result<bool> {
        Ok(Self::answer(config).is_some() || self.ask("finished", config, None)? == Some(true))
    }

    fn has_failed(&self, config: &Config) -> Result<bool> {
        Ok(self.ask("failed", config, None)? == Some(true))
    }

    fn pursues(&self, config: &Config, attitude: Attitude, goal: &Term) -> Result<bool> {
        let name = if attitude == Attitude::Desires { "desires" } else { "intends" };
        let undefined = || {
            Error::from(
                Diagnostic::error(format!("this semantics does not say what the agent {name}"))
                    .help(format!("define `{name}/2` in its prelude")),
            )
        };
        let is_delivered = || config.mind.get::<Mind>().delivered.items().any(|event| super::turns::posts(event, goal));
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
