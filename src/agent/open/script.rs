//! What each agent runs, in one shape for every language.

use std::sync::Arc;

use crate::agent::lints::Outline;
use crate::base::source::Span;
use crate::base::with_stack;
use crate::compile::jason::plans::PlanId;
use crate::compile::jason::project::Project;
use crate::compile::jason::{Loader, Unit};
use crate::syntax::Scope;
use crate::syntax::asl::{Action, Program};
use crate::term::jason::{Kind, Trigger, core};
use crate::term::{Symbol, Term, literals, sym};

/// How a language goes through a plan.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Control {
    /// One answer to the context, and then the steps in order.
    InOrder,
    /// The same, but if a step fails, each other answer is tried.
    Retrying,
    /// The outline lists the steps, and does not say how they follow each other.
    Outlined,
}

/// The programs of all agents.
pub(crate) struct Cast {
    pub(super) scripts: Vec<Script>,
    /// The declarations of all.
    pub(super) actions: Vec<Action>,
    pub(super) control: Control,
    pub(super) goals_are_conditions: bool,
    /// `None` but in Jason's dialect.
    pub(super) loader: Option<Arc<Loader>>,
}

/// A program, and the agents that run it.
#[derive(Default)]
pub(super) struct Script {
    pub names: Vec<Symbol>,
    /// True if agents that a plan creates run it too. Their names depend on which are taken then.
    pub has_newborns: bool,
    pub beliefs: Vec<Term>,
    pub goals: Vec<(Term, Span)>,
    /// The head and the body of each.
    pub rules: Vec<(Term, Term, Span)>,
    pub plans: Vec<Plan>,
    pub actions: Vec<Action>,
}

pub(super) struct Plan {
    /// `None` for a motivation, whose context raises its events.
    pub trigger: Option<Trigger>,
    pub context: Term,
    pub until: Option<Term>,
    /// A list of steps, or a body of Jason's.
    pub body: Term,
    pub subplans: Vec<Plan>,
    pub place: Span,
    /// Each occurrence of a variable in its text, where the outline may lack some.
    pub variables: Option<Term>,
}

impl Plan {
    /// All its terms, with those of its subplans.
    pub fn whole(&self) -> Term {
        let own = [self.context.clone(), self.body.clone()].into_iter().chain(self.until.clone());
        let inner = self.subplans.iter().map(|plan| with_stack(|| plan.whole()));
        Term::list(own.chain(self.trigger.as_ref().map(Trigger::subject)).chain(inner))
    }
}

impl Cast {
    pub(crate) fn of_outline(outline: &Outline, name: &str, control: Control) -> Self {
        let program = &outline.program;
        let plan = |trigger, context: &Term, body: &[Term], scope: &Scope| Plan {
            trigger,
            context: context.clone(),
            until: None,
            body: Term::list(body.iter().cloned()),
            subplans: Vec::new(),
            place: scope.span.clone(),
            variables: (control == Control::Outlined).then(|| {
                Term::list(scope.mentions.iter().map(|(term, _)| term.clone()).filter(|it| matches!(it, Term::Var(_))))
            }),
        };
        let plans = program.plans.iter().map(|it| {
            let trigger = Trigger::from_term(&it.trigger).unwrap_or_else(|| Trigger::new(Kind::ADDED, &it.trigger));
            plan(Some(trigger), &it.context, &it.body, &it.scope)
        });
        let motivations =
            program.motivations.iter().map(|it| plan(None, &it.condition, std::slice::from_ref(&it.goal), &it.scope));
        let beliefs = program.beliefs.iter().map(|belief| &belief.term).chain(program.belief_bases.iter().flatten());
        let script = Script {
            names: vec![Symbol::new(name)],
            has_newborns: false,
            beliefs: beliefs.cloned().collect(),
            goals: program.goals.iter().map(|goal| (goal.term.clone(), goal.scope.span.clone())).collect(),
            rules: program.rules.iter().map(|it| (it.head.clone(), it.body.clone(), it.scope.span.clone())).collect(),
            plans: plans.chain(motivations).collect(),
            actions: program.actions.clone(),
        };
        let (actions, goals_are_conditions) = (program.actions.clone(), outline.goals_are_conditions);
        Self { scripts: vec![script], actions, control, goals_are_conditions, loader: None }
    }

    /// The outline gives the places of rules. What has no place of its own is at `home`.
    pub(crate) fn of_project(project: &Project, outline: &Program, home: &Span) -> Self {
        let mut casting = Casting { loader: &project.loader, outline, home, born: Vec::new() };
        let mut scripts: Vec<_> = project.roles.iter().map(|role| casting.script(&role.names, &role.unit)).collect();
        while let Some(unit) = casting.born.get(scripts.len() - project.roles.len()).cloned() {
            scripts.push(Script { has_newborns: true, ..casting.script(&[], &unit) });
        }
        let actions = project.loader.units().iter().flat_map(|unit| unit.actions.clone()).collect();
        let loader = Some(project.loader.clone());
        Self { scripts, actions, control: Control::InOrder, goals_are_conditions: false, loader }
    }

    pub(super) fn is_jason(&self) -> bool {
        self.loader.is_some()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = Symbol> {
        self.scripts.iter().flat_map(|script| script.names.iter().copied())
    }

    pub(super) fn is_one_agent(&self) -> bool {
        self.names().count() == 1 && self.scripts.iter().all(|script| !script.has_newborns)
    }

    /// The scripts that an agent of this name may run.
    pub(super) fn run_by(&self, name: &Term) -> Vec<usize> {
        let all = 0..self.scripts.len();
        let name = match name {
            Term::Atom(name) => *name,
            Term::Str(name) => Symbol::new(name),
            _ => return all.collect(),
        };
        all.filter(|&at| self.scripts[at].has_newborns || self.scripts[at].names.contains(&name)).collect()
    }
}

struct Casting<'a> {
    loader: &'a Loader,
    outline: &'a Program,
    home: &'a Span,
    /// The files of created agents.
    born: Vec<Arc<Unit>>,
}

fn add_once(units: &mut Vec<Arc<Unit>>, unit: Arc<Unit>) {
    if !units.iter().any(|other| Arc::ptr_eq(other, &unit)) {
        units.push(unit);
    }
}

impl Casting<'_> {
    fn script(&mut self, names: &[Symbol], unit: &Arc<Unit>) -> Script {
        let (mut script, mut units) = (Script { names: names.to_vec(), ..Script::default() }, vec![unit.clone()]);
        let mut taken = 0;
        while let Some(unit) = units.get(taken).cloned() {
            taken += 1;
            for belief in &unit.beliefs {
                match belief.view() {
                    (sym::NECK, [head, body]) => {
                        script.rules.push((head.clone(), body.clone(), self.place(head, body)))
                    }
                    _ => script.beliefs.push(belief.clone()),
                }
            }
            script.goals.extend(unit.goals.iter().map(|goal| (goal.clone(), self.home.clone())));
            script.actions.extend_from_slice(&unit.actions);
            for plan in unit.plans.iter().map(|id| self.plan(*id)).collect::<Vec<_>>() {
                plan.whole().subterms().for_each(|call| self.follow(call, &plan.place, &mut script, &mut units));
                script.plans.extend(quoted_plans(&plan));
                script.plans.push(plan);
            }
        }
        script
    }

    /// Takes in the file that a call names. If that cannot be read, the call will fail.
    fn follow(&mut self, call: &Term, place: &Span, script: &mut Script, units: &mut Vec<Arc<Unit>>) {
        let (name, args) = call.named();
        let (file, space, into) = match (name.trim_start_matches("jason.stdlib"), args) {
            (".create_agent", [_, Term::Str(file), ..]) => (file, sym::DEFAULT, &mut self.born),
            (".include", [Term::Str(file), Term::Atom(space)]) => (file, *space, units),
            (".create_agent", [_]) => return add_once(&mut self.born, EMPTY.clone()),
            (".clone", _) => return script.has_newborns = true,
            _ => return,
        };
        let found = self.loader.find(file, Some(place.source()));
        found.and_then(|source| self.loader.unit(&source, space)).into_iter().for_each(|unit| add_once(into, unit));
    }

    fn plan(&self, id: PlanId) -> Plan {
        let plan = &self.loader.plans[id];
        Plan {
            trigger: Some(plan.trigger.clone()),
            context: plan.context.clone(),
            until: plan.until.clone(),
            body: plan.body.clone(),
            subplans: plan.subplans.iter().map(|id| with_stack(|| self.plan(*id))).collect(),
            place: plan.span.as_ref().unwrap_or(self.home).clone(),
            variables: None,
        }
    }

    fn place(&self, head: &Term, body: &Term) -> Span {
        let keys = |formula| literals(formula).into_iter().map(|literal| core(literal).key());
        let rules = self.outline.rules.iter().filter(|rule| core(&rule.head).key() == core(head).key());
        let nearest = rules.min_by_key(|rule| !keys(&rule.body).eq(keys(body)));
        nearest.map_or(self.home, |rule| &rule.scope.span).clone()
    }
}

/// The plans in braces within a plan, which the agent may come to have.
fn quoted_plans(outer: &Plan) -> Vec<Plan> {
    let plan = |part: &Term| {
        let (sym::PROCEDURE, [_, trigger, context, body]) = part.view() else { return None };
        let (trigger, place) = (Some(Trigger::from_term(trigger)?), outer.place.clone());
        let (context, body) = (context.clone(), body.clone());
        Some(Plan { trigger, context, until: None, body, subplans: Vec::new(), place, variables: None })
    };
    outer.body.subterms().filter_map(plan).collect()
}

/// What an agent that is created without a file starts with.
static EMPTY: std::sync::LazyLock<Arc<Unit>> = std::sync::LazyLock::new(Arc::default);
