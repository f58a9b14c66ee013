//! The theory as axioms of the situation calculus, in comment lines. Free variables are universal.

use std::collections::BTreeSet;

use super::formula::{MY_NAME, Shape};
use super::model::Model;
use crate::base::with_stack;
use crate::syntax::Scope;
use crate::syntax::asl::Rule;
use crate::syntax::sit::{Actually, Effect, Initially, Quantity};
use crate::term::print::Notation;
use crate::term::{Key, Symbol, Term, sym};

pub(super) fn of(model: &Model) -> String {
    let sections = [
        ("Static facts and derived predicates", definitions(model)),
        ("Precondition axioms", model.actions.keys().map(|&key| precondition(model, key)).collect()),
        ("Successor state axioms", successor_states(model)),
        ("Knowledge and sensing results", sensing(model)),
        ("Percepts; .my_name gives the agent that perceives", percepts(model)),
        ("What the world may change or send at any time, whatever the axioms above say", freedom(model)),
        ("The initial situation; a fluent that is not mentioned is known to be false", initial(model)),
    ];
    let mut text = String::new();
    for (title, axioms) in sections.iter().filter(|(_, axioms)| !axioms.is_empty()) {
        text += &format!("{}% {title}\n%\n", if text.is_empty() { "" } else { "\n" });
        axioms.iter().flat_map(|axiom| axiom.lines()).for_each(|line| text += &format!("%   {line}\n"));
    }
    text
}

/// Writes the formulas of one sentence.
#[derive(Clone)]
struct Writer<'a> {
    model: &'a Model,
    names: Vec<Symbol>,
    situation: &'static str,
    /// The variables that are quantified further out.
    bound: BTreeSet<u32>,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model, scope: &Scope, situation: &'static str) -> Self {
        let name =
            |(at, name): (usize, &Symbol)| if name.name() == "_" { Symbol::new(&format!("_{at}")) } else { *name };
        Self { model, names: scope.names.iter().enumerate().map(name).collect(), situation, bound: BTreeSet::new() }
    }

    fn term(&self, term: &Term) -> String {
        term.printed(Notation::AgentSpeak).with_names(&self.names).to_string()
    }

    /// A quantifier over the variables that `terms` bring in, and the writer for its scope.
    fn quantify<'t>(&self, sign: &str, terms: impl IntoIterator<Item = &'t Term>) -> (String, Self) {
        let (mut inner, mut fresh) = (self.clone(), Vec::new());
        let mut open: Vec<_> = terms.into_iter().collect();
        open.reverse();
        while let Some(term) = open.pop() {
            match Shape::of(term) {
                Shape::And(left, right) | Shape::Or(left, right) => open.extend([right, left]),
                Shape::Not(_) | Shape::Forall(..) | Shape::Exists(..) => {}
                _ => {
                    term.each_var(&mut |var| fresh.extend(inner.bound.insert(var).then(|| self.term(&Term::Var(var)))))
                }
            }
        }
        (if fresh.is_empty() { String::new() } else { format!("({sign}{}) ", fresh.join(", ")) }, inner)
    }

    /// The formula, with its own variables existential.
    fn closed(&self, formula: &Term) -> String {
        let (quantifier, inner) = self.quantify("∃", [formula]);
        let text = inner.formula(formula);
        let is_loose = matches!(Shape::of(formula), Shape::And(..) | Shape::Comparison);
        if is_loose { format!("{quantifier}({text})") } else { quantifier + &text }
    }

    fn formula(&self, formula: &Term) -> String {
        with_stack(|| match Shape::of(formula) {
            Shape::Constant(value) => if value { "True" } else { "False" }.into(),
            Shape::And(left, right) => format!("{} ∧ {}", self.formula(left), self.formula(right)),
            Shape::Or(..) => {
                let cases: Vec<_> = formula.operands(sym::OR).into_iter().map(|case| self.formula(case)).collect();
                format!("({})", cases.join(" ∨ "))
            }
            Shape::Not(inner) if let Shape::Not(positive) = Shape::of(inner) => self.closed(positive),
            Shape::Not(inner) | Shape::False(inner) => format!("¬{}", self.closed(inner)),
            Shape::Exists(range, body) => self.closed(&Term::compound(sym::AND, [range.clone(), body.clone()])),
            Shape::Forall(range, body) => {
                let (quantifier, inner) = self.quantify("∀", [range]);
                format!("{quantifier}({} ⊃ {})", inner.formula(range), inner.closed(body))
            }
            Shape::Atom if self.model.varies(formula) && formula.key() != *MY_NAME => {
                format!("Holds({}, {})", self.term(formula), self.situation)
            }
            Shape::Atom | Shape::Comparison => self.term(formula),
        })
    }

    /// One way for an instance to arise: the arguments of `head` are `x1, x2, …`, and the rest holds.
    fn case(&self, head: &Term, action: Option<&Term>, conditions: &[&Term], chosen: &[String]) -> String {
        let (mut writer, mut parts) = (self.clone(), Vec::new());
        let mut equations = Vec::new();
        for (at, arg) in head.args().iter().enumerate() {
            let parameter = format!("x{}", at + 1);
            match arg {
                Term::Var(var) if writer.bound.insert(*var) => {
                    writer.names.resize(writer.names.len().max(*var as usize + 1), sym::NONE);
                    writer.names[*var as usize] = Symbol::new(&parameter);
                }
                _ => equations.push((parameter, arg)),
            }
        }
        let (quantifier, writer) =
            writer.quantify("∃", head.args().iter().chain(action).chain(conditions.iter().copied()));
        parts.extend(action.map(|action| format!("a = {}", writer.term(action))));
        parts.extend(equations.iter().map(|(parameter, arg)| format!("{parameter} = {}", writer.term(arg))));
        parts.extend(conditions.iter().filter(|it| ***it != Term::TRUE).map(|condition| writer.formula(condition)));
        parts.extend_from_slice(chosen);
        match (parts.join(" ∧ "), quantifier.is_empty()) {
            (text, _) if text.is_empty() => "True".into(),
            (text, true) => text,
            (text, false) => format!("{quantifier}({text})"),
        }
    }
}

fn with_parameters(key: Key) -> String {
    let names: Vec<_> = (1..=key.arity).map(|at| Symbol::new(&format!("x{at}"))).collect();
    key.pattern().printed(Notation::AgentSpeak).with_names(&names).to_string()
}

fn equivalence(left: &str, cases: &[String]) -> String {
    match cases {
        [case] => format!("{left} ≡ {case}"),
        _ => format!("{left} ≡\n    {}", cases.join("\n  ∨ ")),
    }
}

fn definitions(model: &Model) -> Vec<String> {
    let facts = model.domain.facts.iter().filter(|fact| !model.is_fluent(&fact.term));
    let rules = model.domain.rules.iter().map(|rule| {
        let (_, writer) = Writer::new(model, &rule.scope, "s").quantify("∀", [&rule.head, &rule.body]);
        format!("{} ⊂ {}", writer.formula(&rule.head), writer.formula(&rule.body))
    });
    facts.map(|fact| fact.scope.show(&fact.term)).chain(rules).collect()
}

fn precondition(model: &Model, key: Key) -> String {
    let rules = model.actions[&key].preconditions.iter();
    let cases: Vec<_> =
        rules.map(|rule| Writer::new(model, &rule.scope, "s").case(&rule.head, None, &[&rule.body], &[])).collect();
    equivalence(&format!("Poss({}, s)", with_parameters(key)), &cases)
}

fn successor_states(model: &Model) -> Vec<String> {
    let (mut cases, mut choices) = (Vec::new(), 0);
    for causes in &model.domain.effects {
        let writer = Writer::new(model, &causes.scope, "s");
        let mut open = vec![(&causes.effect, Vec::new(), Vec::new())];
        while let Some((effect, conditions, chosen)) = open.pop() {
            match effect {
                Effect::Set(fluent, value) => {
                    cases.push((fluent.key(), *value, writer.case(fluent, Some(&causes.action), &conditions, &chosen)));
                }
                Effect::All(parts) => {
                    open.extend(parts.iter().rev().map(|part| (part, conditions.clone(), chosen.clone())))
                }
                Effect::When(condition, inner) => open.push((inner, [conditions, vec![condition]].concat(), chosen)),
                Effect::OneOf(parts) => {
                    choices += 1;
                    for (at, part) in parts.iter().enumerate().rev() {
                        let pick = format!("Choice{choices}(a, s) = {}", at + 1);
                        open.push((part, conditions.clone(), [&chosen[..], &[pick]].concat()));
                    }
                }
            }
        }
    }
    let axiom = |&key: &Key| {
        let making = |value: bool| -> Vec<String> {
            cases.iter().filter(|case| (case.0, case.1) == (key, value)).map(|case| case.2.clone()).collect()
        };
        let (fluent, mut ways, undoing) = (with_parameters(key), making(true), making(false));
        let unless =
            if undoing.is_empty() { String::new() } else { format!(" ∧ ¬[{}]", undoing.join("\n      ∨ ")) };
        ways.push(format!("Holds({fluent}, s){unless}"));
        equivalence(&format!("Holds({fluent}, Do(a, s))"), &ways)
    };
    model.predicates.iter().filter(|(_, predicate)| predicate.is_fluent).map(|(key, _)| axiom(key)).collect()
}

fn sensing(model: &Model) -> Vec<String> {
    let mut axioms = vec![
        "Knows(f, s) ≝ (∀s') (K(s', s) ⊃ Holds(f, s'))".to_string(),
        "Poss(a, s, t) ≝ (∀s') (K(s', s) ⊃ Poss(a, s')) ∧ t = Do(a, s)".to_string(),
        "K(s'', Do(a, s)) ≡ (∃s') (K(s', s) ∧ Poss(a, s') ∧ s'' = Do(a, s') ∧ SR(a, s) = SR(a, s'))".to_string(),
    ];
    for sensor in &model.domain.sensors {
        let situation = if sensor.after_effects { "Do(a, s)" } else { "s" };
        let (_, writer) = Writer::new(model, &sensor.scope, situation).quantify("∀", [&sensor.action, &sensor.each]);
        let each =
            if sensor.each == Term::TRUE { String::new() } else { format!("{} ∧ ", writer.formula(&sensor.each)) };
        axioms.push(format!(
            "SR({}, s) tells whether {each}{}",
            writer.term(&sensor.action),
            writer.closed(&sensor.formula)
        ));
    }
    axioms.extend(
        model.domain.exogenous.iter().map(|rule| implication(model, rule, |head| format!("Exogenous({head}, s)"))),
    );
    axioms
}

fn percepts(model: &Model) -> Vec<String> {
    model.domain.percepts.iter().map(|rule| implication(model, rule, |head| format!("Perceives({head}, s)"))).collect()
}

fn freedom(model: &Model) -> Vec<String> {
    let fluents = model.domain.free.iter().map(|statement| counted(model, statement, ""));
    let arrivals = model.domain.arrivals.iter().map(|rule| implication(model, rule, |head| format!("Arrives({head})")));
    fluents.chain(arrivals).collect()
}

/// `conclusion` makes a formula of the rule's head.
fn implication(model: &Model, rule: &Rule, conclusion: impl Fn(String) -> String) -> String {
    let (_, writer) = Writer::new(model, &rule.scope, "s").quantify("∀", [&rule.head, &rule.body]);
    format!("{} ⊂ {}", conclusion(writer.term(&rule.head)), writer.formula(&rule.body))
}

fn initial(model: &Model) -> Vec<String> {
    let mut axioms: Vec<_> =
        model.domain.initially.iter().map(|statement| counted(model, statement, "K(s, S0) ⊃ ")).collect();
    for Actually { literals, scope, .. } in model.domain.actually.iter().filter(|sentence| sentence.world == 0) {
        axioms.extend(literals.iter().map(|literal| Writer::new(model, scope, "S0").formula(literal)));
    }
    if !model.domain.events.is_empty() {
        axioms.push(format!("Holds(goals({}), S0)", Term::list(model.domain.events.iter().cloned())));
    }
    axioms
}

fn counted(model: &Model, statement: &Initially, premise: &str) -> String {
    let (_, outer) = Writer::new(model, &statement.scope, "s").quantify("∀", [&statement.each]);
    let (_, writer) = outer.quantify("∀", [&statement.over]);
    let formulas: Vec<_> = statement.formulas.iter().map(|formula| writer.formula(formula)).collect();
    let given = |condition: &Term| {
        if *condition == Term::TRUE { String::new() } else { format!("{} ∧ ", writer.formula(condition)) }
    };
    let over =
        if statement.over == Term::TRUE { String::new() } else { format!(" | {}", writer.formula(&statement.over)) };
    let set = format!("{{{}{over}}}", formulas.join(", "));
    let (range, claim) = match statement.quantity {
        Quantity::All => (given(&statement.over), formulas.join(" ∧ ")),
        Quantity::One => (String::new(), format!("exactly one of {set}")),
        Quantity::AtLeastOne => (String::new(), format!("at least one of {set}")),
        Quantity::AtMostOne => (String::new(), format!("at most one of {set}")),
        Quantity::Unknown => (String::new(), format!("any of {set}, or none")),
    };
    format!("{}{range}{premise}{claim}", given(&statement.each))
}
