//! The belief base with STRIPS actions: a program's own theory.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Theory;
use super::facts::{Facts, Predicate};
use super::logic::{Flow, GO_ON, Next, Rules, STOP, Solver, each_match, proceed};
use crate::base::budget::Budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::syntax::asl::{Action, Program, Rule, Step};
use crate::term::{Bindings, Key, Pool, Term, sym};

pub(crate) struct BeliefBase {
    /// The beliefs that nothing changes; they are kept out of the states.
    pub statics: Facts,
    pub initial: Vec<Facts>,
    pub rules: Rules,
    pub actions: FxHashMap<Key, Vec<Action>>,
    /// What some step or action can change; `None` if that may be anything.
    changing: Option<FxHashSet<Predicate>>,
}

/// What a STRIPS action does. The deletions come first, so an addition wins.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Change {
    pub deletes: SmallVec<[Term; 2]>,
    pub adds: SmallVec<[Term; 2]>,
}

impl Change {
    /// Applies the change, and calls `changed` with each fact that was lost (`false`) or gained (`true`).
    pub fn apply(&self, facts: &mut Facts, mut changed: impl FnMut(bool, &Term)) {
        for fact in self.deletes.iter().filter(|fact| !self.adds.contains(fact)) {
            if facts.remove(fact) {
                changed(false, fact);
            }
        }
        for fact in &self.adds {
            if facts.insert(fact.clone()) {
                changed(true, fact);
            }
        }
    }
}

impl BeliefBase {
    /// The program's beliefs, rules and actions, but for those that `replaced` names.
    ///
    /// With `any_update`, steps that the program does not show may change any belief.
    pub fn new(program: &Program, any_update: bool, replaced: impl Fn(&Term) -> bool) -> Result<Self> {
        let steps = program.plans.iter().flat_map(|plan| plan.steps());
        let steps = steps.chain(program.motivations.iter().flat_map(|motivation| motivation.steps()));
        let updated = steps.filter_map(|step| match Step::of(step) {
            Step::Update(belief) | Step::Act(belief @ Term::Var(_)) => Some(belief),
            _ => None,
        });
        let effects = program.actions.iter().flat_map(|action| action.adds.iter().chain(&action.deletes));
        let changing: FxHashSet<_> = updated.chain(effects).map(Predicate::of).collect();
        let is_open = any_update || changing.iter().any(|predicate| predicate.key.name == sym::NONE);
        let mut base = Self {
            statics: Facts::default(),
            initial: Vec::new(),
            rules: Rules::default(),
            actions: FxHashMap::default(),
            changing: (!is_open).then_some(changing),
        };
        let (mut fixed, mut fluent, mut pool) = (Vec::new(), Vec::new(), Pool::default());
        for belief in program.beliefs.iter().filter(|belief| !replaced(&belief.term)) {
            let term = belief.term.literal_evaluated().map_err(|error| error.placed(|| belief.scope.span.clone()))?;
            match term {
                _ if !term.is_ground() => {
                    base.rules.add(Rule { head: term, body: Term::TRUE, scope: belief.scope.clone() })
                }
                _ if base.is_static(&term) => fixed.push(if term.depth() > 1 { pool.share(&term) } else { term }),
                _ => fluent.push(term),
            }
        }
        base.statics = fixed.into_iter().collect();
        let fluent: Facts = fluent.into_iter().collect();
        base.initial = match &program.belief_bases[..] {
            [] => vec![fluent],
            bases => bases.iter().map(|beliefs| fluent.iter().chain(beliefs).cloned().collect()).collect(),
        };
        if let Some(changing) = &mut base.changing {
            changing.extend(program.belief_bases.iter().flatten().map(Predicate::of));
        }
        program.rules.iter().filter(|rule| !replaced(&rule.head)).for_each(|rule| base.rules.add(rule.clone()));
        for action in &program.actions {
            base.actions.entry(action.head.key()).or_default().push(action.clone());
        }
        Ok(base)
    }

    /// True if the stored facts of the literal's predicate are the same in every state.
    pub fn is_static(&self, literal: &Term) -> bool {
        self.changing.as_ref().is_some_and(|changing| !changing.contains(&Predicate::of(literal)))
    }

    /// Calls `next` for each stored belief that matches.
    #[inline]
    pub fn lookup(&self, facts: &Facts, literal: &Term, bindings: &mut Bindings, next: Next) -> Flow {
        proceed!(each_match(literal, self.statics.candidates(literal), bindings, next));
        each_match(literal, facts.candidates(literal), bindings, next)
    }

    /// Calls `found` with each instance of a declared action whose precondition holds, and its change.
    pub fn perform(
        &self,
        action: &Term,
        facts: &Facts,
        solver: &Solver,
        found: &mut dyn FnMut(Term, Change),
    ) -> Result<()> {
        for declared in self.actions.get(&action.key()).into_iter().flatten() {
            let mut bindings = Bindings::new(declared.scope.var_count());
            let action = bindings.import(action);
            if !bindings.unify(&declared.head, &action) {
                continue;
            }
            let flow = solver.solve(&declared.precondition, &mut bindings, &mut |bindings| {
                let mut change = Change::default();
                for pattern in &declared.deletes {
                    change.deletes.extend(matching(facts, &bindings.evaluate_literal(pattern)?));
                }
                for belief in &declared.adds {
                    let added = ground_belief(bindings.evaluate_literal(belief)?);
                    change.adds.push(added.map_err(|error| error.placed(|| declared.scope.locate(belief)))?);
                }
                found(bindings.resolve(&action), change);
                // Further answers to the precondition could only repeat this one.
                if action.is_ground() && declared.deletes.iter().chain(&declared.adds).all(Term::is_ground) {
                    STOP
                } else {
                    GO_ON
                }
            });
            flow.map(drop).map_err(|error| error.placed(|| declared.scope.span.clone()))?;
        }
        Ok(())
    }

    /// A step from outside the program, such as a query's, may touch a belief that is kept out of the states.
    fn require_removable(&self, pattern: &Term) -> Result<()> {
        let Some(fixed) = matching(&self.statics, pattern).pop() else { return Ok(()) };
        let diagnostic =
            Diagnostic::error(format!("`{fixed}` cannot be removed: the program never changes `{}`", fixed.key()));
        Err(Error::fault_in(&fixed, diagnostic.help("give the program a plan or an action that does")))
    }

    /// Calls `found` with each instance of a step `+b`, `-b` or `-+b`, and its change.
    pub fn update(&self, step: &Term, facts: &Facts, found: &mut dyn FnMut(Term, Change)) -> Result<()> {
        let (sign, [belief]) = step.view() else { return Ok(()) };
        if sign != sym::PLUS && self.is_static(belief) {
            self.require_removable(&if sign == sym::MINUS { belief.clone() } else { any_instance(belief) })?;
        }
        let mut change = Change::default();
        if sign == sym::MINUS {
            let removable = matching(facts, belief);
            if removable.is_empty() {
                found(step.clone(), change);
            }
            for fact in removable {
                found(
                    Term::compound(sign, [fact.clone()]),
                    Change { deletes: [fact].into_iter().collect(), ..Change::default() },
                );
            }
            return Ok(());
        }
        change.adds.push(ground_belief(belief.clone())?);
        if sign == sym::REPLACE {
            change.deletes = matching(facts, &any_instance(belief));
        }
        found(step.clone(), change);
        Ok(())
    }
}

/// The literal with a variable for each argument.
pub(crate) fn any_instance(literal: &Term) -> Term {
    match literal.view() {
        (sym::TILDE, [_]) => literal.map_args(any_instance),
        (functor, args) => Term::compound(functor, (0..args.len() as u32).map(Term::Var)),
    }
}

fn matching(facts: &Facts, pattern: &Term) -> SmallVec<[Term; 2]> {
    let matches = |fact: &&Term| if pattern.is_ground() { *fact == pattern } else { pattern.unifies_with(fact) };
    facts.candidates(pattern).filter(matches).cloned().collect()
}

fn ground_belief(belief: Term) -> Result<Term> {
    if belief.is_ground() && belief.is_callable() {
        return Ok(belief);
    }
    let belief = belief.canonical();
    let why = if belief.is_ground() { "it is not a literal" } else { "it has an unbound variable" };
    let diagnostic = Diagnostic::error(format!("`{belief}` cannot become a belief: {why}"));
    Err(Error::fault_in(&belief, diagnostic.help("bind its variables in the context, a test or the precondition")))
}

/// The belief base by itself. Engines reach it through [`World`](super::world::World), which changes it in place.
impl Theory for BeliefBase {
    type State = Facts;

    fn initial(&self) -> Result<Vec<Facts>> {
        Ok(self.initial.clone())
    }

    fn knows(&self, fluent: &Term, facts: &Facts) -> Result<Vec<Term>> {
        let lookup = |literal: &Term, bindings: &mut Bindings, next: Next| self.lookup(facts, literal, bindings, next);
        Solver::new(&lookup, &self.rules, &Budget::default()).instances(fluent)
    }

    fn poss(&self, action: &Term, facts: &Facts) -> Result<Vec<(Term, Facts)>> {
        let lookup = |literal: &Term, bindings: &mut Bindings, next: Next| self.lookup(facts, literal, bindings, next);
        let mut outcomes = Vec::new();
        self.perform(action, facts, &Solver::new(&lookup, &self.rules, &Budget::default()), &mut |action, change| {
            let mut after = facts.clone();
            change.apply(&mut after, |_, _| {});
            outcomes.push((action, after));
        })?;
        Ok(outcomes)
    }

    fn actions(&self) -> Option<Vec<Term>> {
        Some(self.actions.values().flatten().map(|action| action.head.clone()).collect())
    }
}
