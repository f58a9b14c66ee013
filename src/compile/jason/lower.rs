//! Parsed terms to their normal forms: literals get their namespaces, and calls of functions are marked.

use rustc_hash::FxHashMap;

use crate::syntax::asl::Action;
use crate::syntax::asl::jason::Plan;
use crate::term::jason::{NONE, bare, core, is_internal, is_literal, normal, steps_of};
use crate::term::operators::AGENTSPEAK;
use crate::term::{Key, Symbol, Term, sym};

#[derive(Clone)]
pub(super) struct Lowering {
    /// The namespace that the file is loaded into: `this_ns`.
    module: Symbol,
    /// That of the literals that name none.
    pub current: Symbol,
    pub locals: FxHashMap<Symbol, Symbol>,
    pub functions: FxHashMap<Key, Symbol>,
    this_ns: Symbol,
}

fn is_standard_function(key: Key) -> bool {
    let name = key.name.name();
    name.starts_with("math.") || matches!((name, key.arity), (".length" | ".count", 1) | ("system.time", 0))
}

fn join(functor: Symbol, args: impl IntoIterator<Item = Term>) -> Term {
    normal(functor, args.into_iter().collect())
}

impl Lowering {
    pub fn new(module: Symbol, functions: FxHashMap<Key, Symbol>) -> Self {
        Self { module, current: module, locals: FxHashMap::default(), functions, this_ns: Symbol::new("this_ns") }
    }

    pub fn space_named(&self, name: Symbol) -> Symbol {
        if name == self.this_ns { self.module } else { self.locals.get(&name).copied().unwrap_or(name) }
    }

    /// An argument: it is in no namespace unless it says so.
    pub fn data(&self, term: &Term) -> Term {
        let (functor, args) = term.view();
        let inner = || term.descend(|| args.iter().map(|arg| self.data(arg)).collect());
        match (functor, args) {
            (sym::NONE, _) => term.clone(),
            (_, []) if functor == self.this_ns => Term::Atom(self.module),
            (sym::NAMESPACE, [Term::Atom(space), literal]) => {
                join(functor, [Term::Atom(self.space_named(*space)), self.data(literal)])
            }
            (sym::BODY | sym::STEPS | sym::PROCEDURE | sym::TRIGGER | sym::NECK, _) => {
                Self { current: sym::DEFAULT, ..self.clone() }.quoted(term)
            }
            _ if let Some(&rule) = self.functions.get(&term.key()) => {
                Term::compound(sym::FUNCTION, [Term::compound(sym::NECK, [Term::from_args(rule, inner())])])
            }
            _ if is_standard_function(term.key()) => Term::compound(sym::FUNCTION, [Term::from_args(functor, inner())]),
            _ => normal(functor, inner()),
        }
    }

    /// A term in braces.
    fn quoted(&self, term: &Term) -> Term {
        match term.view() {
            (sym::PROCEDURE, [label, trigger, context, body]) => Term::compound(
                sym::PROCEDURE,
                [self.data(label), self.quoted(trigger), self.formula(context), self.body(body)],
            ),
            (sym::TRIGGER, [trigger]) => Term::compound(sym::TRIGGER, [self.trigger(trigger)]),
            (sym::NECK, _) => self.belief(term),
            _ => self.body(term),
        }
    }

    pub fn literal(&self, term: &Term) -> Term {
        let lowered = self.data(term);
        let is_placed = self.current == sym::DEFAULT || bare(term).view().0 == sym::NAMESPACE;
        let can_be_placed = || match core(&lowered) {
            Term::Var(_) => true,
            Term::Atom(sym::TRUE | sym::FALSE) => false,
            other => is_literal(other) && !is_internal(other) && other.view().0 != sym::FUNCTION,
        };
        if !is_placed && can_be_placed() { join(sym::NAMESPACE, [Term::Atom(self.current), lowered]) } else { lowered }
    }

    pub fn belief(&self, term: &Term) -> Term {
        match term.view() {
            (sym::NECK, [head, body]) => Term::compound(sym::NECK, [self.literal(head), self.formula(body)]),
            _ => self.literal(term),
        }
    }

    fn formula(&self, term: &Term) -> Term {
        match term.view() {
            (sym::AND | sym::OR, [_, _]) | (sym::NOT, [_]) => term.map_args(|operand| self.formula(operand)),
            (name, [_, _]) if AGENTSPEAK.infix(name).is_some() => self.data(term),
            _ => self.literal(term),
        }
    }

    fn trigger(&self, trigger: &Term) -> Term {
        trigger.map_args(|subject| match subject.view().0 {
            sym::ACHIEVE | sym::TEST => subject.map_args(|goal| self.literal(goal)),
            _ => self.literal(subject),
        })
    }

    fn body(&self, body: &Term) -> Term {
        let Some(steps) = steps_of(body) else { return body.clone() };
        let steps = body.descend(|| Term::list(steps.items().map(|step| self.step(step))));
        Term::compound(body.view().0, [steps])
    }

    fn step(&self, step: &Term) -> Term {
        match step.view() {
            (sym::AT, [start, end, step]) => Term::compound(sym::AT, [start.clone(), end.clone(), self.step(step)]),
            (name @ (sym::IF | sym::FOR | sym::WHILE | sym::FORK), [first, blocks @ ..]) => {
                let first = if name == sym::FORK { first.clone() } else { self.formula(first) };
                Term::compound(name, std::iter::once(first).chain(blocks.iter().map(|block| self.body(block))))
            }
            (sign @ (sym::PLUS | sym::ADD_LAST | sym::MINUS), [plan]) if plan.view().0 == sym::PROCEDURE => {
                let (plan, me) = (self.quoted(plan), Term::Atom(sym::SELF));
                match sign {
                    sym::MINUS => Term::compound(".remove_plan", [plan]),
                    sym::PLUS => Term::compound(".add_plan", [plan, me, Term::atom("begin")]),
                    _ => Term::compound(".add_plan", [plan, me, Term::atom("end")]),
                }
            }
            (sym::TEST, [_]) => step.map_args(|formula| self.formula(formula)),
            (sym::ACHIEVE | sym::SPAWN | sym::REPLACE | sym::PLUS | sym::MINUS, [_])
            | (sym::ADD_APART | sym::ADD_LAST | sym::REMOVE_APART, [_]) => {
                step.map_args(|subject| self.belief(subject))
            }
            (name, [file]) if name.name() == ".include" => {
                Term::compound(name, [self.data(file), Term::Atom(self.current)])
            }
            // Actions belong to the world, which has no namespaces.
            (name, _) if AGENTSPEAK.infix(name).is_none() && name != sym::NOT => self.data(step),
            _ => self.formula(step),
        }
    }

    pub fn plan(&self, plan: &Plan) -> Plan {
        Plan {
            label: if plan.label == NONE { NONE } else { self.literal(&plan.label) },
            trigger: self.trigger(&plan.trigger),
            context: self.formula(&plan.context),
            until: plan.until.as_ref().map(|until| self.formula(until)),
            body: self.body(&plan.body),
            subplans: plan.subplans.iter().map(|plan| crate::base::with_stack(|| self.plan(plan))).collect(),
            range: plan.range.clone(),
        }
    }

    pub fn action(&self, action: Action) -> Action {
        let literals = |literals: &[Term]| literals.iter().map(|literal| self.literal(literal)).collect();
        Action {
            head: self.data(&action.head),
            precondition: self.formula(&action.precondition),
            deletes: literals(&action.deletes),
            adds: literals(&action.adds),
            scope: action.scope,
        }
    }
}
