//! The actual world, which a property may ask about and a lookahead must not see.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::facts::{Predicate, atom_of};
use super::limits::within;
use super::logic::{GO_ON, Next, Solver, each_match, proceed};
use super::world::{Situation, Transition, World};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::term::{Bindings, Term, is_comparison, literals, sym};

/// What is true in the actual world.
pub(crate) enum Actual {
    /// For each answer, the values of the variables that were asked for.
    Instances(Vec<Term>),
    /// The situation leaves it open. These parts of it are nearer to an answer.
    Open(Vec<Situation>),
}

/// A formula that has every answer of this one, and binds the same variables.
fn without_tests(formula: &Term) -> Term {
    match formula.named() {
        ("&" | "|", [_, _]) => formula.map_args(without_tests),
        ("not", [_]) | ("forall" | "exists", [_, _]) => Term::TRUE,
        _ => formula.clone(),
    }
}

impl World {
    /// The values of the list `variables` for which the formula is true in the actual world.
    pub fn actual(&self, situation: &Situation, formula: &Term, variables: &Term) -> Result<Actual> {
        // Gives the parts if the answer is open.
        let truth = |formula: &Term| match self.holds(situation, formula)? {
            None => self.knows(situation, formula).map(Ok),
            Some(answers) if answers.len() == 1 => Ok(Ok(answers[0].0)),
            Some(answers) if answers.is_empty() => Err(Error::fault("the theory does not settle what holds")),
            Some(answers) => Ok(Err(Actual::Open(answers.into_iter().map(|(_, part)| part).collect()))),
        };
        let (mut candidates, mut bindings) = (IndexSet::new(), Bindings::for_term(formula));
        if variables.is_ground() {
            candidates.insert(variables.clone());
        } else {
            let lookup = |literal: &Term, bindings: &mut Bindings, next: Next| {
                proceed!(each_match(literal, &self.may_hold(situation, literal)?, bindings, next));
                self.beliefs.lookup(&situation.facts, literal, bindings, next)
            };
            let solver = Solver::new(&lookup, &self.beliefs.rules, &self.budget);
            let _ = solver.solve(&without_tests(formula), &mut bindings.clone(), &mut |found| {
                candidates.insert(found.resolve(variables).canonical());
                GO_ON
            })?;
        }
        let (mut instances, mut others) = (Vec::new(), vec![formula.clone()]);
        for values in candidates {
            let is_so = Term::compound(sym::UNIFY, [variables.clone(), bindings.import(&values)]);
            let mut instance = bindings.clone();
            instance.unify(&is_so.args()[0], &is_so.args()[1]);
            match truth(&instance.resolve(formula))? {
                Ok(is_true) => instances.extend(is_true.then_some(values)),
                Err(open) => return Ok(open),
            }
            others.push(Term::compound(sym::NOT, [is_so]));
        }
        if !variables.is_ground() && !matches!(truth(&Term::join(sym::AND, others, Term::TRUE))?, Ok(false)) {
            let error = Diagnostic::error(format!("`holds` cannot list the instances of `{}`", formula.canonical()));
            return Err(Error::fault_in(formula, error.help("bind its variables first")));
        }
        Ok(Actual::Instances(instances))
    }

    /// The instances of one of the theory's literals that may be true.
    pub fn may_hold(&self, situation: &Situation, literal: &Term) -> Result<Vec<Term>> {
        let theory = self.theory_in(situation).filter(|_| self.asks_theory(literal));
        theory.map_or(Ok(Vec::new()), |(theory, state)| {
            within(&self.budget, || theory.may_hold(&literal.canonical(), state))
        })
    }

    /// Whether the formula is true in the actual world: one answer, or both with the situation split.
    /// `None` if that is just whether it is known.
    pub fn holds(&self, situation: &Situation, formula: &Term) -> Result<Option<Vec<(bool, Situation)>>> {
        let Some((theory, state)) = self.theory_in(situation) else { return Ok(None) };
        if !self.reaches_theory(formula) {
            return Ok(None);
        }
        let formula = self.without_quantifiers(formula);
        let formula = self.unfolded(situation, &formula, &mut Bindings::for_term(&formula))?.canonical();
        let with_state = |(truth, state)| (truth, Situation { state: Some(state), ..situation.clone() });
        let answers = within(&self.budget, || theory.holds(&formula, state))?;
        if answers.is_none()
            && let Some(agent) = self.agent
            && self.percepts(agent, &Term::Var(0), state)?.is_some()
        {
            // What the theory knows is true, whether the agent perceives it or not.
            let mut world = self.clone();
            world.agent = None;
            return Ok(Some(vec![(world.knows(situation, &formula)?, situation.clone())]));
        }
        Ok(answers.map(|answers| answers.into_iter().map(with_state).collect()))
    }

    /// The situation as a lookahead takes it: any world that the agent considers possible may be the actual one.
    /// A lookahead is local to one intention, so pending events do not matter.
    pub fn imagine(&self, situation: &Situation) -> Result<Situation> {
        let known = match self.theory_in(situation) {
            Some((theory, state)) => within(&self.budget, || theory.as_known(state))?,
            _ => None,
        };
        let state = known.or_else(|| situation.state.clone());
        Ok(Situation { facts: situation.facts.clone(), state, events: Vec::new() })
    }

    /// What the agent can expect of a ground action, or of a step that does none.
    pub fn foresee(&self, situation: &Situation, action: Option<&Term>) -> Result<Vec<Situation>> {
        let before = self.imagine(situation)?;
        let Some(action) = action else { return Ok(vec![before]) };
        let after = |outcome: &Transition| self.imagine(&self.after(&before, outcome)?);
        self.transitions(&before, action)?.iter().map(after).collect()
    }

    /// A theory's `forall` and `exists`, by negation.
    fn without_quantifiers(&self, formula: &Term) -> Term {
        let not = |inner| Term::compound(sym::NOT, [inner]);
        let both = |left, right| Term::compound(sym::AND, [left, right]);
        let plain = |part| self.without_quantifiers(part);
        match formula.named() {
            ("&" | "|", [_, _]) | ("not", [_]) => formula.map_args(|part| self.without_quantifiers(part)),
            _ if !self.beliefs.rules.for_literal(formula).is_empty() => formula.clone(),
            ("forall", [range, body]) => not(both(plain(range), not(plain(body)))),
            ("exists", [range, body]) => not(not(both(plain(range), plain(body)))),
            _ => formula.clone(),
        }
    }

    /// The formula, and the body of each of the program's rules that it may call.
    fn with_rules<'a>(&'a self, formula: &'a Term) -> Vec<&'a Term> {
        let (mut found, mut seen, mut at) = (vec![formula], FxHashSet::default(), 0);
        while let Some(&next) = found.get(at) {
            let called = literals(next).into_iter().filter(|literal| seen.insert(Predicate::of(literal)));
            found.extend(called.flat_map(|literal| self.beliefs.rules.for_literal(literal)).map(|rule| &rule.body));
            at += 1;
        }
        found
    }

    /// True if the formula asks the theory, by itself or through the program's rules.
    pub fn reaches_theory(&self, formula: &Term) -> bool {
        self.theory.is_some()
            && self
                .with_rules(&self.without_quantifiers(formula))
                .into_iter()
                .flat_map(literals)
                .any(|literal| self.asks_theory(literal) || !atom_of(literal).is_callable())
    }

    /// The theory cannot see the program's own beliefs and rules, so equations and rule bodies take their place.
    fn unfolded(&self, situation: &Situation, formula: &Term, variables: &mut Bindings) -> Result<Term> {
        if let (functor @ (sym::AND | sym::OR), parts @ [_, _]) | (functor @ sym::NOT, parts @ [_]) = formula.view() {
            let parts = parts.iter().map(|part| formula.descend(|| self.unfolded(situation, part, variables)));
            return Ok(Term::compound(functor, parts.collect::<Result<Vec<_>>>()?));
        }
        if matches!(atom_of(formula), Term::Var(_)) {
            let diagnostic = Diagnostic::error("`holds` cannot follow a variable that stands for a condition");
            return Err(Error::Fault {
                diagnostic: diagnostic.help("write the condition out, or ask `knows`"),
                culprit: None,
            });
        }
        // Beside percepts, the program may have beliefs of its own by the name of a fluent.
        let is_hidden = self.has_percepts() && self.fluents.is_some() && self.asks_theory(formula);
        if literals(formula).is_empty() || !formula.is_callable() || is_hidden {
            return Ok(formula.clone());
        }
        // Only the arguments are equated, since `=` would take a predicate `mod` for arithmetic.
        let arguments = |literal: &Term| Term::compound("arguments", atom_of(literal).args().iter().cloned());
        let equation = |instance: Term| Term::compound(sym::UNIFY, [formula, &instance].map(arguments));
        let (rules, bodies) = (self.beliefs.rules.for_literal(formula), self.with_rules(formula));
        let mut called = bodies[1..].iter().copied().flat_map(literals);
        let mut cases = Vec::from_iter(self.asks_theory(formula).then(|| formula.clone()));
        let pattern = formula.without_arithmetic();
        if self.has_percepts() && self.perceives(formula) && !self.asks_theory(formula) {
            cases.extend(self.instances(situation, &pattern)?.into_iter().map(equation));
        }
        if called.any(|literal| Predicate::of(literal) == Predicate::of(formula)) {
            // Only positive rules have the same instances whatever is bound when they are called.
            let is_test = |part: &Term| part.view().0 == sym::NOT || is_comparison(part);
            let is_positive = || !bodies.iter().flat_map(|body| body.subterms()).any(is_test);
            if self.reaches_theory(formula) || !formula.is_ground() && !is_positive() {
                let message = format!("`holds` cannot follow the recursive rule for `{}`", formula.key());
                let diagnostic = Diagnostic::error(message).at(rules[0].scope.span.clone());
                return Err(Error::fault_in(formula, diagnostic.help("define it in the theory, or ask `knows`")));
            }
            let instances = self.instances(situation, if formula.is_ground() { formula } else { &pattern })?;
            cases.extend(instances.iter().map(|instance| equation(variables.import(instance))));
        } else {
            let _ =
                self.beliefs.lookup(&situation.facts, &pattern, &mut Bindings::for_term(&pattern), &mut |found| {
                    cases.push(equation(found.resolve(&pattern)));
                    GO_ON
                })?;
            for rule in rules {
                let first = variables.fresh(rule.scope.var_count());
                let body = self.unfolded(situation, &rule.body.shifted(first), variables);
                let body = body.map_err(|error| error.placed(|| rule.scope.span.clone()))?;
                cases.push(Term::compound(sym::AND, [equation(rule.head.shifted(first)), body]));
            }
        }
        Ok(Term::join(sym::OR, cases, Term::FALSE))
    }
}
