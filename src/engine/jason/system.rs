//! The agents as one graph of configurations. A move is one stage of one agent's cycle, or a tick of the clock.

use std::hash::Hash;
use std::sync::Arc;

use super::agenda::{Agenda, Id, State, Task, names_among};
use super::failure::show_trigger;
use super::host::{Host, Mind, Oracle, Scratch};
use super::runtime::{Runtime, Settings};
use super::society::{Alarm, Society};
use super::solve::Solver;
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::compile::jason::project::Project;
use crate::engine::{Attitude, Chooser, Config, Detail, Edges, Level, Setup, Step, Stepper};
use crate::term::jason::{FROM_SELF, Kind, Trigger, show};
use crate::term::{Bindings, Symbol, Term, literals, sym};
use crate::theory::world::Situation;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Stage {
    /// Takes in the alarms and one message.
    #[default]
    Sense,
    /// Finds a plan for one event.
    Deliberate,
    /// Hears how one action went, and does one step.
    Act,
}

/// A reasoning cycle, with its own form of an agent's events and intentions.
pub(super) trait Reasoner: Send + Sync + 'static {
    type Circumstance: Circumstance;
    /// True if a run may take hundreds of cycles between looks at the limits.
    const IS_QUICK: bool;

    /// One cycle, or `only` one of its stages. What must end the run is left in `host.scratch.fatal`.
    fn cycle(
        &self,
        circumstance: &mut Self::Circumstance,
        only: Option<Stage>,
        host: &mut Host,
        runtime: &Arc<Runtime>,
    );
}

pub(super) trait Circumstance: Agenda + Clone + Default + Eq + Hash + Send + Sync + 'static {
    /// True if an event may be selected.
    fn can_deliberate(&self) -> bool;

    /// True if an intention may be selected, or an action has ended.
    fn can_act(&self) -> bool;

    /// True if a cycle would do something, even with nothing new from outside.
    #[inline]
    fn can_move(&self) -> bool {
        self.can_act() || self.can_deliberate()
    }

    /// The numbers of its intentions and their forks.
    fn ids(&self) -> Vec<Id>;
}

pub(super) struct System<R> {
    pub(super) runtime: Arc<Runtime>,
    pub(super) reasoner: R,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Agent<C> {
    /// First, since it changes at each step, and so ends a comparison soonest.
    pub circumstance: C,
    pub mind: Mind,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Crowd<C> {
    pub society: Society,
    /// By position; a dead agent's is blank.
    pub agents: Vec<Arc<Agent<C>>>,
}

impl<R: Reasoner> System<R> {
    pub fn new(reasoner: R, project: &Project, settings: &Settings, setup: Setup) -> Result<Self> {
        Ok(Self { runtime: Arc::new(Runtime::new(project, settings, setup)?), reasoner })
    }

    pub(super) fn crowd<'c>(&self, config: &'c Config) -> &'c Crowd<R::Circumstance> {
        config.mind.get()
    }

    /// Lends a host outside any cycle.
    fn aside<T>(
        &self,
        me: usize,
        mind: &mut Mind,
        society: &mut Society,
        situation: &Situation,
        work: impl FnOnce(&mut Host) -> T,
    ) -> Result<(T, Scratch)> {
        let mut scratch = Scratch::new(Oracle::default());
        let (runtime, situation, step) = (&*self.runtime, &mut situation.clone(), &mut Step::default());
        let result = work(&mut Host {
            runtime,
            me,
            mind,
            society,
            situation,
            step,
            detail: Detail::default(),
            scratch: &mut scratch,
        });
        scratch.fatal.take().map_or(Ok((result, scratch)), Err)
    }

    /// The agents that `agent:Subject` speaks of, which are all for a bare subject, and the subject.
    fn addressed<'t>(&self, config: &Config, term: &'t Term) -> Result<(Vec<(usize, Symbol)>, &'t Term)> {
        let society = &self.crowd(config).society;
        let living = society.members.iter().enumerate().filter_map(|(position, member)| Some((position, member.name?)));
        let (sym::COLON, [agent, subject]) = term.view() else { return Ok((living.collect(), term)) };
        let found: Vec<_> =
            living.filter(|(_, name)| matches!(agent, Term::Var(_)) || *agent == Term::Atom(*name)).collect();
        let listed = || self.runtime.roles.iter().flat_map(|role| &role.names);
        if found.is_empty()
            && !self.runtime.creates_agents
            && !listed().any(|name| *agent == Term::Atom(*name))
            && agent.is_ground()
        {
            let names: Vec<_> = listed().take(20).map(|name| name.name()).collect();
            let help = near_miss(&agent.to_string(), &names)
                .map_or(format!("there are {}", names.join(", ")), |name| format!("did you mean `{name}`?"));
            return Err(Diagnostic::error(format!("there is no agent `{agent}`")).help(help).into());
        }
        Ok((found, subject))
    }

    /// Calls `ask` for each agent addressed, with its name bound and the formula in normal form.
    fn consult(&self, config: &Config, term: &Term, mut ask: impl FnMut(&mut Solver, &Term)) -> Result<()> {
        let (crowd, (agents, formula)) = (self.crowd(config), self.addressed(config, term)?);
        let (formula, mut society) = (self.runtime.loader.lowered(formula), crowd.society.clone());
        for (me, name) in agents {
            self.aside(me, &mut crowd.agents[me].mind.clone(), &mut society, &config.situation, |host| {
                let mut bindings = Bindings::for_term(term);
                if let (sym::COLON, [agent, _]) = term.view() {
                    bindings.unify(agent, &Term::Atom(name));
                }
                ask(
                    &mut Solver {
                        host,
                        agenda: &crowd.agents[me].circumstance,
                        bindings: &mut bindings,
                        plan: None,
                        names: &[],
                    },
                    &formula,
                );
            })?;
        }
        Ok(())
    }

    /// The theory cannot see the agents' beliefs, so equations with their instances take their place.
    fn without_beliefs(&self, config: &Config, formula: &Term, variables: &mut Bindings) -> Result<Term> {
        let world = &self.setup().world;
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
        let equation = |instance| Term::compound(sym::UNIFY, [formula.clone(), variables.import(&instance)]);
        Ok(Term::join(sym::OR, self.instances(config, formula)?.into_iter().map(equation), Term::FALSE))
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

    fn living<'c>(&self, config: &'c Config) -> impl Iterator<Item = (&'c Agent<R::Circumstance>, Option<Symbol>)> {
        let agents = &self.crowd(config).agents;
        agents.iter().map(|agent| (&**agent, (agents.len() > 1).then_some(agent.mind.name)))
    }
}

impl<R: Reasoner> Stepper for System<R> {
    fn setup(&self) -> &Setup {
        &self.runtime.setup
    }

    fn start(&self) -> Result<Opaque> {
        let mut crowd = Crowd::<R::Circumstance> { society: Society::default(), agents: Vec::new() };
        let nowhere = super::nowhere();
        let (born, mut scratch) = self.aside(0, &mut Mind::blank(), &mut crowd.society, &nowhere, |host| {
            let mut agents =
                self.runtime.roles.iter().flat_map(|role| role.names.iter().map(move |name| (*name, &role.unit)));
            agents.try_for_each(|(name, unit)| {
                host.runtime.setup.world.budget.check()?;
                host.give_birth(name, unit)
            })
        })?;
        born?;
        self.register(&mut crowd, &mut scratch);
        Ok(Opaque::new(crowd))
    }

    fn settle(&self, config: &mut Config, _: &mut Step, _: Detail) -> Result<Edges> {
        self.perceive(config).map(|()| Edges::new())
    }

    fn moves(&self, config: &Config, detail: Detail) -> Result<Edges> {
        self.every_move(config, detail)
    }

    fn make_move(&self, config: &mut Config, chooser: &mut Chooser, detail: Detail) -> Result<Option<Step>> {
        self.next_move(config, chooser, detail)
    }

    fn is_finished(&self, config: &Config) -> Result<bool> {
        let Crowd { society, agents } = self.crowd(config);
        let is_done =
            |position: usize| !self.crowd(config).can_move(position) && agents[position].circumstance.ids().is_empty();
        Ok(society.is_stopped || society.timers.is_empty() && (0..agents.len()).all(is_done))
    }

    fn has_failed(&self, config: &Config) -> Result<bool> {
        Ok(self.crowd(config).society.has_failed)
    }

    fn pursues(&self, config: &Config, attitude: Attitude, goal: &Term) -> Result<bool> {
        let (crowd, (agents, goal)) = (self.crowd(config), self.addressed(config, goal)?);
        let (goal, mut bindings) = (self.runtime.loader.lowered(goal), Bindings::for_term(goal));
        let mut fits =
            |trigger: &Trigger| trigger.kind == Kind::ACHIEVE && bindings.could_match(&goal, &trigger.subject());
        Ok(agents.into_iter().any(|(position, _)| {
            let tasks = crowd.agents[position].circumstance.others(false);
            if attitude == Attitude::Intends {
                return tasks.iter().flat_map(|task| &task.levels).any(|level| fits(&level.trigger));
            }
            tasks.iter().any(|task| matches!(&task.state, State::Posted(event) if fits(event)))
                || crowd.society.members[position]
                    .alarms
                    .iter()
                    .any(|alarm| matches!(alarm, Alarm::Event(event) | Alarm::Appointment(event) if fits(event)))
        }))
    }

    fn knows(&self, config: &Config, formula: &Term) -> Result<bool> {
        let mut known = false;
        self.consult(config, formula, |solver, formula| known = known || solver.solve(formula))?;
        Ok(known)
    }

    fn instances(&self, config: &Config, term: &Term) -> Result<Vec<Term>> {
        let mut found = indexmap::IndexSet::new();
        self.consult(config, term, |solver, formula| {
            solver.each(formula, |solver| _ = found.insert(solver.bindings.substitute(term).canonical()));
        })?;
        Ok(found.into_iter().collect())
    }

    fn receive(&self, config: &mut Config, addressed: &Term) -> Result<()> {
        let (agents, event) = self.addressed(config, addressed)?;
        let (sign, subject) = (event.view().0, self.runtime.loader.lowered(&event.args()[0]));
        let is_goal = matches!(subject.view(), (sym::ACHIEVE | sym::TEST, [_]));
        if is_goal && event == addressed {
            config.situation.events.push(event.clone());
            return Ok(());
        }
        let Crowd::<R::Circumstance> { society, agents: all } = config.mind.get_mut();
        for (me, _) in agents {
            let Agent { mind, circumstance } = Arc::make_mut(&mut all[me]);
            let (raised, _) = self.aside(me, mind, society, &config.situation, |host| {
                if is_goal {
                    let goal = Trigger::from_term(event);
                    return [None, goal.map(|goal| Trigger::with(goal.kind, goal.literal, &FROM_SELF))];
                }
                let bindings = &mut Bindings::for_term(&subject);
                let mut solver = Solver { host, agenda: circumstance, bindings, plan: None, names: &[] };
                solver.update(sign, &subject).unwrap_or_default()
            })?;
            raised.into_iter().flatten().for_each(|event| society.ring(me, Alarm::Event(event)));
            society.ring(me, Alarm::Look);
        }
        Ok(())
    }

    fn holds(&self, config: &Config, formula: &Term) -> Result<Option<Vec<(bool, Situation)>>> {
        let formula = self.without_beliefs(config, formula, &mut Bindings::for_term(formula))?;
        self.setup().world.holds(&config.situation, &formula)
    }

    fn known(&self, config: &Config) -> Result<Vec<Term>> {
        let mut known = self.runtime.setup.world.known(&config.situation)?;
        for (agent, name) in self.living(config) {
            let facts = agent.mind.beliefs.all().filter(|belief| belief.body.is_none());
            let facts =
                facts.map(|belief| if belief.notes == *FROM_SELF { belief.literal.clone() } else { belief.head() });
            known.extend(facts.map(|fact| {
                name.into_iter().fold(fact, |fact, name| Term::compound(sym::COLON, [Term::Atom(name), fact]))
            }));
        }
        known.sort();
        Ok(known)
    }

    fn agenda(&self, config: &Config) -> Result<Vec<Vec<Level>>> {
        let mut agenda = Vec::new();
        for ((agent, name), member) in self.living(config).zip(&self.crowd(config).society.members) {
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
        Ok(agenda)
    }
}
