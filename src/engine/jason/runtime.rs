//! What stays the same throughout a run or a search.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::library::Library;
use super::records::TestCase;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::compile::jason::Loader;
use crate::compile::jason::plans::{Plan, PlanId};
use crate::compile::jason::project::{Project, Role};
use crate::engine::Setup;
use crate::syntax::asl::Action;
use crate::term::jason::{Predicate, Trigger, bare, map_core, show};
use crate::term::{Key, Symbol, Term, sym};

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

pub(crate) struct Runtime {
    pub loader: Arc<Loader>,
    /// The loader's plans at the start, which are quicker to reach here.
    pub plans: Vec<Arc<Plan>>,
    pub roles: Vec<Role>,
    pub settings: Settings,
    /// Its world has the theory, and none of the program.
    pub setup: Setup,
    pub actions: FxHashMap<Key, Vec<Action>>,
    /// The beliefs whose events are kept though no plan wants them, since a plan may be learnt in time. A search that
    /// meets a plan for any other starts again.
    pub(super) foreseen: Vec<Term>,
    /// See `stacks.rs`.
    pub(super) forgets_plans: bool,
    /// The plans that answer messages.
    kqml: Vec<PlanId>,
    /// Agents with the same plans share a library.
    libraries: Mutex<FxHashMap<Vec<PlanId>, Arc<Library>>>,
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
        let mut kqml = project.loader.kqml()?.plans.clone();
        if setup.purpose.is_first_format() {
            kqml.splice(..0, project.loader.kqml_of_first_format()?.plans.iter().copied());
        }
        let terms = written_terms(&project.loader);
        Ok(Self {
            kqml,
            forgets_plans: super::stacks::may_forget(&project.loader, &terms, &setup),
            loader: project.loader.clone(),
            plans: project.loader.plans.snapshot(),
            roles: project.roles.clone(),
            settings: settings.clone(),
            actions,
            foreseen: [likely_triggers(&terms), setup.foreseen.clone()].concat(),
            setup,
            libraries: Mutex::default(),
        })
    }

    #[inline]
    pub(super) fn may_learn_plan_for(&self, belief: &Term) -> bool {
        self.foreseen.iter().map(Predicate::of).any(|other| other.is_open() || other == Predicate::of(belief))
    }

    /// Takes note of a plan that an agent gets after its birth.
    pub(super) fn learn(&self, id: PlanId) {
        let plan = &self.loader.plans[id];
        if plan.trigger.kind.goal == sym::NONE && !self.may_learn_plan_for(&plan.trigger.literal) {
            self.setup.coverage.learn(most_general(&plan.trigger.literal));
        }
        plan.subplans.iter().for_each(|&inner| self.learn(inner));
    }

    pub fn has_made_plans(&self) -> bool {
        self.loader.plans.get(self.plans.len() as i64).is_some()
    }

    /// Calls `visit` on the terms of a plan, if a run has made it. Those from files hold no open value.
    pub fn each_term_of(&self, id: PlanId, visit: &mut dyn FnMut(&Term)) {
        if id.0 as usize >= self.plans.len() {
            let plan = &self.loader.plans[id];
            plan.trigger.each_term(visit);
            [&plan.label, &plan.context, &plan.body].into_iter().for_each(visit);
        }
    }

    /// True if the theory may know instances of a literal.
    pub(super) fn is_percept(&self, literal: &Term) -> bool {
        let predicate = Predicate::of(literal);
        self.setup.world.perceives(literal)
            && !predicate.is_open()
            && predicate.space == sym::DEFAULT
            && !predicate.key.name.name().starts_with('$')
    }

    /// The same for another search, which finds its own gaps.
    pub fn apart(&self) -> Self {
        Self {
            loader: self.loader.clone(),
            plans: self.plans.clone(),
            roles: self.roles.clone(),
            settings: self.settings.clone(),
            setup: Setup { coverage: Arc::default(), ..self.setup.clone() },
            actions: self.actions.clone(),
            foreseen: self.foreseen.clone(),
            forgets_plans: self.forgets_plans,
            kqml: self.kqml.clone(),
            libraries: Mutex::new(self.libraries.lock().clone()),
        }
    }

    pub(super) fn add_plans(&self, library: &mut Library, plans: &[PlanId]) -> Result<()> {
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

    pub(super) fn library(&self, plans: &[PlanId]) -> Result<Arc<Library>> {
        let mut libraries = self.libraries.lock();
        if let Some(library) = libraries.get(plans) {
            return Ok(library.clone());
        }
        let mut library = Library::default();
        self.add_plans(&mut library, plans)?;
        self.add_plans(&mut library, &self.kqml)?;
        Ok(libraries.entry(plans.to_vec()).or_insert(Arc::new(library)).clone())
    }
}

fn most_general(literal: &Term) -> Term {
    match Predicate::of(literal).is_open() {
        true => Term::Var(0),
        false => map_core(literal, |core| Term::compound(core.view().0, (0..core.args().len() as u32).map(Term::Var))),
    }
}

/// The program's own plans and initial beliefs.
fn written_terms(loader: &Loader) -> Vec<Term> {
    let plans = loader.plans.iter().map(|(_, plan)| plan).filter(|plan| !plan.is_built_in).map(Plan::to_term);
    plans.chain(loader.units().iter().flat_map(|unit| unit.beliefs.clone())).collect()
}

/// The beliefs that a program which learns plans names in a trigger.
fn likely_triggers(terms: &[Term]) -> Vec<Term> {
    let parts = || terms.iter().flat_map(Term::subterms);
    let teaches = |name: &str| [".add_plan", ".include", "tellHow", "askHow"].iter().any(|way| name.ends_with(way));
    if !parts().filter_map(Term::name).any(teaches) {
        return Vec::new();
    }
    let belief = |part: &Term| match part {
        Term::Str(text) => text.trim_start().starts_with(['+', '-', '@']).then_some(Term::Var(0)),
        _ => Trigger::from_term(part)
            .filter(|trigger| part.view().0 == sym::TRIGGER && trigger.kind.goal == sym::NONE)
            .map(|trigger| most_general(&trigger.literal)),
    };
    parts().filter_map(belief).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}
