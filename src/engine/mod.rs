//! Engines: from a configuration, the labelled next configurations.

pub(crate) mod any_action;
pub(crate) mod coverage;
pub(crate) mod jason;
pub(crate) mod lookahead;
pub(crate) mod native;
pub(crate) mod prolog;
pub(crate) mod tally;
pub(crate) mod tasks;

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::base::source::Span;
use crate::syntax::sit::event_of;
use crate::term::{Symbol, Term, sym};
use crate::theory::world::{Situation, Transition, Transitions, World};
pub use coverage::Assumption;
use coverage::Coverage;

/// Which of the desires, plans and intentions that could be chosen may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Select {
    /// Every one, as in the papers.
    Any,
    /// The first applicable plan, with every interleaving.
    First,
    /// Events in order, the first applicable plan, and intentions in turn.
    Jason,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Outcome {
    /// Nothing is left to do, and no intention was dropped.
    Success,
    /// Nothing is left to do, but an intention was dropped unfinished.
    Failed,
    /// Work is left, and nothing can move.
    Stuck,
    /// A limit cut the run short.
    Limit,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Success => "success",
            Self::Failed => "failed",
            Self::Stuck => "stuck",
            Self::Limit => "limit",
        })
    }
}

/// Whose move it is. The world's turn is any number of exogenous actions, and then `sense_act`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Turn {
    World,
    Agent,
}

#[derive(Clone)]
pub(crate) struct Config {
    /// The desires and intentions, in the engine's own form. Equal minds must behave alike.
    pub mind: Opaque,
    pub situation: Situation,
    pub turn: Turn,
}

impl PartialEq for Config {
    fn eq(&self, other: &Self) -> bool {
        let facts = &self.situation.facts;
        (&self.mind, &self.situation, self.turn) == (&other.mind, &other.situation, other.turn)
            && (!facts.order_counts || facts.is_ordered_as(&other.situation.facts))
    }
}

impl Eq for Config {}

impl Hash for Config {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.mind, &self.situation, self.turn).hash(hasher);
        if self.situation.facts.order_counts {
            self.situation.facts.hash_order(hasher);
        }
    }
}

/// The label of an edge.
#[derive(Clone, Debug, Default)]
pub(crate) struct Step {
    /// The action that shows in traces.
    pub action: Option<Term>,
    pub by_world: bool,
    /// True if the free fluents may have changed.
    pub changes_world: bool,
    /// In Jason's dialect: the agent that took the step. A run tells that only of an action.
    pub actor: Option<Symbol>,
    /// With [`Detail::messages`]: each `'.send'(To, Performative, Content)` that it sent, one for each receiver.
    pub sent: Vec<Term>,
    /// Printed lines, each `[agent] text`.
    pub output: Vec<String>,
    /// With [`Detail::movers`]: the desires and intentions that moved, each as a value that stays
    /// the same for as long as it does not move.
    pub movers: SmallVec<[Opaque; 2]>,
    /// With [`Detail::movers`], on one edge of a state: what waits there only for its own agent, and is not excused by that.
    pub held_up: Vec<Opaque>,
    /// True if time passes: a timer rings that was not yet due, or the world acts.
    pub takes_time: bool,
    /// With [`Detail::notes`], or when there is a warning.
    pub notes: Option<Box<Notes>>,
}

/// What a person may want to know of a step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// The intention that moved, in a few words.
    pub intention: Option<String>,
    /// The paper's rules, outermost first.
    pub rules: Vec<String>,
    /// The plans chosen and the steps done, in that order.
    pub places: Vec<Span>,
    /// Such as an intention that failed.
    pub warnings: Vec<Diagnostic>,
    /// The views that the step started from, if it has given values to free fluents in them.
    pub views: Option<Views>,
}

/// The theory's states in a configuration: the world's own, and then by address the one that each agent last perceived.
pub(crate) type Views = Vec<(Option<Symbol>, Option<Opaque>)>;

/// What a caller wants on each [`Step`], beyond its action and output.
#[derive(Clone, Copy, Default)]
pub(crate) struct Detail {
    pub notes: bool,
    pub movers: bool,
    pub messages: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Attitude {
    /// The goal is pending.
    Desires,
    /// A plan for the goal is under way.
    Intends,
}

/// One level of an intention, to show to a person.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub text: String,
    pub place: Option<Span>,
    /// True if it is a goal or an event that waits for a plan.
    pub is_desire: bool,
}

impl Level {
    /// A counterexample keeps the intentions after each step, so to show all levels would be quadratic.
    pub const SHOWN: usize = 16;

    /// The first few of an intention's levels, and a mark if there are more.
    pub fn innermost(levels: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut levels = levels.into_iter();
        let mut shown: Vec<_> = levels.by_ref().take(Self::SHOWN).collect();
        shown.extend(levels.next().map(|_| Self::new("…".into(), None)));
        shown
    }

    pub fn new(text: String, place: Option<Span>) -> Self {
        Self { text, place, is_desire: false }
    }

    pub fn desire(text: impl ToString, place: Option<Span>) -> Self {
        Self { text: text.to_string(), place, is_desire: true }
    }

    /// The desire that an event is.
    pub fn pending(event: &Term) -> Self {
        Self::desire(format_args!("{} (pending)", event.printed(crate::term::print::Notation::AgentSpeak)), None)
    }
}

/// What an engine is built for.
#[derive(Clone)]
pub(crate) struct Setup {
    pub world: World,
    /// The agent's name, for `.print`.
    pub name: String,
    pub select: Select,
    /// The goals that `intends` will be asked about. An engine may forget the others.
    pub watched: Vec<Term>,
    /// The contents of the messages that will be asked about.
    pub watched_contents: Vec<Term>,
    /// Of a program's own random numbers.
    pub seed: u64,
    pub purpose: Purpose,
    /// True if a run must take the steps of a search one by one, since a property watches it.
    pub shows_stages: bool,
    pub assumed: Vec<Assumption>,
    /// Beliefs for which an agent may learn a plan, as an earlier search has found.
    pub foreseen: Vec<Term>,
    pub coverage: Arc<Coverage>,
    /// In a run, a free world leaves agents that have come to rest alone for good once in this many times.
    pub persistence: usize,
    /// Where a search marks the plans and actions that its steps take.
    pub tally: Option<Arc<tally::Tally>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Run,
    Search,
    /// To replay a proof of the first release, whose steps in Jason's dialect were cut otherwise. Its clock ran from the
    /// start, or not at all.
    FirstFormat {
        has_clock: bool,
    },
}

impl Purpose {
    pub fn is_first_format(self) -> bool {
        matches!(self, Self::FirstFormat { .. })
    }
}

impl Setup {
    /// For a search in which every choice is open.
    pub fn new(world: World, name: String) -> Self {
        let (watched, watched_contents, shows_stages, assumed, foreseen, coverage, tally) = Default::default();
        let (select, purpose) = (Select::Any, Purpose::Search);
        Self {
            world,
            name,
            select,
            watched,
            watched_contents,
            seed: 0,
            purpose,
            shows_stages,
            assumed,
            foreseen,
            coverage,
            persistence: 32,
            tally,
        }
    }

    pub fn assumes(&self, assumption: Assumption) -> bool {
        self.assumed.contains(&assumption)
            || assumption == Assumption::InstantActions && self.select == Select::Jason
            || assumption == Assumption::Seed && self.purpose != Purpose::Search
    }

    /// Like [`Self::assumes`], where the assumption would keep something from the search. The verdict then names it.
    pub fn relies_on(&self, assumption: Assumption) -> bool {
        let is_assumed = self.assumes(assumption);
        if is_assumed {
            self.coverage.rely_on(assumption);
        }
        is_assumed
    }

    /// Records that the search tries only some of `what`.
    pub fn sample(&self, what: &str) {
        if !self.relies_on(Assumption::Seed) {
            self.coverage.leave_out(format!("the search cannot cover {what}; `--assume seed` settles for one"));
        }
    }

    /// True if every choice is open, and the world's turn depends on the theory's state alone.
    pub fn is_plain(&self) -> bool {
        let may_be_held_back = self.world.theory.is_some() && self.backlog().is_some();
        self.select == Select::Any && !self.world.declares_sensing() && !self.world.is_free() && !may_be_held_back
    }

    /// The least bound of [`Assumption::Backlog`].
    #[inline]
    pub fn backlog(&self) -> Option<usize> {
        self.assumed.iter().filter_map(|it| if let Assumption::Backlog(bound) = it { Some(*bound) } else { None }).min()
    }
}

/// Makes the seeded choices of a run.
pub(crate) struct Chooser(pub fastrand::Rng);

impl Chooser {
    /// One of `count` things. It draws only if there is a choice, so that both engines draw alike.
    pub fn index(&mut self, count: usize) -> usize {
        if count > 1 { self.0.u64(..count as u64) as usize } else { 0 }
    }

    /// Which of an action's `count` outcomes comes about: by chance in a theory, and the first in a belief base.
    pub fn outcome(&mut self, world: &World, count: usize) -> usize {
        if world.theory.is_some() { self.index(count) } else { 0 }
    }

    /// An outcome of the first instance among `transitions`.
    pub fn transition(&mut self, world: &World, mut transitions: Transitions) -> Option<Transition> {
        if transitions.len() > 1 {
            let first = transitions[0].action.clone();
            transitions.retain(|transition| transition.action == first);
            return Some(transitions.swap_remove(self.outcome(world, transitions.len())));
        }
        transitions.pop()
    }
}

pub(crate) type Edges = Vec<(Step, Config)>;

/// What a property asks of the agents.
#[derive(Clone, Copy)]
pub(crate) enum Question<'a> {
    Knows(&'a Term),
    Pursues(Attitude, &'a Term),
}

/// The agent's side of the graph of configurations. `system/turns.rs` adds the world's side, once for all engines.
pub(crate) trait Stepper: Any + Send + Sync {
    fn setup(&self) -> &Setup;

    /// The mind before the first sensing.
    fn start(&self) -> Result<Opaque>;

    /// The configuration that a run from `situation` starts in.
    fn begin(&self, situation: Situation) -> Result<Config> {
        Ok(Config { mind: self.start()?, situation, turn: Turn::World })
    }

    /// True if the world's turn ends in `sense_act`.
    fn senses(&self) -> bool {
        true
    }

    /// Takes in `situation.events` after sensing, and gives the turn to the agent. If that can go several ways,
    /// the first is made in place and the others are returned. `step` led here, and takes any notes.
    fn settle(&self, config: &mut Config, step: &mut Step, detail: Detail) -> Result<Edges>;

    /// Hears that the world has acted, and may do so again before the agent's turn.
    fn notice_world(&self, _config: &mut Config) {}

    /// Takes in a free event or message. False if nobody is there for it.
    fn deliver(&self, config: &mut Config, arrival: &Term) -> Result<bool> {
        let Some(event) = event_of(arrival) else { return Ok(false) };
        match arrival.args() {
            [_, force, _] if *force != Term::Atom(sym::SIGNAL) => self.receive(config, &event)?,
            _ => config.situation.events.push(event),
        }
        Ok(true)
    }

    /// The most events, messages and intentions that one agent has. Those that it is about to drop do not count.
    fn backlog(&self, config: &Config) -> Result<usize> {
        let mut settled = config.clone();
        let others = self.settle(&mut settled, &mut Step::default(), Detail::default())?;
        let least = others.iter().try_fold(self.agenda(&settled)?.len(), |least, (_, other)| {
            self.agenda(other).map(|agenda| agenda.len().min(least))
        });
        Ok(least?.max(config.situation.events.len()))
    }

    /// True if a change of what is known may give work to an agent that has none.
    fn reacts(&self, _config: &Config) -> bool {
        self.setup().world.watches().next().is_some()
    }

    /// True if the agents have nothing to do but to perceive, where that is a move of its own.
    fn only_perceives(&self, _config: &Config) -> bool {
        false
    }

    /// True if nothing is left to do or to sense, until the world brings something new.
    fn is_spent(&self, config: &Config) -> Result<bool> {
        let (world, situation) = (&self.setup().world, &config.situation);
        if !situation.events.is_empty() || !self.agenda(config)?.is_empty() {
            return Ok(false);
        }
        let sensing = if self.senses() { world.sensing(situation)? } else { Transitions::new() };
        sensing.iter().try_fold(true, |is_same, way| Ok(is_same && world.after(situation, way)? == *situation))
    }

    fn views(&self, config: &Config) -> Views {
        vec![(None, config.situation.state.clone())]
    }

    fn set_views(&self, config: &mut Config, mut views: Views) {
        config.situation.state = views.swap_remove(0).1;
    }

    /// Every move of the agent that the selection rule allows, with every outcome of its action.
    /// A move does at most one action, and as a rule gives the turn to the world.
    fn moves(&self, config: &Config, detail: Detail) -> Result<Edges>;

    /// Makes one of the moves, in place. An engine overrides it so as not to pay for the moves that are not taken.
    fn make_move(&self, config: &mut Config, chooser: &mut Chooser, detail: Detail) -> Result<Option<Step>> {
        Ok(choose_move(self.setup(), self.moves(config, detail)?, config, chooser))
    }

    /// True for a configuration of a run that a search takes to be within a step.
    fn passes_over(&self, _config: &Config) -> Result<bool> {
        Ok(false)
    }

    /// True if no desire or intention is left.
    fn is_finished(&self, config: &Config) -> Result<bool>;

    /// True if an intention has been dropped unfinished.
    fn has_failed(&self, _config: &Config) -> Result<bool> {
        Ok(false)
    }

    /// True if some agent has to make a move of its own to perceive the next change.
    fn has_onlookers(&self, _config: &Config) -> bool {
        false
    }

    /// True if the agents have been stopped, so that nothing can wake them.
    fn has_stopped(&self, _config: &Config) -> bool {
        false
    }

    /// True while a timer runs.
    fn has_timers(&self, _config: &Config) -> bool {
        false
    }

    /// Cuts a configuration with open values into those in which each question has one answer; none if it is such.
    fn cases(&self, _config: &Config, _questions: &mut dyn Iterator<Item = Question>) -> Result<Vec<Config>> {
        Ok(Vec::new())
    }

    /// The configuration as it would be if each agent knew what it could perceive.
    fn informed(&self, config: Config) -> Config {
        config
    }

    /// True if the agent has this attitude to some instance of `goal`. Events not yet taken in do not count.
    fn pursues(&self, config: &Config, attitude: Attitude, goal: &Term) -> Result<bool>;

    /// True if some instance of a property's formula is known.
    fn knows(&self, config: &Config, formula: &Term) -> Result<bool> {
        self.setup().world.knows(&config.situation, formula)
    }

    /// Whether a formula is true in the actual world; see [`World::holds`].
    fn holds(&self, config: &Config, formula: &Term) -> Result<Option<Vec<(bool, Situation)>>> {
        self.setup().world.holds(&config.situation, formula)
    }

    /// The instances of a formula that are known.
    fn instances(&self, config: &Config, formula: &Term) -> Result<Vec<Term>> {
        self.setup().world.instances(&config.situation, formula)
    }

    /// Hands the agent `+!g` from outside, or changes its beliefs by `+b` or `-b`, which raises that event.
    fn receive(&self, config: &mut Config, event: &Term) -> Result<()> {
        let world = &self.setup().world;
        if matches!(event.args()[0].view(), (sym::ACHIEVE | sym::TEST, [_])) {
            config.situation.events.push(event.clone());
        } else if let Some(transition) = world.transitions(&config.situation, event)?.first() {
            world.apply(&mut config.situation, transition)?;
        }
        Ok(())
    }

    /// Each way in which a Jason agent can do an action that it declares, outside its cycle.
    fn perform(&self, _config: &Config, _action: &Term) -> Result<Edges> {
        Ok(Edges::new())
    }

    /// What is known, to show to a person.
    fn known(&self, config: &Config) -> Result<Vec<Term>> {
        self.setup().world.known(&config.situation)
    }

    /// The same engine, a task at a time, if its setup allows that.
    fn tasks(&self) -> Option<&dyn tasks::Tasks> {
        None
    }

    /// Each desire and intention, innermost level first, to show to a person.
    fn agenda(&self, config: &Config) -> Result<Vec<Vec<Level>>>;
}

/// Takes one of `moves`: any, by chance, or under `Select::Jason` one outcome of the only move.
pub(crate) fn choose_move(setup: &Setup, mut moves: Edges, config: &mut Config, chooser: &mut Chooser) -> Option<Step> {
    if moves.is_empty() {
        return None;
    }
    let count = moves.len();
    let chosen =
        if setup.select == Select::Jason { chooser.outcome(&setup.world, count) } else { chooser.index(count) };
    let (step, next) = moves.swap_remove(chosen);
    *config = next;
    Some(step)
}

impl Step {
    /// The step in which `agent` does `action`. Sensing, belief updates and `.print` do not show in traces.
    pub fn doing(action: &Term, agent: &str) -> Self {
        match action.view() {
            (sym::PRINT, args) => {
                let text: String = args.iter().map(|arg| arg.canonical().plain_text()).collect();
                Self { output: vec![format!("[{agent}] {text}")], ..Self::default() }
            }
            (sym::SENSE_ACT, []) | (sym::PLUS | sym::MINUS | sym::REPLACE, [_]) => Self::default(),
            _ => Self { action: Some(action.clone()), ..Self::default() },
        }
    }

    /// One label for this step and a later part of the same edge.
    pub fn followed_by(mut self, later: Self) -> Self {
        self.action = self.action.or(later.action);
        self.output.extend(later.output);
        if let Some(later) = later.notes {
            let notes = self.notes();
            notes.rules.extend(later.rules);
            notes.places.extend(later.places);
            notes.warnings.extend(later.warnings);
        }
        self
    }

    pub fn notes(&mut self) -> &mut Notes {
        self.notes.get_or_insert_default()
    }
}

/// True if `event` is `+!G` for some instance of `goal`.
pub(crate) fn posts(event: &Term, goal: &Term) -> bool {
    matches!(event.view(), (sym::PLUS, [posted]) if matches!(posted.view(), (sym::ACHIEVE, [posted]) if posted.unifies_with(goal)))
}
