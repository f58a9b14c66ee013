//! Each language's goals and plans in one shape, so that the lints are written once.

use std::borrow::Cow;

use crate::syntax::Sentence;
use crate::syntax::asl::{Plan, Program, Step};
use crate::syntax::prs::Library;
use crate::syntax::triple_apl::plans::outline as steps_of;
use crate::syntax::triple_apl::{Rule, Specification};
use crate::term::{Term, sym};

/// A program in which each plan handles one event, and each step `!g` posts one.
pub(crate) struct Outline<'a> {
    pub program: Cow<'a, Program>,
    /// True if a goal is met once it is believed, with or without a plan.
    pub goals_are_conditions: bool,
    /// True if it may be one agent of several.
    pub is_social: bool,
}

impl<'a> Outline<'a> {
    pub fn of(program: &'a Program) -> Self {
        Self { program: Cow::Borrowed(program), goals_are_conditions: false, is_social: false }
    }

    pub fn of_jason(program: &'a Program) -> Self {
        Self { is_social: true, ..Self::of(program) }
    }

    pub fn of_subgoals(program: &'a Program) -> Self {
        Self { goals_are_conditions: true, ..Self::of(program) }
    }

    /// A plan-rule with a goal condition may be chosen for that, with no event.
    pub fn of_prs(library: &'a Library) -> Self {
        let mut program = library.program.clone();
        for (plan, rule) in program.plans.iter_mut().zip(&library.rules) {
            if rule.goal_condition != Term::TRUE {
                plan.body.push(Term::compound(sym::TEST, [rule.goal_condition.clone()]));
                let goal = plan.trigger.args()[0].args()[0].clone();
                program.goals.push(Sentence { term: goal, scope: plan.scope.clone() });
            }
        }
        Self { program: Cow::Owned(program), goals_are_conditions: false, is_social: false }
    }

    /// A goal stands for each of its atoms, and a rule that revises an abstract plan handles it.
    pub fn of_3apl(agent: &'a Specification) -> Self {
        let atoms =
            |goals: &Term| -> Vec<Term> { goals.items().flat_map(|goal| goal.operands(sym::AND)).cloned().collect() };
        let post = |goal: Term| Term::compound(sym::ACHIEVE, [goal]);
        let mut program = Program { plans: Vec::new(), ..agent.program.clone() };
        for Sentence { term, scope } in &agent.goals {
            let each = term.operands(sym::AND).into_iter();
            program.goals.extend(each.map(|atom| Sentence { term: atom.clone(), scope: scope.clone() }));
        }
        let mut add = |handled: Vec<Term>, context: &Term, mut body: Vec<Term>, scope: &crate::syntax::Scope| {
            for goal in if handled.is_empty() { vec![Term::TRUE] } else { handled } {
                let (trigger, body) = (Term::compound(sym::PLUS, [post(goal)]), std::mem::take(&mut body));
                program.plans.push(Plan { label: None, trigger, context: context.clone(), body, scope: scope.clone() });
            }
        };
        for Sentence { term, scope } in &agent.plans {
            add(Vec::new(), &Term::TRUE, steps_of(term), scope);
        }
        for Rule { head, guard, body, scope } in &agent.plan_selections {
            add(atoms(head), guard, steps_of(body), scope);
        }
        for Rule { head, guard, body, scope } in &agent.goal_revisions {
            add(atoms(head), guard, atoms(body).into_iter().map(post).collect(), scope);
        }
        for Rule { head, guard, body, scope } in &agent.plan_revisions {
            let revised = steps_of(head);
            let abstract_plans = revised.iter().filter(|step| matches!(Step::of(step), Step::Achieve(_)));
            add(abstract_plans.map(|step| step.args()[0].clone()).collect(), guard, steps_of(body), scope);
        }
        Self { program: Cow::Owned(program), goals_are_conditions: true, is_social: false }
    }
}
