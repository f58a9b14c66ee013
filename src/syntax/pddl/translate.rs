//! Each section of PDDL as sentences of the situation calculus.

use rustc_hash::FxHashSet;

use super::tree::{Fields, Node};
use super::vocabulary::task_key;
use super::{Definitions, MAX_ERRORS, Variables, Vocabulary};
use crate::base::error::{Error, Result};
use crate::syntax::asl::Rule;
use crate::syntax::parser::Parsed;
use crate::syntax::sit::{Actually, Causes, Domain, Initially, Quantity, Sensor};
use crate::syntax::{Scope, Sentence};
use crate::term::{Term, sym};

/// The derived predicate that stands for the problem's `:goal`.
pub(crate) const GOAL: &str = "goal_achieved";

impl Definitions {
    /// Adds the types, actions, rules and initial state to `domain`.
    pub fn translate(&self, vocabulary: &mut Vocabulary, domain: &mut Domain) -> Result<()> {
        for signature in vocabulary.predicates.values() {
            let values = signature.types.iter().map(|types| vocabulary.members(types).cloned().collect());
            domain.signatures.push((signature.key, values.collect()));
        }
        for declared in vocabulary.types.values() {
            let fact = |member: &Term| Sentence {
                term: Term::compound(declared.predicate, [member.clone()]),
                scope: Scope::at(self.problem.span.clone()),
            };
            domain.facts.extend(declared.members.iter().map(fact));
        }
        let mut errors = Vec::new();
        for section in &self.sections {
            let mut translator = Translator { domain, section };
            let outcome = match section.split() {
                (":action", [name, fields @ ..]) => translator.action(name, fields, vocabulary),
                (":sensor", [_, fields @ ..]) => translator.sensor(fields, Variables::new(vocabulary)),
                (":derived", [head, body]) => translator.derived(head, body, vocabulary),
                (":goal", [goal]) => translator.goal(goal, Variables::new(vocabulary)),
                (":init", items) => items.iter().try_for_each(|item| translator.initially(item, vocabulary)),
                (":hidden", items) => translator.hidden(items, Variables::new(vocabulary)),
                (keyword @ (":action" | ":sensor" | ":derived" | ":goal"), _) => Err(section
                    .error(format!("this `{keyword}` has the wrong number of parts"))
                    .help("check its brackets")),
                _ => Ok(()),
            };
            errors.extend(outcome.err());
        }
        close_invariants(domain);
        domain.warnings.append(&mut vocabulary.warnings);
        errors.truncate(MAX_ERRORS);
        Error::unless_empty(errors)
    }
}

struct Translator<'a> {
    domain: &'a mut Domain,
    section: &'a Node,
}

impl Translator<'_> {
    fn action(&mut self, name: &Node, fields: &[Node], vocabulary: &mut Vocabulary) -> Parsed<()> {
        let name = vocabulary.declare("task", name, task_key(name, fields).arity as usize)?;
        let fields = Fields::new(fields, &[":parameters", ":precondition", ":effect", ":observe"])?;
        let mut variables = Variables::new(vocabulary);
        let parameters = variables.parameters(fields.get(":parameters"))?;
        let action = Term::compound(name, parameters.iter().copied().map(Term::Var));
        let precondition = variables.optional_condition(fields.get(":precondition"))?;
        let effect = fields.get(":effect").map(|effect| variables.effect(effect)).transpose()?;
        let observed = observations(fields.all(":observe"), &mut variables)?;
        let scope = variables.scope(self.section);
        let body = variables.formula(&parameters, &precondition);
        self.domain.preconditions.push(Rule { head: action.clone(), body, scope: scope.clone() });
        self.domain.effects.extend(effect.map(|effect| Causes {
            action: action.clone(),
            effect,
            scope: scope.clone(),
        }));
        let sensor = |formula| Sensor {
            action: action.clone(),
            formula,
            each: Term::TRUE,
            after_effects: true,
            scope: scope.clone(),
        };
        self.domain.sensors.extend(observed.into_iter().map(sensor));
        Ok(())
    }

    /// Bonet and Geffner's passive sensor, which is read before each cycle.
    fn sensor(&mut self, fields: &[Node], mut variables: Variables) -> Parsed<()> {
        let fields = Fields::new(fields, &[":parameters", ":condition", ":sense"])?;
        let parameters = variables.parameters(fields.get(":parameters"))?;
        let condition = variables.optional_condition(fields.get(":condition"))?;
        for formula in observations(fields.all(":sense"), &mut variables)? {
            let (each, scope) = (variables.formula(&parameters, &condition), variables.scope(self.section));
            self.domain.sensors.push(Sensor {
                action: Term::Atom(sym::SENSE_ACT),
                formula,
                each,
                after_effects: false,
                scope,
            });
        }
        Ok(())
    }

    fn derived(&mut self, head: &Node, body: &Node, vocabulary: &Vocabulary) -> Parsed<()> {
        let mut variables = Variables::new(vocabulary);
        let parameters = variables.declare(head.split().1)?;
        let untyped = head.items.iter().enumerate().filter(|(at, item)| *at == 0 || item.word.starts_with('?'));
        let atom = variables.atom(&Node { items: untyped.map(|(_, item)| item.clone()).collect(), ..head.clone() })?;
        let body = variables.condition(body)?;
        self.domain.rules.push(Rule {
            head: atom,
            body: variables.formula(&parameters, &body),
            scope: variables.scope(self.section),
        });
        Ok(())
    }

    fn goal(&mut self, goal: &Node, mut variables: Variables) -> Parsed<()> {
        let condition = variables.condition(goal)?;
        let (body, scope) = (variables.formula(&[], &condition), variables.scope(self.section));
        self.domain.rules.push(Rule { head: Term::atom(GOAL), body, scope });
        Ok(())
    }

    fn initially(&mut self, item: &Node, vocabulary: &Vocabulary) -> Parsed<()> {
        let mut variables = Variables::new(vocabulary);
        let (quantity, members) = match item.split() {
            (name, _) if vocabulary.predicates.contains_key(name) && !is_timed(item) => {
                self.domain.facts.push(Sentence { term: variables.atom(item)?, scope: Scope::at(item.span.clone()) });
                return Ok(());
            }
            _ if is_timed(item) => return Err(super::unsupported(item, ":timed-initial-literals")),
            ("and", members) => return members.iter().try_for_each(|member| self.initially(member, vocabulary)),
            // The value of a function, which only action costs can read.
            ("=", [function, _]) if function.is_list() => return Ok(()),
            ("unknown", members) => (Quantity::Unknown, members),
            ("oneof" | "exactly-one", members) => (Quantity::One, members),
            ("or" | "at-least-one" | "invariant", members) => (Quantity::AtLeastOne, members),
            ("at-most-one", members) => (Quantity::AtMostOne, members),
            _ => (Quantity::All, std::slice::from_ref(item)),
        };
        let mut formula = |member| variables.condition(member).map(|condition| variables.formula(&[], &condition));
        let formulas = members.iter().map(&mut formula).collect::<Parsed<Vec<_>>>()?;
        if !formulas.iter().all(Term::is_ground) {
            return Err(item.error("a quantifier cannot stand in `:init`").help("list its instances"));
        }
        // An atom within a formula is left open, even if other instances of its predicate are plain facts.
        let nested = formulas
            .iter()
            .filter(|formula| formula.subterms().any(|part| matches!(part.view().0, sym::AND | sym::OR)));
        let open: Vec<_> = nested
            .flat_map(Term::subterms)
            .filter(|part| vocabulary.predicates.values().any(|it| it.key == part.key()))
            .cloned()
            .collect();
        let statement = |quantity, formulas| Initially {
            quantity,
            formulas,
            over: Term::TRUE,
            each: Term::TRUE,
            scope: Scope::at(item.span.clone()),
        };
        self.domain.initially.extend((!open.is_empty()).then(|| statement(Quantity::Unknown, open)));
        self.domain.initially.push(statement(quantity, formulas));
        Ok(())
    }

    /// Each `:hidden` is a world of its own that may be the actual one.
    fn hidden(&mut self, items: &[Node], mut variables: Variables) -> Parsed<()> {
        let literals = observations(items, &mut variables)?;
        let world = self.domain.actually.last().map_or(1, |last| last.world + 1);
        self.domain.actually.push(Actually { literals, world, scope: variables.scope(self.section) });
        Ok(())
    }
}

/// In Bonet and Geffner's `invariant` and `at-least-one`, only a positive literal leaves its atom open.
fn close_invariants(domain: &mut Domain) {
    let negated = |formula: &Term| if let (sym::NOT, [atom]) = formula.view() { Some(atom.clone()) } else { None };
    let (invariants, others): (Vec<_>, Vec<_>) = domain.initially.iter().partition(|statement| {
        let text = statement.scope.span.text()[1..].trim_start();
        ["invariant", "at-least-one"]
            .iter()
            .any(|word| text.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word)))
    });
    let stated = others.iter().flat_map(|statement| &statement.formulas).flat_map(Term::subterms);
    let positive =
        invariants.iter().flat_map(|statement| &statement.formulas).filter(|formula| negated(formula).is_none());
    let mut settled: FxHashSet<_> =
        stated.chain(positive).chain(domain.facts.iter().map(|fact| &fact.term)).cloned().collect();
    let mut denials = Vec::new();
    for &statement in &invariants {
        let formulas =
            statement.formulas.iter().filter(|formula| negated(formula).is_some_and(|atom| settled.insert(atom)));
        denials.push(Initially { quantity: Quantity::All, formulas: formulas.cloned().collect(), ..statement.clone() });
    }
    domain.initially.extend(denials.into_iter().filter(|denial| !denial.formulas.is_empty()));
}

fn is_timed(item: &Node) -> bool {
    matches!(item.split(), ("at", [_, literal]) if literal.is_list())
}

/// Each member of a conjunction is observed by itself.
fn observations(nodes: &[Node], variables: &mut Variables) -> Parsed<Vec<Term>> {
    let observed = |node| variables.condition(node).map(|condition| variables.formula(&[], &condition));
    nodes.iter().flat_map(Node::conjuncts).map(observed).collect()
}
