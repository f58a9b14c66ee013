//! Goal-directed 3APL: goals, plans, and the three kinds of reasoning rule.

pub(crate) mod plans;
pub(crate) mod safety;

use super::asl::{Dialect, Plan, Program};
use super::lexer::{Family, Kind};
use super::parser::{Parsed, Parser};
use super::{Scope, Sentence};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::term::{Term, sym};
use safety::Safe;

const RULES: &str = "a rule starts with `+!` to select a plan, `revise` to revise one, or `-!` to revise a goal";

/// Definition 10. A goal query is a list of conjunctions, and a plan is a list of statements.
#[derive(Default)]
pub(crate) struct Specification {
    /// The beliefs and actions. Its plans only list what each other sentence does and asks.
    pub program: Program,
    pub goals: Vec<Sentence>,
    pub plans: Vec<Sentence>,
    pub goal_revisions: Vec<Rule>,
    pub plan_selections: Vec<Rule>,
    pub plan_revisions: Vec<Rule>,
}

/// `head ← guard | body`
pub(crate) struct Rule {
    pub head: Term,
    pub guard: Term,
    pub body: Term,
    pub scope: Scope,
}

/// Lets the checks that every language shares see a sentence's goals, guard and steps.
pub(super) fn outlined(goals: Term, guard: &Term, steps: Vec<Term>, scope: &Scope) -> Plan {
    let trigger = Term::compound(sym::PLUS, [Term::compound(sym::ACHIEVE, [goals])]);
    Plan { label: None, trigger, context: guard.clone(), body: steps, scope: scope.clone() }
}

/// Adds an initial plan, unless it is unsafe.
pub(super) fn add_plan(plan: Sentence, plans: &mut Vec<Sentence>, program: &mut Program) -> Parsed<()> {
    refuse_unsafe(Safe::default().free_in(&plan.term), "plan", &plan.scope)?;
    program.plans.push(outlined(Term::TRUE, &Term::TRUE, plans::outline(&plan.term), &plan.scope));
    plans.push(plan);
    Ok(())
}

pub(super) fn refuse_unsafe(found: Option<safety::Unsafe>, kind: &str, scope: &Scope) -> Parsed<()> {
    found.map_or(Ok(()), |found| Err(found.error(kind, scope)))
}

pub(crate) fn parse(source: &Source) -> Result<Specification> {
    let mut agent = Specification::default();
    Parser::new(source, Family::AgentSpeak).sentences(|parser| parser.triple_apl_sentence(&mut agent))?;
    Ok(agent)
}

impl Parser<'_> {
    fn triple_apl_sentence(&mut self, agent: &mut Specification) -> Parsed<()> {
        if self.eat("@") {
            self.literal("a label")?;
        }
        if self.at("!") {
            self.initial_goals(agent)
        } else if self.eat("+") {
            self.plan_selection(agent)
        } else if self.eat("-") {
            self.goal_revision(agent)
        } else if self.eat_word("revise") {
            self.plan_revision(agent)
        } else if self.eat_word("plan") {
            let plan = Sentence { term: self.statements()?, scope: self.end_of_plan()? };
            add_plan(plan, &mut agent.plans, &mut agent.program)
        } else {
            self.sentence(Dialect::AgentSpeakL, &mut agent.program).map_err(|error| {
                let is_rule = self.at("<-") || self.at(":");
                if is_rule { self.expected("`.` or `:-`").help(RULES) } else { error }
            })
        }
    }

    fn initial_goals(&mut self, agent: &mut Specification) -> Parsed<()> {
        let goals = self.goal_query()?;
        if self.at("<-") || self.at(":") {
            return Err(self.expected("`.`").help(RULES));
        }
        let scope = self.full_stop()?;
        for goal in goals.items() {
            if let Some(variable) = goal.subterms().find(|part| matches!(part, Term::Var(_))) {
                let message =
                    format!("a goal must be ground, but this one has the variable `{}`", scope.show(variable));
                return Err(Diagnostic::error(message).at(scope.locate(variable)));
            }
            agent.goals.push(Sentence { term: goal.clone(), scope: scope.clone() });
        }
        Ok(())
    }

    /// The rest of `+!goal : guard <- plan.`
    fn plan_selection(&mut self, agent: &mut Specification) -> Parsed<()> {
        let rule = self.reasoning_rule(Self::goal_query, Self::statements)?;
        let Rule { head, guard, body, scope } = &rule;
        refuse_unsafe(Safe::of(head).after(guard).free_in(body), "plan selection rule", scope)?;
        agent.program.plans.push(outlined(head.clone(), guard, plans::outline(body), scope));
        agent.plan_selections.push(rule);
        Ok(())
    }

    /// The rest of `-!goal : guard <- !other.`
    fn goal_revision(&mut self, agent: &mut Specification) -> Parsed<()> {
        let rule = self.reasoning_rule(Self::goal_query, |parser| {
            if parser.eat("true") {
                return Ok(Term::NIL);
            }
            let help =
                "`-!old : guard <- !new.` revises a goal; a rule for a plan that cannot go on starts with `revise`";
            if parser.at("!") { parser.goal_query() } else { Err(parser.expected("`!goal` or `true`").help(help)) }
        })?;
        let Rule { head, guard, body, scope } = &rule;
        let safe = Safe::of(head).after(guard);
        refuse_unsafe(body.items().find_map(|goal| safe.unbound_in(goal)), "goal revision rule", scope)?;
        let goals = body.items().map(|goal| Term::compound(sym::ACHIEVE, [goal.clone()])).collect();
        agent.program.plans.push(outlined(head.clone(), guard, goals, scope));
        agent.goal_revisions.push(rule);
        Ok(())
    }

    /// The rest of `revise plan : guard <- plan.`
    fn plan_revision(&mut self, agent: &mut Specification) -> Parsed<()> {
        let rule = self.reasoning_rule(Self::statements, Self::statements)?;
        let Rule { head, guard, body, scope } = &rule;
        if *head == Term::NIL {
            let help = "a rule that acts on beliefs alone is written `+!true : guard <- plan.`";
            return Err(Diagnostic::error("this rule revises the empty plan").at(scope.span.clone()).help(help));
        }
        refuse_unsafe(Safe::of_head(head).after(guard).free_in(body), "plan revision rule", scope)?;
        let mut steps = plans::outline(head);
        steps.extend(plans::outline(body));
        agent.program.plans.push(outlined(Term::TRUE, guard, steps, scope));
        agent.plan_revisions.push(rule);
        Ok(())
    }

    pub(super) fn reasoning_rule(
        &mut self,
        head: impl FnOnce(&mut Self) -> Parsed<Term>,
        body: impl FnOnce(&mut Self) -> Parsed<Term>,
    ) -> Parsed<Rule> {
        let (head, guard) = (head(self)?, self.condition_after(":")?);
        let body = if self.eat("<-") { body(self)? } else { Term::NIL };
        Ok(Rule { head, guard, body, scope: self.end_of_plan()? })
    }

    pub(super) fn end_of_plan(&mut self) -> Parsed<Scope> {
        let is_indented = !self.source.text()[..self.token.range.start].ends_with('\n');
        if is_indented && (self.token.kind == Kind::Name || self.at("!") || self.at("?")) {
            return Err(self.expected("`;` or `.`").help("separate the steps of a plan with `;`"));
        }
        self.full_stop()
    }

    /// `!a & b, !c`, which is G(a ∧ b) ∧ G(c); `!true` is ⊤.
    fn goal_query(&mut self) -> Parsed<Term> {
        let mut goals = Vec::new();
        loop {
            let help = "3APL has no events: `+!true : belief <- plan.` acts on a belief";
            self.expect("!").map_err(|error| if goals.is_empty() { error.help(help) } else { error })?;
            let start = self.token.range.start;
            let goal = self.term()?;
            let is_atom = |part: &&Term| part.is_callable() && crate::term::literals(part) == [*part];
            if goal != Term::TRUE && !goal.operands(sym::AND).iter().all(is_atom) {
                let help = "join atoms with `&`; `~f` is an atom too, and any other condition belongs in a guard";
                return Err(Diagnostic::error("a goal is a conjunction of atoms").at(self.span_from(start)).help(help));
            }
            goals.push(goal);
            if !self.eat(",") && !self.eat(";") {
                return Ok(Term::list(goals.into_iter().filter(|goal| *goal != Term::TRUE)));
            }
        }
    }
}
