//! PRS: plan-rules whose bodies are graphs.

mod drawing;
pub(crate) mod graph;

use super::asl::{Dialect, Plan, Program, Step};
use super::lexer::Family;
use super::parser::{Parsed, Parser};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::term::{Term, sym};
use graph::Graph;

/// The names that start a step of PRS's own, and so are no actions unless they are quoted.
pub(crate) const KEYWORDS: [&str; 4] = ["wait", "achieve", "preserve", "maintain"];

#[derive(Default)]
pub(crate) struct Library {
    /// A plan's body here only lists the actions, goals and conditions of its graph.
    pub program: Program,
    /// One for each of the program's plans.
    pub rules: Vec<PlanRule>,
}

/// What a plan-rule has beyond its trigger and context.
pub(crate) struct PlanRule {
    pub goal_condition: Term,
    /// True if each answer to the context is an option of its own.
    pub each: bool,
    pub graph: Graph,
    /// Nodes are numbered through the whole library: a graph's states from here, and then its transitions.
    pub first_node: usize,
}

/// A user program, seen by its kind.
pub(crate) enum UserProgram<'a> {
    /// `achieve(F)`, the paper's `!φ`.
    Achieve(&'a Term),
    /// `preserve(Goal, F)` or `maintain(Goal, F)`: the atom `passive` or `active`, the goal's step, and `F`.
    Preserve(&'a Term, &'a Term, &'a Term),
    Shared(Step<'a>),
}

impl<'a> UserProgram<'a> {
    pub fn of(step: &'a Term) -> Self {
        match step.named() {
            ("$achieve", [formula]) => Self::Achieve(formula),
            ("$preserve", [kind, goal, formula]) => Self::Preserve(kind, goal, formula),
            _ => Self::Shared(Step::of(step)),
        }
    }
}

impl PlanRule {
    /// The number of the graph's first transition.
    pub fn first_transition(&self) -> usize {
        self.first_node + self.graph.states.len()
    }
}

pub(crate) fn parse(source: &Source) -> Result<Library> {
    let mut library = Library::default();
    Parser::new(source, Family::AgentSpeak).sentences(|parser| {
        if parser.at("@") || parser.at("+") || parser.at("-") {
            parser.plan_rule(&mut library)
        } else {
            parser.sentence(Dialect::Prs, &mut library.program)
        }
    })?;
    Ok(library)
}

/// The steps of the shared surface that a user program is made of.
fn outline(step: &Term) -> Vec<Term> {
    let test = |formula: &Term| Term::compound(sym::TEST, [formula.clone()]);
    match UserProgram::of(step) {
        UserProgram::Achieve(formula) => vec![test(formula)],
        UserProgram::Preserve(_, goal, formula) => outline(goal).into_iter().chain([test(formula)]).collect(),
        UserProgram::Shared(_) => vec![step.clone()],
    }
}

impl Parser<'_> {
    /// `@label +!event achieves condition : each context <- body.`
    fn plan_rule(&mut self, library: &mut Library) -> Parsed<()> {
        let label = if self.eat("@") { Some(self.literal("a label")?) } else { None };
        let start = self.token.range.start;
        let trigger = self.trigger()?;
        if !matches!(trigger.view(), (sym::PLUS, [goal]) if goal.view().0 == sym::ACHIEVE) {
            return Err(Diagnostic::error("PRS has no such trigger: a plan-rule starts with `+!event`")
                .at(self.span_from(start))
                .help(
                    "a plan reacts to a belief with `wait(belief)`; when one fails, PRS tries the others by itself",
                ));
        }
        let goal_condition = self.condition_after("achieves")?;
        let (each, context) = if self.eat(":") { (self.eat_word("each"), self.term()?) } else { (false, Term::TRUE) };
        let has_body = self.eat("<-");
        let start = self.token.range.start;
        let (graph, scope) = if has_body && self.at("{") {
            (self.graph()?, self.full_stop()?)
        } else {
            let steps = if has_body { self.body(Dialect::Prs)? } else { Vec::new() };
            if self.at("->") {
                return Err(self.expected("`;` or `.`").help("a graph stands between `{` and `}`"));
            }
            let scope = self.full_stop()?;
            (Graph::of_body(&steps, &scope, start), scope)
        };
        let body = graph.transitions.iter().flat_map(|transition| outline(&transition.step)).collect();
        let first_node = library.rules.last().map_or(0, |last| last.first_transition() + last.graph.transitions.len());
        library.program.plans.push(Plan { label, trigger, context, body, scope });
        library.rules.push(PlanRule { goal_condition, each, graph, first_node });
        Ok(())
    }

    /// `wait(F)`, `achieve(F)`, `preserve(Goal, F)` or `maintain(Goal, F)`, if one is next.
    pub(super) fn prs_step(&mut self) -> Parsed<Option<Term>> {
        let start = self.token.range.start;
        let Some(keyword) = KEYWORDS.into_iter().find(|keyword| self.eat_call(keyword)) else { return Ok(None) };
        let step = match keyword {
            "wait" | "achieve" => {
                let from = self.token.range.start;
                let formula = self.term()?;
                if !formula.is_callable() && !matches!(formula, Term::Var(_)) {
                    let help = format!("for an action of that name, write `'{keyword}'(…)`");
                    return Err(Diagnostic::error("this is not a condition").at(self.span_from(from)).help(help));
                }
                if keyword == "wait" {
                    Term::compound(sym::WAIT, [formula])
                } else {
                    Term::compound("$achieve", [formula])
                }
            }
            _ => {
                let help = format!("write `{keyword}(!event, condition)` or `{keyword}(achieve(goal), condition)`");
                if !self.at("!") && !self.at_call("achieve") {
                    return Err(self.expected("a goal").help(help));
                }
                let goal = self.step(Dialect::Prs)?;
                self.expect(",").map_err(|error| error.help(help))?;
                let kind = Term::atom(if keyword == "preserve" { "passive" } else { "active" });
                Term::compound("$preserve", [kind, goal, self.term()?])
            }
        };
        self.close(")", start + keyword.len())?;
        Ok(Some(step))
    }
}
