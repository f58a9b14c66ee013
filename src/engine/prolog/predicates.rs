//! A logic program's predicates: that all it calls is defined, and which can reach a pause.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::recursions::Recursions;
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::{Error, Result};
use crate::compile::Logic;
use crate::compile::expand::if_then_else;
use crate::compile::goals::{Goal, built_ins, extended, has_cut, leaves, variables_of};
use crate::compile::prelude::Prelude;
use crate::syntax::Scope;
use crate::syntax::alp::Clause;
use crate::term::{Key, Term, sym};

/// The predicate behind `call/N`. It has a clause for each kind of goal.
pub(super) const CALL: &str = "$call";

/// The most arguments that a `call` within a called goal may have.
const MAX_CALL_ARITY: usize = 8;

pub(super) struct Entry {
    pub clause: Clause,
    /// Its place among the compiled clauses, if it is one.
    pub compiled: Option<usize>,
}

pub(crate) struct Predicates {
    pub(super) clauses: IndexMap<Key, Vec<Entry>>,
    /// Those of the program and its prelude.
    pub(super) own: FxHashSet<Key>,
    /// The predicates that stand for the goals which a run may start with.
    pub(super) goals: Vec<Key>,
    /// Without a declared cycle, resolution pauses after each `do`.
    pub(super) pauses_at_do: bool,
    /// It then also pauses before these recursive predicates, so that search sees a repeat.
    pub(super) revisited: FxHashSet<Key>,
    /// Those whose derivation can reach a pause.
    pub(super) pausing: FxHashSet<Key>,
    /// Those that can reach a `do` or a cycle, if only within a condition.
    acting: FxHashSet<Key>,
    /// Those whose answers may depend on the situation.
    situated: FxHashSet<Key>,
    /// Those that do not pause for what they call, but for an action.
    straight: FxHashSet<Key>,
    /// What `call/N` can call.
    pub(super) callable: IndexSet<Key>,
    pub(super) recursions: Recursions,
}

impl Predicates {
    pub fn new(logic: &Logic) -> Result<Self> {
        let mut clauses: IndexMap<Key, Vec<Entry>> = IndexMap::new();
        clauses.extend(logic.defined.iter().chain(&logic.prelude.dynamic).map(|&key| (key, Vec::new())));
        let written = logic.prelude.clauses.iter().map(|clause| (clause, None));
        for (clause, compiled) in written.chain(logic.compiled.iter().zip((0..).map(Some))) {
            clauses.entry(clause.head.key()).or_default().push(Entry { clause: clause.clone(), compiled });
        }
        let own: FxHashSet<Key> = clauses.keys().copied().collect();
        let library = Prelude::built_in("library")?.clauses;
        let scope = Scope::at(library[0].scope.span.clone());
        for clause in library.into_iter().filter(|clause| !own.contains(&clause.head.key())) {
            clauses.entry(clause.head.key()).or_default().push(Entry { clause, compiled: None });
        }
        let pauses_at_do = logic.prelude.cycle.is_empty();
        let (goals, revisited, pausing, acting, situated, straight, callable, recursions) = Default::default();
        let mut predicates = Self {
            clauses,
            own: own.clone(),
            goals,
            pauses_at_do,
            revisited,
            pausing,
            acting,
            situated,
            straight,
            callable,
            recursions,
        };
        predicates.check(logic)?;
        let all = predicates.clauses.keys().copied();
        if pauses_at_do {
            // Pauses are slow, and a cut is the way to do without them.
            let cuts = |key: &Key| predicates.written(*key).any(|clause| has_cut(&clause.body));
            predicates.straight = all.filter(cuts).chain([Key::new(CALL, 1)]).collect();
            let revisits = |key: &Key| !predicates.straight.contains(key) && predicates.is_recursive(*key);
            predicates.revisited = own.iter().copied().filter(revisits).collect();
        } else {
            predicates.straight = all.filter(|key| !own.contains(key)).collect();
        }
        predicates.define_call(&scope);
        let declared = logic.prelude.cycle.iter().chain(&logic.prelude.choice).copied();
        predicates.acting = declared.clone().chain([Key::new(sym::DO, 1)]).collect();
        predicates.situated = logic.compiled.iter().map(|clause| clause.head.key()).collect();
        predicates.pausing = declared.chain(predicates.revisited.iter().copied()).collect();
        predicates.classify();
        predicates.recursions = Recursions::new(&predicates, &logic.prelude.cycle);
        Ok(predicates)
    }

    fn classify(&mut self) {
        self.close(|this| &mut this.acting, |this, _, body| this.can_act(body));
        self.close(|this| &mut this.situated, |this, _, body| this.is_situated(body));
        self.close(|this| &mut this.pausing, Self::can_pause);
    }

    /// Makes a goal one that a run may start with. Gives the goal to start with, which has all its variables.
    /// An undefined predicate in it may be a misspelling of one of `more`.
    pub fn add_goal(&mut self, body: &Term, scope: &Scope, more: &[&'static str]) -> Result<Term> {
        let unknown = self.leaves(body).into_iter().filter(|(goal, _)| matches!(self.kind(goal), Goal::Unknown));
        Error::unless_empty(unknown.map(|(goal, _)| self.undefined(goal, more).at(scope.locate(goal))).collect())?;
        let head = Term::compound(&*format!("$goal{}", self.goals.len()), [variables_of(body)]);
        let clause = Clause { head: head.clone(), body: body.clone(), scope: scope.clone() };
        self.clauses.insert(head.key(), vec![Entry { clause, compiled: None }]);
        self.goals.push(head.key());
        self.straight.extend((self.pauses_at_do && has_cut(body)).then(|| head.key()));
        self.classify();
        Ok(head)
    }

    fn define_call(&mut self, scope: &Scope) {
        let indicators = built_ins().chain([",/2", ";/2", "->/2", r"\+/1"]).filter_map(|it| it.rsplit_once('/'));
        let built_in = indicators.filter_map(|(name, arity)| Some(Key::new(name, arity.parse().ok()?)));
        let calls = (1..=MAX_CALL_ARITY).map(|arity| Key::new("call", arity));
        self.callable = self.clauses.keys().copied().chain(built_in).chain(calls).collect();
        let cases = self.callable.iter().map(|&key| (key.pattern(), key.pattern()));
        let conditional = (Key::new("$if", 3).pattern(), if_then_else(Term::Var(0), Term::Var(1), Term::Var(2)));
        let events = Term::compound(sym::KNOWS, [Key::new(sym::GOALS, 1).pattern()]);
        let special = [conditional, (Key::new("$events", 1).pattern(), events)];
        let entry = |(goal, body)| Entry {
            clause: Clause { head: Term::compound(CALL, [goal]), body, scope: scope.clone() },
            compiled: None,
        };
        self.clauses.insert(Key::new(CALL, 1), cases.chain(special).map(entry).collect());
    }

    pub fn is_defined(&self, key: Key) -> bool {
        self.clauses.contains_key(&key)
    }

    /// True if it is the library's, which the program has not replaced.
    pub fn is_library(&self, key: Key) -> bool {
        self.is_defined(key) && !self.own.contains(&key)
    }

    pub fn kind<'a>(&self, goal: &'a Term) -> Goal<'a> {
        Goal::of(goal, |key| self.is_defined(key))
    }

    pub fn leaves<'a>(&self, body: &'a Term) -> Vec<(&'a Term, bool)> {
        leaves(body, |key| self.is_defined(key))
    }

    fn called(&self, goal: &Term) -> Key {
        if matches!(self.kind(goal), Goal::Call(..)) { Key::new(CALL, 1) } else { goal.key() }
    }

    /// True if a derivation of `body` can reach a `do` or a cycle, if only within a condition.
    pub fn can_act(&self, body: &Term) -> bool {
        self.leaves(body).into_iter().any(|(goal, _)| self.acting.contains(&self.called(goal)))
    }

    /// True if the answers to `body` may depend on the situation.
    pub fn is_situated(&self, body: &Term) -> bool {
        self.leaves(body).into_iter().any(|(goal, _)| match self.kind(goal) {
            Goal::Do(_) | Goal::Knows(_) | Goal::Engine => true,
            _ => self.situated.contains(&self.called(goal)),
        })
    }

    /// True if a derivation of `body` may end in another situation, as far as its text tells.
    pub fn does_act(&self, body: &Term) -> bool {
        self.can_act(body) && self.names_an_action(body)
    }

    /// True if the goal may act within a condition of its own, or before a cut of its own.
    pub fn commits_to_an_action(&self, goal: &Term) -> bool {
        match self.kind(goal) {
            Goal::If(inner, ..) | Goal::Once(inner) | Goal::Choose(inner) => !has_cut(goal) && self.can_act(inner),
            Goal::Call(closure, args) if closure.is_callable() => {
                self.acts_before_cut(&extended(closure, args.iter().cloned()))
            }
            Goal::Defined => self.cuts_after_acting(goal.key()),
            _ => false,
        }
    }

    pub fn cuts_after_acting(&self, key: Key) -> bool {
        self.acting.contains(&key) && self.written(key).any(|clause| self.acts_before_cut(&clause.body))
    }

    fn acts_before_cut(&self, body: &Term) -> bool {
        body.operands(sym::COMMA).into_iter().rev().skip_while(|goal| !has_cut(goal)).any(|goal| self.can_act(goal))
    }

    /// True if a derivation of `body`, in a clause of `caller`, can reach a pause.
    pub fn can_pause(&self, caller: Key, body: &Term) -> bool {
        let leads_on = |(goal, onward): (&Term, bool)| onward && self.pausing.contains(&self.called(goal));
        self.pauses_at_do && self.can_act(body)
            || !self.straight.contains(&caller) && self.leaves(body).into_iter().any(leads_on)
    }

    /// True if `term` names `do` outside `\+`, `findall` and `forall`, by itself or through the predicates that it names.
    /// This tells a closure that acts from one that only computes.
    fn names_an_action(&self, term: &Term) -> bool {
        let (mut seen, mut open) = (FxHashSet::default(), vec![term]);
        while let Some(term) = open.pop() {
            if matches!(self.kind(term), Goal::Not(_) | Goal::FindAll(..) | Goal::ForAll(..)) {
                continue;
            }
            open.extend(term.args());
            let name = term.view().0;
            if seen.insert(name) {
                let named = self.clauses.keys().filter(|key| key.name == name).flat_map(|&key| self.written(key));
                open.extend(named.flat_map(|clause| [&clause.head, &clause.body]));
            }
        }
        seen.contains(&sym::DO)
    }

    /// Adds to a set each predicate with a clause that `reaches` it, until there is no more.
    fn close(&mut self, set: fn(&mut Self) -> &mut FxHashSet<Key>, reaches: fn(&Self, Key, &Term) -> bool) {
        let mut others: Vec<Key> = self.clauses.keys().copied().collect();
        loop {
            let is_reaching = |key: &mut Key| self.written(*key).any(|clause| reaches(self, *key, &clause.body));
            let more: Vec<Key> = others.extract_if(.., is_reaching).collect();
            if more.is_empty() {
                return;
            }
            set(self).extend(more);
        }
    }

    /// A predicate's clauses, but for compiled ones, which only ask what is known.
    pub fn written(&self, key: Key) -> impl Iterator<Item = &Clause> {
        self.clauses[&key].iter().filter(|entry| entry.compiled.is_none()).map(|entry| &entry.clause)
    }

    fn calls(&self, key: Key) -> impl Iterator<Item = (&Clause, &Term)> {
        let entries = self.clauses.get(&key).into_iter().flatten();
        entries.flat_map(|entry| self.leaves(&entry.clause.body).into_iter().map(|(goal, _)| (&entry.clause, goal)))
    }

    fn is_recursive(&self, key: Key) -> bool {
        let (mut seen, mut open) = (FxHashSet::default(), vec![key]);
        while let Some(caller) = open.pop() {
            open.extend(self.calls(caller).map(|(_, goal)| goal.key()).filter(|&called| seen.insert(called)));
        }
        seen.contains(&key)
    }

    fn check(&self, logic: &Logic) -> Result<()> {
        let mut errors = Vec::new();
        for (directive, key) in logic.prelude.declarations().filter(|(_, key)| !self.is_defined(*key)) {
            errors.push(Diagnostic::error(format!("`:- {directive}({key}).` names a predicate that is not defined")));
        }
        for (&key, entries) in &self.clauses {
            if let Some(Entry { clause, .. }) =
                entries.first().filter(|first| !matches!(self.kind(&first.clause.head), Goal::Defined))
            {
                let help = if matches!(key.name, sym::DO | sym::KNOWS) {
                    "the action theory answers it"
                } else {
                    "it is a control construct"
                };
                errors.push(
                    Diagnostic::error(format!("`{key}` cannot be defined"))
                        .at(clause.scope.locate(&clause.head))
                        .help(help),
                );
            }
            let unknown = self.calls(key).filter(|(_, goal)| matches!(self.kind(goal), Goal::Unknown));
            errors.extend(unknown.map(|(clause, goal)| self.undefined(goal, &[]).at(clause.scope.locate(goal))));
        }
        Error::unless_empty(errors)
    }

    fn undefined(&self, goal: &Term, more: &[&'static str]) -> Diagnostic {
        if !goal.is_callable() {
            return Diagnostic::error(format!("`{goal}` is not a goal"));
        }
        let known = self.clauses.keys().map(Key::to_string).filter(|known| !known.starts_with('$'));
        let known = known.chain(built_ins().chain(more.iter().copied()).map(String::from));
        let help = match near_miss(&goal.key().to_string(), known) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "an action is done with `do(Action)`, and a fluent is asked with `knows(Fluent)`".to_owned(),
        };
        Diagnostic::error(format!("`{}` is not defined", goal.key())).help(help)
    }
}
