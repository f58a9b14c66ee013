//! The theory as Prolog clauses, for the predicates that `prelude/iso/worlds.pl` asks about.

use std::collections::{BTreeMap, BTreeSet};

use super::SituationCalculus;
use super::eval::Evaluator;
use super::formula::{MY_NAME, Shape, atoms};
use super::knowledge::Knowledge;
use super::model::{Model, conditions};
use super::worlds::Worlds;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::syntax::Scope;
use crate::syntax::asl::Rule;
use crate::syntax::sit::{Domain, Effect, Quantity};
use crate::term::{Bindings, Key, Symbol, Term, sym};
use crate::theory::clauses::{Axiom, signed};

/// The most initial worlds that are listed. Each question goes through them all.
const MAX_WORLDS: usize = 4096;

/// `program` has the other clauses that may ask `~f`, whose variables then need their ranges.
pub(crate) fn axioms_of(domain: Domain, program: &[Axiom]) -> Result<Vec<Axiom>> {
    let theory = SituationCalculus::new(domain)?;
    let (model, domain) = (&theory.model, &theory.model.domain);
    let named =
        conditions(domain).into_iter().filter(|(it, _)| atoms(it).iter().any(|(atom, _)| atom.key() == *MY_NAME));
    let rules = domain.percepts.iter().chain(&domain.arrivals).map(|rule| &rule.scope);
    if let Some(scope) = rules.chain(domain.free.iter().map(|it| &it.scope)).chain(named.map(|(_, it)| it)).next() {
        let error = Diagnostic::error("the Prolog file cannot have `free`, `percept` or `.my_name`");
        return Err(error.at(scope.span.clone()).help("write the world with `exogenous` and `senses`").into());
    }
    let mut axioms: Vec<_> =
        [predicates(model), actions(model), initial_worlds(&theory)?].into_iter().flatten().collect();
    axioms.extend(ranges(model, program.iter().chain(&axioms))?);
    Ok(axioms)
}

/// Makes one sentence into a clause whose last argument is a world.
struct Builder {
    names: Vec<Symbol>,
    world: Term,
    goals: Vec<Term>,
    /// True if every negation holds, as in a relaxed [`Evaluator`].
    is_loose: bool,
}

impl Builder {
    fn new(scope: &Scope, head: &Term) -> Self {
        let mut names = scope.names.clone();
        names.resize(names.len().max(head.var_bound() as usize), "_".into());
        names.push("W".into());
        Self { world: Term::Var(names.len() as u32 - 1), names, goals: Vec::new(), is_loose: false }
    }

    /// A rule's head, after its body is required. A sum there matches anything, and is worked out at the end.
    fn of(rule: &Rule, is_loose: bool) -> (Term, Self) {
        let mut builder = Self { is_loose, ..Self::new(&rule.scope, &rule.head) };
        builder.require(&rule.body);
        (rule.head.map_args(|arg| builder.opened(arg)), builder)
    }

    fn opened(&mut self, term: &Term) -> Term {
        if !term.view().0.is_arithmetic() || term.args().is_empty() {
            return term.map_args(|arg| self.opened(arg));
        }
        let value = Term::Var(self.names.len() as u32);
        self.names.push("Value".into());
        self.goals.push(Term::compound("value", [term.clone(), value.clone()]));
        value
    }

    fn require(&mut self, formula: &Term) {
        let conjuncts = formula.operands(sym::AND).into_iter().filter(|part| **part != Term::TRUE);
        self.goals.extend(conjuncts.map(|part| self.goal(part)).collect::<Vec<_>>());
    }

    fn goal(&self, formula: &Term) -> Term {
        let not = |goal| Term::compound(sym::NAF, [goal]);
        let both = |left, right| Term::compound(sym::COMMA, [left, right]);
        let in_world = |name: &str, atom: &Term| Term::compound(name, [atom.clone(), self.world.clone()]);
        formula.descend(|| match Shape::of(formula) {
            Shape::Constant(_) => formula.clone(),
            Shape::And(left, right) => both(self.goal(left), self.goal(right)),
            Shape::Or(left, right) => Term::compound(sym::SEMICOLON, [self.goal(left), self.goal(right)]),
            Shape::Not(_) | Shape::False(_) | Shape::Forall(..) if self.is_loose => Term::TRUE,
            Shape::False(atom) if matches!(Shape::of(atom), Shape::Atom) => in_world("lacks", atom),
            Shape::Not(inner) | Shape::False(inner) => not(self.goal(inner)),
            Shape::Forall(range, body) => not(both(self.goal(range), not(self.goal(body)))),
            Shape::Exists(range, body) => not(not(both(self.goal(range), self.goal(body)))),
            Shape::Comparison => match formula.view() {
                (sym::UNIFY, sides @ [_, range]) if range.view().0 == sym::RANGE => {
                    Term::compound("in_range", sides.to_vec())
                }
                _ => Term::compound("compares", [formula.clone()]),
            },
            Shape::Atom => in_world("holds", formula),
        })
    }

    fn effect(&self, effect: &Effect) -> Term {
        let each =
            |parts: &[Effect]| crate::base::with_stack(|| Term::list(parts.iter().map(|part| self.effect(part))));
        match effect {
            Effect::Set(fluent, value) => signed(*value, fluent),
            Effect::All(parts) => each(parts),
            Effect::OneOf(parts) => Term::compound("one_of", [each(parts)]),
            Effect::When(condition, inner) => Term::compound("when", [self.goal(condition), self.effect(inner)]),
        }
    }

    fn finish(self, name: &str, args: impl IntoIterator<Item = Term>) -> Axiom {
        let head = Term::compound(name, args.into_iter().chain([self.world]));
        Axiom { head, body: Term::join(sym::COMMA, self.goals, Term::TRUE), names: self.names }
    }
}

fn clause(name: &str, rule: &Rule, is_loose: bool) -> Axiom {
    let (head, builder) = Builder::of(rule, is_loose);
    builder.finish(name, [head])
}

fn predicates(model: &Model) -> Vec<Axiom> {
    let mut axioms = Vec::new();
    for (&key, predicate) in &model.predicates {
        let kind = Term::atom(if predicate.varies { "varying" } else { "static" });
        axioms.push(Axiom::fact("predicate", [key.pattern(), kind]));
        axioms.extend(model.statics.candidates(&key.pattern()).map(|fact| Axiom::fact("static_fact", [fact.clone()])));
        let mut called = predicate.rules.iter().flat_map(|rule| atoms(&rule.body));
        if called.any(|(atom, _)| model.predicates[&atom.key()].component == predicate.component) {
            axioms.push(Axiom::fact("recursive", [key.pattern(), Term::Int(predicate.component as i64)]));
        }
        axioms.extend(predicate.rules.iter().map(|rule| clause("derived", rule, false)));
    }
    axioms
}

fn actions(model: &Model) -> Vec<Axiom> {
    let preconditions = model.actions.values().flat_map(|action| &action.preconditions);
    let mut axioms: Vec<_> = preconditions.map(|rule| clause("possible", rule, false)).collect();
    for rule in &model.domain.exogenous {
        let (action, mut builder) = Builder::of(rule, false);
        if model.actions.contains_key(&action.key()) {
            builder.goals.push(Term::compound("possible", [action.clone(), builder.world.clone()]));
        }
        axioms.extend([builder.finish("exogenous", [action]), Axiom::fact("worlds_action", [rule.head.clone()])]);
    }
    for (causes, number) in model.domain.effects.iter().zip((1..).map(Term::Int)) {
        let (mut builder, mut effect) = (Builder::new(&causes.scope, &causes.action), &causes.effect);
        if let Effect::When(condition, inner) = effect {
            builder.require(condition);
            effect = inner;
        }
        let effect = builder.effect(effect);
        axioms.push(builder.finish("causes", [causes.action.clone(), number, effect]));
    }
    for (sensor, number) in model.domain.sensors.iter().zip((1..).map(Term::Int)) {
        let mut builder = Builder::new(&sensor.scope, &sensor.action);
        builder.require(&sensor.each);
        builder.require(&Term::compound(sym::NOT, [Term::compound(sym::NOT, [sensor.formula.clone()])]));
        let when = Term::atom(if sensor.after_effects { "after" } else { "before" });
        axioms.push(builder.finish("senses", [sensor.action.clone(), when, number, sensor.formula.clone()]));
    }
    axioms
}

fn initial_worlds(SituationCalculus { model, initial }: &SituationCalculus) -> Result<Vec<Axiom>> {
    // The initial states differ only in which worlds may be the actual one.
    let state = &initial[0];
    let mut worlds = BTreeMap::new();
    let actual = initial.iter().map(|state| (state.actual(), "actual"));
    for (set, role) in [(state.possible(), "possible")].into_iter().chain(actual) {
        let mut open = vec![set.clone()];
        while let Some(set) = open.pop() {
            let values = set.fixed_values(state.open().len());
            if let Some(variable) = values.iter().position(Option::is_none).map(Worlds::variable) {
                open.extend([set.and(&variable)?, set.and(&variable.not())?]);
                continue;
            }
            let chosen = state.open().iter().zip(values).filter(|(_, value)| *value == Some(true));
            worlds.insert(with_percepts(model, state, chosen.map(|(fluent, _)| fluent.clone()).collect())?, role);
            if worlds.len() > MAX_WORLDS {
                return Err(too_many_worlds(&model.domain));
            }
        }
    }
    let known = BTreeSet::from_iter(state.known.iter().cloned());
    let world =
        |(fluents, role)| Axiom::fact("initial_world", [Term::join(sym::AND, fluents, Term::TRUE), Term::atom(role)]);
    Ok(known
        .into_iter()
        .map(|fluent| Axiom::fact("initially_known", [fluent]))
        .chain(worlds.into_iter().map(world))
        .collect())
}

/// The true fluents among those in doubt, with the percepts that they cause.
fn with_percepts(model: &Model, state: &Knowledge, mut fluents: BTreeSet<Term>) -> Result<BTreeSet<Term>> {
    let mut world = Knowledge::default();
    world.known = state.known.clone();
    fluents.iter().for_each(|fluent| _ = world.known.insert(fluent.clone()));
    for percept in model.percepts.all.iter() {
        if Evaluator::new(model, &world).worlds(percept, &mut Bindings::default())?.is_all() {
            fluents.insert(percept.clone());
        }
    }
    Ok(fluents)
}

fn too_many_worlds(domain: &Domain) -> Error {
    let error =
        Diagnostic::error(format!("the theory has more than {MAX_WORLDS} initial worlds, which are too many to list"));
    let doubts = domain.initially.iter().filter(|statement| statement.quantity != Quantity::All).take(3);
    doubts.fold(error, |error, statement| error.at(statement.scope.span.clone())).help("leave less unknown").into()
}

/// What it takes to list the instances of each `~f` in these clauses. One that has too many gets no range.
fn ranges<'a>(model: &Model, clauses: impl Iterator<Item = &'a Axiom>) -> Result<Vec<Axiom>> {
    let negated = |term: &Term| match term.named() {
        ("~", [atom]) | ("lacks", [atom, _]) if !atom.is_ground() => Some(atom.key()),
        _ => None,
    };
    let asked: Vec<_> =
        clauses.flat_map(|it| it.head.subterms().chain(it.body.subterms())).filter_map(negated).collect();
    let is_asked = |key: &Key| key.arity > 0 && (asked.contains(key) || asked.contains(&Term::Var(0).key()));
    let (mut axioms, mut needs_fluents, mut needs_rules) = (Vec::new(), false, false);
    for (&key, predicate) in model.predicates.iter().filter(|(key, _)| is_asked(key)) {
        let range = match model.domain.signatures.iter().find(|(declared, _)| *declared == key) {
            Some((_, sorts)) => Term::compound("declared", [Term::list(sorts.iter().cloned().map(Term::list))]),
            None if model.is_endless(&key.pattern())? => continue,
            None => {
                needs_fluents |= predicate.varies;
                needs_rules |= !predicate.rules.is_empty();
                Term::atom("found")
            }
        };
        axioms.push(Axiom::fact("range", [key.pattern(), range]));
    }
    if needs_fluents {
        let fluents = BTreeSet::from_iter(model.reachable()?.state.known.iter().cloned());
        axioms.extend(fluents.into_iter().map(|fluent| Axiom::fact("foreseen", [fluent])));
    }
    let rules = model.predicates.values().flat_map(|predicate| &predicate.rules).filter(|_| needs_rules);
    Ok(axioms.into_iter().chain(rules.map(|rule| clause("loosely_derived", rule, true))).collect())
}
