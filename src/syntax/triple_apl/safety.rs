//! Plan safety and rule safety (Definitions 6 to 9).

use rustc_hash::FxHashSet;

use super::plans::Statement;
use crate::base::diagnostic::Diagnostic;
use crate::syntax::Scope;
use crate::term::{Term, is_comparison, sym};

/// The variables that are bound for certain.
#[derive(Clone, Default)]
pub(crate) struct Safe(FxHashSet<u32>);

/// A variable that may be unbound, and the action, abstract plan or goal that it stands in.
pub(crate) struct Unsafe<'a> {
    variable: u32,
    within: &'a Term,
}

impl Safe {
    /// All the variables of a goal query or a subgoal.
    pub fn of(term: &Term) -> Self {
        let mut safe = Self::default();
        safe.add(term);
        safe
    }

    /// Those of the actions and abstract plans that a plan revision rule's head starts with.
    pub fn of_head(plan: &Term) -> Self {
        let mut safe = Self::default();
        for statement in plan.items() {
            let (Statement::Act(term) | Statement::Abstract(term)) = Statement::of(statement) else { break };
            safe.add(term);
        }
        safe
    }

    fn add(&mut self, term: &Term) {
        term.each_var(&mut |var| _ = self.0.insert(var));
    }

    /// These, and safeVar of a belief query. Of the comparisons, only `=` binds: one side, once the other is bound.
    pub fn after(mut self, query: &Term) -> Self {
        query.descend(|| match query.view() {
            (sym::AND, [left, right]) => self.after(left).after(right),
            (sym::OR, [left, right]) => Self(&self.clone().after(left).0 & &self.after(right).0),
            (sym::UNIFY | sym::UNIV, sides @ [_, _]) if sides.iter().any(|side| self.unbound_in(side).is_none()) => {
                self.add(query);
                self
            }
            (sym::NOT, [_]) => self,
            _ if is_comparison(query) => self,
            _ => {
                self.add(query);
                self
            }
        })
    }

    pub fn unbound_in<'a>(&self, within: &'a Term) -> Option<Unsafe<'a>> {
        within.subterms().find_map(|part| match *part {
            Term::Var(variable) if !self.0.contains(&variable) => Some(Unsafe { variable, within }),
            _ => None,
        })
    }

    /// The first member of Free(π) that is not among these.
    pub fn free_in(mut self, plan: &Term) -> Option<Unsafe<'_>> {
        for statement in plan.items() {
            let found = statement.descend(|| match Statement::of(statement) {
                Statement::Test(query) => {
                    self = std::mem::take(&mut self).after(query);
                    None
                }
                // `-b` removes whichever belief matches.
                Statement::Act(action) if matches!(action.view(), (sym::MINUS, [belief]) if belief.is_callable()) => {
                    None
                }
                Statement::Act(term) | Statement::Abstract(term) => self.unbound_in(term),
                Statement::If(query, then, otherwise) => {
                    self.clone().after(query).free_in(then).or_else(|| self.clone().free_in(otherwise))
                }
                Statement::While(query, body) => self.clone().after(query).free_in(body),
                Statement::Either(left, right) => self.clone().free_in(left).or_else(|| self.clone().free_in(right)),
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }
}

impl Unsafe<'_> {
    /// The error for a sentence of this `kind`, such as "plan selection rule".
    pub fn error(&self, kind: &str, scope: &Scope) -> Diagnostic {
        let variable = Term::Var(self.variable);
        let (name, within) = (scope.show(&variable), scope.show(self.within));
        let ranges = |wanted: &Term| {
            let mentions = scope.mentions.iter().filter(|(term, _)| term == wanted);
            mentions.map(|(_, range)| range.clone()).collect::<Vec<_>>()
        };
        let around = ranges(self.within).pop().unwrap_or(scope.span.range.clone());
        let inside = ranges(&variable).into_iter().find(|range| around.contains(&range.start));
        let mut error = Diagnostic::error(format!("this {kind} is unsafe: `{name}` may be unbound in `{within}`"))
            .at(scope.span.source.span(inside.unwrap_or(around.clone())))
            .help(format!("bind `{name}` in a rule's head or guard, or by a test before this"));
        if ranges(&variable).first().is_some_and(|first| first.start < around.start) {
            error = error.help("`not` binds nothing, `|` binds what both sides do, and an `if` or a `while` binds only within its block");
        }
        error
    }
}
