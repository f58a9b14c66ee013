//! Which of an agent's names are actions, beliefs, goals and agents. Errors rest on this, so it errs towards "may be".

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::Agent;
use crate::engine::native::index::parts;
use crate::syntax::asl::{Program, Step};
use crate::syntax::mas2j;
use crate::syntax::sit::is_message;
use crate::term::jason::{core, is_internal, is_list, is_literal};
use crate::term::print::continues_name;
use crate::term::{Key, Term, literals, sym};
use crate::theory::AnyTheory;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Action,
    Belief,
    Goal,
    /// An agent that a plan creates.
    Newborn,
}

const ROLES: [Role; 4] = [Role::Action, Role::Belief, Role::Goal, Role::Newborn];

#[derive(Default)]
pub(super) struct Roles<'a> {
    written: FxHashSet<(Role, Key)>,
    /// The roles that a run may give to other names, as the step `+X` does.
    computed: FxHashSet<Role>,
    /// Text in which any name may have the role: a theory in Prolog, a prelude, a project's options.
    unread: Vec<(Role, Cow<'a, str>)>,
    /// The roles that a theory with no text may give to any name.
    hidden: FxHashSet<Role>,
    sends: bool,
}

impl<'a> Roles<'a> {
    pub fn of(agent: &'a Agent) -> Self {
        let mut roles = Self::default();
        let outline = agent.language.outline();
        outline.iter().for_each(|outline| roles.program(&outline.program, outline.goals_are_conditions));
        for (term, _) in agent.language.scopes().iter().flat_map(|scope| &scope.mentions) {
            if outline.is_some() { roles.call(term) } else { roles.logic_goal(term) }
        }
        if outline.is_none() {
            roles.computed.insert(Role::Goal);
        }
        if let Some(prelude) = &agent.prelude {
            roles.computed.extend(ROLES);
            roles.unread.extend(ROLES.map(|role| (role, prelude.text().into())));
        }
        if agent.source.extension() == "mas2j" {
            let members = mas2j::parse(&agent.source).into_iter().flat_map(|project| project.members);
            for (option, value) in members.flat_map(|member| member.options) {
                roles.unread.push((if option.text() == "goals" { Role::Goal } else { Role::Belief }, value.into()));
            }
        }
        agent.world.theory.iter().for_each(|theory| roles.theory(theory, agent));
        roles
    }

    /// True if the program or the theory gives the name this role in so many words.
    pub fn is(&self, role: Role, key: Key) -> bool {
        self.written.contains(&(role, key))
    }

    /// True if it has the role, or stands in a text that may give it.
    pub fn is_named_as(&self, role: Role, key: Key) -> bool {
        self.is(role, key) || self.may_be_given(role, key)
    }

    /// True if it stands in a text that may give it the role.
    pub fn may_be_given(&self, role: Role, key: Key) -> bool {
        self.unread.iter().any(|(given, text)| *given == role && stands_in(text, key))
    }

    pub fn is_hidden(&self, role: Role) -> bool {
        self.hidden.contains(&role)
    }

    pub fn is_computed(&self, role: Role) -> bool {
        self.computed.contains(&role)
    }

    /// False if there is no action to do and no message to send.
    pub fn may_act(&self) -> bool {
        let mut roles = self.written.iter().map(|(role, _)| role).chain(self.unread.iter().map(|(role, _)| role));
        self.sends
            || self.is_computed(Role::Action)
            || self.is_hidden(Role::Action)
            || roles.any(|&role| role == Role::Action)
    }

    fn note(&mut self, role: Role, literal: &Term) {
        if is_literal(literal) && literal.view().0 != sym::NECK {
            self.written.insert((role, core(literal).key()));
        } else {
            self.computed.insert(role);
        }
    }

    fn condition(&mut self, formula: &Term) {
        let asked = literals(formula).into_iter().filter(|literal| is_literal(literal));
        asked.for_each(|literal| self.note(Role::Belief, literal));
    }

    fn trigger(&mut self, trigger: &Term) {
        let ((_, kind), subject) = parts(trigger);
        if is_literal(subject) {
            self.note(if kind == sym::ACHIEVE { Role::Goal } else { Role::Belief }, subject);
        }
    }

    fn program(&mut self, program: &Program, goals_are_conditions: bool) {
        let beliefs = program.beliefs.iter().map(|belief| &belief.term).chain(program.belief_bases.iter().flatten());
        beliefs.for_each(|belief| self.note(Role::Belief, belief));
        program.goals.iter().for_each(|goal| self.note(Role::Goal, &goal.term));
        for rule in &program.rules {
            self.note(Role::Belief, &rule.head);
            self.condition(&rule.body);
        }
        for action in &program.actions {
            self.note(Role::Action, &action.head);
            self.condition(&action.precondition);
            action.adds.iter().chain(&action.deletes).for_each(|belief| self.note(Role::Belief, belief));
        }
        for plan in &program.plans {
            self.trigger(&plan.trigger);
            self.condition(&plan.context);
            plan.steps().into_iter().for_each(|step| self.step(step));
        }
        for motivation in &program.motivations {
            self.condition(&motivation.condition);
            motivation.goal.args().get(1).into_iter().for_each(|means| self.step(means));
        }
        if goals_are_conditions {
            let goals = self.written.iter().filter(|(role, _)| *role == Role::Goal);
            self.written.extend(goals.map(|&(_, key)| (Role::Belief, key)).collect::<Vec<_>>());
            self.computed.insert(Role::Goal);
        }
    }

    fn step(&mut self, step: &Term) {
        match Step::of(step) {
            Step::Achieve(goal) | Step::Spawn(goal) => self.note(Role::Goal, goal),
            Step::Test(formula) | Step::Wait(formula) => self.condition(formula),
            // It may be a whole plan, or any step.
            Step::Update(subject) | Step::Act(subject) if !is_literal(subject) => self.computed.extend(ROLES),
            Step::Update(belief) => self.note(Role::Belief, belief),
            Step::Goal(success, _, failure) => {
                [success, failure].into_iter().for_each(|formula| self.condition(formula))
            }
            Step::Parallel(..) | Step::Lookahead(_) => {}
            _ if is_internal(step) => {}
            _ => self.note(Role::Action, step),
        }
    }

    /// What an internal action of Jason's makes of its arguments.
    fn call(&mut self, term: &Term) {
        match term.named() {
            (".send", [_, force, content, ..]) | (".broadcast", [force, content]) => {
                self.sends = true;
                let role = match force.name() {
                    Some("achieve" | "unachieve") => Role::Goal,
                    Some("tell" | "untell" | "signal" | "askOne" | "askAll") => Role::Belief,
                    _ => return self.computed.extend(ROLES),
                };
                let mut items = content.items();
                items.by_ref().for_each(|item| self.note(role, item));
                Some(items.rest).filter(|rest| !is_list(rest)).into_iter().for_each(|rest| self.note(role, rest));
            }
            (".asserta" | ".assertz", [belief]) => self.note(Role::Belief, belief),
            (".df_subscribe", _) => _ = self.written.insert((Role::Belief, Key::new("provider", 2))),
            (".at", _) => _ = self.computed.insert(Role::Goal),
            (".create_agent", [name] | [name, Term::Str(_), ..]) | (".clone", [name]) => match name {
                Term::Str(name) => self.note(Role::Newborn, &Term::atom(name)),
                _ => self.note(Role::Newborn, name),
            },
            (".create_agent" | ".add_plan" | ".include" | "create_mock_agent", _) => self.computed.extend(ROLES),
            (name, _) if name.starts_with("jason.stdlib.") => self.computed.extend(ROLES),
            _ => {}
        }
    }

    /// A goal in the clauses of a logic program.
    fn logic_goal(&mut self, term: &Term) {
        match term.view() {
            (sym::DO, [step]) => self.step(step),
            (sym::DO, _) => self.computed.extend(ROLES),
            (sym::KNOWS, [formula]) => self.condition(formula),
            _ => {}
        }
    }

    fn theory(&mut self, theory: &AnyTheory, agent: &'a Agent) {
        let sources = &agent.theory_sources;
        // A theory does not list the world's own actions.
        let domain = crate::theory::domain_of(sources).ok().filter(|_| !sources.is_empty());
        let exogenous = domain.map(|domain| domain.exogenous.into_iter().map(|rule| rule.head).collect());
        theory.events().iter().for_each(|event| self.trigger(event));
        theory.perceivable().iter().flatten().for_each(|percept| self.note(Role::Belief, percept));
        for (arrival, _) in agent.world.arrivals() {
            if is_message(arrival) { self.call(arrival) } else { self.trigger(arrival) }
        }
        for (role, listed) in
            [(Role::Belief, theory.fluents()), (Role::Action, theory.actions()), (Role::Action, exogenous)]
        {
            match listed {
                Some(patterns) => patterns.iter().for_each(|pattern| self.note(role, pattern)),
                None if sources.is_empty() => _ = self.hidden.insert(role),
                None => self.unread.extend(sources.iter().map(|source| (role, source.text().into()))),
            }
        }
    }
}

/// True if the name stands in the text as a word; with arguments, before its `(` or as the end of an `op(…)`.
fn stands_in(text: &str, key: Key) -> bool {
    let name = key.name.name();
    text.match_indices(name).any(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + name.len()..]);
        let ends =
            if key.arity == 0 { !after.starts_with(continues_name) } else { after.starts_with(['(', ')', '\'']) };
        !name.starts_with(continues_name) || !before.ends_with(continues_name) && ends
    })
}
