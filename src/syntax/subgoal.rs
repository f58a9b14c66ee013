//! Subgoal achievement agents: one plan, and plan generation rules.

use super::Sentence;
use super::asl::{Dialect, Program};
use super::lexer::Family;
use super::parser::{Parsed, Parser};
use super::triple_apl::safety::Safe;
use super::triple_apl::{Rule, add_plan, outlined, plans, refuse_unsafe};
use crate::base::error::Result;
use crate::base::source::Source;
use crate::term::Term;

/// Definition 3. Its plans are 3APL's, with an abstract plan for each `achieve(p)`.
#[derive(Default)]
pub(crate) struct Specification {
    /// The beliefs and actions. Its plans only list what each other sentence does and asks.
    pub program: Program,
    /// The parts of the initial plan, in order.
    pub plans: Vec<Sentence>,
    pub rules: Vec<Rule>,
}

pub(crate) fn parse(source: &Source) -> Result<Specification> {
    let mut agent = Specification::default();
    Parser::new(source, Family::AgentSpeak).sentences(|parser| parser.subgoal_sentence(&mut agent))?;
    Ok(agent)
}

impl Parser<'_> {
    fn subgoal_sentence(&mut self, agent: &mut Specification) -> Parsed<()> {
        const RULE: &str = "a plan generation rule is written `+!subgoal <- plan.`";
        if self.eat("@") {
            self.literal("a label")?;
        }
        if self.at("!") || self.at_call("achieve") || self.eat_word("plan") {
            let term = self.subgoal_plan()?;
            if self.at("<-") || self.at(":") {
                return Err(self.expected("`.`").help(RULE));
            }
            add_plan(Sentence { term, scope: self.end_of_plan()? }, &mut agent.plans, &mut agent.program)
        } else if self.at("+") || self.at("-") {
            self.expect("+").and_then(|()| self.expect("!")).map_err(|error| error.help(RULE))?;
            let rule = self.reasoning_rule(|parser| parser.literal("a subgoal"), Self::subgoal_plan)?;
            let Rule { head, guard, body, scope } = &rule;
            refuse_unsafe(Safe::of(head).after(guard).free_in(body), "plan generation rule", scope)?;
            agent.program.plans.push(outlined(head.clone(), guard, plans::outline(body), scope));
            agent.rules.push(rule);
            Ok(())
        } else {
            let parsed = self.sentence(Dialect::AgentSpeakL, &mut agent.program);
            parsed.map_err(|error| if self.at("=") { error.help(RULE) } else { error })
        }
    }

    fn subgoal_plan(&mut self) -> Parsed<Term> {
        let mut plan = Vec::new();
        loop {
            let start = self.token.range.start;
            let is_called = self.eat_call("achieve");
            if is_called || self.eat("!") {
                plan.push(Term::compound("abstract", [self.literal("a subgoal, which is one atom")?]));
                if is_called {
                    self.close(")", start + "achieve".len()).map_err(|error| error.help("a subgoal is one atom"))?;
                }
            } else {
                plan.extend(self.simple_statement()?);
            }
            if !self.eat(";") || self.at(".") {
                return Ok(Term::list(plan));
            }
        }
    }
}
