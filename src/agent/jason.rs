//! Jason's dialect: one agent's file, or a `.mas2j` project.

use std::path::PathBuf;

use super::checks;
use super::language::{Language, prelude};
use super::lints::Outline;
use super::open::Cast;
use super::sites::PlanSite;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::compile::Logic;
use crate::compile::jason::clauses;
use crate::compile::jason::code::Op;
use crate::compile::jason::project::{Project, Root};
use crate::compile::prelude::Prelude;
use crate::engine::jason::checks::unknown_calls;
use crate::engine::jason::native::Native;
use crate::engine::jason::prolog::{outline, reference, uncalled};
use crate::engine::jason::runtime::Settings;
use crate::engine::prolog::Predicates;
use crate::engine::tally::Sign;
use crate::engine::{Select, Setup, Stepper};
use crate::syntax::alp::parse_goal;
use crate::syntax::asl::{Program, Step};
use crate::system::System;
use crate::term::jason::core;
use crate::term::{Key, Symbol, Term, sym};
use crate::theory::AnyTheory;
use crate::theory::world::World;

/// What a Jason program may need besides its own file.
#[derive(Clone, Default)]
pub(crate) struct Surroundings {
    pub search_path: Vec<PathBuf>,
    pub settings: Settings,
}

pub(super) struct Jason {
    /// The file as it was parsed, until it is linked.
    root: Option<Root>,
    project: Project,
    outline: Program,
    settings: Settings,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Language>> {
    let root = Some(Root::parse(source)?);
    Ok(Box::new(Jason {
        root,
        project: Project::default(),
        outline: Program::default(),
        settings: Settings::default(),
    }))
}

/// True if a prelude of the user's is a variant of `prelude/jason.pl`.
pub(super) fn is_prelude(source: &Source) -> bool {
    Prelude::parse(source).is_ok_and(|prelude| {
        [("cycle", 3), ("has_work", 2)]
            .iter()
            .all(|(name, arity)| prelude.clauses.iter().any(|clause| clause.head.key() == Key::new(*name, *arity)))
    })
}

/// The warnings about a variant. It fails if that calls what is not defined.
pub(super) fn check_variant(logic: &Logic) -> Result<Vec<Diagnostic>> {
    let called = parse_goal(&Source::new("Jason's host", "cycle(_, _, _), has_work(_, _)"))?;
    Predicates::new(&outline(logic)?)?.add_goal(&called.term, &called.scope, &[])?;
    Ok(uncalled(logic))
}

/// True if a step or an action changes the literal's predicate, or a message or another call may hold it.
pub(super) fn may_change(outline: &Program, literal: &Term) -> bool {
    let is_same = |other: &Term| core(other).key() == core(literal).key();
    let changes = |step: &Term| match Step::of(step) {
        Step::Update(belief) => is_same(belief) || !core(belief).is_callable(),
        _ => match step.named() {
            (".send", [_, _, content, ..])
            | (".broadcast", [_, content])
            | (".abolish" | ".asserta" | ".assertz", [content]) => {
                content.subterms().any(is_same) || !core(content).is_callable()
            }
            _ => false,
        },
    };
    outline.plans.iter().flat_map(|plan| &plan.body).any(changes)
        || outline.actions.iter().flat_map(|action| action.adds.iter().chain(&action.deletes)).any(is_same)
}

impl Jason {
    fn read_files(&mut self, surroundings: &Surroundings, has_theory: bool) -> Result<()> {
        if let Some(root) = self.root.take() {
            (self.project, self.outline) = root.link(&surroundings.search_path, has_theory)?;
        }
        Ok(())
    }
}

impl Language for Jason {
    fn program(&self) -> &Program {
        &self.outline
    }

    fn has_agents(&self) -> bool {
        true
    }

    fn agents(&self) -> Vec<Symbol> {
        self.project.roles.iter().flat_map(|role| role.names.iter().copied()).collect()
    }

    fn is_function(&self, term: &Term) -> bool {
        self.project.loader.lowered(&term.map_args(|_| Term::NIL)).view().0 == sym::FUNCTION
    }

    /// Each agent keeps its own beliefs and goals, so the world has only the theory, and the actions and rules
    /// by which to tell what is the theory's.
    fn link(&mut self, theory: Option<AnyTheory>, surroundings: Surroundings, _: bool) -> Result<World> {
        self.read_files(&surroundings, theory.is_some())?;
        self.settings = surroundings.settings;
        if self.settings.is_testing() {
            self.project.add_tester()?;
        }
        let actions = self.outline.actions.iter().filter(|action| action.head.view().0 != sym::SENSE_ACT);
        World::new(
            &Program { actions: actions.cloned().collect(), rules: self.outline.rules.clone(), ..Program::default() },
            theory,
            false,
        )
    }

    fn outline(&self) -> Option<Outline<'_>> {
        Some(Outline::of_jason(&self.outline))
    }

    fn sites(&self, _: bool) -> Vec<PlanSite> {
        let plans = self.project.loader.plans.iter().filter(|(_, plan)| !plan.is_built_in);
        let sites = plans.filter_map(|(_, plan)| {
            let place = plan.span.clone()?;
            let acting = plan.code.instructions.iter().filter(|step| matches!(step.op, Op::Act));
            let acting = acting.filter(|step| step.operand != Term::Atom(sym::SENSE_ACT));
            let mut steps: Vec<_> = acting.filter_map(|step| Some(place.source.span(step.place()?))).collect();
            steps.sort_by_key(|step| step.range.start);
            let actions = steps.into_iter().map(|step| (step.clone(), Sign::ActsAt(step))).collect();
            Some(PlanSite { place, is_initial: false, actions })
        });
        sites.collect()
    }

    fn cast(&mut self, source: &Source, surroundings: &Surroundings) -> Result<Option<Cast>> {
        self.read_files(surroundings, true)?;
        Ok(Some(Cast::of_project(&self.project, &self.outline, &source.span(0..0))))
    }

    fn prepare(&self, world: &mut World) -> Vec<Diagnostic> {
        let mut found = checks::against_world(&self.outline, world);
        found.extend(unknown_calls(&self.project.loader, &self.settings, &self.outline));
        found
    }

    fn logic(&self, own_prelude: Option<&Source>, _: Select) -> Result<Logic> {
        clauses::logic(&self.project.loader, prelude(own_prelude, "jason")?)
    }

    fn reference(&self, own_prelude: Option<&Source>, setup: Setup) -> Result<Option<Box<dyn Stepper>>> {
        let reasoner = reference(&self.logic(own_prelude, setup.select)?, setup.select)?;
        Ok(Some(Box::new(System::new(reasoner, &self.project, &self.settings, setup)?)))
    }

    fn native(&self, setup: Setup) -> Result<Option<Box<dyn Stepper>>> {
        Ok(Some(Box::new(System::new(Native, &self.project, &self.settings, setup)?)))
    }
}
