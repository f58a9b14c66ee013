//! What a property, a query or a person may ask of the agents, or tell them.

use indexmap::IndexSet;

use super::agents::{Agent, Population, System};
use super::inquiry::Inquiry;
use super::link::{Aftermath, Chance, Link};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::engine::jason::actor::{Actor, Scratch};
use crate::engine::jason::agenda::{Agenda, State, Task, names_among, show_trigger};
use crate::engine::jason::cycle::Reasoner;
use crate::engine::jason::port::{Address, Alarm};
use crate::engine::jason::solve::Solver;
use crate::engine::{Attitude, Config, Detail, Edges, Level, Question, Step};
use crate::term::jason::{FROM_SELF, Kind, Trigger, show, unknown};
use crate::term::{Bindings, Symbol, Term, literals, sym};
use crate::theory::world::Situation;

impl<R: Reasoner> System<R> {
    /// The answer to a question. If chance could make it another, the search has a gap.
    pub(super) fn sure_answer<T: Default + PartialEq>(
        &self,
        config: &Config,
        ask: impl Fn(&Inquiry) -> Result<T>,
    ) -> Result<T> {
        let mut first = None;
        self.inquire(config, |inquiry| {
            match (ask(inquiry)?, &first) {
                (answer, None) => first = Some(answer),
                (answer, Some(first)) if answer == *first => {}
                _ => self.runtime.setup.sample("every answer to a question that depends on chance"),
            }
            Ok(())
        })?;
        Ok(first.unwrap_or_default())
    }

    /// Cuts the ranges of a state wherever the answer to one of the questions may change.
    pub(super) fn cases_for(
        &self,
        config: &Config,
        questions: &mut dyn Iterator<Item = Question>,
    ) -> Result<Vec<Config>> {
        if self.population(config).society.unknowns.is_empty() {
            return Ok(Vec::new());
        }
        let (questions, mut cases): (Vec<_>, _) = (questions.collect(), IndexSet::new());
        self.inquire(config, |inquiry| {
            for question in &questions {
                self.answer(config, *question, None, inquiry)?;
            }
            cases.insert(inquiry.unknowns.take());
            Ok(())
        })?;
        let case = |unknowns| {
            let mut case = config.clone();
            case.mind.get_mut::<Population<R::Circumstance>>().society.unknowns = unknowns;
            case
        };
        Ok(if cases.len() > 1 { cases.into_iter().map(case).collect() } else { Vec::new() })
    }

    /// Whether one agent, or else any, knows the formula or has the goal.
    pub(super) fn answer(
        &self,
        config: &Config,
        question: Question,
        only: Option<Address>,
        inquiry: &Inquiry,
    ) -> Result<bool> {
        let (Question::Knows(term) | Question::Pursues(_, term)) = question;
        let (mut agents, subject) = self.addressed(config, term);
        agents.retain(|(address, _)| only.is_none_or(|only| only == *address));
        if let Question::Pursues(attitude, _) = question {
            return Ok(self.has_goal(config, agents, attitude, subject));
        }
        let mut known = false;
        self.consult(config, agents, term, inquiry, |solver, formula| known = known || solver.holds(formula))?;
        Ok(known)
    }

    /// The agents that `agent:Subject` speaks of, which are all for a bare subject, and the subject.
    fn addressed<'t>(&self, config: &Config, term: &'t Term) -> (Vec<(Address, Symbol)>, &'t Term) {
        let living = self.population(config).society.living();
        let (sym::COLON, [agent, subject]) = term.view() else { return (living.collect(), term) };
        (living.filter(|(_, name)| matches!(agent, Term::Var(_)) || *agent == Term::Atom(*name)).collect(), subject)
    }

    /// Calls `ask` for each of the agents, with its name bound and the formula in normal form. What it does is lost.
    fn consult(
        &self,
        config: &Config,
        agents: Vec<(Address, Symbol)>,
        term: &Term,
        inquiry: &Inquiry,
        mut ask: impl FnMut(&mut Solver, &Term),
    ) -> Result<()> {
        let (population, (_, formula), runtime) =
            (self.population(config), self.addressed(config, term), &self.runtime);
        let formula = runtime.loader.lowered(formula);
        let (society, situation) = (&mut population.society.clone(), &mut config.situation.clone());
        let (chance, aftermath) = (&mut Chance::Search(inquiry), &mut Aftermath::default());
        for (me, name) in agents {
            let mut bindings = Bindings::for_term(term);
            if let (sym::COLON, [agent, _]) = term.view() {
                bindings.unify(agent, &Term::Atom(name));
            }
            let Agent { mind, circumstance } = &*population.agents[me];
            let (setup, mind, step, scratch) =
                (&runtime.setup, &mut mind.clone(), &mut Step::default(), &mut Scratch::default());
            let port =
                &mut Link { setup, me, society, situation, chance, aftermath, takes_mail: false, has_delivered: false };
            let actor = &mut Actor { runtime, mind, port, step, detail: Detail::default(), scratch };
            ask(&mut Solver { actor, agenda: circumstance, bindings: &mut bindings, plan: None, names: &[] }, &formula);
            scratch.fatal.take().map_or(Ok(()), Err)?;
        }
        Ok(())
    }

    pub(super) fn believed_instances(&self, config: &Config, term: &Term, inquiry: &Inquiry) -> Result<Vec<Term>> {
        let mut found = IndexSet::new();
        self.consult(config, self.addressed(config, term).0, term, inquiry, |solver, formula| {
            solver.each(formula, |solver| {
                _ = found.insert(unknown::fixed(&solver.bindings.substitute(term)).canonical())
            });
        })?;
        Ok(found.into_iter().collect())
    }

    fn has_goal(&self, config: &Config, agents: Vec<(Address, Symbol)>, attitude: Attitude, goal: &Term) -> bool {
        let population = self.population(config);
        let (goal, mut bindings) = (self.runtime.loader.lowered(goal), Bindings::for_term(goal));
        let mut fits =
            |trigger: &Trigger| trigger.kind == Kind::ACHIEVE && bindings.could_match(&goal, &trigger.subject());
        agents.into_iter().any(|(me, _)| {
            let tasks = population.agents[me].circumstance.others(false);
            if attitude == Attitude::Intends {
                return tasks.iter().flat_map(|task| &task.levels).any(|level| fits(&level.trigger));
            }
            let mut alarms = population.society.members[me].alarms.iter();
            tasks.iter().any(|task| matches!(&task.state, State::Posted(event) if fits(event)))
                || alarms.any(|alarm| matches!(alarm, Alarm::Event(event) | Alarm::Appointment(event) if fits(event)))
        })
    }

    pub(super) fn holds_in_world(&self, config: &Config, formula: &Term) -> Result<Option<Vec<(bool, Situation)>>> {
        let formula = self.without_beliefs(config, formula, &mut Bindings::for_term(formula))?;
        let (world, situation) = (&self.runtime.setup.world, &config.situation);
        // What the theory knows now, and not what some agent last perceived.
        let known = || Ok(vec![(world.knows(situation, &formula)?, situation.clone())]);
        world.holds(situation, &formula)?.map_or_else(known, Ok).map(Some)
    }

    /// The theory cannot see the agents' beliefs, so equations with their instances take their place.
    fn without_beliefs(&self, config: &Config, formula: &Term, variables: &mut Bindings) -> Result<Term> {
        let world = &self.runtime.setup.world;
        if let ("&" | "|" | "forall" | "exists", [_, _]) | ("not", [_]) = formula.named() {
            let parts =
                formula.args().iter().map(|part| formula.descend(|| self.without_beliefs(config, part, variables)));
            return Ok(Term::compound(formula.view().0, parts.collect::<Result<Vec<_>>>()?));
        }
        if literals(formula).is_empty() || world.asks_theory(formula) {
            return Ok(formula.clone());
        }
        if world.reaches_theory(formula) {
            let refusal = Diagnostic::error(format!("`holds` cannot follow an agent's rule for `{}`", formula.key()));
            return Err(refusal.help("define it in the theory, or ask `knows`").into());
        }
        let instances = self.sure_answer(config, |inquiry| self.believed_instances(config, formula, inquiry))?;
        let equation = |instance| Term::compound(sym::UNIFY, [formula.clone(), variables.import(&instance)]);
        Ok(Term::join(sym::OR, instances.into_iter().map(equation), Term::FALSE))
    }

    /// Hands the agents addressed `+!g`, or changes their beliefs by `+b` or `-b`.
    pub(super) fn hand_in(&self, config: &mut Config, addressed: &Term) -> Result<()> {
        let (agents, event) = self.addressed(config, addressed);
        let (sign, subject) = (event.view().0, self.runtime.loader.lowered(&event.args()[0]));
        let is_goal = matches!(subject.view(), (sym::ACHIEVE | sym::TEST, [_]));
        if is_goal && event == addressed {
            config.situation.events.push(event.clone());
            return Ok(());
        }
        let mut told = Edges::new();
        self.each_outcome(config, Detail::default(), &mut told, |scene| {
            for &(me, _) in &agents {
                let raised = scene.with_actor(me, false, |circumstance, actor| {
                    if is_goal {
                        let goal = Trigger::from_term(event);
                        return [None, goal.map(|goal| Trigger::with(goal.kind, goal.literal, &FROM_SELF))];
                    }
                    let bindings = &mut Bindings::for_term(&subject);
                    let mut solver = Solver { actor, agenda: circumstance, bindings, plan: None, names: &[] };
                    solver.update(sign, &subject).unwrap_or_default()
                })?;
                let alarms = raised.into_iter().flatten().map(Alarm::Event).chain([Alarm::Look]);
                alarms.for_each(|alarm| scene.population.society.alert(me, alarm));
            }
            Ok(true)
        })?;
        told.into_iter().take(1).for_each(|(_, told)| config.mind = told.mind);
        Ok(())
    }

    /// Has each agent in turn do an action on its own beliefs.
    pub(super) fn act_at_once(&self, config: &Config, action: &Term) -> Result<Edges> {
        let (action, mut done) = (self.runtime.loader.lowered(action), Edges::new());
        for (me, _) in self.population(config).society.living() {
            self.each_outcome(config, Detail::default(), &mut done, |scene| {
                let raised = scene.with_actor(me, false, |agenda, actor| {
                    let bindings = &mut Bindings::for_term(&action);
                    Solver { actor, agenda, bindings, plan: None, names: &[] }.act(&action).ok()
                })?;
                let alarms = raised.iter().flatten().cloned().map(Alarm::Event).chain([Alarm::Look]);
                alarms.for_each(|alarm| scene.population.society.alert(me, alarm));
                Ok(raised.is_some())
            })?;
        }
        Ok(done)
    }

    /// Each agent, with its name if there are several.
    fn named<'c>(&self, config: &'c Config) -> impl Iterator<Item = (&'c Agent<R::Circumstance>, Option<Symbol>)> {
        let agents = &self.population(config).agents;
        agents.iter().map(|agent| (&**agent, (agents.len() > 1).then_some(agent.mind.name)))
    }

    pub(super) fn all_known(&self, config: &Config) -> Result<Vec<Term>> {
        let mut known = self.runtime.setup.world.known(&config.situation)?;
        for (agent, name) in self.named(config) {
            let owned =
                |fact| name.into_iter().fold(fact, |fact, name| Term::compound(sym::COLON, [Term::Atom(name), fact]));
            known.extend(agent.mind.facts().map(|fact| owned(unknown::example(&fact))));
        }
        known.sort();
        Ok(known)
    }

    pub(super) fn all_intentions(&self, config: &Config) -> Vec<Vec<Level>> {
        let mut agenda = Vec::new();
        for ((agent, name), member) in self.named(config).zip(&self.population(config).society.members) {
            let events = member
                .alarms
                .iter()
                .filter_map(|alarm| if let Alarm::Event(event) = alarm { Some(event) } else { None });
            let events = events.map(|event| Task {
                id: 0,
                state: State::Posted(event.clone()),
                is_suspended: false,
                owner: None,
                levels: Vec::new(),
            });
            agenda
                .extend(agent.circumstance.others(true).into_iter().chain(events).map(|task| self.levels(&task, name)));
        }
        agenda
    }

    fn levels(&self, task: &Task, agent: Option<Symbol>) -> Vec<Level> {
        let prefix = agent.map(|name| format!("{name}: ")).unwrap_or_default();
        let event = if let State::Posted(event) = &task.state { Some(show_trigger(event, &[])) } else { None };
        let steps = task.levels.iter().rev().map(|level| {
            let plan = &self.runtime.loader.plans[level.plan];
            let names = names_among(&level.values, &plan.names);
            let step = level
                .steps(plan)
                .next()
                .map(|step| format!(" <- {}", show(&crate::term::jason::steps([step]), &names)));
            let text = format!("{prefix}{}{}", show_trigger(&level.trigger, &names), step.unwrap_or_default());
            Level::new(text, plan.locate(level.step).filter(|_| !plan.is_built_in))
        });
        Level::innermost(
            event.map(|event| Level::desire(format_args!("{prefix}{event}"), None)).into_iter().chain(steps),
        )
    }
}
