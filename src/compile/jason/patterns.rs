//! The plan patterns for declarative goals (Hübner, Bordini and Wooldridge), as directives.

use crate::base::source::Source;
use crate::syntax::Scope;
use crate::syntax::asl::jason::{self, Item, Plan, without_places};
use crate::term::jason::{Kind, Trigger, steps};
use crate::term::{Term, sym};

pub(super) const NAMES: [&str; 9] = ["dg", "bdg", "ebdg", "bc", "smc", "rc", "omc", "mg", "sga"];

/// The items that stand for `inner` under the pattern; `None` if it is not one.
pub(super) fn expand(pattern: &Term, scope: &Scope, mut inner: Vec<Item>) -> Option<Vec<Item>> {
    let (name, args) = pattern.named();
    let goal = args.first()?;
    let plans = |text: &str| instantiate(text, args, scope);
    let within = |default: &str, given: &[Term], inner| {
        expand(&given.first().cloned().unwrap_or_else(|| Term::compound(default, [goal.clone()])), scope, inner)
    };
    let parts = match (name, &args[1..]) {
        ("dg", []) => {
            for_goal(&mut inner, goal, |_, _, _| {});
            [plans("+!A : A. +!A : .intend(A).")?, inner, plans("+A <- .succeed_goal(A).")?].concat()
        }
        ("bdg", []) => [within("dg", &[], inner)?, plans("-!A <- !A.")?].concat(),
        ("ebdg", []) => {
            for_goal(&mut inner, goal, |plan, goal, number| {
                let tried = Term::compound("p__f", [Term::Int(number), goal.clone()]);
                let untried = Term::compound(sym::NOT, [tried.clone()]);
                plan.context = Term::compound(sym::AND, [untried, plan.context.clone()]);
                let note = Term::compound(sym::PLUS, [tried]);
                plan.body = steps(std::iter::once(note).chain(plan.body.args()[0].items().cloned()));
            });
            let after = "-!A <- !A. +A <- .abolish(p__f(_, A)); .succeed_goal(A). -A <- .abolish(p__f(_, A)).";
            [plans("+!A : A.")?, inner, plans(after)?].concat()
        }
        ("bc", given @ ([] | [_])) => [within("bdg", given, inner)?, plans("+!A <- !A.")?].concat(),
        ("smc", [_]) => [within("bc", &[], inner)?, plans("+B <- .fail_goal(A).")?].concat(),
        ("rc", [_]) => [within("bc", &[], inner)?, plans("-B <- .succeed_goal(A).")?].concat(),
        ("omc", [_, _]) => {
            [within("bc", &[], inner)?, plans("+B <- .drop_intention(A). -C <- .succeed_goal(A).")?].concat()
        }
        ("mg", given @ ([] | [_])) => {
            let held = Item::Belief(crate::syntax::Sentence { term: goal.clone(), scope: scope.clone() });
            [within("bc", given, inner)?, vec![held], plans("-A <- !A.")?].concat()
        }
        ("sga", [Term::Str(context), goal]) if let Term::Str(trigger) = &args[0] => {
            let (trigger, context, goal) = (&**trigger, &**context, scope.show(goal));
            let text = format!(
                "{trigger} : not f__l(_) & ({context}) <- !f__g({goal}). {trigger} : {context} <- +f__l({goal}).
                 +!f__g({goal}) <- +f__l({goal}); !{goal}; -f__l({goal}). -!f__g({goal}) <- -f__l({goal}).
                 -f__l({goal}) : f__l({goal}) <- !f__g({goal})."
            );
            instantiate(&text, &[], scope)?
        }
        _ => return None,
    };
    Some(parts)
}

/// Makes each plan for `goal` end by testing it, and gives it to `change` with its own goal and its number.
fn for_goal(items: &mut [Item], goal: &Term, mut change: impl FnMut(&mut Plan, &Term, i64)) {
    let mut number = 0;
    for item in items {
        if let Item::Plan(plan, _) = item
            && let Some(trigger) = Trigger::from_term(&plan.trigger)
            && trigger.kind == Kind::ACHIEVE
            && trigger.literal.unifies_with(goal)
        {
            let test = Term::compound(sym::TEST, [trigger.literal.clone()]);
            plan.body = steps(plan.body.args()[0].items().cloned().chain([test]));
            number += 1;
            change(plan, &trigger.literal, number);
        }
    }
}

/// The plans in `text`, with `args` for the variables `A`, `B` and `C`. They stand where the directive does.
fn instantiate(text: &str, args: &[Term], directive: &Scope) -> Option<Vec<Item>> {
    let items = jason::parse(&Source::new("pattern", text)).ok()?.into_iter().filter_map(|item| {
        let Item::Plan(plan, own) = item else { return None };
        let fill = |term: &Term| {
            term.map_vars(&mut |var| {
                let position = ["A", "B", "C"].iter().position(|name| *name == own.names[var as usize].name());
                position
                    .and_then(|position| args.get(position))
                    .cloned()
                    .unwrap_or(Term::Var(var + directive.var_count()))
            })
        };
        let (trigger, context, body) = (fill(&plan.trigger), fill(&plan.context), fill(&without_places(&plan.body)));
        let plan = Plan { trigger, context, body, range: directive.span.range.clone(), ..*plan };
        let names = [&directive.names[..], &own.names].concat();
        Some(Item::Plan(Box::new(plan), Scope { names, ..Scope::at(directive.span.clone()) }))
    });
    Some(items.collect())
}
