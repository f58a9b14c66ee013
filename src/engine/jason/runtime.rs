//! What stays the same throughout a run or a search, and the making of agents.

use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::beliefs::Beliefs;
use super::host::{Host, Mind};
use super::library::Library;
use super::society::{Alarm, Society};
use super::solve::Solver;
use super::stdlib::{TestCase, seeded};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::compile::jason::plans::{Plan, PlanId};
use crate::compile::jason::project::{Project, Role};
use crate::compile::jason::{Loader, Unit};
use crate::engine::Setup;
use crate::syntax::asl::Action;
use crate::term::jason::{Kind, Predicate, Trigger, bare, show};
use crate::term::{Bindings, Key, Symbol, Term, sym};
use crate::theory::limits::within;

/// An internal action in Rust: from the arguments of a call, those of each answer.
pub(crate) type InternalAction = Arc<dyn Fn(&[Term]) -> Result<Vec<Vec<Term>>> + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub internal_actions: Vec<(Symbol, InternalAction)>,
    /// Under `agentlp test`, time is simulated, and an action that nothing declares fails, as in Jason.
    pub tests: Option<TestLog>,
}

/// Where a run leaves the results of its tests.
pub(crate) type TestLog = Arc<Mutex<Vec<TestCase>>>;

impl Settings {
    #[inline]
    pub fn is_testing(&self) -> bool {
        self.tests.is_some()
    }
}

pub(super) struct Runtime {
    pub loader: Arc<Loader>,
    /// The loader's plans at the start, which are quicker to reach here.
    pub plans: Vec<Arc<Plan>>,
    pub roles: Vec<Role>,
    pub settings: Settings,
    /// Its world has the theory, and none of the program.
    pub setup: Setup,
    pub actions: FxHashMap<Key, Vec<Action>>,
    /// The literals whose coming and going some plan reacts to.
    pub watched: Vec<Term>,
    pub learns_plans: bool,
    pub reads_clock: bool,
    pub creates_agents: bool,
    kqml: Arc<Unit>,
    /// Agents with the same plans share a library.
    libraries: Mutex<FxHashMap<Vec<PlanId>, Arc<Library>>>,
    started: Instant,
}

impl Runtime {
    pub fn new(project: &Project, settings: &Settings, setup: Setup) -> Result<Self> {
        let units = project.loader.units();
        let mut actions = FxHashMap::<_, Vec<Action>>::default();
        for action in units
            .iter()
            .flat_map(|unit| &unit.actions)
            .filter(|action| !setup.world.is_theory_action(action.head.key()))
        {
            let known = actions.entry(action.head.key()).or_default();
            if known.iter().all(|other| other.scope.span != action.scope.span) {
                known.push(action.clone());
            }
        }
        let (mut names, mut watched) = (FxHashSet::default(), indexmap::IndexSet::new());
        let plans = project.loader.plans.iter().map(|(_, plan)| plan).filter(|plan| !plan.is_built_in);
        let rules = units.iter().flat_map(|unit| &unit.beliefs).filter(|belief| belief.view().0 == sym::NECK);
        for whole in plans.map(|plan| plan.to_term()).chain(rules.cloned()) {
            for part in whole.subterms() {
                names.insert(part.view().0);
                // A trigger in a string may be any.
                let has_text = || {
                    part.subterms()
                        .any(|inner| matches!(inner, Term::Str(text) if text.trim_start().starts_with(['+', '-', '@'])))
                };
                watched.extend(
                    (matches!(part.name(), Some(".wait" | ".add_plan" | ".send")) && has_text())
                        .then_some(Term::Var(0)),
                );
                let trigger = Trigger::from_term(part).filter(|_| matches!(part.view().0, sym::TRIGGER | sym::BODY));
                watched.extend(
                    trigger.filter(|trigger| trigger.kind.goal == sym::NONE).map(|trigger| trigger.literal.canonical()),
                );
            }
        }
        let mentions = |wanted: &[&str]| wanted.iter().any(|name| names.contains(&Symbol::new(name)));
        let learns_plans = mentions(&[".add_plan", ".include", "tellHow", "askHow"]);
        Ok(Self {
            kqml: project.loader.kqml()?,
            loader: project.loader.clone(),
            plans: project.loader.plans.snapshot(),
            roles: project.roles.clone(),
            settings: settings.clone(),
            actions,
            watched: watched.into_iter().collect(),
            reads_clock: mentions(&[".time", ".date", ".nano_time", "system.time", "check_performance"]),
            learns_plans,
            creates_agents: mentions(&[".create_agent", ".clone", "create_mock_agent"]),
            setup,
            libraries: Mutex::default(),
            started: Instant::now(),
        })
    }

    /// Brings a run's clock up to date.
    pub fn wind(&self, society: &mut Society) {
        if !self.settings.is_testing() {
            society.now = society.now.max(self.started.elapsed().as_micros() as i64);
        }
    }

    /// The instances of a literal that the theory knows.
    pub fn known_instances(&self, literal: &Term, state: &Opaque) -> Result<Vec<Term>> {
        let (world, predicate) = (&self.setup.world, Predicate::of(literal));
        let is_askable =
            !predicate.is_open() && predicate.space == sym::DEFAULT && !predicate.key.name.name().starts_with('$');
        match &world.theory {
            Some(theory) if is_askable && world.asks_theory(literal) => {
                within(&world.budget, || theory.knows(&literal.canonical(), state))
            }
            _ => Ok(Vec::new()),
        }
    }

    fn add_plans(&self, library: &mut Library, plans: &[PlanId]) -> Result<()> {
        let all = &self.loader.plans;
        for &id in plans {
            match library.labelled(&all[id].label).map(|other| &all[other]) {
                None => library.add(id, false, all),
                Some(other) if other.content() == all[id].content() => {}
                Some(other) => {
                    let clash =
                        Diagnostic::error(format!("two plans have the label `{}`", show(bare(&other.label), &[])));
                    let places = all[id].span.iter().chain(&other.span).cloned();
                    return Err(places.fold(clash, Diagnostic::at).help("give one of them another label").into());
                }
            }
        }
        Ok(())
    }

    pub fn library(&self, plans: &[PlanId]) -> Result<Arc<Library>> {
        let mut libraries = self.libraries.lock();
        if let Some(library) = libraries.get(plans) {
            return Ok(library.clone());
        }
        let mut library = Library::default();
        self.add_plans(&mut library, plans)?;
        self.add_plans(&mut library, &self.kqml.plans)?;
        Ok(libraries.entry(plans.to_vec()).or_insert(Arc::new(library)).clone())
    }
}

impl Mind {
    /// That of no agent.
    pub fn blank() -> Self {
        Self::new(sym::NONE, Arc::default(), 0)
    }

    pub fn new(name: Symbol, library: Arc<Library>, seed: u64) -> Self {
        Self {
            last_id: 0,
            name,
            beliefs: Beliefs::default(),
            library,
            random: seeded(seed, name),
            questions: Vec::new(),

            properties: Vec::new(),
            is_asleep: false,
        }
    }
}

impl Host<'_> {
    /// Adds the plans and beliefs of a file, and gives the events of its beliefs and goals.
    pub fn take_in(&mut self, unit: &Unit) -> Result<Vec<Trigger>> {
        self.runtime.add_plans(Arc::make_mut(&mut self.mind.library), &unit.plans)?;
        Ok(self.adopt(unit))
    }

    fn adopt(&mut self, unit: &Unit) -> Vec<Trigger> {
        let mut events = Vec::new();
        // Each belief goes in front, so that they end up as they were written.
        for belief in unit.beliefs.iter().rev() {
            let head = if let (sym::NECK, [head, _]) = belief.view() { head } else { belief };
            if !self.runtime.setup.world.is_theory_fluent(bare(head)) {
                let value = self.worked_out(belief);
                let event = self.believe(&value, false).filter(|_| value.is_ground());
                events.extend(event.filter(|event| self.has_plan_for(event, &Term::NIL)));
            }
        }
        events.extend(unit.goals.iter().map(|goal| Trigger::own(Kind::ACHIEVE, self.worked_out(goal))));
        events
    }

    fn worked_out(&mut self, term: &Term) -> Term {
        if !term.has_arithmetic() {
            return term.clone();
        }
        Solver { host: self, agenda: &(), bindings: &mut Bindings::for_term(term), plan: None, names: &[] }
            .evaluate(term)
    }

    /// Makes an agent, which joins the others when this cycle ends.
    pub fn give_birth(&mut self, name: Symbol, unit: &Unit) -> Result<()> {
        let mut child = Mind::new(name, self.runtime.library(&unit.plans)?, self.runtime.setup.seed);
        self.freeze_choices();
        std::mem::swap(self.mind, &mut child);
        let events = self.adopt(unit);
        std::mem::swap(self.mind, &mut child);
        let position = self.society.enrol(name);
        events.into_iter().for_each(|event| self.society.ring(position, Alarm::Event(event)));
        self.scratch.births.push((position, child));
        Ok(())
    }
}
