//! The directives that give a logic program beliefs, actions and goals of its own: read, and written.

use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::syntax::asl::{Action, Program, Rule};
use crate::syntax::{Scope, Sentence};
use crate::term::{Term, sym};
use crate::theory::Watch;
use crate::theory::clauses::{effects, signed};

/// Each directive's name, and how it is written.
pub(super) const FORMS: [(&str, &str); 5] = [
    ("belief", "`:- belief(Literal).` or `:- belief(Literal, Condition).`"),
    ("belief_base", "`:- belief_base([Literal, …]).`, with no variable"),
    ("action", "`:- action(Action, Precondition, [-Deleted, +Added, …]).`"),
    ("goal", "`:- goal(Goal).`"),
    ("watch", "`:- watch(+Condition, Guard, Event).`, or the same with `-Condition`"),
];

/// What the directives declare.
#[derive(Default)]
pub(crate) struct Declared {
    pub program: Program,
    pub watches: Vec<(Watch, Scope)>,
}

impl Declared {
    pub fn read(directives: &[Sentence]) -> Result<Self> {
        let (mut declared, mut errors) = (Self::default(), Vec::new());
        for Sentence { term, scope } in directives {
            let term = term.for_agent().map_err(|error| error.placed(|| scope.span.clone()))?;
            if declared.add(&term, scope.clone()).is_none() {
                let forms = FORMS.iter().filter(|(name, _)| Some(*name) == term.name());
                let error = Diagnostic::error(format!("this is not the form of `{}`", term.key().name));
                errors.push(
                    forms.fold(error.at(scope.span.clone()), |error, (_, form)| error.help(format!("write {form}"))),
                );
            }
        }
        Error::unless_empty(errors).map(|()| declared)
    }

    /// `None` if the directive is malformed.
    fn add(&mut self, directive: &Term, scope: Scope) -> Option<()> {
        let Self { program, watches } = self;
        let literal = |term: &Term| term.is_callable().then(|| term.clone());
        match directive.named() {
            ("belief", [belief]) => program.beliefs.push(Sentence { term: literal(belief)?, scope }),
            ("belief", [head, body]) => program.rules.push(Rule { head: literal(head)?, body: body.clone(), scope }),
            ("belief_base", [beliefs]) if beliefs.is_ground() => {
                let beliefs = items(beliefs)?.into_iter().map(|belief| literal(belief)?.literal_evaluated().ok());
                program.belief_bases.push(beliefs.collect::<Option<_>>()?);
            }
            ("action", [head, precondition, effects]) => {
                let (mut deletes, mut adds) = (Vec::new(), Vec::new());
                for effect in items(effects)? {
                    let (is_added, belief) = unsigned(effect)?;
                    if is_added { &mut adds } else { &mut deletes }.push(belief);
                }
                let head = literal(head)?;
                program.actions.push(Action { head, precondition: precondition.clone(), deletes, adds, scope });
            }
            ("goal", [goal]) => program.goals.push(Sentence { term: literal(goal)?, scope }),
            ("watch", [change, guard, event]) => {
                let (gained, formula) = unsigned(change)?;
                watches.push((Watch { gained, formula, guard: guard.clone(), event: event.clone() }, scope));
            }
            _ => return None,
        }
        Some(())
    }
}

/// The items of a whole list.
fn items(list: &Term) -> Option<Vec<&Term>> {
    let mut items = list.items();
    let found = items.by_ref().collect();
    (*items.rest == Term::NIL).then_some(found)
}

fn unsigned(change: &Term) -> Option<(bool, Term)> {
    let (sign @ (sym::PLUS | sym::MINUS), [subject]) = change.view() else { return None };
    (subject.is_callable() || matches!(subject, Term::Var(_))).then(|| (sign == sym::PLUS, subject.clone()))
}

/// The directives that declare all this, each with the scope of its variables.
pub(crate) fn of<'a>(program: &'a Program, watches: &'a [(Watch, Scope)]) -> Vec<(Term, Option<&'a Scope>)> {
    let mut found = Vec::new();
    let mut add =
        |name: &str, args: &[&Term], scope| found.push((Term::compound(name, args.iter().copied().cloned()), scope));
    program.beliefs.iter().for_each(|belief| add("belief", &[&belief.term], Some(&belief.scope)));
    program.belief_bases.iter().for_each(|base| add("belief_base", &[&Term::list(base.iter().cloned())], None));
    program.rules.iter().for_each(|rule| add("belief", &[&rule.head, &rule.body], Some(&rule.scope)));
    for action in &program.actions {
        add("action", &[&action.head, &action.precondition, &effects(action)], Some(&action.scope));
    }
    for (Watch { gained, formula, guard, event }, scope) in watches {
        add("watch", &[&signed(*gained, formula), guard, event], Some(scope));
    }
    program.goals.iter().for_each(|goal| add("goal", &[&goal.term], Some(&goal.scope)));
    found
}
